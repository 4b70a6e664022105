"""A paper's printed values: where their CSV file is, and whether it is in order."""

from pathlib import Path

import pandas as pd

from ..core.notes import Note, shown
from . import shipped

REQUIRED = "exhibit", "row", "column", "printed"
#: Columns that may be left out, and are then taken as empty.
OPTIONAL = "runs", "nominal", "asserted"


def shipped_file(paper: str) -> Path:
    """Where wbcore keeps the printed values of one of its own papers."""
    return shipped.ROOT / "data" / "printed" / f"{paper}.csv"


def _find(paper: str) -> Path:
    """Look beside the notebook, which runs in its own folder, and then where a project would."""
    nearby = [Path(f"{folder}{paper}.csv") for folder in ("", "data/printed/", "../data/printed/")]
    for path in [*nearby, shipped_file(paper)]:
        if path.is_file():
            return path
    raise ValueError(
        Note(
            "no-printed-values",
            "the printed values of {paper!r} were not found; put them in {paper}.csv beside the "
            "notebook, with the columns {columns}",
            paper=paper,
            columns=", ".join(REQUIRED),
        )
    )


def printed_values(paper: str, path: Path | str | None = None) -> pd.DataFrame:
    """What a paper prints, as text, with a row for each value.

    Parameters
    ----------
    paper : str
        The paper's name. Its values are in ``<paper>.csv``: in the current folder, or else in
        ``data/printed``.
    path : path, optional
        Another file to read.

    Returns
    -------
    DataFrame
        Indexed by exhibit and cell. A cell's name is its row and its column, joined by "; ".

    Examples
    --------
    >>> printed_values("yang2007").loc[("example", "shape; MLE"), "printed"]
    '1.0984'
    """
    path = _find(paper) if path is None else Path(path)
    try:
        values = shipped.text_table(path)
    except (OSError, ValueError) as error:
        raise _fault(path, f"it cannot be read ({str(error).strip()})") from None
    values = values.rename(columns=str.strip).apply(lambda column: column.str.strip())
    if missing := [name for name in REQUIRED if name not in values]:
        raise _fault(path, f"it lacks {shown(*missing)}, and has the columns {shown(*values)}")
    if values.empty:
        raise _fault(path, "it has a header but no values")
    values = values.assign(**{name: "" for name in OPTIONAL if name not in values})
    runs = values.loc[values["runs"] != "", "runs"]
    if len(wrong := runs[~(pd.to_numeric(runs, errors="coerce") >= 1)]):
        raise _fault(path, f"runs must be empty or a number of runs, not {shown(*wrong.unique())}")
    values["cell"] = values["row"] + "; " + values["column"]
    if len(twice := values[values.duplicated(["exhibit", "cell"])]):
        raise _fault(path, f"it lists a cell more than once: {shown(*twice['cell'])}")
    return values.set_index(["exhibit", "cell"])


def _fault(path: Path, fault: str) -> ValueError:
    template = "{path} should hold the printed values, but {fault}"
    return ValueError(Note("bad-printed-values", template, path=str(path), fault=fault))
