"""Prediction by averaging over the posterior, which allows for the uncertainty of the fit.

For a design that stops at failures this is Lawless's conditional prediction, and exact.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..checks import NotApplicableError
from ..loglik import down
from ..model import Model
from ..numerics import Array, blocks, solve
from ..quantities import Distribution
from ..sample import Sample
from .conditional import proper
from .posterior import Grid, Posterior, alternating

_AGES = 200  # running units are pooled into at most this many ages


def _posterior(model: Model) -> Posterior:
    """The posterior to predict from.

    When a test stops at a time and few have failed, the r failures are a sample from a power law,
    and the exact pivot for the shape has one more degree of freedom than the prior 1 / sigma
    gives. So the prior is multiplied by shape ** (the fraction of units that were censored).
    """
    if model.sample.exact or model.known_shape:
        return proper(Posterior.of(model))
    if _posterior not in model.memo:
        model.memo[_posterior] = Posterior(model, model.sample.running / model.sample.units)
    return proper(model.memo[_posterior])


class _Cloud:
    """Weighted points (eta, beta), of shape (inner, shapes, problems)."""

    def __init__(self, grid: Grid, place: Array, inner: int) -> None:
        low, high = (end[:, place] for end in grid.slices.support)
        self.eta = low + (np.arange(inner)[:, None, None] + 0.5) / inner * (high - low)
        self.beta = grid.slices.beta[:, place]
        density = grid.slices.pdf(self.eta, place)
        self.weights = density * (grid.weights[:, place] / density.sum(0))


def _settle(
    posterior: Posterior,
    which: Array,
    sharpness: Array,
    work: Callable[[_Cloud, Array], Array],
) -> None:
    """Run ``work(cloud, rows)``, which returns the terms of a tail probability, until smooth."""

    def attempt(grid: Grid, place: Array, rows: Array) -> Array:
        rough, pending, inner = np.zeros(len(rows), bool), np.arange(len(rows)), 40
        while pending.size:
            terms = work(_Cloud(grid, place[pending], inner), rows[pending])
            allowed = 3e-3 * terms.sum((0, 1)) + 1e-10
            rough[pending] = alternating(terms.sum(0)) > allowed
            inner *= 2
            coarse = (alternating(terms).sum(0) > allowed) & (inner * terms[0].size < 1 << 24)
            pending = pending[coarse]
        return rough & (len(grid.weights) * inner < 1 << 23)

    posterior.refine(which, sharpness, attempt, width=20)


def failure(model: Model, age: Array, units: Array, rank: int, z: Array) -> Array:
    """Quantiles Phi(z), as (z, samples), of the ``rank``-th failure among ``units`` of one age.

    With ``units=None`` it is the ``rank``-th record after the record ``age``.
    """
    family, which = model.family, np.tile(np.arange(model.size), len(z))
    z = np.repeat(z, model.size)
    start = ((np.log(age) - model.mu) / model.sigma)[which]
    many = None if units is None else (units + np.zeros(model.size))[which]
    # Solve for y: the standardised log time of new units, or the log of its gain over the age.
    new, typical = (
        not np.any(age),
        rank if many is None else -np.log1p(-(rank - 0.3) / (many + 0.4)),
    )
    middle = family.at_hazard(typical - family.logsf(start))
    guess = (middle if new else np.log(middle - start)) + z * 0.7 / np.sqrt(rank)
    found = np.full(len(z), np.nan)

    def work(cloud: _Cloud, rows: Array) -> Array:
        spent = 0 * cloud.eta if new else family.logsf(cloud.beta * start[rows] - cloud.eta)
        terms, above = np.empty(cloud.eta.shape), z[rows] > 0

        def equation(y: Array, index: Array) -> tuple[Array, None]:
            own, some = rows[index], slice(None) if len(index) == len(rows) else index
            x = y if new else start[own] + np.exp(y)
            hazard = spent[..., some] - family.logsf(cloud.beta[:, some] * x - cloud.eta[..., some])
            chance = _reached(np.maximum(hazard, 0.0), None if many is None else many[own], rank)
            terms[..., some] = shares = cloud.weights[..., some] * np.abs(above[index] - chance)
            score = special.ndtri(np.minimum(shares.sum((0, 1)), 1.0))
            return np.where(above[index], -score, score) - z[own], None

        reach = 1500 / model.sigma[which[rows]]
        low, high = (-reach, reach) if new else (-60.0, np.log(reach))
        found[rows] = solve(equation, guess[rows], 1.5, low, high, tolerance=1e-5)
        guess[rows] = np.clip(found[rows], low, high)
        return terms

    _settle(_posterior(model), which, 1.0, work)
    x = found if new else start + np.exp(found)
    return np.exp(model.mu + model.sigma * x.reshape(-1, model.size))


def plug_in(model: Model, age: Array, units: Array, rank: int, z: Array) -> Array:
    """:func:`failure` as if the fit were the truth. It is too narrow, and here for comparison."""
    p = special.ndtr(z)[:, None]
    if units is None:
        added = special.gammaincinv(rank, p)
    else:
        added = -np.log1p(-special.betaincinv(rank, units - rank + 1, p))
    fitted = Distribution.at(model.family, model.mu, model.sigma)
    return fitted.time_at(fitted.hazard_by(age) + added)


def _reached(hazard: Array, units: Array, rank: int) -> Array:
    """The chance that the failure, or record, has come by the time this much hazard is added."""
    if rank == 1:
        return -np.expm1(-hazard * (1 if units is None else units))
    if units is None:
        return special.gammainc(rank, hazard)
    return special.betainc(rank, units - rank + 1, -np.expm1(-hazard))


def on_test(sample: Sample) -> tuple[Array, Array]:
    """The age and the number of the units whose failures are still to come; None for records."""
    if sample.design == "records":
        return sample.times[..., -1], None
    age = np.where(sample.counts > 0, sample.times, 0.0).max(-1)
    running = sample.counts * ~sample.failed * (sample.times > 0)
    units = (running * (sample.times == age[..., None])).sum(-1)
    if sample.design != "progressive Type II" and (units < running.sum(-1)).any():
        raise NotApplicableError(
            "the running units are not all at the greatest age, so the order of their failures "
            "says nothing about time. Use predict_count(horizon), or predict_new() for new units"
        )
    if not units.any():
        raise NotApplicableError("no unit is still on test. For new units, use predict_new()")
    return age, np.where(units > 0, units, np.nan)


def _ages(model: Model) -> tuple[Array, Array]:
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
    return ages[:, None], counts[:, None]


def count(model: Model, horizon: float, z: Array) -> tuple[Array, Array]:
    """The failures expected under the fit within ``horizon``, and quantiles Phi(z) of their number.

    Given the parameters the number is a sum of binomials, one for each age. It is replaced by the
    one binomial with the same mean and variance, which changes nothing if all ages are equal.
    """
    ages, counts = _ages(model)
    now, then = ((np.log(time) - model.mu) / model.sigma for time in (ages, ages + horizon))

    def moments(eta: Array, beta: Array, own: Array) -> tuple[Array, Array]:
        first, second = np.zeros((2, *eta.shape))
        for part in blocks(len(ages), eta.size):
            before, after, n = (a[part][:, None, None, own] for a in (now, then, counts))
            log = model.family.logsf(beta * after - eta) - model.family.logsf(beta * before - eta)
            chance = np.where(beta * after - eta > 300, 1.0, -np.expm1(log))
            first, second = first + (n * chance).sum(0), second + (n * chance**2).sum(0)
        return first, second

    everyone = np.arange(model.size)
    expected = moments(np.zeros((1, 1, model.size)), 1.0, everyone)[0][0, 0]
    which, z = np.tile(everyone, len(z)), np.repeat(z, model.size)
    found = np.full(len(z), np.nan)

    def work(cloud: _Cloud, rows: Array) -> Array:
        first, second = moments(cloud.eta, cloud.beta, which[rows])
        chance = np.clip(second / np.maximum(first, 1e-150), 1e-150, 1.0)
        trials, goal = first / chance, special.ndtr(z[rows])

        def beyond(k: Array) -> Array:
            rest = np.maximum(trials - k, 1e-300)
            return np.where(trials > k + 1e-9, special.betainc(k + 1, rest, chance), 0.0)

        low, high = np.full(len(rows), -1.0), counts[:, which[rows]].sum(0)
        while (high - low > 1).any():  # the least k with probability at least goal up to it
            k = np.clip(np.floor(np.sqrt((low + 2) * (high + 2)) - 2), low + 1, None)
            k = np.where(high - low > 1, np.minimum(k, high - 1), high)
            enough = (1 - (cloud.weights * beyond(k)).sum((0, 1)) >= goal) | (k == high)
            low, high = np.where(enough, low, k), np.where(enough, k, high)
        found[rows] = high
        return cloud.weights * np.abs((z[rows] <= 0) - beyond(high)) + 1e-3 * cloud.weights

    _settle(_posterior(model), which, 1.0, work)
    return expected, found.reshape(-1, model.size)
