"""Layouts with several columns of times."""

import numpy as np

from ..load.column import Column
from ..load.table import Table
from ..rules import cells as rules
from .lives import Lives, read_counts, read_entry, read_numbers, read_times, stacked, unpaired


def one_list(table: Table) -> Lives:
    """The layout "list": one list of times, wrapped over several columns."""
    parts = []
    for column in table.several("columns"):
        own = table.without(("", ~column.filled)) if column.filled.any() else None
        if own is not None:
            times, rows = read_times(own.under(time=column)), np.flatnonzero(column.filled)
            rules.failure_at_zero(own.columns[column.index], times.high == 0)
            parts.append(Lives(times.low, times.high, np.ones(len(rows)), rows))
    rules.no_units(np.ones(len(parts)))
    return unpaired(stacked(*parts))


def side_by_side(table: Table) -> Lives:
    """The layout "side-by-side": a list of failure times, and one of running times."""
    failures = _listed(table, table["time"], table.column("count"))
    others = _listed(table, table["running_time"], table.column("running_count"))
    others.high[:] = np.inf
    return unpaired(stacked(failures, others))


def _listed(table: Table, column: Column, count: Column | None) -> Lives:
    """The filled cells of one list, as failures."""
    times, there = read_numbers(table, column), column.filled
    rules.missing_time(column, np.where(there, times, 0))
    rules.negative_time(column, times)
    counts = read_counts(table, count, blank=0)
    if count is not None:
        rules.bad_count(count, np.where(there & ~count.filled, np.nan, counts))
    return Lives(times, times, counts, np.arange(len(times)))[there]


def failure_or_age(table: Table) -> Lives:
    """The layout "failure-or-age": a unit with no time of failure was running at its age."""
    failures, ages = table["time"], table["running_time"]
    failure, age = read_numbers(table, failures), read_numbers(table, ages)
    rules.missing_time(ages, age)
    rules.negative_time(ages, age)
    rules.negative_time(failures, failure)
    rules.failure_after_age(failures, failure > age, ages)
    running, counts = np.isnan(failure), read_counts(table, table.column("count"))
    low, high = np.where(running, age, failure), np.where(running, np.inf, failure)
    return Lives(low, high, counts, np.arange(len(age)), read_entry(table))
