import io

import pytest

from wbcore.reports import charts, front, ledger, shipped

LEDGER = f"""{",".join(ledger.COLUMNS)}
yang2007,table2,a,0.85,0.86,0.02,reproduced,,firm,,no adjustment,0.5,misses,,
yang2007,table2,b,0.90,0.90,0.02,reproduced,,weak,,no adjustment,0.9,matches,,
yang2007,table5,c,0.70,0.70,0.02,corrected,,inferred,,as labelled,0.5,misses,fits,
yang2007,table6,d,0.82,0.41,0.02,corrected,,weak,0.41,,,,,
hong2008,example,e,1,1,0,reproduced,,weak,,,,,,yes
motaei2013,table3,f,0.90,0.45,0.01,differs,,material,,,,,,
motaei2013,table1,g,,,,not-computable,,,,,,,,
"""
CLAIMS = """paper,claim,outcome,evidence,whose,section
yang2007,It is near.,Does not hold,,authors,4
yang2007,Its tails are even.,Does not hold,,ours,
motaei2013,It is shorter.,Does not hold,,authors,3.6
"""
ERRATA = """paper,where,printed,right,evidence,conclusion changes
motaei2013,Table 1,1,2,,No.
motaei2013,Table 3,1,2,,Yes: it is not.
"""
TAKEAWAYS = "paper,topic,headline,evidence\nyang2007,method,Use this.,It covers.\n"


def table(text):
    return shipped.text_table(io.StringIO(text))


@pytest.fixture
def rows():
    return table(LEDGER)


def test_the_counts_leave_out_what_is_not_printed_and_what_was_read_to_fit(rows):
    words = front.opening(rows)
    for part in (
        "print 6 values",
        "**3 are within tolerance of ours**, 1 of them under",
        "1 are firm",
        "For 1 of those, the inference merely fits",
        "**1 match only if they are read as another number**",
        "**1 differ from ours**, 1 of them materially: 1 in Motaei 2013",
        "1 more rows, for values that a theorem asserts in Hong 2008",
    ):
        assert part in words
    assert "earlier release" not in words and "no rival" not in words
    ungraded = rows.assign(rival="", grade=rows["grade"].replace(["firm", "inferred"], "weak"))
    assert "On 3 of the weak ones, no rival was tried" in front.opening(ungraded)
    assert "2 of the firm and inferred grades were" in front.opening(rows.assign(rival=""))
    assert front.by_paper(rows).splitlines()[-1] == "| **All** | 1 | 2 | 1 | 0 | 1 | 1 |"


def test_a_report_with_no_takeaway_opens_with_its_grave_errata_and_failed_claims():
    words = front.take_away(table(TAKEAWAYS), table(ERRATA), table(CLAIMS))
    assert words.index("Use this.") < words.index("Table 3") < words.index("It is shorter.")
    assert "Table 1" not in words and "It is near." not in words


def test_each_claim_has_its_section_and_there_is_no_score(rows):
    words = front.paper_by_paper(rows, table(CLAIMS))
    assert "*It is shorter.* (section 3.6) **Does not hold.**" in words and "1 in Table 3" in words
    assert "tails" not in words and " of 1" not in words


def test_the_figures_show_values_as_they_are_printed(rows):
    marks = {line.get_label(): line.get_xdata() for line in charts.agreement(rows).axes[0].lines}
    assert marks["differs"] == pytest.approx([100]) and marks["corrected"] == pytest.approx(
        [0, 100]
    )
    firm = front.exhibits(rows).axes[0].containers[0]
    assert [bar.get_width() for bar in firm] == [50, 0, 0, 0, 0]
