"""An executed notebook as one HTML page that needs no network and no script."""

import re
from collections.abc import Callable, Collection, Mapping
from html import escape
from importlib.resources import files
from typing import Any

import jinja2
import mistune
import pygments
from math_core import LatexToMathML
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from . import citations

_MATH = LatexToMathML()


class _Renderer(mistune.HTMLRenderer):
    """Markdown to HTML, with MathML for mathematics. It notes the headings as it goes."""

    def __init__(self, pages: Collection[str]) -> None:
        super().__init__(escape=True)
        self.pages, self.title = pages, ""
        self.contents: list[tuple[str, str]] = []

    def heading(self, text: str, level: int, **attrs: object) -> str:
        plain = re.sub("<[^>]*>", "", text)
        anchor = re.sub(r"\W+", "-", plain.lower()).strip("-")
        if level == 1:
            self.title = plain
        elif level == 2:
            self.contents.append((anchor, text))
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """A link to a notebook goes to its page; if there is none, it is plain text."""
        if not (found := re.fullmatch(r"(?:.*/)?(\w+)\.ipynb", url)):
            return super().link(text, url, title)
        return super().link(text, f"{found[1]}.html") if found[1] in self.pages else text

    def inline_math(self, text: str) -> str:
        return _MATH.convert_with_local_state(text, displaystyle=False)

    def block_math(self, text: str) -> str:
        return f'<div class="wide">{_MATH.convert_with_local_state(text, displaystyle=True)}</div>'


def _output(output: Mapping[str, Any], markdown: Callable[[str], object]) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        caption = escape(output["metadata"].get("caption", "Figure"))
        return f'<img alt="{caption}" src="data:image/png;base64,{data["image/png"].strip()}">'
    if "text/html" in data:
        return f'<div class="wide">{data["text/html"]}</div>'
    if "text/markdown" in data:
        return str(markdown(data["text/markdown"]))
    return f"<pre>{escape(data.get('text/plain', output.get('text', '')))}</pre>"


def render(notebook: Mapping[str, Any], name: str, pages: Collection[str]) -> str:
    """The page of the notebook ``name``, with links to the other ``pages``.

    ``notebook`` is as nbformat reads it, or the same in plain dicts.
    """
    renderer, colours = _Renderer(pages), HtmlFormatter(cssclass="code")
    markdown = mistune.create_markdown(renderer=renderer, plugins=["table", "math"])
    parts: list[str] = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            kind = "verdict" if cell.get("id") == "injected-verdict" else "text"
            parts.append(f'<div class="{kind}">{markdown(cell["source"])}</div>')
        elif cell["cell_type"] == "code":
            code = pygments.highlight(cell["source"], PythonLexer(), colours)
            worked = "worked" in cell.get("metadata", {}).get(
                "tags", ()
            )  # a step that readers should see
            start = f"<details{' open' if worked else ''}><summary>Code</summary>"
            if parts and parts[-1].startswith(start):  # neighbours share one fold
                start = parts.pop().removesuffix("</details>")
            parts.append(f"{start}{code}</details>")
            parts += [_output(output, markdown) for output in cell["outputs"]]
    template = jinja2.Template(
        (files(__package__) / "page.html").read_text("utf-8"), autoescape=True
    )
    html: str = template.render(
        title=renderer.title, contents=renderer.contents, name=name,
        pages={page: (citations.short(page), citations.title(page)) for page in pages},
        body="\n".join(parts), colours=colours.get_style_defs(".code"),
        **notebook["metadata"].get("wbcore", {"parameters": {}, "versions": {}}),
    )  # fmt: skip
    return html
