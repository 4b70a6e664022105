import numpy as np
import pytest

from wbcore.reports import explorer


def misses(ax):
    """The ends of the intervals that are drawn as too high, and as too low."""
    return [np.reshape(group.get_segments(), (-1, 2, 2))[..., 0] for group in ax.collections[1:]]


def test_the_picture_marks_the_misses_at_their_known_rates():
    wald, exact = explorer.picture(10, 5, 2.0, ["wald", "conditional"], tests=2000).axes
    high, low = misses(exact)
    assert (high > explorer.B10).all() and (low < explorer.B10).all()
    assert [len(high), len(low)] == pytest.approx([50, 50], abs=25)
    assert len(misses(wald)[0]) == pytest.approx(400, abs=70)
    assert f"{len(high) / 2000:.1%} high" in exact.get_title()


@pytest.mark.parametrize(
    ("units", "failures", "shape"), [(3, 3, 0.5), (100, 3, 0.5), (100, 100, 6)]
)
def test_every_method_draws_every_test_at_the_ends_of_the_sliders(units, failures, shape):
    for ax in explorer.picture(units, failures, shape, list(explorer.METHODS)).axes:
        assert sum(len(line) == 2 for own in ax.collections for line in own.get_segments()) == 200


def test_the_controls_redraw_and_keep_the_failures_within_the_units():
    own = explorer.Explorer()
    first = bytes(own.image.value)
    own.units.value = 4
    assert own.failures.value == 4 and bytes(own.image.value) != first
    for box in own.methods.values():
        box.value = False
    assert own.message.value == "Tick at least one method."


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"failures": 2}, "failures"), ({"methods": []}, "methods"), ({"shape": 0}, "shape")],
)
def test_bad_settings_are_named(settings, cause):
    with pytest.raises(ValueError, match=cause):
        explorer.picture(**settings)
