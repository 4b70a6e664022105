"""Groups, stresses and failure modes from a file give the answers of the models themselves."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore.cli import main

LIVES = np.array([31, 48, 60, 77, 89, 104, 131, 158])
OTHERS = np.array([27, 45, 66, 74, 95, 110, 122, 170])
DESIGNS = pd.DataFrame({"Hours": [*LIVES, *3 * OTHERS], "Design": ["old"] * 8 + ["new"] * 8})
OVENS = pd.DataFrame(
    {"Hours": [*20 * LIVES, *4 * OTHERS, *LIVES], "Temp": np.repeat([85, 105, 125], 8)}
)
MODES = pd.DataFrame(
    {
        "km": [5, 21, 60, 140, 210, 240, 262, 275, 300, 300],
        "Cause": ["surge"] * 4 + ["wear"] * 4 + [""] * 2,
    }
)


def limits(found):
    get = found.get if isinstance(found, dict) else lambda name: getattr(found, name)
    return [get(name) for name in ("estimate", "low", "high")]


def offered(printed, flag):
    """This flag and its value, as the doubt about an unused column offers them."""
    (text,) = (doubt["text"] for doubt in printed["doubts"] if doubt["code"] == "column-matters")
    return re.search(rf"{flag} [\w:]+", text)[0].split()


def test_the_offer_of_groups_gives_the_comparison(as_json):
    text = DESIGNS.to_csv(index=False)
    printed = as_json(text, *offered(as_json(text), "--group"))
    both = wb.compare({"old": LIVES, "new": 3 * OTHERS})
    common = printed["results"]["Ratio of lives, 'new' over 'old', with one shape"]
    assert limits(common) == approx(limits(both.ratio("scale", common_shape=True)))
    assert common["exact"] and printed["results"]["B10 life of 'new'"]["exact"]
    own = printed["results"]["Ratio of B10 lives, 'new' over 'old'"]
    assert limits(own) == approx(limits(both.ratio("quantile", 0.1)))
    assert printed["findings"][0] == "The lives differ (p < 0.001)."
    assert printed["findings"][1].startswith("'new' lasts about 3.1 times as long as 'old'")
    assert (printed["units"], printed["shape"]) == (16, None)
    assert not any("pooled" in warning for warning in printed["warnings"])


def test_the_verdict_on_groups_says_no_more_than_the_tests():
    same = wb.analyze(DESIGNS.assign(Hours=[*LIVES, *OTHERS]), group="Design")
    assert same.findings[0].startswith("No difference in life is shown")
    with pytest.warns(wb.DataWarning, match="The shapes differ"):
        crossing = wb.analyze(
            DESIGNS.assign(Hours=[*LIVES, *80 * (OTHERS / 80) ** 0.1]), group="Design"
        )
    (finding,) = crossing.findings
    assert finding.startswith("The shapes differ")


def test_a_group_keeps_its_counts_intervals_and_entry_ages():
    low, high, counts, entry = (
        LIVES,
        np.append(LIVES[:-1] + 9, np.inf),
        np.arange(8) % 3 + 1,
        LIVES // 2,
    )
    rows = pd.DataFrame({"Lower": low, "Upper": high, "Count": counts, "Entry": entry})
    answers = wb.analyze(pd.concat([rows.assign(Lot="A"), rows.assign(Lot="B")]), group="Lot")
    alone = wb.fit(wb.Sample.intervals(low, high, counts, entry))
    assert answers.fits["B"].loglik == approx(alone.loglik)


def test_a_group_with_no_failure_is_named_and_bounded():
    frame = pd.DataFrame({"Hours": [*LIVES, 200], "State": [*"FFFFFFFFS"], "Qty": [1] * 8 + [29]})
    answers = wb.analyze(frame.assign(Design=["old"] * 8 + ["new"]), group="Design")
    assert "The group 'new' has no fit of its own" in answers.warnings[0]
    bound = answers.estimates["Reliability at 200 of 'new', with no assumption"]
    assert bound.low == approx(0.05 ** (1 / 29))


def test_the_offer_of_a_stress_answers_for_the_conditions_of_use(as_json):
    text = OVENS.to_csv(index=False)
    pooled = as_json(text)
    assert offered(pooled, "--stress")[1].startswith("Temp")
    flags = "--stress", "Temp:arrhenius", "--use", "Temp=40"
    printed = as_json(text, *flags, "--mission", "5000", "--level", "0.9")
    model = wb.regress(OVENS["Hours"], {"T": OVENS["Temp"]}, {"T": "arrhenius"})
    use, results = model.at({"T": 40}), printed["results"]
    assert list(printed) == list(pooled)
    assert [printed[key] for key in ("shape", "scale", "loglik")] == approx(
        [model.shape, use.scale, model.loglik]
    )
    for label, expected in {
        "B10 life": use.interval("quantile", 0.1, level=0.9),
        "Reliability at 5,000": use.interval("reliability", 5000, level=0.9),
        "Activation energy in eV for 'Temp'": model.interval("coefficient", "T", level=0.9),
        "Acceleration factor, use over 'Temp' = 125": model.ratio({"T": 40}, {"T": 125}, level=0.9),
    }.items():
        assert limits(results[label]) == approx(limits(expected))
    assert sum("Extrapolation" in warning for warning in printed["warnings"]) == 1


@pytest.mark.parametrize(
    ("name", "values", "use"),
    [
        ("Temp (K)", OVENS["Temp"] + 273.15, 313.15),
        ("Temp (°F)", OVENS["Temp"] * 1.8 + 32, 104),
        ("Oven", OVENS["Temp"].astype(str) + " °C", "40 °C"),
    ],
)
def test_the_scale_of_the_thermometer_does_not_matter(name, values, use):
    frame = pd.DataFrame({"Hours": OVENS["Hours"], name: values})
    found = wb.analyze(frame, stress={name: "arrhenius"}, use={name: use})
    expected = wb.regress(OVENS["Hours"], {"T": OVENS["Temp"]}, {"T": "arrhenius"}).at({"T": 40})
    assert found.estimates["Scale"].estimate == approx(expected.scale)


def test_a_stress_with_no_law_no_use_or_a_law_that_fails_is_warned_of():
    bent = OVENS.assign(Hours=[*20 * LIVES, *OTHERS, *LIVES])
    with pytest.warns(wb.DataWarning, match="Temp:arrhenius"):
        answers = wb.analyze(bent, stress="Temp")
    assert [note.code for note in answers.warnings[-2:]] == ["law-rejected", "no-conditions-of-use"]
    assert not answers.findings
    assert "B10 life at 'Temp' = 105" in answers.estimates


def test_a_group_beside_a_stress_is_a_term():
    frame = OVENS.assign(Lot=["A", "B"] * 12)
    answers = wb.analyze(frame, stress="Temp:linear", group="Lot", use=["Temp=60", "Lot=b"])
    model = wb.regress(frame["Hours"], frame[["Temp", "Lot"]])
    assert answers.estimates["Scale"].estimate == approx(model.at({"Temp": 60, "Lot": "B"}).scale)


def test_modes_answer_for_all_together(as_json):
    printed = as_json(MODES.to_csv(index=False), "--mode", "Cause")
    system = wb.fit_modes(wb.Sample(MODES["km"], MODES["Cause"] != ""), MODES["Cause"])
    results = printed["results"]
    assert (printed["failures"], printed["loglik"]) == approx((8, system.loglik))
    assert limits(results["B10 life"]) == approx(limits(system.interval("quantile", 0.1)))
    mean, low, high = limits(results["Mean life"])
    assert low < mean < high and mean == approx(system.value("mean"), rel=1e-4)
    wear = system.modes["wear"].interval("quantile", 0.1)
    assert limits(results["B10 life without mode 'surge'"]) == approx(limits(wear))
    assert printed["findings"][-1].startswith("Removing 'surge'")
    assert "independent" in printed["warnings"][0]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (DESIGNS, {"group": "Design", "shape": 2}, "one population"),
        (DESIGNS, {"group": "Design", "where": "Design=old"}, "names 1 group,"),
        (DESIGNS.assign(State="S"), {"group": "Design"}, "no failure"),
        (OVENS[:8], {"stress": "Temp:power"}, "one level of Temp"),
        (MODES, {"mode": "Cause", "group": "km"}, "cannot be combined"),
    ],
)
def test_what_cannot_be_modelled_is_refused_with_its_cause(frame, options, message):
    with pytest.raises(ValueError, match=message):
        wb.analyze(frame, **options)


def test_a_sample_that_was_read_with_groups_is_not_pooled_in_silence():
    with pytest.warns(wb.DataWarning, match="'Design'.*pooled"):
        wb.analyze(wb.read(DESIGNS, group="Design"))


@pytest.mark.parametrize(
    ("frame", "flags", "words"),
    [
        (DESIGNS.replace({"old": "$<b>旧$", "new": "_new"}), ["--group", "Design"], "[1] is 旧"),
        (OVENS, ["--stress", "Temp:arrhenius", "--use", "Temp=40"], "In use, 10% of units"),
        (MODES, ["--mode", "Cause"], "With all modes"),
    ],
)
def test_each_has_a_report_with_its_picture(data, recwarn, frame, flags, words):
    frame.to_csv(data, index=False)
    assert main(["analyze", "lives.csv", *flags]) == 0
    page = (data.parent / "results/lives-csv/lives-report.html").read_text("utf-8")
    assert words in page and "<img" in page and "<b>旧" not in page
    assert not recwarn.list


def test_labels_that_differ_only_in_their_middles_do_not_collide():
    names = {old: f"{'x' * 40} {old} {'y' * 40}" for old in ("old", "new")}
    answers = wb.analyze(DESIGNS.replace(names), group="Design")
    lives = [answers.estimates[f"B10 life of {name!r}"].estimate for name in names.values()]
    assert lives == approx([wb.fit(x).value("quantile", 0.1) for x in (LIVES, 3 * OTHERS)])


def test_no_extreme_is_picked_from_many_groups_that_do_not_differ():
    lives = [life + lot for lot in range(5) for life in (31, 60, 77, 104, 158)]
    frame = pd.DataFrame({"Hours": lives, "Lot": np.repeat([*"ABCDE"], 5)})
    findings = " ".join(wb.analyze(frame, group="Lot").findings)
    assert "No difference" in findings and "times as long" not in findings
