"""The answers for several groups: do their lives differ, and by how much?"""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Literal

import numpy as np
import pandas as pd

from ..core.checks import NoEstimateError, NotApplicableError, counted
from ..core.estimate import why_no_estimate
from ..core.notes import Note, note_of, p_value, shown
from ..core.results import Interval, Side, TestResult
from ..core.sample import Sample
from ..fits.distribution_free import distribution_free
from ..fits.groups import Comparison, compare
from ..fits.single import Fit, fit
from ..reading import MOST_GROUPS
from . import checks
from .answers import FEW, Answered, Answers, Query
from .bounds import telling_times
from .forecasts import Outlook
from .lives import Life, NoFamily
from .wording import Label, Subject, times_as_long

#: Of more groups than this, only the longest-lived and the shortest-lived get a sentence.
MOST_SENTENCES = 3

_GO_BY_B_LIVES = (
    "So which group lasts longer depends on the age: go by the ratios of B-lives, and not by a "
    "ratio with one shape."
)


def _subject(name: str) -> Subject:
    return Subject(f" of {name!r}", repr(name))


class GroupAnalysis(Answers):
    """A fit for each group, in ``fits``, and each group's life over that of the first."""

    @property
    def title(self) -> str:
        column = shown(self.reading.conditions.group)
        return f"{self.family.capitalize()} fits, compared by {column}"

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """The groups, in the order in which the file first has them."""
        ((column, labels),) = self.sample.columns.items()
        names = dict.fromkeys(labels[self.sample.counts > 0].tolist())
        if not 1 < len(names) <= MOST_GROUPS:
            template = (
                "column {column} names {groups}, but a comparison takes from 2 to {most}. Pick "
                "rows with {pick}, or leave the group out"
            )
            facts = {"column": shown(column), "groups": counted(len(names), "group")}
            raise NotApplicableError(
                Note("group-count", template, most=MOST_GROUPS, pick=checks.PICK_ROWS, **facts)
            )
        return {name: self.sample.part(labels == name) for name in names}

    @cached_property
    def fits(self) -> dict[str, Fit]:
        """The fits of the groups that have one."""
        found = {}
        for name, sample in self.samples.items():
            with suppress(NoEstimateError):
                found[name] = fit(sample, self.family)
        return found

    @cached_property
    def comparison(self) -> Comparison:
        """All the groups, for ratios and tests."""
        return compare(self.samples, self.family)

    @cached_property
    def lives(self) -> Mapping[Subject, Life | NoFamily]:
        return {
            _subject(name): self.fits.get(name) or NoFamily(sample)
            for name, sample in self.samples.items()
        }

    @cached_property
    def reference(self) -> str:
        """The group with which the others are compared: the first that has a fit."""
        return next(iter(self.fits or self.samples))

    def _ratio_label(self, name: str, percent: float | None = None) -> Label:
        """Of a ratio of B-lives, or with no ``percent`` of the ratio with one shape."""
        heading = f"{name!r} over {self.reference!r}"
        if percent is None:
            subject = Subject(f", {heading}, with one shape", heading)
            return Label("Ratio of lives", "Ratio of lives", subject)
        return Label(f"Ratio of B{percent:g} lives", "", Subject(f", {heading}", heading))

    def _ratio(self, name: str, percent: float | None, *, level: float, side: Side) -> Interval:
        ratio = partial(self.comparison.ratio, of=name, to=self.reference, level=level, side=side)
        if percent is None:
            return ratio("scale", common_shape=True)
        return ratio("quantile", percent / 100)

    @cached_property
    def estimates(self) -> Answered:
        ratios: list[Query] = [
            (self._ratio_label(name, percent), partial(self._ratio, name, percent))
            for name in self.samples
            if name != self.reference and self.sample.failures
            for percent in (None, *(self.b_lives if name in self.fits else ()))
        ]
        own: list[Query] = []
        for name, fitted in self.fits.items():
            own += self._parameter_queries(fitted, _subject(name))
            own += self._life_queries(fitted, _subject(name))
            own += self._remaining_queries(fitted, _subject(name))
        return self._ask(ratios + own) | self._ask(self._bound_queries(), side="lower")

    def _bound_queries(self) -> list[Query]:
        """The reliability of each group that has no fit."""
        queries: list[Query] = []
        for name, sample in self.samples.items():
            if name not in self.fits and sample.latest.any():
                subject = Subject(*(f"{words}, with no assumption" for words in _subject(name)))
                for time in self.missions or telling_times(sample)[-1:]:
                    label = self._reliability_label(time, subject)
                    queries.append((label, partial(distribution_free, sample, time)))
        return queries

    @property
    def _outlook(self) -> Outlook:
        return Outlook(self.horizon, self.warranty, self.sample.unit)

    @cached_property
    def forecasts(self) -> Answered:
        return self._ask(
            query
            for name, fitted in self.fits.items()
            for query in self._outlook.counts(fitted, _subject(name))
        )

    @cached_property
    def claims(self) -> pd.DataFrame:
        return self._outlook.claims(self.fits, self.level, self.side, "group")

    def _test(self, quantity: Literal["shape", "scale"]) -> TestResult | Note:
        try:
            return self.comparison.test(quantity)
        except (NotApplicableError, NoEstimateError) as error:
            return note_of(error)

    @cached_property
    def equal_shapes(self) -> TestResult | Note:
        """The test that the groups share a shape, or why there is none."""
        return self._test("shape")

    @cached_property
    def findings(self) -> list[str]:
        alpha, shapes = 1 - self.level, self.equal_shapes
        if isinstance(shapes, TestResult) and shapes.pvalue < alpha:
            return [f"The shapes differ ({p_value(float(shapes.pvalue))}). {_GO_BY_B_LIVES}"]
        found, scales = [], self._test("scale")
        differ = isinstance(scales, TestResult) and bool(scales.pvalue < alpha)
        if isinstance(scales, TestResult):
            verdict = "The lives differ" if differ else "No difference in life is shown"
            found.append(f"{verdict} ({p_value(float(scales.pvalue))}).")
        for name, ratio in self._ratios_to_tell(differ).items():
            found.append(f"{shown(name)} lasts {times_as_long(ratio, shown(self.reference))}.")
        if found and isinstance(shapes, TestResult):
            allowed = f"which the data allow ({p_value(float(shapes.pvalue))})"
            found.append(f"This takes the groups to share one shape, {allowed}.")
        elif found:
            found.append("This takes the groups to share one shape, which these data cannot check.")
        return found

    def _ratios_to_tell(self, lives_differ: bool) -> dict[str, Interval]:
        answers = {name: self.estimates.get(self._ratio_label(name)) for name in self.samples}
        ratios = {name: one for name, one in answers.items() if isinstance(one, Interval)}
        if len(ratios) <= MOST_SENTENCES:
            return ratios
        if not lives_differ:  # the extremes of many like groups would pass for a finding
            return {}
        ranked = sorted(ratios, key=lambda name: float(ratios[name].estimate))
        return {name: ratios[name] for name in (ranked[-1], ranked[0])}

    @cached_property
    def tested_fits(self) -> Mapping[str, Fit]:
        return {f"the group {name!r}": fitted for name, fitted in self.fits.items()}

    @property
    def parameters(self) -> tuple[float, float, float]:
        logliks = [float(fitted.loglik) for fitted in self.fits.values()]
        return np.nan, np.nan, sum(logliks) if logliks else np.nan

    def _instead_of_the_family(self) -> Note:
        template = "Fit such a group alone, with {pick}, to learn which model does fit it."
        return Note("fit-a-part", template, pick=checks.PICK_ROWS)

    def _doubts(self) -> list[Note]:
        of_the_shapes = checks.shapes_differ(self.equal_shapes, _GO_BY_B_LIVES)
        return of_the_shapes + self._tied_times(self.fits.values())

    def _cautions(self) -> list[Note]:
        found = [
            Note(
                "group-without-fit",
                "The group {name} has no fit of its own, because {reason}. Its reliability is "
                "bounded with no assumption, and any ratio takes its shape from the other groups.",
                name=shown(name),
                reason=why_no_estimate(sample).facts["reason"],
            )
            for name, sample in self.samples.items()
            if name not in self.fits
        ]
        failures = {name: fitted.sample.failures for name, fitted in self.fits.items()}
        if few := [f"{count} in {shown(name)}" for name, count in failures.items() if count < FEW]:
            template = (
                "Very few failures: {counts}. So few cannot show whether the family is right, and "
                "only a large difference would be seen."
            )
            found.append(Note("few-failures", template, counts=", ".join(few)))
        far = [
            label
            for name, fitted in self.fits.items()
            for label in self._far_answers(fitted, _subject(name))
        ]
        return found + self._far_extrapolation(far)
