"""The reference page of the public interface, which pdoc reads from the docstrings."""

import inspect
from collections.abc import Collection, Iterator
from html import escape
from importlib import import_module
from typing import Any, NamedTuple

from pdoc import doc, docstrings, render_helpers

from . import page, shipped

#: Each section's heading, its module, and the names in it. With no names, the module's ``__all__``.
SECTIONS = {
    "wb": ("wbcore", ""),
    "wb.plan": ("wbcore.studies.plan", "demonstration precision Demonstration Precision"),
    "wb.study": ("wbcore.studies.study", "coverage simulate"),
    "wb.designs": (
        "wbcore.core.designs",
        "Type1 Type2 Progressive OrderStatistics Records Random Truncated LeftCensored Inspection",
    ),
    "wb.plots": (
        "wbcore.plots",
        "probability reliability hazard region intervals groups modes paper",
    ),
    "wbcore.analysis": ("wbcore.analysis", "Answers"),
    "wbcore.course": ("wbcore.course", ""),
}
_STYLE = """<style>
h3.entry, h4.entry { margin: 1.8rem 0 .3rem; padding: .3rem .6rem; background: #f3f7fa;
  border-left: 4px solid #0072b2; font: 600 .95rem/1.4 monospace; overflow-wrap: anywhere; }
h4.entry { border-color: #d8dee4; } .entry span { font-weight: 400; color: #59636e; }
h6 { margin: .7rem 0 .2rem; font-size: .9rem; } .member { margin-left: 1rem; }
.gp, .go { color: #59636e; }
</style>"""


class Entry(NamedTuple):
    """A public function or class, or a member of such a class."""

    name: str  #: as a user writes it, such as ``wb.Fit.interval``
    documented: doc.Doc[Any]
    is_member: bool


def entries(section: str) -> Iterator[Entry]:
    """What one of ``SECTIONS`` holds. A class is followed by its public members."""
    module_name, names = SECTIONS[section]
    module = import_module(module_name)
    for name in names.split() or sorted(module.__all__, key=str.casefold):
        value = getattr(module, name)
        if inspect.ismodule(value):  # it has a section of its own
            continue
        origin = value.__module__, value.__qualname__
        if not inspect.isclass(value):
            yield Entry(f"{section}.{name}", doc.Function(*origin, value, origin), False)
            continue
        documented = doc.Class(*origin, value, origin)
        yield Entry(f"{section}.{name}", documented, False)
        for member_name, member in sorted(documented.members.items()):
            is_ours = member.taken_from[0].startswith("wbcore")
            if is_ours and member.docstring and not member_name.startswith("_"):
                yield Entry(f"{section}.{name}.{member_name}", member, True)


def _arguments(documented: doc.Doc[Any]) -> str:
    """The signature without its types, which the list of parameters gives in words."""
    if not isinstance(documented, doc.Function):
        return ""
    signature = inspect.signature(documented.obj)
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    return str(inspect.Signature(parameters))


def _as_html(entry: Entry) -> str:
    text = render_helpers.to_html(docstrings.convert(entry.documented.docstring, "numpy", None))
    tag, kind = ("h4", "member") if entry.is_member else ("h3", "top")
    heading = f"{entry.name}<span>{escape(_arguments(entry.documented))}</span>"
    return (
        f'<div class="{kind}"><{tag} class="entry" id="{entry.name}">{heading}</{tag}>{text}</div>'
    )


def render(pages: Collection[str] = ()) -> str:
    """The page as HTML. ``pages`` names the reports beside it, to which its header links."""
    body = [_STYLE, "<h1>Reference</h1>"]
    body.append(
        "<p>Each heading gives a name as it is written after <code>import wbcore as wb</code>. "
        "Some examples leave out the <code>wb.</code></p>"
    )
    contents = []
    for section in SECTIONS:
        body.append(f'<h2 id="{section}">{section}</h2>')
        for entry in entries(section):
            body.append(_as_html(entry))
            if not entry.is_member:
                contents.append((entry.name, entry.name))
    return page.frame(
        "Reference", "\n".join(body), name=shipped.REFERENCE, pages=pages, contents=contents
    )
