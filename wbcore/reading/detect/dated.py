"""The layout with dates in place of ages: which date begins a life, and which ones end it."""

import numpy as np

from ...core.numerics import Floats
from ..convert.dated import as_of_day, read_days
from ..load import dates
from ..load.cells import most
from ..load.column import Column
from ..load.table import Table
from ..rules import cells, questions
from ..words import END, FAULTS, IDENTIFIERS, NOT_A_LIFE, PASSED, RUNNING, START, vocabulary
from .roles import bound_side, choose_counts
from .status import choose_status

_STILL_RUNNING = RUNNING | vocabulary("last seen as current today report extract censor censoring")
_ENDING = FAULTS | END | vocabulary("out last removed removal")
_MADE = vocabulary("built build manufactured manufacture production made mfg")
_SENT = vocabulary("ship shipped shipment delivery delivered sold sale purchase purchased")
_MAY_HOLD_DATES = ("start", "entry", "lower", "time", "upper", "running_time")


def dated(table: Table) -> Table | None:
    """Ages in days from dates, or in years from calendar years."""
    if not (columns := _date_columns(table)):
        return None
    unit = "years" if columns[0].kind == "year" else table.options.unit or "days"
    named_start = _named_start(table)
    table = _choose_order(table.under(layout="dates", unit=unit, start=columns[0]), columns)
    days = {column: read_days(table, column) for column in columns}
    start = named_start or _start(table.under(start=None), days)
    renamed = {name: None for name in ("entry", "lower") if table.column(name) is start}
    time = table.options.time or table.options.upper
    table = table.under(start=start, time=time, upper=None)
    table = _choose_quantities(_choose_ends(table.under(**renamed), days))
    return _choose_status(table, days, stated=time is not None)


def _named_start(table: Table) -> Column | None:
    return next((c for name in ("start", "entry", "lower") for c in table.several(name)), None)


def _date_columns(table: Table) -> list[Column]:
    """The columns of dates, if the lives are to come from them."""
    given = [column for name in _MAY_HOLD_DATES for column in table.several(name)]
    if not all(column.dated for column in given) and not table.options.layout:
        return []
    free = [column for column in table.free() if column.dated]
    has_dates = any(column.kind == "date" for column in given + free)
    found = given + [column for column in free if column.kind == "date" or not has_dates]
    blank = [c for c in table.columns if c.kind == "empty" and c.said & _ENDING]
    blank = [c for c in blank if c not in table.roles and not c.names_modes]
    stated = given or table.options.layout
    if not found or (not stated and _has_other_lives(table, found)):
        return []
    no_failure_yet = table.options.as_of is not None and all(c.said & START for c in found)
    return found + blank if len(found + blank) > 1 or no_failure_yet or table.options.layout else []


def _has_other_lives(table: Table, found: list[Column]) -> bool:
    """Whether a column of numbers is the life. Any may be, unless the dates say what they are."""
    ages = [c for c in table.free("time", "lower", "upper") if c.kind in ("number", "span")]
    if table.options.as_of is None and any(not c.said & NOT_A_LIFE for c in ages):
        return True
    starts, ends = ([c for c in found if c.said & named] for named in (START, _ENDING))
    explained = len(found) > 1 and (ends or 0 < len(starts) < len(found))
    numbers = [c for c in table.free("") if c.kind == "number" and not c.said & IDENTIFIERS]
    return not explained and any(column.varies for column in numbers)


def _choose_order(table: Table, columns: list[Column]) -> Table:
    """The table with the order of day and month, which must not settle a doubtful ``as_of``."""
    if table.options.as_of is not None:
        cells.bad_as_of(table.options.as_of, as_of_day(table), columns[0], np.empty(0))
    if table.options.date_order or columns[0].kind == "year":
        return table
    orders = dates.orders_for(np.concatenate([column.cells[column.filled] for column in columns]))
    for column in columns if len(orders) > 1 else []:
        questions.ambiguous_dates(column, orders)
    return table.under(date_order=orders[0])


def _start(table: Table, days: dict[Column, Floats]) -> Column:
    """The date from which ages count: the one so headed, or of two, the one that comes first."""
    columns = [c for c in days if c not in table.roles and c.kind != "empty"]
    named = [c for c in columns if c.said & START and not c.said & _ENDING]
    for earlier in (_MADE, _SENT):  # a life begins in service, failing that at the sale
        named = [column for column in named if not column.said & earlier] or named
    if not named and len(days) == 2:
        one, other = days.values()
        later = dict(zip(days, (one > other, other > one), strict=True))
        first = [c for c in columns if not most(later[c][np.isfinite(one + other)])]
        named = [column for column in first if column.filled.all()] or first
    questions.several_candidates("start", named or columns)
    return table.under(start=named or columns)["start"]


def _choose_ends(table: Table, days: dict[Column, Floats]) -> Table:
    """The table with the dates of failure, and any on which only the watch on a unit ended."""
    if table.options.time is not None:
        return table
    start = table["start"]
    ends = [c for c in days if c not in table.roles and not _is_earlier_stage(c, start, days)]
    questions.several_candidates("time", [column for column in ends if column.said & FAULTS])
    if not ends:
        return table
    time, *others = sorted(ends, key=lambda column: not column.said & FAULTS)
    # A last good inspection before a failure bounds it from below.
    found = bound_side(time) == "upper"
    good = [c for c in others if bound_side(c) == "lower" and (found or c.said & PASSED)][:1]
    others = table.several("running_time") + [column for column in others if column not in good]
    lower = table.options.lower or next(iter(good), None)
    return table.under(time=time, running_time=others or None, lower=lower)


def _is_earlier_stage(column: Column, start: Column, days: dict[Column, Floats]) -> bool:
    """Whether a date, as of manufacture or sale, belongs with the start and not with the end."""
    if len(days) == 2 or column.said & _ENDING:
        return False
    return bool(column.said & START) or bool((days[column] <= days[start]).all())


def _choose_quantities(table: Table) -> Table:
    """The table with the size of each shipment and its returns on one day; or else with counts."""
    numbers = [column for column in table.free() if column.whole and column.role != "time"]
    shipped, returned = ([c for c in numbers if c.said & said] for said in (START, FAULTS))
    if len(shipped) == len(returned) == 1 and shipped != returned and table.options.count is None:
        return table.under(shipped=shipped[0], count=returned[0])
    return choose_counts(table)


def _choose_status(table: Table, days: dict[Column, Floats], *, stated: bool) -> Table:
    """A status is needed, unless the dates of failure are so headed and some units lack one."""
    time = table.column("time")
    of_failures = time is not None and bool(time.said & FAULTS)
    table = choose_status(table, needed=not (time and of_failures and np.isnan(days[time]).any()))
    others = table.several("running_time") + table.several("lower")
    unexplained = not (of_failures or stated) and table.options.status is None
    if time and unexplained and (others or time.said & _STILL_RUNNING):
        questions.unclear_end_date([time, *others])
    return table
