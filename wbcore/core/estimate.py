"""Maximum likelihood, by safeguarded Newton iterations over a whole batch at once.

Map
---
- :func:`weibull` serves the Weibull with exact and right-censored times. Given the shape, the scale
  has a closed form, so one equation is solved for the shape.
- Every other case starts from that fit to the middles of the intervals (:func:`_start`), and climbs
  the likelihood by Newton's method (:func:`_climb`).
- :func:`regression` first takes out a least-squares line, and then does the same.
- :func:`location` finds the scale when the shape is known.

A sample with no estimate gives NaN here; :func:`why_no_estimate` says why.
"""

from typing import NamedTuple

import numpy as np

from .families import WEIBULL, Family
from .loglik import Likelihood
from .notes import Note, Option, Phrase, Placeholder
from .numerics import Flags, Floats, Indices, Numbers, blocks, columns, down, searching, total
from .sample import Sample
from .search import Newton, maximise, newton_step, solve

#: The Weibull's equation takes this many damped Newton turns at most, before a bracket takes over.
#: It has settled when ln(shape) moves by less than this; the last step leaves its square as error.
WEIBULL_TURNS, WEIBULL_SETTLED = 8, 1e-6
#: Any other climb has settled when each parameter moves by less than this share of itself.
SETTLED = 1e-8
#: A climb has run away, and there is no estimate, at so small a beta or so large a parameter.
LEAST_BETA, LARGEST_PARAMETER = 1e-7, 1e8
#: A curvature nearer 0 than this is a plateau, on which Newton's method can come to rest.
LEAST_CURVATURE = 1e-7
#: The failures do not determine a regression if its normal equations are conditioned worse than
#: this, or if they lie on its line to within this sigma.
WORST_CONDITION, LEAST_SIGMA = 1e-11, 1e-10
#: With fewer rows than this, sums are quickest when the batch lies along the memory.
_FEW_ROWS = 200


def maximum_likelihood(sample: Sample, family: Family) -> tuple[Floats, Floats]:
    """The estimates of (mu, sigma), in the shape of the batch."""
    if family is WEIBULL and is_plain(sample):
        return weibull(sample)
    mu, sigma = _start(sample, family)
    eta, beta = _climb(sample, family, mu, sigma)
    mu, sigma = mu + sigma * eta / beta, sigma / beta
    return (mu, sigma) if sample.batch else (mu[0], sigma[0])


def regression(sample: Sample, family: Family, conditions: Floats) -> tuple[Floats, Floats]:
    """The coefficients of mu, as (columns, batch), and sigma.

    ``conditions`` has orthogonal columns, of which the first is all 1. The start is least squares
    on the failures. If they do not determine every coefficient, there is no estimate.
    """
    line = _least_squares(sample, conditions)
    fitted = conditions @ line
    factor = np.exp(fitted.mean(0) - fitted).T.reshape(sample.times.shape)
    upper = None if sample.upper is None else sample.upper * factor
    at_the_mean_conditions = sample.replace(times=sample.times * factor, upper=upper, design="")
    mu, sigma = _start(at_the_mean_conditions, family)
    line[0] += mu - fitted.mean(0)
    sigma = np.where(sigma > LEAST_SIGMA, sigma, np.nan)
    theta = _climb(sample, family, conditions @ line, sigma, conditions)
    return line + sigma * theta[:-1] / theta[-1], sigma / theta[-1]


def _least_squares(sample: Sample, conditions: Floats) -> Floats:
    """The line through the failures' log times, each row weighted by the root of its count."""
    failures, log_times = np.broadcast_arrays(
        down(sample.counts * sample.failed), np.log(down(_middles(sample)) + 1e-300)
    )
    weights = np.sqrt(failures)
    sizes, axes = np.linalg.eigh((conditions.T * weights.T[:, None]) @ conditions)
    sizes = np.where(sizes[:, :1] > WORST_CONDITION * sizes[:, -1:], sizes, np.nan)
    sums = np.einsum("nij,in->nj", axes, conditions.T @ (weights * log_times))
    return np.asarray(np.einsum("nij,nj->in", axes, sums / sizes))


def is_plain(sample: Sample) -> bool:
    """Whether the Weibull likelihood depends on the shape only through sums of powers."""
    return sample.upper is None and (sample.entry is None or sample.design == "records")


def weibull(sample: Sample, spent: int = 0) -> tuple[Floats, Floats]:
    """The Weibull (mu, sigma) from exact and right-censored times.

    This solves equation (12) of Yang, Xie and Wong (2007), or with ``spent=2`` their modified
    equation (13), which puts r - 2 for the r of the first term.
    """
    times, weights = sample.times.T, sample.counts.T
    failures = (sample.counts * sample.failed).T
    if sample.design == "records":
        weights = np.zeros(len(times))
        weights[-1] = 1.0
    with searching():
        if times.ndim == 1:
            return _weibull(times, weights, failures, spent)
        out = np.empty((2, times.shape[1]))
        for part in blocks(times.shape[1], len(times)):
            own = [array[:, part] if array.ndim == 2 else array for array in (weights, failures)]
            out[:, part] = _weibull(times[:, part], own[0], own[1], spent)
        return out[0], out[1]


