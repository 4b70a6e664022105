"""The reference page, and the docstrings from which it is made."""

import re

import pytest

import wbcore as wb
from wbcore.reports import reference


@pytest.fixture(scope="module")
def entries():
    return [entry for section in reference.SECTIONS for entry in reference.entries(section)]


def test_the_page_has_every_public_name_and_needs_no_network():
    html = reference.render(["index", "reference"])
    anchors = set(re.findall(r' id="([^"]+)"', html))
    assert {f"wb.{name}" for name in wb.__all__} | {"wb.Fit.interval"} <= anchors
    assert 'href="index.html"' in html and not re.search(r'<script|src="http', html)


def test_each_public_class_is_explained(entries):
    assert [name for name, documented, _ in entries if not documented.docstring] == []
