"""``wbcore analyze``."""

import argparse
import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.checks import DataWarning
from ..core.families import FAMILIES
from ..core.results import SIDES
from .output import say
from .reading_options import add_reading_options, reading_options

if TYPE_CHECKING:
    from ..analysis import Answers

ABOUT = "fit a file of life data, and write a report"
EXAMPLES = """\
wbcore analyze lives.csv
wbcore analyze lives.xlsx --require B10=500 --level 0.9
wbcore analyze ovens.csv --stress Celsius:arrhenius --use Celsius=60"""

#: The keywords of ``wb.analyze`` that are not for reading the file.
_QUESTIONS = (
    "require", "b_lives", "missions", "age", "horizon", "warranty", "level", "side",
    "family", "shape", "threshold", "defective",
)  # fmt: skip


def add_options(command: argparse.ArgumentParser) -> None:
    command.usage = "wbcore analyze FILE [options]"
    add = command.add_argument
    add("file", type=Path, metavar="FILE", help="CSV, TSV, plain text, xlsx, xls or ods")
    add("--out", type=Path, metavar="DIR", help="default: a folder under results")
    add("--json", action="store_true", help="print the results as JSON, and write no report")

    add = command.add_argument_group("the questions").add_argument
    add(
        "--require",
        action="append",
        metavar="QUANTITY=VALUE",
        help="judge a requirement by a one-sided bound: B10=500, R1000=0.95 or mean=2000",
    )
    several: dict[str, Any] = {"type": float, "nargs": "+", "action": "extend"}
    add("--b-life", dest="b_lives", metavar="PERCENT", help="B-lives (default: 10)", **several)
    add("--mission", dest="missions", metavar="TIME", help="give the reliability then", **several)
    time: dict[str, Any] = {"type": float, "metavar": "TIME"}
    add("--age", help="also give the remaining life of a unit of this age", **time)
    add("--horizon", help="forecast failures over this further time", **time)
    add("--warranty", help="count a failure in a forecast only up to this age", **time)
    add("--level", type=float, default=0.95, help="the confidence level (default: 0.95)")
    add("--side", choices=SIDES, default="both", help="an interval (default), or one bound")

    add = command.add_argument_group("the model").add_argument
    add("--family", choices=FAMILIES, default="weibull", help="default: weibull")
    add("--shape", type=float, help="take the shape as known (Weibayes), even with no failure")
    switch: dict[str, Any] = {"action": "store_true", "default": None}
    add("--threshold", help="fit a failure-free period: the three-parameter Weibull", **switch)
    add("--defective", help="let only a fraction of the units be able to fail", **switch)
    add_reading_options(command)


def main(args: argparse.Namespace) -> None:
    questions = {name: value for name in _QUESTIONS if (value := getattr(args, name)) is not None}
    reading: dict[str, Any] = reading_options(args)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the answers tell them
        if args.json:
            from ..analysis import analyze  # slow to import, and the help does not need it

            answers = analyze(args.file, **questions, **reading)
            say(json.dumps(answers.to_dict(), indent=2, allow_nan=False))
        else:
            from ..reports import user

            page = user.analysis(args.file, args.out, questions | {"reading": reading}, _tell)
            say(f"\nReport: {page}")


def _tell(answers: "Answers") -> None:
    say(answers.text("command"))
