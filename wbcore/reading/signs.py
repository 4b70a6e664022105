"""Signs, in the column of times itself, that some of its numbers are not the lives of units."""

import re
from collections.abc import Callable

import numpy as np

from ..core.numerics import Floats
from .columns import Column, Table
from .lives import Lives
from .messages import option
from .words import LOGS, TEMPERATURES, vocabulary, written

_FOOT = 6  # summaries are looked for in this many last rows
_SUMMARIES: dict[str, Callable[[Floats], float]] = {
    "sum": np.sum,
    "mean": np.mean,
    "median": np.median,
    "standard deviation": lambda ages: float(np.std(ages, ddof=1)),
}
_OTHER_THINGS = TEMPERATURES | vocabulary("cost price id serial sn")


def signs(table: Table, lives: Lives) -> list[str]:
    """A warning for each sign that the times show."""
    time = table.used.get("time")
    if time is None or table.options.records:
        return []
    checks = _summaries_at_foot, _end_of_test, _placeholder, _running_total, _other_than_ages
    return [text for check in checks if (text := check(table, time, lives))]


def _summaries_at_foot(table: Table, time: Column, lives: Lives) -> str:
    """Last rows with no label that hold the sum, the mean or the like of the rows above."""
    ages = lives.low
    if len(ages) != len(time.cells) or len(ages) > 10_000 or not np.ptp(ages):
        return ""
    for start in range(len(ages) - 1, max(len(ages) - _FOOT, 4) - 1, -1):
        above, foot, found = ages[:start], ages[start:], {}
        for name, summary in _SUMMARIES.items():
            value = summary(above)
            rounding = min(0.5, value / 1000, np.ptp(above) / 1000)
            equal = (np.abs(foot - value) <= rounding) & ~np.isin(foot, above)
            if equal.any():
                found[start + int(equal.argmax())] = name
        if len(found) >= min(len(foot), 2):  # one match among several rows may be chance
            which = " and ".join(
                f"{table.grid.which(np.arange(len(ages)) == row)} is the {name}"
                for row, name in sorted(found.items())
            )
            return f"In column {time.label}, {which} of the others. If it is a summary, remove it."
    return ""


def _end_of_test(table: Table, time: Column, lives: Lives) -> str:
    """With no status, a heap of units at the longest time, as at the end of a test."""
    if table.used.keys() & {"status", "failures"} or (lives.low != lives.high).any():
        return ""
    longest = lives.low == lives.low.max()
    if (heap := lives.counts[longest].sum()) < 2 or longest.all():
        return ""
    others, index = np.unique(lives.low[~longest], return_inverse=True)
    usual = np.bincount(index, lives.counts[~longest]).max()
    rounder = _digits(lives.low.max()) <= 2 < np.median([_digits(age) for age in others[-50:]])
    if heap <= 2 * usual and not rounder:
        return ""
    return (
        f"In column {time.label}, {heap:,.0f} units share the longest time, "
        f"{lives.low.max():,.10g}, and were taken as failures. If the test ended there and they "
        "were still running, write + after their times. If they failed, say so in a status column."
    )


def _digits(number: float) -> int:
    """How many significant digits a number was written with."""
    return len(f"{number:.12e}".split("e")[0].replace(".", "").rstrip("0"))


def _placeholder(table: Table, time: Column, lives: Lives) -> str:
    """A row of nines, far beyond the other times."""
    longest = lives.low.max()
    if not re.fullmatch("9{3,}", f"{longest:.15g}"):
        return ""
    if not 0 < 2 * lives.low[lives.low < longest].max(initial=0) < longest:
        return ""
    return (
        f"Column {time.label} holds {longest:.0f}, far beyond its other times. If that stands for "
        "a running unit or an unknown time, write the age at which the unit was last seen."
    )


def _running_total(table: Table, time: Column, lives: Lives) -> str:
    """Rising times of failures alone, under a header that calls them cumulative."""
    if "cumulative" not in written(time.name) or "count" in table.used or "failures" in table.used:
        return ""
    if (lives.low != lives.high).any() or (np.diff(lives.low) <= 0).any():
        return ""
    return (
        f"Column {time.label} may add up the running time of one repaired system. Such times "
        "are not separate lives: list the ages of the replaced parts."
    )


def _other_than_ages(table: Table, time: Column, lives: Lives) -> str:
    """A column that was taken for the time, though its header or its range says otherwise."""
    if table.options.time is not None:
        return ""
    confirm = f"if not, {option(time=time.handle)} confirms it."
    if time.said & LOGS and lives.low.max() < 30:  # beyond that, it is the hours in a log book
        return (
            f"Column {time.label} may hold logarithms, but was fitted as it stands. If so, give "
            f"the lives themselves; {confirm}"
        )
    if time.role == "time":
        return ""
    if time.said & _OTHER_THINGS and not time.said & {"failure", "failed", "breakdown"}:
        return (
            f"Column {time.label} was taken as the lives for want of another, but its header "
            f"speaks of something else. If so, the file holds no lives; {confirm}"
        )
    if len(time.head) > 4 and time.whole and 1900 <= time.values.min() <= time.values.max() <= 2040:
        return (
            f"Column {time.label} looks like calendar years, which are not ages. If so, subtract "
            f"the year in which each life began; {confirm}"
        )
    return ""
