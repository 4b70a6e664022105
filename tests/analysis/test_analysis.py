import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import wbcore as wb
from wbcore import Sample, methods
from wbcore.analysis import wording


def test_the_answers_are_those_of_the_fit(five_of_ten):
    answers = wb.analyze(five_of_ten.sample, level=0.9, side="lower", b_lives=[1], missions=[50])
    table = answers.to_frame().set_index("result")
    assert (
        table.loc["B1 life", "low"]
        == five_of_ten.interval("quantile", 0.01, level=0.9, side="lower").low
    )
    assert table.loc["Reliability at 50", "estimate"] == approx(
        five_of_ten.value("reliability", 50)
    )
    assert table.loc["Next failure", "low"] == five_of_ten.predict(level=0.9, side="lower").low
    assert "with 90% confidence, at least" in repr(answers)
    assert json.loads(json.dumps(answers.to_dict(), allow_nan=False))["results"][0]["high"] is None


def test_warnings_come_only_when_they_are_due(lawless):
    assert wb.analyze(lawless.sample).warnings == []
    few, far = wb.analyze(
        Sample.type2([3, 8, 20], 400), b_lives=[0.5, 0.001], missions=[10, 900]
    ).warnings
    assert "Very few failures: 3" in few
    assert "B0.001 life" in far and "Reliability at 900" in far
    assert "B0.5" not in far and "Reliability at 10" not in far


def test_a_question_with_no_answer_gives_its_reason():
    answers = wb.analyze(pd.DataFrame({"hours": [1, 30, 2000, 90_000]}), family="frechet")
    assert "Mean life: not available, because the mean of the fitted frechet is infinite" in repr(
        answers
    )


def test_no_failures_and_a_known_shape_give_a_bound():
    answers = wb.analyze(Sample.type1([], 20, 100), shape=2, side="lower")
    assert answers.estimates["Scale"].low == approx(100 * (20 / 2.995732) ** 0.5)
    assert json.loads(json.dumps(answers.to_dict(), allow_nan=False))["scale"] is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"b_lives": [100]}, "10 for B10"),
        ({"missions": [-1]}, "above 0"),
        ({"level": 95}, "pass 0.95"),
        ({"horizon": 0}, "horizon"),
        ({"time": "Hours"}, "only with a file"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(ValueError, match=message):
        wb.analyze([1, 2, 4], **options)


@pytest.mark.parametrize("side", ["both", "lower", "upper"])
def test_a_sentence_gives_the_bound_that_it_names(five_of_ten, side):
    answers = wb.analyze(five_of_ten.sample.replace(unit="km"), side=side)
    limits = five_of_ten.interval("quantile", 0.1, side=side)
    low, high = f"{limits.low:.4g}", f"{limits.high:.4g}"
    words = {"both": f"{low} to {high}", "lower": f"at least {low}", "upper": f"at most {high}"}
    expected = (
        f"B10 life: 65.26 km; with 95% confidence, {words[side]} km (exact: conditional method)."
    )
    assert expected in answers.sentences(answers.estimates)


def test_the_unit_goes_with_times_alone(field_data):
    answers = wb.analyze(field_data.replace(unit="km"), missions=[50], horizon=10)
    said = dict(
        line.split(": ", 1) for line in answers.sentences(answers.estimates | answers.forecasts)
    )
    with_unit = {label for label, text in said.items() if " km" in text}
    assert with_unit == {"Scale (η)", "B10 life", "Mean life", "Life of a new unit"}
    assert {
        "Reliability at 50 km",
        "Failures among the running units in the next 10 km",
    } < said.keys()
    assert not re.search(r"rstar|r\*", repr(answers))


def test_every_method_has_plain_words():
    assert methods.INTERVALS.keys() <= wording.METHODS.keys()


@pytest.mark.parametrize(("shape", "words"), [(0.4, "falls"), (1, "do not settle"), (3, "rises")])
def test_the_finding_on_wear_follows_the_limits_of_the_shape(shape, words):
    times = (-np.log1p(-(np.arange(20) + 0.5) / 20)) ** (1 / shape)
    assert words in wb.analyze(times).findings[0].replace("rises or falls", "")


def test_doubts_about_the_file_come_first_and_are_raised_once():
    frame = pd.DataFrame({"Hours": [5, 7, 9, 11, 24, 31, 42, 55], "Lot": list("AAAABBBB")})
    with pytest.warns(wb.DataWarning) as caught:
        answers = wb.analyze(frame)
    assert [str(warning.message) for warning in caught] == answers.warnings[:1]
    assert "differ by column 'Lot'" in answers.warnings[0]
    assert answers.warnings[1].code == "few-failures"


def test_with_no_failure_there_are_bounds_with_and_without_a_shape():
    answers = wb.analyze(Sample.type1([], 29, 1000), level=0.9)
    table = answers.to_frame().set_index("result")
    assert table.loc["Reliability at 1,000, with no assumption", "low"] == approx(0.1 ** (1 / 29))
    for shape in (1, 1.5, 2, 3):
        expected = 1000 * (29 * np.log(0.9) / np.log(0.1)) ** (1 / shape)
        assert table.loc[f"B10 life, if the shape is {shape}", "low"] == approx(expected)
    assert set(table["side"]) == {"lower"}
    assert "at least 92.36% of such units survive 1,000" in answers.findings[1]
    assert json.loads(json.dumps(answers.to_dict(), allow_nan=False))["shape"] is None
    with pytest.raises(wb.NoEstimateError, match="no unit has run"):
        wb.analyze(Sample([0, 0], [0, 0]))


def test_failures_with_no_estimate_get_the_limits_that_the_data_allow():
    sample = Sample.intervals([500, 1000], [1000, np.inf], counts=[3, 37])
    with pytest.raises(wb.NoEstimateError):
        wb.fit(sample)
    answers = wb.analyze(sample)
    free = answers.estimates["Reliability at 1,000, with no assumption"]
    assert [free.low, free.high] == approx(stats.binomtest(37, 40).proportion_ci())
    assumed = answers.estimates["B10 life, if the shape is 2"]
    assert assumed.low == wb.fit(sample, shape=2).interval("quantile", 0.1).low > 0
    assert answers.warnings[0].code == "no-estimate" and "3 failed" in answers.findings[0]


@pytest.mark.parametrize(
    "sample",
    [
        Sample([5, 7], [0, 1]),
        Sample([9, 9, 9]),
        Sample.intervals([0], [10], counts=[4]),
        Sample.intervals([1], [10]),
    ],
)
def test_any_sample_with_no_estimate_gets_a_limit(sample):
    answers = wb.analyze(sample)
    first = next(iter(answers.estimates.values()))
    assert (first.low, first.high) != (0, 1) and answers.to_dict()["shape"] is None


def test_an_unknown_keyword_is_named():
    with pytest.raises(TypeError, match="no keyword 'requires'"):
        wb.analyze([1, 2, 4], requires="B10=1")


def test_answers_can_be_pickled(five_of_ten):
    answers = wb.analyze(five_of_ten.sample.replace(unit="km"), require="B10=5", age=20)
    assert pickle.loads(pickle.dumps(answers)).to_dict() == answers.to_dict()
