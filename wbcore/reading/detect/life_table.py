"""Layouts that count units at each time: life tables, readouts, and survivors alone."""

import re

import numpy as np
import pandas as pd

from ..convert.life_table import Tally, tally
from ..load.cells import FEWEST_FOR_A_PATTERN, most
from ..load.column import SMALL_COUNT, Column
from ..load.table import Table
from ..options import each
from ..rules import questions
from ..words import (
    CUMULATIVE,
    IDENTIFIERS,
    SURVIVORS,
    code,
    counts_units,
    names_inspections,
    vocabulary,
)
from .codes import meanings
from .formats import choose_formats
from .lists import LARGEST_CODE, side
from .roles import choose_times, has_roles
from .status import holds_status

_AT_RISK = vocabulary("risk entering exposed on tested size population inspected examined")


def life_table(table: Table) -> Table | None:
    """A count of failures in each row, with the suspensions or the units at risk, if given."""
    given = table.options
    if (failures := table.column("failures") or _failure_counts(table)) is None:
        return None
    stopping = table.several("suspensions") or _counting(table, "running")
    exposed = table.several("at_risk") or [c for c in table.free() if _names_units(table, c)]
    if not (given.layout or given.failures or _are_counts(table, failures, stopping, exposed)):
        return None
    table = table.under(layout="life-table", count=None, failures=failures)
    table = choose_times(
        table.under(suspensions=stopping or None, at_risk=next(iter(exposed), None))
    )
    totals = [column for column in (failures, *stopping) if column.said & CUMULATIVE]
    table = table.under(cumulative=given.cumulative or totals or None)
    one_test = exposed and _falls_by(exposed[0], failures)
    series = given.series or (None if one_test else _series(table) or None)
    table = choose_formats(table.under(series=series))
    if given.layout == "inspected-once" or _names_failures(table, given.left):
        return table.under(layout="inspected-once", left=None)
    table = _with_survivors(tally(table))
    # R's survfit prints the units at risk beside exact times, and calls its failures n.event.
    exact = (
        given.count or given.rounded or given.inspected_every or code(failures.name) == "n event"
    )
    return table.under(layout="readouts") if _has_readouts(table) and not exact else table


def _names_failures(table: Table, left: object) -> bool:
    """Whether the option ``left`` names the column of failures."""
    return any(table.locate("left", name) is table["failures"] for name in each(left))


def _has_readouts(table: Table) -> bool:
    """Whether the same units were counted at each time, so that failures were only found there."""
    options, time = table.options, table.column("time")
    if time is None or tally(table).times.marked:
        return False
    counted = options.at_risk is not None or options.survivors is not None
    return counted or (options.suspensions is None and names_inspections(time.name))


def _counting(table: Table, which: str) -> list[Column]:
    found = [c for c in table.free() if c.role != "time" and side(table, c) == which and c.whole]
    return [c for c in found if not (c.said & IDENTIFIERS and c.numbers_rows)]  # "Failure no."


def _failure_counts(table: Table) -> Column | None:
    options = table.options
    if any(
        one is not None for one in (options.status, options.entry, options.failed, options.running)
    ):
        return None
    if count := table.column("count"):  # beside a status, it counts the units of either kind
        others = [c for c in table.free("status") if side(table, c) != "running"]
        has_status = any(map(meanings, others))
        return count if count.whole and side(table, count) == "failed" and not has_status else None
    found = _counting(table, "failed")
    found = [c for c in found if not c.said & CUMULATIVE] or found
    timed = any(not side(table, column) for column in table.free("time", "lower"))
    if timed and all(np.nanmax(column.values) > LARGEST_CODE for column in found):
        questions.several_candidates("failures", found)
    return found[0] if len(found) == 1 else None


def _names_units(table: Table, column: Column) -> bool:
    """Whether a header may mean the units on test: "At risk", "Units", "No. tested", "n"."""
    if column.role in ("time", "lower", "upper") or column.said & {"id", "serial"}:
        return False
    plural = re.search(r"(?i)\b(units|samples|parts|devices|total)\b", column.name)
    named = plural or column.said & _AT_RISK or column.role in ("count", "count?")
    return bool(named) and not side(table, column) and column.whole


