"""Wald, likelihood ratio, r* and the bootstrap."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import wbcore as wb
from wbcore import Sample, designs, study

BEARINGS = Sample.type2([17.88, 28.92, 33, 41.52, 42.12, 45.6, 48.4, 51.84, 51.96, 54.12], 23)


@pytest.mark.parametrize(
    ("method", "limits"),
    [
        ("wald", (0.199822, 0.542235)),
        ("wald-inverted", (0.161281, 0.566067)),
        ("likelihood", (0.187596, 0.521800)),
        ("likelihood-inverted", (0.187596, 0.521800)),
    ],
)
def test_hong_procedures_match_an_independent_recomputation(method, limits):
    answer = wb.fit(BEARINGS).interval("cdf", 50, method=method)
    assert (answer.estimate, answer.low, answer.high) == approx((0.341217, *limits), abs=1e-6)


def test_procedure_8_inverts_procedure_4_and_refuses_when_it_cannot(family):
    fit = wb.fit(BEARINGS, family)
    low = fit.interval("cdf", 30, method="wald-inverted").low
    assert fit.interval("quantile", low, method="wald").high == approx(30)
    with pytest.raises(wb.NotApplicableError, match="no unique solution"):
        wb.fit(Sample.type2([18, 29], 23), family).interval("cdf", 30, method="wald-inverted")


@pytest.mark.parametrize(
    "asked", [("scale",), ("quantile", 0.1), ("cdf", 50), ("hazard", 50), ("mean",), ("std",)]
)
def test_likelihood_limits_against_a_general_optimiser(field_data, asked):
    fit, t, failed = wb.fit(field_data), field_data.times, field_data.failed
    answer = fit.interval(*asked, method="likelihood")

    def deviance(shape, value):
        def gap(log):
            return wb.Distribution(shape, np.exp(log)).value(*asked) - value

        law = stats.weibull_min(shape, scale=np.exp(optimize.brentq(gap, 0, 12, xtol=1e-13)))
        return 2 * (fit.loglik - law.logpdf(t[failed]).sum() - law.logsf(t[~failed]).sum())

    for limit in (answer.low, answer.high):
        best = optimize.minimize_scalar(deviance, bounds=(0.7, 5), args=(limit,))
        assert best.fun == approx(stats.chi2.ppf(0.95, 1), abs=1e-6)


def test_wong_wu_matches_the_printed_example(lawless):
    b10, scale = (lawless.interval(*q, method="wong-wu") for q in (("quantile", 0.1), ("scale",)))
    assert (b10.low, b10.high, scale.low, scale.high) == approx(
        (0.0553, 0.2666, 0.8512, 1.8), abs=2e-4
    )


def test_rstar_is_close_to_the_exact_answer_in_every_family(family):
    fit = wb.fit(Sample.order_statistics([11, 19, 22, 27, 36, 40], [2, 3, 4, 7, 8, 9], 12), family)
    bound = fit.interval("quantile", 0.1, side="lower", method="rstar").low
    assert fit.test("quantile", bound, 0.1, alternative="greater").pvalue == approx(0.05, abs=0.003)


@pytest.mark.parametrize(
    "design",
    [
        designs.Type1(40, 0.25),
        designs.Random(20, 0.5),
        designs.Truncated(20, 0.5),
        designs.Inspection(20, 0.5),
    ],
    ids=repr,
)
def test_the_default_holds_each_tail_with_ten_expected_failures(design):
    questions = {"shape": "shape", "B1": ("quantile", 0.01), "mean": "mean", "h": ("hazard", 0.4)}
    table = study.coverage(design, questions, reps=5000, jobs=1, widths=0)
    margin = 0.005 + 3 * table["too_high_se"].max()
    assert table[["too_high", "too_low"]].to_numpy() == approx(0.025, abs=margin)


def test_rstar_is_smooth_through_the_estimate(field_data):
    fit = wb.fit(field_data)
    shapes = fit.shape * np.exp(np.linspace(-0.03, 0.03, 13))
    z = special.ndtri([fit.test("shape", s, alternative="greater").pvalue for s in shapes])
    assert np.diff(z) == approx(np.diff(z).mean(), rel=0.03)


def test_when_rstar_breaks_down_the_result_says_so():
    fit = wb.fit(Sample.intervals([3, 8], [3.5, np.inf], [1, 9]))  # the scores span one direction
    answer, plain = (fit.interval("shape", method=name) for name in ("rstar", "likelihood"))
    assert answer.method == "likelihood"
    assert (answer.low, answer.high) == approx((plain.low, plain.high), rel=1e-6)
    assert "r* broke down" in answer.note


def test_default_bands_are_monotone_and_inside_the_unit_interval():
    sample = designs.Random(8, 0.4).draw(wb.Distribution(), 150, np.random.default_rng(5)).sample
    fit = wb.fit(sample)
    band, usable = fit.interval("reliability", np.geomspace(1e-3, 1e2, 25)), np.isfinite(fit.shape)
    for limit in (band.low[usable], band.high[usable]):
        assert ((limit >= 0) & (limit <= 1)).all()
        assert (np.diff(limit) <= 0).all()


def test_a_mean_that_may_not_exist_has_an_infinite_limit_or_an_error():
    assert wb.fit([3, 8, 10, 21, 50], "loglogistic").interval("mean").high == np.inf
    with pytest.raises(wb.NotApplicableError, match="is infinite"):
        wb.fit([1, 30, 1000], "loglogistic").interval("mean")


@pytest.mark.parametrize(
    "sample",
    [
        BEARINGS,
        Sample.progressive([11, 19, 22, 27, 36], [2, 0, 1, 0, 3]),
        Sample.order_statistics([11, 19, 22, 27, 36], [2, 3, 4, 7, 8], 12),
        Sample.records([11, 19, 22, 27, 36]),
    ],
    ids=repr,
)
def test_the_bootstrap_is_nearly_exact_where_the_root_is_a_pivot(sample):
    fit = wb.fit(sample)
    bound = fit.interval("shape", side="lower", method="bootstrap", draws=4000, rng=1).low
    assert fit.test("shape", bound, alternative="greater").pvalue == approx(0.05, abs=0.015)


def test_the_bootstrap_agrees_with_rstar_on_censored_and_truncated_data():
    for design in (designs.Random(40, 0.5), designs.Truncated(40, 0.5), designs.Type1(5000, 0.004)):
        fit = wb.fit(design.draw(wb.Distribution(2), 1, np.random.default_rng(2)).sample[0])
        bound = fit.interval("shape", side="upper", method="bootstrap", draws=4000).high
        assert fit.test("shape", bound, alternative="less").pvalue == approx(0.05, abs=0.015)


def test_rstar_is_found_even_if_walds_limit_is_absurdly_far():
    times, failed = [0.3532, 0.8355, 0.8144, 0.8812, 0.6616, 0.7015], [0, 1, 0, 0, 0, 0]
    fit, early = wb.fit(wb.Sample(times, failed)), np.linspace(0.02, 0.25, 24)
    bounds = fit.interval("reliability", early, side="lower", level=0.975, method="rstar")
    for time, low in zip(early, bounds.low, strict=True):
        test = fit.test("reliability", low, time, alternative="greater", method="rstar")
        assert test.pvalue == approx(0.025, abs=1e-5)


@pytest.mark.parametrize(("family", "power"), [("weibull", 1), ("frechet", -1)])
def test_a_limit_far_from_two_close_failures_against_a_direct_profile(family, power):
    def drop(lives, limit):
        x, start = np.log(lives / 0.01), np.log(-np.log1p(-limit))

        def slope(shape):
            return 2 / shape + (x * (1 - np.exp(np.minimum(start + shape * x, 300)))).sum()

        shape = optimize.brentq(slope, 1e-3, 1e4)
        z = start + shape * x
        return wb.fit(lives).loglik - (np.log(shape / lives) + z - np.exp(z)).sum()

    lives = np.c_[np.ones(40), np.random.default_rng(8).uniform(1.001, 1.2, 40)]
    fit = wb.fit(lives**power, family)  # 1 / t of a Weibull is Frechet
    early = "cdf" if family == "weibull" else "reliability"
    limits = fit.interval(early, 0.01**power, method="likelihood").high
    assert list(map(drop, lives, limits)) == approx([stats.chi2.ppf(0.95, 1) / 2] * 40, abs=5e-4)


@pytest.mark.parametrize("method", ["auto", "likelihood", "wald"])
def test_in_a_batch_a_moment_that_the_fit_lacks_has_no_limits(method):
    answer = wb.fit([[1, 30, 1000], [8, 9, 11]], "frechet").interval("std", method=method)
    assert np.isnan([answer.low[0], answer.high[0]]).all() and answer.low[1] < answer.estimate[1]
