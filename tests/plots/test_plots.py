import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import wbcore as wb
from wbcore import Sample, plots

SAMPLES = {
    "two failures": Sample.type2([5, 9], 50_000),
    "records": Sample.records([26, 27, 40, 41]),
    "inspections": Sample.intervals([0, 1, 2, 3], [1, 2, 3, np.inf], [2, 5, 4, 80]),
    "late entry": Sample([5, 7, 8, 12, 15], [1, 1, 0, 1, 0], entry=[1, 2, 2, 6, 3]),
    "tiny and steep": Sample(1e-12 * np.array([1, 1.002, 1.003, 1.005])),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_every_plot_draws_on_the_axes_it_is_given(name):
    fit, fig = wb.fit(SAMPLES[name]), Figure()
    drawers = [
        fit.plot,
        fit.region().plot,
        lambda ax: plots.reliability(fit, ax),
        lambda ax: plots.hazard(fit, ax),
    ]
    for draw, ax in zip(drawers, fig.subplots(4), strict=True):
        assert draw(ax) is ax
        assert ax.lines and np.isfinite([*ax.get_xlim(), *ax.get_ylim()]).all()
    fig.savefig(io.BytesIO())


def test_the_fit_is_straight_on_its_own_paper(field_data, family):
    ax = wb.fit(field_data, family).plot(Figure().subplots())
    x, y = ax.transData.transform(ax.lines[0].get_xydata()).T
    assert np.corrcoef(x, y)[0, 1] == approx(1, abs=1e-9)


def test_the_outline_is_the_edge_of_the_region(five_of_ten):
    region = five_of_ten.region()
    scale, shape = region.plot(Figure().subplots()).lines[0].get_xydata()[20:100].T
    assert region.contains(shape=shape, scale=1.001 * scale).all()
    assert not region.contains(shape=shape, scale=0.999 * scale).any()


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match="batch of 2"):
        wb.fit([[1, 2, 4], [2, 3, 9]]).plot(Figure().subplots())
