import numpy as np
import pytest

import wbcore as wb
from wbcore.fits.better_model import better_model
from wbcore.fits.binned_test import binned_test

FRACTIONS = (np.arange(120) + 0.5) / 120
REGULAR = np.sqrt(-np.log1p(-FRACTIONS))  # the quantiles of a Weibull of shape 2


@pytest.mark.parametrize(
    ("name", "kind"), [("alloy_fatigue", wb.ThresholdFit), ("circuit_life_test", wb.DefectiveFit)]
)
def test_each_published_set_is_led_to_its_model(root, name, kind):
    assert isinstance(better_model(wb.read(root / "data" / f"{name}.csv")), kind)


def test_a_plain_weibull_and_a_mixture_are_led_nowhere():
    mixture = wb.Sample(np.concatenate([5 + REGULAR, 20 + REGULAR]))
    assert wb.fit_threshold(mixture).test_of_fit().pvalue < 1e-6
    assert better_model(mixture) is None and better_model(wb.Sample(REGULAR)) is None


def test_the_deviance_by_hand():
    times = np.arange(1, 13.0)
    sample = wb.Sample([*times, 20], [1] * 12 + [0], entry=[0] * 12 + [5])
    exposure = np.array([33, 24 + 1, 15 + 3, 6 + 11]) / 10  # in (0, 3], (3, 6], (6, 9] and beyond
    deviance = 2 * np.sum(3 * np.log(3 / exposure) - 3 + exposure)
    found = binned_test(sample, lambda t: t / 10)
    assert (found.statistic, found.df) == (pytest.approx(deviance), 2)


def test_inspections_in_their_expected_numbers_have_no_deviance():
    ends = np.array([0, 1, 2, 3, 4, 5, np.inf])
    counts = np.round(-1e6 * np.diff(np.exp(-ends / 4)))
    sample = wb.Sample.intervals(ends[:-1], ends[1:], counts)
    assert binned_test(sample, lambda t: t / 4).statistic < 1e-3
    assert binned_test(sample, lambda t: t / 4.1).pvalue < 1e-9
    with pytest.raises(wb.NotApplicableError, match="at least 12 failures"):
        wb.fit_threshold(REGULAR[::12]).test_of_fit()
