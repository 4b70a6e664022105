"""Joint confidence regions for the shape and the scale.

Each gives a range of u = ln(beta), and a function from u to the range of eta at that shape.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..core.checks import whole
from ..core.model import Model
from ..core.numerics import Floats, Indices, Numbers, gauss
from ..core.search import solve
from . import chen as chen_method
from . import slices
from .conditional import proper
from .posterior import Posterior

Outline = tuple[Floats, Callable[[Floats], Floats]]
_SIDES = np.array([[-1.0], [1.0]])


def _box(model: Model, level: float, shapes: Callable[[Floats], Floats]) -> Outline:
    """Two independent pivots, each at the level's square root: one for the shape, then 2 S."""
    tails = (1 + _SIDES * np.sqrt(level)) / 2
    cutoffs = np.log(special.gammainccinv(model.failures, tails))[:, None]
    everyone = np.arange(model.size)
    return shapes(tails), lambda u: slices.GammaSlices(model, u, everyone).log_sum - cutoffs


def chen(model: Model, level: float) -> Outline:
    """Chen's region: (9) of Motaei, Niaki and Fard, with the shape in place of its estimate."""
    shape = model.target("shape")
    return _box(model, level, lambda p: chen_method.limits(model, shape, special.ndtri(p)).psi)


def chen_printed(model: Model, level: float) -> Outline:
    """(9) as it is printed: a rectangle, which does not hold its level."""
    shapes, etas = chen(model, level)
    return shapes, lambda u: np.exp(u) * etas(np.zeros_like(u))


def jafari(model: Model, level: float) -> Outline:
    """Region B, (3.2) of Jafari and Zakerzadeh."""
    x = model.loglik.x
    spread = (x[-1] - x).sum(0)
    return _box(model, level, lambda p: np.log(special.gammaincinv(len(x) - 1, p) / spread))


def asgharzadeh(model: Model, level: float, j: int | None = None) -> Outline:
    """Asgharzadeh and Abdi's region A_j, (3.1) of Jafari and Zakerzadeh.

    j runs from 1 to the number of records less one. By default it is a fifth of the records.
    """
    x = model.loglik.x
    n, j = len(x) - 1, max(len(x) // 5, 1) if j is None else whole("j", j)
    if j > n:
        raise ValueError(f"j is {j}, but must be at most {n}, the number of records less one")

    def shapes(p: Floats) -> Floats:
        ratio = special.fdtri(2 * (n - j + 1), 2 * j, p) * (n - j + 1) / j
        return np.asarray(np.log(np.log1p(ratio) / (x[-1] - x[j - 1])))

    return _box(model, level, shapes)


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
        level = self.top[cut.which] - radius**2 / 2 + (cut.u if self.per_unit else 0.0)
        return cut.crossings(level, self._tilt(cut.u, cut.which))

    def outline(self, radius: Floats) -> Outline:
        def etas(u: Floats) -> Floats:
            return self.etas(self.kind(self.model, u, self.everyone), radius)

        return self.shapes(radius, self.everyone), etas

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
