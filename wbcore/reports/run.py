"""Build the reports. They are put in place only when all of them have run."""

import base64
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

import nbformat
import pandas as pd
from nbformat import NotebookNode

from ..core.checks import one_of, whole
from ..studies.study import workers
from . import execute, folder, kernel, ledger, page, shipped
from .ledger import TABLES as TABLES
from .ledger import media_type

LEAST_REPS = 50
#: These start first, so that no long notebook is left to run alone at the end.
_LONGEST = "which_interval", "chiu2006", "yang2007", "motaei2013", "jafari2015"
#: For each table that is compared: what names a row, its result, and the columns of version 1.
_COMPARED = {
    "ledger": (["paper", "exhibit", "cell"], "verdict", 8),
    "claims": (["paper", "claim"], "outcome", 4),
}

Notebooks = Mapping[str, NotebookNode]


def figures(notebooks: Notebooks) -> dict[str, bytes]:
    return {
        f"figures/{name}-{out.metadata['figure']}.png": base64.b64decode(out.data["image/png"])
        for name, notebook in notebooks.items()
        for out in execute.outputs(notebook, "image/png")
        if re.fullmatch(r"[\w-]+", out.metadata.get("figure", ""))
    }


def gather(table: str, notebooks: Notebooks) -> pd.DataFrame:
    """The rows of one of ``TABLES`` that these executed notebooks carry."""
    parts = [
        ledger.upgraded(
            table, shipped.text_table(io.StringIO(out.data[media_type(table)])).assign(paper=name)
        )
        for name in shipped.REPORTS
        if name in notebooks
        for out in execute.outputs(notebooks[name], media_type(table))
    ]
    return pd.concat(parts)[TABLES[table]] if parts else pd.DataFrame(columns=TABLES[table])


def _plan(names: Sequence[str], parameters: dict[str, object]) -> dict[str, dict[str, object]]:
    """The parameters that each notebook takes. papermill would only warn of an unknown one."""
    names = [one_of("name", name, shipped.REPORTS) for name in names] or shipped.REPORTS
    known = {name: execute.defaults(execute.load(shipped.notebook(name))) for name in names}
    choices = sorted({key for own in known.values() for key in own} - {"folder"})
    for key, value in parameters.items():
        one_of("parameter", key, choices)
        if key in ("seed", "reps"):
            parameters[key] = whole(key, value, 0 if key == "seed" else LEAST_REPS)
    return {
        name: {key: value for key, value in parameters.items() if key in own}
        for name, own in known.items()
        if name != "index"
    }


def _jobs(plan: Mapping[str, Mapping[str, object]], cores: int) -> list[execute.Job]:
    """The notebooks in their order, with their workers, for a run of two at a time.

    Workers are slow to start, so only the great study and the last notebook take all the cores.
    """
    names = [name for name in _LONGEST if name in plan] + [n for n in plan if n not in _LONGEST]
    return [
        execute.Job(
            shipped.notebook(name), plan[name],
            workers=cores if name in (_LONGEST[0], names[-1]) else max(cores // 2, 1),
        )
        for name in names
    ]  # fmt: skip


def _stored(out: Path, anew: Collection[str]) -> dict[str, NotebookNode]:
    """The reports that ``out`` holds. Those that are made ``anew`` may be damaged."""
    notebooks = {}
    for name in shipped.REPORTS:
        if not (path := out / f"{name}.ipynb").is_file():
            continue
        try:
            notebook = execute.load(path)
        except (ValueError, AttributeError, nbformat.ValidationError):
            if name not in (*anew, "index"):
                raise ValueError(
                    f"{path} is damaged; move it away, and reproduce {name} too"
                ) from None
        else:
            if "wbcore" in notebook.metadata:  # or it is the user's, and only shares the name
                notebooks[name] = notebook
    return notebooks


def _tables(notebooks: Notebooks, committed: Path | None) -> dict[str, bytes]:
    """The CSV files of these notebooks, with the rows that differ from any ``committed`` ones."""
    tables = {table: gather(table, notebooks) for table in TABLES}
    if committed:
        for table in _COMPARED:
            tables[f"changed-{table}"] = _changes(table, committed, tables[table])[0]
    return {
        f"{name}.csv": rows.to_csv(index=False, lineterminator="\n").encode()
        for name, rows in tables.items()
    }


def reproduce(
    names: Sequence[str],
    out: Path,
    parameters: Mapping[str, object],
    tell: Callable[[str], None] = print,
    committed: Path | None = None,
) -> None:
    """Run the named reports, or all, into ``out``. The tables and the front page follow.

    Rows whose results differ from those in the folder ``committed`` are listed in files too.
    """
    plan, cores = _plan(names, dict(parameters)), workers()
    if out.resolve() == shipped.notebook("index").parent:
        raise ValueError(f"{out} holds the source notebooks; choose another folder with --out")
    present = {*_stored(out, plan), *plan}
    if present & set(shipped.PAPERS):
        present.add("index")
    elif "index" in names:
        raise ValueError(f"the front page needs a paper's report, and {out} has none")
    pages = [f"{name}.{kind}" for name in sorted(present) for kind in ("ipynb", "html")]
    folder.check(out, dict.fromkeys(pages, b"") | _tables({}, committed))

    fresh = {}
    for job, notebook in execute.side_by_side(_jobs(plan, cores), min(cores, 2)):
        fresh[job.path.stem] = notebook
        tell(f"{job.path.stem}: {job.seconds:.0f} s")
    with folder.locked(out):  # another run may have written since, so the folder is read again
        folder.replace(out, _files(_stored(out, plan), fresh, committed))


def _files(stored: Notebooks, fresh: Notebooks, committed: Path | None) -> folder.Files:
    """All that changes in a folder when the ``fresh`` reports join the ``stored`` ones."""
    notebooks = {**stored, **fresh}
    files = _tables(notebooks, committed)
    if notebooks.keys() & shipped.PAPERS:
        with kernel.scratch() as place:
            for name, contents in files.items():
                (place / name).write_bytes(contents)
            notebooks["index"] = execute.execute(shipped.notebook("index"), {"folder": "."}, place)
    present = [name for name in shipped.REPORTS if name in notebooks]
    for name in present:
        files[f"{name}.html"] = page.render(notebooks[name], name, present).encode()
        if notebooks[name] is not stored.get(name):
            files[f"{name}.ipynb"] = execute.text(notebooks[name]).encode()
    return dict.fromkeys(figures(stored)) | files | figures(notebooks)


def _changes(table: str, committed: Path, rows: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """The rows whose result differs, each beside the committed one; and the number compared."""
    keys, result, first = _COMPARED[table]
    both = ledger.read(committed, table).merge(rows, on=keys, suffixes=("", "_new"))
    later = [name + end for name in TABLES[table][first:] for end in ("", "_new")]
    order = [name for name in both if name not in later] + later
    return both.loc[both[result] != both[f"{result}_new"], order], len(both)


def compare(out: Path, committed: Path) -> list[str]:
    """How the verdicts and conclusions in ``out`` differ from the committed ones."""
    lines = []
    for table, (keys, result, _) in _COMPARED.items():
        changed, count = _changes(table, committed, ledger.read(out, table))
        lines.append(f"{len(changed):,} of {count:,} {result}s differ from the committed ones")
        lines += [
            f"  {', '.join(row[keys])}: {row[result]}, now {row[f'{result}_new']}"
            for _, row in changed.head(20).iterrows()
        ]
        if len(changed) > 20:
            lines.append(f"  and more: see {out / f'changed-{table}.csv'}")
    return lines
