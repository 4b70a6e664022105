import numpy as np
import pytest
from pytest import approx

import wbcore as wb
from wbcore import Sample

AGES, UNITS = np.array([6, 12, 18, 30.0]), np.array([400, 300, 200, 100])
FAILURES = [2, 3, 5, 5, 7, 8, 9, 11, 11, 13, 14, 16, 17, 21, 25, 28]
FLEET = Sample([*FAILURES, *AGES], [1] * 16 + [0] * 4, [1] * 16 + [*UNITS])


def test_each_unit_counts_until_its_warranty_ends(family):
    fit = wb.fit(FLEET, family)
    law = fit.to_scipy()
    chances = 1 - law.sf(np.clip(AGES + 12, AGES, np.maximum(AGES, 24))) / law.sf(AGES)
    found = fit.predict_count(12, warranty=24)
    assert found.estimate == approx(UNITS @ chances) and found.at is None
    assert found.low < found.estimate < found.high < fit.predict_count(12).high
    assert fit.predict_count(12, warranty=24, side="lower").high == 900


def test_limits_with_a_known_constant_hazard_against_simulation():
    rng, exposure = np.random.default_rng(0), FLEET.counts @ FLEET.times
    rates = rng.gamma(16, 1 / exposure, (200_000, 1))
    chances = np.exp(-rates * 4) - np.exp(-rates * np.clip(24 - AGES, 4, 12))
    simulated = np.quantile(rng.binomial(UNITS, chances).sum(1), [0.025, 0.975])
    found = wb.fit(FLEET, shape=1).predict_count([4, 12], warranty=24, by_period=True)
    assert [found.low[1], found.high[1]] == simulated.tolist()


def test_periods_add_up_and_end_with_the_warranty():
    fit, horizons = wb.fit(FLEET), [6, 12, 18, 24]
    total = fit.predict_count(horizons, warranty=24)
    each = fit.predict_count(horizons, warranty=24, by_period=True)
    assert each.estimate.cumsum() == approx(total.estimate)
    assert (each.estimate[-1], each.low[-1], each.high[-1]) == (0, 0, 0)
    assert total.high[1] == fit.predict_count(12, warranty=24).high
    assert list(total.to_frame()["at"]) == horizons
    assert fit.predict_count(12, warranty=3).high == 0


def test_a_batch_is_its_samples():
    batch = wb.fit(Sample([FLEET.times, 1.1 * FLEET.times], FLEET.failed, FLEET.counts))
    found = batch.predict_count([3, 6, 12], warranty=32)
    assert found.high[0] == approx(wb.fit(FLEET).predict_count([3, 6, 12], warranty=32).high)


def test_bad_horizons_name_their_cause():
    for arguments, message in [
        ({"horizon": [6, 0]}, r"horizon\[1\] is 0"),
        ({"horizon": []}, "empty"),
        ({"horizon": [6, 3], "by_period": True}, "must rise"),
        ({"horizon": 6, "warranty": -1}, "warranty is -1"),
    ]:
        with pytest.raises(ValueError, match=message):
            wb.fit(FLEET).predict_count(**arguments)
