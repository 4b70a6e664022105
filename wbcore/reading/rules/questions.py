"""Refusals by which detection asks, where it cannot choose. Each offers the options that answer."""

from collections.abc import Sequence

import numpy as np

from ...core.notes import Note, shown
from ...core.numerics import Flags
from ..load.cells import is_number
from ..load.column import Column, which_rows
from ..load.dates import Order
from ..options import OPTIONS
from ..words import (
    FAILED,
    START,
    STATUS,
    code,
    leaning,
    meaning,
    true_means,
    truth,
)
from .rule import CODE, COLUMN, ask, at_cell, either, given, offer, option, refusal, say

# Where the table is, and how it is written


@refusal("some words / more words", "some words / 5")
def no_numbers(found: bool, first_row: Sequence[str]) -> Note | None:
    """A file with no number, date or marked life in its first rows holds no lives."""
    template = "found no numbers; the first row is {row}"
    return None if found else say(template, row=shown(*filter(None, first_row)))


@refusal("Life hours State / 5 F / 7 S", '"Life hours" State / 5 F / 7 S')
def header_too_long(words: int, cells: int) -> Note:
    """Where spaces set the cells apart, a name of two words would shift the others."""
    template = "the header has {words} words, but the rows have {cells} cells; put names that hold "
    template += "spaces in quotation marks, or give {cure} to do without the header"
    return say(template, words=words, cells=cells, cure=option(skip=1, header_rows=0))


@refusal("Hours,Qty / 5,1 / 7,5,1", 'Hours,Qty / 5,1 / "7,5",1')
def cells_beyond_header(column: Column) -> Note | None:
    """A number that holds the separator, and is not quoted, shifts the cells after it."""
    but = "the header ends before it; quote numbers that hold the separator, or, if the column "
    but += "means nothing, give {cure}"
    return at_cell(column, column.cells != "", but, cure=option(ignore=column))


@refusal("Hours / 980 / 1.234", "Hours / 980 / 1.2345")
def ambiguous_decimal(column: Column, differs: Flags) -> Note | None:
    """1.234 and 1,234 are each a small number in one country and a large one in another."""
    point = offer("if the decimal mark is a point", decimal=".")
    offers = either(point, offer("if a comma", decimal=","))
    but = "its mark could set off decimals or thousands; give {offers}"
    return at_cell(column, differs, but, offers=offers)


@refusal("Installed,Failed / 01/02/2024,03/02/2024", "Installed,Failed / 01/02/2024,13/02/2024")
def ambiguous_dates(column: Column, orders: list[Order]) -> Note | None:
    """01/02/2024 is in January or in February, unless another date of the file settles it."""
    names, days = {"d": "day", "m": "month", "y": "year"}, column.days(orders[0])
    offers = [offer(f"if the {names[order[0]]} comes first", date_order=order) for order in orders]
    differs = np.any([column.days(order) != days for order in orders], 0) & ~np.isnan(days)
    but = "the order of day and month is ambiguous; give {offers}"
    return at_cell(column, differs, but, offers=either(*offers))


@refusal("Life / 5 h / 7", "Hours / 5 h / 7")
def bare_number(column: Column, bare: Flags, unit: str) -> Note | None:
    """Where some cells name their unit and the header does not, the others could be in any."""
    return at_cell(column, bare, "other rows have a unit ({unit})", unit=shown(unit))


# Which column has which role


@refusal("Hours,Cycles / 5,1 / 7,9", "Hours,Volts / 5,1 / 7,9")
def several_candidates(role: str, columns: list[Column]) -> Note | None:
    """Of several columns that suit a role, none is preferred for its place."""
    problem = f"could each be the {role}"
    choice = offer(f"with {OPTIONS[role].help}", **{role: COLUMN})
    return ask(columns, problem, choice) if len(columns) > 1 else None


@refusal("Hours,, / 5,7,9 / 6,8,4", "Hours / 5 / 7 / 9")
def several_lists(columns: list[Column]) -> Note:
    """Columns of like numbers may be one list, or the readings of each unit over time."""
    problem = "could each be the time. Readings of each unit over time are no lives; otherwise"
    one = offer("if only one of them is the life", time=COLUMN)
    every = offer("if they are one list of lives, wrapped over the columns", layout="list")
    template = "columns {columns} {problem} give {offers}"
    return say(template, columns=columns, problem=problem, offers=either(every, one))


