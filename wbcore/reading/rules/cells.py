"""Refusals of a cell that cannot be what its column's role needs. Each names its row and column."""

import numpy as np

from ...core.notes import Note, Placeholder, shown
from ...core.numerics import Flags, Floats
from ...core.stresses import KELVIN
from ..load.cells import is_number
from ..load.column import Column
from ..load.dates import month_number
from ..options import MOST_GROUPS
from ..words import LOGS, meaning
from .rule import (
    CODE,
    COLUMN,
    DATE,
    ROWS,
    STEP,
    UNITS_ON_TEST,
    at_cell,
    either,
    given,
    offer,
    option,
    refusal,
    say,
)

_DATES = "Installed,Failed / 2024-01-05,2024-02-01 / "
_VOLTS = "Hours,kV / 5,30 / 7,"

# Numbers and times


@refusal("Hours;Qty / 1.5;1 / 2.5;1 / 3,5;1", "Hours;Qty / 1,5;1 / 2,5;1 / 3,5;1")
def not_a_number(column: Column, bad: Flags, decimal: str) -> Note | None:
    """A number must be one, under the file's one decimal mark."""
    if is_number(column.cells[bad.argmax()]):
        return at_cell(
            column, bad, "the decimal mark is {mark!r}; use one throughout", mark=decimal
        )
    return at_cell(column, bad, "must be a plain number")


@refusal("Hours / 5 / soon / 7", "Hours / 5 / 6 h / 7")
def not_a_life(column: Column, unread: Flags) -> Note | None:
    """A word among the times may stand for a unit, so its row is never skipped."""
    must = "must be a number, such as 412, 412 h, 790+ or 100-200"
    if column.kind == "date" or month_number(str(column.cells[0])):
        must += "; dates are not ages, unless another column says when each life began"
    elif unread[0] and column.separator:
        must += "; if the table begins further down, give {skip} with the lines above its header"
    else:
        must += "; if it heads another list, join the lists, and tell them apart in a new column"
    return at_cell(column, unread, must, skip=option(skip=ROWS))


@refusal("Hours,State / ,F / 7,F", "Hours,State / 5,F / 7,F")
def missing_time(column: Column, times: Floats) -> Note | None:
    """A unit with no time cannot be left out without bias."""
    return at_cell(column, ~np.isfinite(times), "every row needs a finite time")


@refusal("Hours / 5 / -7", "Hours / 5 / 7+")
def negative_time(column: Column, times: Floats) -> Note | None:
    """A minus sign may be meant as a mark, or the times may be logarithms."""
    fix = "the lives, not their logarithms" if column.said & LOGS else "790+ for a running unit"
    return at_cell(column, times < 0, "a time cannot be negative; write " + fix)


@refusal("Hours,State / 0,F / 7,F", "Hours,State / 0,S / 7,F")
def failure_at_zero(column: Column, at_zero: Flags) -> Note | None:
    """The likelihood of a failure at time 0 has no maximum."""
    but = "a failure at time 0 leaves no estimate; count it apart as dead on arrival, or, if times "
    return at_cell(column, at_zero, but + "were rounded, give {cure}", cure=option(rounded=STEP))


@refusal("Lower,Upper / -1,5 / 3,4", "Lower,Upper / 0,5 / 3,4")
def bad_bound(lower: Column, low: Floats, high: Floats) -> Note | None:
    """A life lies between ages, of which at least one is known."""
    must = "a bound must be finite, 0 or more; write 0 for a failure before the first inspection"
    neither = at_cell(lower, np.isnan(low) & (high == np.inf), "a row needs at least one bound")
    return neither or at_cell(lower, (low < 0) | (low == np.inf), must)


@refusal("Lower,Upper / 5,4", "Lower,Upper / 5,5")
def bounds_reversed(upper: Column, low: Floats, high: Floats) -> Note | None:
    """Bounds, and a range in one cell, run upwards."""
    but = "bounds must run upwards: the upper cannot be below the lower. Leave it empty for a "
    return at_cell(upper, high < low, but + "running unit")


