"""Normal approximations, from the observed information (Hong, Meeker and Escobar, 2008)."""

import numpy as np

from ..core.checks import NotApplicableError
from ..core.model import Limits, Model
from ..core.numerics import Array
from ..core.quantities import Target


def limits(model: Model, target: Target, z: Array) -> Limits:
    """Procedures (4) and (7): the estimate plus z standard errors, on the working scale."""
    centre, error, _ = model.linearise(target)
    return Limits(centre + z * error)


def score(model: Model, target: Target, psi: Array) -> Limits:
    centre, error, _ = model.linearise(target)
    return Limits((psi - centre) / error)


def inverted(model: Model, target: Target, z: Array) -> Limits:
    """Procedure (8): limits for F(t), read off the band (4) for the quantiles.

    It has a unique solution only if gamma * lambda_22 = z^2 Var(sigma) / sigma^2 is below 1.
    """
    ee, eb, bb = model.covariance[:, target.which]
    centre, gamma = target.psi(0.0, 1.0), z * z
    room = 1 - gamma * bb
    if not model.sample.batch and (room <= 0).any():
        raise NotApplicableError(
            "method 'wald-inverted' has no unique solution here: gamma * lambda_22 is "
            f"{1 - room.min():.3g}, and must be below 1. There are too few failures for this "
            "level; lower the level, or use method='likelihood' or 'auto'"
        )
    spread = ee - 2 * centre * eb + centre**2 * bb - gamma * (ee * bb - eb**2)
    shift = gamma * (centre * bb - eb) + z * np.sqrt(spread)
    return Limits(centre + shift / np.where(room > 0, room, np.nan))


def inverted_score(model: Model, target: Target, psi: Array) -> Limits:
    ee, eb, bb = model.covariance[:, target.which]
    return Limits((psi - target.psi(0.0, 1.0)) / np.sqrt(ee - 2 * psi * eb + psi * psi * bb))
