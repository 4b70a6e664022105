"""The two pages behind a report: the source of its functions, and its rows of the ledger.

A notebook links to ``../wbcore/papers/yang2007.py#scale_interval`` and to ``ledger.csv#table2``,
which suit a checkout. A page must work anywhere and offline, so :func:`attach` makes a page of each
beside the report, and points the links at those.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from html import escape
from itertools import pairwise
from pathlib import Path

import pandas as pd

from . import citations, page, shipped
from .provenance import Provenance

_TO_A_MODULE = re.compile(r'href="\.\./wbcore/([\w/]+)\.py(?:#([^"]*))?"')
_TO_OWN_CODE, _TO_THE_LEDGER = 'href="source.html#', 'href="ledger.csv#'
_LEDGER_COLUMNS = [
    "cell",
    "printed",
    "computed",
    "tolerance",
    "verdict",
    "grade",
    "rival value",
    "rival result",
    "rival",
    "inference",
    "note",
]


def names(report: str) -> tuple[str, str]:
    """The files of a report's source page and its ledger page."""
    return f"{report}-source.html", f"{report}-ledger.html"


def attach(
    report: str, html: str, rows: pd.DataFrame, own_code: pd.DataFrame, made: Provenance
) -> tuple[str, dict[str, str]]:
    """Make the pages to which a report links.

    Parameters
    ----------
    report : str
        Its name.
    html : str
        Its page.
    rows : DataFrame
        Its rows of the ledger.
    own_code : DataFrame
        The ``name`` and the ``code`` of each function that it cites from outside wbcore.
    made : Provenance
        The run that made it.

    Returns
    -------
    html : str
        The report's page, with its links pointed at the new pages.
    pages : dict
        Their HTML, by the name of each file.
    """
    source_page, ledger_page = names(report)
    modules = list(dict.fromkeys(found[1] for found in _TO_A_MODULE.finditer(html)))
    pages = {}
    if modules or len(own_code):
        pages[source_page] = _source_page(report, modules, own_code, made)
    if _TO_THE_LEDGER in html:
        pages[ledger_page] = _ledger_page(report, rows, made)
    html = _TO_A_MODULE.sub(lambda found: f'href="{source_page}#{_anchor(*found.groups())}"', html)
    html = html.replace(_TO_OWN_CODE, f'href="{source_page}#')
    return html.replace(_TO_THE_LEDGER, f'href="{ledger_page}#'), pages


def _anchor(module: str, function: str | None = None) -> str:
    return ".".join(filter(None, [*module.split("/"), function]))


def _file(module: str) -> Path:
    path = shipped.PACKAGE / f"{module}.py"
    return path if path.is_file() else shipped.PACKAGE / module / "__init__.py"


def _definitions(body: list[ast.stmt], owner: str = "") -> Iterator[tuple[int, str]]:
    """The first line, counted from 0, and the name of each function, class and method."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield min(part.lineno for part in [node, *node.decorator_list]) - 1, owner + node.name
        if isinstance(node, ast.ClassDef):
            yield from _definitions(node.body, f"{node.name}.")


def _helpers(module: str, tree: ast.Module) -> list[str]:
    """The other files of ``papers/`` that one of them imports, since a reader will want those."""
    imports = [node for node in tree.body if isinstance(node, ast.ImportFrom) and node.level == 1]
    return [f"papers/{node.module}" for node in imports if module.startswith("papers/")]


def _section(anchor: str, code: str) -> str:
    return f'<section id="{escape(anchor)}">{page.highlighted(code)}</section>'


def _source_page(report: str, modules: list[str], own_code: pd.DataFrame, made: Provenance) -> str:
    """The notebook's own functions, and then each module, cut into a section for each function."""
    parts, contents = [], []
    for name, code in own_code[["name", "code"]].drop_duplicates("name").to_numpy():
        parts.append(_section(name, code))
        contents.append((name, escape(name)))
    waiting = [module for module in modules if _file(module).is_file()]
    for module in waiting:  # it grows as helpers are found
        text = _file(module).read_text("utf-8")
        tree, lines = ast.parse(text), text.splitlines()
        waiting += [helper for helper in _helpers(module, tree) if helper not in waiting]
        parts.append(f'<h2 id="{_anchor(module)}">wbcore/{module}.py</h2>')
        contents.append((_anchor(module), f"<b>{module}.py</b>"))
        cuts = [(0, "head"), *_definitions(tree.body), (len(lines), "")]
        for (start, name), (end, _) in pairwise(cuts):
            parts.append(_section(_anchor(module, name), "\n".join(lines[start:end])))
            if start and module in modules and "." not in name and not name.startswith("_"):
                contents.append((_anchor(module, name), name))
    # The code is read now, so the commit is today's even if the report is a stored one.
    return _page(report, "The code behind", parts, contents, Provenance.now(made.seconds))


def _table_row(tag: str, texts: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts) + "</tr>"


def _ledger_page(report: str, rows: pd.DataFrame, made: Provenance) -> str:
    """A table for each exhibit, without the columns that are empty in it."""
    parts, contents = [], []
    for exhibit, own in rows.groupby("exhibit", sort=False):
        heading = escape(citations.exhibit(exhibit))
        used = [name for name in _LEDGER_COLUMNS if own[name].any()]
        head = _table_row("th", used)
        body = "\n".join(_table_row("td", row) for row in own[used].to_numpy())
        table = f'<table class="rows"><thead>{head}</thead><tbody>{body}</tbody></table>'
        parts.append(f'<h2 id="{escape(exhibit)}">{heading}</h2><div class="wide">{table}</div>')
        contents.append((exhibit, heading))
    return _page(report, "The ledger of", parts, contents, made)


def _page(
    report: str, what: str, parts: list[str], contents: list[tuple[str, str]], made: Provenance
) -> str:
    subject = citations.short(report)
    heading = f'<h1>{what} <a href="{report}.html">{escape(subject)}</a></h1>'
    body = "\n".join([heading, *parts])
    return page.frame(f"{what} {subject}", body, pages=[report], contents=contents, made=made)
