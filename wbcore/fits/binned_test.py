"""A test of any fitted life distribution, by the failures seen and expected in ranges of age.

The failures expected in a range are the fitted cumulative hazard that the units gathered in it, so
any censoring and late entry are allowed for. A failure between two inspections is spread over that
interval as the fit would have it.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..core.checks import NotApplicableError
from ..core.notes import Note
from ..core.numerics import Floats, searching
from ..core.results import TestResult
from ..core.sample import Sample

#: Three parameters can fit three ranges exactly. More than ten would only thin out the failures.
LEAST_RANGES, MOST_RANGES = 4, 10
LEAST_FAILURES_IN_A_RANGE = 3
#: Three parameters that are fitted to the exact times, and not to the counts in the ranges, use up
#: between one and three degrees of freedom (Chernoff and Lehmann, 1954).
DEGREES_USED = 2


def binned_test(sample: Sample, cumulative_hazard: Callable[[Floats], Floats]) -> TestResult:
    """The Poisson deviance of the ranges, for a model with three fitted parameters."""
    ends = _ends_of_ranges(sample)
    counts, failed = sample.counts, sample.failed
    early, late = cumulative_hazard(sample.times), cumulative_hazard(sample.latest)
    entry = 0.0 if sample.entry is None else cumulative_hazard(sample.entry)
    between = late > early
    seen, expected = [0.0], [0.0]
    for end in ends:  # in cumulative hazard, a life is a unit exponential
        reach = np.inf if end == np.inf else cumulative_hazard(end)
        into, width = np.clip(reach, early, late) - early, late - early
        with searching():
            share = np.expm1(-into) / np.expm1(-width)
            gathered = share - into / np.expm1(width)
        exposure = np.minimum(early, reach) - np.minimum(entry, reach)
        seen.append(counts @ (failed * np.where(between, share, sample.latest <= end)))
        expected.append(counts @ (exposure + np.where(between, gathered, 0.0)))
    deviance = 2 * float(special.kl_div(np.diff(seen), np.diff(expected)).sum())
    df = len(ends) - DEGREES_USED
    pvalue = float(special.chdtrc(df, deviance))
    return TestResult(
        "the model's fit", None, 1.0, "two-sided", deviance, pvalue, "binned deviance", False,
        statistic=deviance, df=df,
    )  # fmt: skip


def _ends_of_ranges(sample: Sample) -> Floats:
    """Failure times that cut the failures into nearly equal parts, and then infinity."""
    times, failures = sample.latest[sample.failed], sample.counts[sample.failed]
    wanted = np.clip(sample.failures // LEAST_FAILURES_IN_A_RANGE, 1, MOST_RANGES)
    shares = np.arange(1, wanted + 1) / wanted
    ends = np.unique(np.quantile(times, shares, weights=failures, method="inverted_cdf"))
    if len(ends) < LEAST_RANGES:
        raise NotApplicableError(
            Note(
                "fit-untestable",
                "a test of this model needs at least {failures} failures, spread over {times} or "
                "more different times",
                failures=LEAST_RANGES * LEAST_FAILURES_IN_A_RANGE,
                times=LEAST_RANGES,
            )
        )
    return np.append(ends[:-1], np.inf)
