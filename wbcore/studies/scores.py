"""How the intervals of a batch of simulated samples did."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..core.checks import NoEstimateError
from ..core.designs import Draw
from ..core.distribution import Distribution
from ..core.numerics import Flags, Floats, Indices, Numbers
from ..core.quantities import Quantity
from ..core.results import Interval
from ..core.sample import Sample
from ..fits.single import Fit, fit
from ..methods import INTERVALS

Question = Quantity | tuple[Quantity, float]
#: A reader's own method: from one sample and a level, to the low and the high limit.
OwnMethod = Callable[[Sample, float], tuple[float, float]]
Methods = Sequence[str] | Mapping[str, str | OwnMethod] | Callable[[Fit, Quantity], Sequence[str]]
#: For each level, the measures of :func:`judge`.
ByLevel = dict[float, dict[str, Floats]]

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


def own_limits(name: str, method: OwnMethod, samples: Sample, level: float) -> Floats:
    """The limits that a reader's function gives for each sample of a batch, as (2, samples).

    A sample for which it raises ``NoEstimateError`` has no interval, and gives NaN.
    """
    limits = np.full((2, samples.batch[0]), np.nan)
    for number in range(samples.batch[0]):
        sample = samples[number].without_empty_rows()
        try:
            answer = method(sample, level)
        except NoEstimateError:
            continue
        except Exception as error:
            raise ValueError(
                f"the method {name!r} failed with {type(error).__name__}: {error}. It is called "
                f"as f(sample, level), here with level {level:g} and {_described(sample)}"
            ) from error
        if fault := _fault(answer):
            raise ValueError(
                f"the method {name!r} returned {answer!r:.200}, but {fault}. It was called with "
                f"level {level:g} and {_described(sample)}. For a sample that has no interval, "
                "raise wb.NoEstimateError"
            )
        limits[:, number] = answer
    return limits


def _fault(answer: object) -> str:
    """What keeps an answer from being a pair of limits; nothing, if it is one."""
    parts = answer.tolist() if isinstance(answer, np.ndarray) else answer
    if not (isinstance(parts, tuple | list) and len(parts) == 2):
        return "must return a pair of numbers, (low, high)"
    if not all(np.ndim(part) == 0 and np.asarray(part).dtype.kind in "iuf" for part in parts):
        return "each limit must be one real number"
    if np.isnan(parts).any():
        return "a limit cannot be NaN"
    return "low cannot be above high" if parts[0] > parts[1] else ""


def _described(sample: Sample) -> str:
    return f"{sample!r}, whose times are {np.array2string(sample.times, threshold=12)}"


class Trial(NamedTuple):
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
        fitted, some = fit(distinct, self.family or truth.family), self.widths
        few = fit(draw.sample[:some], fitted.family) if 0 < some < len(place) else None
        scored = {}
        for name, question in self.questions.items():
            quantity, at = (question, None) if isinstance(question, str) else (*question, None)[:2]
            true = truth.value(quantity, at)
            for label, method in self._named_methods(fitted, quantity).items():
                if isinstance(method, str):
                    found = self._built_in(Trial(quantity, at, true, method), fitted, few, place)
                else:
                    found = self._own(Trial(quantity, at, true, label), method, draw.sample)
                for level, judged in found.items():
                    for measure, values in judged.items():
                        scored[name, label, level, measure] = values
        return scored

    def _named_methods(self, fitted: Fit, quantity: Quantity) -> Mapping[str, str | OwnMethod]:
        if isinstance(self.methods, Mapping):
            return self.methods
        names = self.methods(fitted, quantity) if callable(self.methods) else self.methods
        return {name: name for name in names}

    def _own(self, trial: Trial, method: OwnMethod, samples: Sample) -> ByLevel:
        """How a reader's function did. All its widths are measured."""
        found = {}
        for level in self.levels:
            low, high = own_limits(trial.method, method, samples, level)
            interval = Interval(
                trial.quantity, trial.at, np.nan, low, high, level, "both", trial.method, False
            )
            judged = judge(interval, trial.true)
            found[level] = judged | {"measured": judged["coverage"]}
        return found

    def _built_in(self, trial: Trial, fitted: Fit, few: Fit | None, place: Indices) -> ByLevel:
        """How one of wbcore's methods did.

        ``fitted`` has each distinct sample once, and ``place`` says where each drawn sample is in
        it. ``few`` has the samples whose widths are measured.
        """
        if self.widths < len(place) and self._testable(trial):
            return {
                level: self._judged(trial, few, level) | {k: x[place] for k, x in misses.items()}
                for level, misses in self._misses(trial, fitted).items()
            }
        measured = place if self.thrifty else place[: self.widths]
        return {
            level: {
                measure: values[place if measure in _TAILS else measured] if values.size else values
                for measure, values in self._judged(trial, fitted, level).items()
            }
            for level in self.levels
        }

    def _testable(self, trial: Trial) -> bool:
        """Whether the method has a test of the true value that costs less than its limits."""
        top = 1 if trial.quantity in ("reliability", "cdf") else np.inf
        if np.ndim(trial.true) or not 0 < trial.true < top or self.options.keys() - {"side"}:
            return False
        if trial.method not in INTERVALS:
            return trial.method == "auto"
        method = INTERVALS["bayes" if trial.method == "bayes-shortest" else trial.method]
        return method.score is not None and "draws" not in method.options

    def _misses(self, trial: Trial, fitted: Fit) -> ByLevel:
        """At each level, the misses: a limit leaves out the truth just when a test rejects it."""
        side = self.options.get("side", "both")
        if trial.method == "bayes-shortest":
            return self._shortest_misses(trial, fitted)
        tails = {level: (1 - level) / (2 if side == "both" else 1) for level in self.levels}
        p, misses = _pvalues(trial, fitted, max(tails.values())), {}
        for level, tail in tails.items():
            too_high, too_low = (p < tail) & (side != "upper"), (p > 1 - tail) & (side != "lower")
            misses[level] = _tails(too_high, too_low, np.isnan(p))
        return misses

    def _shortest_misses(self, trial: Trial, fitted: Fit) -> ByLevel:
        """The shortest interval has no test. But neither of its tails can hold over 1 - level of
        the posterior, so its limits are needed only where the truth lies as far out as that."""
        p, misses = _pvalues(trial._replace(method="bayes"), fitted, 1 - min(self.levels)), {}
        for level in self.levels:
            never = np.zeros(len(p), bool)
            misses[level] = _tails(never, never, np.isnan(p))
            if (doubtful := np.minimum(p, 1 - p) < 1 - level).any():
                judged = self._judged(trial, fit(fitted.sample[doubtful], fitted.family), level)
                for name in _TAILS:
                    misses[level][name][doubtful] = judged[name]
        return misses

    def _judged(self, trial: Trial, fitted: Fit | None, level: float) -> dict[str, Floats]:
        """:func:`judge` of the limits; ``measured`` tells the samples that have them."""
        if fitted is None or np.isnan(fitted.mu).all():
            return dict.fromkeys((*_TAILS, "length", "log_width", "measured"), np.empty(0))
        options = {"level": level, "method": trial.method, **self.options}
        judged = judge(fitted.interval(trial.quantity, trial.at, **options), trial.true)
        return judged | {"measured": judged["coverage"]}


