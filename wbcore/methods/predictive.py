"""Prediction by averaging over the posterior, which allows for the uncertainty of the fit.

For a design that stops at failures this is Lawless's conditional prediction, and exact.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..core.checks import NotApplicableError
from ..core.loglik import down
from ..core.model import Model
from ..core.numerics import Array, blocks, solve
from ..core.quantities import Distribution
from ..core.sample import Sample
from .conditional import proper
from .posterior import Grid, Posterior, alternating
from .slices import GammaSlices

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
    """Weighted points (eta, beta), of shape (inner, shapes, problems).

    With ``inner=1`` the Weibull's eta is left to be integrated in closed form: the one point of
    each slice is where the sample's total cumulative hazard is 1.
    """

    def __init__(self, grid: Grid, place: Array, inner: int) -> None:
        cut, weights = grid.slices, grid.weights.take(place, 1)
        self.beta = cut.beta.take(place, 1)
        if inner == 1 and isinstance(cut, GammaSlices):
            self.eta, self.weights = cut.log_sum.take(place, 1)[None], weights[None]
            return
        low, high = (end.take(place, 1) for end in cut.support)
        self.eta = low + (np.arange(inner)[:, None, None] + 0.5) / inner * (high - low)
        density = cut.pdf(self.eta, place)
        self.weights = density * (weights / density.sum(0))


def _settle(
    posterior: Posterior, which: Array, work: Callable[[_Cloud, Array], Array], closed: bool = False
) -> None:
    """Run ``work(cloud, rows)``, which returns the terms of a tail probability, until smooth."""
    first = 1 if closed else 40

    def attempt(grid: Grid, place: Array, rows: Array) -> Array:
        rough, pending, inner = np.zeros(len(rows), bool), np.arange(len(rows)), first
        while pending.size:
            terms = work(_Cloud(grid, place[pending], inner), rows[pending])
            allowed = 3e-3 * terms.sum((0, 1)) + 1e-10
            rough[pending] = alternating(terms.sum(0)) > allowed
            inner *= 2
            coarse = (alternating(terms).sum(0) > allowed) & (inner * terms[0].size < 1 << 24)
            pending = pending[coarse & (not closed)]
        return rough & (len(grid.weights) * inner < 1 << 23)

    posterior.refine(which, 1.0, attempt, width=max(first // 4, 1))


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
    found, closed = np.full(len(z), np.nan), model.closed_form and rank == 1
    failures = (model.failures + np.zeros(model.size))[which]

    def work(cloud: _Cloud, rows: Array) -> Array:
        spent = 0 * cloud.eta if new else family.logsf(cloud.beta * start[rows] - cloud.eta)
        terms, above = np.empty(cloud.eta.shape), z[rows] > 0

        def equation(y: Array, index: Array) -> tuple[Array, None]:
            own, some = rows[index], slice(None) if len(index) == len(rows) else index
            x = y if new else start[own] + np.exp(y)
            hazard = spent[..., some] - family.logsf(cloud.beta[:, some] * x - cloud.eta[..., some])
            hazard, units = np.maximum(hazard, 0.0), None if many is None else many[own]
            if closed:  # the mean of exp(-h G), for G of Gamma(r), is (1 + h) ** -r
                hazard = failures[own] * np.log1p(hazard * (1 if units is None else units))
                units = None
            chance = _reached(hazard, units, rank)
            terms[..., some] = shares = cloud.weights[..., some] * np.abs(above[index] - chance)
            score = special.ndtri(np.minimum(shares.sum((0, 1)), 1.0))
            return np.where(above[index], -score, score) - z[own], None

        reach = 1500 / model.sigma[which[rows]]
        low, high = (-reach, reach) if new else (-60.0, np.log(reach))
        found[rows] = solve(equation, guess[rows], 1.5, low, high, tolerance=1e-5)
        guess[rows] = np.clip(found[rows], low, high)
        return terms

    _settle(_posterior(model), which, work, closed)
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


def _guess(weights: Array, expected: Array, units: Array, z: Array) -> Array:
    """A count near its quantile Phi(z), were its arcsine normal."""
    angle = np.arcsin(np.sqrt(np.clip(expected / np.maximum(units, 1.0), 0.0, 1.0)))
    mean = (weights * angle).sum((0, 1))
    variance = (weights * (angle - mean) ** 2).sum((0, 1)) + 0.25 / np.maximum(units, 1.0)
    angle = np.clip(np.nan_to_num(mean + z * np.sqrt(variance)), 0.0, np.pi / 2)
    return np.round(units * np.sin(angle) ** 2)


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
            late = beta * after - eta
            log = model.family.logsf(late) - model.family.logsf(beta * before - eta)
            chance = np.where(late > 300, 1.0, -np.expm1(log))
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
        low, high = np.full(len(rows), -1.0), counts[:, which[rows]].sum(0)
        guess = _guess(cloud.weights, first, high, z[rows])
        k = np.where(np.isnan(found[rows]), guess, found[rows])  # or start from a coarser cloud's
        beyond, stride = np.zeros(first.shape), 1.0  # the chance of more than `high`
        while (own := np.flatnonzero(high - low > 1)).size:  # the least k that reaches the goal
            tried = np.clip(k[own], low[own] + 1, high[own] - 1)
            weights, rest = cloud.weights[..., own], trials[..., own] - tried
            live, more = (rest > 1e-9) & (weights > 1e-16), np.zeros(rest.shape)
            arguments = np.broadcast_arrays(tried + 1, rest, chance[..., own])
            more[live] = special.betainc(*(array[live] for array in arguments))
            enough = 1 - (weights * more).sum((0, 1)) >= goal[own]
            high[own[enough]], low[own[~enough]] = tried[enough], tried[~enough]
            beyond[..., own[enough]] = more[..., enough]
            step = np.minimum(stride, np.ceil((high - low)[own] / 2))  # stride out, then bisect
            k[own], stride = tried + np.where(enough, -step, step), 2 * stride
        found[rows] = high
        return cloud.weights * (np.abs((z[rows] <= 0) - beyond) + 1e-3)

    _settle(_posterior(model), which, work)
    return expected, found.reshape(-1, model.size)
