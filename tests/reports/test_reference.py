"""The reference page, and the docstrings from which it is made."""

import inspect
import re

import pytest
from pdoc import doc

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


def only_refuses(function):
    return "NoReturn" in str(inspect.signature(function).return_annotation)


def test_each_public_function_gives_its_parameters_its_result_and_an_example(entries):
    lacking = []
    for name, documented, _ in entries:
        if isinstance(documented, doc.Function) and not only_refuses(documented.obj):
            text = documented.docstring
            arguments = inspect.signature(documented.obj).parameters.keys() - {"self", "cls"}
            listed = " ".join(re.findall(r"(?m)^\S.*", text.partition("Parameters\n---")[2]))
            wanted = [argument for argument in arguments if argument not in listed]
            wanted += [part for part in ("Returns\n---", ">>>") if part not in text]
            lacking += [f"{name}: {part.split()[0]}" for part in wanted]
    assert lacking == []


def test_each_public_class_is_explained(entries):
    assert [name for name, documented, _ in entries if not documented.docstring] == []
