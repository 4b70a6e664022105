"""The answers for one population."""

from functools import cached_property, partial

from ..core.quantities import Quantity
from ..core.results import Interval
from ..fits.single import Fit, fit
from .answers import FAR, Answered, Answers, Question

_BOOTSTRAP_ROWS = 500  # beyond this it is slow, and agrees with the other methods


class Analysis(Answers):
    """One distribution, fitted to all the units."""

    @cached_property
    def fit(self) -> Fit:
        return fit(self.sample, self.family, shape=self.shape)

    @property
    def title(self) -> str:
        known = "" if self.shape is None else f", with the shape taken as {self.shape:g}"
        return f"{self.family.capitalize()} fit{known}"

    @cached_property
    def estimates(self) -> Answered:
        """Shape, scale, B-lives, mean life and mission reliabilities."""
        parameters: list[Quantity] = ["scale"] if self.fit.known_shape else ["shape", "scale"]
        return self._ask(self._usual(self.fit, *parameters))

    @cached_property
    def forecasts(self) -> Answered:
        """The next failure, or the failures within the horizon, and the life of a new unit."""
        fitted, sample = self.fit, self.sample
        asked: list[Question] = []
        ages = sample.times[~sample.failed & (sample.counts > 0) & (sample.times > 0)]
        if self.reading.periods:
            for ahead in (1, 2, 3):
                span = f"{ahead} {sample.unit}" if ahead > 1 else sample.unit.removesuffix("s")
                asked.append((f"Returns in the next {span}", partial(fitted.predict_count, ahead)))
        elif sample.design == "records":
            asked.append(("Next record", fitted.predict))
        elif ages.size and ages.min() == sample.times.max():
            asked.append(("Next failure", fitted.predict))
        if self.horizon or (ages.size and not asked):
            horizon = self.horizon or float(f"{ages.max() / 10:.2g}")
            label = f"Failures among the running units in the next {horizon:,.10g}"
            asked.append((label, partial(fitted.predict_count, horizon)))
        return self._ask([*asked, ("Life of a new unit", fitted.predict_new)])

    @cached_property
    def findings(self) -> list[str]:
        """For a Weibull, what the limits of its shape say of the failure rate."""
        shape = self.estimates.get("Shape")
        if (
            self.family != "weibull"
            or self.sample.design == "records"
            or not isinstance(shape, Interval)
        ):
            return []
        if shape.low > 1:
            return ["The failure rate rises with age: these units wear out."]
        if shape.high < 1:
            return ["The failure rate falls with age: these are early failures."]
        return ["These limits do not settle whether the failure rate rises or falls with age."]

    def methods(self, quantity: Quantity, at: float | None = None) -> dict[str, Interval]:
        """The same question put to each method that can answer it."""
        names = self.fit.methods(quantity)
        if len(self.sample.times) > _BOOTSTRAP_ROWS:
            names = [name for name in names if name != "bootstrap"]
        if self.large:
            names = [name for name in names if name in ("likelihood", "wald", "chi-square")]
        asked = ((name, partial(self.fit.interval, quantity, at, method=name)) for name in names)
        return {k: v for k, v in self._ask(asked).items() if isinstance(v, Interval)}

    def _parameters(self) -> tuple[float, float, float]:
        return float(self.fit.shape), float(self.fit.scale), float(self.fit.loglik)

    def _cautions(self) -> list[str]:
        far = self._beyond(self.fit)
        if self.horizon and self._last + self.horizon > FAR * self._last:
            far.append("the forecast")
        ties = self._ties([self.fit])
        few = [] if self.fit.known_shape else self._few(exact=self.sample.exact and not ties)
        return ties + few + self._far(far)
