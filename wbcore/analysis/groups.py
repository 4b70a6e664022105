"""The answers for several groups: do their lives differ, and by how much?"""

from functools import cached_property, partial
from typing import Literal

import numpy as np

from ..core.checks import NoEstimateError, NotApplicableError, counted
from ..core.results import Interval
from ..core.sample import Sample
from ..fits.distribution_free import distribution_free
from ..fits.groups import Comparison
from ..fits.single import Fit, fit
from ..reading.evidence import MOST_GROUPS
from ..reading.messages import option, p_value, shown
from .answers import FEW, Answered, Answers, Question
from .wording import for_files, in_brief


class GroupAnalysis(Answers):
    """A fit for each group, and each group's life over that of the first."""

    @property
    def title(self) -> str:
        return (
            f"{self.family.capitalize()} fits, compared by {shown(self.reading.conditions.group)}"
        )

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """The groups, in the order in which the file first has them."""
        ((column, labels),) = self.sample.columns.items()
        names = dict.fromkeys(labels[self.sample.counts > 0].tolist())
        if not 1 < len(names) <= MOST_GROUPS:
            raise NotApplicableError(
                f"column {shown(column)} names {counted(len(names), 'group')}, but a comparison "
                f"takes from 2 to {MOST_GROUPS}. Pick rows with {option(where='COLUMN=VALUE')}, "
                "or leave the group out"
            )
        return {name: self._part(labels == name) for name in names}

    @cached_property
    def _outcomes(self) -> dict[str, Fit | str]:
        """Each group's fit, or why it has none."""
        found: dict[str, Fit | str] = {}
        for name, sample in self.samples.items():
            try:
                found[name] = fit(sample, self.family)
            except NoEstimateError as error:
                found[name] = str(error).partition(". ")[0]
        return found

    @cached_property
    def fits(self) -> dict[str, Fit]:
        """The fits of the groups that have one."""
        found = {name: one for name, one in self._outcomes.items() if isinstance(one, Fit)}
        if not found:
            name, reason = next(iter(self._outcomes.items()))
            raise NoEstimateError(f"no group can be fitted alone: in {shown(name)}, {reason}")
        return found

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(self.fits)

    def _common(self, name: str) -> str:
        return f"Ratio of lives, {shown(name)} over {shown(next(iter(self.fits)))}, with one shape"

    @cached_property
    def estimates(self) -> Answered:
        first, *others = self.fits
        asked: list[Question] = []
        for name in others:
            ratio = partial(self.comparison.ratio, of=name, to=first)
            asked.append((self._common(name), partial(ratio, "scale", common_shape=True)))
            for b in self.b_lives:
                label = f"Ratio of B{b:g} lives, {shown(name)} over {shown(first)}"
                asked.append((label, partial(ratio, "quantile", b / 100)))
        for name, fitted in self.fits.items():
            asked += self._usual(fitted, "shape", "scale", of=f" of {shown(name)}")
        bounds: list[Question] = []
        for name, sample in self.samples.items():
            age = float(sample.times[sample.counts > 0].max())
            for time in () if name in self.fits else self.missions or [age]:
                label = f"Reliability at {time:,.10g} of {shown(name)}, with no assumption"
                bounds.append((label, partial(distribution_free, sample, time)))
        return self._ask(asked) | self._ask(bounds, side="lower")

    @cached_property
    def forecasts(self) -> Answered:
        if not self.horizon:
            return {}
        label = f"Failures among the running units in the next {self.horizon:,.10g} of "
        return self._ask(
            (label + shown(name), partial(one.predict_count, self.horizon))
            for name, one in self.fits.items()
        )

    def _test(self, quantity: Literal["shape", "scale"]) -> float | None:
        try:
            return float(self.comparison.test(quantity).pvalue) if len(self.fits) > 1 else None
        except (NotApplicableError, NoEstimateError):
            return None

    @cached_property
    def findings(self) -> list[str]:
        alpha, found = 1 - self.level, []
        shapes, scales = self._test("shape"), self._test("scale")
        if shapes is not None and shapes < alpha:
            return [
                f"The shapes differ ({p_value(shapes)}), so which group lasts longer depends on "
                "the age: go by the ratios of B-lives, and not by a ratio with one shape."
            ]
        if scales is not None:
            verdict = "The lives differ" if scales < alpha else "No difference in life is shown"
            found.append(f"{verdict} ({p_value(scales)}).")
        first, *others = self.fits
        for name in others:
            if isinstance(ratio := self.estimates[self._common(name)], Interval):
                pair = f"{shown(name)} is that of {shown(first)}"
                found.append(f"The life of {pair} times {in_brief(ratio)}.")
        if shapes is not None:
            found.append(
                "This takes the groups to share one shape, which the data allow "
                f"({p_value(shapes)})."
            )
        return found

    def _parameters(self) -> tuple[float, float, float]:
        return np.nan, np.nan, sum(float(one.loglik) for one in self.fits.values())

    def _cautions(self) -> list[str]:
        found = [
            f"Group {shown(name)} is left out of the comparison, because {for_files(reason)}. Its "
            "reliability is bounded with no assumption."
            for name, reason in self._outcomes.items()
            if isinstance(reason, str)
        ]
        few = [
            f"{one.sample.failures} in {shown(name)}"
            for name, one in self.fits.items()
            if one.sample.failures < FEW
        ]
        if few:
            found.append(
                f"Very few failures: {', '.join(few)}. So few cannot show whether the family is "
                "right, and only a large difference would be seen."
            )
        far = [
            label
            for name, one in self.fits.items()
            for label in self._beyond(one, f" of {shown(name)}")
        ]
        return found + self._ties(self.fits.values()) + self._far(far)
