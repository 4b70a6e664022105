"""How the intervals of a batch of simulated samples did."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..core.designs import Draw
from ..core.distribution import Distribution
from ..core.numerics import Flags, Floats, Indices, Numbers
from ..core.quantities import Quantity
from ..core.results import Interval
from ..core.sample import Sample
from ..fits.single import Fit, fit
from ..methods import INTERVALS

Question = Quantity | tuple[Quantity, float]
Methods = Sequence[str] | Callable[[Fit, Quantity], Sequence[str]]

_TAILS = "coverage", "too_high", "too_low"


def judge(interval: Interval, true: float | Floats) -> dict[str, Floats]:
    """How each interval of a batch did: whether it covered, which way it missed, and its size.

    ``too_high`` means that the lower limit was above the truth: for a life, the unsafe miss.
    ``log_width`` is ln ln(high / low), whose mean compares widths even if they are heavy-tailed.
    For a probability the ratio is of the odds, with both limits held 1e-9 away from 0 and 1.
    """
    low, high = np.asarray(interval.low, float), np.asarray(interval.high, float)
    blank = np.isnan(low) | np.isnan(high) | np.isnan(true)
    # A limit of 0 or inf gives an infinite width, and two such limits together give none.
    with np.errstate(divide="ignore", invalid="ignore"):
        if interval.quantity in ("reliability", "cdf"):
            # Nearer to 1 than this, 1 - p has lost its digits and would vary with the CPU.
            odds = special.logit(np.clip([low, high], 1e-9, 1 - 1e-9))
            ratio = np.where(odds[1] > odds[0], odds[1] - odds[0], np.nan)
        else:
            ratio = np.log(high) - np.log(low)
        sizes = {"length": high - low, "log_width": np.log(ratio)}
    sizes = {name: np.where(blank, np.nan, size)[()] for name, size in sizes.items()}
    return _tails(low > true, high < true, blank) | sizes


def _tails(too_high: Flags, too_low: Flags, blank: Flags) -> dict[str, Floats]:
    flags = ~(too_high | too_low), too_high, too_low
    return {name: np.where(blank, np.nan, x)[()] for name, x in zip(_TAILS, flags, strict=True)}


class Asked(NamedTuple):
    """A question, its true answer, and the method that is put to it."""

    quantity: Quantity
    at: float | None
    true: Numbers
    method: str

    def pvalues(self, fitted: Fit) -> Floats:
        """Of the true value: near 0 where the lower limit is too high, near 1 for the upper."""
        test = fitted.test(
            self.quantity, float(self.true), self.at, alternative="greater", method=self.method
        )
        return np.asarray(test.pvalue, float)


@dataclass(frozen=True)
class Coverage:
    """The score of :func:`wbcore.study.coverage`."""

    questions: Mapping[str, Question]
    methods: Methods
    levels: Sequence[float]
    family: str | None
    options: Mapping[str, Any]
    thrifty: bool  #: whether to measure all the widths where all the limits are found anyway
    widths: int  #: the samples whose widths are measured, from the first of a batch on

    def __call__(
        self, draw: Draw, truth: Distribution, rng: np.random.Generator
    ) -> dict[tuple[str, str, float, str], Floats]:
        distinct, place = _distinct(draw.sample)
        fitted, size = fit(distinct, self.family or truth.family), len(place)
        some = self.widths
        few = fit(draw.sample[:some], fitted.family) if 0 < some < size else None
        scored = {}
        for name, question in self.questions.items():
            quantity, at = (question, None) if isinstance(question, str) else (*question, None)[:2]
            for method in (
                self.methods(fitted, quantity) if callable(self.methods) else self.methods
            ):
                asked = Asked(quantity, at, truth.value(quantity, at), method)
                if some < size and self._testable(asked):
                    found = {
                        level: self._judged(asked, few, level)
                        | {k: x[place] for k, x in own.items()}
                        for level, own in self._misses(asked, fitted).items()
                    }
                else:
                    kept = place if self.thrifty else place[:some]
                    found = {
                        level: {
                            key: x[place if key in _TAILS else kept] if x.size else x
                            for key, x in self._judged(asked, fitted, level).items()
                        }
                        for level in self.levels
                    }
                for level, judged in found.items():
                    for measure, values in judged.items():
                        scored[name, method, level, measure] = values
        return scored

    def _testable(self, asked: Asked) -> bool:
        """Whether the method has a test of the true value that costs less than its limits."""
        top = 1 if asked.quantity in ("reliability", "cdf") else np.inf
        if np.ndim(asked.true) or not 0 < asked.true < top or self.options.keys() - {"side"}:
            return False
        if asked.method not in INTERVALS:
            return asked.method == "auto"
        method = INTERVALS["bayes" if asked.method == "bayes-shortest" else asked.method]
        return method.score is not None and "draws" not in method.options

    def _misses(self, asked: Asked, fitted: Fit) -> dict[float, dict[str, Floats]]:
        """At each level, the misses: a limit leaves out the truth just when a test rejects it."""
        side = self.options.get("side", "both")
        if asked.method == "bayes-shortest":
            return self._shortest_misses(asked, fitted)
        tails = {level: (1 - level) / (2 if side == "both" else 1) for level in self.levels}
        p, misses = _pvalues(asked, fitted, max(tails.values())), {}
        for level, tail in tails.items():
            too_high, too_low = (p < tail) & (side != "upper"), (p > 1 - tail) & (side != "lower")
            misses[level] = _tails(too_high, too_low, np.isnan(p))
        return misses

    def _shortest_misses(self, asked: Asked, fitted: Fit) -> dict[float, dict[str, Floats]]:
        """The shortest interval has no test. But neither of its tails can hold over 1 - level of
        the posterior, so its limits are needed only where the truth lies as far out as that."""
        p, misses = _pvalues(asked._replace(method="bayes"), fitted, 1 - min(self.levels)), {}
        for level in self.levels:
            never = np.zeros(len(p), bool)
            misses[level] = _tails(never, never, np.isnan(p))
            if (doubtful := np.minimum(p, 1 - p) < 1 - level).any():
                judged = self._judged(asked, fit(fitted.sample[doubtful], fitted.family), level)
                for name in _TAILS:
                    misses[level][name][doubtful] = judged[name]
        return misses

    def _judged(self, asked: Asked, fitted: Fit | None, level: float) -> dict[str, Floats]:
        """:func:`judge` of the limits; ``measured`` tells the samples that have them."""
        if fitted is None or np.isnan(fitted.mu).all():
            return dict.fromkeys((*_TAILS, "length", "log_width", "measured"), np.empty(0))
        options = {"level": level, "method": asked.method, **self.options}
        judged = judge(fitted.interval(asked.quantity, asked.at, **options), asked.true)
        return judged | {"measured": judged["coverage"]}


def _pvalues(asked: Asked, fitted: Fit, tail: float) -> Floats:
    """P-values that are right at least where they lie within ``tail`` of 0 or 1."""
    exact = asked.method in ("auto", "conditional", "bayes")
    if exact and "conditional" in fitted.methods(asked.quantity):
        return _outermost(asked, fitted, tail)
    return asked.pvalues(fitted)


def _distinct(sample: Sample) -> tuple[Sample, Indices]:
    """A batch without its repeats, and where each of its samples is in that.

    Repeats are sought only where nothing varies but the counts, as at inspections.
    """
    rows = sample.times, sample.latest, np.atleast_2d(sample.failed), sample.entry
    if sample.counts.ndim == 1 or not all(x is None or (x == x[0]).all() for x in rows):
        return sample, np.arange(sample.batch[0])
    _, first, place = np.unique(sample.counts, return_index=True, return_inverse=True, axis=0)
    return sample[first], place.ravel()


def _outermost(asked: Asked, fitted: Fit, tail: float) -> Floats:
    """The exact method's p-values where they may lie within ``tail`` of 0 or 1; elsewhere 0.5.

    Given a sample's ancillaries, its p-value is monotone in a pivot, and they shift it only a
    little. So the samples are put in the pivot's order, and tested from both ends inwards until a
    run of them at each end is well clear of a miss.
    """
    if asked.quantity == "shape":
        pivot = np.asarray(fitted.sigma)
    else:
        time = asked.at if asked.quantity in ("reliability", "cdf") else asked.true
        pivot = (np.asarray(fitted.mu) - np.log(np.asarray(time))) / fitted.sigma
    order, size = np.argsort(pivot), len(pivot)
    p, done, run = np.full(size, 0.5), 0, max(size // 70, 30)
    depth = math.ceil(2.2 * tail * size) + run
    while 2 * depth < size and not np.isnan(pivot).any():
        rows = np.append(order[done:depth], order[::-1][done:depth])
        p[rows] = asked.pvalues(fit(fitted.sample[rows], fitted.family))
        inner = p[np.append(order[depth - run : depth], order[::-1][depth - run : depth])]
        if np.all(np.minimum(inner, 1 - inner) > 1.4 * tail):
            return p
        done, depth = depth, depth + max(depth // 2, run)
    return asked.pvalues(fitted)


def judge_prediction(
    predict: Callable[..., Interval], fitted: Fit, future: Floats, widths: float
) -> dict[str, Floats]:
    """:func:`judge` of ``predict(fitted)``, such as ``Fit.predict_new``, by the default method.

    Widths are those of the first share ``widths`` of the batch. The default's 95% limits lie beyond
    the plug-in 80% ones, so for the rest they are sought only where those miss.
    """
    judged = judge(predict(fitted, level=0.8, method="plug-in"), future)
    measured = np.arange(len(future)) < widths * len(future)
    wanted = (measured | (judged["coverage"] == 0)) & ~np.isnan(judged["coverage"])
    judged |= {name: np.full(len(future), np.nan) for name in ("length", "log_width")}
    if wanted.any():
        found = judge(predict(fit(fitted.sample[wanted], fitted.family)), future[wanted])
        for name, values in found.items():
            judged[name][wanted] = values
    return {name: x if name in _TAILS else x[measured] for name, x in judged.items()}


def returns(
    horizon: float, draw: Draw, truth: Distribution, rng: np.random.Generator
) -> dict[str, Floats]:
    """The misses of the 95% interval for the running units that fail within ``horizon``.

    Each limit lies further from the expected count than it would if the fit were the truth: about
    two binomial standard deviations. So it is sought only for a count over 1.5 out on its side.
    """
    sample, fitted = draw.sample, fit(draw.sample, truth.family)
    running = (sample.counts * ~sample.failed).astype(int)

    def chances(law: Distribution) -> Floats:
        ages = sample.times.T
        return np.asarray(-np.expm1(law.hazard_by(ages) - law.hazard_by(ages + horizon))).T

    failing, chance = rng.binomial(running, chances(truth)).sum(-1), chances(fitted)
    excess = failing - (running * chance).sum(-1)
    out = np.abs(excess) > 1.5 * np.sqrt((running * chance * (1 - chance)).sum(-1))
    too_high, too_low, blank = np.zeros(len(out), bool), np.zeros(len(out), bool), np.isnan(excess)
    if (few := out & (excess < 0)).any():
        low = fit(sample[few], truth.family).predict_count(horizon, level=0.975, side="lower").low
        too_high[few], blank[few] = low > failing[few], np.isnan(low)
    if (many := out & (excess > 0)).any():
        high = (
            fit(sample[many], truth.family).predict_count(horizon, level=0.975, side="upper").high
        )
        too_low[many], blank[many] = high < failing[many], np.isnan(high)
    return _tails(too_high, too_low, blank)
