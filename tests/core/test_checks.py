import numpy as np
import pandas as pd
import pytest

import wbcore as wb
from wbcore.core.checks import aligned, row_labels
from wbcore.core.notes import note_of


def paired(first, second):
    """The values 0, 1, 2 under the second index, as they stand beside the first."""
    hours, volts = pd.Series(1.0, index=first), pd.Series(range(3), index=second)
    index = row_labels(hours, volts)
    assert aligned("hours", hours, index).index.equals(hours.index)
    return aligned("volts", volts, index).tolist()


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([7, 2, 5], [7, 2, 5], [0, 1, 2]),  # filtered and sorted alike
        ([1, 1, 2], [1, 1, 2], [0, 1, 2]),
        ([2, 5, 7], [0, 1, 2], [0, 1, 2]),  # numbered afresh
        ([0, 1, 2], ["x", "y", "z"], [0, 1, 2]),
        ([2, 5, 7], [7, 2, 5], [1, 2, 0]),  # sorted apart
        (["a", "b", "c"], ["c", "b", "a"], [2, 1, 0]),
    ],
)
def test_rows_are_paired_as_their_labels_say(first, second, expected):
    assert paired(first, second) == expected


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([0, 1, 2], [2, 0, 1]),
        ([2, 0, 1], [0, 1, 2]),
        ([1, 2, 3], [2, 3, 4]),
        ([1, 1, 2], [1, 2, 1]),
    ],
)
def test_rows_that_could_be_paired_in_two_ways_are_refused(first, second):
    with pytest.raises(ValueError, match="pandas index of") as raised:
        paired(first, second)
    assert note_of(raised.value).code == "indexes-differ"


def test_plain_arrays_have_no_labels():
    values = np.arange(3)
    assert row_labels(values, [1, 2], None) is None
    assert aligned("values", values, pd.Index([2, 1, 0])) is values


def test_a_refusal_keeps_its_cause_apart_from_its_advice():
    with pytest.raises(wb.NoEstimateError) as raised:
        wb.fit(wb.Sample([5, 6], [0, 0]))
    note = note_of(raised.value)
    assert note.facts["reason"] == "there is no failure, so the shape cannot be estimated"
    assert "wb.fit(sample, shape=...)" in note and "--shape SHAPE" in note.worded("command")
