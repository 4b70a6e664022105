"""The answers. Each is frozen, names its method, and shows well in a terminal and a notebook."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import numbers, require
from .numerics import Array, gauss

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result:
    """Display, from a title and named columns."""

    def _title(self) -> str:
        raise NotImplementedError

    def _columns(self) -> dict[str, Any]:
        """The numbers, which share a shape."""
        raise NotImplementedError

    def _labels(self) -> dict[str, Any]:
        """What is the same for all the numbers."""
        return {
            key: getattr(self, key) for key in ("level", "method", "exact") if hasattr(self, key)
        }

    def _flat(self) -> dict[str, Array]:
        columns = self._columns()
        arrays = np.broadcast_arrays(*columns.values())
        return {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}

    def to_frame(self) -> pd.DataFrame:
        """One row for each sample and each value of ``at``."""
        import pandas as pd

        return pd.DataFrame(self._flat() | self._labels())

    def _cells(self) -> list[list[str]]:
        flat = self._flat()
        rows = [
            [f"{v:.6g}" for v in row] for row in zip(*(a[:12] for a in flat.values()), strict=True)
        ]
        more = len(next(iter(flat.values()))) > 12
        return [list(flat), *rows, *([["..."] * len(flat)] if more else [])]

    def _notes(self) -> list[str]:
        return [note] if (note := getattr(self, "note", "")) else []

    def __repr__(self) -> str:
        table = ("".join(f"{cell:>13}" for cell in row) for row in self._cells())
        return "\n".join([self._title(), *table, *self._notes()])

    def _repr_html_(self) -> str:
        head, *body = self._cells()
        rows = [f"<tr><th>{'</th><th>'.join(head)}</th></tr>"]
        rows += [f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in body]
        title, *notes = (f"<p>{escape(text)}</p>" for text in (self._title(), *self._notes()))
        return f"{title}<table>{''.join(rows)}</table>{''.join(notes)}"


def _by(method: str, exact: bool) -> str:
    return f"(method: {method}, {'exact' if exact else 'approximate'})"


@dataclass(frozen=True, repr=False, eq=False)
class Interval(Result):
    """A confidence or prediction interval. Arrays have the batch first, then the shape of ``at``.

    The open end of a one-sided bound, and any unbounded limit, is the end of the quantity's
    range: 0, 1 or inf.
    """

    quantity: str
    at: Array  #: None for a quantity that takes none
    estimate: Array
    low: Array
    high: Array
    level: float
    side: str
    method: str
    exact: bool
    note: str = ""

    def _title(self) -> str:
        kind = "interval" if self.side == "both" else f"{self.side} bound"
        return f"{100 * self.level:g}% {kind} for {self.quantity} {_by(self.method, self.exact)}"

    def _columns(self) -> dict[str, Any]:
        at = {} if self.at is None else {"at": self.at}
        return at | {"estimate": self.estimate, "low": self.low, "high": self.high}

    def _labels(self) -> dict[str, Any]:
        return {"quantity": self.quantity, "side": self.side} | super()._labels()


@dataclass(frozen=True, repr=False, eq=False)
class TestResult(Result):
    """A test of ``quantity == value``."""

    __test__ = False  # not a pytest class

    quantity: str
    at: Array | None
    value: float
    alternative: str
    estimate: Array
    pvalue: Array
    method: str
    exact: bool
    note: str = ""

    def _title(self) -> str:
        test = f"Test of {self.quantity} = {self.value:g}, alternative {self.alternative}"
        return f"{test} {_by(self.method, self.exact)}"

    def _columns(self) -> dict[str, Any]:
        at = {} if self.at is None else {"at": self.at}
        return at | {"estimate": self.estimate, "pvalue": self.pvalue}

    def _labels(self) -> dict[str, Any]:
        asked = {"quantity": self.quantity, "value": self.value, "alternative": self.alternative}
        return asked | super()._labels()


@dataclass(frozen=True, repr=False, eq=False)
class Region(Result):
    """A joint region: a range of shapes and, for each shape in it, a range of scales."""

    shape_low: Array
    shape_high: Array
    level: float
    method: str
    exact: bool
    _scales: Callable[[Array], tuple[Array, Array]] = field(repr=False)

    def scales(self, shape: Any) -> tuple[Array, Array]:
        """The least and the greatest scale at ``shape``. In a batch, its last axis is the batch."""
        shape = numbers("shape", shape) + np.zeros(np.shape(self.shape_low))
        with np.errstate(all="ignore"):
            low, high = self._scales(shape.reshape(-1, np.size(self.shape_low)))
        return low.reshape(shape.shape)[()], high.reshape(shape.shape)[()]

    def contains(self, *, shape: Any, scale: Any) -> Array:
        """Whether the point lies in the region."""
        shape, scale = numbers("shape", shape), numbers("scale", scale)
        for name, value in (("shape", shape), ("scale", scale)):
            require(name, value, (value > 0) & (value < np.inf), "must be finite and above 0")
        low, high = self.scales(np.clip(shape, self.shape_low, self.shape_high))
        inside = (self.shape_low <= shape) & (shape <= self.shape_high)
        return inside & (low <= scale) & (scale <= high)

    def shapes(self, fractions: Array) -> Array:
        """Shapes at ``fractions`` of the way across the region, on a log scale."""
        high = np.log(self.shape_high)
        low = np.log(np.maximum(self.shape_low, 1e-8 * self.shape_high))
        return np.exp(low + np.multiply.outer(fractions, high - low))

    @cached_property
    def area(self) -> Array:
        """The area in the plane of shape and scale."""
        nodes, weights = gauss(48)
        shapes, (first, last) = self.shapes(nodes), np.log(self.shapes(np.array([0.0, 1.0])))
        low, high = self.scales(shapes)
        with np.errstate(over="ignore", invalid="ignore"):
            heights = np.where(high == np.inf, np.inf, high - low) * shapes
            return np.einsum("i,i...->...", weights, heights) * (last - first)

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the outline: see :func:`wbcore.plots.region`."""
        from ..plots import region

        return region(self, ax, **style)

    def _title(self) -> str:
        return f"{100 * self.level:g}% region for shape and scale {_by(self.method, self.exact)}"

    def _columns(self) -> dict[str, Any]:
        return {"shape_low": self.shape_low, "shape_high": self.shape_high, "area": self.area}
