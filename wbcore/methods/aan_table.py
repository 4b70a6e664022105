"""The simulation behind Table 1 of Yang, Xie and Wong (2007): very large samples, many times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.numerics import Floats, blocks


class Statistics(NamedTuple):
    """As (fractions, samples): the k of their (7), the pivot T of (2), and the Q of (7)."""

    k: Floats
    pivot: Floats
    shape_error: Floats


def statistics(lives: Floats, failures: Sequence[int]) -> Statistics:
    """For rows of sorted standard exponential lives, each stopped at each number of ``failures``.

    This is :func:`.aan.statistics` for thousands of failures. The shape is then so near 1 that its
    likelihood equation is a short series, and one pass over the lives serves every stopping point.
    """
    units, r = lives.shape[1], np.array(failures)
    order = np.argsort(r)
    starts, logs = np.append(0, r[order][:-1]), np.log(lives[:, : r.max()])

    def up_to_each_stop(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts, axis=1).cumsum(axis=1)[:, np.argsort(order)]

    terms, sums = lives[:, : r.max()].copy(), []
    for _ in range(4):  # the sum of y ln(y)^j over all units, for j = 0 to 3
        sums.append(up_to_each_stop(terms) + (units - r) * terms[:, r - 1])
        terms *= logs
    first, second, third = (moment / sums[0] for moment in sums[1:])
    variance, skew = second - first**2, third - 3 * first * second + 2 * first**3
    gap, error = up_to_each_stop(logs) / r - first, np.zeros_like(first)
    for _ in range(3):  # Newton's method for the shape less 1
        score = 1 / (1 + error) + gap - error * (variance + error * skew / 2)
        error += score / ((1 + error) ** -2 + variance + error * skew)
    return Statistics((sums[1] / units).T, 2 * sums[0].T, np.sqrt(units) * error.T)


def simulate(units: int, fractions: Sequence[float], reps: int, seed: int) -> Statistics:
    """:func:`statistics` of ``reps`` samples of ``units`` lives."""
    rng, failures = np.random.default_rng(seed), [round(units * p) for p in fractions]
    mean_spacings, parts = 1 / np.arange(units, 0, -1), []
    for part in blocks(reps, units):
        lives = rng.standard_exponential((len(range(reps)[part]), units))
        lives *= mean_spacings
        parts.append(statistics(np.cumsum(lives, axis=1, out=lives), failures))
    return Statistics(*np.concatenate(parts, axis=-1))
