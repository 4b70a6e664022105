"""Read life data from a file as its owner saved it, and say how it was read."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import whole
from ..core.numerics import Array
from ..core.sample import Sample
from .cells import decimal_marks, is_number, option, shown, to_numbers
from .columns import assign, find_header
from .files import load
from .grid import Grid
from .status import read_status

__all__ = ["read"]

Column = str | int | None


def read(
    path: str | Path | pd.DataFrame,
    time: Column = None,
    status: Column = None,
    failed: Any = None,
    count: Column = None,
    *,
    lower: Column = None,
    upper: Column = None,
    entry: Column = None,
    sheet: str | int | None = None,
    n: int | str | None = None,
    records: bool = False,
    ignore: Any = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Sample:
    """A Sample from delimited text, an .xlsx workbook or a DataFrame.

    The options are needed only where the file leaves a doubt, and the ValueError then names
    the one that settles it. The result's ``source`` says how the file was read.

    Parameters
    ----------
    time, status, count, lower, upper, entry : optional
        The column for each role, by name or by number from 1.
    failed : optional
        The status code that means a failure, or several. Other codes mean a running unit.
    sheet : optional
        The sheet of a workbook, by name or by number from 1.
    n : optional
        The number of units in a Type II test whose failures the file lists.
    records : optional
        Whether the times are successive upper records.
    ignore : optional
        A column to leave out, or several.
    decimal, separator, encoding : optional
        "." or ","; one of ",", ";", "|", "tab", "space" and "none"; a name such as "cp1251".

    >>> read(pd.DataFrame({"Hours": [12, 30, 47], "State": ["F", "S", "F"]}))
    Sample: 3 units, 2 failures, 1 running (right censored)
    Columns: time = 'Hours', status = 'State'.
    Status: 'F' = failed; 'S' = running.
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal is {shown(decimal)}, but must be "." or ","')
    grid = load(path, sheet, encoding, separator, decimal)
    find_header(grid, [time, lower, upper])
    given = {"time": time, "lower": lower, "upper": upper}
    used = assign(grid, given | {"status": status, "count": count, "entry": entry}, ignore)
    values = _numbers(grid, {name: j for name, j in used.items() if name != "status"}, decimal)
    meanings = None
    if "status" in used:
        meanings = read_status(grid, used["status"], failed)
    elif failed is not None:
        fix = f"name one with {option('status', 'COLUMN')}"
        raise ValueError(f"failed is {shown(failed)}, but there is no status column; {fix}")
    elif "time" in used and not records:
        grid.notes.insert(1, "No status column: every row is a failure.")
    low, high = (_times if "time" in used else _bounds)(grid, used, values, meanings)
    sample = _sample(grid, used, values, low, high)
    if records and n is not None:
        raise ValueError("give either n or records, but not both")
    if records:
        sample = _records(grid, sample, used.get("time", used.get("lower", 0)))
    elif n is not None:
        sample = _type2(grid, sample, n)
    return sample.replace(source="\n".join(grid.notes))


def _numbers(grid: Grid, used: dict[str, int], decimal: str | None) -> dict[str, Array]:
    columns = [grid.cells[:, j] for j in used.values()]
    mark = decimal or decimal_marks(columns, grid.separator)
    values = {}
    for (name, j), cells in zip(used.items(), columns, strict=True):
        values[name], bad = to_numbers(cells, mark[0])
        rule = "must be a plain number"
        if is_number(cells[bad.argmax()]):
            rule = f"the decimal mark is {mark[0]!r}; use one throughout, or see "
            rule += option("decimal", "MARK")
        grid.refuse(j, bad, rule)
        if len(mark) > 1:
            fix = f"give {option('decimal', '.')} or {option('decimal', ',')}"
            differs = np.abs(values[name]) > 0
            differs &= values[name] != to_numbers(cells, ",")[0]
            grid.refuse(j, differs, f"its mark could set off decimals or thousands; {fix}")
    if mark == ",":
        grid.notes.append("Decimal mark: comma.")
    elif any("," in "".join(map(str, cells)) for cells in columns):
        grid.notes.append(f"Commas in numbers set off thousands; if not, {option('decimal', ',')}.")
    return values


