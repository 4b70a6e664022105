"""Hong, Meeker and Escobar (2008): bands for quantiles and for the fraction failed.

The paper covers every log-location-scale family. This file has its example's, the Weibull, so that
each formula can be written out: mu = ln(scale), sigma = 1 / shape and Phi(z) = 1 - exp(-exp(z)).
``wbcore.fit`` has the same procedures for the other families and for any censoring.

Of n ``units`` on test, r have failed, at ``times``. The paper's 1 - alpha is the ``level``.

============  ====================  ========================  ===========================
Procedures    For the quantile t_p  For F(t)                  For F(t), from the t_p band
============  ====================  ========================  ===========================
Normal        (4)                   (7)                       (8)
Likelihood    (10)                  (12)                      (13)
============  ====================  ========================  ===========================

References
----------
Y. Hong, W. Q. Meeker and L. A. Escobar (2008). The relationship between confidence intervals for
failure probabilities and life time quantiles. IEEE Transactions on Reliability.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .common import Floats, Numbers, Pair, equal_tails, in_order, per_time, proportion, rising_root
from .yang2007 import scale_limit, shape_estimate


class Estimates(NamedTuple):
    """The data of a test, its estimates of mu and sigma, and their variances and covariance."""

    times: Floats
    units: int
    mu: Floats
    sigma: Floats
    var_mu: Floats
    cov: Floats
    var_sigma: Floats


def _cdf(z: Floats) -> Floats:
    """Phi(z)."""
    return np.asarray(-np.expm1(-np.exp(z)))[()]


def _standard_quantile(fraction: Numbers) -> Floats:
    """z_p, the inverse of Phi."""
    return np.log(-np.log1p(-proportion("fraction", fraction)))


def _over_all_units(terms: Floats, units: int) -> Floats:
    """The sum over the failures and the survivors, whose term is that of the last failure."""
    return np.asarray(terms.sum(-1) + (units - terms.shape[-1]) * terms[..., -1])


def log_likelihood(times: Floats, units: int, mu: Numbers, sigma: Numbers) -> Floats:
    """Section II-B: sum(z - ln sigma) over the failures, less sum(exp(z)) over all units.

    Parameters
    ----------
    times : ndarray
        The failure times, in rising order along the last axis. The test stopped at the last.
    units : int
    mu, sigma : float or ndarray
        They give z = (ln t - mu) / sigma.

    Returns
    -------
    float or ndarray
        Without the terms that depend on the data alone.

    Examples
    --------
    >>> float(log_likelihood(np.array([1.0, 1.0]), units=3, mu=0, sigma=1))
    -3.0
    """
    z = (np.log(times) - per_time(mu)) / per_time(sigma)
    failures = z.sum(-1) - times.shape[-1] * np.log(sigma)
    return np.asarray(failures - _over_all_units(np.exp(z), units))[()]


def estimate(times: ArrayLike, units: int) -> Estimates:
    """Section II-B: the maximum likelihood estimates, and the inverse of their information matrix.

    At the estimates that matrix is [[r, A], [A, r + B]] / sigma^2, where A = sum(z exp(z)) and
    B = sum(z^2 exp(z)) over all units.

    Parameters
    ----------
    times : array_like
        The failure times, along the last axis. The test stopped at the last of them.
    units : int

    Returns
    -------
    Estimates

    Examples
    --------
    >>> fit = estimate([42, 77, 96, 131, 158], units=10)
    >>> print(f"{fit.mu:.4f}, {fit.sigma:.4f}")
    5.2413, 0.4724
    """
    times = in_order(times, units)
    r, shape = times.shape[-1], shape_estimate(times, units)
    mu, sigma = np.log(scale_limit(times, units, shape, 2 * r)), 1 / shape
    z = (np.log(times) - per_time(mu)) / per_time(sigma)
    a, b = _over_all_units(z * np.exp(z), units), _over_all_units(z**2 * np.exp(z), units)
    factor = sigma**2 / (r * (r + b) - a**2)
    return Estimates(times, units, mu, sigma, factor * (r + b), -factor * a, factor * r)


def _standard_error(fit: Estimates, z: Floats) -> Floats:
    """Equation (3): that of ln t_p, sqrt(Var(mu) + 2 z Cov(mu, sigma) + z^2 Var(sigma))."""
    return np.asarray(np.sqrt(fit.var_mu + 2 * z * fit.cov + z**2 * fit.var_sigma))


def _normal_cutoff(level: float) -> Floats:
    return np.asarray(special.ndtri(equal_tails(level)[1]))


def normal_quantile_interval(fit: Estimates, fraction: Numbers, level: float = 0.95) -> Pair:
    """Procedure (4): exp(mu + z_p sigma -+ cutoff * standard error).

    Parameters
    ----------
    fit : Estimates
    fraction : float or ndarray
        p. An array of them traces a band.
    level : float

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(normal_quantile_interval(estimate([42, 77, 96, 131, 158], 10), 0.1), 1)
    array([ 30.1, 141.6])
    """
    z = _standard_quantile(fraction)
    centre, reach = fit.mu + z * fit.sigma, _normal_cutoff(level) * _standard_error(fit, z)
    return np.exp(centre - reach), np.exp(centre + reach)


def normal_fraction_interval(fit: Estimates, time: Numbers, level: float = 0.95) -> Pair:
    """Procedure (7): Phi(z -+ cutoff * standard error / sigma), with z = (ln t - mu) / sigma.

    Parameters
    ----------
    fit : Estimates
    time : float or ndarray
        t. An array of them traces a band.
    level : float

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(normal_fraction_interval(estimate([42, 77, 96, 131, 158], 10), 50), 3)
    array([0.008, 0.369])
    """
    z = (np.log(time) - fit.mu) / fit.sigma
    reach = _normal_cutoff(level) * _standard_error(fit, z) / fit.sigma  # equation (6)
    return _cdf(z - reach), _cdf(z + reach)


def normal_inverted_interval(fit: Estimates, time: Numbers, level: float = 0.95) -> Pair:
    """Procedure (8): the fractions whose interval (4) ends at ``time``.

    With g11, g12 and g22 for the paper's gamma times each lambda of (1), the limits are Phi of

        z + (g12 + z g22 -+ sqrt(g11 + 2 z g12 + z^2 g22 - (g11 g22 - g12^2))) / (1 - g22).

    Parameters
    ----------
    fit, time, level
        As for :func:`normal_fraction_interval`.

    Returns
    -------
    low, high : float or ndarray
        They are NaN unless g22 < 1, which the paper requires for a unique solution.

    Examples
    --------
    >>> np.round(normal_inverted_interval(estimate([42, 77, 96, 131, 158], 10), 50), 3)
    array([0.   , 0.184])
    """
    z, factor = (np.log(time) - fit.mu) / fit.sigma, (_normal_cutoff(level) / fit.sigma) ** 2
    g11, g12, g22 = factor * fit.var_mu, factor * fit.cov, factor * fit.var_sigma
    g22 = np.where(g22 < 1, g22, np.nan)
    centre = z + (g12 + z * g22) / (1 - g22)
    reach = np.sqrt(g11 + 2 * z * g12 + z**2 * g22 - (g11 * g22 - g12**2)) / (1 - g22)
    return _cdf(centre - reach), _cdf(centre + reach)


def likelihood_ratio(fit: Estimates, log_time: Numbers, z: Numbers) -> Floats:
    """Equations (9) and (11): 2 (L(estimates) - max over sigma of L(ln t - z sigma, sigma)).

    Parameters
    ----------
    fit : Estimates
    log_time, z : float or ndarray
        ln t and z_p, for the statement that the fraction p has failed by the time t.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> fit = estimate([42, 77, 96, 131, 158], 10)
    >>> print(f"{likelihood_ratio(fit, np.log(400), z=0):.3f}")
    3.236
    """
    distances = np.log(fit.times) - per_time(log_time)

    def slope(log_sigma: Floats) -> Floats:
        """Of -L in ln sigma. It rises through 0 once, where L is greatest."""
        scaled = distances / per_time(np.exp(log_sigma))
        from_hazards = _over_all_units(scaled * np.exp(scaled + per_time(z)), fit.units)
        return np.asarray(fit.times.shape[-1] + scaled.sum(-1) - from_hazards)

    sigma = np.exp(rising_root(slope, np.log(fit.sigma)))
    best = log_likelihood(fit.times, fit.units, fit.mu, fit.sigma)
    return 2 * (best - log_likelihood(fit.times, fit.units, log_time - z * sigma, sigma))


def _signed_root(fit: Estimates, log_time: Numbers, z: Numbers) -> Floats:
    """The root of the likelihood ratio, negative if ``log_time`` is below its estimate.

    It meets the normal cut-offs just where the ratio meets the chi-square one, and tells the lower
    limit from the upper.
    """
    ratio = np.maximum(likelihood_ratio(fit, log_time, z), 0)
    return np.asarray(np.sign(log_time - fit.mu - z * fit.sigma) * np.sqrt(ratio))


def _log_quantile_limit(fit: Estimates, z: Floats, cutoff: Floats) -> Floats:
    return rising_root(lambda x: _signed_root(fit, x, z) - cutoff, fit.mu + z * fit.sigma)


def likelihood_quantile_interval(fit: Estimates, fraction: Numbers, level: float = 0.95) -> Pair:
    """Procedure (10): the least and the greatest t at which (9) is within its chi-square cut-off.

    Parameters
    ----------
    fit, fraction, level
        As for :func:`normal_quantile_interval`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(likelihood_quantile_interval(estimate([42, 77, 96, 131, 158], 10), 0.1), 1)
    array([ 15.6, 112.1])
    """
    z, cutoff = _standard_quantile(fraction), _normal_cutoff(level)
    return np.exp(_log_quantile_limit(fit, z, -cutoff)), np.exp(_log_quantile_limit(fit, z, cutoff))


def likelihood_fraction_interval(fit: Estimates, time: Numbers, level: float = 0.95) -> Pair:
    """Procedure (12): the least and the greatest p at which (11) is within its chi-square cut-off.

    Parameters
    ----------
    fit, time, level
        As for :func:`normal_fraction_interval`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(likelihood_fraction_interval(estimate([42, 77, 96, 131, 158], 10), 50), 3)
    array([0.005, 0.265])
    """
    log_time = np.log(time)

    def limit(cutoff: Floats) -> Floats:
        start = (log_time - fit.mu) / fit.sigma
        return _cdf(rising_root(lambda z: cutoff - _signed_root(fit, log_time, z), start))

    return limit(_normal_cutoff(level)), limit(-_normal_cutoff(level))


def likelihood_inverted_interval(fit: Estimates, time: Numbers, level: float = 0.95) -> Pair:
    """Procedure (13): the fractions whose interval (10) ends at ``time``.

    Result 2 of the paper is that these are the limits of (12).

    Parameters
    ----------
    fit, time, level
        As for :func:`normal_fraction_interval`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(likelihood_inverted_interval(estimate([42, 77, 96, 131, 158], 10), 50), 3)
    array([0.005, 0.265])
    """
    log_time = np.log(time)

    def limit(cutoff: Floats) -> Floats:
        start = (log_time - fit.mu) / fit.sigma
        return _cdf(rising_root(lambda z: _log_quantile_limit(fit, z, cutoff) - log_time, start))

    return limit(_normal_cutoff(level)), limit(-_normal_cutoff(level))
