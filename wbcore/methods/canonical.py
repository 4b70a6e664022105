"""The local canonical parameter phi, in which r* measures the distance from the fit.

phi(theta) is the rate at which the log-likelihood at theta changes as the data move in the way
that they would if the fitted parameters moved. docs/methods.md has the formulas.

- :func:`fraser_reid` serves exact designs, where every time moves with the parameters.
- :class:`MovingTimes` extends it to units that stop at a time. Such a stop stays where it is, and
  failures move across it.
- :func:`severini` serves inspections, which leave no failure time to move. It takes its
  covariances from the units themselves, and with several covariates it then adjusts too little.
  So a regression also takes :class:`MovingTimes`, in which each interval moves as a whole.

:func:`canonical` picks among them for each independent part of a model.
"""

from typing import NamedTuple

import numpy as np

from ..core import idle
from ..core.loglik import Derivatives, Likelihood
from ..core.model import Fitted, Model
from ..core.numerics import Floats, Indices, blocks, columns, determinant, down

_BLOCK = 1 << 13  # rows times problems, worked on at once
_SINGULAR = 1e-9  # a determinant below this share of its diagonal's product is taken as 0


class Canonical(NamedTuple):
    """phi less its value at the fit; its derivatives by theta; and their determinant at the fit."""

    change: Floats
    slopes: Floats
    volume: Floats


def _beta_times_the_score(theta: Floats, loglik: Derivatives) -> tuple[Floats, Floats]:
    """That product, and its derivatives by theta."""
    slopes = theta[-1] * loglik.hessian
    slopes[:, -1] += loglik.gradient
    return theta[-1] * loglik.gradient, slopes


def fraser_reid(model: Model, theta: Floats, which: Indices, loglik: Derivatives) -> Canonical:
    """In a location and scale model, phi is beta times the score (Fraser and Reid, 1995)."""
    return Canonical(*_beta_times_the_score(theta, loglik), determinant(model.peak.hessian)[which])


def severini(model: Model, theta: Floats, which: Indices) -> Canonical:
    """phi sums each unit's log-likelihood times its score at the fit (Severini, 1999)."""
    data, parameters = model.loglik, len(theta)

    def at_the_fit() -> tuple[Floats, Floats, Floats]:
        value, scores = data.scores(model.estimate(model.size), np.arange(model.size))
        weighted = data.counts * scores
        volume = _volume(np.einsum("irn,jrn->ijn", weighted, scores))
        return np.einsum("irn,rn->in", weighted, value), weighted, volume

    fitted_phi, weighted, volume = model.kept("severini", at_the_fit)
    phi, slopes = np.empty(theta.shape), np.empty((parameters, *theta.shape))
    for part in blocks(len(which), len(data.x), _BLOCK):
        value, scores = data.scores(theta[:, part], which[part])
        own = columns(weighted, which[part])
        phi[:, part] = np.einsum("irn,rn->in", own, value)
        slopes[:, :, part] = np.einsum("irn,jrn->ijn", own, scores)
    return Canonical(phi - fitted_phi[:, which], slopes, volume[which])


def _volume(slopes: Floats) -> Floats:
    """The determinant, or NaN where too few units leave none."""
    volume = determinant(slopes)
    singular = np.abs(volume) <= _SINGULAR * np.abs(np.einsum("iin->in", slopes).prod(0))
    return np.where(singular, np.nan, volume)


