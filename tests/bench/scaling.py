"""How time and memory grow with the work, and what a second worker gains."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from timing import duration, table, timed

import wbcore as wb
from wbcore import designs, study


def peak(work):
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


def run_study(reps, jobs=1):
    return study.coverage(designs.Type2(20, 10), ("quantile", 0.1), reps=reps, jobs=jobs)


def read_and_fit(rows, folder):
    life, stop = np.random.default_rng(0).weibull(2, (2, rows))
    path = Path(folder, f"{rows}.csv")
    pd.DataFrame({"time": np.minimum(life, stop), "failed": (life <= stop) * 1}).to_csv(
        path, index=False
    )
    return lambda: wb.fit(wb.read(path))


def growth(name, small, large):
    (a, b), (c, d) = ([timed(work)[1] for work in (small, large)], map(peak, (small, large)))
    return name, f"{duration(a)} to {duration(b)}: {b / a:.1f}×", f"{c:.0f} MB to {d:.0f} MB"


def rows():
    yield growth(
        "A study, from 30,000 to 300,000 runs",
        lambda: run_study(30_000),
        lambda: run_study(300_000),
    )
    with tempfile.TemporaryDirectory() as folder:
        works = (read_and_fit(n, folder) for n in (100_000, 1_000_000))
        yield growth("Read and fit, from 100,000 to 1,000,000 rows", *works)
    one, two = (timed(lambda jobs=jobs: run_study(1_000_000, jobs))[1] for jobs in (1, 2))
    yield (
        "A study of 1,000,000 runs, from one worker to two",
        f"{duration(one)} to {duration(two)}: {one / two:.2f}× as fast",
        "",
    )


def main():
    table("Scaling", ["Work", "Time", "Peak memory"], rows())
