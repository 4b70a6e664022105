"""The prediction pivots of Chiu, Lu, Wu and Lu (2006): U = (X(j) - X(last seen)) / W.

X is log time and W measures the spread of the sample, so the law of U depends on the ranks alone.
Its percentiles are simulated on demand, for any pattern of gaps.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from ..core import streams
from ..core.checks import NotApplicableError, one_of, whole
from ..core.linear import approximate_mle, expected_order_statistics
from ..core.model import Model
from ..core.numerics import Array, blocks

PIVOTS = ("u1", "u2", "u3", "u4", "amle", "u2-printed", "u4-printed")


def spread(pivot: str, x: Array, ranks: Array, n: int) -> Array:
    """W, from the log times seen (down axis 0) and their ranks.

    W1 and W3, their (9) and (11), are the arithmetic and geometric means of the distances from the
    first time seen, weighted by the density at each expected order statistic. W2 and W4, (10) and
    (12), also fill in the ranks not seen. Their tables leave out rank 1 and the first rank seen,
    and rescale the other weights to sum to 1; the "-printed" pivots follow the printed formulas.
    There the weights sum to less than 1. That only rescales W2, but as powers in W4 they leave U4
    depending on sigma: its percentiles, simulated at sigma = 1, hold for that shape alone.
    """
    if one_of("pivot", pivot, PIVOTS) == "amle":
        return approximate_mle(x, ranks, n)[1]
    expected = expected_order_statistics(n)
    weights, seen = np.exp(expected - np.exp(expected)), ranks - 1
    distance, own = x[1:] - x[0], weights[seen[1:]]
    if pivot in ("u1", "u3"):
        own = own / own.sum()
    else:
        printed = pivot.endswith("printed")
        own[0] += weights[0 if printed else 1 : seen[0]].sum()
        own[-1] += weights[seen[-1] + 1 :].sum()
        gaps = np.flatnonzero(np.diff(seen) > 1)
        if gaps.size:
            distance = np.concatenate([distance, (x[gaps] + x[gaps + 1]) / 2 - x[0]])
            own = np.append(own, [weights[seen[g] + 1 : seen[g + 1]].sum() for g in gaps])
        own = own / (weights.sum() if printed else own.sum())
    if pivot[1] in "12":
        return np.einsum("i,i...->...", own, distance)
    return np.exp(np.einsum("i,i...->...", own, np.log(distance)))


def simulate(
    pivots: Sequence[str], ranks: Any, n: int, later: Sequence[int], draws: int, rng: Any = None
) -> Array:
    """Draws of U, as (pivots, later ranks, draws), all from the same samples."""
    rng, ranks, later_ = streams.generator(rng), np.asarray(ranks), np.asarray(later)
    out = np.empty((len(pivots), len(later), whole("draws", draws, 2)))
    at_risk = n - np.arange(later_.max())[:, None]
    for part in blocks(draws, len(at_risk), 1 << 18):
        spacings = rng.standard_exponential((len(at_risk), len(range(draws)[part]))) / at_risk
        times = np.cumsum(spacings, axis=0)
        x = np.log(times[ranks - 1])
        ahead = np.log(times[later_ - 1]) - x[-1]
        for row, pivot in zip(out, pivots, strict=True):
            row[:, part] = ahead / spread(pivot, x, ranks, n)
    return out


def percentiles(
    pivots: Sequence[str],
    ranks: Any,
    n: int,
    later: Sequence[int],
    levels: Sequence[float],
    draws: int,
    rng: Any = None,
) -> tuple[Array, Array]:
    """Percentiles of U, as (pivots, later ranks, levels), and their Monte Carlo standard errors.

    An error is read from the spread of the draws within four binomial errors of the level.
    """
    p = np.asarray(levels)
    step = np.minimum(4 * np.sqrt(p * (1 - p) / draws), np.minimum(p, 1 - p))
    tables = np.sort(simulate(pivots, ranks, n, later, draws, rng))
    found = np.apply_along_axis(streams.percentile, -1, tables, np.array([p - step, p, p + step]))
    slope = (found[:, :, 2] - found[:, :, 0]) / (2 * step)
    return found[:, :, 1], slope * np.sqrt(p * (1 - p) / draws)


def limits(
    pivot: str,
    model: Model,
    age: Array,
    units: Array,
    ahead: int,
    z: Array,
    draws: int = 200_000,
    rng: Any = None,
) -> Array:
    """Quantiles Phi(z), as (z, samples), of the failure ``ahead`` after the last one seen."""
    if not np.all(age):
        raise NotApplicableError(f"method {pivot!r} predicts only the later failures of this test")
    (times, ranks), n = model.sample.ordered(), int(np.max(model.sample.tested))
    rank, probability = int(ranks[-1]) + ahead, special.ndtr(z)
    streams.enough(whole("draws", draws, 2), probability)
    key = pivot, tuple(ranks), n, rank, draws
    table = streams.tabulated(
        key, rng, lambda g: simulate([pivot], ranks, n, [rank], draws, g)[0, 0]
    )
    x = np.log(times).reshape(len(ranks), -1)
    width = spread(pivot, x, ranks, n)
    cutoffs = streams.percentile(table, probability)[:, None]
    return np.exp(x[-1] + cutoffs * np.where(width > 0, width, np.nan))
