"""The answers. Each is frozen, names its method, and shows well in a terminal and a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from .numerics import Floats, Numbers

if TYPE_CHECKING:
    import pandas as pd

Side: TypeAlias = Literal["both", "lower", "upper"]
Alternative: TypeAlias = Literal["two-sided", "less", "greater"]

#: The sign of each limit that a side asks for.
SIDES = {"both": [-1.0, 1.0], "lower": [-1.0], "upper": [1.0]}
#: A repr shows at most this many rows of numbers. ``to_frame`` has them all.
_MOST_ROWS_SHOWN = 12


class Result:
    """What every answer shares: it prints as a title, a table of numbers and some notes."""

    def _title(self) -> str:
        raise NotImplementedError

    def _columns(self) -> Mapping[str, Numbers]:
        """The numbers, which share a shape."""
        raise NotImplementedError

    def _labels(self) -> dict[str, object]:
        """What is the same for all the numbers."""
        return {
            key: getattr(self, key) for key in ("level", "method", "exact") if hasattr(self, key)
        }

    def _flat(self) -> dict[str, Floats]:
        columns = self._columns()
        arrays = np.broadcast_arrays(*columns.values())
        return {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}

    def to_frame(self) -> pd.DataFrame:
        """The numbers as a table.

        Returns
        -------
        DataFrame
            It has one row for each sample of a batch and each value of ``at``.

        Examples
        --------
        >>> import wbcore as wb
        >>> lives = wb.fit([42, 77, 96, 131, 158]).interval("quantile", [0.01, 0.1])
        >>> lives.to_frame()[["at", "side", "exact"]]
             at  side  exact
        0  0.01  both   True
        1  0.10  both   True
        """
        import pandas as pd

        return pd.DataFrame(self._flat() | self._labels())

    def _cells(self) -> list[list[str]]:
        """The table as text, with its headings first."""
        flat = self._flat()
        numbers = np.column_stack([column[: _MOST_ROWS_SHOWN + 1] for column in flat.values()])
        rows = [[f"{number:.6g}" for number in row] for row in numbers]
        if len(rows) > _MOST_ROWS_SHOWN:
            rows[-1] = ["..."] * len(flat)
        return [list(flat), *rows]

    def _notes(self) -> list[str]:
        return [note] if (note := getattr(self, "note", "")) else []

    def __repr__(self) -> str:
        table = ("".join(f" {cell:>12}" for cell in row) for row in self._cells())
        return "\n".join([self._title(), *table, *self._notes()])

    def _repr_html_(self) -> str:
        head, *body = ([escape(cell) for cell in row] for row in self._cells())
        rows = [f"<tr><th>{'</th><th>'.join(head)}</th></tr>"]
        rows += [f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in body]
        title, *notes = (f"<p>{escape(text)}</p>" for text in (self._title(), *self._notes()))
        return f"{title}<table>{''.join(rows)}</table>{''.join(notes)}"


def method_words(method: str, exact: bool) -> str:
    return f"(method: {method}, {'exact' if exact else 'approximate'})"


@dataclass(frozen=True, repr=False, eq=False)
class Interval(Result):
    """A confidence interval, or a prediction interval.

    Attributes
    ----------
    estimate, low, high : float or ndarray
        An array has the batch first, and then the shape of ``at``. The open end of a one-sided
        bound, and any unbounded limit, is the end of the quantity's range: 0, 1 or inf.
    method : str
        The method that gave the limits.
    exact : bool
        Whether each tail misses exactly its share for this design, if the model holds.
    note : Note
        Any caveat. It is empty if there is none.
    quantity, at, level, side, simultaneous
        As they were asked for.

    Examples
    --------
    >>> import wbcore as wb
    >>> b10 = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10)).interval("quantile", 0.1)
    >>> print(f"{b10.low:.1f} to {b10.high:.1f}, {b10.method}, {b10.exact}")
    5.9 to 111.4, conditional, True
    """

    quantity: str
    at: Numbers | None  #: None for a quantity that takes none
    estimate: Numbers
    low: Numbers
    high: Numbers
    level: float
    side: str
    method: str
    exact: bool
    note: str = ""
    simultaneous: bool = False  #: whether it holds for the whole curve, not just at each ``at``

    def _title(self) -> str:
        kind = "interval" if self.side == "both" else f"{self.side} bound"
        if self.simultaneous:
            kind = f"simultaneous {kind.replace('interval', 'band')}"
        method = method_words(self.method, self.exact)
        return f"{100 * self.level:g}% {kind} for {self.quantity} {method}"

    def _columns(self) -> Mapping[str, Numbers]:
        at: dict[str, Numbers] = {} if self.at is None else {"at": self.at}
        return at | {"estimate": self.estimate, "low": self.low, "high": self.high}

    def _labels(self) -> dict[str, object]:
        return {"quantity": self.quantity, "side": self.side} | super()._labels()


@dataclass(frozen=True, repr=False, eq=False)
class TestResult(Result):
    """A test that a quantity equals a value, or of several equalities at once.

    Attributes
    ----------
    pvalue : float or ndarray
    estimate : float or ndarray
        Of the quantity.
    statistic, df : float and int, or None
        For a test of several equalities, the chi-square statistic and its degrees of freedom.
    method, exact, note
        As for an ``Interval``.
    quantity, at, value, alternative
        As they were asked for.

    Examples
    --------
    >>> import wbcore as wb
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> print(f"{fit.test('shape', 1, alternative='greater').pvalue:.3f}")
    0.178
    """

    __test__ = False  # not a pytest class

    quantity: str
    at: Numbers | None
    value: float
    alternative: str
    estimate: Numbers
    pvalue: Numbers
    method: str
    exact: bool
    note: str = ""
    statistic: Numbers | None = None  #: of a test of several equalities, which is chi-square
    df: int | None = None

    def _title(self) -> str:
        test = f"Test of {self.quantity}"
        if self.df is None:
            test += f" = {self.value:g}, alternative {self.alternative}"
        return f"{test} {method_words(self.method, self.exact)}"

    def _columns(self) -> Mapping[str, Numbers]:
        if self.statistic is not None and self.df is not None:
            return {"statistic": self.statistic, "df": self.df, "pvalue": self.pvalue}
        at: dict[str, Numbers] = {} if self.at is None else {"at": self.at}
        return at | {"estimate": self.estimate, "pvalue": self.pvalue}

    def _labels(self) -> dict[str, object]:
        asked = {"quantity": self.quantity, "value": self.value, "alternative": self.alternative}
        return asked | super()._labels()
