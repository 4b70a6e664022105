"""Dates in place of ages: when each unit went into service, and when it failed or was removed."""

import datetime

import numpy as np

from ...core.numerics import Flags, Floats
from ..codes import read_status
from ..columns import Column, Table, question
from ..lives import Lives, read_counts
from ..load import dates
from ..messages import option, shown
from ..roles import bound_side, choose_counts
from ..status import choose_status
from ..words import END, FAILED, IDENTIFIERS, NOT_A_LIFE, RUNNING, START, meaning, vocabulary

_FAILURE = FAILED | vocabulary("return returned claim repair repaired breakdown fault")
_STILL_RUNNING = RUNNING | vocabulary("last seen as current today report extract censor censoring")
_ENDING = _FAILURE | END | vocabulary("out last removed removal")
_MADE = vocabulary("built build manufactured manufacture production made mfg")
_SENT = vocabulary("ship shipped shipment delivery delivered sold sale purchase purchased")


def dated(table: Table) -> Lives | None:
    """Ages in days from dates, or in years from calendar years."""
    if not (columns := _date_columns(table)):
        return None
    days, unit = _days(table, columns), "years" if columns[0].kind == "year" else "days"
    start = _start(table, columns, days)
    ends = _ends(table, columns, start, days)
    table.used = {k: c for k, c in table.used.items() if c not in columns} | {"start": start}
    table.used |= {f"end {i + 1}" if i else "end": c for i, c in enumerate(ends)}
    start.refuse(np.isnan(days[start]), "every unit needs the day on which its life began")
    if not _claim_quantities(table):
        choose_counts(table)

    end = np.full(len(start.cells), np.nan)
    for column in ends:
        column.refuse(days[column] < days[start], f"cannot come before {start.label}")
        end = np.where(np.isnan(end), days[column], end)
    failed, left = _failed(table, ends, days, end)
    age = _close(table, ends[0] if ends else start, end, days, start) - days[start]
    low = np.where(left, 0, age)
    for column in ends[1:]:  # a last good inspection before a failure bounds it from below
        passed = column.said & {"pass", "passed", "ok", "good"} or bound_side(ends[0]) == "upper"
        if bound_side(column) == "lower" and passed:
            low = np.where(failed, np.nan_to_num(days[column] - days[start]), low)
    for column in (start, *ends) if unit == "days" else ():
        _doubt_placeholders(table, column, days)
    table.note(f"Ages are in {unit}, counted from {start.label}.")
    if (at_once := failed & (age == 0)).any():
        table.doubt(
            f"In {table.grid.which(at_once)}, column {ends[0].label} is the same as "
            f"{start.label}: taken as a failure within the first {unit[:-1]}. Remove units that "
            "were dead on arrival."
        )
    if (
        unit == "days"
        and failed.any()
        and not (table.options.rounded or table.options.inspected_every)
    ):
        _doubt_months(table, ends[0])
    high = np.where(failed, np.where(at_once, 1, age), np.inf)
    entry = table.numbers([table.used["entry"]])[0] if "entry" in table.used else None
    counts = read_counts(table, table.used.get("count"))
    lives = Lives(low, high, counts, np.arange(len(age)), unit, entry)
    return _with_unreturned(table, lives, days) if "shipped" in table.used else lives


def _claim_quantities(table: Table) -> bool:
    """Whether each row has the size of a shipment, and how many of it came back on one day."""
    numbers = [c for c in table.free() if c.whole and c.role != "time"]
    shipped, returned = ([c for c in numbers if c.said & said] for said in (START, _FAILURE))
    if (
        found := len(shipped) == len(returned) == 1
        and shipped != returned
        and "count" not in table.used
    ):
        table.used |= {"shipped": shipped[0], "count": returned[0]}
    return found


def _with_unreturned(table: Table, lives: Lives, days: dict[Column, Floats]) -> Lives:
    """Add the units of each shipment that have not come back."""
    start, shipped = table.used["start"], table.used["shipped"]
    _, first, shipment = np.unique(days[start], return_index=True, return_inverse=True)
    sizes = read_counts(table, shipped)
    shipped.refuse(sizes != sizes[first][shipment], "another row gives this shipment another size")
    running = sizes[first] - np.bincount(shipment, lives.counts * lives.failed)
    shipped.refuse(running[shipment] < 0, "more units than that were returned")
    if table.options.as_of is None:
        raise ValueError(
            f"the units in column {shipped.label} that were not returned need the day on which "
            f"they were still running: give {option(as_of='DATE')}"
        )
    ages = _close(table, start, np.full(len(sizes), np.nan), days, start) - days[start]
    returned = lives[lives.failed]
    return Lives(
        np.append(returned.low, ages[first]),
        np.append(returned.high, np.full(len(first), np.inf)),
        np.append(returned.counts, running),
        np.append(np.flatnonzero(lives.failed), first),
        lives.unit,
    )


