"""Read life data from a file as its owner saved it, and say how it was read.

1. ``load`` makes a grid of cells from the bytes, and cuts a table out of it.
2. ``detect`` completes the user's options into a recipe.
3. ``convert`` makes the lives that the recipe describes.
4. ``rules`` refuse what cannot be read, and doubt what may be read wrongly.
5. ``account`` puts the recipe into words.
"""

import datetime
import re
import warnings
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from ..core.checks import DataWarning
from ..core.sample import Sample
from . import detect
from .account import source_of
from .convert import read_lives
from .convert.conditions import Conditions, read_conditions
from .convert.design import as_tested, to_sample
from .load.cut import chosen_rows, under_header
from .load.files import File, Source, grid_of, open_source
from .load.table import Table
from .options import LAYOUTS, OPTIONS, Codes, Name, Names, Options, Settings, as_plain_data, each
from .rules import options as rules
from .rules.case import Case
from .rules.doubts import doubts_of, unconfirmed


@dataclass(frozen=True)
class Reading:
    """A sample, and what else an analysis needs to know of its file."""

    sample: Sample
    conditions: Conditions
    axis: str = "Time"  #: what to call the lives in a picture
    periods: bool = False  #: whether time runs in the periods of a chart of returns


def read(
    path: Source,
    time: Name | None = None,
    status: Name | None = None,
    failed: Codes | None = None,
    count: Name | None = None,
    *,
    lower: Name | None = None,
    upper: Name | None = None,
    entry: Name | None = None,
    start: Name | None = None,
    running: Codes | None = None,
    left: Codes | None = None,
    ignore: Names | None = None,
    layout: str | None = None,
    stopped: Literal["failure", "time"] | None = None,
    n: int | str | None = None,
    records: bool = False,
    rounded: float | None = None,
    inspected_every: float | None = None,
    as_of: str | int | datetime.date | None = None,
    group: Name | None = None,
    mode: Name | None = None,
    stress: Settings | None = None,
    use: Settings | None = None,
    temperature_unit: Names | None = None,
    where: Settings | None = None,
    sheet: Name | None = None,
    hidden: Literal["skip", "keep"] | None = None,
    skip: int | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    **others: object,
) -> Sample:
    """Read life data from delimited text, a workbook (.xlsx, .xls, .ods) or a DataFrame.

    Whatever is not given is detected, from the headers and from what the columns hold. An option
    is needed only where the file leaves a doubt, and the error or the warning then names it.

    Parameters
    ----------
    path : str, path or DataFrame
        The kind of a file is told by its content, and not by its name.
    time, status, count, lower, upper, entry : str or int, optional
        The column for each role, by name or by number from 1: the times; which units failed; how
        many units a row stands for; the two bounds of a failure; the age at entry.
    failed, running, left : str, number or list of them, optional
        The statuses that mean a failure, a running unit, and "failed at some time before".
        "blank" is an empty cell, and "filled" any other. If only ``failed`` is given, all other
        statuses are running; if only ``running``, all others failed.
    start : str or int, optional
        The column of dates, or of a meter's readings, at which the lives began. ``time`` then
        holds those at which they ended.
    ignore : str, int or list of them, optional
        Columns to leave out, with no warning.
    layout : str, optional
        How the table holds its lives, such as "lives", "dates", "life-table" or "returns".
    stopped : {"failure", "time"}, optional
        Whether the test stopped at a failure, or at a set time. See :class:`Sample`.
    n : int, optional
        The number of units in a test whose failures alone the file lists.
    records : bool, optional
        Whether the times are successive upper records.
    rounded, inspected_every : float, optional
        The step to which failure times were rounded, or between the inspections that found them.
    as_of : str or date, optional
        The day on which units with no end date were still running.
    group, mode : str or int, optional
        The column of groups, or of failure modes. Their labels are text.
    stress, use : str, list or dict, optional
        Each stress as "COLUMN" or "COLUMN:LAW", and each condition of use as "COLUMN=VALUE".
    temperature_unit : {"C", "K", "F"}, optional
        The unit of a stress under Arrhenius' law. It is °C unless the column says otherwise.
    where : str, list or dict, optional
        The rows to use: "Lot=A", several such, or ``{"Lot": "A"}``. "Lot!=A" leaves rows out.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.
    hidden : {"skip", "keep"}, optional
        What to do with the rows that a workbook hides.
    skip : int, optional
        The number of lines above the header.
    decimal, separator, encoding, date_order : str, optional
        "." or ","; ",", ";", "|", "tab", "space", "gaps" or "none"; a name such as "cp1251";
        "dmy", "mdy" or "ymd".
    **others
        The other options that a recipe may hold. ``wbcore.reading.OPTIONS`` describes them all,
        and so does docs/files.md.

    Returns
    -------
    Sample
        Its ``recipe`` is a plain dict of options that leave nothing to detect, so that
        ``read(path, **sample.recipe)`` gives the same sample. Its ``source`` is the recipe in
        words, its ``doubts`` are the warnings, and its ``columns`` hold any groups, modes and
        stresses, with a value for each of its rows.

    Raises
    ------
    ValueError
        If the file cannot be read, or could be read in several ways. Its argument is a ``Note``,
        which names the cause and the options that settle it.

    Warns
    -----
    DataWarning
        For each doubt: something in the file that may change the answer.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"Hours": [12, 30, 47], "State": ["F", "S", "F"]})
    >>> sample = read(table)
    >>> sample
    Sample: 3 units, 2 failures, 1 running (right censored)
    Columns: time = 'Hours', status = 'State'.
    Status: 'F' = failed; 'S' = running.
    >>> sample.recipe["failed"], sample.recipe["running"]
    (['F'], ['S'])
    >>> read(table.set_axis(["a", "b"], axis="columns"), **sample.recipe).failures
    2
    """
    given = {name: value for name, value in locals().items() if name in OPTIONS}
    sample = read_fully(path, Options(**given, **others)).sample  # type: ignore[arg-type]
    for doubt in sample.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return sample