@refusal("Serial,State / 5,F / 7,S", "Value,State / 5,F / 7,S")
def no_times(found: list[Column], names: list[str]) -> Note | None:
    """Some column must hold the lives."""
    template = "found no column of times; the header is {names}; name it with {cure}"
    return None if found else say(template, names=shown(*names), cure=option(time=COLUMN))


@refusal("about 5 / 7 / 9", "Strength / 7 / 9")
def mistyped_first_time(column: Column) -> Note:
    """A first time with a slip in it would be lost as the header."""
    confirm = offer("if it is a header", time=column.index + 1)
    return ask([column], "has a name that may be a mistyped time", confirm)


@refusal("Failure date / 2024-01-05", "Installed,Failure date / 2024-01-01,2024-01-05")
def dates_are_not_ages(column: Column) -> Note:
    """A date or a calendar year gives an age only with the date on which the life began."""
    template = (
        "column {column} holds {what}, which are not ages, and no other column holds lives. Add a "
        "column of ages, or keep two columns of {what}: when each unit went into service, and "
        "when it failed"
    )
    template += ", or, if these are lives after all, give {cure}" if column.kind == "year" else ""
    what = "calendar years" if column.kind == "year" else "dates"
    return say(template, column=column, what=what, cure=option(time=column))


@refusal("Hours,Upper / 5,6", "Lower,Upper / 5,6")
def time_or_bounds(bounds: list[Column], times: list[Column]) -> Note | None:
    """One bound alone, or bounds beside a time, leave it open which holds the life."""
    if len(bounds) != 1 and not (bounds and times):
        return None
    one, two = offer("for one", time=COLUMN), offer("for both", lower=COLUMN, upper=COLUMN)
    return ask(bounds + times, "must come down to one time, or to both bounds", one, two)


@refusal("A,B / 10,50 / 0,70 / 45,90", "From,To / 10,50 / 0,70 / 45,90")
def ordered_pair(low: Column, high: Column, *, inspections: bool, status: bool) -> Note:
    """Two ordered columns may be bounds, an entry age and a time, or two readings of a meter."""
    bounds = offer("if each failure lies between them", lower=low, upper=high)
    when = "if the first is the age at which a unit came under observation"
    entry = offer(when, time=high, entry=low)
    when = "if they are readings of a meter, and the life is their difference"
    offers = [entry, bounds] if status else [bounds, entry]
    offers.insert(0 if low.kind == "span" else len(offers), offer(when, time=high, start=low))
    if not low.said & START:
        offers.insert(0, offer("if only one of them is the life", time=COLUMN))
    problem = "could each be a time, and the first is never above the second"
    return ask([low, high], problem, *([bounds] if inspections else offers))


@refusal("Number,Hours / 1,5 / 2,7 / 3,9", "Number,Hours / 1,5 / 4,7 / 3,9")
def vague_column(role: str, columns: list[Column]) -> Note | None:
    """A header such as "Number" may mean how many units, or which one."""
    if not columns:
        return None
    which = columns[0] if len(columns) == 1 else COLUMN
    meant = "how many units each row stands for" if role == "count" else "an age at entry"
    offers = offer(f"if it is {meant}", **{role: which}), offer("if not", ignore=which)
    return ask(columns, f"may or may not be the {role}", *offers)


@refusal("Hours,Entry,Truncation type / 5,1,Right", "Hours,Entry,Truncation type / 5,1,Left")
def right_truncation(column: Column) -> Note | None:
    """Only left truncation can be fitted, and a fit that ignored another kind would be biased."""
    sides = sorted({code(label) for label in column.codes} & {"right", "interval"})
    template = "column {column} holds {sides}, but only left truncation is supported"
    return say(template, column=column, sides=shown(*sides)) if sides else None


@refusal("Installed,Last seen / 2024-01-05,2024-02-01", "Installed,Failed / 2024-01-05,2024-02-01")
def unclear_end_date(ends: list[Column]) -> Note:
    """With no status, only the header can say that a date is one of failure."""
    problem = "may end a life or only the watch on it, and there is no status"
    return ask(ends, problem, offer("with the dates of failure", time=COLUMN))


