"""The public interface: invariances, agreement between questions, and messages."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import wbcore as wb
from wbcore import Sample, designs

FAMILIES = st.sampled_from(["weibull", "lognormal", "loglogistic", "frechet"])


@st.composite
def rows(draw):
    """Times, failure flags and counts, with at least three distinct failures."""
    times = np.array(
        draw(st.lists(st.integers(1, 400), min_size=3, max_size=9, unique=True)), float
    )
    failed = [True] * 3 + [draw(st.booleans()) for _ in times[3:]]
    return times, np.array(failed), np.array([draw(st.integers(1, 3)) for _ in times])


def answers(sample, family):
    """Log times: B10 with its limits, and the limits for a new unit."""
    fit = wb.fit(sample, family)
    b10, new = fit.interval("quantile", 0.1), fit.predict_new(level=0.8)
    return np.log([b10.estimate, b10.low, b10.high, new.low, new.high])


@settings(max_examples=12)
@given(rows(), FAMILIES, st.floats(-25, 25), st.floats(0.02, 4))
def test_units_and_powers_of_time(data, family, shift, power):
    times, *rest = data
    moved = answers(Sample(np.exp(shift) * times**power, *rest), family)
    assert (moved - shift) / power == approx(answers(Sample(*data), family), abs=1e-4, rel=1e-4)


@settings(max_examples=12)
@given(rows(), FAMILIES, st.randoms(use_true_random=False))
def test_row_order_and_counts_against_repeated_rows(data, family, random):
    times, failed = (np.repeat(column, data[2]) for column in data[:2])
    order = random.sample(range(len(times)), len(times))
    expected = answers(Sample(*data), family)
    assert answers(Sample(times[order], failed[order]), family) == approx(
        expected, abs=1e-4, rel=1e-4
    )


@given(rows())
def test_frechet_is_the_weibull_of_reciprocals(data):
    frechet = wb.fit(data[0], "frechet").interval("quantile", 0.2)
    weibull = wb.fit(1 / data[0]).interval("quantile", 0.8)
    assert (frechet.low, frechet.high) == approx((1 / weibull.high, 1 / weibull.low), rel=1e-6)


@pytest.mark.parametrize(
    "asked", [("shape", None), ("scale", None), ("reliability", 60), ("hazard", 60), ("mean", None)]
)
def test_every_test_agrees_with_its_interval(five_of_ten, field_data, asked):
    quantity, at = asked
    fits = [five_of_ten, wb.fit(field_data), wb.fit(Sample.records([26, 47, 60, 71]))]
    for fit in fits + [wb.fit(field_data, shape=2)] * (quantity != "shape"):
        for method in set(fit.methods(quantity)) - {"bayes-shortest"}:
            both = fit.interval(quantity, at, level=0.6, method=method)
            lower = fit.interval(quantity, at, level=0.8, side="lower", method=method)
            assert lower.low == approx(both.low, rel=1e-6), method
            for value, alternative, p in [
                (both.low, "greater", 0.2), (both.high, "less", 0.2), (both.high, "two-sided", 0.4),
            ]:  # fmt: skip
                test = fit.test(quantity, value, at, alternative=alternative, method=method)
                assert test.pvalue == approx(p, abs=1e-5), method


@pytest.mark.parametrize(
    "design",
    [
        designs.Type2(30, 2), designs.Records(2), designs.OrderStatistics(9, (2, 6)),
        designs.Type1(10, 0.25), designs.Random(6, 0.5), designs.Truncated(6, 0.5),
        designs.LeftCensored(5, 0.5), designs.Inspection(8, 0.5, 3),
    ],
    ids=repr,
)  # fmt: skip
def test_the_default_answers_whenever_there_is_an_estimate(design, family):
    size = (
        3 if isinstance(design, designs.Type2 | designs.Records | designs.OrderStatistics) else 10
    )
    sample = design.draw(wb.Distribution(2, 1, family), size, np.random.default_rng(7)).sample
    fit = wb.fit(sample, family)
    usable = np.isfinite(fit.shape)
    assert usable.mean() > 0.5
    for asked in [
        ("shape",),
        ("scale",),
        ("quantile", 0.01),
        ("reliability", 0.5),
        ("hazard", 0.5),
    ]:
        answer = fit.interval(*asked)
        assert (answer.low[usable] <= answer.high[usable]).all(), asked


def test_the_default_says_which_method_it_is(five_of_ten, field_data):
    plain = wb.fit(Sample([42, 77, 96, 131] + [158] * 6, [1] * 5 + [0] * 5)).interval("scale")
    assert (plain.method, plain.exact) == ("conditional", True)
    assert plain.low == approx(five_of_ten.interval("scale").low)
    ten = wb.fit(Sample.type1(np.arange(1, 11), 20, 12))
    answers = (
        five_of_ten.interval("mean"),
        ten.interval("scale"),
        wb.fit(field_data).interval("scale"),
    )
    assert [answer.method for answer in answers] == ["rstar", "rstar", "calibrated"]
    assert not any(answer.exact for answer in answers)


def test_the_open_end_of_a_bound_is_the_end_of_the_range(five_of_ten):
    assert five_of_ten.interval("scale", side="lower").high == np.inf
    assert five_of_ten.interval("scale", side="upper").low == 0
    assert five_of_ten.interval("reliability", 50, side="lower").high == 1


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["scale"], {"level": 95}, "level is 95.*pass 0.95"),
        (["scale"], {"side": "left"}, "side is 'left'.*both, lower, upper"),
        (["b10"], {}, "quantity is 'b10'"),
        (["quantile"], {}, "needs at"),
        (["quantile", 10], {}, "at is 10.*0.1 for B10"),
        (["reliability", [5, -1]], {}, r"at\[1\] is -1"),
        (["scale", 3], {}, "takes no at"),
        (["scale"], {"method": "fisher"}, "method is 'fisher'"),
        (["scale"], {"method": "chen"}, "needs the quantity shape.*apply: conditional, rstar"),
        (["mean"], {"method": "conditional"}, "Methods that apply: rstar"),
        (["scale"], {"draws": 10}, "no option 'draws'"),
        (["scale"], {"method": "bootstrap", "draws": 20}, "needs at least 40"),
    ],
)
def test_bad_questions_name_their_cause(five_of_ten, arguments, options, message):
    with pytest.raises(ValueError, match=message):
        five_of_ten.interval(*arguments, **options)


def test_results_are_frozen_and_show_their_method(five_of_ten):
    fit = five_of_ten
    band = fit.interval("quantile", [0.1, 0.5])
    for result in (band, fit.test("shape", 1), fit.region(), fit.predict()):
        assert "conditional" in repr(result)
        assert "conditional" in result._repr_html_()
        assert set(result.to_frame()["method"]) == {"conditional"}
        with pytest.raises(AttributeError):
            result.method = "wald"
    assert band.to_frame()["at"].tolist() == [0.1, 0.5]
    with pytest.raises(AttributeError):
        fit.mu = 0
    assert pickle.loads(pickle.dumps(fit)).interval("quantile", 0.1).low == band.low[0]