def _times(grid: Grid, used: dict[str, int], values: dict, meanings: Array) -> tuple[Array, Array]:
    """The bounds of each life, from a time and perhaps a status."""
    times = values["time"]
    grid.refuse(used["time"], ~np.isfinite(times), "every row needs a finite time")
    grid.refuse(used["time"], times < 0, "a time cannot be negative")
    if meanings is None:
        return times, times
    rule = f"that needs two bounds: {option('lower', 'COLUMN')} and {option('upper', 'COLUMN')}"
    grid.refuse(used["status"], meanings == "interval censored", rule)
    left, running = meanings == "left censored", meanings == "running"
    return np.where(left, 0, times), np.where(running, np.inf, times)


def _bounds(grid: Grid, used: dict[str, int], values: dict, meanings: Array) -> tuple[Array, Array]:
    """The bounds of each life, from two columns that must agree with the status, if any."""
    low, high = values["lower"], values["upper"]
    no_low, no_high = np.isnan(low) | (low == -np.inf), ~(high < np.inf) | (high == -1)
    grid.refuse(used["lower"], no_low & no_high, "a row needs at least one bound")
    low, high = np.where(no_low, 0, low), np.where(no_high, np.inf, high)
    grid.refuse(used["lower"], (low < 0) | (low == np.inf), "a time must be finite, 0 or more")
    grid.refuse(used["upper"], high < low, "cannot be below the lower bound")
    if meanings is None:
        return low, high
    left, running = meanings == "left censored", meanings == "running"
    one_time = no_high | (low == high)  # the status says what happened at that time
    wrong = (running | (left & (low > 0))) & ~one_time
    wrong |= (meanings == "interval censored") & no_high
    grid.refuse(used["status"], wrong, "the row's bounds say otherwise")
    return np.where(left, 0, low), np.where(running, np.inf, np.where(one_time, low, high))


def _sample(grid: Grid, used: dict[str, int], values: dict, low: Array, high: Array) -> Sample:
    counts, entry = values.get("count", np.ones(len(low))), values.get("entry")
    if "count" in used:
        good = (counts >= 0) & (counts < 2**53) & (counts == np.floor(counts))
        grid.refuse(used["count"], ~good, "a count must be a whole number, 0 or more")
        if not counts.any():
            raise ValueError(f"every count in column {grid.label(used['count'])} is 0")
    rule = "a failure at time 0 leaves no estimate; count it apart as dead on arrival"
    grid.refuse(used.get("time", used.get("upper", 0)), (high == 0) & (counts > 0), rule)
    if entry is not None:
        grid.refuse(used["entry"], ~(entry >= 0), "an entry age must be 0 or more")
        in_time = (entry <= low) | ((low == 0) & (entry < high) & (high < np.inf))
        grid.refuse(used["entry"], ~in_time, "a unit cannot enter after its time")
    return Sample.intervals(low, high, counts, entry)


def _records(grid: Grid, sample: Sample, column: int) -> Sample:
    if sample.design != "complete" or sample.running or (sample.counts != 1).any():
        raise ValueError("records must be plain values, with no censoring, counts or entry ages")
    rule = "each record must exceed the one before; wb.upper_records takes them out of a series"
    grid.refuse(column, np.diff(sample.times, prepend=0) <= 0, rule)
    grid.notes.insert(1, "The values are successive upper records.")
    return Sample.records(sample.times)


def _type2(grid: Grid, sample: Sample, n: Any) -> Sample:
    n = int(n) if isinstance(n, str) and n.strip().isdecimal() else n
    n = whole("n, the number of units,", n, sample.units)
    if n == sample.units:
        return sample
    if sample.design != "complete" or sample.running:
        raise ValueError(
            f"n is {n}, but applies to a list of exact failures only, and these data are "
            f"{sample.design}, with {sample.units} units; leave n out"
        )
    rest, last = n - sample.units, sample.times[sample.counts > 0].max()
    grid.notes.append(f"Type II test of {n:,} units: {rest:,} ran on at the last failure.")
    return Sample(
        np.append(sample.times, last),
        np.append(sample.failed, False),
        np.append(sample.counts, rest),
    )
