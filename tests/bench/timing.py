"""Timing that a slow spell of the machine cannot bias, and tables.

Contenders take turns, round after round. A time is the median of the rounds. A ratio is the median
of the rounds' own ratios, and its spread is their range.
"""

import math
import os
import sys
import time

import numpy as np

QUICK = bool(os.environ.get("QUICK"))  # tiny sizes, only to see that the benchmark runs
TURN = 0.01 if QUICK else 0.15  # short work is repeated until a turn takes about this many seconds
#: On a busy machine, CPU_TIME=1 counts only this process's own time. It suits work on one core.
now = time.process_time if os.environ.get("CPU_TIME") else time.perf_counter


def size(full):
    return max(full // 100, 30) if QUICK else full


def clock(work, per=1):
    """A turn: it gives the seconds that ``work()`` takes, over ``per``. The first is a warm-up."""
    repeats = 1

    def turn():
        nonlocal repeats
        start = now()
        for _ in range(repeats):
            turn.result = work()
        seconds = (now() - start) / repeats
        repeats = math.ceil(TURN / seconds)
        return seconds / per

    return turn


def race(turns, rounds=7, warm_up=True):
    """Each contender's seconds in each round. Every other round runs in reverse order."""
    seconds = {name: [] for name in turns}
    for number in range(warm_up + (1 if QUICK else rounds)):
        for name in reversed(turns) if number % 2 else turns:
            seconds[name].append(turns[name]())
    return {name: np.array(own[warm_up:]) for name, own in seconds.items()}


def figure(value):
    return f"{float(f'{value:.3g}'):,g}"


def duration(seconds):
    middle = np.median(seconds)
    units = ("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)
    unit, factor = next((unit, factor) for unit, factor in units if middle * factor >= 1)
    return f"{figure(middle * factor)} {unit}"


def ratio(seconds, base):
    each = seconds / base
    spread = f" ({figure(each.min())} to {figure(each.max())})" if len(each) > 1 else ""
    return f"{figure(np.median(each))}×{spread}"


def gap(ours, theirs, allowed=1e-2):
    """The largest relative difference between two answers. The benchmark stops if it is large."""
    largest = np.abs(np.divide(theirs, ours) - 1).max()
    if not largest < allowed:
        sys.exit(f"The answers disagree by {largest:.2g}: {ours} against {theirs}")
    return f"{largest:.0e}"


def table(title, head, rows):
    print(f"\n| {' | '.join([title, *head])} |\n|---|{'--:|' * len(head)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def beside_peers(title, turns, rounds=7, allowed=1e-2):
    """A table of wbcore's time and its peers', the fastest peer first."""
    seconds = race(turns, rounds)
    ours = seconds.pop("wbcore")
    rows = [("**wbcore**", duration(ours), "", "")]
    for name in sorted(seconds, key=lambda name: np.median(seconds[name])):
        differs = gap(turns["wbcore"].result, turns[name].result, allowed)
        rows.append((name, duration(seconds[name]), ratio(seconds[name], ours), differs))
    table(title, ["Time", "Over wbcore's", "Answers differ by"], rows)
