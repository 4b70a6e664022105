"""Each paper's direct formulas against the general engine, or against their own definitions."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import wbcore as wb
from wbcore import methods
from wbcore.core import linear
from wbcore.papers import chiu2006, hong2008, jafari2015, motaei2013, yang2007

TIMES, UNITS = np.array([42.0, 77, 96, 131, 158, 160, 171, 200]), 12
RECORDS = np.array([3.0, 4.5, 9, 9.2, 14])
FIT = wb.fit(wb.Sample.type2(TIMES, UNITS))


def ends(interval):
    return pytest.approx(np.array([interval.low, interval.high]), rel=1e-5)


@pytest.mark.parametrize("method", ["naive", "aan-mle", "aan"])
def test_equations_14_to_17_are_the_general_adjustment_of_section_3_5(method):
    shape = yang2007.shape_estimate(TIMES, UNITS, modified=method == "aan")
    for direct, *question in [
        (yang2007.scale_interval, "scale"),
        (yang2007.mean_interval, "mean"),
        (yang2007.quantile_interval, "quantile", 0.6),
        (yang2007.reliability_interval, "reliability", 150),
    ]:
        limits = direct(TIMES, UNITS, shape, *question[1:], 0.9, adjusted=method != "naive")
        assert np.array(limits) == ends(FIT.interval(*question, level=0.9, method=method))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(1e-6, 1e6), st.floats(0.1, 10), st.permutations(range(8)))
def test_limits_follow_the_unit_and_the_power_of_time_and_not_the_order(unit, power, order):
    def limits(times):
        shape = yang2007.shape_estimate(times, UNITS, modified=True)
        return np.array([
            *yang2007.quantile_interval(times, UNITS, shape, 0.5),
            *hong2008.normal_quantile_interval(hong2008.estimate(times, UNITS), 0.1),
            *jafari2015.scale_interval(times),
        ])  # fmt: skip

    assert limits(unit * TIMES[order] ** power) == pytest.approx(unit * limits(TIMES) ** power)


def test_the_record_intervals_are_the_conditional_ones():
    fit = wb.fit(wb.Sample.records(RECORDS))
    assert jafari2015.estimates(RECORDS) == pytest.approx((fit.shape, fit.scale))
    assert np.array(jafari2015.shape_interval(RECORDS, 0.9)) == ends(
        fit.interval("shape", level=0.9)
    )
    assert np.array(jafari2015.scale_interval(RECORDS, 0.9)) == ends(
        fit.interval("scale", level=0.9)
    )
    test = fit.test("scale", 2, alternative="greater")
    assert jafari2015.scale_p_value(RECORDS, 2) == pytest.approx(test.pvalue, rel=1e-4)


@pytest.mark.parametrize(
    ("direct", "quantity", "at", "method"),
    [
        (hong2008.normal_quantile_interval, "quantile", [0.01, 0.5], "wald"),
        (hong2008.normal_fraction_interval, "cdf", [60, 150], "wald"),
        (hong2008.normal_inverted_interval, "cdf", [60, 150], "wald-inverted"),
        (hong2008.likelihood_quantile_interval, "quantile", [0.01, 0.5], "likelihood"),
        (hong2008.likelihood_fraction_interval, "cdf", [60, 150], "likelihood"),
        (hong2008.likelihood_inverted_interval, "cdf", [60, 150], "likelihood-inverted"),
    ],
)
def test_the_six_bands_are_the_engines(direct, quantity, at, method):
    limits = direct(hong2008.estimate(TIMES, UNITS), np.array(at), 0.9)
    assert np.array(limits) == ends(FIT.interval(quantity, at, level=0.9, method=method))


def test_procedure_8_has_no_limits_where_the_paper_says_so():
    assert np.isnan(hong2008.normal_inverted_interval(hong2008.estimate(TIMES[:3], 23), 50)).all()


@pytest.mark.parametrize("stop", [None, 230.0])
def test_the_critical_intervals_are_the_engines_shortest(stop):
    fit = wb.fit(wb.Sample.type1(TIMES, UNITS, stop)) if stop else FIT
    sides = motaei2013.rectangle(TIMES, UNITS, 0.81, stop)
    for name, side in zip(["scale", "shape"], sides, strict=True):
        found = fit.interval(name, level=0.9, method="bayes-shortest")
        assert side == pytest.approx((found.low, found.high), rel=1e-3)


def test_equation_17_summed_on_a_grid_puts_the_level_inside_the_interval_for_the_shape():
    shapes, scales = np.linspace(0.2, 9, 900), np.geomspace(30, 30_000, 500)
    heights = np.exp(motaei2013.log_posterior(TIMES, UNITS, shapes[:, None], scales))
    density = integrate.trapezoid(heights, scales)
    low, high = motaei2013.shape_interval(TIMES, UNITS, 0.9)
    inside = density[(low < shapes) & (shapes < high)].sum() / density.sum()
    assert inside == pytest.approx(0.9, abs=0.003)


def test_the_boxes_cover_at_their_level_and_have_the_engines_areas():
    rng, truth = np.random.default_rng(0), wb.Distribution(shape=2, scale=3)
    tests, records = (
        d.draw(truth, 4000, rng).sample for d in (wb.designs.Type2(12, 8), wb.designs.Records(7))
    )
    for sample, method, region in [
        (tests, "chen", motaei2013.chen_region(tests.ordered()[0].T, 12, 0.9)),
        (records, "jafari", jafari2015.region_b(records.times, 0.9)),
        (records, "asgharzadeh", jafari2015.region_a(records.times, 1, 0.9)),
    ]:
        assert region.contains(2, 3).mean() == pytest.approx(0.9, abs=0.019)  # four errors
        assert region.area()[:50] == pytest.approx(wb.fit(sample[:50]).region(0.9, method).area)


def test_a_missing_bracket_divides_the_running_units_term():
    t = np.array([0.3, 0.5, 0.6, 0.8])
    shape = motaei2013.column_c_shape(t, 10, share=1 / 4)
    weighted = (t**shape * np.log(t)).sum() + 6 * 0.8**shape * np.log(0.8) / 4
    assert 1 / shape + np.log(t).mean() == pytest.approx(
        weighted / yang2007.total_time(t, 10, shape)
    )


def test_the_posterior_of_a_normal_mean_is_the_usual_interval():
    below = motaei2013.posterior_below(stats.norm(2, 3).pdf, lambda mean: 1, 5, -np.inf)
    assert below == pytest.approx(stats.norm.cdf(1))


def test_the_spreads_by_hand_and_the_estimates_against_the_engine():
    x, ranks = np.array([0.0, 1, 3, 7]), chiu2006.scheme_ranks((9, 2, 2, 1, 2, 2))
    # Rank 2 takes the first distance, rank 5 the middle of its gap, and ranks 8 and 9 the last.
    w1, w2, w3, amle = chiu2006.spreads(["u1-equal", "u2-equal", "u3-equal", "amle"], x, ranks, 9)
    assert [w1, w2, w3] == pytest.approx([11 / 3, (1 + 1 + 2 + 3 + 7 + 7 + 7) / 7, 21 ** (1 / 3)])
    assert amle == pytest.approx(wb.amle(wb.Sample.order_statistics(np.exp(x), ranks, 9))[1])
    direct = chiu2006.simplified_estimates(np.log(TIMES), UNITS)
    assert direct == pytest.approx(linear.simplified(FIT.sample))
    with pytest.raises(ValueError, match="do not add up"):
        chiu2006.scheme_ranks((9, 2, 2, 1, 2, 3))


@pytest.mark.parametrize("name", methods.REGIONS)
def test_the_outline_of_each_region_can_be_pickled(name):
    fit = wb.fit(wb.Sample.records(RECORDS)) if name in ("jafari", "asgharzadeh") else FIT
    shapes, etas = methods.REGIONS[name].run(fit._model, 0.9)
    middle = shapes.mean(0)[None]
    assert np.array_equal(pickle.loads(pickle.dumps(etas))(middle), etas(middle))


def test_the_samples_of_a_batch_may_have_different_numbers_of_units():
    counts = [[1, 1, 1, 2], [1, 1, 1, 9]]
    batch = wb.fit(wb.Sample([[1, 2, 3, 3]] * 2, [[1, 1, 1, 0]] * 2, counts))
    alone = [wb.fit(wb.Sample.type2([1, 2, 3], n)).region(method="chen").area for n in (5, 12)]
    assert batch.region(method="chen").area == pytest.approx(alone)
