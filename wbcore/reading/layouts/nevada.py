"""Warranty returns by period of shipment and of return (a Nevada chart), or by age."""

import re

import numpy as np

from ...core.numerics import Flags, Floats
from ..columns import Column, Table
from ..lives import Lives, read_counts
from ..load import dates
from ..load.cells import is_number
from ..load.spans import unit_name
from ..words import CUMULATIVE, FAILED, START, SUMMARIES, words


def nevada(table: Table) -> Lives | None:
    """A row for each shipment: its size, then its returns in each period, in a staircase.

    A return in a shipment's k-th period is a failure between the ages k - 1 and k.
    """
    if table.used.keys() - {"count"}:
        return None
    periods, places, unit = _periods(table)
    if len(periods) < 2 or not all(c.kind in ("number", "empty") for c in periods):
        return None
    label, shipped = _shipment_columns(table, periods)
    sent = _shipments(label, periods, places) if label else None
    if shipped is None or (sent is None and not all(c.whole or c.kind == "empty" for c in periods)):
        return None
    returns = np.column_stack([read_counts(table, column, blank=0) for column in periods])
    filled = np.column_stack([column.filled for column in periods])
    if _by_age(periods, filled):
        ages = _ages_in_service(filled, places)
    else:
        ages = _ages_by_calendar(returns, filled, places, sent)
    if ages is None:
        return None

    if CUMULATIVE & {word for text in table.grid.prose + table.grid.names for word in words(text)}:
        returns = np.diff(np.maximum.accumulate(returns, 1), axis=1, prepend=0)
        table.note("The returns are cumulative, as the heading says.")
    table.used = ({"shipment": label} if label else {}) | {"shipped": shipped}
    table.used |= {f"returns {i}": column for i, column in enumerate(periods, 1)}
    totals = [c for c in table.free() if c.said & SUMMARIES]
    table.used |= {f"total {i}": column for i, column in enumerate(totals, 1)}
    for j, column in enumerate(periods):
        column.refuse(
            (ages[:, j] < 1) & (returns[:, j] > 0), "that is before the units were shipped"
        )
    early = np.where(ages > 0, ages, np.inf).min(1) > np.diff(places).max()
    (label or shipped).refuse(
        early & (ages > 0).any(1), "the chart lacks the first periods of its returns"
    )
    running = read_counts(table, shipped) - returns.sum(1)
    shipped.refuse(running < 0, "more units than that were returned")
    table.note(
        f"A chart of returns: a return in a shipment's k-th {unit[:-1]} is a failure between the "
        "ages k - 1 and k, and the other units are running at the chart's end."
    )
    rows, where = np.nonzero(returns)
    earlier = np.maximum(np.column_stack([np.zeros(len(ages)), ages[:, :-1]]), 0)
    low = np.concatenate([earlier[rows, where], np.maximum(ages.max(1), 0)])
    high = np.concatenate([ages[rows, where], np.full(len(ages), np.inf)])
    counts = np.concatenate([returns[rows, where], running])
    origin = np.concatenate([rows, np.arange(len(ages))])
    return Lives(low, high, counts, origin, unit, periods=True)[counts > 0]


def _shipment_columns(table: Table, periods: list[Column]) -> tuple[Column | None, Column | None]:
    """The columns that say when each shipment was made, and how many units it had."""
    first = min(column.index for column in periods)
    others = [c for c in table.free() + table.aside if c not in periods and not c.said & FAILED]
    others = [c for c in others if c.index < first or c.said & START]
    sizes = [c for c in others if c.kind == "number" and "return" not in c.said]
    largest = max(sizes, key=lambda c: (c.role != "time", c.index), default=None)
    shipped = table.used.get("count") or largest
    labels = [c for c in others if c is not shipped and (c.varies or len(c.cells) == 1)]
    return max(labels, key=lambda c: bool(_place(c.cells[0], "dmy")), default=None), shipped


def _place(label: object, order: dates.Order) -> tuple[str, float] | None:
    """Where a label lies in time, and on what scale: a date, a month's name, or a count."""
    text = re.sub(r"(?i)\b(returns?|returned|in)\b", "", str(label)).strip(" _")
    if (day := dates.day_number(text, order)) > -np.inf:
        return "date", day
    if month := dates.month_number(text):
        return "month", month
    if found := re.fullmatch(r"(?i)q([1-4])[ -/']*(\d\d|\d{4})|(\d{4})[ -/]?q([1-4])", text):
        return "quarter", 4 * (int(found[2] or found[3]) % 100) + int(found[1] or found[4])
    if found := re.fullmatch(r"(\D*?)[ _]?(\d{1,4})(\D*)", text):
        return f"count {found[1].strip()}{found[3].strip()}".casefold(), int(found[2])
    return None


