"""The modified signed root r* = r + ln(q / r) / r, which is standard normal to a higher order.

r is the signed root of the likelihood ratio, from :mod:`wbcore.core.profile`. q is the distance
from the fit in the canonical parameter of :mod:`.canonical`. The term ln(q / r) / r is called the
*adjustment*. docs/methods.md has the formulas.

- ``RStar._formula`` computes r and the adjustment at a value psi of the quantity.
- ``RStar._mended`` fills in the adjustment where the formula is 0 / 0, or has broken down.
- ``RStar._follow`` finds where it breaks down. On very little data the adjustment can swing, or
  have no value. There r* is followed outwards from the estimate. Where it stops rising steadily,
  the adjustment reached so far is kept, and the likelihood ratio takes over. So limits are
  nested, and tests agree with them.
- ``RStar.limits`` and ``RStar.score`` give the answers.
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
MOST_STRIDES = 200
STEEPEST_FALL = 0.9  # of the adjustment, as a share of the rise in r; beyond it r* hardly rises


def _fragile(model: Model) -> Flags:
    """The samples with so little data that, in simulations, r* was ever seen to turn back.

    This only saves work: any other sample is followed too, if its adjustment has no value.
    """
    sample, coefficients = model.sample, model.shapes[0] - 1
    least_failures = np.where(sample.tested < 20, 3, 2)
    if sample.upper is not None or model.truncated:
        all_entered_late = sample.entry is not None and sample.entry.all(-1)
        least_failures = np.where(all_entered_late, 25, 5)
    few_failures = model.failures < least_failures + coefficients
    few_units = sample.tested < 10 + 5 * coefficients
    return np.broadcast_to((few_failures | few_units) & (not model.stopped), model.size)


class RStar:
    """r* for a flat question.

    A subclass may take it in several *forms*, each with its own canonical parameter, and
    ``combine`` them. So adjustments are (forms, problems).
    """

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
        """The canonical parameter of each form."""
        return [canonical(self.model, "least", theta, which, loglik)]

    def combine(self, psi: Floats, r: Floats, adjustments: Floats, index: Indices) -> Floats:
        """The normal score at psi, from r and the forms' adjustments."""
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
                ratio = determinant(moves) / phi.volume * information / r  # q / r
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

    def _broken(self, psi: Floats, index: Indices) -> Flags:
        """For each form and problem, whether psi lies past the point where it broke down."""
        return np.asarray((psi < self.sound[0][:, index]) | (psi > self.sound[1][:, index]))

    def fell_back(self, psi: Floats) -> Flags:
        """For each problem, whether the likelihood ratio had taken over from every form at psi."""
        return np.asarray(self._broken(psi, np.arange(self.size)).all(0))

    def _mended(self, psi: Floats, index: Indices) -> tuple[Floats, Floats]:
        """:meth:`_formula`, but for the 0 / 0 at the estimate, and where it has broken down."""
        profile, (r, adjustments) = self.profile, self._formula(psi, index)
        gaps = (psi - profile.centre[index]) / (NEAR * profile.error[index])
        if (near := (np.abs(gaps) < 1) & (np.abs(r) < 3 * NEAR)).any():
            below, above = self._beside(index[near]).swapaxes(0, 1)
            adjustments[:, near] = below + (gaps[near] + 1) / 2 * (above - below)
        return r, np.where(self._broken(psi, index), self.kept[:, index], adjustments)

    def __call__(self, psi: Floats, index: Indices) -> tuple[Floats, None]:
        r, adjustments = self._mended(psi, index)
        adjustments = np.where(np.isnan(adjustments), self.kept[:, index], adjustments)
        return self.combine(psi, r, adjustments, index), None

    def _first_adjustments(self, psi: Floats, index: Indices) -> Floats:
        """The adjustments at the estimate. A form that is unsound even there is never used."""
        adjustments = self._beside(index).mean(1)
        adjustments[:, psi != self.profile.centre[index]] = np.nan  # the estimate is out of range
        form, problem = np.nonzero(~(np.abs(adjustments) < LARGEST * self.room / 2))
        self.sound[:, form, index[problem]] = [[np.inf], [-np.inf]]
        adjustments[form, problem] = 0.0
        return np.asarray(adjustments)

    def _follow(self, index: Indices, remaining: Remaining) -> Floats:
        """Walk from the estimate until nothing is ``remaining``, and note where r* breaks down.

        It returns the range of psi that is then safe to search.
        """
        profile = self.profile
        profile.restart(index)
        span = np.array([profile.low[index], profile.high[index]])
        psi, step = np.clip(profile.centre[index], *span), STRIDE * profile.error[index]
        r, adjustments = np.zeros(len(index)), self._first_adjustments(psi, index)
        self.kept[:, index] = adjustments
        upwards = remaining(psi, self.combine(psi, r, adjustments, index), index) > 0
        span[1 - upwards, np.arange(len(psi))] = psi
        walking = np.flatnonzero(np.isfinite(step) & ~self._broken(psi, index).all(0))
        for _ in range(MOST_STRIDES):
            if not walking.size:
                break
            own, side = index[walking], upwards[walking].astype(int)
            sign = 2.0 * side - 1
            ahead = np.clip(psi[walking] + sign * step[walking], *span[:, walking])
            new_r, new = self._mended(ahead, own)

            # A step on which r rose by twice the stride is not taken, but tried again shorter.
            rise = sign * (new_r - r[walking])
            stride = STRIDE * np.maximum(np.abs(r[walking]) / 3, 1.0)
            taken = rise < 2 * stride
            growth = np.where(taken, stride / np.maximum(rise, stride / 4), 0.3)
            step[walking] = growth * np.abs(ahead - psi[walking])

            # A form has broken down if its adjustment changed about as fast as r itself.
            turn = sign * (new - adjustments[:, walking])
            steady = (turn >= -STEEPEST_FALL * rise) & (turn <= rise)
            form, problem = np.nonzero(taken & ~steady & ~self._broken(ahead, own))
            self.sound[side[problem], form, own[problem]] = psi[walking[problem]]
            new[form, problem] = adjustments[form, walking[problem]]

            psi[walking[taken]], r[walking[taken]] = ahead[taken], new_r[taken]
            adjustments[:, walking[taken]] = self.kept[:, own[taken]] = new[:, taken]
            left = sign * remaining(ahead, self.combine(ahead, new_r, new, own), own)
            arrived = taken & ((left <= 0) | (ahead == span[side, walking]))
            span[side[arrived], walking[arrived]] = ahead[arrived]
            walking = walking[~(arrived | self._broken(ahead, own).all(0))]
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
        """For each problem, the psi at which the score is z."""

        def answer(index: Indices, span: Floats) -> Floats:
            return self.profile.limits(self, z[index], index, span)

        return self._twice(answer, lambda _, score, index: z[index] - score)

    def score(self, psi: Floats) -> Floats:
        """For each problem, the score at psi."""

        def answer(index: Indices, _: Floats) -> Floats:
            return self.profile.at(self, psi[index], index)

        return self._twice(answer, lambda reached, _, index: psi[index] - reached)


def limits(model: Fitted, target: Question, z: Floats) -> Limits:
    """Where r* equals z."""
    target, z, layout = target.flat(z)
    rstar = RStar(model, target)
    psi = rstar.limits(z)
    return Limits(psi.reshape(layout), fell_back=rstar.fell_back(psi).reshape(layout))


def score(model: Fitted, target: Question, psi: Floats) -> Limits:
    """r* at psi, for a flat question."""
    rstar = RStar(model, target)
    return Limits(rstar.score(psi), fell_back=rstar.fell_back(psi))
