"""Build reports. Everything is made in a folder apart, and moved in only when all of it worked."""

import base64
import io
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from ..core.checks import one_of, whole
from . import execute, page, shipped
from .ledger import COLUMNS
from .show import media_type

#: The tables that are gathered from the notebooks' outputs.
TABLES = {
    "ledger": COLUMNS,
    "errata": ["paper", "where", "printed", "right", "evidence", "conclusion changes"],
    "claims": ["paper", "claim", "outcome", "evidence"],
}
LEAST_REPS = 50


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A scratch folder whose files replace those of ``out`` if the block ends well."""
    out.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".staging-", dir=out, ignore_cleanup_errors=True) as name:
        stage = Path(name).resolve()
        yield stage
        for file in sorted(path for path in stage.rglob("*") if path.is_file()):
            target = out / file.relative_to(stage)
            target.parent.mkdir(exist_ok=True)
            file.replace(target)


def figures(notebooks: dict[str, NotebookNode]) -> dict[str, bytes]:
    return {
        f"figures/{name}-{out.metadata['figure']}.png": base64.b64decode(out.data["image/png"])
        for name, notebook in notebooks.items()
        for out in execute.outputs(notebook, "image/png")
        if re.fullmatch(r"[\w-]+", out.metadata.get("figure", ""))
    }


def gather(table: str, notebooks: dict[str, NotebookNode]) -> pd.DataFrame:
    """The rows of one of ``TABLES`` that these executed notebooks carry."""
    parts = [
        shipped.text_table(io.StringIO(out.data[media_type(table)])).assign(paper=name)
        for name in shipped.REPORTS
        if name in notebooks
        for out in execute.outputs(notebooks[name], media_type(table))
    ]
    return pd.concat(parts)[TABLES[table]] if parts else pd.DataFrame(columns=TABLES[table])


def _plan(names: Sequence[str], parameters: dict[str, Any]) -> dict[str, dict[str, Any]]:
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


def reproduce(
    names: Sequence[str],
    out: Path,
    parameters: dict[str, Any],
    tell: Callable[[str], None] = print,
) -> None:
    """Run the named reports, or all, into ``out``. The tables and the front page follow."""
    plan = _plan(names, dict(parameters))
    paths = {name: out / f"{name}.ipynb" for name in shipped.REPORTS}
    if out.resolve() == shipped.notebook("index").parent:
        raise ValueError(f"{out} holds the source notebooks; choose another folder with --out")
    notebooks = {}
    for name, path in paths.items():
        try:
            notebooks[name] = execute.load(path)
        except (FileNotFoundError, ValueError):
            if path.exists() and name not in (*plan, "index"):
                raise ValueError(f"{path} is damaged; reproduce {name} too") from None
    earlier = figures(notebooks).keys()
    with staged(out) as stage:

        def run(name: str, own: dict[str, Any]) -> None:
            start = time.perf_counter()
            notebooks[name] = execute.execute(shipped.notebook(name), own, stage)
            execute.save(notebooks[name], stage / f"{name}.ipynb")
            tell(f"{name}: {time.perf_counter() - start:.0f} s")

        for name, own in plan.items():
            run(name, own)
        for table in TABLES:
            text = gather(table, notebooks).to_csv(index=False, lineterminator="\n")
            execute.write(stage / f"{table}.csv", text)
        if notebooks.keys() & shipped.PAPERS:
            run("index", {"folder": "."})
        elif "index" in names:
            raise ValueError(f"the front page needs a paper's report, and {out} has none")
        present = {name: notebooks[name] for name in shipped.REPORTS if name in notebooks}
        pictures = figures(present)
        (stage / "figures").mkdir()
        for file, png in pictures.items():
            (stage / file).write_bytes(png)
        for name, notebook in present.items():
            execute.write(stage / f"{name}.html", page.render(notebook, name, present))
    for gone in earlier - pictures.keys():
        (out / gone).unlink(missing_ok=True)


def compare(out: Path, committed: Path) -> list[str]:
    """How the verdicts and conclusions in ``out`` differ from the committed ones."""
    lines = []
    for table, keys, result in (
        ("ledger", ["paper", "exhibit", "cell"], "verdict"),
        ("claims", ["paper", "claim"], "outcome"),
    ):
        old, new = (shipped.text_table(folder / f"{table}.csv") for folder in (committed, out))
        both = old.merge(new, on=keys, suffixes=("", "_new"))
        changed = both[both[result] != both[f"{result}_new"]]
        lines.append(f"{len(changed):,} of {len(both):,} {result}s differ from the committed ones")
        changed.to_csv(out / f"changed-{table}.csv", index=False, lineterminator="\n")
        lines += [
            f"  {', '.join(row[keys])}: {row[result]}, now {row[f'{result}_new']}"
            for _, row in changed.head(20).iterrows()
        ]
        lines += [f"  and more: see {out / f'changed-{table}.csv'}"] * (len(changed) > 20)
    return lines
