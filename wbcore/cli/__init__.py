"""The ``wbcore`` command."""

import argparse
import ast
import io
import json
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from . import __version__
from .core.checks import whole
from .core.families import FAMILIES
from .fits.single import SIDES

_READING = {
    "time": ("COLUMN", "the column of times, by name or by number from 1"),
    "status": ("COLUMN", "the column that says which units failed"),
    "failed": ("CODE", "the status that means a failure; several may be joined by commas"),
    "count": ("COLUMN", "the column of the number of units in each row"),
    "lower": ("COLUMN", "the column of the last times at which units were seen running"),
    "upper": ("COLUMN", "the column of the times by which they had failed"),
    "entry": ("COLUMN", "the column of ages at entry (left truncation)"),
    "ignore": ("COLUMN", "columns to leave out, joined by commas"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "n": ("UNITS", "the units on a Type II test whose failures the file lists"),
    "decimal": ("MARK", 'the decimal mark: "." or ","'),
    "separator": ("MARK", '",", ";", "|", tab, space or none'),
    "encoding": ("NAME", "the text encoding, such as cp1251"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"wbcore: error: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="wbcore", description="Weibull intervals that hold their level.")
    parser.add_argument("--version", action="version", version=f"wbcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "run the papers' notebooks, and write their reports and the ledger"
    command = commands.add_parser("reproduce", help=about, description=about)
    command.set_defaults(run=_reproduce)
    add = command.add_argument
    add("names", nargs="*", metavar="NAME", help="such as yang2007 (default: every report)")
    add("--out", type=Path, metavar="DIR", help="default: reports, or runs/... with any parameter")
    add("--seed", type=int, metavar="N", help="the random seed")
    add("--reps", type=int, metavar="N", help="replications, in place of the papers' own")
    add("--jobs", type=int, metavar="N", help="worker processes (default: all cores)")
    add("-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="set any notebook parameter")  # fmt: skip

    about = "fit a file of life data, and write a report"
    command = commands.add_parser("analyze", help=about, description=about)
    command.set_defaults(run=_analyze)
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, TSV, plain text or xlsx")
    add("--out", type=Path, metavar="DIR", help="default: a folder under results")
    add("--json", action="store_true", help="print the results as JSON, and write no report")
    add = command.add_argument_group("what to compute").add_argument
    add("--family", choices=FAMILIES, default="weibull")
    add("--shape", type=float, help="take the shape as known; this also works with no failures")
    add("--level", type=float, default=0.95, help="the confidence level (default: 0.95)")
    add("--side", choices=SIDES, default="both", help="an interval (default), or one bound")
    add("--b-life", dest="b_lives", type=float, nargs="+", action="extend", metavar="PERCENT",
        help="B-lives to give (default: 10)")  # fmt: skip
    add("--mission", dest="missions", type=float, nargs="+", action="extend", metavar="TIME",
        help="times at which to give the reliability")  # fmt: skip
    add("--horizon", type=float, metavar="TIME", help="forecast failures over this further time")
    add = command.add_argument_group("how to read the file, where it leaves a doubt").add_argument
    for name, (metavar, about) in _READING.items():
        add(f"--{name}", metavar=metavar, help=about)
    add("--records", action="store_true", help="the times are successive upper records")
    return parser


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return text


def _reproduce(args: argparse.Namespace) -> None:
    from .reports import run, shipped

    parameters = {name: _literal(value) for name, value in args.parameter}
    parameters |= {k: v for k in ("seed", "reps") if (v := getattr(args, k)) is not None}
    if args.jobs is not None:
        os.environ["WBCORE_JOBS"] = str(whole("jobs", args.jobs))
    label = "-".join(f"{name}-{value}" for name, value in parameters.items())
    label = "".join(c if c.isalnum() or c in "-." else "_" for c in label)
    out = args.out or (Path("runs", label) if parameters else Path("reports"))
    names = " ".join(args.names).replace(",", " ").split()
    run.reproduce(names, out, parameters, lambda line: print(line, flush=True))
    committed = shipped.ROOT / "reports"
    if out.resolve() != committed and all((committed / f"{t}.csv").exists() for t in run.TABLES):
        print("\n".join(run.compare(out, committed)))
    print(f"Reports are in {out}")


def _analyze(args: argparse.Namespace) -> None:
    from .analysis import analyze

    def given(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(args, name)) is not None}

    reading = given(*_READING, "records")
    asked = given("family", "shape", "level", "side", "b_lives", "missions", "horizon")
    answers = analyze(args.file, **asked, **reading)
    if args.json:
        print(json.dumps(answers.to_dict(), indent=2, allow_nan=False))
        return
    from .reports import run

    print(answers, flush=True)
    page = run.analysis(args.file, args.out, asked | {"reading": reading}, answers.to_frame())
    print(f"\nReport: {page}")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one message and status 2; a failed run, status 1."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console need not speak UTF-8
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args.run(args)
    except (ValueError, OSError, RuntimeError) as error:
        print(f"wbcore: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt:
        print("wbcore: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)
    return 0
