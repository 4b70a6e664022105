"""The profile likelihood: the greatest likelihood with psi held fixed, for any model.

Map
---
1. :func:`held` gives the log-likelihood's derivatives along the surface of constant psi.
2. :meth:`Profile._climb` is the constrained fit: Newton's method along that surface. It starts
   from the last fit, moved on as the last few fits moved.
3. Where the surface is curved, or units enter late, it may have several peaks.
   :meth:`Profile._highest` scans the whole range of shapes, and climbs the best peaks it sees.
4. :meth:`Profile.root` turns the constrained fit into the signed root of the likelihood ratio.
5. :meth:`Profile.limits` finds the psi at which that root, or any score built on it, equals z. It
   checks each limit by a scan, and if the check fails it searches again with a scan at every step.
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

#: The scan for other peaks has 25 points, close together near the fit, that reach this far either
#: way in ln(beta). Where the surface is curved, 15 more look between the best one's neighbours.
SCAN_REACH = 30
_SCAN, _FINER_POINTS = np.linspace(-1, 1, 25)[:, None], 15
#: At most this many of the scan's peaks are climbed, and none that lies this far below its top.
MOST_PEAKS, HOPELESS_DROP = 3, 1e5
#: The turns of Newton's method: from the last fit, before a scan takes over; and from a scan.
TURNS_FROM_THE_LAST_FIT, TURNS_FROM_A_SCAN = 25, 100
#: A climb has finished when its next step would gain less than this: where the surface is concave,
#: and where it is not. It gives up when a step has gained less than ``LEAST_RISE``.
GAIN_AT_A_PEAK, GAIN_ON_A_PLATEAU, LEAST_RISE = 1e-6, 1e-13, 1e-8
#: Below this beta the likelihood is so flat that a plateau can pass for a peak.
LEAST_BETA_OF_A_PEAK = 1e-3
#: With late entry, ln(beta) stays above this. Nearer a shape of 0, the entries cancel all digits.
LEAST_LOG_BETA_IF_TRUNCATED = -7.0
#: A first step in psi is Wald's standard error, but at most this, since that error can be absurd.
LONGEST_FIRST_STEP = 3.0
#: A start moves ln(beta) by at most this. A move in psi of less than ``LEAST_TELLING_MOVE`` first
#: steps is too short to show how the fit drifts.
LONGEST_DRIFT, LEAST_TELLING_MOVE = 2, 1e-2
#: Below this drop in log-likelihood, the slope of the root is 0 / 0, and Wald's is used.
LEAST_DROP = 1e-8
#: A limit is found to this share of a first step. It passes its check if its score is this close to
#: z: where there is one peak, and where a scan might have found another.
TOLERANCE, MISS_WITH_ONE_PEAK, MISS_AFTER_A_SCAN = 2e-5, 1e-3, 1e-4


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
    """The log-likelihood's derivatives at points theta that give psi."""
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
    return newton.gain < np.where(newton.concave, GAIN_AT_A_PEAK, GAIN_ON_A_PLATEAU)


class Peaks(NamedTuple):
    """A constrained fit for each problem."""

    height: Floats
    multiplier: Floats
    theta: Floats

    def take(self, rows: Indices | Flags) -> "Peaks":
        return Peaks(*(array[..., rows] for array in self))

    def put(self, rows: Indices, others: "Peaks") -> None:
        for own, other in zip(self, others, strict=True):
            own[..., rows] = other


