import numpy as np
import pytest

from wbcore.reports import claims


@pytest.mark.parametrize(
    ("differences", "outcome"),
    [([5, 5, 3], True), ([5, 3], None), ([3, -3], None), ([50] * 99 + [-5], False)],
)
def test_a_claim_holds_if_no_case_is_against_it_and_most_are_for_it(differences, outcome):
    assert claims.exceeds(differences, error=1).outcome is outcome


@pytest.mark.parametrize(
    ("share", "runs", "close", "outcome"),
    [
        (0.951, 10_000, False, True),
        (0.94, 10_000, False, False),
        (0.94, 10_000, True, True),
        (0.921, 2_500, True, None),
        (0.91, 10_000, True, False),
        (0.99, 10_000, True, False),
        (0.95, 100, False, None),
        (0.95, 100, True, None),
    ],
)
def test_a_level_needs_enough_runs_and_close_allows_half_the_miss_rate(share, runs, close, outcome):
    assert claims.at_level(share, 0.95, runs, close=close).outcome is outcome


@pytest.mark.parametrize("values", [[], [1, np.nan]])
def test_a_claim_with_a_missing_case_is_refused(values):
    with pytest.raises(ValueError, match="at least one case"):
        claims.exceeds(values, 1)
