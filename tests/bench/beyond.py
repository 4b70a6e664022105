"""A threshold and a defective fraction, beside surpyval and reliability on the same samples."""

import warnings
from functools import partial

import numpy as np
import peers
import scaling
from beyond_tails import defective_sample, generator, misses, threshold_sample
from joblib import Parallel, delayed
from scipy import stats
from timing import QUICK, beside_peers, clock, size, table

import wbcore as wb

RUNS = 5 if QUICK else 200
LIFE, FRACTION = stats.weibull_min(2, 100, 100), 0.04
EARLY_LIFE = stats.weibull_min(1.5, scale=100)


def as_sample(failures, running):
    return wb.Sample(np.append(failures, running), np.repeat([1, 0], [len(failures), len(running)]))


def own_threshold(failures, running):
    fit = wb.fit_threshold(as_sample(failures, running))
    b1 = fit.interval("quantile", 0.01)
    return (fit.threshold, fit.shape, fit.scale), (b1.low, b1.high)


def own_defective(failures, running, time):
    fit = wb.fit_defective(as_sample(failures, running))
    fraction, alive = fit.interval("fraction"), fit.interval("reliability", time)
    return (fit.fraction, fit.shape, fit.scale), (
        fraction.low,
        fraction.high,
        alive.low,
        alive.high,
    )


THRESHOLDS = {"wbcore": own_threshold} | peers.THRESHOLDS
DEFECTIVES = {
    name: partial(fit, time=EARLY_LIFE.ppf(0.05))
    for name, fit in ({"wbcore": own_defective} | peers.DEFECTIVES).items()
}


def split(sample):
    return sample.times[sample.failed], sample.times[~sample.failed]


def with_threshold(units, rng):
    return split(threshold_sample(units, LIFE, "none", rng))


def with_defectives(units, rng, fraction=FRACTION):
    return split(defective_sample(units, fraction, EARLY_LIFE, "at a time", 0.999, rng))


def estimates(fit, data):
    """The limits are worked out too, but only the estimates can be compared."""
    with warnings.catch_warnings(action="ignore"):
        return fit(*data)[0]


def speed():
    grown = []
    for title, fits, draw in (
        ("A threshold, with limits for B1", THRESHOLDS, with_threshold),
        (
            "A defective fraction, with two intervals",
            DEFECTIVES,
            partial(with_defectives, fraction=0.3),
        ),
    ):
        data = draw(100, generator(title))
        turns = {name: clock(partial(estimates, fit, data)) for name, fit in fits.items()}
        beside_peers(f"{title}, 100 units", turns)
        small, large = (draw(size(units), generator(title)) for units in (2000, 20_000))
        works = (partial(estimates, fits["wbcore"], data) for data in (small, large))
        grown.append(scaling.growth(title, *works))
    table("From 2,000 to 20,000 units", scaling.HEAD, grown)


def attempt(fit, data, count):
    """A package's limits, or NaN where it raises."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return np.ravel(fit(*data)[1])
        except Exception:
            return np.full(count, np.nan)


def tail_rows(fits, samples, truths):
    """Runs with no limits are counted, and left out."""
    for name, fit in fits.items():
        limits = Parallel(-1)(delayed(attempt)(fit, data, 2 * len(truths)) for data in samples)
        cells = []
        for (low, high), truth in zip(
            np.reshape(np.transpose(limits), (-1, 2, RUNS)), truths, strict=True
        ):
            given = ~np.isnan(low + high)
            cells += [misses(low[given], high[given], truth) if given.any() else "", given.sum()]
        yield name, *cells


def tails():
    rng = generator("beside the others")
    samples = [with_threshold(20, rng) for _ in range(RUNS)]
    rows = tail_rows(THRESHOLDS, samples, [LIFE.ppf(0.01)])
    table("20 lives with a threshold: too high / too low (%)", ["B1", "Runs"], rows)
    samples = [with_defectives(500, rng) for _ in range(RUNS)]
    rows = tail_rows(DEFECTIVES, samples, [FRACTION, 1 - 0.05 * FRACTION])
    head = ["Fraction", "Runs", "Early reliability", "Runs"]
    table("About 20 defectives of 500: too high / too low (%)", head, rows)
