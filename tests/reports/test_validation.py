"""Validation must be able to fail. Each test spoils a copy of a small, good report."""

import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import nbformat
import pytest

from wbcore.cli import main
from wbcore.reports import execute, run, shipped

NAME = "hong2008"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    out = tmp_path_factory.mktemp("built")
    run.reproduce([NAME], out, {"reps": 100})
    return out


@pytest.fixture
def out(built, tmp_path):
    return shutil.copytree(built, tmp_path / "out")


@pytest.fixture
def copy(tmp_path):
    """A copy of the project to spoil, and the environment in which it is the one imported."""
    folder = tmp_path / "copy"
    for part in "wbcore", "notebooks", "data":
        shutil.copytree(shipped.ROOT / part, folder / part)
    return folder, os.environ | {"PYTHONPATH": str(folder)}


def replace(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def nbval(out, env=None):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--nbval",
        "--nbval-current-env",
        f"{NAME}.ipynb",
    ]
    return subprocess.run(command, cwd=out, env=env, capture_output=True, text=True)


def test_a_good_report_passes_and_a_second_run_is_identical(built, out):
    run.reproduce([NAME], out, {"reps": 100})
    assert contents(out) == contents(built)
    assert nbval(out).returncode == 0


def test_one_changed_number_fails(out):
    replace(out / f"{NAME}.ipynb", "0.161281", "0.161282")
    assert "1 failed" in nbval(out).stdout


def test_changed_figure_data_fail(out, copy):
    folder, env = copy
    replace(folder / "wbcore" / "nonparametric.py", "(cdf - step / 2)[", "(cdf - step / 3)[")
    result = nbval(out, env)
    assert "4 failed" in result.stdout and "(figure figure1" in result.stdout


def test_a_change_that_spoils_a_verdict_fails(out, copy):
    folder, env = copy
    replace(
        folder / "wbcore" / "methods" / "likelihood.py",
        "limits(-z[index])",
        "limits(-1.000001 * z[index])",
    )
    result = nbval(out, env)
    assert result.returncode == 1 and "1 differs" in result.stdout


def test_a_report_with_no_outputs_or_an_old_source_is_at_fault():
    source, report = (
        execute.load(shipped.ROOT / part / f"{NAME}.ipynb") for part in ("notebooks", "reports")
    )
    assert execute.faults(source, source) == ["it has no stored outputs"]
    source.cells[0].source += " A new sentence."
    assert execute.faults(report, source) == ["it is older than its source notebook"]


def test_a_report_of_fewer_runs_is_at_fault(built):
    report, source = execute.load(built / f"{NAME}.ipynb"), execute.load(shipped.notebook(NAME))
    assert execute.faults(report, source) == ["it was run with other parameters"]


def test_a_failed_run_names_the_cell_and_leaves_the_reports(built, out, capsys):
    assert main(["reproduce", NAME, "--out", str(out), "-p", "failures", "1"]) == 1
    assert "hong2008.ipynb failed in cell 5 ('lives = " in capsys.readouterr().err
    assert contents(out) == contents(built)


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_names_the_cell_and_leaves_the_reports(built, out, copy, sign):
    folder, env = copy
    path, flag = folder / "notebooks" / f"{NAME}.ipynb", folder / "reached"
    notebook = execute.load(path)
    waits = f"import time\nopen({str(flag)!r}, 'w').close()\ntime.sleep(60)"
    notebook.cells.insert(2, nbformat.v4.new_code_cell(waits))
    execute.save(notebook, path)
    command = [sys.executable, "-m", "wbcore", "reproduce", NAME, "--out", out]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    options = {"cwd": folder, "env": env, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=heed, **options) as job:
        while not flag.exists() and job.poll() is None:
            time.sleep(0.05)
        job.send_signal(sign)
        message = job.communicate(timeout=50)[1]
    assert job.returncode != 0
    assert "interrupted in cell 3 ('import time')" in message and "Traceback" not in message
    assert contents(out) == contents(built)


def test_another_run_is_compared_with_the_committed_one(built, out):
    replace(out / "ledger.csv", "1.00000000,0.00000001,reproduced", "1.1,0.00000001,differs")
    lines = run.compare(out, built)
    assert lines[0].startswith("1 of 2 verdicts differ") and lines[1].endswith(
        "reproduced, now differs"
    )
    assert lines[2].startswith("0 of 3 outcomes differ")


def test_the_solutions_run_and_their_assertions_hold(tmp_path):
    done = execute.execute(shipped.notebook("solutions"), {}, tmp_path)
    assert all(cell.execution_count for cell in done.cells if cell.cell_type == "code")
