"""The defective subpopulation, against published values and scipy's optimisers."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import wbcore as wb
from wbcore.core.notes import note_of
from wbcore.fits.defective import fit_defective

HOURS = np.array([2, 5, 9, 14, 20, 26, 35, 47, 66, 98, 1000.0])
FAILED, COUNTS = HOURS < 1000, np.array([1] * 10 + [190])


@pytest.fixture(scope="module")
def circuits(root):
    return fit_defective(wb.read(root / "data" / "circuit_life_test.csv"))


@pytest.fixture(scope="module")
def mixed():
    """Exact, left-censored and interval failures, and running units, some of which entered late."""
    lower = [3, 8, 0, 10, 20, 40, 55, 30, 90, 200]
    upper = [3, 8, 10, 20, 40, 80, 55, np.inf, np.inf, np.inf]
    counts = [2, 3, 20, 18, 22, 9, 2, 150, 200, 100]
    return wb.Sample.intervals(lower, upper, counts, entry=[0, 0, 0, 5, 0, 0, 25, 0, 15, 0])


def loglik(sample, fraction, shape, scale):
    law, upper = stats.weibull_min(shape, scale=scale), sample.latest
    between = law.cdf(upper) - law.cdf(sample.times)
    failure = fraction * np.where(upper > sample.times, between, law.pdf(upper))
    chance = np.where(sample.failed, failure, 1 - fraction * law.cdf(sample.times))
    return sample.counts @ np.log(chance / (1 - fraction * law.cdf(sample.entry)))


def highest(function, start):
    options = {"xatol": 1e-4, "fatol": 1e-7}
    found = optimize.minimize(lambda x: -function(*x), start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def codes(note):
    return [part.code for part in note.parts]


def test_the_circuits_have_their_published_fit(circuits):
    found = circuits.fraction, circuits.shape, circuits.scale, circuits.loglik
    assert found == pytest.approx((0.00674445, 0.495976, 28.3672, -293.03289), rel=1e-5)
    limits = circuits.interval("fraction", method="likelihood")
    assert (limits.low, limits.high) == pytest.approx((0.00454965, 0.00954694), rel=1e-4)
    assert circuits.shown and codes(circuits.note) == ["fraction-shown"]
    assert circuits.test_of_fit().pvalue > 0.05


def test_every_kind_of_censoring_has_scipys_maximum(mixed):
    found = fit_defective(mixed)
    best, height = highest(lambda *point: loglik(mixed, *point), [0.2, 1, 30])
    assert (found.fraction, found.shape, found.scale) == pytest.approx(best, rel=1e-3)
    assert found.loglik == pytest.approx(height, abs=1e-5)


def test_the_limits_of_a_reliability_are_on_scipys_profile(mixed):
    found = fit_defective(mixed)
    limits = found.interval("reliability", 25, method="likelihood")
    for limit in (limits.low, limits.high):

        def held(shape, scale, limit=limit):
            return loglik(mixed, (1 - limit) / -np.expm1(-((25 / scale) ** shape)), shape, scale)

        fall = found.loglik - highest(held, [found.shape, found.scale])[1]
        assert np.sqrt(2 * fall) == pytest.approx(1.96, rel=4e-3)


def test_a_b_life_beyond_the_fraction_is_infinite_and_says_why(circuits):
    lives = circuits.interval("quantile", [0.002, 0.006, 0.1])
    assert np.isinf([lives.low, lives.estimate, lives.high]).sum(0).tolist() == [0, 1, 3]
    assert codes(lives.note) == codes(circuits.interval("mean").note) == ["beyond-the-fraction"]
    assert circuits.value("cdf", lives.estimate[:2]) == pytest.approx([0.002, 0.006])


def test_the_defectives_have_a_weibull_life(circuits):
    law = stats.weibull_min(circuits.shape, scale=circuits.scale)
    mean = circuits.defectives.interval("mean")
    assert mean.low < mean.estimate == pytest.approx(law.mean()) and mean.high < np.inf
    hazard = circuits.fraction * law.pdf(50) / (1 - circuits.fraction * law.cdf(50))
    assert circuits.value("hazard", 50) == pytest.approx(hazard)


@pytest.mark.parametrize("units", [12, 400])
def test_failures_that_have_not_levelled_off_cannot_bound_the_fraction(units):
    found = fit_defective(wb.Sample.type2(np.sqrt(np.arange(1, 13)), units))
    assert found.interval("fraction").high == 1 and codes(found.note) == ["not-levelled-off"]
    assert found.loglik >= found.plain.loglik - 1e-9


def test_the_test_rejects_just_where_the_limit_leaves_1():
    found = fit_defective(wb.Sample.type1(HOURS[:10], 200, 170))
    p = found.against_weibull().pvalue
    highs = [found.interval("fraction", level=1 - p * k, side="upper").high for k in (0.95, 1.05)]
    assert highs[0] == 1 > highs[1]


def test_the_failures_to_come(mixed):
    found, ages, units = fit_defective(mixed), np.array([30, 90, 200]), np.array([150, 200, 100])

    def expected(ends):
        return units @ (1 - found.value("reliability", ends) / found.value("reliability", ages))

    count = found.predict_count(40)
    assert count.estimate == pytest.approx(expected(ages + 40))
    known = stats.poisson(count.estimate).interval(0.95)  # were the fit the truth
    assert count.low <= known[0] and known[1] < count.high < 2 * known[1]
    covered = found.predict_count(40, warranty=50)
    assert covered.estimate == pytest.approx(expected([50, 90, 200]))
    assert found.predict_count(np.inf).estimate == pytest.approx(expected([1e9] * 3))
    assert found.predict_count(40, warranty=20).high == 0


@settings(max_examples=5)
@given(st.integers(0, 99), st.floats(-5, 5), st.floats(0.2, 5))
def test_limits_follow_units_and_powers_of_time_and_not_the_rows(seed, log_unit, power):
    rows = np.random.default_rng(seed).permutation(np.arange(11).repeat(COUNTS))
    first = fit_defective(wb.Sample(HOURS, FAILED, COUNTS)).interval("reliability", 30)
    changed = fit_defective(wb.Sample(10**log_unit * HOURS[rows] ** power, FAILED[rows]))
    second = changed.interval("reliability", 10**log_unit * 30**power)
    assert (second.low, second.high) == pytest.approx((first.low, first.high), abs=1e-4)


def test_a_large_fleet_is_pooled_without_changing_its_likelihood():
    rng = np.random.default_rng(0)
    lives = np.where(rng.random(5000) < 0.05, 20 * rng.weibull(1.5, 5000), np.inf)
    ages = rng.uniform(0, 100, 5000)
    sample = wb.Sample(np.minimum(lives, ages), lives < ages)
    found = fit_defective(sample)
    exact = loglik(sample.replace(entry=0), found.fraction, found.shape, found.scale)
    assert found.loglik == pytest.approx(exact, abs=1e-3)


def test_too_few_failures_are_refused():
    with pytest.raises(wb.NoEstimateError) as error:
        fit_defective(wb.Sample.type1([1, 2, 3], 100, 50))
    assert note_of(error.value).code == "too-few-failures"


def test_it_is_shown_and_pickled(circuits):
    assert repr(pickle.loads(pickle.dumps(circuits))) == repr(circuits)
    assert circuits.summary().loc["fraction", "high"] == circuits.interval("fraction").high


@pytest.mark.parametrize(("copies", "factor"), [(1, 1.09), (3, 1)])
def test_the_fractions_limits_are_widened_only_for_few_failures(copies, factor):
    found = fit_defective(wb.Sample(np.append(HOURS[:10], 1e9), FAILED, copies * COUNTS))
    level = 2 * stats.norm.cdf(factor * stats.norm.ppf(0.975)) - 1
    plain = found.interval("fraction", level=level, method="likelihood")
    assert found.interval("fraction").low == pytest.approx(plain.low, rel=1e-4)
