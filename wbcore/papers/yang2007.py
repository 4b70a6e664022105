"""Yang, Xie and Wong (2007): the naive and the analytically adjusted naive (AAN) intervals.

Of n ``units`` on test, r have failed, at ``times``, and the test stopped at the last of them. The
paper's alpha is the scale, its beta is the shape, and its 1 - delta is the ``level``.

The method treats an estimate of the shape as known, which gives a chi-square pivot, (2) and (3).
It then stretches the chi-square cut-offs by a factor c, (10) and (11), to allow for the error in
that estimate, (12) or (13). Equations (14) to (17) are the result for four quantities.

References
----------
Z. Yang, M. Xie and A. C. M. Wong (2007). A unified confidence interval for reliability-related
quantities of two-parameter Weibull distribution. Journal of Statistical Computation and Simulation
77(5), 365-378. Equations are numbered as in the manuscript of April 2006.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .common import (
    Floats,
    Numbers,
    Pair,
    Units,
    chi_square,
    equal_tails,
    gauss_legendre,
    in_order,
    per_time,
    proportion,
    rising_root,
)

#: For the integrals of Table 1. A standard exponential life ends by 50 for all purposes, and the
#: integrands vanish within 30 below the end on the log scale.
_LONGEST_LIFE, _LOG_RANGE, _NODES = 50.0, 30.0, 200


def total_time(times: Floats, units: Units, shape: Numbers) -> Floats:
    """Equation (2): S(shape) = sum(t^shape) + (n - r) t_r^shape.

    Parameters
    ----------
    times : ndarray
        The failure times, in rising order along the last axis.
    units : int
        The number of units on test.
    shape : float or ndarray
        One for each sample.

    Returns
    -------
    float or ndarray
        At the true shape, 2 S / scale^shape is chi-square on 2r degrees of freedom.

    Examples
    --------
    >>> float(total_time(np.array([1.0, 2.0]), units=3, shape=2).round(9))
    9.0
    """
    powers = np.exp(per_time(shape) * np.log(times))  # quicker than times ** shape
    return np.asarray(powers.sum(-1) + (units - times.shape[-1]) * powers[..., -1])[()]


def scale_limit(times: Floats, units: Units, shape: Numbers, cutoff: Numbers) -> Floats:
    """Equation (3): the scale (2 S(shape) / cutoff)^(1 / shape), at which the pivot is ``cutoff``.

    Parameters
    ----------
    times, units, shape
        As for :func:`total_time`.
    cutoff : float or ndarray
        A value of chi-square. The cut-off 2r gives the estimate of the scale, as under (13).

    Returns
    -------
    float or ndarray
        It is infinite if the cut-off is 0.

    Examples
    --------
    >>> float(scale_limit(np.array([1.0, 2.0]), units=3, shape=2, cutoff=2))
    3.0
    """
    last = times[..., -1]  # taken as the unit of time, so that no power overflows
    total = total_time(times / per_time(last), units, shape)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(last * (2 * total / cutoff) ** (1 / shape))[()]


class Constants(NamedTuple):
    """A row of Table 1: the ``fraction`` p0 of the units that fail, with its tau^2 and its k."""

    fraction: Numbers
    tau2: Numbers
    k: Numbers


@lru_cache(maxsize=4096)
def table1(fraction: float) -> Constants:
    """The constants of (7) and (9), which the paper quotes and simulates, by integration.

    With Y standard exponential and Z = min(Y, -ln(1 - p0)),

        k = E[Z ln Z]    and    1 / tau^2 = p0 + E[Z ln^2 Z] - k^2 / p0.

    Parameters
    ----------
    fraction : float
        p0, the share of the units that fail: above 0, and at most 1.

    Returns
    -------
    Constants

    Examples
    --------
    >>> [round(constant, 6) for constant in table1(0.7)]
    [0.7, 1.122447, -0.090319]
    """
    if not 0 < fraction <= 1:
        raise ValueError(f"fraction is {fraction!r}, but must be above 0 and at most 1")
    end = -np.log1p(-fraction) if fraction < 1 else _LONGEST_LIFE
    nodes, weights = gauss_legendre(_NODES)
    log_y = np.log(end) - _LOG_RANGE * nodes
    y = np.exp(log_y)

    def expected(power: int) -> float:
        """E[Z ln^power Z]: an integral over the failures' ln y, and a term for the survivors."""
        failed = _LOG_RANGE * np.sum(weights * y * log_y**power * y * np.exp(-y))
        return float(failed + (1 - fraction) * end * np.log(end) ** power)

    k = expected(1)
    return Constants(fraction, 1 / (fraction + expected(2) - k**2 / fraction), k)


