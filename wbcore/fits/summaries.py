"""The usual answers of a fit, with their limits: as a table, and as lines under its repr."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from ..core.checks import NoEstimateError, NotApplicableError
from ..core.notes import note_of
from ..core.numerics import Numbers
from ..core.quantities import Quantity
from ..core.results import Interval, Side, method_words
from ..core.sample import Sample
from .answers import Answers

if TYPE_CHECKING:
    import pandas as pd

#: A repr must not keep its reader waiting, so with more rows than this it leaves the limits out.
MOST_ROWS_IN_A_REPR = 50_000
#: For the same reason, and to stay short, it gives the limits of only the first few answers.
MOST_LIMITS_IN_A_REPR = 6

_USUAL: dict[str, tuple[Quantity, float | None]] = {
    "shape": ("shape", None),
    "scale": ("scale", None),
    "B10 life": ("quantile", 0.1),
    "median life": ("quantile", 0.5),
    "mean life": ("mean", None),
}
PARAMETERS = "shape", "scale"
LIVES = "B10 life", "median life", "mean life"


class PendingInterval(Protocol):
    """An interval that is still to be worked out."""

    def __call__(self, *, level: float, side: Side) -> Interval: ...


class Row(NamedTuple):
    """One answer of a summary. The estimate is shown alone if there is no interval."""

    interval: PendingInterval
    estimate: Numbers


def usual_rows(fitted: Answers, *labels: str, suffix: str = "") -> dict[str, Row]:
    """The rows with these labels, from ``PARAMETERS`` and ``LIVES``."""
    return {
        label + suffix: Row(partial(fitted.interval, *_USUAL[label]), fitted.value(*_USUAL[label]))
        for label in labels
    }


def summary_table(
    rows: Mapping[str, Row], sample: Sample, level: float, side: Side
) -> pd.DataFrame:
    """A row for each answer. Where there are no limits, they are NaN and the note says why."""
    import pandas as pd

    if sample.batch:
        raise NotApplicableError("a summary is for one sample; for a batch, use interval(...)")
    table: dict[str, tuple[object, ...]] = {}
    for label, row in rows.items():
        try:
            found = row.interval(level=level, side=side)
        except NotApplicableError as error:
            table[label] = row.estimate, np.nan, np.nan, level, "", False, note_of(error)
        else:
            limits = found.estimate, found.low, found.high
            table[label] = *limits, level, found.method, found.exact, found.note
    columns = ["estimate", "low", "high", "level", "method", "exact", "note"]
    return pd.DataFrame.from_dict(table, "index", columns=columns).rename_axis("quantity")


def limits_in_words(rows: Mapping[str, Row], sample: Sample) -> list[str]:
    """A line for each 95% interval that exists. A batch has too many to show."""
    if sample.batch:
        return []
    if len(sample.times) > MOST_ROWS_IN_A_REPR:
        return ["For the limits, see summary()."]
    lines = []
    for label, row in list(rows.items())[:MOST_LIMITS_IN_A_REPR]:
        try:
            found = row.interval(level=0.95, side="both")
        except (NotApplicableError, NoEstimateError):
            continue
        how = method_words(found.method, found.exact)
        lines.append(f"95% limits for {label}: {found.low:.4g} to {found.high:.4g} {how}")
    if len(rows) > MOST_LIMITS_IN_A_REPR:
        lines.append("For the other limits, see summary().")
    return lines
