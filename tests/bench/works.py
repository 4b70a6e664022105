"""The work that wbcore is timed on. It uses only the first release, so any revision runs it.

Run as a script, this reads names from its input, and answers each with the seconds of a turn.
"""

import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import clock, size

import wbcore as wb
from wbcore import designs, study

FAILURES = np.sort(100 * np.random.default_rng(0).weibull(2, (size(10_000), 20)))[:, :10].copy()
FEW = FAILURES[:3]
FOLDER = tempfile.TemporaryDirectory()
DESIGNS = {
    "Type II": designs.Type2(20, 10),
    "Type I": designs.Type1(20, 0.5),
    "random censoring": designs.Random(20, 0.5),
}


def fit(failures):
    return wb.fit(wb.Sample.type2(failures, 20))


def each(work):
    """A turn on a few samples of 10 failures of 20."""
    return clock(lambda: [work(failures) for failures in FEW], len(FEW))


def estimates(fitted):
    return fitted.shape, fitted.scale


def band(failures):
    return fit(failures).interval("quantile", np.arange(1, 101) / 110, method="likelihood")


def field_data(rows):
    life, stop = 100 * np.random.default_rng(0).weibull(2, (2, size(rows)))
    return np.minimum(life, stop), life <= stop


def large_fit():
    times, failed = field_data(1_000_000)
    return clock(lambda: estimates(wb.fit(wb.Sample(times, failed))))


def intervals(design):
    sample = design.draw(wb.Distribution(2, 100), len(FAILURES), np.random.default_rng(0)).sample
    return clock(lambda: wb.fit(sample).interval("quantile", 0.1), len(FAILURES))


def run_study(reps, jobs=1, design=DESIGNS["Type II"]):
    return partial(study.coverage, design, ("quantile", 0.1), reps=size(reps), jobs=jobs)


def tail_rate(design):
    return clock(run_study(10_000, 1, design), size(10_000))


def read_and_fit(rows):
    (times, failed), path = field_data(rows), Path(FOLDER.name, f"{rows}.csv")
    pd.DataFrame({"time": times, "failed": failed.astype(int)}).to_csv(path, index=False)
    return lambda: wb.fit(wb.read(path))


def python(*arguments):
    command = [sys.executable, *arguments]
    return clock(lambda: subprocess.run(command, check=True, capture_output=True, cwd=FOLDER.name))


def analyze():
    Path(FOLDER.name, "lives.csv").write_text(
        "Hours,Status\n42,F\n77,F\n96,F\n131,F\n158,F\n158,S\n"
    )
    return python("-m", "wbcore", "analyze", "lives.csv")


#: Each makes a turn.
WORKS = {
    "One fit, 10 failures of 20": lambda: each(lambda failures: estimates(fit(failures))),
    "Fit and exact B10 interval": lambda: each(lambda t: fit(t).interval("quantile", 0.1)),
    "Fit and 100-point likelihood band": lambda: each(band),
    "A batch of fits, per fit": lambda: clock(lambda: fit(FAILURES), len(FAILURES)),
    **{
        f"A batch of default B10 intervals, per sample: {name}": partial(intervals, design)
        for name, design in DESIGNS.items()
    },
    **{
        f"A tail rate in a study, per sample: {name}": partial(tail_rate, design)
        for name, design in DESIGNS.items()
    },
    "One fit of 1,000,000 rows": large_fit,
    "Read and fit 1,000,000 rows": lambda: clock(read_and_fit(1_000_000)),
    "`import wbcore`": lambda: python("-c", "import wbcore"),
    "`wbcore analyze` on a small file": analyze,
}

if __name__ == "__main__":
    made = cache(lambda name: WORKS[name]())
    print(Path(wb.__file__).parents[1], flush=True)
    for line in sys.stdin:
        print(made(line.strip())(), flush=True)
