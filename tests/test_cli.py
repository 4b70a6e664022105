import json
import re
from html import escape

import nbformat
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore.cli import main

CSV = "Hours,Status\n42,F\n77,F\n96,F\n131,F\n158,F\n" + "158,S\n" * 5


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lives.csv").write_text(CSV)
    return tmp_path / "lives.csv"


def test_json_runs_no_notebook_and_writes_nothing(data, capsys, five_of_ten):
    assert main(["analyze", "lives.csv", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [printed[key] for key in ("units", "failures", "shape", "scale")] == approx(
        [10, 5, five_of_ten.shape, five_of_ten.scale]
    )
    assert list(data.parent.iterdir()) == [data]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "none.csv"], "there is no file"),
        (["analyze", "lives.csv", "--level", "95"], "pass 0.95"),
        (["analyze", "lives.csv", "--time", "Days"], "no such column"),
        (["analyze", "lives.csv", "--out", "lives.csv"], "lives.csv"),
        (["reproduce", "yang2008"], "must be one of: index, start_here, yang2007"),
        (["reproduce", "hong2008", "-p", "sead", "1"], "'sead', but must be one of"),
        (["reproduce", "--reps", "3"], "at least 50"),
        (["reproduce", "--seed", "-1"], "at least 0"),
        (["reproduce", "index"], "needs a paper's report"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(data, capsys, arguments, message):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_version_and_help(capsys):
    for arguments, text in (["--version"], wb.__version__), (["analyze", "--help"], "--horizon"):
        with pytest.raises(SystemExit, match="0"):
            main(arguments)
        assert text in capsys.readouterr().out


def test_the_input_and_the_committed_reports_are_safe(data, root, capsys):
    (data.parent / "link.csv").symlink_to(data.rename("link-results.csv").resolve())
    assert main(["analyze", "link.csv", "--out", "."]) == 2
    assert "overwrite the input" in capsys.readouterr().err
    assert main(["analyze", "link.csv", "--out", str(root / "reports" / "mine")]) == 2
    assert not (root / "reports" / "mine").exists()


def test_text_from_the_file_stays_text(data, five_of_ten):
    column = "=1+1 <b>bold</b> $x$ {{7*7}} [a](b)"
    path = data.with_name("{seed} <i>'\"; $y$.csv")
    path.write_text(CSV.replace("Hours", column))
    assert main(["analyze", path.name, "--time", "1", "--out", "out", "--horizon", "40"]) == 0
    page, notebook, results = sorted((data.parent / "out").iterdir())
    html = page.read_text("utf-8")
    assert escape(column) in html
    assert not re.search(r"<b>bold|<i>|<script|<math|(src|href)=\"http", html)
    assert html.count("<img") == 4 and "Very few failures" in html
    cells = nbformat.read(notebook, 4).cells
    shown = [out for cell in cells for out in cell.get("outputs", []) if "bold" in str(out)]
    assert [out.output_type for out in shown] == ["stream"]
    table = pd.read_csv(results, index_col=0)
    assert table.loc["B10 life", "low"] == approx(five_of_ten.interval("quantile", 0.1).low)
    assert "1+1" not in results.read_text("utf-8")
    assert path.read_text() == CSV.replace("Hours", column)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time,failed,count\n100,0,20\n", ["--shape", "2", "--side", "lower"], "at least 258.4"),
        ("lower,upper,count\n0,1,2\n1,2,5\n2,3,9\n3,,80\n", ["--family", "lognormal"], "curvature"),
        ("26\n27\n40\n41\n", ["--records"], "Next record"),
    ],
)
def test_other_kinds_of_data_get_a_report(data, text, options, expected):
    data.write_text(text)
    assert main(["analyze", "lives.csv", *options]) == 0
    assert expected in (data.parent / "results/lives-csv/lives-report.html").read_text("utf-8")
