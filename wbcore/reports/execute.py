"""Run notebooks with papermill, and leave results that are the same from run to run."""

import ast
import asyncio
import logging
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from importlib.metadata import version
from pathlib import Path

import nbformat
import papermill
from jupyter_core.utils import ensure_event_loop
from nbformat import NotebookNode

from .kernel import Kernel, scratch
from .ledger import media_type

#: The packages whose versions a report records, in the order in which they are saved.
PACKAGES = "matplotlib", "numpy", "pandas", "scipy", "wbcore"
ADDED = "injected-parameters", "injected-verdict"  #: the ids of cells that a source lacks
_WIDGET = "application/vnd.jupyter.widget-view+json"  #: it needs a kernel, and has a random id
_STARTING = "while its kernel started"
_NO_MEMORY = "failed to map segment", "Cannot allocate memory", "can't start new thread"
_LESS_MEMORY = "close other programs, or try --jobs 1 or fewer --reps"


class RunError(RuntimeError):
    """A notebook stopped before its end."""


def load(path: Path) -> NotebookNode:
    """Read a notebook. One of an older format, whose cells have no ids, is given some."""
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    if notebook.nbformat_minor < nbformat.v4.nbformat_minor:
        notebook.nbformat_minor = nbformat.v4.nbformat_minor
        for number, cell in enumerate(notebook.cells, 1):
            cell.id = f"c{number:02d}"
    return notebook


def text(notebook: NotebookNode) -> str:
    """The contents of a notebook's file."""
    return f"{nbformat.writes(notebook)}\n"


