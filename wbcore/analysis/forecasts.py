"""The failures that are still to come among the running units, with or without a warranty."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.numerics import Floats
from ..core.results import Interval, Side
from ..core.sample import Sample
from .export import as_text_cell
from .wording import Label, Subject, given_number, with_unit

#: A chart of returns gets a forecast for each of this many periods ahead.
PERIODS_AHEAD = 3
#: With no horizon given, a forecast reaches this share of the oldest running unit's age ahead.
USUAL_HORIZON = 0.1
#: A table of claims has a row for each whole unit of time if it has no more than this many rows,
#: as for a three-year warranty in months. Otherwise it has about a dozen rows, of a round length.
MOST_WHOLE_PERIODS, USUAL_PERIODS = 36, 12


class Forecaster(Protocol):
    """A fit that can count the failures to come."""

    @property
    def sample(self) -> Sample: ...

    def predict_count(
        self,
        horizon: ArrayLike,
        *,
        warranty: float | None = None,
        by_period: bool = False,
        level: float,
        side: Side,
    ) -> Interval: ...


def running_ages(sample: Sample) -> Floats:
    """The ages of the rows that are still running."""
    return np.asarray(sample.times[~sample.failed & (sample.counts > 0)])


@dataclass(frozen=True)
class Outlook:
    """How far ahead the user looks, and at what age a failure stops counting."""

    horizon: float | None
    warranty: float | None
    unit: str

    def _count(self, fitted: Forecaster, horizon: ArrayLike) -> Callable[..., Interval]:
        return partial(fitted.predict_count, horizon, warranty=self.warranty)

    def _label(self, name: str, words: str, subject: Subject) -> Label:
        return Label(name, words + (", under warranty" if self.warranty else ""), subject)

    def next_periods(self, fitted: Forecaster) -> list[tuple[Label, Callable[..., Interval]]]:
        """The returns in the next few periods of a chart of returns."""
        queries = []
        for ahead in range(1, PERIODS_AHEAD + 1):
            span = f"{ahead} {self.unit}" if ahead > 1 else self.unit.removesuffix("s")
            name = f"Returns in the next {span}"
            queries.append((self._label(name, name, Subject()), self._count(fitted, ahead)))
        return queries

    def counts(
        self, fitted: Forecaster, subject: Subject, *, even_if_not_asked: bool = False
    ) -> list[tuple[Label, Callable[..., Interval]]]:
        """The failures within the horizon, and all the claims still to come under warranty."""
        queries, horizon = [], self.horizon
        oldest = running_ages(fitted.sample).max(initial=0.0)
        if horizon is None and self.warranty is None and even_if_not_asked and oldest:
            horizon = float(f"{USUAL_HORIZON * oldest:.2g}")
        if horizon is not None:
            name = f"Failures among the running units in the next {given_number(horizon)}"
            label = self._label(name, with_unit(name, self.unit), subject)
            queries.append((label, self._count(fitted, horizon)))
        if self.warranty is not None:
            label = Label("Claims until every warranty has ended", "", subject)
            queries.append((label, self._count(fitted, self.warranty)))
        return queries

    def claims(
        self, fits: Mapping[str, Forecaster], level: float, side: Side, column: str = ""
    ) -> pd.DataFrame:
        """The claims in each coming period, and their running total, each with its limits.

        With a ``column``, each row ends with the name of its fit.
        """
        tables = []
        for name, fitted in fits.items():
            ages = running_ages(fitted.sample)
            if (
                self.warranty is None
                or not fitted.sample.failures
                or not (ages < self.warranty).any()
            ):
                continue
            ends = period_ends(self.horizon or self.warranty - ages.min())
            count = partial(self._count(fitted, ends), level=level, side=side)
            each, total = count(by_period=True), count()
            table = {
                "from": np.append(0.0, ends[:-1]),
                "to": ends,
                "expected": each.estimate,
                "low": each.low,
                "high": each.high,
                "total": total.estimate,
                "total_low": total.low,
                "total_high": total.high,
            }
            tables.append(pd.DataFrame(table | ({column: as_text_cell(name)} if column else {})))
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def period_ends(span: float) -> Floats:
    """The ends of the periods into which a span of time is cut. The last may be a short one.

    >>> period_ends(2.5).tolist(), period_ends(4500).tolist()[:2]
    ([1.0, 2.0, 2.5], [500.0, 1000.0])
    """
    step = 1.0
    if not 2 <= span <= MOST_WHOLE_PERIODS:
        decade = 10 ** np.floor(np.log10(span / USUAL_PERIODS))
        step = next(k * decade for k in (1, 2, 5, 10) if span / (k * decade) <= USUAL_PERIODS)
    periods = int(np.ceil(round(span / step, 9)))
    return np.append(np.round(step * np.arange(1, periods), 12), span)
