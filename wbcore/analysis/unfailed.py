"""What a test with no failure has shown."""

from functools import cached_property, partial

import numpy as np

from ..core.checks import NoEstimateError, counted
from ..core.estimate import why_no_estimate
from ..core.results import Interval
from ..fits.distribution_free import distribution_free
from ..fits.single import Fit, fit
from ..reading.messages import option
from .answers import Answered, Answers, Question
from .wording import number

#: From failures at random to quick wear-out.
SHAPES = (1.0, 1.5, 2.0, 3.0)


class Unfailed(Answers):
    """Lower bounds with no assumption, and under each of a few assumed Weibull shapes."""

    @property
    def title(self) -> str:
        return "No failure: lower bounds, with no assumption and for assumed Weibull shapes"

    @cached_property
    def fits(self) -> dict[float, Fit]:
        if not self._last:
            raise NoEstimateError(why_no_estimate(self.sample))
        return {shape: fit(self.sample, shape=shape) for shape in SHAPES}

    @cached_property
    def times(self) -> list[float]:
        """The missions; or else the ages that all, half and the last of the units have reached."""
        sample = self.sample
        run = (sample.times > 0) & (sample.counts > 0)
        reached = np.quantile(
            sample.times[run], [0, 0.5, 1], weights=sample.counts[run], method="inverted_cdf"
        )
        return list(self.missions) or sorted(set(reached.tolist()))

    @cached_property
    def estimates(self) -> Answered:
        fits = self.fits
        asked: list[Question] = [
            (
                f"Reliability at {t:,.10g}, with no assumption",
                partial(distribution_free, self.sample, t),
            )
            for t in self.times
        ]
        for shape, fitted in fits.items():
            asked += self._usual(fitted, of=f", if the shape is {shape:g}")
        return self._ask(asked, side="lower")

    @cached_property
    def findings(self) -> list[str]:
        found = [
            f"None of {counted(int(self.sample.units), 'unit')} has failed, so life can be "
            "bounded only from below."
        ]
        first, unit = next(iter(self.estimates.values())), self.sample.unit
        if isinstance(first, Interval) and first.low > 0:
            share = np.floor(1e4 * float(first.low)) / 100
            time = f"{number(self.times[0])} {unit}".strip()
            found.append(
                f"Whatever the distribution, at least {share:g}% of such units survive {time}, "
                f"with {100 * self.level:g}% confidence."
            )
        return found

    def _cautions(self) -> list[str]:
        found = [
            "With no failure, the data say nothing of the shape. A bound for an assumed shape is "
            f"only as good as that assumption; give your own with {option(shape='SHAPE')}."
        ]
        if self.side == "upper":
            found.append("With no failure, life has no upper bound: lower bounds are given.")
        if self.family != "weibull":
            found.append(f"The bounds for assumed shapes are Weibull ones, and not {self.family}.")
        if self.horizon:
            found.append("No forecast is given, as that needs a failure.")
        return found
