"""Estimators that are linear, or nearly so, in the order statistics of log life.

These are the competitors in Chiu, Lu, Wu and Lu (2006). Log Weibull life follows the smallest
extreme value law, and its i-th order statistic of n is the log of a sum of exponential spacings.

Map
---
1. :func:`_law` gives a quadrature rule for one standard order statistic. Their means and
   covariances follow from it.
2. :func:`blue` is generalized least squares of the log times on those means, and :func:`blie`
   shrinks it. :func:`simplified` needs the means alone.
3. :func:`amle` needs neither: it solves the likelihood equations, made linear.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from .checks import NotApplicableError, whole
from .numerics import Floats, Indices
from .sample import Data, as_sample

ORDERED_DESIGNS = ("complete", "Type II", "multiply Type II")

#: The rule for an order statistic has this many nodes, and leaves out this much of each tail.
_NODES, _TAIL = 128, 1e-14
#: Up to this many units, the covariances of all ranks are quick to make, and serve every scheme.
_MOST_UNITS_TABULATED = 50


def _law(n: int, rank: Indices) -> tuple[Floats, Floats]:
    """Nodes and weights, down axis 0, for the log of an exponential order statistic."""
    low = np.log(-np.log1p(-special.betaincinv(rank, n - rank + 1, _TAIL)))
    high = np.log(-np.log(special.betaincinv(n - rank + 1, rank, _TAIL)))
    y = np.linspace(low, high, _NODES)
    log_density = y + (rank - 1) * np.log(-np.expm1(-np.exp(y))) - (n - rank + 1) * np.exp(y)
    weights = np.exp(log_density - log_density.max(0))
    return y, weights / weights.sum(0)


@lru_cache(maxsize=64)
def _expected(n: int) -> Floats:
    y, weights = _law(n, np.arange(1, n + 1))
    return np.asarray((y * weights).sum(0))


def expected_order_statistics(n: int) -> Floats:
    """The means of the order statistics of the standard smallest extreme value law.

    Parameters
    ----------
    n : int
        The size of the sample.

    Returns
    -------
    ndarray
        E[Y(1)], ..., E[Y(n)], found by quadrature.

    References
    ----------
    White (1969), *Technometrics* 11, 373-386.

    Examples
    --------
    >>> expected_order_statistics(2).round(4)
    array([-1.2704,  0.1159])
    """
    return _expected(whole("n", n)).copy()


@lru_cache(maxsize=64)
def _covariance(n: int, ranks: tuple[int, ...]) -> Floats:
    """Of the standard order statistics with these ranks."""
    rank = np.array(ranks)
    mean = _expected(n)[rank - 1]
    y, weights = _law(n, rank)
    covariance = np.diag((weights * (y - mean) ** 2).sum(0))
    for i in range(len(rank) - 1):  # a later one adds an independent order statistic of the rest
        gain, chance = _law(n - rank[i], rank[i + 1 :] - rank[i])
        later = (np.logaddexp(y[:, i, None, None], gain) * chance).sum(1)
        row = (weights[:, i] * (y[:, i] - mean[i])) @ later
        covariance[i, i + 1 :] = covariance[i + 1 :, i] = row
    return covariance


def _blue_weights(n: int, ranks: Indices) -> tuple[Floats, Floats]:
    """Generalized least squares weights for (mu, sigma), and their covariance over sigma^2."""
    if n <= _MOST_UNITS_TABULATED:
        covariance = _covariance(n, tuple(range(1, n + 1)))[np.ix_(ranks - 1, ranks - 1)]
    else:
        covariance = _covariance(n, tuple(ranks))
    design = np.column_stack([np.ones(len(ranks)), _expected(n)[ranks - 1]])
    weighted = np.linalg.solve(covariance, design)
    variance = np.linalg.inv(design.T @ weighted)
    return variance @ weighted.T, variance


def _ordered(data: Data) -> tuple[Floats, Indices, int]:
    """The log times of the failures that were timed, their ranks, and the units on test."""
    sample = as_sample(data)
    if sample.design not in ORDERED_DESIGNS:
        raise NotApplicableError(
            f"the sample is {sample.design}, but must be one of: {', '.join(ORDERED_DESIGNS)}"
        )
    times, ranks = sample.ordered()
    if len(ranks) < 2:
        raise NotApplicableError("one failure time was seen, but at least two are needed")
    return np.log(times), ranks, int(np.max(sample.tested))


def blue(sample: Data) -> tuple[Floats, Floats]:
    """The best linear unbiased estimates of a Weibull's parameters.

    Parameters
    ----------
    sample : Sample or array_like
        Complete, Type II or multiply Type II data, or a batch of them.

    Returns
    -------
    mu, sigma : float or ndarray
        The location and spread of log life. The scale is exp(mu), and the shape is 1 / sigma.

    References
    ----------
    Lloyd (1952), *Biometrika* 39, 88-95.

    Examples
    --------
    >>> mu, sigma = blue([42, 77, 96, 131, 158])
    >>> print(f"{mu:.3f} {sigma:.3f}")
    4.777 0.441
    """
    x, ranks, n = _ordered(sample)
    return tuple(_blue_weights(n, ranks)[0] @ x)


def blie(sample: Data) -> tuple[Floats, Floats]:
    """The best linear invariant estimates of a Weibull's parameters: least mean squared error.

    Parameters
    ----------
    sample : Sample or array_like
        Complete, Type II or multiply Type II data, or a batch of them.

    Returns
    -------
    mu, sigma : float or ndarray
        The location and spread of log life. The scale is exp(mu), and the shape is 1 / sigma.

    References
    ----------
    Mann (1967), *Technometrics* 9, 629-645.

    Examples
    --------
    >>> mu, sigma = blie([42, 77, 96, 131, 158])
    >>> print(f"{mu:.3f} {sigma:.3f}")
    4.790 0.378
    """
    x, ranks, n = _ordered(sample)
    weights, variance = _blue_weights(n, ranks)
    mu, sigma = weights @ x
    sigma = sigma / (1 + variance[1, 1])
    return mu - variance[0, 1] * sigma, sigma


def simplified(sample: Data) -> tuple[Floats, Floats]:
    """Unbiased estimates of (mu, sigma) from the distances to the last failure seen.

    These are the simplified linear estimators that Mann and Fertig (1975) tabulate. They need no
    covariances, and lose little unless nearly all units have failed.
    """
    x, ranks, n = _ordered(sample)
    expected = _expected(n)[ranks - 1]
    sigma = (x[-1] - x).sum(0) / (expected[-1] - expected).sum()
    return x[-1] - expected[-1] * sigma, sigma


def amle(sample: Data) -> tuple[Floats, Floats]:
    """The approximate maximum likelihood estimates of a Weibull's parameters, in closed form.

    Parameters
    ----------
    sample : Sample or array_like
        Complete, Type II or multiply Type II data, or a batch of them.

    Returns
    -------
    mu, sigma : float or ndarray
        The location and spread of log life. The scale is exp(mu), and the shape is 1 / sigma.

    References
    ----------
    Balakrishnan and Cohen (1991), *Order Statistics and Inference*, chapter 6.

    Examples
    --------
    >>> mu, sigma = amle([42, 77, 96, 131, 158])
    >>> print(f"{mu:.3f} {sigma:.3f}")
    4.710 0.368
    """
    return approximate_mle(*_ordered(sample))


def approximate_mle(x: Floats, ranks: Indices, n: int) -> tuple[Floats, Floats]:
    """:func:`amle` from log times down axis 0.

    Each term of the likelihood equations is replaced by its tangent at the standard quantile of
    rank / (n + 1). The score by z is then a - b z, and sigma solves a quadratic.
    """
    p = ranks / (n + 1)
    hazard = -np.log1p(-p)
    quantiles, density = np.log(hazard), hazard * (1 - p)

    # Each timed failure has a term, and so has each unit that outlived the last of them.
    units = np.ones(len(ranks))
    units[-1] += n - ranks[-1]
    a, b = 1 - units * hazard, np.diag(units * hazard)

    # A failure that was missed lies between two timed ones, or before the first.
    for i, missed in enumerate(np.diff(ranks, prepend=0) - 1):
        ends, signs = ([i - 1, i], np.array([-1, 1])) if i else ([0], np.ones(1))
        slopes = signs * density[ends] / (signs @ p[ends])
        a[ends] += missed * slopes
        b[np.ix_(ends, ends)] += missed * (
            np.outer(slopes, slopes) - np.diag(slopes * (1 - hazard[ends]))
        )
    a += b @ quantiles

    weights = b.sum(0)
    centre = weights @ x / weights.sum()
    x = x - centre
    linear, square = a @ x, (x * (b @ x)).sum(0)
    sigma = (np.sqrt(linear**2 + 4 * len(ranks) * square) - linear) / (2 * len(ranks))
    return centre - sigma * a.sum() / weights.sum(), sigma
