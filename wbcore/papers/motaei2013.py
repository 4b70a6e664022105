"""Motaei, Niaki and Fard (2013): Bayes intervals, and the two methods that they are set against.

Of n ``units`` on test, k have failed, at ``times``. The test stopped at the last of them (Type II
censoring) or at the time ``stop`` (Type I). The paper's alpha is the scale, its beta is the shape,
and its 1 - delta is the ``level``.

The paper's own method, P in its tables, is the posterior (17) under the prior 1 / (scale shape).
Its rivals are Y, the interval (8), which is :func:`.yang2007.scale_interval` with the modified
estimate of the shape; and C, Chen's joint region (9).

References
----------
A. Motaei, S. T. A. Niaki and N. Fard (2013). Bayes interval estimation on the parameters of the
Weibull distribution for complete and censored tests. International Journal of Engineering 26(9).
https://doi.org/10.5829/idosi.ije.2013.26.09c.06
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special
from scipy.integrate import quad
from scipy.optimize import fminbound

from .common import (
    Floats,
    Numbers,
    Pair,
    Units,
    area_between,
    chi_square,
    equal_tails,
    in_order,
    per_time,
    proportion,
    rising_root,
)
from .lawless import each_sample
from .yang2007 import scale_limit, shape_estimate

#: How closely the shortest interval's share of misses below it is found. The length is flat there.
_SHARE_TOLERANCE = 1e-4
#: Chen's pivot is far beyond any cut-off by here, and a little further on it would overflow.
_LARGEST_EXPONENT = 600.0


def posterior_below(
    likelihood: Callable[[float], float],
    prior: Callable[[float], float],
    value: float,
    least: float = 0.0,
) -> float:
    """Equation (1): the posterior probability that a single parameter is below ``value``.

    Parameters
    ----------
    likelihood, prior : callable
        Functions of the parameter.
    value : float
    least : float
        The least value that the parameter can have, given the data.

    Returns
    -------
    float

    Examples
    --------
    >>> one_life_of_1 = lambda mean: np.exp(-1 / mean) / mean
    >>> print(f"{posterior_below(one_life_of_1, lambda mean: 1 / mean, 1.0):.4f}")  # 1 / e
    0.3679
    """

    def weight(parameter: float) -> float:
        return likelihood(parameter) * prior(parameter)

    below, above = quad(weight, least, value, epsabs=0)[0], quad(weight, value, np.inf, epsabs=0)[0]
    return float(below / (below + above))


def chen_pivot(times: Floats, units: Units, shape: Numbers) -> Floats:
    """The pivot of section 3.3: xi = (S(shape) - n t_1^shape) / (n (k - 1) t_1^shape).

    Parameters
    ----------
    times : ndarray
        The failure times, in rising order along the last axis.
    units : int
    shape : float or ndarray

    Returns
    -------
    float or ndarray
        At the true shape it has the F distribution on 2k - 2 and 2 degrees of freedom.

    Examples
    --------
    >>> float(chen_pivot(np.array([1.0, 2.0]), units=3, shape=2).round(9))
    2.0
    """
    k = times.shape[-1]
    exponents = np.minimum(per_time(shape) * np.log(times / times[..., :1]), _LARGEST_EXPONENT)
    gains = np.expm1(exponents)  # (t / t_1)^shape - 1
    return np.asarray((gains.sum(-1) + (units - k) * gains[..., -1]) / (units * (k - 1)))[()]


def chen_shape(times: ArrayLike, units: Units, cutoff: Numbers) -> Floats:
    """The function phi of equation (9): the shape at which Chen's pivot equals ``cutoff``.

    Parameters
    ----------
    times : array_like
    units : int
    cutoff : float or ndarray

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{chen_shape([1, 2], units=3, cutoff=2):.6f}")
    2.000000
    """
    ordered = in_order(times, units)

    def excess(log_shape: Floats) -> Floats:
        return np.asarray(np.log(chen_pivot(ordered, units, np.exp(log_shape)) / cutoff))

    start = -np.log(np.log(ordered[..., -1] / ordered[..., 0]))
    return np.exp(rising_root(excess, start))


class ChenRegion(NamedTuple):
    """A range of shapes, at each of which the scale lies between (2 S / chi^2)^(1 / shape)."""

    shape_low: Floats
    shape_high: Floats
    times: Floats
    units: Units
    cutoffs: Pair  #: of chi-square on 2k degrees of freedom, the lower first

    def scales(self, shape: Numbers) -> Pair:
        """The least and the greatest scale at ``shape``."""
        cutoffs = np.reshape(self.cutoffs, (2,) + (1,) * np.broadcast(shape, self.shape_low).ndim)
        high, low = scale_limit(self.times, self.units, shape, cutoffs)
        return low, high

    def contains(
        self, shape: float, scale: float, estimate: Floats | None = None
    ) -> NDArray[np.bool_]:
        """Whether the point lies in the region; with an ``estimate``, in (9) as it is printed."""
        low, high = self.scales(shape if estimate is None else estimate)
        return (self.shape_low < shape) & (shape < self.shape_high) & (low < scale) & (scale < high)

    def area(self, estimate: Floats | None = None) -> Floats:
        """The area of the region; with an ``estimate`` of the shape, that of (9) as printed."""
        if estimate is None:
            return area_between(self.scales, self.shape_low, self.shape_high)
        low, high = self.scales(estimate)
        return (high - low) * (self.shape_high - self.shape_low)


def chen_region(times: ArrayLike, units: Units, level: float = 0.95) -> ChenRegion:
    """Equation (9): Chen's region, from two independent pivots at the square root of the level.

    The paper prints an estimate of the shape in the limits for the scale. That makes a rectangle,
    which does not hold its level. The exact region has the shape itself there.

    Parameters
    ----------
    times : array_like
    units : int
    level : float

    Returns
    -------
    ChenRegion

    Examples
    --------
    >>> region = chen_region([42, 77, 96, 131, 158], units=10)
    >>> print(f"{region.shape_low:.3f} to {region.shape_high:.3f}")
    0.377 to 4.659
    """
    times = in_order(times, units)
    k, tails = times.shape[-1], equal_tails(np.sqrt(proportion("level", level)))
    low, high = (chen_shape(times, units, special.fdtri(2 * k - 2, 2, tail)) for tail in tails)
    cutoffs = chi_square(tails[0], 2 * k), chi_square(tails[1], 2 * k)
    return ChenRegion(low, high, times, units, cutoffs)


def column_c_shape(times: ArrayLike, units: int, share: float) -> Floats:
    """The estimate of the shape that Table 3's column C seems to have. It is inferred, not printed.

    It solves the likelihood equation with only a ``share`` of the running units' term:

        1 / shape + mean(ln t) = (sum(t^shape ln t) + share (n - k) t_k^shape ln t_k) / S(shape).

    Parameters
    ----------
    times : array_like
    units : int
    share : float
        1 gives the maximum likelihood estimate, and 1 / k is what a missing bracket would give.
        With any share but 1 the result depends on the unit of time, so it is not for use.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{column_c_shape([0.3, 0.5, 0.6, 0.8], units=10, share=1 / 4):.3f}")
    2.004
    """
    times = in_order(times, units)
    logs, running = np.log(times), units - times.shape[-1]

    def excess(log_shape: Floats) -> Floats:
        shape = np.exp(log_shape)
        powers = np.exp(per_time(shape) * (logs - logs[..., -1:]))  # in units of t_k^shape
        weighted = (powers * logs).sum(-1) + share * running * logs[..., -1]
        return np.asarray(weighted / (powers.sum(-1) + running) - 1 / shape - logs.mean(-1))

    return np.exp(rising_root(excess, np.log(shape_estimate(times, units))))


def log_posterior(
    times: ArrayLike, units: int, shape: Numbers, scale: Numbers, stop: float | None = None
) -> Floats:
    """The numerator of equation (17): the likelihood (16) times the prior 1 / (scale shape).

        shape^(k - 1) scale^(-k shape - 1) prod(t)^(shape - 1) exp(-S(shape) / scale^shape)

    Parameters
    ----------
    times : array_like
    units : int
    shape, scale : float or ndarray
    stop : float, optional
        When the test stopped, if not at its last failure.

    Returns
    -------
    float or ndarray
        Its logarithm.

    Examples
    --------
    >>> float(log_posterior([1, 2], units=3, shape=1, scale=1))
    -5.0
    """
    times = in_order(times, units)
    k, end = times.shape[-1], times[..., -1] if stop is None else stop
    hazards = ((times / per_time(scale)) ** per_time(shape)).sum(-1)
    hazards = hazards + (units - k) * (end / scale) ** shape
    powers = (k - 1) * np.log(shape) - (k * shape + 1) * np.log(scale)
    return np.asarray(powers + (shape - 1) * np.log(times).sum(-1) - hazards)[()]


def _shortest(quantile: Callable[[float], float], level: float) -> tuple[float, float]:
    """Section 3.4's critical interval: of all that hold ``level``, the shortest."""
    outside = 1 - float(proportion("level", level))

    def ends(share_below: float) -> tuple[float, float]:
        return quantile(share_below * outside), quantile(share_below * outside + level)

    def length(share_below: float) -> float:
        low, high = ends(share_below)
        return high - low

    return ends(float(fminbound(length, 0, 1, xtol=_SHARE_TOLERANCE)))


