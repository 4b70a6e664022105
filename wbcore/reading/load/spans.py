"""Cells that hold more than a number: 790+, <100, 100-200, 412 h, 3 days 04:00:00."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal

from ..words import UNITS, meaning, words
from .cells import is_number, plain
from .dates import is_date

#: A longer cell is prose, and is not searched for a life or a date.
LONGEST_VALUE = 80

#: Units that convert, each with its size in hours, cycles or kilometres.
CLOCK = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0}
CLOCK |= {"months": 730.5, "years": 8766.0}
CYCLES = {"cycles": 1.0, "kilocycles": 1e3, "megacycles": 1e6}
DISTANCE = {"km": 1.0, "miles": 1.609344}
_SPELLINGS = {
    "seconds": "s sec second",
    "minutes": "min minute",
    "hours": "h hr hour std 時間",
    "days": "d day 日 tag",
    "weeks": "w wk wks week",
    "months": "mo mos mth mths month",
    "years": "y yr year",
    "km": "km kilometer kilometre",
    "miles": "mi mile",
    "kilocycles": "kilocycles kcycles",
    "megacycles": "megacycles",
    "cycles": "cycle cyc 回 次",
}
_UNITS = {word: unit for unit, text in _SPELLINGS.items() for word in text.split()}

_NUMBER = r"(?:\d[\d.,]*(?: \d\d\d[\d.,]*)*(?:e[+-]?\d+)?|[.,]\d+|inf\b)"
_UNIT = r"(?: ?([^\W\d_]+)\.?)??"
_SINGLE = re.compile(rf"(?i)([<>]=?|[≤≥])? ?({_NUMBER}){_UNIT} ?([+*-])?{_UNIT}")
_RANGE = re.compile(rf"(?i)({_NUMBER}){_UNIT} ?(?:[-–—~〜]|\.\.+|to|bis|à|a) ?({_NUMBER}){_UNIT}")
_BRACKETS = re.compile(rf"(?i)[(\[] ?({_NUMBER}) ?[,;] ?({_NUMBER})(\+?) ?[)\]]")
_CLOCK_FACE = re.compile(r"(?:(\d+) days?,? \+?)?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_IN_WORDS = {">": r"^(?:over|above|more than) (.*)|(.*) (?:or more|and (?:over|above|up))$"}
_IN_WORDS["<"] = r"^(?:under|below|less than|up to|before) (.*)|(.*) or less$"


@dataclass(frozen=True)
class Span:
    """What one cell says of a life. Numbers stay text until the column's decimal mark is known."""

    low: str | float
    high: str | float
    unit: str = ""
    mark: Literal["", "+", "*", "<", "range", "entry", "status"] = ""


def unit_name(text: str) -> str:
    """The usual name of a unit of time, distance or use, or "" if it is none that is known."""
    return _UNITS.get(text.casefold()) or _UNITS.get(" ".join(words(text)), "")


def factor(unit: str, to: str) -> float | None:
    """How many of the unit ``to`` make one ``unit``; None if they do not convert."""
    for sizes in (CLOCK, CYCLES, DISTANCE):
        if unit in sizes and to in sizes:
            return sizes[unit] / sizes[to]
    return 1.0 if unit == to else None


def span(cell: object, clock: str = "hours") -> Span | None:
    """A cell taken apart, or None. ``clock`` is the unit of the first field of 12:30."""
    if is_number(cell):
        value = cell if isinstance(cell, (str, float)) else str(cell)
        return Span(value, value)
    if len(text := plain([unicodedata.normalize("NFKC", str(cell))])) > LONGEST_VALUE:
        return None
    for sign, pattern in _IN_WORDS.items():
        text = re.sub(pattern, rf"{sign}\1\2", text, flags=re.IGNORECASE)
    found = _duration(text, clock) or _between(text) or _with_status(text) or _single(text)
    if found is None or not (is_number(found.low) and is_number(found.high)):
        return None
    return replace(found, unit=unit_name(found.unit) or found.unit)


def _single(text: str) -> Span | None:
    if not (found := _SINGLE.fullmatch(text)):
        return None
    sign, number, unit, suffix, late_unit = found.groups("")
    if (sign and suffix) or (unit and late_unit and not suffix):
        unit, late_unit = unit + late_unit, ""
    unit = unit or late_unit
    if sign.startswith(("<", "≤")) or suffix == "-":
        return Span(0.0, number, unit, "<")
    if sign or suffix:
        return Span(number, "inf", unit, "*" if suffix == "*" else "+")
    return Span(number, number, unit)


def _between(text: str) -> Span | None:
    if found := _RANGE.fullmatch(text):
        low, unit, high, last_unit = found.groups("")
        agree = not unit or not last_unit or unit == last_unit
        return Span(low, high, unit or last_unit, "range") if agree else None
    if found := _BRACKETS.fullmatch(text):
        return Span(found[1], found[2], "", "entry" if found[3] else "range")
    return None


def _with_status(text: str) -> Span | None:
    """790 S and 790 (suspended). A small s is seconds, and C is as likely degrees."""
    found = re.fullmatch(rf"({_NUMBER}) ?\(?([^\W\d_][^\d()]*)\)?", text)
    state = meaning(found[2]) if found and found[2] not in ("s", "C") else None
    if found is None or state not in ("failed", "running"):
        return None
    return Span(found[1], found[1] if state == "failed" else "inf", "", "status")


def _duration(text: str, clock: str) -> Span | None:
    """12:30:00, pandas' 3 days 04:00:00, 1d 4h, and ISO's P1DT4H."""
    if face := _CLOCK_FACE.fullmatch(text):
        days, first, second, third = face.groups()
        value = int(first) + int(second) / 60 + float(third or 0) / 3600
        if days:
            return Span(int(days) + value / 24, int(days) + value / 24, "days")
        return Span(value, value, "hours" if third else clock)
    if iso := re.fullmatch(r"P(\d+D)?(?:T((?:[\d.]+[HMS])+))?", text):
        text = f"{iso[1] or '0D'}{iso[2] or '0H'}"
    part = r"(\d+(?:\.\d+)?) ?([^\W\d_]+),? ?"
    if not re.fullmatch(f"(?:{part}){{2,}}", text):
        return None
    parts = [(float(n), unit_name(u) or u.lower()) for n, u in re.findall(part, text)]
    m = "months" if parts[0][1] == "years" else "minutes"
    parts = [(n, m if unit == "m" else unit) for n, unit in parts]
    if any(unit not in CLOCK for _, unit in parts):
        return None
    value = sum(n * CLOCK[unit] for n, unit in parts) / CLOCK[parts[0][1]]
    return Span(value, value, parts[0][1])


def is_span(cell: object) -> bool:
    """Whether a cell is plainly a life, and not a name such as 12B."""
    found = span(cell)
    if found is None or found.mark == "status":
        return False
    return not found.unit or found.unit in _SPELLINGS or set(words(found.unit)) <= UNITS


def is_value(cell: object) -> bool:
    """Whether a cell is a number, a date or a marked life such as 790+, and so no title."""
    may_be = len(str(cell)) <= LONGEST_VALUE and any(map(str.isdigit, str(cell)))
    return is_number(cell) or (may_be and (is_date(cell) or is_span(cell)))
