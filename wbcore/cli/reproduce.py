"""``wbcore reproduce``."""

import argparse
import ast
import os
from pathlib import Path

from ..core.checks import whole

ABOUT = "run the papers' notebooks, and write their reports and the ledger"


def add_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("names", nargs="*", metavar="NAME", help="such as yang2007 (default: every report)")
    add("--out", type=Path, metavar="DIR", help="default: reports, or runs/... with any parameter")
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


def main(args: argparse.Namespace) -> None:
    from ..reports import run, shipped

    parameters = {name: _literal(value) for name, value in args.parameter}
    parameters |= {k: v for k in ("seed", "reps") if (v := getattr(args, k)) is not None}
    if args.jobs is not None:
        os.environ["WBCORE_JOBS"] = str(whole("jobs", args.jobs))
    label = "-".join(f"{name}-{value}" for name, value in parameters.items())
    label = "".join(c if c.isalnum() or c in "-." else "_" for c in label)
    out = args.out or (Path("runs", label) if parameters else Path("reports"))
    names = " ".join(args.names).replace(",", " ").split()
    committed = shipped.ROOT / "reports"
    compared = out.resolve() != committed and all(
        (committed / f"{t}.csv").exists() for t in run.TABLES
    )
    run.reproduce(names, out, parameters, _tell, committed if compared else None)
    if compared:
        print("\n".join(run.compare(out, committed)))
    print(f"Reports are in {out}")
