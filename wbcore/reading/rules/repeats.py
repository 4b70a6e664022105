"""Refusals of tables whose rows are not lives: repairs of the same systems, and readings."""

import numpy as np
import pandas as pd

from ...core.notes import Note
from ...core.numerics import Flags, Floats
from ..load.cells import FEWEST_FOR_A_PATTERN, RECURRING, most
from ..load.column import Column
from ..options import MOST_GROUPS
from ..words import END, GROUPS, INDIVIDUALS, MODES, REMARKS, STRESSES, is_plural, meaning, words
from .rule import option, refusal, say

#: Under a header that does not speak of units, so many labels must each end their record alike.
FEWEST_UNNAMED_SYSTEMS = 5
#: Ages are a timetable if each of them is shared by this many rows.
ROWS_PER_SET_TIME = 3
#: The rank correlation with age from which a measurement drifts steadily, or drifts at all.
STEADY_DRIFT, CLEAR_DRIFT = 0.9, 0.5

_WEAR = "Laser,Hours,Drift / A,100,0.5 / A,200,1.1 / B,100,0.7 / B,200,1.6"


def names_individuals(column: Column) -> bool:
    """Whether a header says that its column names single units: "Serial no", but not "Lot no"."""
    grouped = column.said & (GROUPS | STRESSES | MODES | {"test", "run"})
    counting = column.role in ("time", "count") or (is_plural(column.name) and column.whole)
    if column.said in ({"no"}, {"nr"}) and column.whole:  # which unit, or how many
        rising = bool((np.diff(column.values) >= 0).all())
        return rising and len(set(column.head)) >= FEWEST_FOR_A_PATTERN
    return bool(column.said & INDIVIDUALS) and not grouped and not counting


def is_reading(column: Column) -> bool:
    """Whether a column is of measurements: numbers, mostly different, that name nothing."""
    if column.kind != "number" or column.role or column.said & REMARKS:
        return False
    values = pd.Index(column.values).dropna()
    if column.whole and (names_individuals(column) or column.numbers_rows):
        return False
    varied = most(~values.duplicated()) or (not column.whole and values.nunique() > MOST_GROUPS)
    return varied and values.nunique() > FEWEST_FOR_A_PATTERN


def is_timetable(ages: Floats) -> bool:
    """Whether the rows share a few set times."""
    return FEWEST_FOR_A_PATTERN <= len(np.unique(ages)) <= len(ages) / ROWS_PER_SET_TIME


@refusal(
    "Truck,km,State / A,98,F / A,667,S / B,326,F / B,670,S / C,50,S",
    "Truck,km,State / A,98,F / A,98,S / B,326,F / B,326,S / C,50,F / C,50,S",
)
def repairs(units: Column, events: Column, ages: Floats, single: Flags) -> Note | None:
    """If one label closes each system's record, the rows before it are its repairs.

    In a sudden-death test, all the rows of one rig have one time, and are separate lives.
    """
    index, names = units.levels
    oldest = pd.Series(ages).groupby(index).transform("max").to_numpy() == ages
    plausible = names_individuals(units) or not units.said & GROUPS
    many = len(names) >= (
        FEWEST_FOR_A_PATTERN if names_individuals(units) else FEWEST_UNNAMED_SYSTEMS
    )
    for i, label in enumerate(events.codes if not oldest.all() else []):
        ends = events.levels.of_row == i
        once_each = (np.bincount(index[ends & oldest], minlength=len(names)) == 1).all()
        if (
            not once_each
            or meaning(label) == "failed"
            or (~ends).sum() < 2
            or not single[ends].all()
        ):
            continue
        # Under "End", a system may have several spells of observation.
        says_end = set(words(label)) & END and not meaning(label)
        if (plausible or many) if says_end else (plausible and many and oldest[ends].all()):
            template = (
                "column {column} names the same units again and again, each with its events and "
                "then the end of its record: these are repairs of the same systems, and not "
                "separate lives. Keep each unit's first event, or list the ages of the replaced "
                "parts. If each row is another unit after all, give {cure}"
            )
            return say(template, column=units, cure=option(ignore=units))
    return None


@refusal(_WEAR, _WEAR.replace("B,100", "B,130"))
def repeated_readings(
    units: Column, readings: list[Column], ages: Floats, *, has_status: bool
) -> Note | None:
    """Units that are each seen at the same few times are being measured, and have not failed."""
    index, labels = units.levels
    if units.said & GROUPS or RECURRING * max(len(labels), len(np.unique(ages))) > len(ages):
        return None
    if pd.DataFrame({"unit": index, "age": ages}).duplicated().any():
        return None
    measured = [column for column in readings if column is not units]
    if (measured or has_status) if names_individuals(units) else (measured and not has_status):
        return _not_lives(units, "names the same units at several times", [units, *measured])
    return None


@refusal(
    "Hours,Lumen / 100,98.5 / 200,97.1 / 300,96.4 / 400,94.2",
    "Hours,Lumen / 112,98.5 / 230,97.1 / 305,96.4 / 471,94.2",
)
def drifting_readings(column: Column, readings: list[Column], ages: Floats) -> Note | None:
    """With no status, a measurement that drifts along a timetable is degradation."""
    times = np.unique(ages)
    if len(times) < FEWEST_FOR_A_PATTERN:
        return None
    even = len(times) > FEWEST_FOR_A_PATTERN and np.allclose(np.diff(times), times[1] - times[0])
    drift = abs(pd.Series(ages).rank().corr(pd.Series(column.values).rank()))
    steady = drift > STEADY_DRIFT and even and not column.said & STRESSES
    on_timetable = drift > CLEAR_DRIFT and is_timetable(ages)
    from_new = times[0] == 0 and (even or is_timetable(ages) or drift > STEADY_DRIFT)
    if from_new or ((steady or on_timetable) and not column.whole):
        return _not_lives(column, "is measured at set times", readings)
    return None


def _not_lives(column: Column, sign: str, columns: list[Column]) -> Note:
    template = (
        "column {column} {sign}: these are repeated readings, as of degradation, and not lives. "
        "Give each unit one row, with the time at which it crossed your limit of failure, or was "
        "last seen within it. If each row is the life of another unit after all, give {cure}"
    )
    cure = option(ignore=",".join(str(one.handle) for one in columns))
    return say(template, column=column, sign=sign, cure=cure)
