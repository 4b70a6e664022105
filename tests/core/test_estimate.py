import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import wbcore as wb
from wbcore import Sample

SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda shape, scale: stats.lognorm(1 / shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
    "frechet": lambda shape, scale: stats.invweibull(shape, scale=scale),
}
MIXED = Sample.intervals(
    [0, 0, 12, 15, 20, 31, 44, 44, 58, 60, 75, 90],
    [10, 25, 12, 30, 20, np.inf, 44, 70, 58, np.inf, 100, np.inf],
    [1, 2, 1, 3, 1, 4, 2, 1, 1, 5, 2, 6],
)


@pytest.mark.parametrize(
    ("family", "mu", "sigma", "loglik", "se_mu", "se_log_sigma"),
    [  # R survival 3.5-3: survreg(Surv(lower, upper, type='interval2') ~ 1, weights)
        ("weibull", 4.60123967, 0.900853527, -52.5190381, 0.269327852, 0.26286613),
        ("lognormal", 4.26376003, 1.25678451, -52.4784879, 0.295656459, 0.24195947),
        ("loglogistic", 4.26649406, 0.749369248, -52.5738571, 0.282787292, 0.256457215),
    ],
)
def test_every_kind_of_censoring_matches_r_survreg(family, mu, sigma, loglik, se_mu, se_log_sigma):
    fit = wb.fit(MIXED, family)
    errors = np.sqrt(np.diag(fit.covariance)) / [1, fit.sigma]
    assert (fit.mu, fit.sigma, fit.loglik) == approx((mu, sigma, loglik), rel=1e-7)
    assert errors == approx((se_mu, se_log_sigma), rel=1e-6)


def test_truncated_fit_maximises_the_likelihood_written_with_scipy(family):
    times, entry = (
        np.array([15, 22, 30, 41, 52, 60, 73, 88.0]),
        np.array([0, 5, 0, 30, 9, 44, 0, 50]),
    )
    failed = np.array([1, 0, 1, 1, 1, 0, 1, 1], bool)

    def loglik(log):
        law = SCIPY[family](*np.exp(log))
        return np.where(failed, law.logpdf(times), law.logsf(times)).sum() - law.logsf(entry).sum()

    fit = wb.fit(Sample(times, failed, entry=entry), family)
    best = optimize.minimize(lambda log: -loglik(log), [0.5, 4], method="Nelder-Mead", tol=1e-10)
    assert (fit.shape, fit.scale) == approx(np.exp(best.x), rel=1e-5)
    assert fit.loglik == approx(-best.fun, abs=1e-9)


def test_quantities_match_scipy(family):
    ours, law = wb.Distribution(4.5, 30, family), SCIPY[family](4.5, 30)
    pairs = {
        ("quantile", 0.1): law.ppf(0.1), ("reliability", 25): law.sf(25), ("cdf", 25): law.cdf(25),
        ("hazard", 25): law.pdf(25) / law.sf(25), ("mean",): law.mean(), ("std",): law.std(),
        ("moment", 3): law.moment(3),
    }  # fmt: skip
    assert [ours.value(*asked) for asked in pairs] == approx(list(pairs.values()), rel=1e-9)


def test_records_have_a_closed_form():
    values = np.array([26, 27, 40, 41.0])
    fit, shape = wb.fit(Sample.records(values)), 4 / np.log(41 / values).sum()
    assert (fit.shape, fit.scale) == approx((shape, 41 / 4 ** (1 / shape)), rel=1e-12)


def test_the_modified_estimate_solves_its_equation(lawless):
    t, beta = lawless.sample.times, lawless.modified.shape
    power = lawless.sample.counts * t**beta
    score = 26 / beta - 28 * (power @ np.log(t)) / power.sum() + np.log(t[:28]).sum()
    assert score == approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "shape", "scale", "loglik", "shape_limits", "scale_limits"),
    [
        ("shock_absorber", 3.16047, 27718.72, -123.9954,
         (2.008733, 4.972573), (22347.77, 34380.49)),
        ("bearing_cage", 2.035319, 11792.18, -76.4369,
         (1.072104, 3.863918), (2294.674, 60599.21)),
        ("insulating_fluid_34kv", 0.7708212, 12.22222, -68.38603,
         (0.5454249, 1.089362), (6.595161, 22.65034)),
        ("stat17_strength", 24.81065, 144.8872, -59.0524,
         (17.48683, 35.20182), (142.0569, 147.7739)),
        ("nist_8413", 1.720797, 606.5276, -75.13462,
         (0.9712661, 3.048746), (405.0893, 908.1348)),
        ("heat_exchanger", 1.345515, 23.61992, -54.41471,
         (0.7084479, 2.555461), (4.940043, 112.9344)),
        ("turbine_part_cracks", 1.485367, 71.69041, -309.6684,
         (1.224214, 1.802231), (61.96336, 82.94441)),
        ("lfp1370", 0.200166, 9.475706e13, -303.0316, (0.138264, 0.2897819), None),
        ("wide_intervals", 0.6530559, 73.39314, None, None, None),
        ("far_extrapolation", 1.942711, 1351.694, None, None, None),
        ("five_of_105", 1.215545, 71.83222, None, None, None),
        ("ties_at_end", 1.809364, 40.07245, None, None, None),
        ("large_counts", 1.184817, 1.643031, None, None, None),
        ("zero_lower_bound", 1.701173, 6.122978, None, None, None),
        ("shape_near_0p1", 0.1070187, 5503.257, None, None, None),
        ("three_of_1762", 4.205243, 7421.174, None, None, None),
    ],
)  # fmt: skip
def test_public_data_match_r(reference, name, shape, scale, loglik, shape_limits, scale_limits):
    fit = wb.fit(reference(name))
    assert (fit.shape, fit.scale) == approx((shape, scale), rel=1e-6)
    assert loglik is None or fit.loglik == approx(loglik, rel=1e-6)
    for quantity, limits in (("shape", shape_limits), ("scale", scale_limits)):
        wald = fit.interval(quantity, method="wald")
        assert limits is None or (wald.low, wald.high) == approx(limits, rel=1e-6)