@refusal("Lower,Upper / 1-2,5 / 3-4,6", "Lower,Upper / 2,5 / 4,6")
def not_one_number(column: Column, low: Floats, high: Floats) -> Note | None:
    """Only a column of times may hold marks and ranges."""
    return at_cell(column, low < high, "must be one number")


@refusal("Life / 5 h / 7 cycles / 9 h", "Life / 5 h / 7 days / 9 h")
def unlike_units(column: Column, sizes: Floats, unit: str) -> Note | None:
    """Hours and cycles cannot be put on one scale, nor can a unit that is not known."""
    but = "other rows are in {unit}, and the two units do not convert"
    return at_cell(column, np.isnan(sizes), but, unit=shown(unit))


@refusal(given("A,B / 9,5", start=1, time=2), given("A,B / 5,9", start=1, time=2))
def bad_start(start: Column, begun: Floats, ended: Floats) -> Note | None:
    """A life that is counted from a date or a meter's reading needs that start."""
    missing = at_cell(start, np.isnan(begun), "every unit needs the point at which its life began")
    return missing or at_cell(start, begun > ended, "the life ended before that")


@refusal("Hours,Entry / 5,6", "Hours,Entry / 5,4")
def bad_entry(column: Column, entry: Floats, late: Flags) -> Note | None:
    """A unit comes under observation while it is still running."""
    must = "an entry age must be 0 or more; write 0 for a unit seen from new"
    missing = at_cell(column, ~(entry >= 0), must)
    return missing or at_cell(column, late, "a unit cannot enter after its time")


@refusal("Hours,Count / 5,1.5", "Hours,Count / 5,2")
def bad_count(column: Column, counts: Floats) -> Note | None:
    """Limits rest on how many units were seen, so a count is no weight."""
    must = "a count must be a whole number"
    why = ": limits rest on how many units were seen, so fractional weights cannot be used"
    fraction = at_cell(column, (counts > 0) & (counts != np.floor(counts)), must + why)
    return fraction or at_cell(column, ~((counts >= 0) & (counts < 2**53)), must + ", 0 or more")


@refusal("Hours,Count / 5,0", "Hours,Count / 5,0 / 7,1")
def no_units(counts: Floats) -> Note | None:
    """There must be something to fit."""
    return None if counts.any() else say("every count in the table is 0")


# Statuses


@refusal("Hours,Failed / 5,1 / 7,0 / 9,", "Hours,Failed / 5,1 / 7,0 / 9,0")
def missing_status(column: Column) -> Note | None:
    """Beside codes for both failed and running units, an empty cell is an omission."""
    return at_cell(column, ~column.filled, "every row needs a status")


@refusal(given("Hours,State / 5,a / 7,b / 9,c", failed="a", running="b"), "Hours,State / 5,F")
def unlisted_status(column: Column, unlisted: Flags) -> Note | None:
    """A word that none of the options lists is given no meaning."""
    but = "that is no known word, such as OK or Fail; add it to {failed} or {running}"
    return at_cell(column, unlisted, but, failed=option(failed=CODE), running=option(running=CODE))


@refusal("Hours,State / 5,F / 7+,F", "Hours,State / 5,F / 7+,S")
def status_against_times(column: Column, wrong: Flags) -> Note | None:
    """A status must agree with the marks or the bounds beside it."""
    but = "the row's time is marked as still running, or its bounds say otherwise"
    return at_cell(column, wrong, but)


@refusal("Hours,State / 5,Interval", "Lower,Upper,State / 4,5,Interval")
def interval_without_bounds(column: Column, between: Flags) -> Note | None:
    """One time does not say between which inspections a unit failed."""
    cure = option(lower=COLUMN, upper=COLUMN)
    return at_cell(column, between, "that needs two bounds: {cure}", cure=cure)


