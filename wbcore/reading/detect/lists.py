"""Layouts with several columns of times: lists, an age beside a failure, and a check sheet."""

import numpy as np

from ..convert.status import listed_meanings
from ..load.column import Column
from ..load.spans import span, unit_name
from ..load.table import Table
from ..rules import cells
from ..words import (
    FAILED,
    IDENTIFIERS,
    MODES,
    NOT_A_LIFE,
    RUNNING,
    STRESSES,
    Meaning,
    code,
    counts_units,
    meaning,
    vocabulary,
)
from .codes import with_codes
from .roles import bound_side, choose_counts, has_roles, take
from .status import holds_status

#: The codes of a status go up to this. A column with a larger number holds counts or times.
LARGEST_CODE = 2

_REACHED = vocabulary("test total current now end last present accumulated observation")
_NOT_FAILED = RUNNING | vocabulary(
    "suspend unfailed pass passed good ok removed removal removals withdrawn withdrawals lost "
    "remaining left"
)
_RETURNED = FAILED | vocabulary("return claim reject rejects ttf")
_NEITHER = MODES | STRESSES | vocabulary("stresses id code rate indicator flag status type")


def side(table: Table, column: Column) -> Meaning | None:
    """Whether a column of numbers is about the failed units or the running ones."""
    said = column.said
    if said in ({"f"}, {"s"}) and {"f", "s"} <= {code(name) for name in table.by_name}:
        found = meaning(column.name)
    elif said & _NOT_FAILED or said >= {"censoring", "time"} or (said & FAILED and "not" in said):
        found = None if said >= {"left", "censored"} else "running"
    else:
        found = "failed" if said & _RETURNED else None
    other = said & _NEITHER or bound_side(column) or column.role == "lower"
    return found if found and not other and column.kind == "number" else None


def one_list(table: Table) -> Table | None:
    """All the columns of numbers as one list. Only the user can say that they are one."""
    if table.options.layout != "list":
        return None
    numbers = [c for c in table.free() if c.kind in ("number", "span")]
    lists = [c for c in numbers if not (c.said & IDENTIFIERS and c.numbers_rows)]
    return table.under(columns=table.several("columns") or lists)


def side_by_side(table: Table) -> Table | None:
    """Two lists of times. The rows of one have nothing to do with those of the other."""
    sides = {column: one for column in table.free() if (one := side(table, column))}
    counted = [c for c in sides if c.role != "time" and counts_units(c.name)]
    lists = sorted((c for c in sides if c not in counted), key=sides.__getitem__)
    if has_roles(table) or [sides[column] for column in lists] != ["failed", "running"]:
        return None
    coded = any(c.role != "time" and c.whole and np.nanmax(c.values) <= LARGEST_CODE for c in lists)
    others = [column for column in table.free() if column not in sides and column.role != "count"]
    timed = any(c.kind == "number" and c.role in ("time", "lower", "upper") for c in others)
    shared = lists[0].filled & lists[1].filled
    if coded or timed or (shared.all() and others):  # each unit may have a planned time too
        return None
    counts = table.free("count")
    table = table.under(layout="side-by-side", time=lists[0], running_time=lists[1])
    for option, column in zip(("count", "running_count"), lists, strict=True):
        own = [c for c in counted if sides[c] == sides[column]]
        beside = [c for c in counts if c.index == column.index + 1]
        table = take(table, option, own or beside or ([] if shared.any() else counts))
    return table


def failure_or_age(table: Table) -> Table | None:
    """A time of failure that is empty for the running units, beside the age that each reached."""
    times = [c for c in table.free("time") if c.kind == "number" and not c.said & NOT_A_LIFE]
    failures = [c for c in times if side(table, c) == "failed" and not c.filled.all()]
    ages = [c for c in times if c.said & _REACHED and c.filled.all() and not side(table, c)]
    if has_roles(table) or (len(times), len(failures), len(ages)) != (2, 1, 1):
        return None
    if len({unit_name(c.unit) for c in times} - {""}) > 1 or any(map(holds_status, table.free())):
        return None
    return choose_counts(
        table.under(layout="failure-or-age", time=failures[0], running_time=ages[0])
    )


def check_sheet(table: Table) -> Table | None:
    """Columns that are headed by ages, and hold words such as OK and Fail."""
    readouts = [c for c in table.free() if span(c.name) and any(map(meaning, c.codes))]
    if table.options.layout:
        readouts = table.several("columns") or readouts
    elif has_roles(table, but="count") or len(readouts) < 2:
        return None
    if table.options.ages is None:
        spans = [one for column in readouts if (one := span(column.name)) and not one.mark]
        units = {one.unit for one in spans} - {""}
        ages = [float(one.low) for one in spans if str(one.low).isdecimal() and len(units) <= 1]
        cells.bad_readouts(readouts, np.array(ages), len(readouts))
        table = table.under(ages=ages, unit=table.options.unit or "".join(units))
    labels = list(dict.fromkeys(label for column in readouts for label in column.levels.labels))
    listed = listed_meanings(table.options, labels)
    states = {label: told or meaning(label) for label, told in zip(labels, listed, strict=True)}
    table = with_codes(
        table, {s: kind for s, kind in states.items() if kind in ("failed", "running")}
    )
    return take(table.under(layout="check-sheet", columns=readouts), "count", table.free("count"))
