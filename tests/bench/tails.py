"""Each package's 95% interval for B10, on the same samples of 5 failures of 10."""

import warnings

import numpy as np
import peers
from joblib import Parallel, delayed
from timing import QUICK, table

import wbcore as wb
from wbcore import designs

RUNS = 10 if QUICK else 2000
TRUTH = wb.Distribution(2, 100)
B10 = TRUTH.value("quantile", 0.1)


def attempt(interval, failures):
    """A package's limits, or NaN where it raises: such runs are counted, and left out."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return np.ravel(interval(failures, np.full(5, failures[-1])))
        except Exception:
            return np.full(2, np.nan)


def row(name, limits, true, ours=None):
    good = ~np.isnan(limits).any(1)
    low, high = limits[good].T
    rates = [np.mean(x) for x in ((low <= true) & (true <= high), low > true, high < true)]
    cells = [f"{100 * p:.1f} ± {100 * np.sqrt(p * (1 - p) / good.sum()):.1f}" for p in rates]
    width = "" if ours is None else f"{np.exp(np.log(np.log(high / low) / ours[good]).mean()):.2f}"
    return name, *cells, width, f"{good.sum():,}"


def rows():
    sample = designs.Type2(10, 5).draw(TRUTH, RUNS, np.random.default_rng(0)).sample
    ours = wb.fit(sample).interval("quantile", 0.1)
    width = np.log(ours.high / ours.low)
    yield row("**wbcore**, default", np.transpose([ours.low, ours.high]), B10, width)

    def limits(interval):
        return np.array(Parallel(-1)(delayed(attempt)(interval, t) for t in sample.times[:, :5]))

    for name, interval in peers.B10.items():
        yield row(name, limits(interval), B10, width)
    survival = limits(lambda *data: peers.lifelines_reliability(*data, B10))
    yield row("lifelines, survival band at the true B10", survival, 0.9)


def main():
    head = ["Covers (%)", "Too high (%)", "Too low (%)", "Log width over ours", "Runs"]
    table("95% interval for B10, 5 failures of 10", head, rows())
