"""A reader's own function as a method of a coverage study."""

import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore.designs import Type1, Type2


def coverage(methods, design=None, question="shape", reps=60):
    return wb.study.coverage(design or Type2(5, 5), question, methods, reps=reps, jobs=1)


def test_the_extremes_of_five_lives_miss_the_median_once_in_32_on_each_side():
    def extremes(sample, level):
        return sample.times.min(), sample.times.max()

    row = coverage({"mine": extremes}, question=("quantile", 0.5), reps=4000).iloc[0]
    assert [row["too_high"], row["too_low"]] == approx([1 / 32] * 2, abs=3 * row["too_low_se"])


def test_a_function_that_calls_a_method_scores_as_that_method_does():
    def wald(sample, level):
        assert sample.counts.all()
        found = wb.fit(sample).interval("shape", level=level, method="wald")
        return found.low, found.high

    table = coverage({"mine": wald, "theirs": "wald"}, Type1(8, 0.25)).set_index("method")
    measures = table[["too_high", "too_low", "length", "runs"]]
    assert measures.loc["mine"].tolist() == approx(measures.loc["theirs"].tolist())
    assert table.loc["mine", "runs"] < 60  # some samples have no failure


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda sample, level: 1 / 0, "ZeroDivisionError"),
        (lambda sample: (1, 2), "TypeError"),
        (lambda sample, level: None, "a pair"),
        (lambda sample, level: ("1", "2"), "one real number"),
        (lambda sample, level: (sample.times, sample.times), "one real number"),
        (lambda sample, level: (np.nan, 2), "NaN"),
        (lambda sample, level: (2, 1), "above high"),
        (3, "a function"),
    ],
)
def test_a_function_that_fails_or_returns_nonsense_is_named(function, cause):
    with pytest.raises(ValueError, match=f"'mine'.*{cause}"):
        coverage({"mine": function})


def test_a_function_with_no_name_is_asked_for_one():
    def mine(sample, level):
        return 1, 2

    for methods in mine, ["auto", mine]:
        with pytest.raises(ValueError, match="give it a name"):
            coverage(methods)
