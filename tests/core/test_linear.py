import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import wbcore as wb
from wbcore import designs


@pytest.mark.parametrize("n", [1, 2, 13, 1000])
def test_expected_order_statistics_obey_their_identities(n):
    expected = wb.expected_order_statistics(n)
    assert expected[0] == approx(-np.euler_gamma - np.log(n), abs=1e-9)
    assert expected.mean() == approx(-np.euler_gamma, abs=1e-9)
    assert (np.diff(expected) > 0).all()


def test_a_high_order_statistic_of_1000_against_adaptive_quadrature():
    value = integrate.quad(lambda p: stats.gumbel_l.ppf(stats.beta.ppf(p, 990, 11)), 0, 1)[0]
    assert wb.expected_order_statistics(1000)[989] == approx(value, abs=1e-7)


def test_two_of_two_has_closed_forms():
    sample = wb.Sample([1, np.e])
    assert wb.blue(sample)[1] == approx(1 / (2 * np.log(2)))
    assert wb.blie(sample)[1] == approx(6 * np.log(2) / np.pi**2)


def test_blue_is_unbiased_and_blie_has_the_least_squared_error():
    design = designs.OrderStatistics(12, (2, 3, 6, 7, 10))
    sample = design.draw(wb.Distribution(), 200_000, np.random.default_rng(1)).sample
    (mu, sigma), (_, shrunk) = wb.blue(sample), wb.blie(sample)
    assert (mu.mean(), sigma.mean()) == approx((0, 1), abs=0.004)
    assert shrunk.mean() == approx((shrunk**2).mean(), abs=0.004)  # no multiple of it does better
    contrast = np.log(sample.times[:, :3]) @ np.cross(
        np.ones(3), wb.expected_order_statistics(12)[[1, 2, 5]]
    )
    assert np.corrcoef(contrast, sigma)[0, 1] == approx(0, abs=0.009)  # nor does adding noise


def test_the_approximate_mle_is_the_mle_at_the_point_of_linearisation():
    ranks = np.r_[20:80, 120:160]
    sample = wb.Sample.order_statistics(-np.log1p(-ranks / 201), ranks, 200)
    fit = wb.fit(sample)
    assert wb.amle(sample) == approx((fit.mu, fit.sigma), abs=2e-4)
