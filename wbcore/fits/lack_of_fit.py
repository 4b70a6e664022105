"""The test of a regression's laws against a scale of its own for each set of conditions.

A set of conditions is called a *cell*. The larger model is reached from the laws by giving one cell
after another a term of its own. The statistic is the sum of the squared scores of those steps.
"""

from dataclasses import replace

import numpy as np

from ..core.checks import NoEstimateError, NotApplicableError, one_of
from ..core.notes import Note
from ..core.numerics import Flags, Floats, down
from ..core.results import TestResult
from .linear_model import GENERAL, LinearModel, added_terms, combined, independent, step_scores

MOST_CELLS = 100  #: each set of conditions costs a fit of its own
#: With fewer failures than this in the average cell, a timed test rejects too often.
FEW_IN_A_CELL = 3

_FEW_FAILURES = Note(
    "lack-of-fit-few-failures", "With under three failures a set, p tends to be too small."
)


def lack_of_fit(linear: LinearModel, method: str) -> TestResult:
    """See ``Regression.lack_of_fit``."""
    sample, cells = linear.sample, linear.cells
    one_of("method", method, GENERAL)
    used = np.unique(cells[np.atleast_2d(sample.counts).any(0)])
    if not (df := len(used) - linear.terms.shape[1] - 1):
        raise NotApplicableError(
            f"the law has a coefficient for each of the {len(used)} sets of conditions, so it "
            "fits them whatever the truth. A test of it needs one more"
        )
    failures, survivors = np.zeros((2, cells.max() + 1, len(linear.sigma)))
    np.add.at(failures, cells, down(sample.counts * sample.failed))
    np.add.at(survivors, cells, down(sample.counts * (sample.times > 0)))
    statistic = np.full(len(linear.sigma), np.nan)
    if len(used) <= MOST_CELLS:
        # A cell in which no unit failed, or none is known to have lived at all, has no scale.
        patterns, which = np.unique((failures > 0) & (survivors > 0), axis=1, return_inverse=True)
        for k, bounded in enumerate(patterns.T):
            if (own := (which.ravel() == k) & linear.batch.usable).any():
                statistic[own] = _statistic(linear, own, bounded[cells], method)
    if np.isnan(statistic).all():
        raise NotApplicableError(
            f"a test of the law needs a few sets of conditions (at most {MOST_CELLS}) with "
            f"repeated failures, to estimate the shape from. Here there are {len(used):,} sets"
        )
    hypothesis = "the law, against a scale for each set of conditions"
    found = combined(hypothesis, statistic, df, linear.batch, method)
    if np.mean(sample.failures) < FEW_IN_A_CELL * len(used) and not sample.exact:
        return replace(found, note=_FEW_FAILURES)
    return found


def _statistic(linear: LinearModel, own: Flags, rows: Flags, method: str) -> Floats:
    """For the samples ``own``. Outside ``rows`` a cell's own scale is 0 or inf, which fits it."""
    sample = (linear.sample[own] if linear.sample.batch else linear.sample).rows(rows)
    terms, cells = linear.terms[rows], linear.cells[rows]
    statistic, first = np.zeros(own.sum()), terms.shape[1]
    if not independent(terms):
        return statistic + np.nan
    if not rows.all():
        gain = LinearModel(sample, linear.family, terms).loglik - linear.loglik[own]
        statistic = 2 * np.maximum(gain, 0.0)
    for cell in np.unique(cells):
        if independent(wider := np.column_stack([terms, cells == cell])):
            terms = wider
    try:
        steps = added_terms(sample, linear.family, terms, first, method)
    except NoEstimateError:
        return statistic + np.nan
    return statistic + (step_scores(steps) ** 2).sum(0) if steps else statistic
