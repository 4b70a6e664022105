"""Checks of every limit on many small data sets. ``python tests/core/sweep.py 10000`` counts them.

The brute-force profile is written on scipy's distributions, and shares no code with wbcore.
"""

import sys
import warnings
from collections import Counter

import numpy as np
from scipy import special, stats

import wbcore as wb
from wbcore import designs


class Largest(type(stats.gumbel_r)):
    def _logsf(self, z):  # scipy's own underflows
        return np.where(z > 40, -z, np.log(-np.expm1(-np.exp(-np.minimum(z, 40)))))


LAWS = {
    "weibull": stats.gumbel_l,
    "lognormal": stats.norm,
    "loglogistic": stats.logistic,
    "frechet": Largest(),
}
LEVELS = np.array([0.8, 0.95, 0.99])
QUANTITIES = "shape", "scale", "quantile", "cdf", "reliability", "hazard", "mean", "std", "moment"


def draw(rng, family, size):
    """A batch from a random design, with from one failure up."""
    n, fraction = int(rng.integers(3, 13)), rng.uniform(0.2, 0.9)
    truth = wb.Distribution(np.exp(rng.uniform(-0.5, 2)), np.exp(rng.uniform(-2, 8)), family)
    kinds = [
        designs.Type2(n, int(rng.integers(2, n + 1))),
        designs.Records(2 + n // 3),
        designs.Inspection(3 * n, fraction, 4),
        *(make(n, fraction) for make in (designs.Type1, designs.Random, designs.Truncated)),
        designs.LeftCensored(n, fraction),
    ]
    if (k := rng.integers(len(kinds) + 1)) < len(kinds):
        return kinds[k].draw(truth, size, rng).sample, truth
    entry = rng.random((size, n))  # every unit enters late
    life, watched = rng.standard_exponential((size, n)), -np.log1p(-fraction)
    times = truth.time_at(entry + np.minimum(life, watched))
    return wb.Sample(times, life <= watched, entry=truth.time_at(entry)), truth


def question(rng, quantity, truth):
    if quantity in ("cdf", "reliability", "hazard"):
        return truth.value("quantile", rng.choice([0.01, 0.1, 0.5, 0.9]))
    return {"quantile": rng.choice([0.01, 0.1, 0.9]), "moment": 0.5}.get(quantity)


def loglik(sample, law, mu, sigma):
    def z(times):
        return (np.log(times)[:, None] - mu) / sigma

    seen = sample.counts > 0
    lower, upper, failed = sample.times[seen], sample.latest[seen], sample.failed[seen]
    alive = law.logsf(z(lower))
    timed = law.logpdf(z(lower)) - np.log(sigma * lower[:, None])
    late = alive + np.log(-np.expm1(law.logsf(z(upper)) - alive))
    early = np.log(law.cdf(z(upper)) - law.cdf(z(lower)))
    between = np.where(alive > -0.5, early, late)
    terms = np.where(failed[:, None], np.where((upper > lower)[:, None], between, timed), alive)
    if sample.entry is not None:  # past this bound the digits are gone
        entered = law.logsf(z(sample.entry[seen]))
        terms = np.where(entered > -1e7, terms - entered, -np.inf)
    return np.nan_to_num(sample.counts[seen] @ terms, nan=-np.inf, posinf=-np.inf)


def held(fit, quantity, at, value, free):
    """The (mu, sigma) that give the value, along a free coordinate."""
    law, sigma = LAWS[fit.family], fit.sigma * np.exp(free)
    if quantity == "shape":
        return fit.mu + np.sinh(free) / value, 1 / value
    if quantity == "hazard":
        z = np.sinh(free / 2)
        log_hazard = z if fit.family == "weibull" else law.logpdf(z) - law.logsf(z)
        sigma = np.exp(log_hazard) / (value * at)
        return np.log(at) - sigma * z, sigma
    if quantity in ("cdf", "reliability"):
        return np.log(at) - sigma * (law.ppf if quantity == "cdf" else law.isf)(value), sigma
    if quantity in ("scale", "quantile"):
        return np.log(value) - sigma * (law.ppf(at) if at else 0), sigma

    def log_moment(s):
        rising, falling = special.gammaln(1 + s), np.where(s < 1, special.gammaln(1 - s), np.nan)
        by_family = {"weibull": rising, "lognormal": s * s / 2, "frechet": falling}
        return by_family.get(fit.family, rising + falling)

    order = {"mean": 1, "std": 2}.get(quantity, at)
    if fit.family in ("loglogistic", "frechet"):
        sigma = special.expit(free) / order
    if quantity != "std":
        return (np.log(value) - log_moment(order * sigma)) / order, sigma
    first, second = log_moment(sigma), log_moment(2 * sigma)
    return np.log(value) - (second + np.log(-np.expm1(2 * first - second))) / 2, sigma


def brute_root(fit, quantity, at, value):
    """The size of the signed root at the value, from finer and finer grids."""
    grid = np.linspace(-18, 18, 3001)
    with np.errstate(all="ignore"):
        if quantity == "hazard":  # add points that are evenly spaced in ln(sigma)
            logs = np.log(held(fit, quantity, at, value, grid)[1] / fit.sigma)
            grid = np.union1d(
                grid, np.interp(grid, logs[np.isfinite(logs)], grid[np.isfinite(logs)])
            )
        for _ in range(5):
            heights = loglik(fit.sample, LAWS[fit.family], *held(fit, quantity, at, value, grid))
            best = np.clip(heights.argmax(), 1, len(grid) - 2)
            grid = np.linspace(grid[best - 1], grid[best + 1], 41)
        return np.sqrt(2 * max(fit.loglik - heights.max(), 0))


def check(seed, size=10):
    """Counts of the checks made on one batch, and a list of those that failed."""
    rng, family = np.random.default_rng(seed), list(LAWS)[seed % 4]
    (sample, truth), made, faults = draw(rng, family, size), Counter(), []
    fit, quantity = wb.fit(sample, family), QUANTITIES[seed // 4 % len(QUANTITIES)]
    at = question(rng, quantity, truth)
    usable = np.flatnonzero(np.isfinite(fit.shape) & (fit.value(quantity, at) < np.inf))
    made["data sets"] = len(usable)
    if not len(usable):
        return made, faults

    def expect(name, good, rows):
        made[name] += len(rows)
        faults.extend(
            (name, seed, int(k), family, sample.design, quantity, method) for k in rows[~good]
        )

    fit, turn = wb.fit(sample[usable], family), int(rng.integers(3))
    for method in ("auto", "likelihood", "rstar")[: 3 if seed % 3 == 0 else 2]:
        found = [fit.interval(quantity, at, level=level, method=method) for level in LEVELS]
        ends = np.array([x.low for x in found[::-1]] + [x.high for x in found])
        expect("answered", ~np.isnan(ends).any(0), usable)
        expect("ordered and nested", (ends[1:] >= ends[:-1] * (1 - 1e-6)).all(0), usable)
        expect(
            "holds the estimate",
            (ends[1] <= found[1].estimate) & (found[1].estimate <= ends[4]),
            usable,
        )
        for k, row in enumerate(usable):
            one, side = wb.fit(sample[row], family), (k + seed) % 2
            limit, tail = ends[3 + turn if side else 2 - turn, k], (1 - LEVELS[turn]) / 2
            if k == 0:
                alone = one.interval(quantity, at, level=LEVELS[turn], method=method)
                same = np.isclose([alone.low, alone.high], ends[[2 - turn, 3 + turn], k], 1e-4, 0)
                expect("batch equals single", same.all(keepdims=True), row[None])
            if not 1e-250 < limit < (1 - 1e-9 if quantity in ("cdf", "reliability") else 1e250):
                continue
            if method == "likelihood":
                gap = brute_root(one, quantity, at, limit) + special.ndtri(tail)
                expect("matches brute force", np.array([abs(gap) < 1e-3]), row[None])
            alternative = "less" if side else "greater"
            p = one.test(quantity, limit, at, alternative=alternative, method=method).pvalue
            expect("test gives the level", np.array([abs(p / tail - 1) < 2e-3]), row[None])
    return made, faults


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    total, failed, seed = Counter(), Counter(), int(sys.argv[2]) if sys.argv[2:] else 0
    while total["data sets"] < int(sys.argv[1]):
        made, faults = check(seed)
        total, seed = total + made, seed + 1
        failed.update(fault[0] for fault in faults)
        print(*faults, sep="\n", end="\n" if faults else "", flush=True)
    print(*(f"{name}: {failed[name]} faults in {n:,}" for name, n in total.items()), sep="\n")
