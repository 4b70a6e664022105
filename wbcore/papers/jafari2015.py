"""Jafari and Zakerzadeh (2015): intervals and joint regions from upper record values.

``records`` holds R_0, ..., R_n, so the paper's n is the number of records less one. Its alpha is
the scale, its beta is the shape, and its 1 - gamma is the ``level``.

Everything follows from the two independent chi-square pivots of Theorem 2.1. U gives the interval
for the shape, (2.6). U and V together give the interval for the scale, (2.10), and the joint
region, (3.2). The paper's competitors are here too: (2.7) for the shape, and the regions (3.1).

References
----------
A. A. Jafari and H. Zakerzadeh (2015). Inference on the parameters of the Weibull distribution using
records. https://arxiv.org/abs/1501.02201
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .common import (
    Floats,
    Numbers,
    Pair,
    area_between,
    chi_square,
    equal_tails,
    in_order,
    per_time,
    proportion,
    rising_root,
)


def spread(records: ArrayLike) -> Floats:
    """The statistic under equation (2.10): C = sum(ln(R_n / R_i)).

    Parameters
    ----------
    records : array_like
        The record values, along the last axis.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{spread([26, 27, 40, 41]):.4f}")
    0.8979
    """
    records = in_order(records)
    return np.asarray(np.log(records[..., -1:] / records).sum(-1))[()]


def estimates(records: ArrayLike) -> Pair:
    """Equation (2.2): shape = (n + 1) / C and scale = R_n / (n + 1)^(1 / shape).

    Parameters
    ----------
    records : array_like

    Returns
    -------
    shape, scale : float or ndarray
        The maximum likelihood estimates.

    Examples
    --------
    >>> np.round(estimates([26, 27, 40, 41]), 3)
    array([ 4.455, 30.036])
    """
    records = in_order(records)
    count = records.shape[-1]
    shape = count / spread(records)
    return shape, records[..., -1] / count ** (1 / shape)


def pivots(records: ArrayLike, shape: Numbers, scale: Numbers) -> Pair:
    """Theorem 2.1: U = 2 shape C and V = 2 (R_n / scale)^shape.

    Parameters
    ----------
    records : array_like
    shape, scale : float or ndarray

    Returns
    -------
    u, v : float or ndarray
        At the true parameters they are independent and chi-square, on 2n and 2n + 2 degrees of
        freedom.

    Examples
    --------
    >>> np.round(pivots([26, 27, 40, 41], shape=4, scale=30), 3)
    array([7.183, 6.977])
    """
    records = in_order(records)
    return 2 * shape * spread(records), 2 * (records[..., -1] / scale) ** shape


def shape_interval(records: ArrayLike, level: Numbers = 0.95) -> Pair:
    """Equation (2.6): chi^2 / (2 C), with the two cut-offs of chi^2 on 2n degrees of freedom.

    Parameters
    ----------
    records : array_like
    level : float

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(shape_interval([26, 27, 40, 41]), 4)
    array([0.689 , 8.0462])
    """
    records = in_order(records)
    n, c = records.shape[-1] - 1, spread(records)
    lower_tail, upper_tail = equal_tails(level)
    return chi_square(lower_tail, 2 * n) / (2 * c), chi_square(upper_tail, 2 * n) / (2 * c)


def wu_tseng_statistic(records: Floats, shape: Numbers) -> Floats:
    """The pivot above equation (2.7): W = mean(R^shape) / prod(R^shape)^(1 / (n + 1)).

    Parameters
    ----------
    records : ndarray
        In rising order along the last axis.
    shape : float or ndarray

    Returns
    -------
    float or ndarray
        ln W, which rises with the shape. W itself can overflow.

    Examples
    --------
    >>> print(f"{np.exp(wu_tseng_statistic(np.array([1.0, 4.0]), shape=1)):.2f}")
    1.25
    """
    logs = per_time(shape) * np.log(records / records[..., -1:])
    return np.asarray(np.log(np.exp(logs).mean(-1)) - logs.mean(-1))[()]


def wu_tseng_draws(n: int, draws: int, rng: np.random.Generator) -> Floats:
    """Draws of ln W*, which is ln W for records of the standard exponential distribution.

    Parameters
    ----------
    n : int
        The number of records less one.
    draws : int
    rng : Generator

    Returns
    -------
    ndarray

    Examples
    --------
    >>> wu_tseng_draws(3, 1000, np.random.default_rng(0)).shape
    (1000,)
    """
    gains = rng.standard_exponential((n + 1, draws))  # by which each record beats the last
    return wu_tseng_statistic(np.cumsum(gains, axis=0).T, 1.0)


def wu_tseng_limit(records: ArrayLike, percentile: Numbers) -> Floats:
    """Equation (2.7): the shape at which ln W equals a percentile of ln W*.

    Parameters
    ----------
    records : array_like
    percentile : float or ndarray
        Of :func:`wu_tseng_draws`. Those at 2.5% and 97.5% give the limits of a 95% interval.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> draws = wu_tseng_draws(3, 100_000, np.random.default_rng(0))
    >>> wu_tseng_limit([26, 27, 40, 41], np.quantile(draws, [0.025, 0.975])).round(1)
    array([0.6, 7.7])
    """
    ordered = in_order(records)

    def excess(log_shape: Floats) -> Floats:
        return np.asarray(np.log(wu_tseng_statistic(ordered, np.exp(log_shape)) / percentile))

    return np.exp(rising_root(excess, np.log(estimates(ordered)[0])))


def generalized_draws(n: int, draws: int, rng: np.random.Generator) -> Floats:
    """Step 1 of Algorithm 2.1: draws of Q = ln(2 / V) / U.

    Equation (2.10), T = R_n (2 / V)^(2 C / U), is T = R_n exp(2 C Q). So Q holds all that is
    random in T, and its distribution depends on n alone.

    Parameters
    ----------
    n, draws, rng
        As for :func:`wu_tseng_draws`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> q = generalized_draws(3, 10_000, np.random.default_rng(0))
    >>> np.quantile(generalized_pivot([26, 27, 40, 41], q), [0.025, 0.975]).round(1)
    array([ 5.7, 40.1])
    """
    u, v = rng.chisquare(2 * n, draws), rng.chisquare(2 * n + 2, draws)
    return np.log(2 / v) / u


def generalized_pivot(records: ArrayLike, q: Numbers) -> Floats:
    """Equation (2.10): T = R_n (2 / V)^(2 C / U) = R_n exp(2 C Q).

    Parameters
    ----------
    records : array_like
    q : float or ndarray
        Draws or percentiles of Q = ln(2 / V) / U.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> float(generalized_pivot([26, 27, 40, 41], q=0))
    41.0
    """
    records = in_order(records)
    return np.asarray(records[..., -1] * np.exp(2 * spread(records) * q))[()]


def generalized_probability(n: int, q: float) -> float:
    """P(Q < q) = E[P(V > 2 exp(-q U))], by an integral over U in place of Algorithm 2.1's draws.

    Parameters
    ----------
    n : int
        The number of records less one.
    q : float

    Returns
    -------
    float

    Examples
    --------
    >>> print(f"{generalized_probability(3, 0.0):.4f}")  # the chance that V exceeds 2
    0.9810
    """
    from scipy.integrate import quad  # slow to import, and `import wbcore` loads this file

    def given_u(probability: float) -> float:
        with np.errstate(over="ignore"):
            return float(special.chdtrc(2 * n + 2, 2 * np.exp(-q * chi_square(probability, 2 * n))))

    return float(quad(given_u, 0, 1, points=[1e-4, 1e-2], limit=200)[0])


@lru_cache(maxsize=256)
def generalized_percentile(n: int, probability: float) -> float:
    """The inverse of :func:`generalized_probability`: the q with P(Q < q) = ``probability``.

    Parameters
    ----------
    n : int
    probability : float

    Returns
    -------
    float

    Examples
    --------
    >>> print(f"{generalized_percentile(3, 0.025):.4f}")
    -1.1280
    """
    below = np.vectorize(generalized_probability)
    return float(rising_root(lambda q: below(n, q) - probability, 0.0))


def scale_interval(records: ArrayLike, level: float = 0.95) -> Pair:
    """Algorithm 2.1 with endless draws: the middle ``level`` of T in equation (2.10).

    Parameters
    ----------
    records : array_like
    level : float

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(scale_interval([26, 27, 40, 41]), 4)
    array([ 5.4084, 39.9989])
    """
    n = in_order(records).shape[-1] - 1
    low, high = (generalized_percentile(n, float(tail)) for tail in equal_tails(level))
    return generalized_pivot(records, low), generalized_pivot(records, high)


def scale_p_value(records: ArrayLike, scale: float) -> Floats:
    """Equation (2.11): p = P(T < ``scale``), for the hypothesis that the true scale is no greater.

    Parameters
    ----------
    records : array_like
    scale : float

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{scale_p_value([26, 27, 40, 41], scale=5):.4f}")
    0.0227
    """
    records = in_order(records)
    q = np.log(scale / records[..., -1]) / (2 * spread(records))
    return np.asarray(np.vectorize(generalized_probability)(records.shape[-1] - 1, q))[()]


class JointRegion(NamedTuple):
    """A range of shapes, at each of which the scale lies between R_n factor^(1 / shape)."""

    shape_low: Floats
    shape_high: Floats
    last_record: Floats
    lower_factor: Floats
    upper_factor: Floats

    def scales(self, shape: Numbers) -> Pair:
        """The least and the greatest scale at ``shape``."""
        factors = self.lower_factor, self.upper_factor
        # This is R_n factor^(1 / shape), in the form that is quickest for a large batch.
        low, high = (self.last_record * np.exp(np.log(factor) / shape) for factor in factors)
        return low, high

    def contains(self, shape: Numbers, scale: Numbers) -> NDArray[np.bool_]:
        """Whether the point lies in the region."""
        low, high = self.scales(shape)
        return (self.shape_low < shape) & (shape < self.shape_high) & (low < scale) & (scale < high)

    def area(self) -> Floats:
        """The area in the plane of shape and scale."""
        return area_between(self.scales, self.shape_low, self.shape_high)


def _with_scales(records: Floats, shapes: Pair, level: float) -> JointRegion:
    """The second line of (3.1) and (3.2): factors 2 / chi^2, on 2n + 2 degrees of freedom."""
    degrees = 2 * records.shape[-1]
    upper, lower = (2 / chi_square(tail, degrees) for tail in equal_tails(np.sqrt(level)))
    return JointRegion(*shapes, records[..., -1], lower, upper)


def region_a(records: ArrayLike, j: int, level: float = 0.95) -> JointRegion:
    """Equation (3.1): Asgharzadeh and Abdi's region A_j.

    Its shapes are ln(1 + k (n - j + 1) / j) / ln(R_n / R_(j-1)), where k is each cut-off of
    F(2n - 2j + 2, 2j) at the square root of the level.

    Parameters
    ----------
    records : array_like
    j : int
        From 1 to n.
    level : float

    Returns
    -------
    JointRegion

    Examples
    --------
    >>> np.round(region_a([26, 27, 40, 41], j=1)[:2], 4)
    array([ 0.5826, 11.9955])
    """
    records = in_order(records)
    n = records.shape[-1] - 1
    if not 1 <= j <= n:
        raise ValueError(f"j is {j}, but must be from 1 to at most {n}, the records less one")
    tails = equal_tails(np.sqrt(proportion("level", level)))
    cutoffs = (special.fdtri(2 * n - 2 * j + 2, 2 * j, tail) for tail in tails)
    rise = np.log(records[..., -1] / records[..., j - 1])
    low, high = (np.log1p(k * (n - j + 1) / j) / rise for k in cutoffs)
    return _with_scales(records, (low, high), level)


def region_b(records: ArrayLike, level: float = 0.95) -> JointRegion:
    """Equation (3.2): the paper's region B. Its shapes are (2.6) at the square root of the level.

    Parameters
    ----------
    records : array_like
    level : float

    Returns
    -------
    JointRegion

    Examples
    --------
    >>> region = region_b([26, 27, 40, 41])
    >>> print(f"{region.shape_low:.4f} to {region.shape_high:.4f}, area {region.area():.1f}")
    0.5305 to 9.0277, area 172.5
    """
    records = in_order(records)
    shapes = shape_interval(records, np.sqrt(proportion("level", level)))
    return _with_scales(records, shapes, level)
