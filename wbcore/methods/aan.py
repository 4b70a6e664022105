"""The naive and analytically adjusted naive (AAN) intervals of Yang, Xie and Wong (2007)."""

from functools import lru_cache

import numpy as np
from scipy import special

from ..checks import positive
from ..estimate import weibull
from ..model import Limits, Model
from ..numerics import Array, columns, gauss
from ..quantities import Target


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


def _estimate(model: Model, modified: bool) -> tuple[Array, Array]:
    """(eta, beta) at the maximum likelihood estimate, or at the modified one (13)."""
    if not modified:
        return np.zeros(model.size), np.ones(model.size)
    if weibull not in model.memo:
        mu, sigma = weibull(model.sample, spent=2)
        model.memo[weibull] = (mu - model.mu) / sigma, model.sigma / sigma
    return model.memo[weibull]


def limits(
    model: Model,
    target: Target,
    z: Array,
    *,
    adjusted: bool,
    modified: bool,
    fraction: float | None = None,
) -> Limits:
    """The naive interval (5), or the AAN interval (11), of which (14) to (17) are cases.

    The shape is treated as known, and the chi-square cut-offs are stretched about their mean by
    the factor c of (10). A cut-off that is then not positive gives an unbounded limit.
    ``fraction`` replaces r / n in c.
    """
    eta, beta = (array[target.which] for array in _estimate(model, modified))
    r = columns(model.failures, target.which)
    cutoff = special.gammaincinv(r, special.ndtr(-z if target.lifetime else z)) / r
    if adjusted:
        observed = (
            model.failures / model.sample.tested if fraction is None else np.array([fraction])
        )
        distinct, place = np.unique(observed, return_inverse=True)
        tau2, k = np.array([constants(float(p)) for p in distinct])[place].T
        tau2, k, observed = (columns(a, target.which) for a in (tau2, k, observed))
        by_eta, by_beta = target.gradient(eta, beta)
        slope = eta + beta * by_beta / by_eta  # their beta H'(beta): d mu / d sigma at fixed psi
        c = np.sqrt(1 + tau2 * (k + observed * slope) ** 2 / observed)
        cutoff = np.maximum(1 + c * (cutoff - 1), 0.0)
    return Limits(target.psi(eta - np.log(cutoff), beta), estimate=target.psi(eta, beta))
