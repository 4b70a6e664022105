"""Time on one core, as ratios to scipy's fit of the same data in the same run."""

import subprocess
import sys
import time
from unittest import mock

import numpy as np
import peers
from timing import duration, table, timed

import wbcore as wb
from wbcore import designs

RNG = np.random.default_rng(0)
FAILURES = np.sort(100 * RNG.weibull(2, (10_000, 20)))[:, :10].copy()
FEW = [(row, np.full(10, row[-1])) for row in FAILURES[:10]]


def fit(failures):
    return wb.fit(wb.Sample.type2(failures, 20))


def each(work):
    """The results on the first ten samples, and the time for one."""
    results, seconds = timed(lambda: [work(*data) for data in FEW], 2.0)
    return np.array(results, float), seconds / len(FEW)


def gap(ours, theirs, allowed=1e-2):
    largest = np.abs(np.divide(theirs, ours) - 1).max()
    if not largest < allowed:
        sys.exit(f"The answers disagree by {largest:.2g}: {ours} against {theirs}")
    return f"{largest:.0e}"


def small():
    ours, one = each(lambda failures, _: ((f := fit(failures)).shape, f.scale))
    theirs = {name: each(work) for name, work in peers.FITS.items()}
    base = theirs["scipy"][1]

    def row(name, seconds, difference=""):
        return (
            name,
            duration(seconds),
            f"{base / seconds:,.{0 if base > 5 * seconds else 2}f}×",
            difference,
        )

    yield row("wbcore: one fit", one)
    for name, (answers, seconds) in theirs.items():
        yield row(f"{name}: one fit", seconds, gap(ours, answers))
    batch, seconds = timed(lambda: np.transpose([(f := fit(FAILURES)).shape, f.scale]))
    yield row("wbcore: 10,000 fits in a batch, per fit", seconds / 10_000, gap(ours, batch[:10]))
    yield row(
        "wbcore: fit and exact B10 interval",
        each(lambda t, _: fit(t).interval("quantile", 0.1).low)[1],
    )
    p = np.linspace(0.005, 0.995, 100)
    seconds = each(lambda t, _: fit(t).interval("quantile", p, method="likelihood").low)[1]
    yield row("wbcore: fit and 100-point likelihood band", seconds)
    b10 = each(
        lambda t, _: ((x := fit(t).interval("quantile", 0.1, method="likelihood")).low, x.high)
    )[0]
    answers, seconds = each(lambda *data: peers.predictr_b10(*data, "lrb"))
    yield row("predictr: fit and 23-point likelihood band", seconds, gap(b10, answers, 0.05))


def large():
    life, stop = 100 * RNG.weibull(2, (2, 1_000_000))
    times, failed = np.minimum(life, stop), life <= stop
    ours, seconds = timed(lambda: ((f := wb.fit(wb.Sample(times, failed))).shape, f.scale))
    theirs = {
        name: timed(lambda name=name: peers.FITS[name](times[failed], times[~failed]))
        for name in ("scipy", "surpyval", "lifelines")
    }
    base = theirs["scipy"][1]
    yield "wbcore", duration(seconds), f"{base / seconds:.0f}×", ""
    for name, (answer, seconds) in theirs.items():
        yield name, duration(seconds), f"{base / seconds:.2f}×", gap(ours, answer)


def share_in_exp_and_log():
    spent = []

    def clocked(function):
        def call(*arguments, **options):
            start = time.perf_counter()
            result = function(*arguments, **options)
            spent.append(time.perf_counter() - start)
            return result

        return call

    with mock.patch.multiple(
        np, **{name: clocked(getattr(np, name)) for name in ("exp", "log", "expm1")}
    ):
        start = time.perf_counter()
        for _ in range(100):
            fit(FAILURES)
        return sum(spent) / (time.perf_counter() - start)


def batches():
    for design in designs.Type2(20, 10), designs.Type1(20, 0.5), designs.Random(20, 0.5):
        sample = design.draw(wb.Distribution(2, 100), 10_000, RNG).sample
        answer, seconds = timed(lambda sample=sample: wb.fit(sample).interval("quantile", 0.1))
        yield (
            f"Fit and default B10 interval per sample, {sample.design} ({answer.method})",
            duration(seconds / 10_000),
        )
    yield "Share of a batch fit spent in `exp` and `log`", f"{share_in_exp_and_log():.0%}"
    ours, theirs = (
        timed(
            lambda names=names: subprocess.run(
                [sys.executable, "-c", f"import {names}"], check=True
            ),
            5,
        )[1]
        for names in ("wbcore", "scipy.special, scipy.optimize")
    )
    yield "`import wbcore` over `import scipy.special, scipy.optimize`", f"{ours / theirs:.2f}"


def main():
    head = ["Work", "Time", "Against scipy's fit", "Largest relative difference"]
    table("n = 20, r = 10", head, small())
    table("One fit of 1,000,000 randomly censored rows", ["Package", *head[1:]], large())
    table("Batches of 10,000, and the import", ["Measure", "Value"], batches())
