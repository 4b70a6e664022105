"""What an analysis needs of a life distribution, and one that assumes no family."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..core.checks import NotApplicableError
from ..core.notes import Note
from ..core.numerics import Numbers
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..fits.distribution_free import distribution_free


class Bounded(Protocol):
    """Anything that gives limits for the quantities of a life."""

    def interval(
        self, quantity: Quantity, at: float | None, *, level: float, side: Side
    ) -> Interval: ...


class Life(Bounded, Protocol):
    """A fitted life distribution: a fit, a model at some conditions, or a system of modes."""

    def value(self, quantity: Quantity, at: float | None) -> Numbers: ...


class AgeingLife(Life, Protocol):
    """One that can also answer for a used unit."""

    def given(self, age: float) -> Bounded: ...


@dataclass(frozen=True)
class NoFamily:
    """One-sided bounds on the life of a sample that has no fit, from ``distribution_free``."""

    sample: Sample

    def interval(
        self, quantity: Quantity, at: float | None, *, level: float, side: Side
    ) -> Interval:
        """A bound for a reliability, a quantile or the mean. The last two have no estimate."""

        def reliability(time: float) -> Interval:
            return distribution_free(self.sample, time, level, side)

        if quantity == "reliability" and at is not None:
            return reliability(at)
        if quantity == "quantile" and at is not None:
            low, high = self._quantile_bounds(at, reliability)
        elif quantity == "mean":
            # Units that outlive an age give the mean at least that age times their share.
            age = self.typical_age
            low, high = age * float(reliability(age).low), np.inf
        else:
            template = "with no family, the {quantity} has no limits"
            raise NotApplicableError(Note("needs-a-family", template, quantity=quantity))
        how = reliability(self.typical_age)
        return replace(how, quantity=quantity, at=at, estimate=np.nan, low=low, high=high, note="")

    @property
    def typical_age(self) -> float:
        """The age that half of the running units have reached, or 0 if none is running."""
        weights = self.sample.counts * ~self.sample.failed
        if not weights.any():
            return 0.0
        return float(np.quantile(self.sample.times, 0.5, weights=weights, method="inverted_cdf"))

    def _quantile_bounds(
        self, fraction: float, reliability: Callable[[float], Interval]
    ) -> tuple[float, float]:
        """The last age shown to be before the quantile, and the first shown to be after it."""
        present = self.sample.counts > 0
        ages = np.unique([self.sample.times[present], self.sample.latest[present]]).tolist()
        survive = 1 - fraction
        shown = bisect_left(ages, True, key=lambda age: bool(reliability(age).low < survive))
        after = bisect_left(ages, True, key=lambda age: bool(reliability(age).high < survive))
        return ages[shown - 1] if shown else 0.0, ages[after] if after < len(ages) else np.inf
