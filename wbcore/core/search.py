"""One root finder and one maximiser, each for many problems at once.

A problem that is solved drops out, so a hard one costs the others nothing.

Map
---
:func:`solve` is Newton's method, or the secant's, inside a bracket. At each turn it

1. evaluates the functions, and narrows each bracket by the sign;
2. takes Newton's step where that is safe: inside the bracket, not too long, and shrinking;
3. elsewhere halves the bracket or, while one side is still open, strides towards that side.

:func:`maximise` is Newton's method with a line search. :func:`newton_step` gives its direction,
which runs uphill even where the function is not concave.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .numerics import Flags, Floats, Indices, Numbers, searching

#: Gives the values and the slopes (or None) of the problems ``index`` at ``x``.
Equation: TypeAlias = Callable[[Floats, Indices], tuple[Floats, Floats | None]]

#: Enough turns to stride across the range of a float, and then to halve a bracket to its last bit.
MOST_TURNS = 250
#: No step is longer than this many scales, until the strides have begun to double.
FIRST_STRIDE = 3
#: After the first turns, a Newton step is trusted only if it is at most this share of the last.
FREE_TURNS, LEAST_SHRINKAGE = 4, 0.75
#: A secant's short step can be an accident, so its value must be within this many tolerances of 0.
SECANT_SLACK = 1e3
#: A bracket has closed at this share of the tolerance, or within the rounding of x.
CLOSED_BRACKET, ROUNDING_OF_X = 1e-4, 1e-15


@dataclass
class _Roots:
    """The state of the problems that are not yet solved."""

    index: Indices
    x: Floats
    scale: Floats
    low: Floats  # the range that may be searched
    high: Floats
    left: Floats  # the bracket: the function is below 0 here,
    right: Floats  # and not below 0 here
    stride: Floats
    longest_step: Floats  # of Newton's that is trusted
    last_move: Floats
    last_value: Floats
    met_a_gap: Flags  # whether the function has had no value somewhere

    @classmethod
    def starting(cls, start: Floats, scale: Numbers, low: Numbers, high: Numbers) -> "_Roots":
        index = np.flatnonzero(np.isfinite(start))
        given = np.empty((4, len(start)))
        given[0], given[1], given[2], given[3] = start, scale, low, high
        x, scales, lows, highs = given[:, index]
        zeros, endless = np.zeros(len(index)), np.full(len(index), np.inf)
        return cls(
            index=index,
            x=np.minimum(np.maximum(x, lows), highs),
            scale=scales,
            low=lows,
            high=highs,
            left=-endless,
            right=endless,
            stride=FIRST_STRIDE * scales,
            longest_step=endless,
            last_move=zeros,
            last_value=zeros,
            met_a_gap=np.zeros(len(index), bool),
        )

    def keep(self, rest: Indices) -> None:
        vars(self).update({name: array[rest] for name, array in vars(self).items()})

    def fall_back(self, value: Floats, tolerance: float) -> tuple[Floats, Flags]:
        """The next x where Newton's step is not safe, and whether the search ends there."""
        x, below, width = self.x, value < 0, self.right - self.left
        onward = np.clip(x + np.where(below, self.stride, -self.stride), self.low, self.high)
        new = np.where(width < np.inf, self.left + width / 2, onward)
        out_of_range = np.where(below, x >= self.high, x <= self.low)
        closed = width <= CLOSED_BRACKET * tolerance * self.scale + ROUNDING_OF_X * np.abs(x)
        failed = np.isnan(value) | (closed & self.met_a_gap)
        new = np.where(out_of_range, np.where(below, np.inf, -np.inf), new)
        return np.where(failed, np.nan, new), out_of_range | closed | failed


