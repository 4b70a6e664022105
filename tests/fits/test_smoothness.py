"""Properties of the default on seeded random data: no jumps, no names, and batches as singles."""

import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample

FAMILIES = "weibull", "lognormal", "loglogistic", "frechet"
ENDINGS = "failure", "late", "time", "stated time", "stated failure", "scattered", "rounded"
CASES = range(28)  # each ending in each family
MOST_MOVED = 0.002


def stopped_test(lives, ending, failures, rng):
    """The times, the flags and the stated rule. Most endings leave ties to be broken."""
    if ending == "rounded":
        lives = np.ceil(lives / np.median(lives) * 20)
    ends = np.sort(lives)[failures - 1]
    if ending in ("time", "stated time"):
        ends = rng.uniform(ends, np.sort(lives)[failures])
    if ending in ("scattered", "rounded"):  # some are withdrawn at the times of failures
        early = rng.choice(np.sort(lives)[1:failures], len(lives))
        ends = np.where((lives > ends) & (rng.random(len(lives)) < 0.4), early, ends)
    lag = rng.uniform(0, 0.03) if ending in ("late", "stated failure") else 0
    rule = ending.removeprefix("stated ") if ending.startswith("stated") else None
    return np.where(lives <= ends, lives, ends * (1 + lag)), lives <= ends, rule


def nudged(values, rng):
    return values * (1 + 1e-6 * rng.choice([-1, 0, 1], np.shape(values)))


def limits(*intervals):
    return np.array([(found.low, found.high) for found in intervals])


def start(case):
    return np.random.default_rng(case), FAMILIES[case % 4], ENDINGS[case % 7]


@pytest.mark.parametrize("case", CASES)
def test_a_millionth_in_the_times_moves_no_limit_of_one_sample(case):
    rng, family, ending = start(case)
    times, failed, rule = stopped_test(rng.weibull(2, 14), ending, rng.integers(3, 12), rng)

    def answers(times):
        sample = Sample(times, failed, stopped=rule)
        fit = wb.fit(sample, family)
        return limits(
            fit.interval("shape"),
            fit.interval("quantile", 0.1),
            fit.interval("hazard", np.median(times)),
            fit.interval("quantile", 0.1, simultaneous=True),
            fit.predict_new(),
            wb.fit(sample, shape=2).interval("scale"),
        )

    assert answers(nudged(times, rng)) == approx(answers(times), rel=MOST_MOVED)


@pytest.mark.parametrize("case", CASES[::2])
def test_a_millionth_in_the_times_or_the_stresses_moves_no_limit_of_a_regression(case):
    rng, family, ending = start(case)
    stress = np.repeat([1.0, 1.5, 2.0], [12, 6, 3])
    times, failed, rule = stopped_test(rng.weibull(2, 21) / stress, ending, 10, rng)

    def answers(times, stress):
        model = wb.regress(Sample(times, failed, stopped=rule), {"x": stress}, family=family)
        b10 = model.at({"x": 0.5}).interval("quantile", 0.1)
        return limits(model.interval("shape"), model.ratio({"x": 1}, {"x": 2}), b10)

    moved = answers(nudged(times, rng), nudged(stress, rng))
    assert moved == approx(answers(times, stress), rel=MOST_MOVED)


@pytest.mark.parametrize("case", CASES[:7])
def test_a_millionth_in_the_times_moves_no_limit_of_a_ratio_or_of_modes(case):
    rng, family, ending = start(case)
    groups = [stopped_test(rng.weibull(2, 12), ending, count, rng) for count in (3, 8)]
    order = np.argsort(np.argsort(np.where(groups[1][1], groups[1][0], np.inf)))

    def answers(change):
        a, b = (Sample(change(times), failed, stopped=rule) for times, failed, rule in groups)
        both, system = wb.compare({"a": a, "b": b}, family), wb.fit_modes(b, order % 2, family)
        return limits(
            both.ratio("scale", common_shape=True),
            both.ratio("quantile", 0.1),
            both.ratio("shape"),
            system.interval("quantile", 0.1),
        )

    assert answers(lambda times: nudged(times, rng)) == approx(answers(np.copy), rel=MOST_MOVED)


@pytest.mark.parametrize("case", CASES[:4])
def test_no_answer_depends_on_the_names_or_the_order_of_the_groups(case):
    rng, family, _ = start(case)
    tests = [stopped_test(rng.weibull(2, 8), ENDINGS[k + case], 3, rng) for k in range(3)]
    groups = [Sample(times, failed, stopped=rule) for times, failed, rule in tests]
    groups += [Sample.type1([], 5, 0.6)] * (case % 2)

    def answers(names):
        both = wb.compare(dict(sorted(zip(names, groups, strict=False))), family)
        pair = {"of": names[0], "to": names[1]}
        ratios = limits(both.ratio("scale", common_shape=True, **pair), both.ratio("scale", **pair))
        return [both.test("shape").pvalue, both.test("scale").pvalue, *ratios.ravel()]

    for names in "dbca", "bcda":
        assert answers(names) == approx(answers("abcd"), rel=1e-4)


def test_a_batch_gives_what_its_samples_give_one_at_a_time():
    rng = np.random.default_rng(0)
    tests = [
        stopped_test(rng.weibull(2, 14), ending, failures, rng)[:2]
        for ending in ("failure", "late", "time", "scattered")
        for failures in (3, 11)
    ]
    tests.append((rng.weibull(2, 14), np.ones(14, bool)))
    times, failed = map(np.array, zip(*tests, strict=True))
    other = np.minimum(lives := rng.weibull(2, times.shape), 0.35), lives <= 0.35
    assert not other[1].any(1).all()  # some of these have no failure

    def answers(rows):
        sample = Sample(times[rows], failed[rows])
        fit = wb.fit(sample)
        both = wb.compare({"a": sample, "b": Sample(other[0][rows], other[1][rows])})
        found = limits(
            fit.interval("quantile", 0.1),
            fit.interval("mean"),
            fit.predict_new(),
            both.ratio("scale", common_shape=True),
        )
        return np.array([*found.reshape(8, *sample.batch), both.test("scale").pvalue])

    alone = np.transpose([answers(row) for row in range(len(times))])
    assert answers(slice(None)) == approx(alone, rel=1e-3)


def test_a_batchs_test_of_an_infinite_mean_is_nan():
    fit = wb.fit([[1, 30, 1000], [8, 10, 13]], "loglogistic")
    assert np.isnan(fit.test("mean", 12).pvalue).tolist() == [True, False]
