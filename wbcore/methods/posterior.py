"""The posterior under the prior 1 / sigma on (mu, sigma), by deterministic quadrature.

For designs that stop at failures it is the conditional distribution of Lawless's pivots, and so
gives exact confidence. The same integral is equation (13) of Motaei, Niaki and Fard (2013), whose
prior 1 / (scale * shape) is this one, and the generalized pivot (2.10) of Jafari and Zakerzadeh
(2015).

The integral over u = ln(beta) is a trapezoid rule, which converges exponentially here. The
difference between its odd and even nodes bounds the error, and the grid is refined until that is
negligible.
"""

from collections.abc import Callable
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

_LADDER = np.array([4, 5, 6, 7, 8, 9, 10, 12, 14, 17, 20, 24, 29, 35, 43, 60, 100.0])[:, None]
_FINEST = 22  # the last level of refinement: 32,768 nodes
_KEPT = 1 << 19  # a grid of a whole batch is kept for later questions, up to this many numbers


class Grid(NamedTuple):
    """Evenly spaced slices, and the posterior probability of each."""

    slices: Slices
    weights: Floats
    log_evidence: Floats
    error: Floats  # of the weights alone: see alternating


#: Does its work for some problems on a grid, given their columns in it, and says which were rough.
Attempt = Callable[[Grid, Indices, Indices], Flags]


def alternating(terms: Floats) -> Floats:
    """How much a trapezoid sum down axis 0 changes when every other node is left out."""
    return np.asarray(np.abs(terms[::2].sum(0) - terms[1::2].sum(0)))


