"""The columns of times, bounds, counts and entry ages, by their headers and by what they hold."""

import re

import numpy as np

from ..load.cells import FEWEST_FOR_A_PATTERN, is_number, most
from ..load.column import SMALL_COUNT, Column
from ..load.spans import unit_name
from ..load.table import Table
from ..rules import questions
from ..words import (
    END,
    FAILED,
    GROUPS,
    IDENTIFIERS,
    INSPECTED,
    START,
    STRESSES,
    TIME,
    UNITS,
    VAGUE_COUNTS,
    VAGUE_TIME,
    code,
    is_plural,
    meaning,
    role,
    vocabulary,
    written,
)
from .header import FEWEST_WORDS_OF_PROSE

#: A lower bound is seldom a smaller share of its upper bound than this, unless it is 0.
LEAST_SHARE_OF_A_BOUND = 0.03
#: A column headed N, beside stresses, is cycles to failure if its median is at least this.
FEWEST_FATIGUE_CYCLES = 1000

_SIDES = {"lower": "upper", "low": "high", "min": "max", "from": "to", "l": "u r"}
_SEEN_RUNNING = INSPECTED | vocabulary("pass passed ok good seen running alive known")
_SOLD = vocabulary("shipped shipment sold sale sales produced production delivered built volume")


def take(table: Table, option: str, candidates: list[Column]) -> Table:
    """Give a role that is still open to the only candidate for it."""
    if getattr(table.options, option) is not None or not candidates:
        return table
    questions.several_candidates(option, candidates)
    return table.under(**{option: candidates[0]})


def has_roles(table: Table, *, but: str = "") -> bool:
    """Whether the user has named a column of the plain layout."""
    roles = {"time", "lower", "upper", "start", "status", "count", "entry"} - {but}
    return any(getattr(table.options, name) is not None for name in roles)


def bound_side(column: Column) -> str:
    """Which bound a header such as "Last inspected" or "First fail" names, if any."""
    if column.said & {"last", "previous", "prior"} and column.said & _SEEN_RUNNING:
        return "lower"
    found = column.said & (INSPECTED | vocabulary("first by detected"))
    return "upper" if found and column.said & (FAILED | {"bad"}) else ""


def choose_times(table: Table) -> Table:
    """The table with one column of times, or with two of bounds."""
    if table.options.time is not None:
        return table
    table = _choose_bounds(table)
    if upper := table.column("upper"):  # R fills the places of missing bounds with 1
        return (
            table.under(no_upper=table.options.no_upper or 1) if upper.said == {"time2"} else table
        )
    candidates = _named_times(table) or _fatigue_cycles(table) or _other_numbers(table)
    if len(candidates) == 2:
        _ask_about_pair(table, *candidates)
    if len(candidates) > 2:
        questions.several_lists(candidates)
    return take(table, "time", candidates)


def _choose_bounds(table: Table) -> Table:
    chosen = table.options.lower is not None or table.options.upper is not None
    if not chosen and (pair := _paired_bounds(table)):
        return table.under(lower=pair[0], upper=pair[1])
    numeric = [c for c in table.free() if c.kind not in ("text", "date")]
    # "Load lower" and "Load upper" bound a strength; beside a time, they bound the stress.
    headers = set() if _likeliest(table.free("time")) else {c.said for c in numeric}
    for side, other in (("lower", "upper"), ("upper", "lower")):
        twins = [c for c in numeric if side in c.said and c.said - {side} | {other} in headers]
        table = take(table, side, [c for c in numeric if c.role == side] or twins)
    if table.options.lower is not None or table.options.upper is not None:
        table = take(take(table, "lower", table.blank("lower")), "upper", table.blank("upper"))
    rivals = [c for c in table.free("time") if c.kind == "number" and _in_english(c) and not chosen]
    questions.time_or_bounds(table.several("lower") + table.several("upper"), rivals)
    return table


def _in_english(column: Column) -> bool:
    return bool(set(written(column.name)) & TIME)


