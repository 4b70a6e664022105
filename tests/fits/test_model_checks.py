"""What a regression can check of itself, and the slips that it catches."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample

CELSIUS = np.repeat([85.0, 105.0, 125.0], 12)


def lives(shapes, seed=0, batch=()):
    scales = np.exp(0.7 * 11604.518 / (CELSIUS + 273.15) - 15)
    return scales * np.random.default_rng(seed).weibull(np.repeat(shapes, 12), (*batch, 36))


def arrhenius(sample, degrees=CELSIUS, name="T", **options):
    return wb.regress(sample, {name: degrees}, {name: "arrhenius"}, **options)


def test_equal_shapes_is_the_textbook_likelihood_ratio():
    hours = lives([3.8, 3.8, 0.9])
    apart = sum(wb.fit(hours[level == CELSIUS]).loglik for level in (85, 105, 125))
    one_shape = wb.regress(hours, {"T": CELSIUS}, {"T": "groups"}).loglik
    found = arrhenius(hours).equal_shapes(method="likelihood")
    assert found.df == 2 and found.statistic == approx(2 * (apart - one_shape), rel=1e-5)
    many = arrhenius(lives([3.8, 3.8, 0.9], batch=(200,)))
    assert np.mean(many.equal_shapes().pvalue < 0.01) > 0.9


def test_equal_shapes_holds_its_level_under_censoring():
    hours = lives([2, 2, 2], batch=(1500,))
    pvalues = arrhenius(Sample(np.minimum(hours, 1500), hours < 1500)).equal_shapes().pvalue
    assert 0.03 < np.mean(pvalues < 0.05) < 0.07


def test_scattered_stresses_are_pooled_into_bands():
    rng = np.random.default_rng(1)
    load = rng.uniform(0, 1, 300)
    hours = np.exp(-3 * load) * rng.weibull(1 + 4 * load)
    found = wb.regress(hours, {"load": load}).equal_shapes()
    assert found.pvalue < 0.01 and found.note.code == "conditions-pooled"
    with pytest.raises(wb.NotApplicableError, match="two sets of conditions"):
        wb.regress([5, 9, 14, 3], {"load": [1, 1, 1, 2]}).equal_shapes()


def test_residuals_are_a_standard_sample_with_the_same_censoring(family):
    hours = lives([2, 2, 2])
    for sample in Sample(np.minimum(hours, 1500), hours < 1500), Sample.rounded(hours, 20):
        model = arrhenius(sample, family=family)
        residuals = model.residuals()
        again = wb.fit(residuals, family)
        assert (again.shape, again.scale) == approx(
            (1, 1)
        ) and residuals.failures == sample.failures
        cool = model.at({"T": 85})
        assert residuals.times[0] == approx((sample.times[0] / cool.scale) ** model.shape)


def test_kelvin_is_questioned_until_the_unit_is_stated():
    hours = lives([2, 2, 2])
    with pytest.warns(wb.DataWarning, match='temperature="kelvin"') as caught:
        doubted = arrhenius(hours, CELSIUS + 273.15)
    assert caught[0].message.args[0].code == doubted.doubts[0].code == "temperature-unit"
    kelvin, celsius = arrhenius(hours, CELSIUS + 273.15, temperature="kelvin"), arrhenius(hours)
    assert kelvin.at({"T": 328.15}).scale == approx(celsius.at({"T": 55}).scale)
    assert "in kelvin" in repr(kelvin) and "in °C" in repr(celsius) and not celsius.doubts
    assert not arrhenius(hours, CELSIUS + 250, temperature="celsius").doubts
    assert not arrhenius(hours, CELSIUS + 250, name="Oven (°C)").doubts


def test_several_conditions_answer_as_each_does():
    model = wb.regress(lives([2, 2, 2]), {"T": CELSIUS, "lot": ["a", "b"] * 18})
    settings = [{"T": 55, "lot": "a"}, {"T": 105, "lot": "a"}]
    lows = [model.at(one).interval("quantile", 0.1).low for one in settings]
    for given in settings, pd.DataFrame(settings), {"T": [55, 105], "lot": "a"}:
        found = model.at(given).interval("quantile", 0.1)
        assert found.low == approx(lows) and "T = 55" in found.note
    assert model.at(settings).summary().loc[(55, "a", "B10 life"), "low"] == approx(lows[0])
    assert model.summary().loc["T", "high"] == model.interval("coefficient", "T").high
    assert "95% limits for T" in repr(model)


def test_pandas_rows_are_paired_by_their_labels_or_refused():
    frame = pd.DataFrame({"hours": lives([2, 2, 2]), "T": CELSIUS}, index=np.arange(36) * 2 + 7)
    right, backwards = arrhenius(frame.hours, frame["T"]).coefficients, frame[::-1]
    assert arrhenius(frame.hours, backwards["T"]).coefficients == approx(right)
    assert wb.regress(Sample(frame.hours), backwards[["T"]], {"T": "arrhenius"}).coefficients == (
        approx(right)
    )
    modes = pd.Series(["a"] * 12 + ["b"] * 24, frame.index)
    assert wb.fit_modes(frame.hours, modes[::-1]).loglik == wb.fit_modes(frame.hours, modes).loglik
    with pytest.raises(ValueError, match="pandas index of T"):
        arrhenius(frame.hours, frame["T"].set_axis(frame.index + 2))


def test_natural_slips_get_advice():
    frame = pd.DataFrame({"hours": lives([2, 2, 2]), "T": CELSIUS, "event": 1})
    model = arrhenius(frame.hours)
    for call, message in [
        (lambda: wb.regress(frame.hours, frame[["T"]], "arrhenius"), "laws={'T': 'arrhenius'}"),
        (lambda: wb.regress(frame.hours, frame["T"]), "dict or a DataFrame"),
        (lambda: wb.fit(frame.hours, frame.event), r"wb.Sample\(times, failed\)"),
        (lambda: model.at(55), "{'T': 55}"),
        (lambda: model.at([55, 65]), "as a dict"),
        (lambda: model.at({"T": []}), "no conditions"),
        (lambda: model.interval("quantile", 0.1), r"model.at\("),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
