"""The local canonical parameter phi, in which r* measures the distance from the fit.

Where the design stops at failures, phi is that of Fraser and Reid, as used by Wong and Wu (2000).
Otherwise it is Severini's (1999) empirical one, which needs only each unit's likelihood and score.
A regression whose running units all stop together refines that: see :mod:`.common_stop`.
"""

from typing import NamedTuple

import numpy as np

from ..core.loglik import Derivatives
from ..core.model import Fitted, Model
from ..core.numerics import Floats, Indices, blocks, columns, determinant
from .common_stop import last_failure, outcomes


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
    data, conditions, p = model.loglik, model.conditions, len(theta)
    if conditions is not None:
        data = model.kept("outcomes", lambda: outcomes(model, conditions))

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
    if conditions is not None:
        change *= last_failure(model, conditions, theta, which)
    return Canonical(change, slopes, volume[which])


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
