"""No limit is silently wrong: hard cases with known answers, and the sweep's properties."""

import numpy as np
import pytest
import sweep
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import wbcore as wb
from wbcore import Sample
from wbcore.core.families import by_name
from wbcore.core.loglik import Likelihood
from wbcore.core.model import Model
from wbcore.core.quantities import QUANTITIES

LATE = Sample(
    [3311, 3339] + [4249] * 5, [1, 1, 0, 0, 0, 0, 0], entry=[2345, 558, 192, 565, 1701, 2354, 1386]
)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_limits_are_nested_agree_with_tests_and_match_brute_force(seed):
    assert sweep.check(seed, size=3)[1] == []


@pytest.mark.parametrize("seed", [317, 5348, 5350])
def test_data_sets_on_which_a_search_can_stop_at_the_wrong_peak(seed):
    assert sweep.check(seed)[1] == []


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_the_derivatives_of_every_quantity_against_differences(quantity, family):
    model = Model(Sample([1, 2, 4]), by_name(family), np.ones(1), np.full(1, 0.2))
    asked = model.target(quantity, None if quantity in ("shape", "scale", "mean", "std") else 0.9)
    asked, theta, steps = asked.flat()[0], np.array([[-14.3], [1.2]]), 1e-5 * np.eye(2)[..., None]
    slopes = [(asked.psi(*theta + h) - asked.psi(*theta - h)) / 2e-5 for h in steps]
    curves = [(asked.gradient(0, theta + h) - asked.gradient(0, theta - h)) / 2e-5 for h in steps]
    assert asked.gradient(0, theta) == approx(np.array(slopes), rel=1e-6, abs=1e-8)
    assert asked.hessian(0, theta) == approx(np.array(curves), rel=1e-6, abs=1e-8)


def test_a_truncated_mean_does_not_collapse_on_its_estimate():
    fit = wb.fit(LATE)
    low = fit.interval("mean", method="likelihood").low
    assert sweep.brute_root(fit, "mean", None, low) == approx(1.959964, abs=1e-5)
    assert low == approx(3640, rel=0.01)
    assert fit.interval("mean").low < 0.85 * fit.value("mean")


@pytest.mark.parametrize("method", ["auto", "rstar", "likelihood"])
def test_a_test_at_a_far_truncated_bound_gives_its_level(method):
    times, entry = [49.14, 25.53, 47.12, 60.36, 42.24], [20.74, 3.021, 29.82, 13.98, 5.419]
    fit = wb.fit(Sample(times, [1, 1, 1, 0, 1], entry=entry), "lognormal")
    for level in (0.9, 0.995):
        low = fit.interval("quantile", 0.5, level=level, side="lower", method=method).low
        test = fit.test("quantile", max(low, 1e-300), 0.5, alternative="greater", method=method)
        assert test.pvalue == approx(1 - level, rel=1e-3) if low else test.pvalue > 1 - level


@pytest.mark.parametrize("method", ["auto", "rstar", "likelihood"])
def test_limits_from_one_failure_are_nested(method):
    fit = wb.fit(Sample.type1([0.909], 3, 1.02))
    found = [fit.interval("std", level=p, method=method) for p in (0.5, 0.8, 0.9, 0.95, 0.99)]
    ends = [x.low for x in found[::-1]] + [x.high for x in found]
    assert ends == sorted(ends)


def test_a_moment_near_its_pole_lies_inside_its_limits():
    edges = [0, 3.629, 7.258, 10.89, np.inf]
    fit = wb.fit(Sample.intervals(edges[:-1], edges[1:], [6, 7, 4, 52]), "frechet")
    answer = fit.interval("moment", 0.5)
    assert answer.low < answer.estimate < answer.high == np.inf


def test_the_frechet_hazard_has_limits_far_below_the_data():
    fit = wb.fit([100, 104, 109], "frechet")
    assert (np.log(30) - fit.mu) / fit.sigma < -30
    answer = fit.interval("hazard", 30, level=0.9999, method="likelihood")
    assert answer.low == 0 < answer.high
    assert sweep.brute_root(fit, "hazard", 30, answer.high) == approx(3.890592, abs=1e-4)
    assert fit.interval("hazard", 30).low == 0


@pytest.mark.parametrize(
    ("sample", "family", "asked"),
    [
        (Sample.intervals([40.4, 0], [40.4, 10], [1, 4]), "loglogistic", ("hazard", 2)),
        (Sample.records([2.4, 11.2, 11.3]), "weibull", ("std", None)),
    ],
)
def test_a_limit_follows_the_higher_of_two_peaks(sample, family, asked):
    fit = wb.fit(sample, family)
    answer = fit.interval(*asked, method="likelihood")
    roots = [sweep.brute_root(fit, *asked, limit) for limit in (answer.low, answer.high)]
    assert roots == approx([1.959964] * 2, abs=1e-4)


def test_the_derivatives_of_the_likelihood_against_differences(family):
    sample = Sample.intervals(
        [3, 0, 9, 12, 20], [3, 8, 14, np.inf, 20], [1, 2, 1, 3, 1], [1, 0, 4, 5, 0]
    )
    conditions = np.array([[1, 1, 1, 1, 1], [0.3, -1, 0.5, 2, 0]]).T
    loglik = Likelihood(sample, by_name(family), 2.0, 0.7, conditions)
    theta, steps = np.array([[0.2], [-0.3], [1.1]]), 1e-5 * np.eye(3)
    here = loglik(theta, np.zeros(1, int))
    ahead, behind = (loglik(theta + h, np.zeros(3, int)) for h in (steps, -steps))
    assert here.gradient[:, 0] == approx((ahead.value - behind.value) / 2e-5, rel=1e-7)
    assert here.hessian[..., 0] == approx((ahead.gradient - behind.gradient) / 2e-5, rel=1e-7)


def test_a_likelihood_that_only_levels_off_has_no_estimate():
    times, entry = [1.1, 1.3, 2.4, 9, 30], [1, 1.2, 2.2, 3, 4]  # a Pareto law fits them best
    with pytest.raises(wb.NoEstimateError, match="truncation"):
        wb.fit(Sample(times, entry=entry), "loglogistic")


def test_truncated_data_with_no_posterior_still_get_predictions(family):
    fit = wb.fit(LATE, family)
    new, count = fit.predict_new(), fit.predict_count(500)
    assert 0 <= new.low < new.estimate < new.high
    assert 0 <= count.low <= count.estimate <= count.high <= 5
    assert fit.predict().low >= 4249
