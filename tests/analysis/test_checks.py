"""The statistical doubts, from a table to the warning. Their docstrings try each rule's edge."""

import numpy as np
import pandas as pd
import pytest
from scipy import special

import wbcore as wb
from wbcore.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::wbcore.DataWarning")


def lives(shape, scale, n):
    """A sample with no scatter of its own: the Weibull's quantiles at Benard's positions."""
    return scale * (-np.log1p(-(np.arange(1, n + 1) - 0.3) / (n + 0.4))) ** (1 / shape)


def codes(data, **options):
    return [warning.code for warning in wb.analyze(data, **options).decisive]


MIXED = np.concatenate([lives(5, 50, 12), lives(5, 900, 12)])


def test_a_rejected_family_is_told_first_everywhere(data, as_json, capsys):
    text = "Hours,Lot\n" + "".join(f"{t},{'AB'[k // 12]}\n" for k, t in enumerate(MIXED))
    printed = as_json(text)
    assert [doubt["code"] for doubt in printed["doubts"]][:2] == [
        "family-rejected",
        "column-matters",
    ]
    assert "reject the family" in printed["results"]["B10 life"]["note"]
    assert printed["findings"] == []
    assert main(["analyze", "lives.csv", "--out", "out"]) == 0
    assert capsys.readouterr().out.startswith("Warning: The Weibull family does not fit")
    page = (data.parent / "out/lives-report.html").read_text("utf-8")
    assert page.index("family does not fit") < page.index("<table")


def test_a_mixture_is_offered_no_model_that_fails_too():
    with pytest.warns(wb.DataWarning, match="No other model"):
        doubt = wb.analyze(np.concatenate([lives(5, 50, 30), lives(5, 900, 30)])).warnings[0]
    assert not any(option.complete for option in doubt.options)


def test_lognormal_lives_are_offered_their_family():
    times = np.exp(special.ndtri(np.arange(0.5, 300) / 300))
    (doubt,) = wb.analyze(times).decisive
    assert [option.settings for option in doubt.options] == [{"family": "lognormal"}]


@pytest.mark.parametrize("role", ["group", "mode"])
def test_the_family_of_each_group_or_mode_is_tested(role):
    frame = pd.DataFrame(
        {"Hours": [*MIXED, *lives(3, 1500, 12)], "Kind": ["odd"] * 24 + ["plain"] * 12}
    )
    doubt = wb.analyze(frame, **{role: "Kind"}).warnings[0]
    assert doubt.code == "family-rejected" and f"the {role} 'odd'" in doubt and "plain" not in doubt


def ovens(*samples):
    celsius = np.repeat([85, 105, 125], [len(one) for one in samples])
    factors = np.exp(0.7 * 11604.5 / (celsius + 273.15) - 20)
    return pd.DataFrame({"Hours": np.concatenate(samples) * factors, "Celsius": celsius})


def test_a_model_s_residuals_and_shapes_are_tested():
    model = {"stress": "Celsius:arrhenius", "use": "Celsius=55"}
    clean = wb.analyze(ovens(*[lives(3, 100, 10)] * 3), **model)
    assert not clean.decisive and "do not contradict the law" in clean.findings[-1]
    assert codes(ovens(MIXED, MIXED, MIXED), **model) == ["family-rejected"]
    hot = wb.analyze(ovens(lives(4, 100, 10), lives(4, 100, 10), lives(1, 100, 10)), **model)
    assert "shapes-differ" in [doubt.code for doubt in hot.decisive]
    assert "contradict the law" not in " ".join(hot.findings)


def test_the_report_of_a_model_shows_its_levels_residuals_and_families(data):
    ovens(*[lives(3, 100, 6)] * 3).to_csv(data, index=False)
    assert main(["analyze", "lives.csv", "--stress", "Celsius:arrhenius", "--out", "out"]) == 0
    drawn = {path.stem for path in (data.parent / "out").glob("*.png")}
    assert drawn == {"lives-levels", "lives-stress1", "lives-residuals"}
    assert "Loglogistic" in (data.parent / "out/lives-report.html").read_text("utf-8")


def test_rounding_is_not_taken_for_a_wrong_family():
    assert codes(np.round(lives(3, 100, 200) / 25 + 0.01) * 25 + 25) == ["tied-times"]


def test_ties_that_move_no_limit_raise_no_doubt():
    times = np.round(lives(5, 50, 300))
    assert wb.fit(times).coarse_step == 1 and codes(times) == []


def test_a_given_shape_is_checked():
    assert codes(lives(1, 100, 20), shape=3) == ["shape-contradicted"]
    assert codes(lives(3, 100, 20), shape=3) == []


def test_clean_samples_rarely_raise_a_doubt():
    rng, runs = np.random.default_rng(2), 80
    alarms = sum(
        bool(codes(wb.Sample.type2(np.sort(rng.weibull(2, 20))[:12], 20))) for _ in range(runs)
    )
    assert alarms <= 0.01 * runs + 3 * np.sqrt(0.01 * runs)


def stopped(end):
    return pd.DataFrame({"Hours": [42, 96, 158, end], "State": [*"FFFS"], "Qty": [1, 1, 1, 7]})


def test_the_stopping_rule_is_asked_for_only_where_it_would_help():
    (doubt,) = wb.analyze(stopped(159), side="lower").decisive
    assert doubt.code == "stopping-rule"
    told = {o.settings["stopped"]: wb.analyze(stopped(159), **o.settings) for o in doubt.options}
    exact = wb.fit(wb.Sample.type2([42, 96, 158], 10)).interval("quantile", 0.1)
    assert told["failure"].estimates["B10 life"].low == pytest.approx(exact.low)
    assert told["time"].estimates["B10 life"].low > 2 * exact.low
    assert not told["failure"].decisive and not told["time"].decisive
    assert codes(stopped(158)) == codes(stopped(250)) == []


def test_the_summary_says_what_was_assumed_of_the_stopping():
    answers = wb.analyze(stopped(250))
    assert answers.stopping.code == "stopping-assumed" and answers.stopping in repr(answers)