def solve(
    function: Equation,
    start: Floats,
    scale: Numbers = 1.0,
    low: Numbers = -np.inf,
    high: Numbers = np.inf,
    tolerance: float = 1e-7,
) -> Floats:
    """Find where each of many increasing functions crosses zero.

    Parameters
    ----------
    function : callable
        ``function(x, index)`` gives the values and the slopes of the problems ``index``. With a
        slope of None the secant is used, and the values should be of the order of ``x / scale``.
    start : ndarray
        A first x for each problem. One that is not finite is left unsolved.
    scale : float or ndarray
        The size of a typical step.
    low, high : float or ndarray
        The range to search.
    tolerance : float
        A search ends when its step is below this share of ``scale``.

    Returns
    -------
    ndarray
        A root beyond ``low`` or ``high`` is -inf or inf, and one that is not found is NaN.

    Examples
    --------
    >>> squares = np.array([4.0, 9.0])
    >>> solve(lambda x, index: (x * x - squares[index], 2 * x), np.ones(2), low=0.0).round(6)
    array([2., 3.])
    """
    roots, state = np.full(len(start), np.nan), _Roots.starting(start, scale, low, high)
    with searching():
        for turn in range(MOST_TURNS):
            if not state.index.size:
                break
            x = state.x
            value, slope = function(x, state.index)
            if (no_value := np.isnan(value)).any():  # treat the last move as too long
                value = np.where(no_value, state.last_move * np.inf, value)
                state.met_a_gap |= no_value
            is_secant = slope is None
            if slope is None:
                slope = (value - state.last_value) / state.last_move if turn else 1 / state.scale
            below = value < 0
            state.left = np.where(below, x, state.left)
            state.right = np.where(below, state.right, x)

            step = -value / slope
            length, new = np.abs(step), x + step
            safe = (slope > 0) & (slope < np.inf) & (new >= state.left) & (new <= state.right)
            done = safe & (length <= tolerance * state.scale)
            if is_secant:
                done &= np.abs(value) < SECANT_SLACK * tolerance
            safe &= length <= np.minimum(state.stride, state.longest_step)
            safe &= (new >= state.low) & (new <= state.high)
            safe |= done
            if not safe.all():
                instead, ended = state.fall_back(value, tolerance)
                new, done = np.where(safe, new, instead), np.where(safe, done, ended)
                state.stride = np.where(safe, state.stride, 2 * state.stride)

            if turn >= FREE_TURNS:
                state.longest_step = np.where(safe, LEAST_SHRINKAGE * length, np.inf)
            state.x, state.last_move, state.last_value = new, new - x, value
            if done.any():
                roots[state.index[done]] = new[done]
                if done.all():
                    break
                state.keep(np.flatnonzero(~done))
    return roots


class Newton(NamedTuple):
    """A function's value at the points theta (parameters, problems), and Newton's step there."""

    theta: Floats
    value: Floats
    step: Floats
    gain: Floats  # what the step would add, were the function quadratic
    concave: Flags


_LEAST_CURVATURE = 1e-200  # keeps a step finite where the function is flat


def newton_step(gradient: Floats, hessian: Floats) -> tuple[Floats, Floats, Flags]:
    """The step, its gain, and whether the function is concave.

    Each curvature is taken by its size and not its sign, so that the step always runs uphill.
    """
    if len(gradient) == 1:
        step = gradient / (np.abs(hessian[0]) + _LEAST_CURVATURE)
        return step, step[0] * gradient[0] / 2, hessian[0, 0] < 0
    finite = np.isfinite(hessian).all((0, 1))
    curvatures, axes = np.linalg.eigh(np.where(finite, hessian, 0.0).T)
    slopes = np.einsum("nij,in->nj", axes, np.where(finite, gradient, np.nan))
    lengths = slopes / (np.abs(curvatures) + _LEAST_CURVATURE)
    step = np.einsum("nij,nj->in", axes, lengths)
    return step, (slopes * lengths).sum(1) / 2, curvatures[:, -1] < 0


