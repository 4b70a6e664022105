import json

import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample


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
