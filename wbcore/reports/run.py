"""Build the reports. They are put in place only when all of them have run.

:func:`reproduce` plans the run (:mod:`.sources`), runs the notebooks (:mod:`.execute`), gathers the
tables that their outputs carry, makes the pages (:mod:`.page`, :mod:`.appendix`), and replaces the
files of the output folder (:mod:`.folder`).
"""

import base64
import io
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

import nbformat
import pandas as pd
from nbformat import NotebookNode

from ..core.notes import Note
from ..studies.study import workers
from . import appendix, execute, folder, kernel, ledger, page, shipped, sources
from .ledger import TABLES as TABLES
from .ledger import media_type
from .provenance import Provenance

#: These start first, so that no long notebook is left to run alone at the end.
_LONGEST = "which_interval", "chiu2006", "yang2007", "motaei2013", "jafari2015"
#: For each table that is compared: what names a row, its result, and the columns of version 1.
_COMPARED = {
    "ledger": (["paper", "exhibit", "cell"], "verdict", 8),
    "claims": (["paper", "claim"], "outcome", 4),
}
_REFERENCE = f"{shipped.REFERENCE}.html"

Notebooks = Mapping[str, NotebookNode]


def figures(notebooks: Notebooks) -> dict[str, bytes]:
    """The named pictures of these executed notebooks, as files."""
    return {
        f"figures/{name}-{out.metadata['figure']}.png": base64.b64decode(out.data["image/png"])
        for name, notebook in notebooks.items()
        for out in execute.outputs(notebook, "image/png")
        if re.fullmatch(r"[\w-]+", out.metadata.get("figure", ""))
    }


def _in_order(names: Collection[str]) -> list[str]:
    """Reports in the order of the front page: wbcore's own, and then a user's."""
    own = [name for name in shipped.REPORTS if name in names]
    return own + sorted(set(names) - set(own))


def _carried(notebook: NotebookNode, table: str) -> list[pd.DataFrame]:
    """The parts of a table that a notebook's outputs carry."""
    kind = media_type(table)
    return [shipped.text_table(io.StringIO(o.data[kind])) for o in execute.outputs(notebook, kind)]


def _audits_a_paper(notebook: NotebookNode) -> bool:
    return any(execute.outputs(notebook, media_type("ledger")))


def gather(table: str, notebooks: Notebooks) -> pd.DataFrame:
    """The rows of one of ``TABLES`` that these executed notebooks carry."""
    parts = [
        ledger.upgraded(table, rows.assign(paper=name))
        for name in _in_order(notebooks)
        for rows in _carried(notebooks[name], table)
    ]
    return pd.concat(parts) if parts else pd.DataFrame(columns=TABLES[table])


