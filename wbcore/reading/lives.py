"""From columns with roles to the bounds of each life."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core.numerics import Flags, Floats, Indices
from .columns import Column, Table
from .load.cells import is_missing, is_text
from .load.dates import month_number
from .load.spans import Span, factor, span, unit_name
from .messages import option, shown
from .words import INSPECTED, LOGS, TIME, UNITS, unit_of, vocabulary

_UNIT_HEADER = vocabulary("unit uom of measure")


@dataclass(frozen=True)
class Lives:
    """What a layout makes of a table. Each life lies from ``low`` to ``high``; inf is running."""

    low: Floats
    high: Floats
    counts: Floats
    rows: Indices | None  #: the table's row for each life; None if a row holds unrelated units
    unit: str = ""
    entry: Floats | None = None
    periods: bool = False  #: whether time runs in the periods of a chart of returns

    @property
    def failed(self) -> Flags:
        return self.high < np.inf

    @property
    def latest(self) -> Floats:
        """When each unit had failed by, or was last seen running."""
        return np.where(self.failed, self.high, self.low)

    def __getitem__(self, which: Flags | Indices) -> "Lives":
        arrays = {k: v[which] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Times:
    """The times of a table, before any status is applied."""

    low: Floats
    high: Floats
    unit: str
    entry: Floats | None = None
    marked: bool = False  #: whether the cells or the bounds show which units are running


def read_times(table: Table) -> Times:
    """The time or the two bounds of each row, and the entry age, in one unit."""
    times = _as_written(table)
    if (start := table.used.get("start")) is None:
        return times
    zero = _in_unit(table, start, times.unit)
    start.refuse(~(zero <= times.low), "every life needs a start, which cannot follow its end")
    table.note(f"Lives are counted from {start.label}.")
    entry = None if times.entry is None else times.entry - zero
    return replace(times, low=times.low - zero, high=times.high - zero, entry=entry)


def _as_written(table: Table) -> Times:
    used = table.used
    if "time" in used and _has_marks(used["time"]):
        times = _marked_times(table, used["time"])
        entry = _in_unit(table, used["entry"], times.unit) if "entry" in used else times.entry
        return _converted(table, replace(times, entry=entry))
    roles = [name for name in ("time", "lower", "upper", "entry") if name in used]
    unit = next(filter(None, (header_unit(used[name]) for name in roles)), "")
    if spans := [used[name] for name in roles if used[name].kind == "span"]:
        unit = unit or _marked_times(table, spans[0]).unit
        values = {name: _in_unit(table, used[name], unit) for name in roles}
    else:
        values = dict(zip(roles, table.numbers([used[name] for name in roles]), strict=True))
    if "time" in used:
        _check_times(used["time"], values["time"])
        return _converted(table, Times(values["time"], values["time"], unit, values.get("entry")))
    low, high = _bounds(table, values["lower"], values["upper"])
    return _converted(table, Times(low, high, unit, values.get("entry"), marked=True))


def header_unit(column: Column) -> str:
    """The unit that a column's header gives, or the row of units under it."""
    units = column.grid.units
    return (units[column.index] if units else "") or unit_of(column.name)


def _check_times(column: Column, times: Floats) -> None:
    column.refuse(~np.isfinite(times), "every row needs a finite time")
    fix = "the lives, not their logarithms" if column.said & LOGS else "790+ for a running unit"
    column.refuse(times < 0, f"a time cannot be negative; write {fix}")


