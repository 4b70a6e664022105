"""What the papers' files share: array types, checks of their input, a root finder and an area."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats: TypeAlias = NDArray[np.float64]
#: A number for one sample, or an array with one for each sample of a batch.
Numbers: TypeAlias = float | Floats
#: The number of units on test, or an array with one for each sample of a batch.
Units: TypeAlias = int | Floats
#: The lower and the upper limit.
Pair: TypeAlias = tuple[Floats, Floats]

#: A bracket grows to 2 ** 24 either side of its start. Two failures can need thousands.
_MOST_DOUBLINGS = 24
#: Even by halving alone, this many steps shrink such a bracket below the tolerance.
_MOST_STEPS = 100
#: A root is settled when its bracket is this narrow, relative to 1 + its size.
_TOLERANCE = 1e-12
#: The points of the integral that gives an area. These give seven digits in the papers' examples.
_AREA_NODES = 48


def in_order(times: ArrayLike, units: Units | None = None) -> Floats:
    """The times as an array, in rising order along its last axis, once they have been checked."""
    times = np.asarray(times, float, order="F")  # in which a batch is summed most quickly
    if times.ndim == 0 or times.shape[-1] < 2:
        raise ValueError("times must hold at least two values for each sample")
    if not (times.min() > 0 and times.max() < np.inf):
        raise ValueError("times must all be finite and above 0")
    if units is not None and np.min(units) < times.shape[-1]:
        raise ValueError(f"units is {units}, but must be at least the {times.shape[-1]} failures")
    return times if np.all(times[..., 1:] >= times[..., :-1]) else np.sort(times)


def proportion(name: str, value: ArrayLike) -> Floats:
    """The value as an array, once it is known to lie between 0 and 1."""
    checked = np.asarray(value, float)
    if not np.all((checked > 0) & (checked < 1)):
        raise ValueError(f"{name} is {checked}, but must be between 0 and 1")
    return checked


def equal_tails(level: ArrayLike) -> Pair:
    """The probabilities below each end of a central interval, such as 0.025 and 0.975."""
    level = proportion("level", level)
    return (1 - level) / 2, (1 + level) / 2


def chi_square(probability: Numbers, degrees: Numbers) -> Floats:
    """The value of chi-square that has ``probability`` below it."""
    return np.asarray(2 * special.gammaincinv(degrees / 2, probability), float)[()]


@cache
def gauss_legendre(count: int) -> Pair:
    """The nodes and the weights of an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def area_between(scales: Callable[[Floats], Pair], shape_low: Floats, shape_high: Floats) -> Floats:
    """The area of a region that has a range of ``scales`` at each shape, over the log shape."""
    nodes, weights = gauss_legendre(_AREA_NODES)
    span = np.log(shape_high / shape_low)
    shapes = shape_low * np.exp(np.multiply.outer(nodes, span))
    with np.errstate(over="ignore"):
        low, high = scales(shapes)
        return np.asarray(np.tensordot(weights, (high - low) * shapes, 1) * span)[()]


def per_time(value: Numbers) -> Floats:
    """A value for each sample, with a last axis added so that it meets each of its times."""
    return np.asarray(value)[..., None]


def rising_root(function: Callable[[Floats], Floats], start: Numbers) -> Floats:
    """Where an increasing function crosses zero, for a whole batch at once.

    It does for arrays what ``scipy.optimize.brentq`` does for one number. First a bracket is moved
    and doubled until the sign changes across it. Then it is narrowed by the Illinois form of
    regula falsi. The root is NaN where the sign never changes.
    """
    with np.errstate(all="ignore"):  # a trial point may be far out, and the function infinite there
        old, at_old, new, at_new = _bracket(function, np.asarray(start, float))
        for _ in range(_MOST_STEPS):
            unsettled = (abs(new - old) > _TOLERANCE * (1 + abs(new))) & (at_new != 0)
            if not unsettled.any():
                break
            chord = new - at_new * (new - old) / (at_new - at_old)
            # A chord creeps when one end's value dwarfs the other's, so halve the bracket then.
            lopsided = (abs(new - old) > 1) | ~np.isfinite(at_new - at_old)
            trial = np.where(unsettled, np.where(lopsided, (old + new) / 2, chord), new)
            at_trial = function(trial)
            crossed = np.sign(at_trial) != np.sign(at_new)
            old, at_old = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2)
            new, at_new = trial, at_trial
    return new[()]


def _bracket(
    function: Callable[[Floats], Floats], start: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Two points either side of each root, each followed by the function's value there."""
    at_old = at_new = function(start)
    old = new = start + np.zeros_like(at_new)
    direction, short = -np.sign(at_new), abs(at_new) > 0
    for doubling in range(-1, _MOST_DOUBLINGS):
        if not short.any():
            break
        old, at_old = np.where(short, new, old), np.where(short, at_new, at_old)
        new = np.where(short, new + direction * 2.0**doubling, new)
        at_new = function(new)
        short = direction * at_new < 0
    return old, at_old, np.where(short | np.isnan(at_new), np.nan, new), at_new
