"""The layout with one life in each row, which a table has if no other layout is recognised."""

import numpy as np

from ..convert.lives import Times, read_times
from ..convert.status import read_states
from ..load.column import Column
from ..load.table import Table
from ..rules import cells, questions, repeats
from ..words import END, MODES, REMARKS, STRESSES, leaning, meaning, words
from .formats import choose_formats
from .roles import choose_counts, choose_times
from .status import choose_status

#: If units are seen again and again, that shows within this many rows.
ROWS_SEARCHED_FOR_REPEATS = 20_000


def plain(table: Table) -> Table:
    """The table with the roles of the layout "lives"."""
    upper_given = table.options.upper is not None
    table = choose_formats(choose_counts(choose_times(table.under(layout="lives"))))
    times = read_times(table)
    if not (times.marked or times.entry is not None or table.options.records):
        _refuse_repeats(table, times)
    table = choose_status(table, needed=not times.marked)
    status, upper = table.column("status"), table.column("upper")
    if status and upper and upper.role == "upper" and not upper_given:
        # Under "Upper", unlike "Time", a number is not where a running unit was last seen.
        ranged = (times.low < times.high) & (times.high < np.inf)
        cells.status_against_times(status, ranged & (read_states(table, status) == "running"))
    return table


def check_alignment(table: Table) -> None:
    """Refuse numbers beyond the end of a header. One header may stand over a wrapped list."""
    named = [column for column in table.columns if column.name]
    if not named or table.options.layout == "list":
        return
    beyond = [c for c in table.free() if c.index > named[-1].index and c.kind == "number"]
    if len(named) == 1 and len(beyond) > 1:
        if table.options.time is None:
            questions.several_lists(named + beyond)
    elif beyond and beyond[0].separator:
        questions.cells_beyond_header(beyond[0])


def _may_close_records(column: Column) -> bool:
    """Whether a column's header or one of its few labels speaks of an end, as "Retired" does."""
    texts = [column.name, *column.codes] if column.codes else []
    return any(leaning(text) or END & set(words(text)) for text in texts)


def _refuse_repeats(table: Table, times: Times) -> None:
    """Refuse a table in which one unit is seen again and again."""
    if not (table.free() and len(table.places) > 1):
        return
    table = table.without(("", np.arange(len(table.places)) >= ROWS_SEARCHED_FOR_REPEATS))
    ages, free, count = times.low[:ROWS_SEARCHED_FOR_REPEATS], table.free(), table.column("count")
    units = [c for c in free if not c.said & (STRESSES | MODES | REMARKS) and c.filled.all()]
    units = [column for column in units if column.varies and not column.all_differ]
    single = np.ones(len(ages), bool) if count is None else count.values <= 1
    statuses = table.several("status") + [c for c in free if c.role == "status"]
    statuses += [c for c in free if c.codes and all(map(meaning, c.codes))]
    for events in dict.fromkeys(statuses + [c for c in free if _may_close_records(c)]):
        for column in (column for column in units if column is not events):
            repeats.repairs(column, events, ages, single)
    readings = list(filter(repeats.is_reading, free))
    for column in units if count is None else []:
        repeats.repeated_readings(column, readings, ages, has_status=bool(statuses))
    for column in readings if count is None and not statuses else []:
        repeats.drifting_readings(column, readings, ages)
