"""Warranty returns by period of shipment and of return (a Nevada chart), or by age.

There is a row for each shipment: its size, and then its returns in each period. A return in a
shipment's k-th period is a failure between the ages k - 1 and k.
"""

import numpy as np

from ...core.numerics import Floats, Indices
from ..load.column import Column
from ..load.table import Table
from ..options import numbers_in
from ..rules import cells as rules
from .lives import Lives, read_counts, running, stacked


def returns(table: Table) -> Lives:
    """The layout "returns": each column is a period of the calendar."""
    return _lives(table, _ages(table) - np.array(numbers_in(table.options.delays))[:, None])


def returns_by_age(table: Table) -> Lives:
    """The layout "returns-by-age": each column is an age, and a young shipment's row ends early."""
    ages = _ages(table)
    return _lives(table, np.minimum(ages, ages[last_filled(table.several("columns")), None]))


def last_filled(periods: list[Column]) -> Indices:
    """For each row, the last of these columns that it fills."""
    filled = np.column_stack([column.filled for column in periods])
    return np.asarray(len(periods) - 1 - filled[:, ::-1].argmax(1))


def _ages(table: Table) -> Floats:
    periods, ages = table.several("columns"), np.array(numbers_in(table.options.ages))
    rules.bad_readouts(periods, ages - ages.min(), len(periods))
    return ages


def _lives(table: Table, ages: Floats) -> Lives:
    """The lives, given each shipment's age at the end of each column."""
    periods, shipped = table.several("columns"), table["shipped"]
    counts = np.column_stack([read_counts(table, column, blank=0) for column in periods])
    if table.options.cumulative is not None:
        counts = np.diff(np.maximum.accumulate(counts, 1), axis=1, prepend=0)
    rules.returns_out_of_step(shipped, periods, ages, counts)
    sizes = read_counts(table, shipped)
    rules.too_many_failures(shipped, counts.sum(1), sizes)
    earlier = np.maximum(np.column_stack([np.zeros(len(ages)), ages[:, :-1]]), 0)
    places = np.arange(len(ages))
    failures = Lives(earlier.ravel(), ages.ravel(), counts.ravel(), places.repeat(len(periods)))
    return stacked(failures, running(np.maximum(ages.max(1), 0), sizes - counts.sum(1), places))
