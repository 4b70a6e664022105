"""A chart of returns: which columns are periods, and where they and the shipments lie in time."""

import re

import numpy as np

from ...core.numerics import Flags, Floats
from ..convert.returns import last_filled
from ..load import dates
from ..load.column import Column
from ..load.spans import unit_name
from ..load.table import Table
from ..words import CUMULATIVE, FAILED, START, SUMMARIES, words
from .roles import has_roles

MONTHS_IN_A_YEAR, QUARTERS_IN_A_YEAR = 12, 4
_DAYS_IN_A_MONTH, _DAYS_IN_A_WEEK = range(28, 32), 7


def returns(table: Table) -> Table | None:
    """A row for each shipment: its size, then its returns in each period, in a staircase."""
    if has_roles(table, but="count") or table.options.ages is not None:
        return None
    periods, places, unit = _periods(table)
    if len(periods) < 2 or not all(column.kind in ("number", "empty") for column in periods):
        return None
    label, shipped = _shipment_columns(table, periods)
    sent = _shipments(label, periods, places) if label else None
    if shipped is None or (sent is None and not all(c.whole or c.kind == "empty" for c in periods)):
        return None
    if (timing := _timing(table, periods, places, sent)) is None:
        return None
    said = {word for text in (*table.prose, *table.by_name) for word in words(text)}
    table = table.under(count=None, shipped=shipped, columns=periods, **timing)
    cumulative = table.options.cumulative or (periods if said & CUMULATIVE else None)
    table = table.under(unit=table.options.unit or unit, cumulative=cumulative)
    return table.ignoring([c for c in table.free() if c is label or c.said & SUMMARIES])


def _shipment_columns(table: Table, periods: list[Column]) -> tuple[Column | None, Column | None]:
    """The columns that say when each shipment was made, and how many units it had."""
    first, taken = min(column.index for column in periods), set(periods)
    others = [c for c in table.free() + table.conditions if not (c in taken or c.said & FAILED)]
    others = [c for c in others if c.index < first or c.said & START]
    sizes = [c for c in others if c.kind == "number" and "return" not in c.said]
    last = max(sizes, key=lambda column: (column.role != "time", column.index), default=None)
    shipped = table.column("shipped") or table.column("count") or last
    labels = [c for c in others if c is not shipped and (c.varies or len(c.cells) == 1)]
    return max(labels, key=lambda c: bool(_place(c.cells[0], "dmy")), default=None), shipped


def _place(label: object, order: dates.Order) -> tuple[str, float] | None:
    """Where a label lies in time, and on what scale: a date, a month's name, or a count."""
    text = re.sub(r"(?i)\b(returns?|returned|in)\b", "", str(label)).strip(" _")
    if (day := dates.day_number(text, order)) > -np.inf:
        return "date", day
    if month := dates.month_number(text):
        return "months", month
    if found := re.fullmatch(r"(?i)q([1-4])[ -/']*(?:\d\d)?(\d\d)|\d\d(\d\d)[ -/]?q([1-4])", text):
        year, quarter = int(found[2] or found[3]), int(found[1] or found[4])
        return "quarters", QUARTERS_IN_A_YEAR * year + quarter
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
        if kind.startswith("count "):
            return unit_name(kind.removeprefix("count ")) or "periods", values[len(like) :]
        if kind != "date":
            return kind, values[len(like) :]
        if periods := _days_as_periods(values[len(like) :], values[: len(like)]):
            return periods
    return None


def _days_as_periods(days: Floats, like: Floats) -> tuple[str, Floats] | None:
    """Days as numbers of months, of weeks, or of other periods that are not mere days."""
    step = np.diff(like).min()
    if step in _DAYS_IN_A_MONTH:
        months = days.astype(int).astype("datetime64[D]").astype("datetime64[M]")
        return "months", months.astype(float)
    if step > _DAYS_IN_A_MONTH[-1] or (step > 0 and step % _DAYS_IN_A_WEEK == 0):
        periods = np.round((days - like[0]) / np.diff(like).mean())
        return "weeks" if step == _DAYS_IN_A_WEEK else "periods", periods
    return None


