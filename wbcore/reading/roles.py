"""Choose the columns of times, counts and entry ages, by their headers and by what they hold."""

import re

import numpy as np

from .columns import Column, Table, labels, question
from .load.cells import is_number
from .load.spans import unit_name
from .messages import option, shown
from .words import (
    END,
    FAILED,
    IDENTIFIERS,
    INSPECTED,
    START,
    STRESSES,
    TIME,
    UNITS,
    VAGUE_TIME,
    Role,
    code,
    is_plural,
    meaning,
    role,
    unit_of,
    vocabulary,
    written,
)

_SIDES = [
    ("lower", "upper"),
    ("low", "high"),
    ("min", "max"),
    ("from", "to"),
    ("l", "u"),
    ("l", "r"),
]
_SEEN_RUNNING = INSPECTED | vocabulary("pass passed ok good seen running alive known")
_SOLD = vocabulary("shipped shipment sold sale sales produced production delivered built volume")
_VAGUE_COUNTS = ("n", "num", "number", "entry", "nummer", "número", "numero", "numéro", "numer")


def check_alignment(table: Table) -> None:
    """Refuse rows that do not line up with the header, as an unquoted 1,5 or 1,250 leaves them."""
    grid = table.grid
    if not any(grid.names) or not grid.separator:
        return
    last, filled = max(j for j, name in enumerate(grid.names) if name), table.present[-1].index
    numbered = any(is_number(name) for name in (table.options.time, table.options.lower))
    if grid.separator == " " and last > filled > 0:
        if not numbered:
            raise ValueError(
                f"the header has {last + 1} words, but the rows have {filled + 1} cells; put names "
                "that hold spaces in quotation marks, or give each column's role by its number"
            )
        grid.names[:] = [""] * len(grid.names)
        return
    for column in table.free():
        if column.index > last and column.kind == "number":
            column.refuse(
                column.cells != "",
                "the header ends before it; quote numbers that hold the separator, or, if the "
                f"column means nothing, give {option(ignore=column.index + 1)}",
            )


def bound_side(column: Column) -> str:
    """Which bound a header such as "Last inspected" or "First fail" names, if any."""
    if column.said & {"last", "previous", "prior"} and column.said & _SEEN_RUNNING:
        return "lower"
    found = column.said & (INSPECTED | vocabulary("first by detected"))
    return "upper" if found and column.said & (FAILED | {"bad"}) else ""


def choose_times(table: Table) -> None:
    """Settle on one column of times, or on two of bounds."""
    used = table.used
    if "time" in used:
        if "lower" in used or "upper" in used:
            raise ValueError("give either time, or lower and upper, but not both")
        return
    chosen = "lower" in used or "upper" in used
    if not chosen and (pair := _paired_bounds(table)):
        used["lower"], used["upper"] = pair
        return
    sides: tuple[Role, Role] = "lower", "upper"
    for side in sides:
        table.take(side, [c for c in table.free(side) if c.kind not in ("text", "date")])
    for side in sides if used.keys() & {"lower", "upper"} else ():
        table.take(side, table.blank(side))
    bounds = [used[side] for side in ("lower", "upper") if side in used]
    rivals = [] if chosen else [c for c in _likeliest(table.free("time")) if c.kind == "number"]
    rivals = [c for c in rivals if not bounds or set(written(c.name)) & TIME]
    if len(bounds) == 1 or (bounds and rivals):
        both = option(lower="COLUMN", upper="COLUMN")
        problem = "must come down to one time, or to both bounds"
        raise question(bounds + rivals, problem, option(time="COLUMN"), both)
    if not bounds:
        candidates = _time_columns(table)
        if len(candidates) == 2 and _alike(*candidates) and (pair := _ordered(*candidates)):
            raise _ask_about_pair(table, *pair)
        if len(candidates) == 2 and candidates[0].said & START and candidates[1].said & END:
            meter = option(time=candidates[1].handle, start=candidates[0].handle)
            raise question(candidates, "may be a clock's", f"{meter} if the life lies between them")
        if len(candidates) > 2:
            problem = (
                "could each be the time. If all are lives, put them in one column; if they are "
                "readings of each unit over time, they are no lives. If one of them is the life"
            )
            raise ValueError(
                f"columns {labels(candidates)} {problem}, give {option(time='COLUMN')}"
            )
        table.take("time", candidates)


def _likeliest(named: list[Column]) -> list[Column]:
    """Plain numbers come before other cells, and a plain English header before a translated one."""
    numeric = [c for c in named if c.kind == "number"]
    english = [c for c in numeric if set(written(c.name)) & TIME]
    return english or numeric or [c for c in named if c.kind == "span"]


