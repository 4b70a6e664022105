import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import wbcore as wb
from wbcore import Sample

TIMES = np.array([4, 19, 55, 130, 150, 180, 205, 231, 262, 300, 300.0])
LABELS = np.array(["surge"] * 4 + ["wear", "surge", "wear", "wear", "wear", None, "ignored"])
SAMPLE = Sample(TIMES, TIMES < 300)
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def test_the_whole_is_the_product_of_its_modes(family):
    system = wb.fit_modes(SAMPLE, LABELS, family)
    assert list(system.modes) == ["surge", "wear"]
    assert system.modes["wear"].shape == wb.fit(Sample(TIMES, LABELS == "wear"), family).shape

    def alive(t):
        return np.prod([mode.value("reliability", t) for mode in system.modes.values()])

    assert system.value("reliability", 200) == approx(alive(200))
    assert alive(system.value("quantile", 0.4)) == approx(0.6)
    mean = (
        integrate.quad(alive, 0, 1e4, points=[100, 300])[0]
        + integrate.quad(lambda u: alive(1 / u) / u**2, 0, 1e-4)[0]
    )
    assert system.value("mean") == approx(mean, rel=1e-5)
    assert system.value("hazard", 200) == approx(
        np.log(alive(199.99) / alive(200.01)) / 0.02, rel=1e-5
    )


@pytest.mark.parametrize("at", [30, 140])
def test_likelihood_limits_against_a_general_optimiser(family, at):
    system, law = wb.fit_modes(SAMPLE, LABELS, family), LAWS.get(family, stats.gumbel_r)
    answer = system.interval("reliability", at, method="likelihood")

    def loss(x, limit):
        shares, sigma = stats.logistic.cdf([[x[0]], [-x[0]]]), np.exp(x[1:, None])
        z = law.ppf(-np.expm1(shares * np.log(limit))) + np.log(TIMES / at) / sigma
        failed = np.array([LABELS == "surge", LABELS == "wear"])
        return -np.where(failed, law.logpdf(z) - np.log(sigma * TIMES), law.logsf(z)).sum()

    for limit in answer.low, answer.high:
        with np.errstate(all="ignore"):
            best = min(optimize.minimize(loss, [s, 0.5, -1], args=(limit,)).fun for s in (0, 6))
        assert system.loglik + best == approx(1.920729, abs=1e-4)


def test_quantiles_tests_and_reliabilities_agree():
    system = wb.fit_modes(SAMPLE, LABELS)
    b50 = system.interval("quantile", 0.5)
    assert "independent" in b50.note and not b50.exact
    assert system.interval("reliability", b50.low).low == approx(0.5, abs=1e-5)
    assert system.test("quantile", b50.high, 0.5).pvalue == approx(0.05, abs=1e-5)


def test_removing_a_mode_leaves_the_others():
    system = wb.fit_modes(SAMPLE, LABELS)
    wear, rest = system.modes["wear"].interval("quantile", 0.1), system.without("surge")
    assert rest.interval("quantile", 0.1).low == wear.low and rest.sample.failures == 4
    assert system.gain("surge", "quantile", 0.1) == approx(
        wear.estimate / system.value("quantile", 0.1)
    )


def test_inspections_recover_both_modes_and_a_batch_is_its_samples():
    lives = np.random.default_rng(0).weibull([[[1]], [[4]]], (2, 2, 20_000)) * [[[2]], [[1]]]
    found = np.ceil(lives.min(0) / 0.15) * 0.15
    sample, labels = Sample.rounded(found, 0.15, direction="up"), lives.argmin(0)
    system = wb.fit_modes(sample, labels)
    assert [system.modes[k].shape[1] for k in (0, 1)] == approx([1, 4], rel=0.04)
    assert system.value("quantile", 0.1)[1] == approx(
        wb.fit_modes(sample[1], labels[1]).value("quantile", 0.1)
    )


def test_a_mode_with_too_few_failures_is_named():
    with pytest.warns(wb.DataWarning, match=r"'leak' has only 1 failure,.*one label"):
        system = wb.fit_modes(SAMPLE, ["surge", "leak", *LABELS[2:]])
    assert "'leak'" in system.interval("quantile", 0.1).note
    with pytest.raises(wb.NoEstimateError, match=r"mode 'leak' has 1 failure.*one label"):
        wb.fit_modes(TIMES[:9], [*LABELS[:8], "leak"])


def test_bad_labels_and_questions_name_their_cause():
    system = wb.fit_modes(SAMPLE, LABELS)
    for call, message in [
        (lambda: wb.fit_modes(SAMPLE, LABELS[:9]), "11 rows"),
        (lambda: wb.fit_modes(SAMPLE, [np.nan, *LABELS[1:]]), r"labels\[0\] is missing"),
        (lambda: system.without("rust"), "'rust'"),
        (lambda: system.without("surge", "wear"), "never fail"),
        (lambda: system.interval("shape"), "each mode alone"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_status_given_as_the_modes_is_doubted():
    with pytest.warns(wb.DataWarning, match="True and False as its mode"):
        wb.fit_modes([5, 21, 60, 210, 240, 275], np.arange(6) % 2 == 0)
