"""Doubts about a choice in the recipe, which the table allows but does not prove."""

import re

import numpy as np

from ...core.notes import Note, shown
from ...core.stresses import KELVIN, LEAST_PLAUSIBLE_KELVIN
from ..convert.conditions import degrees_of, suffix_of
from ..convert.dated import as_of_day, end_columns, end_days, in_years, read_days
from ..convert.life_table import leaving, tally
from ..load import dates
from ..load.cells import most
from ..load.column import FEWEST_SHUFFLED_NUMBERS, Column, which_rows
from ..load.spans import CLOCK, unit_name
from ..options import each
from ..words import (
    FAULTS,
    PASSED,
    STRESSES,
    SURVIVORS,
    TEMPERATURES,
    VAGUE_COUNTS,
    code,
    is_plural,
    names_inspections,
)
from .case import Case
from .rule import CODE, COLUMN, DATE, UNITS_ON_TEST, doubt, given, option, say

#: A turn of the year that lies so many years from every other date stands for no real day.
PLACEHOLDER_YEARS = 20
#: Ages that stay within this share of one multiple of the days between two dates agree with them.
IN_STEP = 0.1

_DATES = "Installed,Failed / 2024-01-05,2024-02-01 / "
_READOUTS = "Hours,At risk,Failures / 5,20,2 / 7,18,3"

# Times, counts and statuses


@doubt("Hours / 310 / 480*", "Hours / 310 / 480+")
def starred_times(case: Case) -> Note | None:
    """A star marks a running unit in many books, and a footnote elsewhere."""
    if case.time is None or not case.time.has_marks:
        return None
    rows = case.time.rows[case.time.parts(case.recipe.unit or "").marks == "*"]
    template = (
        "Column {column} marks {rows} with *, taken to mean still running. If it means something "
        "else, remove the marks."
    )
    return say(template, column=case.time, rows=which_rows(rows)) if len(rows) else None


@doubt("Life,Unit / 50,h / 3,days", "Life,Unit / 50,h / 72,h", unless="unit_column")
def mixed_units(case: Case) -> Note | None:
    """A column of units may say how each time was first taken, and not how it is written."""
    column = case.table.column("unit_column")
    if column is None or len(set(map(unit_name, column.levels.labels))) == 1:
        return None
    template = (
        "Column {column} gives the times in different units, {units}, and all were converted to "
        "{unit}. If they are in one unit already, give {cure}."
    )
    units, cure = shown(*column.levels.labels), option(ignore=column)
    return say(template, column=column, units=units, unit=case.recipe.unit, cure=cure)


@doubt("Hours,Units / 5,2 / 7,30", "Hours,Qty / 5,2 / 7,30", unless="count")
def guessed_count(case: Case) -> Note | None:
    """A column headed "Units" may name them, and so may "Number" if its rows all differ."""
    if (column := case.table.column("count")) is None:
        return None
    vague = code(column.name) in VAGUE_COUNTS and len(column.cells) >= FEWEST_SHUFFLED_NUMBERS
    template = (
        "Column {column} was taken as the number of units in each row. Give {keep} to confirm "
        "that, or {drop} if it only names the units."
    )
    note = say(template, column=column, keep=option(count=column), drop=option(ignore=column))
    return note if is_plural(column.name) or (vague and column.all_differ) else None


@doubt("Age when checked,State / 5,F / 7,S", "Age,State / 5,F / 7,S", unless="inspected_every")
def inspected_once(case: Case) -> Note | None:
    """A unit that is looked at once, and found to have failed, failed at some time before."""
    time, status, lives = case.time, case.table.column("status"), case.lives
    exact = lives.low == lives.high
    if time is None or status is None or not exact.any():
        return None
    if not names_inspections(time.name):
        if not PASSED & set(map(code, status.codes)):
            return None
        shared = np.isin(np.unique(lives.low[exact]), lives.low[~lives.failed])
        if shared.sum() < 2 or most(~shared):
            return None
    template = (
        "Column {column} may hold the age at an inspection, but each failure was taken to have "
        "happened at just that age. If each unit was inspected once, and failed at some time "
        "before, give {cure}."
    )
    index, labels = status.levels
    codes = ",".join(labels[i] for i in np.unique(index[lives.rows[exact]]))
    return say(template, column=time, cure=option(left=codes))


