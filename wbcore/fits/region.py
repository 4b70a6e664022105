"""A joint confidence region for the shape and the scale."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .. import methods
from ..core.checks import numbers, require
from ..core.model import Model
from ..core.numerics import Flags, Floats, Numbers, gauss, limiting
from ..core.results import Result, method_words
from ..methods import Options
from .answers import Batch

if TYPE_CHECKING:
    from matplotlib.axes import Axes


#: A region that reaches a shape of 0 is evaluated no nearer than this share of the fitted shape.
_LEAST_RELATIVE_SHAPE = 1e-10


@dataclass(eq=False)
class ScalesAtShapes:
    """A region's outline, as a function from shapes to the least and the greatest scale."""

    model: Model
    batch: Batch
    method: str
    level: float
    options: Options

    @cached_property
    def _outline(self) -> tuple[Floats, Callable[[Floats], Floats]]:
        with limiting():
            return methods.REGIONS[self.method].run(self.model, self.level, **self.options)

    def shape_limits(self) -> Floats:
        """The least and the greatest shape in the region."""
        return np.exp(self._outline[0]) / self.model.sigma

    def __call__(self, shape: Floats) -> Floats:
        model, etas_at = self.model, self._outline[1]
        beta = np.maximum(shape[:, self.batch.usable] * model.sigma, _LEAST_RELATIVE_SHAPE)
        return self.batch.spread(np.exp(model.mu + model.sigma * etas_at(np.log(beta)) / beta))

    def __getstate__(self) -> dict[str, object]:
        """A method's outline is a closure, which cannot be pickled. It is worked out again."""
        return {name: value for name, value in vars(self).items() if name != "_outline"}


@dataclass(frozen=True, repr=False, eq=False)
class Region(Result):
    """A joint region: a range of shapes and, for each shape in it, a range of scales.

    Made by ``Fit.region``.

    Attributes
    ----------
    shape_low, shape_high, area : float
    level : float
    method : str
    exact : bool

    Examples
    --------
    >>> import wbcore as wb
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> fit.region().method
    'conditional'
    """

    shape_low: Numbers
    shape_high: Numbers
    level: float
    method: str
    exact: bool
    _scales: Callable[[Floats], Floats] = field(repr=False)

    def scales(self, shape: ArrayLike) -> tuple[Floats, Floats]:
        """The least and the greatest scale that the region holds at a shape.

        Parameters
        ----------
        shape : float or array_like
            In a batch, its last axis is the batch.

        Returns
        -------
        low, high : float or ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> low, high = fit.region().scales(fit.shape)
        >>> bool(low < fit.scale < high)
        True
        """
        shape = numbers("shape", shape) + np.zeros(np.shape(self.shape_low))
        with limiting():
            low, high = self._scales(shape.reshape(-1, np.size(self.shape_low)))
        return low.reshape(shape.shape)[()], high.reshape(shape.shape)[()]

    def contains(self, *, shape: ArrayLike, scale: ArrayLike) -> Flags:
        """Whether a point lies in the region.

        Parameters
        ----------
        shape, scale : float or array_like

        Returns
        -------
        bool or ndarray of bool

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> fit.region().contains(shape=[2, 9], scale=200)
        array([ True, False])
        """
        shape, scale = numbers("shape", shape), numbers("scale", scale)
        for name, value in (("shape", shape), ("scale", scale)):
            require(name, value, (value > 0) & (value < np.inf), "must be finite and above 0")
        low, high = self.scales(np.clip(shape, self.shape_low, self.shape_high))
        inside = (self.shape_low <= shape) & (shape <= self.shape_high)
        return inside & (low <= scale) & (scale <= high)

    def shapes(self, fractions: Floats) -> Floats:
        """Shapes that lie across the region, on a log scale.

        Parameters
        ----------
        fractions : ndarray
            How far across each lies, from 0 at the least shape to 1 at the greatest.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> fit.region().shapes(np.linspace(0, 1, 5)).shape
        (5,)
        """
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
        """Draw the outline.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        **style
            As for :func:`wbcore.plots.region`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> from matplotlib.figure import Figure
        >>> ax = fit.region().plot(Figure().subplots())
        """
        from ..plots import region

        return region(self, ax, **style)

    def _title(self) -> str:
        method = method_words(self.method, self.exact)
        return f"{100 * self.level:g}% region for shape and scale {method}"

    def _columns(self) -> Mapping[str, Numbers]:
        return {"shape_low": self.shape_low, "shape_high": self.shape_high, "area": self.area}
