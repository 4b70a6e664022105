"""Methods for upper records, from Jafari and Zakerzadeh (2015).

Their exact interval (2.6) for the shape and generalized interval (2.10) for the scale are both the
conditional method. Here are the simulated form of the second, and Wu and Tseng's competitor.
"""

import numpy as np
from scipy import special

from ..core import streams
from ..core.checks import whole
from ..core.model import Limits, Model
from ..core.numerics import Floats, Indices
from ..core.quantities import Target
from ..core.search import solve
from ..core.streams import Seed
from . import conditional


def _pivots(model: Model, target: Target, draws: int, rng: Seed) -> tuple[Floats, Floats, Floats]:
    """Algorithm 2.1: T of (2.10) is ``last + spread * ln(2 / V) / U`` on the log scale."""
    x, draws = model.loglik.x, whole("draws", draws, 2)

    def simulate(rng: np.random.Generator) -> Floats:
        u, v = rng.chisquare(2 * len(x) - 2, draws), rng.chisquare(2 * len(x), draws)
        return np.log(2 / v) / u

    table = streams.tabulated(("generalized", len(x), draws), rng, simulate)
    return x[-1, target.which], 2 * (x[-1] - x).sum(0)[target.which], table


def generalized(
    model: Model, target: Target, z: Floats, *, draws: int | None = None, rng: Seed = None
) -> Limits:
    """The generalized interval for the scale: by quadrature, or from ``draws`` simulated pivots."""
    if draws is None:
        return conditional.limits(model, target, z)
    last, spread, table = _pivots(model, target, draws, rng)
    streams.enough(draws, special.ndtr(z))
    return Limits(last + spread * streams.percentile(table, special.ndtr(z)))


def generalized_score(
    model: Model, target: Target, psi: Floats, *, draws: int | None = None, rng: Seed = None
) -> Limits:
    """The generalized p-value (2.11), as a normal score."""
    if draws is None:
        return conditional.score(model, target, psi)
    last, spread, table = _pivots(model, target, draws, rng)
    return Limits(special.ndtri(streams.probability(table, (psi - last) / spread)))


def _log_ratio(z: Floats) -> Floats:
    """ln W: the log of the arithmetic over the geometric mean of exp(z), down axis 0."""
    z = z - z[-1]
    return np.asarray(np.log(np.exp(z).mean(0)) - z.mean(0))


def _ratios(records: int, draws: int, rng: Seed) -> Floats:
    def simulate(rng: np.random.Generator) -> Floats:
        spacings = rng.standard_exponential((records, whole("draws", draws, 2)))
        return _log_ratio(np.log(np.cumsum(spacings, axis=0)))

    return streams.tabulated(("wu-tseng", records, draws), rng, simulate)


def wu_tseng(
    model: Model, target: Target, z: Floats, *, draws: int = 200_000, rng: Seed = None
) -> Limits:
    """Wu and Tseng's interval (2.7) for the shape, with simulated percentiles of W."""
    x = model.loglik.x
    table = _ratios(len(x), draws, rng)
    streams.enough(draws, special.ndtr(z))
    target, goal, shape = target.flat(np.log(streams.percentile(table, special.ndtr(z))))

    def equation(u: Floats, index: Indices) -> tuple[Floats, None]:
        return np.log(_log_ratio(np.exp(u) * x[:, target.which[index]])) - goal[index], None

    return Limits(solve(equation, np.zeros_like(goal)).reshape(shape))


def wu_tseng_score(
    model: Model, target: Target, psi: Floats, *, draws: int = 200_000, rng: Seed = None
) -> Limits:
    x = model.loglik.x
    observed = _log_ratio(np.exp(psi) * x[:, target.which])
    return Limits(special.ndtri(streams.probability(_ratios(len(x), draws, rng), observed)))
