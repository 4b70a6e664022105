import tracemalloc
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import wbcore as wb
from wbcore import designs, study
from wbcore.studies.rounded import Rounded


def run(**options):
    return study.coverage(
        designs.Type2(10, 5), ("quantile", 0.1), ["wald", "aan"], reps=6000, **options
    )


def test_the_numbers_depend_on_the_seed_and_not_on_the_workers():
    alone = run(jobs=1)
    pd.testing.assert_frame_equal(alone, run(jobs=2), check_exact=True)
    assert not alone.equals(run(jobs=1, seed=1))


def test_dask_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 1,
        "threads_per_worker": 2,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        with joblib.parallel_config(backend="dask"), distributed.get_task_stream(client) as stream:
            spread = run()
        assert stream.data
    pd.testing.assert_frame_equal(spread, run(jobs=1), check_exact=True)


def test_errors_are_binomial_and_the_tails_add_up():
    wald = run(jobs=1).iloc[0]
    assert wald.coverage + wald.too_high + wald.too_low == approx(1)
    assert wald.coverage_se == approx(np.sqrt(wald.coverage * (1 - wald.coverage) / 5999))
    assert wald.too_high == approx(0.21, abs=4 * wald.too_high_se + 0.005)


def test_pooled_chunks_give_the_moments_of_a_known_law():
    def first(draw, truth, rng):
        return {"first": draw.sample.times[:, 0]}

    row = study.simulate(designs.Type2(4, 2), first, reps=40_000, jobs=1).iloc[0]
    assert row["mean"] == approx(0.25, abs=4 * row["se"])
    assert row["sd"] == approx(0.25, rel=0.03)


def test_samples_with_no_estimate_and_unbounded_intervals_are_counted():
    row = study.coverage(designs.Type1(10, 0.1), "scale", "wald", reps=4000, jobs=1).iloc[0]
    assert row.runs / 4000 == approx(1 - 0.9**10, abs=0.03)
    row = study.coverage(designs.Type2(10, 5), ("quantile", 0.001), "aan", reps=100).iloc[0]
    assert (row.runs, row.unbounded) == (100, 100)


def test_the_width_for_a_probability_does_not_hang_on_its_last_bit():
    sample = designs.Records(3).draw(wb.Distribution(), 500, np.random.default_rng(0)).sample
    interval = wb.fit(sample).interval("reliability", 0.05, method="wald")
    nudged = replace(interval, high=np.nextafter(interval.high, 0))
    assert (interval.high > 1 - 1e-15).any()
    widths = [study.judge(each, np.exp(-0.05))["log_width"] for each in (interval, nudged)]
    assert widths[0] == approx(widths[1], abs=1e-6)


def test_memory_does_not_grow_with_the_replications():
    def peak(reps):
        tracemalloc.start()
        study.coverage(designs.Type2(20, 10), "scale", reps=reps, jobs=1, widths=1)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(20_000) < 1.3 * peak(5_000)


@pytest.mark.parametrize(
    "kind", [designs.Type1, designs.Random, designs.Truncated, designs.Inspection]
)
def test_designs_fail_the_stated_fraction_and_recover_the_truth(kind, family):
    truth = wb.Distribution(2, 7, family)
    sample = kind(20_000, 0.4).draw(truth, 1, np.random.default_rng(1)).sample[0]
    fit = wb.fit(sample, family)
    assert sample.failures / 20_000 == approx(0.4, abs=0.014)
    assert (fit.shape, fit.scale) == approx((2, 7), rel=0.05)


QUESTIONS = {"shape": "shape", "B10": ("quantile", 0.1), "R": ("reliability", 0.3), "mean": "mean"}
MISSES = ["quantity", "method", "level", "coverage", "too_high", "too_low", "runs"]


@pytest.mark.parametrize(
    ("design", "options"),
    [
        (designs.Type2(12, 6), {"methods": ["auto", "wald"]}),
        (designs.Progressive((9, 0, 0, 0, 3, 0)), {"side": "lower", "levels": [0.9, 0.99]}),
        (designs.Records(8), {"side": "upper"}),
        (designs.Type2(40, 40), {"truth": wb.Distribution(1, 1, "frechet"), "family": "weibull"}),
        (designs.Type1(40, 0.4), {"methods": ["auto", "likelihood"]}),
        (designs.Random(8, 0.5), {}),
        (designs.Inspection(20, 0.6, 2), {}),
        (Rounded(20, 0.25, "up", as_exact=True), {}),
    ],
    ids=str,
)
def test_misses_counted_by_p_values_equal_those_counted_by_limits(design, options):
    by_tests, by_limits = (
        study.coverage(design, QUESTIONS, reps=800, widths=widths, **options) for widths in (0, 1)
    )
    pd.testing.assert_frame_equal(by_tests[MISSES], by_limits[MISSES])
    assert (by_tests["width_runs"] == 0).all() and (by_tests["coverage"] < 1).all()


