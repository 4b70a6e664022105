"""Natural slips at the keyboard get an error that says what to do."""

import numpy as np
import pytest
from pytest import approx

import wbcore as wb

HOURS = np.array([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204.0])
FITTERS = wb.fit, wb.fit_threshold, wb.fit_defective, wb.rank_regression


@pytest.mark.parametrize("fitter", FITTERS)
def test_statuses_in_the_second_place_are_sent_to_a_sample(fitter):
    with pytest.raises(ValueError, match=r"column of values.*wb.Sample\(times, failed\)"):
        fitter(HOURS, HOURS < 200)


@pytest.mark.parametrize("fitter", [*FITTERS, wb.compare_families, wb.blue, wb.amle])
def test_a_fit_or_the_name_of_a_file_is_not_data(fitter):
    with pytest.raises(ValueError, match=r"a Fit was given .* pass its \.sample"):
        fitter(wb.fit(HOURS))
    with pytest.raises(ValueError, match=r"wb\.read"):
        fitter("lives.csv")


def test_the_posterior_needs_a_fit():
    with pytest.raises(wb.NotApplicableError, match="was given a Sample"):
        wb.posterior_density(wb.Sample(HOURS), shape=2)


def test_a_third_parameter_refuses_what_it_cannot_answer():
    found = wb.fit_threshold(HOURS)
    for question in found.given, found.predict_count, wb.fit_defective(HOURS).predict_new:
        with pytest.raises(wb.NotApplicableError, match=r"fit\.plain"):
            question(10)
    with pytest.raises(wb.NotApplicableError, match="only with the Weibull"):
        wb.fit_threshold(HOURS, "lognormal")


def test_scipy_gets_the_same_life_or_a_refusal():
    found = wb.fit_threshold(HOURS)
    assert found.to_scipy().logpdf(HOURS).sum() == approx(found.loglik)
    few = wb.fit_defective(wb.Sample.type1(HOURS, n=200, end=1000))
    assert few.fraction * few.defectives.to_scipy().cdf(150) == approx(few.value("cdf", 150))
    with pytest.raises(wb.NotApplicableError, match=r"defectives\.to_scipy"):
        few.to_scipy()


def test_a_repr_has_a_few_limits_and_says_where_the_others_are():
    model = wb.regress(np.tile(HOURS, 2), {"lot": list("abcdefgh") * 3})
    assert repr(model).count("95% limits") == 6 and "see summary()" in repr(model)
    labels = ["surge", "unknown", "surge", "surge", "wear", "unknown", "wear", "wear"]
    wear = wb.fit_modes([5, 12, 21, 60, 210, 230, 240, 275], labels).modes["wear"]
    assert f"limits for shape: {wear.summary().loc['shape', 'low']:.4g}" in repr(wear)


def test_a_model_needs_its_conditions_to_become_scipy_s():
    model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    assert model.to_scipy({"kv": 33}).ppf(0.1) == approx(
        model.at({"kv": 33}).value("quantile", 0.1)
    )
    with pytest.raises(ValueError, match="name them"):
        model.to_scipy()
