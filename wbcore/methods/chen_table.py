"""Column C of Table 3 of Motaei, Niaki and Fard (2013), as it seems to have been computed.

This reading was inferred from the printed areas. It is no confidence region, and serves only the
report.
"""

import numpy as np
from scipy import special

from ..core.numerics import Floats


def shape_without_survivors(times: Floats, units: int) -> Floats:
    """The root of the shape's likelihood equation, with the running units left out of one sum.

    They stay in the sum of t^shape, and are missing from that of t^shape ln t. So the root is the
    maximum likelihood estimate if none is running, and otherwise depends on the unit of time.
    ``times`` has a row of sorted failures for each sample.
    """
    logs, running = np.log(times), units - times.shape[1]
    low, high = np.full(len(times), 0.01), np.full(len(times), 100.0)
    for _ in range(24):  # bisection, to six digits
        shape = np.sqrt(low * high)
        powers = np.exp(shape[:, None] * logs)
        mean = (powers * logs).sum(axis=1) / (powers.sum(axis=1) + running * powers[:, -1])
        rising = 1 / shape + logs.mean(axis=1) > mean
        low, high = np.where(rising, shape, low), np.where(rising, high, shape)
    return np.asarray(np.sqrt(low * high))


def scale_width(times: Floats, units: int, shape: Floats, level: float) -> Floats:
    """The width in the scale of their (9), as printed, with ``shape`` as the estimate."""
    failures, powers = times.shape[1], times ** shape[:, None]
    total = powers.sum(axis=1) + (units - failures) * powers[:, -1]
    cutoffs = special.gammaincinv(failures, (1 + np.array([[-1], [1]]) * np.sqrt(level)) / 2)
    high, low = (total / cutoffs) ** (1 / shape)
    return np.asarray(high - low)
