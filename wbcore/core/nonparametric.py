"""What one sample says of F(t) with no family assumed: the points of a probability plot."""

import numpy as np
from scipy import special

from .numerics import Floats
from .sample import Sample

#: Turnbull's iteration stops when F moves by less than this, or after about this much work in all.
_TOLERANCE, _MOST_ROW_UPDATES = 1e-9, 2e8
_LEAST_ITERATIONS, _MOST_ITERATIONS = 200, 20_000
#: The iteration only nears 0 where there is no mass, so less than this share of a unit is none.
_LEAST_MASS = 1e-3


def kaplan_meier(sample: Sample) -> tuple[Floats, Floats]:
    """The distinct failure times, and the product-limit estimate of F at each."""
    times, at_risk, failing, _ = sample.risk_table()
    some = failing > 0
    return times[some], 1 - np.cumprod(1 - failing[some] / at_risk[some])


def turnbull(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """Turnbull's (1976) estimate: the ends of each interval that can hold mass, and F after it.

    It is found by his self-consistency iteration. Entry ages also close an interval, as Frydman
    (1994) showed that they must.
    """
    upper = np.where(sample.failed, sample.latest, np.inf)
    lower = np.where(upper == sample.times, np.nextafter(upper, 0), sample.times)  # (lower, upper]
    entry = np.zeros_like(lower) if sample.entry is None else np.minimum(sample.entry, lower)
    lower, upper, entry, counts = (
        a[sample.counts > 0] for a in (lower, upper, entry, sample.counts)
    )

    # Mass can lie only where a lower end is followed at once by an upper end, or by an entry.
    starts, ends = np.unique(lower), np.unique(np.concatenate([upper, entry[entry > 0]]))
    right = np.unique(ends[np.searchsorted(ends, starts, side="right")])
    left = starts[np.searchsorted(starts, right) - 1]
    first, last, entered = (np.searchsorted(right, a, side="right") for a in (lower, upper, entry))

    # Each round shares every unit among the intervals in which it can have failed, in proportion
    # to their mass. A late entry also stands for the like units that failed before they were seen.
    size = len(right) + 1
    cdf = np.linspace(0, 1, size)
    rounds = np.clip(_MOST_ROW_UPDATES // len(counts), _LEAST_ITERATIONS, _MOST_ITERATIONS)
    for _ in range(int(rounds)):
        per_mass, with_unseen = counts / (cdf[last] - cdf[first]), counts / (1 - cdf[entered])
        seen = (np.bincount(first, per_mass, size) - np.bincount(last, per_mass, size)).cumsum()
        unseen = with_unseen.sum() - np.bincount(entered, with_unseen, size).cumsum()
        failed_by = np.append(0.0, (np.diff(cdf) * (seen + unseen)[:-1]).cumsum())
        cdf, before = failed_by / failed_by[-1], cdf
        if np.abs(cdf - before).max() < _TOLERANCE:
            break
    return left, right, cdf[1:]


def plotting_positions(sample: Sample) -> tuple[Floats, Floats]:
    """Times, and the fraction failed to plot at each.

    A failure seen at a known time stands at the middle of the estimate's step, and one found at an
    inspection at its top. The i-th record stands at its median. Under left truncation the
    fractions are of the units that survived to the earliest entry.
    """
    if sample.batch:
        raise ValueError("plotting positions are for one sample; pick one with sample[i]")
    if sample.design == "records":
        return sample.times, -np.expm1(-special.gammaincinv(np.arange(len(sample.times)) + 1, 0.5))
    if sample.ranks:
        times, ranks = sample.ordered()
        return times, (ranks - 0.5) / sample.units
    if sample.upper is None:
        times, cdf = kaplan_meier(sample)
        step = np.diff(cdf, prepend=0)
        return times[step > 0], (cdf - step / 2)[step > 0]
    left, times, cdf = turnbull(sample)
    step = np.diff(cdf, prepend=0)
    cdf = np.where(left == np.nextafter(times, 0), cdf - step / 2, cdf)
    shown = (times < np.inf) & (step > _LEAST_MASS / sample.units) & (cdf < 1 - _TOLERANCE)
    return times[shown], cdf[shown]
