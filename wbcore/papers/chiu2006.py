"""Chiu, Lu, Wu and Lu (2006): pivots that predict the later failures of a test.

The paper works with log time, so ``x`` holds the logs of the failure times that were seen.
``ranks`` says which failures those are, counted from 1, among the n ``units`` on test.

Each pivot is U = (X_(j) - X_(last seen)) / W, where W measures the spread of what was seen. The
distribution of U depends on the ranks alone, so its percentiles can be simulated.

===========================  =================================================================
Pivot                        W
===========================  =================================================================
``u1``, ``u3``               Equations (9) and (11): a weighted arithmetic and geometric mean
                             of the distances from the first failure seen
``u2``, ``u4``               Equations (10) and (12), which also fill in the ranks not seen,
                             with the weights that the paper's tables fit
``u2-printed``, and so on    The same with the weights as printed
``u1-equal``, and so on      The same with equal weights, as in the paper's source, Wu et al.
``amle``                     Equation (13): the approximate maximum likelihood estimate of sigma
``amle-expected``            The same, linearised about the expected order statistics
===========================  =================================================================

References
----------
H. Chiu, H.-L. Lu, T.-H. Wu and H.-W. Lu (2006). An alternative method for prediction intervals of
an ordered observation from Weibull distribution based on censored sample. Chia-Nan University,
report CNMI95-02.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.linear import expected_order_statistics
from ..core.streams import percentile
from .common import Floats, Numbers, Pair

Ranks: TypeAlias = NDArray[np.intp]

MEANS = "u1", "u2", "u3", "u4"
PIVOTS = (
    *MEANS,
    "amle",
    "u2-printed",
    "u4-printed",
    *(f"{name}-equal" for name in MEANS),
    "amle-expected",
)
#: Samples are simulated in blocks of about this many lives, which stay in the processor's cache.
_BLOCK = 1 << 18
#: A percentile's error is read from the draws within this many binomial errors of its level.
_WINDOW = 4


def log_times(times: ArrayLike) -> Floats:
    """The scale on which the paper works: X = ln t, which has an extreme value distribution.

    Parameters
    ----------
    times : array_like
        Weibull failure times.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> log_times([0.22, 3.00]).round(3)
    array([-1.514,  1.099])
    """
    return np.asarray(np.log(times), float)


def scheme_ranks(scheme: Sequence[int]) -> Ranks:
    """The ranks that are seen under a scheme of section 1.

    Parameters
    ----------
    scheme : (n, r, k, l, m, s)
        Of n units, r failed unseen, then k were seen, l unseen and m seen, and s are still running.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> scheme_ranks((10, 1, 3, 1, 2, 3))
    array([2, 3, 4, 6, 7])
    """
    units, missed, seen, gap, seen_later, running = scheme
    if missed + seen + gap + seen_later + running != units:
        raise ValueError(f"the parts of the scheme {tuple(scheme)} do not add up to its {units}")
    first = np.arange(missed, missed + seen) + 1
    return np.append(first, np.arange(seen_later) + first[-1] + gap + 1)


def distances(x: Floats, ranks: Ranks) -> Floats:
    """The terms of (9) to (12): the distances from the first failure seen.

    Parameters
    ----------
    x : ndarray
        The log times seen, in rising order along the last axis.
    ranks : ndarray

    Returns
    -------
    ndarray
        First to each later failure seen, and then to the middle of each gap between two of them.

    Examples
    --------
    >>> distances(np.array([1.0, 2.0, 6.0]), np.array([1, 2, 5]))
    array([1., 5., 3.])
    """
    before_gap = np.flatnonzero(np.diff(ranks) > 1)
    points = x[..., 1:]
    if before_gap.size:
        points = np.concatenate([points, (x[..., before_gap] + x[..., before_gap + 1]) / 2], -1)
    return points - x[..., :1]


def weights(pivot: str, ranks: Ranks, units: int) -> Floats:
    """The weights of (9) to (12), from g(E[Y_(i)]), the density at each expected order statistic.

    W1 and W3 use the ranks seen, after the first. W2 and W4 also give the ranks before them the
    first distance, those after them the last, and those in a gap the distance to its middle.

    As printed, (10) and (12) divide by the sum over all n ranks, though the first rank seen has no
    term. The powers in W4 then sum to less than 1, so the printed U4 is no pivot. The tables fit
    another form, which leaves out rank 1 too and rescales the rest to sum to 1.

    Parameters
    ----------
    pivot : str
        One of ``PIVOTS`` that is a mean.
    ranks : ndarray
    units : int

    Returns
    -------
    ndarray
        One for each of the :func:`distances`.

    Examples
    --------
    >>> weights("u1", np.array([1, 2, 3]), units=5).round(3)
    array([0.417, 0.583])
    """
    name, _, form = pivot.partition("-")
    expected = expected_order_statistics(units)
    g = np.ones(units) if form == "equal" else np.exp(expected - np.exp(expected))
    seen = ranks - 1  # as places in g
    in_gaps = [g[a + 1 : b].sum() for a, b in pairwise(seen) if b > a + 1]
    own = g[seen[1:]]
    if name in ("u1", "u3"):
        return np.append(own / own.sum(), np.zeros(len(in_gaps)))
    own[0] += g[0 if form == "printed" else 1 : seen[0]].sum()
    own[-1] += g[seen[-1] + 1 :].sum()
    own = np.append(own, in_gaps)
    return np.asarray(own / (g.sum() if form == "printed" else own.sum()))


def approximate_sigma(x: Floats, ranks: Ranks, units: int, about: Floats | None = None) -> Floats:
    """Equation (13): the approximate maximum likelihood estimate (AMLE) of sigma.

    The paper cites Balakrishnan and Cohen and gives no formula. With z = (x - mu) / sigma, each
    term of the log-likelihood's slope in z is replaced by its tangent, so that the slope is
    a - B z. With x measured from its mean under the weights B 1, sigma is the positive root of

        (failures seen) sigma^2 + (a'x) sigma - x'B x = 0.

    Parameters
    ----------
    x, ranks
        As for :func:`distances`.
    units : int
    about : ndarray, optional
        The z at which the tangents are taken. By default, the quantiles at rank / (n + 1).

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{approximate_sigma(np.log([42, 77, 96, 131, 158]), np.arange(1, 6), 10):.4f}")
    0.4782
    """
    z = np.log(-np.log1p(-ranks / (units + 1))) if about is None else about
    a, b = _tangents(tuple(z.tolist()), tuple(ranks.tolist()), units)
    x = x - x[..., :1]  # which changes nothing, but keeps the digits
    linear, square = x @ a, np.einsum("...i,...i->...", x @ b, x)
    seen = len(ranks)
    return np.asarray((np.sqrt(linear**2 + 4 * seen * square) - linear) / (2 * seen))[()]


@lru_cache(maxsize=256)
def _tangents(points: tuple[float, ...], ranks: tuple[int, ...], units: int) -> Pair:
    """The a and B of :func:`approximate_sigma`, which are the same for every sample of a scheme."""
    z = np.array(points)
    hazard = np.exp(z)
    failed, density = -np.expm1(-hazard), hazard * np.exp(-hazard)
    lasting = np.append(np.ones(len(ranks) - 1), 1 + units - ranks[-1])  # units that reached each z
    slope, b = 1 - lasting * hazard, np.diag(lasting * hazard)
    for i, unseen in enumerate(np.diff(ranks, prepend=0) - 1):
        # Each failure unseen before the i-th adds ln(F(z_i) - F(z_(i-1))) to the log-likelihood.
        ends, signs = ([i - 1, i], np.array([-1, 1])) if i else ([0], np.ones(1))
        own = signs * density[ends] / (signs @ failed[ends])
        slope[ends] += unseen * own
        b[np.ix_(ends, ends)] += unseen * (np.outer(own, own) - np.diag(own * (1 - hazard[ends])))
    a = slope + b @ z
    # Measuring x from its weighted mean is the same as these changes to a and B.
    totals = b.sum(0)
    return a - a.sum() * totals / totals.sum(), b - np.outer(totals, totals) / totals.sum()


def spreads(pivots: Sequence[str], x: Floats, ranks: Ranks, units: int) -> list[Floats]:
    """Equations (9) to (13): W, for each of several pivots.

    W1 and W2 are sum(weight * distance), and W3 and W4 are prod(distance^weight).

    Parameters
    ----------
    pivots : sequence of str
        From ``PIVOTS``.
    x, ranks
        As for :func:`distances`.
    units : int

    Returns
    -------
    list of float or ndarray

    Examples
    --------
    >>> np.round(spreads(["u1", "u3"], np.log([42, 77, 96, 131, 158]), np.arange(1, 6), 10), 3)
    array([1.055, 1.019])
    """
    terms, logs, found = distances(x, ranks), None, []
    for pivot in pivots:
        if pivot not in PIVOTS:
            raise ValueError(f"pivot is {pivot!r}, but must be one of: {', '.join(PIVOTS)}")
        if pivot.startswith("amle"):
            about = None if pivot == "amle" else expected_order_statistics(units)[ranks - 1]
            found.append(approximate_sigma(x, ranks, units, about))
        elif pivot.startswith(("u1", "u2")):
            found.append(terms @ weights(pivot, ranks, units))
        else:
            logs = np.log(terms) if logs is None else logs  # the geometric means share them
            found.append(np.exp(logs @ weights(pivot, ranks, units)))
    return found


def prediction_limit(pivot: str, x: Floats, ranks: Ranks, units: int, u: Numbers) -> Floats:
    """The interval under equation (13): a later log time is below X_(last seen) + u W.

    Parameters
    ----------
    pivot : str
    x, ranks, units
        As for :func:`spreads`.
    u : float or ndarray
        The pivot's percentile for that failure, from :func:`percentiles`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> x = np.log([0.22, 0.50, 0.88, 1.00, 1.32, 1.33, 1.54, 1.76, 2.50, 3.00])
    >>> print(f"{prediction_limit('u1', x, np.arange(1, 11), 13, u=0.243662):.2f}")
    1.58
    """
    return np.asarray(x[..., -1] + u * spreads([pivot], x, ranks, units)[0])[()]


def simulate(
    pivots: Sequence[str],
    ranks: Ranks,
    units: int,
    later: ArrayLike,
    draws: int,
    rng: np.random.Generator,
) -> Floats:
    """Steps (a) to (c) of section 3: draws of each U, all from the same samples.

    Parameters
    ----------
    pivots, ranks, units
        As for :func:`spreads`.
    later : array_like
        The ranks j to be predicted.
    draws : int
    rng : Generator

    Returns
    -------
    ndarray
        Of shape (pivots, later ranks, draws).

    Examples
    --------
    >>> simulate(["u1"], np.arange(1, 11), 13, [11, 12], 100, np.random.default_rng(0)).shape
    (1, 2, 100)
    """
    later = np.asarray(later)
    if not ranks[-1] < later.min() <= later.max() <= units:
        raise ValueError(f"later is {later}, but must be from {ranks[-1] + 1} to {units}")
    u = np.empty((len(pivots), len(later), draws))
    running = units - np.arange(later.max())[:, None]
    block = max(_BLOCK // len(running), 1)
    for start in range(0, draws, block):
        # Between exponential failures, the wait is exponential over the number still running.
        times = rng.standard_exponential((len(running), min(block, draws - start))) / running
        for earlier, row in pairwise(times):  # several times quicker than cumsum down this axis
            row += earlier
        x = np.log(times[ranks - 1]).T
        waits = np.log(times[later - 1]) - x[:, -1]
        for own, w in zip(u, spreads(pivots, x, ranks, units), strict=True):
            own[:, start : start + block] = waits / w
    return u


def percentiles(draws: Floats, levels: ArrayLike) -> Pair:
    """Steps (d) and (e) of section 3: sort the draws, and read off their percentiles.

    Parameters
    ----------
    draws : ndarray
        From :func:`simulate`. They are reordered in place.
    levels : array_like

    Returns
    -------
    values, errors : ndarray
        The last axis is now that of the levels. The errors are Monte Carlo standard errors: the
        binomial error of the level, times the slope of the sorted draws there.

    Examples
    --------
    >>> u = simulate(["u1"], np.arange(1, 11), 13, [11], 100_000, np.random.default_rng(0))
    >>> percentiles(u, [0.9, 0.95])[0].round(2)
    array([[[0.24, 0.33]]])
    """
    p = np.asarray(levels, float)
    binomial_error = np.sqrt(p * (1 - p) / draws.shape[-1])
    step = np.minimum(_WINDOW * binomial_error, np.minimum(p, 1 - p))
    # Only the draws from the least level up are read, so only they are sorted.
    first = max(int((p - step).min() * draws.shape[-1]) - 2, 0)
    draws.partition(first)
    draws[..., first:].sort()
    found = np.apply_along_axis(percentile, -1, draws, np.array([p - step, p, p + step]))
    below, values, above = np.moveaxis(found, -2, 0)
    return values, (above - below) / (2 * step) * binomial_error


def simplified_estimates(x: Floats, units: int) -> Pair:
    """Step (a) of section 3: Mann and Fertig's simplified linear estimates, for Table 1.

    sigma = sum(x_r - x_i) / sum(E[Y_(r)] - E[Y_(i)]), and mu = x_r - E[Y_(r)] sigma.

    Parameters
    ----------
    x : ndarray
        The logs of the first r failure times, in rising order along the last axis.
    units : int

    Returns
    -------
    mu, sigma : float or ndarray
        Both are unbiased.

    Examples
    --------
    >>> np.round(simplified_estimates(np.log([42, 77, 96, 131, 158]), units=10), 3)
    array([5.381, 0.585])
    """
    expected = expected_order_statistics(units)[: x.shape[-1]]
    sigma = (x[..., -1:] - x).sum(-1) / (expected[-1] - expected).sum()
    return x[..., -1] - expected[-1] * sigma, sigma