class _ShapeEquation(NamedTuple):
    """The Weibull's likelihood equation at a shape, in a form that is nearly linear in ln(shape).

    With x for ln(t / the largest t), the equation is k / shape = mean(x) - (the failures' mean x).
    There mean(x) is over all units, each weighted by t ** shape, and k is 1 for maximum likelihood.
    """

    value: Floats
    slope: Floats  # by ln(shape)
    summed: Floats  # the units' exp(shape * x)
    mean: Floats  # of shape * x, with those as weights
    variance: Floats


def _shape_equation(
    shape: Floats, x: Floats, weights: Floats, spread: Floats, k: Floats
) -> _ShapeEquation:
    """``spread`` is minus the failures' mean x. The products are made in place, for speed."""
    powers = x * shape
    np.exp(powers, out=powers)
    summed = total(weights, powers)
    powers *= x
    mean = shape * total(weights, powers) / summed
    powers *= x
    variance = shape * shape * total(weights, powers) / summed - mean * mean
    value, slope = np.log(shape * spread / (k - mean)), (k + variance) / (k - mean)
    return _ShapeEquation(value, slope, summed, mean, variance)


def _weibull(times: Floats, weights: Floats, failures: Floats, spent: int) -> tuple[Floats, Floats]:
    x = np.log(times, order="C" if len(times) < _FEW_ROWS else "K")
    if not (weights.all() and times.all()):  # rows that hold no exposure must not be the largest
        weights = np.where(times == 0, 0.0, down(weights) if x.ndim > weights.ndim else weights)
        largest = np.where(weights > 0, x, -np.inf).max(0)
        x = np.where(times == 0, 0.0, np.minimum(x - largest, 0.0))
    else:
        largest = x.max(0)
        x -= largest
    r = failures.sum(0)
    spread, k = -total(failures, x) / r, (r - spent) / r
    if not (estimable := (spread > 0) & (k > 0)).all():
        spread = np.where(estimable, spread, np.nan)

    shape = (k + 0.3) / spread  # the equation, with a typical -0.3 for the mean of shape * x
    for turn in range(WEIBULL_TURNS):
        found = _shape_equation(shape, x, weights, spread, k)
        step = -found.value / found.slope
        step = step / (1 + step * step) ** 0.5  # damped to less than 1
        growth = np.expm1(step)
        shape = shape * (1 + growth)
        if turn > 1 and not (unsettled := abs(step) > WEIBULL_SETTLED).any():
            # Taylor's series carries the sum to the new shape, which spares a pass over the data.
            change = growth * (found.mean + growth * found.variance / 2)
            return largest + (np.log(found.summed / r) + change) / shape, 1 / shape

    def equation(log_shape: Floats, index: Indices) -> tuple[Floats, Floats]:
        by_row = [columns(down(array.T), index) for array in (x, weights)]
        by_sample = [columns(np.atleast_1d(array), index) for array in (spread, k)]
        return _shape_equation(np.exp(log_shape), *by_row, *by_sample)[:2]

    bracketed = np.exp(solve(equation, np.atleast_1d(np.where(unsettled, np.log(shape), np.nan))))
    shape = np.where(unsettled, bracketed.reshape(np.shape(shape)), shape)[()]
    return largest + np.log(total(weights, np.exp(x * shape)) / r) / shape, 1 / shape


def _degenerate(sample: Sample) -> Flags:
    """Whether one instant agrees with every row, so that the likelihood grows with the shape."""
    present = sample.counts > 0
    earliest_end = np.where(present & sample.failed, sample.latest, np.inf).min(-1)
    return np.asarray(np.where(present, sample.times, 0.0).max(-1) <= earliest_end)


def _middles(sample: Sample) -> Floats:
    """Each row's time, or the middle of its interval."""
    return sample.times / 2 + sample.latest / 2  # the sum could overflow


def _start(sample: Sample, family: Family) -> tuple[Floats, Floats]:
    """A Weibull fit to the middles of the intervals, matched to the family at the failures."""
    times = _middles(sample)
    mu, sigma = weibull(sample.replace(times=times))
    sigma = np.where(_degenerate(sample), np.nan, sigma)
    if family is not WEIBULL:
        failures = sample.counts * sample.failed
        logs = failures * np.log(np.where(times > 0, times, 1.0))
        centre = logs.sum(-1) / np.maximum(failures.sum(-1), 1)
        # At the failures' mean log time, match the cumulative hazard and its slope.
        z = np.clip((centre - mu) / sigma, -30.0, 3.0)  # beyond these, F rounds to 0 or nearly to 1
        matched = family.at_hazard(np.exp(z))
        sigma = sigma * np.exp(family.log_hazard(matched)[0] - z)
        mu = centre - sigma * matched
    return np.atleast_1d(mu), np.atleast_1d(sigma)