def _likeliest(named: list[Column]) -> list[Column]:
    """Plain numbers come before other cells, and a plain English header before a translated one."""
    numeric = [c for c in named if c.kind == "number"]
    return list(filter(_in_english, numeric)) or numeric or [c for c in named if c.kind == "span"]


def _is_vague(column: Column) -> bool:
    """Whether a header such as "Age" may as well be a trait of the unit as its life."""
    said = {word for word in column.said if role(word) == "time"}
    return said <= VAGUE_TIME and code(column.name) != "years"


def _named_times(table: Table) -> list[Column]:
    """The columns that are headed as times, with their rivals if the header is vague."""
    named = _likeliest(table.free("time"))
    named = [c for c in named if c.varies or len(c.cells) < FEWEST_FOR_A_PATTERN] or named
    if len(named) == 1 and _is_vague(named[0]):
        return sorted({*named, *_unnamed_numbers(table)}, key=lambda column: column.index)
    # "age" beside "time" is the unit's age when its life began, unless the two may be bounds.
    times = [column for column in named if column.said == {"time"}]
    return [c for c in named if not (times and c.said == {"age"} and not _are_ordered(c, times[0]))]


def _are_ordered(one: Column, other: Column) -> bool:
    return _ordered(one, other) or _ordered(other, one)


def _unnamed_numbers(table: Table) -> list[Column]:
    """The columns of numbers whose headers give them no other part."""
    numeric = [c for c in table.free("", "time") if c.kind in ("number", "span")]
    others = [c for c in numeric if not c.said & IDENTIFIERS]
    others = [c for c in others if not c.said <= GROUPS or not c.said or c.all_differ] or others
    return others or (numeric if len(numeric) > 2 else [])


def _fatigue_cycles(table: Table) -> list[Column]:
    """In fatigue work, N is the life."""
    cycles = [c for c in table.free() if code(c.name) in ("n", "nf", "n f") and c.whole]
    others = [c for c in _unnamed_numbers(table) if c not in cycles]
    stresses = all(c.said & STRESSES or code(c.name) == "s" for c in others)
    many = bool(cycles) and np.nanmedian(cycles[0].values) >= FEWEST_FATIGUE_CYCLES
    return cycles if stresses and many else []


def _other_numbers(table: Table) -> list[Column]:
    """The candidates for the time in a table that has no header of times over numbers."""
    others, calendar = _unnamed_numbers(table), [c for c in table.free() if c.dated]
    if calendar and all(c.said & _SOLD and c.role != "time" for c in others):
        questions.dates_are_not_ages(calendar[0])
    others = [c for c in others if c.kind == "number" or "+" in c.parts("").marks] or others
    # Words under a header of times are a mistake to show, unless the lives are elsewhere.
    worded = [c for c in table.free("time") if c.kind in ("text", "empty")][:1]
    worded = [c for c in worded if not others or re.search(r"\d", str(c.head[:1]))]
    failures = [c for c in table.free("status") if c.said <= FAILED and c.kind == "number"]
    found = worded or others or [c for c in failures if c.varies][:1]
    found = found or (table.free("", "time") if len(table.columns) == 1 else [])
    questions.no_times(found, [column.name for column in table.columns if column.name])
    name = found[0].name
    has_a_number = re.match(r"(?!#).*\b\d", name) and not is_number(name)
    is_title = found[0].role or len(name.split()) > FEWEST_WORDS_OF_PROSE
    if len(found) == 1 and has_a_number and not is_title:
        questions.mistyped_first_time(found[0])
    return found


def _ordered(low: Column, high: Column) -> bool:
    """Whether one column is never above another, and is of its size."""
    above = (low.values > high.values) & (high.values > 0)
    near = (low.values < high.values) & (low.values > LEAST_SHARE_OF_A_BOUND * high.values)
    return not above.any() and bool((near | (low.values == 0)).any())


def _ask_about_pair(table: Table, one: Column, other: Column) -> None:
    """Ask about two candidates for the time, if they could be ages on one scale."""
    units = {unit_name(one.unit), unit_name(other.unit)} - {""}
    if len(units) > 1 or any(np.isin(c.values, (0, 1)).all() for c in (one, other)):
        return
    for low, high in ((one, other), (other, one)):
        if _ordered(low, high) or (low.kind == "span" and low.said & START and high.said & END):
            inspections = low.kind == "number" and _are_inspections(table, low, high)
            questions.ordered_pair(low, high, inspections=inspections, status=_has_status(table))


