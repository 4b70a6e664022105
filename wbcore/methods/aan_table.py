"""The simulation behind Table 1 of Yang, Xie and Wong (2007): very large samples, many times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.numerics import Floats, blocks
from ..papers import yang2007


class Statistics(NamedTuple):
    """As (fractions, samples): the k of their (7), the pivot T of (2), and the Q of (7)."""

    k: Floats
    pivot: Floats
    shape_error: Floats


def statistics(lives: Floats, failures: Sequence[int]) -> Statistics:
    """:func:`wbcore.papers.yang2007.table1_by_series`, with its results named."""
    return Statistics(*yang2007.table1_by_series(lives, failures))


def simulate(units: int, fractions: Sequence[float], reps: int, seed: int) -> Statistics:
    """:func:`statistics` of ``reps`` samples of ``units`` lives."""
    rng, failures = np.random.default_rng(seed), [round(units * p) for p in fractions]
    mean_spacings, parts = 1 / np.arange(units, 0, -1), []
    for part in blocks(reps, units):
        lives = rng.standard_exponential((len(range(reps)[part]), units))
        lives *= mean_spacings
        parts.append(statistics(np.cumsum(lives, axis=1, out=lives), failures))
    return Statistics(*np.concatenate(parts, axis=-1))
