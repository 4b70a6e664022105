"""Ways of collecting life data. Each draws a batch of samples from a known distribution.

Draws are made on the scale of cumulative hazard, where every life is standard exponential.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from .checks import proportion, whole
from .distribution import Distribution
from .numerics import Floats, Indices
from .sample import Sample


class Draw(NamedTuple):
    """A batch of samples, and the failures (or records) that would have come next in each."""

    sample: Sample
    future: Floats | None = None  # (batch, ahead)


class Design(ABC):
    """A plan for a life test. Its ``repr`` names it, and picks its random stream in a study."""

    @abstractmethod
    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        """Simulate this design.

        Parameters
        ----------
        truth : Distribution
            The distribution of the lives.
        size : int
            The number of independent samples.
        rng : numpy.random.Generator

        Returns
        -------
        Draw
            Its ``sample`` is a batch of that size.

        Examples
        --------
        >>> Type2(n=10, r=4).draw(Distribution(shape=2), 500, np.random.default_rng(0)).sample
        Sample: a batch of 500 (Type II)
        """

    @property
    def rows(self) -> int:
        """About how many numbers one sample takes."""
        return int(self.n)  # type: ignore[attr-defined]


def _failures(truth: Distribution, at_risk: Floats | Indices, size: int, rng: Generator) -> Floats:
    """Successive failures, from the independent exponential spacings between them."""
    spacings = rng.standard_exponential((size, len(at_risk))) / at_risk
    return truth.time_at(np.cumsum(spacings, axis=1, out=spacings))


@dataclass(frozen=True)
class OrderStatistics(Design):
    """The failures with the given ranks, of n units. Up to two more are kept as the future."""

    n: int
    ranks: tuple[int, ...]

    @property
    def rows(self) -> int:
        return self.ranks[-1]

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        last = self.ranks[-1]
        times = _failures(truth, self.n - np.arange(min(self.n, last + 2)), size, rng)
        seen = times[:, np.array(self.ranks) - 1]
        return Draw(Sample.order_statistics(seen, self.ranks, self.n), times[:, last:])


@dataclass(frozen=True)
class Type2(Design):
    """n units, stopped at the r-th failure. Up to two more failures are kept as the future."""

    n: int
    r: int

    def __post_init__(self) -> None:
        whole("n", self.n, whole("r", self.r))

    @property
    def rows(self) -> int:
        return self.r

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        times = _failures(truth, self.n - np.arange(min(self.n, self.r + 2)), size, rng)
        return Draw(Sample.type2(times[:, : self.r], self.n), times[:, self.r :])


@dataclass(frozen=True)
class Progressive(Design):
    """``removed[i]`` running units are taken off at the i-th failure."""

    removed: tuple[int, ...]

    @property
    def rows(self) -> int:
        return 2 * len(self.removed)

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        at_risk = np.cumsum(np.array(self.removed[::-1]) + 1)[::-1]
        return Draw(Sample.progressive(_failures(truth, at_risk, size, rng), self.removed))


@dataclass(frozen=True)
class Records(Design):
    """The first n upper records. The next one is kept as the future."""

    n: int

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        values = _failures(truth, np.ones(self.n + 1), size, rng)
        return Draw(Sample.records(values[:, :-1]), values[:, -1:])


@dataclass(frozen=True)
class Fractional(Design):
    """n units, of which the ``fraction`` is expected to be seen to fail."""

    n: int
    fraction: float

    def __post_init__(self) -> None:
        whole("n", self.n)
        proportion("fraction", self.fraction)

    @property
    def hazard(self) -> float:
        return float(-np.log1p(-self.fraction))


class Type1(Fractional):
    """All units stop at one time. The future is the next failure, or NaN if none is left."""

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        r = rng.binomial(self.n, self.fraction, size)
        failed = np.arange(r.max() + 1) < r[:, None]  # the last column holds the running units
        end = truth.time_at(self.hazard)
        early = truth.time_at(-np.log1p(-self.fraction * (1 - rng.random(failed.shape))))
        counts = failed.astype(float)
        counts[:, -1] = self.n - r
        sample = Sample(np.where(failed, early, end), failed, counts)
        left = np.where(r < self.n, self.n - r, np.nan)
        future = truth.time_at(self.hazard + rng.standard_exponential(size) / left)
        return Draw(
            sample.replace(design="Type I", end=float(end), stopped="time"), future[:, None]
        )


class Random(Fractional):
    """Each unit has its own censoring time, whose hazard is proportional to that of failure."""

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        life, stop = rng.standard_exponential((2, size, self.n))
        stop *= self.fraction / (1 - self.fraction)
        sample = Sample(truth.time_at(np.minimum(life, stop)), life <= stop)
        return Draw(sample.replace(design="right censored"))


class Truncated(Fractional):
    """Every other unit enters late, by the median life; each is watched for the same hazard."""

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        entry = np.log(2) * rng.random((size, self.n)) * (np.arange(self.n) % 2)
        life = rng.standard_exponential((size, self.n))
        times = truth.time_at(entry + np.minimum(life, self.hazard))
        return Draw(Sample(times, life <= self.hazard, entry=truth.time_at(entry)))


class LeftCensored(Fractional):
    """All units fail, but only the last ``fraction`` of the distribution is timed."""

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        life, first = rng.standard_exponential((size, self.n)), -np.log(self.fraction)
        upper = truth.time_at(np.maximum(life, first))
        return Draw(Sample.intervals(np.where(life < first, 0.0, upper), upper))


@dataclass(frozen=True)
class Inspection(Fractional):
    """Failures are counted at evenly spaced ``visits``."""

    visits: int = 5

    @property
    def rows(self) -> int:
        return self.visits + 1

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        edges = np.append(np.linspace(0, truth.time_at(self.hazard), self.visits + 1), np.inf)
        counts = rng.multinomial(self.n, -np.diff(np.exp(-truth.hazard_by(edges))), size)
        lower = np.broadcast_to(edges[:-1], counts.shape)
        return Draw(Sample.intervals(lower, edges[1:], counts))


@dataclass(frozen=True, eq=False)
class _AsObserved(Design):
    """Right-censored, perhaps truncated, data collected again in the same way.

    A running unit keeps its censoring time. That of a failed unit was never seen, so it is drawn
    from the Kaplan-Meier estimate of the censoring times beyond its failure (the conditional
    bootstrap of Davison and Hinkley, 1997). Under Type I censoring that is the common end.
    """

    sample: Sample

    @property
    def rows(self) -> int:
        return len(self.sample.times) + 2 * int(self.sample.failures)

    def _stops(self, size: int, rng: Generator) -> Floats:
        """Censoring times for the units that failed."""
        sample = self.sample
        failures = np.repeat(sample.times, (sample.counts * sample.failed).astype(int))
        if sample.end is not None:
            return np.full((size, len(failures)), sample.end)
        times, at_risk, _, stopped = sample.risk_table()
        hazard = np.cumsum(-np.log1p(-np.minimum(stopped / np.maximum(at_risk, 1), 1 - 1e-12)))
        spent = np.append(0.0, hazard)[np.searchsorted(times, failures)]
        place = np.searchsorted(hazard, spent + rng.standard_exponential((size, len(failures))))
        return np.asarray(np.append(times, np.inf)[place])

    def draw(self, truth: Distribution, size: int, rng: Generator) -> Draw:
        sample = self.sample
        running, again = ~sample.failed, (sample.counts * sample.failed).astype(int)
        entry = np.zeros_like(sample.times) if sample.entry is None else sample.entry
        entry = np.append(entry[running], np.repeat(entry, again))
        units = np.append(sample.counts[running], np.ones(again.sum())).astype(int)
        stop = np.hstack([np.tile(sample.times[running], (size, 1)), self._stops(size, rng)])
        start = truth.hazard_by(entry)
        chance = -np.expm1(start - truth.hazard_by(stop))
        fails = rng.binomial(units, chance)
        # Give each failure a column of its own, and pad the samples that have fewer.
        failed = np.arange(fails.sum(1).max()) < fails.sum(1)[:, None]
        cell = np.repeat(np.arange(fails.size), fails.ravel())
        group = cell % len(units)
        gained = -np.log1p(-chance.ravel()[cell] * rng.random(len(cell)))
        times, entered = np.zeros((2, *failed.shape))
        entered[failed] = entry[group]
        times[failed] = np.maximum(truth.time_at(start[group] + gained), entry[group])
        stop = np.where(stop < np.inf, stop, entry)
        redrawn = Sample(
            np.hstack([times, stop]),
            np.hstack([failed, np.zeros(stop.shape, bool)]),
            np.hstack([failed, units - fails]),
            np.hstack([entered, np.broadcast_to(entry, stop.shape)]),
        )
        return Draw(redrawn)


def like(sample: Sample) -> Design:
    """The design that would collect one sample again. It must have no inspection intervals."""
    if sample.design == "records":
        return Records(int(sample.units))
    if sample.ranks:
        return OrderStatistics(int(sample.units), sample.ranks)
    if sample.design == "progressive Type II":
        failures, running = sample.ordered()[0], ~sample.failed & (sample.times > 0)
        place = np.searchsorted(failures, sample.times[running], side="right") - 1
        removed = np.bincount(place, sample.counts[running], len(failures))
        return Progressive(tuple(map(int, removed)))
    if sample.exact:
        return Type2(int(sample.tested), int(sample.failures))
    return _AsObserved(sample)
