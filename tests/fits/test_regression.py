import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import wbcore as wb
from wbcore import Sample

KV = np.repeat([30.0, 34, 38], 5)
HOURS = np.array([95, 160, 210, 260, 260, 21, 44, 58, 90, 131, 4.1, 7.7, 13, 16, 29])
FAILED = np.array([1, 1, 1, 0, 0] + [1] * 10)
SAMPLE = Sample(HOURS, FAILED)


def b10(model, use, **options):
    found = model.at(use).interval("quantile", 0.1, **options)
    return np.array([found.low, found.estimate, found.high])


def test_complete_lognormal_data_are_least_squares_with_nearly_its_t_limits():
    model, line = (
        wb.regress(HOURS, {"kv": KV}, family="lognormal"),
        stats.linregress(KV, np.log(HOURS)),
    )
    assert model.coefficients == approx({"intercept": line.intercept, "kv": line.slope})
    slope, t = model.interval("coefficient", "kv"), stats.t(13, line.slope, line.stderr)
    assert t.cdf([slope.low, slope.high]) == approx([0.025, 0.975], abs=1e-3)
    assert model.test("coefficient", slope.high, "kv").pvalue == approx(0.05, abs=1e-5)
    assert model.interval("coefficient", "kv", side="upper").low == -np.inf
    residuals = np.log(HOURS) - line.intercept - line.slope * KV
    spread = residuals.std(ddof=2) * np.sqrt(1 + 1 / 15 + (25 - 34) ** 2 / ((KV - 34) ** 2).sum())
    life, new = (
        stats.t(13, line.intercept + 25 * line.slope, spread),
        model.at({"kv": 25}).predict_new(),
    )
    assert life.cdf(np.log([new.low, new.estimate, new.high])) == approx(
        [0.025, 0.5, 0.975], abs=1e-3
    )
    means = pd.Series(np.log(HOURS)).groupby(KV).transform("mean")
    f = ((residuals**2).sum() / ((np.log(HOURS) - means) ** 2).sum() - 1) * 12
    assert model.lack_of_fit().pvalue == approx(
        stats.f.sf(f, 1, 12), abs=0.005
    )  # r* is held to half a point


def test_inspections_counts_and_late_entry_against_a_general_optimiser(family):
    lower, upper, entry, counts = (
        0.8 * HOURS,
        np.where(FAILED, HOURS, np.inf),
        HOURS / 9,
        1 + KV % 3,
    )
    law = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}
    law = law.get(family, stats.gumbel_r)

    def loss(log_b10, slope, log_sigma):
        def alive(t):
            return law.sf(
                (np.log(t) - log_b10 - slope * np.log(KV / 28)) / np.exp(log_sigma) + law.ppf(0.1)
            )

        return -counts @ np.log((alive(lower) - alive(upper)) / alive(entry))

    model = wb.regress(
        Sample.intervals(lower, upper, counts, entry), {"kv": KV}, {"kv": "power"}, family
    )
    start = [model.coefficients["kv"], np.log(model.sigma)]
    for value, drop in zip(
        b10(model, {"kv": 28}, method="likelihood"), [1.920729, 0, 1.920729], strict=True
    ):
        best = optimize.minimize(
            lambda x, v=value: loss(np.log(v), *x), start, method="Nelder-Mead", tol=1e-6
        )
        assert model.loglik + best.fun == approx(drop, abs=1e-5)


@settings(max_examples=8)
@given(st.floats(-12, 12), st.floats(-1e3, 1e3), st.permutations(range(15)), st.floats(0.1, 3))
def test_units_of_stress_powers_of_time_and_row_order(log_unit, shift, order, power):
    stress = np.exp(log_unit) * (np.append(KV[order], 25) + shift)
    moved = wb.regress(Sample(HOURS[order] ** power, FAILED[order]), {"x": stress[:-1]})
    plain = wb.regress(SAMPLE, {"x": KV})
    assert b10(moved, {"x": stress[-1]}) ** (1 / power) == approx(b10(plain, {"x": 25}), rel=1e-4)
    slopes = [model.interval("coefficient", "x").low for model in (moved, plain)]
    assert slopes[0] * np.exp(log_unit) / power == approx(slopes[1], rel=1e-4)


def test_counts_are_repeated_rows_and_a_batch_is_its_samples():
    counts = np.arange(15) % 2 + 1
    twice = wb.regress(
        Sample(HOURS.repeat(counts), FAILED.repeat(counts)), {"kv": KV.repeat(counts)}
    )
    one = wb.regress(Sample(HOURS, FAILED, counts), {"kv": KV})
    assert b10(one, {"kv": 25}) == approx(b10(twice, {"kv": 25}), rel=1e-5)
    failed = np.array([FAILED, KV == 38, np.ones(15), KV > 30])
    batch = Sample(np.tile(HOURS, (4, 1)), failed)
    model = wb.regress(batch, {"kv": KV})
    together, fit_tests = b10(model, {"kv": 25}), model.lack_of_fit().pvalue
    assert np.isnan(together[:, 1]).all() and np.isnan(fit_tests[1])
    for k in (0, 2, 3):
        alone = wb.regress(batch[k], {"kv": KV})
        assert together[:, k] == approx(b10(alone, {"kv": 25}), rel=1e-5)
        assert fit_tests[k] == approx(alone.lack_of_fit().pvalue, rel=1e-4)


def test_a_level_with_no_failure_is_used():
    kept = wb.regress(Sample([*HOURS, 9000], [*FAILED, 0], [1] * 15 + [5]), {"kv": [*KV, 24]})
    assert b10(kept, {"kv": 25})[1] > 1.5 * b10(wb.regress(SAMPLE, {"kv": KV}), {"kv": 25})[1]
    assert kept.lack_of_fit().df == 2 and kept.lack_of_fit().pvalue < 0.05


