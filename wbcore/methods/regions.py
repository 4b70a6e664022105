"""Joint confidence regions for the shape and the scale.

Each region is an ``Outline`` in the model's standardised terms: a range of u, the log of the shape
over its estimate, and a function from u to the range of eta, the shape times the log of the scale.
Those functions are partials or methods, and never closures, so that a region can be pickled.

The papers' regions are boxes for two pivots, and their formulas are in :mod:`wbcore.papers`. The
others are level sets of the likelihood or of the posterior, which :class:`Contours` traces.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core.checks import whole
from ..core.model import Model
from ..core.numerics import Floats, Indices, Numbers, gauss
from ..core.search import solve
from ..papers import jafari2015
from . import records, slices
from .chen import as_arrays
from .conditional import proper
from .posterior import Posterior

Outline = tuple[Floats, Callable[[Floats], Floats]]
_SIDES = np.array([[-1.0], [1.0]])


def _etas_of_box(model: Model, ratios: Floats, u: Floats) -> Floats:
    """The etas at which S(shape) / scale^shape equals each of two ``ratios``, the greater first."""
    log_total = slices.GammaSlices(model, u, np.arange(model.size)).log_sum
    return np.asarray(log_total - np.log(ratios)[:, None, None])


def _etas_at_the_estimate(etas: Callable[[Floats], Floats], u: Floats) -> Floats:
    """At every shape, the scales that ``etas`` allows at the estimated one."""
    return np.asarray(np.exp(u) * etas(np.zeros_like(u)))


def chen(model: Model, level: float) -> Outline:
    """Chen's region: (9) of Motaei, Niaki and Fard, with the shape in place of its estimate."""
    from ..papers import motaei2013  # it loads scipy.optimize, which `import wbcore` must not

    region = motaei2013.chen_region(*as_arrays(model), level)
    shapes = np.log(np.array([region.shape_low, region.shape_high]) * model.sigma)
    return shapes, partial(_etas_of_box, model, np.array(region.cutoffs[::-1]) / 2)


def chen_printed(model: Model, level: float) -> Outline:
    """(9) as it is printed: a rectangle, which does not hold its level."""
    shapes, etas = chen(model, level)
    return shapes, partial(_etas_at_the_estimate, etas)


def _of_records(model: Model, region: jafari2015.JointRegion) -> Outline:
    ratios = 1 / np.array([region.lower_factor, region.upper_factor])
    shapes = np.log(np.array([region.shape_low, region.shape_high]) * model.sigma)
    return shapes, partial(_etas_of_box, model, ratios)


def jafari(model: Model, level: float) -> Outline:
    """Region B, (3.2) of Jafari and Zakerzadeh."""
    return _of_records(model, jafari2015.region_b(records.rows(model), level))


