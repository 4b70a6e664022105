"""A row for each unit and a column for each readout, with OK or Fail in each cell."""

import numpy as np

from ..load.table import Table
from ..options import numbers_in
from ..rules import cells as rules
from .lives import Lives, read_counts
from .status import read_states


def check_sheet(table: Table) -> Lives:
    """Each failure lies between the unit's last good readout and its first bad one."""
    readouts, ages = table.several("columns"), np.array(numbers_in(table.options.ages))
    rules.bad_readouts(readouts, ages, len(readouts))
    low, high = np.full(len(table.places), np.nan), np.full(len(table.places), np.inf)
    for column, age in zip(readouts, ages, strict=True):
        states = read_states(table, column, blank_allowed=True)
        good, bad = states == "running", states == "failed"
        rules.revived_unit(column, good & (high < np.inf))
        low, high = np.where(good, age, low), np.where(bad, np.minimum(age, high), high)
    rules.bad_bound(readouts[0], low, high)
    counts = read_counts(table, table.column("count"))
    return Lives(np.nan_to_num(low), high, counts, np.arange(len(low)))
