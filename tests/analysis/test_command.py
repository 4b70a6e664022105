"""``wbcore analyze``: its flags, its messages, and the folder that it writes."""

import json
import os
import re
import threading
from html import escape

import matplotlib
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore.cli import main
from wbcore.reading import Options

FILES = ["lives-report.html", "lives-report.ipynb", "lives-results.csv"]


def prose(page):
    """The page's text, without its code."""
    html = re.sub(r"(?s)<details>.*?</details>|<style>.*?</style>", "", page.read_text("utf-8"))
    return re.sub(r"<[^>]*>", "", html)


def test_json_writes_nothing_and_keeps_its_keys(data, as_json, five_of_ten):
    printed = as_json(data.read_text())
    released = "units failures running design source family shape scale loglik results warnings"
    assert list(printed)[:11] == released.split()
    assert [printed[key] for key in ("units", "failures", "shape", "scale")] == approx(
        [10, 5, five_of_ten.shape, five_of_ten.scale]
    )
    assert list(data.parent.iterdir()) == [data]


def test_a_repeated_flag_keeps_all_its_codes(as_json):
    text = "Hours,Found\n5,Seal\n7,Bearing\n9,Seal\n12,Fine\n"
    repeated = as_json(text, "--status", "Found", "--failed", "Seal", "--failed", "Bearing")
    assert repeated["failures"] == 3
    assert repeated == as_json(text, "--status", "Found", "--failed", "Seal,Bearing")


def test_every_option_of_the_reading_is_a_flag(capsys):
    with pytest.raises(SystemExit):
        main(["analyze", "--help"])
    flags = set(re.findall(r"--([\w-]+)", capsys.readouterr().out))
    assert flags >= {name.replace("_", "-") for name in Options.__dataclass_fields__}


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("Hours\n5\n7\n", ["--level", "95"], "pass 0.95"),
        ("Hours\n5\n7\n", ["--time", "Days"], "no such column"),
        ("Hours\n5\n7\n", ["--out", "lives.csv"], "not a folder"),
        ("Hours,Status\n5,S\n7,F\n", [], "pass it: --shape SHAPE"),
        ("Lower,Upper\n1,10\n", [], "pass it: --shape SHAPE"),
        ("Hours,Status\n5,1\n7,0\n", [], "give --failed CODE with"),
    ],
)
def test_a_mistake_gets_one_line_with_flags_and_writes_nothing(data, capsys, text, flags, message):
    data.write_text(text)
    assert main(["analyze", "lives.csv", *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and "wb." not in line and "=" not in line
    assert list(data.parent.iterdir()) == [data]


def test_coarse_ties_offer_the_two_flags_that_allow_for_them(as_json):
    times = np.repeat([100, 200, 300, 400], [6, 11, 9, 4])
    text = "Hours\n" + "\n".join(map(str, times))
    plain = as_json(text)
    assert not plain["results"]["B10 life"]["exact"]
    assert "Sample." not in json.dumps(plain)
    offered = re.findall(r"\((--[\w-]+) (\w+)\)", plain["warnings"][0])
    assert offered == [("--rounded", "100"), ("--inspected-every", "100")]
    for flags, (before, after) in zip(offered, [(50, 50), (100, 0)], strict=True):
        printed, fit = (
            as_json(text, *flags),
            wb.fit(wb.Sample.intervals(times - before, times + after)),
        )
        assert (printed["shape"], printed["scale"]) == approx((fit.shape, fit.scale))
        assert printed["warnings"] == []


def test_a_chart_of_returns_gets_a_forecast_for_the_next_periods(as_json):
    printed = as_json("Month,Sold,Feb,Mar,Apr\nJan,100,2,5,6\nFeb,150,,1,4\nMar,200,,,3\n")
    ages, running = np.array([3, 2, 1]), np.array([87, 145, 197])
    for label, ahead in (("month", 1), ("3 months", 3)):
        now, then = ((t / printed["scale"]) ** printed["shape"] for t in (ages, ages + ahead))
        expected = running @ -np.expm1(now - then)
        assert printed["results"][f"Returns in the next {label}"]["estimate"] == approx(expected)


def test_the_report_of_a_file_with_hostile_words(data, five_of_ten, monkeypatch, capsys):
    unit, other = "$x$ <b>*y*", "=1+1 <b>bold</b> $x$ {{7*7}} [a](b) `z`"
    rows = [f"{row},{'ab'[i % 2]}" for i, row in enumerate(data.read_text().splitlines()[1:])]
    path = data.with_name("{seed} <i>'\"; $y$.csv")
    path.write_text(text := "\n".join([f"Life ({unit}),Status,{other}", *rows]))
    monkeypatch.setitem(matplotlib.rcParams, "text.usetex", True)
    assert main(["analyze", path.name, "--out", "out", "--horizon", "40"]) == 0
    page, notebook, results = sorted((data.parent / "out").iterdir())
    html, words = page.read_text("utf-8"), prose(page)
    assert escape(other) in html and f"B10 life: 65.26 {escape(unit)};" in words
    assert not re.search(r"<b>bold|<i>|<em>y|<script|<math|(src|href)=\"(http|b)", html)
    assert html.count("<img") == 4
    order = [words.index(part) for part in ("10 units: 5 failed", "Very few failures", "Shape: ")]
    assert order == sorted(order) and "ignore=" not in words and "--ignore 3" in words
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
        ("time,failed,count\n100,0,20\n", ["--shape", "2", "--side", "lower"], "at least 258.4"),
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
    assert sorted(path.name for path in out.iterdir()) == [*FILES, "notes.txt"]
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
