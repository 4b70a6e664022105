"""The fit that regressions and comparisons share: one shape, and log life linear in some terms."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import special

from .. import methods
from ..core import estimate
from ..core.checks import NoEstimateError, NotApplicableError, one_of
from ..core.families import Family
from ..core.model import Conditions, Fitted, Model
from ..core.notes import joined
from ..core.numerics import Flags, Floats, Indices
from ..core.quantities import Question
from ..core.results import TestResult
from ..core.sample import Sample
from .answers import Asked, Batch, caution

GENERAL = "auto", "calibrated", "rstar", "likelihood", "wald"  #: the methods that serve any model

#: A term is a constant if it varies by less than this share of its size.
_CONSTANT = 1e-12
#: Terms are collinear if their least singular value is below this share of their greatest.
_COLLINEAR = 1e-7


def independent(terms: Floats) -> bool:
    """Whether no term is a constant, or a combination of the others."""
    if len(terms) <= terms.shape[1] or not terms.size:
        return False
    centred = terms - terms.mean(0)
    spread = np.abs(centred).max(0)
    if (spread <= _CONSTANT * np.abs(terms).max(0)).any():
        return False
    sizes = np.linalg.svd(centred / spread, compute_uv=False)
    return bool(sizes[-1] > _COLLINEAR * sizes[0])


class LinearModel:
    """The fit of ln(scale) = intercept + ``terms`` @ coefficients, with one shape.

    ``terms`` is (rows, terms), of full rank, with no column for the intercept. Inside, the terms
    are made orthogonal, so that no answer depends on their units.

    A question is about one *direction*: a vector of weights for the intercept and the coefficients.
    For the life at some conditions, it is 1 followed by their terms.
    """

    def __init__(self, sample: Sample, family: Family, terms: Floats) -> None:
        self.sample, self.family, self.terms = sample, family, terms
        self._centre = terms.mean(0)
        centred = terms - self._centre
        self._turn = np.linalg.inv(np.linalg.qr(centred, "r")) * np.sqrt(len(terms))
        self._matrix = np.column_stack([np.ones(len(terms)), centred @ self._turn])
        self._coefficients, self.sigma = estimate.regression(sample, family, self._matrix)
        self.batch = Batch(sample.batch, np.isfinite(self.sigma))

    @cached_property
    def cells(self) -> Indices:
        """For each row, the number of its set of conditions, in their sorted order."""
        return np.unique(self.terms, axis=0, return_inverse=True)[1].ravel()

    def _inner(self, direction: Floats) -> Floats:
        """A combination of the intercept and the terms, in the orthogonal coordinates."""
        return np.append(direction[0], (direction[1:] - direction[0] * self._centre) @ self._turn)

    @cached_property
    def longest(self) -> float:
        """The greatest :meth:`length` of a row of the data."""
        return float(np.linalg.norm(self._matrix, axis=1).max())

    def length(self, direction: Floats) -> float:
        """How far out a direction lies: the root of its leverage times the number of rows."""
        return float(np.linalg.norm(self._inner(direction)))

    def mu(self, direction: Floats) -> Floats:
        """The estimate of a combination of the coefficients, for every sample."""
        return self._inner(direction) @ self._coefficients

    def model(self, direction: Floats | None = None, usable: Flags | None = None) -> Model:
        """The usable samples, with their first eta along ``direction``."""
        usable = self.batch.usable if usable is None else usable
        if not usable.any():
            raise NoEstimateError("no sample of the batch has an estimate")
        direction = np.append(1.0, self._centre) if direction is None else direction
        inner = self._inner(direction)
        axes = np.linalg.qr(inner[:, None], "complete")[0]
        axes[:, 0] = inner / (inner @ inner)
        rows = self._matrix @ self._coefficients[:, usable]
        conditions = Conditions(self._matrix @ axes, rows)
        sample = self.sample[usable] if self.sample.batch else self.sample
        mu, sigma = self.mu(direction)[usable], self.sigma[usable]
        return Model(sample, self.family, mu, sigma, conditions=conditions)

    @cached_property
    def loglik(self) -> Floats:
        """The greatest log-likelihood of each sample."""
        return self.batch.spread(self.model().maximum)


def ask_general(
    model: Fitted, batch: Batch, question: Question, at: Floats | None, method: str, note: str = ""
) -> Asked:
    """A question put to one of the methods that serve any model."""
    name = methods.form_of_rstar(model) if one_of("method", method, GENERAL) == "auto" else method
    note = joined(next(filter(None, map(caution, model.parts)), ""), note)
    return Asked(model, batch, question, at, name, methods.INTERVALS[name], note=note)


def step_scores(steps: Sequence[Asked], null: float = 1.0) -> Floats:
    """The normal score of each of a chain of nested hypotheses, as (steps, samples)."""
    return np.vstack([step.batch.spread(step.score(null).psi) for step in steps])


def added_terms(
    sample: Sample, family: Family, terms: Floats, first: int, method: str
) -> list[Asked]:
    """From the term ``first`` on, each is added in turn, and its factor on life is asked for."""
    steps = []
    for count in range(first + 1, terms.shape[1] + 1):
        larger = LinearModel(sample, family, terms[:, :count])
        model = larger.model(np.eye(count + 1)[-1])
        steps.append(ask_general(model, larger.batch, model.target("scale"), None, method))
    return steps


def need_one_degree(method: str, df: int) -> None:
    """Refuse a test of several equalities by a method that has none."""
    if method in ("wald", "conditional", "convolution") and df > 1:
        raise NotApplicableError(
            f"method {method!r} tests one degree of freedom, and here there are {df}: use 'auto' "
            "or 'likelihood'"
        )


def combined(
    hypothesis: str, statistic: Floats, df: int, batch: Batch, method: str, exact: bool = False
) -> TestResult:
    """The test that a sum of ``df`` squared scores gives.

    Nested scores are nearly independent, and for the likelihood ratio their squares add up to its
    statistic. Taking r* for each corrects that statistic for small samples.
    """
    need_one_degree(method, df)
    name = "rstar" if method == "auto" else method
    whole = batch._replace(usable=~np.isnan(statistic))
    value, p = (whole.out(a[None], None, name) for a in (statistic, special.chdtrc(df, statistic)))
    return TestResult(hypothesis, None, 1.0, "two-sided", value, p, name, exact, "", value, df)
