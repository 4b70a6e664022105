"""Where the notebooks and data are: inside an installed wheel, or beside the package."""

from pathlib import Path
from typing import TextIO

import pandas as pd

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

PAPERS = "yang2007", "jafari2015", "hong2008", "motaei2013", "chiu2006"
REPORTS = "index", "start_here", "explorer", *PAPERS, "which_interval", "models"


def notebook(name: str) -> Path:
    return ROOT / "notebooks" / f"{name}.ipynb"


def dataset(name: str) -> pd.Series:
    """One of the papers' data sets."""
    return pd.read_csv(ROOT / "data" / f"{name}.csv").iloc[:, 0]


def text_table(path: Path | TextIO) -> pd.DataFrame:
    """A CSV file, with every cell as it is written."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)
