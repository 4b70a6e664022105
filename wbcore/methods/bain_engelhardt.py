""":func:`wbcore.papers.yang2007.bain_engelhardt_interval`, from a fit and as an ``Interval``.

It serves that paper's report, and is not offered as a method.
"""

from typing import Literal

from ..core.checks import NotApplicableError, one_of, proportion
from ..core.distribution import Distribution
from ..core.results import Interval
from ..papers import yang2007

Form = Literal["inferred", "quadratic"]


def interval(
    estimate: Distribution, failures: int, fraction: float, level: float, form: Form
) -> Interval:
    """The interval for the scale, from a test stopped when ``fraction`` of its units had failed."""
    one_of("form", form, ("inferred", "quadratic"))
    level, scale, shape = proportion("level", level), estimate.scale, estimate.shape
    try:
        low, high = yang2007.bain_engelhardt_interval(scale, shape, failures, fraction, level, form)
    except ValueError as error:
        raise NotApplicableError(*error.args) from None
    return Interval("scale", None, scale, low, high, level, "both", form, False)
