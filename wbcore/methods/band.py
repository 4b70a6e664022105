"""Prediction for new units from the confidence band of the quantiles, with no posterior.

A new life is the quantile at a random fraction. That quantile is uncertain in turn, and its limit
at a random level stands for it. The two normal scores are independent, and the life rises with
both. So it rises along their diagonal, and only the direction across needs a quadrature rule.
"""

import numpy as np
from scipy import special

from ..core.checks import NotApplicableError
from ..core.model import Model
from ..core.numerics import Floats, Indices
from ..core.quantities import Quantile
from . import calibrated, rstar

_ACROSS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


def new_units(
    model: Model, age: Floats, units: Floats, rank: int, z: Floats, which: Indices | None = None
) -> Floats:
    """Quantiles Phi(z), as (z, samples), of the ``rank``-th failure among ``units``."""
    if age.any():
        raise NotApplicableError("method 'band' predicts only for new units")
    which = np.arange(model.size) if which is None else which
    method = rstar if model.stopped else calibrated
    from scipy.interpolate import PchipInterpolator  # slow to import

    along = np.linspace(-1, 1, 11) * (np.sqrt(2) * np.abs(z).max() + 2.5)
    chance, confidence = (np.add.outer(along, s * _ACROSS)[..., None] / np.sqrt(2) for s in (1, -1))
    early = -np.log1p(-special.betaincinv(rank, units - rank + 1, special.ndtr(chance)))
    late = -np.log(special.betaincinv(units - rank + 1, rank, special.ndtr(-chance)))
    at = model.family.at_hazard(np.where(chance < 0, early, late))
    asked = Quantile("quantile", model.family, at, model.mu[which], model.sigma[which], which)
    table = np.clip(method.limits(model, asked, confidence).psi, *asked.bounds())
    fine, found = np.linspace(along[0], along[-1], 201), np.full((len(z), len(which)), np.nan)
    for k in np.flatnonzero(np.isfinite(table).all((0, 1))):
        rising = np.maximum.accumulate(table[..., k])
        curves = PchipInterpolator(along, rising)(fine).round(9)
        psi = np.unique(curves)[1:-1]  # the two ends may be the bounds
        below = _WEIGHTS @ special.ndtr([np.interp(psi, curve, fine) for curve in curves.T])
        found[:, k] = np.interp(z, special.ndtri(below / _WEIGHTS.sum()), psi, -np.inf, np.inf)
    return asked.value(found)