@doubt("Failures,Suspensions / 5,6 / ,8 / 9,", "Failures,Suspensions / 5,6 / 9,8 / ,4")
def gap_in_list(case: Case) -> Note | None:
    """Of two lists side by side, one may end early, but a gap within it may be a lost time."""
    lists = case.table.several("time") + case.table.several("running_time")
    for column in lists if not case.lives.paired else []:
        if (gaps := ~column.filled & (np.cumsum(column.filled) < column.filled.sum())).any():
            template = (
                "The list in column {column} has a gap ({rows}). If a time is missing there, fill "
                "it in; if not, close the gap."
            )
            return say(template, column=column, rows=which_rows(column.rows[gaps]))
    return None


# Numbers of units at each time


@doubt(_READOUTS, given(_READOUTS, layout="readouts"), unless="layout")
def failures_between_readouts(case: Case) -> Note | None:
    """A table of the units at risk may list readouts, or the very times of the failures."""
    if case.recipe.layout != "readouts":
        return None
    template = (
        "The failures in column {column} were taken to lie between one readout and the next. If "
        "they happened at just the times given, give {exact}; {keep} confirms the readouts."
    )
    failures, exact = case.table["failures"], option(layout="life-table")
    return say(template, column=failures, exact=exact, keep=option(layout="readouts"))


@doubt(
    "Hours,Failed,Survived / 5,2,8 / 7,5,9",
    "Hours,Failed,Suspended / 5,2,8 / 7,5,9",
    unless="layout",
)
def rows_of_other_units(case: Case) -> Note | None:
    """Counts of passes, or of units that change at most readouts, suggest one look at each unit."""
    if case.recipe.layout not in ("life-table", "readouts") or not case.sample.running:
        return None
    rows, table = tally(case.table), case.table
    if rows.units is None:
        stopping, time = table.several("suspensions"), table.column("time") or table["upper"]
        passes = any(column.said & (SURVIVORS | PASSED) for column in stopping)
        once = passes or (bool(stopping) and names_inspections(time.name))
    else:
        named = any(column.said & {"risk", "entering"} for column in table.several("at_risk"))
        explained = named or (case.recipe.survivors and case.recipe.suspensions)
        once = not explained and most(leaving(rows, rows.units)[~rows.last] > 0)
    template = (
        "The rows were taken to follow one set of units. If each unit was inspected once, and "
        "those in column {column} failed at some time before, give {cure}."
    )
    note = say(template, column=table["failures"], cure=option(left=table["failures"]))
    return note if once else None


@doubt("Hours,Failures / 5,2 / 7,3", given("Hours,Failures / 5,2 / 7,3", n=8), unless="n")
def no_survivors(case: Case) -> Note | None:
    """A table that counts only failures often leaves out how many units there were."""
    others = case.recipe.suspensions, case.recipe.at_risk, case.recipe.survivors
    if case.recipe.failures is None or case.sample.running or any(others):
        return None
    template = (
        "Column {column} counts the failures, and no survivor is listed. If more units were on "
        "test, give their total with {cure}."
    )
    return say(template, column=case.table["failures"], cure=option(n=UNITS_ON_TEST))


@doubt(
    "Week,Surviving / 0,50 / 1,47 / 2,40",
    given("Week,Surviving / 0,50 / 1,47 / 2,40", layout="survivors"),
    unless="layout",
)
def falls_taken_as_failures(case: Case) -> Note | None:
    """The number of survivors also falls when units are taken off."""
    if case.recipe.layout != "survivors":
        return None
    template = (
        "Column {column} was taken as the units still working at each readout, and every fall in "
        "it as failures. If some were taken off unfailed, add a column of the failures; if none "
        "was, {cure} confirms it."
    )
    return say(template, column=case.table["survivors"], cure=option(layout="survivors"))


