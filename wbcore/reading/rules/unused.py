"""Doubts about a column that was not used. Each is tried in turn, and the first to speak is told.

The column that a rule is shown has a cell for each of the lives.
"""

import re

import numpy as np
import pandas as pd

from ...core.notes import Note, shown
from ...core.numerics import Floats
from ..load.cells import FEWEST_FOR_A_PATTERN, NO_VALUE, RECURRING, most
from ..load.column import FEWEST_SHUFFLED_NUMBERS, SMALL_COUNT, Column
from ..load.spans import unit_name
from ..options import MOST_GROUPS
from ..words import (
    GROUPS,
    NOT_A_LIFE,
    REFERENCES,
    REMARKS,
    RUNNING,
    START,
    STRESSES,
    SUSPECT,
    UNSURE,
    WEIGHT,
    code,
    is_plural,
    meaning,
    words,
)
from .case import Case
from .repeats import names_individuals
from .rule import CODE, doubt, either, given, offer, option, say

#: A status has at most this many codes, and so do the rigs or machines of a small test.
FEW_CODES = 4
#: Labels name groups if they have this many units each, on average. Remarks are each made once.
UNITS_PER_LABEL = 1.5
#: Serial numbers fill at least this share of the range from their least to their greatest.
DENSITY_OF_SERIALS = 0.2
#: An entry age or a bound is of the size of the life: within this factor of it, in the median.
LIKE_SIZE = 20
#: An upper bound lies nearer still to its lower one.
NEAR_ABOVE = 5
#: Two columns whose ratio varies by less than this share are the same ages in two units.
SAME_AGES = 0.02

_STATES = "Hours,State,{} / 5,F,{} / 7,F,{} / 9,S,{}"
_TWO_TIMES = "Dauer,Cycles / 5.5,90 / 700,40"
_SIZES = ("on test", "unit on test", "tested", "unit tested", "sample size", "population")


def is_name(column: Column) -> bool:
    """Whether a column only names the rows: no two alike, and numbered as serials are."""
    if column.said & (WEIGHT | STRESSES) or column.role == "time" or not column.all_differ:
        return False
    if names_individuals(column) or column.said & REFERENCES:
        return column.kind == "text" or column.whole
    if not column.whole or not column.filled.all():
        return False
    size, values = len(column.cells), column.values
    dense = size >= max(DENSITY_OF_SERIALS * np.ptp(values), FEWEST_SHUFFLED_NUMBERS)
    may_count = max(values.min(), size) < SMALL_COUNT  # a few counts may well all differ
    unnamed_first = not column.name and column.index == 0
    return bool((dense and not may_count) or column.numbers_rows or unnamed_first)


def has_fixed_width(column: Column) -> bool:
    """Whether numbers all differ, and have the same four digits or more, as serial numbers do."""
    shapes = {re.sub(r"\d", "0", str(cell).removesuffix(".0")) for cell in column.head}
    return len(shapes) == 1 and bool(re.fullmatch("0000+", shapes.pop())) and column.all_differ


def names_groups(case: Case, column: Column) -> bool:
    """Whether a column has a few values, each for several units."""
    headed = column.said & (GROUPS | STRESSES)
    rows_are_groups = case.recipe.failures or (headed and case.lives.counts.max() > 1)
    if case.per_row(column).all_differ and not rows_are_groups:
        return False
    labels, rows = len(set(column.cells[column.filled])), int(column.filled.sum())
    units = case.lives.counts[column.filled].sum()
    if column.kind == "number" and not headed:
        return labels <= MOST_GROUPS and RECURRING * labels <= max(rows + 1, units / RECURRING)
    few = column.kind != "number" or labels <= MOST_GROUPS
    return few and bool(UNITS_PER_LABEL * labels <= units)


def is_harmless(case: Case, column: Column) -> bool:
    """Whether a column names the rows, or says again what the status or the conditions say."""
    if is_name(case.per_row(column)) or _numbers_each_group(case, column):
        return True
    if not column.codes:
        return False
    index, failed = column.levels.of_row, case.lives.failed
    coded = column.kind != "number" or np.isin(column.values, (0, 1)).all()
    apart = len(set(index[failed])) == 1 and not np.isin(index[~failed], index[failed]).any()
    if coded and apart and not failed.all() and not column.said & GROUPS:
        return True
    return _are_sudden_death_rigs(case, column) or _repeats_a_condition(case, column)


