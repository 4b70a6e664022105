"""A bound on the life of a group with no failure, against a group that shares its shape.

If the group's lives were e^psi times the other's, it would have come through with no failure with
some chance. That chance, averaged over the posterior of the other group's parameters, is the
p-value of psi. For Weibull lives and a known shape it is the exact binomial test of the share of
the exposure. The data never speak against a longer life, so the other limit is infinite.
"""

import numpy as np
from scipy import special

from ..core.loglik import Likelihood
from ..core.model import Limits, Model
from ..core.numerics import Floats, Indices, blocks, columns
from ..core.quantities import LOG_RANGE, Target
from ..core.sample import Sample
from ..core.search import solve
from .posterior import Posterior, ShapeGrid
from .predictive import Nodes, integrate, prior_power
from .slices import RatioSlices


class _OfTheFirstGroup(Posterior):
    """All the model's groups speak of the shape, but eta is that of the first alone."""

    def grid(self, level: int, which: Indices) -> ShapeGrid:
        grid = super().grid(level, which)
        if isinstance(grid.slices, RatioSlices):
            return grid._replace(slices=grid.slices.groups[0])
        return grid


class Unfailed:
    """The ``survivors`` of a group with no failure, beside the first of a model's groups.

    psi is the log of their life over that group's; or, with ``sign=-1``, its negative.
    """

    def __init__(self, model: Model, survivors: Sample, sign: int) -> None:
        self.other, self.sign = model.groups[0] if model.groups else model, sign
        self.data = Likelihood(survivors, model.family, self.other.mu, model.sigma)
        power = prior_power(model)
        self.posterior = _OfTheFirstGroup(model, power)
        if (improper := np.isnan(self.posterior.low)).any():  # as with one failure
            self.posterior = _OfTheFirstGroup(model, np.where(improper, 1.0, power))

    def _chances(self, nodes: Nodes, some: Indices, which: Indices, psi: Floats) -> Floats:
        """At each node, its weight times the chance of no failure."""
        data, other = self.data, self.other
        beta, shift = nodes.beta[:, some], psi / other.sigma[which]
        eta, hazard = nodes.eta[..., some] + beta * shift, np.zeros(nodes.eta[..., some].shape)
        for rows in blocks(len(data.x), eta.size):
            x, counts = (columns(a[rows], which)[:, None, None] for a in (data.x, data.counts))
            gathered = -other.family.logsf(beta * x - eta)
            if data.entered is not None:
                entry, late = columns(data.entry[rows], which), columns(data.entered[rows], which)
                gathered += late[:, None, None] * other.family.logsf(
                    beta * entry[:, None, None] - eta
                )
            hazard += (counts * gathered).sum(0)
        if self.other.closed_form:  # the mean of exp(-h G), for G of Gamma(r), is (1 + h) ** -r
            hazard = columns(other.failures, which) * np.log1p(hazard)
        return np.asarray(nodes.weights[..., some] * np.exp(-hazard))

    def limits(self, model: Model, target: Target, z: Floats) -> Limits:
        """The psi at which the chance of no failure is Phi(z), for z below 0."""
        target, z, layout = target.flat(self.sign * z)
        psi, bounded = np.where(z < 0, np.nan, np.inf), np.flatnonzero(z < 0)

        def work(nodes: Nodes, rows: Indices) -> Floats:
            own, terms = bounded[rows], np.zeros(nodes.eta.shape)

            def equation(psi: Floats, some: Indices) -> tuple[Floats, None]:
                terms[..., some] = chances = self._chances(
                    nodes, some, target.which[own[some]], psi
                )
                return special.ndtri(np.minimum(chances.sum((0, 1)), 1.0)) - z[own[some]], None

            unit = model.sigma[target.which[own]]
            psi[own] = solve(equation, np.zeros(len(own)), unit, -LOG_RANGE, LOG_RANGE)
            return terms

        if bounded.size:
            integrate(self.posterior, target.which[bounded], work, self.other.closed_form)
        estimate = np.full(layout[1:], self.sign * np.inf)
        return Limits(self.sign * psi.reshape(layout), estimate)

    def score(self, model: Model, target: Target, psi: Floats) -> Limits:
        """The normal score of the chance of no failure, up to 0."""
        chance = np.full(len(psi), np.nan)

        def work(nodes: Nodes, rows: Indices) -> Floats:
            everyone = np.arange(len(rows))
            terms = self._chances(nodes, everyone, target.which[rows], self.sign * psi[rows])
            chance[rows] = terms.sum((0, 1))
            return terms

        integrate(self.posterior, target.which, work, self.other.closed_form)
        return Limits(self.sign * special.ndtri(np.minimum(chance, 0.5)))
