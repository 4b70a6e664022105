"""How many of the running units will fail, averaged over the posterior.

Map
---
1. :func:`running_ages` pools the running units by their age.
2. At each node of the posterior, :func:`count` finds the chance that a unit of each age fails in
   the :class:`Window`. Given the parameters, the number of failures is then a sum of binomials.
3. That sum is replaced by the one binomial with the same mean and variance, which changes nothing
   if all the ages are equal.
4. :func:`mixture_quantiles` finds the quantiles of the mixture of these binomials over the nodes.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.model import Model
from ..core.numerics import Floats, Indices, blocks, down, pooled
from ..core.sample import Sample
from .predictive import Nodes, integrate, posterior

#: Running units are pooled into at most this many ages, so that a fleet's size costs no time.
MOST_AGES = 200
#: Beyond this standardised log time every unit has failed, and log survival has lost its digits.
_SURELY_FAILED = 300.0
#: The grid is refined until a tail is accurate, but a tail below this needs no relative accuracy.
_LEAST_TAIL = 1e-3
_NEGLIGIBLE_WEIGHT = 1e-16
_TINY = 1e-150  # keeps a ratio of chances that are both 0 finite


class Window(NamedTuple):
    """The failures that count: from ``start`` to ``end`` from now, and up to an ``oldest`` age."""

    start: float
    end: float
    oldest: float

    def covered(self, sample: Sample) -> Floats:
        """For each row, the running units that are still young enough when the window opens."""
        return np.asarray(
            sample.counts * ~sample.failed * (sample.times + self.start < self.oldest)
        )

    def ages(self, now: Floats) -> tuple[Floats, Floats, Floats]:
        """A unit's age now, when the window opens, and when it closes."""
        opens = now + self.start
        return now, opens, np.maximum(opens, np.minimum(now + self.end, self.oldest))


def running_ages(sample: Sample, window: Window) -> tuple[Floats, Floats]:
    """The ages of the covered running units, and the number at each, as (ages, samples)."""
    times, counts = np.broadcast_arrays(down(sample.times), down(window.covered(sample)))
    if sample.batch:
        return times[counts.any(1)], counts[counts.any(1)]
    ages, units = pooled(times, counts, MOST_AGES)
    return ages[:, None], units[:, None]


class Binomials(NamedTuple):
    """A weighted binomial at each node, as (inner nodes, outer nodes, problems)."""

    weights: Floats
    summed_chances: Floats  # over the units: the expected count
    summed_squares: Floats  # of the chances: the expected count less its variance


def _first_guess(mixture: Binomials, units: Floats, z: Floats) -> Floats:
    """A count near its quantile Phi(z), were the arcsine of its share of the units normal."""
    weights, at_least_one = mixture.weights, np.maximum(units, 1.0)
    angle = np.arcsin(np.sqrt(np.clip(mixture.summed_chances / at_least_one, 0.0, 1.0)))
    mean = (weights * angle).sum((0, 1))
    variance = (weights * (angle - mean) ** 2).sum((0, 1)) + 1 / (4 * at_least_one)
    angle = np.clip(np.nan_to_num(mean + z * np.sqrt(variance)), 0.0, np.pi / 2)
    return np.asarray(np.round(units * np.sin(angle) ** 2))


def mixture_quantiles(
    mixture: Binomials, units: Floats, z: Floats, start: Floats
) -> tuple[Floats, Floats]:
    """The least count whose probability reaches Phi(z), and each node's chance of exceeding it.

    The search strides out from ``start``, or from a guess where that is NaN, and then bisects.
    """
    weights, expected, squares = mixture
    chance = np.clip(squares / np.maximum(expected, _TINY), _TINY, 1.0)
    trials, goal = expected / chance, special.ndtr(z)
    too_few, enough = np.full(len(z), -1.0), units.copy()
    candidate = np.where(np.isnan(start), _first_guess(mixture, units, z), start)
    exceeding, stride = np.zeros(expected.shape), 1.0
    while (own := np.flatnonzero(enough - too_few > 1)).size:
        tried = np.clip(candidate[own], too_few[own] + 1, enough[own] - 1)
        rest = trials[..., own] - tried
        matters = (rest > 1e-9) & (weights[..., own] > _NEGLIGIBLE_WEIGHT)
        arguments = np.broadcast_arrays(tried + 1, rest, chance[..., own])
        more = np.zeros(rest.shape)
        more[matters] = special.betainc(*(array[matters] for array in arguments))
        reached = 1 - (weights[..., own] * more).sum((0, 1)) >= goal[own]
        enough[own[reached]], too_few[own[~reached]] = tried[reached], tried[~reached]
        exceeding[..., own[reached]] = more[..., reached]
        step = np.minimum(stride, np.ceil((enough - too_few)[own] / 2))
        candidate[own], stride = tried + np.where(reached, -step, step), 2 * stride
    return np.where(np.isnan(weights.sum((0, 1))), np.nan, enough), exceeding


def count(model: Model, window: Window, z: Floats) -> tuple[Floats, Floats]:
    """The failures that the fit expects in the window, and the quantiles Phi(z) of their number."""
    ages, counts = running_ages(model.sample, window)
    now, opens, closes = ((np.log(age) - model.mu) / model.sigma for age in window.ages(ages))
    logsf = model.family.logsf

    def summed_chances(eta: Floats, beta: Floats, own: Indices) -> tuple[Floats, Floats]:
        chances, squares = np.zeros((2, *eta.shape))
        for part in blocks(len(ages), eta.size):
            x_now, x_opens, x_closes, units = (
                array[part][:, None, None, own] for array in (now, opens, closes, counts)
            )
            alive_now, z_closes = logsf(beta * x_now - eta), beta * x_closes - eta
            chance = np.where(
                z_closes > _SURELY_FAILED, 1.0, -np.expm1(logsf(z_closes) - alive_now)
            )
            if window.start:  # take away the chance of failing before the window opens
                z_opens = beta * x_opens - eta
                before = np.where(
                    z_opens > _SURELY_FAILED, 1.0, -np.expm1(logsf(z_opens) - alive_now)
                )
                chance = chance - before
            chances += (units * chance).sum(0)
            squares += (units * chance**2).sum(0)
        return chances, squares

    everyone = np.arange(model.size)
    expected = summed_chances(np.zeros((1, 1, model.size)), np.ones(1), everyone)[0][0, 0]
    which, z = np.tile(everyone, len(z)), np.repeat(z, model.size)
    found = np.full(len(z), np.nan)

    def tail_terms(nodes: Nodes, rows: Indices) -> Floats:
        mixture = Binomials(nodes.weights, *summed_chances(nodes.eta, nodes.beta, which[rows]))
        units = counts[:, which[rows]].sum(0)
        found[rows], exceeding = mixture_quantiles(mixture, units, z[rows], found[rows])
        return nodes.weights * (np.where(z[rows] > 0, exceeding, 1 - exceeding) + _LEAST_TAIL)

    integrate(posterior(model, aged=True), which, tail_terms)
    return expected, found.reshape(-1, model.size)