def _numbers_each_group(case: Case, column: Column) -> bool:
    """Whether a column names the units, and its numbering starts again in each group."""
    if not names_individuals(column):
        return False
    names = case.per_row(column)
    for other in (c for c in case.table.columns if c.said & (GROUPS | STRESSES)):
        within = pd.DataFrame({"name": names.cells, "in": case.per_row(case.per_life(other)).cells})
        if not within[names.filled].duplicated().any():
            return True
    return False


def _are_sudden_death_rigs(case: Case, column: Column) -> bool:
    """Whether each label's units all stop together, and mostly at the failure of one of them."""
    lives, index = case.lives, column.levels.of_row
    failed, units = (np.bincount(index, lives.counts * which) for which in (lives.failed, 1))
    one_time = pd.Series(lives.low).groupby(index).nunique().max() == 1
    return bool(one_time and failed.max() == 1 and most((failed == 1) & (units > 1)))


def _repeats_a_condition(case: Case, column: Column) -> bool:
    if case.recipe.mode is not None or not case.sample.columns:
        return False
    settings = pd.DataFrame(dict(enumerate(case.sample.columns.values())))
    return len(settings.drop_duplicates()) == len(
        settings.assign(own=column.cells).drop_duplicates()
    )


def _unused(column: Column, template: str, offers: list[Note], **facts: object) -> Note:
    ignore = offer("to do without it knowingly", ignore=column)
    return say(template + " Give {offers}.", column=column, offers=either(*offers, ignore), **facts)


def _as_status(column: Column, codes: str, when: str) -> Note:
    return offer(when, status=column, failed=codes)


@doubt("(a sheet with an unused column of bare formulas)", "(a whole workbook)")
def uncomputed_column(case: Case, column: Column) -> Note | None:
    """A column of formulas with no stored value cannot be judged, and may be the status."""
    template = "Column {column} has formulas with no stored value, and was not used. To use it, "
    template += "open the workbook in a spreadsheet program and save it again."
    return _unused(column, template, []) if NO_VALUE in column.cells else None


@doubt("Failures,Suspensions,Lot / 5,6,A / 7,,A / 9,,B", "Failures,Suspensions / 5,6 / 7, / 9,")
def unmatched_column(case: Case, column: Column) -> Note | None:
    """Beside two lists, a row is not one unit, so a label belongs to neither list."""
    if case.lives.paired or not column.varies or column.said & REMARKS:
        return None
    template = "Column {column} was not used: with lists side by side, a row is not one unit. If "
    note = _unused(column, template + "it matters, give each unit a row and a status.", [])
    return None if is_name(case.per_row(column)) else note


@doubt("Hours,On test / 100,20 / 200,20", "Hours,On test / 100,2 / 200,2", unless="n")
def constant_size(case: Case, column: Column) -> Note | None:
    """One number in every row, under a header that speaks of units, may be the size of the test."""
    sized = any(column.said == set(header.split()) for header in _SIZES)
    counting = is_plural(column.name) or sized or {"per", "row"} <= column.said
    if (
        not counting
        or case.recipe.count
        or case.recipe.failures
        or column.varies
        or not column.whole
    ):
        return None
    size, offers = int(column.values[0]), []
    if size in (0, 1, case.sample.units):
        return None
    if case.sample.design == "complete" and size > case.sample.units:
        offers.append(offer("if so many were on test until the last failure", n=size))
    offers.append(offer("if each row stands for so many units", count=column))
    template = "Column {column} holds {size:,} in every row, and was not used."
    return _unused(column, template, offers, size=size)


def _modes_in(case: Case, column: Column) -> Note | None:
    """The sentence that lists a column's failure modes, if it holds several."""
    index, labels = column.levels
    tally = np.bincount(index, case.lives.counts * case.lives.failed, len(labels))
    modes = [i for i in np.argsort(-tally, kind="stable") if tally[i]]
    if not 1 < len(modes) <= max(tally.sum() / RECURRING, FEW_CODES * column.names_modes):
        return None
    template = (
        "Column {column} holds {number} failure modes: {labels}. They were pooled, though modes "
        "with different shapes do not add up to one Weibull."
    )
    return say(
        template, column=column, number=len(modes), labels=shown(*(labels[i] for i in modes))
    )


