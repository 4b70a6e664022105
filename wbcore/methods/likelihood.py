"""Likelihood ratio intervals: procedures (10), (12) and (13) of Hong, Meeker and Escobar (2008)."""

from typing import NamedTuple

import numpy as np

from ..core.loglik import Jet
from ..core.model import Limits, Model
from ..core.numerics import Array, Equation, solve
from ..core.quantities import Quantile, Target

_H = 1e-3  # the step for differencing a target's curve; the likelihood is never differenced
_ALONG, _ACROSS = np.array([[0.0], [_H], [-_H], [0.0]]), np.array([[0.0], [0.0], [0.0], [_H]])


class Point(NamedTuple):
    """A point on the curve that holds psi fixed. Vectors are pairs (eta, beta)."""

    theta: Array
    along: Array  # d theta / d nuisance
    across: Array  # d theta / d psi
    jet: Jet
    slope: Array  # of the log-likelihood, along the curve
    information: Array  # minus its second derivative


class Profile:
    """The likelihood maximised with psi held fixed, for a flat target.

    psi is given as w, the number of standard errors from its estimate. Each problem remembers its
    last solution, from which the next one starts.
    """

    def __init__(self, model: Model, target: Target) -> None:
        self.model, self.target = model, target
        self.centre, self.error, _ = model.linearise(target)
        self.nuisance = target.nuisance()
        self.bounds = self.nuisance - target.span, self.nuisance + target.span
        peak = Jet(*(term[target.which] for term in model.peak))
        top = self._point(target, self.centre, self.nuisance, peak)
        (a, b), (c, d) = top.along, top.across
        mixed = a * (peak.ee * c + peak.eb * d) + b * (peak.eb * c + peak.bb * d)
        self.height, self.spread = peak.value, top.information**-0.5
        self.w, self.drift = np.zeros_like(self.centre), self.error * mixed / top.information

    def _point(self, target: Target, psi: Array, nuisance: Array, jet: Jet | None = None) -> Point:
        curve = np.array(target.point(psi + _ACROSS, nuisance + _ALONG))
        theta, ahead, behind, beside = curve.swapaxes(0, 1)
        if jet is None:
            jet = self.model.loglik(theta[0], theta[1], target.which)
        along, bend = (ahead - behind) / (2 * _H), (ahead + behind - 2 * theta) / _H**2
        a, b = along
        second = a * (a * jet.ee + 2 * b * jet.eb) + b * b * jet.bb
        second += bend[0] * jet.e + bend[1] * jet.b
        return Point(theta, along, (beside - theta) / _H, jet, a * jet.e + b * jet.b, -second)

    def point(self, index: Array) -> Point:
        """The constrained fit that :meth:`root` last found."""
        psi = self.centre[index] + self.error[index] * self.w[index]
        return self._point(self.target[index], psi, self.nuisance[index])

    def root(self, w: Array, index: Array) -> tuple[Array, Array]:
        """The signed root of the likelihood ratio, which rises with w, and its slope."""
        target, error, spread = self.target[index], self.error[index], self.spread[index]
        psi, moved = self.centre[index] + error * w, w - self.w[index]
        height, pull, last = np.full((3, len(w)), np.nan)

        def descent(nuisance: Array, rows: Array) -> tuple[Array, Array]:
            point = self._point(
                target if len(rows) == len(w) else target[rows], psi[rows], nuisance
            )
            gain = point.slope**2 / (2 * point.information)  # of the Newton step still to come
            height[rows] = point.jet.value + np.where(np.abs(gain) < 1e-4, gain, 0.0)
            pull[rows] = point.across[0] * point.jet.e + point.across[1] * point.jet.b
            last[rows] = nuisance
            # On an exponential wall Newton's step is tiny though the top is far: stride instead.
            wall = (gain > 1) & (np.abs(point.slope) * spread[rows] > 200 * gain)
            return -point.slope, np.where(wall, 0.0, point.information)

        before = self.nuisance[index]
        start = before + np.minimum(np.maximum(self.drift[index] * moved, -2.0), 2.0)
        low, high = (bound[index] for bound in self.bounds)
        found = solve(descent, start, spread, low, high, tolerance=3e-4)
        found = np.where(np.isinf(found), last, found)
        kept = np.isfinite(found + height) & (np.abs(moved) > 1e-9)
        rows = index[kept]
        self.drift[rows] = ((found - before) / moved)[kept]
        self.w[rows], self.nuisance[rows] = w[kept], found[kept]
        root = np.copysign(np.sqrt(2 * np.maximum(self.height[index] - height, 0.0)), w)
        return root + 0 * found, np.where(np.abs(w) > 1e-4, -pull * error / root, 1.0)

    def solve(self, equation: Equation, start: Array) -> Array:
        """The psi at which ``equation(w, index)`` is zero."""
        reach = self.target.reach() / self.error
        start = np.minimum(start, (self.target.ceiling() - self.centre) / self.error)
        w = solve(equation, start, np.minimum(1.0, 3 / self.error), -reach, reach, 1e-6)
        return self.centre + self.error * w

    def limits(self, z: Array) -> Array:
        """The psi at which the signed root equals z."""

        def equation(w: Array, index: Array) -> tuple[Array, Array]:
            root, slope = self.root(w, index)
            return root - z[index], slope

        return self.solve(equation, z)

    def distance(self, psi: Array) -> Array:
        """psi as w."""
        reach = self.target.reach()
        return np.clip(psi - self.centre, -reach, reach) / self.error

    def score(self, psi: Array) -> Array:
        """The signed root at psi."""
        return self.root(self.distance(psi), np.arange(len(psi)))[0]


def limits(model: Model, target: Target, z: Array) -> Limits:
    """Procedures (10) and (12): where the profile log-likelihood has dropped by z^2 / 2."""
    target, z, shape = target.flat(z)
    return Limits(Profile(model, target).limits(z).reshape(shape))


def score(model: Model, target: Target, psi: Array) -> Limits:
    return Limits(Profile(model, target).score(psi))


def inverted(model: Model, target: Target, z: Array) -> Limits:
    """Procedure (13): the fraction whose quantile has the time ``at`` as its limit by (10)."""
    target, z, shape = target.flat(z)
    time = target.psi(0.0, 1.0)  # standardised
    error = model.linearise(target)[1]

    def equation(fraction: Array, index: Array) -> tuple[Array, None]:
        own = target[index]
        quantile = Quantile("quantile", own.family, fraction, own.mu, own.sigma, own.which)
        limit = Profile(model, quantile).limits(-z[index])
        return np.arcsinh((limit - time[index]) / error[index]), None

    reach = target.reach()
    return Limits(solve(equation, time + z * error, error, -reach, reach).reshape(shape))
