"""The register's methods for upper records. Their formulas are in :mod:`..papers.jafari2015`.

That paper's exact interval (2.6) for the shape and generalized interval (2.10) for the scale are
both the conditional method. Here are the simulated form of the second, and Wu and Tseng's interval.
"""

from functools import partial

import numpy as np
from scipy import special

from ..core import streams
from ..core.checks import whole
from ..core.model import Limits, Model
from ..core.numerics import Floats
from ..core.quantities import Target
from ..core.streams import Seed
from ..papers import jafari2015
from . import conditional

_SIMULATIONS = {"generalized": jafari2015.generalized_draws, "wu-tseng": jafari2015.wu_tseng_draws}


def rows(model: Model) -> Floats:
    """A row of records for each sample, as the paper's functions take them."""
    return np.sort(model.sample.times).reshape(model.size, -1)


def _line_of_log_pivot(model: Model, target: Target) -> tuple[Floats, Floats]:
    """The intercept ln R_n and the slope 2 C of ln T in Q, on the model's standardised scale."""
    slope = 2 * jafari2015.spread(rows(model)) / model.sigma
    return model.loglik.x[-1, target.which], slope[target.which]


def _sorted_draws(method: str, model: Model, draws: int, rng: Seed) -> Floats:
    n, draws = len(model.loglik.x) - 1, whole("draws", draws, 2)
    return streams.tabulated((method, n, draws), rng, partial(_SIMULATIONS[method], n, draws))


def generalized(
    model: Model, target: Target, z: Floats, *, draws: int | None = None, rng: Seed = None
) -> Limits:
    """The generalized interval for the scale: by quadrature, or from ``draws`` simulated pivots."""
    if draws is None:
        return conditional.limits(model, target, z)
    intercept, slope = _line_of_log_pivot(model, target)
    table = _sorted_draws("generalized", model, draws, rng)
    streams.enough(draws, special.ndtr(z))
    return Limits(intercept + slope * streams.percentile(table, special.ndtr(z)))


def generalized_score(
    model: Model, target: Target, psi: Floats, *, draws: int | None = None, rng: Seed = None
) -> Limits:
    """The generalized p-value (2.11), as a normal score."""
    if draws is None:
        return conditional.score(model, target, psi)
    intercept, slope = _line_of_log_pivot(model, target)
    table = _sorted_draws("generalized", model, draws, rng)
    return Limits(special.ndtri(streams.probability(table, (psi - intercept) / slope)))


def wu_tseng(
    model: Model, target: Target, z: Floats, *, draws: int = 200_000, rng: Seed = None
) -> Limits:
    """Wu and Tseng's interval (2.7) for the shape, with simulated percentiles of W."""
    records, sigma = rows(model)[target.which], model.sigma[target.which]
    table = _sorted_draws("wu-tseng", model, draws, rng)
    streams.enough(draws, special.ndtr(z))
    percentile = streams.percentile(table, special.ndtr(z))
    return Limits(np.log(jafari2015.wu_tseng_limit(records, percentile) * sigma))


def wu_tseng_score(
    model: Model, target: Target, psi: Floats, *, draws: int = 200_000, rng: Seed = None
) -> Limits:
    """The share of the simulated W that are below the observed one, as a normal score."""
    records, sigma = rows(model)[target.which], model.sigma[target.which]
    observed = jafari2015.wu_tseng_statistic(records, np.exp(psi) / sigma)
    table = _sorted_draws("wu-tseng", model, draws, rng)
    return Limits(special.ndtri(streams.probability(table, observed)))
