"""Limits for the reliability at a time, with no family of distributions.

This is the beta product procedure of Fay, Brittain and Proschan (2013, Biostatistics 14, 723-736).
Each failure with n units at risk multiplies the reliability by a Beta(n, 1) variable. The upper
limit is a quantile of that product. The lower one counts one more failure, among the units that are
known to have outlived the time.

:func:`_limits` sorts the units by what is known of them at the time, :func:`_at_risk` gives each
failure its n, and :func:`_product_quantile` finds a quantile of the product.
"""

from typing import Literal, NamedTuple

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

_GROUPS_PER_UNIT_OF_LOG_RATE = 100  # so rates within 1% of each other are taken together
#: Euler's method sums at least this many terms, and averages the last few partial sums.
_LEAST_TERMS, _TERMS_AVERAGED = 40, 14
_DAMPING = 22.0  # its error of discretisation is about exp(-22)
_ACCURACY = 1e-9  # of a probability, in all


class _Limits(NamedTuple):
    """What one sample says of the reliability at one time."""

    estimate: float
    low: float
    high: float
    survivors: float  #: the units that are known to have outlived the time
    unknown: float  #: the units that may or may not have


def distribution_free(
    sample: Sample | ArrayLike,
    at: ArrayLike,
    level: float = 0.95,
    side: Literal["both", "lower", "upper"] = "both",
) -> Interval:
    """Limits for the reliability at the time ``at`` that assume no family, and need no failure.

    They are Clopper and Pearson's if every unit's state at that time is known. They stay valid
    under censoring that is independent of the lives. The estimate is Kaplan and Meier's.

    Parameters
    ----------
    sample : Sample or array_like
        Lives with any kind of censoring. Units that entered late are left out.
    at : float or array_like
        The time.
    level, side
        As for ``Fit.interval``.

    Returns
    -------
    Interval

    References
    ----------
    Fay, Brittain and Proschan (2013), *Biostatistics* 14, 723-736.

    Examples
    --------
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
    estimate, low, high, survivors, unknown = np.moveaxis(
        found.reshape(*sample.batch, *times.shape, len(_Limits._fields)), -1, 0
    )
    notes = []
    if sample.entry is not None:
        notes.append(_LATE_ENTRIES)
    if np.any((survivors == 0) & (unknown > 0)) and side != "upper":
        notes.append(_BEYOND_THE_DATA)
    low = np.zeros_like(low)[()] if side == "upper" else low
    high = np.ones_like(high)[()] if side == "lower" else high
    exact = not unknown.any()
    method = "clopper-pearson" if exact else "beta-product"
    return Interval(
        "reliability", times.copy()[()], estimate, low, high, level, side, method, exact,
        joined(*notes),
    )  # fmt: skip


def _limits(sample: Sample, at: float, tail: float) -> _Limits:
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
    survivors = counts[~(withdrawn | perhaps)].sum()

    def at_risk(times: Floats, failing: Flags) -> Floats:
        return _at_risk(times, counts, failing, withdrawn)

    if not unknown:
        failures = counts.sum() - survivors
        low = special.betaincinv(survivors, failures + 1, tail) if survivors else 0.0
        high = special.betainccinv(survivors + 1, failures, tail) if failures else 1.0
        return _Limits(survivors / counts.sum(), low, high, survivors, unknown)
    middle: Floats = first + (np.where(sample.failed, last, first) - first) / 2
    estimate = np.prod(1 - 1 / at_risk(middle, sample.failed & (middle <= at)))
    low = (
        _product_quantile(np.append(at_risk(last, perhaps), survivors), tail) if survivors else 0.0
    )
    high = _product_quantile(at_risk(first, surely), 1 - tail)
    return _Limits(float(estimate), low, high, survivors, unknown)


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
    # The exponentials of a group become one gamma variable, with their mean and variance.
    _, group = np.unique(
        np.floor(_GROUPS_PER_UNIT_OF_LOG_RATE * np.log(at_risk)), return_inverse=True
    )
    means, variances = np.bincount(group, 1 / at_risk), np.bincount(group, at_risk**-2.0)
    gamma_shapes, gamma_scales = means**2 / variances, variances / means
    mean, sd = means.sum(), np.sqrt(variances.sum())

    k = np.arange(_LEAST_TERMS + int(3 * mean / sd) + _TERMS_AVERAGED)  # a narrow law needs more
    weights = np.where(k % 2, -1.0, 1.0)
    weights[0] /= 2
    weights[-_TERMS_AVERAGED:] *= special.bdtrc(np.arange(_TERMS_AVERAGED), _TERMS_AVERAGED, 0.5)

    def excess(x: float) -> float:
        """The chance that the sum is below x, less the chance that is wanted."""
        s = (_DAMPING / 2 + 1j * np.pi * k) / x
        log_transform = -np.sum(gamma_shapes * special.log1p(np.outer(s, gamma_scales)), axis=1)
        below = np.sum(weights * (np.exp(log_transform + _DAMPING / 2) / s).real) / x
        return float(below - np.clip(1 - probability, _ACCURACY, 1 - _ACCURACY))

    bracket = max(mean - 8 * sd, 1e-12 * mean), mean + 25 * sd  # the upper tail is the longer
    return float(np.exp(-brentq(excess, *bracket, xtol=1e-13 * mean)))