# Dates


@doubt("Installed,Removed / 2024-01-05,2024-02-01", "Installed,Failed / 2024-01-05,2024-02-01")
def removals_taken_as_failures(case: Case) -> Note | None:
    """A unit may be removed while it is working."""
    time = case.table.column("time")
    if case.recipe.layout != "dates" or case.recipe.status or time is None or time.said & FAULTS:
        return None
    template = (
        "Every unit with a date in column {column} was taken to have failed then. If some were "
        "removed while working, say which in a column, and give {cure}."
    )
    return say(template, column=time, cure=option(status=COLUMN))


@doubt(_DATES + "2024-01-05,2024-01-05", _DATES + "2024-01-05,2024-01-06")
def failure_on_first_day(case: Case) -> Note | None:
    """A unit that fails on the day of its start may have been dead on arrival."""
    if case.recipe.layout != "dates":
        return None
    start, rows = case.table["start"], case.lives.rows[case.lives.failed]
    at_once = rows[(end_days(case.table) == read_days(case.table, start))[rows]]
    template = (
        "In {rows}, the failure has the same date as {start}: it was taken to lie within the "
        "first {period}. Remove units that were dead on arrival."
    )
    period = "year" if in_years(case.table) else "day"
    note = say(template, rows=which_rows(start.rows[at_once]), start=start, period=period)
    return note if len(at_once) else None


@doubt(_DATES + "2024-01-05,2099-12-31", _DATES + "2024-01-05,2024-12-31")
def placeholder_date(case: Case) -> Note | None:
    """Databases write "unknown" or "not yet" as a turn of the year, decades from the real dates."""
    if case.recipe.layout != "dates" or in_years(case.table):
        return None
    days = {c: read_days(case.table, c) for c in (case.table["start"], *end_columns(case.table))}
    every = np.concatenate(list(days.values()))
    for day in (np.nanmin(every), np.nanmax(every)):
        gap = np.nanmin(np.abs(every[every != day] - day), initial=np.inf)
        years = gap * CLOCK["days"] / CLOCK["years"]
        if PLACEHOLDER_YEARS < years < np.inf and dates.iso(day).endswith(
            ("01-01", "12-30", "12-31")
        ):
            column = next(column for column in days if day in days[column])
            template = (
                "Column {column} has {date} ({rows}), decades from every other date, and it was "
                "used. If it stands for a failure that has not happened, empty the cell; if for a "
                "start that is not known, remove the row."
            )
            rows = which_rows(column.rows[days[column] == day])
            return say(template, column=column, date=dates.iso(day), rows=rows)
    return None


@doubt("Sold,Returned / 2024-01,2024-03", "Sold,Returned / 2024-01-09,2024-03-21", unless="rounded")
def months_only(case: Case) -> Note | None:
    """Ages from months are rounded, and their ties make a fit look surer than it is."""
    time = case.table.column("time") if case.recipe.layout == "dates" else None
    if time is None or case.recipe.inspected_every or not case.sample.failures:
        return None
    template = "Column {column} gives only months, but the ages were taken as exact. Give {cure} "
    month = round(CLOCK["months"] / CLOCK.get(unit_name(case.recipe.unit or ""), CLOCK["days"]), 1)
    note = say(template + "to allow for that.", column=time, cure=option(rounded=month))
    return note if all(map(dates.is_month, time.head)) else None


@doubt(
    given(_DATES + "2024-01-05,", as_of="2024-01-31"),
    given(_DATES + "2024-01-05,", as_of="2024-02-01"),
)
def dates_after_as_of(case: Case) -> Note | None:
    """If failures were recorded after the day of the list, the other units ran on too."""
    if case.recipe.as_of is None:
        return None
    rows = case.table.rows[end_days(case.table) >= as_of_day(case.table) + 1]
    template = (
        "Some units have dates after {day} ({rows}). If the other units ran on until then too, "
        "give a later {cure}."
    )
    note = say(
        template, day=shown(case.recipe.as_of), rows=which_rows(rows), cure=option(as_of=DATE)
    )
    return note if len(rows) else None


