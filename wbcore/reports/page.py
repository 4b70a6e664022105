"""An executed notebook as one HTML page that needs no network and no script.

:func:`render` turns the cells into HTML, and :func:`frame` puts any HTML between the header and the
footer that all of wbcore's pages share.
"""

import base64
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, lru_cache
from html import escape, unescape
from importlib import import_module
from importlib.resources import files
from pathlib import PureWindowsPath
from typing import Any

import jinja2
import mistune
import pygments
from math_core import LatexToMathML
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from . import citations, shipped
from .provenance import Provenance

#: A notebook, a cell or an output: as nbformat reads it, or the same in plain dicts.
Node = Mapping[str, Any]

_MATH = LatexToMathML()
_PYTHON = PythonLexer()
_CODE = HtmlFormatter(cssclass="code")
_QUOTED_ABSOLUTE_PATH = re.compile(r"""(['"])((?:/|[A-Za-z]:[\\/])[^\n]*?)\1""")


class _Renderer(mistune.HTMLRenderer):
    """Markdown to HTML, with MathML for mathematics. It notes the headings as it goes."""

    def __init__(self, pages: Collection[str]) -> None:
        super().__init__(escape=True)
        self.pages, self.title = pages, ""
        self.contents: list[tuple[str, str]] = []

    def heading(self, text: str, level: int, **attrs: object) -> str:
        plain = unescape(re.sub("<[^>]*>", "", text))
        anchor = re.sub(r"\W+", "-", plain.lower()).strip("-")
        self.title = self.title or plain
        if level == 2:
            self.contents.append((anchor, text))
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """A link to a notebook goes to its page; if there is none, it is plain text."""
        if not (found := re.fullmatch(r"(?:[^:]*/)?([\w-]+)\.ipynb(#.*)?", url)):
            return super().link(text, url, title)
        name, anchor = found[1], found[2] or ""
        return super().link(text, f"{name}.html{anchor}") if name in self.pages else text

    def table(self, text: str) -> str:
        """A table scrolls sideways by itself on a narrow screen."""
        return f'<div class="wide"><table>\n{text}</table></div>\n'

    def inline_math(self, text: str) -> str:
        return _MATH.convert_with_local_state(text, displaystyle=False)

    def block_math(self, text: str) -> str:
        return f'<div class="wide">{_MATH.convert_with_local_state(text, displaystyle=True)}</div>'


def _output(output: Node, markdown: Callable[[str], object]) -> str:
    """One output of a cell. If it brings HTML of its own, that is passed through as it is."""
    data = output.get("data", {})
    caption = escape(output.get("metadata", {}).get("caption", "Figure"))
    if "text/html" in data:
        return f'<div class="wide">{data["text/html"]}</div>'
    if "image/png" in data:
        return f'<img alt="{caption}" src="data:image/png;base64,{data["image/png"].strip()}">'
    if "image/svg+xml" in data:
        drawing = base64.b64encode(data["image/svg+xml"].encode()).decode()
        return f'<img alt="{caption}" src="data:image/svg+xml;base64,{drawing}">'
    if "text/markdown" in data:
        return str(markdown(data["text/markdown"]))
    return f"<pre>{escape(data.get('text/plain', output.get('text', '')))}</pre>"


@lru_cache(maxsize=1024)  # the source pages of several reports share modules
def highlighted(code: str) -> str:
    """Python code as coloured HTML."""
    return str(pygments.highlight(code, _PYTHON, _CODE))


def _without_folders(code: str) -> str:
    """The code with each absolute path cut to its file's name, since a page gets passed on."""
    return _QUOTED_ABSOLUTE_PATH.sub(
        lambda path: f"{path[1]}…/{PureWindowsPath(path[2]).name}{path[1]}", code
    )


def render(
    notebook: Node,
    name: str,
    pages: Collection[str] = (),
    *,
    title: str | None = None,
    made: Provenance | None = None,
) -> str:
    """The page of an executed notebook.

    Parameters
    ----------
    notebook : dict
        As nbformat reads it, or the same in plain dicts.
    name : str
        The name of the page's file, without ``.html``.
    pages : collection of str
        The names of the pages beside it, to which it may link.
    title : str, optional
        Plain text. By default it is the notebook's first heading, or else ``name``.
    made : Provenance, optional
        The run that made the notebook, for the footer. By default it is now, with no run time.

    Returns
    -------
    str
        The HTML.
    """
    renderer = _Renderer(pages)
    markdown = mistune.create_markdown(renderer=renderer, plugins=["table", "math"])
    parts: list[str] = []
    for cell in notebook["cells"]:
        tags = cell.get("metadata", {}).get("tags", ())
        if cell["cell_type"] == "markdown":
            kind = "verdict" if cell.get("id") == "injected-verdict" else "text"
            parts.append(f'<div class="{kind}">{markdown(cell["source"])}</div>')
        elif cell["cell_type"] == "code":
            code = cell["source"]
            if {"parameters", "injected-parameters"} & set(tags):
                code = _without_folders(code)
            # A worked step is one that readers should see, so its fold is open.
            fold = f"<details{' open' if 'worked' in tags else ''}><summary>Code</summary>"
            if parts and parts[-1].startswith(fold):  # neighbours share one fold
                fold = parts.pop().removesuffix("</details>")
            parts.append(f"{fold}{highlighted(code)}</details>")
            parts += [_output(output, markdown) for output in cell["outputs"]]
    stored = notebook["metadata"].get("wbcore", {})
    return frame(
        title or renderer.title or name,
        "\n".join(parts),
        name=name,
        pages=pages,
        contents=renderer.contents,
        made=made,
        parameters=stored.get("parameters"),
        versions=stored.get("versions"),
    )


def frame(
    title: str,
    body: str,
    *,
    name: str = "",
    pages: Collection[str] = (),
    contents: Sequence[tuple[str, str]] = (),
    made: Provenance | None = None,
    parameters: Mapping[str, object] | None = None,
    versions: Mapping[str, str] | None = None,
) -> str:
    """A whole page in wbcore's style, with the footer by which an output folder knows it.

    Parameters
    ----------
    title : str
        Plain text.
    body : str
        HTML.
    name, pages, made
        As for :func:`render`.
    contents : sequence of (str, str)
        The anchor and the HTML of each entry in the list of contents.
    parameters, versions : dict, optional
        The seed and replications, and the packages' versions, for the footer.

    Returns
    -------
    str
        The HTML.
    """
    guides = shipped.GUIDES
    in_header = [page for page in pages if page not in guides or guides[page].in_header]
    html: str = _template().render(
        title=title,
        body=body,
        name=name,
        pages={page: (citations.short(page), citations.title(page)) for page in in_header},
        contents=contents,
        made=made or Provenance.now(),
        parameters=parameters or {},
        versions=versions or {"wbcore": import_module("wbcore").__version__},
        colours=_CODE.get_style_defs(".code"),
    )
    return html


@cache
def _template() -> jinja2.Template:
    text = (files(__package__) / "page.html").read_text("utf-8")
    template: jinja2.Template = jinja2.Template(text, autoescape=True)
    return template
