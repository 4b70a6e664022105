"""The profile likelihood: the greatest likelihood with psi held fixed, for any model.

The constrained fit is Newton's method along the surface of constant psi, with exact derivatives.
Where that surface is curved, or units enter late, it may have several peaks. A limit is then
checked by a look along the whole range of shapes, and found again that way if the check fails.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import numpy as np

from .loglik import Derivatives
from .model import Fitted
from .numerics import Flags, Floats, Indices, product, searching
from .quantities import Question, Shape
from .search import Newton, maximise, newton_step, solve

#: A normal score at psi for the problems ``index``, with its slope if that is known.
Score: TypeAlias = Callable[[Floats, Indices], tuple[Floats, Floats | None]]

_LADDER = np.linspace(-1, 1, 25)[:, None]  # spread out, it reaches 30 either way in ln(beta)
_PEAKS = 3  # the most peaks along the ladder that are climbed


class Held(NamedTuple):
    """The log-likelihood at a point of the surface of constant psi, and along that surface."""

    loglik: Derivatives
    tangents: Floats  # orthonormal, and positively oriented with the gradient of psi
    hessian: Floats  # along the tangents, allowing for the surface's own curvature
    multiplier: Floats  # Lagrange's: at a peak, the slope of the profile log-likelihood


def _tangents(normal: Floats) -> Floats:
    """From a Householder reflection, as (parameters, parameters - 1, problems)."""
    if len(normal) == 2:
        return np.array([[-normal[1]], [normal[0]]])
    sign, axis = np.copysign(1.0, normal[0]), normal.copy()
    axis[0] += sign
    tangents = np.eye(len(axis))[:, 1:, None] - axis[:, None] * axis[1:] / np.abs(axis[0])
    tangents[:, 0] *= sign
    return np.asarray(tangents)


def held(model: Fitted, question: Question, psi: Floats, theta: Floats) -> Held:
    loglik, gradient = model.derivatives(theta, question.which), question.gradient(psi, theta)
    length = np.sqrt((gradient * gradient).sum(0))
    normal = gradient / length
    multiplier, tangents = (normal * loglik.gradient).sum(0) / length, _tangents(normal)
    hessian = loglik.hessian
    if not question.linear:
        hessian = hessian - multiplier * question.hessian(psi, theta)
    along = product(tangents.swapaxes(0, 1), product(hessian, tangents))
    return Held(loglik, tangents, along, multiplier)


def _finished(newton: Newton) -> Flags:
    return newton.gain < np.where(newton.concave, 1e-6, 1e-13)


class Profile:
    """For a flat question. Each problem starts from its last constrained fit, ``theta``."""

    def __init__(self, model: Fitted, question: Question) -> None:
        self.model, self.question, self.one_peak = model, question, model.one_peak(question)
        self.centre, self.error, self._first_drift = model.linearise(question)
        self.unit = np.minimum(self.error, 3.0)  # of a first step: Wald's error can be absurd
        self.low, self.high = question.bounds()
        if isinstance(question, Shape) and model.parts[0].truncated:
            self.low = np.full_like(self.low, -7.0)  # any nearer 0, the entries cancel all digits
        self.psi, self.theta = self.centre.copy(), model.estimate(len(self.centre))
        self._drift, self._thorough = self._first_drift.copy(), False

    def restart(self, index: Indices) -> None:
        """Forget the last fits, so that what follows does not hang on what was asked before."""
        self.psi[index], self.theta[:, index] = self.centre[index], self.model.estimate(1)
        self._drift[:, index] = self._first_drift[:, index]

    @contextmanager
    def thoroughly(self) -> Iterator[None]:
        """Within this, every constrained fit looks for other peaks."""
        before, self._thorough = self._thorough, True
        yield
        self._thorough = before

    def root(self, psi: Floats, index: Indices) -> tuple[Floats, Floats]:
        """The signed root of the likelihood ratio, which rises with psi, and its slope."""
        question = self.question if len(index) == len(self.psi) else self.question[index]
        shapes, moved = self.model.shapes, psi - self.psi[index]
        with searching():
            before, shift = self.theta[:, index], self._drift[:, index] * moved
            shift /= np.maximum(1.0, np.abs(shift[shapes]).max(0) / 2)
            start = before + shift
            start[shapes] = before[shapes] * np.exp(shift[shapes])
            found, converged = self._climb(question, psi, start, turns=25)  # or else, the ladder
            doubtful = ~converged | (self._thorough and not self.one_peak)
            if (rows := np.flatnonzero(doubtful)).size:
                found[:, rows] = self._highest(
                    question[rows], psi[rows], found[:, rows], converged[rows]
                )
            height, multiplier, theta = found[0], found[1], found[2:]
            shift = theta - before
            shift[shapes] = np.log(theta[shapes] / before[shapes])
            drift = np.where(np.abs(moved) > 1e-2 * self.unit[index], shift / moved, np.nan)
            self._drift[:, index] = np.where(np.isfinite(drift), drift, self._drift[:, index])
            self.theta[:, index] = np.where(np.isfinite(height), theta, before)
            self.psi[index] = psi
            drop = np.maximum(self.model.peak.value[question.which] - height, 0.0)
            root = np.copysign(np.sqrt(2 * drop), psi - self.centre[index])
            return root, np.where(drop > 1e-8, -multiplier / root, 1 / self.error[index])

    def _climb(
        self, question: Question, psi: Floats, start: Floats, turns: int
    ) -> tuple[Floats, Flags]:
        """The rows height, multiplier and theta at the peak above ``start``, and if it is one."""
        multiplier = np.empty(len(psi))

        def newton(theta: Floats, index: Indices) -> Newton:
            own = question if len(index) == len(psi) else question[index]
            theta = own.hold(psi[index], theta)
            point = held(self.model, own, psi[index], theta)
            multiplier[index] = point.multiplier
            slopes = product(point.tangents.swapaxes(0, 1), point.loglik.gradient)
            step, gain, concave = newton_step(slopes, point.hessian)
            return Newton(theta, point.loglik.value, product(point.tangents, step), gain, concave)

        theta, height, converged = maximise(
            newton, start, self.model.shapes, _finished, 1e-8, turns
        )
        converged &= (theta[self.model.shapes] > 1e-3).all(0)  # a plateau can pass for a peak there
        return np.vstack([height, multiplier, question.hold(psi, theta)]), converged

    def _along(self, question: Question, psi: Floats, steps: Floats) -> tuple[Floats, Floats]:
        """The points of the surface at these steps, and their heights."""
        points = question.path(psi, steps, len(self.theta))
        flat = points.swapaxes(0, 1).reshape(len(self.theta), -1)
        heights = self.model.heights(flat, np.tile(question.which, len(points)))
        return points, np.where(np.isnan(heights), -np.inf, heights).reshape(-1, len(psi))

    def _highest(self, question: Question, psi: Floats, found: Floats, converged: Flags) -> Floats:
        """The better of ``found`` and of the peaks that a ladder over all shapes leads to."""
        size = len(psi)
        spread = np.minimum(np.sqrt(self.model.covariance[-1, -1, question.which]), 1.0)
        steps = spread * np.sinh(_LADDER * np.arcsinh(30 / spread))
        points, heights = self._along(question, psi, steps)
        rungs, top = len(heights), heights.argmax(0)
        if not question.linear:  # round a corner of the surface, two peaks can share a rung
            best = np.clip(top % len(steps), 1, len(steps) - 2)
            before, after = (steps[best + k, np.arange(size)] for k in (-1, 1))
            more, finer = self._along(question, psi, np.linspace(before, after, 15))
            points, heights = np.vstack([points, more]), np.vstack([heights, finer])
        heights = np.pad(heights, [(1, 1), (0, 0)], "minimum")
        peaks = (heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])
        peaks &= heights[1:-1] > heights.max(0) - 1e5
        peaks[top, np.arange(size)] &= ~peaks[rungs:].any(0)  # the finer look stands for it
        peaks &= (peaks.sum(0) > 1) | ~(converged & (found[0] >= heights.max(0)))  # found already
        order = np.argsort(np.where(peaks, -heights[1:-1], np.inf), axis=0, kind="stable")
        for rung in order[:_PEAKS]:
            if (rows := np.flatnonzero(peaks[rung, np.arange(size)])).size:
                other = self._climb(
                    question[rows], psi[rows], points[rung[rows], :, rows].T, turns=100
                )[0]
                better = ~(found[0, rows] >= other[0] - 1e-6) & np.isfinite(other[0])
                found[:, rows[better]] = other[:, better]
        return found

    def at(self, score: Score, psi: Floats, index: Indices) -> Floats:
        """The score at psi, from the highest peak."""
        with self.thoroughly():
            return score(np.clip(psi, self.low[index], self.high[index]), index)[0]

    def limits(self, score: Score, z: Floats, index: Indices, span: Floats | None = None) -> Floats:
        """The psi, within ``span``, at which the score equals z. Each is checked."""
        low, high = (self.low[index], self.high[index]) if span is None else span
        miss = np.full(len(z), np.nan)  # of the score, where it was last taken

        def search(rows: Indices) -> Floats:
            def equation(psi: Floats, some: Indices) -> tuple[Floats, Floats | None]:
                value, slope = score(psi, index[rows[some]])
                miss[rows[some]] = value = value - z[rows[some]]
                return value, None if self._thorough else slope

            unit, bounds = self.unit[index[rows]], (low[rows], high[rows])
            start = np.clip(self.centre[index[rows]], *bounds) + z[rows] * unit
            return solve(equation, start, unit, *bounds, tolerance=2e-5)

        self.restart(index)
        psi = search(np.arange(len(z)))
        if not self.one_peak and (rows := np.flatnonzero(~np.isnan(psi))).size:
            miss[rows] = self.at(score, np.clip(psi, low, high)[rows], index[rows]) - z[rows]
        met = np.abs(miss) < (1e-3 if self.one_peak else 1e-4)
        passed = np.where(np.isinf(psi), np.sign(psi) * miss <= 0, met & ~np.isnan(psi))
        if (rows := np.flatnonzero(~passed & np.isfinite(z))).size:
            self.restart(index[rows])
            with self.thoroughly():
                psi[rows] = search(rows)
        # Only past a bound is a limit infinite; a root on the edge of the span is that edge.
        low, high = np.where(
            [low > self.low[index], high < self.high[index]], [low, high], [[-np.inf], [np.inf]]
        )
        return np.asarray(np.clip(psi, low, high))
