from functools import reduce

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import wbcore as wb
from wbcore import Sample, designs
from wbcore.methods import pivots

MANN = wb.fit(Sample.type2([0.22, 0.5, 0.88, 1, 1.32, 1.33, 1.54, 1.76, 2.5, 3], 13))


def tails(interval, future):
    return [(future < interval.low).mean(), (future > interval.high).mean()]


def test_conditional_prediction_matches_an_independent_recomputation():
    assert [MANN.predict(j, side="upper").high for j in (11, 12)] == approx(
        [5.2730, 8.0246], abs=1e-4
    )
    assert MANN.predict(side="upper").low == 3


def test_the_closed_form_for_the_first_new_unit_agrees_with_quadrature():
    # 1 / t is Frechet, which has no closed form: the first of four is then the last of four.
    lives = np.array([3.0, 5, 6, 11, 14])
    first, mirror = wb.fit(lives).predict_new(4, 1), wb.fit(1 / lives, "frechet").predict_new(4, 4)
    assert (first.low, first.high) == approx((1 / mirror.high, 1 / mirror.low), rel=1e-5)


def test_a_known_shape_gives_the_f_interval():
    fit = wb.fit(Sample.type2([3, 5, 6], 8), shape=1)
    expected = 6 + (14 + 30) / 3 / 5 * stats.f.ppf([0.025, 0.975], 2, 6)
    assert [fit.predict().low, fit.predict().high] == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("design", "family", "method", "ahead", "size"),
    [
        (designs.Type2(10, 3), "weibull", "auto", 2, 600),
        (designs.Records(3), "weibull", "auto", 1, 3000),
        (designs.Type2(8, 4), "loglogistic", "auto", 1, 300),
        *[
            (designs.OrderStatistics(14, (2, 3, 6, 7, 10)), "weibull", pivot, 2, 20_000)
            for pivot in ("u1", "u2", "u3", "u4", "amle", "u2-printed")
        ],
    ],
)
def test_later_failures_are_covered_in_each_tail(design, family, method, ahead, size):
    draw = design.draw(wb.Distribution(3, 50, family), size, np.random.default_rng(4))
    rank = None if ahead == 1 else draw.sample.failures + ahead
    interval = wb.fit(draw.sample, family).predict(rank, level=0.8, method=method)
    assert tails(interval, draw.future[:, ahead - 1]) == approx([0.1, 0.1], abs=4 * 0.3 / size**0.5)


def test_after_a_type_1_test_the_next_failure_is_approximate_and_better_than_plug_in():
    sample = designs.Type1(30, 1 / 3).draw(wb.Distribution(), 2000, np.random.default_rng(4)).sample
    fit = wb.fit(sample)
    default, plug_in = (fit.predict(method=method) for method in ("auto", "plug-in"))
    misses = [
        np.mean(np.exp(-sample.running * (limit - sample.end)))
        for limit in (default.low, default.high, plug_in.high)
    ]
    assert not default.exact
    assert [1 - misses[0], misses[1]] == approx([0.025, 0.025], abs=0.01)
    assert misses[2] > 0.04


def test_u4_as_printed_is_not_a_pivot():
    x, ranks = np.log([1.0, 2, 4, 5])[:, None], np.array([3, 4, 5, 6])
    ratios = {
        p: pivots.spread(p, 10 * x, ranks, 9) / pivots.spread(p, x, ranks, 9) for p in pivots.PIVOTS
    }
    assert ratios.pop("u4-printed") < 9
    assert np.concatenate(list(ratios.values())) == approx(10)
    assert not MANN.predict(method="u4-printed").exact


def test_the_third_of_twenty_new_units_is_covered():
    rng, truth = np.random.default_rng(6), wb.Distribution(2, 1)
    fit = wb.fit(designs.Progressive((2, 0, 0, 3)).draw(truth, 600, rng).sample)
    third = np.sort(rng.weibull(2, (600, 20)))[:, 2]
    assert tails(fit.predict_new(20, 3, level=0.8), third) == approx(
        [0.1, 0.1], abs=4 * 0.3 / 600**0.5
    )


def test_the_middle_of_very_many_new_units_is_the_median(five_of_ten):
    middle, median = five_of_ten.predict_new(20_001, 10_001), five_of_ten.interval("quantile", 0.5)
    assert (middle.low, middle.high) == approx((median.low, median.high), rel=2e-3)


def test_counts_and_failure_times_are_two_views_of_one_prediction():
    fit = wb.fit(Sample.type2([12, 20, 33, 38, 47, 55], 60))
    most = fit.predict_count(30, side="upper").high
    assert fit.predict(6 + most, side="lower").low <= 85 < fit.predict(7 + most, side="lower").low


def test_counts_in_a_batch_are_those_of_each_sample_alone():
    sample = designs.Random(20, 0.5).draw(wb.Distribution(2), 12, np.random.default_rng(2)).sample
    batch, alone = wb.fit(sample).predict_count(0.3), [wb.fit(sample[k]) for k in range(12)]
    limits = [(one.low, one.high) for one in (fit.predict_count(0.3) for fit in alone)]
    assert list(zip(batch.low, batch.high, strict=True)) == limits


def test_counts_over_many_ages_against_exact_convolution():
    ages = np.linspace(5, 120, 400)  # with this many failures the fit is all but certain
    failures = 100 * (-np.log((np.arange(200) + 0.5) / 200)) ** 0.5
    sample = Sample(
        np.r_[failures, ages], np.arange(600) < 200, np.r_[np.full(200, 1e5), np.ones(400)]
    )
    fit = wb.fit(sample)
    chance = 1 - fit.value("reliability", ages + 20) / fit.value("reliability", ages)
    answer = fit.predict_count(20)
    assert answer.estimate == approx(chance.sum(), rel=1e-4)
    law = reduce(np.convolve, ([1 - p, p] for p in chance))
    assert [answer.low, answer.high] == np.searchsorted(law.cumsum(), [0.025, 0.975]).tolist()


def test_what_cannot_be_predicted_says_why(field_data):
    for call, message in [
        (lambda: wb.fit(field_data).predict(), "predict_count"),
        (lambda: wb.fit([1, 2, 4]).predict(), "predict_new"),
        (lambda: wb.fit([1, 2, 4]).predict_count(3), "no unit is still running"),
        (lambda: MANN.predict(10), "at least 11"),
        (lambda: MANN.predict(14), "ends with failure 13"),
        (lambda: MANN.predict_new(3, 4), "at least 4"),
        (lambda: MANN.predict_new(method="u1"), "only the later failures"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
