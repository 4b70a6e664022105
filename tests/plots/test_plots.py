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


def test_life_against_stress_is_straight_and_reaches_the_use():
    celsius, hours = np.repeat([150, 180, 210], 3), [900, 1500, 2100, 260, 400, 610, 50, 95, 130]
    model = wb.regress(
        hours, {"celsius": celsius, "lot": list("abaabbaab")}, {"celsius": "arrhenius"}
    )
    use = {"celsius": 90, "lot": "b"}
    ax = model.plot(Figure().subplots(), use=use)
    b10 = ax.lines[1].get_xydata()
    assert b10[0] == approx([90, model.at(use).value("quantile", 0.1)])
    assert np.corrcoef(ax.transData.transform(b10).T)[0, 1] == approx(-1, abs=1e-9)
    assert "lot = b" in ax.get_title()


def test_groups_and_modes_are_named_in_their_legends():
    def legend(ax):
        ax.figure.savefig(io.BytesIO())
        return [text.get_text() for text in ax.get_legend().get_texts()]

    lives, names = [3, 8, 20, 41, 52, 60], ["$x^"] * 3 + ["_y"] * 3
    both = wb.compare({"$x^": lives[:3], "_y": lives[3:]})
    for fitted in both, wb.fit_modes(lives, names), wb.regress(lives, {"lot": names}):
        assert {r"\$x^", "y"} <= set(legend(fitted.plot(Figure().subplots())))


def test_a_legend_says_which_kind_of_band_is_drawn(five_of_ten):
    for draw in plots.probability, plots.reliability:
        for simultaneous, kind in (False, "pointwise"), (True, "simultaneous"):
            ax = draw(five_of_ten, Figure().subplots(), simultaneous=simultaneous)
            assert f"95% {kind} band (conditional)" in ax.get_legend_handles_labels()[1]


def lines_by_label(ax):
    return {line.get_label(): line for line in ax.lines}


def test_survivors_and_a_requirement_are_marked(five_of_ten):
    mark = plots.Mark("Required", 2000, 0.001)
    ax = five_of_ten.plot(Figure().subplots(), marks=[mark])
    lines = lines_by_label(ax)
    assert lines["Still running"].get_xdata() == approx([158])
    assert lines["Required"].get_xydata()[0] == approx([2000, 0.001])
    assert ax.get_xlim()[1] > 2000 and ax.get_ylim()[0] < 0.001


def test_a_one_sided_band_crosses_b10_at_its_lower_bound(five_of_ten):
    bound = five_of_ten.interval("quantile", 0.1, side="lower").low
    ax = five_of_ten.plot(Figure().subplots(), times=[bound, 200], side="upper")
    assert ax.lines[0].get_ydata()[0] == approx(0.1, rel=1e-4)


def test_points_take_the_colour_of_their_mode():
    system = wb.fit_modes([3, 8, 20, 41, 52, 60], list("aababb"))
    ax = system.plot(Figure().subplots())
    dots = {
        line.get_color(): list(line.get_xdata())
        for line in ax.lines
        if line.get_linestyle() == "None"
    }
    assert dots == {"C0": [3, 8, 41], "C1": [20, 52, 60]}


def test_the_legend_of_thirty_long_names_is_distinct_and_on_the_page():
    fits = {f"{'a' * 40} {k} {'z' * 40}": wb.fit(np.array([3, 5, 9]) * (k + 1)) for k in range(30)}
    fig = Figure(figsize=(7, 4.2), layout="constrained")
    legend = plots.groups(fits, fig.subplots()).get_legend()
    fig.draw_without_rendering()
    assert len({text.get_text() for text in legend.get_texts()}) == 30
    assert all(fig.bbox.contains(*corner) for corner in legend.get_window_extent().corners())


@pytest.mark.parametrize("draw", [plots.probability, plots.reliability, plots.hazard])
def test_a_model_is_sent_to_its_own_plot(draw):
    model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    with pytest.raises(wb.NotApplicableError, match=r"model\.at"):
        draw(model)


def test_a_plot_that_is_given_the_wrong_thing_says_what_it_needs():
    fit = wb.fit([31, 48, 60, 77, 104])
    slips = (plots.region, fit), (plots.intervals, fit), (plots.reliability, fit.given(50))
    for plot, wrong in slips:
        with pytest.raises(wb.NotApplicableError, match="this plot needs"):
            plot(wrong)


def test_paper_for_a_rare_defect_has_several_labels():
    low, high = 2e-4, 9e-3
    ticks = plots.paper(Figure().subplots(), (1, 1000), (low, high)).get_yticks()
    assert np.sum((low <= ticks) & (ticks <= high)) >= 4
