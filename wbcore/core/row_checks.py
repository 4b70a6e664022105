"""The checks on the columns that make a sample. Each returns an array that is safe to keep."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from .checks import NoEstimateError, aligned, numbers, require, row_labels
from .numerics import Flags, Floats

if TYPE_CHECKING:
    import pandas as pd


def paired(**columns: ArrayLike | None) -> tuple[pd.Index | None, list[ArrayLike]]:
    """The pandas labels of the rows, if they have any, and the columns in the order of those.

    A column that is None stays so. In a batch, pandas labels the samples and not their rows.
    """
    index = row_labels(*columns.values())
    lined_up = [cast(ArrayLike, aligned(name, one, index)) for name, one in columns.items()]
    return None if index is None or np.ndim(lined_up[0]) > 1 else index, lined_up


def checked_table(name: str, values: object, empty: bool = False) -> Floats:
    array = numbers(name, values)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} has shape {array.shape}, but must have shape (n,) or (batch, n)")
    if not (array.size or (empty and array.ndim == 1)):
        raise ValueError(f"{name} is empty, but must hold at least one time")
    return array


def checked_times(name: str, values: ArrayLike) -> Floats:
    times = checked_table(name, values)
    if not (times.min() >= 0 and times.max() < np.inf):
        require(name, times, np.isfinite(times), "a time must be finite; correct or remove it")
        require(name, times, times >= 0, "a time cannot be negative; pass ages, not logarithms")
    return times.copy(order="K")


def checked_failures(name: str, values: ArrayLike, empty: bool = False) -> Floats:
    times = checked_table(name, values, empty)
    if times.size and not (times.min() > 0 and times.max() < np.inf):
        no_failure_at_zero(name, checked_times(name, times))
    return times


def no_failure_at_zero(name: str, times: Floats) -> None:
    try:
        require(name, times, times > 0, "a failure at time 0 leaves no estimate")
    except ValueError as error:
        raise NoEstimateError(
            f"{error}. Count it apart as dead on arrival, or enter it with Sample.intervals "
            "as a failure between 0 and the first inspection"
        ) from None


def checked_order(name: str, values: ArrayLike) -> Floats:
    times = checked_failures(name, values)
    rising = np.diff(times, prepend=0) >= 0
    require(name, times, rising, "the times must be in increasing order")
    return times


def beside(name: str, values: ArrayLike, times: Floats) -> Floats:
    array = numbers(name, values)
    if array.shape not in (times.shape, times.shape[-1:]):
        raise ValueError(f"{name} has shape {array.shape}, but must match the times: {times.shape}")
    return array.copy(order="K")


def checked_flags(values: ArrayLike | None, times: Floats) -> Flags:
    if values is None:
        return np.ones(times.shape[-1], bool)
    if type(values) is np.ndarray and values.dtype == bool and values.shape == times.shape:
        return values.copy(order="K")
    codes = beside("failed", values, times)
    require("failed", codes, (codes == 1) | (codes == 0), "must be 1 (failed) or 0 (running)")
    return np.asarray(codes == 1)


def checked_counts(name: str, values: ArrayLike | None, times: Floats) -> Floats:
    if values is None:
        return np.ones(times.shape[-1])
    counts = beside(name, values, times)
    good = (counts >= 0) & (counts < 2**53) & (counts == np.floor(counts))
    require(name, counts, good, "must be a whole number, 0 or more")
    return counts


def checked_entry(values: ArrayLike | None, times: Floats) -> Floats | None:
    if values is None:
        return None
    entry = beside("entry", values, times)
    require("entry", entry, (entry >= 0) & (entry <= times), "must lie from 0 to the unit's time")
    return entry if entry.any() else None
