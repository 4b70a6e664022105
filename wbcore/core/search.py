"""One root finder and one maximiser, each for many problems at once.

A problem that is solved drops out, so a hard one costs the others nothing.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .numerics import Flags, Floats, Indices, Numbers, searching

#: Gives the values and the slopes (or None) of the problems ``index`` at ``x``.
Equation: TypeAlias = Callable[[Floats, Indices], tuple[Floats, Floats | None]]


def solve(
    function: Equation,
    start: Floats,
    scale: Numbers = 1.0,
    low: Numbers = -np.inf,
    high: Numbers = np.inf,
    tolerance: float = 1e-7,
) -> Floats:
    """Find where each of many increasing functions crosses zero.

    With a slope of None the secant is used, and the values should be of the order of
    ``x / scale``. Newton steps are taken while they shrink and stay in the bracket; otherwise the
    bracket is halved, or widened in doubling strides.

    A root beyond ``low`` or ``high`` is returned as -inf or inf, and one that is not found as NaN.
    """
    root = np.full(len(start), np.nan)
    index = np.flatnonzero(np.isfinite(start))
    state = np.empty((10, len(start)))
    for row, initial in enumerate((start, scale, low, high, -np.inf, np.inf, 0, 0, 0, np.inf)):
        state[row] = initial
    x, unit, least, most, left, right, moved, before, gaps, allowed = state[:, index]
    x, stride = np.minimum(np.maximum(x, least), most), 3 * unit
    with searching():
        for step in range(250):
            if not index.size:
                break
            value, slope = function(x, index)
            lost = np.isnan(value)
            if lost.any():  # the function has no value here: treat the last move as too long
                value, gaps = np.where(lost, moved * np.inf, value), gaps + lost
            secant = slope is None
            if slope is None:
                slope = (value - before) / moved if step else 1 / unit
            below = value < 0
            left, right = np.where(below, x, left), np.where(below, right, x)
            move = -value / slope
            size, new = np.abs(move), x + move
            good = (slope > 0) & (slope < np.inf) & (new >= left) & (new <= right)
            done = good & (size <= tolerance * unit)
            if secant:
                done &= np.abs(value) < 1e3 * tolerance
            good &= (size <= np.minimum(stride, allowed)) & (new >= least) & (new <= most)
            good |= done
            if not good.all():
                width = right - left
                onward = np.clip(x + np.where(below, stride, -stride), least, most)
                new = np.where(good, new, np.where(width < np.inf, left + width / 2, onward))
                stride = np.where(good, stride, 2 * stride)
                beyond = ~good & np.where(below, x >= most, x <= least)
                pinched = ~good & (width <= 1e-4 * tolerance * unit + 1e-15 * np.abs(x))
                failed = np.isnan(value) | (pinched & (gaps > 0))
                new = np.where(beyond, np.where(below, np.inf, -np.inf), new)
                new = np.where(failed, np.nan, new)
                done |= beyond | pinched | failed
            if step > 3:
                allowed = np.where(good, 0.75 * size, np.inf)
            x, moved, before = new, new - x, value
            if done.any():
                root[index[done]] = x[done]
                if done.all():
                    break
                rest = np.flatnonzero(~done)
                kept = np.array([x, unit, least, most, left, right, moved, before, gaps, allowed])
                x, unit, least, most, left, right, moved, before, gaps, allowed = kept[:, rest]
                index, stride = index[rest], stride[rest]
    return root


class Newton(NamedTuple):
    """A function's value at the points theta (parameters, problems), and Newton's step there."""

    theta: Floats
    value: Floats
    step: Floats
    gain: Floats  # what the step would add, were the function quadratic
    concave: Flags


def newton_step(gradient: Floats, hessian: Floats) -> tuple[Floats, Floats, Flags]:
    """The step, its gain, and whether the function is concave. The step always runs uphill."""
    if len(gradient) == 1:
        step = gradient / (np.abs(hessian[0]) + 1e-200)
        return step, step[0] * gradient[0] / 2, hessian[0, 0] < 0
    finite = np.isfinite(hessian).all((0, 1))
    curvatures, axes = np.linalg.eigh(np.where(finite, hessian, 0.0).T)
    slopes = np.einsum("nij,in->nj", axes, np.where(finite, gradient, np.nan))
    lengths = slopes / (np.abs(curvatures) + 1e-200)
    step = np.einsum("nij,nj->in", axes, lengths)
    return step, (slopes * lengths).sum(1) / 2, curvatures[:, -1] < 0


def maximise(
    function: Callable[[Floats, Indices], Newton],
    start: Floats,
    shapes: list[int],
    finished: Callable[[Newton], Flags],
    least_rise: float = -np.inf,
    turns: int = 200,
) -> tuple[Floats, Floats, Flags]:
    """Newton's method. It gives the last points, their values, and which ``finished``.

    A step that does not climb is halved. One that climbs more than it promised, as on the side of
    an exponential, is doubled. The parameters ``shapes`` stay positive. A search ends unfinished
    if it stalls, if a step gains less than ``least_rise``, or after its ``turns``.
    """
    size = start.shape[1]
    found, height = np.full(start.shape, np.nan), np.full(size, np.nan)
    converged, index = np.zeros(size, bool), np.arange(size)
    theta, step = start, np.zeros(start.shape)
    best, promised, stride = np.full(size, -np.inf), np.full(size, np.inf), np.ones(size)
    with searching():
        for turn in range(1, turns + 1):
            trial = function(theta + step, index)
            rise = trial.value - best
            climbed = (rise >= -1e-13 * np.abs(best)) & np.isfinite(trial.gain)
            done = climbed & finished(trial)
            if done.all():
                found[:, index], height[index] = trial.theta + trial.step, trial.value + trial.gain
                converged[index] = True
                break
            stride = np.where((rise > 1.1 * promised) & (promised > 1e-6), 2 * stride, 1.0)
            room = 10 + np.abs(trial.theta)
            room[shapes] = trial.theta[shapes] * np.where(trial.step[shapes] > 0, 5.0, 1.0)
            onward = trial.step * np.minimum(stride, 0.8 * (room / np.abs(trial.step)).min(0))
            if climbed.all():
                theta, best, step, promised = trial.theta, trial.value, onward, trial.gain
                stopped = done | (rise < least_rise) | (turn == turns)
            else:
                theta, step = np.where(climbed, [trial.theta, onward], [theta, step / 2])
                best = np.where(climbed, trial.value, best)
                promised = np.where(climbed, trial.gain, promised)
                moving = (np.abs(step) > 1e-11 * np.abs(theta) + 1e-20).any(0)
                moving &= promised > 500 * least_rise  # so small a step can fail only by rounding
                stopped = done | np.where(climbed, rise < least_rise, ~moving) | (turn == turns)
            if stopped.any():
                found[:, index[stopped]] = np.where(done, theta + trial.step, theta)[:, stopped]
                height[index[stopped]] = np.where(done, best + trial.gain, best)[stopped]
                converged[index[done]] = True
                if not (rest := np.flatnonzero(~stopped)).size:
                    break
                index, theta, step = index[rest], theta[:, rest], step[:, rest]
                best, promised, stride = best[rest], promised[rest], stride[rest]
    return found, height, converged
