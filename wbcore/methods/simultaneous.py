"""Bands that hold for the whole curve: the envelopes of likelihood contours."""

import numpy as np
from scipy import special

from ..core.model import Model
from ..core.numerics import Floats, Indices
from ..core.search import solve
from .calibrated import integral_weights
from .regions import Contours

#: Bartlett's factor is 1 plus this over the number of units. Simulation puts it near that, whatever
#: the share of the units that fail.
BARTLETT = 1.1


def radius(model: Model, method: str, level: float, side: int) -> Floats:
    """The signed root at which every limit is taken. ``side`` is -1 or 1 to bound eta one way."""
    if method == "conditional":
        return Contours(model).radius(level, side)

    def excess(root: Floats, _: Indices) -> tuple[Floats, None]:
        # A one-sided band misses outside a half disc, joined to a strip as wide as the disc.
        both = np.exp(-root * root / 2)
        return np.log((1 - level) / (both / 2 + special.ndtr(-root) if side else both)), None

    root = solve(excess, np.full(1, 2.0), low=0.0)
    if method == "likelihood":
        return root
    root = root * np.sqrt(1 + BARTLETT / model.sample.tested) + np.zeros(model.size)
    weights = integral_weights(model)
    if (near := weights > 0).any():  # close to an exact design, go over to its exact radius
        gap = Contours(model.subset(near)).radius(level, side) - root[near]
        root[near] += weights[near] * np.nan_to_num(gap)
    return np.asarray(root)
