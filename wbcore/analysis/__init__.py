"""The answers that most people want from their data, in plain words."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ..core.checks import NotApplicableError, numbers, one_of, positive, proportion, require
from ..core.results import Interval
from ..core.sample import as_sample
from ..fits.single import SIDES, Fit, fit
from ..reading import read

FEW = 10  # with fewer failures, only an exact method is sure to hold its level
FAR = 2.0  # a time this many times beyond the data, or a tenth of the fraction seen, is far
MANY_ROWS = 20_000  # beyond this the methods agree, and only the quick ones are compared


def analyze(
    data: Any,
    *,
    family: str = "weibull",
    shape: float | None = None,
    level: float = 0.95,
    side: str = "both",
    b_lives: Any = (10,),
    missions: Any = (),
    horizon: float | None = None,
    **reading: Any,
) -> "Analysis":
    """Fit a file, a DataFrame or a Sample, and answer the usual questions.

    ``b_lives`` are percentages failed (10 for B10), ``missions`` are times at which to give the
    reliability, and ``horizon`` is the further time over which to forecast failures. ``reading``
    holds the options of :func:`wbcore.read`.
    """
    b_lives, missions = numbers("b_lives", b_lives).ravel(), numbers("missions", missions).ravel()
    require("b_lives", b_lives, (b_lives > 0) & (b_lives < 100), "must be a percentage: 10 for B10")
    require("missions", missions, (missions > 0) & (missions < np.inf), "must be a time above 0")
    level, side = proportion("level", level), one_of("side", side, SIDES)
    horizon = None if horizon is None else positive("horizon", horizon)
    if isinstance(data, (str, PathLike, pd.DataFrame)):
        data = read(data, **reading)
    elif reading:
        raise ValueError(f"{', '.join(reading)} can be given only with a file or a DataFrame")
    if (sample := as_sample(data)).batch:
        raise ValueError("the data are a batch, but analyze takes one sample")
    fitted = fit(sample, family, shape=shape)
    return Analysis(fitted, level, side, tuple(b_lives), tuple(missions), horizon)


def number(value: float) -> str:
    """Four significant digits, without an exponent where that reads better."""
    if value == np.inf:
        return "infinity"
    return f"{float(f'{value:.4g}'):,.0f}" if 1000 <= value < 1e12 else f"{value:.4g}"


def in_words(label: str, answer: Interval) -> str:
    """One answer as a sentence."""

    def shown(value: float) -> str:  # a reliability of 0.99996 must not read as 1
        near_one = answer.quantity == "reliability" and 0.999 < value < 1
        return f"{value:.{2 - int(np.log10(1 - value))}f}" if near_one else number(value)

    low, high = shown(answer.low), shown(answer.high)
    limits = {"both": f"{low} to {high}", "lower": f"at least {low}", "upper": f"at most {high}"}
    estimate = "no finite estimate" if answer.estimate == np.inf else shown(answer.estimate)
    return (
        f"{label}: {estimate}; with {100 * answer.level:g}% confidence, {limits[answer.side]} "
        f"({answer.method}, {'exact' if answer.exact else 'approximate'}). {answer.note}"
    ).strip()


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """Made by :func:`analyze`. Where a question has no answer, the reason stands in its place."""

    fit: Fit
    level: float
    side: str
    b_lives: tuple[float, ...]
    missions: tuple[float, ...]
    horizon: float | None

    def _ask(self, questions: Iterable[tuple[str, Callable[..., Interval]]]) -> dict[str, Any]:
        answers: dict[str, Interval | str] = {}
        for label, question in questions:
            try:
                answers[label] = question(level=self.level, side=self.side)
            except NotApplicableError as error:
                answers[label] = str(error)
        return answers

    @cached_property
    def estimates(self) -> dict[str, Any]:
        """Shape, scale, B-lives, mean life and mission reliabilities."""
        asked = [] if self.fit.known_shape else [("Shape", "shape", None)]
        rest: list[Any] = [("Scale", "scale", None)]
        rest += [(f"B{b:g} life", "quantile", b / 100) for b in self.b_lives]
        rest += [("Mean life", "mean", None)]
        rest += [(f"Reliability at {t:,.10g}", "reliability", t) for t in self.missions]
        return self._ask((label, partial(self.fit.interval, *q)) for label, *q in asked + rest)

    @cached_property
    def forecasts(self) -> dict[str, Any]:
        """The next failure, or the failures within the horizon, and the life of a new unit."""
        fitted, sample = self.fit, self.fit.sample
        asked: list[Any] = []
        ages = sample.times[~sample.failed & (sample.counts > 0) & (sample.times > 0)]
        if sample.design == "records":
            asked.append(("Next record", fitted.predict))
        elif ages.size and ages.min() == sample.times.max():
            asked.append(("Next failure", fitted.predict))
        if self.horizon or (ages.size and not asked):
            horizon = self.horizon or float(f"{ages.max() / 10:.2g}")
            label = f"Failures among the running units in the next {horizon:,.10g}"
            asked.append((label, partial(fitted.predict_count, horizon)))
        return self._ask([*asked, ("Life of a new unit", fitted.predict_new)])

    @property
    def large(self) -> bool:
        return len(self.fit.sample.times) > MANY_ROWS

    def methods(self, quantity: str, at: Any = None) -> dict[str, Interval]:
        """The same question put to each method that can answer it."""
        names = self.fit.methods(quantity)
        if self.large:
            names = [name for name in names if name in ("likelihood", "wald", "chi-square")]
        asked = ((name, partial(self.fit.interval, quantity, at, method=name)) for name in names)
        return {k: v for k, v in self._ask(asked).items() if isinstance(v, Interval)}

    @cached_property
    def warnings(self) -> list[str]:
        """What a careful reader should know before trusting the numbers."""
        sample, found = self.fit.sample, []
        if sample.failures < FEW and not self.fit.known_shape:
            holds = "Exact limits allow for that, but" if sample.exact else "Limits are rough, and"
            found.append(
                f"Very few failures: {sample.failures}. {holds} so few cannot show whether "
                "the family is right."
            )
        last = sample.latest[sample.counts > 0].max()
        far = []
        for label, answer in self.estimates.items():
            if isinstance(answer, str) or answer.quantity == "shape":
                continue
            time = answer.at if answer.quantity == "reliability" else answer.estimate
            if time > FAR * last or self.fit.value("cdf", max(time, 1e-300)) < 0.1 / sample.units:
                far.append(label)
        if self.horizon and last + self.horizon > FAR * last:
            far.append("the forecast")
        if far:
            found.append(
                f"Far extrapolation: {', '.join(far)}. The data hold {sample.units:,} units and "
                f"end at {number(last)}, so these answers rest on the family more than on the data."
            )
        return found

    @staticmethod
    def sentences(answers: dict[str, Any]) -> list[str]:
        return [
            f"{label}: not available, because {answer}."
            if isinstance(answer, str)
            else in_words(label, answer)
            for label, answer in answers.items()
        ]

    def to_frame(self) -> pd.DataFrame:
        """One row for each estimate and forecast. It holds no text from the file."""
        fields = "estimate", "low", "high", "level", "side", "method", "exact", "note"
        rows = [
            {"result": label}
            | ({"note": a} if isinstance(a, str) else {name: getattr(a, name) for name in fields})
            for label, a in (self.estimates | self.forecasts).items()
        ]
        return pd.DataFrame(rows, columns=["result", *fields])

    def to_dict(self) -> dict[str, Any]:
        """Everything, for JSON. An infinite or missing number is None."""
        fitted, sample = self.fit, self.fit.sample
        numeric = {name: getattr(fitted, name) for name in ("shape", "scale", "loglik")}
        results = self.to_frame().replace(np.inf, np.nan).astype(object)
        return (
            {name: getattr(sample, name) for name in ("units", "failures", "running", "design")}
            | {"source": sample.source, "family": fitted.family}
            | {name: float(v) if np.isfinite(v) else None for name, v in numeric.items()}
            | {"results": results.where(results.notna(), None).to_dict("records")}
            | {"warnings": self.warnings}
        )

    def __repr__(self) -> str:
        known = f", with the shape taken as {self.fit.shape:g}" * self.fit.known_shape
        head = [repr(self.fit.sample), "", f"{self.fit.family.capitalize()} fit{known}"]
        body = [f"  {line}" for line in self.sentences(self.estimates | self.forecasts)]
        return "\n".join(head + body + [f"Warning: {text}" for text in self.warnings])