@refusal("Unit,100,200 / A,Fail,OK / B,OK,OK", "Unit,100,200 / A,OK,Fail / B,OK,OK")
def revived_unit(column: Column, revived: Flags) -> Note | None:
    """A unit that passes after it has failed was repaired, or is mistyped."""
    return at_cell(column, revived, "the unit had failed at an earlier readout")


@refusal("Failure time,Test time / 40,30 / ,90", "Failure time,Test time / 40,90 / ,90")
def failure_after_age(column: Column, late: Flags, ages: Column) -> Note | None:
    """A unit cannot fail at an age that it has not reached."""
    return at_cell(column, late, "a failure cannot come after {ages}", ages=ages)


# Dates


@refusal(_DATES + "2024-01-05,2024-02-30 / 2024-01-05,2024-02-03", _DATES + "2024-01-05,2024-02-29")
def not_a_date(column: Column, days: Floats) -> Note | None:
    """A mistyped date would pass for a unit that is still running."""
    unread = column.filled & np.isnan(days)
    unread[unread] = [meaning(cell) != "running" for cell in column.cells[unread]]
    return at_cell(column, unread, "must be a date, written as the others are, or be empty")


@refusal(_DATES + "2024-01-05,", given(_DATES + "2024-01-05,", as_of="2024-06-30"))
def no_end_date(column: Column, open_ended: Flags, example: str) -> Note | None:
    """The age of a running unit depends on the day on which the list was made."""
    but = "a unit with no end date needs the day on which it was still running: give {cure}, as in "
    return at_cell(column, open_ended, but + example, cure=option(as_of=DATE))


@refusal(
    given(_DATES + "2024-03-05,", as_of="2024-03-04"),
    given(_DATES + "2024-03-05,", as_of="2024-03-06"),
)
def bad_as_of(value: object, day: float, start: Column, running_since: Floats) -> Note | None:
    """The day on which units were running must be plain, and cannot come before their start."""
    if np.isnan(day):
        return say(
            "as_of is {value}, but must be a date in the form 2025-06-30", value=shown(value)
        )
    return at_cell(start, running_since > day, "comes after as_of, {value}", value=shown(value))


@refusal(
    "Installed,Removed,State / 2024-01-05,,F / 2024-01-05,2024-02-01,S",
    "Installed,Removed,State / 2024-01-05,2024-01-09,F / 2024-01-05,2024-02-01,S",
)
def undated_failure(column: Column, undated: Flags) -> Note | None:
    """A failure with no date has no age."""
    return at_cell(column, undated, "its status is a failure, which needs a date")


# Numbers of units


@refusal("Hours,At risk,Failures / 5,2,3 / 7,1,1", "Hours,At risk,Failures / 5,4,3 / 7,1,1")
def too_many_failures(column: Column, failed: Floats, units: Floats) -> Note | None:
    """No more units can fail, or be returned, than there were."""
    but = "more units cannot fail or be returned than there were, {failed:,.0f} of {units:,.0f}"
    first = np.argmax(failed > units)
    return at_cell(column, failed > units, but, failed=failed[first], units=units[first])


@refusal(
    "Hours,Cumulative failures,Suspended / 5,4,0 / 7,3,9",
    "Hours,Cumulative failures,Suspended / 5,3,0 / 7,4,9",
)
def count_runs_backwards(column: Column, changes: Floats) -> Note | None:
    """A total so far cannot fall, and the number of survivors cannot rise."""
    return at_cell(column, changes < 0, "a cumulative count cannot fall, nor can survivors rise")


@refusal("Bin,Failures,Suspended / 0-5,3,0 / 5+,4,1", "Bin,Failures,Suspended / 0-5,3,0 / 5+,0,5")
def failures_in_open_bin(column: Column, beyond: Flags) -> Note | None:
    """Where the running units are listed apart, failures need a time by which they had failed."""
    return at_cell(column, beyond, "the row's time has no upper bound")