def _are_chained(low: Column, high: Column) -> bool:
    """Whether bounds are missing, or one row's end is another's start, as entry ages seldom are."""
    ends = high.values[np.isfinite(high.values)]
    chained = np.isin(ends[ends < ends.max(initial=0)], low.values)
    return len(ends) < len(high.values) or (len(chained) > 1 and most(chained))


def _are_inspections(table: Table, low: Column, high: Column) -> bool:
    """Not so if a status stands beside an end that is never missing, as in (start, stop, event)."""
    return _are_chained(low, high) and not (np.isfinite(high.values).all() and _has_status(table))


def _has_status(table: Table) -> bool:
    worded = any(column.codes and all(map(meaning, column.codes)) for column in table.free())
    return table.options.status is not None or worded or bool(table.free("status"))


def _paired_bounds(table: Table) -> tuple[Column, Column] | None:
    """Two bounds under other headers than a bare lower and upper, with no time beside them."""
    numeric = [c for c in table.free() if c.kind in ("number", "span", "empty")]
    timed = set(_likeliest(table.free("time")))
    if len(timed) > 2 or (table.free("lower") and table.free("upper")):
        return None
    lows = [c for c in numeric if c.said & (START | _SIDES.keys() | {"time"}) or bound_side(c)]
    for low in (column for column in lows if len(timed - {column}) <= 1):
        for high in timed - {low} or numeric:
            if low.said == {"time"} and high.said == {"time2"} and _are_of_r(table, low, high):
                return low, high
            if _named_as_bounds(table, low, high) and _ordered(low, high):
                return low, high
    return None


def _are_of_r(table: Table, low: Column, high: Column) -> bool:
    """Whether R's time and time2 are bounds, as they are if a status has its code 3."""
    coded = any("3" in column.codes for column in table.several("status") or table.free("status"))
    return coded or (_are_chained(low, high) and _ordered(low, high))


def _named_as_bounds(table: Table, low: Column, high: Column) -> bool:
    for word in low.said & _SIDES.keys():
        if any(high.said == low.said - {word} | {other} for other in _SIDES[word].split()):
            return True
    if bound_side(low) == "lower":
        return high is not low and (bound_side(high) == "upper" or high.role in ("time", "upper"))
    ends = low.said & START and high.said & END and not high.said & UNITS - low.said
    return bool(ends) and _are_inspections(table, low, high)


def choose_counts(table: Table) -> Table:
    """The table with its counts and its entry ages, if it has any."""
    for name in ("count", "entry"):
        if getattr(table.options, name) is None:
            table = take(table, name, _headed_as(table, name))
    table = take(table, "count", [column for column in table.free() if _may_count(column)][:1])
    for column in table.free("entry?"):
        questions.right_truncation(column)
    # An empty column of counts is taken too, so that its cells are refused and not read as 1.
    return take(table, "count", table.blank("count"))


def _headed_as(table: Table, name: str) -> list[Column]:
    named = [c for c in table.free() if c.role == name and c.kind != "date"]
    # Words under "Number" or "Nombre" are names; under "Count" they are a mistake to show.
    named = [c for c in named if c.kind != "text" or not c.said & {"number", "n", "entry"}]
    named = [c for c in named if set(written(c.name)) >= c.said] or named
    vague = [c for c in named if code(c.name) in VAGUE_COUNTS and c.numbers_rows]
    if not named:
        vague = [c for c in table.free() if c.role == f"{name}?" and c.kind == "number"]
    questions.vague_column(name, vague)
    return named


def _may_count(column: Column) -> bool:
    """Whether a column headed "Units" holds how many, and not which."""
    if not (is_plural(column.name) and column.whole and column.filled.all() and column.varies):
        return False
    values = np.sort(column.values)
    return bool((np.diff(values) != 1).any() and values[0] < SMALL_COUNT)