def _scale(labels: list[object], like: list[object]) -> tuple[str, Floats] | None:
    """Labels as numbers of periods, on the scale that the labels ``like`` set, and its unit."""
    for order in dates.orders_for(np.array([*labels, *like], object))[::-1]:
        found = [_place(label, order) for label in (*like, *labels)]
        kinds = {place[0] if place else "" for place in found}
        if len(kinds) != 1 or "" in kinds:
            return None
        kind, values = kinds.pop(), np.array([place[1] for place in found if place], float)
        step = np.diff(values[: len(like)]).min(initial=np.inf)
        if kind == "date" and 28 <= step <= 31:
            months = values.astype(int).astype("datetime64[D]").astype("datetime64[M]")
            return "months", months.astype(float)[len(like) :]
        if kind == "date" and (step in (7, 14) or step > 80):
            periods = np.round((values - values[0]) / np.diff(values[: len(like)]).mean())
            return "weeks" if step == 7 else "periods", periods[len(like) :]
        if kind != "date":
            unit = {"month": "months", "quarter": "quarters"}.get(kind) or unit_name(kind[6:])
            return unit or "periods", values[len(like) :]
    return None


def _periods(table: Table) -> tuple[list[Column], Floats, str]:
    """The run of columns that are headed by periods, their places in time, and the unit."""
    free = [c for c in table.columns[:1000] if c not in table.ignored + table.aside]
    columns = [c for c in free if _place(c.name, "dmy") or _place(c.name, "mdy")]
    names: list[object] = [c.name for c in columns]
    if len(columns) < 2 or not (found := _scale(names, names)):
        return [], np.empty(0), ""
    unit, places = found
    named = dates.month_number(str(names[0]))
    if (np.diff(places) % 12 == 11).all() if named else (np.diff(places) < 0).all():
        columns, places = columns[::-1], places[::-1]  # the latest period comes first
    if named:
        places = _unwrapped(places)
    if unit == "periods":
        said = [unit_name(word) for name in table.grid.names for word in words(name)]
        unit = next(filter(None, said), unit)
    steps = np.diff(places)
    return (columns if (steps > 0).all() and (steps.max() <= 6 or not named) else []), places, unit


def _unwrapped(months: Floats) -> Floats:
    """Months with no year, counted on through December."""
    return months + 12 * np.cumsum(np.diff(months, prepend=0) < 0)


def _shipments(label: Column, periods: list[Column], places: Floats) -> Floats | None:
    """When each row was shipped, on the scale of the columns, if its label says."""
    if len(label.cells) > 1000 or not (
        found := _scale(list(label.cells), [c.name for c in periods])
    ):
        return None
    sent = found[1]
    if dates.month_number(str(label.cells[0])):
        backwards = len(sent) > 1 and (np.diff(sent) % 12 == 11).all()
        sent = _unwrapped(sent[::-1])[::-1] if backwards else _unwrapped(sent)
        sent -= 12 * np.ceil((sent.min() - places[0]) / 12)
    return sent if abs(sent.min() - places[0]) <= 12 else None


def _by_age(periods: list[Column], filled: Flags) -> bool:
    """Whether the columns are ages: every row starts in the first, and young ones end early."""
    numbered = all(
        is_number(re.sub(r"\D", "", c.name)) and not dates.is_date(c.name) for c in periods
    )
    return numbered and bool(filled[:, 0].all()) and not filled[:, -1].all()


def _ages_in_service(filled: Flags, places: Floats) -> Floats | None:
    """Each shipment's age at the end of each column, up to the last that it has reached."""
    lengths = filled.shape[1] - filled[:, ::-1].argmax(1)
    ages = places + 1 if places[0] == 0 else places
    ordered = (np.diff(lengths) <= 0).all() or (np.diff(lengths) >= 0).all()
    return np.minimum(ages, ages[lengths - 1, None]) if ordered else None


def _ages_by_calendar(
    returns: Floats, filled: Flags, places: Floats, sent: Floats | None
) -> Floats | None:
    """Each shipment's age at the end of each period; None if the cells are in no staircase."""
    if sent is None:  # then there is one shipment in each period
        starts = np.arange(len(returns))
        stairs = np.arange(len(places)) < starts[:, None]
        if not stairs.any() or filled[stairs].any() or (np.diff(places) != 1).any():
            return None
        sent = places[0] - 1 + starts
    ages = places - sent[:, None]
    own, before = ages == 0, ages < 0
    blank_before = before.any() and not filled[before].any()
    if returns[own].any() or (filled[own].any() and blank_before):
        return ages + 1  # returns begin in the period of the shipment itself
    return ages
