"""Prediction for new units from the confidence band of the quantiles, with no posterior.

A new life is the quantile at a random fraction. That quantile is uncertain in turn, and its limit
at a random level stands for it. The two normal scores are independent, and the life rises with
both. So it rises along their diagonal, and only the direction across needs a quadrature rule.

1. :func:`_limits_on_the_grid` finds the quantile's limit at each point of a grid in that plane.
2. :func:`_quantiles` interpolates each line of the grid, to find the chance of a life below any
   value. The weighted mean of those chances is the predictive distribution, which it inverts.
"""

import numpy as np
from scipy import special

from ..core.checks import NotApplicableError
from ..core.model import Model
from ..core.numerics import Floats, Indices
from ..core.quantities import Quantile
from . import calibrated, rstar

_ACROSS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_POINTS_ALONG, _INTERPOLATED_POINTS = 11, 201
_MARGIN = 2.5  # the diagonal runs this far past the farthest score that is wanted


def new_units(
    model: Model, age: Floats, units: Floats, rank: int, z: Floats, which: Indices | None = None
) -> Floats:
    """Quantiles Phi(z), as (z, samples), of the ``rank``-th failure among ``units``."""
    if age.any():
        raise NotApplicableError("method 'band' predicts only for new units")
    which = np.arange(model.size) if which is None else which
    along = np.linspace(-1, 1, _POINTS_ALONG) * (np.sqrt(2) * np.abs(z).max() + _MARGIN)
    asked, table = _limits_on_the_grid(model, units, rank, along, which)
    found = np.full((len(z), len(which)), np.nan)
    for sample in np.flatnonzero(np.isfinite(table).all((0, 1))):
        found[:, sample] = _quantiles(along, table[..., sample], z)
    return asked.value(found)


def _limits_on_the_grid(
    model: Model, units: Floats, rank: int, along: Floats, which: Indices
) -> tuple[Quantile, Floats]:
    """The quantiles that are asked for, and their limits as (along, across, samples)."""
    chance = np.add.outer(along, _ACROSS)[..., None] / np.sqrt(2)
    confidence = np.add.outer(along, -_ACROSS)[..., None] / np.sqrt(2)
    # The fraction failed at that failure has a beta distribution. Each tail keeps its own digits.
    early = -np.log1p(-special.betaincinv(rank, units - rank + 1, special.ndtr(chance)))
    late = -np.log(special.betaincinv(units - rank + 1, rank, special.ndtr(-chance)))
    at = model.family.at_hazard(np.where(chance < 0, early, late))
    asked = Quantile("quantile", model.family, at, model.mu[which], model.sigma[which], which)
    method = rstar if model.stopped else calibrated
    return asked, np.clip(method.limits(model, asked, confidence).psi, *asked.bounds())


def _quantiles(along: Floats, table: Floats, z: Floats) -> Floats:
    """For one sample, the log lives whose predictive probabilities are Phi(z)."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    fine = np.linspace(along[0], along[-1], _INTERPOLATED_POINTS)
    curves = PchipInterpolator(along, np.maximum.accumulate(table))(fine).round(9)
    psi = np.unique(curves)[1:-1]  # the two ends may be the bounds
    below = _WEIGHTS @ special.ndtr([np.interp(psi, curve, fine) for curve in curves.T])
    return np.asarray(np.interp(z, special.ndtri(below / _WEIGHTS.sum()), psi, -np.inf, np.inf))