@doubt(_STATES.format("Cause", "seal", "shaft", ""), _STATES.format("Cause", "seal", "seal", ""))
def pooled_modes(case: Case, column: Column) -> Note | None:
    """A column is of modes if its header says so, or if only the failed units have its labels."""
    if not column.names_modes:
        others = {code(cell) for cell in pd.unique(column.cells[~case.lives.failed])}
        only_failures = len(others) == 1 and column.codes and not all(map(meaning, column.codes))
        if not only_failures or not (others <= {"", "0"} or meaning(*others) == "running"):
            return None
        if others & set(map(code, pd.unique(column.cells[case.lives.failed]))):
            return None
    if (modes := _modes_in(case, column)) is None or case.recipe.mode is not None:
        return None
    offers = [offer("to fit each mode, and their sum", mode=column)]
    if case.table.conditions:
        offers = [_as_status(column, CODE, "for one mode alone")]
    elif case.all_taken_as_failures:
        offers.append(_as_status(column, CODE, "if only some of these are failures"))
    return _unused(column, "{modes}", offers, modes=modes)


@doubt(
    "Hours,Cause / 5,seal / 7,shaft / 9,running",
    given("Hours,Cause / 5,seal / 7,shaft / 9,running", mode="Cause"),
    unless="failed",
)
def modes_in_status(case: Case) -> Note | None:
    """The status itself may hold several modes of failure."""
    status = case.table.column("status")
    if status is None or not status.names_modes or case.recipe.mode is not None:
        return None
    cure = offer("to fit each mode, and their sum", mode=status)
    if case.table.conditions:
        cure = offer("for one mode alone", failed=CODE)
    modes = _modes_in(case, case.per_life(status))
    return modes and say("{modes} Give {cure}.", modes=modes, cure=cure)


@doubt("Serial,Hours / a1,5 / b2,7 / c3,9 / b2,15", "Serial,Hours / a1,5 / b2,7 / c3,9 / d4,15")
def repeated_names(case: Case, column: Column) -> Note | None:
    """A unit that is named twice was repaired or read again, unless each group numbers its own."""
    if not names_individuals(column) or case.recipe.layout not in ("lives", "dates"):
        return None
    names = case.per_row(column)
    if names.all_differ or not names.varies or is_harmless(case, column):
        return None
    index, labels = names.levels
    numbered = any(map(str.isdigit, labels[0]))
    if len(labels) <= (min(FEW_CODES, len(index) / FEW_CODES) if numbered else FEW_CODES):
        return None  # so few may be rigs, or designs
    template = (
        "Column {column} names some units more than once, such as {name}, but each row was taken "
        "as a separate life. If these are repairs or readings of the same units, the fit is wrong: "
        "keep one row for each life. If they are separate lives, give {cure}."
    )
    name = shown(labels[np.bincount(index[names.filled]).argmax()])
    return say(template, column=column, name=name, cure=option(ignore=column))


@doubt(_STATES.format("Weight", 0.5, 1.5, 2), _STATES.format("Weight (kg)", 0.5, 1.5, 2))
def fractional_weights(case: Case, column: Column) -> Note | None:
    """Limits rest on how many units were seen, so rows cannot be weighted."""
    weighs = column.said & WEIGHT and column.kind == "number" and not column.unit
    template = "Column {column} was not used. If it weights the rows, the fit is wrong: fractional "
    template += "weights cannot be used, as limits rest on how many units were seen."
    return _unused(column, template, []) if weighs and column.varies and not column.whole else None


@doubt(_STATES.format("Kpl", 2, 1, 30), _STATES.format("Volts", 20, 10, 30))
def unused_numbers(case: Case, column: Column) -> Note | None:
    """Under a header that is not known here, numbers may be counts, entry ages or bounds."""
    if column.kind != "number" or not column.varies or case.recipe.failures is not None:
        return None
    if _is_about_something_else(case, column) or is_harmless(case, column):
        return None
    offers = _as_an_age(case, column)
    counting = column.whole and column.filled.all() and not has_fixed_width(case.per_row(column))
    if counting and case.recipe.count is None and column.role != "time":
        offers.insert(0, offer("if it is the number of units in each row", count=column))
    template = "Column {column} holds numbers that were not used."
    return _unused(column, template, offers) if offers else None


