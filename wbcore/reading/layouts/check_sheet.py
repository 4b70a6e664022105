"""A row for each unit and a column for each readout, with OK or Fail in each cell."""

import numpy as np
import pandas as pd

from ..columns import Column, Table
from ..lives import Lives, read_counts
from ..load.spans import span
from ..words import code, meaning


def check_sheet(table: Table) -> Lives | None:
    """Each failure lies between the unit's last good readout and its first bad one."""
    readouts = [c for c in table.free() if _is_readout(c)]
    if table.used or len(readouts) < 2:
        return None
    ages, unit = _ages(table, readouts)
    table.used |= {f"readout {i + 1}": column for i, column in enumerate(readouts)}
    table.take("count", table.free("count"))
    low, high = np.zeros(len(table.grid.rows)), np.full(len(table.grid.rows), np.inf)
    for column, age in zip(readouts, ages, strict=True):
        index, labels = column.levels
        states = np.array([meaning(label) or code(label) for label in labels])[index]
        good, bad = states == "running", states == "failed"
        column.refuse(~good & ~bad & (states != ""), "must be a word such as OK or Fail, or empty")
        column.refuse(good & (high < np.inf), "the unit had failed at an earlier readout")
        column.refuse(bad & (age == 0), "a failure at time 0 leaves no estimate")
        low, high = np.where(good, age, low), np.where(bad, np.minimum(age, high), high)
    readouts[0].refuse((low == 0) & (high == np.inf), "the unit has no result at a later readout")
    table.note("A check sheet: each failure lies between a good readout and the first bad one.")
    return Lives(low, high, read_counts(table, table.used.get("count")), np.arange(len(low)), unit)


def _is_readout(column: Column) -> bool:
    return span(column.name) is not None and any(map(meaning, column.few(8)))


def _ages(table: Table, readouts: list[Column]) -> tuple[list[float], str]:
    """The ages in the headers, and their unit."""
    spans = [one for column in readouts if (one := span(column.name))]
    units = {one.unit for one in spans} - {""}
    whole = all(str(one.low).isdecimal() and not one.mark for one in spans)
    ages = [float(one.low) for one in spans] if whole else []
    if not whole or len(units) > 1 or not pd.Index(ages).is_monotonic_increasing:
        raise ValueError(
            f"columns {readouts[0].label} to {readouts[-1].label} look like readouts; head them "
            "with rising ages, as plain whole numbers in one unit"
        )
    return ages, "".join(units)
