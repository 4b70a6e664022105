"""The default where the design is not exact: r*, made cautious about what the data leave open.

:meth:`Calibrated.combine` makes its normal score in three steps.

1. r* is taken twice: with the least share of "stopped by a failure" that is plausible, and with
   the greatest (see :mod:`wbcore.core.idle`). A stated rule makes the two the same.
2. Each is shrunk a little if there are few failures. As its share nears 1, it goes over to the
   score of the conditional method, where that method can answer the question.
3. The one nearer 0 is kept. So each limit is the wider of the two.

Every step is continuous in the times, and no sample is drawn.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ..core import idle
from ..core.loglik import Derivatives
from ..core.model import Fitted, Limits, Model
from ..core.numerics import Flags, Floats, Indices
from ..core.quantities import Question, Target
from .canonical import Canonical, canonical, inspected_regression
from .posterior import Posterior
from .rstar import RStar

FEW = 10  #: from this many degrees of freedom for each shape, the score is not shrunk
#: With one degree of freedom, the score is divided by about 1 plus this. That is what r* itself
#: lacks on a test that stopped at its second failure, where the exact answer is known.
SHRINK = 0.2
#: From this many failures, r* is so near the conditional method that no limit jumps without it.
MANY = 50

_FARTHEST_SCORE = 7.0  # the integral does not resolve a smaller tail probability


def shrinkage(model: Fitted, bound: idle.Bound) -> Floats:
    """For each sample, what its score is divided by, at the ``bound`` "least" or "most".

    A shape has a degree of freedom for each failure, less one for each coefficient of a regression,
    and less one if a failure stopped the test. An exact design is never shrunk.
    """
    freedom = [
        part.failures - (part.shapes[0] - 1) - idle.greatest_of_any_unit(part, bound)
        for part in model.parts
    ]
    fewness = np.maximum(1 / np.maximum(np.mean(freedom, axis=0), 1.0) - 1 / FEW, 0.0)
    return np.asarray(1 + SHRINK * fewness * (1 - exactness(model)))


def exactness(model: Fitted) -> Floats:
    """For each sample, how far it is taken as an exact design, from 0 to 1."""
    return np.asarray(
        np.min([idle.least_of_any_unit(part, "least") for part in model.parts], axis=0)
    )


def has_two_forms(model: Fitted) -> bool:
    """Whether r* at the least share and r* at the greatest differ in any sample."""
    shares = [idle.shares(part) for part in model.parts]
    rule_is_open = any((own["least"] != own["most"]).any() for own in shares)
    return rule_is_open or any(map(inspected_regression, model.parts))


def differs_from_rstar(model: Fitted) -> bool:
    """Whether the calibrated score may be other than plain r*, in any sample."""
    near_exact = isinstance(model, Model) and integral_weights(model).any()
    return bool(near_exact or has_two_forms(model) or (shrinkage(model, "most") > 1).any())


def integral_weights(model: Model, bound: idle.Bound = "least") -> Floats:
    """For each sample, the weight of the conditional method, at this bound of the shares.

    It is the square of the share, since r* has already moved that far towards the same answer.
    """
    if model.conditions is not None and not model.groups:
        return np.zeros(model.size)
    if model.stopped:
        return np.ones(model.size)
    if model.sample.entry is not None or model.sample.upper is not None:
        return np.zeros(model.size)
    share = exactness(model)
    if bound == "most":  # beyond a few failures, r* is near enough to set a wider limit
        share = np.where(model.failures < FEW, idle.least_of_any_unit(model, "most"), share)
    return np.where((exactness(model) == 1) | (model.failures < MANY), share**2, 0.0)


class Conditional:
    """The conditional method, for those problems of a flat question that give it any weight."""

    def __init__(self, model: Fitted, question: Question) -> None:
        self.weights = {bound: np.zeros(len(question.which)) for bound in idle.BOUNDS}
        if not (isinstance(model, Model) and isinstance(question, Target) and question.pivotal):
            return
        if (wanted := integral_weights(model, "most") > 0).any():
            self.posterior = model.kept("where weighted", lambda: Posterior(model.subset(wanted)))
            self.target = replace(question, which=(np.cumsum(wanted) - 1)[question.which])
            proper = np.isfinite(self.posterior.low)[self.target.which]
            for bound in self.weights:
                self.weights[bound] = proper * integral_weights(model, bound)[question.which]

    @property
    def alone(self) -> Flags:
        """The problems that it answers with no help from r*."""
        return np.asarray(self.weights["least"] == 1)

    def score(self, psi: Floats, index: Indices) -> Floats:
        return np.asarray(special.ndtri(self.posterior.distribution(self.target[index], psi)[0]))

    def limits(self, z: Floats, index: Indices) -> Floats:
        return self.posterior.quantile(self.target[index], z)[0]


class Calibrated(RStar):
    """The score of the module's three steps, for a flat question."""

    def __init__(self, model: Fitted, question: Question) -> None:
        self.bounds = idle.BOUNDS if has_two_forms(model) else idle.BOUNDS[:1]
        self.forms = len(self.bounds)
        super().__init__(model, question)
        self.shrinkage = np.array([shrinkage(model, b)[question.which] for b in self.bounds])
        self.conditional = Conditional(model, question)
        self.weights = np.array([self.conditional.weights[bound] for bound in self.bounds])

    def canonicals(self, theta: Floats, which: Indices, loglik: Derivatives) -> list[Canonical]:
        return [canonical(self.model, bound, theta, which, loglik) for bound in self.bounds]

    def combine(self, psi: Floats, r: Floats, adjustments: Floats, index: Indices) -> Floats:
        scores, weights = (r + adjustments) / self.shrinkage[:, index], self.weights[:, index]
        if (near := np.flatnonzero(weights.any(0) & np.isfinite(scores).all(0))).size:
            exact = _resolved(self.conditional.score(psi[near], index[near]))
            scores[:, near] += weights[:, near] * (exact - _resolved(scores[:, near]))
        return np.asarray(np.clip(0.0, scores.min(0), scores.max(0)))


def _resolved(scores: Floats) -> Floats:
    return np.clip(scores, -_FARTHEST_SCORE, _FARTHEST_SCORE)


def limits(model: Fitted, target: Question, z: Floats) -> Limits:
    """Where the calibrated score equals z."""
    question, z, layout = target.flat(z)
    psi, fell_back = np.empty(len(z)), np.zeros(len(z), bool)
    exact = Conditional(model, question)
    if (wholly := np.flatnonzero(exact.alone)).size:
        psi[wholly] = exact.limits(z[wholly], wholly)
    if (rest := np.flatnonzero(~exact.alone)).size:
        solver = Calibrated(model, question[rest])
        psi[rest] = solver.limits(z[rest])
        fell_back[rest] = solver.fell_back(psi[rest])
    return Limits(psi.reshape(layout), fell_back=fell_back.reshape(layout))


def score(model: Fitted, target: Question, psi: Floats) -> Limits:
    """The calibrated score at psi, for a flat question."""
    found, fell_back = np.empty(len(psi)), np.zeros(len(psi), bool)
    exact = Conditional(model, target)
    if (wholly := np.flatnonzero(exact.alone)).size:
        found[wholly] = exact.score(psi[wholly], wholly)
    if (rest := np.flatnonzero(~exact.alone)).size:
        solver = Calibrated(model, target[rest])
        found[rest], fell_back[rest] = solver.score(psi[rest]), solver.fell_back(psi[rest])
    return Limits(found, fell_back=fell_back)
