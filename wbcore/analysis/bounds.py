"""What data show when they have no estimate: with no failure, or with too few failure times."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from ..core.checks import NoEstimateError, counted
from ..core.estimate import why_no_estimate
from ..core.notes import Note, Option, Placeholder, joined
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..fits.distribution_free import distribution_free
from ..fits.single import Fit, fit
from .answers import WHOLE_SAMPLE, Answered, Answers, Query
from .lives import NoFamily
from .wording import Subject, number, percent, with_unit

#: The Weibull shapes that are assumed in turn, from failures at random to quick wear-out.
SHAPES = (1.0, 1.5, 2.0, 3.0)

_NO_ASSUMPTION = Subject(", with no assumption", "with no assumption")
_GIVE_A_SHAPE = Option(shape=Placeholder("SHAPE"))


def telling_times(sample: Sample) -> list[float]:
    """The ages that all, half and the last of the units have reached; or the first inspection."""
    times, counts = np.append(sample.times, sample.latest), np.tile(sample.counts, 2)
    seen = (times > 0) & (counts > 0)
    reached = np.quantile(times[seen], [0, 0.5, 1], weights=counts[seen], method="inverted_cdf")
    return sorted(set(reached.tolist()))


class Bounds(Answers):
    """Limits with no assumption, and under each of a few assumed Weibull shapes (Weibayes)."""

    @property
    def title(self) -> str:
        kind = "No estimate: limits" if self.sample.failures else "No failure: lower bounds"
        return f"{kind}, with no assumption and for assumed Weibull shapes"

    @property
    def stopping(self) -> Note:
        return joined()

    @property
    def limits_side(self) -> Side:
        """The side that is given. With no failure, life has only a lower bound."""
        return self.side if self.sample.failures else "lower"

    @cached_property
    def fits(self) -> dict[float, Fit]:
        """The fit for each assumed shape. There is none if no unit was ever seen running."""
        if not self._last_time:
            raise NoEstimateError(why_no_estimate(self.sample))
        found = {}
        for shape in SHAPES:
            with suppress(NoEstimateError):
                found[shape] = fit(self.sample, shape=shape)
        return found

    @cached_property
    def times(self) -> list[float]:
        """The times at which the reliability is bounded."""
        return list(self.missions) or telling_times(self.sample)

    @cached_property
    def lives(self) -> Mapping[Subject, NoFamily]:
        return {WHOLE_SAMPLE: NoFamily(self.sample)}

    @cached_property
    def estimates(self) -> Answered:
        fits = self.fits
        queries: list[Query] = [
            (self._reliability_label(t, _NO_ASSUMPTION), partial(distribution_free, self.sample, t))
            for t in self.times
        ]
        for shape, fitted in fits.items():
            assumed = Subject(f", if the shape is {shape:g}", f"if the shape is {shape:g}")
            queries += self._life_queries(fitted, assumed)
            queries += self._remaining_queries(fitted, assumed)
        return self._ask(queries, self.limits_side)

    @cached_property
    def findings(self) -> list[str]:
        units, failures = counted(int(self.sample.units), "unit"), int(self.sample.failures)
        found = [
            f"Of {units}, {failures:,} failed, but these data cannot fix both a shape and a scale."
            if failures
            else f"None of {units} has failed, so life can be bounded only from below."
        ]
        first = next(iter(self.estimates.values()))
        if isinstance(first, Interval) and first.low > 0:
            share = np.floor(1e4 * float(first.low)) / 100  # a lower bound is rounded down
            time = with_unit(number(self.times[0]), self.sample.unit)
            found.append(
                f"Whatever the distribution, at least {share:g}% of such units survive {time}, "
                f"with {percent(self.level)} confidence."
            )
        return found

    def _cautions(self) -> list[Note]:
        template = (
            "The shape cannot be estimated, because {reason}. A limit for an assumed shape is only "
            "as good as that assumption; give your own with {shape}."
        )
        reason = why_no_estimate(self.sample).facts["reason"]
        if not self.sample.failures:
            reason = "there is no failure"
        found = [Note("no-estimate", template, reason=reason, shape=_GIVE_A_SHAPE)]
        if self.side == "upper" and not self.sample.failures:
            text = "With no failure, life has no upper bound: lower bounds are given."
            found.append(Note("no-upper-bound", text))
        if self.family != "weibull":
            text = "The limits for assumed shapes are Weibull ones, and not {family}."
            found.append(Note("weibull-assumed", text, family=self.family))
        return found + self._no_forecast("without a failure and a shape")
