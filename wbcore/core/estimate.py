"""Maximum likelihood, by safeguarded Newton iterations over a whole batch at once.

A sample with no estimate gives NaN here; :func:`why_no_estimate` says why.
"""

import numpy as np

from .families import WEIBULL, Family
from .loglik import Likelihood, down
from .numerics import Array, blocks, columns, solve, total
from .sample import Sample


def maximum_likelihood(sample: Sample, family: Family) -> tuple[Array, Array]:
    """The estimates of (mu, sigma)."""
    if family is WEIBULL and is_plain(sample):
        return weibull(sample)
    with np.errstate(all="ignore"):
        mu, sigma = _climb(sample, family, *_start(sample, family))
    return (mu, sigma) if sample.batch else (mu[0], sigma[0])


def is_plain(sample: Sample) -> bool:
    """Whether the Weibull likelihood depends on the shape only through sums of powers."""
    return sample.upper is None and (sample.entry is None or sample.design == "records")


def weibull(sample: Sample, spent: int = 0) -> tuple[Array, Array]:
    """The Weibull (mu, sigma) from exact and right-censored times.

    This solves equation (12) of Yang, Xie and Wong (2007), or with ``spent=2`` their modified
    equation (13), which puts r - 2 for the r of the first term.
    """
    times, weights = sample.times.T, sample.counts.T
    failures = (sample.counts * sample.failed).T
    if sample.design == "records":
        weights = np.zeros(len(times))
        weights[-1] = 1.0
    with np.errstate(all="ignore"):
        if times.ndim == 1:
            return _weibull(times, weights, failures, spent)
        out = np.empty((2, times.shape[1]))
        for part in blocks(times.shape[1], len(times), 1 << 15):
            own = (array[:, part] if array.ndim == 2 else array for array in (weights, failures))
            out[:, part] = _weibull(times[:, part], *own, spent)  # type: ignore[call-arg]
        return out[0], out[1]


def _weibull(times: Array, weights: Array, failures: Array, spent: int) -> tuple[Array, Array]:
    x = np.log(times, order="C" if len(times) < 200 else "K")
    if not (weights.all() and times.all()):  # rows that hold no exposure must not set the centre
        used = down(weights) > 0 if x.ndim > weights.ndim else weights > 0
        empty = times == 0
        weights = np.where(empty, 0.0, down(weights) if x.ndim > weights.ndim else weights)
        top = np.where(used, x, -np.inf).max(0)
        x = np.where(empty, 0.0, np.minimum(x - top, 0.0))
    else:
        top = x.max(0)
        x -= top
    r = failures.sum(0)
    spread, k = -total(failures, x) / r, (r - spent) / r
    spread = spread / (spread > 0) / (k > 0)  # NaN or inf where there is no estimate

    def score(beta: Array, x: Array, weights: Array, spread: Array, k: Array) -> Array:
        """The equation, in a form that is nearly linear in ln(beta), and its slope there."""
        powers = x * beta
        np.exp(powers, out=powers)
        summed = total(weights, powers)
        powers *= x
        mean = beta * total(weights, powers) / summed
        powers *= x
        variance = beta * beta * total(weights, powers) / summed - mean * mean
        return (
            np.log(beta * spread / (k - mean)),
            (k + variance) / (k - mean),
            summed,
            mean,
            variance,
        )

    beta = (k + 0.3) / spread
    for turn in range(8):
        value, slope, summed, mean, variance = score(beta, x, weights, spread, k)
        step = -value / slope
        step = step / (1 + step * step) ** 0.5
        grown = np.expm1(step)
        beta = beta * (1 + grown)
        if turn > 1 and not (hard := abs(step) > 1e-6).any():
            exposure = np.log(summed / r) + grown * (mean + grown * variance / 2)
            break
    else:  # damped Newton was not enough for some samples: bracket them

        def equation(u: Array, index: Array) -> Array:
            data = (columns(down(a.T), index) for a in (x, weights))
            rest = (columns(np.atleast_1d(a), index) for a in (spread, k))
            return score(np.exp(u), *data, *rest)[:2]

        found = np.exp(solve(equation, np.atleast_1d(np.where(hard, np.log(beta), np.nan))))
        beta = np.where(hard, found.reshape(np.shape(beta)), beta)[()]
        exposure = np.log(total(weights, np.exp(x * beta)) / r)
    mu = top + exposure / beta
    return mu + 0 * mu, 1 / beta + 0 * mu  # 0 * mu is NaN unless mu is finite


def _degenerate(sample: Sample) -> Array:
    """Whether one instant agrees with every row, so that the likelihood grows with the shape."""
    present = sample.counts > 0
    earliest_end = np.where(present & sample.failed, sample.latest, np.inf).min(-1)
    return np.where(present, sample.times, 0.0).max(-1) <= earliest_end