def _time_columns(table: Table) -> list[Column]:
    """The candidates for the time: by name, or else the columns of numbers."""
    numeric = [c for c in table.free("", "time") if c.kind in ("number", "span")]
    others = [c for c in numeric if not c.said & IDENTIFIERS]
    others = others or (numeric if len(numeric) > 2 else [])
    named = _likeliest(table.free("time"))
    named = [c for c in named if c.varies or len(c.cells) < 3] or named  # not "Test duration"
    if len(named) == 1:
        said = {word for word in named[0].said if role(word) == "time"}
        if said <= VAGUE_TIME and code(named[0].name) != "years":
            return sorted({*named, *others}, key=lambda column: column.index)
    if named:
        return named
    cycles = [c for c in table.free() if code(c.name) in ("n", "nf", "n f") and c.whole]
    stresses = all(c.said & STRESSES or code(c.name) == "s" for c in others if c not in cycles)
    if cycles and stresses and np.nanmedian(cycles[0].values) >= 1000:
        return cycles  # in fatigue work, N is the life
    calendar = [c for c in table.free() if c.kind in ("year", "date")]
    if calendar and all(c.said & _SOLD and c.role != "time" for c in others):
        raise _not_ages(calendar[0])
    others = [c for c in others if c.kind == "number"] or others
    found = [c for c in table.free("time") if c.kind in ("text", "empty")][:1] or others
    if others and found != others and not any(map(str.isdigit, str(found[0].head[:5]))):
        found = others  # "Time unit" or "Day" holds words, and the lives are elsewhere
    found = (
        found
        or [
            c for c in table.free("status") if c.said <= FAILED and c.kind == "number" and c.varies
        ][:1]
    )
    found = found or (table.free("", "time") if len(table.columns) == 1 else [])
    if not found:
        names, fix = shown(*filter(None, table.grid.names)), option(time="COLUMN")
        raise ValueError(f"found no column of times; the header is {names}; name it with {fix}")
    name = found[0].name
    mistyped = re.search(r"\b\d", name) and not is_number(name) and name[0] != "#"
    if len(found) == 1 and mistyped and found[0].role != "time":
        fix = f"{option(time=found[0].index + 1)} if it is a header"
        raise question(found, "has a name that may be a mistyped time", fix)
    return found


def _not_ages(column: Column) -> ValueError:
    what = "calendar years" if column.kind == "year" else "dates"
    fix = f", or, if these are lives after all, give {option(time=column.handle)}"
    return ValueError(
        f"column {column.label} holds {what}, which are not ages, and no other column holds lives. "
        f"Add a column of ages, or keep two columns of {what}: when each unit went into service, "
        f"and when it failed{fix if column.kind == 'year' else ''}"
    )


def _alike(one: Column, other: Column) -> bool:
    """Whether two columns could be ages on one scale: no other unit, and no mere ones and zeros."""
    units = {unit_name(unit_of(column.name)) for column in (one, other)} - {""}
    return len(units) < 2 and not any(np.isin(c.values, (0, 1)).all() for c in (one, other))


def _ordered(one: Column, other: Column) -> tuple[Column, Column] | None:
    """The two columns with the lower first, if one is never above the other."""
    for low, high in ((one, other), (other, one)):
        above = (low.values > high.values) & (high.values > 0)
        near = (low.values < high.values) & (low.values > 0.03 * high.values)
        if not above.any() and (near | (low.values == 0)).any():
            return low, high
    return None


def _look_like_inspections(low: Column, high: Column) -> bool:
    """Whether bounds are missing, or one row's end is another's start, as entry ages seldom are."""
    ends = high.values[np.isfinite(high.values)]
    chained = np.isin(ends[ends < ends.max(initial=0)], low.values)
    return len(ends) < len(high.values) or (len(chained) > 1 and bool(chained.mean() > 0.7))


def _has_status(table: Table) -> bool:
    worded = any(all(map(meaning, c.few(6) or [""])) for c in table.free())
    return "status" in table.used or worded or bool(table.free("status"))


def _paired_bounds(table: Table) -> tuple[Column, Column] | None:
    """Two bounds under other headers than a bare lower and upper."""
    numeric = [c for c in table.free() if c.kind in ("number", "span", "empty")]
    timed = _likeliest(table.free("time"))
    for low in numeric[:50]:
        for high in numeric[:50]:
            if low is high or low.kind == "empty" or any(c not in (low, high) for c in timed):
                continue
            if low.role == "lower" and high.role == "upper":
                return None
            if low.said == {"time"} and high.said == {"time2"} and _has_r_codes(table):
                return low, high
            if _named_as_bounds(table, low, high) and _ordered(low, high) == (low, high):
                return low, high
    return None


