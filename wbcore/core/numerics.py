"""Array tools shared by every method: one root finder, one weighted sum, one quadrature rule.

Inside wbcore the rows of a sample run down axis 0 and the batch runs along the last axis, so a
value for each sample broadcasts against the data with no reshaping.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = Any  # a numpy array, or the scalar that stands for it in a single sample
Equation: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]  # see solve

BLOCK = 1 << 16  # elements in a temporary array: small enough to stay in the processor's cache

# Once it has freed a block this large, glibc keeps numpy's temporaries for reuse, and does not
# return each to the system. That saves up to half the time of a batch. No page is touched.
np.empty(30_000_000, np.uint8)


def total(weights: Array, values: Array) -> Array:
    """The weighted sum down axis 0. It avoids threaded BLAS, whose last bits vary."""
    if values.ndim == 1 and len(values) < 1000:
        return weights.dot(values)
    return np.einsum("i...,i...->...", weights, values)


def blocks(count: int, width: int, budget: int = BLOCK) -> Iterator[slice]:
    """Cut ``count`` items of ``width`` elements each into runs of about ``budget`` elements."""
    step = max(1, budget // max(width, 1))
    return (slice(start, start + step) for start in range(0, count, step))


def columns(array: Array, which: Array) -> Array:
    """The samples ``which`` of an array whose last axis is the batch, or is shared (length 1)."""
    return array if array.shape[-1] == 1 else array[..., which]


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1) that also suit integrands with square-root ends."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    angle = (nodes + 1) * np.pi / 2
    return (1 - np.cos(angle)) / 2, weights * np.sin(angle) * np.pi / 4


def solve(
    function: Equation,
    start: Array,
    scale: Array = 1.0,
    low: Array = -np.inf,
    high: Array = np.inf,
    tolerance: float = 1e-7,
) -> Array:
    """Find where each of many increasing functions crosses zero.

    ``function(x, index)`` gives the values and slopes of the problems ``index`` at ``x``. With a
    slope of None the secant is used, and the values should be of the order of ``x / scale``.
    Newton steps are taken while they shrink and stay in the bracket; otherwise the bracket is
    halved, or widened in doubling strides. Solved problems drop out, so a hard one costs the
    others nothing.

    A root beyond ``low`` or ``high`` is returned as -inf or inf, and one that is not found as NaN.
    """
    root = np.full(len(start), np.nan)
    index = np.flatnonzero(np.isfinite(start))
    state = np.empty((10, len(start)))
    for row, initial in enumerate((start, scale, low, high, -np.inf, np.inf, 0, 0, 0, np.inf)):
        state[row] = initial
    x, scale, low, high, left, right, moved, before, walled, allowed = state[:, index]
    x, stride = np.minimum(np.maximum(x, low), high), 3 * scale
    with np.errstate(all="ignore"):
        for step in range(250):
            if not index.size:
                break
            value, slope = function(x, index)
            lost = np.isnan(value)
            if lost.any():  # the function has no value here: treat the last move as too long
                value, walled = np.where(lost, moved * np.inf, value), walled + lost
            if secant := slope is None:
                slope = (value - before) / moved if step else 1 / scale
            below = value < 0
            left, right = np.where(below, x, left), np.where(below, right, x)
            move = -value / slope
            size, new = np.abs(move), x + move
            good = (slope > 0) & (slope < np.inf) & (new >= left) & (new <= right)
            done = good & (size <= tolerance * scale)
            if secant:
                done &= np.abs(value) < 1e3 * tolerance
            good &= (size <= np.minimum(stride, allowed)) & (new >= low) & (new <= high)
            good |= done
            if not good.all():
                width = right - left
                onward = np.clip(x + np.where(below, stride, -stride), low, high)
                new = np.where(good, new, np.where(width < np.inf, left + width / 2, onward))
                stride = np.where(good, stride, 2 * stride)
                beyond = ~good & np.where(below, x >= high, x <= low)
                pinched = ~good & (width <= 1e-4 * tolerance * scale + 1e-15 * np.abs(x))
                failed = np.isnan(value) | (pinched & (walled > 0))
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
                kept = np.array([x, scale, low, high, left, right, moved, before, walled, allowed])
                x, scale, low, high, left, right, moved, before, walled, allowed = kept[:, rest]
                index, stride = index[rest], stride[rest]
    return root
