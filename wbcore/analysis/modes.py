"""The answers for a product that fails in several ways."""

import warnings
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..core.checks import DataWarning
from ..core.notes import Note, as_note, shown
from ..core.results import Interval
from ..fits.modes import System, fit_modes
from ..fits.single import Fit
from .answers import WHOLE_SAMPLE, Answered, Answers
from .lives import Life
from .wording import Subject, in_brief, number


def _subject(mode: str) -> Subject:
    return Subject(f" of mode {mode!r}", f"mode {mode!r} alone")


class ModeAnalysis(Answers):
    """A fit for each failure mode, their sum in ``system``, and what removing each would gain."""

    @cached_property
    def system(self) -> System:
        """The product, which fails with the first of its modes."""
        (labels,) = self.sample.columns.values()
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # it is in the note
            return fit_modes(self.sample, labels, self.family)

    @property
    def title(self) -> str:
        column = shown(self.reading.conditions.mode)
        return f"{self.family.capitalize()} fits for the failure modes in {column}, and their sum"

    @cached_property
    def lives(self) -> Mapping[Subject, Life]:
        return {WHOLE_SAMPLE: self.system}

    @cached_property
    def estimates(self) -> Answered:
        system = self.system
        queries = self._life_queries(system, WHOLE_SAMPLE)
        queries += self._remaining_queries(system, WHOLE_SAMPLE)
        for mode, fitted in system.modes.items():
            queries += self._parameter_queries(fitted, _subject(mode))
            queries += self._life_queries(fitted, _subject(mode), mean=False)
        if len(system.modes) > 1:
            for mode in system.modes:
                rest = Subject(f" without mode {mode!r}", f"without mode {mode!r}")
                queries += self._life_queries(system.without(mode), rest, mean=False)
        return self._ask(queries)

    @cached_property
    def findings(self) -> list[str]:
        system, percent = self.system, self.b_lives[0] if self.b_lives else 10
        (labels,) = self.sample.columns.values()
        failures = self.sample.counts * self.sample.failed
        counts = {label: failures[labels == label].sum() for label in labels[failures > 0].tolist()}
        listed = ", ".join(f"{count:,.0f} by {shown(label)}" for label, count in counts.items())
        found = [f"Units failed as follows: {listed}."]
        if isinstance(life := self.estimates.get(f"B{percent:g} life"), Interval):
            found.append(
                f"With all modes, {percent:g}% fail by {in_brief(life, self.sample.unit)}."
            )
        if len(system.modes) > 1:
            gains = {m: float(system.gain(m, "quantile", percent / 100)) for m in system.modes}
            best = max(gains, key=gains.__getitem__)
            found.append(
                f"Removing {shown(best)} would gain the most: the B{percent:g} life would be about "
                f"{number(gains[best], 2)} times as long."
            )
        return found

    @cached_property
    def tested_fits(self) -> Mapping[str, Fit]:
        """A mode whose failures may be among those of unknown mode has no test."""
        modes = self.system.modes.items()
        return {f"the mode {mode!r}": fitted for mode, fitted in modes if isinstance(fitted, Fit)}

    @property
    def parameters(self) -> tuple[float, float, float]:
        return np.nan, np.nan, float(self.system.loglik)

    def _instead_of_the_family(self) -> str:
        return "One label may cover several mechanisms, or the mode may need another family."

    def _doubts(self) -> list[Note]:
        return self._tied_times(self.tested_fits.values())

    def _cautions(self) -> list[Note]:
        far = self._far_answers(self.system, WHOLE_SAMPLE)
        for mode, fitted in self.system.modes.items():
            far += self._far_answers(fitted, _subject(mode))
        return [
            *as_note(self.system.note).parts,
            *self._no_forecast("for several modes; leave the mode out for one"),
            *self._few_failures(),
            *self._far_extrapolation(far),
        ]
