"""The pins, the imports and the docs agree with the code."""

import doctest
import pkgutil
import re
from importlib import import_module

import pandas as pd
import pytest
import yaml

import wbcore
from wbcore import methods
from wbcore.reports import front, ledger, shipped

DOCS_WITH_EXAMPLES = [
    page.relative_to(shipped.ROOT).as_posix()
    for page in [shipped.ROOT / "README.md", *sorted(shipped.ROOT.glob("docs/*.md"))]
    if "```pycon" in page.read_text("utf-8")
]


def test_conda_and_make_install_the_same_pins(root):
    (pip,) = (
        d["pip"]
        for d in yaml.safe_load((root / "environment.yml").read_text())["dependencies"]
        if isinstance(d, dict)
    )
    assert pip == ["-c constraints.txt", "-e .[dev]"]
    assert "--constraint constraints.txt --editable '.[dev]'" in (root / "Makefile").read_text()


def test_the_examples_in_docstrings_print_what_they_show():
    names = [module.name for module in pkgutil.walk_packages(wbcore.__path__, "wbcore.")]
    results = [doctest.testmod(import_module(name)) for name in ["wbcore", *names]]
    assert sum(r.attempted for r in results) > 10 and not sum(r.failed for r in results)


@pytest.mark.parametrize("page", DOCS_WITH_EXAMPLES)
def test_the_examples_print_what_the_docs_show(root, page, monkeypatch):
    monkeypatch.chdir(root)
    blocks = re.findall(r"(?s)```pycon\n(.*?)```", (root / page).read_text("utf-8"))
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted and not result.failed


def decimals(text):
    """The whole numbers with a decimal point in a text: 19.9% holds neither 9.9% nor 19.9."""
    return set(re.findall(r"(?<![\d.])\d+\.\d+%?", text))


def test_the_readme_s_counts_are_those_of_the_ledger(root):
    readme = (root / "README.md").read_text("utf-8")
    rows = front.printed(ledger.read(root / "reports", "ledger"))
    for paper, row in front.counts(rows, "paper").iterrows():
        assert f"(reports/{paper}.ipynb) | {' | '.join(f'{n:,}' for n in row)} |\n" in readme
    assert f"Each of {len(rows):,} printed values" in readme


def test_the_readme_s_figures_are_whole_values_of_their_sources(root):
    readme = (root / "README.md").read_text("utf-8")
    (headline,) = (part for part in readme.split("\n\n") if "Wald interval (" in part)
    evidence = pd.read_csv(root / "reports/claims.csv")["evidence"]
    assert len(decimals(headline)) == 2
    assert any(decimals(headline) <= decimals(one) for one in evidence)

    limits = readme.partition("## Limits\n")[2].partition("\n## ")[0].split("\n- ")
    measured = [limit for limit in limits if decimals(limit)]
    assert measured
    for limit in measured:
        (page,) = set(re.findall(r"\]\((docs/\w+\.md)", limit))
        assert decimals(limit) <= decimals((root / page).read_text("utf-8")), limit


def test_the_docs_name_every_method_and_link_to_what_exists(root):
    text = (root / "docs" / "methods.md").read_text("utf-8")
    for name in [*methods.INTERVALS, *methods.REGIONS, *methods.PREDICTIONS]:
        assert f"`{name}`" in text
    for page in [root / "README.md", root / "data/README.md", *root.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / link).exists(), (page.name, link)