def _jobs(plan: Mapping[str, sources.Planned], cores: int) -> dict[execute.Job, str]:
    """The notebooks in their order, with their workers, for a run of two at a time.

    Workers are slow to start, so only the great study and the last notebook take all the cores.
    """
    names = [name for name in _LONGEST if name in plan] + [n for n in plan if n not in _LONGEST]
    jobs = {}
    for name in names:
        path, parameters, users = plan[name]
        own_cores = cores if name in (_LONGEST[0], names[-1]) else max(cores // 2, 1)
        home = path.absolute().parent if users else None
        jobs[execute.Job(path, parameters, home, own_cores)] = name
    return jobs


def _stored(out: Path, anew: Collection[str]) -> dict[str, NotebookNode]:
    """The reports that ``out`` holds. Those that are made ``anew`` may be damaged."""
    notebooks = {}
    for path in filter(Path.is_file, out.glob("*.ipynb")):
        name = path.stem
        try:
            notebook = execute.load(path)
        except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
            was_a_report = name in shipped.REPORTS or (out / appendix.names(name)[1]).exists()
            if was_a_report and name not in (*anew, "index"):
                advice = "{path} is damaged; move it away, and reproduce {name} too"
                raise ValueError(
                    Note("damaged-report", advice, path=str(path), name=name)
                ) from None
            continue
        # Any other notebook is the user's, even if it shares a report's name.
        a_report = name in shipped.REPORTS or _audits_a_paper(notebook)
        if a_report and "wbcore" in notebook.metadata and name == sources.report_name(path):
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
    """Run reports into a folder. The tables and the front page are then made for all that it holds.

    Parameters
    ----------
    names : sequence of str
        Names of wbcore's reports, or paths of notebooks that audit other papers. With none, all of
        wbcore's reports are run. Then, or with "index", the reference page is made too.
    out : Path
        The folder. Only files that wbcore wrote are replaced, and only if every notebook has run.
    parameters : dict
        Values for the notebooks' parameters, such as ``seed`` and ``reps``.
    tell : callable
        Is given a line as each notebook ends.
    committed : Path, optional
        A folder to compare with. Rows whose results differ from its own are listed in files too.

    Examples
    --------
    >>> reproduce(["jafari2015", "mine.ipynb"], Path("audit"), {"seed": 1})  # doctest: +SKIP
    """
    plan, cores = sources.plan([str(name) for name in names], parameters), workers()
    with_reference = not names or "index" in names
    _check_folder(out, plan, committed, front_page_asked="index" in names)
    if with_reference:
        folder.check(out, {_REFERENCE: b""})
    jobs, fresh, runs = _jobs(plan, cores), {}, {}
    for job, notebook in execute.side_by_side(list(jobs), min(cores, 2)):
        name = jobs[job]
        if name not in shipped.REPORTS and not _audits_a_paper(notebook):
            advice = (
                "{path} checked no printed values; it must make a wbcore.reports.paper.Paper from "
                "a CSV file of them, and end with paper.close()"
            )
            raise ValueError(Note("no-ledger", advice, path=str(job.path)))
        fresh[name], runs[name] = notebook, Provenance.now(job.seconds)
        tell(f"{name}: {job.seconds:.0f} s")
    with folder.locked(out):  # another run may have written since, so the folder is read again
        folder.replace(out, _files(out, fresh, runs, committed, with_reference))


def _check_folder(
    out: Path, plan: Mapping[str, sources.Planned], committed: Path | None, front_page_asked: bool
) -> None:
    """Find out before the work whether its files can be put in ``out``."""
    homes = {one.path.resolve().parent for one in plan.values()}
    homes.add(shipped.notebook("index").parent)
    if out.resolve() in homes:
        raise folder.refusal("source-folder", "{out} holds the source notebooks;", out=str(out))
    if out.resolve() == shipped.ROOT / "reports" and any(one.users for one in plan.values()):
        raise folder.refusal("committed-folder", "{out} is for wbcore's own reports;", out=str(out))
    present = {*_stored(out, plan), *plan}
    if present - {"index", *shipped.GUIDES}:
        present.add("index")
    elif front_page_asked:
        advice = "the front page needs a paper's report, and {out} has none"
        raise ValueError(Note("no-paper", advice, out=str(out)))
    files = [f"{name}.{kind}" for name in sorted(present) for kind in ("ipynb", "html")]
    files += [file for name in plan for file in appendix.names(name)]
    folder.check(out, dict.fromkeys(files, b"") | _tables({}, committed))


def _stored_run(out: Path, name: str) -> Provenance:
    path = out / f"{name}.html"
    return Provenance.of_page(path.read_text("utf-8", "replace") if path.is_file() else "")


def _front_page(tables: Mapping[str, bytes]) -> tuple[NotebookNode, Provenance]:
    with kernel.scratch() as place:
        for name, contents in tables.items():
            (place / name).write_bytes(contents)
        job = execute.Job(shipped.notebook("index"), {"folder": "."}, place)
        ((_, notebook),) = execute.side_by_side([job], 1)
    return notebook, Provenance.now(job.seconds)


def _pages(
    name: str, notebooks: Notebooks, made: Provenance, more: Sequence[str] = ()
) -> tuple[str, dict[str, str]]:
    """A report's page, and those of its source and ledger rows. It links to ``more`` pages too."""
    notebook = notebooks[name]
    html = page.render(notebook, name, [*_in_order(notebooks), *more], made=made)
    code = pd.concat([pd.DataFrame(columns=["name", "code"]), *_carried(notebook, "code")])
    return appendix.attach(name, html, gather("ledger", {name: notebook}), code, made)


def _files(
    out: Path,
    fresh: Notebooks,
    runs: dict[str, Provenance],
    committed: Path | None,
    with_reference: bool = False,
) -> folder.Files:
    """All that changes in ``out`` when the ``fresh`` reports join those that it holds."""
    stored = _stored(out, fresh)
    runs = {name: _stored_run(out, name) for name in stored} | runs
    notebooks = {**stored, **fresh}
    files = _tables(notebooks, committed)
    if any(map(_audits_a_paper, notebooks.values())):
        notebooks["index"], runs["index"] = _front_page(files)
    more = [shipped.REFERENCE] if with_reference or (out / _REFERENCE).is_file() else []
    if with_reference:
        from . import reference  # pdoc is slow to import

        files[_REFERENCE] = reference.render([*_in_order(notebooks), *more]).encode()
    for name, notebook in notebooks.items():
        html, behind = _pages(name, notebooks, runs[name], more)
        files[f"{name}.html"] = html.encode()
        if notebook is not stored.get(name):
            files[f"{name}.ipynb"] = execute.text(notebook).encode()
        else:  # a stored report keeps the pages behind it, which show the code that it was run with
            behind = {file: text for file, text in behind.items() if not (out / file).exists()}
        files |= {file: text.encode() for file, text in behind.items()}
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
