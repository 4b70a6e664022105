"""The array types, and small tools that every method shares.

Inside wbcore the rows of a sample run down axis 0 and the batch runs along the last axis, so a
value for each sample broadcasts against the data with no reshaping.
"""

from collections.abc import Iterator
from functools import cache
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = float | Floats  #: a number for one sample, and an array for a batch

Element = TypeVar("Element", bound=np.generic)

BLOCK = 1 << 15  # elements in a temporary array: small enough to stay in the processor's cache
_SHORTEST_THREADED = 1000  # BLAS takes a shorter dot product on one thread


def limiting() -> np.errstate:
    """Lets ln(0) be -inf and exp(1000) be inf in silence: an unbounded limit is an answer."""
    return np.errstate(divide="ignore", over="ignore")


def searching() -> np.errstate:
    """Lets a search try points where its function has no value: it sees the NaN, and steps back."""
    return np.errstate(divide="ignore", over="ignore", invalid="ignore")


def total(weights: Floats, values: Floats) -> Floats:
    """The weighted sum down axis 0. It avoids threaded BLAS, whose last bits vary."""
    short = values.ndim == 1 and len(values) < _SHORTEST_THREADED
    summed: Floats = weights.dot(values) if short else np.einsum("i...,i...->...", weights, values)
    return summed


def blocks(count: int, width: int, budget: int = BLOCK) -> Iterator[slice]:
    """Cut ``count`` items of ``width`` elements each into runs of about ``budget`` elements."""
    step = max(1, budget // max(width, 1))
    return (slice(start, start + step) for start in range(0, count, step))


def down(array: NDArray[Element]) -> NDArray[Element]:
    """A field of a Sample as (rows, batch); one that the batch shares has one column."""
    return array[:, None] if array.ndim == 1 else array.T


def columns(array: NDArray[Element], which: Indices) -> NDArray[Element]:
    """The samples ``which`` of an array whose last axis is the batch, or is shared (length 1)."""
    return array if array.shape[-1] == 1 else array[..., which]


def product(left: Floats, right: Floats) -> Floats:
    """The product of a batch of matrices (i, j, batch) with one of matrices or of vectors."""
    rule = "ijn,jkn->ikn" if right.ndim == 3 else "ijn,jn->in"
    return np.asarray(np.einsum(rule, left, right))


def determinant(matrices: Floats) -> Floats:
    """The determinant of each of a batch of square matrices (i, j, batch)."""
    if len(matrices) == 1:
        return np.asarray(matrices[0, 0])
    if len(matrices) == 2:
        return np.asarray(matrices[0, 0] * matrices[1, 1] - matrices[0, 1] * matrices[1, 0])
    return np.asarray(np.linalg.det(matrices.T))


def inverse(matrices: Floats) -> Floats:
    """The inverse of each of a batch of square matrices (i, j, batch)."""
    if len(matrices) == 2:
        (a, b), (c, d) = matrices
        return np.asarray(np.array([[d, -b], [-c, a]]) / determinant(matrices))
    return np.asarray(np.linalg.inv(matrices.T).T, float)


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1) that also suit integrands with square-root ends."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    angle = (nodes + 1) * np.pi / 2
    return (1 - np.cos(angle)) / 2, weights * np.sin(angle) * np.pi / 4


def pooled(ages: Floats, counts: Floats, most: int) -> tuple[Floats, Floats]:
    """The distinct ages that have units, and the units at each, in about ``most`` pools at most."""
    ages, place = np.unique(ages[counts > 0], return_inverse=True)
    units = np.bincount(place, counts[counts > 0]).astype(float)
    if len(ages) <= most:
        return ages, units
    # Equal steps in a blend of rank and age keep every pool narrow in both.
    position = np.arange(len(ages)) / len(ages) + (ages - ages[0]) / (ages[-1] - ages[0])
    pool = np.unique((position * most / 2).astype(int), return_inverse=True)[1]
    in_pool = np.bincount(pool, units).astype(float)
    return np.bincount(pool, units * ages) / in_pool, in_pool
