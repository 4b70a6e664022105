"""The default below ten failures, where the design is not exact: r*, calibrated to be cautious.

Severini's r* estimates covariances from the units themselves. That serves when most of the
exposure ends at one time, as under Type I censoring, and is noisy when a few units stop at
scattered times. Fraser and Reid's form is steady, but takes every stop as if it were at a failure,
and so errs on one side. This method moves the first towards the second, as far as the failures are
few and the stops scattered; keeps the less extreme score; and shrinks it a little.

The constants were set by simulation, to hold each tail of the 95% interval to 3%.
All of it fades out by ten failures, where the score is r* itself.
"""

import numpy as np

from ..core.loglik import Derivatives
from ..core.model import Limits, Model
from ..core.numerics import Floats, Indices, down
from ..core.quantities import Target
from .canonical import Canonical, fraser_reid, severini
from .rstar import RStar

FEW = 10
SHRINK, SHRINK_SCATTERED, SHRINK_ONE_FAILURE = 0.02, 0.05, 0.4


def scatter(model: Model) -> Floats:
    """The share of the fitted exposure that is not in units stopped together at the end."""
    data = model.loglik
    exposure = -model.family.logsf(data.x)
    if data.entered is not None:
        exposure = exposure + data.entered * model.family.logsf(data.entry)
    last = np.where(data.counts > 0, data.x, -np.inf).max(0)
    together = data.counts * (~down(model.sample.failed) & (data.x == last))
    share = (together * exposure).sum(0) / (data.counts * exposure).sum(0)
    least = 1 if model.sample.design == "Type I" else 2
    return np.where(together.sum(0) >= least, 1 - share, 1.0)


class Calibrated(RStar):
    forms = 2

    def __init__(self, model: Model, target: Target) -> None:
        super().__init__(model, target)
        self.single = model
        scattered, one = model.kept("scatter", lambda: scatter(model)), model.failures == 1
        few = np.clip((FEW - model.failures) / (FEW - 2), 0.0, 1.0) ** 2
        shrink = SHRINK + scattered * (SHRINK_SCATTERED + SHRINK_ONE_FAILURE * one)
        self.weight = np.where(one, 1.0, few * scattered)[target.which]
        self.shrink = 1 + (few * shrink)[target.which]

    def canonicals(self, theta: Floats, which: Indices, loglik: Derivatives) -> list[Canonical]:
        return [severini(self.single, theta, which), fraser_reid(self.single, theta, which, loglik)]

    def combine(self, r: Floats, adjustments: Floats, index: Indices) -> Floats:
        first = r + adjustments[0]
        weight = self.weight[index]
        second = first + np.where(weight > 0, weight * (adjustments[1] - adjustments[0]), 0.0)
        nearest = np.clip(0.0, np.minimum(first, second), np.maximum(first, second))
        return np.asarray(nearest / self.shrink[index])


def limits(model: Model, target: Target, z: Floats) -> Limits:
    target, z, layout = target.flat(z)
    return Limits(Calibrated(model, target).limits(z).reshape(layout))


def score(model: Model, target: Target, psi: Floats) -> Limits:
    return Limits(Calibrated(model, target).score(psi))
