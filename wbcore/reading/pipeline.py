"""Read life data from a file as its owner saved it, and say how it was read.

The steps are bytes to grid (``files``), grid to table (``tables``), table to lives (``layouts``)
and lives to sample (``samples``). Every column that is left over is then judged (``leftovers``).
"""

import datetime
import re
import warnings
from dataclasses import dataclass
from typing import Literal

from ..core.checks import DataWarning
from ..core.sample import Sample
from .columns import Table, labels
from .conditions import Conditions, read_conditions, select_rows, set_aside
from .files import Source, load
from .layouts import read_lives
from .leftovers import account
from .messages import shown
from .options import Codes, Name, Names, Options, Settings
from .roles import check_alignment
from .samples import checked, to_sample
from .tables import find_table

_ROLES = ("start", "time", "lower", "upper", "status", "count", "entry")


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
    sheet: Name | None = None,
    n: int | str | None = None,
    records: bool = False,
    ignore: Names | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    start: Name | None = None,
    left: Codes | None = None,
    as_of: str | int | datetime.date | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    where: Settings | None = None,
    hidden: Literal["skip", "keep"] | None = None,
    rounded: float | None = None,
    inspected_every: float | None = None,
    group: Name | None = None,
    mode: Name | None = None,
    stress: Settings | None = None,
    use: Settings | None = None,
    stopped: Literal["failure", "time"] | None = None,
) -> Sample:
    """A Sample from delimited text, a workbook (.xlsx, .xls, .ods) or a DataFrame.

    The options are needed only where the file leaves a doubt. A ValueError, or a
    :class:`DataWarning` if a fit can still be given, then names the one that settles it. The
    result's ``source`` says how the file was read.

    Parameters
    ----------
    time, status, count, lower, upper, entry : optional
        The column for each role, by name or by number from 1.
    start : optional
        The column of dates, or of a meter's readings, at which the lives began. ``time`` then
        holds those at which they ended.
    failed : optional
        The status code that means a failure, or several; "blank" for an empty cell, "filled" for
        any other. Other codes mean a running unit.
    left : optional
        The status code that means "failed at some time before", or the column that counts those.
    sheet : optional
        The sheet of a workbook, by name or by number from 1.
    n : optional
        The number of units in a test whose failures alone the file lists.
    records : optional
        Whether the times are successive upper records.
    ignore : optional
        A column to leave out, or several.
    decimal, separator, encoding : optional
        "." or ","; one of ",", ";", "|", "tab", "space" and "none"; a name such as "cp1251".
    as_of, date_order : optional
        The day on which units with no end date were still running; "dmy", "mdy" or "ymd".
    where : optional
        The rows to use: "Lot=A", several such, or ``{"Lot": "A"}``. "Lot!=A" leaves rows out.
    hidden : optional
        "skip" or "keep" the rows that a workbook hides.
    rounded, inspected_every : optional
        The step to which failure times were rounded, or between the inspections that found them.
    stopped : optional
        "failure" if the test stopped at a failure, or "time" if at a set time.
    group, mode, stress, use : optional
        The columns that :func:`wbcore.analyze` is to compare by, or to model: a stress is
        "COLUMN" or "COLUMN:LAW", and a condition of use "COLUMN=VALUE". The result's ``columns``
        holds them, with a value for each of its rows.

    >>> import pandas as pd
    >>> read(pd.DataFrame({"Hours": [12, 30, 47], "State": ["F", "S", "F"]}))
    Sample: 3 units, 2 failures, 1 running (right censored)
    Columns: time = 'Hours', status = 'State'.
    Status: 'F' = failed; 'S' = running.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "path"})
    sample = read_fully(path, options).sample
    for doubt in sample.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return sample


def read_fully(source: Source, options: Options) -> Reading:
    """Read a file, and leave its doubts in the sample for the caller to tell."""
    if options.decimal not in (None, ".", ","):
        raise ValueError(f'decimal is {shown(options.decimal)}, but must be "." or ","')
    grid = load(source, options)
    find_table(grid, options)
    table = Table(grid, options)
    select_rows(table)
    given = {name: value for name in _ROLES if (value := getattr(options, name)) is not None}
    table.used = {name: table.locate(name, value) for name, value in given.items()}
    if len(set(table.used.values()) - set(table.ignored)) < len(given):
        raise ValueError("one column is named in two options, but can have only one role")
    set_aside(table)
    check_alignment(table)
    lives = checked(table, read_lives(table))
    sample, conditions = to_sample(table, lives), read_conditions(table, lives)
    sample = sample.replace(
        source="\n".join([_roles_in_words(table), *grid.notes]),
        unit=lives.unit,
        doubts=tuple(account(table, lives)),
        columns=conditions.columns,
    )
    return Reading(sample, conditions, _axis(table, lives.unit), lives.periods)


def _roles_in_words(table: Table) -> str:
    order = sorted(table.used, key=lambda name: _ROLES.index(name) if name in _ROLES else -1)
    roles: dict[str, list[str]] = {}
    for name in order:
        roles.setdefault(re.sub(r" \d+$", "", name), []).append(table.used[name].label)
    options = table.options
    for i, column in enumerate(table.aside):
        name = "mode" if options.mode is not None else "stress"
        roles.setdefault("group" if options.group is not None and not i else name, []).append(
            column.label
        )
    told = ", ".join(
        f"{name} = {' and '.join(c) if len(c) < 4 else f'{c[0]} to {c[-1]}'}"
        for name, c in roles.items()
    )
    rest = [c for c in table.present if c not in [*table.used.values(), *table.aside]]
    return f"Columns: {told}{f'; ignored: {labels(rest)}' if rest else ''}."


def _axis(table: Table, unit: str) -> str:
    """The header of the times where it says what they are; otherwise their unit."""
    time = table.used.get("time")
    if time is not None and time.name and (not unit or unit in time.name.replace("_", " ")):
        return time.name
    return unit[:1].upper() + unit[1:] if len(unit) > 3 else f"Time ({unit})" if unit else "Time"
