"""``wbcore analyze``."""

import argparse
import json
import warnings
from pathlib import Path

from ..core.checks import DataWarning
from ..core.families import FAMILIES
from ..core.notes import note_of
from ..core.results import SIDES
from .reading_options import add_reading_options, reading_options

ABOUT = "fit a file of life data, and write a report"


def add_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, TSV, plain text, xlsx, xls or ods")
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
    add_reading_options(command)


def main(args: argparse.Namespace) -> None:
    from ..reading.messages import flags_only

    try:
        with warnings.catch_warnings(
            action="ignore", category=DataWarning
        ):  # the answers tell them
            _run(args)
    except ValueError as error:
        raise ValueError(flags_only(note_of(error).worded("command"))) from None


def _run(args: argparse.Namespace) -> None:
    from ..analysis import analyze
    from ..reading.messages import flags_only

    given = {name: value for name, value in vars(args).items() if value is not None}
    reading = reading_options(args)
    questions = "family", "shape", "level", "side", "b_lives", "missions", "horizon"
    asked = {name: given[name] for name in questions if name in given}
    if args.json:
        answers = analyze(args.file, **asked, **reading)
        print(json.dumps(answers.to_dict(), indent=2, allow_nan=False))
        return
    from ..reports import user

    page = user.analysis(
        args.file,
        args.out,
        asked | {"reading": reading},
        tell=lambda answers: print(flags_only(repr(answers)), flush=True),
    )
    print(f"\nReport: {page}")
