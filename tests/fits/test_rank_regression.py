import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wbcore as wb
from wbcore import Sample
from wbcore.fits.rank_regression import adjusted_ranks


@pytest.mark.parametrize(
    ("name", "on", "shape", "scale"),
    [
        ("beyond/rivets", "x", 2.02426, 94.9979),
        ("shock_absorber", "x", 2.75327, 28554.8),
        ("beyond/six_failures", "y", 1.42697, None),
    ],
)
def test_published_lines(reference, name, on, shape, scale):
    line = wb.rank_regression(reference(name), on=on)
    assert line.shape == approx(shape, abs=1e-5 if scale else 5e-4)
    assert scale is None or line.scale == approx(scale, rel=2e-6)


def test_ranks_by_hand_with_ties_and_counts():
    sample = Sample([30, 10, 20, 20, 50], failed=[1, 0, 0, 1, 0], counts=[1, 1, 1, 2, 2])
    times, ranks = adjusted_ranks(sample)
    assert times.tolist() == [20, 20, 30]
    assert ranks == approx([8 / 7, 16 / 7, 16 / 7 + (8 - 16 / 7) / 4])


def test_both_directions_are_scipys_lines():
    times = np.array([16, 34, 53, 75, 93.0])
    z = stats.norm.ppf((np.arange(1, 6) - 0.3) / 9.4)
    on_x, on_y = (wb.rank_regression(Sample.type2(times, 9), on, "lognormal") for on in "xy")
    assert (on_x.sigma, on_x.mu) == approx(stats.linregress(z, np.log(times))[:2])
    assert on_y.shape == approx(stats.linregress(np.log(times), z).slope)


def test_a_batch_follows_units_and_powers_of_time():
    times = np.array([16, 34, 53, 75.0])
    lines = wb.rank_regression([times, 3 * times**2, np.full(4, 5)])
    assert lines.shape[1] == approx(lines.shape[0] / 2) and np.isnan(lines.shape[2])
    assert lines.scale[1] == approx(3 * lines.scale[0] ** 2)


def test_refusals_name_their_cause():
    for call, message in [
        (lambda: wb.rank_regression([5, 5]), "two or more different times"),
        (lambda: wb.rank_regression(Sample.type1([], 5, 9)), "two or more different times"),
        (lambda: wb.rank_regression(Sample.rounded([5, 9], 1)), "interval censored"),
        (lambda: wb.rank_regression([5, 9], on="z"), "one of: x, y"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