def table1_statistics(lives: Floats, units: int) -> tuple[Floats, Floats, Floats]:
    """What section 2.3 simulates for Table 1, from tests of standard exponential lives.

    Parameters
    ----------
    lives, units
        As ``times`` and ``units`` for :func:`total_time`.

    Returns
    -------
    k, pivot, shape_error : ndarray
        The mean of the first is k, as under (7). The others are T of (2) and Q of (7), and their
        correlation is rho.

    Examples
    --------
    >>> np.round(table1_statistics(np.array([0.2, 0.5, 1.1]), units=4), 3)
    array([-0.115,  5.8  ,  0.975])
    """
    terms = lives * np.log(lives)
    k = (terms.sum(-1) + (units - lives.shape[-1]) * terms[..., -1]) / units
    return k, 2 * total_time(lives, units, 1), np.sqrt(units) * (shape_estimate(lives, units) - 1)


def table1_by_series(lives: Floats, failures: Sequence[int]) -> tuple[Floats, Floats, Floats]:
    """A quicker route to :func:`table1_statistics`, for samples of thousands of failures.

    The shape's estimate is then so near 1 that (12) is a short series in its error, and one pass
    over the lives serves every row of the table.

    Parameters
    ----------
    lives : ndarray
        A row of sorted standard exponential lives for each complete sample.
    failures : sequence of int
        The numbers of failures at which to stop each sample.

    Returns
    -------
    k, pivot, shape_error : ndarray
        Each of shape (failures, samples).

    Examples
    --------
    >>> lives = np.sort(np.random.default_rng(0).standard_exponential((1, 10_000)))
    >>> k = table1_statistics(lives[:, :7000], 10_000)[0]
    >>> np.allclose(table1_by_series(lives, [7000])[0], k)
    True
    """
    units, r = lives.shape[1], np.array(failures)
    order = np.argsort(r)
    starts, logs = np.append(0, r[order][:-1]), np.log(lives[:, : r.max()])

    def up_to_each_stop(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts, axis=1).cumsum(axis=1)[:, np.argsort(order)]

    terms, sums = lives[:, : r.max()].copy(), []
    for _ in range(4):  # the sum of y ln(y)^j over all units, for j = 0 to 3
        sums.append(up_to_each_stop(terms) + (units - r) * terms[:, r - 1])
        terms *= logs
    first, second, third = (moment / sums[0] for moment in sums[1:])
    variance, skew = second - first**2, third - 3 * first * second + 2 * first**3
    gap, error = up_to_each_stop(logs) / r - first, np.zeros_like(first)
    for _ in range(3):  # Newton's method for the shape less 1
        score = 1 / (1 + error) + gap - error * (variance + error * skew / 2)
        error += score / ((1 + error) ** -2 + variance + error * skew)
    return (sums[1] / units).T, 2 * sums[0].T, np.sqrt(units) * error.T


def adjustment(constants: Constants, slope: Numbers) -> Floats:
    """The factor under equation (10): c = sqrt(1 + tau^2 (k + p0 slope)^2 / p0).

    Parameters
    ----------
    constants : Constants
    slope : float or ndarray
        The paper's beta H'(beta), from (6). It says how much the quantity leans on the shape.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{adjustment(table1(1.0), slope=0):.4f}")
    1.0529
    """
    p0, tau2, k = constants
    return np.asarray(np.sqrt(1 + tau2 * (k + p0 * slope) ** 2 / p0))[()]


def adjusted_cutoff(failures: Numbers, probability: Numbers, c: Numbers) -> Floats:
    """The cut-off under equation (11): c chi^2 - 2r (c - 1), with chi^2 on 2r degrees of freedom.

    Parameters
    ----------
    failures : int or ndarray
    probability : float or ndarray
        The probability below the plain chi-square cut-off.
    c : float or ndarray
        The :func:`adjustment`. With 1 the cut-off is the plain one, as in the naive interval (5).

    Returns
    -------
    float or ndarray
        Where the formula is negative, which the paper does not consider, it is 0.

    Examples
    --------
    >>> print(f"{adjusted_cutoff(28, 0.95, c=2):.2f}")
    92.94
    """
    plain = chi_square(probability, 2 * failures)
    return np.asarray(np.maximum(c * plain - 2 * failures * (c - 1), 0.0))[()]