@doubt(
    "Fitted,Failed,Hours / 2024-01-01,2024-01-09,3 / 2024-01-01,2024-01-21,2",
    "Fitted,Failed,Hours / 2024-01-01,2024-01-09,192 / 2024-01-01,2024-01-21,480",
    unless="time",
)
def time_against_dates(case: Case) -> Note | None:
    """A time that is not in step with the dates beside it may be the downtime, and not the life."""
    dated = [column for column in case.table.free() if column.kind == "date"][:2]
    if case.time is None or len(dated) < 2:
        return None
    start, end, ages = *dated, case.lives.latest
    for order in dates.orders_for(np.concatenate([start.cells, end.cells])):
        days = np.abs(end.days(order) - start.days(order))[case.lives.rows]
        seen = (days > 0) & (ages > 0)
        if seen.sum() < 2 or np.ptp(np.log(days[seen] / ages[seen])) < IN_STEP:
            return None
    template = (
        "The lives were taken from column {column}, and not from the dates in {dates}. Give {drop} "
        "for ages in days from the dates, or {keep} to confirm the column."
    )
    drop, keep = option(ignore=case.time), option(time=case.time)
    return say(template, column=case.time, dates=dated, drop=drop, keep=keep)


# Groups, modes and stresses


def usual_law(column: Column) -> str:
    """The law that is customary for a stress of this name."""
    if column.said & TEMPERATURES or re.search(r"°|\bdeg", column.name, re.IGNORECASE):
        return "arrhenius"
    powered = column.said & (STRESSES - {"humidity", "rh"}) and not (column.values <= 0).any()
    return "power" if powered else "linear"


def stated_degrees(column: Column) -> str:
    """The unit of a temperature as its header or its cells state it: "C", "K", "F" or ""."""
    said = column.said | {code(suffix_of(column)), code(column.unit)}
    for unit, name in (("K", "kelvin"), ("F", "fahrenheit"), ("C", "celsius centigrade")):
        spellings = [start + unit.lower() for start in ("", "deg", "degrees", "temp", "t")]
        if said & {*spellings, *name.split()}:
            return unit
    return ""


@doubt(
    given("Hours,kV / 5,30 / 7,20", stress="kV"), given("Hours,kV / 5,30 / 7,20", stress="kV:power")
)
def unusual_law(case: Case) -> Note | None:
    """The default law is linear, which is seldom right for a temperature or a voltage."""
    for column, law in case.table.stresses.items():
        if not law and (usual := usual_law(column)) != "linear":
            template = (
                "Log life was taken as linear in column {column}. The usual law for such a stress "
                "is another, and the answer at use depends on it: give {usual}, or {linear} to "
                "confirm."
            )
            other, linear = (option(stress=f"{column.handle}:{one}") for one in (usual, "linear"))
            return say(template, column=column, usual=other, linear=linear)
    return None


@doubt(
    given("Hours,Temp / 5,363 / 7,333", stress="Temp:arrhenius"),
    given("Hours,Temp / 5,125 / 7,85", stress="Temp:arrhenius"),
    unless="temperature_unit",
)
def temperature_unit(case: Case) -> Note | None:
    """Kelvin that are taken as °C give an activation energy about three times too large."""
    for column in degrees_of(case.table):
        values = np.asarray(case.conditions.columns[column.title], float)
        coldest = np.nanmin(values)
        if not stated_degrees(column) and coldest >= LEAST_PLAUSIBLE_KELVIN:
            template = (
                "Column {column} states no unit, and was taken to be in °C. But its values, from "
                "{coldest:g} up, would make sense in kelvin, and the answer at use depends on it. "
                "Give {kelvin} if so, or {celsius} to confirm."
            )
            kelvin, celsius = option(temperature_unit="K"), option(temperature_unit="C")
            return say(template, column=column, coldest=coldest, kelvin=kelvin, celsius=celsius)
    return None


