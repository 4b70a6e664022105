"""Failure times in one column and running times in another, each perhaps with its counts."""

import numpy as np

from ..columns import Column, Table
from ..lives import Lives, header_unit, read_counts
from ..roles import bound_side
from ..words import (
    FAILED,
    MODES,
    RUNNING,
    STRESSES,
    Meaning,
    code,
    counts_units,
    meaning,
    vocabulary,
)

_NOT_FAILED = RUNNING | vocabulary(
    "suspend unfailed pass passed good ok removed removal removals withdrawn withdrawals lost "
    "remaining left"
)


def side(column: Column) -> Meaning | None:
    """Whether a column of numbers is about the failed units or the running ones."""
    other = MODES | STRESSES | vocabulary("stresses id code rate indicator flag status type")
    if (
        column.kind != "number"
        or column.said & other
        or bound_side(column)
        or column.role == "lower"
    ):
        return None
    if {"f", "s"} <= set(map(code, column.grid.names)) and column.said in ({"f"}, {"s"}):
        return meaning(column.name)
    if (
        column.said & _NOT_FAILED
        or column.said >= {"censoring", "time"}
        or (column.said & FAILED and column.said & {"not", "non"})
    ):
        return None if column.said >= {"left", "censored"} else "running"
    return (
        "failed"
        if column.said & (FAILED | {"return", "claim", "reject", "rejects", "ttf"})
        else None
    )


def side_by_side(table: Table) -> Lives | None:
    """Two lists of times. The rows of one have nothing to do with those of the other."""
    if table.used:
        return None
    sided = {c: side(c) for c in table.free() if side(c)}
    counted = [c for c in sided if c.role != "time" and counts_units(c.name)]
    lists = sorted((c for c in sided if c not in counted), key=lambda column: str(sided[column]))
    if [sided[c] for c in lists] != ["failed", "running"]:
        return None
    if any(c.role != "time" and c.whole and np.nanmax(c.values) <= 2 for c in lists):
        return None  # codes of a status
    if any(c.kind == "number" and c not in lists for c in table.free("time", "lower", "upper")):
        return None
    shared = lists[0].filled & lists[1].filled
    others = [c for c in table.free() if c not in sided and c.role != "count"]
    if shared.all() and others:  # each unit has both, as planned and actual times
        return None

    times, counts, rows = [], [], []
    for column, values in zip(lists, table.numbers(lists), strict=True):
        state, there = sided[column], column.filled
        column.refuse(
            there & ~((values >= 0) & (values < np.inf)), "a time must be finite, 0 or more"
        )
        column.refuse((values == 0) & (state == "failed"), "a failure at time 0 leaves no estimate")
        beside = [c for c in table.columns[column.index + 1 :][:1] if c.role == "count"]
        beside = [c for c in counted if sided[c] == state] or beside
        beside = beside or ([] if shared.any() else [c for c in table.present if c.role == "count"])
        table.used[f"{state} times"] = column
        table.take(f"{state} count", [c for c in beside if c not in table.ignored])
        count = table.used.get(f"{state} count")
        if count is not None:
            count.refuse(there & ~count.filled, "the time beside it needs a count")
        if shared.any() and (gaps := ~there & (np.cumsum(there) < there.sum())).any():
            table.doubt(
                f"The list in column {column.label} has a gap ({table.grid.which(gaps)}). If a "
                "time is missing there, fill it in; if not, close the gap."
            )
        times.append(values[there])
        counts.append(read_counts(table, count, blank=0)[there])
        rows.append(np.flatnonzero(there))
    table.note("Failures and running units are listed side by side.")
    high = np.concatenate([times[0], np.full(len(times[1]), np.inf)])
    origin = None if shared.any() else np.concatenate(rows)
    unit = header_unit(lists[0]) or header_unit(lists[1])
    return Lives(np.concatenate(times), high, np.concatenate(counts), origin, unit)
