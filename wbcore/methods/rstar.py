"""The modified signed root r* = r + ln(q / r) / r, which is standard normal to a higher order.

Where the design stops at failures, q is that of Fraser and Reid, as used by Wong and Wu (2000).
Otherwise it is Severini's (1999) empirical q, which needs only each unit's likelihood and score.
"""

import numpy as np

from ..core.model import Limits, Model
from ..core.numerics import Array, blocks, columns, total
from ..core.quantities import Target
from .likelihood import Point, Profile

NEAR = 0.05  # within this many standard errors of the estimate, ln(q / r) / r is interpolated
LARGEST = 3.0  # an adjustment beyond this is no longer a correction: r* has broken down


def _fraser_reid(model: Model, point: Point, which: Array) -> Array:
    """From the canonical parameter phi = beta * (score) of a location and scale model."""
    jet, beta, (a, b) = point.jet, point.theta[1], point.along
    phi = beta * jet.e, beta * jet.b
    turn = (
        b * jet.e + beta * (jet.ee * a + jet.eb * b),
        b * jet.b + beta * (jet.eb * a + jet.bb * b),
    )
    return (phi[0] * turn[1] - phi[1] * turn[0]) / model.peak.determinant[which]


def _severini(model: Model, point: Point, which: Array) -> Array:
    """From the covariances, over units, of the score at the fit with the changes in likelihood."""
    loglik, out = model.loglik, np.empty(len(which))
    for part in blocks(len(which), len(loglik.x), 1 << 14):
        own = which[part]
        fitted = own[:1] if model.size == 1 else own
        top = loglik.units(np.zeros(len(fitted)), np.ones(len(fitted)), fitted)
        held = loglik.units(point.theta[0, part], point.theta[1, part], own)
        counts = columns(loglik.counts, own)
        e, b = counts * top.e, counts * top.b
        change, turn = (
            held.value - top.value,
            held.e * point.along[0, part] + held.b * point.along[1, part],
        )
        squares = total(e, top.e) * total(b, top.b)
        spread = squares - total(e, top.b) ** 2
        spread = np.where(spread > 1e-9 * squares, spread, np.nan)
        out[part] = (total(e, change) * total(b, turn) - total(b, change) * total(e, turn)) / spread
    return out


def _adjusted(profile: Profile, w: Array, index: Array) -> Array:
    """r* at w, or NaN where it has broken down."""
    near = np.abs(w) < NEAR
    result = _away(profile, np.where(near, NEAR, w), index)
    if near.any():
        other = _away(profile, np.full(near.sum(), -NEAR), index[near])
        result[near] = other + (result[near] - other) * (w[near] + NEAR) / (2 * NEAR)
    return result


def _away(profile: Profile, w: Array, index: Array) -> Array:
    model, which = profile.model, profile.target.which[index]
    r = profile.root(w, index)[0]
    point = profile.point(index)
    volume = (_fraser_reid if model.sample.exact else _severini)(model, point, which)
    handed = np.sign(point.across[0] * point.along[1] - point.across[1] * point.along[0])
    q = handed * volume * np.sqrt(model.peak.determinant[which] / point.information)
    adjustment = np.log(q / r) / r
    return np.where(np.abs(adjustment) <= LARGEST, r + adjustment, np.nan)


def _search(profile: Profile, z: Array, start: Array) -> Array:
    return profile.solve(lambda w, index: (_adjusted(profile, w, index) - z[index], None), start)


def limits(model: Model, target: Target, z: Array) -> Limits:
    """Where r* equals z. A limit that r* cannot give is that of the likelihood ratio."""
    target, z, shape = target.flat(z)
    psi = _search(Profile(model, target), z, z)
    fell_back = np.isnan(psi)
    if (lost := np.flatnonzero(fell_back)).size:
        # The first search began at Wald's limit, which can lie far past where r* holds.
        profile = Profile(model, target[lost])
        plain = profile.limits(z[lost])
        again = _search(profile, z[lost], profile.distance(plain))
        fell_back[lost] = np.isnan(again)
        psi[lost] = np.where(np.isnan(again), plain, again)
    return Limits(psi.reshape(shape), fell_back=fell_back.reshape(shape))


def score(model: Model, target: Target, psi: Array) -> Limits:
    profile = Profile(model, target)
    z = _adjusted(profile, profile.distance(psi), np.arange(len(psi)))
    fell_back = np.isnan(z)
    if fell_back.any():
        z[fell_back] = Profile(model, target[fell_back]).score(psi[fell_back])
    return Limits(z, fell_back=fell_back)
