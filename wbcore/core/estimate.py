"""Maximum likelihood, by safeguarded Newton iterations over a whole batch at once.

A sample with no estimate gives NaN here; :func:`why_no_estimate` says why.
"""

import numpy as np

from .families import WEIBULL, Family
from .loglik import Likelihood
from .notes import Note, Option, Phrase, Placeholder
from .numerics import Flags, Floats, Indices, Numbers, blocks, columns, down, searching, total
from .sample import Sample
from .search import Newton, maximise, newton_step, solve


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
    failures, log_times = np.broadcast_arrays(
        down(sample.counts * sample.failed), np.log(down(_middles(sample)) + 1e-300)
    )
    squares = (conditions.T * np.sqrt(failures).T[:, None]) @ conditions
    lengths, axes = np.linalg.eigh(squares)
    lengths = np.where(lengths[:, :1] > 1e-11 * lengths[:, -1:], lengths, np.nan)
    sums = np.einsum("nij,in->nj", axes, conditions.T @ (np.sqrt(failures) * log_times))
    line = np.einsum("nij,nj->in", axes, sums / lengths)
    fitted = conditions @ line
    factor = np.exp(fitted.mean(0) - fitted).T.reshape(sample.times.shape)
    upper = None if sample.upper is None else sample.upper * factor
    level = sample.replace(times=sample.times * factor, upper=upper, design="")
    mu, sigma = _start(level, family)
    line[0] += mu - fitted.mean(0)
    sigma = np.where(sigma > 1e-10, sigma, np.nan)  # the failures lie on the line
    theta = _climb(sample, family, conditions @ line, sigma, conditions)
    return line + sigma * theta[:-1] / theta[-1], sigma / theta[-1]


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
        for part in blocks(times.shape[1], len(times), 1 << 15):
            own = [array[:, part] if array.ndim == 2 else array for array in (weights, failures)]
            out[:, part] = _weibull(times[:, part], own[0], own[1], spent)
        return out[0], out[1]


def _weibull(times: Floats, weights: Floats, failures: Floats, spent: int) -> tuple[Floats, Floats]:
    x = np.log(times, order="C" if len(times) < 200 else "K")
    if not (weights.all() and times.all()):  # rows that hold no exposure must not set the centre
        weights = np.where(times == 0, 0.0, down(weights) if x.ndim > weights.ndim else weights)
        top = np.where(weights > 0, x, -np.inf).max(0)
        x = np.where(times == 0, 0.0, np.minimum(x - top, 0.0))
    else:
        top = x.max(0)
        x -= top
    r = failures.sum(0)
    spread, k = -total(failures, x) / r, (r - spent) / r
    if not (estimable := (spread > 0) & (k > 0)).all():
        spread = np.where(estimable, spread, np.nan)

    def score(
        beta: Floats, x: Floats, weights: Floats, spread: Floats, k: Floats
    ) -> tuple[Floats, ...]:
        """The equation, nearly linear in ln(beta); its slope; and the sums behind them."""
        powers = x * beta
        np.exp(powers, out=powers)
        summed = total(weights, powers)
        powers *= x
        mean = beta * total(weights, powers) / summed
        powers *= x
        variance = beta * beta * total(weights, powers) / summed - mean * mean
        value, slope = np.log(beta * spread / (k - mean)), (k + variance) / (k - mean)
        return value, slope, summed, mean, variance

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

        def equation(u: Floats, index: Indices) -> tuple[Floats, Floats]:
            data = [columns(down(a.T), index) for a in (x, weights)]
            rest = [columns(np.atleast_1d(a), index) for a in (spread, k)]
            value, slope, *_ = score(np.exp(u), *data, *rest)
            return value, slope

        found = np.exp(solve(equation, np.atleast_1d(np.where(hard, np.log(beta), np.nan))))
        beta = np.where(hard, found.reshape(np.shape(beta)), beta)[()]
        exposure = np.log(total(weights, np.exp(x * beta)) / r)
    return top + exposure / beta, 1 / beta


def _degenerate(sample: Sample) -> Flags:
    """Whether one instant agrees with every row, so that the likelihood grows with the shape."""
    present = sample.counts > 0
    earliest_end = np.where(present & sample.failed, sample.latest, np.inf).min(-1)
    return np.asarray(np.where(present, sample.times, 0.0).max(-1) <= earliest_end)


def _middles(sample: Sample) -> Floats:
    return (sample.times + sample.latest) / 2


def _start(sample: Sample, family: Family) -> tuple[Floats, Floats]:
    """A Weibull fit to the middles of the intervals, matched to the family at the failures."""
    times = _middles(sample)
    mu, sigma = weibull(sample.replace(times=times))
    sigma = np.where(_degenerate(sample), np.nan, sigma)
    if family is not WEIBULL:
        failures = sample.counts * sample.failed
        logs = failures * np.log(np.where(times > 0, times, 1.0))
        centre = logs.sum(-1) / np.maximum(failures.sum(-1), 1)
        z = np.clip((centre - mu) / sigma, -30.0, 3.0)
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
        settled = (np.abs(newton.step) < 1e-8 * (1 + np.abs(newton.theta))).all(0)
        return np.asarray((settled & newton.concave) | ran_away(newton.theta))

    def ran_away(theta: Floats) -> Flags:
        return np.asarray((theta[-1] < 1e-7) | (np.abs(theta) > 1e8).any(0))

    start = np.zeros((2 if conditions is None else conditions.shape[1] + 1, len(sigma)))
    start[-1] = 1.0
    theta, _, converged = maximise(newton, start, [-1], finished)
    theta[:, ~converged | ran_away(theta)] = np.nan
    if sample.entry is not None or sample.upper is not None:  # Newton can come to rest on a plateau
        found = np.flatnonzero(np.isfinite(theta[-1]))
        size = np.maximum(np.abs(theta[:, found]), 1.0)
        curvatures = np.linalg.eigvalsh(
            (loglik(theta[:, found], found).hessian * size * size[:, None]).T
        )
        theta[:, found[curvatures[:, -1] > -1e-7]] = np.nan
    return theta


def location(sample: Sample, family: Family, sigma: float) -> Numbers:
    """The estimate of mu when sigma is known: inf with no failure, and NaN if there is none."""
    entry = 0 if sample.entry is None else sample.entry
    exposed = ((sample.times > entry) * sample.counts).any(-1)
    top = np.log(np.atleast_1d(np.where(exposed, (sample.latest * (sample.counts > 0)).max(-1), 1)))
    loglik = Likelihood(sample, family, top, sigma)

    def score(eta: Floats, index: Indices) -> tuple[Floats, Floats]:
        _, gradient, hessian = loglik(np.array([eta, np.ones_like(eta)]), index)
        return -gradient[0], -hessian[0, 0]

    eta = solve(score, np.where(sample.failures > 0, np.zeros_like(top), np.nan))
    mu = np.where(sample.failures > 0, top + sigma * eta, np.inf)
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
        code, reason = (
            "all-failed-early",
            "every unit had failed by its first inspection: no estimate",
        )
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
