"""The posterior under the prior 1 / sigma on (mu, sigma), by deterministic quadrature.

For designs that stop at failures it is the conditional distribution of Lawless's pivots, and so
gives exact confidence. The same integral is equation (13) of Motaei, Niaki and Fard (2013), whose
prior 1 / (scale * shape) is this one, and the generalized pivot (2.10) of Jafari and Zakerzadeh
(2015).

Map
---
1. At each fixed u = ln(beta), :mod:`.slices` integrates the likelihood over eta.
2. :meth:`Posterior._range` finds the range of u that holds the mass.
3. :meth:`Posterior.grid` lays a trapezoid rule over that range, which converges exponentially here.
4. P(quantity <= psi) is the weighted sum, over the slices, of the probability that eta lies on the
   right side of the value that gives psi (:meth:`Posterior._sums`). A limit is a root of that sum.
5. The difference between the rule's odd and even nodes bounds its error, and
   :meth:`Posterior.refine` takes finer grids until that is negligible.
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.model import Model
from ..core.numerics import Flags, Floats, Indices, Numbers, blocks, searching
from ..core.quantities import Shape, Target
from ..core.search import solve
from . import slices
from .slices import DEPTH, Slices

#: The ends of the range of u are sought at these numbers of standard errors from the estimate, and
#: no lower than ``LEAST_U``. If the density has not fallen off by then, the posterior is improper.
_REACHES = np.array([4, 5, 6, 7, 8, 9, 10, 12, 14, 17, 20, 24, 29, 35, 43, 60, 100.0])[:, None]
LEAST_U = -33.0
#: The coarsest grid has this many nodes, and two refinements double them, up to 32,768.
FEWEST_NODES, LAST_REFINEMENT = 16, 22
#: After this refinement, a grid that is still too rough is doubled at once.
LAST_SMALL_REFINEMENT = 8
#: A first grid has steps of this share of the standard error of u, or of ``LONGEST_STEP`` if that
#: is less. They are shortened for a sharp integrand, but by no more than ``MOST_SHARPNESS``.
STEP_IN_ERRORS, LONGEST_STEP, MOST_SHARPNESS = 0.8, 0.3, 30.0
#: The sharpness of the integrals that do not depend on eta.
SHARPNESS_FOR_THE_SHAPE, SHARPNESS_FOR_THE_EVIDENCE = 1.6, 1.5
#: A grid is fine enough when half of its nodes give a tail and a density to this relative error.
#: All of them then give about its square. The shape's limits need the weights to an absolute error.
HALF_GRID_ERROR, HALF_GRID_ERROR_OF_WEIGHTS = 1e-3, 1e-9
#: A tail below this is not refined for.
LEAST_TAIL = 1e-10
#: A batch's grid is made in pieces of about this many numbers. The pieces are kept for later
#: questions, up to about 100 MB in all. A node takes the room of ``OVERHEAD`` numbers more than its
#: slice's table does.
NUMBERS_IN_A_GRID, MOST_NUMBERS_KEPT, OVERHEAD = 1 << 18, 6 << 20, 2


class ShapeGrid(NamedTuple):
    """Evenly spaced slices, and the posterior probability of each."""

    slices: Slices
    weights: Floats
    log_evidence: Floats
    error: Floats  # of the weights alone: see alternating


#: Does its work for some problems on a grid, given their columns in it, and says which were rough.
Attempt = Callable[[ShapeGrid, Indices, Indices], Flags]


def alternating(terms: Floats) -> Floats:
    """How much a trapezoid sum down axis 0 changes when every other node is left out."""
    return np.asarray(np.abs(terms[::2].sum(0) - terms[1::2].sum(0)))


class Posterior:
    """The posterior of each sample of a model. The prior is multiplied by beta ** ``extra``."""

    def __init__(self, model: Model, extra: Numbers = 0.0) -> None:
        self.spread, self.kind = np.sqrt(model.covariance[-1, -1]), slices.kind(model)
        # The model's memo will hold this object. A copy without it avoids a cycle, which would keep
        # each batch of a study in memory until a full collection.
        self.model = copy(model)
        self.model.memo = {}
        # In (eta, u) the prior is beta ** power: each location brings a factor 1 / beta.
        self.power = extra - np.full(model.size, model.shapes[0])
        self.low = self.high = np.zeros(model.size)
        self._grids: dict[int, list[tuple[Indices, ShapeGrid]]] = {}
        self._room = MOST_NUMBERS_KEPT
        if not model.known_shape:
            self.low, self.high = self._range()

    @classmethod
    def of(cls, model: Model) -> "Posterior":
        """The model's posterior, which is built once."""
        return model.kept("posterior", lambda: cls(model))

    def _range(self) -> Floats:
        """The range of u that holds the mass, or NaN if the posterior is improper."""
        reaches = _REACHES * self.spread
        u = np.concatenate([np.maximum(-reaches, LEAST_U), np.log1p(reaches)])
        with searching():
            tops = self.kind(self.model, u, np.arange(self.model.size)).mode().height
        negligible = tops + self.power * u < self.model.peak.value - DEPTH
        negligible = negligible.reshape(2, len(reaches), -1)  # below the estimate, and above it
        nearest = negligible.argmax(1)[:, None]
        ends = np.take_along_axis(u.reshape(negligible.shape), nearest, 1)[:, 0]
        return np.where(negligible.any(1).all(0), ends, np.nan)

    def grid(self, refinement: int, which: Indices) -> ShapeGrid:
        """A grid for the samples ``which``."""
        count = self._count(refinement)
        low, high = self.low[which], self.high[which]
        step = (high - low) / count
        u = low + (np.arange(count)[:, None] + 0.5) * step
        sliced = self.kind(self.model, u, which)
        log_density = sliced.log_mass + self.power[which] * u
        top = log_density.max(0)
        weights = np.exp(log_density - top)
        summed = weights.sum(0)
        weights /= summed
        return ShapeGrid(sliced, weights, top + np.log(summed * step), alternating(weights))

    def _grids_for(self, refinement: int, which: Indices) -> Iterator[tuple[Indices, ShapeGrid]]:
        """Grids that hold each of the samples ``which`` once, each with its own samples, sorted.

        A search asks again at every step. So grids are kept for as long as there is room.
        """
        kept, missing = self._grids.setdefault(refinement, []), np.unique(which)
        for samples, grid in kept:
            if (held := np.isin(missing, samples)).any():
                missing = missing[~held]
                yield samples, grid
        numbers = self._count(refinement) * self.kind.width
        for part in blocks(len(missing), numbers, NUMBERS_IN_A_GRID):
            samples, grid = missing[part], self.grid(refinement, missing[part])
            if self._room > 0:
                self._room -= len(samples) * self._count(refinement) * (self.kind.width + OVERHEAD)
                kept.append((samples, grid))
            yield samples, grid

    def _count(self, refinement: int) -> int:
        """The number of nodes, which is even. A known shape needs only one."""
        return 1 if self.model.known_shape else 2 * round(FEWEST_NODES / 2 * 2 ** (refinement / 2))

    def refine(self, which: Indices, sharpness: Numbers, attempt: Attempt, width: int = 1) -> None:
        """Call ``attempt`` for each problem on finer and finer grids, until it is not rough.

        ``sharpness`` guesses how much narrower than the posterior of u the integrand is, and
        ``width`` is the memory that an attempt needs for each node.
        """
        step = np.minimum(STEP_IN_ERRORS * self.spread[which], LONGEST_STEP)
        step = step / np.minimum(sharpness, MOST_SHARPNESS)
        needed = np.fmax((self.high - self.low)[which] / np.maximum(step, 1e-300), FEWEST_NODES)
        is_proper = np.isfinite(self.low[which])
        refinements = np.where(is_proper, np.ceil(2 * np.log2(needed / FEWEST_NODES)), -1)
        for refinement in range(max(int(refinements.min()), 0), LAST_REFINEMENT + 1):
            pending = np.flatnonzero(refinements == refinement)
            pending = pending[np.argsort(which[pending], kind="stable")]
            nodes = self._count(refinement) * max(width, self.kind.width // 8)
            for samples, grid in self._grids_for(refinement, which[pending]):
                own = pending[np.isin(which[pending], samples)]
                for part in blocks(len(own), nodes):
                    rows = own[part]
                    rough = attempt(grid, np.searchsorted(samples, which[rows]), rows)
                    if not self.model.known_shape:
                        refinements[rows[rough]] += 2 if refinement > LAST_SMALL_REFINEMENT else 1
            if refinements.max() <= refinement:
                break

    def _sums(self, grid: ShapeGrid, place: Indices, target: Target, psi: Floats) -> Floats:
        """The distribution function of psi and its density, and :func:`alternating` of each."""
        sliced, weights = grid.slices, grid.weights.take(place, 1)
        if isinstance(target, Shape):  # integrate the band-limited interpolant of the weights
            step = sliced.u[1, place] - sliced.u[0, place]
            offset = (psi - sliced.u.take(place, 1)) / step
            cdf, pdf = 0.5 + special.sici(np.pi * offset)[0] / np.pi, np.sinc(offset) / step
        else:
            beta = sliced.beta.take(place, 1)
            eta = target.eta(psi, beta)
            cdf, pdf = sliced.cdf(eta, place), sliced.pdf(eta, place)
            cdf, pdf = (cdf, pdf * beta) if target.lifetime else (1 - cdf, pdf)
        terms = np.array([cdf, pdf]) * weights
        even, odd = terms[:, ::2].sum(1), terms[:, 1::2].sum(1)
        return np.concatenate([even + odd, np.abs(even - odd)])

    def _rough(self, error: Floats, target: Target, sums: Floats) -> Flags:
        """Whether the grid, whose weights have this ``error``, is too coarse for these sums."""
        noise = 1e-11 + 1e-14 * self.model.failures.max()  # of rounding, which no grid can cure
        if isinstance(target, Shape):
            return np.asarray(error > HALF_GRID_ERROR_OF_WEIGHTS + noise)
        cdf, pdf, cdf_error, pdf_error = sums
        tail = 0.5 - np.abs(cdf - 0.5)
        coarse = cdf_error > HALF_GRID_ERROR * tail + noise + error
        coarse |= pdf_error > HALF_GRID_ERROR * pdf
        return np.asarray(coarse & (tail > LEAST_TAIL))

    def _sharpness(self, target: Target) -> tuple[Floats, Floats, Floats]:
        """The estimate of psi, its standard error, and that over its error at a fixed shape."""
        centre, error, _ = self.model.linearise(target)
        if isinstance(target, Shape):
            return centre, error, np.full_like(error, SHARPNESS_FOR_THE_SHAPE)
        by_eta = target.slopes(np.zeros(1), np.ones(1))[0]
        given_shape = np.abs(by_eta) / np.sqrt(-self.model.peak.hessian[0, 0, target.which])
        return centre, error, error / given_shape

    @cached_property
    def log_evidence(self) -> Floats:
        """The log of the integral of the likelihood times the prior."""
        result = np.full(self.model.size, np.nan)

        def attempt(grid: ShapeGrid, place: Indices, rows: Indices) -> Flags:
            result[rows] = grid.log_evidence[place]
            return np.zeros(len(rows), bool)

        self.refine(np.arange(self.model.size), SHARPNESS_FOR_THE_EVIDENCE, attempt)
        return result

    def distribution(self, target: Target, psi: Floats) -> Floats:
        """The posterior probability that a flat target is at most psi, and the density there."""
        result = np.full((2, len(psi)), np.nan)

        def attempt(grid: ShapeGrid, place: Indices, rows: Indices) -> Flags:
            sums = self._sums(grid, place, target[rows], psi[rows])
            result[:, rows] = np.clip(sums[0], 0.0, 1.0), np.maximum(sums[1], 0.0)
            return self._rough(grid.error[place], target, sums)

        self.refine(target.which, self._sharpness(target)[2], attempt)
        return result

    def quantile(
        self, target: Target, z: Floats, start: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The psi with posterior probability Phi(z) below it, and the density there."""
        centre, error, sharpness = self._sharpness(target)
        guess = centre + z * error if start is None else start.copy()
        low, high = target.bounds()
        psi, density = np.full((2, len(z)), np.nan)

        def attempt(grid: ShapeGrid, place: Indices, rows: Indices) -> Flags:
            own, goal = target[rows], z[rows]
            sums = np.full((4, len(rows)), np.nan)

            def equation(psi: Floats, index: Indices) -> tuple[Floats, Floats]:
                some = own if len(index) == len(rows) else own[index]
                sums[:, index] = cdf, pdf, _, _ = self._sums(grid, place[index], some, psi)
                score = special.ndtri(np.minimum(np.maximum(cdf, 0.0), 1.0))
                slope = pdf * np.exp(score * score / 2) * np.sqrt(2 * np.pi)
                return score - goal[index], slope

            bounds = low[rows], high[rows]
            psi[rows] = found = solve(equation, guess[rows], error[rows], *bounds, tolerance=1e-4)
            guess[rows], density[rows] = np.clip(found, *bounds), sums[1]
            return self._rough(grid.error[place], own, sums)

        self.refine(target.which, sharpness, attempt)
        return psi, density
