"""r* for failure modes that masked failures tie together.

The modes are no longer independent blocks, so Severini's (1999) canonical parameter is taken for
the whole model at once: the sum, over units, of the log-likelihood times the score at the fit.
"""

import numpy as np

from ..core.loglik import Derivatives
from ..core.masked import Masked
from ..core.model import Limits
from ..core.numerics import Floats, Indices, determinant
from ..core.quantities import Question
from .canonical import Canonical
from .rstar import RStar

#: The scores of too few units span too little: their determinant is below this share of its bound.
LEAST_RELATIVE_VOLUME = 1e-9


class MaskedRStar(RStar):
    def __init__(self, model: Masked, question: Question) -> None:
        super().__init__(model, question)
        self.masked = model
        self.fragile = np.ones(self.size, bool)  # a mixture's r* is always watched as it goes
        value, scores = model.scores(model.estimate(model.size), np.arange(model.size))
        self.weighted_scores = model.parts[0].loglik.counts * scores
        self.phi_at_the_fit = np.einsum("irn,rn->in", self.weighted_scores, value)
        squares = np.einsum("irn,jrn->ijn", self.weighted_scores, scores)
        least = LEAST_RELATIVE_VOLUME ** len(model.parts) * np.einsum("iin->in", squares).prod(0)
        self.volume = np.where(determinant(squares) > least, determinant(squares), np.nan)

    def canonicals(self, theta: Floats, which: Indices, loglik: Derivatives) -> list[Canonical]:
        (value, scores), weighted = (
            self.masked.scores(theta, which),
            self.weighted_scores[..., which],
        )
        change = np.einsum("irn,rn->in", weighted, value) - self.phi_at_the_fit[:, which]
        slopes = np.einsum("irn,jrn->ijn", weighted, scores)
        return [Canonical(change, slopes, self.volume[which])]


def limits(model: Masked, question: Question, z: Floats) -> Limits:
    """Where r* equals z."""
    question, z, layout = question.flat(z)
    rstar = MaskedRStar(model, question)
    psi = rstar.limits(z)
    return Limits(psi.reshape(layout), fell_back=rstar.fell_back(psi).reshape(layout))


def score(model: Masked, question: Question, psi: Floats) -> Limits:
    """r* at psi."""
    rstar = MaskedRStar(model, question)
    return Limits(rstar.score(psi), fell_back=rstar.fell_back(psi))
