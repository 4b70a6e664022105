"""The report on a user's own file: a page, its notebook, its tables, figures and recipe.

The answers are computed once, for the terminal, the page and the tables alike, so the file may be a
pipe. The notebook's other cells then run in this process, with no kernel. Its cell that reads the
file has the recipe, and gives the same answers whenever the notebook is run again.
"""

import json
import os
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path, PurePath
from typing import Any

import matplotlib

from ..analysis import Answers, analyze
from ..analysis.export import COLUMNS
from . import folder, page, picture, shipped, show
from .provenance import Provenance

_PACKAGES = "wbcore", "numpy", "scipy", "pandas", "matplotlib"
#: File systems allow 255 bytes in a name, and a character can take three.
_LONGEST_STEM = 70
_ALWAYS_WRITTEN = "report.html", "report.ipynb", "results.csv"


def _plain_name(name: str) -> str:
    return re.sub(r"[\W_]+", "-", name).strip("-")[:_LONGEST_STEM] or "data"


def analysis(
    data: Path, out: Path | None, options: Mapping[str, Any], tell: Callable[[Answers], None]
) -> Path:
    """Analyse a file, write its report into a folder, and return the page's path.

    ``options`` are the notebook's parameters. ``tell`` gets the answers as soon as they are known.
    """
    start, stem = time.perf_counter(), _plain_name(data.stem)
    out = Path("results", _plain_name(data.name)) if out is None else out
    _check_folder(out, data, stem)
    questions = {name: value for name, value in options.items() if name != "reading"}
    answers = analyze(data, **questions, **options.get("reading", {}))
    tell(answers)
    written = files(answers, _seen_from(out, data), questions, start)
    _check_input_is_safe(out, data, written)
    folder.publish(out, {**_left_by_other_options(out, stem, written), **written})
    return out / f"{stem}-report.html"


def _check_folder(out: Path, data: Path, stem: str) -> None:
    """Refuse a folder that cannot take the report, before any work is done."""
    ledger = out / "ledger.csv"
    theirs = ledger.is_file() and ledger.read_bytes().startswith(b"paper,exhibit,")
    if theirs or out.resolve().is_relative_to(shipped.ROOT / "reports"):
        raise folder.refusal("papers-folder", "{out} holds the papers' reports;", out=str(out))
    beginnings = b"", b"", ",".join(COLUMNS).encode()
    planned = {f"{stem}-{end}": new for end, new in zip(_ALWAYS_WRITTEN, beginnings, strict=True)}
    _check_input_is_safe(out, data, planned)
    folder.check(out, planned)


def _check_input_is_safe(out: Path, data: Path, planned: Mapping[str, bytes]) -> None:
    if data.exists() and any((out / n).exists() and (out / n).samefile(data) for n in planned):
        raise folder.refusal("overwrites-input", "the results would overwrite the input;")


def _left_by_other_options(out: Path, stem: str, written: Mapping[str, bytes]) -> folder.Files:
    """The figures and tables of an earlier report on this file, which the new one lacks."""
    stale: dict[str, bytes | None] = {}
    for path in out.glob(f"{stem}-*") if out.is_dir() else ():
        of_this_report = re.fullmatch(r"[a-z]+\d*\.(png|svg)", path.name.removeprefix(f"{stem}-"))
        if of_this_report and path.name not in written:
            with suppress(ValueError):  # the user has made it or changed it, so it stays
                folder.check(out, {path.name: None})
                stale[path.name] = None
    return stale


def _seen_from(out: Path, data: Path) -> PurePath:
    """The path of the data from the report's folder, so that the two can be moved together."""
    try:
        return PurePath(os.path.relpath(data.parent.resolve() / data.name, out.resolve()))
    except ValueError:  # on Windows, they are on different drives
        return PurePath(data.name)


def files(
    answers: Answers, data: PurePath, questions: Mapping[str, object], start: float
) -> dict[str, bytes]:
    """The contents of a report's files, by name.

    ``data`` is the path from the report to the file that was analysed, ``questions`` are the
    keywords of ``analyze`` other than those for reading, and ``start`` is when the work began.
    """
    recipe = dict(answers.sample.recipe)
    with picture.gathered() as pictures, matplotlib.rc_context():
        matplotlib.rcdefaults()  # whatever the user's own matplotlibrc says
        notebook = _executed(answers, {"data": data.as_posix(), "reading": recipe, **questions})
        drawn = {f"{p.name}.png": p.png for p in pictures}
        drawn |= {f"{p.name}.svg": p.svg for p in pictures}
    texts = {
        "report.ipynb": json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n",
        "results.csv": answers.to_frame().to_csv(index=False, lineterminator="\n"),
        "recipe.json": json.dumps(recipe, indent=2, ensure_ascii=False) + "\n",
    }
    # A page gets passed on, so it names the file and not the folders that lead to it.
    _injected(notebook)["source"] = _as_code({"data": data.name, "reading": recipe, **questions})
    made = Provenance.now(time.perf_counter() - start)
    texts["report.html"] = page.render(notebook, "analyze", title=data.name, made=made)
    contents = {end: text.encode(errors="backslashreplace") for end, text in texts.items()}
    return {f"{_plain_name(data.stem)}-{end}": new for end, new in (contents | drawn).items()}


def find(data: str | None) -> Path:
    """The file that a report's notebook is to read: where it says, or else beside the notebook."""
    if data is None:
        return shipped.ROOT / "data" / "ball_bearings.csv"
    path = Path(data)
    return Path(path.name) if not path.exists() and Path(path.name).exists() else path


def _as_code(parameters: Mapping[str, object]) -> str:
    return "\n".join(["# Parameters", *(f"{name} = {v!r}" for name, v in parameters.items())])


def _tagged(notebook: Mapping[str, Any], tag: str) -> dict[str, Any]:
    cells: list[dict[str, Any]] = notebook["cells"]
    return next(cell for cell in cells if tag in cell["metadata"].get("tags", ()))


def _injected(notebook: Mapping[str, Any]) -> dict[str, Any]:
    return _tagged(notebook, "injected-parameters")


def _executed(answers: Answers, parameters: Mapping[str, object]) -> dict[str, Any]:
    """The notebook with its outputs, in the form that papermill leaves."""
    notebook: dict[str, Any] = json.loads(shipped.notebook("analyze").read_text("utf-8"))
    cells, tag = notebook["cells"], "injected-parameters"
    injected = {"cell_type": "code", "id": tag, "metadata": {"tags": [tag]}}
    place = cells.index(_tagged(notebook, "parameters")) + 1
    cells.insert(place, injected | {"source": _as_code(parameters)})
    for cell in cells:
        cell["source"] = "".join(cell["source"])

    names: dict[str, Any] = {"answers": answers}
    for count, cell in enumerate((c for c in cells if c["cell_type"] == "code"), 1):
        with show.collected() as shown:
            if cell is not _tagged(notebook, "analysis"):  # its result is at hand
                exec(cell["source"], names)
        cell["execution_count"] = count
        cell["outputs"] = [
            {"output_type": "display_data", "data": data, "metadata": metadata}
            for data, metadata in shown
        ]
    notebook["metadata"]["wbcore"] = {
        "parameters": {name: names[name] for name in ("seed", "reps")},
        "versions": {name: import_module(name).__version__ for name in _PACKAGES},
    }
    return notebook