def save(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook, with the same line endings on every system."""
    path.write_bytes(text(notebook).encode())


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The cells that have a tag."""
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def outputs(notebook: NotebookNode, kind: str) -> Iterator[NotebookNode]:
    """The outputs that hold data of this media type."""
    for cell in notebook.cells:
        yield from (out for out in cell.get("outputs", ()) if kind in out.get("data", ()))


def defaults(notebook: NotebookNode) -> dict[str, object]:
    """The notebook's parameters, with their values. One that is computed is given as its code."""
    found: dict[str, object] = {}
    for cell in tagged(notebook, "parameters"):
        for line in ast.parse(cell.source).body:
            if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
                name = ast.unparse(line.targets[0] if isinstance(line, ast.Assign) else line.target)
                try:
                    found[name] = ast.literal_eval(line.value)
                except ValueError:
                    found[name] = ast.unparse(line.value)
    return found


class Job:
    """A notebook to run with some parameters, in ``folder`` or else in a scratch folder.

    ``workers`` is the number of processes for its studies, if not the usual one.
    """

    def __init__(
        self, path: Path, parameters: Mapping[str, object],
        folder: Path | None = None, workers: int | None = None,
    ) -> None:  # fmt: skip
        self.path, self.parameters, self.folder, self.workers = path, parameters, folder, workers
        self.place = ""  #: where it is, in words; empty unless it is running
        self.seconds = 0.0
        self._kernel: Kernel | None = None
        self._stopped = False

    def run(self) -> NotebookNode:
        """The executed notebook. A failure names its cell."""
        source, start = load(self.path), time.perf_counter()
        source.cells = [cell for cell in source.cells if cell.id not in ADDED]  # if it is a report
        numbers = {cell.id: number for number, cell in enumerate(source.cells, 1)}
        used = defaults(source) | dict(self.parameters)

        def note(cell: NotebookNode, cell_index: int) -> None:
            if self._stopped:
                raise RunError("stopped")
            first_line = cell.source.partition("\n")[0][:60]
            self.place = f"in cell {numbers.get(cell.id, 'of parameters')} ({first_line!r})"

        logging.getLogger("papermill").setLevel(logging.CRITICAL)
        bar = {"desc": self.path.stem, "leave": False} if sys.stderr.isatty() else False
        settings = {"WBCORE_JOBS": str(self.workers)} if self.workers else {}
        # Jupyter leaves its event loop open, and that can print a traceback at exit.
        with scratch() as home, asyncio.Runner(loop_factory=ensure_event_loop):
            self.place, self._kernel = _STARTING, Kernel(home, self.folder or home, settings)
            try:
                done = papermill.execute_notebook(
                    source, None, dict(self.parameters), kernel_name="python3", progress_bar=bar,
                    language="python",
                    request_save_on_cell_execute=False, on_cell_execute=note,
                    kernel_manager_class=self._kernel.manager(),
                )  # fmt: skip
            except Exception as error:
                cause = _cause(error, self._kernel.last_words() if self.place == _STARTING else "")
                raise RunError(f"{self.path.name} failed {self.place}: {cause}") from None
            finally:
                self._kernel.stop()
        self.place, self.seconds = "", time.perf_counter() - start
        return _settled(done, used)

    def stop(self) -> None:
        """End the run from any thread."""
        self._stopped = True
        if self._kernel:
            self._kernel.stop()


def _cause(error: Exception, last_words: str) -> str:
    """Why a notebook stopped, in one line."""
    name, words = type(error).__name__, last_words or str(error)
    if isinstance(error, papermill.PapermillExecutionError):
        name, words = error.ename, error.evalue
    if name in ("DeadKernelError", "TerminatedWorkerError"):
        return f"a process was killed, most likely for lack of memory; {_LESS_MEMORY}"
    if name.endswith("MemoryError") or any(sign in words for sign in _NO_MEMORY):
        return f"it ran out of memory; {_LESS_MEMORY}"
    if name == "CellExecutionError":  # IPython could not even describe the error
        return f"it stopped without a message, most likely for lack of memory; {_LESS_MEMORY}"
    return " ".join(f"{name}: {words}".split())


def side_by_side(jobs: Sequence[Job], lanes: int) -> Iterator[tuple[Job, NotebookNode]]:
    """Run the jobs in order, ``lanes`` at a time, and give each as it ends.

    A failure or an interrupt stops them all, and names the cell.
    """
    pool = ThreadPoolExecutor(lanes)
    try:
        running = {pool.submit(job.run): job for job in jobs}
        while running:
            # On Windows a wait with no limit would not hear Ctrl-C.
            for future in wait(running, 0.5, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except KeyboardInterrupt:
        places = [f"{job.path.name} was interrupted {job.place}" for job in jobs if job.place]
        raise RunError("; ".join(places) or "interrupted") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for job in jobs:
            job.stop()
        pool.shutdown()


def execute(
    path: Path, parameters: Mapping[str, object], folder: Path | None = None
) -> NotebookNode:
    """The notebook at ``path``, run in ``folder``. A failure or an interrupt names its cell."""
    ((_, notebook),) = side_by_side([Job(path, parameters, folder)], 1)
    return notebook


def _with_streams_joined(pieces: list[NotebookNode]) -> list[NotebookNode]:
    """A cell's outputs with its printed text whole. The kernel cuts it by a timer."""
    joined: list[NotebookNode] = []
    for output in pieces:
        if output.output_type == "stream" and joined and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _settled(notebook: NotebookNode, parameters: dict[str, object]) -> NotebookNode:
    """Drop timings and random ids, and copy the verdict from the end to the top."""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = NotebookNode({"tags": tags} if tags else {})
        for output in cell.get("outputs", ()):
            output.get("data", {}).pop(_WIDGET, None)
        if cell.cell_type == "code":
            cell.outputs = _with_streams_joined(cell.outputs)
    for cell in tagged(notebook, ADDED[0]):
        cell.id = ADDED[0]
    # A paper's verdict comes with its rows of the ledger. Another report's is in a tagged cell.
    closing = [out for cell in tagged(notebook, "verdict") for out in cell.outputs]
    for output in (closing or list(outputs(notebook, media_type("ledger"))))[-1:]:
        if words := output.get("data", {}).get("text/markdown"):
            notebook.cells.insert(1, nbformat.v4.new_markdown_cell(words, id=ADDED[1]))
    shown = {k: parameters[k] for k in ("seed", "reps") if isinstance(parameters.get(k), int)}
    notebook.metadata = nbformat.from_dict({
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "language_info": {"name": "python"},
        "wbcore": {
            "parameters": shown,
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
