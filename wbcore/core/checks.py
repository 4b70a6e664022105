"""Argument checks. Every message names the argument, the value and the rule."""

from __future__ import annotations

import sys
from collections.abc import Collection
from numbers import Real
from pathlib import PurePath
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np

from .notes import Note
from .numerics import Flags, Floats, Indices

if TYPE_CHECKING:
    import pandas as pd

Values = TypeVar("Values")


class NoEstimateError(ValueError):
    """The data do not determine the parameters.

    Examples
    --------
    >>> import wbcore as wb
    >>> try:
    ...     wb.fit(wb.Sample.type1([], n=20, end=100))
    ... except wb.NoEstimateError:
    ...     print("With no failure, the shape must be given.")
    With no failure, the shape must be given.
    """


class NotApplicableError(ValueError):
    """The method does not apply to these data or to this question.

    Examples
    --------
    >>> import wbcore as wb
    >>> try:
    ...     wb.fit([42, 77, 96]).predict_count(10)
    ... except wb.NotApplicableError as error:
    ...     print(error)
    no unit is still running. For new units, use predict_new()
    """


class DataWarning(UserWarning):
    """The data may not mean what they were taken to mean.

    Examples
    --------
    A program that runs unattended can stop at any such doubt:

    >>> import warnings
    >>> import wbcore as wb
    >>> with warnings.catch_warnings(action="error", category=wb.DataWarning):
    ...     fit = wb.fit([42, 77, 96])
    """


def counted(count: float | Floats | Indices, noun: str) -> str:
    """A count with its noun: "1 failure", "1,200 failures"."""
    return f"{count:,.0f} {noun if count == 1 else noun + 's'}"


def numbers(name: str, values: object) -> Floats:
    """``values`` as an array of floats."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"got {array.dtype}; give plain numbers in one unit, or use wb.read")
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(_not_numbers(name, values, error)) from None


def _not_numbers(name: str, values: object, error: Exception) -> str:
    """The refusal, with the cure for two natural slips: a fit, or a file's name, for the data."""
    if type(values).__module__.startswith("wbcore.") and hasattr(values, "sample"):
        return f"a {type(values).__name__} was given where data are needed; pass its .sample"
    if isinstance(values, str | PurePath) and PurePath(values).suffix[1:].isalpha():
        return f"{name} is {str(values)!r}, but must be numbers; to read a file, use wb.read"
    return f"{name} must be real numbers ({error})"


def require(name: str, values: Floats, good: Flags, rule: str) -> None:
    """Raise for the first element of ``values`` that is not ``good``."""
    if not np.all(good):
        values, good = np.broadcast_arrays(values, good)
        place = np.unravel_index(np.argmin(good), good.shape)
        where = f"[{', '.join(map(str, place))}]" if place else ""
        value = "NaN" if np.isnan(values[place]) else f"{values[place]:.12g}"
        raise ValueError(f"{name}{where} is {value}, but {rule}")


def whole(name: str, value: object, least: int = 1) -> int:
    """``value`` as an integer of at least ``least``."""
    number = _real(value)
    if not (number >= least and number.is_integer()):
        raise ValueError(f"{name} is {value!r}, but must be a whole number of at least {least}")
    return value if type(value) is int else int(number)


def _real(value: object) -> float:
    """``value`` as a float, or NaN if it is not one real number."""
    return float(value) if isinstance(value, int | float | Real) else np.nan


def positive(name: str, value: object) -> float:
    """``value`` as a finite number above 0."""
    if not (0 < _real(value) < np.inf):
        raise ValueError(f"{name} is {value!r}, but must be one finite number above 0")
    return _real(value)


def proportion(name: str, value: object) -> float:
    """``value`` as a number strictly between 0 and 1."""
    number = _real(value)
    if not 0 < number < 1:
        hint = f"; for {number:g}%, pass {number / 100:g}" if 1 < number < 100 else ""
        raise ValueError(f"{name} is {value!r}, but must lie strictly between 0 and 1{hint}")
    return number


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """``value``, if it is among ``choices``."""
    if not (isinstance(value, str) and value in choices):
        raise ValueError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}")
    return value


def choice_after_data(name: str, value: object, choices: Collection[str]) -> str:
    """:func:`one_of`, for an argument in whose place users pass statuses: ``f(times, failed)``."""
    if not isinstance(value, str) and np.ndim(cast("Floats", value)):
        raise ValueError(
            f"{name} is a column of values, but must be one of: {', '.join(choices)}. To say which "
            "units failed, make a sample first, and pass wb.Sample(times, failed) as the data"
        )
    return one_of(name, value, choices)


def row_labels(*columns: object) -> pd.Index | None:
    """The pandas index that names the rows of these columns, or None if none of them has one.

    It is the first that says more than 0, 1, 2, ..., and otherwise just the first.
    """
    pandas = sys.modules.get("pandas")  # whoever passes a Series has imported it already
    kinds = () if pandas is None else (pandas.Series, pandas.DataFrame)
    indexes = [cast("pd.Series", column).index for column in columns if isinstance(column, kinds)]
    return min(indexes, key=_numbered_afresh, default=None)


def _numbered_afresh(index: pd.Index) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))


def aligned(name: str, values: Values, index: pd.Index | None) -> Values:
    """``values`` with its rows in the order of ``index``, which :func:`row_labels` gives.

    - Rows with no labels, or with the very same labels, are paired by position.
    - The same labels in another order are paired by label.
    - Other labels are paired by position if one side is numbered afresh, as 0, 1, 2, ...
    - Anything else is refused. So is 0, 1, 2, ... beside a shuffle of itself: one side may have
      been sorted alone, or both sorted and one renumbered, and nothing tells which.

    >>> import pandas as pd
    >>> hours = pd.Series([50, 80], index=["A7", "B2"])
    >>> volts = pd.Series([12, 24], index=["B2", "A7"])
    >>> aligned("volts", volts, row_labels(hours, volts)).tolist()
    [24, 12]
    """
    own = row_labels(values)
    if own is None or index is None or len(own) != len(index) or own.equals(index):
        return values  # a wrong length is for the caller to report
    same_labels = own.is_unique and index.is_unique and set(own) == set(index)
    afresh = _numbered_afresh(own) or _numbered_afresh(index)
    if same_labels and not afresh:
        return cast(Values, cast("pd.Series", values).iloc[own.get_indexer(index)])
    if afresh and not same_labels:
        return values
    raise ValueError(
        Note(
            "indexes-differ",
            "the pandas index of {name} {fault}, so it is not clear which rows belong together. "
            "Take all the columns from one DataFrame. Or pair the rows by label, with "
            ".loc[other.index], or by position, with .to_numpy()",
            name=name,
            fault="is in another order than that of the other columns"
            if same_labels
            else "differs from that of the other columns",
        )
    )
