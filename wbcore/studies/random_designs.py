"""Life tests drawn at random, for :mod:`.audit`: their sizes, and the ways in which they stop.

The ranges are those of small data sets, since large ones are easy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..core.distribution import Distribution
from ..core.numerics import Floats
from ..core.sample import Sample

SHAPES = 0.7, 4.0  #: the range of the true shapes
MOST_UNITS = 60  #: in one test, which keeps the audit quick
FRACTIONS = 0.08, 0.85  #: the range of the share of the units that fail


def log_uniform(rng: Generator, least: float, most: float) -> float:
    """A number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def sizes(rng: Generator, least: int, most: int) -> tuple[int, int]:
    """A number of failures from ``least`` to ``most``, and a greater number of units."""
    failures = int(log_uniform(rng, least, most + 1))
    fraction = log_uniform(rng, max(FRACTIONS[0], failures / MOST_UNITS), FRACTIONS[1])
    return failures, max(round(failures / fraction), failures + 1)


def draw_lives(truth: Distribution, size: tuple[int, ...], rng: Generator) -> Floats:
    """Independent lives."""
    return truth.time_at(rng.standard_exponential(size))


class Units(NamedTuple):
    """Units that are about to be tested."""

    lives: Floats  #: (samples, units)
    failures: int  #: how many are to fail: just so many, or on average

    def ends(self, pattern: Floats) -> Floats:
        """Stopping times in proportion to ``pattern``, by which that many fail on average."""
        fraction = self.failures / self.lives.shape[1]
        return np.asarray(pattern * np.quantile(self.lives / pattern, fraction))

    def until(self, ends: Floats, lag: float = 0.0) -> Sample:
        """The sample of a test with these stopping times, which are logged late by ``lag``."""
        failed = self.lives <= ends
        return Sample(np.where(failed, self.lives, ends * (1 + lag)), failed)

    @property
    def last_failure(self) -> Floats:
        """For each sample, the time of the last failure that is to be seen."""
        return np.sort(self.lives)[:, [self.failures - 1]]


def _set_time(units: Units, rng: Generator) -> Sample:
    return units.until(units.ends(np.ones(1)))


def _scattered(units: Units, rng: Generator) -> Sample:
    spread = log_uniform(rng, 0.3, 1.5) * np.log(units.lives).std()
    return units.until(units.ends(np.exp(spread * rng.standard_normal(units.lives.shape))))


def _fleet(units: Units, rng: Generator) -> Sample:
    cohorts = rng.integers(3, 13)
    return units.until(units.ends(1.0 + np.arange(units.lives.shape[1]) % cohorts))


def _late_entry(units: Units, rng: Generator) -> Sample:
    """Every other unit is first seen at up to half its stopping age, if it has lived that long."""
    count = units.lives.shape[1]
    ends = units.ends(np.asarray(rng.uniform(1, 2, count)))
    entry = ends * rng.uniform(0, 0.5, count) * (np.arange(count) % 2)
    whole, seen = units.until(ends), units.lives > entry
    return Sample(whole.times, whole.failed, seen, entry * seen)


def _inspections(units: Units, rng: Generator) -> Sample:
    visits = rng.integers(3, 11)
    step = units.ends(np.ones(1)) / visits
    passed = np.minimum(np.floor(units.lives / step), visits)
    return Sample.intervals(passed * step, np.where(passed < visits, (passed + 1) * step, np.inf))


def _failure(lag: float) -> Callable[[Units, Generator], Sample]:
    return lambda units, rng: units.until(units.last_failure, lag)


def _sudden_death(units: Units, rng: Generator) -> Sample:
    """The units are shared among rigs, and each rig stops at its first failure."""
    rig = np.arange(units.lives.shape[1]) % units.failures
    first = np.stack([units.lives[:, rig == k].min(1) for k in range(units.failures)], axis=1)
    return units.until(first[:, rig], lag=0.001)


@dataclass(frozen=True)
class Stopping:
    """A way of stopping a test, and the worst tail that the default aims to keep to there."""

    run: Callable[[Units, Generator], Sample]
    aim: float = 1.2


#: Each way of stopping a test, by the name that the audit gives it.
STOPPINGS = {
    "set time, stated": Stopping(lambda u, rng: _set_time(u, rng).with_stopping("time")),
    "set time": Stopping(_set_time),
    "scattered times": Stopping(_scattered),
    "fleet": Stopping(_fleet),
    "late entry": Stopping(_late_entry),
    "inspections": Stopping(_inspections),
    "failure, stated": Stopping(lambda u, rng: _failure(0.02)(u, rng).with_stopping("failure")),
    "failure, logged 0.1% late": Stopping(_failure(0.001), aim=1.3),
    "failure, logged 2% late": Stopping(_failure(0.02), aim=1.6),
    "sudden death, 0.1% late": Stopping(_sudden_death, aim=1.3),
}
