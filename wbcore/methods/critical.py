"""The shortest posterior intervals of Motaei, Niaki and Fard (2013), at many levels at once.

Their tables need six levels for each sample. A posterior's log quantile is a smooth function of
the normal score, so a few equal-tailed intervals give all of it, and with it every shortest one.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from ..core.numerics import Floats
from ..core.results import Interval

REACH = 4.0  #: the quantiles are tabulated this many normal scores either side of the median
_NODES = chebyshev.chebpts1(10)


class Marginal:
    """The posterior of a positive quantity, for each sample of a batch.

    ``equal_tailed(level=...)`` gives its central interval, as ``fit.interval`` does.
    """

    def __init__(self, equal_tailed: Callable[..., Interval]) -> None:
        central = [equal_tailed(level=2 * special.ndtr(REACH * z) - 1) for z in _NODES[5:]]
        ends = [one.low for one in reversed(central)] + [one.high for one in central]
        logs = np.log(np.array(ends))
        self._series = np.linalg.inv(chebyshev.chebvander(_NODES, 9)) @ logs
        self._like = central[0]

    def quantile(self, probability: Floats) -> Floats:
        """For probabilities of shape (points, 1) or (points, samples)."""
        place = special.ndtri(probability) / REACH
        return np.asarray(np.exp(chebyshev.chebval(place, self._series, tensor=False)))

    def shortest(self, level: float) -> Interval:
        """The shortest interval of probability ``level``, with neither tail beyond ``REACH``."""
        outside = 1 - level
        if not 1e-3 <= outside <= 0.5:
            raise ValueError(f"level is {level!r}, but must be from 0.5 to 0.999")

        def ends(split: Floats) -> tuple[Floats, Floats]:
            below = outside * special.expit(split)
            return self.quantile(below), self.quantile(below + level)

        widest = -special.logit(special.ndtr(-REACH) / outside)
        splits, step = np.linspace(-widest, widest, 41, retstep=True)
        low, high = ends(splits[:, None])
        lengths = np.nan_to_num(high - low)
        best = lengths.argmin(axis=0).clip(1, len(splits) - 2)
        before, at, after = np.take_along_axis(lengths, best + np.array([[-1], [0], [1]]), axis=0)
        curve = np.maximum(before - 2 * at + after, 1e-300)  # of the parabola through the three
        low, high = ends(splits[best] + step * np.clip((before - after) / (2 * curve), -1, 1))
        return replace(self._like, low=low, high=high, level=level, method="bayes-shortest")


class Rectangle(NamedTuple):
    """A joint region made of one interval for each parameter."""

    shape: Interval
    scale: Interval

    @property
    def area(self) -> Floats:
        return np.asarray((self.shape.high - self.shape.low) * (self.scale.high - self.scale.low))

    def holds(self, shape: float, scale: float) -> Floats:
        """1 where the point is inside, 0 where it is not, and NaN where there is no region."""
        inside = (self.shape.low <= shape) & (shape <= self.shape.high)
        inside &= (self.scale.low <= scale) & (scale <= self.scale.high)
        return np.where(np.isnan(self.area), np.nan, inside)


def rectangle(shape: Marginal, scale: Marginal, level: float) -> Rectangle:
    """The two shortest intervals, each at the square root of ``level``.

    The paper does not say which joint region it used. This one was inferred from its areas.
    """
    return Rectangle(shape.shortest(level**0.5), scale.shortest(level**0.5))