class Posterior:
    """The posterior of each sample of a model. The prior is multiplied by beta ** ``extra``."""

    def __init__(self, model: Model, extra: Numbers = 0.0) -> None:
        self.spread, self.kind = np.sqrt(model.covariance[-1, -1]), slices.kind(model)
        self.model = copy(model)  # without the memo that will hold this object: a cycle would
        self.model.memo = {}  # keep each batch of a study in memory until a full collection
        # In (eta, u) the prior is beta ** power: each location brings a factor 1 / beta.
        self.power = extra - np.full(model.size, model.shapes[0])
        self.low = self.high = np.zeros(model.size)
        self._grids: dict[int, Grid] = {}
        if not model.known_shape:
            self.low, self.high = self._range()

    @classmethod
    def of(cls, model: Model) -> "Posterior":
        """The model's posterior, which is built once."""
        return model.kept("posterior", lambda: cls(model))

    def _range(self) -> Floats:
        """The range of u that holds the mass, or NaN if the posterior is improper."""
        rungs = _LADDER * self.spread
        u = np.concatenate([-np.minimum(rungs, 33.0), np.log1p(rungs)])
        with searching():
            tops = self.kind(self.model, u, np.arange(self.model.size)).mode().height
        deep = (tops + self.power * u < self.model.peak.value - DEPTH).reshape(2, len(rungs), -1)
        ends = np.take_along_axis(u.reshape(deep.shape), deep.argmax(1)[:, None], 1)[:, 0]
        return np.where(deep.any(1).all(0), ends, np.nan)

    def grid(self, level: int, which: Indices) -> Grid:
        """A grid for the samples ``which``. Two levels double its nodes."""
        count = self._count(level)
        low, high = self.low[which], self.high[which]
        step = (high - low) / count
        u = low + (np.arange(count)[:, None] + 0.5) * step
        cut = self.kind(self.model, u, which)
        log = cut.log_mass + self.power[which] * u
        top = log.max(0)
        weights = np.exp(log - top)
        summed = weights.sum(0)
        weights /= summed
        return Grid(cut, weights, top + np.log(summed * step), alternating(weights))

    def _kept(self, level: int, which: Indices) -> Grid | None:
        """The grid of all samples, if it exists, or is small and ``which`` needs much of it."""
        size = self.model.size
        small = size == 1 or size * self._count(level) * self.kind.width <= _KEPT
        if level not in self._grids and small and 4 * len(np.unique(which)) >= size:
            self._grids[level] = self.grid(level, np.arange(size))
        return self._grids.get(level)

    def _count(self, level: int) -> int:
        return 1 if self.model.known_shape else 2 * round(8 * 2 ** (level / 2))

    def refine(self, which: Indices, sharpness: Numbers, attempt: Attempt, width: int = 1) -> None:
        """Call ``attempt`` for each problem on finer and finer grids, until it is not rough.

        ``sharpness`` guesses how much narrower than the posterior of u the integrand is, and
        ``width`` is the memory that an attempt needs for each node.
        """
        step = np.minimum(0.8 * self.spread[which], 0.3) / np.minimum(sharpness, 30.0)
        needed = np.fmax((self.high - self.low)[which] / np.maximum(step, 1e-300), 16.0)
        levels = np.where(np.isfinite(self.low[which]), np.ceil(2 * np.log2(needed / 16)), -1)
        for level in range(max(int(levels.min()), 0), _FINEST + 1):
            pending = np.flatnonzero(levels == level)
            pending = pending[np.argsort(which[pending], kind="stable")]
            nodes = self._count(level) * max(width, self.kind.width // 8)
            kept = self._kept(level, which[pending])
            for part in blocks(len(pending), nodes):
                rows = pending[part]
                grid, place = kept, which[rows]
                if grid is None:
                    samples, place = np.unique(place, return_inverse=True)
                    grid = self.grid(level, samples)
                rough = attempt(grid, place, rows)
                levels[rows[rough & (not self.model.known_shape)]] += 1 + (level > 8)
            if levels.max() <= level:
                break

    def _sums(self, grid: Grid, place: Indices, target: Target, psi: Floats) -> Floats:
        """The distribution function of psi and its density, and :func:`alternating` of each."""
        cut, weights = grid.slices, grid.weights.take(place, 1)
        if isinstance(target, Shape):  # integrate the band-limited interpolant of the weights
            step = cut.u[1, place] - cut.u[0, place]
            offset = (psi - cut.u.take(place, 1)) / step
            cdf, pdf = 0.5 + special.sici(np.pi * offset)[0] / np.pi, np.sinc(offset) / step
        else:
            beta = cut.beta.take(place, 1)
            eta = target.eta(psi, beta)
            cdf, pdf = cut.cdf(eta, place), cut.pdf(eta, place)
            cdf, pdf = (cdf, pdf * beta) if target.lifetime else (1 - cdf, pdf)
        terms = np.array([cdf, pdf]) * weights
        even, odd = terms[:, ::2].sum(1), terms[:, 1::2].sum(1)
        return np.concatenate([even + odd, np.abs(even - odd)])

    def _rough(self, error: Floats, target: Target, sums: Floats) -> Flags:
        noise = 1e-11 + 1e-14 * self.model.failures.max()
        if isinstance(target, Shape):
            return np.asarray(error > 1e-9 + noise)
        cdf, pdf, cdf_error, pdf_error = sums
        tail = 0.5 - np.abs(cdf - 0.5)
        coarse = (cdf_error > 1e-3 * tail + noise + error) | (pdf_error > 1e-3 * pdf)
        return np.asarray(coarse & (tail > 1e-10))

    def _sharpness(self, target: Target) -> tuple[Floats, Floats, Floats]:
        centre, error, _ = self.model.linearise(target)
        if isinstance(target, Shape):
            return centre, error, np.full_like(error, 1.6)
        by_eta = target.slopes(np.zeros(1), np.ones(1))[0]
        given_shape = np.abs(by_eta) / np.sqrt(-self.model.peak.hessian[0, 0, target.which])
        return centre, error, error / given_shape

    @cached_property
    def log_evidence(self) -> Floats:
        """The log of the integral of the likelihood times the prior."""
        result = np.full(self.model.size, np.nan)

        def attempt(grid: Grid, place: Indices, rows: Indices) -> Flags:
            result[rows] = grid.log_evidence[place]
            return np.zeros(len(rows), bool)

        self.refine(np.arange(self.model.size), 1.5, attempt)
        return result

    def distribution(self, target: Target, psi: Floats) -> Floats:
        """The posterior probability that a flat target is at most psi, and the density there."""
        result = np.full((2, len(psi)), np.nan)

        def attempt(grid: Grid, place: Indices, rows: Indices) -> Flags:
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

        def attempt(grid: Grid, place: Indices, rows: Indices) -> Flags:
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