class MovingTimes:
    """phi for failures at known times, with any running units and late entries.

    With h for the hazard by the standardised log time x, a row adds

    - for a failure: V (d ln h / dx - h), where V is how fast its time moves;
    - for a failure between inspections: its term of :func:`fraser_reid`;
    - for a running unit: -W h - (V - W) h_fit ln h, where W is how fast its stop moves.

    The last term is for the failures that cross the stop. W is 0 at a set time, and is the V of
    the failure that stopped the unit, times the ``share`` to which that is believed.
    """

    def __init__(self, model: Model, share: Floats) -> None:
        data, conditions = model.loglik, model.conditions
        self.data, self.family = data, model.family
        self.matrix = np.ones((len(data.x), 1)) if conditions is None else conditions.matrix
        locations = np.broadcast_to(-self.matrix.T[..., None], (model.shapes[0], *data.x.shape))
        speed = np.concatenate([locations, data.x[None]])
        log_hazard = self.family.log_hazard(data.x)[0]
        if data.entered is not None:  # what is held is the hazard gathered since the entry
            log_ratio = self.family.log_hazard(data.entry)[0] - log_hazard
            ratio = np.exp(np.where(data.entered, log_ratio, -np.inf))
            speed = speed - ratio * np.concatenate([locations, data.entry[None]])
        stop_speed = share * (speed + _lead_of_the_stop(model, share))
        failures, running = data.counts * data.failed, data.counts * ~down(model.sample.failed)
        self.inspected = None
        if data.between is not None:
            inspected = model.sample.replace(counts=model.sample.counts * data.between.T)
            mu = model.mu if conditions is None else conditions.mu
            self.inspected = Likelihood(inspected, self.family, mu, model.sigma, data.conditions)
        #: What multiplies d ln h / dx, h and ln h in each row.
        self.factors = (
            failures * speed,
            -failures * speed - running * stop_speed,
            -running * (speed - stop_speed) * np.exp(log_hazard),
        )
        self.fitted_phi, slopes = self._phi(model.estimate(model.size), np.arange(model.size))
        self.volume = _volume(slopes)

    def _phi(self, theta: Floats, which: Indices) -> tuple[Floats, Floats]:
        phi, slopes = np.empty(theta.shape), np.empty((len(theta), *theta.shape))
        for part in blocks(len(which), len(self.matrix), _BLOCK):
            x, beta = columns(self.data.x, which[part]), theta[-1, part]
            log_hazard, slope, curve = self.family.log_hazard(
                beta * x - self.matrix @ theta[:-1, part]
            )
            hazard = np.exp(np.minimum(log_hazard, 300.0))
            of_slope, of_hazard, of_log = (columns(f, which[part]) for f in self.factors)
            per_beta = (of_slope * slope + of_hazard * hazard).sum(1)
            by_z = beta * (of_slope * curve + of_hazard * (hazard * slope)) + of_log * slope
            phi[:, part] = beta * per_beta + (of_log * (log_hazard + np.log(beta))).sum(1)
            slopes[:, :-1, part] = -(self.matrix.T @ by_z)
            slopes[:, -1, part] = (by_z * x).sum(1) + per_beta + of_log.sum(1) / beta
        if self.inspected is None:
            return phi, slopes
        of_intervals, their_slopes = _beta_times_the_score(theta, self.inspected(theta, which))
        return phi + of_intervals, slopes + their_slopes

    def __call__(self, theta: Floats, which: Indices) -> Canonical:
        phi, slopes = self._phi(theta, which)
        return Canonical(phi - self.fitted_phi[:, which], slopes, self.volume[which])


def _lead_of_the_stop(model: Model, share: Floats) -> Floats:
    """How much faster than a row's own time the failure that stopped it moves.

    It is 0 unless that failure was under other conditions.
    """
    if model.conditions is None or not share.any():
        return np.zeros(1)
    rows, weights = idle.stopping_failures(model)
    location = model.conditions.mu / model.sigma
    lead = np.zeros((model.shapes[0] + 1, *location.shape))
    for row, weight in zip(rows, weights, strict=True):
        matrix = model.conditions.matrix.T
        lead[:-1] += weight * (matrix[..., None] - matrix[:, row])
        lead[-1] += weight * (location - np.take_along_axis(location, row, 0))
    return lead


def inspected_regression(model: Model) -> bool:
    """Whether the model takes Severini's form at the least bound, and moving times at the other."""
    regression = model.conditions is not None and not model.groups
    return regression and model.sample.upper is not None and not model.stopped


def _of_part(
    model: Model, bound: idle.Bound, theta: Floats, which: Indices, loglik: Derivatives
) -> Canonical:
    share = idle.shares(model)[bound]
    if model.stopped or (model.sample.upper is not None and share.all()):
        return fraser_reid(model, theta, which, loglik)
    if model.sample.upper is not None and not (bound == "most" and inspected_regression(model)):
        return severini(model, theta, which)
    return model.kept(f"phi, {bound}", lambda: MovingTimes(model, share))(theta, which)


def canonical(
    model: Fitted, bound: idle.Bound, theta: Floats, which: Indices, loglik: Derivatives
) -> Canonical:
    """phi at the ``bound`` "least" or "most" of the shares. Each part of a model gives a block."""
    change, slopes, volume = np.empty(theta.shape), np.zeros(loglik.hessian.shape), np.ones(1)
    for part, own in zip(model.parts, model.blocks, strict=True):
        block = Derivatives(loglik.value, loglik.gradient[own], loglik.hessian[own, own])
        phi = _of_part(part, bound, theta[own], which, block)
        change[own], slopes[own, own], volume = phi.change, phi.slopes, volume * phi.volume
    return Canonical(change, slopes, volume)
