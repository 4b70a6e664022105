"""``wbcore analyze``: its flags, its messages and its JSON."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore.cli import main
from wbcore.reading import Options


def test_json_writes_nothing_and_keeps_its_keys(data, as_json, five_of_ten):
    printed = as_json(data.read_text())
    released = "units failures running design source family shape scale loglik results warnings"
    assert list(printed)[:13] == [*released.split(), "unit", "findings"]
    assert [doubt["text"] for doubt in printed["doubts"]] == printed["warnings"]
    assert [doubt["code"] for doubt in printed["doubts"]] == ["few-failures"]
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
        ("Hours\n5\n7\n", ["--threshold", "--defective"], "--threshold cannot be combined"),
        ("Hours\n5\n7\n", ["--threshold"], "needs at least 5 failures"),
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
    offered = re.findall(r"(--[\w-]+) (\w+)", plain["warnings"][0])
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


def test_bare_wbcore_prints_its_help(capsys):
    assert main([]) == 0
    assert "analyze" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["analyze", "app", "plan", "reproduce"])
def test_each_help_opens_with_an_example(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"For example:\n  wbcore {command}")


def test_a_closed_pipe_ends_quietly_and_the_report_is_still_written(data):
    unread, pipe = os.pipe()
    os.close(unread)
    command = [sys.executable, "-m", "wbcore", "analyze", "lives.csv", "--out", "out"]
    done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    os.close(pipe)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (data.parent / "out/lives-report.html").exists()
