"""Doubts that the times raise, or the rows around them: some may not be the lives of units."""

import re

import numpy as np

from ...core.notes import Note, shown
from ..load.cells import FEWEST_FOR_A_PATTERN, most
from ..load.column import are_years, which_rows
from ..load.table import DROPPED
from ..options import pairs
from ..summaries import FOOT, ROUNDING, has_odd_label, is_summary, label_of
from ..words import LOGS, RUNNING, TEMPERATURES, code, vocabulary, words, written
from .case import Case
from .repeats import is_reading, is_timetable
from .rule import COLUMN, UNITS_ON_TEST, doubt, given, option, say

#: So many unlabelled summaries are looked for, under at least as many lives.
MOST_BARE_SUMMARIES = 4
#: The longest time is a heap if more than this many times as many units share it as any other.
HEAP = 2
#: A row of nines is a placeholder if it is more than this many times the next longest time.
FAR_BEYOND = 2
#: Survivors whose ages are all below this share of the first failure's add nothing to a fit.
TOKEN_SHARE = 0.1
#: No life has a larger logarithm. Beyond this, "Log hours" is the hours in a log book.
LARGEST_LOGARITHM = 30

_LIVES = "412 / 655 / 938 / 107"
_OTHER_THINGS = TEMPERATURES | vocabulary("cost price id serial sn")


@doubt(f"Hours / {_LIVES} / 2112", f"Hours / {_LIVES} / 2110")
def summary_at_foot(case: Case) -> Note | None:
    """A last row that equals the sum or the mean of the others would be fitted as a life."""
    ages = case.lives.low
    if case.time is None or len(ages) != len(case.time.cells) or case.recipe.records:
        return None
    for size in range(1, min(MOST_BARE_SUMMARIES, len(ages) - MOST_BARE_SUMMARIES) + 1):
        above, foot = ages[:-size], ages[-size:]
        found: dict[int, str] = {}
        summaries = {"sum": above.sum(), "mean": above.mean(), "median": np.median(above)}
        for name, value in (summaries | {"standard deviation": above.std(ddof=1)}).items():
            rounding = min(1 / 2, ROUNDING * min(value, np.ptp(above)))  # to a whole number at most
            equal = [i for i in range(size) if abs(foot[i] - value) <= rounding]
            found |= {i: name for i in equal if foot[i] not in above}
        if len(found) >= min(size, 2):  # one match among several rows may be chance
            rows = case.time.rows[-size:]
            which = " and ".join(f"row {rows[i]} is the {found[i]}" for i in sorted(found))
            template = "In column {column}, {which} of the others. If it is a summary, give {cure}."
            cure = option(footer=size + (case.recipe.footer or 0))
            return say(template, column=case.time, which=which, cure=cure)
    return None


@doubt("No,Hours / 1,412 / 2,655 / 3,938 / Muoto,2.1", "No,Hours / 1,412 / 2,655 / 3,938 / 4,2.1")
def odd_last_row(case: Case) -> Note | None:
    """A last row that is labelled unlike the others may be a summary in words not known here."""
    cells, size = case.table.cells, len(case.table.places)
    odd = [i for i in range(max(size - FOOT, 0) + 1, size) if is_summary(cells, i)]
    first = next(column for column in case.table.columns if column.present)
    named_oddly = code(first.cells[-1]) and not first.role and first not in case.table.conditions
    if size > FEWEST_FOR_A_PATTERN and named_oddly and has_odd_label(cells, size - 1):
        odd = odd or [size - 1]
    if not odd:
        return None
    template = (
        "The label {label} ({rows}) is unlike those of the other units, but its row was taken as "
        "one. If it is a summary, as are any rows below it, give {cure}."
    )
    label, rows = shown(label_of(cells[odd[0]])), which_rows(case.table.rows[odd[:1]])
    cure = option(footer=size - odd[0] + (case.recipe.footer or 0))
    return say(template, label=label, rows=rows, cure=cure)


