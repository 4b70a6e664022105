"""How often the statistical doubts are raised: on clean files, and on files with a fault."""

import warnings
from collections import Counter

import numpy as np
import pandas as pd
from timing import size, table

import wbcore as wb

CLEAN_RUNS, FAULTY_RUNS, SEED = 300, 100, 21
CODES = "family-rejected", "shapes-differ", "law-rejected", "column-matters"
ARRHENIUS = {"stress": "Temperature (°C):arrhenius", "use": "Temperature (°C)=55"}
CELSIUS = np.repeat([85, 105, 125], 10)
ACCELERATION = np.exp(0.7 * 11604.5 / (CELSIUS + 273.15) - 20)


def lives(rng, n, shape=2.0):
    return 1000 * rng.weibull(shape, n)


def until(times, ends, **columns):
    state = np.where(times <= ends, "failed", "running")
    return pd.DataFrame({"Hours": np.minimum(times, ends), "State": state, **columns})


def complete(times, **columns):
    return pd.DataFrame({"Hours": times, **columns})


def inspected(times, step, end):
    lower = np.minimum(np.floor(times / step) * step, end)
    return pd.DataFrame({"Lower": lower, "Upper": np.where(times < end, lower + step, np.nan)})


def stopped_at_a_failure(times, rank):
    return until(times, np.sort(times)[rank - 1])


def two_modes(rng):
    seal, bearing = 2 * lives(rng, 40, 1.0), lives(rng, 40, 4.0)
    return complete(np.minimum(seal, bearing), Cause=np.where(seal < bearing, "seal", "bearing"))


def ovens(times, **columns):
    return complete(times * ACCELERATION, **{"Temperature (°C)": CELSIUS}, **columns)


def stopped_ovens(rng):
    """About a third of the coolest oven's units fail, and nearly all of the others."""
    times = lives(rng, 30) * ACCELERATION
    return until(times, 650 * ACCELERATION[0], **{"Temperature (°C)": CELSIUS})


def suppliers_under_stress(rng):
    supplier = np.tile(["North", "South"], 15)
    return ovens(lives(rng, 30, 3.0) * np.where(supplier == "South", 2, 1), Supplier=supplier)


def vendors(rng):
    times = np.append(lives(rng, 15, 0.8), lives(rng, 15, 4.0))
    return complete(times, Vendor=np.repeat(["North", "South"], 15))


DESIGN = np.repeat(["A", "B", "C"], 10)
CLEAN = {
    "10 complete lives": (lambda rng: complete(lives(rng, 10)), {}),
    "100 complete lives": (lambda rng: complete(lives(rng, 100)), {}),
    "Stopped at the 10th failure of 30": (lambda rng: stopped_at_a_failure(lives(rng, 30), 10), {}),
    "A fleet of 100": (lambda rng: until(lives(rng, 100), rng.uniform(0, 1000, 100)), {}),
    "60 units, inspected 5 times": (lambda rng: inspected(lives(rng, 60), 250, 1250), {}),
    "Three groups of 10": (
        lambda rng: complete(lives(rng, 30), Design=DESIGN),
        {"group": "Design"},
    ),
    "Three temperatures of 10": (lambda rng: ovens(lives(rng, 30)), ARRHENIUS),
    "The same, stopped at a set time": (stopped_ovens, ARRHENIUS),
    "Two modes in 40 units": (two_modes, {"mode": "Cause"}),
}
FAULTY = {
    "A mixture of 15 and 15 lives, tenfold apart": (
        lambda rng: complete(lives(rng, 30, 3.0) * np.repeat([1, 10], 15)),
        {},
    ),
    "Shapes of 3.8, 3.8 and 0.9 at three temperatures": (
        lambda rng: ovens(lives(rng, 30, np.repeat([3.8, 3.8, 0.9], 10))),
        ARRHENIUS,
    ),
    "A supplier who lasts twice as long, under stress": (suppliers_under_stress, ARRHENIUS),
    "Two vendors of 15, with shapes of 0.8 and 4": (vendors, {}),
}


def with_harmless_columns(frame, rng):
    """Three columns of labels and one of measurements, none of which has any effect."""
    n = len(frame)
    return frame.assign(
        Operator=rng.choice(["Kim", "Lee"], n),
        Shift=rng.choice(["early", "late", "night"], n),
        Line=rng.choice(["east", "west"], n),
        Thickness=rng.normal(2.5, 0.1, n).round(3),
    )


def rates(name, make, options, runs, rng):
    raised = Counter()
    for _ in range(runs):
        with warnings.catch_warnings(action="ignore", category=wb.DataWarning):
            answers = wb.analyze(with_harmless_columns(make(rng), rng), **options)
        codes = {doubt.code for doubt in answers.decisive} & set(CODES)
        raised.update([*codes, "any"] if codes else [])
    share = raised["any"] / runs
    together = f"{100 * share:.1f} ± {100 * np.sqrt(share * (1 - share) / runs):.1f}"
    return name, *(f"{100 * raised[code] / runs:.1f}" for code in CODES), together


def main():
    rng, head = np.random.default_rng(SEED), [*(f"`{code}`" for code in CODES), "Any of them"]
    parts = ("Clean files", CLEAN, CLEAN_RUNS), ("Files with a fault", FAULTY, FAULTY_RUNS)
    for title, kinds, runs in parts:
        table(title, head, (rates(name, *kind, size(runs), rng) for name, kind in kinds.items()))


if __name__ == "__main__":
    main()
