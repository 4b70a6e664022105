"""The answers for a product that fails in several ways."""

import warnings
from functools import cached_property

import numpy as np

from ..core.checks import DataWarning
from ..core.results import Interval
from ..fits.modes import System, fit_modes
from ..reading.messages import shown
from .answers import Answered, Answers
from .wording import in_brief


class ModeAnalysis(Answers):
    """A fit for each failure mode, their sum, and what removing each would gain."""

    @cached_property
    def system(self) -> System:
        (labels,) = self.sample.columns.values()
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # it is in the note
            return fit_modes(self.sample, labels, self.family)

    @property
    def title(self) -> str:
        column = shown(self.reading.conditions.mode)
        return f"{self.family.capitalize()} fits for the failure modes in {column}, and their sum"

    @cached_property
    def estimates(self) -> Answered:
        system = self.system
        whole = self._ask(self._usual(system))
        if isinstance(whole["Mean life"], str):
            mean, note = system.value("mean"), "It has limits only for each mode alone."
            whole["Mean life"] = Interval(
                "mean", None, mean, np.nan, np.nan, self.level, self.side, "likelihood", False, note
            )
        asked = []
        for name, fitted in system.modes.items():
            asked += self._usual(fitted, "shape", "scale", of=f" of mode {shown(name)}")
        for name in system.modes if len(system.modes) > 1 else ():
            asked += self._usual(system.without(name), of=f" without mode {shown(name)}")
        return whole | self._ask(
            question for question in asked if not question[0].startswith("Mean")
        )

    @cached_property
    def findings(self) -> list[str]:
        system, b = self.system, self.b_lives[0] if self.b_lives else 10
        counts = (f"{one.sample.failures:,} by {shown(name)}" for name, one in system.modes.items())
        found = [f"Units failed as follows: {', '.join(counts)}."]
        if isinstance(life := self.estimates.get(f"B{b:g} life"), Interval):
            found.append(f"With all modes, {b:g}% fail by {in_brief(life, self.sample.unit)}.")
        if len(system.modes) > 1:
            gains = {name: float(system.gain(name, "quantile", b / 100)) for name in system.modes}
            best = max(gains, key=gains.__getitem__)
            found.append(
                f"Removing {shown(best)} would lengthen the B{b:g} life most: an estimated "
                f"{gains[best]:.3g} times."
            )
        return found

    def _notes(self) -> list[str]:
        return [f"{sentence}." for sentence in self.system.note.removesuffix(".").split(". ")]

    def _parameters(self) -> tuple[float, float, float]:
        return np.nan, np.nan, float(self.system.loglik)

    def _cautions(self) -> list[str]:
        found = [
            self.system.note.replace(
                "independent.", "independent, which such data cannot check.", 1
            )
        ]
        if self.horizon:
            found.append("No forecast is given for several modes; leave the mode out for one.")
        modes = self.system.modes
        far = [
            label
            for name, one in modes.items()
            for label in self._beyond(one, f" of mode {shown(name)}")
        ]
        return (
            found
            + self._ties(modes.values())
            + self._few()
            + self._far(self._beyond(self.system) + far)
        )
