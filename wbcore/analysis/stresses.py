"""The answers of an accelerated test, for the conditions of use."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..core.checks import NoEstimateError, NotApplicableError
from ..core.numerics import Flags
from ..core.results import Interval, TestResult
from ..fits.regression import AtConditions, Regression, regress
from ..fits.single import Fit, fit
from ..reading.messages import option, p_value, shown
from .answers import Answered, Answers, Question
from .wording import for_files, in_brief

_MOST_SETTINGS = 12  # with no conditions of use, this many tested ones are answered for
_COEFFICIENTS = {
    "linear": "Change in log life for one unit of {}",
    "power": "Exponent of {}",
    "arrhenius": "Activation energy in eV for {}",
}


def _in_words(setting: Mapping[str, float | str]) -> str:
    return ", ".join(
        f"{shown(name)} = {shown(value) if isinstance(value, str) else f'{value:.6g}'}"
        for name, value in setting.items()
    )


class StressAnalysis(Answers):
    """Log life is linear in each stress under its law, and the shape is the same at all."""

    @cached_property
    def model(self) -> Regression:
        return regress(self.sample, self.sample.columns, self.reading.conditions.laws, self.family)

    @cached_property
    def at_use(self) -> AtConditions | None:
        use = self.reading.conditions.use
        return self.model.at(use) if use else None

    @property
    def title(self) -> str:
        conditions = self.reading.conditions
        laws = (
            f"{shown(name)} ({conditions.laws.get(name, 'groups').replace('arr', 'Arr')})"
            for name in self.sample.columns
        )
        use = f", at {_in_words(conditions.use)}" if conditions.use else ""
        return f"{self.family.capitalize()} life against {' and '.join(laws)}{use}"

    @cached_property
    def _tested(self) -> list[tuple[dict[str, float | str], Flags]]:
        """Each set of conditions in the test, with its rows; of very many, those at the ends."""
        frame = pd.DataFrame(dict(self.sample.columns))
        cells = frame.groupby(list(frame), sort=True, dropna=False).ngroup().to_numpy()
        kinds, firsts = np.unique(np.where(self.sample.counts > 0, cells, -1), return_index=True)
        return [
            (frame.iloc[[row]].to_dict("records")[0], cells == cell)
            for i, (cell, row) in enumerate(zip(kinds, firsts, strict=True))
            if cell >= 0 and not 100 < i < len(kinds) - 100
        ]

    @cached_property
    def _harshest(self) -> dict[str, float | str]:
        return min((s for s, _ in self._tested), key=lambda s: float(self.model.at(s).scale))

    @property
    def _factor(self) -> str:
        return f"Acceleration factor, use over {_in_words(self._harshest)}"

    @cached_property
    def estimates(self) -> Answered:
        model, conditions = self.model, self.reading.conditions
        asked: list[Question] = [("Shape", partial(model.interval, "shape"))]
        if self.at_use is not None:
            asked += self._usual(self.at_use, "scale")
            if self._harshest != conditions.use:
                asked.append((self._factor, partial(model.ratio, conditions.use, self._harshest)))
        elif len(self._tested) <= _MOST_SETTINGS:
            for setting, _ in self._tested:
                usual = self._usual(model.at(setting), of=f" at {_in_words(setting)}")
                asked += [question for question in usual if not question[0].startswith("Mean")]
        for term in list(model.coefficients)[1:]:
            form = _COEFFICIENTS.get(conditions.laws.get(term, ""), "Change in log life for {}")
            asked.append((form.format(shown(term)), partial(model.interval, "coefficient", term)))
        return self._ask(asked)

    @cached_property
    def forecasts(self) -> Answered:
        return self._ask([("Life of a new unit", self.at_use.predict_new)] if self.at_use else [])

    @cached_property
    def lack_of_fit(self) -> TestResult | str:
        """The test of the laws, or why there is none."""
        try:
            return self.model.lack_of_fit()
        except (NotApplicableError, NoEstimateError) as error:
            return for_files(str(error))

    @cached_property
    def findings(self) -> list[str]:
        found, unit = [], self.sample.unit
        life = self.estimates.get(f"B{self.b_lives[0]:g} life") if self.b_lives else None
        if isinstance(life, Interval):
            found.append(f"In use, {self.b_lives[0]:g}% of units fail by {in_brief(life, unit)}.")
        if isinstance(factor := self.estimates.get(self._factor), Interval):
            harshest = "at the harshest conditions of the test"
            found.append(f"Their life is that {harshest} times {in_brief(factor)}.")
        if not isinstance(test := self.lack_of_fit, str) and test.pvalue >= 0.05:
            found.append(
                "Within the tested range, the data do not contradict the law "
                f"({p_value(float(test.pvalue))})."
            )
        return found

    def _notes(self) -> list[str]:
        return [self.at_use.note.strip()] if self.at_use and self.at_use.note else []

    def _parameters(self) -> tuple[float, float, float]:
        scale = float(self.at_use.scale) if self.at_use else np.nan
        return float(self.model.shape), scale, float(self.model.loglik)

    def _cautions(self) -> list[str]:
        found = []
        if isinstance(test := self.lack_of_fit, str):
            found.append(f"The law could not be tested: {test}.")
        elif test.pvalue < 0.05:
            found.append(
                f"The law does not fit the tested conditions ({p_value(float(test.pvalue))}), so "
                "answers that rest on it are doubtful. Try another law, or leave out levels at "
                "which units fail in another way."
            )
        if self.at_use is None:
            use = option(use=f"{next(iter(self.sample.columns))}=VALUE")
            found.append(f"No conditions of use were given: give {use} for the life there.")
        if self.horizon:
            found.append("No forecast is given for units that run at different stresses.")
        fits: list[Fit] = []
        for _, rows in self._tested[:_MOST_SETTINGS]:
            with suppress(NoEstimateError):
                fits.append(fit(self._part(rows), self.family))
        return found + self._notes() + self._ties(fits) + self._few()
