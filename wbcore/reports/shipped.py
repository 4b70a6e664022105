"""Where the notebooks and data are: inside an installed wheel, or beside the package."""

from pathlib import Path
from typing import NamedTuple, TextIO

import pandas as pd

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_shipped" if (PACKAGE / "_shipped").is_dir() else PACKAGE.parent


class Guide(NamedTuple):
    """A report that audits no paper."""

    label: str  #: the words of a link to it
    about: str  #: what follows the link on the front page, as the rest of a sentence
    in_header: bool = True  #: whether the top of every page links to it too


PAPERS = "yang2007", "jafari2015", "hong2008", "motaei2013", "chiu2006"
#: The course, in its order.
LESSONS = {
    "start_here": Guide("Start here", "teaches the ideas from ten failure times."),
    "lesson1_likelihood": Guide("Lesson 1", "shows why Wald's interval leans.", False),
    "lesson2_pivots": Guide("Lesson 2", "writes an exact interval in ten lines.", False),
    "lesson3_stopping": Guide("Lesson 3", "shows why it matters how a test stopped.", False),
    "lesson4_models": Guide("Lesson 4", "checks an accelerated test before trusting it.", False),
    "lesson5_referee": Guide("Lesson 5", "lets you referee a method and a table.", False),
}
#: One entry here puts ``notebooks/<name>.ipynb`` into ``make reports`` and on the front page.
GUIDES = {
    **LESSONS,
    "explorer": Guide("Explorer", "lets you watch an interval miss."),
    "which_interval": Guide(
        "Which interval", "runs all the methods on the same samples, and says which to use when."
    ),
    "models": Guide("Models", "goes on to groups, stresses and failure modes."),
    "beyond": Guide(
        "Beyond two parameters", "fits a threshold, and a defective fraction.", in_header=False
    ),
}
REPORTS = "index", *PAPERS, *GUIDES
#: The page that is made from the docstrings, and has no notebook.
REFERENCE = "reference"


def notebook(name: str) -> Path:
    """The source notebook of a report."""
    return ROOT / "notebooks" / f"{name}.ipynb"


def dataset(name: str) -> pd.Series:
    """One of the papers' data sets."""
    return pd.read_csv(ROOT / "data" / f"{name}.csv").iloc[:, 0]


def text_table(path: Path | TextIO) -> pd.DataFrame:
    """A CSV file, with every cell as it is written."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)
