import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import wbcore as wb
from wbcore import Sample, designs

OLD, NEW = np.array([31.0, 48, 60, 77, 102]), np.array([70.0, 104, 121, 160, 171, 260, 300])


def batches(design, scales, reps, seed=0):
    rng = np.random.default_rng(seed)
    return {
        str(k): design.draw(wb.Distribution(2, s), reps, rng).sample for k, s in enumerate(scales)
    }


def test_complete_lognormal_groups_give_the_t_and_f_intervals():
    both = wb.compare({"old": OLD, "new": NEW}, "lognormal")
    ratio, t = both.ratio("mean", common_shape=True), stats.ttest_ind(np.log(NEW), np.log(OLD))
    assert ratio.exact and np.log([ratio.low, ratio.high]) == approx(t.confidence_interval())
    assert both.test("scale").pvalue == approx(t.pvalue, rel=1e-5)
    back = both.ratio("quantile", [0.1, 0.5], of="old", to="new", common_shape=True)
    assert back.high == approx([1 / ratio.low] * 2)
    f = np.log(NEW).var(ddof=1) / np.log(OLD).var(ddof=1)
    shapes = both.ratio("shape")
    assert stats.f.cdf(f * np.array([shapes.low, shapes.high]) ** 2, 6, 4) == approx(
        [0.025, 0.975], abs=0.005
    )
    touching = both.ratio("shape", level=1 - both.test("shape").pvalue)
    assert touching.high == approx(1, abs=1e-5)


def test_three_lognormal_groups_are_near_the_analysis_of_variance():
    lives = {"b": OLD, "c": NEW / 2, "a": [40, 66, 90, 140, 150]}
    test, anova = (
        wb.compare(lives, "lognormal").test("scale"),
        stats.f_oneway(*map(np.log, lives.values())),
    )
    assert test.df == 2 and test.pvalue == approx(anova.pvalue, abs=0.02)
    assert (
        wb.compare(dict(reversed(lives.items())), "lognormal").test("scale").pvalue == test.pvalue
    )


@pytest.mark.parametrize("asked", [("quantile", 0.1), ("mean",)])
def test_a_ratio_with_own_shapes_against_a_general_optimiser(asked):
    both = wb.compare({"old": OLD, "new": NEW})
    ratio = both.ratio(*asked, method="likelihood")

    def loss(x, limit):
        total = 0
        for lives, shape, life in (
            (OLD, np.exp(x[0]), np.exp(x[2])),
            (NEW, np.exp(x[1]), limit * np.exp(x[2])),
        ):
            scale = life / wb.Distribution(shape).value(*asked)
            total -= (
                np.log(shape / lives) + shape * np.log(lives / scale) - (lives / scale) ** shape
            ).sum()
        return total

    for limit in ratio.low, ratio.high:
        best = optimize.minimize(loss, [1, 1, 3.5], (limit,), "Nelder-Mead", tol=1e-7)
        assert best.fun + sum(fit.loglik for fit in both.fits.values()) == approx(
            1.920729, abs=1e-5
        )


@pytest.mark.parametrize(
    ("design", "reps"),
    [
        (designs.Type2(6, 2), 2000),
        (designs.Records(3), 2000),
        (designs.OrderStatistics(7, (2, 5)), 12),
    ],
    ids=repr,
)
def test_the_common_shape_ratio_is_exact_on_exact_designs(design, reps):
    both = wb.compare(batches(design, (1, 3), reps))
    ratio, near = (
        both.ratio("scale", common_shape=True, level=0.8, method=m) for m in ("auto", "rstar")
    )
    assert ratio.exact and np.log(ratio.high / ratio.low) == approx(
        np.log(near.high / near.low), rel=0.15
    )
    if reps > 1000:
        tails = [np.mean(ratio.low > 3), np.mean(ratio.high < 3)]
        assert tails == approx([0.1, 0.1], abs=3 * np.sqrt(0.09 / reps))


@pytest.mark.parametrize("design", [designs.Type2(10, 5), designs.Type1(20, 0.25)], ids=repr)
@pytest.mark.parametrize("groups", [2, 3])
def test_the_tests_hold_their_size_at_five_failures_a_group(design, groups):
    both = wb.compare(batches(design, [1] * groups, 2000))
    for quantity in ("shape", "scale"):
        assert np.mean(both.test(quantity).pvalue < 0.05) == approx(
            0.05, abs=3 * np.sqrt(0.05 / 2000)
        )


def test_the_tests_reject_at_the_simulated_percentage_points(root):
    if not (path := root.parent / "shared/reference/models/simulated_constants.csv").exists():
        pytest.skip("the reference models are not at ../shared/reference/models")
    points = (
        pd.read_csv(path).query("n == 10 and r == 5 and probability == 0.9").set_index("statistic")
    )
    both = wb.compare(batches(designs.Type2(10, 5), (1, 1), 3000))
    shapes, scales = (
        both.ratio("shape", method="wald"),
        both.ratio("scale", common_shape=True, method="wald"),
    )
    for quantity, name, statistic in (
        ("shape", "shape_max_over_min_k2", np.exp(np.abs(np.log(shapes.estimate)))),
        ("scale", "common_shape_times_abs_log_ratio", both.shape * np.abs(np.log(scales.estimate))),
    ):
        near = np.abs(statistic / points.loc[name, "value"] - 1) < 0.05
        assert both.test(quantity).pvalue[near].mean() == approx(0.1, abs=0.01)


