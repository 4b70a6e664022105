"""``--require``: its verdicts are those of one-sided bounds, for every kind of analysis."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import wbcore as wb
from wbcore.analysis.requirements import Requirement
from wbcore.reports import pictures

LIVES = np.array([31, 48, 60, 77, 89, 104, 131, 158])


def verdicts(answers):
    return [verdict.verdict for verdict in answers.verdicts]


@pytest.mark.parametrize(
    ("name", "quantity", "at"),
    [("B10", "quantile", 0.1), ("R100", "reliability", 100), ("mean", "mean", None)],
)
@pytest.mark.parametrize("side", ["both", "upper"])
def test_the_verdict_turns_at_the_two_one_sided_bounds(five_of_ten, name, quantity, at, side):
    low = five_of_ten.interval(quantity, at, level=0.9, side="lower").low
    high = five_of_ten.interval(quantity, at, level=0.9, side="upper").high
    targets = low * 0.999, low * 1.001, high * 0.999, high * 1.001
    required = [f"{name}={target}" for target in targets]
    answers = wb.analyze(five_of_ten.sample, level=0.9, side=side, require=required)
    assert verdicts(answers) == ["shown", "not shown", "not shown", "contradicted"]
    assert [row["bound"] for row in answers.to_dict()["requirements"]] == approx([low] * 4)
    assert repr(answers).startswith("Shown: ")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("b0.1 = 5e2", "B0.1=500"),
        ("L10>=500", "B10=500"),
        ("R(1000)=95%", "R1000=0.95"),
        ("MTTF=2000", "mean=2000"),
    ],
)
def test_the_usual_spellings_are_read(text, plain):
    assert str(Requirement.parse(text)) == plain


@pytest.mark.parametrize(
    "text",
    [
        "B10",
        "B10<=5",
        "B100=5",
        "B0=5",
        "B10=1,500",
        "R100=95",
        "R0=0.9",
        "mean=-1",
        "B10=5%",
        "x=1",
    ],
)
def test_any_other_is_refused_with_examples(text):
    with pytest.raises(ValueError, match=r'cannot be read.*require="B10=500"'):
        wb.analyze(LIVES, require=text)


@given(st.floats(1e-3, 1e6))
def test_a_verdict_does_not_depend_on_the_unit(factor):
    required = {"B10": 10 * factor, f"R{50 * factor}": 0.7, "mean": 200 * factor}
    answers = wb.analyze(LIVES * factor, require=required)
    assert verdicts(answers) == ["shown", "not shown", "contradicted"]


def test_a_bound_just_short_of_the_target_does_not_read_as_equal_to_it(five_of_ten):
    sample = five_of_ten.sample
    bound = five_of_ten.interval("quantile", 0.1, side="lower").low
    answers = wb.analyze(
        wb.Sample(sample.times * 499.99 / bound, sample.failed, sample.counts), require="B10=500"
    )
    assert "at least 499.99, which falls short" in repr(answers)


@pytest.mark.parametrize(("units", "verdict"), [(29, "shown"), (28, "not shown")])
def test_with_no_failure_it_is_the_success_run_rule(units, verdict):
    """Twenty-nine successes show a reliability of 0.9 with 95% confidence, and 28 do not."""
    required = ["R1000=0.9", "B10=1000", "mean=900", "B10=1001"]
    answers = wb.analyze(wb.Sample.type1([], units, 1000), require=required)
    assert verdicts(answers) == [verdict] * 3 + ["not shown"]
    assert answers.verdicts[0].bound == approx(0.05 ** (1 / units))


def test_with_no_failure_and_a_shape_it_is_weibayes():
    answers = wb.analyze(wb.Sample.type1([], 10, 1000), shape=2, require="B10=500")
    assert answers.verdicts[0].bound == approx(1000 * (10 * np.log(0.9) / np.log(0.05)) ** 0.5)
    assert verdicts(answers) == ["shown"]


def test_with_no_estimate_a_requirement_can_still_be_contradicted():
    sample = wb.Sample.intervals([500, 1000], [1000, np.inf], counts=[20, 20])
    answers = wb.analyze(sample, require=["B10=400", "B10=700", "B10=1200"])
    assert verdicts(answers) == ["shown", "not shown", "contradicted"]


def test_each_group_gets_its_own_verdict_even_with_no_failure():
    rows = {"Hours": [*LIVES, 200], "State": [*"FFFFFFFFS"], "Qty": [1] * 8 + [29]}
    frame = pd.DataFrame(rows).assign(Design=["old"] * 8 + ["new"])
    judged = wb.analyze(frame, group="Design", require="B10=150").to_dict()["requirements"]
    assert [(row["subject"], row["verdict"]) for row in judged] == [
        ("'old'", "contradicted"),
        ("'new'", "shown"),
    ]
    unfailed = wb.analyze(frame.assign(State="S"), group="Design", require="B10=150")
    assert verdicts(unfailed) == ["not shown", "shown"]


def test_with_stresses_it_is_judged_in_use():
    frame = pd.DataFrame({"Hours": [*20 * LIVES, *LIVES], "Volts": np.repeat([10, 20], 8)})
    answers = wb.analyze(frame, stress="Volts:power", use="Volts=8", require="B10=100")
    model = wb.regress(frame["Hours"], frame[["Volts"]], {"Volts": "power"})
    expected = model.at({"Volts": 8}).interval("quantile", 0.1, side="lower")
    assert answers.verdicts[0].bound == approx(expected.low)
    with pytest.raises(ValueError, match=r"needs the conditions.*use="):
        wb.analyze(frame, stress="Volts:power", require="B10=100")


def test_with_modes_it_is_judged_for_the_whole_product():
    frame = pd.DataFrame({"Hours": LIVES, "Cause": [*"ababaabb"]})
    answers = wb.analyze(frame, mode="Cause", require=["B10=5", "mean=70"])
    system = wb.fit_modes(LIVES, frame["Cause"])
    assert answers.verdicts[0].bound == approx(system.interval("quantile", 0.1, side="lower").low)
    assert answers.verdicts[1].bound == approx(system.interval("mean", side="lower").low)
    assert verdicts(answers) == ["shown", "not shown"]


def test_the_plot_s_bound_passes_through_the_bound_in_the_text(five_of_ten):
    answers = wb.analyze(five_of_ten.sample, side="lower", b_lives=[30], require="B30=40")
    (ax,) = pictures.main(answers).figure.axes
    times, fractions = ax.lines[0].get_data()
    crossing = np.exp(np.interp(0.3, fractions, np.log(times)))
    assert crossing == approx(answers.estimates["B30 life"].low, rel=0.01)
    (star,) = (line for line in ax.lines if line.get_marker() == "*")
    assert star.get_xydata().tolist() == [[40, 0.3]]
