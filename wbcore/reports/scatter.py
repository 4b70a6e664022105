"""A simulated table judged as a whole: its standardised differences should be standard normal.

Cells from one set of samples err together. Were they to do so completely, the mean square would
be a chi-square on as many degrees of freedom as there are sets, divided by that number. The limit
takes that worst case, so a table is not faulted for sharing samples.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.numerics import Flags, Floats
from .ledger import Simulated, number, rounding

CHANCE = 0.001  #: how often a sound table may exceed the limit


def standardised(printed: str, paper_runs: float, ours: Simulated) -> float:
    """Printed less ours, over the error of both simulations and of rounding."""
    error = math.hypot(ours.error(paper_runs), rounding(printed) / math.sqrt(3))
    return (number(printed) - ours.value) / error


class Scatter(NamedTuple):
    """The standardised differences of one table, from ``sets`` independent sets of samples."""

    scores: Floats
    matched: Flags  #: which of them are within their own tolerance
    sets: int

    @property
    def size(self) -> float:
        """The root mean square, which should be near 1."""
        return float(np.sqrt(np.mean(self.scores**2)))

    @property
    def limit(self) -> float:
        """The size that a sound table exceeds with probability ``CHANCE`` at most."""
        return math.sqrt(special.chdtri(self.sets, CHANCE) / self.sets)

    @property
    def sound(self) -> bool:
        """Whether chance could explain the scatter."""
        return self.size <= self.limit

    def __str__(self) -> str:
        finding = "no more than" if self.sound else "**more than**"
        words = (
            f"As a whole, its {len(self.scores)} simulated values scatter {finding} chance allows: "
            f"{self.size:.2f} standard errors from ours in root mean square, where 1 is due and "
            f"the limit is {self.limit:.2f}."
        )
        if self.sound or self.matched.all() or not self.matched.any():
            return words
        rest = Scatter(self.scores[self.matched], self.matched[self.matched], self.sets)
        return f"{words} Over the cells that match, it is {rest.size:.2f}."
