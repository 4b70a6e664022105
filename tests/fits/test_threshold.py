"""The three-parameter Weibull, against published values, scipy and a brute-force integral."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import wbcore as wb
from wbcore.core.notes import note_of
from wbcore.fits.threshold import fit_threshold

LIVES = np.array([112, 123, 129, 135, 138, 144, 150, 157, 163, 172, 186, 204.0])


@pytest.fixture(scope="module")
def alloy(root):
    return fit_threshold(wb.read(root / "data" / "alloy_fatigue.csv"))


def codes(note):
    return [part.code for part in note.parts]


def test_the_alloy_has_its_published_fit(alloy):
    found = alloy.threshold, alloy.shape, alloy.scale, alloy.loglik
    assert found == pytest.approx((92.992, 1.32017, 93.2647, -363.94286), rel=3e-5)
    assert alloy.shown and codes(alloy.note) == ["threshold-shown", "safe-life"]
    assert alloy.test_of_fit().pvalue > 0.05


def test_the_values_are_scipys(alloy):
    law, times = stats.weibull_min(alloy.shape, alloy.threshold, alloy.scale), [50, 100, 250]
    assert alloy.value("reliability", times) == pytest.approx(law.sf(times))
    assert alloy.value("hazard", times) == pytest.approx(law.pdf(times) / law.sf(times))
    assert alloy.value("quantile", [[0.01, 0.5]]) == pytest.approx(law.ppf([[0.01, 0.5]]))
    assert (alloy.value("mean"), alloy.value("std")) == pytest.approx((law.mean(), law.std()))


def test_the_limits_are_quantiles_of_a_brute_force_posterior():
    times = np.append(LIVES, [105, 160, 230])
    found = fit_threshold(wb.Sample(times, np.arange(15) < 12))
    lead = np.geomspace(1e-6, 1e5, 1500)[:, None]
    shape = np.exp(np.log(0.3) + np.log(200) * (np.arange(200) + 0.5) / 200)
    ages = np.maximum(times - 112 + lead, 1e-300)
    log_sum = special.logsumexp(shape[:, None] * np.log(ages)[:, None], axis=2)
    log = 11 * np.log(shape) + (shape - 1) * np.log(ages[:, :12]).sum(1)[:, None] - 12 * log_sum
    weights = special.softmax(log + np.log(lead))

    def below(life):
        hazard = np.exp(log_sum - shape * np.log(np.maximum(life - 112 + lead, 1e-3)))
        chance = special.gammaincc(12, -np.log(0.9) * hazard) * (life - 112 + lead > 0)
        return (weights * chance).sum()

    b10 = found.interval("quantile", 0.1)
    assert [below(b10.low), below(b10.high)] == pytest.approx([0.025, 0.975], abs=5e-4)
    no_threshold = weights[lead[:, 0] >= 112].sum()
    assert found.against_weibull().pvalue == pytest.approx(no_threshold, abs=3e-3)


def test_a_band_reads_the_same_both_ways(alloy):
    safe = alloy.interval("quantile", 0.1, side="lower")
    assert safe.high == np.inf
    assert alloy.interval("reliability", safe.low, side="lower").low == pytest.approx(0.9, abs=1e-3)
    early = alloy.interval("cdf", 40)
    assert (early.low, early.high) == (0, 0)


def test_with_no_true_threshold_the_lower_limit_of_b1_is_seldom_too_high():
    rng, true = np.random.default_rng(0), stats.weibull_min(3).ppf(0.01)
    fits = [fit_threshold(rng.weibull(3, 15)) for _ in range(40)]
    # A threshold held above 0 inside the integral would miss about 12 times.
    assert sum(fit.interval("quantile", 0.01).low > true for fit in fits) <= 3
    assert min(fit.threshold for fit in fits) == 0


@settings(max_examples=5)
@given(st.integers(0, 99), st.floats(-6, 6), st.floats(0, 1e4))
def test_limits_follow_the_unit_the_origin_and_not_the_order(seed, log_unit, shift):
    unit, order = 10**log_unit, np.random.default_rng(seed).permutation(12)
    first = fit_threshold(LIVES).interval("quantile", 0.1)
    second = fit_threshold((LIVES[order] + shift) * unit).interval("quantile", 0.1)
    assert second.low / unit - shift == pytest.approx(first.low, rel=1e-3)


def test_counts_are_repeated_rows_even_at_the_first_failure():
    counts = np.array([4, 1, 2, 1, 1, 1, 3, 1, 1, 1, 1, 0])
    short, long = (
        fit_threshold(wb.Sample(LIVES, counts=counts)),
        fit_threshold(LIVES.repeat(counts)),
    )
    numbers = ["estimate", "low", "high"]
    assert short.summary()[numbers].values == pytest.approx(long.summary()[numbers].values)
    assert short.interval("quantile", 0.1).low < 111  # the ties do not pin the threshold to 112


def test_no_interior_maximum_still_has_limits_and_a_note():
    found = fit_threshold(50 + np.array([0.1, 0.5, 2, 3, 7, 12, 30, 55, 140, 400]))
    limits = found.interval("threshold")
    assert not found.has_maximum and "no-interior-maximum" in codes(found.note)
    assert limits.low < found.threshold < limits.high < 50.1
    assert found.threshold == pytest.approx(
        found.interval("threshold", level=0.5, side="lower").low
    )


def test_the_published_sample_with_no_interior_maximum(reference):
    assert not fit_threshold(reference("beyond/no_interior_maximum")).has_maximum


def test_a_likelihood_that_wants_a_negative_threshold_gives_the_plain_fit():
    found = fit_threshold(320 - LIVES)
    assert found.threshold == 0 and "threshold-not-shown" in codes(found.note)
    assert (found.shape, found.loglik) == pytest.approx((found.plain.shape, found.plain.loglik))
    assert found.interval("scale").high == pytest.approx(found.plain.interval("scale").high)
    assert "limit-clipped" in codes(found.interval("threshold").note)


def test_a_large_sample_recovers_the_truth():
    found = fit_threshold(100 + 50 * stats.weibull_min(2.5).ppf((np.arange(3000) + 0.5) / 3000))
    for name, true in {"threshold": 100, "shape": 2.5, "scale": 50}.items():
        assert (
            0.93 * true < found.interval(name).low < true < found.interval(name).high < 1.07 * true
        )


@pytest.mark.parametrize(
    ("sample", "code"),
    [
        (wb.Sample.type2(LIVES[:4], 20), "too-few-failures"),
        (wb.Sample([5, 9], counts=[10, 10]), "too-few-failures"),
        (wb.Sample.rounded(LIVES, 5), "threshold-needs-times"),
        (wb.Sample(LIVES, entry=LIVES / 2), "threshold-needs-times"),
        (wb.Sample.records(LIVES), "not-for-records"),
        (wb.Sample([LIVES, LIVES]), "one-sample-only"),
        (wb.Sample(LIVES).replace(columns={"lot": LIVES > 140}), "one-sample-only"),
    ],
)
def test_what_cannot_be_fitted_is_refused(sample, code):
    with pytest.raises((wb.NoEstimateError, wb.NotApplicableError)) as error:
        fit_threshold(sample)
    assert note_of(error.value).code == code


def test_bad_questions_are_refused(alloy):
    with pytest.raises(ValueError, match="one of: threshold"):
        alloy.interval("fraction")
    with pytest.raises(wb.NotApplicableError, match="only pointwise"):
        alloy.interval("shape", simultaneous=True)


def test_it_is_shown_pickled_and_drawn(alloy):
    assert repr(pickle.loads(pickle.dumps(alloy))) == repr(alloy)
    assert f"{alloy.interval('threshold').low:.4g}" in alloy._repr_html_()
    from matplotlib.figure import Figure

    assert alloy.plot(Figure().subplots()).get_xlim()[0] < 94
