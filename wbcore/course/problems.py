"""Each lesson's exercises: how a student's data are drawn, and how wbcore finds the answers.

The questions are in the lessons. ``notebooks/lesson_solutions.ipynb`` works them by hand.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..core.designs import Type2
from ..core.distribution import Distribution
from ..core.sample import Sample
from ..core.stresses import PER_VOLT
from ..fits.regression import Regression, regress
from ..fits.single import fit
from ..studies import plan, study

#: An answer that is rounded to three digits is off by at most half of this share.
THREE_DIGITS = 0.01
#: An answer from 10,000 simulated samples may stray by this much: over four standard errors.
SIMULATED_PERCENTILE, SIMULATED_SHARE = 0.06, 0.025
#: The samples behind a right answer that is itself simulated.
RUNS = 40_000


class Problem(NamedTuple):
    """One exercise. An answer is right if it is within the sum of the two tolerances."""

    solve: Callable[[], ArrayLike]
    hint: str
    relative: float = THREE_DIGITS
    absolute: float = 0.0


Lesson = tuple[pd.DataFrame, list[Problem]]


def _life_test(rng: Generator, units: int, failures: int, lag: float = 0.0) -> pd.DataFrame:
    """A test that stopped at a failure, with its survivors logged later by the share ``lag``."""
    truth = Distribution(shape=rng.uniform(1.5, 3), scale=rng.uniform(600, 1500))
    lives = truth.time_at(np.sort(rng.standard_exponential(units))).round(2)
    failed = np.arange(units) < failures
    logged = round(lives[failures - 1] * (1 + lag), 2)
    return pd.DataFrame({"hours": np.where(failed, lives, logged), "failed": failed})


def _sample(data: pd.DataFrame) -> Sample:
    return Sample(data["hours"].to_numpy(), data["failed"].to_numpy())


def start_here(rng: Generator) -> Lesson:
    """A known shape, an unknown one, and a plan that is fair to the maker."""
    data = _life_test(rng, units=12, failures=7)
    sample = _sample(data)

    def safe_b10(shape: float | None) -> ArrayLike:
        return fit(sample, shape=shape).interval("quantile", 0.1, side="lower").low

    def units_of_a_fair_plan(allowed: int = 0) -> int:
        tried = plan.demonstration(reliability=0.9, at=1, shape=1.5, duration=3, failures=allowed)
        return tried.units if tried.chance(0.97) >= 0.8 else units_of_a_fair_plan(allowed + 1)

    return data, [
        Problem(
            lambda: safe_b10(2),
            "S runs over all twelve units, but only failures add degrees of freedom, two each.",
        ),
        Problem(lambda: safe_b10(None), 'a one-sided bound needs side="lower".'),
        Problem(
            units_of_a_fair_plan,
            "try failures=0, 1, 2, ... until chance(0.97) reaches 0.8.",
            relative=0,
        ),
    ]


def likelihood(rng: Generator) -> Lesson:
    """The hazard, the best scale at a fixed shape, and a limit from the profile."""
    data = _life_test(rng, units=12, failures=6)
    sample = _sample(data)
    return data, [
        Problem(
            lambda: fit(sample).value("hazard", 500),
            "put the fitted shape and scale into the formula for h(t).",
        ),
        Problem(
            lambda: fit(sample, shape=2).scale,
            "the survivors count too. Maximise your log-likelihood over the scale alone.",
        ),
        Problem(
            lambda: fit(sample).interval("shape", method="likelihood").low,
            "find the best scale anew for each shape, and look for a drop of 1.92 below the peak.",
        ),
    ]


def pivots(rng: Generator) -> Lesson:
    """A simulated pivot, Lawless's integral, and a B-basis value."""
    design = Type2(n=15, r=8)
    data = _life_test(rng, design.n, design.r)
    fitted, stream = fit(_sample(data)), rng.integers(2**32)

    def bound_from_the_pivot() -> ArrayLike:
        samples = design.draw(Distribution(), RUNS, np.random.default_rng(stream)).sample
        return fitted.shape / np.quantile(fit(samples).shape, 0.95)

    def confidence_below_the_estimate() -> ArrayLike:
        estimate = float(fitted.value("quantile", 0.1))
        return fitted.test("quantile", estimate, 0.1, alternative="greater").pvalue

    return data, [
        Problem(
            bound_from_the_pivot,
            "simulate your own design, and divide your estimate by the pivot's 95th percentile.",
            relative=SIMULATED_PERCENTILE,
        ),
        Problem(
            confidence_below_the_estimate,
            "S runs over all the units; r and the product run over the failures alone.",
        ),
        Problem(
            lambda: fitted.interval("quantile", 0.1, side="lower").low,
            "find the life below which B10 lies with a confidence of only 5%.",
        ),
    ]


