"""Limits when the shape is taken as known. Only eta is uncertain, and psi is monotone in it."""

import numpy as np
from scipy import special

from ..core.model import Limits, Model
from ..core.numerics import Floats, columns
from ..core.quantities import Target
from .calibrated import exactness
from .slices import GammaSlices


def chi_square(model: Model, target: Target, z: Floats) -> Limits:
    """Equation (3) of Yang, Xie and Wong (2007): 2 S / scale^shape is chi-square on 2r degrees.

    If the test did not stop at a failure, the lower bound on life takes 2r + 2 degrees, which is
    conservative and also holds with no failure at all (Weibayes).
    """
    log_sum = GammaSlices(model, np.zeros((1, model.size)), np.arange(model.size)).log_sum[0]
    z, r = z if target.lifetime else -z, columns(model.failures, target.which)
    degrees = r + (z <= 0) * (1 - exactness(model)[target.which])
    cutoff = np.where(degrees > 0, special.gammaincinv(degrees, special.ndtr(-z)), 0.0)
    log_sum, beta = log_sum[target.which], np.ones(1)
    estimate = target.psi(log_sum - np.log(r), beta)
    return Limits(target.psi(log_sum - np.log(cutoff), beta), estimate)
