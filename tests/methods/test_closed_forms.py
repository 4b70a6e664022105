"""AAN, Chen, records and a known shape, against their formulas and printed values."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

import wbcore as wb
from wbcore import Sample
from wbcore.methods import aan

SO2 = wb.fit(Sample.records([26, 27, 40, 41]))


def test_constants_for_a_complete_sample_have_closed_forms():
    assert aan.constants(1.0) == approx((6 / np.pi**2, 1 - np.euler_gamma), rel=1e-10)


@pytest.mark.parametrize("fraction", [1e-4, 0.37, 0.999])
def test_constants_against_adaptive_quadrature(fraction):
    end = -np.log1p(-fraction)
    k, second = (
        integrate.quad(lambda y, j=j: y * np.log(y) ** j * np.exp(-y), 0, end, epsabs=0)[0]
        + end * np.log(end) ** j * (1 - fraction)
        for j in (1, 2)
    )
    assert aan.constants(fraction) == approx(
        (1 / (fraction + second - k * k / fraction), k), rel=1e-6
    )


@pytest.mark.parametrize("asked", [("mean",), ("reliability", 0.4), ("hazard", 0.4), ("moment", 3)])
def test_aan_follows_the_formulas_written_out_by_hand(lawless, asked):
    beta, alpha = lawless.modified.shape, lawless.modified.scale
    slope = {
        "mean": -special.digamma(1 + 1 / beta),
        "reliability": -beta * np.log(0.4 / alpha),
        "hazard": -1 - beta * np.log(0.4 / alpha),
        "moment": -special.digamma(1 + 3 / beta),
    }[asked[0]]
    tau2, k = aan.constants(0.7)
    c = np.sqrt(1 + tau2 * (k + 0.7 * slope) ** 2 / 0.7)
    cutoffs = c * stats.chi2.ppf([0.025, 0.975], 56) - 56 * (c - 1)
    scales = alpha * (56 / cutoffs) ** (1 / beta)
    expected = sorted(wb.Distribution(beta, scale).value(*asked) for scale in scales)
    answer = lawless.interval(*asked, method="aan")
    assert [answer.low, answer.high] == approx(expected, rel=1e-8)


def test_a_cutoff_that_is_not_positive_gives_an_infinite_limit(five_of_ten):
    answer = five_of_ten.interval("quantile", 0.001, method="aan")
    assert answer.low > 0
    assert answer.high == np.inf


def test_chen_limits_sit_at_the_f_percentiles(five_of_ten):
    answer, t = five_of_ten.interval("shape", method="chen"), np.array([42, 77, 96, 131, 158.0])
    for shape, tail in ((answer.low, 0.025), (answer.high, 0.975)):
        total = (t**shape).sum() + 5 * t[-1] ** shape
        assert stats.f.cdf((total - 10 * 42**shape) / (40 * 42**shape), 8, 2) == approx(tail)


def test_the_exact_shape_interval_for_records_is_chi_square():
    answer, spread = SO2.interval("shape"), np.log(41 / SO2.sample.times).sum()
    assert [answer.low, answer.high] == approx(
        stats.chi2.ppf([0.025, 0.975], 6) / (2 * spread), rel=1e-7
    )


def test_the_generalized_interval_by_simulation_approaches_the_quadrature():
    exact = SO2.interval("scale", method="generalized")
    drawn = SO2.interval("scale", method="generalized", draws=1_000_000, rng=1)
    assert (exact.low, exact.high) == approx((5.40839, 39.99894), abs=1e-5)
    assert (drawn.low, drawn.high) == approx((exact.low, exact.high), abs=0.12)  # four errors


def test_wu_tseng_matches_the_printed_example():
    answer = SO2.interval("shape", method="wu-tseng")
    assert (answer.low, answer.high) == approx((0.6352, 7.7423), rel=0.02)


def test_a_known_shape_gives_the_chi_square_bounds():
    fit, total = wb.fit(Sample.type2([3, 5], 6), shape=2), 9 + 5 * 25
    answer = fit.interval("scale")
    assert fit.scale == approx((total / 2) ** 0.5)
    assert [answer.high, answer.low] == approx(
        np.sqrt(2 * total / stats.chi2.ppf([0.025, 0.975], 4))
    )
    assert (answer.method, answer.exact) == ("chi-square", True)
    timed = wb.fit(Sample.type1([3, 5], 6, 7), shape=2).interval("scale", side="lower")
    assert timed.low == approx(np.sqrt(2 * (34 + 4 * 49) / stats.chi2.ppf(0.95, 6)))
    assert not timed.exact


def test_no_failures_give_the_weibayes_bound():
    fit = wb.fit(Sample.type1([], 29, 100), shape=2)
    bound = fit.interval("reliability", 100, side="lower")
    assert (fit.scale, bound.estimate, bound.high) == (np.inf, 1, 1)
    assert bound.low == approx(0.05 ** (1 / 29))  # the success-run formula
    assert fit.interval("scale").high == np.inf
    assert fit.test("reliability", bound.low, 100, alternative="greater").pvalue == approx(0.05)


def test_a_known_lognormal_shape_gives_the_normal_interval():
    x = np.array([1.0, 1.4, 2.3])
    answer = wb.fit(np.exp(x), "lognormal", shape=2).interval("scale")
    assert np.log([answer.low, answer.high]) == approx(
        stats.norm.interval(0.95, x.mean(), 0.5 / 3**0.5)
    )
