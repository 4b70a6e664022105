"""The models of :mod:`.audit`. Each draws a design, and scores the default on samples from it.

A model is a function of a :class:`Setting`. It returns the design in words and, for each question,
a function that gives each sample's chance of a miss.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import optimize, special

from ..core.distribution import Distribution
from ..core.model import Model
from ..core.numerics import Floats, Numbers, limiting
from ..core.quantities import Quantity
from ..core.results import TestResult
from ..core.sample import Sample
from ..fits import own_shapes, shared_shape
from ..fits.answers import Batch
from ..fits.groups import compare
from ..fits.modes import fit_modes
from ..fits.regression import regress
from ..fits.single import fit
from ..methods import band, predictive
from .random_designs import SHAPES, Stopping, Units, draw_lives, log_uniform, sizes

#: The nominal rate of one tail: of one-sided 90% and 95% bounds, and of a two-sided 99% interval.
TAILS = np.array([0.1, 0.05, 0.005])
#: A prediction's chance of a miss is known for each sample, so this share of them is enough.
SHARE_FOR_PREDICTIONS = 0.125
#: A ratio with separate shapes costs over ten times a usual test, and gets this share of them.
SHARE_FOR_TWO_SHAPES = 0.4
LEAST_SAMPLES = 20  #: however small the share

#: Gives the chances of a miss as (too high or too low, tails, samples). No interval is no miss.
Misses = Callable[[], Floats]
Audited = tuple[str, dict[str, Misses]]


class Setting(NamedTuple):
    """What a model is given. ``rng`` draws the design, and ``noise`` the lives."""

    family: str
    stopping: Stopping
    reps: int
    rng: Generator
    noise: Generator

    def truth(self) -> Distribution:
        return Distribution(log_uniform(self.rng, *SHAPES), 1.0, self.family)

    def lives(self, truth: Distribution, units: int) -> Floats:
        return draw_lives(truth, (self.reps, units), self.noise)

    def run(self, lives: Floats, failures: int) -> Sample:
        return self.stopping.run(Units(lives, failures), self.rng)

    def some(self, sample: Sample) -> Sample:
        """The samples from which predictions are made."""
        return sample[: max(round(SHARE_FOR_PREDICTIONS * self.reps), LEAST_SAMPLES)]


def _by_p(p: Numbers) -> Floats:
    """A lower limit is too high just where the test of the truth against "greater" rejects."""
    return np.array([p < TAILS[:, None], p > 1 - TAILS[:, None]], float)


def _tested(test: Callable[..., TestResult], *question: object) -> Misses:
    return lambda: _by_p(test(*question, alternative="greater").pvalue)


def _predicted(truth: Distribution, model: Model, batch: Batch) -> Floats:
    """The chances that a new unit's life lies below and above the limits of ``predict_new``.

    The limits are found as there, but for all the levels at once, which takes a third of the time.
    """
    z = special.ndtri(np.append(TAILS, 1 - TAILS))
    question = np.zeros(()), np.ones(()), 1, z  # the first failure of one unit of age 0
    limits = np.full((len(z), model.size), np.nan)
    with limiting():
        if model.conditions is None:
            limits = predictive.failure(model, *question)
        if (left := np.flatnonzero(np.isnan(limits).any(0))).size:
            limits[:, left] = band.new_units(model, *question, left)
    low, high = batch.spread(limits).reshape(2, len(TAILS), -1)
    return np.nan_to_num([-np.expm1(-truth.hazard_by(low)), np.exp(-truth.hazard_by(high))])


def one_sample(setting: Setting) -> Audited:
    """From 2 to 20 failures."""
    truth, (failures, units) = setting.truth(), sizes(setting.rng, 2, 20)
    sample = setting.run(setting.lives(truth, units), failures).merged()
    fitted = fit(sample, setting.family)
    misses = {"shape": _tested(fitted.test, "shape", truth.shape)}
    for name, fraction in ("B1", 0.01), ("B10", 0.1), ("B50", 0.5):
        misses[name] = _tested(fitted.test, "quantile", truth.value("quantile", fraction), fraction)

    def new_unit() -> Floats:
        some = fit(setting.some(sample), setting.family)
        return _predicted(truth, some._model, some._batch)

    return f"{failures} of {units} fail, shape {truth.shape:.1f}", misses | {"new unit": new_unit}


def _two_groups(setting: Setting, truths: list[Distribution]) -> tuple[str, dict[str, Sample]]:
    words, samples = [], {}
    for name, truth in zip("ab", truths, strict=True):
        failures, units = sizes(setting.rng, 2, 8)
        samples[name] = setting.run(setting.lives(truth, units), failures).merged()
        words.append(f"{failures} of {units} fail, shape {truth.shape:.1f}")
    return "; ".join(words), samples


def two_shapes(setting: Setting) -> Audited:
    """Two groups of 2 to 8 failures, each with its own shape."""
    truths = [setting.truth(), setting.truth()]
    fewer = setting._replace(reps=max(round(SHARE_FOR_TWO_SHAPES * setting.reps), LEAST_SAMPLES))
    words, samples = _two_groups(fewer, truths)
    parts, batch = own_shapes.together(list(compare(samples, setting.family).fits.values()))

    def ratio(quantity: Quantity, at: Floats | None) -> Floats:
        first, second = (float(truth.value(quantity, at)) for truth in truths)
        scores = own_shapes.ratio(parts, batch, quantity, at, "auto").score(first / second).psi
        return _by_p(special.ndtr(batch.spread(scores)[0]))

    questions: dict[str, tuple[Quantity, Floats | None]] = {
        "shapes": ("shape", None),
        "scales": ("scale", None),
        "B10s": ("quantile", np.array(0.1)),
    }
    return words, {f"ratio of {name}": partial(ratio, *asked) for name, asked in questions.items()}


def one_shape(setting: Setting) -> Audited:
    """Two groups of 2 to 8 failures that share a shape. One may have no failure."""
    truth = setting.truth()
    words, samples = _two_groups(setting, [truth, truth])

    def ratio() -> Floats:
        scores = np.full(setting.reps, np.nan)
        for own, shared in shared_shape.split(samples, truth._family):
            if shared.compares("a", "b"):
                asked = shared.ratio("a", "b", None, "auto")
                scores[own] = asked.batch.spread(asked.score(1.0).psi)[0]
        return _by_p(special.ndtr(scores))

    return words, {"ratio of lives": ratio}


def regression(setting: Setting) -> Audited:
    """Up to 25 failures, and at least two for each parameter. The use lies outside the data."""
    rng, truth = setting.rng, setting.truth()
    plan = rng.choice(["4:2:1", "three equal levels", "one covariate", "three covariates"])
    terms = 3 if plan == "three covariates" else 1
    failures, units = sizes(rng, 2 * (terms + 2), 25)
    if "covariate" in plan:
        stresses = rng.standard_normal((units, terms)) / 3
    else:
        levels = [0, 0, 0, 0, 0.5, 0.5, 1] if plan == "4:2:1" else [0, 0.5, 1]
        stresses = rng.permutation(np.resize(levels, units))[:, None]
    slopes = rng.uniform(0.5, 3) * truth.sigma * np.array([-1, -0.5, 0.3])[:terms]
    sample = setting.run(setting.lives(truth, units) * np.exp(stresses @ slopes), failures)
    columns = {f"x{k}": column for k, column in enumerate(stresses.T)}
    use = dict.fromkeys(columns, 0.0) | {"x0": -0.5}
    in_use = Distribution(float(truth.shape), np.exp(-0.5 * slopes[0]), setting.family)
    model = regress(sample, columns, family=setting.family)

    def new_unit() -> Floats:
        some = regress(setting.some(sample), columns, family=setting.family)
        return _predicted(in_use, some.at(use)._model, some._linear.batch)

    return f"{plan}, {failures} of {units} fail, shape {truth.shape:.1f}", {
        "shape": _tested(model.test, "shape", truth.shape),
        "coefficient": _tested(model.test, "coefficient", slopes[0], "x0"),
        "B10 at use": _tested(model.at(use).test, "quantile", in_use.value("quantile", 0.1), 0.1),
        "new unit at use": new_unit,
    }


def two_modes(setting: Setting) -> Audited:
    """From 6 to 25 failures, of which each mode has at least a quarter on average."""
    failures, units = sizes(setting.rng, 6, 25)
    hazard, share = -np.log1p(-failures / units), setting.rng.uniform(0.25, 0.75)
    modes = [
        Distribution(float(law.shape), float(1 / law.time_at(hazard * own)), setting.family)
        for law, own in ((setting.truth(), share), (setting.truth(), 1 - share))
    ]
    lives = np.array([setting.lives(mode, units) for mode in modes])
    system = fit_modes(setting.run(lives.min(0), failures), lives.argmin(0), setting.family)

    def life(fraction: float) -> float:
        def excess(log_time: float) -> float:
            gathered = sum(mode.hazard_by(np.exp(log_time)) for mode in modes)
            return float(gathered + np.log1p(-fraction))

        return float(np.exp(optimize.brentq(excess, -50, 50)))

    shapes = " and ".join(f"{mode.shape:.1f}" for mode in modes)
    return f"{failures} of {units} fail, shapes {shapes}", {
        "B10": _tested(system.test, "quantile", life(0.1), 0.1),
        "reliability at the median": _tested(system.test, "reliability", 0.5, life(0.5)),
    }


#: Each model, by the name that the audit gives it.
MODELS: dict[str, Callable[[Setting], Audited]] = {
    "one sample": one_sample,
    "two groups, one shape": one_shape,
    "two groups, two shapes": two_shapes,
    "regression": regression,
    "two modes": two_modes,
}
