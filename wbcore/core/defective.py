"""The likelihood of a defective subpopulation, F(t) = fraction * Weibull(t), and its regions.

The fraction is one more parameter for the profile. theta is (d, eta, beta), where d is the change
in ln(fraction) from a reference, and the rest is as in :mod:`.loglik`.

Map
---
1. :class:`DefectiveModel` is the log-likelihood. A failure of any kind adds ln(fraction) to its
   usual Weibull term. A unit seen alive at the age t adds ln(1 - F(t)), and one that entered at
   the age t takes the same away.
2. :func:`maximum_likelihood` surveys the profile of the :class:`Fraction`, and climbs from its
   highest point. The top may be at a fraction of 1, which is the plain Weibull.
3. :func:`outline` traces a likelihood region. The profile gives the least and the greatest fraction
   in it. At each of some fractions between those, rays run out from the highest point until they
   meet the region's edge.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from . import estimate
from .families import WEIBULL
from .loglik import Derivatives, Likelihood
from .model import Fitted, Model
from .numerics import Flags, Floats, Indices, Numbers, blocks, pooled, searching, total
from .profile import Profile
from .quantities import LOG_RANGE, Target
from .sample import Sample
from .search import Newton, maximise, newton_step, solve

#: More distinct ages than this, of running or entering units, are pooled with their neighbours.
MOST_AGES = 1000
FRACTIONS_SURVEYED = 16
#: An outline has a ring of rays at each of its fractions. With these numbers, a limit falls short
#: of the region's true extreme by less than 0.5% of its distance from the estimate.
RINGS, RAYS = 41, 48
#: In standard errors. A region that reaches this far is as good as unbounded.
FARTHEST = 1e4
#: A curvature of the log-likelihood below this is none: the data leave that direction free.
LEAST_CURVATURE = 1e-6
_LARGEST_LOG = 100.0  # a hazard or odds beyond exp(100) is cut off, so that its square is finite


class Fraction(Target):
    """psi is d. ``mu`` holds the reference's ln(fraction), and ``at`` one 0 for each problem."""

    def psi(self, eta: Floats, beta: Floats) -> Floats:
        return eta  # a Target calls the first parameter eta

    def slopes(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers]:
        return 1.0, 0.0

    def curvatures(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers, Numbers]:
        return 0.0, 0.0, 0.0

    def eta(self, psi: Floats, beta: Floats) -> Floats:
        return psi

    def bounds(self) -> tuple[Floats, Floats]:
        return -LOG_RANGE - self.mu, -self.mu

    def value(self, psi: Floats) -> Floats:
        return np.exp(np.minimum(self.mu + psi, 0.0))

    def working(self, value: Numbers) -> Floats:
        return np.log(value) - self.mu


