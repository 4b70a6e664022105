"""The options of the reader. The command's flags and the app's menus are made from this table.

A recipe is a complete set of them: one that leaves nothing to be guessed.
"""

# ruff: noqa: RUF009  (each default below is a dataclass field)

import datetime
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

Name: TypeAlias = str | int  #: a column's or a sheet's name, or its number from 1
Names: TypeAlias = Name | Iterable[Name]
Codes: TypeAlias = str | float | Iterable[str | float]
Settings: TypeAlias = str | Iterable[str] | Mapping[str, object]
Numbers: TypeAlias = str | Iterable[str | float]

#: More groups, modes or labels of a stress than this cannot be told apart in one picture, or
#: compared in reasonable time.
MOST_GROUPS = 30

SECTIONS = (
    "groups, stresses and failure modes",
    "how the times were taken",
    "what the columns mean, where the file leaves a doubt",
    "how the file was saved",
    "other layouts, and recipes",
)
_MODEL, _DESIGN, _MEANING, _SAVING, _OTHER = SECTIONS

_CODES = "status failed running left interval"
_TIMES = "time lower upper start no_upper unit_column"
_TALLIES = f"{_TIMES} suspensions at_risk survivors cumulative series"
#: For each layout, the options that it needs, and the others of its own that it takes.
LAYOUTS = {
    "lives": ("", f"{_TIMES} {_CODES} count entry"),
    "list": ("columns", ""),
    "dates": ("start", f"time running_time lower {_CODES} count entry shipped as_of"),
    "side-by-side": ("time running_time", "count running_count"),
    "failure-or-age": ("time running_time", "count entry"),
    "check-sheet": ("columns ages", "count failed running"),
    "life-table": ("failures", _TALLIES),
    "readouts": ("failures", _TALLIES),
    "inspected-once": ("failures", _TALLIES),
    "survivors": ("survivors", _TIMES),
    "returns": ("shipped columns ages delays", "cumulative"),
    "returns-by-age": ("shipped columns ages", "cumulative"),
}
SEPARATORS = {",": ",", ";": ";", "|": "|", "tab": "\t", "space": " ", "gaps": "\t", "none": "\x1f"}


@dataclass(frozen=True)
class OptionHelp:
    """What a flag or a menu needs to know of one option."""

    section: str
    #: The kind of value, as the help shows it: COLUMN, CODE, STEP, ... A switch has none.
    placeholder: str
    help: str
    choices: tuple[str, ...] = ()
    repeats: bool = False  #: whether the option takes several values


