"""From lives to a checked Sample, under what the recipe says of how the test was run."""

from dataclasses import replace
from typing import Literal

import numpy as np

from ...core.sample import Sample
from ..load.column import Column
from ..load.table import Table
from ..rules import cells as rules
from .lives import Lives


def as_tested(table: Table, lives: Lives) -> Lives:
    """The lives with any unlisted survivors and any rounding, if a sample can be made of them."""
    if lives.entry is not None:
        left_censored = (lives.low == 0) & (lives.entry < lives.high) & lives.failed
        late = (lives.entry > lives.low) & ~left_censored
        rules.bad_entry(table.column("entry") or table["time"], lives.entry, late)
    lives = _rounded(table, _with_unlisted(table, lives))
    at_zero = lives.rows[(lives.high == 0) & (lives.counts > 0)]
    rules.failure_at_zero(_column_of_times(table), np.isin(np.arange(len(table.places)), at_zero))
    return lives


def _column_of_times(table: Table) -> Column:
    return next(c for name in ("time", "upper", "columns", "start") for c in table.several(name))


def _with_unlisted(table: Table, lives: Lives) -> Lives:
    """Add the units that ran on at the last failure of a test whose failures alone are listed."""
    listed = int(lives.counts.sum())
    if table.options.n is None or (n := int(table.options.n)) == listed:
        return lives
    censored = (lives.low < lives.high)[lives.counts > 0].any()
    truncated = lives.entry is not None and lives.entry.any()
    grouped = bool(table.conditions) and table.options.mode is None
    rules.bad_test_size(n, listed, plain=not (censored or truncated), grouped=grouped)
    last = np.where(lives.counts > 0, lives.low, 0).argmax()
    longer = replace(lives, entry=None)[np.append(np.arange(len(lives.low)), last)]
    longer.high[-1], longer.counts[-1] = np.inf, n - listed
    return longer


def _rounded(table: Table, lives: Lives) -> Lives:
    """Widen each failure time that was written to a step into the interval that it stands for."""
    step, exact = table.options.rounded or table.options.inspected_every, lives.low == lives.high
    if step is not None:
        rules.nothing_to_round(exact, lives.failed)
    if table.options.inspected_every:  # no inspection precedes a failure at 0, which is refused
        exact &= lives.low > 0
    if step is None or not exact.any():
        return lives
    entry = None if lives.entry is None else np.minimum(lives.entry, lives.low)[exact]
    direction: Literal["nearest", "up"] = "nearest" if table.options.rounded else "up"
    wide = Sample.rounded(lives.low[exact], step, None, lives.counts[exact], direction, entry)
    low, high = lives.low.copy(), lives.high.copy()
    low[exact], high[exact] = wide.times, wide.latest
    return replace(lives, low=low, high=high)


def to_sample(table: Table, lives: Lives) -> Sample:
    """The Sample of checked lives."""
    stopped = table.options.stopped
    sample = Sample.intervals(lives.low, lives.high, lives.counts, lives.entry, stopped=stopped)
    if table.index is not None and np.array_equal(lives.rows, np.arange(len(table.places))):
        sample = sample.replace(index=table.index[table.places - 1])  # by which columns are aligned
    if not table.options.records:
        return sample
    plain = sample.design == "complete" and not sample.running and (sample.counts == 1).all()
    rules.not_records(_column_of_times(table), sample.times, plain=bool(plain))
    return Sample.records(sample.times)
