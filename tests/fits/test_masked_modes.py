import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import wbcore as wb
from wbcore import Sample

TIMES = np.array([4, 19, 33, 55, 130, 150, 170, 180, 205, 231, 250, 262, 300.0])
LABELS = np.array(
    [
        "surge",
        "surge",
        "unknown",
        "surge",
        "surge",
        "wear",
        "Unknown",
        "surge",
        "wear",
        "wear",
        "?",
        "wear",
        "-",
    ]
)
SAMPLE = Sample(TIMES, TIMES < 300, counts=[1] * 12 + [3])
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


def loss(mu, log_sigma, family="weibull"):
    law, sigma = LAWS.get(family, stats.gumbel_r), np.exp(log_sigma)[:, None]
    z = (np.log(TIMES) - np.array(mu)[:, None]) / sigma
    hazards = np.exp(law.logpdf(z) - law.logsf(z)) / (sigma * TIMES)
    possible = np.array([LABELS != "wear", LABELS != "surge"])
    return -(np.log((hazards * possible).sum(0))[:-1].sum() + law.logsf(z).sum(0) @ SAMPLE.counts)


def test_the_fit_against_a_general_optimiser(family):
    system = wb.fit_modes(SAMPLE, LABELS, family)
    best = optimize.minimize(lambda x: loss(x[:2], x[2:], family), [6, 5.5, 0.3, -1.3])
    assert list(system.modes) == ["surge", "wear"] and "3 failures is unknown" in system.note
    assert system.loglik == approx(-best.fun, abs=1e-6)
    assert [mode.mu for mode in system.modes.values()] == approx(best.x[:2], abs=1e-3)


def test_limits_without_a_mode_allow_for_its_uncertainty():
    system = wb.fit_modes(SAMPLE, LABELS)
    found = system.without("surge").interval("quantile", 0.1, method="likelihood")

    def held(x, limit):
        return loss([x[0], np.log(limit) - np.exp(x[2]) * np.log(-np.log(0.9))], x[1:])

    for limit in found.low, found.high:
        best = optimize.minimize(held, [6, 0.3, -1.3], args=(limit,)).fun
        assert system.loglik + best == approx(1.920729, abs=1e-4)


def test_the_default_limits_agree_with_their_tests():
    system = wb.fit_modes(SAMPLE, LABELS)
    for whole in system, system.modes["wear"], system.given(50):
        b10 = whole.interval("quantile", 0.1)
        assert b10.method == "rstar"
        assert whole.test("quantile", b10.low, 0.1).pvalue == approx(0.05, abs=1e-3)


def test_inspections_recover_both_modes_and_a_batch_is_its_samples():
    rng = np.random.default_rng(0)
    lives = rng.weibull([[[1]], [[4]]], (2, 2, 5000)) * [[[2]], [[1]]]
    labels = np.where(rng.random((2, 5000)) < 0.4, "unknown", lives.argmin(0).astype(str))
    sample = Sample.rounded(np.ceil(lives.min(0) / 0.1) * 0.1, 0.1, direction="up")
    system = wb.fit_modes(sample, labels)
    assert [system.modes[k].shape[1] for k in "01"] == approx([1, 4], rel=0.09)  # three errors
    assert system.value("quantile", 0.1)[1] == approx(
        wb.fit_modes(sample[1], labels[1]).value("quantile", 0.1)
    )


def test_which_labels_are_unknown_can_be_set():
    assert "x" in wb.fit_modes(SAMPLE, np.where(LABELS == "wear", "x", LABELS)).modes
    labels = np.where(np.isin(LABELS, ["surge", "wear"]), LABELS, "unknown")
    assert "unknown" in wb.fit_modes(SAMPLE, labels, unknown=()).modes
    one_mode = wb.fit_modes(SAMPLE, labels, unknown=["unknown", "wear"])
    assert one_mode.modes["surge"].shape == approx(wb.fit(SAMPLE).shape)
    with pytest.raises(wb.NoEstimateError, match="no failure has a known mode"):
        wb.fit_modes(SAMPLE, ["unknown"] * 13)


def test_too_many_modes_are_refused():
    with pytest.raises(ValueError, match="31 failure modes, but at most 30"):
        wb.fit_modes(np.arange(1, 94), np.arange(93) % 31)


def test_the_made_up_file(root):
    if not (path := root.parent / "shared/doubtful-files/masked.csv").exists():
        pytest.skip("the doubtful files are not at ../shared")
    rows = pd.read_csv(path)
    system = wb.fit_modes(Sample(rows["Hours"], rows["State"] == "F"), rows["Cause"])
    assert system.value("quantile", 0.1) == approx(47.9619, rel=1e-5)
    assert system.without("seal").value("quantile", 0.1) == approx(414.824, rel=1e-5)
