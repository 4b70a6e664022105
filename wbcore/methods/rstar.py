"""The modified signed root r* = r + ln(q / r) / r, which is standard normal to a higher order.

On very little data the adjustment ln(q / r) / r can swing, or have no value. There r* is followed
outwards from the estimate; where it stops rising steadily, the adjustment reached so far is kept
and the likelihood ratio takes over. So limits are nested, and tests agree with them.
"""

from collections.abc import Callable
from copy import copy
from typing import TypeAlias

import numpy as np

from ..core.loglik import Derivatives
from ..core.model import Fitted, Limits, Model
from ..core.numerics import Flags, Floats, Indices, determinant, product, searching
from ..core.profile import Profile, held
from ..core.quantities import Question
from .canonical import Canonical, canonical

#: From psi and its score, for the problems ``index``: how far up the goal still lies.
Remaining: TypeAlias = Callable[[Floats, Floats, Indices], Floats]

NEAR = 0.05  # within this many standard errors of the estimate, the adjustment is interpolated
LARGEST = 3.0  # an adjustment beyond this is no longer a correction
LEAST_RATIO = 1e-3  # of q to r: below it, q is a difference that has lost its digits
STRIDE = 0.7  # of r, between the points at which r* is checked


def _fragile(model: Model) -> Flags:
    """The samples with so little data that, in simulations, r* was ever seen to turn back."""
    sample, more = model.sample, model.shapes[0] - 1
    least = np.where(sample.tested < 20, 3, 2)
    if sample.upper is not None or model.truncated:
        least = np.where(sample.entry is not None and sample.entry.all(-1), 25, 5)
    little = (model.failures < least + more) | (sample.tested < 10 + 5 * more)
    return np.asarray(little & ~model.stopped)


