"""The doubt ``column-matters``: found where a column matters, and rare where none does."""

import numpy as np
import pytest

import wbcore as wb
from wbcore.core.notes import Option
from wbcore.studies.columns import FALSE_ALARMS, MOST_WARNINGS, column_effects, column_notes


def lives(shape, scale, n):
    """A sample with no scatter of its own: the Weibull's quantiles at Benard's positions."""
    return scale * (-np.log1p(-(np.arange(1, n + 1) - 0.3) / (n + 0.4))) ** (1 / shape)


def two_lots(first, second):
    labels = np.repeat(["A", "B"], [len(first), len(second)])
    return wb.Sample(np.concatenate([first, second])), {"Lot": labels}


def test_a_column_that_changes_the_scale_is_told_with_the_option_that_settles_it():
    (note,) = column_notes(*two_lots(lives(2, 100, 10), lives(2, 300, 10)), {})
    assert note.code == "column-matters" and note.facts["changes"] == "scale"
    assert "'B' lasts about 3 times as long as 'A'" in note
    assert note.options == (Option(group="Lot"), Option(ignore="Lot"))


def test_a_small_difference_is_not_told():
    assert column_notes(*two_lots(lives(2, 100, 10), lives(2, 150, 10)), {}) == []


def test_like_scales_with_unlike_shapes_are_told():
    (note,) = column_notes(*two_lots(lives(0.7, 100, 15), lives(6, 100, 15)), {})
    assert note.facts["changes"] == "shape"
    assert note.facts["ratio"] == pytest.approx(6 / 0.7, rel=1e-3)


def test_a_lot_with_no_failure_is_told():
    sample = wb.Sample([*lives(2, 100, 10), *[200] * 10], [True] * 10 + [False] * 10)
    (note,) = column_notes(sample, {"Lot": np.repeat(["A", "B"], 10)}, {})
    assert "'B' has had no failure" in note


@pytest.fixture
def stressed():
    """Lives that span four decades with the voltage, and differ twofold by supplier."""
    volts, supplier = np.repeat([10.0, 20, 30], 12), np.tile(np.repeat(["P", "Q"], 6), 3)
    times = np.tile(lives(4, 1, 6), 6) * np.exp(15 - 0.45 * volts) * np.where(supplier == "Q", 2, 1)
    return wb.Sample(times).replace(columns={"Volts": volts}), volts, supplier


def test_a_column_is_tested_given_the_stresses(stressed):
    sample, _, supplier = stressed
    assert column_notes(sample.replace(columns={}), {"Supplier": supplier}, {}) == []
    (note,) = column_notes(sample, {"Supplier": supplier}, {"Volts": "linear"})
    assert note.facts["ratio"] == pytest.approx(2, rel=1e-3) and "allowing for 'Volts'" in note


def test_a_column_that_repeats_a_stress_is_not_tested(stressed):
    sample, volts, _ = stressed
    cell = np.array(["x", "z", "y"])[(volts / 10 - 1).astype(int)]
    assert column_effects(sample, {"Cell": cell}, {"Volts": "power"}) == []


def test_many_columns_that_matter_give_few_warnings():
    sample, unused = two_lots(lives(3, 100, 15), lives(3, 1000, 15))
    notes = column_notes(sample, {f"c{k}": unused["Lot"] for k in range(9)}, {})
    assert len(notes) == MOST_WARNINGS and len(notes[-1].facts["other_columns"]) == 6


def test_harmless_columns_are_rarely_told():
    rng, runs, alarms = np.random.default_rng(1), 60, 0
    for _ in range(runs):
        unused = {f"c{k}": rng.choice(["a", "b"], 24) for k in range(3)} | {"x": rng.random(24)}
        alarms += bool(column_notes(wb.Sample(rng.weibull(2, 24)), unused, {}))
    assert alarms <= runs * FALSE_ALARMS + 3 * np.sqrt(runs * FALSE_ALARMS)


def two_modes(rng, stretch):
    seal, bearing = 2 * rng.weibull(0.7, 60), rng.weibull(6, 60)
    sample = wb.Sample(np.minimum(seal, bearing) * stretch)
    return sample.replace(columns={"Cause": np.where(seal < bearing, "seal", "bearing")})


def test_unlike_modes_do_not_make_a_harmless_column_matter_and_hide_no_real_one():
    rng, lot = np.random.default_rng(0), np.tile(["A", "B"], 30)
    harmless = [column_effects(two_modes(rng, 1), {"Lot": lot}, {}, True)[0] for _ in range(100)]
    assert np.mean([effect.pvalue < 0.1 for effect in harmless]) < 0.2
    assert column_notes(two_modes(rng, np.where(lot == "B", 4, 1)), {"Lot": lot}, {}, True)


def test_within_groups_a_ratio_is_still_one_of_lives():
    sample, lot = two_lots(np.repeat(lives(4, 100, 10), 2), np.repeat(lives(4, 200, 10), 2))
    grouped = sample.replace(columns={"Design": np.tile(["old", "new"], 20)})
    assert column_effects(grouped, lot, {})[0].ratio == pytest.approx(2, rel=1e-3)
