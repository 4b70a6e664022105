"""From lives to a checked Sample, under the design that the caller states."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ..core.checks import positive, whole
from ..core.sample import Sample
from .columns import Table
from .lives import Lives
from .messages import option


def checked(table: Table, lives: Lives) -> Lives:
    """The lives with any unlisted survivors and any rounding, if a sample can be made of them."""
    options, used = table.options, table.used
    if options.records and options.n is not None:
        raise ValueError("give either n or records, but not both")
    if options.as_of is not None and not _is_dated(table):
        raise ValueError(
            "as_of is for ages that come from dates, but these lives do not; leave it out, or "
            f"name the dates with {option(start='COLUMN', time='COLUMN')}"
        )
    size = len(lives.low)
    lives = _rounded(table, lives if options.n is None else _type2(table, lives))
    if (time := used.get("time") or used.get("upper")) and size == len(time.cells):
        rule = "a failure at time 0 leaves no estimate; count it apart as dead on arrival, or, if "
        rule += f"times were rounded, give {option(rounded='STEP')}"
        time.refuse(((lives.high == 0) & (lives.counts > 0))[:size], rule)
    if lives.entry is not None and (column := used.get("entry") or time):
        entry, low, high = lives.entry, lives.low, lives.high
        column.refuse(
            ~(entry >= 0), "an entry age must be 0 or more; write 0 for a unit seen from new"
        )
        in_time = (entry <= low) | ((low == 0) & (entry < high) & (high < np.inf))
        column.refuse(~in_time, "a unit cannot enter after its time")
    return lives


def _is_dated(table: Table) -> bool:
    return "start" in table.used and table.used["start"].kind in ("date", "year")


def to_sample(table: Table, lives: Lives) -> Sample:
    """The Sample of checked lives."""
    stopped = table.options.stopped
    sample = Sample.intervals(lives.low, lives.high, lives.counts, lives.entry, stopped=stopped)
    if not table.options.records:
        return sample
    if sample.design != "complete" or sample.running or (sample.counts != 1).any():
        raise ValueError("records must be plain values, with no censoring, counts or entry ages")
    rule = "each record must exceed the one before; keep only the values that beat all earlier ones"
    next(iter(table.used.values())).refuse(np.diff(sample.times, prepend=0) <= 0, rule)
    table.grid.notes.insert(0, "The values are successive upper records.")
    return Sample.records(sample.times)


def _type2(table: Table, lives: Lives) -> Lives:
    """Add the units that ran on at the last failure of a test whose failures alone are listed."""
    given, listed = table.options.n, int(lives.counts.sum())
    given = int(given) if isinstance(given, str) and given.strip().isdecimal() else given
    n = whole("n, the number of units,", given, listed)
    if n == listed:
        return lives
    if (lives.low < lives.high)[lives.counts > 0].any() or (
        lives.entry is not None and lives.entry.any()
    ):
        raise ValueError(
            f"n is {n}, but applies to a list of exact failures only, and these {listed} units "
            "are censored or truncated; leave n out"
        )
    if table.aside and table.options.mode is None:
        raise ValueError("n does not say which group the unlisted units are in; give them rows")
    last = np.where(lives.counts > 0, lives.low, 0).argmax()
    table.note(f"Type II test of {n:,} units: {n - listed:,} ran on at the last failure.")
    longer = replace(lives, entry=None)[np.append(np.arange(len(lives.low)), last)]
    longer.high[-1], longer.counts[-1] = np.inf, n - listed
    return longer


def _rounded(table: Table, lives: Lives) -> Lives:
    """Widen each failure time that was written to a step into the interval that it stands for."""
    rounded, every = table.options.rounded, table.options.inspected_every
    if rounded is None and every is None:
        return lives
    if rounded is not None and every is not None:
        raise ValueError("give either rounded or inspected_every, but not both")
    name = "rounded" if every is None else "inspected_every"
    step = positive(name, rounded if every is None else every)
    exact = lives.low == lives.high
    if not exact.any():
        if lives.failed.any():
            raise ValueError(
                f"{name} is {step:g}, but every failure has its bounds already; leave it out"
            )
        return lives
    entry = None if lives.entry is None else np.minimum(lives.entry, lives.low)[exact]
    direction: Literal["nearest", "up"] = "nearest" if every is None else "up"
    wide = Sample.rounded(lives.low[exact], step, None, lives.counts[exact], direction, entry)
    low, high = lives.low.copy(), lives.high.copy()
    low[exact], high[exact] = wide.times, wide.latest
    how = "rounded to the nearest" if every is None else "found at inspections every"
    table.note(f"Failure times were {how} {step:g}, so each is taken as an interval.")
    return replace(lives, low=low, high=high)
