"""Chen's exact interval for the shape, as section 3.3 of Motaei, Niaki and Fard (2013) gives it."""

import numpy as np
from scipy import special

from ..core.model import Limits, Model
from ..core.numerics import Floats, Indices, columns, total
from ..core.quantities import Target
from ..core.search import solve


def limits(model: Model, target: Target, z: Floats) -> Limits:
    """Where (S - n t(1)^shape) / (n (r - 1) t(1)^shape) meets its F(2r - 2, 2) percentile."""
    data = model.loglik
    r, n = columns(model.failures, target.which), columns(data.counts.sum(0), target.which)
    # In that F distribution, P((r - 1) F <= v) = (v / (1 + v)) ** (r - 1).
    goal = np.log(n / np.expm1(-special.log_ndtr(z) / (r - 1)))
    target, goal, shape = target.flat(goal)
    first = np.where(data.counts > 0, data.x, np.inf).min(0)
    lead = np.where(data.counts > 0, data.x - first, 0.0)

    def equation(u: Floats, index: Indices) -> tuple[Floats, Floats]:
        which = target.which[index]
        z, counts = np.minimum(np.exp(u) * lead[:, which], 600.0), columns(data.counts, which)
        grown = np.expm1(z)
        summed = total(counts, grown)
        return np.log(summed) - goal[index], total(counts, z * (grown + 1)) / summed

    return Limits(solve(equation, np.where(np.isfinite(goal), 0.0, np.nan)).reshape(shape))