@doubt(f"Hours / {_LIVES} / 1500 / 1500", f"Hours / {_LIVES} / 1500+ / 1500+")
def heap_at_longest_time(case: Case) -> Note | None:
    """With no status, many units at the longest time, or two at a round one, are run-outs."""
    lives = case.lives
    if not case.all_taken_as_failures or case.sample.upper is not None:
        return None
    times, index = np.unique(lives.low, return_inverse=True)
    *others, heap = np.bincount(index, lives.counts)
    if heap < 2 or not others:
        return None
    is_round = [bool(re.match(r"\d\.\d0*e", f"{time:.12e}")) for time in times[-FOOT:]]
    if heap <= HEAP * max(others) and not (is_round[-1] and most(np.logical_not(is_round[:-1]))):
        return None
    template = (
        "In column {column}, {units:,.0f} units share the longest time, {time:,.10g}, and were "
        "taken as failures. If the test ended there and they were still running, write + after "
        "their times. If they failed, say so in a status column."
    )
    return say(template, column=case.time, units=heap, time=times[-1])


@doubt("Hours / 110 / 470 / 999", "Hours / 110 / 655 / 999")
def placeholder_time(case: Case) -> Note | None:
    """A row of nines, far beyond the other times, stands for a time that is not known."""
    ages, longest = case.lives.low, case.lives.low.max()
    if case.time is None or not re.fullmatch("999+", f"{longest:.15g}"):
        return None
    template = (
        "Column {column} holds {time:.0f}, far beyond its other times. If that stands for a "
        "running unit or an unknown time, write the age at which the unit was last seen."
    )
    far = 0 < FAR_BEYOND * ages[ages < longest].max(initial=0) < longest
    return say(template, column=case.time, time=longest) if far else None


@doubt(
    "Hours,State,Qty / 412,F,1 / 655,F,1 / 1,S,50", "Hours,State,Qty / 412,F,1 / 655,F,1 / 700,S,50"
)
def token_age(case: Case) -> Note | None:
    """Survivors that are entered at a token age count for nothing, and the life seems short."""
    lives = case.lives[case.lives.counts > 0]
    if case.sample.running < FEWEST_FOR_A_PATTERN or not case.sample.failures:
        return None
    age, first = lives.low[~lives.failed].max(), lives.high.min()
    template = (
        "None of the {units:,} running units is older than {age:g}, though the first failure is "
        "at {first:g}, so they add almost nothing to the fit. If that age is only a token, give "
        "each running unit the age that it has reached."
    )
    note = say(template, units=case.sample.running, age=age, first=first)
    return note if age < TOKEN_SHARE * first else None


@doubt("Cumulative hours / 50 / 130 / 400", "Cumulative hours / 130 / 50 / 400")
def running_total(case: Case) -> Note | None:
    """Rising times under a header that calls them cumulative are one system's repairs."""
    if case.time is None or "cumulative" not in written(case.time.name) or case.recipe.count:
        return None
    template = (
        "Column {column} may add up the running time of one repaired system. Such times are not "
        "separate lives: list the ages of the replaced parts."
    )
    rising = case.sample.design == "complete" and (np.diff(case.lives.low) > 0).all()
    return say(template, column=case.time) if rising else None


@doubt("log10 cycles / 4.21 / 5.03", "Log hours / 421 / 503", unless="time")
def logarithms(case: Case) -> Note | None:
    """The logarithms of lives follow no Weibull distribution."""
    if case.time is None or not case.time.said & LOGS or case.lives.low.max() >= LARGEST_LOGARITHM:
        return None
    template = (
        "Column {column} may hold logarithms, but was fitted as it stands. If so, give the lives "
        "themselves; if not, {cure} confirms it."
    )
    return say(template, column=case.time, cure=option(time=case.time))


@doubt("Price / 120 / 75 / 310", "Strength / 120 / 75 / 310", unless="time")
def not_a_time(case: Case) -> Note | None:
    """The only column of numbers is taken as the lives, even if it holds prices or years."""
    time = case.time
    if time is None or time.role == "time" or case.recipe.records:
        return None
    if time.said & _OTHER_THINGS and not time.said & {"failure", "failed", "breakdown"}:
        sign = "its header speaks of something else. If so, the file holds no lives"
    elif len(time.cells) > MOST_BARE_SUMMARIES and time.whole and are_years(time.values):
        sign = "it looks like calendar years. If so, subtract the year in which each life began"
    else:
        return None
    template = "Column {column} was taken as the lives for want of another, but {sign}; if not, "
    return say(template + "{cure} confirms it.", column=time, sign=sign, cure=option(time=time))