class DefectiveModel(Fitted):
    """One sample, seen from a reference fraction and a reference life of the defectives."""

    size = 1

    def __init__(self, sample: Sample, log_fraction: float, mu: float, sigma: float) -> None:
        self.sample, self.log_fraction, self.mu, self.sigma = sample, log_fraction, mu, sigma
        self.shapes, self.failures = [2], int(sample.failures)
        self._of_failures = Likelihood(_failures_alone(sample), WEIBULL, mu, sigma)
        running = sample.counts * ~sample.failed * (sample.times > 0)
        ages, counts = pooled(sample.times, running, MOST_AGES)
        if sample.entry is not None:
            entries, entering = pooled(sample.entry, sample.counts * (sample.entry > 0), MOST_AGES)
            ages, counts = np.append(ages, entries), np.append(counts, -entering)
        self._x, self._alive_counts = ((np.log(ages) - mu) / sigma)[:, None], counts[:, None]

    @property
    def parts(self) -> Sequence[Model]:
        return ()

    @cached_property
    def covariance(self) -> Floats:
        """A rough one, for the first steps of a search. At a fraction of 1 there is no true one."""
        return np.eye(3)[..., None] / self.failures

    @property
    def maximum(self) -> float:
        """The log-likelihood at the reference, with densities per unit of time."""
        data = self._of_failures
        log_times = self.mu + self.sigma * data.x
        per_time = data.counts * data.failed * (log_times + np.log(self.sigma))
        return float(self.peak.value[0] - per_time.sum())

    def parameters(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """ln(fraction), mu and sigma at these points."""
        d, eta, beta = theta
        log_fraction = np.minimum(self.log_fraction + d, 0.0)
        return log_fraction, self.mu + self.sigma * eta / beta, self.sigma / beta

    def fraction(self, problems: int) -> Fraction:
        """The question of the fraction, that many times over."""
        zeros = np.zeros(problems)
        reference = zeros + self.log_fraction, zeros + 1
        return Fraction("fraction", WEIBULL, zeros, *reference, np.zeros(problems, int))

    def _alive(self, theta: Floats) -> tuple[Floats, Floats]:
        """At each age: the defectives' cumulative hazard, and the log of 1 - F."""
        d, eta, beta = theta
        log_fraction = self.log_fraction + d
        hazard = np.exp(np.minimum(beta * self._x - eta, _LARGEST_LOG))
        with searching():
            return hazard, np.logaddexp(np.log(-np.expm1(log_fraction)), log_fraction - hazard)

    def heights(self, theta: Floats, which: Indices) -> Floats:
        value = self._of_failures.heights(theta[1:], which)
        for part in blocks(len(value), len(self._x)):
            value[part] += total(self._alive_counts, self._alive(theta[:, part])[1])
        return np.asarray(value + self.failures * (self.log_fraction + theta[0]))

    def derivatives(self, theta: Floats, which: Indices) -> Derivatives:
        (hazard, log_alive), log_fraction = self._alive(theta), self.log_fraction + theta[0]
        counts, failures = self._alive_counts, self._of_failures(theta[1:], which)
        # The derivatives of ln(1 - F), by d and by z. `defective` is a survivor's chance to be so.
        defective = np.exp(log_fraction - hazard - log_alive)
        by_d, by_z = -np.expm1(np.minimum(-log_alive, _LARGEST_LOG)), -defective * hazard
        by_z_twice = by_z * (1 - hazard * (1 - defective))
        z_by_theta = np.array([-np.ones(len(counts)), self._x[:, 0]])

        gradient, hessian = np.empty(theta.shape), np.empty((3, *theta.shape))
        gradient[0] = self.failures + total(counts, by_d)
        gradient[1:] = failures.gradient + np.einsum("ia,an->in", z_by_theta, counts * by_z)
        hessian[0, 0] = total(counts, by_d * (1 - by_d))
        hessian[0, 1:] = hessian[1:, 0] = np.einsum(
            "ia,an->in", z_by_theta, counts * by_z * (1 - by_d)
        )
        hessian[1:, 1:] = failures.hessian + np.einsum(
            "ia,ja,an->ijn", z_by_theta, z_by_theta, counts * by_z_twice
        )
        value = failures.value + self.failures * log_fraction + total(counts, log_alive)
        return Derivatives(value, gradient, hessian)

    def ridge(self, d: Floats) -> tuple[Floats, Derivatives]:
        """The highest point at each of these fractions, and the log-likelihood there."""
        profile = Profile(self, self.fraction(len(d)))
        profile.at(profile.root, d, np.arange(len(d)))
        theta = np.vstack([d, profile.theta[1:]])
        return theta, self.derivatives(theta, profile.question.which)

    @cached_property
    def survey(self) -> tuple[Floats, Derivatives]:
        """The ridge from the share that has failed already up to 1, where its steps are short."""
        log_share = np.log(self.failures / self.sample.tested)
        return self.ridge(
            log_share * np.linspace(1, 0, FRACTIONS_SURVEYED) ** 2 - self.log_fraction
        )


def _failures_alone(sample: Sample) -> Sample:
    return sample.rows(sample.failed & (sample.counts > 0)).replace(entry=None)


def maximum_likelihood(sample: Sample) -> DefectiveModel | None:
    """The model whose reference is the estimate, or None if the likelihood has no maximum."""
    failures = _failures_alone(sample)
    mu, sigma = estimate.weibull(failures.replace(times=(failures.times + failures.latest) / 2))
    first = DefectiveModel(sample, 0.0, float(mu), float(sigma))
    points, survey = first.survey
    best = int(np.argmax(np.nan_to_num(survey.value, nan=-np.inf)))
    all_can_fail = points[0, best] == 0 and survey.gradient[0, best] >= 0
    free = slice(1 if all_can_fail else 0, None)

    def newton(theta: Floats, which: Indices) -> Newton:
        value, gradient, hessian = first.derivatives(theta, which)
        step = np.zeros(theta.shape)
        step[free], gain, concave = newton_step(gradient[free], hessian[free, free])
        return Newton(theta, value, step, gain, concave)

    def finished(newton: Newton) -> Flags:
        return newton.gain < 1e-12

    top = maximise(newton, points[:, [best]], first.shapes, finished)[0]
    if not np.isfinite(top).all():
        return None
    model = DefectiveModel(sample, *map(float, first.parameters(top[:, 0])))
    curvatures = np.linalg.eigvalsh(-model.peak.hessian[1:, 1:, 0])
    return model if curvatures[0] > LEAST_CURVATURE else None


def fraction_limits(model: DefectiveModel, z: Floats) -> Floats:
    """The d at which the signed root of the likelihood ratio is z, or else the end of its range.

    The profile can dip, and rise again towards a fraction of 1. So each search starts beyond the
    last surveyed point that lies inside.
    """
    (points, survey), profile = model.survey, Profile(model, model.fraction(len(z)))
    is_inside = survey.value[:, None] > model.peak.value[0] - z**2 / 2
    inside = np.where(is_inside, points[0, :, None], 0.0)
    low = np.where(z > 0, np.maximum(inside.max(0), 0.0), profile.low)
    high = np.where(z > 0, profile.high, np.minimum(inside.min(0), 0.0))
    found = profile.limits(profile.root, z, np.arange(len(z)), np.array([low, high]))
    return np.clip(found, low, high)


def outline(model: DefectiveModel, radius: float) -> Floats:
    """Points theta all round the region in which the log-likelihood is radius ** 2 / 2 down."""
    low, high = fraction_limits(model, np.array([-radius, radius]))
    crowded_at_the_ends = (1 - np.cos(np.linspace(0, np.pi, RINGS))) / 2
    centres, peaks = model.ridge(high + (low - high) * crowded_at_the_ends)
    above_the_edge = peaks.value - (model.peak.value[0] - radius**2 / 2)
    inside = np.flatnonzero(above_the_edge > -1e-3)  # the two end rings lie on the edge itself
    centres, peaks = centres[:, inside], peaks.take(inside)

    # The rays are spread evenly round the ellipse that the curvature at each centre suggests.
    curvatures, axes = np.linalg.eigh(-peaks.hessian[1:, 1:].T)
    axes = axes / np.sqrt(np.maximum(curvatures, LEAST_CURVATURE))[:, None]
    angles = 2 * np.pi * np.arange(RAYS) / RAYS
    rays = np.zeros((3, len(inside) * RAYS))
    rays[1:] = np.einsum("nij,jr->inr", axes, [np.cos(angles), np.sin(angles)]).reshape(2, -1)
    centres, tops = np.repeat(centres, RAYS, axis=1), np.repeat(peaks.value, RAYS)
    goals = np.repeat(np.sqrt(2 * np.maximum(above_the_edge[inside], 0.0)), RAYS)

    def equation(distance: Floats, index: Indices) -> tuple[Floats, None]:
        heights = model.heights(centres[:, index] + distance * rays[:, index], 0 * index)
        return np.sqrt(2 * np.maximum(tops[index] - heights, 0.0)) - goals[index], None

    to_a_shape_of_zero = centres[2] / np.maximum(-rays[2], 1e-300)
    farthest = np.minimum(0.999 * to_a_shape_of_zero, FARTHEST)
    is_tiny = goals < 1e-2  # a ring so small is its ellipse, and needs no search
    distances = solve(equation, np.where(is_tiny, np.nan, goals), 1.0, 0.0, farthest, 1e-3)
    distances = np.clip(np.where(np.isnan(distances), goals, distances), 0.0, farthest)
    return np.asarray(centres + distances * rays)