def _climb(
    sample: Sample, family: Family, mu: Floats, sigma: Floats, conditions: Floats | None = None
) -> Floats:
    """The theta of greatest likelihood, from the reference (mu, sigma); NaN if it runs away."""
    loglik = Likelihood(sample, family, mu, sigma, conditions)

    def newton(theta: Floats, which: Indices) -> Newton:
        value, gradient, hessian = loglik(theta, which)
        return Newton(theta, value, *newton_step(gradient, hessian))

    def finished(newton: Newton) -> Flags:
        settled = (np.abs(newton.step) < SETTLED * (1 + np.abs(newton.theta))).all(0)
        return np.asarray((settled & newton.concave) | ran_away(newton.theta))

    def ran_away(theta: Floats) -> Flags:
        return np.asarray((theta[-1] < LEAST_BETA) | (np.abs(theta) > LARGEST_PARAMETER).any(0))

    start = np.zeros((2 if conditions is None else conditions.shape[1] + 1, len(sigma)))
    start[-1] = 1.0
    theta, _, converged = maximise(newton, start, [-1], finished)
    theta[:, ~converged | ran_away(theta)] = np.nan
    if sample.entry is not None or sample.upper is not None:  # only these can have a plateau
        found = np.flatnonzero(np.isfinite(theta[-1]))
        size = np.maximum(np.abs(theta[:, found]), 1.0)
        relative_hessian = loglik(theta[:, found], found).hessian * size * size[:, None]
        flattest = np.linalg.eigvalsh(relative_hessian.T)[:, -1]
        theta[:, found[flattest > -LEAST_CURVATURE]] = np.nan
    return theta


def location(sample: Sample, family: Family, sigma: float) -> Numbers:
    """The estimate of mu when sigma is known: inf with no failure, and NaN if there is none."""
    entry = 0 if sample.entry is None else sample.entry
    exposed = ((sample.times > entry) * sample.counts).any(-1)
    last_time = np.where(exposed, (sample.latest * (sample.counts > 0)).max(-1), 1)
    reference = np.log(np.atleast_1d(last_time))
    loglik = Likelihood(sample, family, reference, sigma)

    def score(eta: Floats, index: Indices) -> tuple[Floats, Floats]:
        _, gradient, hessian = loglik(np.array([eta, np.ones_like(eta)]), index)
        return -gradient[0], -hessian[0, 0]

    eta = solve(score, np.where(sample.failures > 0, np.zeros_like(reference), np.nan))
    mu = np.where(sample.failures > 0, reference + sigma * eta, np.inf)
    return np.where(exposed & (mu > -np.inf), mu, np.nan).reshape(sample.batch)[()]


#: How to give a shape that is known, in Python or with a file.
KNOWN_SHAPE = Phrase("wb.fit(sample, shape=...)", Option(shape=Placeholder("SHAPE")))


def why_no_estimate(sample: Sample) -> Note:
    """The cause, and the cure, for one sample on which the likelihood has no maximum.

    The note's fact ``reason`` is the cause alone, for a caller that has other advice to give.
    """
    give_shape = "If the shape is known from experience, pass it: {shape}"
    exposed = (sample.times * sample.counts).any()
    if not sample.failures and not exposed:
        code, reason = "no-exposure", "there is no failure, and no unit has run at all"
        advice = "Add the units' running times"
    elif not sample.failures:
        code, reason = "no-failure", "there is no failure, so the shape cannot be estimated"
        advice = give_shape + " gives a lower bound on life (Weibayes)"
    elif not exposed:
        code = "all-failed-early"
        reason = "every unit had failed by its first inspection: no estimate"
        advice = "Inspect earlier"
    elif not _degenerate(sample):
        code = "no-maximum"
        reason = (
            "the likelihood has no maximum: it keeps rising as the shape or the scale runs to 0"
        )
        advice = (
            "The fraction failed does not grow with age, or the truncation hides too much of "
            "early life. " + give_shape
        )
    else:
        code, reason = "one-failure-time", _why_degenerate(sample)
        advice = "Two distinct failure times are needed to estimate the shape. " + give_shape
    return Note(code, "{reason}. " + advice, reason=reason, shape=KNOWN_SHAPE)


def _why_degenerate(sample: Sample) -> str:
    if sample.upper is not None:
        return "one instant fits every interval, so the likelihood has no unique maximum"
    if sample.failures == 1:
        return "the only failure is the largest time, so the likelihood has no finite maximum"
    return "all failures are tied at the largest time, so the likelihood has no finite maximum"
