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

#: The shortest interval shares its two tails at log odds of at most this, either way.
MOST_LOG_ODDS = 8.0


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
    target, z, layout = target.flat(z)
    posterior = proper(Posterior.of(model))
    if model.known_shape:  # every quantity is then a monotone function of eta
        scale = Quantile(
            "scale", target.family, np.zeros_like(z), target.mu, target.sigma, target.which
        )
        eta = posterior.quantile(scale, z if target.lifetime else -z)[0]
        return Limits(target.psi(eta, np.ones_like(eta)).reshape(layout))
    return Limits(posterior.quantile(target, z)[0].reshape(layout))


def score(model: Model, target: Target, psi: Floats) -> Limits:
    """The normal score of the posterior probability below psi."""
    return Limits(special.ndtri(proper(Posterior.of(model)).distribution(target, psi)[0]))


def shortest(model: Model, target: Target, z: Floats) -> Limits:
    """The shortest interval in the user's units: the "critical" one of Motaei, Niaki and Fard.

    The probability left outside is shared between the tails so that the density is equal at the
    two ends. With very few failures the interval from 0 can be shorter still, and is then taken.
    """
    if len(z) == 1:
        return limits(model, target, z)
    posterior, outside = proper(Posterior.of(model)), 2 * special.ndtr(z[0].item())
    target, zeros, layout = target.flat()
    log_slope = target.rate + zeros  # of the quantity, by psi

    def both_ends(index: Indices, scores: Floats, start: Floats | None = None) -> list[Floats]:
        """The psi at two scores for each problem, and the density there, each as (2, problems)."""
        found = posterior.quantile(target[np.tile(index, 2)], scores.ravel(), start)
        return [array.reshape(2, -1) for array in found]

    scores = np.array([z[0].item() + zeros, z[1].item() + zeros])  # the tails start equal
    psi, density = both_ends(np.arange(len(zeros)), scores)

    def imbalance(log_odds: Floats, index: Indices) -> tuple[Floats, None]:
        """The log ratio of the densities at the two ends, when the tails are at these odds."""
        tails = outside * special.expit([log_odds, -log_odds])
        new, old = special.ndtri(tails) * np.array([[1], [-1]]), scores[:, index]
        shift = (new - old) * np.exp(-old * old / 2) / np.sqrt(2 * np.pi) / density[:, index]
        start = np.nan_to_num(psi[:, index] + shift, posinf=1e300, neginf=-1e300)
        psi[:, index], density[:, index] = both_ends(index, new, start.ravel())
        scores[:, index] = new
        in_user_units = np.log(density[:, index]) - log_slope[index] * psi[:, index]
        return np.arcsinh(in_user_units[0] - in_user_units[1]), None

    start = np.where(np.isnan(posterior.low[target.which]), np.nan, 0.0)
    log_odds = solve(imbalance, start, 1.0, -MOST_LOG_ODDS, MOST_LOG_ODDS, tolerance=1e-4)

    # If an interval of the same length from 0 holds more, then one from 0 is the shorter.
    with searching():  # both ends may be infinite
        length = target.value(psi[1]) - target.value(psi[0])
        far_end = np.clip(np.nan_to_num(target.working(length)), -1e9, 1e9)
    held_from_zero = posterior.distribution(target, far_end)[0]
    from_zero = ~np.isfinite(log_odds) | (held_from_zero > 1 - outside)
    from_zero &= np.isfinite(held_from_zero)
    if from_zero.any():
        one_sided = np.full(from_zero.sum(), -special.ndtri(outside))
        psi[0, from_zero] = -np.inf
        psi[1, from_zero] = posterior.quantile(target[from_zero], one_sided)[0]
    return Limits(psi.reshape(2, *layout))