@refusal("Age,Tested,Failed / 5,20,1 / 9,25,4", "Age,Tested,Failed / 5,20,1 / 9,19,4")
def not_one_test(units: Column, failures: Column, followed: bool, size: float) -> Note | None:
    """The units on test fall by each readout's failures. If not, each row may be of other units."""
    if followed:
        return None
    offers = [offer("if each row is of other units, inspected once", left=failures)]
    if size:
        when = "if the same units were read again, and the failures are new"
        offers.append(offer(when, n=int(size), ignore=units))
    template = "columns {columns} do not follow one set of units, whose number would fall by each "
    template += "row's failures; give {offers}"
    return say(template, columns=[units, failures], offers=either(*offers))


@refusal("Week,Surviving / 1,97 / 2,90 / 3,66", "Week,Surviving / 0,100 / 2,90 / 3,66")
def unknown_test_size(column: Column, began: float, first: float) -> Note | None:
    """Without the number that began, the failures before the first readout are not known."""
    template = "column {column} counts the survivors at each readout, but no row says how many "
    template += "began; give {cure}, at least {first:,.0f}"
    note = say(template, column=column, cure=option(n=UNITS_ON_TEST), first=first)
    return None if began >= first else note


@refusal(
    given("Unit,A,B / 1,OK,Fail", layout="check-sheet", columns="A,B", ages="9,5"),
    given("Unit,A,B / 1,OK,Fail", layout="check-sheet", columns="A,B", ages="5,9"),
)
def bad_readouts(columns: list[Column], ages: Floats, wanted: int) -> Note | None:
    """Each readout needs its age, and the ages must rise."""
    if len(ages) == wanted and (ages >= 0).all() and (np.diff(ages) > 0).all():
        return None
    template = "the readouts in {columns} need rising ages, as plain numbers in one unit; correct "
    cure = option(ages=Placeholder("NUMBER"))
    return say(template + "them, or, if they are headers, give {cure}", columns=columns, cure=cure)


@refusal(
    "Month,Sold,May,Jun / Jan,50,2,6 / May,80,,1", "Month,Sold,May,Jun / Apr,50,2,6 / May,80,,1"
)
def returns_out_of_step(
    shipped: Column, periods: list[Column], ages: Floats, returns: Floats
) -> Note | None:
    """A chart must hold every period of a shipment's returns, and none from before it."""
    if len(ages) != len(returns):
        return say("delays has {given} numbers, but must have one for each row", given=len(ages))
    for column, early in zip(periods, ((ages <= 0) & (returns > 0)).T, strict=True):
        if early.any():
            return at_cell(column, early, "that is before the units were shipped")
    first = np.where(ages > 0, ages, np.inf).min(1)
    lacking = (first > np.diff(ages).max(initial=1)) & (first < np.inf)
    return at_cell(shipped, lacking, "the chart lacks the first periods of its returns")


@refusal(
    given("Ship date,Shipped,Return date,Returns / 2024-01-01,90,2024-01-11,3 / "
          "2024-01-01,80,2024-01-21,4", as_of="2024-01-31"),
    given("Ship date,Shipped,Return date,Returns / 2024-01-01,90,2024-01-11,3 / "
          "2024-01-01,90,2024-01-21,4", as_of="2024-01-31"),
)  # fmt: skip
def two_shipment_sizes(column: Column, differs: Flags) -> Note | None:
    """Rows with one day of shipment are of one shipment."""
    return at_cell(column, differs, "another row gives this shipment another size")


# How the test was run


@refusal(given("Hours / 5 / 7+", n=9), given("Hours / 5 / 7", n=9))
def bad_test_size(n: int, listed: int, *, plain: bool, grouped: bool) -> Note | None:
    """The unlisted units are taken to run on at the last failure of one plain list."""
    if n < listed:
        return say("n is {n}, but must be at least {listed}, the units listed", n=n, listed=listed)
    if not plain:
        template = "n is {n}, but applies to a list of exact failures only, and these {listed} "
        return say(template + "units are censored or truncated; leave n out", n=n, listed=listed)
    template = "n does not say which group the unlisted units are in; give them rows"
    return say(template) if grouped else None