def _has_r_codes(table: Table) -> bool:
    """Whether a status has R's code for an interval. Its other rows fill the upper bound with 1."""
    status = [table.used["status"]] if "status" in table.used else table.free("status")
    return any("3" in column.few(4) for column in status)


def _named_as_bounds(table: Table, low: Column, high: Column) -> bool:
    if any(
        a in low.said and b in high.said and low.said - {a} == high.said - {b} for a, b in _SIDES
    ):
        return True
    if bound_side(low) == "lower":
        return bound_side(high) == "upper" or high.role in ("time", "upper")
    if high.said == {"time2"} and low.said == {"time"}:  # R's Surv
        return _look_like_inspections(low, high)
    ends = low.said & START and high.said & END and not high.said & UNITS - low.said
    return bool(ends) and _look_like_inspections(low, high) and not _counting_process(table, high)


def _counting_process(table: Table, high: Column) -> bool:
    """Whether a status stands beside an end that is never missing, as in (start, stop, event)."""
    return bool(np.isfinite(high.values).all()) and _has_status(table)


def _ask_about_pair(table: Table, low: Column, high: Column) -> ValueError:
    bounds = f"{option(lower=low.handle, upper=high.handle)} if each failure lies between them"
    entry = f"{option(time=high.handle, entry=low.handle)} if the first is the age at which a "
    entry += "unit came under observation"
    meter = f"{option(time=high.handle, start=low.handle)} if they are readings of a meter, and "
    meter += "the life is their difference"
    answers = [entry, bounds, meter] if _has_status(table) else [bounds, entry, meter]
    if _look_like_inspections(low, high) and not _counting_process(table, high):
        answers = [bounds]
    elif not low.said & START:
        answers.insert(0, f"{option(time='COLUMN')} if only one of them is the life")
    problem = "could each be a time, and the first is never above the second"
    return question([low, high], problem, *answers)


def choose_counts(table: Table) -> None:
    """Settle the counts and the entry ages, if there are any."""
    for name, vague in (("count", "count?"), ("entry", "entry?")):
        if name in table.used:
            continue
        named = [c for c in table.free() if c.role == name]
        # Words under "Number" or "Nombre" are names; under "Count" they are a mistake to show.
        named = [c for c in named if c.kind != "text" or not c.said & {"number", "n", "entry"}]
        named = [c for c in named if c.kind != "date"]
        named = [c for c in named if set(written(c.name)) >= c.said] or named
        doubts = [c for c in named if code(c.name) in _VAGUE_COUNTS and c.numbers_rows]
        if not named:
            doubts = [c for c in table.free() if c.role == vague and c.kind == "number"]
        if doubts:
            which = doubts[0].handle if len(doubts) == 1 else "COLUMN"
            meant = "how many units each row stands for" if name == "count" else "an age at entry"
            answers = (
                f"{option(**{name: which})} if it is {meant}",
                f"{option(ignore=which)} if not",
            )
            raise question(doubts, f"may or may not be the {name}", *answers)
        table.take(name, named)
    table.take("count", [c for c in table.free() if _may_count(c)][:1])
    table.take("count", table.blank("count"))  # so that its empty cells are refused, not taken as 1
    _doubt_count(table)
    for column in table.free("entry?"):
        if sides := {code(cell) for cell in column.few(6)} & {"right", "interval"}:
            raise ValueError(
                f"column {column.label} holds {shown(*sorted(sides))}, but only left truncation "
                "is supported, and a fit that ignored it would be biased"
            )


def _may_count(column: Column) -> bool:
    """Whether a column headed "Units" holds how many, and not which."""
    if not (is_plural(column.name) and column.whole and column.filled.all() and column.varies):
        return False
    values = np.sort(column.values)
    return bool((np.diff(values) != 1).any()) and values[0] < 100


def _doubt_count(table: Table) -> None:
    column = table.used.get("count")
    if column is None or table.options.count is not None:
        return
    unlike = code(column.name) in _VAGUE_COUNTS and len(set(column.head)) == len(column.head) > 5
    if is_plural(column.name) or (unlike and column.whole):
        table.doubt(
            f"Column {column.label} was taken as the number of units in each row. Give "
            f"{option(count=column.handle)} to confirm that, or {option(ignore=column.handle)} if "
            "it only names the units."
        )
