"""What every layout makes of a table, and the times and counts that the layouts are made of."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.numerics import Flags, Floats, Indices
from ..load.cells import Cells, to_numbers
from ..load.column import Column
from ..load.spans import factor, unit_name
from ..load.table import Table
from ..rules import cells as rules
from ..rules.options import error_cell


@dataclass(frozen=True)
class Lives:
    """Each life lies from ``low`` to ``high``. A running unit's ``high`` is inf."""

    low: Floats
    high: Floats
    counts: Floats
    rows: Indices  #: the table's row for each life
    entry: Floats | None = None
    paired: bool = True  #: False if a row holds unrelated units, as lists side by side do

    @property
    def failed(self) -> Flags:
        """Which of the lives have ended."""
        return self.high < np.inf

    @property
    def latest(self) -> Floats:
        """When each unit had failed by, or was last seen running."""
        return np.where(self.failed, self.high, self.low)

    def __getitem__(self, which: Flags | Indices) -> "Lives":
        arrays = self.low[which], self.high[which], self.counts[which], self.rows[which]
        return Lives(*arrays, None if self.entry is None else self.entry[which], self.paired)


def stacked(*parts: Lives) -> Lives:
    """Several sets of lives as one, without those that stand for no unit."""
    arrays = zip(*((one.low, one.high, one.counts, one.rows) for one in parts), strict=True)
    low, high, counts, rows = map(np.concatenate, arrays)
    return Lives(low, high, counts, rows)[counts > 0]


def running(ages: Floats, counts: Floats, rows: Indices) -> Lives:
    """Units that were still running at these ages."""
    return Lives(ages, np.full(len(ages), np.inf), counts, rows)


class Times(NamedTuple):
    """The times of each row, before any status is applied."""

    low: Floats
    high: Floats
    entry: Floats | None = None
    marked: bool = False  #: whether the cells or the bounds show which units are running

    @property
    def ages(self) -> Floats:
        """The end of each row's range, or its start if it has no end."""
        return np.where(self.high < np.inf, self.high, self.low)


def read_numbers(table: Table, column: Column, cells: Cells | None = None) -> Floats:
    """A column's numbers, or those that were taken out of its ``cells``; NaN where missing."""
    error_cell(column)
    decimal = table.options.decimal or "."
    values, bad = column.numbers(decimal) if cells is None else to_numbers(cells, decimal)
    rules.not_a_number(column, bad, decimal)
    return values


def read_counts(table: Table, column: Column | None, *, blank: float = np.nan) -> Floats:
    """How many units each row stands for; ``blank`` where a cell is empty."""
    if column is None:
        return np.ones(len(table.places))
    counts = read_numbers(table, column)
    counts = np.where(np.isnan(counts), blank, counts)
    rules.bad_count(column, counts)
    return counts


def read_entry(table: Table) -> Floats | None:
    """The age at which each row's units came under observation, if the table says."""
    column = table.column("entry")
    return None if column is None else _read_ages(table, column)


def is_marked(table: Table, column: Column) -> bool:
    """Whether a column's cells have marks or units. Every one of the times is looked at."""
    return column.has_marks if column is table.column("time") else column.kind == "span"


def read_times(table: Table) -> Times:
    """The time or the two bounds of each row, and its entry age, in the recipe's unit."""
    bounded = table.options.lower is not None or table.options.upper is not None
    low, high, entry, marked = _bounds(table) if bounded else _times(table, table["time"])
    entry = entry if table.options.entry is None else read_entry(table)
    zero, size = np.zeros(1), np.ones(1)
    if start := table.column("start"):
        zero = _read_ages(table, start)
        rules.bad_start(start, zero, low)
    if units := table.column("unit_column"):
        names = np.array([unit_name(label) or label for label in units.levels.labels], object)
        size = _sizes(table, units, names[units.levels.of_row])
        rules.unlike_units(units, np.where(units.filled, size, np.nan), table.options.unit or "")
    entry = None if entry is None else (entry - zero) * size
    return Times((low - zero) * size, (high - zero) * size, entry, marked)


def _times(table: Table, column: Column) -> Times:
    if is_marked(table, column):
        times = _marked_times(table, column)
    else:
        values = read_numbers(table, column)
        times = Times(values, values)
    rules.missing_time(column, times.low)
    rules.negative_time(column, times.low)
    return times


def _bounds(table: Table) -> Times:
    lower, upper = table["lower"], table["upper"]
    low, high = _read_ages(table, lower), _read_ages(table, upper)
    low = np.where(low == -np.inf, np.nan, low)
    stands_for_none = (high == -1) | ((high == table.options.no_upper) & (high < low))
    high = np.where(np.isnan(high) | stands_for_none, np.inf, high)
    rules.bad_bound(lower, low, high)
    low = np.where(np.isnan(low), 0, low)
    rules.bounds_reversed(upper, low, high)
    return Times(low, high, marked=True)


def _read_ages(table: Table, column: Column) -> Floats:
    """A bound, a start or an entry age, whose cells may have units."""
    if not is_marked(table, column):
        return read_numbers(table, column)
    times = _marked_times(table, column)
    rules.not_one_number(column, times.low, times.high)
    return times.low


def _marked_times(table: Table, column: Column) -> Times:
    """A column whose cells have marks or units of their own."""
    error_cell(column)
    parts = column.parts(table.options.unit or "")
    rules.not_a_life(column, parts.unread)
    sizes = _sizes(table, column, parts.units)
    low, high = (read_numbers(table, column, end) * sizes for end in (parts.low, parts.high))
    rules.bounds_reversed(column, low, high)
    if (parts.marks == "entry").any():  # R prints (entry, time] and (entry, time+]
        return Times(high, np.where(parts.marks == "entry", np.inf, high), low, marked=True)
    return Times(low, high, marked=bool((parts.marks != "").any()))


def _sizes(table: Table, column: Column, units: Cells) -> Floats:
    """The factor that takes each row from its own unit, if it has one, to the recipe's."""
    unit = unit_name(table.options.unit or "") or table.options.unit or ""
    index, names = pd.factorize(units)
    sizes: Floats = np.array([factor(name, unit) if name else 1.0 for name in names], float)[index]
    rules.unlike_units(column, sizes, unit)
    return sizes


def unpaired(lives: Lives) -> Lives:
    """The lives of a table whose rows hold unrelated units, if any row holds several."""
    return replace(lives, paired=len(np.unique(lives.rows)) == len(lives.rows))
