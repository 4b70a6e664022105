import base64
import itertools
import os
import threading
from pathlib import Path

import pytest

from wbcore.reports import folder

PAGE = b"<footer>\nSeed 0.\nPackage versions: wbcore 0.1.0, numpy 2.4.6."
NOTEBOOK = b'{"metadata": {"wbcore": {\n   "parameters": {}}}}'
OLD = {
    "a.html": PAGE + base64.b64encode(b"old picture") + base64.b64encode(b"unused picture"),
    "a.ipynb": NOTEBOOK,
    "claims.csv": b"paper,claim,outcome,evidence\nold\n",
    "figures/a-kept.png": b"old picture",
    "figures/a-gone.png": b"unused picture",
}
NEW = {
    "a.html": PAGE + b"new",
    "a.ipynb": NOTEBOOK,
    "b.html": PAGE,
    "claims.csv": b"paper,claim,outcome,evidence,whose\nnew\n",
    "figures/a-kept.png": b"new picture",
}
CHANGES = NEW | {"figures/a-gone.png": None}


def without_checksums(path):
    return path.read_bytes().partition(b"\n<!-- written with")[0]


def contents(out):
    paths = (path for path in out.rglob("*") if path.name != "figures")
    return {p.relative_to(out).as_posix(): p.is_file() and without_checksums(p) for p in paths}


@pytest.fixture
def out(tmp_path):
    folder.publish(tmp_path / "out", OLD)
    return tmp_path / "out"


def fail_at(step, patch, fault):
    """Let the given change of a file, counted from 0, meet a fault."""
    steps = itertools.count()

    def failing(real):
        return lambda *args, **kw: fault() if next(steps) == step else real(*args, **kw)

    for name in "replace", "unlink", "write_bytes":
        patch.setattr(Path, name, failing(getattr(Path, name)))


def test_own_files_are_replaced_and_nothing_else_is_touched_or_left(out):
    (out / "notes.txt").write_bytes(b"mine")
    folder.publish(out, CHANGES)
    assert contents(out) == NEW | {"notes.txt": b"mine"}


@pytest.mark.parametrize(
    ("name", "mine"),
    [
        ("a.html", b"<h1>My notes on wbcore</h1><footer>Me</footer>"),
        ("b.html", b""),
        ("a.ipynb", b'{"cells": [{"source": "import wbcore"}], "metadata": {}}'),
        ("claims.csv", b"date,customer,amount,paid\n"),
        ("claims.csv", b"paper,claim\n"),
        ("claims.csv", b"paper,claim,outcome,evidence,my remark\n"),
        ("figures/a-kept.png", b"my picture"),
        ("figures/a-gone.png", b""),
    ],
)
def test_a_file_of_the_users_stops_everything(out, name, mine):
    (out / name).write_bytes(mine)
    with pytest.raises(ValueError, match=f"{name}.*wbcore did not write"):
        folder.publish(out, CHANGES)
    assert contents(out) == OLD | {name: mine}


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_link_or_a_folder_is_not_replaced(out):
    (out / "b.html").symlink_to("a.html")
    (out / "c.html").symlink_to("nowhere")
    (out / "d.html").mkdir()
    with pytest.raises(ValueError, match=r"b\.html, c\.html, d\.html, which"):
        folder.publish(out, dict.fromkeys(["b.html", "c.html", "d.html"], PAGE))
    with pytest.raises(ValueError, match=r"a\.html is not a folder"):
        folder.publish(out / "a.html" / "below", NEW)


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
@pytest.mark.parametrize("step", range(11))
def test_an_interruption_at_any_step_leaves_the_old_set(out, monkeypatch, step, error):
    def fault():
        raise error

    with folder.locked(out), monkeypatch.context() as patch, pytest.raises(error):
        fail_at(step, patch, fault)
        folder.replace(out, CHANGES)
    assert contents(out) == OLD


def die_at(step, out, monkeypatch):
    """Leave the folder as a process would that was killed: with nothing cleared up."""
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        fail_at(step, patch, lambda: 1 / 0)
        patch.setattr(folder, "_roll_back", lambda out: None)
        folder.replace(out, CHANGES)
    (out / folder.LOCK).touch()


@pytest.mark.parametrize("step", range(11))
def test_after_a_kill_the_next_run_starts_from_the_old_set(out, monkeypatch, step):
    die_at(step, out, monkeypatch)
    folder.publish(out, {})
    assert contents(out) == OLD


def test_what_the_user_wrote_since_a_kill_is_not_undone(out, monkeypatch):
    die_at(10, out, monkeypatch)
    mine = {"a.html": b"mine", "b.html": b"mine too"}
    for name, text in mine.items():
        (out / name).write_bytes(text)
    folder.publish(out, {})
    assert contents(out) == OLD | mine


def test_the_first_releases_staging_folders_go_unless_they_hold_the_users_files(out):
    for stage, text in (".staging-k3_x9q2z", NOTEBOOK), (".staging-personal", b"mine"):
        (out / stage).mkdir()
        (out / stage / "a.ipynb").write_bytes(text)
    folder.publish(out, {})
    assert [path.name for path in out.glob(".*")] == [".staging-personal"]


def test_runs_take_turns(out):
    def add_rows():
        for _ in range(10):
            with folder.locked(out):
                folder.replace(out, {"claims.csv": (out / "claims.csv").read_bytes() + b"row\n"})

    runs = [threading.Thread(target=add_rows) for _ in range(4)]
    for run in runs:
        run.start()
    for run in runs:
        run.join()
    assert contents(out) == OLD | {"claims.csv": OLD["claims.csv"] + 40 * b"row\n"}


def test_figures_and_a_recipe_are_replaced_unless_the_user_has_edited_them(tmp_path):
    def files(text):
        return {"a.html": PAGE} | dict.fromkeys(["a-1.png", "a-1.svg", "recipe.json"], text)

    folder.publish(tmp_path, files(b"first"))
    folder.publish(tmp_path, files(b"second"))
    assert (tmp_path / "a-1.svg").read_bytes() == b"second"
    (tmp_path / "recipe.json").write_bytes(b"edited")
    with pytest.raises(ValueError, match=r"holds recipe\.json, which wbcore did not write"):
        folder.check(tmp_path, files(b""))


def test_a_folder_that_cannot_be_written_is_named_before_the_work(tmp_path, monkeypatch):
    def denied(dir):
        assert dir == tmp_path
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(folder.tempfile, "TemporaryFile", denied)  # root may write anywhere
    with pytest.raises(ValueError, match=r"new.deeper cannot be written \(Permission denied\)"):
        folder.check(tmp_path / "new" / "deeper", {})