@refusal(given("Hours / 5-6 / 7-8", rounded=1), given("Hours / 5-6 / 7", rounded=1))
def nothing_to_round(exact: Flags, failed: Flags) -> Note | None:
    """A step that changes no failure shows that the table was misunderstood."""
    template = "a step is given, but every failure has its bounds already; leave it out"
    return say(template) if failed.any() and not exact.any() else None


@refusal(given("Value / 5 / 4", records=True), given("Value / 5 / 6", records=True))
def not_records(column: Column, values: Floats, *, plain: bool) -> Note | None:
    """Upper records are plain values, each above the one before."""
    if not plain or len(values) != len(column.cells):
        return say("records must be plain values, with no censoring, counts or entry ages")
    but = "each record must exceed the one before; keep only the values that beat all earlier ones"
    return at_cell(column, np.diff(values, prepend=0) <= 0, but)


# Groups, modes and stresses


@refusal(given(_VOLTS, stress="kV"), given(_VOLTS + "20", stress="kV"))
def missing_condition(column: Column, missing: Flags, *, mode: bool) -> Note | None:
    """Every unit needs its group or its stress, and every failure its mode."""
    if mode:
        but = "every failure needs its mode; write 'unknown' where it is not known"
        return at_cell(column, missing, but)
    but = "every unit needs one; to leave such rows out, give {cure}"
    return at_cell(column, missing, but, cure=option(where=f"{column.handle}!="))


@refusal(given("(a column of 31 lots)", group="Lot"), given("(a column of 30 lots)", group="Lot"))
def too_many_labels(column: Column, labels: int, what: str) -> Note | None:
    """More groups or modes cannot be told apart in a picture, or fitted in reasonable time."""
    template = "column {column} holds {labels:,} {what}, but the limit is {most}; join the rare "
    template += "ones under one label"
    cure = option(where=Placeholder(f"{column.handle}=VALUE"))
    template += "" if what == "failure modes" else ", or pick some with {cure}"
    note = say(template, column=column, labels=labels, what=what, most=MOST_GROUPS, cure=cure)
    return note if labels > MOST_GROUPS else None


@refusal(given(_VOLTS + "0", stress="kV:power"), given(_VOLTS + "1", stress="kV:power"))
def stress_out_of_range(column: Column, values: Floats, law: str) -> Note | None:
    """The power law takes a stress's logarithm, and Arrhenius' law its inverse in kelvin."""
    floors = {"power": (0.0, " above 0"), "arrhenius": (-KELVIN, " above absolute zero")}
    floor, words = floors.get(law, (-np.inf, ""))
    but = f"the {law} law needs a finite stress{words}"
    return at_cell(column, (values <= floor) | (values == np.inf), but)


@refusal(given(_VOLTS + "20", stress=2, use="kV=low"), given(_VOLTS + "20", stress=2, use="kV=9"))
def bad_use(use: dict[Column, float | str], conditions: list[Column]) -> Note | None:
    """The conditions of use give one value for each term of the model, and for nothing else."""
    for column, value in use.items():
        if column not in conditions:
            return say("use names column {column}, which is not a stress", column=column)
        if isinstance(value, float) and not np.isfinite(value):
            return say("use must give a number for column {column}", column=column)
    for column in conditions:
        if use and column not in use:
            cure = option(use=Placeholder(f"{column.handle}=VALUE"))
            template = "the conditions of use lack column {column}; add {cure}"
            return say(template, column=column, cure=cure)
    return None


@refusal(
    given("Failures,Suspensions,Lot / 5,6,A / 7,,B", group="Lot"),
    given("Failures,Suspensions,Lot / 5,,A / ,7,B", group="Lot"),
)
def unmatched_condition(column: Column, *, paired: bool) -> Note | None:
    """Where a row holds unrelated units, a label beside them belongs to neither."""
    template = "column {column} cannot be matched to lists that stand side by side; give each "
    return None if paired else say(template + "unit a row, with a status", column=column)
