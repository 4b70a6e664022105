"""Likelihood ratio intervals: procedures (10), (12) and (13) of Hong, Meeker and Escobar (2008)."""

import numpy as np

from ..core.model import Fitted, Limits, Model
from ..core.numerics import Floats, Indices
from ..core.profile import Profile
from ..core.quantities import Quantile, Question, Target
from ..core.search import solve


def limits(model: Fitted, target: Question, z: Floats) -> Limits:
    """Procedures (10) and (12): where the profile log-likelihood has dropped by z^2 / 2."""
    target, z, layout = target.flat(z)
    profile = Profile(model, target)
    return Limits(profile.limits(profile.root, z, np.arange(len(z))).reshape(layout))


def score(model: Fitted, target: Question, psi: Floats) -> Limits:
    """The signed root of the likelihood ratio at psi."""
    profile = Profile(model, target)
    return Limits(profile.at(profile.root, psi, np.arange(len(psi))))


def inverted(model: Model, target: Target, z: Floats) -> Limits:
    """Procedure (13): the fraction whose quantile has the time ``at`` as its limit by (10)."""
    target, z, layout = target.flat(z)
    time, error, _ = model.linearise(target)  # the standardised time is its own z

    def equation(fraction: Floats, index: Indices) -> tuple[Floats, None]:
        own = target[index]
        quantile = Quantile("quantile", own.family, fraction, own.mu, own.sigma, own.which)
        limit = limits(model, quantile, -z[index]).psi
        return np.arcsinh((limit - time[index]) / error[index]), None

    return Limits(solve(equation, time + z * error, error, *target.bounds()).reshape(layout))
