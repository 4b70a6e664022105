"""Normal approximations, from the observed information (Hong, Meeker and Escobar, 2008)."""

import numpy as np

from ..core.checks import NotApplicableError
from ..core.model import Fitted, Limits, Model
from ..core.notes import Note, Phrase
from ..core.numerics import Floats
from ..core.quantities import Question, Target


def limits(model: Fitted, target: Question, z: Floats) -> Limits:
    """Procedures (4) and (7): the estimate plus z standard errors, on the working scale."""
    centre, error, _ = model.linearise(target)
    return Limits(centre + z * error)


def score(model: Fitted, target: Question, psi: Floats) -> Limits:
    centre, error, _ = model.linearise(target)
    return Limits((psi - centre) / error)


def inverted(model: Model, target: Target, z: Floats) -> Limits:
    """Procedure (8): limits for F(t), read off the band (4) for the quantiles.

    It has a unique solution only if gamma * lambda_22 = z^2 Var(sigma) / sigma^2 is below 1.
    """
    (of_eta, of_both), (_, of_beta) = model.covariance[:, :, target.which]
    centre, gamma = target.estimate(), z * z
    room = 1 - gamma * of_beta
    if not model.sample.batch and (room <= 0).any():
        raise NotApplicableError(
            Note(
                "no-unique-limit",
                "{method} has no unique solution here: gamma * lambda_22 is {product:.3g}, and "
                "must be below 1. There are too few failures for this level; "
                "lower the level{other}",
                method=Phrase("method 'wald-inverted'", "the normal approximation"),
                product=float(1 - room.min()),
                other=Phrase(", or use method='likelihood' or 'auto'"),
            )
        )
    variance = of_eta - 2 * centre * of_both + centre**2 * of_beta
    spread = np.where(room > 0, variance - gamma * (of_eta * of_beta - of_both**2), np.nan)
    return Limits(centre + (gamma * (centre * of_beta - of_both) + z * np.sqrt(spread)) / room)


def inverted_score(model: Model, target: Target, psi: Floats) -> Limits:
    (of_eta, of_both), (_, of_beta) = model.covariance[:, :, target.which]
    variance = of_eta - 2 * psi * of_both + psi * psi * of_beta
    return Limits((psi - target.estimate()) / np.sqrt(variance))