def scale_interval(
    times: ArrayLike, units: int, level: float = 0.95, stop: float | None = None
) -> Pair:
    """Equation (18): the shortest interval that holds ``level`` of the scale's posterior.

    The integral of (17) over the scale can be done by hand. What is left is Lawless's integral over
    the shape, so the posterior's quantiles are those of :class:`.lawless.Configuration`.

    Parameters
    ----------
    times, units, stop
        As for :func:`log_posterior`.
    level : float

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(scale_interval([42, 77, 96, 131, 158], units=10))
    array([ 99., 616.])
    """
    return each_sample(lambda one: _shortest(one.scale_limit, level), times, units, stop)


def shape_interval(
    times: ArrayLike, units: int, level: float = 0.95, stop: float | None = None
) -> Pair:
    """Equation (19): the shortest interval that holds ``level`` of the shape's posterior.

    Parameters
    ----------
    times, units, level, stop
        As for :func:`scale_interval`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(shape_interval([42, 77, 96, 131, 158], units=10), 2)
    array([0.37, 3.31])
    """
    return each_sample(lambda one: _shortest(one.shape_limit, level), times, units, stop)


def rectangle(
    times: ArrayLike, units: int, level: float = 0.95, stop: float | None = None
) -> tuple[Pair, Pair]:
    """The joint region: (18) and (19), each at the square root of ``level``.

    The paper says only that its region holds ``level`` of (17). This one was inferred from the
    areas in its tables.

    Parameters
    ----------
    times, units, level, stop
        As for :func:`scale_interval`.

    Returns
    -------
    scales, shapes : (low, high)

    Examples
    --------
    >>> np.round(rectangle([42, 77, 96, 131, 158], units=10, level=0.81)[1], 2)
    array([0.48, 2.93])
    """
    each = float(np.sqrt(proportion("level", level)))
    return scale_interval(times, units, each, stop), shape_interval(times, units, each, stop)