#: A value that falls by less than this share of itself has only been rounded.
ROUNDING_OF_VALUE = 1e-13
#: The next step is doubled if this one rose by this factor more than a promise that was not tiny.
BETTER_THAN_PROMISED, LEAST_PROMISE = 1.1, 1e-6
#: A step uses at most this share of each parameter's room. A location has room to move by its own
#: size and ten more; a shape, to grow by five times itself, or to fall to 0.
SHARE_OF_ROOM, ROOM_OF_A_LOCATION, ROOM_OF_A_RISING_SHAPE = 0.8, 10, 5.0
#: A search has stalled once its halved step is below this share of theta, or below this size.
STALLED_SHARE, STALLED_SIZE = 1e-11, 1e-20
#: A step that promised fewer than this many least rises can have failed only by rounding.
LEAST_RISES_WORTH_HALVING = 500


def _within_room(trial: Newton, shapes: list[int], stride: Floats) -> Floats:
    """``stride`` times Newton's step, shortened if a parameter has no room for it."""
    room = ROOM_OF_A_LOCATION + np.abs(trial.theta)
    rising = trial.step[shapes] > 0
    room[shapes] = trial.theta[shapes] * np.where(rising, ROOM_OF_A_RISING_SHAPE, 1.0)
    steps_of_room = (room / np.abs(trial.step)).min(0)
    return np.asarray(trial.step * np.minimum(stride, SHARE_OF_ROOM * steps_of_room))


def maximise(
    function: Callable[[Floats, Indices], Newton],
    start: Floats,
    shapes: list[int],
    finished: Callable[[Newton], Flags],
    least_rise: float = -np.inf,
    turns: int = 200,
) -> tuple[Floats, Floats, Flags]:
    """Climb each of many functions by Newton's method.

    A step that does not climb is halved. One that climbs more than it promised, as on the side of
    an exponential, is doubled.

    Parameters
    ----------
    function : callable
        ``function(theta, index)`` gives a :class:`Newton` for the problems ``index``.
    start : ndarray, of shape (parameters, problems)
    shapes : list of int
        The parameters that must stay positive.
    finished : callable
        Says which of a :class:`Newton`'s points are close enough to a peak.
    least_rise, turns
        A search ends unfinished if it stalls, if a step gains less than this, or after its turns.

    Returns
    -------
    theta, value : ndarray
        The last points, and the function there.
    converged : ndarray of bool
        Which of the searches finished.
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
            climbed = (rise >= -ROUNDING_OF_VALUE * np.abs(best)) & np.isfinite(trial.gain)
            done = climbed & finished(trial)
            if done.all():
                found[:, index], height[index] = trial.theta + trial.step, trial.value + trial.gain
                converged[index] = True
                break

            surprised = (rise > BETTER_THAN_PROMISED * promised) & (promised > LEAST_PROMISE)
            stride = np.where(surprised, 2 * stride, 1.0)
            onward = _within_room(trial, shapes, stride)
            if climbed.all():
                theta, best, step, promised = trial.theta, trial.value, onward, trial.gain
                gave_up = rise < least_rise
            else:
                theta, step = np.where(climbed, [trial.theta, onward], [theta, step / 2])
                best = np.where(climbed, trial.value, best)
                promised = np.where(climbed, trial.gain, promised)
                moving = (np.abs(step) > STALLED_SHARE * np.abs(theta) + STALLED_SIZE).any(0)
                moving &= promised > LEAST_RISES_WORTH_HALVING * least_rise
                gave_up = np.where(climbed, rise < least_rise, ~moving)

            if (stopped := done | gave_up | (turn == turns)).any():
                found[:, index[stopped]] = np.where(done, theta + trial.step, theta)[:, stopped]
                height[index[stopped]] = np.where(done, best + trial.gain, best)[stopped]
                converged[index[done]] = True
                if not (rest := np.flatnonzero(~stopped)).size:
                    break
                index, theta, step = index[rest], theta[:, rest], step[:, rest]
                best, promised, stride = best[rest], promised[rest], stride[rest]
    return found, height, converged
