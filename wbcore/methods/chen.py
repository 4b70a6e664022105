"""The register's form of Chen's exact interval for the shape, from :mod:`..papers.motaei2013`."""

import numpy as np
from scipy import special

from ..core.model import Limits, Model
from ..core.numerics import Floats
from ..core.quantities import Target


def as_arrays(model: Model) -> tuple[Floats, Floats]:
    """Each sample's row of failure times and its number of units, for the papers' functions."""
    times = model.sample.ordered()[0].T.reshape(model.size, -1)
    return times, np.zeros(model.size) + model.sample.tested


def limits(model: Model, target: Target, z: Floats) -> Limits:
    """The shapes at which Chen's pivot meets the percentiles Phi(z) of F(2r - 2, 2)."""
    from ..papers import motaei2013  # it loads scipy.optimize, which `import wbcore` must not

    times, units = (array[target.which] for array in as_arrays(model))
    r = times.shape[-1]
    # In that F distribution, P((r - 1) F <= v) = (v / (1 + v)) ** (r - 1).
    cutoff = 1 / np.expm1(-special.log_ndtr(z) / (r - 1)) / (r - 1)
    return Limits(np.log(motaei2013.chen_shape(times, units, cutoff) * model.sigma[target.which]))
