import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample


def test_a_rounded_failure_is_the_interval_that_rounds_to_it():
    nearest = Sample.rounded([0, 10, 30, 34], 10, [1, 1, 1, 0], [1, 2, 3, 4])
    assert nearest.times.tolist() == [0, 5, 25, 34]
    assert nearest.upper.tolist() == [5, 15, 35, np.inf]
    assert (nearest.units, nearest.failures) == (10, 6)
    up = Sample.rounded([10, 30, 30], 10, direction="up", entry=[0, 0, 26])
    assert (up.times.tolist(), up.upper.tolist()) == ([0, 20, 26], [10, 30, 30])
    with pytest.raises(ValueError, match="direction is 'down'"):
        Sample.rounded([10, 20], 10, direction="down")


@pytest.mark.parametrize("unit", [1, 0.1, np.pi * 1e5])
def test_ties_on_a_coarse_grid_are_not_exact(unit):
    fit = wb.fit(unit * np.array([50, 100, 100, 125, 175, 225]))
    answer = fit.interval("quantile", 0.1)
    assert fit.coarse_step == approx(25 * unit, rel=1e-5)
    assert not answer.exact and "Sample.rounded" in answer.note


def test_inspections_at_uneven_times_are_not_exact():
    assert wb.fit(Sample([24, 169, 500, 1000], counts=[2, 3, 6, 4])).coarse_step == 24


def test_a_chance_tie_and_round_numbers_without_ties_stay_exact(root):
    bearings = pd.read_csv(root / "data" / "ball_bearings.csv").iloc[:, 0]
    assert bearings.duplicated().any()
    for times in (bearings, [100, 200, 300, 500]):
        answer = wb.fit(times).interval("quantile", 0.1)
        assert answer.exact and not answer.note


def test_a_frame_of_one_column_is_one_sample_and_a_wider_one_warns():
    frame = pd.DataFrame({"hours": [12.0, 30, 47], "failed": [1, 1, 1]})
    assert wb.fit(frame[["hours"]]).shape == wb.fit([12, 30, 47]).shape
    with pytest.warns(wb.DataWarning, match="wb.read"):
        assert wb.fit(frame).sample.batch == (3,)
