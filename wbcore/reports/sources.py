"""Which notebooks a run is asked for: wbcore's own by name, and a user's by path."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import nbformat

from ..core.checks import one_of, whole
from ..core.notes import Note
from . import execute, shipped

LEAST_REPS = 50


class Planned(NamedTuple):
    """A notebook to run, and those of the run's parameters that it takes."""

    path: Path
    parameters: dict[str, object]
    users: bool  #: whether it is a user's, which runs in its own folder to find its files


def is_path(request: str) -> bool:
    """Whether a word of the command names a notebook's file, and not one of wbcore's reports."""
    return request.lower().endswith(".ipynb") or Path(request).name != request


def report_name(path: Path) -> str:
    """The name of a notebook's report, which must serve in a link."""
    return re.sub(r"[^A-Za-z0-9_-]+", "-", path.stem).strip("-") or "paper"


def _fault(code: str, template: str, path: Path) -> ValueError:
    return ValueError(Note(code, "{path} " + template, path=str(path)))


def _users_parameters(path: Path) -> dict[str, object]:
    """The parameters of a user's notebook, once it is known that it can be run."""
    if not path.is_file():
        raise _fault("no-notebook", "is not a file; name a notebook, such as mine.ipynb", path)
    if report_name(path) in ("index", shipped.REFERENCE):
        raise _fault(
            "reserved-name", "has the name of the front page or the reference; rename it", path
        )
    try:
        notebook = execute.load(path)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise _fault("not-a-notebook", "is not a Jupyter notebook", path) from None
    if not execute.tagged(notebook, "parameters"):
        advice = "give that tag to a first cell that sets them, such as: seed = 0"
        raise _fault("no-parameters", f"has no cell tagged 'parameters'; {advice}", path)
    try:
        return execute.defaults(notebook)
    except SyntaxError:
        raise _fault("bad-parameters", "has parameters that are not plain Python", path) from None


def plan(requests: Sequence[str], parameters: Mapping[str, object]) -> dict[str, Planned]:
    """The notebooks to run, by the names of their reports. With no request, all of wbcore's.

    Each parameter must be known to one of them, since papermill would only warn of a misspelling.
    """
    planned: dict[str, Planned] = {}
    for request in requests or shipped.REPORTS:
        if is_path(request):
            path = Path(request)
            name, known = report_name(path), _users_parameters(path)
        else:
            name = one_of("name", request, shipped.REPORTS)
            path = shipped.notebook(name)
            known = execute.defaults(execute.load(path))
        if name in planned and not planned[name].path.samefile(path):
            raise _fault("same-name", "has the name of another notebook of this run", path)
        if name != "index":  # it is always made last, from the others
            planned[name] = Planned(path, known, is_path(request))
    given = dict(parameters)
    for key, value in given.items():
        one_of("parameter", key, sorted({k for one in planned.values() for k in one.parameters}))
        if key in ("seed", "reps"):
            given[key] = whole(key, value, 0 if key == "seed" else LEAST_REPS)
    return {
        name: one._replace(parameters={k: v for k, v in given.items() if k in one.parameters})
        for name, one in planned.items()
    }