@doubt(
    given("Hours,Kelvin / 5,398 / 7,358", stress="Kelvin:arrhenius", use="Kelvin=125"),
    given("Hours,Kelvin / 5,398 / 7,358", stress="Kelvin:arrhenius", use="Kelvin=298"),
    unless="temperature_unit",
)
def implausible_kelvin(case: Case) -> Note | None:
    """A small number of kelvin, in the column or as the condition of use, is more likely °C."""
    for column, unit in degrees_of(case.table).items():
        use = case.conditions.use.get(column.title, np.inf)
        coldest = np.nanmin([*case.conditions.columns[column.title], use]) + KELVIN
        if unit == "K" and coldest < LEAST_PLAUSIBLE_KELVIN:
            template = (
                "Column {column} and its condition of use were taken to be in kelvin, but {cold:g} "
                "K is {celsius:g} °C. Give both in one unit; {keep} confirms kelvin."
            )
            facts = {"cold": coldest, "celsius": coldest - KELVIN}
            return say(template, column=column, keep=option(temperature_unit="K"), **facts)
    return None


@doubt(given("Hours,Lot / 5,new / 7,New", group=2), given("Hours,Lot / 5,1.1 / 7,1.10", group=2))
def merged_spellings(case: Case) -> Note | None:
    """Labels that differ only in case, spaces or Unicode's form are taken as one."""
    for column in (c for c in case.table.conditions if c.title not in case.conditions.laws):
        read_as = np.asarray(case.conditions.columns[column.title])
        spelt = np.array(column.spellings.labels)[column.spellings.of_row[case.lives.rows]]
        changed = (spelt != read_as) & (read_as != "unknown") & column.filled[case.lives.rows]
        if changed.any():
            label = str(read_as[changed][0])
            template = (
                "In column {column}, {others} and {label} were taken as one label, as were any "
                "others that differ only in case or in how their letters are encoded. If they are "
                "different things, give them different names."
            )
            others = shown(*np.unique(spelt[changed & (read_as == label)]))
            return say(template, column=column, others=others, label=shown(label))
    return None


@doubt(
    given("Hours,Mode / 5,seal / 7,TKO", mode=2),
    given("Hours,Mode / 5,seal / 7,running", mode=2),
    unless="failed",
)
def every_mode_a_failure(case: Case) -> Note | None:
    """With no status, a word for running that is not known here would be fitted as a mode."""
    mode = case.table.column("mode")
    if mode is None or case.sample.running or case.table.column("status") is not mode:
        return None
    template = (
        "Every row was taken as a failure, by one of the modes {labels} in column {column}. If "
        "one of these means that the unit had not failed, give {running}; if all failed, {failed} "
        "confirms it."
    )
    running, failed = option(running=CODE), option(failed="filled")
    return say(template, labels=shown(*mode.codes), column=mode, running=running, failed=failed)


@doubt(
    given("Hours,Mode / 5,seal / 7, / 9,Time up / 9,Time up", mode=2),
    given("Hours,Mode / 5,seal / 7, / 8,shaft / 9,shaft", mode=2),
    unless="failed",
)
def mode_only_at_the_end(case: Case) -> Note | None:
    """Several units that share the longest time, and a mode that no other has, ran to the end."""
    mode, lives = case.table.column("mode"), case.lives
    if mode is None or case.table.column("status") is not mode or not case.sample.running:
        return None
    labels = case.conditions.columns[mode.title]
    last = (lives.low == lives.low.max()) & (lives.low == lives.high)
    for label in np.setdiff1d(labels[last], labels[~last]).tolist():
        if lives.counts[labels == label].sum() > 1:
            template = (
                "In column {column}, {label} was taken as a failure mode, but all its units share "
                "the longest time. Give {running} if they had not failed, or {failed} if they had."
            )
            running, failed = option(running=label), option(failed=each(case.recipe.failed))
            return say(template, column=mode, label=shown(label), running=running, failed=failed)
    return None
