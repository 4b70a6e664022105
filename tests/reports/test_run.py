"""The runner, on tiny notebooks that stand in for the papers'."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest import mock

import nbformat
import psutil
import pytest

from wbcore.cli import main
from wbcore.reports import execute, kernel, ledger, run, shipped

#: As version 1 stored them: with no grade, and no word of whose a claim is.
ROWS = """from IPython.display import display
head = "paper,exhibit,cell,printed,computed,tolerance,verdict,note\\n"
verdict = "differs" if seed else "reproduced"
display({"text/plain": "rows", "text/x-wbcore-ledger": f"{head},t,c,1.0,1.{seed},0.05,{verdict},n",
         "text/x-wbcore-claims": "claim,outcome,evidence\\nA claim.,Holds,Seen."}, raw=True)
display({"image/png": "cGljdHVyZQ=="}, metadata={"figure": f"seed{seed}"}, raw=True)"""
posix = pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.name != "figures")
    return {p.relative_to(folder).as_posix(): p.is_file() and p.read_bytes() for p in paths}


def papers(out):
    return ledger.read(out, "ledger")["paper"].tolist()


@pytest.fixture(scope="module")
def sources(tmp_path_factory, write_notebook):
    folder = tmp_path_factory.mktemp("sources")
    for name in shipped.PAPERS:
        write_notebook(folder / f"{name}.ipynb", ROWS)
    write_notebook(folder / "index.ipynb", "print(open('ledger.csv').read())")
    write_notebook(folder / "start_here.ipynb", "1 + 1", "raise ValueError('two\\nlines')")
    write_notebook(folder / "which_interval.ipynb", "import time; time.sleep(100)")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shipped, "notebook", lambda name: folder / f"{name}.ipynb")
        patch.setenv("WBCORE_JOBS", "2")
        yield folder


@pytest.fixture(scope="module")
def built(tmp_path_factory, sources):
    """A folder that two runs wrote to at the same time."""
    out = tmp_path_factory.mktemp("built")
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda name: run.reproduce([name], out, {}), ["hong2008", "yang2007"]))
    return out


@pytest.fixture
def out(built, tmp_path):
    return shutil.copytree(built, tmp_path / "out")


def test_two_runs_into_one_folder_keep_each_others_rows(built):
    assert papers(built) == ["yang2007", "hong2008"]
    front = (built / "index.html").read_text("utf-8")
    assert "yang2007,t,c" in front and "hong2008,t,c" in front
    assert not list(built.glob(".*"))


def test_a_folder_of_version_1_is_updated_and_compared(built, out):
    for table, columns in ("ledger", 8), ("claims", 4):
        rows = ledger.read(out, table).iloc[:, :columns]
        rows.to_csv(out / f"{table}.csv", index=False)
    mine = {"notes.txt": b"mine", "figures/hong2008-mine.png": b"mine"}
    mine["chiu2006.ipynb"] = nbformat.writes(nbformat.v4.new_notebook()).encode()
    for name, text in mine.items():
        (out / name).write_bytes(text)
    run.reproduce(["hong2008"], out, {"seed": 1}, committed=built)

    before, after = contents(built), contents(out)
    assert ledger.read(out, "ledger")["verdict"].tolist() == ["reproduced", "differs"]
    assert after["yang2007.ipynb"] == before["yang2007.ipynb"] and mine.items() <= after.items()
    assert after["yang2007.html"] == before["yang2007.html"]  # with the footer of its own run
    assert before.keys() - after.keys() == {"figures/hong2008-seed0.png"}
    added = {"figures/hong2008-seed1.png", "changed-ledger.csv", "changed-claims.csv"}
    assert after.keys() - before.keys() - mine.keys() == added
    header, row = after["changed-ledger.csv"].decode().splitlines()
    assert header.startswith(
        "paper,exhibit,cell,printed,computed,tolerance,verdict,note,printed_new"
    )
    assert row.startswith("hong2008,")
    assert run.compare(out, built) == [
        "1 of 2 verdicts differ from the committed ones",
        "  hong2008, t, c: reproduced, now differs",
        "0 of 2 outcomes differ from the committed ones",
    ]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ledger.csv", "holds ledger.csv, which wbcore did not write"),
        ("changed-claims.csv", "holds changed-claims.csv, which"),
        ("index.html", "holds index.html, which"),
        ("yang2007.html", "holds yang2007.html, which"),
        ("hong2008.ipynb", "holds hong2008.ipynb, which"),
        ("yang2007.ipynb", "yang2007.ipynb is damaged"),
    ],
)
def test_a_users_file_is_refused_before_anything_runs(out, capsys, name, message):
    (out / name).write_text("date,item,in,out\n")
    before = contents(out)
    assert main(["reproduce", "hong2008", "--out", str(out)]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and not printed.out and contents(out) == before


def test_a_failure_names_its_cell_stops_the_other_notebook_and_leaves_the_reports(
    built, out, capsys
):
    children = set(psutil.Process().children())
    assert main(["reproduce", "which_interval", "start_here", "--out", str(out)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "start_here.ipynb failed in cell 3 (" in line and line.endswith("ValueError: two lines")
    assert contents(out) == contents(built) and set(psutil.Process().children()) <= children


@pytest.mark.parametrize(
    "source",
    ["bytearray(1 << 60)", "import psutil; psutil.Process().kill()"],
    ids=["asks", "is killed"],
)
def test_running_out_of_memory_is_said_in_a_line(tmp_path, write_notebook, source):
    with pytest.raises(execute.RunError, match=r"failed in cell 2 .*memory; .*--jobs 1 [^\n]*$"):
        execute.execute(write_notebook(tmp_path / "large.ipynb", source), {})


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [(MemoryError, 1, "out of memory"), (KeyboardInterrupt, 130, "interrupted")],
)
def test_outside_a_notebook_too_there_is_no_traceback(monkeypatch, capsys, error, status, line):
    monkeypatch.setattr(run, "reproduce", mock.Mock(side_effect=error))
    assert main(["reproduce"]) == status
    (printed,) = capsys.readouterr().err.splitlines()
    assert line in printed


@pytest.mark.parametrize(("cores", "lanes", "workers"), [(1, 1, [1, 1, 1]), (8, 2, [8, 4, 8])])
def test_jobs_sets_the_lanes_and_the_workers(out, monkeypatch, cores, lanes, workers):
    monkeypatch.setenv("WBCORE_JOBS", "")  # which the command sets
    monkeypatch.setattr(execute, "side_by_side", spy := mock.Mock(side_effect=KeyboardInterrupt))
    names = ["hong2008", "yang2007", "which_interval"]
    main(["reproduce", *names, "--jobs", str(cores), "--seed", "7", "--out", str(out)])
    jobs, used = spy.call_args.args
    assert [job.path.stem for job in jobs] == names[::-1] and used == lanes
    assert [(job.workers, job.parameters) for job in jobs] == [(n, {"seed": 7}) for n in workers]


def test_nothing_in_the_home_folder_changes_a_run(tmp_path, monkeypatch, write_notebook):
    spec = json.dumps({"argv": ["false"], "display_name": "Mine", "language": "python"})
    for name, text in {
        ".local/share/jupyter/kernels/python3/kernel.json": spec,
        "Library/Jupyter/kernels/python3/kernel.json": spec,
        ".ipython/profile_default/startup/start.py": "mine = 1",
        ".ipython/profile_default/ipython_kernel_config.py": "import os; os._exit(1)",
        ".config/matplotlib/matplotlibrc": "lines.linewidth: 9",
        "start.py": "mine = 1",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for name in "IPYTHONDIR", "MATPLOTLIBRC", "XDG_CONFIG_HOME":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PYTHONSTARTUP", str(tmp_path / "start.py"))
    monkeypatch.setenv("MPLBACKEND", "nonsense")
    asks = "import sys, matplotlib\n"
    asks += "print('mine' in dir(), matplotlib.rcParams['lines.linewidth'], sys.prefix)"
    source = write_notebook(tmp_path / "asks.ipynb", asks)
    assert execute.execute(source, {}).cells[1].outputs[0].text == f"False 1.5 {sys.prefix}\n"


def test_the_tests_themselves_are_apart_from_the_home_folder():
    assert "wbcore-" in os.environ["IPYTHONDIR"] and "wbcore-" in os.environ["MATPLOTLIBRC"]


def test_a_second_run_is_identical_but_for_the_pages_footers(built, out):
    for name in "hong2008.ipynb", "hong2008.html", "index.ipynb", "ledger.csv":
        (out / name).unlink()
    run.reproduce(["hong2008"], out, {})
    first, second = contents(built), contents(out)
    assert first.keys() == second.keys()
    assert all(name.endswith(".html") for name in first if first[name] != second[name])


def wait_until(done):
    deadline = time.monotonic() + 60
    while not done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix
@pytest.mark.parametrize(("name", "workers"), [("SIGINT", False), ("SIGKILL", True)])
def test_a_run_that_is_stopped_leaves_nothing_behind(
    built, out, tmp_path, monkeypatch, write_notebook, name, workers
):
    flag, temporary = tmp_path / "reached", tmp_path / "tmp"
    cell = f"import time\ndef work(): open({str(flag)!r}, 'w').close(); time.sleep(100)\n"
    study = "from wbcore import study\nlist(study.parallel(2 * [(work, (), {})], 2, 2))"
    source = write_notebook(tmp_path / "hong2008.ipynb", cell + (study if workers else "work()"))
    program = (
        "import sys, pathlib; from wbcore import cli; from wbcore.reports import shipped\n"
        f"shipped.notebook = lambda name: pathlib.Path({str(source)!r})\n"
        f"sys.exit(cli.main(['reproduce', 'hong2008', '--out', {str(out)!r}]))"
    )
    temporary.mkdir()
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    options = {
        "env": os.environ | {"TMPDIR": str(temporary)},
        "stderr": subprocess.PIPE,
        "text": True,
    }
    with subprocess.Popen([sys.executable, "-c", program], preexec_fn=heed, **options) as job:
        wait_until(lambda: flag.exists() or job.poll() is not None)
        family = psutil.Process(job.pid).children(recursive=True)
        job.send_signal(getattr(signal, name))
        message = job.communicate(timeout=50)[1]
    wait_until(lambda: all(map(ended, family)))
    assert len(family) >= (3 if workers else 1) and contents(out) == contents(built)
    if name == "SIGINT":
        assert (
            message == "wbcore: error: hong2008.ipynb was interrupted in cell 2 ('import time')\n"
        )
        assert job.returncode == 1 and not list(temporary.glob("wbcore-*"))
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    with kernel.scratch() as one, kernel.scratch() as other:
        assert set(temporary.glob("wbcore-*")) == {one, other}
