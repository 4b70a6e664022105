"""Numbers of units at each time: failed and suspended, or on test and found failed at readouts."""

import re

import numpy as np
import pandas as pd

from ...core.numerics import Flags, Floats
from ..columns import Column, Table, question
from ..lives import Lives, Times, found_at_inspection, read_counts, read_times
from ..messages import option
from ..options import each
from ..roles import choose_times
from ..status import holds_status
from ..words import CUMULATIVE, IDENTIFIERS, code, counts_units, vocabulary
from .side_by_side import side

_AT_RISK = vocabulary("risk entering exposed on tested size population inspected examined")
_PASSED = vocabulary("pass passed good ok")
_SURVIVORS = vocabulary("survivor survived remaining running alive left")


def life_table(table: Table) -> Lives | None:
    """A count of failures in each row, with the suspensions or the units at risk, if given."""
    if not _claim_columns(table):
        return None
    times, first = _in_order(table)
    failures, ages = table.used["failures"], _ages(times)
    failed = _new(table, failures, first)
    beyond = (times.high == np.inf) & (failed > 0)  # alone, as a histogram's last bin, they ran on
    if table.used.keys() & {"suspensions", "units"} or table.options.n is not None:
        failures.refuse(beyond, "the row's time has no upper bound")
    failures.refuse((times.high == 0) & (failed > 0), "a failure at time 0 leaves no estimate")
    stopping = {c: _new(table, c, first) for name, c in table.used.items() if "suspen" in name}
    stopped = sum(stopping.values(), np.zeros(len(ages)))
    units = read_counts(table, table.used["units"]) if "units" in table.used else None
    if table.options.left is not None:
        return _inspected_once(table, times, failed, stopped if units is None else units - failed)

    if any(_are_survivors(column, counts, failed, first) for column, counts in stopping.items()):
        units = stopped + failed if units is None else units
    elif units is not None and stopping and (units == stopped + failed).all():
        units = None  # only each row's total
    if units is not None:
        stopped = _leaving(table, units, failed, first)
    elif not stopping and not beyond.any():
        stopped = _unlisted(table, failed, ages)
    elif any(c.said & (_SURVIVORS | _PASSED) for c in stopping) or found_at_inspection(
        _time(table)
    ):
        table.doubt(
            f"The units in column {failures.label} were taken to fail at just the time of their "
            "row. If each unit was inspected once, and failed at some time before, give "
            f"{option(left=failures.handle)}."
        )
    low = _since(table, times, first, readout=units is not None)
    return _stacked(times, low, ages, failed, stopped)


def _claim_columns(table: Table) -> bool:
    """Give the columns their roles, if the table is of this layout."""
    if not (failures := _failure_counts(table)):
        return False
    stopping = [c for c in _counting(table) if side(c) == "running"]
    exposed = [c for c in table.free() if not side(c) and _names_units(c) and c.whole]
    if not _recognised(table, failures, stopping, exposed):
        return False
    table.used.pop("count", None)
    table.used["failures"] = failures
    table.used |= {
        f"suspensions {i + 1}" if i else "suspensions": c for i, c in enumerate(stopping)
    }
    table.used |= {"units": exposed[0]} if exposed else {}
    choose_times(table)
    return True


def _ages(times: Times) -> Floats:
    return np.where(times.high < np.inf, times.high, times.low)


