import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, stats

import wbcore as wb
from wbcore.fits.distribution_free import _product_quantile


@pytest.mark.parametrize("failures", [0, 1, 7, 12])
def test_with_no_withdrawal_they_are_clopper_and_pearsons(failures):
    sample = wb.Sample.type1(np.arange(1, failures + 1), 12, 50)
    for side, alternative in ("both", "two-sided"), ("lower", "greater"), ("upper", "less"):
        found = wb.distribution_free(sample, 50, 0.9, side)
        known = stats.binomtest(12 - failures, 12, alternative=alternative).proportion_ci(0.9)
        assert (found.estimate, found.low, found.high) == approx((1 - failures / 12, *known))
        assert found.exact and found.method == "clopper-pearson"


def test_a_case_worked_by_hand():
    """Failures meet 6 and 4 units, as the tied one comes first, and 2 units outlive the time."""
    found = wb.distribution_free(wb.Sample([9, 3, 1, 3, 2, 5], [1, 0, 1, 1, 0, 0]), 5)
    assert found.estimate == approx(5 / 6 * 3 / 4)
    assert 3 * found.high**4 - 2 * found.high**6 == approx(0.975, abs=1e-8)
    assert 3 * found.low**2 - 3 * found.low**4 + found.low**6 == approx(0.025, abs=1e-8)
    assert (found.method, found.exact) == ("beta-product", False)


@given(st.lists(st.integers(1, 400), min_size=1, max_size=30), st.floats(0.0005, 0.9995))
def test_the_quantile_of_a_product_matches_a_markov_chain(at_risk, probability):
    rates = np.array(at_risk, float)
    chain = np.diag(-rates) + np.diag(rates[:-1], 1)
    time = -np.log(_product_quantile(rates, probability))
    assert linalg.expm(chain * time)[0].sum() == approx(probability, abs=1e-6)


@pytest.mark.parametrize("probability", [1e-6, 0.025, 0.975])
@pytest.mark.parametrize(("least", "count"), [(1, 200_000), (10**6, 50_000), (10**9, 2)])
def test_the_quantile_holds_for_many_units(least, count, probability):
    found = _product_quantile(least + np.arange(count, dtype=float), probability)
    assert stats.beta.cdf(found, least, count) == approx(probability, rel=2e-3, abs=1e-8)


def test_with_no_failure_only_the_units_that_lasted_count():
    sample = wb.Sample([100, 500, 900], [0, 0, 0], [40, 7, 3])
    found = wb.distribution_free(sample, [100, 101, 900, 901], side="lower")
    assert found.low == approx([0.05 ** (1 / 50), 0.05 ** (1 / 10), 0.05 ** (1 / 3), 0])
    assert found.high.tolist() == [1] * 4 and "no unit is known" in found.note


def test_inspections_are_binomial_at_a_visit_and_take_the_worst_case_between():
    sample = wb.Sample.intervals([0, 10, 20], [10, 20, np.inf], [2, 3, 15])
    found = wb.distribution_free(sample, [10, 15, 20])
    early, late = (stats.binomtest(k, 20).proportion_ci() for k in (18, 15))
    assert found.low == approx([early.low, late.low, late.low])
    assert found.high == approx([early.high, early.high, late.high])


def test_units_seen_only_when_young_do_not_vouch_for_old_age():
    sample = wb.Sample.intervals([1, 0, 100], [np.inf, 100, np.inf], [1000, 50, 50])
    assert wb.distribution_free(sample, 100).low == approx(
        stats.binomtest(50, 100).proportion_ci().low
    )


def test_units_that_entered_late_do_not_vouch_for_youth():
    found = wb.distribution_free(wb.Sample([10, 10], [0, 0], [2, 500], [0, 9]), 10, side="lower")
    assert found.low == approx(0.05**0.5) and "entered late" in found.note


@pytest.mark.parametrize("design", [wb.designs.Random(12, 0.5), wb.designs.Inspection(12, 0.6, 3)])
def test_neither_tail_misses_too_often(design):
    sample = design.draw(wb.Distribution(), 400, np.random.default_rng(0)).sample
    found, true = wb.distribution_free(sample, 0.4, level=0.6), np.exp(-0.4)
    assert (
        found.low.shape == (400,) and found.low[7] == wb.distribution_free(sample[7], 0.4, 0.6).low
    )
    assert 0 < np.mean(found.low > true) < 0.2 and 0 < np.mean(found.high < true) < 0.2


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ([1, 2], {"at": -1}, "at is -1"),
        ([1, 2], {"at": 1, "level": 95}, "pass 0.95"),
        ([1, 2], {"at": 1, "side": "left"}, "both, lower, upper"),
        (wb.Sample.records([1, 2]), {"at": 1}, "records"),
        (wb.Sample([5, 6], entry=[1, 2]), {"at": 5}, "from new"),
    ],
)
def test_a_bad_request_names_its_cause(sample, options, message):
    with pytest.raises(ValueError, match=message):
        wb.distribution_free(sample, **options)
