import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize

import wbcore as wb
from wbcore import Sample


def test_estimates_against_scipy(field_data, family):
    fit = wb.fit(field_data, family)
    law, used = fit.to_scipy(), fit.given(60)
    assert law.ppf(0.3) == approx(fit.value("quantile", 0.3))
    assert used.value("reliability", [5, 80]) == approx(law.sf([65, 140]) / law.sf(60))
    assert used.value("cdf", 5) == approx(1 - law.sf(65) / law.sf(60))
    assert used.value("quantile", 0.1) == approx(law.isf(0.9 * law.sf(60)) - 60)
    assert used.value("hazard", 5) == approx(law.pdf(65) / law.sf(65))
    logs = np.linspace(np.log(60), 400, 200_001)
    area = integrate.simpson(fit.value("reliability", np.exp(logs)) * np.exp(logs), x=logs)
    assert used.value("mean") == approx(area / law.sf(60), rel=1e-5)


@pytest.mark.parametrize("question", [("reliability", 30), ("quantile", 0.1), ("mean", None)])
def test_likelihood_limits_against_a_general_optimiser(field_data, question):
    fit, (quantity, at) = wb.fit(field_data), question
    times, failed = field_data.times, field_data.failed

    def left(shape, scale):
        def alive(t):
            return np.exp((60 / scale) ** shape - ((60 + t) / scale) ** shape)

        if quantity == "quantile":
            return scale * ((60 / scale) ** shape - np.log(1 - at)) ** (1 / shape) - 60
        return alive(at) if at else integrate.quad(alive, 0, np.inf)[0]

    def loss(shape, limit):
        scale = optimize.brentq(lambda scale: left(shape, scale) - limit, 20, 2000)
        hazards = (times / scale) ** shape
        return hazards.sum() - np.log(shape * hazards / times)[failed].sum()

    found = fit.given(60).interval(quantity, at, method="likelihood")
    for limit in found.low, found.high:
        best = optimize.minimize_scalar(loss, bounds=(0.7, 4), args=(limit,)).fun
        assert fit.loglik + best == approx(1.920729, abs=1e-3)


def test_tests_and_quantiles_agree_with_the_reliability(field_data, family):
    used = wb.fit(field_data, family).given(60)
    b10 = used.interval("quantile", 0.1)
    assert used.interval("reliability", b10.low).low == approx(0.9, abs=1e-4)
    assert used.test("quantile", b10.high, 0.1).pvalue == approx(0.05, abs=1e-3)
    assert not b10.exact and "already run 60" in b10.note


def test_ages_add_up_and_zero_is_a_new_unit(five_of_ten):
    new = five_of_ten.given(0).interval("quantile", 0.1)
    assert new.exact and new.low == five_of_ten.interval("quantile", 0.1).low
    assert five_of_ten.given(40).given(60).value("mean") == five_of_ten.given(100).value("mean")
    assert "beyond 158" in five_of_ten.given(200).note


def test_a_constant_hazard_has_no_memory_with_or_without_failures():
    for sample in Sample.type2([42, 77, 96], 10), Sample.type1([], 10, 500):
        fit = wb.fit(sample, shape=1)
        for question in ("reliability", 50), ("quantile", 0.1), ("mean",):
            new, used = fit.interval(*question), fit.given(300).interval(*question)
            assert (used.low, used.high) == approx((new.low, new.high), rel=1e-5)


def test_the_next_failure_of_a_test_is_the_first_among_its_used_units(five_of_ten):
    used, next_failure = five_of_ten.given(158).predict_new(5), five_of_ten.predict()
    assert (used.low, used.high) == approx((next_failure.low - 158, next_failure.high - 158))


def test_a_system_and_a_model_have_a_remaining_life():
    system = wb.fit_modes([5, 21, 60, 90, 210, 240, 275], ["surge"] * 4 + ["wear"] * 3)
    model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    for whole in system, system.without("wear"), model.at({"kv": 31}):
        found = whole.given(50).interval("reliability", 40)
        assert found.estimate == approx(
            whole.value("reliability", 90) / whole.value("reliability", 50)
        )
        assert found.low < found.estimate < found.high
        young, new = (
            whole.given(1e-60).interval("cdf", 90),
            whole.interval("cdf", 90),
        )
        assert (young.low, young.high) == approx((new.low, new.high), rel=0.01)


def test_each_tail_holds_with_five_failures_of_ten():
    lives = np.sort(np.random.default_rng(22).weibull(2, (3000, 10)))
    found = wb.fit(Sample.type2(lives[:, :5], 10)).given(0.5).interval("reliability", 0.25)
    truth = np.exp(0.5**2 - 0.75**2)
    assert 0.015 < np.mean(found.low > truth) < 0.035
    assert 0.015 < np.mean(found.high < truth) < 0.035


def test_bad_questions_name_their_cause(five_of_ten):
    for call, message in [
        (lambda: five_of_ten.given(-1), "age is -1"),
        (lambda: five_of_ten.given([1, 2]), "one number"),
        (lambda: five_of_ten.given(9).interval("shape"), "no shape of its own"),
        (lambda: five_of_ten.given(9).interval("mean", method="aan"), "must be one of"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_every_result_can_be_pickled_after_use(five_of_ten, field_data):
    model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    labels = ["surge", "unknown", "surge", "surge", "wear", "unknown", "wear", "wear"]
    results = [
        five_of_ten,
        five_of_ten.given(9),
        five_of_ten.predict_count([5, 9]),
        five_of_ten.test("shape", 1),
        *(five_of_ten.region(method=name) for name in ("auto", "chen", "bayes")),
        wb.fit(field_data, "lognormal"),
        model,
        model.at({"kv": [30, 33]}),
        model.equal_shapes(),
        wb.fit_modes([5, 12, 21, 60, 210, 230, 240, 275], labels),
        wb.compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]}),
    ]
    for result in results:
        assert repr(result) == repr(pickle.loads(pickle.dumps(result)))
    region = five_of_ten.region()
    assert pickle.loads(pickle.dumps(region)).scales(2) == region.scales(2)


def test_the_mean_of_a_system_has_limits_on_scipys_profile():
    times = np.array([5, 21, 60, 90, 150, 210, 240, 275.0])
    failed = np.array([times < 160, times > 160])
    system = wb.fit_modes(times, failed.argmax(0))
    found, grid = system.interval("mean", method="likelihood"), np.linspace(-20, 8, 3000)

    def loss(x, limit):
        shapes, scales = np.exp(x[:2, None]), np.exp([[x[2]], [0]])
        alive = np.exp(-((np.exp(grid) / scales) ** shapes).sum(0))
        scales = scales * limit / np.trapezoid(alive * np.exp(grid), grid)
        hazards = (times / scales) ** shapes
        return hazards.sum() - np.log(shapes * hazards / times)[failed].sum()

    assert found.estimate == approx(system.value("mean"), rel=1e-4) and "already" not in found.note
    for limit in found.low, found.high:
        best = optimize.minimize(loss, [-0.3, 2.2, 0], args=(limit,), method="Nelder-Mead").fun
        assert system.loglik + best == approx(1.920729, abs=2e-3)


def test_a_unit_that_is_all_but_new_has_a_new_units_limits(field_data, family):
    fit = wb.fit(field_data, family)
    for question in ("cdf", 50), ("quantile", 0.3), ("mean",):
        new, young = (f.interval(*question, method="likelihood") for f in (fit, fit.given(1e-60)))
        assert young.low == approx(new.low, rel=1e-3)