def asgharzadeh(model: Model, level: float, j: int | None = None) -> Outline:
    """Asgharzadeh and Abdi's region A_j, (3.1) of Jafari and Zakerzadeh.

    j runs from 1 to the number of records less one. By default it is a fifth of the records.
    """
    values = records.rows(model)
    j = max(values.shape[-1] // 5, 1) if j is None else whole("j", j)
    return _of_records(model, jafari2015.region_a(values, j, level))


class Contours:
    """Level sets of the likelihood, or of the posterior density ``per_unit`` of area."""

    def __init__(self, model: Model, per_unit: bool = False) -> None:
        self.model, self.per_unit, self.kind = model, per_unit, slices.kind(model)
        self.spread, self.everyone = np.sqrt(model.covariance[-1, -1]), np.arange(model.size)
        self.mode = np.zeros(model.size)
        if per_unit:

            def descent(u: Floats, which: Indices) -> tuple[Floats, None]:
                behind, ahead = self.ridge(u + 1e-3 * _SIDES * self.spread[which], which)
                return (behind - ahead) / 2e-3, None

            self.mode = solve(descent, self.mode, self.spread, -3.0, 3.0, 1e-4)
        self.top = self.ridge(self.mode[None], self.everyone)[0]

    def _tilt(self, u: Floats, which: Indices) -> Numbers:
        """The prior 1 / (scale * shape) is exp(tilt * eta - u)."""
        return -self.model.sigma[which] * np.exp(-u) if self.per_unit else 0.0

    def ridge(self, u: Floats, which: Indices) -> Floats:
        """The greatest height at each shape."""
        height = self.kind(self.model, u, which).mode(self._tilt(u, which)).height
        return height - u if self.per_unit else height

    def shapes(self, radius: Floats, which: Indices) -> Floats:
        """The ends in u of the set within radius^2 / 2 of the top."""

        def equation(distance: Floats, index: Indices) -> tuple[Floats, None]:
            own, side = index % len(which), 2 * (index // len(which)) - 1
            some = which[own]
            u = self.mode[some] + side * distance * self.spread[some]
            drop = self.top[some] - self.ridge(u[None], some)[0]
            return np.sqrt(2 * np.maximum(drop, 0.0)) - radius[own], None

        # Far towards a shape of 0 the density per unit rises again, around a scale of 0.
        reach = np.tile((4.0 if self.per_unit else 20.0) / self.spread[which], 2)
        start = np.tile(np.where(np.isnan(self.top[which]), np.nan, radius), 2)
        distance = solve(equation, start, 0.3, 0.0, reach).reshape(2, -1)
        distance = np.minimum(distance, reach.reshape(2, -1)) if self.per_unit else distance
        return np.asarray(self.mode[which] + _SIDES * distance * self.spread[which])

    def etas(self, cut: slices.Slices, radius: Floats) -> Floats:
        """The ends in eta of the set within radius^2 / 2 of the top, at each shape of ``cut``."""
        level = self.top[cut.which] - radius**2 / 2 + (cut.u if self.per_unit else 0.0)
        return cut.crossings(level, self._tilt(cut.u, cut.which))

    def outline(self, radius: Floats) -> Outline:
        """The set within radius^2 / 2 of the top."""
        return self.shapes(radius, self.everyone), partial(self._etas_at, radius)

    def _etas_at(self, radius: Floats, u: Floats) -> Floats:
        return self.etas(self.kind(self.model, u, self.everyone), radius)

    def radius(self, level: float, side: int = 0) -> Floats:
        """That of the set with posterior probability ``level``.

        With a ``side`` of -1 or 1 the set is bounded in eta only below, or only above.
        """
        posterior = proper(Posterior.of(self.model))
        evidence = posterior.log_evidence
        (nodes, weights), goal = gauss(24), np.sqrt(-2 * np.log1p(-level))

        def equation(radius: Floats, which: Indices) -> tuple[Floats, None]:
            low, high = np.clip(self.shapes(radius, which), posterior.low[which], None)
            cut = self.kind(self.model, low + nodes[:, None] * (high - low), which)
            least, most = cut.cdf(self.etas(cut, radius), np.arange(len(which)))
            inside = (1.0 if side < 0 else most) - (0.0 if side > 0 else least)
            density = np.exp(cut.log_mass - cut.u - evidence[which])
            mass = (weights[:, None] * inside * density).sum(0) * (high - low)
            return np.sqrt(-2 * np.log1p(-np.minimum(mass, 1.0))) - goal, None

        return solve(equation, np.where(np.isnan(evidence), np.nan, goal), 1.0, 1e-3, 12.0, 1e-4)

    def holding(self, level: float) -> Outline:
        """The set with posterior probability ``level``."""
        return self.outline(self.radius(level))


def likelihood(model: Model, level: float) -> Outline:
    """The likelihood contour at the chi-square cut-off on two degrees of freedom."""
    return Contours(model).outline(np.full(model.size, np.sqrt(-2 * np.log1p(-level))))


def conditional(model: Model, level: float) -> Outline:
    """The likelihood contour that holds ``level`` of the conditional distribution: exact."""
    return Contours(model).holding(level)


def bayes(model: Model, level: float) -> Outline:
    """The highest-density region in (scale, shape) of (17) of Motaei, Niaki and Fard."""
    return Contours(model, per_unit=True).holding(level)