def shape_estimate(
    times: ArrayLike, units: int, *, modified: bool = False, stop: float | None = None
) -> Floats:
    """Equations (12) and (13): the maximum likelihood estimate of the shape, or the modified one.

    With sum* running over the survivors too, (12) is

        r / shape - r sum*(t^shape ln t) / sum*(t^shape) + sum(ln t) = 0.

    Parameters
    ----------
    times : array_like
        The failure times, along the last axis.
    units : int
        The number of units on test.
    modified : bool
        Whether to solve (13), whose first term is (r - 2) / shape. It needs three failures.
    stop : float, optional
        The age of the survivors, if the test ran on after its last failure.

    Returns
    -------
    float or ndarray
        It is NaN for a sample whose times are all equal.

    Examples
    --------
    >>> print(f"{shape_estimate([42, 77, 96, 131, 158], units=10):.4f}")
    2.1171
    """
    times = in_order(times, units)
    r = times.shape[-1]
    if modified and r < 3:
        raise ValueError(f"there are {r} failures, but the modified estimate needs three")
    # With the survivors' age as the unit of time, they add 1 to sum*(t^shape) and 0 to the other.
    logs = np.log(times / (times[..., -1:] if stop is None else stop))
    first_numerator, sum_of_logs = r - 2 if modified else r, logs.sum(-1)

    def score(shape: Floats) -> Floats:
        powers = np.exp(per_time(shape) * logs)
        mean_log = (powers * logs).sum(-1) / (powers.sum(-1) + units - r)
        return np.asarray(first_numerator / shape - r * mean_log + sum_of_logs)

    start = np.log(r / np.where(sum_of_logs < 0, -sum_of_logs, np.nan))
    return np.exp(rising_root(lambda log_shape: -score(np.exp(log_shape)), start))


def adjusted_scale_limits(
    times: ArrayLike,
    units: int,
    shape: Numbers,
    slope: Numbers,
    level: Numbers = 0.95,
    *,
    adjusted: bool | Constants = True,
) -> Pair:
    """Equation (11): the limits L* and U* for the scale, to be put into a quantity's formula.

    The paper prints them without the power 1 / shape, which (14) to (17) have.

    Parameters
    ----------
    times : array_like
        The failure times, along the last axis.
    units : int
        The number of units on test.
    shape : float or ndarray
        An estimate for each sample, from :func:`shape_estimate`.
    slope : float or ndarray
        The quantity's beta H'(beta).
    level : float or ndarray
        The confidence level. A column of levels gives a row of limits for each.
    adjusted : bool or Constants
        False gives the naive interval (5). Constants are used in place of :func:`table1` at r / n.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(adjusted_scale_limits([42, 77, 96, 131, 158], 10, shape=2, slope=0), 1)
    array([130. , 388.6])
    """
    times = in_order(times, units)
    cutoffs = _both_cutoffs(times.shape[-1], units, slope, level, adjusted)
    low, high = scale_limit(times, units, shape, np.array(np.broadcast_arrays(*cutoffs, shape)[:2]))
    return low, high


def _both_cutoffs(
    r: int, units: int, slope: Numbers, level: Numbers, adjusted: bool | Constants
) -> Pair:
    """The upper cut-off, which gives the lower limit, and then the lower cut-off."""
    constants = adjusted if isinstance(adjusted, Constants) else table1(r / units)
    c = adjustment(constants, slope) if adjusted else 1.0
    lower_tail, upper_tail = equal_tails(level)
    return adjusted_cutoff(r, upper_tail, c), adjusted_cutoff(r, lower_tail, c)


def scale_interval(
    times: ArrayLike,
    units: int,
    shape: Numbers,
    level: Numbers = 0.95,
    *,
    adjusted: bool | Constants = True,
) -> Pair:
    """Equation (14): (2 S / chi^2*)^(1 / shape), with c^2 = 1 + tau^2 k^2 / p0.

    Parameters
    ----------
    times, units, shape, level, adjusted
        As for :func:`adjusted_scale_limits`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> times = [42, 77, 96, 131, 158]
    >>> low, high = scale_interval(times, 10, shape_estimate(times, 10, modified=True))
    >>> print(f"{low:.1f} to {high:.1f}")
    124.3 to 605.8
    """
    return adjusted_scale_limits(times, units, shape, 0.0, level, adjusted=adjusted)


def mean_interval(
    times: ArrayLike,
    units: int,
    shape: Numbers,
    level: Numbers = 0.95,
    *,
    adjusted: bool | Constants = True,
) -> Pair:
    """Equation (15): Gamma(1 + 1 / shape) (2 S / chi^2*)^(1 / shape), for the mean life.

    Here c^2 = 1 + tau^2 (k - p0 digamma(1 + 1 / shape))^2 / p0.

    Parameters
    ----------
    times, units, shape, level, adjusted
        As for :func:`adjusted_scale_limits`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(mean_interval([42, 77, 96, 131, 158], 10, shape=2), 1)
    array([114.8, 352.2])
    """
    slope = -special.digamma(1 + 1 / shape)
    low, high = adjusted_scale_limits(times, units, shape, slope, level, adjusted=adjusted)
    gamma = special.gamma(1 + 1 / shape)
    return gamma * low, gamma * high