def _bounds(table: Table, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    lower, upper = table.used["lower"], table.used["upper"]
    no_low, no_high = np.isnan(low) | (low == -np.inf), ~(high < np.inf) | (high == -1)
    if upper.said == {"time2"}:  # R fills unused places with 1
        no_high |= (high == 1) & (low > 1)
    lower.refuse(no_low & no_high, "a row needs at least one bound")
    low, high = np.where(no_low, 0, low), np.where(no_high, np.inf, high)
    rule = "a bound must be finite, 0 or more; write 0 for a failure before the first inspection"
    lower.refuse((low < 0) | (low == np.inf), rule)
    upper.refuse(high < low, "cannot be below the lower bound; leave it empty for a running unit")
    return low, high


def _has_marks(column: Column) -> bool:
    """Whether any cell has more in it than digits, their marks and an exponent."""
    text = "\n".join(column.cells[is_text(column.cells)])
    rest = text.encode(errors="replace").translate(None, b"0123456789.,\n")
    return bool(rest.translate(None, b"eE+-") or (rest and re.search(r"[+-](?<![eE].)", text)))


def _spans(column: Column) -> tuple[Indices, list[Span]]:
    """For each row, which of the column's distinct cells it has; and those cells, taken apart."""
    index, distinct = pd.factorize(column.cells)
    clock = "minutes" if unit_name(header_unit(column)) == "minutes" else "hours"
    missing = is_missing(distinct)
    found = [
        Span("", "") if gone else span(cell, clock)
        for cell, gone in zip(distinct, missing, strict=True)
    ]
    unread = np.array([one is None for one in found])[index]
    dated = column.kind == "date" or month_number(str(distinct[0]))
    rule = "must be a number, such as 412, 412 h, 790+ or 100-200"
    if dated:
        rule += "; dates are not ages, unless another column says when each life began"
    elif unread[1:-1].any() and _is_heading(column, int(unread.argmax())):
        rule += "; if it heads another list, join the lists, and tell them apart in a new column"
    column.refuse(unread, rule)
    return index, [one for one in found if one]


def _is_heading(column: Column, row: int) -> bool:
    """Whether a row holds one cell of words and nothing else."""
    filled = [str(cell) for cell in column.grid.cells[row] if cell != ""]
    return len(filled) == 1 and filled[0][0].isalpha()


def _marked_times(table: Table, column: Column, unit: str = "") -> Times:
    """A column whose cells have marks or units of their own."""
    index, spans = _spans(column)

    def each(values: list[object]) -> NDArray[np.object_]:
        return np.array(values, object)[index]

    ends = each([one.low for one in spans]), each([one.high for one in spans])
    low, high = table.numbers([replace(column, cells=cells) for cells in ends])
    marks = each([one.mark for one in spans])
    if column is table.used.get("time"):
        _check_times(column, low)
    column.refuse(high < low, "a range must run upwards")
    unit, sizes = _sizes(
        table, column, each([one.unit for one in spans]), unit or header_unit(column)
    )
    low, high = low * sizes, high * sizes
    if (marks == "entry").any():  # R prints (entry, time] and (entry, time+]
        return Times(high, np.where(marks == "entry", np.inf, high), unit, low, marked=True)
    if (marks == "*").any():
        table.doubt(
            f"Column {column.label} marks {table.grid.which(marks == '*')} with *, taken to mean "
            "still running. If it means something else, remove the marks."
        )
    if (marks != "").any():
        table.note("Marks: 790+ or >790 is running, <100 failed before, 100-200 failed between.")
    return Times(low, high, unit, marked=bool((marks != "").any()))


def _in_unit(table: Table, column: Column, unit: str) -> Floats:
    """A bound or an entry age, whose cells may have units."""
    if column.kind != "span":
        return table.numbers([column])[0]
    times = _marked_times(table, column, unit)
    column.refuse(times.low < times.high, "must be one number")
    return times.low


def _sizes(
    table: Table, column: Column, units: NDArray[np.object_], wanted: str
) -> tuple[str, Floats]:
    """One unit for rows that name their own, and the factor that takes each row to it."""
    tally = Counter(units[column.filled])
    named = [unit for unit, _ in tally.most_common() if unit]
    if not named:
        return wanted, np.ones(len(units))
    target = unit_name(wanted)
    if not target or factor(named[0], target) is None:
        target = wanted = "hours" if "hours" in named else named[0]
        column.refuse((units == "") & column.filled, f"other rows have a unit ({shown(target)})")
    sizes = {unit: factor(unit, target) for unit in named} | {"": 1.0}
    for unit, size in sizes.items():
        if size is None:
            rule = f"other rows are in {shown(target)}, and the two units do not convert"
            column.refuse(units == unit, rule)
    if named != [target]:
        table.note(f"Units: {shown(*named)} in column {column.label}, all given in {target}.")
    return wanted, pd.Series(units).map(sizes).to_numpy(float)


def _converted(table: Table, times: Times) -> Times:
    """Times in one unit, if another column says which unit each row is in."""
    for column in table.free():
        labels = column.few(6) if column.kind == "text" else []
        names = [unit_name(label) for label in labels]
        headed = column.said & {"unit", "uom"} and column.said <= TIME | _UNIT_HEADER
        if not any(names) or not (
            headed or all(len(label) > 1 or label == "h" for label in labels)
        ):
            continue
        if not all(names):
            if headed and sum(map(bool, names)) * 2 >= len(names):
                column.refuse(
                    (np.array(names) == "")[column.levels[0]], "must be a known unit of time"
                )
            continue
        if times.unit and not headed:  # "Service: day, week" beside Hours is about something else
            continue
        table.used["unit"] = column
        units = np.array(names, object)[column.levels[0]]
        if len(set(names)) == 1:
            return replace(times, unit=times.unit or labels[0])
        unit, sizes = _sizes(table, column, units, "")
        table.doubt(
            f"Column {column.label} gives the times in different units, {shown(*labels)}, and all "
            f"were converted to {unit}. If they are in one unit already, give "
            f"{option(ignore=column.handle)}."
        )
        entry = None if times.entry is None else times.entry * sizes
        return Times(times.low * sizes, times.high * sizes, unit, entry, times.marked)
    return times


def read_counts(table: Table, column: Column | None, *, blank: float = np.nan) -> Floats:
    """How many units each row stands for; ``blank`` where a cell is empty."""
    if column is None:
        return np.ones(len(table.grid.rows))
    (counts,) = table.numbers([column])
    counts = np.where(np.isnan(counts), blank, counts)
    fractions = (counts > 0) & (counts != np.floor(counts))
    rule = "a count must be a whole number: limits rest on how many units were seen, so "
    column.refuse(fractions, rule + "fractional weights cannot be used")
    column.refuse(~((counts >= 0) & (counts < 2**53)), "a count must be a whole number, 0 or more")
    return counts


def with_status(
    table: Table, times: Times, states: NDArray[np.object_] | None
) -> tuple[Floats, Floats]:
    """The bounds of each life, from times that must agree with the status, if there is one."""
    low, high = times.low, times.high
    if states is None:
        return low, high
    status, upper = table.used["status"], table.used.get("upper")
    left, running = states == "left censored", states == "running"
    between, open_ended = states == "interval censored", high == np.inf
    if not times.marked:
        status.refuse(between, f"that needs two bounds: {option(lower='COLUMN', upper='COLUMN')}")
        return np.where(left, 0, low), np.where(running, np.inf, high)
    if upper is None:
        status.refuse(open_ended & ~running, "the row's time is marked as still running")
    elif upper.role != "upper" or table.options.upper is not None:  # where a unit was last seen
        low, high = np.where(running & ~open_ended, high, low), np.where(running, np.inf, high)
    one_time = (high == np.inf) | (low == high)  # the status says what happened at that time
    wrong = (running | (left & (low > 0))) & ~one_time | (between & open_ended)
    status.refuse(wrong, "the row's bounds say otherwise")
    return np.where(left, 0, low), np.where(running, np.inf, np.where(one_time, low, high))


def found_at_inspection(column: Column) -> bool:
    """Whether a header says that its times are those of inspections."""
    return bool(column.said & INSPECTED) and bool(
        column.said - INSPECTED <= TIME | UNITS | vocabulary("at when of in")
    )
