"""A joint confidence region for the shape and the scale."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import numbers, require
from ..core.numerics import Flags, Floats, Numbers, gauss, limiting
from ..core.results import Result, method_words

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False, eq=False)
class Region(Result):
    """A joint region: a range of shapes and, for each shape in it, a range of scales."""

    shape_low: Numbers
    shape_high: Numbers
    level: float
    method: str
    exact: bool
    _scales: Callable[[Floats], Floats] = field(repr=False)

    def scales(self, shape: ArrayLike) -> tuple[Floats, Floats]:
        """The least and the greatest scale at ``shape``. In a batch, its last axis is the batch."""
        shape = numbers("shape", shape) + np.zeros(np.shape(self.shape_low))
        with limiting():
            low, high = self._scales(shape.reshape(-1, np.size(self.shape_low)))
        return low.reshape(shape.shape)[()], high.reshape(shape.shape)[()]

    def contains(self, *, shape: ArrayLike, scale: ArrayLike) -> Flags:
        """Whether the point lies in the region."""
        shape, scale = numbers("shape", shape), numbers("scale", scale)
        for name, value in (("shape", shape), ("scale", scale)):
            require(name, value, (value > 0) & (value < np.inf), "must be finite and above 0")
        low, high = self.scales(np.clip(shape, self.shape_low, self.shape_high))
        inside = (self.shape_low <= shape) & (shape <= self.shape_high)
        return inside & (low <= scale) & (scale <= high)

    def shapes(self, fractions: Floats) -> Floats:
        """Shapes at ``fractions`` of the way across the region, on a log scale."""
        high = np.log(self.shape_high)
        low = np.log(np.maximum(self.shape_low, 1e-8 * self.shape_high))
        return np.asarray(np.exp(low + np.multiply.outer(fractions, high - low)))

    @cached_property
    def area(self) -> Numbers:
        """The area in the plane of shape and scale."""
        nodes, weights = gauss(48)
        shapes, (first, last) = self.shapes(nodes), np.log(self.shapes(np.array([0.0, 1.0])))
        low, high = self.scales(shapes)
        with limiting():
            heights = (high - np.where(high == np.inf, 0.0, low)) * shapes
            return np.asarray(np.einsum("i,i...->...", weights, heights) * (last - first))[()]

    def plot(self, ax: Axes | None = None, **style: object) -> Axes:
        """Draw the outline: see :func:`wbcore.plots.region`."""
        from ..plots import region

        return region(self, ax, **style)

    def _title(self) -> str:
        method = method_words(self.method, self.exact)
        return f"{100 * self.level:g}% region for shape and scale {method}"

    def _columns(self) -> Mapping[str, Numbers]:
        return {"shape_low": self.shape_low, "shape_high": self.shape_high, "area": self.area}
