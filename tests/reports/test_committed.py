"""What nbval does not check of the committed reports."""

import pkgutil
import re

import pytest

from wbcore.reports import execute, run, shipped
from wbcore.reports.paper import UNEXPLAINED
from wbcore.reports.provenance import Provenance

REPORTS = shipped.ROOT / "reports"


@pytest.fixture(scope="module")
def notebooks():
    return {name: execute.load(REPORTS / f"{name}.ipynb") for name in shipped.REPORTS}


@pytest.fixture(scope="module")
def ledger():
    return shipped.text_table(REPORTS / "ledger.csv")


@pytest.mark.parametrize("name", shipped.REPORTS)
def test_each_report_was_run_from_its_source(notebooks, name):
    assert execute.faults(notebooks[name], execute.load(shipped.notebook(name))) == []


def test_sources_hold_no_outputs():
    for path in (shipped.ROOT / "notebooks").glob("*.ipynb"):
        assert not any(cell.get("outputs") for cell in execute.load(path).cells), path.name


def test_the_tables_and_figures_are_those_in_the_reports(notebooks):
    for table in run.TABLES:
        stored = shipped.text_table(REPORTS / f"{table}.csv")
        assert stored.to_numpy().tolist() == run.gather(table, notebooks).to_numpy().tolist()
    assert {f"figures/{p.name}": p.read_bytes() for p in REPORTS.glob("figures/*")} == run.figures(
        notebooks
    )


def test_every_printed_value_has_one_row(ledger):
    for name in shipped.PAPERS:
        printed = shipped.text_table(shipped.ROOT / "data" / "printed" / f"{name}.csv")
        assert (
            ledger.loc[ledger["paper"] == name, "printed"].tolist() == printed["printed"].tolist()
        )
    assert not ledger.duplicated(["paper", "exhibit", "cell"]).any()


def test_each_verdict_can_be_checked_from_its_row(ledger):
    rows = ledger[ledger["verdict"] != "not-computable"]
    read = rows["read as"].where(rows["read as"] != "", rows["printed"]).astype(float)
    within = (read - rows["computed"].astype(float)).abs() <= rows["tolerance"].astype(
        float
    ) + 1e-12
    assert (within == (rows["verdict"] != "differs")).all()


def test_every_exhibit_has_a_rival_and_it_misses_each_firm_cell(ledger):
    assert ledger.groupby(["paper", "exhibit"])["rival"].any().all()
    firm = ledger[ledger["grade"].isin(["firm", "inferred"])]
    printed, rival, tolerance = firm[["printed", "rival value", "tolerance"]].astype(float).T.values
    assert len(firm) and (abs(printed - rival) > tolerance).all()
    assert set(ledger["inference"]) == {"", "predicts", "fits"}


def test_each_claim_of_the_authors_has_its_section():
    claims = shipped.text_table(REPORTS / "claims.csv")
    assert ((claims["whose"] == "authors") == (claims["section"] != "")).all()


def test_no_cell_differs_without_a_word_on_what_was_tried(ledger):
    assert ledger.loc[ledger["note"].str.contains(UNEXPLAINED), "cell"].tolist() == []


def test_each_row_names_a_routine_that_exists(ledger):
    notes = ledger.loc[ledger["verdict"] != "not-computable", "note"]
    for name in notes.str.extract(r"By ([\w.]+), \w")[0].unique():
        assert callable(pkgutil.resolve_name(name))


@pytest.mark.parametrize(
    ("paper", "tables", "least"),
    [
        ("yang2007", "235", 0.97),
        ("yang2007", "14", 0.95),
        ("jafari2015", "123", 0.95),
        ("chiu2006", "5678", 0.8),
    ],
)
def test_the_tables_that_should_reproduce_do(ledger, paper, tables, least):
    agreed = ledger["verdict"].isin(["reproduced", "corrected"])
    shares = agreed.groupby([ledger["paper"], ledger["exhibit"]]).mean()[paper]
    assert (shares[[f"table{k}" for k in tables]] >= least).all()


@pytest.mark.parametrize("name", shipped.REPORTS)
def test_each_page_stands_alone(notebooks, name):
    html, behind = run._pages(name, notebooks, Provenance.now())
    prose = re.sub(r"(?s)<(details|style|math).*?</\1>", "", html)
    assert not re.search(r"\$|\\[a-z]+|\*\*|<script", prose)
    for file, anchor in set(re.findall(r'(?:href|src)="(?!data:|https:)([^"#]*)#?([^"]*)', html)):
        if file.removesuffix(".html") not in notebooks:
            assert f'id="{anchor}"' in (behind[file] if file else html)
    assert "numpy" in html.rpartition("<footer>")[2]
    assert name == "index" or "Seed 0." in html
    assert ("reps" in notebooks[name].metadata.wbcore.parameters) == ("Replications: 1" in html)
