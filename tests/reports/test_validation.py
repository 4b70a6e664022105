"""Validation must be able to fail."""

import copy
import re
import subprocess
import sys

import pytest

from wbcore.reports import execute, shipped

SETUP = """from pathlib import Path
import numpy as np, pandas as pd
from wbcore.reports import show
same, changed = np.arange(300.0), np.loadtxt("numbers.txt")"""
DISPLAYS = [
    "show.table(pd.DataFrame({{'x': {0}}}))",
    "fig, ax = show.subplots(size=(2, 2)); ax.plot({0}); show.figure(fig, 'line', 'A line.')",
    "show.say('The same words.', ledger=pd.DataFrame({{'computed': {0}}}))",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, write_notebook):
    folder = tmp_path_factory.mktemp("validation")
    cells = [cell.format(numbers) for numbers in ("same", "changed") for cell in DISPLAYS]
    source = write_notebook(folder / "source.ipynb", SETUP, *cells)
    (folder / "numbers.txt").write_text(" ".join(map(str, range(300))))
    execute.save(execute.execute(source, {}, folder), folder / "report.ipynb")
    return folder


def test_one_changed_number_fails_in_a_long_table_a_figure_or_the_ledger(folder):
    numbers = folder / "numbers.txt"
    numbers.write_text(numbers.read_text().replace(" 150 ", " 150.1 "))
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-v",
        "--nbval",
        "--nbval-current-env",
        "report.ipynb",
    ]
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout
    assert re.findall(r"Cell \d+ (PASSED|FAILED)", printed) == 5 * ["PASSED"] + 3 * ["FAILED"]


def test_what_nbval_would_pass_is_at_fault(folder):
    source, good = (execute.load(folder / f"{name}.ipynb") for name in ("source", "report"))
    assert execute.faults(good, source) == []
    assert execute.faults(source, source) == ["it has no stored outputs"]
    spoilers = {
        "it is older than its source notebook": lambda nb: nb.cells[-1].update(source="1"),
        "it holds a warning": lambda nb: nb.cells[-1].outputs.append({"name": "stderr"}),
        "it turns validation off": lambda nb: nb.cells[-1].metadata.update(tags=["nbval-skip"]),
        "it was run with other parameters": lambda nb: nb.metadata.wbcore.parameters.update(
            reps=50
        ),
    }
    for fault, spoil in spoilers.items():
        report = copy.deepcopy(good)
        spoil(report)
        assert execute.faults(report, source) == [fault]


def test_the_solutions_run_and_their_assertions_hold():
    done = execute.Job(shipped.notebook("solutions"), {}, workers=1).run()
    assert all(cell.execution_count for cell in done.cells if cell.cell_type == "code")
