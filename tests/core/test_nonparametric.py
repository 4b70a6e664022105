import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wbcore as wb
from wbcore import Sample, designs
from wbcore.core.nonparametric import kaplan_meier, plotting_positions, turnbull


def test_kaplan_meier_matches_scipy(field_data):
    times, cdf = kaplan_meier(field_data)
    theirs = stats.ecdf(stats.CensoredData.right_censored(field_data.times, ~field_data.failed))
    assert cdf == approx(theirs.cdf.evaluate(times))


@pytest.mark.parametrize("entry", [None, [0, 0, 10, 20, 0, 35, 0, 41, 50, 0, 0, 70, 0, 100]])
def test_turnbull_is_kaplan_meier_when_there_are_no_intervals(field_data, entry):
    sample = Sample(field_data.times, field_data.failed, entry=entry)
    (_, ends, cdf), (times, expected) = turnbull(sample), kaplan_meier(sample)
    assert cdf[np.searchsorted(ends, times)] == approx(expected, abs=1e-4)


def test_turnbull_pools_single_inspections_as_isotonic_regression_does():
    # Failed by time 1, 2, 3: 1 of 4, 3 of 4, 2 of 4. The last two pool to 5 of 8.
    sample = Sample.intervals(
        [0, 1, 0, 2, 0, 3], [1, np.inf, 2, np.inf, 3, np.inf], [1, 3, 3, 1, 2, 2]
    )
    times, positions = plotting_positions(sample)
    assert (times.tolist(), positions) == ([1, 2], approx([1 / 4, 5 / 8], abs=1e-4))


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        (Sample.type2([3, 1, 2], 10), [0.05, 0.15, 0.25]),
        (Sample([1, 2, 3, 4], [1, 0, 1, 1]), [1 / 8, 7 / 16, 13 / 16]),
        (Sample.order_statistics([1, 2, 3], [2, 3, 7], 10), [0.15, 0.25, 0.65]),
        (Sample.records([5, 6]), [0.5, 1 - np.exp(-stats.gamma.median(2))]),
    ],
)
def test_positions_worked_by_hand(sample, expected):
    assert plotting_positions(sample)[1] == approx(expected)


@pytest.mark.parametrize(
    "kind", [designs.Random, designs.Truncated, designs.LeftCensored, designs.Inspection]
)
def test_positions_follow_the_true_distribution(kind):
    truth = wb.Distribution(2, 5)
    sample = kind(5000, 0.5).draw(truth, 1, np.random.default_rng(1)).sample[0]
    times, positions = plotting_positions(sample)
    early = positions < 0.6
    assert positions[early] == approx(truth.value("cdf", times[early]), abs=0.04)