def stopping(rng: Generator) -> Lesson:
    """A Type I bound by hand, the idle exposure, and what the two rules make of one log."""
    data = _life_test(rng, units=10, failures=3, lag=0.005)
    sample = _sample(data)
    by_time, by_failure = sample.with_stopping("time"), sample.with_stopping("failure")

    def idle_exposure() -> ArrayLike:
        fitted, last = fit(sample), data.loc[data["failed"], "hours"].max()
        survivors = data.loc[~data["failed"], "hours"].to_numpy()
        return np.sum(fitted.hazard_by(survivors) - fitted.hazard_by(last))

    def safe_b10(stated: Sample) -> float:
        return float(fit(stated).interval("quantile", 0.1, side="lower").low)

    return data, [
        Problem(
            lambda: fit(by_time, shape=1).interval("mean", side="lower").low,
            "a test that stops at a set time has two more degrees of freedom.",
        ),
        Problem(
            idle_exposure,
            "count only the hazard that the seven survivors gathered after the third failure.",
        ),
        Problem(
            lambda: safe_b10(by_time) / safe_b10(by_failure),
            "fit twice, with "
            'stopped="time" and with stopped="failure", and divide the first by the second.',
        ),
    ]


def stresses(rng: Generator) -> Lesson:
    """An accelerated test whose hottest oven has a mechanism of its own."""
    celsius = np.repeat([90, 110, 130, 160], 10)
    kelvin, energy = celsius + 273.15, rng.uniform(0.5, 0.9)
    scale = 400 * np.exp(energy * PER_VOLT * (1 / kelvin - 1 / kelvin.max()))
    hottest = celsius == celsius.max()
    hours = np.where(hottest, scale / 3, scale) * rng.weibull(np.where(hottest, 0.7, 4))
    # Four digits, so that even a very short life stays above 0.
    data = pd.DataFrame({"celsius": celsius, "hours": [float(f"{life:.4g}") for life in hours]})

    def model_of(rows: pd.DataFrame) -> Regression:
        return regress(rows["hours"], rows[["celsius"]], laws={"celsius": "arrhenius"})

    every_oven, cooler_ovens = model_of(data), model_of(data[~hottest])
    in_use = cooler_ovens.at({"celsius": 60})
    return data, [
        Problem(
            lambda: np.asarray(every_oven.equal_shapes(method="likelihood").statistic),
            "both models give "
            "each oven a scale of its own. Double the difference of their log-likelihoods.",
        ),
        Problem(
            lambda: cooler_ovens.coefficients["celsius"],
            "one oven has a shape unlike the others'. Leave it out, and use Arrhenius' law.",
        ),
        Problem(
            lambda: in_use.interval("quantile", 0.1, side="lower").low,
            'use the model of exercise 2, with at({"celsius": 60}) and side="lower".',
        ),
    ]


def referee(rng: Generator) -> Lesson:
    """A made-up table of coverages, in which one row has been misprinted."""
    runs, units = 10_000, np.sort(rng.choice(np.arange(12, 30), 4, replace=False))
    failures, misprinted = rng.integers(4, 10, 4), int(rng.integers(4))
    designs = {row: Type2(int(units[row]), int(failures[row])) for row in range(4)}
    stream = int(rng.integers(2**32))

    def wald(rows: list[int], reps: int) -> pd.DataFrame:
        chosen = {row: designs[row] for row in rows}
        return study.coverage(chosen, "scale", "wald", reps=reps, seed=stream, jobs=1, widths=0)

    printed = wald(list(designs), runs)["coverage"].to_numpy().copy()
    printed[misprinted] += 0.05
    data = pd.DataFrame({"units": units, "failures": failures, "printed": printed.round(4)})
    first = data["printed"][0]
    return data, [
        Problem(
            lambda: np.sqrt(first * (1 - first) / runs),
            "each run either covers or does not, so the count is binomial.",
        ),
        Problem(
            lambda: misprinted,
            "simulate each row's design, and allow for the errors of both tables.",
            relative=0,
        ),
        Problem(
            lambda: wald([0], RUNS)["too_low"].item(),
            "give a share, not a percentage, of the samples whose upper limit is below the truth.",
            0,
            SIMULATED_SHARE,
        ),
    ]


#: In the order of the course.
LESSONS = start_here, likelihood, pivots, stopping, stresses, referee