def _is_about_something_else(case: Case, column: Column) -> bool:
    grouping = frozenset() if "size" in column.said else GROUPS  # a fleet's size is a count
    if column.said & (STRESSES | NOT_A_LIFE | REMARKS | grouping):
        return True
    units = {unit_name(column.unit), unit_name(case.recipe.unit or "")} - {""}
    entered = column.role == "entry?" and case.recipe.entry is not None
    physical = column.unit and column.role != "time"
    return bool(physical or entered or len(units) > 1 or has_same_ages(case, column))


def _ratios(case: Case, column: Column) -> Floats:
    """A column's numbers over the ages, where both are above 0."""
    values, ages = column.values, case.lives.latest
    seen = np.isfinite(values) & (values > 0) & (ages > 0)
    return values[seen] / ages[seen]


def has_same_ages(case: Case, column: Column) -> bool:
    """Whether a column gives the same ages in another unit."""
    if not column.unit or column.said & START:
        return False
    ratios = _ratios(case, column)
    return len(ratios) >= FEWEST_FOR_A_PATTERN and bool(np.ptp(np.log(ratios)) < SAME_AGES)


def _as_an_age(case: Case, column: Column) -> list[Note]:
    """The offers of a column as an entry age or a bound, as far as its values allow them."""
    ratios, time, offers = _ratios(case, column), case.time, []
    if case.recipe.layout != "lives" or not len(ratios) or (column.values < 0).any():
        return []
    named_as_a_time = column.role in ("time", "lower", "upper") or column.said & START
    earlier = ratios.max() <= 1 and (named_as_a_time or np.median(ratios) > 1 / LIKE_SIZE)
    later = ratios.min() >= 1 and (named_as_a_time or np.median(ratios) < NEAR_ABOVE)
    if earlier and case.recipe.entry is None and column.filled.all():
        when = "if it is the age at which a unit came under observation"
        offers.append(offer(when, **({"time": time} if time else {}), entry=column))
    if earlier and time:
        when = "if it is the age at which a unit was last seen working"
        offers.append(offer(when, lower=column, upper=time))
    if later and time:
        offers.append(offer("if each failure lies between the two", lower=time, upper=column))
    return offers


@doubt(_TWO_TIMES, given(_TWO_TIMES, time=2), unless="time")
def another_time(case: Case, column: Column) -> Note | None:
    """Another column that is headed as a time may be the life."""
    if column.role != "time" or column.kind not in ("number", "span") or not column.varies:
        return None
    clock = all(re.fullmatch(r"[012]?\d:\d\d(:\d\d)?", str(cell)) for cell in column.head)
    trait = column.said == {"age"} and case.time is not None
    if clock or trait or column.said & NOT_A_LIFE or has_same_ages(case, column):
        return None
    template = "Column {column} holds times that were not used."
    return _unused(column, template, [offer("if it is the life", time=column)])


@doubt("Hours,Remarks / 5, / 7,taken off / 9,", "Hours,Remarks / 5,leak / 7,noise / 9,smoke")
def unmarked_survivors(case: Case, column: Column) -> Note | None:
    """With no status, a remark, a gap or a few codes may be all that marks the running units."""
    if not case.all_taken_as_failures or not _may_mark_survivors(case, column):
        return None
    template = "Every row was taken as a failure, and column {column} was not used."
    if not column.filled.all():
        codes, which = ("filled", "no date") if column.dated else ("blank", "an entry")
        way = _as_status(column, codes, f"if the units with {which} are still running")
        return _unused(column, template, [way])
    if (pd.Series(case.lives.low).groupby(column.levels.of_row).diff().dropna() > 0).all():
        template += " If it names single units, its rows are repairs or readings, and not lives."
    way = _as_status(column, CODE, "if only some of its values mean a failure")
    return _unused(column, template, [way])


def _may_mark_survivors(case: Case, column: Column) -> bool:
    if not column.varies:
        return meaning(column.cells[0]) == "running" and set(words(column.cells[0])) <= RUNNING
    measured = column.kind == "number" and column.said & (REMARKS | NOT_A_LIFE)
    if measured or column.said & (GROUPS | STRESSES) or is_harmless(case, column):
        return False
    said = {word for cell in column.head if isinstance(cell, str) for word in words(cell)}
    few = 0 < len(column.codes) <= FEW_CODES and not column.dated and not column.all_differ
    telling = said & (SUSPECT | UNSURE) or "running" in map(meaning, column.codes)
    return bool(few or telling or not column.filled.all())
