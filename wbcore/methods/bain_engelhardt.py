"""The rival interval for the scale in Table 6 of Yang, Xie and Wong (2007), in two forms.

The paper credits it to Bain and Engelhardt (1986) and gives no formula. Neither form here is taken
from that source: "inferred" was found from the table's numbers, and "quadratic" is what solving
the normal approximation gives. They serve the report, and are not offered as methods.
"""

from typing import Literal

import numpy as np
from scipy import special

from ..core.checks import NotApplicableError, one_of, proportion
from ..core.distribution import Distribution
from ..core.results import Interval
from .aan import constants

Form = Literal["inferred", "quadratic"]


def interval(
    estimate: Distribution, failures: int, fraction: float, level: float, form: Form
) -> Interval:
    """Limits ``scale * exp(d / shape)``, from a test stopped when ``fraction`` had failed.

    With N = failures / fraction, the estimates of ln(scale) and of 1 / shape have variances a / N
    and b / N, and covariance -c / N, all over shape squared. The quadratic form solves
    N d^2 = z^2 (a - 2 c d + b d^2) for d.
    """
    tau2, k = constants(fraction)
    units, z = failures / fraction, special.ndtri((1 + proportion("level", level)) / 2)
    a, b, c = 1 / fraction + tau2 * (k / fraction) ** 2, tau2, tau2 * k / fraction
    inferred = one_of("form", form, ("inferred", "quadratic")) == "inferred"
    centre, divisor = (z * a, units - b * z) if inferred else (-c * z * z, units - b * z * z)
    square = units * a + z * z * (c * c - a * b)
    if min(divisor, square) <= 0:
        raise NotApplicableError(f"{failures} failures are too few for limits at {level:.0%}")
    low, high = (
        estimate.scale * np.exp((centre + sign * z * np.sqrt(square)) / divisor / estimate.shape)
        for sign in (-1, 1)
    )
    return Interval("scale", None, estimate.scale, low, high, level, "both", form, False)
