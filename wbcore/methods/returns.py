"""How many of the running units will fail, averaged over the posterior."""

import numpy as np
from scipy import special

from ..core.model import Model
from ..core.numerics import Floats, Indices, blocks, down
from .predictive import Nodes, integrate, posterior

_AGES = 200  # running units are pooled into at most this many ages


def _ages(model: Model) -> tuple[Floats, Floats]:
    """The ages of the running units and the number at each, as (ages, samples)."""
    sample = model.sample
    times, counts = np.broadcast_arrays(down(sample.times), down(sample.counts * ~sample.failed))
    if sample.batch:
        return times[counts.any(1)], counts[counts.any(1)]
    ages, place = np.unique(times[counts > 0], return_inverse=True)
    counts = np.bincount(place, counts[counts > 0])
    if len(ages) > _AGES:  # equal steps in a blend of rank and age keep every pool narrow
        position = np.arange(len(ages)) / len(ages) + (ages - ages[0]) / (ages[-1] - ages[0])
        pool = np.unique((position * _AGES / 2).astype(int), return_inverse=True)[1]
        ages, counts = np.bincount(pool, counts * ages), np.bincount(pool, counts)
        ages = ages / counts
    return ages[:, None], counts[:, None].astype(float)


def _guess(weights: Floats, expected: Floats, units: Floats, z: Floats) -> Floats:
    """A count near its quantile Phi(z), were its arcsine normal."""
    angle = np.arcsin(np.sqrt(np.clip(expected / np.maximum(units, 1.0), 0.0, 1.0)))
    mean = (weights * angle).sum((0, 1))
    variance = (weights * (angle - mean) ** 2).sum((0, 1)) + 0.25 / np.maximum(units, 1.0)
    angle = np.clip(np.nan_to_num(mean + z * np.sqrt(variance)), 0.0, np.pi / 2)
    return np.asarray(np.round(units * np.sin(angle) ** 2))


def count(model: Model, horizon: float, z: Floats) -> tuple[Floats, Floats]:
    """The failures expected under the fit within ``horizon``, and quantiles Phi(z) of their number.

    Given the parameters the number is a sum of binomials, one for each age. It is replaced by the
    one binomial with the same mean and variance, which changes nothing if all ages are equal.
    """
    ages, counts = _ages(model)
    now, then = ((np.log(time) - model.mu) / model.sigma for time in (ages, ages + horizon))

    def moments(eta: Floats, beta: Floats, own: Indices) -> tuple[Floats, Floats]:
        first, second = np.zeros((2, *eta.shape))
        for part in blocks(len(ages), eta.size):
            before, after, n = (a[part][:, None, None, own] for a in (now, then, counts))
            late = beta * after - eta
            log = model.family.logsf(late) - model.family.logsf(beta * before - eta)
            chance = np.where(late > 300, 1.0, -np.expm1(log))
            first, second = first + (n * chance).sum(0), second + (n * chance**2).sum(0)
        return first, second

    everyone = np.arange(model.size)
    expected = moments(np.zeros((1, 1, model.size)), np.ones(1), everyone)[0][0, 0]
    which, z = np.tile(everyone, len(z)), np.repeat(z, model.size)
    found = np.full(len(z), np.nan)

    def work(nodes: Nodes, rows: Indices) -> Floats:
        first, second = moments(nodes.eta, nodes.beta, which[rows])
        chance = np.clip(second / np.maximum(first, 1e-150), 1e-150, 1.0)
        trials, goal = first / chance, special.ndtr(z[rows])
        low, high = np.full(len(rows), -1.0), counts[:, which[rows]].sum(0)
        guess = _guess(nodes.weights, first, high, z[rows])
        k = np.where(np.isnan(found[rows]), guess, found[rows])  # or start from a coarser grid's
        beyond, stride = np.zeros(first.shape), 1.0  # the chance of more than `high`
        while (own := np.flatnonzero(high - low > 1)).size:  # the least k that reaches the goal
            tried = np.clip(k[own], low[own] + 1, high[own] - 1)
            weights, rest = nodes.weights[..., own], trials[..., own] - tried
            live, more = (rest > 1e-9) & (weights > 1e-16), np.zeros(rest.shape)
            arguments = np.broadcast_arrays(tried + 1, rest, chance[..., own])
            more[live] = special.betainc(*(array[live] for array in arguments))
            enough = 1 - (weights * more).sum((0, 1)) >= goal[own]
            high[own[enough]], low[own[~enough]] = tried[enough], tried[~enough]
            beyond[..., own[enough]] = more[..., enough]
            step = np.minimum(stride, np.ceil((high - low)[own] / 2))  # stride out, then bisect
            k[own], stride = tried + np.where(enough, -step, step), 2 * stride
        found[rows] = np.where(np.isnan(nodes.weights.sum((0, 1))), np.nan, high)
        return nodes.weights * (np.abs((z[rows] <= 0) - beyond) + 1e-3)

    integrate(posterior(model, aged=True), which, work)
    return expected, found.reshape(-1, model.size)