def _option(section: str, value: str | tuple[str, ...], text: str, repeats: bool = False) -> Any:
    """A field that is None unless given. ``value`` is a placeholder, or the choices."""
    placeholder, choices = (value, ()) if isinstance(value, str) else ("CHOICE", value)
    about = OptionHelp(section, placeholder, text, choices, repeats)
    return field(default=None, metadata={"about": about})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of :func:`wbcore.read`. None means that nobody has said."""

    group: Name | None = _option(_MODEL, "COLUMN", "compare the groups that this column names")
    stress: Settings | None = _option(
        _MODEL, "COLUMN[:LAW]", "model life against this: linear, power, arrhenius or labels", True
    )
    use: Settings | None = _option(_MODEL, "COLUMN=VALUE", "the conditions to answer for", True)
    temperature_unit: Names | None = _option(
        _MODEL, ("C", "K", "F"), "the unit of each stress under Arrhenius' law", True
    )
    mode: Name | None = _option(_MODEL, "COLUMN", "fit each failure mode, and their sum")
    where: Settings | None = _option(
        _MODEL, "COLUMN=VALUE", "use only these rows; COLUMN!=VALUE leaves rows out", True
    )

    stopped: Literal["failure", "time"] | None = _option(
        _DESIGN, ("failure", "time"), "whether the test stopped at a failure or at a set time"
    )
    rounded: float | None = _option(_DESIGN, "STEP", "failure times were rounded to this step")
    inspected_every: float | None = _option(
        _DESIGN, "STEP", "a failure was found at the first inspection after it"
    )
    as_of: str | int | datetime.date | None = _option(
        _DESIGN, "DATE", "the day on which units with no end date were still running"
    )
    n: int | str | None = _option(
        _DESIGN, "UNITS", "the units on a test whose failures alone the file lists"
    )
    records: bool | None = _option(_DESIGN, "", "the times are successive upper records")

    layout: str | None = _option(_MEANING, tuple(LAYOUTS), "how the table holds its lives")
    time: Name | None = _option(_MEANING, "COLUMN", "the times or end dates, by name or number")
    start: Name | None = _option(_MEANING, "COLUMN", "the dates or readings at which lives began")
    lower: Name | None = _option(_MEANING, "COLUMN", "the times when units were last seen running")
    upper: Name | None = _option(_MEANING, "COLUMN", "the times by which they had failed")
    status: Name | None = _option(_MEANING, "COLUMN", "the column that says which units failed")
    count: Name | None = _option(_MEANING, "COLUMN", "the number of units in each row")
    entry: Name | None = _option(_MEANING, "COLUMN", "the ages at entry (left truncation)")
    ignore: Names | None = _option(_MEANING, "COLUMN", "columns to leave out", True)
    failed: Codes | None = _option(
        _MEANING, "CODE", 'the statuses that mean a failure, or "blank" or "filled"', True
    )
    running: Codes | None = _option(_MEANING, "CODE", "the statuses of running units", True)
    left: Codes | None = _option(
        _MEANING, "CODE", 'the statuses that mean "failed at some time before"', True
    )
    interval: Codes | None = _option(
        _MEANING, "CODE", 'the statuses that mean "failed between the bounds"', True
    )
    unit: str | None = _option(_MEANING, "NAME", "the unit of the lives, such as hours")

    sheet: Name | None = _option(_SAVING, "NAME", "the sheet of a workbook")
    hidden: Literal["skip", "keep"] | None = _option(
        _SAVING, ("skip", "keep"), "what to do with the rows that a workbook hides"
    )
    encoding: str | None = _option(_SAVING, "NAME", "the text encoding, such as cp1251")
    separator: str | None = _option(
        _SAVING, tuple(SEPARATORS), "what sets the cells apart; gaps are two spaces or more"
    )
    decimal: str | None = _option(_SAVING, (".", ","), "the decimal mark")
    date_order: Literal["dmy", "mdy", "ymd"] | None = _option(
        _SAVING, ("dmy", "mdy", "ymd"), "the order of day, month and year"
    )
    skip: int | None = _option(_SAVING, "ROWS", "the number of lines above the header")
    header_rows: int | None = _option(_SAVING, "ROWS", "the rows of the header; 0 if it has none")
    units_row: bool | None = _option(_SAVING, "", "a row of units stands under the header")
    row_names: bool | None = _option(_SAVING, "", "each row starts with a name that has no header")
    transposed: bool | None = _option(_SAVING, "", "the table lies on its side")
    footer: int | None = _option(_SAVING, "ROWS", "the number of last rows that are no units")
    drop_rows: Numbers | None = _option(_SAVING, "ROW", "other rows that are no units", True)
    names: Names | None = _option(
        _SAVING, "NAME", "the columns' names in order, where the header lacks them", True
    )

    unit_column: Name | None = _option(_OTHER, "COLUMN", "the unit of each row's time")
    no_upper: float | None = _option(_OTHER, "NUMBER", "what stands for a missing upper bound")
    running_time: Names | None = _option(
        _OTHER, "COLUMN", "the ages or dates of the units that have not failed", True
    )
    running_count: Name | None = _option(_OTHER, "COLUMN", "the number of units at those ages")
    failures: Name | None = _option(_OTHER, "COLUMN", "the number that failed in each row")
    suspensions: Names | None = _option(_OTHER, "COLUMN", "the numbers taken off unfailed", True)
    at_risk: Name | None = _option(_OTHER, "COLUMN", "the number on test before each readout")
    survivors: Name | None = _option(_OTHER, "COLUMN", "the number on test after each readout")
    cumulative: Names | None = _option(_OTHER, "COLUMN", "the counts that are totals so far", True)
    series: Names | None = _option(_OTHER, "COLUMN", "what tells the tests of a table apart", True)
    shipped: Name | None = _option(_OTHER, "COLUMN", "the size of each shipment")
    columns: Names | None = _option(_OTHER, "COLUMN", "the lists, readouts or periods", True)
    ages: Numbers | None = _option(
        _OTHER, "NUMBER", "the age at each readout or period's end", True
    )
    delays: Numbers | None = _option(
        _OTHER, "NUMBER", "the periods from the oldest shipment to that of each row", True
    )
    as_given: bool | None = _option(_OTHER, "", "follow the options as they stand; detect nothing")
    unconfirmed: Names | None = _option(
        _OTHER, "OPTION", "the options of a recipe whose doubts are still to be told", True
    )


#: Each option, by its keyword.
OPTIONS: Mapping[str, OptionHelp] = {one.name: one.metadata["about"] for one in fields(Options)}


def each(value: object) -> list[object]:
    """An option that takes one value or several, as a list."""
    is_array_of_one = getattr(value, "ndim", None) == 0
    if isinstance(value, Iterable) and not isinstance(value, str) and not is_array_of_one:
        return list(value)
    return [] if value is None else [value]


def as_plain_data(value: object) -> object:
    """A value as JSON would give it back: lists, dicts, strings and numbers."""
    if value is None or isinstance(value, bool):
        return value
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):  # one of numpy's scalars
        return as_plain_data(value.item())
    if isinstance(value, Mapping):
        return {str(key): as_plain_data(one) for key, one in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [as_plain_data(one) for one in value]
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) and math.isfinite(value) else str(value)


def pairs(settings: Settings | None) -> list[tuple[str, object]]:
    """An option of the form COLUMN=VALUE: one such string, several, or a mapping."""
    if isinstance(settings, Mapping):
        return [(str(column), value) for column, value in settings.items()]
    parts = [str(setting).partition("=") for setting in each(settings)]
    return [(column.strip(), value.strip()) for column, _, value in parts]


def numbers_in(value: object) -> list[float]:
    """An option that takes numbers, each by itself or joined by commas."""
    return [float(part) for one in each(value) for part in str(one).split(",")]
