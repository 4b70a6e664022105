"""How time and memory grow with the work, and what a second worker gains."""

import tracemalloc

from timing import clock, duration, race, ratio, table
from works import read_and_fit, run_study

HEAD = ["Time", "Ratio", "Peak memory allocated"]


def peak(work):
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{most / 1e6:.0f} MB"


def growth(name, before, after, memory=True):
    first, second = race({"before": clock(before), "after": clock(after)}, 3).values()
    held = f"{peak(before)} to {peak(after)}" if memory else ""
    return name, f"{duration(first)} to {duration(second)}", ratio(second, first), held


def rows():
    yield growth("A study, from 30,000 to 300,000 runs", run_study(30_000), run_study(300_000))
    reads = read_and_fit(100_000), read_and_fit(1_000_000)
    yield growth("Read and fit, from 100,000 to 1,000,000 rows", *reads)
    studies = run_study(400_000, jobs=1), run_study(400_000, jobs=2)
    yield growth("A study of 400,000 runs, from one worker to two", *studies, memory=False)


def main():
    table("Scaling", HEAD, rows())
