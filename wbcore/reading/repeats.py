"""Tables whose rows are not lives: readings that drift, and repairs of the same systems."""

import numpy as np
import pandas as pd

from ..core.numerics import Flags, Floats
from .columns import Column, Table
from .lives import Times
from .messages import option
from .words import (
    END,
    GROUPS,
    INDIVIDUALS,
    MODES,
    REMARKS,
    STRESSES,
    is_plural,
    meaning,
    words,
)

_ROWS = 20_000  # the pattern shows within this many rows, if it is there


def names_individuals(column: Column) -> bool:
    """Whether a header says that its column names single units: "Serial no", but not "Lot no"."""
    grouped = column.said & (GROUPS | STRESSES | MODES | {"test", "run"})
    counting = column.role in ("time", "count") or (is_plural(column.name) and column.whole)
    if column.said in ({"no"}, {"nr"}) and column.whole:  # which unit, or how many
        return bool((np.diff(column.values) >= 0).all()) and len(set(column.head)) > 2
    return bool(column.said & INDIVIDUALS) and not grouped and not counting


def refuse_repeats(table: Table, times: Times) -> None:
    """Refuse a table in which one unit is seen again and again."""
    if times.marked or times.entry is not None or table.options.records:
        return
    ages, used = times.low[:_ROWS], table.used
    free = table.part(slice(_ROWS), table.free())
    status = table.part(slice(_ROWS), [used["status"]] if "status" in used else [])
    single = used["count"].values[:_ROWS] <= 1 if "count" in used else np.ones(len(ages), bool)
    repeated = [c for c in free if not c.said & (STRESSES | MODES | REMARKS) and c.filled.all()]
    repeated = [c for c in repeated if 1 < len(c.levels[1]) < len(ages)]
    for column in repeated:
        if any(
            _closes_histories(c, column, ages, single) for c in free + status if c is not column
        ):
            raise ValueError(
                f"column {column.label} names the same units again and again, each with its "
                "events and then the end of its record: these are repairs of the same systems, "
                "and not separate lives. Keep each unit's first event, or list the ages of the "
                "replaced parts. If each row is another unit after all, give "
                f"{option(ignore=column.handle)}"
            )
    if "count" not in used:
        has_status = any(c.role == "status" or all(map(meaning, c.few(4) or [""])) for c in free)
        readings = [c for c in free if _is_reading(c)]
        _refuse_readings(ages, repeated, readings, has_status=has_status or bool(status))
        if not has_status and not status and "time" in used:
            _mind_timetable(table, ages, readings)


def _refuse_readings(
    ages: Floats, repeated: list[Column], readings: list[Column], *, has_status: bool
) -> None:
    """Refuse units that are each seen at the same few times."""
    for column in repeated:
        (index, labels), named = column.levels, names_individuals(column)
        if column.said & GROUPS or 2 * max(len(labels), len(np.unique(ages))) > len(ages):
            continue
        measured = [c for c in readings if c is not column]
        telling = (measured or has_status) if named else (measured and not has_status)
        if telling and not pd.DataFrame({"unit": index, "age": ages}).duplicated().any():
            what = f"column {column.label} names the same units at several times"
            raise _not_lives(what, [column, *measured])


def _mind_timetable(table: Table, ages: Floats, readings: list[Column]) -> None:
    """With no status, look for ages that are a timetable, along which a measurement drifts."""
    time, distinct = table.used["time"], np.unique(ages)
    if len(distinct) < 3:
        return
    even = len(distinct) > 3 and np.allclose(np.diff(distinct), distinct[1] - distinct[0])
    shared = 3 * len(distinct) <= len(ages)
    for column in readings:
        drift = abs(pd.Series(ages).rank().corr(pd.Series(column.values).rank()))
        steady = drift > 0.9 and even and not column.whole and not column.said & STRESSES
        from_new = distinct[0] == 0 and (even or shared or drift > 0.9)
        if steady or from_new or (shared and drift > 0.5 and not column.whole):
            raise _not_lives(f"column {column.label} is measured at set times", readings)
        if shared:
            table.doubt(
                f"Column {time.label} has only {len(distinct)} values, beside measurements in "
                f"{column.label}. If those are readings of degradation at set times, the rows are "
                f"not lives, and the fit is wrong. If not, give {option(ignore=column.handle)}."
            )


def _is_reading(column: Column) -> bool:
    """Whether a column is of measurements: numbers, mostly different, that name nothing."""
    if column.kind != "number" or column.role or column.said & REMARKS:
        return False
    values = column.values[np.isfinite(column.values)]
    distinct = np.unique(values)
    if column.whole and (
        names_individuals(column)
        or ((np.diff(distinct) == 1).all() and len(distinct) == len(values))
    ):
        return False
    return len(distinct) > 3 and (
        2 * len(distinct) > len(values) or (not column.whole and len(distinct) > 12)
    )


def _closes_histories(events: Column, units: Column, ages: Floats, single: Flags) -> bool:
    """Whether one label comes at each unit's greatest age, as "End" does, and nowhere else."""
    (index, names), labels = units.levels, events.few(8)
    oldest = (
        pd.Series(ages).groupby(index).transform("max").to_numpy() == ages if labels else single
    )
    for i, label in enumerate(labels):
        ends = events.levels[0] == i
        if meaning(label) == "failed" or (~ends).sum() < 2 or not single[ends].all():
            continue
        if not (np.bincount(index[ends & oldest], minlength=len(names)) == 1).all():
            continue
        if (
            set(words(label)) & END
            and not meaning(label)
            and (names_individuals(units) or not units.said & GROUPS or len(names) > 4)
        ):
            return True  # there may be several spells of observation
        many = len(names) >= (3 if names_individuals(units) else 5)
        if many and oldest[ends].all() and not units.said & GROUPS:
            return True
    return False


def _not_lives(what: str, columns: list[Column]) -> ValueError:
    ignore = option(ignore=",".join(str(column.handle) for column in columns))
    return ValueError(
        f"{what}: these are repeated readings, as of degradation, and not lives. Give each unit "
        "one row, with the time at which it crossed your limit of failure, or was last seen "
        f"within it. If each row is the life of another unit after all, give {ignore}"
    )
