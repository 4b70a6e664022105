"""The canonical parameters of r*, and the regressions that rest on them."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample
from wbcore.methods.canonical import MovingTimes, fraser_reid, severini

X = np.random.default_rng(0).normal(size=(20, 3))
SLOPES, USE = np.array([-0.5, 0.3, 0.2]), {"a": -1.5, "b": 0, "c": 0}


def lives(reps):
    return np.exp(X @ SLOPES) * np.random.default_rng(1).weibull(2, (reps, len(X)))


def regress(sample, rows=X, family="weibull"):
    return wb.regress(sample, dict(zip("abc", rows.T, strict=True)), family=family)


def until(times, end, counts=None):
    return Sample(np.minimum(times, end), times <= end, counts)


def b10(model, level=0.95):
    found = model.at(USE).interval("quantile", 0.1, level=level)
    return np.array([found.low, found.high])


def phi_of(form, theta):
    return form(np.array(theta)[:, None], np.arange(1))


def test_moving_times_and_severini_estimate_the_same_covariance(family):
    rng, units = np.random.default_rng(2), 200_000
    truth, entry = wb.Distribution(2, 1, family), rng.uniform(0, 0.6, units)
    times = truth.time_at(truth.hazard_by(entry) + rng.standard_exponential(units))
    ends = entry + rng.uniform(0.2, 1, units)
    model = wb.fit(Sample(np.minimum(times, ends), times <= ends, entry=entry), family)._model
    ours = phi_of(MovingTimes(model, np.zeros((1, 1))), [0.4, 1.3])
    theirs = phi_of(partial(severini, model), [0.4, 1.3])
    assert -ours.change == approx(theirs.change, rel=0.03)
    assert -ours.slopes == approx(theirs.slopes, rel=0.03, abs=0.005 * units)


def test_moving_times_are_fraser_and_reid_if_every_stop_moves(family):
    model = wb.fit(Sample([4, 9, 11, 15, 30], [1, 0, 1, 1, 0]), family)._model
    theta, first = np.array([[0.4], [1.3]]), np.arange(1)
    theirs = fraser_reid(model, theta, first, model.derivatives(theta, first))
    for ours, expected in zip(
        MovingTimes(model, np.ones((1, 1)))(theta, first), theirs, strict=True
    ):
        assert ours == approx(expected, abs=1e-6)


def test_narrow_intervals_move_as_failure_times_do(family):
    times, failed = np.array([4, 9, 11, 15, 30.0]), np.array([1, 0, 1, 1, 0], bool)
    narrow = Sample.intervals(times, np.where(failed, times * 1.0001, np.inf))
    timed, inspected = (
        phi_of(MovingTimes(wb.fit(sample, family)._model, np.zeros((1, 1))), [0.4, 1.3])
        for sample in (Sample(times, failed), narrow)
    )
    assert inspected.change == approx(timed.change, rel=1e-3)
    assert inspected.slopes == approx(timed.slopes, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("stop", ["time", "failure", "scattered", "inspections"])
def test_each_tail_holds_with_three_covariates_and_ten_failures(stop):
    times = lives(reps := 2500)
    if stop == "time":
        sample = until(times, np.median(times)).with_stopping("time")
    elif stop == "failure":
        sample = until(times, np.sort(times)[:, [9]])
    elif stop == "inspections":
        step = np.median(times) / 6
        passed = np.minimum(times // step, 6)
        sample = Sample.intervals(passed * step, np.where(passed < 6, (passed + 1) * step, np.inf))
    else:
        sample = until(times, np.random.default_rng(2).uniform(0.3, 1.5, times.shape))
    model = regress(sample)
    life = wb.Distribution(2, np.exp(0.75)).value("quantile", 0.1)
    for test in (
        model.test("shape", 2, alternative="greater"),
        model.test("coefficient", -0.5, "a", alternative="greater"),
        model.at(USE).test("quantile", life, 0.1, alternative="greater"),
    ):
        tails = [np.mean(test.pvalue < 0.025), np.mean(test.pvalue > 0.975)]
        slack = 0.005 + 2 * np.sqrt(0.025 / reps)
        assert max(tails) < 0.025 + slack
        assert min(tails) > (0.005 if stop == "inspections" else 0.025 - slack)


def test_a_batch_of_tests_that_end_in_different_ways_is_its_samples(family):
    times = lives(4)
    scattered, never = np.linspace(0.5, 2, 20), np.full(20, np.inf)
    batch = until(times, [np.full(20, 0.9), np.full(20, np.sort(times[1])[11]), scattered, never])
    model = regress(batch, family=family)
    together, wider = b10(model), b10(model, 0.99)
    assert (wider[0] < together[0]).all() and (together[1] < wider[1]).all()
    for k in range(4):
        alone = regress(batch[k], family=family)
        assert b10(alone) == approx(together[:, k], rel=1e-4)
        assert alone.at(USE).test("quantile", together[0, k], 0.1).pvalue == approx(0.05, abs=1e-4)


def test_counts_are_repeated_rows_in_any_order_and_any_power_of_time():
    times, counts = lives(1)[0], np.arange(20) % 3
    end, rows = np.sort(times[counts > 0])[7], np.arange(20).repeat(counts)[::-1]
    repeated = regress(until(times[rows] ** 2, end**2), X[rows])
    assert b10(regress(until(times, end, counts))) ** 2 == approx(b10(repeated), rel=1e-4)
