"""The verdict on each printed value, by one rule.

The tolerance is half a unit of the last printed digit, plus four Monte Carlo standard errors of the
difference, plus any stated effect of rounded inputs. A printed whole number is taken as exact.
"""

import math
from typing import NamedTuple

from .show import ERRORS

COLUMNS = ["paper", "exhibit", "cell", "printed", "computed", "tolerance", "verdict", "note"]
VERDICTS = ["reproduced", "corrected", "differs", "not-computable"]


class Simulated(NamedTuple):
    """A value from ``runs`` runs, each with standard deviation ``sd``.

    With ``runs`` infinite the value is exact, and only the paper's is simulated.
    """

    value: float
    sd: float = 0.0
    runs: float = math.inf


def share(value: float, runs: float) -> Simulated:
    """A proportion. Two hits and two misses are added for its spread, which is then never 0."""
    p = (value * runs + 2) / (runs + 4)
    return Simulated(value, math.sqrt(p * (1 - p)), runs)


def average(value: float, se: float, runs: float) -> Simulated:
    """A mean, or any other estimate with the standard error ``se``."""
    return Simulated(value, se * math.sqrt(runs), runs)


def decimals(printed: str) -> int:
    return len(printed.rpartition(".")[2]) if "." in printed else 0


def judge(
    printed: str, paper_runs: float, ours: Simulated, inputs: float = 0.0
) -> tuple[str, str, bool]:
    """The computed value and the tolerance as the ledger writes them, and whether they agree.

    Agreement is decided from the written figures, so that anyone can check it from the file.
    """
    if not math.isfinite(ours.value + ours.sd):
        raise ValueError(f"the value computed for the printed {printed} is {ours}")
    places = decimals(printed)
    rounding = 0.5 * 10.0**-places if places else 0.0
    error = ours.sd * math.sqrt(1 / ours.runs + 1 / paper_runs)
    computed, tolerance = (
        f"{value:z.{places + 2 if places else 8}f}"
        for value in (ours.value, rounding + ERRORS * error + inputs)
    )
    try:
        gap = abs(float(printed) - float(computed))
    except ValueError:  # what is printed is not a number
        gap = math.inf
    return computed, tolerance, round(gap, 12) <= float(tolerance)
