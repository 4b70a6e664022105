import math

import pytest

import wbcore as wb
from wbcore.reports import show
from wbcore.reports.ledger import Simulated, judge, share
from wbcore.reports.paper import Paper


def test_the_tolerance_is_rounding_plus_four_errors_plus_inputs():
    assert judge("1.25", math.inf, Simulated(1.2549)) == ("1.2549", "0.0050", True)
    assert judge("1.25", math.inf, Simulated(1.2551))[2] is False
    # The errors are 0.3 / 10 and 0.3 / 7.5, so that of the difference is 0.05.
    assert judge("1.25", 100, Simulated(1.4, 0.3, 56.25), inputs=0.01) == ("1.4000", "0.2150", True)
    assert share(1.0, 96).sd == pytest.approx(math.sqrt(0.98 * 0.02))


def test_what_is_no_number_never_agrees():
    assert judge("0.5.3914", math.inf, Simulated(0.5))[2] is False
    with pytest.raises(ValueError, match="nan"):
        judge("0.5", math.inf, Simulated(math.nan))


def test_verdicts_follow_from_the_values():
    paper = Paper("chiu2006")
    check = paper.check("example", wb.fit, "equation (1)")
    cells = paper.cells("example")
    with pytest.raises(ValueError, match="10 printed values have no verdict"):
        paper.rows("example")
    for cell in cells:
        check.cannot(cell, "Not given.")
    check(cells[0], -1.514, read_as="-1.514", correction="Swapped.")
    check(cells[1], -0.693)
    check(cells[2], -0.130, correction="A correction that does not help.", tried="Nothing.")
    rows = paper.rows("example")
    assert rows["verdict"][:4].tolist() == ["corrected", "reproduced", "differs", "not-computable"]
    assert rows["note"][0] == "Swapped. Read as -1.514. By wbcore.fits.single.fit, equation (1)."


def test_a_conclusion_needs_four_standard_errors():
    assert [show.beyond(d, 1) for d in ([5, 6], [5, 3], [5, -5])] == [True, None, False]


@pytest.mark.parametrize("kind", ["plot", "scatter", "bar", "fill_between", "errorbar"])
def test_a_figure_digest_sees_the_data_but_not_the_last_bits(kind):
    def digest(y):
        fig, ax = show.subplots()
        getattr(ax, kind)([1, 2], [0.25, y])
        return show.digest(fig)

    assert digest(0.5) == digest(0.5 + 1e-13) == digest(0.5 - 1e-13) != digest(0.5001)
