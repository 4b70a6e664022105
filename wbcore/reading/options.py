"""The options of the reader. The command's flags and the app's menus are made from this table.

A recipe is a complete set of them: one that leaves nothing to be guessed.
"""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Literal, TypeAlias

from ..core.notes import shown

Name: TypeAlias = str | int  #: a column's or a sheet's name, or its number from 1
Names: TypeAlias = Name | Iterable[Name]
Codes: TypeAlias = str | float | Iterable[str | float]
Settings: TypeAlias = str | Iterable[str] | Mapping[str, object]
Numbers: TypeAlias = str | Iterable[str | float]

SECTIONS = (
    "groups, stresses and failure modes",
    "how the times were taken",
    "what the columns mean, where the file leaves a doubt",
    "how the file was saved",
    "the columns of other layouts",
)
_MODEL, _DESIGN, _MEANING, _SAVING, _OTHER = SECTIONS

LAYOUTS = (
    "lives", "list", "dates", "side-by-side", "failure-or-age", "check-sheet", "life-table",
    "readouts", "inspected-once", "survivors", "returns", "returns-by-age",
)  # fmt: skip


@dataclass(frozen=True)
class OptionHelp:
    """What a flag or a menu needs to know of one option."""

    section: str
    #: The kind of value, as the help shows it: COLUMN, CODE, STEP, ... A switch has none.
    placeholder: str
    help: str
    choices: tuple[str, ...] = ()
    repeats: bool = False  #: whether the option takes several values


def _option(section: str, value: str | tuple[str, ...], text: str, repeats: bool = False) -> None:
    """A field that is None unless given. ``value`` is a placeholder, or the choices."""
    placeholder, choices = (value, ()) if isinstance(value, str) else ("CHOICE", value)
    about = OptionHelp(section, placeholder, text, choices, repeats)
    return field(default=None, metadata={"about": about})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of :func:`wbcore.read`. None means that nobody has said."""

    group: Name | None = _option(_MODEL, "COLUMN", "compare the groups that this column names")
    stress: Settings | None = _option(
        _MODEL, "COLUMN[:LAW]", "model life against this: linear, power or arrhenius", True
    )
    use: Settings | None = _option(_MODEL, "COLUMN=VALUE", "the conditions to answer for", True)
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
    left: Codes | None = _option(
        _MEANING, "CODE", 'the statuses that mean "failed at some time before"', True
    )

    sheet: Name | None = _option(_SAVING, "NAME", "the sheet of a workbook")
    hidden: Literal["skip", "keep"] | None = _option(
        _SAVING, ("skip", "keep"), "what to do with the rows that a workbook hides"
    )
    encoding: str | None = _option(_SAVING, "NAME", "the text encoding, such as cp1251")
    separator: str | None = _option(
        _SAVING, (",", ";", "|", "tab", "space", "none"), "what sets the cells apart"
    )
    decimal: str | None = _option(_SAVING, (".", ","), "the decimal mark")
    date_order: Literal["dmy", "mdy", "ymd"] | None = _option(
        _SAVING, ("dmy", "mdy", "ymd"), "the order of day, month and year"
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
    return float(value) if isinstance(value, Real) and abs(value) < float("inf") else str(value)


def pairs(name: str, settings: Settings | None) -> list[tuple[str, object]]:
    """An option of the form COLUMN=VALUE: one such string, several, or a mapping."""
    if isinstance(settings, Mapping):
        return [(str(column), value) for column, value in settings.items()]
    found: list[tuple[str, object]] = []
    for setting in each(settings):
        column, equals, value = str(setting).partition("=")
        if not equals:
            raise ValueError(f"{name} is {shown(setting)}, but must have the form COLUMN=VALUE")
        found.append((column.strip(), value.strip()))
    return found