def _ends(
    table: Table, columns: list[Column], start: Column, days: dict[Column, Floats]
) -> list[Column]:
    """The columns of days on which a life, or the watch on it, ended: that of failures first."""
    if "time" in table.used:
        return [table.used["time"]]
    ends = [c for c in columns if c is not start and not _is_earlier_stage(c, start, days)]
    if len([c for c in ends if c.said & _FAILURE]) > 1:
        raise question(ends, "could each be the day on which a life ended", option(time="COLUMN"))
    return sorted(ends, key=lambda column: not column.said & _FAILURE)


def _doubt_placeholders(table: Table, column: Column, days: dict[Column, Floats]) -> None:
    """Databases write "unknown" or "not yet" as a turn of the year, decades from the real dates."""
    every = np.concatenate(list(days.values()))
    for day in {np.nanmin(every), np.nanmax(every)}:
        gap = np.nanmin(np.abs(every[every != day] - day), initial=np.inf)
        rows, text = days[column] == day, dates.iso(day)
        if rows.any() and 20 * 365 < gap < np.inf and text[5:] in ("01-01", "12-30", "12-31"):
            table.doubt(
                f"Column {column.label} has {text} ({table.grid.which(rows)}), decades from every "
                "other date, and it was used. If it stands for a failure that has not happened, "
                "empty the cell; if for a start that is not known, remove the row."
            )


def _doubt_months(table: Table, column: Column) -> None:
    if all(map(dates.is_month, column.head)):
        table.doubt(
            f"Column {column.label} gives only months, but the ages were taken as exact. Give "
            f"{option(rounded=30.4)} to allow for that."
        )


def _date_columns(table: Table) -> list[Column]:
    """The columns of dates, if the lives are to come from them."""
    given = [
        table.used[name]
        for name in ("start", "time", "lower", "upper", "entry")
        if name in table.used
    ]
    if any(c.kind not in ("date", "year") for c in given):
        return []
    found = given + [c for c in table.free() if c.kind in ("date", "year")]
    found = [c for c in found if c.kind == "date"] or found
    ages = [c for c in table.free("time", "lower", "upper") if c.kind in ("number", "span")]
    if not given and table.options.as_of is None and any(not c.said & NOT_A_LIFE for c in ages):
        return []
    starts, ends = ([c for c in found if c.said & named] for named in (START, _ENDING))
    if not given and any(
        c.kind == "number" and c.varies and not c.said & IDENTIFIERS for c in table.free("")
    ):
        # A number under an unknown header may be the life, unless the dates say what they are.
        return found if len(found) > 1 and (ends or 0 < len(starts) < len(found)) else []
    blank = [c for c in table.columns if c.kind == "empty" and c.said & _ENDING]
    blank = [c for c in blank if c not in table.ignored and not c.names_modes]
    running = table.options.as_of is not None and starts == found  # a fleet with no failure yet
    return found + blank if found and (len(found + blank) > 1 or running) else []


def _days(table: Table, columns: list[Column]) -> dict[Column, Floats]:
    if columns[0].kind == "year":
        return dict(zip(columns, table.numbers(columns), strict=True))
    order = table.options.date_order
    if order not in (None, *dates.ORDERS):
        raise ValueError(f"date_order is {shown(order)}, but must be one of: dmy, mdy, ymd")
    if order is None:
        order, *others = dates.orders_for(np.concatenate([c.cells[c.filled] for c in columns]))
        for other in others:
            for column in columns:
                first, second = (dates.day_numbers(column.cells, o) for o in (order, other))
                names = {"d": "day", "m": "month", "y": "year"}
                fixes = [
                    f"{option(date_order=o)} if the {names[o[0]]} comes first"
                    for o in (order, *others)
                ]
                rule = f"the order of day and month is ambiguous; give {', or '.join(fixes)}"
                column.refuse(column.filled & (first != second), rule)
    days = {column: dates.day_numbers(column.cells, order) for column in columns}
    for column in columns:
        unread = column.filled & np.isnan(days[column])
        unread[unread] = [meaning(cell) != "running" for cell in column.cells[unread]]
        column.refuse(unread, "must be a date, written as the others are, or be empty")
    i = columns[0].filled.argmax()
    if (example := dates.iso(days[columns[0]][i])) not in str(columns[0].cells[i]):
        table.note(f"Dates: {shown(columns[0].cells[i])} is {example}.")
    return days