class RStar:
    """r* for a flat question. Adjustments are (forms, problems): here there is one form."""

    forms = 1

    def __init__(self, model: Fitted, question: Question) -> None:
        self.model, self.profile = model, Profile(model, question)
        self.size = size = len(question.which)
        self.sound = np.full((2, self.forms, size), np.inf)  # the psi between which each holds
        self.sound[0] = -np.inf
        self.kept = np.full((self.forms, size), np.nan)  # the last sound ones, once followed
        self.room = np.sqrt(model.shapes[-1])  # the adjustment grows with the nuisance parameters
        self.fragile = np.any([_fragile(part) for part in model.parts], axis=0)[question.which]

    def canonicals(self, theta: Floats, which: Indices, loglik: Derivatives) -> list[Canonical]:
        return [canonical(self.model, theta, which, loglik)]

    def combine(self, r: Floats, adjustments: Floats, index: Indices) -> Floats:
        return np.asarray(r + adjustments[0])

    def _formula(self, psi: Floats, index: Indices) -> tuple[Floats, Floats]:
        """r, and the adjustments: NaN where they have broken down."""
        question, r = self.profile.question[index], self.profile.root(psi, index)[0]
        theta, found = self.profile.theta[:, index], []
        with searching():
            point = held(self.model, question, psi, theta)
            at_the_fit = determinant(-self.model.peak.hessian)[question.which]
            information = np.sqrt(at_the_fit / determinant(-point.hessian))
            for phi in self.canonicals(theta, question.which, point.loglik):
                moves = np.hstack([phi.change[:, None], product(phi.slopes, point.tangents)])
                ratio = determinant(moves) / phi.volume * information / r
                found.append(np.log(np.where(ratio > LEAST_RATIO**self.room, ratio, np.nan)) / r)
        return r, np.where(np.abs(found) <= LARGEST * self.room, found, np.nan)

    def _beside(self, index: Indices) -> Floats:
        """The adjustments just below and just above the estimate, as (forms, 2, problems)."""
        both, profile = np.tile(index, 2), self.profile
        psi = profile.centre[both] + np.repeat([-NEAR, NEAR], len(index)) * profile.error[both]
        twin = copy(self)
        twin.profile = Profile(self.model, profile.question[both])
        psi = np.clip(psi, twin.profile.low, twin.profile.high)
        return twin._formula(psi, np.arange(len(both)))[1].reshape(self.forms, 2, -1)

    def broken(self, psi: Floats, index: Indices) -> Flags:
        return np.asarray((psi < self.sound[0][:, index]) | (psi > self.sound[1][:, index]))

    def _mended(self, psi: Floats, index: Indices) -> tuple[Floats, Floats]:
        """:meth:`_formula`, but for the 0 / 0 at the estimate, and where it has broken down."""
        profile, (r, adjustments) = self.profile, self._formula(psi, index)
        gaps = (psi - profile.centre[index]) / (NEAR * profile.error[index])
        if (near := (np.abs(gaps) < 1) & (np.abs(r) < 3 * NEAR)).any():
            below, above = self._beside(index[near]).swapaxes(0, 1)
            adjustments[:, near] = below + (gaps[near] + 1) / 2 * (above - below)
        return r, np.where(self.broken(psi, index), self.kept[:, index], adjustments)

    def __call__(self, psi: Floats, index: Indices) -> tuple[Floats, None]:
        r, adjustments = self._mended(psi, index)
        adjustments = np.where(np.isnan(adjustments), self.kept[:, index], adjustments)
        return self.combine(r, adjustments, index), None

    def _follow(self, index: Indices, remaining: Remaining) -> Floats:
        """Walk from the estimate until nothing is ``remaining``, and note where r* breaks down.

        It returns the range of psi that is then safe to search.
        """
        profile = self.profile
        profile.restart(index)
        span = np.array([profile.low[index], profile.high[index]])
        psi, step = np.clip(profile.centre[index], *span), STRIDE * profile.error[index]
        r, adjustments = np.zeros(len(index)), self._beside(index).mean(1)
        adjustments[:, psi != profile.centre[index]] = np.nan  # too far out to take a bearing
        form, row = np.nonzero(
            ~(np.abs(adjustments) < LARGEST * self.room / 2)
        )  # unsound from the start
        self.sound[:, form, index[row]], adjustments[form, row] = [[np.inf], [-np.inf]], 0.0
        self.kept[:, index] = adjustments
        upwards = remaining(psi, self.combine(r, adjustments, index), index) > 0
        span[1 - upwards, np.arange(len(psi))] = psi
        rows = np.flatnonzero(np.isfinite(step) & ~self.broken(psi, index).all(0))
        for _ in range(200):
            if not rows.size:
                break
            own, side = index[rows], upwards[rows].astype(int)
            sign = 2.0 * side - 1
            ahead = np.clip(psi[rows] + sign * step[rows], *span[:, rows])
            new_r, new = self._mended(ahead, own)
            rise, turn = sign * (new_r - r[rows]), sign * (new - adjustments[:, rows])
            stride = STRIDE * np.maximum(np.abs(r[rows]) / 3, 1.0)
            taken = rise < 2 * stride  # or else it is tried again, shorter
            growth = np.where(taken, stride / np.maximum(rise, stride / 4), 0.3)
            step[rows] = growth * np.abs(ahead - psi[rows])
            steady = (turn >= -0.9 * rise) & (turn <= rise)
            form, row = np.nonzero(taken & ~steady & ~self.broken(ahead, own))
            self.sound[side[row], form, own[row]] = psi[rows[row]]
            new[form, row] = adjustments[form, rows[row]]
            psi[rows[taken]], r[rows[taken]] = ahead[taken], new_r[taken]
            adjustments[:, rows[taken]] = self.kept[:, own[taken]] = new[:, taken]
            left = sign * remaining(ahead, self.combine(new_r, new, own), own)
            arrived = taken & ((left <= 0) | (ahead == span[side, rows]))
            span[side[arrived], rows[arrived]] = ahead[arrived]
            rows = rows[~(arrived | self.broken(ahead, own).all(0))]
        return span

    def _twice(self, answer: Callable[[Indices, Floats], Floats], remaining: Remaining) -> Floats:
        """Follow r* where it is fragile, and answer; then do both wherever that gave NaN."""
        profile, found = self.profile, np.full(self.size, np.nan)
        span = np.array([profile.low, profile.high])
        for follow in (self.fragile, ~self.fragile):
            if (index := np.flatnonzero(follow & np.isnan(found))).size:
                with profile.thoroughly():
                    span[:, index] = self._follow(index, remaining)
            if (index := np.flatnonzero(np.isnan(found))).size:
                found[index] = answer(index, span[:, index])
        return found

    def limits(self, z: Floats) -> Floats:
        def answer(index: Indices, span: Floats) -> Floats:
            return self.profile.limits(self, z[index], index, span)

        return self._twice(answer, lambda _, score, index: z[index] - score)

    def score(self, psi: Floats) -> Floats:
        def answer(index: Indices, _: Floats) -> Floats:
            return self.profile.at(self, psi[index], index)

        return self._twice(answer, lambda reached, _, index: psi[index] - reached)


def limits(model: Fitted, target: Question, z: Floats) -> Limits:
    """Where r* equals z."""
    target, z, layout = target.flat(z)
    rstar = RStar(model, target)
    psi = rstar.limits(z)
    fell_back = rstar.broken(psi, np.arange(len(z)))
    return Limits(psi.reshape(layout), fell_back=fell_back.reshape(layout))


def score(model: Fitted, target: Question, psi: Floats) -> Limits:
    rstar = RStar(model, target)
    return Limits(rstar.score(psi), fell_back=rstar.broken(psi, np.arange(len(psi)))[0])
