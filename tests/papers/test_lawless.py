"""The direct conditional method against the general engine, which shares no code with it."""

import numpy as np
import pytest

import wbcore as wb
from wbcore.papers import lawless

TESTS = [
    ([42, 77, 96, 131, 158], 10),
    ([3e7, 3.1e7], 5),
    (np.random.default_rng(0).weibull(40, 300) * 1e9, 300),
]
QUESTIONS = [
    (lawless.shape_interval, ("shape",)),
    (lawless.scale_interval, ("scale",)),
    (lawless.quantile_interval, ("quantile", 0.01)),
]


@pytest.mark.parametrize(("times", "units"), TESTS)
def test_the_direct_limits_are_those_of_the_default_interval(times, units):
    fit = wb.fit(wb.Sample.type2(np.sort(times), units))
    for direct, question in [*QUESTIONS, (lawless.reliability_interval, ("reliability", times[1]))]:
        found = fit.interval(*question, level=0.9, method="conditional")
        limits = direct(times, units, *question[1:], level=0.9)
        assert limits == pytest.approx((found.low, found.high), rel=1e-4)


def test_a_leading_axis_is_a_batch():
    times = np.array([[1.0, 2, 4], [20, 10, 40]])
    low, high = lawless.scale_interval(times, 6)
    assert low[1] == pytest.approx(10 * low[0]) and high[1] == pytest.approx(10 * high[0])


@pytest.mark.parametrize(
    ("times", "units", "level", "cause"),
    [
        ([5], 3, 0.9, "at least two"),
        ([0, 5], 3, 0.9, "above 0"),
        ([np.nan, 5], 3, 0.9, "finite"),
        ([5, 5], 3, 0.9, "must not all be equal"),
        ([1, 2, 3], 2, 0.9, "units is 2"),
        ([1, 2, 3], 5, 95, "level is 95"),
    ],
)
def test_bad_input_is_refused_with_its_cause(times, units, level, cause):
    with pytest.raises(ValueError, match=cause):
        lawless.scale_interval(times, units, level)
