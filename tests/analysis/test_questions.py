"""``--age``, ``--warranty``, ``--threshold`` and ``--defective``, against closed forms."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore.cli import main

LIVES = np.array([31, 48, 60, 77, 89, 104, 131, 158])
CHART = "Month,Sold,Feb,Mar,Apr\nJan,100,2,5,6\nFeb,150,,1,4\nMar,200,,,3\n"


def test_an_age_adds_the_remaining_life(data, as_json):
    printed = as_json(data.read_text(), "--age", "80", "--mission", "20")
    shape, scale, results = printed["shape"], printed["scale"], printed["results"]
    spent = (80 / scale) ** shape
    chance = np.exp(spent - (100 / scale) ** shape)
    assert results["Reliability over the next 20, at age 80"]["estimate"] == approx(chance)
    left = scale * (spent - np.log(0.9)) ** (1 / shape) - 80
    assert results["Remaining B10 life, at age 80"]["estimate"] == approx(left)
    assert results["B10 life"]["estimate"] == approx(scale * (-np.log(0.9)) ** (1 / shape))


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({"group": "Kind"}, "Remaining B10 life of 'b', at age 30"),
        ({"mode": "Kind"}, "Remaining B10 life, at age 30"),
        ({"stress": "Volts", "use": "Volts=1", "ignore": "Kind"}, "Mean remaining life, at age 30"),
    ],
)
def test_an_age_works_with_groups_modes_and_stresses(options, label):
    frame = pd.DataFrame({"Hours": LIVES, "Kind": [*"abbaabab"]})
    if "stress" in options:
        frame["Volts"] = [2, 1] * 4
    answer = wb.analyze(frame, age=30, **options).estimates[label]
    assert 0 < answer.low < answer.estimate < answer.high


def test_a_warranty_stops_each_unit_s_count(as_json):
    printed = as_json(CHART, "--warranty", "4", "--horizon", "12")
    ages, running = np.array([3, 2, 1]), np.array([87, 145, 197])

    def expected(ahead):
        now, then = ages / printed["scale"], np.minimum(ages + ahead, 4) / printed["scale"]
        return running @ -np.expm1(now ** printed["shape"] - then ** printed["shape"])

    for label in (
        "Failures among the running units in the next 12",
        "Claims until every warranty has ended",
    ):
        assert printed["results"][label]["estimate"] == approx(expected(12))
    by_period = pd.DataFrame(printed["claims"])
    assert list(by_period["to"]) == list(range(1, 13))
    assert list(by_period["total"]) == approx([expected(k) for k in range(1, 13)])
    assert list(by_period["expected"][3:]) == [0] * 9


def test_the_report_of_a_warranty_has_its_table_and_chart(data):
    data.write_text(CHART)
    assert main(["analyze", "lives.csv", "--warranty", "6", "--out", "out"]) == 0
    assert "4 to 5 months" in (data.parent / "out/lives-report.html").read_text("utf-8")
    assert (data.parent / "out/lives-claims.svg").exists()


def test_a_warranty_that_every_unit_has_outlived_brings_no_claim(five_of_ten):
    answers = wb.analyze(five_of_ten.sample, warranty=100)
    assert answers.forecasts["Claims until every warranty has ended"].high == 0
    assert answers.claims.empty


@pytest.mark.parametrize(
    ("name", "keyword", "fitter", "row"),
    [
        ("alloy_fatigue", "threshold", wb.fit_threshold, "Threshold"),
        ("circuit_life_test", "defective", wb.fit_defective, "Defective fraction"),
    ],
)
def test_a_rejected_weibull_leads_to_the_model_that_fits(
    root, tmp_path, name, keyword, fitter, row
):
    path = root / "data" / f"{name}.csv"
    with pytest.warns(wb.DataWarning, match="does not fit"):
        doubt = wb.analyze(path).warnings[0]
    assert doubt.code == "family-rejected" and doubt.options[0].settings == {keyword: True}
    answers = wb.analyze(path, require="R100=0.9", **doubt.options[0].settings)
    fitted = fitter(answers.sample)
    assert not answers.decisive and next(iter(answers.estimates)) == row
    assert answers.verdicts[0].bound == fitted.interval("reliability", 100, side="lower").low
    assert main(["analyze", str(path), f"--{keyword}", "--out", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("*.png"))) == 2


@pytest.mark.parametrize("model", ["threshold", "defective"])
@pytest.mark.parametrize(
    "options",
    [{"group": "Kind"}, {"mode": "Kind"}, {"shape": 2}, {"family": "lognormal"}, {"age": 5}],
)
def test_what_a_third_parameter_does_not_support_is_refused(model, options):
    frame = pd.DataFrame({"Hours": LIVES, "Kind": [*"abbaabab"]})
    with pytest.raises(
        ValueError, match=f"{model}=True (cannot be combined|is for one population)"
    ):
        wb.analyze(frame, **{model: True}, **options)
