"""Timing, and tables."""

import time


def timed(work, budget=1.0):
    """The result of ``work()``, and its least time in seconds over about ``budget`` seconds."""
    times, end = [], time.perf_counter() + budget
    while (len(times) < 2 and sum(times) < 5 * budget) or time.perf_counter() < end:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def duration(seconds):
    unit, factor = next(
        (u, f) for u, f in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)) if seconds * f >= 1
    )
    return f"{seconds * factor:.3g} {unit}"


def table(title, head, rows):
    print(f"\n{title}\n\n| {' | '.join(head)} |\n|{'---|' * len(head)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