def quantile_interval(
    times: ArrayLike,
    units: int,
    shape: Numbers,
    fraction: float,
    level: Numbers = 0.95,
    *,
    adjusted: bool | Constants = True,
) -> Pair:
    """Equation (16): (-ln(1 - p) 2 S / chi^2*)^(1 / shape), for the time by which p have failed.

    Here c^2 = 1 + tau^2 (k - p0 ln(-ln(1 - p)))^2 / p0.

    Parameters
    ----------
    times, units, shape, level, adjusted
        As for :func:`adjusted_scale_limits`.
    fraction : float
        p, such as 0.1 for the B10 life.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(quantile_interval([42, 77, 96, 131, 158], 10, shape=2, fraction=0.5), 1)
    array([111.2, 284.2])
    """
    hazard = -np.log1p(-proportion("fraction", fraction))
    slope = -np.log(hazard)
    low, high = adjusted_scale_limits(times, units, shape, slope, level, adjusted=adjusted)
    return hazard ** (1 / shape) * low, hazard ** (1 / shape) * high


def reliability_interval(
    times: ArrayLike,
    units: int,
    shape: Numbers,
    time: float,
    level: Numbers = 0.95,
    *,
    adjusted: bool | Constants = True,
) -> Pair:
    """Equation (17): exp(-time^shape chi^2* / (2 S)), for the share that outlast ``time``.

    Here c^2 = 1 + tau^2 (k - p0 shape ln(time / scale))^2 / p0, with the estimated scale.

    Parameters
    ----------
    times, units, shape, level, adjusted
        As for :func:`adjusted_scale_limits`.
    time : float
        The age to be outlasted.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(reliability_interval([42, 77, 96, 131, 158], 10, shape=2, time=150), 3)
    array([0.285, 0.82 ])
    """
    times = in_order(times, units)
    r = times.shape[-1]
    # The estimate of (time / scale)^shape is r time^shape / S.
    hazard = (time / scale_limit(times, units, shape, 2 * r)) ** shape
    upper, lower = _both_cutoffs(r, units, -np.log(hazard), level, adjusted)
    return np.exp(-hazard * upper / (2 * r)), np.exp(-hazard * lower / (2 * r))


def bain_engelhardt_interval(
    scale: Numbers,
    shape: Numbers,
    failures: int,
    fraction: float,
    level: Numbers = 0.95,
    form: Literal["inferred", "quadratic"] = "inferred",
) -> Pair:
    """The other interval for the scale in Table 6: scale exp(d / shape).

    The paper credits it to Bain and Engelhardt (1986) and gives no formula. Neither form here is
    taken from that source. With z the normal cut-off, let N = r / p0, a = 1 / p0 + tau^2 k^2 /
    p0^2, b = tau^2, c = tau^2 k / p0 and D = sqrt(N a + z^2 (c^2 - a b)). Then

        inferred from the table's numbers:       d = z (a -+ D) / (N - b z)
        the normal approximation, solved for d:  d = (-c z^2 -+ z D) / (N - b z^2)

    Parameters
    ----------
    scale, shape : float or ndarray
        The estimates.
    failures : int
    fraction : float
        p0, the share of the units that fail.
    level : float or ndarray
    form : {"inferred", "quadratic"}

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> np.round(bain_engelhardt_interval(1, 2, failures=20, fraction=1, form="quadratic"), 3)
    array([0.76 , 1.245])
    """
    if form not in ("inferred", "quadratic"):
        raise ValueError(f"form is {form!r}, but must be 'inferred' or 'quadratic'")
    p0, tau2, k = table1(fraction)
    n, z = failures / p0, special.ndtri(equal_tails(level)[1])
    a, b, c = 1 / p0 + tau2 * (k / p0) ** 2, tau2, tau2 * k / p0
    centre, divisor = (z * a, n - b * z) if form == "inferred" else (-c * z**2, n - b * z**2)
    d_squared = n * a + z**2 * (c**2 - a * b)
    if np.any(divisor <= 0) or np.any(d_squared <= 0):
        raise ValueError(f"{failures} failures are too few for limits at the level {level}")
    reach = z * np.sqrt(d_squared)
    low, high = (centre - reach) / divisor, (centre + reach) / divisor
    return scale * np.exp(low / shape), scale * np.exp(high / shape)
