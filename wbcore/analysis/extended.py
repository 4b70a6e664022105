"""The answers of a Weibull with a third parameter: a threshold, or a defective fraction."""

from collections.abc import Mapping
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..core.notes import Note, joined
from ..fits.defective import DefectiveFit, fit_defective
from ..fits.threshold import ThresholdFit, fit_threshold
from .answers import WHOLE_SAMPLE, Answered, Answers, Query
from .checks import Testable
from .forecasts import Outlook
from .lives import Life
from .wording import Label, Subject


class ExtendedAnalysis(Answers):
    """What the two models share. ``fit`` holds the model."""

    @cached_property
    def fit(self) -> ThresholdFit | DefectiveFit:
        """The fitted model."""
        raise NotImplementedError

    def _third_parameter(self) -> Query:
        raise NotImplementedError

    @cached_property
    def lives(self) -> Mapping[Subject, Life]:
        return {WHOLE_SAMPLE: self.fit}

    @cached_property
    def estimates(self) -> Answered:
        parameters = [self._third_parameter(), *self._parameter_queries(self.fit, WHOLE_SAMPLE)]
        return self._ask(parameters + self._life_queries(self.fit, WHOLE_SAMPLE))

    @cached_property
    def findings(self) -> list[str]:
        return list(self.fit.note.parts)

    def told(self, *, by_cautions: bool = True) -> set[str]:
        return super().told(by_cautions=by_cautions) | {part.code for part in self.fit.note.parts}

    @cached_property
    def tested_fits(self) -> Mapping[str, Testable]:
        return {"these lives even with a third parameter": self.fit}

    @property
    def parameters(self) -> tuple[float, float, float]:
        return self.fit.shape, self.fit.scale, self.fit.loglik

    def _instead_of_the_family(self) -> str:
        return "Such data often mix lots or failure modes."

    @property
    def stopping(self) -> Note:
        """Nothing, as these limits are the same however the test stopped."""
        return joined()

    def _cautions(self) -> list[Note]:
        far = self._far_answers(self.fit, WHOLE_SAMPLE)
        # With a third parameter, the scale is no longer an age of the whole population.
        return self._far_extrapolation([name for name in far if name != "Scale"])


class ThresholdAnalysis(ExtendedAnalysis):
    """A three-parameter Weibull, in which no unit fails before the threshold."""

    @cached_property
    def fit(self) -> ThresholdFit:
        return fit_threshold(self.sample)

    @property
    def title(self) -> str:
        return "Weibull fit with a threshold (three parameters)"

    def _third_parameter(self) -> Query:
        label = Label("Threshold", "Threshold (γ)", unit=self.sample.unit)
        return label, partial(self.fit.interval, "threshold")

    def _cautions(self) -> list[Note]:
        return self._no_forecast("with a threshold") + super()._cautions()


class DefectiveAnalysis(ExtendedAnalysis):
    """Only a fraction of the units can fail, and their lives are Weibull."""

    @cached_property
    def fit(self) -> DefectiveFit:
        return fit_defective(self.sample)

    @property
    def title(self) -> str:
        return "Weibull fit for a defective fraction of the units"

    def _third_parameter(self) -> Query:
        return Label("Defective fraction"), partial(self.fit.interval, "fraction")

    @cached_property
    def estimates(self) -> Answered:
        subject = Subject(" of the defectives", "the defective units alone")
        return super().estimates | self._ask(self._life_queries(self.fit.defectives, subject))

    @property
    def _outlook(self) -> Outlook:
        return Outlook(self.horizon, self.warranty, self.sample.unit)

    @cached_property
    def forecasts(self) -> Answered:
        if not self.sample.running:
            return {}
        queries = self._outlook.next_periods(self.fit) if self.reading.periods else []
        queries += self._outlook.counts(self.fit, WHOLE_SAMPLE)
        queries.append((Label("Failures still to come"), partial(self.fit.predict_count, np.inf)))
        return self._ask(queries)

    @cached_property
    def claims(self) -> pd.DataFrame:
        return self._outlook.claims({"": self.fit}, self.level, self.side)