@doubt(
    "Weeks,Pull / 1,9.5 / 1,7.1 / 1,8.2 / 2,9.6 / 2,7.3 / 2,8.1 / 4,9.4 / 4,7.2 / 4,8.3",
    "Weeks,Pull / 1,9.5 / 1,7.1 / 1,8.2 / 2,9.6 / 2,7.3 / 3,8.1 / 4,9.4 / 4,7.2 / 4,8.3",
)
def set_times(case: Case) -> Note | None:
    """A few set times beside measurements suggest degradation, even if nothing drifts."""
    if not case.all_taken_as_failures or case.recipe.count or not case.table.free():
        return None
    if not is_timetable(case.lives.low):
        return None
    template = (
        "Column {column} has only a few values, beside measurements in {readings}. If those are "
        "readings of degradation at set times, the rows are not lives, and the fit is wrong. If "
        "not, give {cure}."
    )
    readings = list(filter(is_reading, case.table.free()))
    note = say(template, column=case.time, readings=readings, cure=option(ignore=readings))
    return note if readings else None


@doubt("20 units on test / Hours / 5 / 7", "2 units on test / Hours / 5 / 7", unless="n")
def unlisted_units(case: Case) -> Note | None:
    """Text around a list of failures may speak of survivors that the list leaves out."""
    for line in case.table.prose if not (case.recipe.records or case.sample.running) else []:
        said = " ".join(words(line))
        sizes = re.findall(
            r"\b(\d+) (?:unit|specimen|sample|part|item)\b|\b(?:n|unit|size|on test) (\d+)\b", said
        )
        more = any(float(before or after) > case.sample.units for before, after in sizes)
        if more or (set(said.split()) & RUNNING and re.search(r"\d", said)):
            template = (
                "Only failures are listed, but the file also says {line}. If other units ran on at "
                "the last failure, give the total with {cure}; if they stopped at other times, "
                "give them rows and a status."
            )
            return say(template, line=shown(line), cure=option(n=UNITS_ON_TEST))
    return None


@doubt("Hours / 5 / Hours / 7", "Hours / 5 / 7")
def header_again(case: Case) -> Note | None:
    """Tables that were joined under copies of one header may be of different things."""
    names = np.array([column.name for column in case.table.columns], object)
    for dropped in (one for one in case.table.skipped if one.why == DROPPED):
        if (again := (dropped.cells == names).all(1)).any():
            template = (
                "The header comes again in {rows}, and the tables were pooled. If they are of "
                "different things, name each in a column and give {cure}."
            )
            return say(template, rows=which_rows(dropped.rows[again]), cure=option(group=COLUMN))
    return None


@doubt("(a sheet with a hidden row)", "(a whole workbook)", unless="hidden")
def hidden_rows(case: Case) -> Note | None:
    """Rows may be hidden to leave them out, or only to look at the others."""
    if case.table.hidden is None or not case.table.hidden.any():
        return None
    template = (
        "The sheet has hidden rows, and they were used ({rows}). Give {skip} to use only the rows "
        "that you see; or {keep} to use them knowingly."
    )
    rows = which_rows(case.table.rows[case.table.hidden])
    return say(template, rows=rows, skip=option(hidden="skip"), keep=option(hidden="keep"))


@doubt(
    given("Hours,Cause / 5,seal / 7,shaft", where="Cause=seal"),
    given("Hours,Lot / 5,A / 7,B", where="Lot=A"),
)
def picked_by_outcome(case: Case) -> Note | None:
    """Units that failed in another way had survived until then, and must not be left out."""
    for name, _ in pairs(case.recipe.where):
        column = case.table.locate("where", name.removesuffix("!"))
        if column.names_modes or (
            column.role == "status" and not column.said & {"type", "category"}
        ):
            template = (
                "Rows were picked by column {column}, which says how a life ended. Units that are "
                "left out had survived until then, so the lives that remain are biased."
            )
            return say(template, column=column)
    return None
