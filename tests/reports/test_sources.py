"""The teaching notebooks are written in short cells."""

import json

import pytest

from wbcore.reports import citations, shipped


@pytest.mark.parametrize(
    "name", [*shipped.PAPERS, *shipped.LESSONS, "index", "explorer", "solutions"]
)
def test_no_code_cell_is_over_25_lines_and_most_are_under_10(name):
    cells = json.loads(shipped.notebook(name).read_text("utf-8"))["cells"]
    lines = [len(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    assert max(lines) <= 25 and sum(count < 10 for count in lines) > len(lines) / 2


@pytest.mark.parametrize("name", shipped.PAPERS)
def test_each_paper_goes_by_the_title_that_its_report_cites(name):
    assert f"*{citations.title(name)}*" in shipped.notebook(name).read_text("utf-8")
