"""Prediction by averaging over the posterior, which allows for the uncertainty of the fit.

For a design that stops at failures this is Lawless's conditional prediction, and exact.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..core import idle
from ..core.distribution import Distribution
from ..core.model import Model
from ..core.numerics import Flags, Floats, Indices
from ..core.search import solve
from .calibrated import shrinkage
from .conditional import proper
from .posterior import Posterior, ShapeGrid, alternating
from .slices import GammaSlices


def prior_power(model: Model) -> Floats:
    """The power of the shape by which the prior 1 / sigma is multiplied.

    When a test stops at a time and few have failed, the r failures are a sample from a power law,
    and the exact pivot for the shape has one more degree of freedom than the prior 1 / sigma
    gives. So the power is the fraction of units that were censored. It is given up as far as a
    failure may have stopped the test.
    """
    at_a_time = 1 - idle.greatest_of_any_unit(model, "most")
    return np.asarray(at_a_time * model.sample.running / model.sample.units)


def posterior(model: Model, aged: bool) -> Posterior:
    """The posterior to predict from.

    If every unit entered late, that can leave infinite mass at a shape of 0. The future of ``aged``
    units hardly depends on the shape there, so for them the prior on the shape is then flat.
    """
    if model.sample.exact or model.known_shape:
        return proper(Posterior.of(model))
    censored = prior_power(model)
    usual = model.kept("predictive", lambda: Posterior(model, censored))
    if not (aged and model.truncated and np.isnan(usual.low).any()):
        return usual
    extra = np.where(np.isnan(usual.low), 2.0, censored)
    return model.kept("predictive, aged", lambda: Posterior(model, extra))


def cautious(model: Model, z: Floats) -> Floats:
    """The scores as (z, samples), moved out a little for few failures and no exact design."""
    return np.outer(z, np.ones(model.size) if model.known_shape else shrinkage(model, "least"))


class Nodes:
    """Weighted points (eta, beta), of shape (inner, shapes, problems).

    With ``inner=1`` the Weibull's eta is left to be integrated in closed form: the one point of
    each slice is where the sample's total cumulative hazard is 1.
    """

    def __init__(self, grid: ShapeGrid, place: Indices, inner: int) -> None:
        cut, weights = grid.slices, grid.weights.take(place, 1)
        self.beta = cut.beta.take(place, 1)
        if inner == 1 and isinstance(cut, GammaSlices):
            self.eta, self.weights = cut.log_sum.take(place, 1)[None], weights[None]
            return
        self.eta, given_shape = cut.nodes(inner, place)
        self.weights = given_shape * weights


def integrate(
    posterior: Posterior,
    which: Indices,
    work: Callable[[Nodes, Indices], Floats],
    closed: bool = False,
) -> None:
    """Run ``work(nodes, rows)``, which returns the terms of a tail probability, until smooth."""
    first = 1 if closed else 40

    def attempt(grid: ShapeGrid, place: Indices, rows: Indices) -> Flags:
        rough, pending, inner = np.zeros(len(rows), bool), np.arange(len(rows)), first
        while pending.size:
            terms = work(Nodes(grid, place[pending], inner), rows[pending])
            allowed = 3e-3 * terms.sum((0, 1)) + 1e-10
            rough[pending] = alternating(terms.sum(0)) > allowed
            inner *= 2
            coarse = (alternating(terms).sum(0) > allowed) & (inner * terms[0].size < 1 << 24)
            pending = pending[coarse & (not closed)]
        return rough & (len(grid.weights) * inner < 1 << 23)

    posterior.refine(which, 1.0, attempt, width=max(first // 4, 1))


def failure(model: Model, age: Floats, units: Floats | None, rank: int, z: Floats) -> Floats:
    """Quantiles Phi(z), as (z, samples), of the ``rank``-th failure among ``units`` of one age.

    With ``units=None`` it is the ``rank``-th record after the record ``age``.
    """
    family, which = model.family, np.tile(np.arange(model.size), len(z))
    z = cautious(model, z).ravel()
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

    def work(nodes: Nodes, rows: Indices) -> Floats:
        spent = (
            np.zeros_like(nodes.eta) if new else family.logsf(nodes.beta * start[rows] - nodes.eta)
        )
        terms, above = np.empty(nodes.eta.shape), z[rows] > 0

        def equation(y: Floats, index: Indices) -> tuple[Floats, None]:
            own, some = rows[index], slice(None) if len(index) == len(rows) else index
            x = y if new else start[own] + np.exp(y)
            hazard = spent[..., some] - family.logsf(nodes.beta[:, some] * x - nodes.eta[..., some])
            hazard, units = np.maximum(hazard, 0.0), None if many is None else many[own]
            if closed:  # the mean of exp(-h G), for G of Gamma(r), is (1 + h) ** -r
                hazard = failures[own] * np.log1p(hazard * (1 if units is None else units))
                units = None
            chance = _reached(hazard, units, rank)
            terms[..., some] = shares = nodes.weights[..., some] * np.abs(above[index] - chance)
            score = special.ndtri(np.minimum(shares.sum((0, 1)), 1.0))
            return np.where(above[index], -score, score) - z[own], None

        reach = 1500 / model.sigma[which[rows]]
        low, high = (-reach, reach) if new else (-60.0, np.log(reach))
        found[rows] = solve(equation, guess[rows], 1.5, low, high, tolerance=1e-5)
        guess[rows] = np.clip(found[rows], low, high)
        return terms

    integrate(posterior(model, aged=not new), which, work, closed)
    x = found if new else start + np.exp(found)
    return np.asarray(np.exp(model.mu + model.sigma * x.reshape(-1, model.size)))


def plug_in(model: Model, age: Floats, units: Floats | None, rank: int, z: Floats) -> Floats:
    """:func:`failure` as if the fit were the truth. It is too narrow, and here for comparison."""
    p = special.ndtr(z)[:, None]
    if units is None:
        added = special.gammaincinv(rank, p)
    else:
        added = -np.log1p(-special.betaincinv(rank, units - rank + 1, p))
    fitted = Distribution.at(model.family, model.mu, model.sigma)
    return fitted.time_at(fitted.hazard_by(age) + added)


def _reached(hazard: Floats, units: Floats | None, rank: int) -> Floats:
    """The chance that the failure, or record, has come by the time this much hazard is added."""
    if rank == 1:
        return -np.expm1(-hazard * (1 if units is None else units))
    if units is None:
        return np.asarray(special.gammainc(rank, hazard))
    return np.asarray(special.betainc(rank, units - rank + 1, -np.expm1(-hazard)), float)
