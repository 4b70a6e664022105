"""Formulas that only the papers' reports use."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wbcore as wb
from wbcore.core.designs import Type1, Type2
from wbcore.methods import aan, aan_table, bain_engelhardt, chen_table, critical

TRUTH = wb.Distribution(shape=2, scale=1)


def test_the_inferred_form_gives_the_printed_coverage_and_length():
    fit = wb.fit(Type2(20, 20).draw(TRUTH, 20_000, np.random.default_rng(0)).sample)
    found = bain_engelhardt.interval(fit, 20, 1.0, 0.9, "inferred")
    assert np.mean((found.low < 1) & (found.high > 1)) == pytest.approx(0.8569, abs=0.015)
    assert np.mean(found.high - found.low) == pytest.approx(0.3938, abs=0.004)


@given(st.sampled_from([0.4, 0.7, 1.0]), st.floats(0.5, 0.99))
def test_the_quadratic_form_inverts_the_wald_band_in_a_large_sample(fraction, level):
    # At its limits, ln(scale) is z standard errors of mu + d sigma away, by observed information.
    n, r = 20_000, round(20_000 * fraction)
    fit = wb.fit(wb.Sample.type2(-np.log1p(-(np.arange(r) + 0.5) / n), n))
    found = bain_engelhardt.interval(fit, r, fraction, level, "quadratic")
    for limit, end in (found.low, "high"), (found.high, "low"):
        band = fit.interval("cdf", limit, level=level, method="wald")
        assert getattr(band, end) == pytest.approx(1 - np.exp(-1), abs=1e-5)


def test_too_few_failures_for_the_rival_interval_are_refused():
    with pytest.raises(wb.NotApplicableError, match="2 failures are too few"):
        bain_engelhardt.interval(TRUTH, 2, 0.4, 0.99, "quadratic")


def test_the_series_for_large_samples_gives_the_maximum_likelihood_shape():
    lives = np.sort(np.random.default_rng(1).standard_exponential((20, 10_000)))
    failures = [10_000, 1_000, 4_000]
    quick = aan_table.statistics(lives, failures)
    for i, r in enumerate(failures):
        k, pivot, error = aan.statistics(wb.Sample.type2(lives[:, :r], 10_000))
        assert np.allclose([quick.k[i], quick.pivot[i]], [k, pivot], rtol=1e-10)
        assert np.abs(quick.shape_error[i] - error).max() < 0.005 * error.std()


def test_the_simulated_constants_are_the_exact_ones():
    found = aan_table.simulate(2_000, [1.0, 0.5], 1_000, seed=0)
    tau2, k = np.transpose([aan.constants(1.0), aan.constants(0.5)])
    assert found.k.mean(axis=1) == pytest.approx(k, abs=0.004)
    assert found.shape_error.var(axis=1) == pytest.approx(tau2, rel=0.15)


def marginal(fit, quantity):
    return critical.Marginal(partial(fit.interval, quantity, method="bayes"))


@pytest.mark.parametrize("design", [Type2(20, 8), Type2(50, 50), Type1(20, 0.7)])
@pytest.mark.parametrize("quantity", ["shape", "scale"])
def test_the_tabulated_shortest_interval_is_the_one_that_users_get(design, quantity):
    fit = wb.fit(design.draw(TRUTH, 40, np.random.default_rng(2)).sample)
    table = marginal(fit, quantity)
    for level in 0.9, 0.995:
        quick = table.shortest(level)
        direct = fit.interval(quantity, level=level, method="bayes-shortest")
        length = direct.high - direct.low
        assert np.allclose(quick.high - quick.low, length, rtol=1e-3)
        assert np.all(np.abs(quick.low - direct.low) < 3e-3 * length)


def test_the_rectangle_has_each_side_at_the_root_of_the_level():
    times = [[42, 77, 96, 131, 158, 160, 171, 200], [5] * 8]  # the second has no estimate
    fit = wb.fit(wb.Sample.type2(times, 12))
    box = critical.rectangle(marginal(fit, "shape"), marginal(fit, "scale"), 0.81)
    shape, scale = (fit.interval(q, level=0.9, method="bayes-shortest") for q in ("shape", "scale"))
    area = (shape.high - shape.low) * (scale.high - scale.low)
    assert box.area[0] == pytest.approx(area[0], rel=1e-3)
    assert np.array_equal(box.holds(2.5, 190), [1, np.nan], equal_nan=True)
    assert box.holds(2.5, 400)[0] == box.holds(9, 190)[0] == 0


def test_the_lost_term_matters_only_when_a_unit_is_running():
    times = np.array([[0.3, 0.5, 0.6, 0.8]])
    assert chen_table.shape_without_survivors(times, 4) == pytest.approx(wb.fit(times[0]).shape)
    # The term is a multiple of ln t at the last failure, so it also vanishes if that is 1.
    whole = wb.fit(wb.Sample.type2(times[0], 10)).shape
    assert chen_table.shape_without_survivors(times / 0.8, 10) == pytest.approx(whole)
    assert chen_table.shape_without_survivors(times, 10) < 0.9 * whole


def test_with_the_usual_estimate_the_width_is_that_of_the_printed_region():
    times = np.array([[0.3, 0.5, 0.6, 0.8]])
    fit = wb.fit(wb.Sample.type2(times, 10))
    region = fit.region(0.9, "chen-printed")
    width = chen_table.scale_width(times, 10, fit.shape, 0.9)
    assert width * (region.shape_high - region.shape_low) == pytest.approx(region.area)
