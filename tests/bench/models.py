"""A Weibull regression on three covariates: beside other packages, as it grows, and in a batch."""

from functools import partial

import numpy as np
import peers
import scaling
from timing import beside_peers, clock, duration, gap, race, ratio, size, table

import wbcore as wb

SLOPES = {"a": 1.0, "b": -0.8, "c": 0.6}


def data(rows, batch=()):
    """About two thirds of the units fail."""
    rng = np.random.default_rng(0)
    columns = {name: rng.normal(size=rows) for name in SLOPES}
    scale = 100 * np.exp(sum(slope * columns[name] for name, slope in SLOPES.items()))
    life, stop = scale * rng.weibull(2, (2, *batch, rows))
    return np.minimum(life, 1.4 * stop), life <= 1.4 * stop, columns


def regress(times, failed, columns):
    model = wb.regress(wb.Sample(times, failed), columns)
    return model.shape, *(model.coefficients[name] for name in columns)


def batch():
    times, failed, columns = data(30, (size(2000),))
    alone = clock(partial(regress, times[0], failed[0], columns))
    together = clock(partial(regress, times, failed, columns), len(times))
    one, each = race({"alone": alone, "together": together}, 5).values()
    gap(alone.result, np.array(together.result)[:, 0], 1e-6)
    name = "30 rows, from one fit alone to each of a batch of 2,000"
    return name, f"{duration(one)} to {duration(each)}", ratio(each, one), ""


def main():
    for rows, rounds in (30, 7), (100_000, 3):
        fits, own = {"wbcore": regress} | peers.REGRESSIONS, data(size(rows))
        turns = {name: clock(partial(fit, *own)) for name, fit in fits.items()}
        beside_peers(f"Three covariates, {rows:,} rows", turns, rounds)
    small, large = (partial(regress, *data(size(rows))) for rows in (100_000, 1_000_000))
    grown = scaling.growth("From 100,000 to 1,000,000 rows", small, large)
    table("Three covariates", scaling.HEAD, [grown, batch()])