def test_further_published_values(reference):
    shock = reference("shock_absorber")
    b10, mean = (wb.fit(shock).interval(*q, method="wald") for q in (("quantile", 0.1), ("mean",)))
    assert (b10.estimate, b10.low, b10.high) == approx((13600, 10220, 18090), abs=5)
    assert (mean.estimate, mean.low, mean.high) == approx((24812, 20202, 30472), abs=1)
    for family, values in {
        "lognormal": (10.144771, 0.530068, -124.60855),
        "loglogistic": (10.129140, 0.2809818, -124.36544),
    }.items():
        fit = wb.fit(shock, family)
        assert (fit.mu, fit.sigma, fit.loglik) == approx(values, rel=1e-6)
    assert wb.fit(reference("bearing_cage")).predict_count(300).estimate == approx(5.0582, abs=5e-5)
    basis = wb.fit(reference("stat17_strength")).interval("quantile", [0.1, 0.01], side="lower")
    assert basis.low == approx([125.7338, 109.6510], abs=1e-4)
    far = wb.fit(reference("far_extrapolation"))
    bound = far.interval("reliability", 720, side="upper", method="likelihood")
    assert (bound.estimate, bound.high) == (approx(0.745, abs=5e-4), approx(0.980241, abs=1e-6))
    assert np.isfinite(wb.fit(reference("three_of_1762")).region().area)


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (Sample([5, 5, 5]), "all failures are tied"),
        (Sample([3, 4, 9], [0, 0, 1]), "only failure is the largest.*no finite maximum"),
        (Sample([3, 4], [0, 0]), "no failure.*shape=.*Weibayes"),
        (Sample.intervals([1], [10]), "no unique maximum"),
        (Sample.intervals([0, 0], [1, 2]), "first inspection"),
        (Sample.intervals([0, 1, 0, 9], [1, np.inf, 9, np.inf], [8, 2, 2, 8]), "does not grow"),
    ],
)
def test_no_estimate_names_the_cause(sample, message, family):
    with pytest.raises(wb.NoEstimateError, match=message):
        wb.fit(sample, family)


def test_in_a_batch_no_estimate_is_nan_and_spares_the_rest(family):
    times = np.array([[1, 2, 4, 7], [3, 3, 3, 3], [2, 3, 5, 9]])
    batch = wb.fit(times, family).interval("quantile", [0.1, 0.5])
    assert batch.low.shape == (3, 2)
    assert np.isnan(batch.low[1]).all()
    assert batch.low[2] == approx(wb.fit(times[2], family).interval("quantile", [0.1, 0.5]).low)


@pytest.mark.parametrize(
    "sample",
    [
        Sample.type2([3, 7], 50_000),
        Sample.type1([3, 7], 50_000, 10),
        Sample([1, 2, 4, 6], [1, 1, 1, 0], [1e9, 2e9, 1e9, 3e9]),
        Sample([1, 2, 4], counts=[1e9, 2e9, 1e9]),
        Sample([0, 1, 2, 2, 4, 6], [0, 1, 1, 1, 1, 0]),
        Sample([1e-12, 1e-5, 1, 1e7, 1e12]),
        Sample(1e12 * (1 + np.array([-3, -1, 0, 0.5, 1]) / 500)),
        Sample(np.append(np.linspace(1, 1.01, 2000), 1e3)),
        Sample.intervals([0, 1, 2], [1, 2, np.inf], [1e9, 3e9, 2e9]),
    ],
    ids=repr,
)
def test_hard_inputs_give_the_maximum_and_every_answer(sample, family):
    fit = wb.fit(sample, family)
    present = sample.times > 0

    def loglik(shape, scale):
        law = SCIPY[family](shape, scale)
        if sample.upper is not None:
            return sample.counts @ np.log(law.cdf(sample.upper) - law.cdf(sample.times))
        t = sample.times[present]
        return sample.counts[present] @ np.where(
            sample.failed[present], law.logpdf(t), law.logsf(t)
        )

    with np.errstate(all="ignore"):
        top = loglik(fit.shape, fit.scale)
        steps = [(1e-3, 0), (-1e-3, 0), (0, 1e-3), (0, -1e-3)]
        around = [loglik(fit.shape * (1 + a), fit.scale * (1 + b * fit.sigma)) for a, b in steps]
    if np.isfinite(top):  # scipy itself overflows on the steepest of these
        assert fit.loglik == approx(top, rel=1e-8)
        assert top > max(around)
    middle = fit.value("quantile", 0.3)
    for asked in [("shape",), ("scale",), ("quantile", 0.1), ("cdf", middle), ("hazard", middle)]:
        answer = fit.interval(*asked)
        assert 0 <= answer.low < answer.high
    assert fit.region().contains(shape=fit.shape, scale=fit.scale)
    new = fit.predict_new()
    assert new.low < new.estimate < new.high


def test_a_long_sample_is_its_rows_with_counts():
    entry, repeats = np.minimum(MIXED.times, 5), (1500 * MIXED.counts).astype(int)
    columns = (np.repeat(column, repeats) for column in (MIXED.times, MIXED.upper, entry))
    long = wb.fit(Sample.intervals(next(columns), next(columns), entry=next(columns)))
    short = wb.fit(Sample.intervals(MIXED.times, MIXED.upper, repeats, entry))
    assert (long.shape, long.loglik) == approx((short.shape, short.loglik), rel=1e-9)
