"""Numbers of units at each time: failed and suspended, or on test and found failed at readouts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.numerics import Flags, Floats, Indices
from ..load.column import Column
from ..load.table import Table
from ..rules import cells as rules
from .lives import Lives, Times, read_counts, read_times, running, stacked


@dataclass(frozen=True)
class Tally:
    """The rows of a life table, linked into series of readouts of the same units."""

    table: Table
    times: Times
    order: Indices  #: the rows, series by series and in order of age
    before: Indices  #: for each row, the one before it in its series, or -1
    after: Indices

    def previous(self, values: Floats) -> Floats:
        """For each row, the value at the readout before; 0 for the first."""
        return np.where(self.before < 0, 0, values[self.before])

    def following(self, values: Floats) -> Floats:
        """For each row, the value at the next readout; 0 for the last."""
        return np.where(self.last, 0, values[self.after])

    @property
    def last(self) -> Flags:
        """Which rows end a series."""
        return self.after < 0

    def new(self, column: Column) -> Floats:
        """The units that each row adds, even if the column runs their total."""
        counts = read_counts(self.table, column, blank=0)
        if column in self.table.several("cumulative"):
            counts = counts - self.previous(counts)
            rules.count_runs_backwards(column, counts)
        return counts

    @property
    def failed(self) -> Floats:
        """The failures of each row."""
        return self.new(self.table["failures"])

    @property
    def suspended(self) -> Floats:
        """The units that each row lists as taken off."""
        return sum(map(self.new, self.table.several("suspensions")), np.zeros(len(self.order)))

    @property
    def units(self) -> Floats | None:
        """The units on test before each readout, if the table tells."""
        if at_risk := self.table.column("at_risk"):
            return read_counts(self.table, at_risk)
        survivors = self.table.column("survivors")
        return None if survivors is None else self.new(survivors) + self.suspended + self.failed


def tally(table: Table) -> Tally:
    """Sort the rows into series. Where ages recur, each fall in the age begins another."""
    times = read_times(table)
    keys = [column.levels.of_row for column in table.several("series")]
    series = np.unique(keys, axis=1, return_inverse=True)[1].ravel() if keys else 0
    rows = pd.DataFrame({"series": series, "age": times.ages, "low": times.low})
    rows = rows if rows.duplicated().any() else rows.sort_values(["series", "age", "low"])
    order = rows.index.to_numpy()
    first = np.asarray((rows["series"].diff() != 0) | (rows["age"].diff() < 0))
    before, after = np.empty((2, len(order)), np.intp)
    before[order] = np.where(first, -1, np.roll(order, 1))
    after[order] = np.where(np.roll(first, -1), -1, np.roll(order, -1))
    return Tally(table, times, order, before, after)


def life_table(table: Table) -> Lives:
    """The layouts "life-table", whose failures are at each time, and "readouts", before it."""
    rows = tally(table)
    times, failed, units = rows.times, rows.failed, rows.units
    if units is not None or table.options.suspensions is not None or table.options.n is not None:
        # Otherwise they are a histogram's last bin, and ran on.
        rules.failures_in_open_bin(table["failures"], (times.high == np.inf) & (failed > 0))
    stopped = rows.suspended if units is None else leaving(rows, units)
    if table.options.n is not None and units is None and table.options.suspensions is None:
        stopped[times.ages.argmax()] = max(int(table.options.n) - failed.sum(), 0)
    between = table.options.layout == "readouts" and not times.marked
    return _two_lives(rows, rows.previous(times.low) if between else times.low, stopped)


def leaving(rows: Tally, units: Floats) -> Floats:
    """The units that stop at each readout: those that neither fail nor are there at the next."""
    table, failed = rows.table, rows.failed
    column, failures = table.column("at_risk") or table["survivors"], table["failures"]
    rules.too_many_failures(failures, failed, units)
    steady = bool(((rows.following(units) == units) | rows.last).all())
    if steady and failures in table.several("cumulative"):  # the column gives the size of the test
        so_far = read_counts(table, failures, blank=0)
        rules.too_many_failures(failures, so_far, units)
        return np.where(rows.last, units - so_far, 0)
    stopping = units - failed - rows.following(units)
    size = units[0] if steady and rows.last.sum() == 1 else 0
    rules.not_one_test(column, failures, not ((stopping < 0).any() or rows.last.all()), size)
    return stopping


def inspected_once(table: Table) -> Lives:
    """The layout "inspected-once": each row is of other units, some of which were found failed."""
    rows = tally(table)
    units = rows.failed + rows.suspended if rows.units is None else rows.units
    rules.too_many_failures(table["failures"], rows.failed, units)
    return _two_lives(rows, np.zeros(len(units)), units - rows.failed)


def _two_lives(rows: Tally, low: Floats, stopped: Floats) -> Lives:
    """Each row as two lives: its failures, and its running units."""
    places = np.arange(len(low))
    failures = Lives(low, rows.times.high, rows.failed, places)
    return stacked(failures[rows.order], running(rows.times.ages, stopped, places)[rows.order])


def survivors(table: Table) -> Lives:
    """The layout "survivors": each fall in their number is failures since the readout before."""
    column, ages = table["survivors"], read_times(table).ages
    alive, places = read_counts(table, column), np.arange(len(ages))
    rules.bad_readouts([table.column("time") or table["upper"]], ages, len(ages))
    began = alive[0] if ages[0] == 0 else float(table.options.n or 0)
    rules.unknown_test_size(column, began, alive[0])
    failed = -np.diff(alive, prepend=began)
    rules.count_runs_backwards(column, failed)
    failures = Lives(np.append(0.0, ages[:-1]), ages, failed, places)
    return stacked(failures, running(ages[-1:], alive[-1:], places[-1:]))
