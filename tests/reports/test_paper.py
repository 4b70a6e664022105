import io
import math

import numpy as np
import pandas as pd
import pytest

import wbcore as wb
from wbcore.reports import claims, ledger, shipped, show
from wbcore.reports.ledger import Simulated
from wbcore.reports.paper import Paper, by_measure, cells, tally
from wbcore.reports.scatter import Scatter, standardised


def carried(outputs, table):
    kind = ledger.media_type(table)
    return pd.concat(shipped.text_table(io.StringIO(d[kind])) for d, _ in outputs if kind in d)


def test_verdicts_follow_from_the_values():
    paper = Paper("chiu2006")
    check = paper.check("example", wb.fit, "equation (1)")
    names = paper.cells("example")
    with pytest.raises(ValueError, match="10 printed values have no verdict"):
        paper.rows("example")
    paper.cannot("example", names, "Not given.")
    check(names[0], -1.514, read_as="-1.514", correction="Swapped.")
    check(names[1], -0.693)
    check(names[2], -0.130, correction="A correction that does not help.", tried="Nothing.")
    check(names[4], 0.278, correction="Fitted.")
    check(names[5], 0.285, correction="From theory.", inferred=False)
    paper.rival("example", "nine", dict.fromkeys(names, 9.0))
    rows = paper.rows("example")[:6]
    assert rows["read as"][0] == "-1.514"
    assert list(rows["grade"]) == ["weak", "firm", "slight", "", "inferred", "firm"]
    assert rows["note"][0] == "Swapped. Read as -1.514. By wbcore.fits.single.fit, equation (1)."
    assert tally(rows["verdict"], rows["grade"]) == (
        "6 printed values: 1 reproduced (1 firm), 3 corrected (1 firm, 1 weak, 1 inferred), "
        "1 differs (1 slight), 1 not-computable"
    )


def test_a_match_among_cells_that_mostly_differ_is_weak():
    paper = Paper("chiu2006")
    ours = dict.fromkeys([*paper.cells("example"), "a cell that is not printed"], 0.278)
    paper.compare("example", ours, np.log, "section 5.1")
    paper.rival("example", "nine", dict.fromkeys(ours, 9.0))
    assert paper.rows("example").query("verdict == 'reproduced'")["grade"].tolist() == ["weak"]
    with pytest.raises(ValueError, match="prints none of these cells: misspelt"):
        paper.compare("example", {"misspelt": 1.0}, np.log, "section 5.1")


def test_a_match_is_firm_only_if_every_rival_misses_and_the_weakest_inference_counts():
    paper = Paper("chiu2006")
    a, b, c, d, e = names = paper.cells("example")[4:9]
    ours = {cell: paper.value("example", cell) for cell in paper.cells("example")}
    paper.compare("example", ours, np.log, "section 5.1")
    with show.collected():
        sure, fitted = (paper.infer(str(p), predicts=p, because="So.") for p in (True, False))
    paper.compare("example", {e: ours[e]}, np.log, "section 5.1", correction=[sure, fitted])
    paper.rival("example", "far", dict.fromkeys([a, b, c, e], 9.0))
    paper.rival("example", "near", {a: ours[a] + 0.01, b: ours[b], c: Simulated(0.5, 1, 100)})
    rows = paper.rows("example").set_index("cell").loc[names]
    assert list(rows["grade"]) == ["firm", "weak", "weak", "weak", "inferred"]
    assert list(rows["rival"]) == ["near", "near", "near", "", "far"]
    assert list(rows.loc[[d, e], "inference"]) == ["", "fits"]


def test_a_takeaway_that_the_runs_do_not_show_is_left_out():
    paper = Paper("hong2008")
    with show.collected() as outputs:
        paper.takeaway("method", "Shown.", "So.", given=claims.exceeds(5, 1), runs=2000)
        paper.takeaway("method", "Not shown.", "So.", given=claims.exceeds(3, 1))
    (row,) = carried(outputs, "takeaways").itertuples()
    assert row.headline == "Shown." and "2,000 runs" in row.evidence


@pytest.mark.parametrize(("errors", "words"), [(1, "no more than"), (3, "**more than**")])
def test_a_table_can_pass_cell_by_cell_and_fail_as_a_whole(errors, words):
    paper, error = Paper("chiu2006"), 1 / math.sqrt(600_000)
    ours = {
        cell: Simulated(paper.value("table7", cell) + errors * error * (-1) ** i, sd=1.0)
        for i, cell in enumerate(paper.cells("table7"))
    }
    paper.compare("table7", ours, np.log, "equation (11)")
    with show.collected() as outputs:
        paper.show("table7", sets=18)
    said = outputs[-1][0]["text/markdown"]
    assert "72 reproduced" in said and f"scatter {words} chance allows: {errors}.00" in said


def test_sound_tables_exceed_the_limit_about_as_often_as_stated():
    sets = np.random.default_rng(0).standard_normal((20_000, 6))
    shared = (Scatter(np.repeat(own, 4), np.ones(24, bool), 6) for own in sets)
    assert 8 <= sum(not table.sound for table in shared) <= 36  # 20 are due


def test_rounding_is_part_of_the_error_of_a_difference():
    error = math.sqrt(0.1**2 / 12 + 0.3**2 / 100)
    assert standardised("1.0", 100, Simulated(0.9, 0.3)) == pytest.approx(0.1 / error)


def test_a_study_becomes_cells_with_their_errors():
    def score(draw, truth, rng):
        first = draw.sample.times[:, 0]
        return {("x", "coverage"): first < 0.1, ("x", "length"): first, ("y", "length"): 2 * first}

    results = wb.study.simulate({5: wb.designs.Type2(5, 2)}, score, reps=4000, jobs=1)
    found = cells(
        by_measure(results, "n", "name"), "n={n}; {name}; {measure}", "coverage", "length"
    )
    assert set(found) == {"n=5; x; coverage", "n=5; x; length", "n=5; y; length"}
    assert found["n=5; y; length"] == pytest.approx((0.4, 0.4, 4000), rel=0.1)
    assert found["n=5; x; coverage"].value == pytest.approx(1 - math.exp(-0.5), abs=0.03)


def test_claims_say_whose_they_are_and_errata_own_up_to_the_extraction():
    paper = Paper("hong2008")
    paper.cannot("example", paper.cells("example"), "Not given.")
    with show.collected() as outputs:
        paper.claim("Theirs.", True, "Because.", "authors")
        paper.claim("Mine.", None, "Because.")
        paper.erratum("Here", "1", "2", "See.", "No.", extraction=True)
        paper.close()
        with pytest.raises(ValueError, match="whose"):
            paper.claim("Whose?", True, "Because.", "theirs")
    assert list(carried(outputs, "claims")["whose"]) == ["authors", "ours"]
    assert "text extraction" in carried(outputs, "errata")["evidence"].item()
    assert list(carried(outputs, "ledger")) == ledger.COLUMNS
    verdict = outputs[-1][0]["text/markdown"]
    assert verdict.index("Theirs.") < verdict.index("What we also tested") < verdict.index("Mine.")
