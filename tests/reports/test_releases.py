"""What the two releases wrote still opens, and their notebooks still run. It comes from git."""

import io
import subprocess
import zipfile
from unittest import mock

import pytest

from wbcore.reports import execute, folder, ledger, run, shipped, show
from wbcore.reports.provenance import Provenance


@pytest.fixture(scope="module", params=["fe8ebec", "f3b416f"])
def release(request, tmp_path_factory):
    command = ["git", "-C", shipped.ROOT, "archive", "--format=zip", "-0", request.param]
    try:
        archive = subprocess.check_output([*command, "notebooks", "reports"])
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"git does not have the release {request.param} here")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(place := tmp_path_factory.mktemp("release"))
    return place


def run_here(path, **parameters):
    """The outputs of a notebook that is run with no kernel, and with its figures left undrawn."""
    names = {"__name__": "__main__"}
    with show.collected() as outputs, mock.patch.object(show, "png", return_value=b""):
        for cell in execute.load(path).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                names |= parameters if "parameters" in cell.metadata.get("tags", ()) else {}
    return [data for data, _ in outputs]


@pytest.mark.parametrize("name", shipped.PAPERS)
def test_its_papers_notebooks_still_give_every_value_a_verdict(release, name):
    closing = run_here(release / "notebooks" / f"{name}.ipynb", reps=50)[-1]
    rows = shipped.text_table(io.StringIO(closing[ledger.media_type("ledger")]))
    assert len(rows) == len(ledger.printed_values(name))


def test_its_folder_is_updated_and_keeps_every_stored_cell(release, monkeypatch):
    out, tables = release / "reports", ["ledger", "errata", "claims"]
    before = {table: shipped.text_table(out / f"{table}.csv") for table in tables}
    today = run_here(shipped.notebook("index"), folder=out)
    assert any("print 3,086 values" in data.get("text/markdown", "") for data in today)

    front_page = execute.load(out / "index.ipynb"), Provenance.now()
    monkeypatch.setattr(run, "_front_page", lambda tables: front_page)
    folder.publish(out, run._files(out, {}, {}, None))
    for table, stored in before.items():
        now = shipped.text_table(out / f"{table}.csv")
        assert list(now) == ledger.TABLES[table] and now.iloc[:, : stored.shape[1]].equals(stored)
    assert "Commit: not recorded" in (out / "yang2007.html").read_text("utf-8")
    assert run_here(release / "notebooks" / "index.ipynb", folder=out)


def test_its_notebook_for_a_user_s_file_still_runs(release):
    data = shipped.ROOT / "data" / "samples" / "groups.csv"
    has_groups = "sections" in (release / "notebooks" / "analyze.ipynb").read_text("utf-8")
    reading = {"group": "supplier"} if has_groups else {"ignore": "supplier"}
    shown = run_here(release / "notebooks" / "analyze.ipynb", data=data, reading=reading, reps=19)
    assert any("B10 life" in "".join(output.values()) for output in shown)
