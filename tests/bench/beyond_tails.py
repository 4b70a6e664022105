"""wbcore's own tails for a threshold, a defective fraction and a remaining life, on many designs.

A cell is "too high / too low": the percentages of 95% intervals that miss the truth on each side.
"""

import zlib
from itertools import product

import numpy as np
from joblib import Parallel, delayed
from scipy import stats
from timing import QUICK, table

import wbcore as wb

RUNS = 5 if QUICK else 1000
SEED = 2718  # no constant of wbcore was set on these samples. After setting one, change the seed
B_LIVES = np.array([0.01, 0.1])


def generator(*design):
    return np.random.default_rng([SEED, zlib.crc32(repr(design).encode())])


def misses(low, high, truth):
    return f"{100 * np.mean(low > truth):.1f} / {100 * np.mean(high < truth):.1f}"


def ends(*intervals):
    return np.hstack([one.low for one in intervals]), np.hstack([one.high for one in intervals])


def rejected(fit):
    """Whether the test of fit rejects at 1% and at 5%. With too few failures there is none."""
    try:
        return fit.test_of_fit().pvalue < np.array([0.01, 0.05])
    except wb.NotApplicableError:
        return np.full(2, np.nan)


def false_alarms(flags):
    tested = flags[~np.isnan(flags[:, 0])]
    return " / ".join(f"{100 * rate:.1f}" for rate in tested.mean(0)) if len(tested) else ""


def threshold_sample(failures, law, censoring, rng):
    """About that many failures. Under censoring, as many units again are still running."""
    lives = law.rvs(failures * (1 if censoring == "none" else 2), rng)
    stops = {
        "none": np.inf,
        "at a failure": np.sort(lives)[failures - 1],
        "at a time": law.median(),
        "random": law.rvs(len(lives), rng),
    }[censoring]
    return wb.Sample(np.minimum(lives, stops), lives <= stops)


def threshold_row(censoring, failures, shape, threshold):
    law, rng = stats.weibull_min(shape, threshold), generator(censoring, failures, shape, threshold)
    limits, flags, widths = [], [], []
    while len(limits) < RUNS:
        sample = threshold_sample(failures, law, censoring, rng)
        if sample.failures < 5:
            continue
        fit = wb.fit_threshold(sample)
        found = fit.interval("quantile", B_LIVES)
        limits.append(ends(found, fit.interval("threshold"), fit.interval("mean")))
        flags.append(rejected(fit))
        if len(widths) < RUNS / 5:  # enough for a median
            plain = fit.plain.interval("quantile", B_LIVES)
            widths.append((found.high - found.low) / (plain.high - plain.low))
    truths = *law.ppf(B_LIVES), threshold, law.mean()
    cells = [*map(misses, *np.transpose(limits, (1, 2, 0)), truths)]
    cells += [f"{width:.2f}" for width in np.median(widths, axis=0)]
    return censoring, failures, shape, threshold, *cells, false_alarms(np.array(flags))


def defective_sample(units, fraction, law, censoring, seen, rng):
    """Units are watched until the share ``seen`` of the defectives has failed, or on average so."""
    lives = np.where(rng.random(units) < fraction, law.rvs(units, rng), np.inf)
    end = law.ppf(seen)
    stops = end * rng.uniform(0, 2, units) if censoring == "fleet" else np.full(units, end)
    times, failed = np.minimum(lives, stops), lives <= stops
    if censoring == "inspections":
        found = np.where(failed, np.ceil(times / end * 8) * end / 8, times)
        return wb.Sample.rounded(found, end / 8, failed, direction="up")
    return wb.Sample(times, failed)


def defective_row(censoring, units, fraction, seen):
    """Powers of time change no limit, so one shape stands for all under a common stop."""
    law, rng = stats.weibull_min(1.5), generator("defective", censoring, units, fraction, seen)
    times, limits, flags, failures = law.ppf([0.05, 0.5, 0.95]), [], [], []
    while len(limits) < RUNS:
        sample = defective_sample(units, fraction, law, censoring, seen, rng)
        try:
            fit = wb.fit_defective(sample)
        except wb.NoEstimateError:
            continue
        limits.append(ends(fit.interval("fraction"), fit.interval("reliability", times)))
        flags.append(rejected(fit))
        failures.append(sample.failures)
    low, high = np.transpose(limits, (1, 2, 0))
    cells = map(misses, low, high, [fraction, *(1 - fraction * law.cdf(times))])
    spread = f"{np.median(high[0] / low[0]):.1f}", f"{100 * np.mean(high[0] == 1):.0f}"
    design = censoring, units, fraction, seen, f"{np.mean(failures):.0f}"
    return *design, *cells, *spread, false_alarms(np.array(flags))


def remaining_row(stopped, quantity, value):
    """``value`` is the true reliability, whose tails no shape changes; or the shape, for a mean."""
    law = stats.weibull_min(value if quantity == "mean" else 2)
    lives = np.sort(law.rvs((4 * RUNS, 10), generator(stopped, quantity, value)))
    sample = wb.Sample.type2(lives[:, :5], 10)
    if stopped == "at a time":
        sample = wb.Sample(np.minimum(lives, law.median()), lives < law.median())
    fit, cells = wb.fit(sample), []
    for age in law.ppf([0.1, 0.5, 0.8]):
        if quantity == "mean":
            at, truth = None, law.expect(lb=age, conditional=True) - age
        else:
            at, truth = law.isf(value * law.sf(age)) - age, value
        found = fit.given(age).interval(quantity, at)
        usable = np.isfinite(found.estimate)
        cells.append(misses(found.low[usable], found.high[usable], truth))
    return stopped, f"mean, shape {value}" if quantity == "mean" else f"reliability {value}", *cells


def in_parallel(row, designs):
    return Parallel(-1, return_as="generator")(delayed(row)(*design) for design in designs)


def threshold():
    """A shift of all the lives shifts the limits alike, until they are clipped at 0."""
    designs = [*product(["none"], (10, 20, 50), (0.8, 2, 8), [5])]
    designs += [("none", 10, 0.8, 0), ("none", 20, 2, 0), ("none", 50, 8, 0)]
    for censoring in "at a failure", "at a time", "random":
        designs += [(censoring, 10, 0.8, 5), (censoring, 10, 8, 5), (censoring, 30, 2, 5)]
    head = ["Failures", "Shape", "True threshold", "B1", "B10", "Threshold", "Mean"]
    head += ["B1 width", "B10 width", "Fit rejected"]
    table("Threshold; censoring", head, in_parallel(threshold_row, designs))


def defective():
    designs = [
        ("at a time", 500, 0.02, 0.999),
        ("at a time", 40, 0.3, 0.999),
        ("at a time", 500, 0.04, 0.8),
        ("at a time", 500, 0.1, 0.3),
        ("at a time", 400, 0.5, 0.2),
        ("fleet", 200, 0.1, 0.95),
        ("inspections", 500, 0.04, 0.99),
    ]
    head = ["Units", "Fraction", "Share seen", "Failures", "Fraction", "R early", "R middle"]
    head += ["R late", "High / low", "Reaches 1 (%)", "Fit rejected"]
    table("Defective fraction; censoring", head, in_parallel(defective_row, designs))


def remaining():
    questions = ("reliability", 0.9), ("reliability", 0.5), ("mean", 1), ("mean", 3)
    designs = [("at a failure", *asked) for asked in questions]
    designs += [("at a time", *asked) for asked in questions[:2]]
    head = ["Question", "At the B10 age", "At the B50 age", "At the B80 age"]
    table("Remaining life, 5 of 10; stopped", head, in_parallel(remaining_row, designs))
