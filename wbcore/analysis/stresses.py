"""The answers of an accelerated test, for the conditions of use."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.checks import NoEstimateError, NotApplicableError
from ..core.notes import Note, Option, Placeholder, as_note, note_of, p_value, shown
from ..core.numerics import Flags
from ..core.results import Interval, TestResult
from ..fits.regression import AtConditions, Regression, regress
from ..fits.single import Fit, fit
from . import checks
from .answers import WHOLE_SAMPLE, Answered, Answers, Query
from .lives import AgeingLife
from .wording import Label, Subject, in_brief, times_as_long

#: Up to this many sets of tested conditions are answered for, and drawn, one by one.
MOST_LEVELS = 12
#: Of very many sets of conditions, the harshest is sought among this many at each end.
LEVELS_AT_EACH_END = 100
#: A test of the law with a p-value under this is mentioned, though it is no rejection.
WEAK_EVIDENCE = 0.05

_LAW_NAMES = {"linear": "linear", "power": "power", "arrhenius": "Arrhenius"}
_COEFFICIENTS = {
    "linear": "Change in log life for one unit of {!r}",
    "power": "Exponent of {!r}",
    "arrhenius": "Activation energy in eV for {!r}",
}
_ONE_SHAPE_IS_WRONG = Note(
    "leave-a-level-out",
    "The model takes one shape for all conditions, so its early lives may be far out. Units "
    "probably fail in another way at some level: find it in the plot of the levels, and leave it "
    "out with {without}.",
    without=Option(where=Placeholder("COLUMN!=VALUE")),
)


class Level(NamedTuple):
    """One set of tested conditions."""

    setting: dict[str, float | str]
    rows: Flags

    @property
    def words(self) -> str:
        return setting_in_words(self.setting)


def setting_in_words(setting: Mapping[str, float | str]) -> str:
    """Conditions as a phrase, such as "'Volts' = 20, 'Lot' = 'A'"."""
    return ", ".join(
        f"{name!r} = {value!r}" if isinstance(value, str) else f"{name!r} = {value:.6g}"
        for name, value in setting.items()
    )


def _test_or_reason(test: Callable[[], TestResult]) -> TestResult | Note:
    try:
        return test()
    except (NotApplicableError, NoEstimateError) as error:
        return note_of(error)


class StressAnalysis(Answers):
    """A ``model`` in which log life is linear in each stress, and its life ``at_use``."""

    def regression(self, family: str) -> Regression:
        """The same model in any family."""
        # The reader has converted any temperatures, and has told any doubt about their unit.
        laws = self.reading.conditions.laws
        return regress(self.sample, self.sample.columns, laws, family, temperature="celsius")

    @cached_property
    def model(self) -> Regression:
        """The fitted regression."""
        return self.regression(self.family)

    @cached_property
    def at_use(self) -> AtConditions | None:
        """The life at the conditions of use, if they were given."""
        use = self.reading.conditions.use
        return self.model.at(use) if use else None

    @property
    def title(self) -> str:
        conditions = self.reading.conditions
        terms = (
            f"{shown(name)} ({_LAW_NAMES.get(conditions.laws.get(name, ''), 'groups')})"
            for name in self.sample.columns
        )
        use = f", at {setting_in_words(conditions.use)}" if conditions.use else ""
        return f"{self.family.capitalize()} life against {' and '.join(terms)}{use}"

    @cached_property
    def lives(self) -> Mapping[Subject, AgeingLife]:
        if self.at_use is None:
            template = "a requirement or an age needs the conditions that it is for: give {use}"
            raise ValueError(Note("use-needed", template, use=self._give_use))
        return {WHOLE_SAMPLE: self.at_use}

    @property
    def _give_use(self) -> Option:
        return Option(use=[Placeholder(f"{column}=VALUE") for column in self.sample.columns])

    @cached_property
    def levels(self) -> list[Level]:
        """Each set of conditions in the test; or of very many, those at the ends."""
        frame = pd.DataFrame(dict(self.sample.columns))
        level_of_row = frame.groupby(list(frame), sort=True, dropna=False).ngroup().to_numpy()
        present = np.flatnonzero(self.sample.counts > 0)
        first_rows = present[np.unique(level_of_row[present], return_index=True)[1]]
        if len(first_rows) > 2 * LEVELS_AT_EACH_END:
            first_rows = np.delete(first_rows, slice(LEVELS_AT_EACH_END, -LEVELS_AT_EACH_END))
        settings = frame.iloc[first_rows].to_dict("records")
        return [
            Level(setting, level_of_row == level_of_row[row])
            for setting, row in zip(settings, first_rows, strict=True)
        ]

    @cached_property
    def _harshest(self) -> Level:
        return min(self.levels, key=lambda level: float(self.model.at(level.setting).scale))

    @property
    def _factor_label(self) -> Label:
        return Label(f"Acceleration factor, use over {self._harshest.words}")

    @cached_property
    def estimates(self) -> Answered:
        model, conditions = self.model, self.reading.conditions
        shape = Label("Shape", "Shape (β)" if self.family == "weibull" else "")
        queries: list[Query] = [(shape, partial(model.interval, "shape"))]
        if self.at_use is not None:
            queries += self._parameter_queries(self.at_use, WHOLE_SAMPLE, shape=False)
            queries += self._life_queries(self.at_use, WHOLE_SAMPLE)
            if self._harshest.setting != conditions.use:
                factor = partial(model.ratio, conditions.use, self._harshest.setting)
                queries.append((self._factor_label, factor))
        elif len(self.levels) <= MOST_LEVELS:
            for level in self.levels:
                subject = Subject(f" at {level.words}", f"at {level.words}")
                queries += self._life_queries(model.at(level.setting), subject, mean=False)
        for term in list(model.coefficients)[1:]:
            name = _COEFFICIENTS.get(conditions.laws.get(term, ""), "Change in log life for {!r}")
            queries.append((Label(name.format(term)), partial(model.interval, "coefficient", term)))
        if self.age is not None:
            queries += self._remaining_queries(self.lives[WHOLE_SAMPLE], WHOLE_SAMPLE)
        return self._ask(queries)

    @cached_property
    def forecasts(self) -> Answered:
        if self.at_use is None:
            return {}
        label = Label("Life of a new unit", unit=self.sample.unit)
        return self._ask([(label, self.at_use.predict_new)])

    @cached_property
    def lack_of_fit(self) -> TestResult | Note:
        """The test of the laws, or why there is none."""
        return _test_or_reason(self.model.lack_of_fit)

    @cached_property
    def equal_shapes(self) -> TestResult | Note:
        """The test that the shape is the same at all conditions, or why there is none."""
        return _test_or_reason(self.model.equal_shapes)

    @cached_property
    def findings(self) -> list[str]:
        found = []
        life = self.estimates.get(f"B{self.b_lives[0]:g} life") if self.b_lives else None
        if isinstance(life, Interval):
            by = in_brief(life, self.sample.unit)
            found.append(f"In use, {self.b_lives[0]:g}% of units fail by {by}.")
        if isinstance(factor := self.estimates.get(self._factor_label), Interval):
            harshest = "at the harshest conditions of the test"
            found.append(f"They last {times_as_long(factor, harshest)}.")
        # The test of the law takes one shape and the family for granted.
        doubted = {doubt.code for doubt in self.statistical_doubts}
        unsound = doubted & {"family-rejected", "shapes-differ", "law-rejected"}
        if isinstance(test := self.lack_of_fit, TestResult) and not unsound:
            evidence = "cast some doubt on" if test.pvalue < WEAK_EVIDENCE else "do not contradict"
            p = p_value(float(test.pvalue))
            found.append(f"Within the tested range, the data {evidence} the law ({p}).")
        return found

    @cached_property
    def residual_fit(self) -> Fit:
        """The family, fitted to the model's residuals."""
        return fit(self.model.residuals(), self.family)

    @cached_property
    def tested_fits(self) -> Mapping[str, Fit]:
        try:
            return {"the model's residuals": self.residual_fit}
        except NoEstimateError:
            return {}

    @property
    def parameters(self) -> tuple[float, float, float]:
        scale = float(self.at_use.scale) if self.at_use else np.nan
        return float(self.model.shape), scale, float(self.model.loglik)

    def _instead_of_the_family(self) -> Note:
        template = (
            "A wrong law or unequal shapes can cause that too. If neither is the cause, try "
            "{family} with the best of the families that the report sets side by side."
        )
        return Note("try-a-family", template, family=Option(family=Placeholder("NAME")))

    def _doubts(self) -> list[Note]:
        own_fits = []
        for level in self.levels[:MOST_LEVELS]:
            with suppress(NoEstimateError):
                own_fits.append(fit(self.sample.part(level.rows), self.family))
        return [
            *checks.shapes_differ(self.equal_shapes, _ONE_SHAPE_IS_WRONG),
            *checks.law_rejected(self.lack_of_fit),
            *self._tied_times(own_fits),
        ]

    def told(self, *, by_cautions: bool = True) -> set[str]:
        of_the_use = as_note(self.at_use.note if self.at_use and by_cautions else "").parts
        return super().told(by_cautions=by_cautions) | {part.code for part in of_the_use}

    def _cautions(self) -> list[Note]:
        found = []
        if isinstance(reason := self.lack_of_fit, Note):
            found.append(Note("law-untested", "The law could not be tested: {why}.", why=reason))
        if self.at_use is None:
            template = "No conditions of use were given: give {use} for the life there."
            found.append(Note("no-conditions-of-use", template, use=self._give_use))
        elif self.at_use.note:
            found.append(Note("extrapolation", "{how_far}", how_far=self.at_use.note))
        forecast = self._no_forecast("for units that run at different stresses")
        return found + forecast + self._few_failures()
