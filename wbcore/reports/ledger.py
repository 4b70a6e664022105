"""The verdict on each printed value and its grade, by the rules of docs/ledger.md.

The tolerance is half a unit of the last printed digit, plus four Monte Carlo standard errors of the
difference, plus any stated effect of rounded inputs. A printed whole number is taken as exact.
"""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple

import pandas as pd

from . import shipped

ERRORS = 4  #: a difference of this many standard errors is taken as real
WIDE = 0.1  #: a match is weak if its tolerance is more than this share of the value
SLIGHT = 0.02  #: a difference is slight up to this share of the value
SLIGHT_COVERAGE = 0.005  #: or up to this share, for a value that has a nominal level
#: The note on a match among cells that mostly differ. Such a match is never firm.
BY_CHANCE = "Most cells of its kind differ, so this match may be chance."

COLUMNS = [
    "paper",
    "exhibit",
    "cell",
    "printed",
    "computed",
    "tolerance",
    "verdict",
    "note",
    "grade",
]
#: The tables that are gathered from the notebooks' outputs, and their columns.
TABLES = {
    "ledger": COLUMNS,
    "errata": ["paper", "where", "printed", "right", "evidence", "conclusion changes"],
    "claims": ["paper", "claim", "outcome", "evidence", "whose"],
}
VERDICTS = ["reproduced", "corrected", "differs", "not-computable"]
GRADES = ["firm", "weak", "inferred", "slight", "material"]
Whose = Literal["authors", "ours"]

#: Version 1 of claims.csv does not say whose a claim is. These were the authors'.
_AUTHORS_IN_VERSION_1 = {
    "The naive interval can cover far less than its level.",
    "The exact interval for the shape is shorter on average than Wu and Tseng's.",
    "Region B is typically smaller than the two best regions A.",
    "Result 1: procedures (7) and (8) agree in large samples.",
    "Result 2: procedures (12) and (13) are the same.",
    "The Bayes interval for the scale is always shorter than Yang's.",
    "The Bayes intervals are exact under Type I censoring.",
}


class Simulated(NamedTuple):
    """A value from ``runs`` runs, each with standard deviation ``sd``.

    With ``runs`` infinite the value is exact, and only the paper's is simulated.
    """

    value: float
    sd: float = 0.0
    runs: float = math.inf

    def error(self, paper_runs: float = math.inf) -> float:
        """The standard error, or that of its difference from a paper's value."""
        return self.sd * math.sqrt(1 / self.runs + 1 / paper_runs)

    def times(self, factor: float) -> "Simulated":
        """The same value in another unit."""
        return Simulated(factor * self.value, abs(factor) * self.sd, self.runs)


def share(value: float, runs: float) -> Simulated:
    """A proportion. Two hits and two misses are added for its spread, which is then never 0."""
    p = (value * runs + 2) / (runs + 4)
    return Simulated(value, math.sqrt(p * (1 - p)), runs)


def average(value: float, se: float, runs: float) -> Simulated:
    """A mean, or any other estimate with the standard error ``se``."""
    return Simulated(value, se * math.sqrt(runs), runs)


def decimals(printed: str) -> int:
    return len(printed.rpartition(".")[2]) if "." in printed else 0


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** -decimals(printed) if decimals(printed) else 0.0


def number(text: str) -> float:
    """NaN for what is not a number, such as a misprint with two decimal points."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def _within(one: str, other: str, tolerance: str) -> bool:
    return round(abs(number(one) - number(other)), 12) <= float(tolerance)


def _widest(printed: str) -> float:
    return max(1.0, abs(number(printed))) / 2


def judge(
    printed: str, paper_runs: float, ours: Simulated, inputs: float = 0.0
) -> tuple[str, str, bool]:
    """The computed value and the tolerance as the ledger writes them, and whether they agree.

    Agreement is decided from the written figures, so that anyone can check it from the file. One
    huge sample can make a mean's standard error huge, so the tolerance stops at half the printed
    value, or at 0.5 for a value under 1.
    """
    if not math.isfinite(ours.value + ours.sd):
        raise ValueError(f"the value computed for the printed {printed} is {ours}")
    places = decimals(printed) + 2 if decimals(printed) else 8
    allowed = rounding(printed) + ERRORS * ours.error(paper_runs) + inputs
    allowed = min(allowed, _widest(printed))
    computed, tolerance = f"{ours.value:z.{places}f}", f"{allowed:.{places}f}"
    return computed, tolerance, _within(printed, computed, tolerance)


def compared(row: Mapping[str, str]) -> str:
    """The value that a row was judged against: as printed, or as a misprint was read."""
    found = re.search(r"Read as (\S+)\.", row["note"])
    return found[1] if found else row["printed"]


def grade(row: Mapping[str, str], nominal: str, inferred: bool) -> str:
    """What a row's verdict is worth.

    ``nominal`` is the value that could be put down with no computing, or is empty. ``inferred``
    says that our formula or setting was found from the printed numbers.
    """
    if row["verdict"] == "not-computable":
        return ""
    ours = float(row["computed"])
    if row["verdict"] == "differs":
        slight = (SLIGHT_COVERAGE if nominal else SLIGHT) * abs(ours)
        return "slight" if abs(number(row["printed"]) - ours) <= slight else "material"
    if compared(row) != row["printed"] or float(row["tolerance"]) > _widest(row["printed"]):
        return "weak"
    if inferred:
        return "inferred"
    wide = float(row["tolerance"]) > WIDE * abs(ours)
    bare = _within(row["printed"], nominal, row["tolerance"])
    return "weak" if wide or bare or BY_CHANCE in row["note"] else "firm"


def media_type(table: str) -> str:
    """The kind of notebook output that carries rows for ``<table>.csv``."""
    return f"text/x-wbcore-{table}"


def printed_values(paper: str) -> pd.DataFrame:
    """What a paper prints, by exhibit and cell."""
    printed = shipped.text_table(shipped.ROOT / "data" / "printed" / f"{paper}.csv")
    printed["cell"] = printed["row"] + "; " + printed["column"]
    printed["nominal"] = printed.get("nominal", "")
    return printed.set_index(["exhibit", "cell"])


def whose_by_default(claim: str) -> Whose:
    """Whose a claim is, if its notebook does not say."""
    return "authors" if claim in _AUTHORS_IN_VERSION_1 else "ours"


def upgraded(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of one of ``TABLES``, of any version, with today's columns. Stored cells are kept.

    Version 1 does not say where a correction came from, so each is taken as inferred.
    """
    if table == "claims" and "whose" not in rows:
        rows = rows.assign(whose=rows["claim"].map(whose_by_default))
    if table == "ledger" and "grade" not in rows:
        known = set(rows["paper"]) & set(shipped.PAPERS)
        nominal = {paper: printed_values(paper)["nominal"].to_dict() for paper in known}
        grades = [
            grade(
                row,
                nominal.get(row["paper"], {}).get((row["exhibit"], row["cell"]), ""),
                inferred=row["verdict"] == "corrected",
            )
            for row in rows.to_dict("records")
        ]
        rows = rows.assign(grade=grades)
    return rows[TABLES[table]]


def read(folder: Path | str, table: str) -> pd.DataFrame:
    """One of ``TABLES`` from an output folder of any version."""
    return upgraded(table, shipped.text_table(Path(folder, f"{table}.csv")))
