"""The report on a user's own file.

Its notebook runs in this process, with no kernel: the file is read once, so it may be a pipe, and
the answers are computed once for the terminal, the page and the CSV.
"""

import json
import os
import re
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib

from ..analysis import Answers
from ..analysis.answers import FIELDS
from . import folder, page, shipped, show

_PACKAGES = "wbcore", "numpy", "scipy", "pandas", "matplotlib"


def analysis(
    data: Path, out: Path | None, options: Mapping[str, object], tell: Callable[[Answers], None]
) -> Path:
    """Write a user's page, executed notebook and CSV, and return the page's path.

    ``options`` are the notebook's parameters. ``tell`` gets the answers as soon as they are known.
    """
    stem, whole_name = (re.sub(r"[\W_]+", "-", s).strip("-")[:80] for s in (data.stem, data.name))
    out = Path("results", whole_name or "data") if out is None else out
    ledger = out / "ledger.csv"
    theirs = ledger.is_file() and ledger.read_bytes().startswith(b"paper,exhibit,")
    if theirs or out.resolve().is_relative_to(shipped.ROOT / "reports"):
        raise ValueError(f"{out} holds the papers' reports; choose another folder with --out")
    names = [f"{stem or 'data'}-{end}" for end in ("report.html", "report.ipynb", "results.csv")]
    if data.exists() and any((out / n).exists() and (out / n).samefile(data) for n in names):
        raise ValueError("the results would overwrite the input; choose another folder with --out")
    folder.check(
        out, dict(zip(names, (b"", b"", ",".join(["result", *FIELDS]).encode()), strict=True))
    )

    notebook, answers = _executed({"data": os.fspath(data.absolute()), **options}, tell)
    texts = (
        page.render(notebook, "analyze", ()),
        json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n",
        answers.to_frame().to_csv(index=False, lineterminator="\n"),
    )
    contents = (text.encode(errors="backslashreplace") for text in texts)
    folder.publish(out, dict(zip(names, contents, strict=True)))
    return out / names[0]


def _executed(
    parameters: Mapping[str, object], tell: Callable[[Answers], None]
) -> tuple[dict[str, Any], Answers]:
    """The notebook with its outputs, in the form that papermill leaves, and its answers."""
    notebook = json.loads(shipped.notebook("analyze").read_text("utf-8"))
    cells = notebook["cells"]
    place = next(i for i, c in enumerate(cells) if "parameters" in c["metadata"].get("tags", ()))
    source = "\n".join(["# Parameters", *(f"{k} = {v!r}" for k, v in parameters.items())])
    tag = "injected-parameters"
    cells.insert(
        place + 1, {"cell_type": "code", "id": tag, "metadata": {"tags": [tag]}, "source": source}
    )
    for cell in cells:
        cell["source"] = "".join(cell["source"])

    names: dict[str, Any] = {}
    with matplotlib.rc_context():
        matplotlib.rcdefaults()  # whatever the user's own matplotlibrc says
        for count, cell in enumerate((c for c in cells if c["cell_type"] == "code"), 1):
            known = "answers" in names
            with show.collected() as shown:
                exec(cell["source"], names)
            cell["execution_count"] = count
            cell["outputs"] = [
                {"output_type": "display_data", "data": data, "metadata": metadata}
                for data, metadata in shown
            ]
            if "answers" in names and not known:
                tell(names["answers"])
    notebook["metadata"]["wbcore"] = {
        "parameters": {name: names[name] for name in ("seed", "reps")},
        "versions": {name: import_module(name).__version__ for name in _PACKAGES},
    }
    return notebook, names["answers"]
