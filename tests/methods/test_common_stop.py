import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample
from wbcore.methods.common_stop import outcomes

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


def test_over_the_outcomes_scores_have_mean_0_and_the_information_as_covariance(family):
    model = regress(until(lives(1)[0], 0.9), family=family)._linear.model()
    units, fit, first = outcomes(model, model.conditions), model.estimate(1), np.arange(1)
    units.timed_failures = (units.counts * units.failed).sum(0)
    scores, expected = units.scores(fit, first)[1][..., 0], units(fit, first)
    assert units.counts.sum() == approx(20)
    assert expected.gradient == approx(0, abs=0.01)
    assert (scores * units.counts.T) @ scores.T == approx(-expected.hessian[..., 0], abs=0.1)


@pytest.mark.parametrize("stop", ["time", "failure"])
def test_each_tail_holds_with_three_covariates_and_ten_failures(stop):
    times = lives(reps := 2500)
    model = regress(until(times, np.median(times) if stop == "time" else np.sort(times)[:, [9]]))
    life = wb.Distribution(2, np.exp(0.75)).value("quantile", 0.1)
    for test in (
        model.test("shape", 2, alternative="greater"),
        model.test("coefficient", -0.5, "a", alternative="greater"),
        model.at(USE).test("quantile", life, 0.1, alternative="greater"),
    ):
        tails = [np.mean(test.pvalue < 0.025), np.mean(test.pvalue > 0.975)]
        assert tails == approx([0.025, 0.025], abs=0.005 + 2 * np.sqrt(0.025 / reps))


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
