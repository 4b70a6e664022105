"""One life in each row: a time or two bounds, and perhaps a status, a count and an entry age."""

import numpy as np

from ...core.numerics import Floats
from ..load.column import Column
from ..load.table import Table
from ..rules import cells as rules
from .lives import Lives, Times, read_counts, read_times
from .status import read_states


def plain(table: Table) -> Lives:
    """The layout "lives". With no status, only marks and bounds show a running unit."""
    times, status = read_times(table), table.column("status")
    low, high = (times.low, times.high) if status is None else _with_status(table, status, times)
    counts = read_counts(table, table.column("count"))
    return Lives(low, high, counts, np.arange(len(low)), times.entry)


def _with_status(table: Table, status: Column, times: Times) -> tuple[Floats, Floats]:
    """The bounds of each life, from times that must agree with the status."""
    low, high, states = times.low, times.high, read_states(table, status)
    left, running = states == "left censored", states == "running"
    between, open_ended = states == "interval censored", high == np.inf
    if not times.marked:
        rules.interval_without_bounds(status, between)
        return np.where(left, 0, low), np.where(running, np.inf, high)
    if table.options.upper is None:
        rules.status_against_times(status, open_ended & ~running)
    else:  # a running unit's upper bound is where it was last seen
        low, high = np.where(running & ~open_ended, high, low), np.where(running, np.inf, high)
    one_time = (high == np.inf) | (low == high)  # the status says what happened at that time
    needs_one_time = running | (left & (low > 0))
    rules.status_against_times(status, (needs_one_time & ~one_time) | (between & open_ended))
    return np.where(left, 0, low), np.where(running, np.inf, np.where(one_time, low, high))
