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

from ..model import Model
from ..numerics import Array, blocks, solve
from ..quantities import Shape, Target
from . import slices
from .slices import DEPTH, Slices

_LADDER = np.array([4, 5, 6, 7, 8, 9, 10, 12, 14, 17, 20, 24, 29, 35, 43, 60, 100.0])[:, None]
_FINEST = 22  # the last level of refinement: 32,768 nodes


class Grid(NamedTuple):
    """Evenly spaced slices, and the posterior probability of each."""

    slices: Slices
    weights: Array
    log_evidence: Array


#: Does its work for some problems on a grid, given their columns in it, and says which were rough.
Attempt = Callable[[Grid, Array, Array], Array]


def alternating(terms: Array) -> Array:
    """How much a trapezoid sum down axis 0 changes when every other node is left out."""
    return np.abs(terms[::2].sum(0) - terms[1::2].sum(0))


class Posterior:
    """The posterior of each sample of a model. ``lift`` multiplies the prior by beta ** lift."""

    def __init__(self, model: Model, lift: Array = 0.0) -> None:
        self.spread, self.kind = np.sqrt(model.covariance[2]), slices.kind(model)
        self.model = copy(model)  # without the memo that will hold this object: a cycle would
        self.model.memo = {}  # keep each batch of a study in memory until a full collection
        self.power = lift - np.ones(model.size)  # the prior is beta ** power in (eta, u)
        self.low = self.high = np.zeros(model.size)
        self._grids: dict[int, Grid] = {}
        if not model.known_shape:
            self.low, self.high = self._range()

    @classmethod
    def of(cls, model: Model) -> "Posterior":
        """The model's posterior, which is built once."""
        if cls not in model.memo:
            model.memo[cls] = cls(model)
        return model.memo[cls]

    def _range(self) -> Array:
        """The range of u that holds the mass, or NaN if the posterior is improper."""
        rungs = _LADDER * self.spread
        u = np.concatenate([-np.minimum(rungs, 33.0), np.log1p(rungs)])
        tops = self.kind(self.model, u, np.arange(self.model.size)).summit()[1]
        deep = (tops + self.power * u < self.model.peak.value - DEPTH).reshape(2, len(rungs), -1)
        ends = np.take_along_axis(u.reshape(deep.shape), deep.argmax(1)[:, None], 1)[:, 0]
        return np.where(deep.any(1).all(0), ends, np.nan)

    def grid(self, level: int, which: Array) -> Grid:
        """A grid for the samples ``which``. Two levels double its nodes."""
        if level in self._grids:
            return self._grids[level]
        count = self._count(level)
        low, high = self.low[which], self.high[which]
        step = (high - low) / count
        u = low + (np.arange(count)[:, None] + 0.5) * step
        cut = self.kind(self.model, u, which)
        log = cut.log_mass + self.power[which] * u
        top = log.max(0)
        weights = np.exp(log - top)
        summed = weights.sum(0)
        grid = Grid(cut, weights / summed, top + np.log(summed * step))
        if self.model.size == 1:
            self._grids[level] = grid
        return grid

    def _count(self, level: int) -> int:
        return 1 if self.model.known_shape else 2 * round(8 * 2 ** (level / 2))

    def refine(self, which: Array, sharpness: Array, attempt: Attempt, width: int = 1) -> None:
        """Call ``attempt`` for each problem on finer and finer grids, until it is not rough.

        ``sharpness`` guesses how much narrower than the posterior of u the integrand is, and
        ``width`` is the memory that an attempt needs for each node.
        """
        step = np.minimum(0.8 * self.spread[which], 0.3) / np.minimum(sharpness, 30.0)
        needed = np.fmax((self.high - self.low)[which] / step, 16.0)
        levels = np.where(np.isfinite(self.low[which]), np.ceil(2 * np.log2(needed / 16)), -1)
        for level in range(max(int(levels.min()), 0), _FINEST + 1):
            pending = np.flatnonzero(levels == level)
            pending = pending[np.argsort(which[pending], kind="stable")]
            nodes = self._count(level) * max(width, self.kind.width // 8)
            for part in blocks(len(pending), nodes, 1 << 17):
                rows = pending[part]
                samples, place = np.unique(which[rows], return_inverse=True)
                rough = attempt(self.grid(level, samples), place, rows)
                levels[rows[rough & (not self.model.known_shape)]] += 1 + (level > 8)
            if levels.max() <= level:
                break

    def _terms(self, grid: Grid, place: Array, target: Target, psi: Array) -> tuple[Array, Array]:
        """Each node's share of the distribution function of psi, and of its density."""
        cut, weights = grid.slices, grid.weights[:, place]
        if isinstance(target, Shape):  # integrate the band-limited interpolant of the weights
            step = (cut.u[1] - cut.u[0])[place]
            offset = (psi - cut.u[:, place]) / step
            below = 0.5 + special.sici(np.pi * offset)[0] / np.pi
            return weights * below, weights * np.sinc(offset) / step
        beta = cut.beta[:, place]
        eta = target.eta(psi, beta)
        below, density = cut.cdf(eta, place), weights * cut.pdf(eta, place)
        if target.lifetime:
            return weights * below, density * beta
        return weights * (1 - below), density

    def _rough(self, grid: Grid, place: Array, target: Target, cdf: Array, pdf: Array) -> Array:
        noise = 1e-11 + 1e-14 * self.model.failures.max()
        if isinstance(target, Shape):
            return alternating(grid.weights)[place] > 1e-9 + noise
        tail = 0.5 - np.abs(cdf.sum(0) - 0.5)
        if not (counts := tail > 1e-10).any():
            return counts
        coarse = alternating(cdf) > 1e-3 * tail + noise + alternating(grid.weights)[place]
        return counts & (coarse | (alternating(pdf) > 1e-3 * pdf.sum(0)))

    def _sharpness(self, target: Target) -> tuple[Array, Array, Array]:
        centre, error, given_shape = self.model.linearise(target)
        return centre, error, 1.6 + 0 * error if isinstance(target, Shape) else error / given_shape

    @cached_property
    def log_evidence(self) -> Array:
        """The log of the integral of the likelihood times the prior."""
        result = np.full(self.model.size, np.nan)

        def attempt(grid: Grid, place: Array, rows: Array) -> Array:
            result[rows] = grid.log_evidence[place]
            return np.zeros(len(rows), bool)

        self.refine(np.arange(self.model.size), 1.5, attempt)
        return result

    def distribution(self, target: Target, psi: Array) -> Array:
        """The posterior probability that a flat target is at most psi, and the density there."""
        result = np.full((2, len(psi)), np.nan)

        def attempt(grid: Grid, place: Array, rows: Array) -> Array:
            cdf, pdf = self._terms(grid, place, target[rows], psi[rows])
            result[:, rows] = np.clip(cdf.sum(0), 0.0, 1.0), np.maximum(pdf.sum(0), 0.0)
            return self._rough(grid, place, target, cdf, pdf)

        self.refine(target.which, self._sharpness(target)[2], attempt)
        return result

    def quantile(self, target: Target, z: Array, start: Array = None) -> tuple[Array, Array]:
        """The psi with posterior probability Phi(z) below it, and the density there."""
        centre, error, sharpness = self._sharpness(target)
        guess = centre + z * error if start is None else start.copy()
        reach = target.reach() + 0 * centre
        psi, density = np.full((2, len(z)), np.nan)

        def attempt(grid: Grid, place: Array, rows: Array) -> Array:
            own, goal = target[rows], z[rows]
            cdf, pdf = np.empty((2, len(grid.weights), len(rows)))

            def equation(psi: Array, index: Array) -> tuple[Array, Array]:
                some = own if len(index) == len(rows) else own[index]
                cdf[:, index], pdf[:, index] = terms = self._terms(grid, place[index], some, psi)
                score = special.ndtri(np.minimum(np.maximum(terms[0].sum(0), 0.0), 1.0))
                slope = terms[1].sum(0) * np.exp(score * score / 2) * np.sqrt(2 * np.pi)
                return score - goal[index], slope

            bounds = centre[rows] - reach[rows], centre[rows] + reach[rows]
            psi[rows] = found = solve(equation, guess[rows], error[rows], *bounds, tolerance=1e-5)
            guess[rows], density[rows] = np.clip(found, *bounds), pdf.sum(0)
            return self._rough(grid, place, own, cdf, pdf)

        self.refine(target.which, sharpness, attempt)
        return psi, density
