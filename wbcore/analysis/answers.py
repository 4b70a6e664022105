"""What every analysis has: questions with their answers, warnings, a table, JSON and a text."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd

from ..core.checks import NoEstimateError, NotApplicableError, counted
from ..core.numerics import Flags, Numbers
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..fits.single import Fit
from ..reading import Reading
from ..reading.messages import option
from .wording import for_files, in_words, number

FEW = 10  # with fewer failures, the limits are wide and the family cannot be checked
FAR = 2.0  # a time this many times beyond the data, or a tenth of the fraction seen, is far
MANY_ROWS = 20_000  # beyond this the methods agree, and only the quick ones are compared
FIELDS = "estimate", "low", "high", "level", "side", "method", "exact", "note"

_IS_TIME = re.compile(r"Scale|B[\d.e-]+ life|Mean life|Next |Life of a new unit")
_TIME_IN_LABEL = re.compile(r"^(Reliability at|Failures among .* next) [\d,.e+-]*\d")

#: By label: an answer, or the reason why there is none.
Answered: TypeAlias = dict[str, Interval | str]
Question: TypeAlias = tuple[str, Callable[..., Interval]]


class Life(Protocol):
    """A life distribution that gives limits: a fit, a model at some conditions, or a system."""

    def value(self, quantity: Quantity, at: float | None) -> Numbers: ...

    def interval(
        self, quantity: Quantity, at: float | None, *, level: float, side: Side
    ) -> Interval: ...


@dataclass(frozen=True, repr=False, eq=False)
class Answers:
    """Made by :func:`analyze`. Where a question has no answer, the reason stands in its place."""

    reading: Reading
    family: str
    shape: float | None
    level: float
    side: Side
    b_lives: tuple[float, ...]
    missions: tuple[float, ...]
    horizon: float | None

    @property
    def sample(self) -> Sample:
        return self.reading.sample

    @property
    def large(self) -> bool:
        return len(self.sample.times) > MANY_ROWS

    @property
    def title(self) -> str:
        """What was fitted."""
        raise NotImplementedError

    @cached_property
    def estimates(self) -> Answered:
        raise NotImplementedError

    @cached_property
    def forecasts(self) -> Answered:
        return {}

    @cached_property
    def findings(self) -> list[str]:
        """The conclusions, in sentences."""
        return []

    @cached_property
    def warnings(self) -> list[str]:
        """What a careful reader should know before trusting the numbers."""
        return [*self.sample.doubts, *self._cautions()]

    def _cautions(self) -> list[str]:
        return []

    def _notes(self) -> list[str]:
        """What many answers note, and a warning says once for them all."""
        return []

    def _parameters(self) -> tuple[float, float, float]:
        """The shape, scale and log-likelihood, with NaN for one that does not exist."""
        return np.nan, np.nan, np.nan

    def _part(self, rows: Flags) -> Sample:
        """Some of the rows, as a sample of the design that they show."""
        part = self.sample.rows(rows)
        upper = np.where(part.failed, part.latest, np.inf)
        return Sample.intervals(part.times, upper, part.counts, part.entry).replace(unit=part.unit)

    def _ask(self, questions: Iterable[Question], side: Side | None = None) -> Answered:
        answers: Answered = {}
        for label, question in questions:
            try:
                answers[label] = question(level=self.level, side=side or self.side)
            except (NotApplicableError, NoEstimateError) as error:
                answers[label] = for_files(str(error))
        return answers

    def _usual(self, life: Life, *parameters: Quantity, of: str = "") -> list[Question]:
        """These parameters, then the B-lives, the mean life and the mission reliabilities."""
        asked: list[tuple[str, Quantity, float | None]] = [
            (p.capitalize(), p, None) for p in parameters
        ]
        asked += [(f"B{b:g} life", "quantile", b / 100) for b in self.b_lives]
        asked += [("Mean life", "mean", None)]
        asked += [(f"Reliability at {t:,.10g}", "reliability", t) for t in self.missions]
        return [(label + of, partial(life.interval, quantity, at)) for label, quantity, at in asked]

    def _few(self, *, exact: bool = False) -> list[str]:
        if self.sample.failures >= FEW:
            return []
        limits = "Exact limits allow for that, but" if exact else "Limits are approximate, and"
        return [
            f"Very few failures: {self.sample.failures}. {limits} so few cannot show whether the "
            "family is right."
        ]

    def _ties(self, fits: Iterable[Fit]) -> list[str]:
        """A warning if the failure times of any of these fits lie on a coarse grid."""
        step = next(filter(None, (one.coarse_step for one in fits)), None)
        if step is None:
            return []
        step = int(step) if step == int(step) else float(f"{step:.10g}")
        return [
            f"The failure times are tied on a grid of {step:g}, too coarse to pass as exact, so "
            f"the limits may be too narrow. Give {option(rounded=step)} if they were rounded to "
            f"the nearest, or {option(inspected_every=step)} if each was found at the next "
            "inspection."
        ]

    def _beyond(self, life: Life, of: str = "") -> list[str]:
        """The usual answers of this life that lie far past the data, or far before any failure."""
        far = []
        for label, _ in self._usual(life, "scale", of=of):
            if not isinstance(answer := self.estimates.get(label), Interval):
                continue
            time = answer.at if answer.quantity == "reliability" else answer.estimate
            time = max(float(np.asarray(time)), 1e-300)
            if time > FAR * self._last or life.value("cdf", time) < 0.1 / self.sample.units:
                far.append(label)
        return far

    def _far(self, labels: list[str]) -> list[str]:
        if not labels:
            return []
        units, last = counted(int(self.sample.units), "unit"), number(self._last)
        return [
            f"Far extrapolation: {', '.join(labels)}. The data hold {units} and end at {last}, so "
            "these answers rest on the family more than on the data."
        ]

    @property
    def _last(self) -> float:
        return float(self.sample.latest[self.sample.counts > 0].max())

    def sentences(self, answers: Mapping[str, Interval | str]) -> list[str]:
        """Each answer as a sentence, in the file's own unit."""
        found, unit = [], self.sample.unit
        for key, answer in answers.items():
            label = _TIME_IN_LABEL.sub(lambda time: f"{time[0]} {unit}".rstrip(), key, count=1)
            if isinstance(answer, str):
                found.append(f"{label}: not available, because {answer}.")
            else:
                note = reduce(lambda text, said: text.replace(said, ""), self._notes(), answer.note)
                timed = _IS_TIME.match(label)
                found.append(in_words(label, replace(answer, note=note), unit if timed else ""))
        return found

    def to_frame(self) -> pd.DataFrame:
        """One row for each estimate and forecast. No cell starts with text from the file."""
        rows = [
            {"result": label, "note": answer}
            if isinstance(answer, str)
            else {"result": label}
            | {name: getattr(answer, name) for name in FIELDS}
            | {"note": for_files(answer.note + " ").strip()}
            for label, answer in (self.estimates | self.forecasts).items()
        ]
        return pd.DataFrame(rows, columns=["result", *FIELDS])

    def to_dict(self) -> dict[str, Any]:
        """Everything, for JSON. An infinite or missing number is None."""
        sample = self.sample
        numeric = zip(("shape", "scale", "loglik"), self._parameters(), strict=True)
        results = self.to_frame().replace([np.inf, -np.inf], np.nan).astype(object)
        return (
            {name: getattr(sample, name) for name in ("units", "failures", "running", "design")}
            | {"source": sample.source, "family": self.family}
            | {name: value if np.isfinite(value) else None for name, value in numeric}
            | {"results": results.where(results.notna(), None).to_dict("records")}
            | {"warnings": self.warnings, "unit": sample.unit, "findings": self.findings}
        )

    def __repr__(self) -> str:
        lines = [*self.findings, *self.sentences(self.estimates | self.forecasts)]
        warnings = [f"Warning: {text}" for text in self.warnings]
        return "\n".join(
            [repr(self.sample), *warnings, "", self.title, *(f"  {line}" for line in lines)]
        )
