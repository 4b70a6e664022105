"""What r* can use when all the running units of a regression stop together."""

from copy import copy
from typing import NamedTuple

import numpy as np

from ..core.loglik import Likelihood
from ..core.model import Conditions, Model
from ..core.numerics import Flags, Floats, Indices, down

NODES = 12
MOST_UNITS = 1000  # beyond this, the units' own outcomes are taken to serve


class Stop(NamedTuple):
    """How each sample's test ended."""

    time: Floats
    common: Flags  # whether every running unit stopped then
    row: Indices  # the failure that ended it, where ``share`` is above 0
    share: Floats  # of the fitted exposure, in the units that this failure stopped


def _stop(model: Model) -> Stop:
    data, sample = model.loglik, model.sample
    times = np.broadcast_to(down(sample.times) * (data.counts > 0), data.x.shape)
    at_end, failed = times == times.max(0), down(sample.failed)
    timed = sample.upper is None
    common = timed & (at_end | failed | (times == 0)).all(0) & (at_end & ~failed).any(0)
    by_failure = timed & (sample.design != "Type I") & (at_end & failed).any(0)
    exposure = -data.counts * model.family.logsf(data.x)
    share = (exposure * (at_end & ~failed)).sum(0) / exposure.sum(0)
    return Stop(times.max(0), common, (at_end & failed).argmax(0), share * by_failure)


def outcomes(model: Model, conditions: Conditions) -> Likelihood:
    """The units over which covariances are summed: as seen, or with all that each might have done.

    At a few repeated sets of conditions, what was seen serves well. Spread over many, ten failures
    are too few. If the stopping time is known, expected covariances can be had, as in Skovgaard
    (1996): each unit fails at the nodes of a quadrature or runs to the end, and the fitted chances
    are its counts.
    """
    data, family, stop = model.loglik, model.family, model.kept("stop", lambda: _stop(model))
    expected = stop.common & (model.sample.tested <= MOST_UNITS)
    if model.sample.entry is not None or not expected.any():
        return data
    sets = len(np.unique(conditions.terms[down(model.sample.counts).any(1)], axis=0))
    parameters = conditions.matrix.shape[1] + 1
    if sets <= 2 * parameters:
        return data
    end = (np.log(stop.time) - conditions.mu) / model.sigma
    chance = np.clip(np.exp(family.logcdf(end)), 1e-100, 1 - 1e-9)
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    u = (nodes + 1) / 2  # a smooth step in u crowds the nodes at both ends, where the logs are
    shares, weights = u**3 * (10 - 15 * u + 6 * u**2), 15 * (u * (1 - u)) ** 2 * weights
    x = [family.quantile(chance * share) for share in shares]
    counts = [data.counts * expected * chance * weight for weight in weights]
    last_failed = data.failed * ~expected + np.zeros(chance.shape)
    units = copy(data)
    units.x = np.vstack([*x, np.where(expected, family.quantile(chance), data.x)])
    units.counts = np.vstack([*counts, data.counts * np.where(expected, 1 - chance, 1.0)])
    units.failed = np.vstack([*np.ones((NODES, *chance.shape)), last_failed])
    units.conditions = np.tile(conditions.matrix, (NODES + 1, 1))
    return units


def last_failure(model: Model, conditions: Conditions, theta: Floats, which: Indices) -> Floats:
    """The factor on phi where one failure ended the test, and elsewhere 1.

    The covariances take the stopping time as fixed. But waiting for the r-th failure is like
    counting r - 1/2 by a fixed time, so half of that failure's log hazard is given back. Its time
    tells nothing of the shape if nearly all the exposure ends there; to that extent, the other
    half of its ln(beta) is given back too.
    """
    stop, factor = model.kept("stop", lambda: _stop(model)), np.ones(len(which))
    own = np.flatnonzero(stop.share[which] > 0)
    samples, eta, beta = which[own], theta[:-1, own], theta[-1, own]
    row, log_hazard = stop.row[samples], model.family.log_hazard
    x = model.loglik.x[row, samples]
    log_ratio = log_hazard(beta * x - (conditions.matrix[row].T * eta).sum(0))[0] - log_hazard(x)[0]
    factor[own] = np.exp((log_ratio + (1 + stop.share[samples]) * np.log(beta)) / 2)
    return factor
