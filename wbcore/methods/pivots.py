"""The register's prediction pivots, whose formulas are in :mod:`wbcore.papers.chiu2006`.

Their percentiles are simulated on demand, for any pattern of gaps.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core import streams
from ..core.checks import NotApplicableError, whole
from ..core.model import Model
from ..core.numerics import Floats, Indices
from ..core.streams import Seed
from ..papers import chiu2006

#: Those that are offered as methods. The "-printed" ones follow the paper's text, not its tables.
PIVOTS = ("u1", "u2", "u3", "u4", "amle", "u2-printed", "u4-printed")


def spread(pivot: str, x: Floats, ranks: Indices, n: int) -> Floats:
    """W of :func:`wbcore.papers.chiu2006.spreads`, from log times that run down axis 0."""
    return chiu2006.spreads([pivot], np.moveaxis(x, 0, -1), ranks, n)[0]


def simulate(
    pivots: Sequence[str],
    ranks: ArrayLike,
    n: int,
    later: Sequence[int],
    draws: int,
    rng: Seed = None,
) -> Floats:
    """Draws of U, as (pivots, later ranks, draws), all from the same samples."""
    draws, generator = whole("draws", draws, 2), streams.generator(rng)
    return chiu2006.simulate(pivots, np.asarray(ranks), n, later, draws, generator)


def percentiles(
    pivots: Sequence[str],
    ranks: ArrayLike,
    n: int,
    later: Sequence[int],
    levels: Sequence[float],
    draws: int,
    rng: Seed = None,
) -> tuple[Floats, Floats]:
    """Percentiles of U, as (pivots, later ranks, levels), and their Monte Carlo standard errors."""
    return chiu2006.percentiles(simulate(pivots, ranks, n, later, draws, rng), levels)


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
