import pandas as pd
import pytest

from wbcore.reports import charts, front, ledger

ROWS = [
    ["yang2007", "table2", "a", "0.85", "0.86", "0.02", "reproduced", "", "firm"],
    ["yang2007", "table2", "b", "0.90", "0.90", "0.02", "reproduced", "", "weak"],
    ["yang2007", "table6", "c", "9.40", "0.41", "0.02", "corrected", "Read as 0.41.", "weak"],
    ["motaei2013", "table3", "d", "0.90", "0.45", "0.01", "differs", "", "material"],
    ["motaei2013", "table1", "e", "", "", "", "not-computable", "", ""],
]
CLAIMS = [
    ["yang2007", "It is near.", "Holds", "", "authors"],
    ["yang2007", "Its tails are even.", "Does not hold", "", "ours"],
    ["motaei2013", "It is shorter.", "Does not hold", "", "authors"],
    ["motaei2013", "It is exact.", "Not settled by these runs", "", "authors"],
]


@pytest.fixture
def rows():
    return pd.DataFrame(ROWS, columns=ledger.COLUMNS)


@pytest.fixture
def claims():
    return pd.DataFrame(CLAIMS, columns=ledger.TABLES["claims"])


def test_the_opening_counts_grades_apart_and_only_the_authors_claims(rows, claims):
    words = front.opening(rows, claims)
    for part in (
        "5 numbers",
        "**3 came out again**",
        "**1 did not come out**",
        "1 of 1 in Yang, Xie and Wong (2007)",
        "0 of 2 (with 1 not settled) in Motaei, Niaki and Fard (2013)",
    ):
        assert part in words


def test_one_paper_with_no_claim_still_has_a_front_page(rows, claims):
    assert "this paper prints" in front.opening(rows[:3], claims[:0])
    assert "3 of its 3 values match" in front.paper_by_paper(rows[:3], claims[:0])


def test_papers_go_by_their_titles(rows, claims):
    lines = front.by_paper(rows).splitlines()
    assert lines[2].startswith("| [A unified confidence interval")
    assert lines[-1] == "| **All** | 1 | 2 | 0 | 0 | 1 | 1 |"
    words = front.paper_by_paper(rows, claims)
    assert "1 in Table 3" in words and "It is shorter." in words and "tails" not in words


def test_the_figures_show_percent_differences_and_shares(rows):
    marks = {line.get_label(): line.get_xdata() for line in charts.agreement(rows).axes[0].lines}
    assert marks["differs"] == pytest.approx([100]) and marks["corrected"] == pytest.approx([0])
    firm = front.exhibits(rows).axes[0].containers[0]
    assert [bar.get_width() for bar in firm] == [50, 0, 0, 0]
