"""Time on one core, beside other packages on the same data."""

import numpy as np
import peers
import works
from timing import beside_peers, clock, duration, race, ratio, table
from works import WORKS


def few(work):
    return works.each(lambda failures: work(failures, np.full(10, failures[-1])))


def band_at_b10(failures):
    band = works.band(failures)
    return band.low[10], band.high[10]


def alone():
    names = [name for name in WORKS if "batch" in name or "exact" in name or "tail" in name]
    for name, seconds in race({name: WORKS[name]() for name in names}, 5).items():
        yield name, duration(seconds)
    scipy = works.python("-c", "import scipy.special, scipy.optimize")
    seconds = race({"wbcore": WORKS["`import wbcore`"](), "scipy": scipy}, 5)
    yield "`import wbcore`, over `scipy.special` and `scipy.optimize`", ratio(*seconds.values())


def main():
    title = "One fit, 10 failures of 20"
    beside_peers(title, {"wbcore": WORKS[title]()} | {k: few(v) for k, v in peers.FITS.items()})

    bands = {
        "wbcore": works.each(band_at_b10),
        "predictr, at 23 points": few(lambda *data: peers.predictr_b10(*data, "lrb")),
    }
    beside_peers("Fit and 100-point likelihood band", bands, 5, 0.05)

    times, failed = works.field_data(1_000_000)
    large = {
        name: clock(lambda name=name: peers.FITS[name](times[failed], times[~failed]))
        for name in ("scipy", "surpyval", "lifelines")
    }
    beside_peers("One fit of 1,000,000 censored rows", {"wbcore": works.large_fit()} | large, 3)
    table("wbcore alone, with about 10 failures of 20", ["Time"], alone())
