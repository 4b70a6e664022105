"""Account for the columns, the rows and the text that the reading left out."""

import re
from dataclasses import replace

import numpy as np

from .columns import Column, Table
from .evidence import REAL
from .lives import Lives
from .load import dates
from .load.cells import NO_VALUE
from .messages import option, shown
from .signs import signs
from .unused import Doubt, Unused, is_name
from .words import REMARKS, RUNNING, is_plural, meaning, words

_FAILURES, _RUNNING = 2_000, 20_000  # a large table is judged by about this many of its rows
_SIZES = [
    set(header.split())
    for header in ("on test", "unit on test", "tested", "unit tested", "sample size", "population")
]


def account(table: Table, lives: Lives) -> list[str]:
    """The warnings about a table. Those with evidence that the fit is wrong come first."""
    columns = [column for column in table.free() if column.varies or _is_telling(column.cells[0])]
    status = table.used.get("status")
    if status and status.names_modes and table.options.mode is None:
        columns.append(status)
    found = [Doubt(text, 0) for text in signs(table, lives)]
    found += [Doubt(text) for text in table.grid.doubts]
    found += _hidden_rows(table) + _unlisted(table, lives) + _constant_sizes(table, lives)
    some = _thinned(lives) if columns else lives
    if some.rows is None:
        found += [_unmatched(c) for c in columns if not is_name(c) and not c.said & REMARKS]
    elif columns:
        part = table.part(some.rows, columns)
        found += filter(None, (Unused(table, column, some, part).doubt() for column in part))
        dated = [column for column in table.free() if column.kind == "date"]
        found += _two_dates(table, some, table.part(some.rows, dated)) if len(dated) > 1 else []
    return [doubt.text for doubt in sorted(found, key=lambda doubt: doubt.pvalue)]


def _is_telling(constant: object) -> bool:
    """Whether a value may matter though every row has it."""
    return constant == NO_VALUE or (
        meaning(constant) == "running" and set(words(constant)) <= RUNNING
    )


def _thinned(lives: Lives) -> Lives:
    """A share of the rows, with the running ones weighted to keep their proportion."""
    step = np.count_nonzero(lives.failed) // _FAILURES + 1
    weight = np.count_nonzero(~lives.failed) // (step * _RUNNING) + 1
    if step * weight == 1:
        return lives
    rng = np.random.default_rng(0)  # even steps could fall in with a cycle of the groups
    keep = rng.random(len(lives.low)) * np.where(lives.failed, step, step * weight) < 1
    return replace(lives, counts=lives.counts * np.where(lives.failed, 1, weight))[keep]


def _unmatched(column: Column) -> Doubt:
    return Doubt(
        f"Column {column.label} was not used: with two lists side by side, a row is not one unit. "
        "If it matters, give each unit a row and a status; if not, give "
        f"{option(ignore=column.handle)}."
    )


def _hidden_rows(table: Table) -> list[Doubt]:
    grid = table.grid
    if not grid.hidden or table.options.hidden:
        return []
    if not (hidden := np.isin(grid.rows, grid.hidden)).any():
        return []
    skip = f"{option(hidden='skip')} to use only the rows that you see"
    for column in table.free():
        index, labels = column.levels
        visible = set(index[~hidden])
        if len(visible) == 1 and not visible & set(index[hidden]):
            where = f"{column.handle}={labels[visible.pop()]}"
            skip += f", as {option(where=where)} does too"
            break
    text = f"The sheet has hidden rows, and they were used ({grid.which(hidden)}). Give {skip}; "
    return [Doubt(f"{text}or {option(hidden='keep')} to use them knowingly.", REAL)]


def _unlisted(table: Table, lives: Lives) -> list[Doubt]:
    """Text around a list of failures that speaks of more units than it has."""
    if not table.grid.prose or table.options.records or not lives.failed.all():
        return []
    for line in table.grid.prose:
        said = " ".join(words(line))
        sizes = re.findall(
            r"\b(\d+) (?:unit|specimen|sample|part|item)\b|\b(?:n|unit|size|on test) (\d+)\b", said
        )
        more = any(int(before or after) > lives.counts.sum() for before, after in sizes)
        if table.options.n is None and (
            more or (set(said.split()) & RUNNING and re.search(r"\d", said))
        ):
            text = (
                f"Only failures are listed, but the file also says {shown(line)}. If other units "
                f"ran on at the last failure, give the total with {option(n='UNITS')}; if they "
                "stopped at other times, give them rows and a status."
            )
            return [Doubt(text)]
    return []


def _constant_sizes(table: Table, lives: Lives) -> list[Doubt]:
    """One number in every row, under a header that speaks of how many units."""
    if table.used.keys() & {"count", "failures"} or table.options.n is not None:
        return []
    found = []
    for column in table.free():
        counting = is_plural(column.name) or column.said in _SIZES or {"per", "row"} <= column.said
        if not counting or column.varies or not column.whole or column.values[0] < 2:
            continue
        size, offers = int(column.values[0]), []
        if (lives.low == lives.high).all() and size > lives.counts.sum():
            offers.append(f"{option(n=size)} if so many were on test until the last failure")
        if size != lives.counts.sum():
            offers.append(f"{option(count=column.handle)} if each row stands for so many units")
            text = f"Column {column.label} holds {size:,} in every row, and was not used. Give "
            found.append(Doubt(f"{text}{'; '.join(offers)}; or {option(ignore=column.handle)}."))
    return found


def _two_dates(table: Table, lives: Lives, columns: list[Column]) -> list[Doubt]:
    """A start and an end date, beside a time that is not in step with the days between them."""
    time = table.used.get("time")
    if time is None or table.options.time is not None:
        return []
    start, end = columns[:2]
    for order in dates.orders_for(np.concatenate([start.cells, end.cells])):
        days = np.abs(dates.day_numbers(end.cells, order) - dates.day_numbers(start.cells, order))
        seen = (days > 0) & (lives.latest > 0)
        if seen.sum() < 2 or np.ptp(np.log(days[seen] / lives.latest[seen])) < 0.1:
            return []
    text = (
        f"The lives were taken from column {time.label}, and not from the dates in {start.label} "
        f"and {end.label}. Give {option(ignore=time.handle)} for ages in days from the dates, or "
        f"{option(time=time.handle)} to confirm the column."
    )
    return [Doubt(text)]