class Profile:
    """The constrained fits of a flat question.

    Attributes
    ----------
    centre, error : ndarray
        The estimate of psi, and Wald's standard error.
    low, high : ndarray
        The range of psi. A limit beyond it is infinite.
    psi, theta : ndarray
        Each problem's last constrained fit, from which its next one starts.
    """

    def __init__(self, model: Fitted, question: Question) -> None:
        self.model, self.question, self.one_peak = model, question, model.one_peak(question)
        self.centre, self.error, self._first_drift = model.linearise(question)
        self.unit = np.minimum(self.error, LONGEST_FIRST_STEP)
        self.low, self.high = question.bounds()
        if isinstance(question, Shape) and model.parts[0].truncated:
            self.low = np.full_like(self.low, LEAST_LOG_BETA_IF_TRUNCATED)
        self.psi, self.theta = self.centre.copy(), model.estimate(len(self.centre))
        # The drift is how theta moves with psi. For a shape, it is how its logarithm moves.
        self._drift, self._thorough = self._first_drift.copy(), False

    def restart(self, index: Indices) -> None:
        """Forget the last fits, so that what follows does not hang on what was asked before."""
        self.psi[index], self.theta[:, index] = self.centre[index], self.model.estimate(1)
        self._drift[:, index] = self._first_drift[:, index]

    @contextmanager
    def thoroughly(self) -> Iterator[None]:
        """Within this, every constrained fit scans for other peaks."""
        before, self._thorough = self._thorough, True
        yield
        self._thorough = before

    def root(self, psi: Floats, index: Indices) -> tuple[Floats, Floats]:
        """The signed root of the likelihood ratio, which rises with psi, and its slope."""
        question = self.question if len(index) == len(self.psi) else self.question[index]
        with searching():
            start = self._start(psi, index)
            found, converged = self._climb(question, psi, start, TURNS_FROM_THE_LAST_FIT)
            doubtful = ~converged | (self._thorough and not self.one_peak)
            if (rows := np.flatnonzero(doubtful)).size:
                best = self._highest(question[rows], psi[rows], found.take(rows), converged[rows])
                found.put(rows, best)
            self._remember(psi, index, found)
            drop = np.maximum(self.model.peak.value[question.which] - found.height, 0.0)
            root = np.copysign(np.sqrt(2 * drop), psi - self.centre[index])
            slope = np.where(drop > LEAST_DROP, -found.multiplier / root, 1 / self.error[index])
            return root, slope

    def _start(self, psi: Floats, index: Indices) -> Floats:
        """The last fit, moved on by its drift."""
        shapes, last = self.model.shapes, self.theta[:, index]
        shift = self._drift[:, index] * (psi - self.psi[index])
        shift /= np.maximum(1.0, np.abs(shift[shapes]).max(0) / LONGEST_DRIFT)
        start: Floats = last + shift
        start[shapes] = last[shapes] * np.exp(shift[shapes])
        return start

    def _remember(self, psi: Floats, index: Indices, found: Peaks) -> None:
        """Keep these fits, and the drift from the last ones to them."""
        shapes, last, moved = self.model.shapes, self.theta[:, index], psi - self.psi[index]
        shift = found.theta - last
        shift[shapes] = np.log(found.theta[shapes] / last[shapes])
        telling = np.abs(moved) > LEAST_TELLING_MOVE * self.unit[index]
        drift = np.where(telling, shift / moved, np.nan)
        self._drift[:, index] = np.where(np.isfinite(drift), drift, self._drift[:, index])
        self.theta[:, index] = np.where(np.isfinite(found.height), found.theta, last)
        self.psi[index] = psi

    def _climb(
        self, question: Question, psi: Floats, start: Floats, turns: int
    ) -> tuple[Peaks, Flags]:
        """Where Newton's method ends from ``start``, and whether that is a peak."""
        multiplier, shapes = np.empty(len(psi)), self.model.shapes

        def newton(theta: Floats, index: Indices) -> Newton:
            own = question if len(index) == len(psi) else question[index]
            theta = own.hold(psi[index], theta)
            point = held(self.model, own, psi[index], theta)
            multiplier[index] = point.multiplier
            slopes = product(point.tangents.swapaxes(0, 1), point.loglik.gradient)
            step, gain, concave = newton_step(slopes, point.hessian)
            return Newton(theta, point.loglik.value, product(point.tangents, step), gain, concave)

        theta, height, converged = maximise(newton, start, shapes, _finished, LEAST_RISE, turns)
        converged &= (theta[shapes] > LEAST_BETA_OF_A_PEAK).all(0)
        return Peaks(height, multiplier, question.hold(psi, theta)), converged

    def _scan(self, question: Question, psi: Floats, steps: Floats) -> tuple[Floats, Floats]:
        """The points of the surface at these steps in ln(beta), and their heights."""
        points = question.path(psi, steps, len(self.theta))
        flat = points.swapaxes(0, 1).reshape(len(self.theta), -1)
        heights = self.model.heights(flat, np.tile(question.which, len(points)))
        return points, np.where(np.isnan(heights), -np.inf, heights).reshape(-1, len(psi))

    def _highest(self, question: Question, psi: Floats, found: Peaks, converged: Flags) -> Peaks:
        """The better of ``found`` and of the peaks that a scan over all shapes leads to."""
        problems = np.arange(len(psi))
        spread = np.minimum(np.sqrt(self.model.covariance[-1, -1, question.which]), 1.0)
        steps = spread * np.sinh(_SCAN * np.arcsinh(SCAN_REACH / spread))
        points, heights = self._scan(question, psi, steps)
        coarse_count, coarse_top = len(heights), heights.argmax(0)
        if not question.linear:  # round a corner of the surface, two peaks can lie within one step
            best = np.clip(coarse_top % len(steps), 1, len(steps) - 2)
            finer_steps = np.linspace(
                steps[best - 1, problems], steps[best + 1, problems], _FINER_POINTS
            )
            finer_points, finer_heights = self._scan(question, psi, finer_steps)
            points, heights = np.vstack([points, finer_points]), np.vstack([heights, finer_heights])

        padded, top = np.pad(heights, [(1, 1), (0, 0)], "minimum"), heights.max(0)
        is_peak = (heights > padded[:-2]) & (heights >= padded[2:])
        is_peak &= heights > top - HOPELESS_DROP
        # A peak of the finer scan stands for the coarse one's top.
        is_peak[coarse_top, problems] &= ~is_peak[coarse_count:].any(0)
        already_found = (is_peak.sum(0) <= 1) & converged & (found.height >= top)
        is_peak &= ~already_found

        highest_first = np.argsort(np.where(is_peak, -heights, np.inf), axis=0, kind="stable")
        for place in highest_first[:MOST_PEAKS]:
            if (rows := np.flatnonzero(is_peak[place, problems])).size:
                start = points[place[rows], :, rows].T
                other, _ = self._climb(question[rows], psi[rows], start, TURNS_FROM_A_SCAN)
                as_high = found.height[rows] >= other.height - GAIN_AT_A_PEAK
                better = ~as_high & np.isfinite(other.height)
                found.put(rows[better], other.take(better))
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
            return solve(equation, start, unit, *bounds, tolerance=TOLERANCE)

        self.restart(index)
        psi = search(np.arange(len(z)))
        if not self.one_peak and (rows := np.flatnonzero(~np.isnan(psi))).size:
            miss[rows] = self.at(score, np.clip(psi, low, high)[rows], index[rows]) - z[rows]
        met = np.abs(miss) < (MISS_WITH_ONE_PEAK if self.one_peak else MISS_AFTER_A_SCAN)
        passed = np.where(np.isinf(psi), np.sign(psi) * miss <= 0, met & ~np.isnan(psi))
        if (rows := np.flatnonzero(~passed & np.isfinite(z))).size:
            self.restart(index[rows])
            with self.thoroughly():
                psi[rows] = search(rows)
        # Only past a bound is a limit infinite; a root on the edge of the span is that edge.
        least = np.where(low > self.low[index], low, -np.inf)
        most = np.where(high < self.high[index], high, np.inf)
        return np.asarray(np.clip(psi, least, most))
