"""One life in each row: a time or two bounds, and perhaps a status, a count and an entry age."""

import numpy as np
from numpy.typing import NDArray

from ..codes import read_status
from ..columns import Table
from ..lives import Lives, Times, found_at_inspection, read_counts, read_times, with_status
from ..messages import option
from ..repeats import refuse_repeats
from ..roles import choose_counts, choose_times
from ..status import choose_status
from ..words import code


def plain(table: Table) -> Lives:
    """The lives of a table that has no special layout."""
    choose_times(table)
    _drop_short_end(table)
    choose_counts(table)
    times = read_times(table)
    refuse_repeats(table, times)
    choose_status(table, needed=not times.marked)
    states = read_status(table)
    if states is None and not times.marked and not table.options.records:
        table.grid.notes.insert(0, "No status column: every row is a failure.")
    if states is not None and not times.marked:
        _doubt_inspected_once(table, times, states)
    low, high = with_status(table, times, states)
    counts = read_counts(table, table.used.get("count"))
    if not counts.any():
        raise ValueError(f"every count in column {table.used['count'].label} is 0")
    return Lives(low, high, counts, np.arange(len(low)), times.unit, times.entry)


def _drop_short_end(table: Table) -> None:
    """Of lists that stand side by side, the one that was asked for may end before the others."""
    time, others = table.used.get("time"), table.free()
    if time is None or table.options.time is None or time.cells[-1] != "" or len(table.used) > 1:
        return
    size = int(time.filled.sum())
    lists = all(c.kind == "number" and c.role == time.role for c in others)
    if size and time.filled[:size].all() and others and lists:
        table.keep(np.arange(len(time.cells)) < size, f"column {time.label} has ended")


def _doubt_inspected_once(table: Table, times: Times, states: NDArray[np.object_]) -> None:
    """A unit that is looked at once, and found to have failed, failed at some time before."""
    time, status = table.used["time"], table.used["status"]
    index, labels = status.levels
    passes = bool({"pass", "passed", "ok", "good"} & set(map(code, labels)))
    if not (passes or found_at_inspection(time)) or table.options.inspected_every:
        return
    failed, running = states == "failed", states == "running"
    shared = len(np.intersect1d(times.low[failed], times.low[running]))
    mostly_shared = shared > 1 and 2 * shared >= len(np.unique(times.low[failed]))
    if failed.any() and (found_at_inspection(time) or mostly_shared):
        codes = ",".join(labels[i] for i in np.unique(index[failed]))
        table.doubt(
            f"Column {time.label} may hold the age at an inspection, but each failure was taken "
            "to have happened at just that age. If each unit was inspected once, and failed at "
            f"some time before, give {option(left=codes)}."
        )
