"""The default with few failures, and simultaneous bands."""

import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample, designs

TRUTH = wb.Distribution(2, 1)


def fitted(design, reps):
    return wb.fit(design.draw(TRUTH, reps, np.random.default_rng(0)).sample)


def at_most(rate, reps):
    return rate + 2.5 * np.sqrt(rate / reps)


@pytest.mark.parametrize(
    "design",
    [
        designs.Random(4, 0.5),
        designs.Random(30, 0.1),
        designs.Type1(8, 0.25),
        designs.Truncated(6, 0.5),
        designs.Inspection(6, 0.5),
    ],
    ids=repr,
)
def test_no_tail_misses_more_than_3_percent_of_all_samples(design):
    fit = fitted(design, reps := 3000)
    for quantity, at in ("shape", None), ("quantile", 0.9):
        test = fit.test(quantity, TRUTH.value(quantity, at), at, alternative="greater")
        assert test.method == "calibrated"
        assert max(np.mean(test.pvalue < 0.025), np.mean(test.pvalue > 0.975)) < at_most(0.03, reps)


@pytest.mark.parametrize(
    ("failures", "lag", "most"), [(2, 0.001, 1.3), (3, 0.001, 1.3), (3, 0.02, 1.6)]
)
def test_a_test_that_a_failure_stopped_may_be_logged_late(failures, lag, most):
    exact = fitted(designs.Type2(10, failures), reps := 3000).sample
    late = Sample(exact.times * np.where(exact.failed, 1, 1 + lag), exact.failed, exact.counts)
    life = TRUTH.value("quantile", 0.01)
    unstated, misstated = (
        np.mean(wb.fit(sample).test("quantile", life, 0.01, alternative="greater").pvalue < 0.05)
        for sample in (late, late.with_stopping("time"))
    )
    assert unstated < at_most(0.05 * most, reps) < misstated


@pytest.mark.parametrize(
    ("design", "most"), [(designs.Random(6, 0.5), 1.4), (designs.Type1(4, 0.8), 1.15)], ids=repr
)
def test_the_price_in_width_from_three_failures(design, most):
    sample = fitted(design, 400).sample
    fit = wb.fit(sample[sample.failures == 3])
    ours, plain = (fit.interval("shape", method=name) for name in ("auto", "rstar"))
    ratios = np.log(ours.high / ours.low) / np.log(plain.high / plain.low)
    assert np.nanmin(ratios) > 1 and np.nanmedian(ratios) < most


def test_from_ten_failures_it_is_rstar():
    fit = wb.fit(fitted(designs.Random(20, 0.5), 30).sample.with_stopping("time"))
    ours, plain = (fit.interval("quantile", 0.1, method=name).low for name in ("auto", "rstar"))
    many = fit.sample.failures >= 10
    assert ours[many] == approx(plain[many], rel=1e-6) and (ours[~many] < plain[~many]).all()


@pytest.mark.parametrize("design", [designs.Type1(12, 0.25), designs.Random(8, 0.5)], ids=repr)
def test_no_tail_of_a_prediction_misses_more_than_3_percent(design):
    new = fitted(design, 1500).predict_new()
    misses = -np.expm1(-TRUTH.hazard_by(new.low)), np.exp(-TRUTH.hazard_by(new.high))
    assert max(np.nan_to_num(chance).mean() for chance in misses) < 0.03


def test_prediction_from_the_band_is_near_the_exact_one(family):
    fit = wb.fit(Sample.type2([42, 77, 96, 131, 158, 170, 201], n=10), family)
    for units, rank in (1, 1), (20, 3):
        band, exact = (fit.predict_new(units, rank, method=name) for name in ("band", "auto"))
        assert (band.low, band.estimate, band.high) == approx(
            (exact.low, exact.estimate, exact.high), rel=0.03
        )


@pytest.mark.parametrize(
    ("design", "side", "slack"),
    [
        (designs.Type2(10, 4), "both", 0),
        (designs.Type2(10, 4), "lower", 0),
        (designs.Random(20, 0.5), "both", 0.01),
    ],
    ids=repr,
)
def test_a_simultaneous_band_holds_the_whole_curve_at_its_level(design, side, slack):
    fractions = np.array(
        [1e-200, 1e-6, 0.005, 0.03, 0.08, 0.15, 0.25, 0.35, 0.5, 0.75, 0.99, 1 - 1e-15]
    )
    band = fitted(design, reps := 1500).interval(
        "quantile", fractions, level=0.8, side=side, simultaneous=True
    )
    lives = TRUTH.value("quantile", fractions)
    held = ((band.low <= lives) & (lives <= band.high)).all(1)
    assert band.simultaneous and band.exact == (not slack)
    assert held.mean() == approx(0.8, abs=slack + 3 * np.sqrt(0.16 / reps))


def test_a_simultaneous_band_is_the_envelope_of_the_exact_region(five_of_ten):
    region, band = five_of_ten.region(), five_of_ten.interval("cdf", [30, 200], simultaneous=True)
    shapes = region.shapes(np.linspace(0, 1, 4001))
    cdf = -np.expm1(-((band.at[:, None, None] / np.array(region.scales(shapes))) ** shapes))
    assert (band.low, band.high) == (
        approx(cdf.min((1, 2)), rel=1e-4),
        approx(cdf.max((1, 2)), rel=1e-4),
    )
    assert "simultaneous band" in repr(band)
    with pytest.raises(wb.NotApplicableError, match="simultaneous band is for"):
        five_of_ten.interval("hazard", 50, simultaneous=True)
