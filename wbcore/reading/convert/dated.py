"""Dates in place of ages: when each unit went into service, and when it failed or was removed."""

import numpy as np

from ...core.numerics import Flags, Floats
from ..load import dates
from ..load.column import Column, are_years
from ..load.spans import factor, unit_name
from ..load.table import Table
from ..rules import cells as rules
from ..rules.options import error_cell
from .lives import Lives, read_counts, read_entry, read_numbers, running, stacked
from .status import read_states


def dated(table: Table) -> Lives:
    """Ages from dates, or from calendar years. Each life ends at the first of its end dates."""
    start, ended = table["start"], end_days(table)
    begun = read_days(table, start)
    for column in (start, *end_columns(table)):
        rules.bad_start(start, begun, read_days(table, column))
    failed, left = _failures(table, ended)
    age = _closed(table, ended) - begun
    low = np.where(left, 0, age)
    if last_good := table.column("lower"):
        low = np.where(failed, np.nan_to_num(read_days(table, last_good) - begun), low)
    # A failure on the day of its start lies somewhere within that day.
    high = np.where(failed, np.where(age == 0, 1, age), np.inf)
    size, counts = _size_of_a_day(table), read_counts(table, table.column("count"))
    lives = Lives(low * size, high * size, counts, np.arange(len(age)), read_entry(table))
    return lives if table.options.shipped is None else _with_unreturned(table, lives, begun)


def in_years(table: Table) -> bool:
    """Whether the table holds calendar years, and not dates."""
    start = table["start"]
    return table.options.unit == "years" and are_years(start.values[start.filled][:1])


def _size_of_a_day(table: Table) -> float:
    return 1.0 if in_years(table) else factor("days", unit_name(table.options.unit or "")) or 1.0


def read_days(table: Table, column: Column) -> Floats:
    """A column of dates as days, or of calendar years as years; NaN where it has none."""
    if in_years(table):
        return read_numbers(table, column)
    error_cell(column)
    days = column.days(table.options.date_order or "ymd")
    rules.not_a_date(column, days)
    return days


def end_columns(table: Table) -> list[Column]:
    """The columns of days on which a life, or the watch on it, ended: that of failures first."""
    return table.several("time") + table.several("running_time") + table.several("lower")


def end_days(table: Table) -> Floats:
    """The day on which each unit failed or was last seen; NaN if it has none."""
    ended = np.full(len(table.places), np.nan)
    for column in end_columns(table):
        ended = np.where(np.isnan(ended), read_days(table, column), ended)
    return ended


def _failures(table: Table, ended: Floats) -> tuple[Flags, Flags]:
    """Which units failed, and which of those at some time before their date."""
    time, status, none = table.column("time"), table.column("status"), np.zeros(len(ended), bool)
    if status is None:
        return none if time is None else ~np.isnan(read_days(table, time)), none
    states = read_states(table, status)
    rules.undated_failure(time or status, (states != "running") & np.isnan(ended))
    return states != "running", states == "left censored"


def as_of_day(table: Table) -> float:
    """The option ``as_of`` as a day or a year; NaN if it is none, or could be two days."""
    text = str(table.options.as_of)
    if in_years(table):
        return float(text[:4]) if text[:4].isdecimal() else np.nan
    cell, stated = np.array([text], object), table.options.date_order
    orders = dates.orders_for(cell)
    orders = [stated] if stated and len(orders) > 1 else orders
    return float(dates.day_numbers(cell, orders[0])[0]) if len(orders) == 1 else np.nan


def _closed(table: Table, ended: Floats) -> Floats:
    """The end of every life, with the as-of day for the units that have none."""
    start, open_ended = table["start"], np.isnan(ended)
    if table.options.as_of is None:
        example = "2025" if in_years(table) else "2025-06-30"
        rules.no_end_date(table.column("time") or start, open_ended, example)
        return ended
    day, begun = as_of_day(table), read_days(table, start)
    rules.bad_as_of(table.options.as_of, day, start, np.where(open_ended, begun, np.nan))
    return np.where(open_ended, day, ended)


def _with_unreturned(table: Table, lives: Lives, begun: Floats) -> Lives:
    """The returns, and the units of each shipment that have not come back."""
    shipped = table["shipped"]
    _, first, shipment = np.unique(begun, return_index=True, return_inverse=True)
    sizes = read_counts(table, shipped)
    rules.two_shipment_sizes(shipped, sizes != sizes[first][shipment])
    returned = np.bincount(shipment, lives.counts * lives.failed)[shipment].astype(float)
    rules.too_many_failures(shipped, returned, sizes)
    ages = (_closed(table, np.full(len(sizes), np.nan)) - begun) * _size_of_a_day(table)
    return stacked(lives[lives.failed], running(ages[first], (sizes - returned)[first], first))