def _in_order(table: Table) -> tuple[Times, Flags]:
    """Sort the rows into series, one for each set of conditions; and mark where each begins."""
    keys = [
        c.levels[0]
        for c in table.free() + table.aside
        if c.filled.all() and c.few(len(c.cells) // 2)
    ]
    series = np.unique(keys, axis=1, return_inverse=True)[1].ravel() if keys else 0
    times = read_times(table)
    rows = pd.DataFrame({"series": series, "age": _ages(times), "low": times.low})
    if not rows.duplicated().any():
        rows = rows.sort_values(["series", "age", "low"])
        table.reorder(rows.index.to_numpy())
        times = read_times(table)
    return times, np.asarray((rows["series"].diff() != 0) | (rows["age"].diff() < 0))


def _new(table: Table, column: Column, first: Flags) -> Floats:
    """The units that each row adds, even if the column runs their total."""
    counts = read_counts(table, column, blank=0)
    if column.said & CUMULATIVE:
        counts = np.where(first, counts, np.diff(counts, prepend=0))
        column.refuse(counts < 0, "a cumulative count cannot fall")
    return counts


def _counting(table: Table) -> list[Column]:
    found = [c for c in table.free() if c.role != "time" and side(c) and c.whole]
    return [c for c in found if not (c.said & IDENTIFIERS and c.numbers_rows)]  # "Failure no."


def _failure_counts(table: Table) -> Column | None:
    if "status" in table.used or "entry" in table.used or table.options.failed is not None:
        return None
    if "count" in table.used:
        return table.used["count"] if side(table.used["count"]) == "failed" else None
    found = [c for c in _counting(table) if side(c) == "failed"]
    found = [c for c in found if not c.said & CUMULATIVE] or found
    timed = any(not side(c) for c in table.free("time", "lower"))
    if timed and len(found) > 1 and all(np.nanmax(c.values) > 2 for c in found):
        problem = "each count failures, but one column must count them all"
        raise question(found, problem, f"{option(count='COLUMN')} with that column")
    return found[0] if len(found) == 1 else None


def _names_units(column: Column) -> bool:
    """Whether a header may mean the units on test: "At risk", "Units", "No. tested", "n"."""
    if column.role in ("time", "lower", "upper") or column.said & {"id", "serial"}:
        return False
    plural = re.search(r"(?i)\b(units|samples|parts|devices|total)\b", column.name)
    return bool(plural or column.said & _AT_RISK or column.role in ("count", "count?"))


def _recognised(
    table: Table, failures: Column, stopping: list[Column], exposed: list[Column]
) -> bool:
    """Whether the failures are counts, and not the codes of a status or a list of times."""
    rest = [c for c in table.free() if c not in (failures, *stopping, *exposed)]
    if any(holds_status(c) or (c.role == "status" and c.kind == "text") for c in rest):
        return False
    numeric = [c for c in rest if c.kind in ("number", "span") and not c.said & IDENTIFIERS]
    most, plural = float(np.nanmax(failures.values)), _is_plural(failures)
    named = table.used.keys() & {"time", "lower"} or any(
        c.role in ("time", "lower") for c in numeric
    )
    if not (named or (numeric and failures.filled.all() and (most < 100 or 0 in failures.values))):
        return False
    if exposed and _falls_by(exposed[0], failures):
        return True
    if most <= 1 and any(c.role == "count" for c in exposed):
        return False  # a status and a count
    if not stopping and not exposed:
        return most > 1 and plural and failures.role != "count"
    if plural or (most > 2 and failures.said != {"event"}):
        return True
    if stopping and (np.nansum([c.values for c in (failures, *stopping)], 0) == 1).all():
        return True  # ones and zeros that say the same twice
    return any("risk" in c.said or (most > 1 and c.said & _AT_RISK) for c in exposed)


def _is_plural(column: Column) -> bool:
    """Whether a header speaks of how many failed: "Failures", "No. failed"."""
    plural = re.search(r"(?i)(failure|fail|death|return|claim|reject)s\b", column.name)
    return bool(plural) or counts_units(column.name) or bool(column.said & CUMULATIVE)


def _falls_by(units: Column, failures: Column) -> bool:
    """Whether each row has the units of the row before, less its failures."""
    falls = failures.values[:-1]
    return int(np.count_nonzero(falls)) > 2 and bool((np.diff(units.values) == -falls).all())


def _time(table: Table) -> Column:
    return table.used.get("time") or table.used["upper"]


def _are_survivors(column: Column, counts: Floats, failed: Floats, first: Flags) -> bool:
    """Whether a column counts all the units still running, and not those taken off there."""
    gone = (counts[:-1] - failed[1:] - counts[1:])[~first[1:]]
    if not len(gone) or (gone < 0).any():
        return False
    return bool(column.said & _SURVIVORS) or (len(gone) > 1 and bool((gone == 0).mean() > 0.5))


def _leaving(table: Table, units: Floats, failed: Floats, first: Flags) -> Floats:
    """The units that stop at each readout: those that neither fail nor are there at the next."""
    column, failures = table.used.get("units") or table.used["suspensions"], table.used["failures"]
    failures.refuse(failed > units, f"cannot be more than the units in {column.label}")
    last = np.append(first[1:], True)
    steady = (np.diff(units, append=0) == 0) | last
    if failures.said & CUMULATIVE and steady.all():  # the column gives the size of the test
        series = np.cumsum(first) - 1
        return np.where(last, units - np.bincount(series, failed)[series], 0)
    leaving = units - failed - np.where(last, 0, np.roll(units, -1))
    once = f"{option(left=failures.handle)} if each row is of other units, inspected once"
    if (leaving < 0).any() or first.all():
        answers = [once]
        if steady.all() and first.sum() == 1:
            same = option(n=int(units[0]), ignore=column.handle)
            answers.append(f"{same} if the same units were read again, and the failures are new")
        problem = "do not follow one set of units, whose number would fall by each row's failures"
        raise question([column, failures], problem, *answers)
    if (
        (leaving[~last] > 0).mean() > 0.5
        and not column.said & {"risk", "entering"}
        and "suspensions 2" not in table.used
    ):
        table.doubt(
            f"Column {column.label} was taken as the units still on test at each readout. Give "
            f"{once}."
        )
    return leaving


def _unlisted(table: Table, failed: Floats, ages: Floats) -> Floats:
    """The survivors of a table that counts only failures."""
    stopped, n = np.zeros(len(failed)), table.options.n
    if n is not None and str(n).strip().isdecimal() and int(n) >= failed.sum():
        stopped[ages.argmax()] = int(n) - failed.sum()
        table.note(
            f"Of {int(n):,} units, {stopped.sum():,.0f} ran on at the last time in the table."
        )
    elif n is None:
        table.doubt(
            f"Column {table.used['failures'].label} counts the failures, and no survivor is "
            f"listed. If more units were on test, give their total with {option(n='UNITS')}."
        )
    return stopped


def _since(table: Table, times: Times, first: Flags, *, readout: bool) -> Floats:
    """When the units that fail in each row were last known to be running."""
    failures, options = table.used["failures"], table.options
    if times.marked:
        table.note("Suspended units were taken to run to the end of their interval.")
        return times.low
    readout = readout or ("suspensions" not in table.used and found_at_inspection(_time(table)))
    told = options.count is not None or options.rounded or options.inspected_every
    if not readout or told or code(failures.name) == "n event":  # R's table of exact times
        table.note("A life table: the units in each row failed, or were suspended, at its time.")
        return times.low
    table.doubt(
        f"The failures in column {failures.label} were taken to lie between one readout and the "
        f"next. If they happened at just the times given, give {option(count=failures.handle)}."
    )
    return np.where(first, 0, np.roll(times.low, 1))


def _inspected_once(table: Table, times: Times, failed: Floats, sound: Floats) -> Lives:
    failures = table.used["failures"]
    if table.locate("left", each(table.options.left)[0]) is not failures:
        raise ValueError(f"left must name the column of failures in this table, {failures.label}")
    failures.refuse(sound < 0, "cannot be more than the units inspected")
    table.note("Each unit was inspected once: a failure lies somewhere before its time.")
    return _stacked(times, np.zeros(len(failed)), times.high, failed, sound)


def _stacked(times: Times, low: Floats, ages: Floats, failed: Floats, stopped: Floats) -> Lives:
    """Each row as two lives: its failures, and its running units."""
    rows = np.tile(np.arange(len(ages)), 2)
    high = np.concatenate([times.high, np.full(len(ages), np.inf)])
    counts = np.concatenate([failed, stopped])
    if not counts.any():
        raise ValueError("every count in every column is 0")
    return Lives(np.concatenate([low, ages]), high, counts, rows, times.unit)[counts > 0]