def test_arrhenius_groups_ratios_and_the_note_on_extrapolation():
    frame = pd.DataFrame({"celsius": 5 * KV, "plant": ["b", "a", "a"] * 5})
    model = wb.regress(SAMPLE, frame, {"celsius": "arrhenius"})
    assert list(model.coefficients) == ["intercept", "celsius", "plant=b"]
    assert "eV" in model.interval("coefficient", "celsius").note
    cool, hot = ({"celsius": c, "plant": "a"} for c in (110, 190))
    factor, energy = model.ratio(cool, hot), model.interval("coefficient", "celsius")
    gap = (1 / 383.15 - 1 / 463.15) / 8.617333e-5
    assert (factor.low, factor.high) == approx(
        np.exp(gap * np.array([energy.low, energy.high])), rel=1e-4
    )
    assert "by 1.2 times their span" in model.at(cool).interval("reliability", 100).note
    assert model.at(hot).interval("mean").note == ""


@pytest.mark.parametrize(
    ("failed", "columns", "laws", "message"),
    [
        (FAILED, {"kv": np.full(15, 30)}, {}, "all the units are at one level of kv, 30"),
        (FAILED, {"kv": ["x"] * 15}, {}, "one level of kv"),
        (FAILED, {"kv": KV, "v": 1000 * KV + 5}, {}, "v is collinear with kv"),
        (KV == 38, {"kv": KV}, {}, "all the failures are at one level of kv, 38"),
        (KV == 34, {"kv": KV}, {}, "all the failures are at one level"),
        (KV > 30, {"kv": KV, "squared": KV**2}, {}, "among the failures, squared is collinear"),
        (KV > 30, {"lot": list("aaaaabbbbbccccc")}, {}, "group 'a' of lot has no failures"),
        (KV < 0, {"kv": KV}, {}, "no failure"),
        (np.isin(HOURS, [260, 131]), {"kv": KV}, {}, "no maximum"),
        (FAILED, {"kv": [*KV[1:], np.nan]}, {}, r"kv\[14\] is NaN"),
        (FAILED, {"kv": [*KV[1:], None]}, {}, r"kv\[14\] is missing"),
        (FAILED, {"kv": [*KV[1:], "3B"]}, {}, r"kv\[14\] is '3B'"),
        (FAILED, {"kv": KV - 30}, {"kv": "power"}, "above 0"),
        (FAILED, {"kv": KV - 310}, {"kv": "arrhenius"}, "absolute zero"),
        (FAILED, {"kv": KV[1:]}, {}, "15 rows"),
        (FAILED, {"kv": KV}, {"kV": "power"}, "a column in laws is 'kV'"),
        (FAILED, {"kv": KV}, {"kv": "eyring"}, "linear, power, arrhenius"),
        (FAILED, {}, {}, "at least one column"),
    ],
)
def test_what_cannot_be_estimated_names_its_cause(failed, columns, laws, message):
    with pytest.raises(ValueError, match=message):
        wb.regress(Sample(HOURS, failed), columns, laws)


def test_bad_questions_name_their_cause():
    model = wb.regress(SAMPLE, {"kv": KV}, {"kv": "power"})
    for call, message in [
        (lambda: model.at({}), "one value for each of: kv"),
        (lambda: model.at({"kv": 20, "amps": 1}), "'amps'"),
        (lambda: model.at({"kv": 0}), "above 0"),
        (lambda: model.interval("coefficient", "volts"), "intercept, kv"),
        (
            lambda: model.at({"kv": 20}).interval("scale", method="aan"),
            "apply: rstar, calibrated, likelihood, wald",
        ),
        (lambda: model.ratio({"kv": 20}, {"kv": 20}), "the same"),
        (wb.regress(HOURS[5:], {"kv": KV[5:]}).lack_of_fit, "needs one more"),
        (wb.regress(HOURS, {"kv": np.arange(15)}).lack_of_fit, "repeated failures"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def progressive(lives):
    """In each cell of seven, two units leave at the first failure and one at each of the next."""
    ends = lives.reshape(-1, 7).copy()
    left = np.ones(ends.shape, bool)
    for leaving in (2, 1, 1):
        now = np.where(left, ends, np.inf).min(1, keepdims=True)
        left &= ends > now
        out = left & (left.cumsum(1) <= leaving)
        ends, left = np.where(out, now, ends), left & ~out
    return ends.reshape(lives.shape)


ENDS = {
    "at a time": lambda lives: 1.3,
    "each cell at a failure": lambda lives: np.sort(lives.reshape(-1, 3, 7))[..., 2].repeat(7, 1),
    "all at one failure": lambda lives: np.sort(lives)[:, [9]],
    "progressively": progressive,
}


@pytest.mark.parametrize("stop", ENDS)
def test_each_tail_holds_with_about_ten_failures(stop):
    x, reps = np.repeat([0.0, 0.5, 1.0], 7), 4000
    lives = np.exp(1 - x) * np.random.default_rng(0).weibull(2, (reps, 21))
    end = ENDS[stop](lives)
    model = wb.regress(Sample(np.minimum(lives, end), lives <= end), {"x": x})
    life = wb.Distribution(2, np.exp(1.5)).value("quantile", 0.1)
    for test in (
        model.test("shape", 2, alternative="greater"),
        model.test("coefficient", -1, "x", alternative="greater"),
        model.at({"x": -0.5}).test("quantile", life, 0.1, alternative="greater"),
    ):
        tails = [np.mean(test.pvalue < 0.025), np.mean(test.pvalue > 0.975)]
        assert tails == approx([0.025, 0.025], abs=0.005 + 2 * np.sqrt(0.025 / reps))
