"""The reference files that once got a confident wrong answer, or a needless refusal."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from pytest import approx

from wbcore.cli import main

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "doubtful-files"
if not FOLDER.is_dir():
    pytest.skip("the reference files are not beside this clone", allow_module_level=True)
CASES = list(csv.DictReader((FOLDER / "answers.csv").read_text("utf-8").splitlines()))


def is_right(printed, case):
    estimates = [row["estimate"] for row in printed["results"]]
    lives = [approx(float(life), rel=2e-5) for life in case["b10"].split()]
    return printed["failures"] == int(case["failures"]) and all(life in estimates for life in lives)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gives_what_it_must(case, capsys):
    status = main(["analyze", str(FOLDER / case["file"]), "--json", *shlex.split(case["options"])])
    out, refusal = capsys.readouterr()
    printed, word = json.loads(out) if status == 0 else None, case["names"]
    said = (
        [text for doubt in printed["doubts"] for text in doubt.values()] if printed else [refusal]
    )
    told = any(word in text for text in said)
    outcomes = {
        "right": lambda: printed and is_right(printed, case),
        "told": lambda: told,
        "right or told": lambda: told or (printed and is_right(printed, case)),
        "quiet": lambda: printed and is_right(printed, case) and not told,
        "refused": lambda: status == 2 and told,
        "bounded": lambda: (
            printed
            and printed["failures"] == int(case["failures"])
            and any(word in row["result"] and (row["low"] or 0) > 0 for row in printed["results"])
        ),
    }
    assert outcomes[case["expect"]](), said
