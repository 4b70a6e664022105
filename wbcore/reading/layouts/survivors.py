"""The number of units still working at each readout, with no column of failures."""

import numpy as np

from ..columns import Table
from ..lives import Lives, read_counts, read_times
from ..messages import option
from ..roles import choose_times
from ..status import holds_status
from .side_by_side import side


def survivors(table: Table) -> Lives | None:
    """Each fall in the count is taken as failures since the readout before."""
    free = table.free()
    counting = [c for c in free if side(c) == "running" and c.whole and c.filled.all()]
    if table.used.keys() - {"time"} or table.options.failed is not None or len(counting) != 1:
        return None
    column, rest = counting[0], [c for c in free if c is not counting[0]]
    falling = (np.diff(column.values) <= 0).all() and len(np.unique(column.values)) > 2
    if not falling or any(side(c) or holds_status(c) for c in rest):
        return None
    if "time" not in table.used and not any(c.kind == "number" for c in rest):
        return None
    table.used["survivors"] = column
    choose_times(table)
    ages, alive, n = read_times(table).high, read_counts(table, column), table.options.n
    column.refuse(np.diff(ages, prepend=-1) <= 0, "the times of the readouts must rise")
    if ages[0] > 0:
        if n is None or not str(n).strip().isdecimal() or int(n) < alive[0]:
            raise ValueError(
                f"column {column.label} counts the survivors at each readout, but no row says how "
                f"many began; give {option(n='UNITS')}, at least {alive[0]:,.0f}"
            )
        start = float(n)
    else:
        start = alive[0]
    table.doubt(
        f"Column {column.label} was taken as the units still working at each readout, and every "
        "fall in it as failures. If some were taken off unfailed, add a column of the failures."
    )
    low, high = np.append(0.0, ages), np.append(ages, np.inf)
    counts, rows = -np.diff(alive, prepend=start, append=0), np.append(range(len(ages)), -1)
    return Lives(low, high, counts, rows % len(ages), read_times(table).unit)[counts > 0]