def _start(table: Table, columns: list[Column], days: dict[Column, Floats]) -> Column:
    """The date from which ages count: the one named, or the one that comes first in every row."""
    for name in ("start", "entry", "lower"):
        if table.used.get(name) in columns:
            return table.used[name]
    columns = [c for c in columns if c not in table.used.values() and c.kind != "empty"]
    named = [c for c in columns if c.said & START and not c.said & _ENDING]
    for earlier in (_MADE, _SENT):  # a life begins in service, failing that at the sale
        named = [column for column in named if not column.said & earlier] or named
    first = [
        c for c in columns if not any((days[c] > other).mean() > 0.2 for other in days.values())
    ]
    found = named or ([c for c in first if c.filled.all()] or first if len(days) == 2 else [])
    if len(found) != 1:
        problem = "could each be the day on which a life began"
        raise question(found or columns, problem, option(start="COLUMN"))
    return found[0]


def _is_earlier_stage(column: Column, start: Column, days: dict[Column, Floats]) -> bool:
    """Whether a date, as of manufacture or sale, belongs with the start and not with the end."""
    if len(days) == 2 or column.said & _ENDING:
        return False
    return bool(column.said & START) or bool((days[column] <= days[start]).all())


def _failed(
    table: Table, ends: list[Column], days: dict[Column, Floats], end: Floats
) -> tuple[Flags, Flags]:
    """Which units failed, and which of those at some time before their date."""
    if not ends:
        choose_status(table, needed=True)
        if (states := read_status(table)) is not None:
            table.used["status"].refuse(states != "running", "no column gives the day of a failure")
        return np.zeros(len(end), bool), np.zeros(len(end), bool)
    telling = bool(ends[0].said & _FAILURE) and bool(np.isnan(days[ends[0]]).any())
    choose_status(table, needed=not telling)
    if (states := read_status(table)) is not None:
        failed = states != "running"
        ends[0].refuse(failed & np.isnan(end), "its status is a failure, which needs a date")
        return failed, states == "left censored"
    if not ends[0].said & _FAILURE and (len(ends) > 1 or ends[0].said & _STILL_RUNNING):
        problem = "may end a life or only the watch on it, and there is no status"
        raise question(ends, problem, f"{option(time='COLUMN')} with the dates of failure")
    table.grid.notes.insert(0, f"Status: a unit with a date in {ends[0].label} has failed.")
    if not ends[0].said & _FAILURE:
        table.doubt(
            f"Every unit with a date in column {ends[0].label} was taken to have failed then. If "
            "some were removed while working, say which in a column, and give "
            f"{option(status='COLUMN')}."
        )
    return ~np.isnan(days[ends[0]]), np.zeros(len(end), bool)


def _close(
    table: Table, column: Column, end: Floats, days: dict[Column, Floats], start: Column
) -> Floats:
    """The end of every life, with the as-of day for the units that have none."""
    given = table.options.as_of
    if given is None:
        column.refuse(
            np.isnan(end),
            "a unit with no end date needs the day on which it was still running: give "
            f"{option(as_of='DATE')}, as in {'2025' if start.kind == 'year' else '2025-06-30'}",
        )
        return end
    day = _as_of(table, given, start)
    start.refuse(np.isnan(end) & (days[start] > day), f"comes after as_of, {shown(given)}")
    if (later := end >= day + 1).any():
        table.doubt(
            f"Column {column.label} has dates after {shown(given)} ({table.grid.which(later)}). "
            f"If the other units ran on until then too, give a later {option(as_of='DATE')}."
        )
    table.note(
        f"Units with no end date were running on {day if start.kind == 'year' else dates.iso(day)}."
    )
    return np.where(np.isnan(end), day, end)


def _as_of(table: Table, given: str | int | datetime.date, start: Column) -> float:
    if start.kind == "year" and str(given)[:4].isdecimal():
        return int(str(given)[:4])
    cell = np.array([str(given)], object)
    orders = [table.options.date_order] if table.options.date_order else dates.orders_for(cell)
    day = float(dates.day_numbers(cell, orders[0])[0])
    if len(orders) > 1 or np.isnan(day) or start.kind == "year":
        raise ValueError(f"as_of is {shown(given)}, but must be a date in the form 2025-06-30")
    return day