def _start(sample: Sample, family: Family) -> tuple[Array, Array]:
    """A Weibull fit to the middles of the intervals, matched to the family at the failures."""
    times = sample.times
    if sample.upper is not None:
        times = np.where(sample.failed, (times + sample.upper) / 2, times)
    mu, sigma = weibull(sample.replace(times=times))
    failures = sample.counts * sample.failed
    centre = (failures * np.log(np.where(times > 0, times, 1.0))).sum(-1) / failures.sum(-1)
    z = np.clip((centre - mu) / sigma, -30.0, 3.0)
    matched = family.at_hazard(np.exp(z))
    sigma = sigma * np.exp(family.log_hazard(matched) - z)
    sigma = np.where(_degenerate(sample), np.nan, sigma)
    return np.atleast_1d(centre - sigma * matched), np.atleast_1d(sigma)


def _climb(sample: Sample, family: Family, mu: Array, sigma: Array) -> tuple[Array, Array]:
    """Newton's method in (eta, beta), halving any step that does not climb."""
    loglik = Likelihood(sample, family, mu, sigma)
    which = np.flatnonzero(np.isfinite(mu))
    found = np.full((2, len(mu)), np.nan)
    point = np.array([np.zeros(len(which)), np.ones(len(which))])
    step, best = np.zeros_like(point), np.full(len(which), -np.inf)
    for _ in range(500):
        if not which.size:
            break
        trial = point + step
        jet = loglik(trial[0], trial[1], which)
        climbed = (jet.value >= best - 1e-13 * np.abs(best)) & np.isfinite(jet.determinant)
        # Truncation can spoil concavity; a ridge then keeps the step uphill.
        concave = (jet.ee < 0) & (jet.determinant > 0)
        largest = (jet.ee + jet.bb) / 2 + np.hypot((jet.ee - jet.bb) / 2, jet.eb)
        ridge = np.where(concave, 0.0, 2 * np.abs(largest) + 1e-9 * np.abs(jet.ee + jet.bb))
        ee, bb = jet.ee - ridge, jet.bb - ridge
        newton = np.array([jet.eb * jet.b - bb * jet.e, jet.eb * jet.e - ee * jet.b])
        newton /= ee * bb - jet.eb**2
        size = np.maximum(np.abs(newton[0]) / (10 + np.abs(trial[0])), np.abs(newton[1] / trial[1]))
        newton /= np.maximum(1.0, size / 0.8)
        point, best = np.where(climbed, trial, point), np.where(climbed, jet.value, best)
        step = np.where(climbed, newton, step / 2)
        done = climbed & concave & (size < 1e-8)
        found[:, which[done]] = (point + step)[:, done]
        rest = ~done & (point[1] > 1e-7) & (np.abs(point[0]) < 1e9) & np.isfinite(step[0])
        which, point, step, best = which[rest], point[:, rest], step[:, rest], best[rest]
    return mu + sigma * found[0] / found[1], sigma / found[1]


def location(sample: Sample, family: Family, sigma: float) -> Array:
    """The estimate of mu when sigma is known: inf with no failure, and NaN if there is none."""
    top = np.atleast_1d((sample.latest * (sample.counts > 0)).max(-1))
    with np.errstate(all="ignore"):
        loglik = Likelihood(sample, family, np.log(top), sigma)

        def score(eta: Array, index: Array) -> tuple[Array, Array]:
            jet = loglik(eta, np.ones_like(eta), index)
            return -jet.e, -jet.ee

        eta = solve(score, np.where(sample.failures > 0, 0 * top, np.nan))
        mu = np.where(sample.failures > 0, np.log(top) + sigma * eta, np.inf)
    entry = 0 if sample.entry is None else sample.entry
    exposed = ((sample.times > entry) * sample.counts).any(-1)
    return np.where(exposed & (mu > -np.inf), mu, np.nan).reshape(sample.batch)[()]


def why_no_estimate(sample: Sample) -> str:
    """The cause, and the cure, for one sample on which the likelihood has no maximum."""
    known = "If the shape is known from experience, pass it: wb.fit(sample, shape=...)"
    if not sample.failures:
        if not (sample.times * sample.counts).any():
            return "there is no failure, and no unit has run at all. Add the units' running times"
        return (
            f"there is no failure, so the shape cannot be estimated. {known} gives a lower "
            "bound on life (Weibayes)"
        )
    if not (sample.times * sample.counts).any():
        return "every unit had failed by its first inspection: no estimate. Inspect earlier"
    if not _degenerate(sample):
        return (
            "the likelihood has no maximum: it keeps rising as the shape or the scale runs to 0. "
            "The fraction failed does not grow with age, or the truncation hides too much of "
            f"early life. {known}"
        )
    if sample.upper is not None:
        cause = "one instant fits every interval, so the likelihood has no unique maximum"
    elif sample.failures == 1:
        cause = "the only failure is the largest time, so the likelihood has no finite maximum"
    else:
        cause = "all failures are tied at the largest time, so the likelihood has no finite maximum"
    return f"{cause}. Two distinct failure times are needed to estimate the shape. {known}"
