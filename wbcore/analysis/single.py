"""The answers for one population."""

from collections.abc import Mapping
from functools import cached_property, partial

import pandas as pd

from ..core.notes import Note
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..fits.single import Fit, fit
from . import checks
from .alternatives import what_to_fit_instead
from .answers import FAR, WHOLE_SAMPLE, Answered, Answers, Query
from .forecasts import Outlook, running_ages
from .lives import Life
from .wording import Label, Subject

#: Beyond this many rows the bootstrap is slow, and agrees with the other methods.
BOOTSTRAP_ROWS = 500
_QUICK_METHODS = "likelihood", "wald", "chi-square"


class Analysis(Answers):
    """One distribution, fitted to all the units. ``fit`` holds it."""

    @cached_property
    def fit(self) -> Fit:
        """The maximum likelihood fit."""
        return fit(self.sample, self.family, shape=self.shape)

    @property
    def title(self) -> str:
        known = "" if self.shape is None else f", with the shape taken as {self.shape:g}"
        return f"{self.family.capitalize()} fit{known}"

    @cached_property
    def lives(self) -> Mapping[Subject, Life]:
        return {WHOLE_SAMPLE: self.fit}

    @cached_property
    def estimates(self) -> Answered:
        return self._ask(
            self._parameter_queries(self.fit, WHOLE_SAMPLE, shape=not self.fit.known_shape)
            + self._life_queries(self.fit, WHOLE_SAMPLE)
            + self._remaining_queries(self.fit, WHOLE_SAMPLE)
        )

    @property
    def _outlook(self) -> Outlook:
        return Outlook(self.horizon, self.warranty, self.sample.unit)

    @cached_property
    def forecasts(self) -> Answered:
        """The next failure, or the failures within the horizon, and the life of a new unit."""
        fitted, sample, unit = self.fit, self.sample, self.sample.unit
        ages = running_ages(sample)
        all_at_the_end = ages.any() and ages[ages > 0].min() == sample.times.max()
        queries: list[Query] = []
        if self.reading.periods:
            queries += self._outlook.next_periods(fitted)
        elif sample.design == "records":
            queries.append((Label("Next record", unit=unit), fitted.predict))
        elif all_at_the_end:
            queries.append((Label("Next failure", unit=unit), fitted.predict))
        queries += self._outlook.counts(fitted, WHOLE_SAMPLE, even_if_not_asked=not queries)
        queries.append((Label("Life of a new unit", unit=unit), fitted.predict_new))
        if (age := self.age) is not None:

            def remaining(*, level: float, side: Side) -> Interval:
                return fitted.given(age).predict_new(level=level, side=side)

            label = Label("Remaining life of one unit", "", self._used_unit(WHOLE_SAMPLE), unit)
            queries.append((label, remaining))
        return self._ask(queries)

    @cached_property
    def claims(self) -> pd.DataFrame:
        return self._outlook.claims({"": self.fit}, self.level, self.side)

    @cached_property
    def findings(self) -> list[str]:
        """For a Weibull that the data accept, what the shape's limits say of the failure rate."""
        shape = self.estimates.get("Shape")
        if self.family != "weibull" or self.sample.design == "records":
            return []
        if not isinstance(shape, Interval) or checks.rejected(self.fit_tests):
            return []
        if shape.low > 1:
            return ["The failure rate rises with age: these units wear out."]
        if shape.high < 1:
            return ["The failure rate falls with age: these are early failures."]
        return ["These limits do not settle whether the failure rate rises or falls with age."]

    def methods(self, quantity: Quantity, at: float | None = None) -> dict[str, Interval]:
        """The same question, put to each method that can answer it.

        Parameters
        ----------
        quantity, at
            As for ``Fit.interval``.

        Returns
        -------
        dict of str to Interval
            By the method's short name.
        """
        names = self.fit.methods(quantity)
        if len(self.sample.times) > BOOTSTRAP_ROWS:
            names = [name for name in names if name != "bootstrap"]
        if self.large:
            names = [name for name in names if name in _QUICK_METHODS]
        answers = self._ask(
            (Label(name), partial(self.fit.interval, quantity, at, method=name)) for name in names
        )
        return {str(name): one for name, one in answers.items() if isinstance(one, Interval)}

    @cached_property
    def tested_fits(self) -> Mapping[str, Fit]:
        return {"these lives": self.fit} if self.sample.failures else {}

    @property
    def parameters(self) -> tuple[float, float, float]:
        return float(self.fit.shape), float(self.fit.scale), float(self.fit.loglik)

    def _instead_of_the_family(self) -> Note:
        return what_to_fit_instead(self.fit)

    def _doubts(self) -> list[Note]:
        of_the_shape = checks.shape_contradicted(self.fit) if self.fit.known_shape else []
        return of_the_shape + self._tied_times([self.fit])

    def _cautions(self) -> list[Note]:
        far = self._far_answers(self.fit, WHOLE_SAMPLE)
        reach = self._last_time + self.horizon if self.horizon else self.warranty or 0.0
        if min(reach, self.warranty or reach) > FAR * self._last_time:
            far.append("the forecast")
        exact = self.sample.exact and not self.fit.coarse_step
        few = [] if self.fit.known_shape else self._few_failures(exact=exact)
        return few + self._far_extrapolation(far)
