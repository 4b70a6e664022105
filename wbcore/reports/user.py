"""The report on a user's own file."""

import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

from . import execute, page, shipped
from .run import staged


def analysis(data: Path, out: Path | None, options: dict[str, Any], results: pd.DataFrame) -> Path:
    """Write a user's page, executed notebook and CSV, and return the page's path."""
    stem, whole_name = (re.sub(r"[\W_]+", "-", s).strip("-")[:80] for s in (data.stem, data.name))
    out = Path("results", whole_name or "data") if out is None else out
    if out.resolve().is_relative_to(shipped.ROOT / "reports") or (out / "ledger.csv").exists():
        raise ValueError(f"{out} holds the papers' reports; choose another folder with --out")
    names = [f"{stem or 'data'}-{end}" for end in ("report.html", "report.ipynb", "results.csv")]
    if any((out / name).exists() and (out / name).samefile(data) for name in names):
        raise ValueError("the results would overwrite the input; choose another folder with --out")
    with staged(out) as stage:
        parameters = {"data": os.fspath(data.absolute())} | options
        notebook = execute.execute(shipped.notebook("analyze"), parameters, stage)
        execute.write(stage / names[0], page.render(notebook, "analyze", ()))
        execute.save(notebook, stage / names[1])
        execute.write(stage / names[2], results.to_csv(index=False, lineterminator="\n"))
    return out / names[0]
