"""The register's naive and adjusted naive (AAN) intervals, for any quantity.

The formulas are in :mod:`wbcore.papers.yang2007`. Section 3.5 of that paper notes that they serve
any quantity that rises with the scale, so here they are put to whichever one is asked for.
"""

import numpy as np
from scipy import special

from ..core.checks import positive
from ..core.estimate import weibull
from ..core.model import Limits, Model
from ..core.numerics import Floats, columns
from ..core.quantities import Target
from ..core.sample import Sample
from ..papers import yang2007


def constants(fraction: float) -> tuple[float, float]:
    """The tau^2 and the k of :func:`wbcore.papers.yang2007.table1`, for the ``fraction`` r / n.

    >>> [round(c, 6) for c in constants(0.7)]
    [1.122447, -0.090319]
    """
    _, tau2, k = yang2007.table1(positive("fraction", fraction))
    return float(tau2), float(k)


def _constants(model: Model) -> Floats:
    """The rows r / n, tau^2 and k."""
    distinct, place = np.unique(model.failures / model.sample.tested, return_inverse=True)
    return np.array([(p, *constants(float(p))) for p in distinct])[place].T


def statistics(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """:func:`wbcore.papers.yang2007.table1_statistics`, for a batch of Type II samples."""
    return yang2007.table1_statistics(sample.ordered()[0].T, int(np.max(sample.units)))


def _estimate(model: Model, modified: bool) -> tuple[Floats, Floats]:
    """(eta, beta) at the maximum likelihood estimate, or at the modified one (13)."""
    if not modified:
        return np.zeros(model.size), np.ones(model.size)
    mu, sigma = model.kept("modified", lambda: weibull(model.sample, spent=2))
    return (mu - model.mu) / sigma, model.sigma / sigma


def limits(
    model: Model,
    target: Target,
    z: Floats,
    *,
    adjusted: bool,
    modified: bool,
    constants: tuple[float, float, float] | None = None,
) -> Limits:
    """The naive interval (5), or the AAN interval (11), of which (14) to (17) are cases.

    The shape is treated as known, and the chi-square cut-offs are stretched about their mean by
    the factor c of (10). A cut-off that is then not positive gives an unbounded limit.
    ``constants`` replaces the (r / n, tau^2, k) in c, as with a row of their Table 1.
    """
    eta, beta = (array[target.which] for array in _estimate(model, modified))
    r = columns(model.failures, target.which)
    c: float | Floats = 1.0
    if adjusted:
        table = _constants(model) if constants is None else np.reshape(constants, (3, 1))
        row = yang2007.Constants(*(columns(constant, target.which) for constant in table))
        by_eta, by_beta = target.slopes(eta, beta)
        slope = eta + beta * by_beta / by_eta  # their beta H'(beta): d mu / d sigma at fixed psi
        c = yang2007.adjustment(row, slope)
    cutoff = yang2007.adjusted_cutoff(r, special.ndtr(-z if target.lifetime else z), c)
    # The cut-off 2r gives the estimate, and the scale^shape of a limit is in inverse ratio to it.
    limit = target.psi(eta - np.log(cutoff / (2 * r)), beta)
    return Limits(limit, estimate=target.psi(eta, beta))
