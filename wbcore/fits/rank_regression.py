"""Rank regression: a least-squares line on probability paper, as much commercial software fits."""

from typing import Literal

import numpy as np

from ..core.checks import NoEstimateError, NotApplicableError, choice_after_data
from ..core.distribution import Distribution
from ..core.families import Family, by_name
from ..core.notes import Note
from ..core.numerics import Floats
from ..core.sample import Data, Sample, as_sample

#: Each failure is a point of its own, so counts beyond this would only fill the memory.
MOST_FAILURES = 10_000_000


def rank_regression(
    sample: Data, on: Literal["x", "y"] = "x", family: str = "weibull"
) -> Distribution:
    """Fit a straight line to the failures on probability paper, by least squares.

    This is for comparison with other programs. It has no limits here, and it uses the running
    units only through their ranks, so with censored data it can differ much from ``wb.fit``.

    The i-th of n stands at Benard's median rank, (i - 0.3) / (n + 0.4), where i is Johnson's
    adjusted rank. At a tie, failures come before running units, and each has a rank of its own.

    Parameters
    ----------
    sample : Sample or array_like
        Complete or right-censored lives.
    on : {"x", "y"}
        With "x", log time is regressed on the plotting position, as Abernethy advises. With "y" it
        is the other way round.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}

    Returns
    -------
    Distribution
        In a batch, a sample with no two distinct failure times gives NaN.

    References
    ----------
    Abernethy (2006), *The New Weibull Handbook*, chapter 2.

    Examples
    --------
    >>> line = rank_regression([16, 34, 53, 75, 93, 120])
    >>> print(f"{line.shape:.3f} {line.scale:.1f}")
    1.440 76.1
    """
    sample, standard_law = as_sample(sample), by_name(family)
    on_x = choice_after_data("on", on, ("x", "y")) == "x"
    if not sample.ranks and (sample.upper is not None or sample.entry is not None):
        template = (
            "rank regression needs the time of each failure, and units watched from new, but "
            "these data are {design}"
        )
        raise NotApplicableError(Note("ranks-need-times", template, design=sample.design))
    if np.max(sample.failures) > MOST_FAILURES:
        template = "rank regression takes at most {most:,} failures"
        raise NotApplicableError(Note("too-many-ranks", template, most=MOST_FAILURES))
    if sample.batch:
        lines = [_line(sample[k], standard_law, on_x) for k in range(sample.batch[0])]
        return Distribution.at(standard_law, *np.transpose(lines))
    mu, sigma = _line(sample, standard_law, on_x)
    if np.isnan(mu):
        reason = "rank regression needs failures at two or more different times"
        raise NoEstimateError(Note("one-failure-time", reason, reason=reason))
    return Distribution.at(standard_law, mu, sigma)


def adjusted_ranks(sample: Sample) -> tuple[Floats, Floats]:
    """The time of each failure, in order, and its rank among all the units by Johnson's rule.

    Each failure closes the gap between the last rank and n + 1 by 1 / (1 + the units at risk).
    """
    if sample.ranks:
        times, ranks = sample.ordered()
        return times, ranks.astype(float)
    times, at_risk, failing, _ = sample.risk_table()
    repeats = failing.astype(int)
    earlier_in_the_tie = np.arange(repeats.sum()) - np.repeat(repeats.cumsum() - repeats, repeats)
    at_risk = np.repeat(at_risk, repeats) - earlier_in_the_tie
    log_share_of_gap_left = -np.log1p(1 / at_risk).cumsum()
    return np.repeat(times, repeats), -(sample.units + 1) * np.expm1(log_share_of_gap_left)


def _line(sample: Sample, family: Family, on_x: bool) -> tuple[float, float]:
    """The intercept mu and the slope sigma of ln(t) = mu + sigma * z."""
    times, ranks = adjusted_ranks(sample)
    if len(np.unique(times)) < 2:
        return np.nan, np.nan
    x, z = np.log(times), family.quantile((ranks - 0.3) / (sample.units + 0.4))
    (of_x, of_both), (_, of_z) = np.cov(x, z)
    sigma = of_both / of_z if on_x else of_x / of_both
    return x.mean() - sigma * z.mean(), sigma
