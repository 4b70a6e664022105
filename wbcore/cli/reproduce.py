"""``wbcore reproduce``."""

import argparse
import ast
import os
from pathlib import Path

from ..core.checks import whole

ABOUT = "run the papers' notebooks, and write their reports and the ledger"
EXAMPLES = """\
wbcore reproduce yang2007 --out audit
wbcore reproduce --seed 1 --reps 2000
wbcore reproduce path/to/mine.ipynb --out audit"""


def add_options(command: argparse.ArgumentParser) -> None:
    """Describe the command's arguments."""
    add = command.add_argument
    add(
        "names",
        nargs="*",
        metavar="NAME",
        help="such as yang2007, or the path of your own notebook (default: every report)",
    )
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: reports, or runs/... with any parameter or path",
    )
    add("--seed", type=int, metavar="N", help="the random seed")
    add("--reps", type=int, metavar="N", help="replications, in place of the papers' own")
    add("--jobs", type=int, metavar="N", help="worker processes (default: all cores)")
    add("-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set any notebook parameter")  # fmt: skip


def _literal(text: str) -> object:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def _tell(line: str) -> None:
    from tqdm import tqdm

    with tqdm.external_write_mode():  # above the progress bars
        print(line, flush=True)


def _default_folder(papers: list[str], parameters: dict[str, object]) -> Path:
    """``reports`` for wbcore's reports as they stand, and otherwise a folder in ``runs``."""
    label = "-".join([*papers, *(f"{name}-{value}" for name, value in parameters.items())])
    label = "".join(c if c.isalnum() or c in "-." else "_" for c in label)
    return Path("runs", label) if label else Path("reports")


def main(args: argparse.Namespace) -> None:
    """Run the reports, and say how their results differ from the committed ones."""
    from ..reports import run, shipped, sources

    parameters = {name: _literal(value) for name, value in args.parameter}
    parameters |= {k: v for k in ("seed", "reps") if (v := getattr(args, k)) is not None}
    if args.jobs is not None:
        os.environ["WBCORE_JOBS"] = str(whole("jobs", args.jobs))
    paths = [word for word in args.names if sources.is_path(word)]
    names = " ".join(word for word in args.names if word not in paths).replace(",", " ").split()
    papers = [sources.report_name(Path(path)) for path in paths]
    out = args.out or _default_folder(papers, parameters)
    committed = shipped.ROOT / "reports"
    only_other_papers = bool(papers) and not {*names, *papers} & {*shipped.REPORTS}
    elsewhere = out.resolve() != committed and (committed / "ledger.csv").exists()
    compared = elsewhere and not only_other_papers
    run.reproduce([*names, *paths], out, parameters, _tell, committed if compared else None)
    if compared:
        print("\n".join(run.compare(out, committed)))
    print(f"Reports are in {out}")
