"""The parametric bootstrap of the signed likelihood root, which Jeng and Meeker (2000) recommend.

The test is run again many times on the fitted distribution. The percentiles of the signed root in
those runs replace the normal ones in the likelihood ratio interval.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from ..core import designs, streams
from ..core.checks import NotApplicableError, whole
from ..core.distribution import Distribution
from ..core.estimate import maximum_likelihood
from ..core.model import Limits, Model
from ..core.numerics import Floats, Indices, blocks
from ..core.quantities import Target
from ..core.streams import Seed
from . import likelihood

MOST_ROWS = 20_000  # beyond this the bootstrap is slow, and adds nothing to r*


def refits(model: Model, which: int, draws: int, rng: np.random.Generator) -> Iterator[Model]:
    """Samples collected like sample ``which`` from its fit, and fitted. Some have no estimate."""
    design = designs.like(model.sample[which] if model.sample.batch else model.sample)
    if design.rows > MOST_ROWS:
        raise NotApplicableError(
            f"the bootstrap would redraw {design.rows:,} rows each time, and is limited to "
            f"{MOST_ROWS:,}. With this much data use method='auto' or 'rstar'"
        )
    truth = Distribution.at(model.family, model.mu[which], model.sigma[which])
    for part in blocks(draws, design.rows, 1 << 18):
        sample = design.draw(truth, len(range(draws)[part]), rng).sample
        mu, sigma = maximum_likelihood(sample, model.family)
        if (usable := np.isfinite(mu)).any():
            yield Model(sample[usable], model.family, mu[usable], sigma[usable])


def _roots(model: Model, target: Target, draws: int, rng: Seed) -> Iterator[tuple[Indices, Floats]]:
    """For each question in a flat target: its elements, and the sorted roots at its true value."""
    generator, draws = streams.generator(rng), whole("draws", draws, 20)
    for which in np.unique(target.which):
        rows = np.flatnonzero(target.which == which)
        ats, first, place = np.unique(target.at[rows], return_index=True, return_inverse=True)
        fitted = target[rows[first]]
        truth, roots = fitted.value(fitted.estimate())[:, None], [np.empty((len(ats), 0))]
        for again in refits(model, which, draws, generator):
            arrays = ats[:, None], again.mu, again.sigma, np.arange(again.size)
            asked = type(target)(target.name, target.family, *arrays)
            asked, psi, shape = asked.flat(asked.working(truth))
            roots.append(likelihood.score(again, asked, psi).psi.reshape(shape))
        for k, values in enumerate(np.hstack(roots)):
            table = np.sort(values[np.isfinite(values)])
            yield rows[place == k], table if len(table) >= draws / 2 else np.full(2, np.nan)


def limits(
    model: Model, target: Target, z: Floats, *, draws: int = 2000, rng: Seed = None
) -> Limits:
    """Runs with no estimate are left out. If they are most of the runs, there is no answer."""
    streams.enough(whole("draws", draws, 20), special.ndtr(z))
    target, z, shape = target.flat(z)
    cutoff = np.empty(len(z))
    for rows, table in _roots(model, target, draws, rng):
        cutoff[rows] = streams.percentile(table, special.ndtr(z[rows]))
    return Limits(likelihood.limits(model, target, cutoff).psi.reshape(shape))


def score(
    model: Model, target: Target, psi: Floats, *, draws: int = 2000, rng: Seed = None
) -> Limits:
    root = likelihood.score(model, target, psi).psi
    for rows, table in _roots(model, target, draws, rng):
        found = special.ndtri(streams.probability(table, root[rows]))
        root[rows] = np.nan if np.isnan(table[0]) else found
    return Limits(root)
