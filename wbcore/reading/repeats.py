"""Tables whose rows are not lives: readings that drift, and repairs of the same systems."""

import numpy as np
import pandas as pd

from ..core.numerics import Flags, Floats
from .columns import Column, Table
from .lives import Times
from .messages import option
from .words import GROUPS, INDIVIDUALS, MODES, REMARKS, STRESSES, is_plural, meaning

_ROWS = 20_000  # the pattern shows within this many rows, if it is there


def names_individuals(column: Column) -> bool:
    """Whether a header says that its column names single units: "Serial no", but not "Lot no"."""
    grouped = column.said & (GROUPS | STRESSES | MODES | {"test", "run"})
    counting = column.role in ("time", "count") or (is_plural(column.name) and column.whole)
    return bool(column.said & INDIVIDUALS) and not grouped and not counting


def refuse_repeats(table: Table, times: Times) -> None:
    """Refuse a table in which one unit is seen again and again."""
    if times.marked or times.entry is not None or table.options.records:
        return
    ages = times.low[:_ROWS]
    status = [table.used["status"]] if "status" in table.used else []
    count = [table.used["count"]] if "count" in table.used else []
    columns = table.part(slice(_ROWS), [*table.free(), *status])
    free = columns[: len(columns) - len(status)]
    single = np.ones(len(ages), bool) if not count else count[0].values[:_ROWS] <= 1
    readings = [c for c in free if _is_reading(c)]
    has_status = bool(status) or any(
        c.role == "status" or all(map(meaning, c.few(4) or [""])) for c in free
    )
    for column in free:
        if column.said & (STRESSES | MODES | REMARKS) or not column.filled.all():
            continue
        index, labels = column.levels
        named = names_individuals(column)
        if len(labels) == len(ages) or (column.said & GROUPS and not named):
            continue
        if len(labels) >= (3 if named else 5):
            closing = (
                c for c in columns if c is not column and _closes_histories(c, column, ages, single)
            )
            if next(closing, None):
                raise ValueError(
                    f"column {column.label} names the same units again and again, each with its "
                    "events and then the end of its record: these are repairs of the same "
                    "systems, and not separate lives. Keep each unit's first event, or list the "
                    "ages of the replaced parts. If each row is another unit after all, give "
                    f"{option(ignore=column.handle)}"
                )
        crossed = len(labels) > 1 and 2 * max(len(labels), len(np.unique(ages))) <= len(ages)
        crossed = crossed and not pd.DataFrame({"unit": index, "age": ages}).duplicated().any()
        measured = [c for c in readings if c is not column]
        if (
            crossed
            and not count
            and ((named and (measured or has_status)) or (measured and not has_status))
        ):
            raise _not_lives(
                table,
                f"column {column.label} names the same units at several times",
                [column, *measured],
            )
    time = table.used.get("time")
    if time and time.said & {"cumulative", "cum"} and not has_status and (np.diff(ages) > 0).all():
        table.grid.doubts.append(
            f"Column {time.label} may add up the running time of one repaired system. Such times "
            "are not separate lives: list the ages of the replaced parts."
        )
    if not has_status and not count and time:
        for column in readings:
            if _follows_schedule(ages, column):
                what = f"column {column.label} is measured at set times"
                raise _not_lives(table, what, readings)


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
    """Whether one label comes once for each unit, at its greatest age, as "End" does."""
    index, labels = units.levels
    oldest = pd.Series(ages).groupby(index).transform("max").to_numpy() == ages
    for i, label in enumerate(events.few(8)):
        ends = events.levels[0] == i
        once = (np.bincount(index[ends], minlength=len(labels)) == 1).all()
        if (
            once
            and (oldest & single)[ends].all()
            and meaning(label) != "failed"
            and (~ends).sum() > 1
        ):
            return True
    return False


def _follows_schedule(ages: Floats, reading: Column) -> bool:
    """Whether the ages are a timetable, along which a measurement drifts."""
    distinct = np.unique(ages)
    if len(distinct) < 3 or (reading.said & STRESSES and distinct[0] > 0):
        return False
    steps = np.diff(distinct)
    even = len(distinct) > 3 and np.allclose(steps, steps[0]) and not reading.whole
    drift = abs(pd.Series(ages).rank().corr(pd.Series(reading.values).rank()))
    if distinct[0] == 0:
        return bool(even or 3 * len(distinct) <= len(ages) or drift > 0.9)
    return bool(drift > 0.9 if even else 3 * len(distinct) <= len(ages) and drift > 0.5)


def _not_lives(table: Table, what: str, columns: list[Column]) -> ValueError:
    ignore = option(ignore=",".join(str(column.handle) for column in columns))
    return ValueError(
        f"{what}: these are repeated readings, as of degradation, and not lives. Give each unit "
        "one row, with the time at which it crossed your limit of failure, or was last seen "
        f"within it. If each row is the life of another unit after all, give {ignore}"
    )
