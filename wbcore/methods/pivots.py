"""The prediction pivots of Chiu, Lu, Wu and Lu (2006): U = (X(j) - X(last seen)) / W.

X is log time and W measures the spread of the sample, so the law of U depends on the ranks alone.
Its percentiles are simulated on demand, for any pattern of gaps.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core import streams
from ..core.checks import NotApplicableError, one_of, whole
from ..core.linear import approximate_mle, expected_order_statistics
from ..core.model import Model
from ..core.numerics import Floats, Indices, blocks

Seed: TypeAlias = int | np.random.Generator | None
PIVOTS = ("u1", "u2", "u3", "u4", "amle", "u2-printed", "u4-printed")


def spread(pivot: str, x: Floats, ranks: Indices, n: int) -> Floats:
    """W, from the log times seen (down axis 0) and their ranks.

    W1 and W3, their (9) and (11), are the arithmetic and geometric means of the distances from the
    first time seen, weighted by the density at each expected order statistic. W2 and W4, (10) and
    (12), also fill in the ranks not seen. Their tables leave out rank 1 and the first rank seen,
    and rescale the other weights to sum to 1; the "-printed" pivots follow the printed formulas.
    There the weights sum to less than 1. That only rescales W2, but as powers in W4 they leave U4
    depending on sigma: its percentiles, simulated at sigma = 1, hold for that shape alone.
    """
    return _spreads([pivot], x, ranks, n)[0]


def _weights(pivot: str, ranks: Indices, n: int) -> Floats:
    """The weight of each later time seen, and then of the middle of each gap."""
    expected = expected_order_statistics(n)
    density, seen = np.exp(expected - np.exp(expected)), ranks - 1
    own, gaps = density[seen[1:]], np.flatnonzero(np.diff(seen) > 1)
    if pivot in ("u1", "u3"):
        return np.append(own / own.sum(), np.zeros(len(gaps)))
    printed = pivot.endswith("printed")
    own[0] += density[0 if printed else 1 : seen[0]].sum()
    own[-1] += density[seen[-1] + 1 :].sum()
    own = np.append(own, [density[seen[g] + 1 : seen[g + 1]].sum() for g in gaps])
    return np.asarray(own / (density.sum() if printed else own.sum()))


def _spreads(pivots: Sequence[str], x: Floats, ranks: Indices, n: int) -> list[Floats]:
    """:func:`spread` for several pivots, which share the distances and their logs."""
    distance, gaps = x[1:] - x[0], np.flatnonzero(np.diff(ranks) > 1)
    if gaps.size:
        distance = np.concatenate([distance, (x[gaps] + x[gaps + 1]) / 2 - x[0]])
    logs, found = None, []
    for pivot in pivots:
        if one_of("pivot", pivot, PIVOTS) == "amle":
            found.append(np.asarray(approximate_mle(x, ranks, n)[1])[()])
        elif pivot[1] in "12":
            found.append(np.einsum("i,i...->...", _weights(pivot, ranks, n), distance))
        else:
            logs = np.log(distance) if logs is None else logs
            found.append(np.exp(np.einsum("i,i...->...", _weights(pivot, ranks, n), logs)))
    return found


def simulate(
    pivots: Sequence[str],
    ranks: ArrayLike,
    n: int,
    later: Sequence[int],
    draws: int,
    rng: Seed = None,
) -> Floats:
    """Draws of U, as (pivots, later ranks, draws), all from the same samples."""
    generator, seen, wanted = streams.generator(rng), np.asarray(ranks), np.asarray(later)
    out = np.empty((len(pivots), len(later), whole("draws", draws, 2)))
    at_risk = n - np.arange(wanted.max())[:, None]
    for part in blocks(draws, len(at_risk), 1 << 18):
        times = generator.standard_exponential((len(at_risk), len(range(draws)[part])))
        times /= at_risk
        for earlier, row in pairwise(times):  # several times quicker than cumsum down axis 0
            row += earlier
        x = np.log(times[seen - 1])
        ahead = np.log(times[wanted - 1]) - x[-1]
        for row, width in zip(out, _spreads(pivots, x, seen, n), strict=True):
            np.divide(ahead, width, out=row[:, part])
    return out


def percentiles(
    pivots: Sequence[str],
    ranks: ArrayLike,
    n: int,
    later: Sequence[int],
    levels: Sequence[float],
    draws: int,
    rng: Seed = None,
) -> tuple[Floats, Floats]:
    """Percentiles of U, as (pivots, later ranks, levels), and their Monte Carlo standard errors.

    An error is read from the spread of the draws within four binomial errors of the level.
    """
    p = np.asarray(levels)
    step = np.minimum(4 * np.sqrt(p * (1 - p) / draws), np.minimum(p, 1 - p))
    tables = simulate(pivots, ranks, n, later, draws, rng)
    tables.sort()
    found = np.apply_along_axis(streams.percentile, -1, tables, np.array([p - step, p, p + step]))
    slope = (found[:, :, 2] - found[:, :, 0]) / (2 * step)
    return found[:, :, 1], slope * np.sqrt(p * (1 - p) / draws)


def limits(
    pivot: str,
    model: Model,
    age: Floats,
    units: Floats,
    ahead: int,
    z: Floats,
    draws: int = 200_000,
    rng: Seed = None,
) -> Floats:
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
    return np.asarray(np.exp(x[-1] + cutoffs * np.where(width > 0, width, np.nan)))