# What the codes of a status mean


@refusal("Hours,Flag / 5,1 / 7,0", "Hours,Volts / 5,10 / 7,20")
def possible_status(column: Column) -> Note:
    """If a column that looks like a status were left out, every running unit would be a failure."""
    offers = _ways_to_read(column, status=column)
    if not any(map(leaning, column.codes)) and column.filled.all():
        offers.append(offer("if it names groups of failures", group=column))
    if not any(map(meaning, column.codes)):
        offers.append(offer("if every row is a failure", ignore=column))
    return ask([column], say("holds {labels} and may be a status", labels=_labels(column)), *offers)


@refusal("Hours,State / 5,F / 7,worn", "Hours,State / 5,F / 7,S")
def unknown_status(column: Column) -> Note:
    """A status whose words are not known is asked about. So are 0 and 1: programs disagree."""
    index, labels = column.levels
    unknown = np.array([meaning(label) is None for label in labels])[index]
    row, cell = which_rows(column.rows[unknown][:1]), shown(*column.cells[unknown][:1])
    why = say("in {row}, {cell} is no known status", row=row, cell=cell)
    if not column.filled.all():
        row = which_rows(column.rows[~column.filled][:1])
        why = say("{row}, column {column} is empty", row=row, column=column)
    elif all(is_number(label) or truth(label) is not None for label in labels):
        why = say("programs disagree on such codes")
    offers = _ways_to_read(column)
    if column.whole and column.said & FAILED and np.nanmax(column.values) > 1:
        offers.append(offer("if they are numbers of failures", count=column))
    if not column.said & STATUS and not any(map(meaning, labels)):
        offers.append(offer("if every row is a failure", ignore=column))
    return ask([column], say("holds {all}, and {why}", all=_labels(column), why=why), *offers)


@refusal("time,time2,event / 5,1,0 / 3,4,3", given("time,time2,event / 5,1,0 / 3,4,3", failed=3))
def codes_of_r(column: Column) -> Note | None:
    """R's codes beside two bounds are likely, but other programs use these numbers too."""
    seen = {code(label) for label in column.codes}
    if "3" not in seen or not seen <= set("0123"):
        return None
    codes = {"failed": ",".join(sorted(seen & {"1", "3"}))} | ({"left": "2"} if "2" in seen else {})
    when = "if they are R's: 0 running, 1 failed, 2 left censored, 3 in an interval"
    return ask([column], say("holds the codes {all}", all=_labels(column)), offer(when, **codes))


@refusal(given("Hours,Mode / 5,seal / 7,EOT", mode=2), given("Hours,Mode / 5,seal / 7,", mode=2))
def mode_may_be_running(column: Column, unsure: list[str]) -> Note | None:
    """A unit that was "removed", or reached "EOT", may not have failed."""
    if not unsure:
        return None
    problem = say("holds {labels}, which may be no failure mode", labels=shown(*unsure))
    ran_on = offer("if those units had not failed", running=unsure[0] if not unsure[1:] else unsure)
    return ask([column], problem, ran_on, offer("with the modes that are failures", failed=CODE))


def _labels(column: Column) -> str:
    return shown(*sorted(column.levels.labels, key=code))


def _ways_to_read(column: Column, **status: Column) -> list[Note]:
    """The offer of a column as the status, with any codes that its words suggest."""
    labels = [label for label in column.levels.labels if code(label)]
    states = set(map(leaning, labels))
    if len(labels) == 1 and truth(labels[0]) and true_means(column.name):
        states = {true_means(column.name)}
    of_failures = states == {None} and (column.names_modes or column.said & FAILED)
    if column.filled.all():
        return [offer("with the codes that mean a failure", **status, failed=CODE)]
    if states == {"running"}:
        return [offer("if the rows with none are the failures", **status, failed="blank")]
    if of_failures or states == {"failed"}:
        return [offer("if the rows with none are still running", **status, failed="filled")]
    when = 'with the codes that mean a failure ("blank" for an empty cell)'
    return [offer(when, **status, failed=CODE)]