def _are_counts(
    table: Table, failures: Column, stopping: list[Column], exposed: list[Column]
) -> bool:
    """Whether the failures are counts, and not the codes of a status or a list of times."""
    if not _has_times_beside(table, failures, {failures, *stopping, *exposed}):
        return False
    largest, plural = np.nanmax(failures.values), _is_plural(failures)
    if exposed and _falls_by(exposed[0], failures):
        return True
    if largest <= 1 and any(column.role == "count" for column in exposed):
        return False  # a status and a count
    if not stopping and not exposed:
        return bool(largest > 1) and plural and failures.role != "count"
    one_each = stopping and (np.nansum([c.values for c in (failures, *stopping)], 0) == 1).all()
    at_risk = any("risk" in c.said or (largest > 1 and c.said & _AT_RISK) for c in exposed)
    return bool(
        plural or one_each or at_risk or (largest > LARGEST_CODE and failures.said != {"event"})
    )


def _has_times_beside(table: Table, failures: Column, counts: set[Column]) -> bool:
    """Whether the other columns hold times, and no status."""
    rest = [column for column in table.free() if column not in counts]
    if any(holds_status(c) or (c.role == "status" and c.kind == "text") for c in rest):
        return False
    numeric = [c for c in rest if c.kind in ("number", "span") and not c.said & IDENTIFIERS]
    if (
        table.options.time
        or table.options.lower
        or any(c.role in ("time", "lower") for c in numeric)
    ):
        return True
    small = np.nanmax(failures.values) < SMALL_COUNT or 0 in failures.values
    return bool(numeric and failures.filled.all() and small)


def _is_plural(column: Column) -> bool:
    """Whether a header speaks of how many failed: "Failures", "No. failed"."""
    plural = re.search(r"(?i)(failure|fail|death|return|claim|reject)s\b", column.name)
    return bool(plural) or counts_units(column.name) or bool(column.said & CUMULATIVE)


def _falls_by(units: Column, failures: Column) -> bool:
    """Whether each row has the units of the row before, less its failures."""
    falls = failures.values[:-1]
    often = np.count_nonzero(falls) >= FEWEST_FOR_A_PATTERN
    return bool(often and (np.diff(units.values) == -falls).all())


def _series(table: Table) -> list[Column]:
    """The columns whose labels each have several rows, as the conditions of several tests do."""
    others = [c for c in table.free() + table.conditions if c.varies and c.filled.all()]
    return [c for c in others if not most(~pd.Index(c.levels.of_row).duplicated())]


def _with_survivors(rows: Tally) -> Table:
    """Tell the units that are still running from those taken off, and a row's total from either."""
    table, stopping = rows.table, rows.table.several("suspensions")
    for column in stopping if table.options.survivors is None else []:
        gone = (rows.new(column) - rows.following(rows.failed + rows.new(column)))[~rows.last]
        plainly = column.said & SURVIVORS or (len(gone) > 1 and most(gone == 0))
        if len(gone) and (gone >= 0).all() and plainly:
            others = [other for other in stopping if other is not column]
            return table.under(survivors=column, suspensions=others or None)
    total = table.column("at_risk")
    if total and stopping and np.array_equal(total.values, rows.suspended + rows.failed):
        return table.under(at_risk=None).ignoring([total])
    return table


def survivors(table: Table) -> Table | None:
    """The number of units still working at each readout, with no column of failures."""
    found = table.several("survivors") or [c for c in _counting(table, "running") if c.filled.all()]
    if has_roles(table, but="time") or table.options.failed is not None or len(found) != 1:
        return None
    values, rest = found[0].values, [column for column in table.free() if column is not found[0]]
    falling = (values[1:] <= values[:-1]).all() and len(set(values)) >= FEWEST_FOR_A_PATTERN
    timed = table.options.time is not None or any(column.kind == "number" for column in rest)
    alone = not any(side(table, column) or holds_status(column) for column in rest)
    if table.options.layout or (falling and timed and alone):
        return choose_times(table.under(layout="survivors", survivors=found[0]))
    return None