def _pvalues(trial: Trial, fitted: Fit, tail: float) -> Floats:
    """P-values that are right at least where they lie within ``tail`` of 0 or 1."""
    exact = trial.method in ("auto", "conditional", "bayes")
    if exact and "conditional" in fitted.methods(trial.quantity):
        return _outermost(trial, fitted, tail)
    return trial.pvalues(fitted)


def _distinct(sample: Sample) -> tuple[Sample, Indices]:
    """A batch without its repeats, and where each of its samples is in that.

    Repeats are sought only where nothing varies but the counts, as at inspections.
    """
    rows = sample.times, sample.latest, np.atleast_2d(sample.failed), sample.entry
    if sample.counts.ndim == 1 or not all(x is None or (x == x[0]).all() for x in rows):
        return sample, np.arange(sample.batch[0])
    _, first, place = np.unique(sample.counts, return_index=True, return_inverse=True, axis=0)
    return sample[first], place.ravel()


def _outermost(trial: Trial, fitted: Fit, tail: float) -> Floats:
    """The exact method's p-values where they may lie within ``tail`` of 0 or 1; elsewhere 0.5.

    Given a sample's ancillaries, its p-value is monotone in a pivot, and they shift it only a
    little. So the samples are put in the pivot's order, and tested from both ends inwards until a
    run of them at each end is well clear of a miss.
    """
    if trial.quantity == "shape":
        pivot = np.asarray(fitted.sigma)
    else:
        time = trial.at if trial.quantity in ("reliability", "cdf") else trial.true
        pivot = (np.asarray(fitted.mu) - np.log(np.asarray(time))) / fitted.sigma
    order, size = np.argsort(pivot), len(pivot)
    p, done, run = np.full(size, 0.5), 0, max(size // 70, 30)
    depth = math.ceil(2.2 * tail * size) + run
    while 2 * depth < size and not np.isnan(pivot).any():
        rows = np.append(order[done:depth], order[::-1][done:depth])
        p[rows] = trial.pvalues(fit(fitted.sample[rows], fitted.family))
        inner = p[np.append(order[depth - run : depth], order[::-1][depth - run : depth])]
        if np.all(np.minimum(inner, 1 - inner) > 1.4 * tail):
            return p
        done, depth = depth, depth + max(depth // 2, run)
    return trial.pvalues(fitted)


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
