"""Intervals from :mod:`.posterior`: conditional, Bayes, and generalized."""

import numpy as np
from scipy import special

from ..core.checks import NotApplicableError
from ..core.estimate import KNOWN_SHAPE
from ..core.model import Limits, Model
from ..core.notes import Note, Phrase
from ..core.numerics import Floats, Indices, searching
from ..core.quantities import Quantile, Target
from ..core.search import solve
from .posterior import Posterior


def proper(posterior: Posterior) -> Posterior:
    """The posterior, unless one sample alone has none. In a batch, such samples give NaN."""
    if not posterior.model.sample.batch and np.isnan(posterior.low[0]):
        raise NotApplicableError(
            Note(
                "improper-posterior",
                "the posterior cannot be normalised: these data do not rule out a shape near 0, as "
                "with one failure or heavy truncation. {give} the shape: {shape}",
                give=Phrase("Use method='likelihood' for an interval, or give", "Give"),
                shape=KNOWN_SHAPE,
            )
        )
    return posterior


def limits(model: Model, target: Target, z: Floats) -> Limits:
    """Quantiles of the posterior: Lawless's conditional limits, and Motaei's (18) and (19)."""
    target, z, shape = target.flat(z)
    posterior = proper(Posterior.of(model))
    if model.known_shape:  # every quantity is then a monotone function of eta
        scale = Quantile(
            "scale", target.family, np.zeros_like(z), target.mu, target.sigma, target.which
        )
        eta = posterior.quantile(scale, z if target.lifetime else -z)[0]
        return Limits(target.psi(eta, np.ones_like(eta)).reshape(shape))
    return Limits(posterior.quantile(target, z)[0].reshape(shape))


def score(model: Model, target: Target, psi: Floats) -> Limits:
    return Limits(special.ndtri(proper(Posterior.of(model)).distribution(target, psi)[0]))


def shortest(model: Model, target: Target, z: Floats) -> Limits:
    """The shortest interval in the user's units: the "critical" one of Motaei, Niaki and Fard.

    The probability left outside is shared between the tails so that the density is equal at the
    two ends. With very few failures the interval from 0 can be shorter still, and is then taken.
    """
    if len(z) == 1:
        return limits(model, target, z)
    posterior, outside = proper(Posterior.of(model)), 2 * special.ndtr(z[0].item())
    target, zero, shape = target.flat()
    size = len(zero)
    rate = target.rate + zero
    scores = np.array([z[0].item() + zero, z[1].item() + zero])
    both = np.tile(np.arange(size), 2)
    psi, density = (a.reshape(2, -1) for a in posterior.quantile(target[both], scores.ravel()))

    def imbalance(split: Floats, index: Indices) -> tuple[Floats, None]:
        new = special.ndtri(outside * special.expit([split, -split])) * np.array([[1], [-1]])
        old = scores[:, index]
        shift = (new - old) * np.exp(-old * old / 2) / np.sqrt(2 * np.pi) / density[:, index]
        start = np.nan_to_num(psi[:, index] + shift, posinf=1e300, neginf=-1e300)
        found = posterior.quantile(target[np.tile(index, 2)], new.ravel(), start.ravel())
        psi[:, index], density[:, index] = (a.reshape(2, -1) for a in found)
        scores[:, index] = new
        log = np.log(density[:, index]) - rate[index] * psi[:, index]
        return np.arcsinh(log[0] - log[1]), None

    start = np.where(np.isnan(posterior.low[target.which]), np.nan, 0.0)
    split = solve(imbalance, start, 1.0, -8.0, 8.0, 1e-4)
    with searching():  # both ends may be infinite
        length = target.value(psi[1]) - target.value(psi[0])
        far_end = np.clip(np.nan_to_num(target.working(length)), -1e9, 1e9)
    reached = posterior.distribution(target, far_end)[0]
    from_zero = (~np.isfinite(split) | (reached > 1 - outside)) & np.isfinite(reached)
    if from_zero.any():
        whole = np.full(from_zero.sum(), -special.ndtri(outside))
        psi[0, from_zero], psi[1, from_zero] = (
            -np.inf,
            posterior.quantile(target[from_zero], whole)[0],
        )
    return Limits(psi.reshape(2, *shape))
