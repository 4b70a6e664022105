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
    """How many standard errors psi lies from the estimate."""
    centre, error, _ = model.linearise(target)
    return Limits((psi - centre) / error)


def inverted(model: Model, target: Target, z: Floats) -> Limits:
    """Procedure (8): limits for F(t), read off the band (4) for the quantiles.

    It has a unique solution only if gamma * lambda_22 = z^2 Var(sigma) / sigma^2 is below 1.
    """
    (var_eta, cov), (_, var_beta) = model.covariance[:, :, target.which]
    centre, gamma = target.estimate(), z * z
    denominator = 1 - gamma * var_beta
    if not model.sample.batch and (denominator <= 0).any():
        raise NotApplicableError(
            Note(
                "no-unique-limit",
                "{method} has no unique solution here: gamma * lambda_22 is {product:.3g}, and "
                "must be below 1. There are too few failures for this level; "
                "lower the level{other}",
                method=Phrase("method 'wald-inverted'", "the normal approximation"),
                product=float(1 - denominator.min()),
                other=Phrase(", or use method='likelihood' or 'auto'"),
            )
        )
    variance = var_eta - 2 * centre * cov + centre**2 * var_beta
    spread = np.where(denominator > 0, variance - gamma * (var_eta * var_beta - cov**2), np.nan)
    return Limits(centre + (gamma * (centre * var_beta - cov) + z * np.sqrt(spread)) / denominator)


def inverted_score(model: Model, target: Target, psi: Floats) -> Limits:
    """The inverse of :func:`inverted`: the standard error is taken at psi, not at the estimate."""
    (var_eta, cov), (_, var_beta) = model.covariance[:, :, target.which]
    variance = var_eta - 2 * psi * cov + psi * psi * var_beta
    return Limits((psi - target.estimate()) / np.sqrt(variance))
