"""The folder that ``wbcore analyze`` writes: its page, notebook, tables and figures."""

import json
import os
import re
import shutil
import threading
from html import escape, unescape
from unittest import mock
from xml.etree import ElementTree

import matplotlib
import pandas as pd
import papermill
import pytest
from pytest import approx

import wbcore as wb
from wbcore.cli import main
from wbcore.reports import execute, sections, user

FILES = ["lives-report.html", "lives-report.ipynb", "lives-results.csv"]


def prose(page):
    """The page's text, without its code."""
    html = re.sub(r"(?s)<details>.*?</details>|<style>.*?</style>", "", page.read_text("utf-8"))
    return re.sub(r"<[^>]*>", "", html)


def test_the_report_of_a_file_with_hostile_words(data, five_of_ten, monkeypatch, capsys):
    unit, other = "$x$ <b>*y*", "=1+1 <b>bold</b> $x$ {{7*7}} [a](b) `z`"
    rows = [f"{row},{'ab'[i % 2]}" for i, row in enumerate(data.read_text().splitlines()[1:])]
    path = data.with_name("{seed} <i>'\"; $y$.csv")
    path.write_text(text := "\n".join([f"Life ({unit}),Status,{other}", *rows]))
    monkeypatch.setitem(matplotlib.rcParams, "text.usetex", True)
    assert main(["analyze", path.name, "--out", "out", "--horizon", "40"]) == 0
    page, notebook, results = sorted((data.parent / "out").glob("*-re[ps]*"))
    html, words = page.read_text("utf-8"), prose(page)
    assert other in unescape(html) and f"B10 life, {escape(unit)}*65.26" in words
    assert not re.search(r"<b>bold|<i>|<em>y|<script|<math|(src|href)=\"(http|b)", html)
    assert html.count("<img") == 4
    order = [words.index(part) for part in ("10 units: 5 failed", "Shape (β)", "Very few failures")]
    assert order == sorted(order) and "ignore=" not in re.sub(r"(?s)The recipe.*", "", words)
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    counts = [cell["execution_count"] for cell in cells if cell["cell_type"] == "code"]
    assert counts == list(range(1, len(counts) + 1))
    table = pd.read_csv(results, index_col=0)
    assert table.loc["B10 life", "low"] == approx(five_of_ten.interval("quantile", 0.1).low)
    assert "1+1" not in results.read_text("utf-8")
    assert path.read_text() == text
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("time,failed,count\n100,0,20\n", ["--shape", "2", "--side", "lower"], "Scale (η)258.4"),
        ("小时,状态\n100,未失效\n", [], "None of 1 unit has failed"),
        ("lower,upper,count\n0,1,2\n1,2,5\n2,3,9\n3,,80\n", ["--family", "lognormal"], "a curve"),
        ("26\n27\n40\n41\n", ["--records"], "Next record"),
    ],
)
def test_other_kinds_of_data_get_a_report(data, recwarn, text, flags, expected):
    data.write_text(text, encoding="utf-8")
    assert main(["analyze", "lives.csv", *flags]) == 0
    words = prose(data.parent / "results/lives-csv" / FILES[0])
    assert expected in words
    assert not re.search(r"\b1 (failures|units)|wb\.|method=|\.\.\.\)", words)
    assert not recwarn.list


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_read_once_and_a_released_folder_is_updated(data):
    out = data.parent / "out"
    out.mkdir()
    released = [
        "<footer>\nSeed 0.\nPackage versions: wbcore 0.1.0, numpy 2.4.6.</footer>",
        '{"metadata": {"wbcore": {\n "parameters": {"reps": 999}}}}',
        "result,estimate,low,high,level,side,method,exact,note\nShape,1,1,1,0.95,both,wald,False,\n",
    ]
    for name, text in zip([*FILES, "notes.txt"], [*released, "mine"], strict=True):
        (out / name).write_text(text)
    data.unlink()
    os.mkfifo(data)
    writer = threading.Thread(target=data.write_text, args=["Hours,Status\n9,S\n"], daemon=True)
    writer.start()
    assert main(["analyze", "lives.csv", "--out", "out"]) == 0
    others = ["lives-bounds.png", "lives-bounds.svg", "lives-recipe.json"]
    assert sorted(path.name for path in out.iterdir()) == [*others, *FILES, "notes.txt"]
    assert all("with no assumption" in (out / name).read_text("utf-8") for name in FILES)
    assert (out / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_wbcore_did_not_write_is_not_replaced(data, capsys, name):
    (data.parent / name).write_text("a,b,c,d\nmine\n")
    assert main(["analyze", "lives.csv", "--out", "."]) == 2
    assert f"{name}, which wbcore did not write" in capsys.readouterr().err
    assert sorted(path.name for path in data.parent.iterdir()) == [name, "lives.csv"]
    assert (data.parent / name).read_text() == "a,b,c,d\nmine\n"


def test_the_input_and_the_committed_reports_are_safe(data, root, capsys):
    (data.parent / "link.csv").symlink_to(data.rename("link-results.csv").resolve())
    assert main(["analyze", "link.csv", "--out", "."]) == 2
    assert "overwrite the input" in capsys.readouterr().err
    assert main(["analyze", "link.csv", "--out", str(root / "reports" / "mine")]) == 2
    assert not (root / "reports" / "mine").exists()


def test_the_page_opens_with_its_name_the_verdict_the_answers_and_the_plot(data):
    assert main(["analyze", "lives.csv", "--out", "out", "--require", "B10=10"]) == 0
    out = data.parent / "out"
    html = (out / FILES[0]).read_text("utf-8")
    parts = "<title>lives.csv</title>", "<h1>lives.csv", "<b>Shown: a B10", "<table", "<img", "<h2"
    places = [html.index(part) for part in parts]
    assert places == sorted(places) and str(data.parent) not in html
    for name in "probability", "curves", "region", "methods":
        assert (out / f"lives-{name}.png").read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(out / f"lives-{name}.svg").getroot().tag.endswith("svg")
    assert "Required: B10=10" in (out / "lives-probability.svg").read_text("utf-8")
    table = pd.read_csv(out / FILES[2], index_col=0, keep_default_na=False)
    assert list(table.columns[-2:]) == ["note", "unit"]
    assert list(table["unit"][:3].str.lower()) == ["", "hours", "hours"]

    line = wb.rank_regression(wb.read(data))
    assert f"on X (RRX){line.shape:.4g}{line.scale:.4g}" in prose(out / FILES[0])

    # A later report with other pictures takes away the old ones, but not one that the user changed.
    (out / "lives-region.svg").write_text("mine")
    data.write_text("Hours,Status\n9,S\n")
    assert main(["analyze", "lives.csv", "--out", "out"]) == 0
    assert {path.name for path in out.glob("*.svg")} == {"lives-bounds.svg", "lives-region.svg"}


def test_a_group_named_with_a_colon_keeps_its_name(data):
    data.write_text("Hours,Lot\n" + "".join(f"{t},Rev: {'AB'[t % 2]}\n" for t in range(30, 100, 7)))
    assert main(["analyze", "lives.csv", "--out", "out", "--group", "Lot"]) == 0
    assert "'Rev: A'Shape (β)" in prose(data.parent / "out" / FILES[0])


def test_the_notebook_gives_the_same_page_after_it_is_moved_with_its_data(data, tmp_path_factory):
    data.write_text("a;b\n42;x\n77;x\n96;y\n131;x\n158;x\n")
    flags = "--time", "a", "--status", "b", "--failed", "x", "--require", "B10=5"
    assert main(["analyze", "lives.csv", *flags]) == 0
    moved = shutil.copytree(data.parent, tmp_path_factory.mktemp("moved") / "all")
    data.unlink()
    path = moved / "results/lives-csv" / FILES[1]
    stored = execute.load(path)
    again = papermill.execute_notebook(path, None, cwd=path.parent, progress_bar=False)
    assert str(data.parent) not in path.read_text("utf-8")

    def words(notebook):
        html = (output.data["text/html"] for output in execute.outputs(notebook, "text/html"))
        return [re.sub(r"<img[^>]*>", "", text) for text in html]

    assert words(again) == words(stored) and "Shown" in words(again)[0]


def test_the_notebook_finds_its_data_beside_it(data):
    assert user.find("../../elsewhere/lives.csv").samefile(data)


def test_a_folder_that_cannot_be_written_is_named_before_the_file_is_read(
    data, capsys, monkeypatch
):
    monkeypatch.setattr("tempfile.TemporaryFile", mock.Mock(side_effect=PermissionError(13, "No")))
    assert main(["analyze", "missing.csv", "--out", "locked"]) == 2
    assert "the folder locked cannot be written" in capsys.readouterr().err


def test_a_forecast_that_was_asked_for_is_on_the_first_screen(data):
    asked, not_asked = (
        sections.first_screen(wb.analyze(data, warranty=w), "") for w in (300, None)
    )
    assert "Claims until" in asked and "Next failure" not in not_asked
