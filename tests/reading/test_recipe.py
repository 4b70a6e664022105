"""A recipe replays a reading with nothing left to guess, and a preview shows it."""

import json
import shlex

import pytest

from wbcore.cli import main
from wbcore.core.notes import Option
from wbcore.reading import Options, preview
from wbcore.reading.options import LAYOUTS

TABLES = {
    "lives": ("Serial,Hours,State,Qty / a1,5,F,2 / b2,7,S,3 / c3,9,F,1", {}),
    "list": ("A,B,C / 5,7,9 / 6,8,", {"layout": "list"}),
    "dates": ("Installed,Failed / 5.1.2024,1.2.2024 / 9.1.2024,", {"as_of": "2024-03-01"}),
    "side-by-side": ("Failure time,Suspension time / 5,6 / 9,8 / ,4", {}),
    "failure-or-age": ("Failure time,Test time / 40,90 / ,90", {}),
    "check-sheet": ("Unit,100 h,200 h / A,OK,Fail / B,OK,OK", {}),
    "life-table": ("Hours,Failures,Suspensions / 5,2,8 / 7,5,9", {}),
    "readouts": ("Hours,At risk,Failures / 5,20,2 / 7,18,3", {}),
    "inspected-once": ("Age,Tested,Failed / 5,20,1 / 9,25,4", {"left": "Failed"}),
    "survivors": ("Week,Surviving / 0,50 / 1,47 / 2,40", {}),
    "returns": ("Month,Sold,Feb,Mar / Jan,50,2,6 / Feb,150,,1", {}),
    "returns-by-age": ("Lot,Sold,1,2,3 / a,50,2,6,1 / b,150,1,3, / c,90,2,,", {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_recipe_needs_no_meaning_in_the_header(read, lives, layout):
    text, options = TABLES[layout]
    header, *rows = text.split(" / ")
    sample = read("\n".join([header, *rows]), **options)
    assert sample.recipe["layout"] == layout
    nonsense = ",".join("zq" * (1 + i) for i in range(header.count(",") + 1))
    recipe = json.loads(json.dumps(sample.recipe))
    assert lives("\n".join([nonsense, *rows]), **recipe) == lives(sample)


def test_a_recipe_can_be_typed_as_flags(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("Test 7\n\nZeit;Status\n5,5;F\n7;S\n9;F\n12;F\n")

    def run(*flags):
        assert main(["analyze", str(path), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    first = run()
    again = run(*shlex.split(Option(**first["recipe"]).worded("command")))
    assert (again["results"], again["source"]) == (first["results"], first["source"])


def test_skip_and_layout_overrule_detection(lives):
    assert lives("Hours\n999\nCycles\n5\n7\n", skip=2) == "5 7"
    assert lives("Hours,At risk,Failures\n5,3,2\n7,1,1\n", layout="life-table") == "2x5 7"


def test_a_preview_has_the_roles_and_the_recipe(read, tmp_path):
    sample = read("Title\nSerial,Hours,State\na1,5,F\nb2,7,S\n")
    seen = preview(tmp_path / "data.csv", Options())
    assert (seen.names, seen.roles) == (["Serial", "Hours", "State"], ["", "time", "status"])
    assert (seen.rows[0], seen.recipe, seen.refusal) == (["a1", "5", "F"], sample.recipe, None)


def test_a_preview_shows_a_table_that_is_refused(workbook):
    path = workbook(A=[["Hours", "Status"], [5, 1], [7, 0]], B=[["Hours"], [3]])
    seen = preview(path, Options())
    assert (seen.sheets, seen.refusal.code) == (["A", "B"], "several-sheets")
    seen = preview(path, Options(sheet="A"))
    assert (seen.rows, seen.refusal.code) == ([["5", "1"], ["7", "0"]], "unknown-status")
