"""``wbcore analyze``."""

import argparse
import json
from pathlib import Path
from typing import Any

from ..core.families import FAMILIES
from ..fits.single import SIDES

ABOUT = "fit a file of life data, and write a report"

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


def add_options(command: argparse.ArgumentParser) -> None:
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


def main(args: argparse.Namespace) -> None:
    from ..analysis import analyze

    def given(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(args, name)) is not None}

    reading = given(*_READING, "records")
    asked = given("family", "shape", "level", "side", "b_lives", "missions", "horizon")
    answers = analyze(args.file, **asked, **reading)
    if args.json:
        print(json.dumps(answers.to_dict(), indent=2, allow_nan=False))
        return
    from ..reports import user

    print(answers, flush=True)
    page = user.analysis(args.file, args.out, asked | {"reading": reading}, answers.to_frame())
    print(f"\nReport: {page}")