def _periods(table: Table) -> tuple[list[Column], Floats, str]:
    """The run of columns that are headed by periods, their places in time, and the unit."""
    free = table.several("columns") or [c for c in table.columns if c not in table.roles]
    columns = [c for c in free if _place(c.name, "dmy") or _place(c.name, "mdy")]
    names: list[object] = [column.name for column in columns]
    if len(columns) < 2 or not (found := _scale(names, names)):
        return [], np.empty(0), ""
    unit, places = found
    by_name = dates.month_number(str(names[0]))
    if _run_backwards(places) if by_name else (np.diff(places) < 0).all():
        columns, places = columns[::-1], places[::-1]  # the latest period comes first
    places = _unwrapped(places) if by_name else places
    if unit == "periods":
        said = (unit_name(word) for name in table.by_name for word in words(name))
        unit = next(filter(None, said), unit)
    # Of two names of months, the second follows the first only if it is nearer that way round.
    forwards = not by_name or 2 * np.diff(places).max() <= MONTHS_IN_A_YEAR
    return (columns if (np.diff(places) > 0).all() and forwards else []), places, unit


def _run_backwards(months: Floats) -> bool:
    return len(months) > 1 and bool((-np.diff(months) % MONTHS_IN_A_YEAR == 1).all())


def _unwrapped(months: Floats) -> Floats:
    """Months with no year, counted on through December."""
    return months + MONTHS_IN_A_YEAR * np.cumsum(np.diff(months, prepend=0) < 0)


def _shipments(label: Column, periods: list[Column], places: Floats) -> Floats | None:
    """When each row was shipped, on the scale of the columns, if its label says."""
    names: list[object] = [column.name for column in periods]
    if not _scale([label.cells[0]], names) or not (found := _scale(list(label.cells), names)):
        return None
    sent = found[1]
    if dates.month_number(str(label.cells[0])):
        sent = _unwrapped(sent[::-1])[::-1] if _run_backwards(sent) else _unwrapped(sent)
        sent -= MONTHS_IN_A_YEAR * np.ceil((sent.min() - places[0]) / MONTHS_IN_A_YEAR)
    return sent if abs(sent.min() - places[0]) <= MONTHS_IN_A_YEAR else None


def _timing(
    table: Table, periods: list[Column], places: Floats, sent: Floats | None
) -> dict[str, object] | None:
    """The options ``layout``, ``ages`` and ``delays``; None if the cells are in no staircase."""
    filled = np.column_stack([column.filled for column in periods])
    stated = table.options.layout
    if stated == "returns-by-age" or (not stated and _are_ages(periods, filled)):
        steps = np.diff(last_filled(periods))
        ages = places + 1 if places[0] == 0 else places
        ordered = stated or (steps <= 0).all() or (steps >= 0).all()
        return {"layout": "returns-by-age", "ages": ages.tolist()} if ordered else None
    if sent is None:  # then there is one shipment in each period
        starts = np.arange(len(filled))
        stairs = np.arange(len(places)) < starts[:, None]
        if not stairs.any() or filled[stairs].any() or (np.diff(places) != 1).any():
            return None
        sent = places[0] - 1 + starts
    own, before = places == sent[:, None], places < sent[:, None]
    returned = np.column_stack([column.values > 0 for column in periods])
    # Returns may begin in the period of the shipment itself.
    at_once = returned[own].any() or (
        filled[own].any() and before.any() and not filled[before].any()
    )
    ages, delays = places - sent.min() + int(at_once), sent - sent.min()
    return {"layout": "returns", "ages": ages.tolist(), "delays": delays.tolist()}


def _are_ages(periods: list[Column], filled: Flags) -> bool:
    """Whether the columns are ages: every row starts in the first, and young ones end early."""
    numbered = all(re.search(r"\d", c.name) and not dates.is_date(c.name) for c in periods)
    return numbered and bool(filled[:, 0].all()) and not filled[:, -1].all()
