import numpy as np
import pytest
from pytest import approx

import wbcore as wb


def test_the_joint_density_is_equation_17_and_integrates_to_its_marginals(lawless):
    shape, scale = np.linspace(0.2, 2.6, 150), np.geomspace(0.3, 12, 900)
    joint = wb.posterior_density(lawless, shape=shape[:, None], scale=scale)
    sample = lawless.sample
    exposure = (sample.counts * sample.times ** shape[:, None]).sum(1, keepdims=True)
    b, product = shape[:, None], np.log(sample.times[:28]).sum()
    printed = np.exp(
        27 * np.log(b) - (28 * b + 1) * np.log(scale) + b * product - exposure / scale**b
    )
    printed /= np.trapezoid(np.trapezoid(printed, scale), shape)
    assert joint == approx(printed, abs=1e-3)
    assert wb.posterior_density(lawless, shape=shape) == approx(
        np.trapezoid(joint, scale), abs=1e-4
    )
    assert wb.posterior_density(lawless, scale=scale) == approx(
        np.trapezoid(joint, shape, axis=0), abs=1e-4
    )


def test_bad_points_are_refused(lawless):
    with pytest.raises(ValueError, match="give shape, scale or both"):
        wb.posterior_density(lawless)
    with pytest.raises(ValueError, match=r"shape\[1\] is 0"):
        wb.posterior_density(lawless, shape=[1, 0])
