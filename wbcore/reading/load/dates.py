"""Dates in the forms that people type, as days since 1970."""

import datetime
import re
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from ...core.numerics import Floats
from ..languages import MONTHS
from ..words import fold
from .cells import Cells

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]
ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")

#: The years in which a unit may have gone into service or failed. A year of two digits is the
#: latest that lies before the last of them.
FIRST_YEAR, LAST_YEAR = 1850, 2060
#: Databases write "not yet" as a date such as 2099-12-31, so dates are read up to this year.
LAST_YEAR_OF_A_DATE = 2200
#: A spreadsheet's number for a day in 1927. A smaller number under "Date" is no date.
FIRST_SERIAL_DAY = 10_000
#: A month's name may be cut down to this many letters.
SHORTEST_MONTH_NAME = 3

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
_CLOCK = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|([+-]\d\d):?(\d\d)?)?$"
)
_NAMES = [fold(names).split() for names in MONTHS]


@lru_cache(maxsize=4096)
def month_number(word: str) -> int | None:
    """The month that a name or its abbreviation stands for, from 1."""
    word = fold(word).rstrip(".")
    if numbered := re.fullmatch(r"(\d\d?)月", word):
        return int(numbered[1])
    found = [i for i, names in enumerate(_NAMES, 1) if any(n.startswith(word) for n in names)]
    return found[0] if len(found) == 1 and len(word) >= SHORTEST_MONTH_NAME else None


def day_number(cell: object, order: Order) -> float:
    """A date with any time of day, or NaN. ``order`` matters only where the text needs it."""
    text, fraction = fold(str(cell)).strip(), 0.0
    if clock := _CLOCK.search(text):
        text, fraction = text[: clock.start()], _time_of_day(clock)
    try:
        year, month, day = _fields(text, order)
        if year < 100:
            year += 2000 if 2000 + year < LAST_YEAR else 1900
        date = datetime.date(year, month, day)
    except (ValueError, OverflowError):
        return np.nan
    plausible = FIRST_YEAR <= year <= LAST_YEAR_OF_A_DATE
    return date.toordinal() - _EPOCH + fraction if plausible else np.nan


def _time_of_day(clock: re.Match[str]) -> float:
    hour, minute, second, half, zone, zone_minutes = clock.groups()
    hours = int(hour) % 12 + (12 if half == "pm" else 0) if half else int(hour)
    ahead = int(zone) * 60 + int(zone[0] + (zone_minutes or "0")) if zone else 0
    return (hours * 60 + int(minute) - ahead + float(second or 0) / 60) / 1440


def _fields(text: str, order: Order) -> tuple[int, int, int]:
    """Year, month and day. A date that gives only its month is taken as the first of it."""
    if found := re.fullmatch(r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)日?", text):
        return int(found[1]), int(found[2]), int(found[3])
    if found := re.fullmatch(r"(\d{4})(?:[-/](?=\d\d)|年)(\d\d?)月?", text):
        return int(found[1]), int(found[2]), 1
    if found := re.fullmatch(r"(\d\d?)/(\d{4})", text):
        return int(found[2]), int(found[1]), 1
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})", text):
        place = dict(zip(order, (int(found[k]) for k in (1, 3, 4)), strict=True))
        return place["y"], place["m"], place["d"]
    return _fields_in_words(text)


def _fields_in_words(text: str) -> tuple[int, int, int]:
    """The same, for a date that names its month."""
    text = re.sub(
        r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of|(mon|tues|wednes|thurs|fri|satur|sun)day)\b", " ", text
    )
    names, digits = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    if len(names) != 1 or len(digits) not in (1, 2) or not (month := month_number(names[0])):
        raise ValueError(text)
    if len(digits[0]) == 4:
        digits.reverse()
    if len(digits[-1]) not in (2, 4):
        raise ValueError(text)
    return int(digits[-1]), month, int(digits[0]) if len(digits) == 2 else 1


def is_date(cell: object) -> bool:
    """Whether a cell is a date in any order of day and month."""
    if not isinstance(cell, str) or not re.search(r"\d\d", cell):  # it has no year
        return False
    orders = ORDERS[:1] if re.match(r"\d{4}", cell) else ORDERS  # a full year settles the order
    return any(day_number(cell, order) > -np.inf for order in orders)


def is_month(cell: object) -> bool:
    """Whether a date gives only its month: 2024-05, or May 2024."""
    fields = re.findall(r"\d+|[^\W\d_年月]+", str(cell))
    return is_date(cell) and len(fields) == 2


def from_number(value: float) -> float:
    """A date that was saved as a number, Excel's 45426 or 20240514, or NaN."""
    if digits := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", f"{value:.15g}"):
        return day_number("-".join(digits.groups()), "ymd")
    last = datetime.date(LAST_YEAR_OF_A_DATE, 12, 31).toordinal() - _EXCEL_EPOCH
    return value + _EXCEL_EPOCH - _EPOCH if FIRST_SERIAL_DAY < value <= last else np.nan


def day_numbers(cells: Cells, order: Order) -> Floats:
    """A column of dates. Each distinct cell is read once."""
    index, distinct = pd.factorize(cells)
    days = [
        from_number(float(cell))
        if re.fullmatch(r"\d+(\.\d+)?", str(cell))
        else day_number(cell, order)
        for cell in distinct
    ]
    return np.asarray(np.array(days, float)[index])


def orders_for(cells: Cells) -> list[Order]:
    """The orders that the dates could be in, of those that give different days."""
    texts = [cell for cell in pd.unique(cells) if re.match(r"\d\d?[-/.] ?\d\d?[-/.]", str(cell))]
    usual: list[Order] = ["dmy"] if all("." in text[:3] for text in texts) else ["dmy", "mdy"]
    if texts and all(re.match(r"\d\d-\d\d-\d\d(?!\d)", text) for text in texts):
        usual.append("ymd")
    days = {order: day_numbers(np.array(texts, object), order) for order in ORDERS}
    read = {order: np.count_nonzero(~np.isnan(days[order])) for order in ORDERS}
    best = [order for order in usual if read[order] == max(map(read.__getitem__, usual))]
    if read[best[0]] < len(texts):  # an unusual order, or a slip that the caller will name
        return [order for order in ORDERS if read[order] == len(texts)] or best[:1]
    return [best[0], *(order for order in best if (days[order] != days[best[0]]).any())]


def iso(day: float) -> str:
    """A day number as a date."""
    return datetime.date.fromordinal(int(day // 1) + _EPOCH).isoformat()
