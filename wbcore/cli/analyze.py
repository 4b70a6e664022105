"""``wbcore analyze``."""

import argparse
import json
import warnings
from pathlib import Path

from ..core.checks import DataWarning
from ..core.families import FAMILIES
from ..core.results import SIDES

ABOUT = "fit a file of life data, and write a report"

#: The options of ``wb.read``, in the groups of the help: each one's placeholder and meaning.
_READING = {
    "groups, stresses and failure modes": {
        "group": ("COLUMN", "compare the groups that this column names"),
        "stress": ("COLUMN[:LAW]", "model life against this stress: linear, power or arrhenius"),
        "use": ("COLUMN=VALUE", "the conditions to answer for; one for each stress"),
        "mode": ("COLUMN", "fit each failure mode, and their sum"),
        "where": ("COLUMN=VALUE", "use only these rows; COLUMN!=VALUE leaves rows out"),
    },
    "how the times were taken": {
        "rounded": ("STEP", "failure times were rounded to the nearest step"),
        "inspected_every": ("STEP", "a failure was found at the first inspection after it"),
        "as_of": ("DATE", "the day on which units with no end date were still running"),
        "n": ("UNITS", "the units on a test whose failures alone the file lists"),
    },
    "how to read the file, where it leaves a doubt": {
        "time": ("COLUMN", "the column of times or of end dates, by name or by number from 1"),
        "start": ("COLUMN", "the column of dates or meter readings at which the lives began"),
        "status": ("COLUMN", "the column that says which units failed"),
        "failed": (
            "CODE",
            'the statuses that mean a failure, joined by commas; "blank" or "filled"',
        ),
        "left": ("CODE", 'the status that means "failed at some time before"'),
        "count": ("COLUMN", "the column of the number of units in each row"),
        "lower": ("COLUMN", "the column of the last times at which units were seen running"),
        "upper": ("COLUMN", "the column of the times by which they had failed"),
        "entry": ("COLUMN", "the column of ages at entry (left truncation)"),
        "ignore": ("COLUMN", "columns to leave out, joined by commas"),
        "sheet": ("NAME", "the sheet of a workbook"),
        "hidden": ("CHOICE", "skip or keep the rows that a workbook hides"),
        "date_order": ("ORDER", "dmy, mdy or ymd"),
        "decimal": ("MARK", 'the decimal mark: "." or ","'),
        "separator": ("MARK", '",", ";", "|", tab, space or none'),
        "encoding": ("NAME", "the text encoding, such as cp1251"),
    },
}
_REPEATED = "stress", "use", "where", "ignore", "failed", "left"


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
    for title, options in _READING.items():
        add = command.add_argument_group(title).add_argument
        for name, (metavar, about) in options.items():
            add(
                f"--{name.replace('_', '-')}",
                metavar=metavar,
                type=float if metavar == "STEP" else str,
                action="append" if name in _REPEATED else "store",
                help=about,
            )
    add("--records", action="store_true", help="the times are successive upper records")


def main(args: argparse.Namespace) -> None:
    from ..reading.messages import flags_only

    try:
        with warnings.catch_warnings(
            action="ignore", category=DataWarning
        ):  # the answers tell them
            _run(args)
    except ValueError as error:
        raise ValueError(flags_only(str(error))) from None


def _run(args: argparse.Namespace) -> None:
    from ..analysis import analyze
    from ..reading.messages import flags_only

    given = {name: value for name, value in vars(args).items() if value is not None}
    names = [name for options in _READING.values() for name in options]
    reading = {name: given[name] for name in (*names, "records") if name in given}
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
