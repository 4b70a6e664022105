import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wbcore as wb
from wbcore import Sample


@pytest.mark.parametrize(
    ("sample", "design", "units", "failures"),
    [
        (Sample([3, 1, 2]), "complete", 3, 3),
        (Sample([3, 1, 3, 3], [0, 1, 1, 0]), "Type II", 4, 2),
        (Sample([3, 1, 3, 0], [0, 1, 1, 0]), "Type II", 4, 2),
        (Sample([4, 1, 3], [0, 1, 1]), "right censored", 3, 2),
        (Sample([1, 3, 9], [1, 1, 0], [1, 1, 0]), "complete", 2, 2),
        (Sample([4, 2], entry=[1, 0]), "left truncated", 2, 2),
        (Sample.type1([], 5, 10), "Type I", 5, 0),
        (Sample.type2([2, 1], 5), "Type II", 5, 2),
        (Sample.progressive([1, 2], [3, 1]), "progressive Type II", 6, 2),
        (Sample.order_statistics([1, 2], [2, 5], 7), "multiply Type II", 7, 5),
        (Sample.order_statistics([1, 2], [1, 2], 7), "Type II", 7, 2),
        (Sample.intervals([0, 1, 2], [1, 2, np.inf]), "interval censored", 3, 2),
        (Sample.intervals([1, 2, 2], [1, 2, np.inf]), "Type II", 3, 2),
        (Sample.records([1, 2, 5]), "records", 3, 3),
    ],
)
def test_design_and_totals(sample, design, units, failures):
    assert (sample.design, sample.units, sample.failures) == (design, units, failures)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Sample([1, np.nan]), r"times\[1\] is NaN"),
        (lambda: Sample([1, -2]), r"times\[1\] is -2.*negative"),
        (lambda: Sample([1, np.inf]), "finite"),
        (lambda: Sample([0, 2]), "failure at time 0.*dead on arrival"),
        (lambda: Sample.type2([0, 2], 4), "failure at time 0"),
        (lambda: Sample([]), "empty"),
        (lambda: Sample(["a"]), "real numbers"),
        (lambda: Sample(np.array([1, 2], "timedelta64[D]")), "plain numbers"),
        (lambda: Sample([1, 2], [1, 2]), r"failed\[1\] is 2"),
        (lambda: Sample([1, 2], [1]), "must match"),
        (lambda: Sample([1, 2], counts=[1, 0.5]), "whole number"),
        (lambda: Sample([1, 2], entry=[0, 3]), r"entry\[1\] is 3"),
        (lambda: Sample.type2([1, 2, 3], 2), "at least 3"),
        (lambda: Sample.type1([1, 12], 5, 10), "follow end=10"),
        (lambda: Sample.progressive([2, 1], [1, 1]), "increasing order"),
        (lambda: Sample.order_statistics([1, 2], [0, 1], 4), "count from 1"),
        (lambda: Sample.intervals([2], [1]), "at least lower"),
        (lambda: Sample.records([3, 5, 4]), r"values\[2\] is 4.*upper_records"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_sample_is_frozen_and_keeps_its_own_copy():
    times = np.array([1.0, 2.0, 3.0])
    sample = Sample(times)
    times[0] = 9
    assert sample.times[0] == 1
    with pytest.raises(AttributeError):
        sample.design = "records"
    with pytest.raises(ValueError, match="read-only"):
        sample.times[0] = 5


def test_records_are_taken_from_a_series():
    assert wb.upper_records([26, 14, 27, 27, 15, 40, 41, 12]).tolist() == [26, 27, 40, 41]


def test_scipy_censored_data_is_accepted():
    data = stats.CensoredData([5, 8, 11], left=[4], right=[12], interval=[[6, 9]])
    same = Sample.intervals([5, 8, 11, 0, 12, 6], [5, 8, 11, 4, np.inf, 9])
    assert wb.fit(data).shape == wb.fit(same).shape


def test_risk_table_allows_for_late_entry():
    sample = Sample([2, 5, 5, 7], [1, 1, 0, 1], entry=[0, 0, 3, 5])
    times, at_risk, failing, stopping = (column.tolist() for column in sample.risk_table())
    assert (times, at_risk, failing, stopping) == ([2, 5, 7], [2, 2, 1], [1, 1, 1], [0, 1, 0])


def test_pandas_columns_are_paired_by_label_or_refused():
    frame = pd.DataFrame({"hours": [5.0, 9, 12], "failed": [1, 1, 0]}, index=["a", "b", "c"])
    backwards = frame[::-1]
    sample = Sample(frame["hours"], backwards["failed"])
    assert (sample.failed.tolist(), list(sample.index)) == ([True, True, False], ["a", "b", "c"])
    assert Sample.intervals(frame["hours"], backwards["hours"] + 1).upper.tolist() == [6, 10, 13]
    assert Sample.rounded(frame["hours"], 1, backwards["failed"]).upper[2] == np.inf
    with pytest.raises(ValueError, match="index of failed differs"):
        Sample(frame["hours"], frame["failed"].set_axis(["a", "b", "x"]))


def test_merged_rows_give_the_same_fit():
    times, failed = [[9, 5, 9, 9, 7], [3, 4, 6, 8, 8]], [[0, 1, 1, 0, 1], [1, 1, 0, 1, 0]]
    batch = wb.Sample(times, failed)
    assert batch.merged().counts.tolist() == [[1, 1, 1, 2, 0], [1, 1, 1, 1, 1]]
    merged, whole = (wb.fit(data, "lognormal") for data in (batch.merged(), batch))
    assert merged.loglik == pytest.approx(whole.loglik)


def test_a_complete_test_keeps_the_labels_of_its_rows():
    assert list(Sample.type2(pd.Series([5, 9], index=[7, 3]), 2).index) == [7, 3]


def test_inspection_rows_are_merged_only_if_both_ends_agree():
    merged = Sample.intervals([0, 5, 5, 5, 5], [5, 9, 5, 9, np.inf]).merged()
    rows = np.transpose([merged.times, merged.upper, merged.counts]).tolist()
    assert rows == [[0, 5, 1], [5, 5, 1], [5, 9, 2], [5, np.inf, 1]]
