"""The local canonical parameter phi, in which r* measures the distance from the fit.

Where the design stops at failures, phi is that of Fraser and Reid, as used by Wong and Wu (2000).
Otherwise it is Severini's (1999) empirical one, which needs only each unit's likelihood and score.
A regression whose units all stop together at one failure lies between: see :func:`last_failure`.
"""

from typing import NamedTuple

import numpy as np

from ..core.loglik import Derivatives
from ..core.model import Fitted, Model
from ..core.numerics import Floats, Indices, blocks, columns, determinant, down


class Canonical(NamedTuple):
    """phi less its value at the fit; its derivatives by theta; and their determinant at the fit."""

    change: Floats
    slopes: Floats
    volume: Floats


def fraser_reid(model: Model, theta: Floats, which: Indices, loglik: Derivatives) -> Canonical:
    """In a location and scale model, phi is beta times the score."""
    slopes = theta[-1] * loglik.hessian
    slopes[:, -1] += loglik.gradient
    return Canonical(theta[-1] * loglik.gradient, slopes, determinant(model.peak.hessian)[which])


def severini(model: Model, theta: Floats, which: Indices) -> Canonical:
    """phi is the sum, over units, of the log-likelihood times the score at the fit."""
    data, p = model.loglik, len(theta)

    def at_the_fit() -> tuple[Floats, Floats, Floats]:
        value, scores = data.scores(model.estimate(model.size), np.arange(model.size))
        weighted = data.counts * scores
        squares = np.einsum("irn,jrn->ijn", weighted, scores)
        volume = determinant(squares)
        volume[volume <= 1e-9 * np.einsum("iin->in", squares).prod(0)] = np.nan  # too few units
        return np.einsum("irn,rn->in", weighted, value), weighted, volume

    phi, weighted, volume = model.kept("severini", at_the_fit)
    change, slopes = np.empty((p, len(which))), np.empty((p, p, len(which)))
    for part in blocks(len(which), len(data.x), 1 << 13):
        value, scores = data.scores(theta[:, part], which[part])
        own = columns(weighted, which[part])
        change[:, part] = np.einsum("irn,rn->in", own, value)
        slopes[:, :, part] = np.einsum("irn,jrn->ijn", own, scores)
    change -= phi[:, which]
    if model.conditions is not None:
        change *= last_failure(model, model.conditions.matrix, theta, which)
    return Canonical(change, slopes, volume[which])


def last_failure(model: Model, matrix: Floats, theta: Floats, which: Indices) -> Floats:
    """The factor on Severini's phi where one failure stopped the whole test, and elsewhere 1.

    His form takes the stopping time as fixed. But waiting for the r-th failure is like counting
    r - 1/2 by a fixed time, so half of that failure's log hazard is given back. Its time tells
    nothing of the shape if nearly all the exposure ends there; to that extent, the other half of
    its ln(beta) is given back too.
    """
    data, family, sample = model.loglik, model.family, model.sample
    factor = np.ones(len(which))
    if sample.upper is not None or sample.design == "Type I":
        return factor

    def at_the_fit() -> tuple[Indices, Floats]:
        times = np.broadcast_to(down(sample.times) * (data.counts > 0), data.x.shape)
        at_end, failed = times == times.max(0), down(sample.failed)
        exposure = -data.counts * family.logsf(data.x)
        share = (exposure * (at_end & ~failed)).sum(0) / exposure.sum(0)
        return (at_end & failed).argmax(0), share * (at_end & failed).any(0)

    rows, shares = model.kept("last failure", at_the_fit)
    own = np.flatnonzero(shares[which] > 0)
    row, beta = rows[which[own]], theta[-1, own]
    x = data.x[row, which[own]]
    z = beta * x - (matrix[row] * theta[:-1, own].T).sum(1)
    log_ratio = family.log_hazard(z)[0] - family.log_hazard(x)[0]
    factor[own] = np.exp((log_ratio + (1 + shares[which[own]]) * np.log(beta)) / 2)
    return factor


def canonical(model: Fitted, theta: Floats, which: Indices, loglik: Derivatives) -> Canonical:
    """Each part of the model gives a block, in the form that suits its design."""
    change, slopes, volume = np.empty(theta.shape), np.zeros(loglik.hessian.shape), np.ones(1)
    for part, own in zip(model.parts, model.blocks, strict=True):
        stopped, forms = part.stopped[which], []
        if stopped.any():
            block = Derivatives(loglik.value, loglik.gradient[own], loglik.hessian[own, own])
            forms.append(fraser_reid(part, theta[own], which, block))
        if not stopped.all():
            forms.append(severini(part, theta[own], which))
        chosen = [np.where(stopped, *pair) for pair in zip(forms[0], forms[-1], strict=True)]
        change[own], slopes[own, own], volume = chosen[0], chosen[1], volume * chosen[2]
    return Canonical(change, slopes, volume)
