"""The test that a regression's shape is the same at all of its conditions."""

from dataclasses import replace

import numpy as np

from ..core.checks import NotApplicableError
from ..core.estimate import maximum_likelihood
from ..core.notes import Note, joined
from ..core.numerics import Floats, down
from ..core.results import TestResult
from ..core.sample import Sample
from .groups import compare
from .linear_model import LinearModel

#: With more sets of conditions than this, the test has little power left, and they are pooled.
MOST_SETS_COMPARED = 20
#: Pooled sets make this many bands: of short, middling and long fitted lives.
BANDS = 3
#: Sets of conditions are also pooled if those with a shape of their own hold a smaller share of
#: the failures than this, as when nearly every unit has its own stress.
LEAST_SHARE_OF_FAILURES = 0.5

_POOLED = Note(
    "conditions-pooled",
    "The sets of conditions are too many or too small to compare, so they were pooled into "
    "{bands} bands by their fitted life.",
    bands=BANDS,
)


def rescaled(sample: Sample, log_scale: Floats, shape: Floats | float = 1.0) -> Sample:
    """The sample with each time t changed to (t / scale) ** shape, for the scale of its row."""

    def changed(times: Floats) -> Floats:
        return np.asarray((times / np.exp(log_scale)) ** shape)

    times = changed(sample.times)
    entry = None if sample.entry is None else changed(sample.entry)
    if sample.upper is None:
        return Sample(times, sample.failed, sample.counts, entry)
    upper = np.where(sample.failed, changed(sample.upper), np.inf)
    return Sample.intervals(times, upper, sample.counts, entry)


def fitted_log_scales(linear: LinearModel) -> Floats:
    """The fitted ln(scale) of each row, in the shape of the sample's times."""
    coefficients = np.array([linear.mu(axis) for axis in np.eye(linear.terms.shape[1] + 1)])
    by_row = coefficients[0] + linear.terms @ coefficients[1:]
    return np.asarray(by_row.T.reshape(linear.sample.times.shape))


def equal_shapes(linear: LinearModel, method: str) -> TestResult:
    """See ``Regression.equal_shapes``."""
    sample = linear.sample
    failures = down(sample.counts * sample.failed) + np.zeros(len(linear.sigma))
    in_cell = np.zeros((linear.cells.max() + 1, len(linear.sigma)))
    np.add.at(in_cell, linear.cells, failures)
    repeated = np.flatnonzero((in_cell > 1).any(1))
    share = in_cell[in_cell > 1].sum() / in_cell.sum()
    if len(repeated) <= MOST_SETS_COMPARED and share >= LEAST_SHARE_OF_FAILURES:
        parts = [sample.part(linear.cells == cell) for cell in repeated]
        return _compared(parts, linear, method)
    if sample.batch:
        raise NotApplicableError(
            "these sets of conditions must be pooled, which is done for one sample at a time"
        )
    log_scales = fitted_log_scales(linear)
    cuts = np.quantile(
        log_scales, np.arange(1, BANDS) / BANDS, weights=failures[:, 0], method="inverted_cdf"
    )
    band, levelled = np.searchsorted(cuts, log_scales), rescaled(sample, log_scales)
    found = _compared([levelled.part(band == k) for k in np.unique(band)], linear, method)
    return replace(found, note=joined(found.note, _POOLED))


def _compared(parts: list[Sample], linear: LinearModel, method: str) -> TestResult:
    """The test among those parts that have a shape of their own, which in a batch may vary."""
    batch, size = linear.sample.batch, len(linear.sigma)
    shapes = [maximum_likelihood(part, linear.family)[1] for part in parts]
    has_shape = np.isfinite(np.reshape(shapes, (len(parts), size)))
    statistic, pvalue = np.full((2, size), np.nan)
    found, most_df = None, 0
    for pattern in np.unique(has_shape[:, has_shape.sum(0) > 1].T, axis=0):
        own = (pattern == has_shape.T).all(1)
        chosen = {str(k): parts[k][own] if batch else parts[k] for k in np.flatnonzero(pattern)}
        found = compare(chosen, linear.family.name).test("shape", method=method)
        statistic[own], pvalue[own] = found.statistic, found.pvalue
        most_df = max(most_df, len(chosen) - 1)
    if found is None:
        raise NotApplicableError(
            Note(
                "shapes-untestable",
                "a test of equal shapes needs two sets of conditions that each have two or more "
                "distinct failure times",
            )
        )
    if not batch:
        return found
    return replace(found, estimate=statistic, statistic=statistic, pvalue=pvalue, df=most_df)
