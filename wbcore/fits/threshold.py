"""The three-parameter Weibull: no unit can fail before a threshold.

    F(t) = 1 - exp(-((t - threshold) / scale) ** shape),  for t > threshold.

Given the threshold, the times less the threshold are an ordinary Weibull sample. So everything here
is the two-parameter machinery, run on a batch of shifted samples (:class:`_Shifts`). The threshold
is handled as its *lead*: how long before the first failure it lies.

Map
---
1. The estimate (:func:`_best_lead`) is the highest local maximum of the profile likelihood between
   0 and the first failure. The likelihood itself grows without bound at the first failure.
2. The limits come from the conditional integral with one more axis: they are quantiles of the
   posterior under the prior d(threshold) d(scale)/scale d(shape)/shape. :func:`_slices` integrates
   over the scale, :func:`_cells_of_lead` finds where the mass lies, and :func:`_posterior` lays
   weighted nodes over all three axes. A limit is a weighted quantile of a quantity at those nodes.
3. Inside the integral the threshold may be negative, and the limits are clipped at 0 afterwards. A
   shift of all the times then shifts the limits alike, so their error rates do not depend on the
   true threshold. To hold the threshold above 0 inside the integral would make the lower limits far
   too high whenever there is in truth no threshold.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy import special

from ..core import estimate
from ..core.checks import NotApplicableError
from ..core.families import WEIBULL
from ..core.model import Model
from ..core.notes import Note, Option, joined, p_value
from ..core.numerics import Floats, Indices, blocks, limiting
from ..core.quantities import Quantity
from ..core.results import TestResult
from ..core.sample import Data, Sample
from ..core.search import solve
from ..methods.slices import GammaSlices
from .single import fit
from .summaries import Row
from .third_parameter import Parameters, ThirdParameterFit, checked_sample

#: The integral spans these shapes. Beyond 60 the law hardly changes, so the integral would diverge.
LEAST_SHAPE, GREATEST_SHAPE = 0.3, 60.0

_NODES_OF_LEAD, _NODES_OF_SHAPE, _NODES_OF_SCALE = 256, 24, 10
_NODES_OF_SURVEY = 48  # of the lead, in each first look for where the mass lies
_MOST_SURVEYS = 6
_TOP_OF_THE_PEAK = 3.0  # a survey is fine enough if a quarter of it is within this of the top
_STEPS_PER_LOG_LEAD = 8  # of the grid on which the likelihood's maxima are bracketed
_LEAST_LOG_LEAD = -600.0  # exp() of this is still a float
_DEPTH = 13.0  # each axis ends where the log density has fallen this far
_NEGLIGIBLE = 1e-10  # nodes with less posterior probability than this are dropped
_NUMBERS_AT_ONCE = 1 << 21  # in a batch of shifted samples, which bounds the memory
#: Multiples of these, modulo 1, stagger the inner nodes evenly from one outer node to the next.
_GOLDEN_RATIO, _SILVER_RATIO = (1 + 5**0.5) / 2, 1 + 2**0.5


def fit_threshold(sample: Data, family: str = "weibull") -> ThresholdFit:
    """Fit the three-parameter Weibull, whose threshold is a failure-free period.

    Parameters
    ----------
    sample : Sample or array_like
        Complete or right-censored lives, with at least five failures.
    family : {"weibull"}
        The other families are refused.

    Returns
    -------
    ThresholdFit
        The limits are computed when they are first asked for.

    Raises
    ------
    NoEstimateError
        If there are too few failures.
    NotApplicableError
        For inspection data, late entry, records, a batch, or groups, stresses or modes.

    References
    ----------
    Smith and Naylor (1987), A comparison of maximum likelihood and Bayesian estimators for the
    three-parameter Weibull distribution, Applied Statistics 36, 358-369.

    Examples
    --------
    >>> lives = [112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204]
    >>> found = fit_threshold(lives)
    >>> print(f"{found.threshold:.1f}, {found.shape:.2f}, {found.shown}")
    107.3, 1.72, False
    >>> print(f"{found.interval('quantile', 0.1, side='lower').low:.0f}")
    83
    """
    checked = checked_sample(sample, family, "a threshold")
    if checked.upper is not None or checked.entry is not None:
        raise NotApplicableError(
            Note(
                "threshold-needs-times",
                "a threshold needs the time of each failure, and units watched from new, but "
                "these data are {design}. Use the two-parameter Weibull, or another family",
                design=checked.design,
            )
        )
    return ThresholdFit(checked)


class _Shifts:
    """A sample, as seen from many thresholds at once."""

    def __init__(self, sample: Sample) -> None:
        used = (sample.counts > 0) & (sample.times > 0)
        times, _, failing, stopping = sample.rows(used).risk_table()
        failure_times = times[failing > 0]
        self.first = float(failure_times[0])
        self.gaps = np.diff(failure_times)
        self.failures = float(failing.sum())
        # Times count from the first failure, so that a tiny lead keeps its digits.
        self.since_first = np.concatenate([failure_times, times[stopping > 0]]) - self.first
        self.counts = np.concatenate([failing[failing > 0], stopping[stopping > 0]])
        self.failed = np.arange(len(self.counts)) < len(failure_times)

    def untie_first(self) -> None:
        """Move all but one of the first failures half of the finest step later.

        Exact ties at the first failure would give a threshold there infinite weight. They come
        from rounding, and the smallest gap between failure times stands for its step.
        """
        self.since_first = np.append(self.since_first, self.gaps.min() / 2)
        self.counts = np.concatenate([[1.0], self.counts[1:], [self.counts[0] - 1]])
        self.failed = np.append(self.failed, True)

    def parts(self, count: int) -> list[slice]:
        """Runs of ``count`` leads that are small enough to take at once."""
        return list(blocks(count, len(self.counts), _NUMBERS_AT_ONCE))

    def model(self, log_lead: Floats) -> Model:
        """The two-parameter fit at each lead. A unit suspended before the threshold drops out."""
        times = np.maximum(self.since_first + np.exp(log_lead)[:, None], 0.0)
        shifted = Sample(times, self.failed, self.counts)
        return Model(shifted, WEIBULL, *estimate.weibull(shifted))

    def slope(self, log_lead: Floats) -> Floats:
        """The derivative of the profile log-likelihood by the log of the lead."""
        slopes = []
        for part in self.parts(len(log_lead)):
            model = self.model(log_lead[part])
            ages, shape = model.sample.times, 1 / model.sigma[:, None]
            hazard = (ages / np.exp(model.mu)[:, None]) ** shape
            terms = (self.failed * (shape - 1) - shape * hazard) / np.where(ages > 0, ages, np.inf)
            slopes.append((self.counts * terms).sum(1))
        return np.asarray(np.exp(log_lead) * np.concatenate(slopes))


def _best_lead(shifts: _Shifts) -> float | None:
    """The log lead of the highest local maximum with a threshold of 0 or more, if there is one."""
    longest = np.log(shifts.first)
    # A maximum needs a shape above 1, and nears the first failure only as the shape nears 1.
    shortest = min(np.log(1e-3 * shifts.gaps.mean()), longest - 1)
    grid = np.linspace(
        shortest, longest, int(np.ceil(_STEPS_PER_LOG_LEAD * (longest - shortest))) + 1
    )
    rising = shifts.slope(grid) > 0
    before = np.flatnonzero(rising[:-1] & ~rising[1:])

    def descent(log_lead: Floats, _: Indices) -> tuple[Floats, None]:
        return -shifts.slope(log_lead), None

    left, right = grid[before], grid[before + 1]
    peaks = np.clip(solve(descent, (left + right) / 2, right - left, left, right), left, right)
    if rising[-1]:  # the likelihood would rather have a negative threshold
        peaks = np.append(peaks, longest)
    return float(peaks[shifts.model(peaks).maximum.argmax()]) if peaks.size else None


def _slices(shifts: _Shifts, log_lead: Floats, least_shape: float) -> tuple[Floats, Floats, Floats]:
    """Integrate over the scale, at nodes of the shape for each lead.

    It returns three arrays of (shapes, leads): the log of the posterior mass for a unit of log
    lead; the shape; and the log of the sum of (time - threshold) ** shape over all units.
    """
    r, found = shifts.failures, []
    above = np.sqrt(2 * _DEPTH / r)  # the reach of the log shape, whose lower tail is the longer
    below = above + 0.8 * _DEPTH / r
    stagger = (0.5 + _GOLDEN_RATIO * np.arange(len(log_lead))) % 1
    for part in shifts.parts(len(log_lead)):
        model = shifts.model(log_lead[part])
        log_sigma, bounds = np.log(model.sigma), np.log([least_shape, GREATEST_SHAPE])
        centre = np.clip(-log_sigma, *bounds)
        low, high = np.clip([centre - below, centre + above], *bounds)
        step = (high - low) / _NODES_OF_SHAPE
        log_shape = low + step * (np.arange(_NODES_OF_SHAPE)[:, None] + stagger[part])
        cut = GammaSlices(model, log_shape + log_sigma, np.arange(model.size))
        to_time_units = model.maximum - model.peak.value
        prior = log_lead[part] - log_shape + np.log(step)
        shape = np.exp(log_shape)
        found.append([cut.log_mass + to_time_units + prior, shape, cut.log_sum + shape * model.mu])
    log_mass, shape, log_sum = np.concatenate(found, axis=-1)
    return log_mass, shape, log_sum


def _cells_of_lead(shifts: _Shifts, least_shape: float) -> Floats:
    """The edges of the cells of log lead, which are narrow where the posterior is high."""
    shortest = np.log(shifts.gaps[0]) - _DEPTH / least_shape
    longest = np.log(100 * GREATEST_SHAPE * shifts.since_first.max())
    nodes = np.linspace(max(shortest, _LEAST_LOG_LEAD), longest, _NODES_OF_SURVEY)
    for _ in range(_MOST_SURVEYS):
        log_density = special.logsumexp(_slices(shifts, nodes, least_shape)[0], axis=0)
        height = np.maximum(log_density[:-1], log_density[1:]) - log_density.max()
        # The cube root of the density leaves enough nodes for the tails.
        share = np.where(height > -2 * _DEPTH, np.exp(height / 3), 0.0) * np.diff(nodes)
        first, last = np.flatnonzero(share)[[0, -1]]
        reached, ends = np.append(0.0, share[first : last + 1].cumsum()), nodes[first : last + 2]
        if np.count_nonzero(height > -_TOP_OF_THE_PEAK) > _NODES_OF_SURVEY / 4:
            break
        nodes = np.interp(np.linspace(0, reached[-1], _NODES_OF_SURVEY), reached, ends)
    return np.interp(np.linspace(0, reached[-1], _NODES_OF_LEAD + 1), reached, ends)


def _posterior(sample: Sample, least_shape: float) -> tuple[Parameters, Floats]:
    """The nodes of the integral, and the posterior probability of each."""
    shifts = _Shifts(sample)
    shifts.untie_first()
    edges, r = _cells_of_lead(shifts, least_shape), shifts.failures
    log_lead, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
    log_mass, shape, log_sum = _slices(shifts, log_lead, least_shape)
    # Given the threshold and the shape, the sum of the units' cumulative hazards is Gamma(r).
    tail = np.exp(-_DEPTH)
    low, high = np.log([special.gammaincinv(r, tail), special.gammainccinv(r, tail)])
    stagger = (_SILVER_RATIO * np.arange(shape.size).reshape(shape.shape)) % 1
    places = (np.arange(_NODES_OF_SCALE)[:, None, None] + stagger) / _NODES_OF_SCALE
    log_hazard = low + (high - low) * places
    log_weights = log_mass + np.log(widths) + r * log_hazard - np.exp(log_hazard)
    weights = special.softmax(log_weights)
    with limiting():
        scale = np.exp((log_sum - log_hazard) / shape)
    kept = weights > _NEGLIGIBLE
    nodes = np.broadcast_arrays(shape, scale, shifts.first - np.exp(log_lead))
    return Parameters(*(array[kept] for array in nodes)), weights[kept] / weights[kept].sum()


def _weighted_quantiles(values: Floats, weights: Floats, probabilities: Floats) -> Floats:
    """Each distinct value stands at the middle of its weight."""
    distinct, place = np.unique(np.minimum(values, 1e300), return_inverse=True)
    mass = np.bincount(place, weights)
    below = mass.cumsum() - mass / 2
    if distinct[0] == 0:  # a chance of failing that is exactly 0 keeps the whole of its weight
        below[0] = mass[0]
    return np.asarray(np.interp(probabilities, below, distinct))


class ThresholdFit(ThirdParameterFit):
    """A three-parameter Weibull, made by :func:`fit_threshold`.

    Attributes
    ----------
    threshold, shape, scale : float
        The estimates. The scale counts from the threshold.
    loglik : float
        The log-likelihood at the estimates.
    has_maximum : bool
        False if the likelihood has no interior maximum. The threshold is then its posterior median,
        and the shape and scale are those that fit best beside it.
    shown : bool
        Whether the data show a threshold at all.
    note : Note
        The same in words, with any other caveat.
    sample : Sample
    plain : Fit
        The two-parameter fit.

    Examples
    --------
    >>> found = fit_threshold([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204])
    >>> limits = found.interval("threshold")
    >>> print(f"{found.threshold:.0f}, from {limits.low:.0f} to {limits.high:.0f}")
    107, from 0 to 111
    """

    name, option = "Three-parameter Weibull", Option(threshold=True)
    _own_quantities, _methods = ("threshold",), ("conditional",)
    predict_count = ThirdParameterFit._not_for_this_model

    def __init__(self, sample: Sample) -> None:
        self.sample, self.plain = sample, fit(sample)
        shifts = _Shifts(sample)
        log_lead = _best_lead(shifts)
        self.has_maximum = log_lead is not None
        if log_lead is None:
            median = self._quantiles("threshold", 0.0, np.zeros(1))[0]
            # With a very small shape, the median can be the first failure to the last digit.
            log_lead = np.log(max(shifts.first - median, 1e-12 * shifts.first))
        best = shifts.model(np.array([log_lead]))
        threshold = -shifts.first * np.expm1(log_lead - np.log(shifts.first))
        self._estimate = Parameters(1 / best.sigma[0], np.exp(best.mu[0]), max(0.0, threshold))
        self.loglik = float(best.maximum[0])

    @property
    def threshold(self) -> float:
        """The estimated age before which no unit fails. It is never below 0."""
        return float(self._estimate.threshold)

    @cached_property
    def _nodes(self) -> tuple[Parameters, Floats]:
        return _posterior(self.sample, min(LEAST_SHAPE, float(self.plain.shape) / 2))

    @cached_property
    def _chance_of_none(self) -> float:
        """The posterior probability of a threshold of 0 or less."""
        nodes, weights = self._nodes
        thresholds, place = np.unique(nodes.threshold, return_inverse=True)
        mass = np.bincount(place, weights)
        return float(np.interp(0.0, thresholds, mass.cumsum() - mass / 2))

    def _quantiles(self, quantity: str, at: float, z: Floats) -> Floats:
        nodes, weights = self._nodes
        if quantity == "reliability":
            return 1 - self._quantiles("cdf", at, -z)
        values = np.asarray(nodes.value(quantity, at))
        return np.maximum(_weighted_quantiles(values, weights, special.ndtr(z)), 0.0)

    def _limits(self, quantity: str, at: float, z: Floats, method: str) -> Floats:
        limits = self._quantiles(quantity, at, z)
        if quantity in ("shape", "scale"):
            # Both grow as the threshold falls, so where it is clipped at 0, they are clipped too.
            for place in np.flatnonzero(special.ndtr(-z) < self._chance_of_none):
                level = float(special.ndtr(z[place]))
                name: Quantity = "shape" if quantity == "shape" else "scale"
                limits[place] = self.plain.interval(name, level=level, side="upper").high
        # The integral allows a negative threshold and the estimate does not, so they can part.
        best = self._estimate.value(quantity, at)
        return np.where(z < 0, np.minimum(limits, best), np.maximum(limits, best))

    def _caveat(self, quantity: str, at: Floats, limits: Floats) -> Note:
        clipped = Note(
            "limit-clipped",
            "A lower limit of 0 means that these data cannot rule out failures from the start.",
        )
        from_start = quantity in ("threshold", "quantile") and (limits == 0).any()
        return joined(clipped if from_start else "", self._no_maximum(), self._few_failures())

    def _no_maximum(self) -> Note:
        if self.has_maximum:
            return joined()
        return Note(
            "no-interior-maximum",
            "The likelihood has no interior maximum: it keeps rising as the threshold nears the "
            "first failure. The limits do not need one, and the posterior median of the threshold "
            "stands in for its estimate.",
        )

    def against_weibull(self) -> TestResult:  # the docstring is inherited
        found = self.threshold, self._chance_of_none, "conditional", False
        return TestResult("threshold", None, 0.0, "greater", *found)

    def _life_rows(self) -> dict[str, Row]:
        return {
            "B1 life": self._row("quantile", 0.01),
            "B10 life": self._row("quantile", 0.1),
            "median life": self._row("quantile", 0.5),
            "mean life": self._row("mean"),
        }

    @cached_property
    def note(self) -> Note:
        """Whether the data show a threshold, what a safe life rests on, and any other caveat."""
        low, p = self.interval("threshold").low, p_value(self._chance_of_none)
        if self.shown:
            template = "The data show a threshold ({p}): its 95% interval starts at {low:.4g}."
            finding = Note("threshold-shown", template, p=p, low=low)
        else:
            template = "The data do not show a threshold ({p}): its 95% interval reaches down to 0."
            finding = Note("threshold-not-shown", template, p=p)
        safe_life = Note(
            "safe-life",
            "A safe life rests on the lower limit, and not on the estimate, which is often too "
            "high.",
        )
        coarse = joined()
        if (step := self.plain.coarse_step) is not None:
            coarse = Note(
                "threshold-coarse-times",
                "The failure times lie on a coarse grid of {step:g}, and are taken as exact. If "
                "they were rounded up, the threshold and the lives may be that much too high.",
                step=step,
            )
        return joined(finding, safe_life, self._no_maximum(), self._few_failures(), coarse)
