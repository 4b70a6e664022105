"""The naive and analytically adjusted naive (AAN) intervals of Yang, Xie and Wong (2007)."""

from functools import lru_cache

import numpy as np
from scipy import special

from ..core.checks import positive
from ..core.estimate import weibull
from ..core.model import Limits, Model
from ..core.numerics import Floats, columns, gauss, total
from ..core.quantities import Target
from ..core.sample import Sample


@lru_cache(maxsize=4096)
def constants(fraction: float) -> tuple[float, float]:
    """tau^2 and k of their Table 1, exactly, for any observed ``fraction`` r / n.

    With Y standard exponential and Z = min(Y, -ln(1 - fraction)), k = E[Z ln Z] and
    1 / tau^2 = fraction + E[Z ln^2 Z] - k^2 / fraction.

    >>> [round(c, 6) for c in constants(0.7)]
    [1.122447, -0.090319]
    """
    if positive("fraction", fraction) > 1:
        raise ValueError(f"fraction is {fraction!r}, but must be at most 1")
    end = -np.log1p(-fraction) if fraction < 1 else 50.0
    nodes, weights = gauss(160)
    log = np.append(np.log(end) - 24 * nodes, np.log(end))
    mass = np.exp(log - np.exp(log)) * np.append(24 * weights * np.exp(log[:-1]), 1.0)
    k, second = (mass * log).sum(), (mass * log**2).sum()
    return float(1 / (fraction + second - k * k / fraction)), float(k)


def _constants(model: Model) -> Floats:
    """The rows r / n, tau^2 and k."""
    distinct, place = np.unique(model.failures / model.sample.tested, return_inverse=True)
    return np.array([(p, *constants(float(p))) for p in distinct])[place].T


def statistics(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """For Type II samples from the standard exponential: the k of (7), T of (2), and Q of (7).

    Their Table 1 simulates the mean of the first, and the correlation of the other two.
    """
    y, n = sample.times.T, sample.units
    k, exposure = total(sample.counts, y * np.log(y)) / n, total(sample.counts, y)
    return k, 2 * exposure, np.sqrt(n) * (1 / weibull(sample)[1] - 1)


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
    cutoff = special.gammaincinv(r, special.ndtr(-z if target.lifetime else z)) / r
    if adjusted:
        table = _constants(model) if constants is None else np.reshape(constants, (3, 1))
        observed, tau2, k = (columns(row, target.which) for row in table)
        by_eta, by_beta = target.slopes(eta, beta)
        slope = eta + beta * by_beta / by_eta  # their beta H'(beta): d mu / d sigma at fixed psi
        c = np.sqrt(1 + tau2 * (k + observed * slope) ** 2 / observed)
        cutoff = np.maximum(1 + c * (cutoff - 1), 0.0)
    return Limits(target.psi(eta - np.log(cutoff), beta), estimate=target.psi(eta, beta))