def test_the_released_columns_come_first():
    measures = "coverage", "too_high", "too_low", "length", "log_width"
    assert list(run(jobs=1).columns) == [
        *("design", "quantity", "method", "level"),
        *(name + end for name in measures for end in ("", "_se")),
        *("runs", "unbounded", "width_runs"),
    ]


def test_widths_come_from_a_few_unless_the_limits_are_needed_anyway():
    some, half, every = (run(jobs=1, widths=widths) for widths in (None, 0.5, 1))
    assert [t["width_runs"].tolist() for t in (some, half)] == [[300, 6000], [3000, 3000]]
    assert some["unbounded"][1] == every["unbounded"][1]
    assert some["length"][0] == approx(every["length"][0], abs=4 * some["length_se"][0])
    with pytest.raises(ValueError, match="share of the samples"):
        run(widths=100)


def test_unbounded_intervals_are_a_share_of_all_the_runs():
    row = study.coverage(designs.Type2(10, 5), "scale", side="lower", reps=3000, jobs=1).iloc[0]
    assert (row.runs, row.unbounded, row.width_runs) == (3000, 3000, 200)


@pytest.mark.parametrize("design", [designs.Type2(10, 5), designs.Type1(20, 0.3)], ids=str)
def test_the_shortest_interval_misses_as_its_limits_do(design):
    screened, by_limits = (
        study.coverage(design, ("quantile", 0.1), "bayes-shortest", reps=600, widths=widths)
        for widths in (0, 1)
    )
    pd.testing.assert_frame_equal(screened[MISSES], by_limits[MISSES])
    assert screened["too_high"][0] > 0 and screened["too_low"][0] > 0


@pytest.mark.parametrize("design", [designs.Type1(40, 0.25), designs.Random(20, 0.5)], ids=str)
def test_returns_miss_as_their_limits_do(design):
    truth = wb.Distribution(2, 1)
    draw = design.draw(truth, 200, np.random.default_rng(0))
    times, running = draw.sample.times, (draw.sample.counts * ~draw.sample.failed).astype(int)
    chance = -np.expm1(times**2 - (times + 0.3) ** 2)
    failing = np.random.default_rng(1).binomial(running, chance).sum(-1)
    by_limits = study.judge(wb.fit(draw.sample).predict_count(0.3), failing)
    for name, values in study.returns(0.3, draw, truth, np.random.default_rng(1)).items():
        assert np.array_equal(values, by_limits[name], equal_nan=True)
    assert np.nanmean(by_limits["coverage"]) < 1


@pytest.mark.parametrize(("direction", "edge"), [("up", 0.5), ("nearest", 0.625)])
def test_rounded_lives_are_the_same_however_they_are_entered(direction, edge):
    told, naive = (
        Rounded(5000, 0.25, direction, as_exact).draw(
            wb.Distribution(2), 2, np.random.default_rng(0)
        )
        for as_exact in (False, True)
    )
    assert np.array_equal(told.sample.counts, naive.sample.counts) and naive.sample.exact
    early = np.sum(naive.sample.counts * (naive.sample.times <= 0.5)) / 10_000
    assert early == approx(1 - np.exp(-(edge**2)), abs=0.02)
    assert wb.fit(told.sample).shape == approx([2, 2], rel=0.05)


def test_a_score_written_in_a_notebook_can_be_sent_to_the_workers():
    notebook = {"wb": wb, "__name__": "__main__"}
    exec("def score(draw, truth, rng): return {'shape': wb.fit(draw.sample).shape}", notebook)
    alone, shared = (
        study.simulate(designs.Type2(4, 3), notebook["score"], reps=2600, jobs=n) for n in (1, 2)
    )
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)


@pytest.mark.parametrize("predict", [wb.Fit.predict, wb.Fit.predict_new])
@pytest.mark.parametrize("design", [designs.Type2(6, 3), designs.Type1(12, 0.25)], ids=str)
def test_predictions_miss_as_their_limits_do(design, predict):
    rng = np.random.default_rng(0)
    draw = design.draw(wb.Distribution(), 400, rng)
    future = draw.future[:, 0] if predict is wb.Fit.predict else rng.standard_exponential(400)
    by_limits = study.judge(predict(wb.fit(draw.sample)), future)
    for name, values in study.judge_prediction(predict, wb.fit(draw.sample), future, 0.1).items():
        assert values == approx(by_limits[name][: len(values)], rel=1e-4, nan_ok=True)
        assert len(values) == (40 if name in ("length", "log_width") else 400)


@pytest.mark.parametrize("widths", [0.5, 1])
def test_samples_that_repeat_count_as_often_as_they_occur(widths):
    def score(draw, truth, rng):
        return study.judge(wb.fit(draw.sample).interval("scale", method="wald"), 1.0)

    design = designs.Inspection(12, 0.6, 2)
    plain = study.measures(study.simulate(design, score, reps=900), ["design"])
    table = study.coverage(design, "scale", "wald", reps=900, widths=widths)
    same = ["too_high", "too_low", "runs", *(["log_width"] if widths == 1 else [])]
    pd.testing.assert_frame_equal(table[same], plain[same])
