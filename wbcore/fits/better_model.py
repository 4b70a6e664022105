"""Where to send a user whose data a two-parameter Weibull does not fit."""

from contextlib import suppress

from ..core.checks import NoEstimateError, NotApplicableError
from ..core.sample import Sample
from .defective import fit_defective
from .third_parameter import ThirdParameterFit
from .threshold import fit_threshold

#: A model does not fit if its own test rejects it at this level, as for the doubt of a family.
REJECTED_BELOW = 0.01


def better_model(sample: Sample) -> ThirdParameterFit | None:
    """The model with a third parameter that the data point to, if there is one that fits.

    Parameters
    ----------
    sample : Sample

    Returns
    -------
    ThresholdFit, DefectiveFit or None
        Of those whose third parameter the data show, and which pass their own test of fit, it is
        the one with the higher likelihood. One that cannot be tested is taken to pass.

    Examples
    --------
    >>> hours = [2, 5, 9, 14, 20, 26, 35, 47, 66, 98, 1000]
    >>> better_model(Sample(hours, failed=[1] * 10 + [0], counts=[1] * 10 + [190])).name
    'Defective subpopulation'
    """
    candidates: list[ThirdParameterFit] = []
    for fit in fit_threshold, fit_defective:
        with suppress(NoEstimateError, NotApplicableError):
            candidates.append(fit(sample))
    best_first = sorted(candidates, key=lambda one: one.loglik, reverse=True)
    return next((one for one in best_first if _fits(one) and one.shown), None)


def _fits(fitted: ThirdParameterFit) -> bool:
    try:
        return bool(fitted.test_of_fit().pvalue >= REJECTED_BELOW)
    except NotApplicableError:
        return True
