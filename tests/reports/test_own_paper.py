"""A sixth paper: one notebook and one CSV file, anywhere, with no edit inside wbcore."""

import re
from html import unescape

import nbformat
import pytest

from wbcore.cli import main
from wbcore.reports import execute, ledger, shipped, show
from wbcore.reports.paper import Paper

PRINTED = """exhibit,row,column,printed
table1,mean,a<b,2.33
table1,median,a<b,2.50
table1,shape,a<b,0.689
"""
AUDIT = """import numpy as np
from wbcore.papers.jafari2015 import shape_interval
from wbcore.reports import claims
from wbcore.reports.paper import Paper

def summary(x):
    return {"mean; a<b": np.mean(x), "median; a<b": np.median(x)}

paper = Paper("mine")
paper.compare("table1", summary([1, 2, 4]), summary, "equation (1)", tried="Nothing.")
low = shape_interval([26, 27, 40, 41])[0]
paper.compare("table1", {"shape; a<b": low}, shape_interval, "equation (2)")
paper.rival("table1", "the midrange", {"mean; a<b": 2.5})
paper.show("table1")
paper.claim("The median is the greater.", claims.exceeds(2 - 7 / 3), "It is 2.", section="2")
paper.close()"""


@pytest.fixture(scope="module")
def audit(tmp_path_factory, write_notebook):
    home = tmp_path_factory.mktemp("my papers")
    (home / "mine.csv").write_text(PRINTED)
    source = write_notebook(home / "mine.ipynb", AUDIT)
    assert main(["reproduce", str(source), "--out", str(home / "audit"), "--seed", "3"]) == 0
    return home / "audit"


def test_a_made_up_paper_gets_its_ledger_its_claims_and_a_front_page(audit):
    rows = ledger.read(audit, "ledger")
    assert rows[["paper", "verdict", "grade"]].to_numpy().tolist() == [
        ["mine", "reproduced", "firm"],
        ["mine", "differs", "material"],
        ["mine", "reproduced", "weak"],
    ]
    claim = ledger.read(audit, "claims").iloc[0]
    assert (claim["outcome"], claim["whose"], claim["section"]) == ("Does not hold", "authors", "2")
    front = (audit / "index.html").read_text("utf-8")
    assert front.index("The median is the greater") < front.index("print 3 values")
    assert "have not been consulted" in front and not list(audit.glob("changed-*"))


def test_each_number_links_to_its_source_and_every_link_works_offline(audit):
    pages = {path.name: path.read_text("utf-8") for path in audit.glob("*.html")}
    for name, html in pages.items():
        for file, anchor in re.findall(r'href="([^"#]*)#?([^"]*)"', html):
            assert f'id="{anchor}"' in pages[file or name] if anchor else file in pages
    for printed, code in ("2.33", "np.median(x)"), ("0.689", "Equation (2.6)"):
        (anchor,) = re.findall(f'href="mine-source.html#([^"]*)">{printed}<', pages["mine.html"])
        section = pages["mine-source.html"].partition(f'<section id="{anchor}">')[2]
        assert code in unescape(re.sub("<[^>]*>", "", section.partition("</section>")[0]))
    assert "the midrange" in pages["mine-ledger.html"] and "a<b" not in pages["mine.html"]


def test_the_example_in_the_manual_gives_what_it_says(tmp_path, monkeypatch):
    manual = (shipped.ROOT / "docs" / "ledger.md").read_text("utf-8")
    printed, *cells = re.findall(r"(?s)```(?:csv|python)\n(.*?)```", manual)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text(printed)
    names = {"__name__": "__main__"}
    with show.collected() as outputs:
        exec("\n".join(cells), names)
    assert names["paper"].rows()["grade"].tolist() == ["firm", "firm"]
    assert "**Does not hold.**" in outputs[-1][0]["text/markdown"]


def test_the_page_tells_of_its_run_and_the_notebook_does_not(audit):
    footer = (audit / "mine.html").read_text("utf-8").partition("<footer>")[2]
    found = re.search(r"(?s)Seed 3.*Commit: .*Date: (20\S+).*Platform: .*Run time: \d", footer)
    assert found[1] not in (audit / "mine.ipynb").read_text("utf-8")


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (None, "is not a file"),
        ("a,b", "is not a Jupyter notebook"),
        (nbformat.writes(nbformat.v4.new_notebook()), "has no cell tagged 'parameters'"),
    ],
)
def test_a_notebook_that_cannot_run_is_refused_at_once(tmp_path, capsys, contents, message):
    if contents:
        (tmp_path / "mine.ipynb").write_text(contents)
    assert main(["reproduce", str(tmp_path / "mine.ipynb"), "--out", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_notebook_must_audit_something_and_is_never_overwritten(
    tmp_path, capsys, monkeypatch, write_notebook
):
    source = write_notebook(tmp_path / "mine.ipynb", "1 + 1")
    monkeypatch.setattr(execute.Job, "run", lambda job: execute.load(job.path))
    for out, message in (tmp_path, "holds the source"), (tmp_path / "out", "no printed values"):
        assert main(["reproduce", str(source), "--out", str(out)]) == 2
        assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "were not found; put them in mine.csv beside the notebook"),
        ("", "cannot be read"),
        ("exhibit,row,value\nt,a,1", "lacks 'column', 'printed'"),
        ("exhibit,row,column,printed\n", "no values"),
        ("exhibit,row,column,printed\nt,a,b,1\nt,a,b,2", "more than once: 'a; b'"),
        ("exhibit,row,column,printed,runs\nt,a,b,1,many", "not 'many'"),
    ],
)
def test_faulty_printed_values_are_explained(tmp_path, monkeypatch, text, message):
    monkeypatch.chdir(tmp_path)
    if text is not None:
        (tmp_path / "mine.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        Paper("mine")


@pytest.mark.parametrize(
    ("printed", "ours", "verdict"),
    [
        ("1.25e3", 1254, "reproduced"),
        ("1.25e3", 1256, "differs"),
        ("2E-5", 2.4e-5, "reproduced"),
        ("2E-5", 2.6e-5, "differs"),
        ("95.2%", 95.2, "not-computable"),
        ("see text", 1, "not-computable"),
    ],
)
def test_a_value_is_judged_to_its_last_digit_and_only_if_it_is_a_number(
    tmp_path, printed, ours, verdict
):
    (tmp_path / "mine.csv").write_text(f"exhibit, row, column, printed\nt, a, b, {printed}\n")
    paper = Paper("mine", tmp_path / "mine.csv")
    paper.compare("t", {"a; b": ours}, abs, "equation (1)")
    assert paper.rows()["verdict"].tolist() == [verdict]
