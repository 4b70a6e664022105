"""Random streams. Methods that simulate give the same answer each time unless told otherwise."""

from collections.abc import Callable, Hashable
from typing import TypeAlias

import numpy as np

from .numerics import Floats

Seed: TypeAlias = int | np.random.Generator | None

_KEPT = 32
_tables: dict[Hashable, Floats] = {}


def generator(rng: Seed) -> np.random.Generator:
    """A Generator from a Generator or a seed. None is the fixed seed 0."""
    try:
        return np.random.default_rng(0 if rng is None else rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng is {rng!r}, but must be a seed of 0 or more, or a Generator"
        ) from None


def tabulated(
    key: Hashable, rng: Seed, simulate: Callable[[np.random.Generator], Floats]
) -> Floats:
    """The sorted draws of a pivot. With a fixed seed, the last few such tables are kept."""
    if not (rng is None or isinstance(rng, int)):
        return np.sort(simulate(generator(rng)))
    if (key, rng) not in _tables:
        if len(_tables) >= _KEPT:
            _tables.pop(next(iter(_tables)), None)
        _tables[key, rng] = np.sort(simulate(generator(rng)))
    return _tables[key, rng]


def percentile(table: Floats, probability: Floats) -> Floats:
    """Quantiles of sorted draws, interpolated so that the k-th of m is at k / (m + 1)."""
    place = np.clip(probability * (len(table) + 1) - 1, 0, len(table) - 1)
    below = np.minimum(np.floor(place).astype(int), len(table) - 2)
    return np.asarray(table[below] + (place - below) * (table[below + 1] - table[below]))


def probability(table: Floats, value: Floats) -> Floats:
    """The inverse of :func:`percentile`. It never reaches 0 or 1."""
    return np.interp(value, table, np.arange(1, len(table) + 1) / (len(table) + 1))


def enough(draws: int, tail: Floats) -> None:
    """Refuse a percentile that lies beyond the draws."""
    if (least := np.min(np.minimum(tail, 1 - tail))) * (draws + 1) < 1 - 1e-9:
        raise ValueError(f"draws is {draws}, but this level needs at least {1 / least:.0f}")
