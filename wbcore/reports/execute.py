"""Run one notebook with papermill, and leave a result that is the same from run to run."""

import ast
import logging
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

PACKAGES = "wbcore", "numpy", "scipy", "pandas", "matplotlib"
ADDED = "injected-parameters", "injected-verdict"  #: the ids of cells that a source lacks


class RunError(RuntimeError):
    """A notebook stopped before its end."""


def load(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def save(notebook: NotebookNode, path: Path) -> None:
    write(path, nbformat.writes(notebook) + "\n")


def write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def outputs(notebook: NotebookNode, kind: str) -> Iterator[NotebookNode]:
    """The outputs that hold data of this media type."""
    for cell in notebook.cells:
        yield from (out for out in cell.get("outputs", ()) if kind in out.get("data", ()))


def defaults(notebook: NotebookNode) -> dict[str, Any]:
    """The notebook's parameters, with their values."""
    lines = [
        line for cell in tagged(notebook, "parameters") for line in ast.parse(cell.source).body
    ]
    return {
        ast.unparse(line.targets[0]): ast.literal_eval(line.value)
        for line in lines
        if isinstance(line, ast.Assign)
    }


def execute(path: Path, parameters: dict[str, Any], folder: Path) -> NotebookNode:
    """The notebook at ``path``, run in ``folder``. A failure or an interrupt names its cell."""
    source, reached = load(path), ["while its kernel started"]
    numbers = {cell.id: number for number, cell in enumerate(source.cells, 1)}

    def note(cell: NotebookNode, cell_index: int) -> None:
        first_line = cell.source.partition("\n")[0][:60]
        reached.append(f"in cell {numbers.get(cell.id, 'of parameters')} ({first_line!r})")

    used = defaults(source) | parameters
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        done = papermill.execute_notebook(
            source, None, parameters, kernel_name="python3", cwd=str(folder),
            progress_bar={"desc": path.stem, "leave": False} if sys.stderr.isatty() else False,
            on_cell_execute=note, extra_arguments=["--log-level=CRITICAL"],
        )  # fmt: skip
    except papermill.PapermillExecutionError as error:
        raise RunError(f"{path.name} failed {reached[-1]}: {error.ename}: {error.evalue}") from None
    except (KeyboardInterrupt, Exception) as error:  # an interrupt can also show as a dead kernel
        cause = f"{type(error).__name__}: {error}".strip(": ")
        raise RunError(f"{path.name} was interrupted {reached[-1]}: {cause}") from None
    return _settled(done, used)


def _settled(notebook: NotebookNode, parameters: dict[str, Any]) -> NotebookNode:
    """Drop timings and random ids, and copy the verdict from the end to the top."""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = NotebookNode({"tags": tags} if tags else {})
    for cell in tagged(notebook, ADDED[0]):
        cell.id = ADDED[0]
    for cell in tagged(notebook, "verdict"):
        verdict = nbformat.v4.new_markdown_cell(cell.outputs[-1].data["text/markdown"], id=ADDED[1])
        notebook.cells.insert(1, verdict)
    notebook.metadata = nbformat.from_dict({
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python"},
        "wbcore": {
            "parameters": {k: parameters[k] for k in ("seed", "reps") if k in parameters},
            "versions": {name: version(name) for name in PACKAGES},
        },
    })  # fmt: skip
    return notebook


def faults(report: NotebookNode, source: NotebookNode) -> list[str]:
    """What nbval would miss: a report that was never run, or not from this source."""
    found = []
    own = [(c.cell_type, c.source) for c in report.cells if c.id not in ADDED]
    if own != [(c.cell_type, c.source) for c in source.cells]:
        found.append("it is older than its source notebook")
    code = [cell for cell in report.cells if cell.cell_type == "code"]
    if not all(cell.execution_count for cell in code) or not any(cell.outputs for cell in code):
        found.append("it has no stored outputs")
    if any(out.get("name") == "stderr" for cell in code for out in cell.outputs):
        found.append("it holds a warning")
    if any(tag.startswith("nbval") for cell in code for tag in cell.metadata.get("tags", ())):
        found.append("it turns validation off")
    used = report.metadata.get("wbcore", {}).get("parameters", {})
    if any(value != defaults(source).get(name) for name, value in used.items()):
        found.append("it was run with other parameters")
    return found