def test_inexact_groups_are_not_called_exact_and_a_batch_is_its_samples(family):
    lives = batches(designs.Random(9, 0.6), (1, 2), 3)
    together = wb.compare(lives, family).ratio("quantile", 0.1)
    alone = wb.compare({name: batch[2] for name, batch in lives.items()}, family)
    assert alone.ratio("quantile", 0.1).low == approx(together.low[2], rel=1e-4)
    assert not alone.ratio("scale", common_shape=True).exact


def test_bad_comparisons_name_their_cause():
    both, three = wb.compare({"a": OLD, "b": NEW}), wb.compare({"a": OLD, "b": NEW, "c": OLD})
    for call, message in [
        (lambda: wb.compare({"a": OLD}), "two or more"),
        (
            lambda: wb.compare({"a": OLD, "b": Sample.type1([], 5, 9)}).ratio("scale"),
            "group 'b' has no fit of its own: there is no failure.*common_shape=True",
        ),
        (lambda: wb.compare({"a": [4], "b": Sample.type1([], 5, 9)}), "no group has an estimate"),
        (lambda: wb.compare(OLD, NEW), "a dict of two or more"),
        (lambda: wb.compare(pd.DataFrame({"a": OLD, "b": OLD})), "each column is a group"),
        (lambda: wb.compare({"a": OLD, "b": [NEW, NEW]}), "batches of one size"),
        (lambda: both.ratio("scale", of="z"), "of is 'z'"),
        (lambda: both.ratio("scale", of="a", to="a"), "different groups"),
        (lambda: both.ratio("shape", common_shape=True), "is 1"),
        (lambda: three.ratio("scale"), "of is None"),
        (lambda: three.test("scale", method="wald"), "one degree of freedom"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_the_ratio_of_shapes_is_the_f_interval_for_complete_lognormal_groups():
    for old, new in (OLD, NEW), (OLD[:2], NEW[:3]):
        found = wb.compare({"old": old, "new": new}, "lognormal").ratio("shape", level=0.98)
        f = np.log(new).var(ddof=1) / np.log(old).var(ddof=1)
        limits = np.array([found.low, found.high])
        tails = stats.f.cdf(f * limits**2, len(new) - 1, len(old) - 1)
        assert tails == approx([0.01, 0.99], abs=3e-4)


def test_the_ratio_of_scales_is_behrens_and_fishers_for_complete_lognormal_groups():
    rng, samples = np.random.default_rng(0), (NEW[:4], OLD[:3])
    new, old = (
        np.log(x).mean() + stats.sem(np.log(x)) * rng.standard_t(len(x) - 1, 400_000)
        for x in samples
    )
    found = wb.compare({"old": samples[1], "new": samples[0]}, "lognormal").ratio("scale")
    tails = np.mean(new - old < np.log(found.low)), np.mean(new - old > np.log(found.high))
    assert tails == approx([0.025, 0.025], abs=0.001)


def test_a_ratio_is_unbounded_where_one_groups_limit_is():
    both = wb.compare({"old": OLD, "new": [3, 8, 10, 21, 50]}, "loglogistic")
    assert both.fits["new"].interval("mean").high == both.ratio("mean").high == np.inf
    assert both.ratio("mean", of="old").low == 0


def test_a_group_with_no_failure_is_tested_by_its_share_of_the_exposure():
    # When so few fail, every unit has nearly the same exposure, whatever the shape.
    a, b = Sample.type1([7, 11, 16, 19, 23], 10_000, 24), Sample.type1([], 30_000, 24)
    both = wb.compare({"a": a, "b": b})
    assert (list(both.fits), list(both.unfitted)) == (["a"], ["b"])
    assert both.test("scale").pvalue == approx(2 * 0.25**5, rel=0.01)
    gain = both.ratio("scale", common_shape=True, level=1 - both.test("scale").pvalue)
    assert (gain.estimate, gain.low, gain.high) == (np.inf, approx(1), np.inf)
    with pytest.raises(wb.NotApplicableError, match="two groups with fits"):
        both.test("shape")


def test_the_bound_on_a_group_with_no_failure_is_the_exact_prediction_of_its_first(family):
    old = Sample.type2(OLD, 10)
    both = wb.compare({"old": old, "new": Sample.type1([], 8, 90)}, family)
    first = wb.fit(old, family).predict_new(8, 1, side="upper").high
    gain = both.ratio("quantile", [0.1, 0.5], common_shape=True, side="lower")
    assert gain.low == approx([90 / first] * 2, rel=1e-3)
    loss = both.ratio("scale", of="old", common_shape=True, side="upper")
    assert (loss.estimate, loss.low, loss.high) == (0, 0, approx(1 / gain.low[0]))


def test_a_comparison_has_a_summary_and_a_repr_with_limits_and_can_be_pickled():
    both = wb.compare({"old": OLD, "new": NEW, "newest": Sample.type1([], 8, 300)})
    table, gain = both.summary(), both.ratio("scale", of="new", to="old", common_shape=True)
    assert table.loc["life of new over old, with one shape", "low"] == gain.low
    assert table.loc["life of newest over old, with one shape", "high"] == np.inf
    assert f"{gain.low:.4g} to {gain.high:.4g}" in repr(both) and "'newest' has no fit" in repr(
        both
    )
    assert pickle.loads(pickle.dumps(both)).summary().equals(table)


def test_two_samples_outside_a_dict_are_told_how():
    with pytest.raises(ValueError, match="must be a dict of two or more"):
        wb.compare(wb.Sample([1, 2]), wb.Sample([3, 4]))
