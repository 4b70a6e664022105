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

from . import printed as printed_files
from . import shipped
from .printed import printed_values as printed_values

ERRORS = 4  #: a difference of this many standard errors is taken as real
WIDE = 0.1  #: a match is weak if its tolerance is more than this share of the value
SLIGHT = 0.02  #: a difference is slight up to this share of the value
SLIGHT_COVERAGE = 0.005  #: or up to this share, for a value that has a nominal level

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
    "read as",
    "rival",
    "rival value",
    "rival result",
    "inference",
    "asserted",
]
#: The tables that are gathered from the notebooks' outputs, and their columns.
TABLES = {
    "ledger": COLUMNS,
    "errata": ["paper", "where", "printed", "right", "evidence", "conclusion changes"],
    "claims": ["paper", "claim", "outcome", "evidence", "whose", "section"],
    "takeaways": ["paper", "topic", "headline", "evidence"],
}
VERDICTS = ["reproduced", "corrected", "differs", "not-computable"]
MATCHES = VERDICTS[:2]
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


def _last_place(printed: str) -> int | None:
    """The decimal place of the last digit: 2 for 0.25, -1 for 1.25e3, None for a whole number."""
    digits, _, exponent = printed.lower().partition("e")
    places = len(digits.rpartition(".")[2]) if "." in digits else 0
    return places - int(exponent) if re.fullmatch(r"[+-]?\d+", exponent) else places or None


def decimals(printed: str) -> int:
    """The number of digits after the decimal point, once any exponent is written out."""
    return max(_last_place(printed) or 0, 0)


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit."""
    place = _last_place(printed)
    return 0.0 if place is None else 0.5 * 10.0**-place


def number(text: str) -> float:
    """NaN for what is not a number, such as a misprint with two decimal points."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def written(value: float, printed: str) -> str:
    """A value as the ledger writes it: with two more decimals than the printed one, or eight."""
    return f"{value:z.{decimals(printed) + 2 if decimals(printed) else 8}f}"


def within(one: str, other: str, tolerance: str) -> bool:
    """Whether two written values agree. What is no number agrees with nothing."""
    return round(abs(number(one) - number(other)), 12) <= number(tolerance)


def _widest(printed: str) -> float:
    return max(1.0, abs(number(printed))) / 2


def judge(
    printed: str, paper_runs: float, ours: Simulated, inputs: float = 0.0
) -> tuple[str, str, bool]:
    """The computed value and the tolerance as the ledger writes them, and whether they agree.

    Agreement is decided from the written figures, so that anyone can check it from the file. One
    huge sample can make a mean's standard error huge, so the tolerance stops at half the printed
    value, or at 0.5 for a value under 1.

    Parameters
    ----------
    printed : str
    paper_runs : float
        The paper's Monte Carlo runs behind it, or infinity.
    ours : Simulated
    inputs : float
        The effect of rounded inputs.

    Returns
    -------
    computed, tolerance : str
    agrees : bool

    Examples
    --------
    >>> judge("0.950", 1000, share(0.94, 10_000))
    ('0.94000', '0.03205', True)
    """
    if not math.isfinite(ours.value + ours.sd):
        raise ValueError(f"the value computed for the printed {printed} is {ours}")
    allowed = rounding(printed) + ERRORS * ours.error(paper_runs) + inputs
    allowed = min(allowed, _widest(printed))
    computed, tolerance = written(ours.value, printed), written(allowed, printed)
    return computed, tolerance, within(printed, computed, tolerance)


def matches_as_printed(row: Mapping[str, str]) -> bool:
    """Whether a row's match is with the number that is printed, and not with a reading of it."""
    agrees = within(row["printed"], row["computed"], row["tolerance"])
    return row["verdict"] in MATCHES and agrees and not row.get("read as")


def grade(row: Mapping[str, str], nominal: str, by_chance: bool = False) -> str:
    """What a row's verdict is worth.

    Parameters
    ----------
    row : dict
        A row of the ledger, but for its grade.
    nominal : str
        The value that could be put down with no computing, such as a coverage's level; or empty.
    by_chance : bool
        Whether most cells of its kind differ.

    Returns
    -------
    str
        One of ``GRADES``, or empty if the value could not be computed.
    """
    if row["verdict"] == "not-computable":
        return ""
    ours = float(row["computed"])
    if row["verdict"] == "differs":
        slight = (SLIGHT_COVERAGE if nominal else SLIGHT) * abs(ours)
        return "slight" if abs(number(row["printed"]) - ours) <= slight else "material"
    too_wide = float(row["tolerance"]) > WIDE * abs(ours)
    nominal_matches = within(row["printed"], nominal, row["tolerance"])
    rival_misses = row["rival result"] == "misses"
    if too_wide or nominal_matches or by_chance or not rival_misses or not matches_as_printed(row):
        return "weak"
    return "inferred" if row["inference"] else "firm"


def media_type(table: str) -> str:
    """The kind of notebook output that carries rows for ``<table>.csv``."""
    return f"text/x-wbcore-{table}"


def whose_by_default(claim: str) -> Whose:
    """Whose a claim is, if its notebook does not say."""
    return "authors" if claim in _AUTHORS_IN_VERSION_1 else "ours"


def upgraded(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of one of ``TABLES``, of any version, with today's columns. Stored cells are kept.

    Columns that an older version lacks are empty, but for ``whose``, ``grade`` and ``asserted``.
    """
    stored = set(rows)
    rows = rows.reindex(columns=TABLES[table], fill_value="")
    if table == "claims" and "whose" not in stored:
        rows["whose"] = rows["claim"].map(whose_by_default)
    if table == "ledger" and "asserted" not in stored:
        entries = _shipped_entries(rows)
        rows["asserted"] = [entry.get("asserted", "") for entry in entries]
        if "grade" not in stored:
            both = zip(rows.to_dict("records"), entries, strict=True)
            rows["grade"] = [grade(row, entry.get("nominal", "")) for row, entry in both]
    return rows


def _shipped_entries(rows: pd.DataFrame) -> list[dict[str, str]]:
    """For each row, what ``data/printed`` says of its cell. It is empty for a user's paper."""
    entries = {
        paper: printed_values(paper, printed_files.shipped_file(paper)).to_dict("index")
        for paper in set(rows["paper"]) & set(shipped.PAPERS)
    }
    keys = rows[["paper", "exhibit", "cell"]].to_numpy()
    return [entries.get(paper, {}).get((exhibit, cell), {}) for paper, exhibit, cell in keys]


def read(folder: Path | str, table: str) -> pd.DataFrame:
    """Read a table from an output folder of any version.

    Parameters
    ----------
    folder : path
    table : {"ledger", "errata", "claims", "takeaways"}

    Returns
    -------
    DataFrame
        With today's columns, and every cell as text.

    Examples
    --------
    >>> read("reports", "ledger")["verdict"].value_counts()  # doctest: +SKIP
    """
    path = Path(folder, f"{table}.csv")
    if table == "takeaways" and not path.exists():  # versions 1 and 2 have none
        return pd.DataFrame(columns=TABLES[table])
    return upgraded(table, shipped.text_table(path))
