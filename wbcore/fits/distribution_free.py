"""Limits for the reliability at a time, with no family of distributions.

This is the beta product procedure of Fay, Brittain and Proschan (2013, Biostatistics 14, 723-736).
Each failure with n units at risk multiplies the reliability by a Beta(n, 1) variable. The upper
limit is a quantile of that product. The lower one counts one more failure, among the units that are
known to have outlived the time.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core.checks import NotApplicableError, numbers, one_of, proportion, require
from ..core.notes import Note, joined
from ..core.numerics import Flags, Floats
from ..core.results import Interval
from ..core.sample import Sample, as_sample

_LATE_ENTRIES = Note(
    "late-entries-left-out",
    "Units that entered late are left out, as their early lives were not seen.",
)
_BEYOND_THE_DATA = Note(
    "beyond-the-data", "Where no unit is known to have lasted so long, the lower limit is 0."
)


def distribution_free(
    sample: Sample | ArrayLike,
    at: ArrayLike,
    level: float = 0.95,
    side: Literal["both", "lower", "upper"] = "both",
) -> Interval:
    """Limits for the reliability at the time ``at`` that assume no family, and need no failure.

    They are Clopper and Pearson's if every unit's state at that time is known. They stay valid
    under censoring that is independent of the lives. The estimate is Kaplan and Meier's.

    >>> bound = distribution_free(Sample.type1([], n=29, end=1000), at=1000, side="lower")
    >>> print(f"{bound.low:.4f} {bound.method}")
    0.9019 clopper-pearson
    """
    sample, times = as_sample(sample), numbers("at", at)
    require("at", times, (times >= 0) & (times < np.inf), "must be a finite time, 0 or more")
    tails = 2 if one_of("side", side, ("both", "lower", "upper")) == "both" else 1
    tail = (1 - proportion("level", level)) / tails
    if sample.design == "records":
        raise NotApplicableError("records say nothing of the reliability without a family")
    each = [sample[k] for k in range(sample.batch[0])] if sample.batch else [sample]
    found = np.array([[_limits(one, time, tail) for time in times.flat] for one in each])
    estimate, low, high, left, unknown = np.moveaxis(
        found.reshape(*sample.batch, *times.shape, 5), -1, 0
    )
    notes = []
    if sample.entry is not None:
        notes.append(_LATE_ENTRIES)
    if np.any((left == 0) & (unknown > 0)) and side != "upper":
        notes.append(_BEYOND_THE_DATA)
    low = np.zeros_like(low)[()] if side == "upper" else low
    high = np.ones_like(high)[()] if side == "lower" else high
    exact = not unknown.any()
    method = "clopper-pearson" if exact else "beta-product"
    return Interval(
        "reliability", times.copy()[()], estimate, low, high, level, side, method, exact,
        joined(*notes),
    )  # fmt: skip


def _limits(sample: Sample, at: float, tail: float) -> tuple[float, float, float, float, float]:
    """The estimate, both limits, the units known to outlive ``at``, and those of unknown state."""
    counts = sample.counts if sample.entry is None else sample.counts * (sample.entry == 0)
    if not counts.any():
        raise NotApplicableError(
            "no unit was watched from new, so the reliability cannot be bounded without a family"
        )
    # A failure between two inspections is put where it is worst for the limit in hand: late, it
    # has fewer units beside it and so weighs more.
    last = np.asarray(sample.latest, np.float64)
    first = np.nextafter(np.asarray(sample.times, np.float64), last)
    surely, perhaps = sample.failed & (last <= at), sample.failed & (first <= at)
    withdrawn = ~sample.failed & (last < at)
    unknown = counts[withdrawn | (perhaps & ~surely)].sum()
    left = counts[~(withdrawn | perhaps)].sum()

    def at_risk(times: Floats, failing: Flags) -> Floats:
        return _at_risk(times, counts, failing, withdrawn)

    if not unknown:
        failures = counts.sum() - left
        low = special.betaincinv(left, failures + 1, tail) if left else 0.0
        high = special.betainccinv(left + 1, failures, tail) if failures else 1.0
        return left / counts.sum(), low, high, left, unknown
    middle: Floats = first + (np.where(sample.failed, last, first) - first) / 2
    estimate = np.prod(1 - 1 / at_risk(middle, sample.failed & (middle <= at)))
    low = _product_quantile(np.append(at_risk(last, perhaps), left), tail) if left else 0.0
    return float(estimate), low, _product_quantile(at_risk(first, surely), 1 - tail), left, unknown


def _at_risk(times: Floats, counts: Floats, failing: Flags, withdrawn: Flags) -> Floats:
    """The units at risk at each failure. At one time, failures come before withdrawals."""
    order = np.lexsort((withdrawn, times))
    gone = np.cumsum((counts * withdrawn)[order])
    before = np.repeat(gone, (counts * failing)[order].astype(int))
    at_risk: Floats = counts.sum() - before - np.arange(len(before))
    return at_risk


def _product_quantile(at_risk: Floats, probability: float) -> float:
    """A quantile of the product of independent Beta(n, 1) variables, for each n in ``at_risk``.

    Minus its logarithm is a sum of exponentials with those rates. The distribution function of the
    sum comes from its Laplace transform, by Abate and Whitt's Euler method, to about 1e-9.
    """
    from scipy.optimize import brentq

    if not at_risk.size:
        return 1.0
    # Rates within 1% of each other become one gamma variable with their mean and variance.
    group = np.unique(np.floor(100 * np.log(at_risk)), return_inverse=True)[1]
    means, variances = np.bincount(group, 1 / at_risk), np.bincount(group, at_risk**-2.0)
    mean, sd = means.sum(), np.sqrt(variances.sum())
    averaged, damping = 14, 22.0
    k = np.arange(40 + int(3 * mean / sd) + averaged)
    weights = np.where(k % 2, -1.0, 1.0)
    weights[0] /= 2
    weights[-averaged:] *= special.bdtrc(np.arange(averaged), averaged, 0.5)

    def excess(x: float) -> float:
        s = (damping / 2 + 1j * np.pi * k) / x
        logs = -np.sum(means**2 / variances * special.log1p(np.outer(s, variances / means)), axis=1)
        below = np.sum(weights * (np.exp(logs + damping / 2) / s).real) / x
        return float(below - np.clip(1 - probability, 1e-9, 1 - 1e-9))

    ends = max(mean - 8 * sd, 1e-12 * mean), mean + 25 * sd
    return float(np.exp(-brentq(excess, *ends, xtol=1e-13 * mean)))