def read_fully(source: Source, options: Options) -> Reading:
    """Read a file as :func:`read` does, and leave its doubts in the sample for the caller to tell.

    Parameters
    ----------
    source : str, path or DataFrame
    options : Options
        The keywords of :func:`read`.

    Returns
    -------
    Reading
        The sample, with its groups, modes or stresses.
    """
    given = checked(options)
    (table,) = deque(tables(open_source(source), given), maxlen=1)
    return finished(table, given)


def checked(options: Options) -> Options:
    """The options as plain data, with numbers as numbers, if each is of its kind."""
    given = {name: as_plain_data(getattr(options, name)) for name in OPTIONS}
    given["separator"] = {"\t": "tab", " ": "space"}.get(str(options.separator), given["separator"])
    for name, value in given.items():
        about = OPTIONS[name]
        if value is None or (not value and not about.placeholder):
            given[name] = None
            continue
        rules.bad_option(name, getattr(options, name) if "COLUMN" in about.placeholder else value)
        if about.placeholder in ("ROWS", "UNITS", "STEP", "NUMBER") and not about.repeats:
            number = float(str(value))
            given[name] = number if about.placeholder in ("STEP", "NUMBER") else int(number)
    options = replace(options, **given)  # type: ignore[arg-type]
    rules.conflicting_options(options)
    return options


def tables(file: File, given: Options) -> Iterator[Table]:
    """The table as each step of its reading leaves it. The last one's options are the recipe."""
    if not given.as_given:
        yield from detect.steps(file, given)
        return
    options = replace(given, layout=given.layout or "lives")
    yield (table := under_header(grid_of(file, options), options))
    yield chosen_rows(table)


def finished(table: Table, given: Options) -> Reading:
    """The reading of a table under its recipe. Options that were ``given`` raise no doubt."""
    recipe = table.options
    rules.two_roles(table.roles)
    rules.unknown_law(table.stresses.values())
    rules.idle_option(recipe)
    rules.lone_option(recipe)
    for name in LAYOUTS[recipe.layout or "lives"][0].split():
        rules.missing_option(recipe, name)
    lives = as_tested(table, read_lives(table))
    sample, conditions = to_sample(table, lives), read_conditions(table, lives)
    sample = sample.replace(unit=recipe.unit or "", columns=conditions.columns)

    stated = {name for name in OPTIONS if getattr(given, name) is not None}
    doubts = doubts_of(
        Case(table, lives, sample, conditions), stated - set(each(given.unconfirmed))
    )
    guessed = [name for name in unconfirmed(doubts) if getattr(recipe, name) is not None]
    sample = sample.replace(
        source=source_of(table, sample),
        doubts=tuple(doubts),
        recipe=plain_options(replace(recipe, unconfirmed=guessed or None)),
    )
    return Reading(sample, conditions, _axis(table), str(recipe.layout).startswith("returns"))


def plain_options(options: Options) -> dict[str, object]:
    """The options that are set, as a dict that JSON can hold."""
    values = {name: as_plain_data(getattr(options, name)) for name in OPTIONS}
    return {name: value for name, value in values.items() if value is not None}


def _axis(table: Table) -> str:
    """The header of the times where it says what they are; otherwise their unit."""
    time, unit = table.column("time"), table.options.unit or ""
    one_column = time and table.options.layout != "dates" and table.options.running_time is None
    if time and one_column and time.name and unit in time.name.replace("_", " "):
        return time.name
    is_word = re.match("....", unit)  # and no symbol, such as h or MPa
    return unit[0].upper() + unit[1:] if is_word else f"Time ({unit})" if unit else "Time"
