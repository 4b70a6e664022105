"""One exhibit of a paper as a table in the paper's layout, with links to its formulas and rows.

In a notebook the links lead to the project's own files. :mod:`.appendix` points them at pages.
"""

import inspect
from collections.abc import Mapping
from html import escape
from urllib.parse import quote

import pandas as pd

from . import ledger, show
from .audit import Audit, Source

MARKS = {"reproduced": "", "corrected": "†", "differs": "✗", "not-computable": "–"}
FIRM = "✓"


def _is_wbcores(source: Source) -> bool:
    return source.name.startswith("wbcore.")


def own_code(source: Source) -> str:
    """The code of a function from outside wbcore, which its report must carry; or else nothing."""
    try:
        return "" if _is_wbcores(source) else inspect.getsource(source.routine)
    except (OSError, TypeError):  # it is compiled, as numpy's are
        return ""


def address(source: Source) -> str:
    """Where a function's source is, seen from ``reports/``. It is empty if there is none."""
    if _is_wbcores(source):
        module = source.routine.__module__
        return f"../{module.replace('.', '/')}.py#{source.routine.__qualname__}"
    return f"source.html#{quote(source.name)}" if own_code(source) else ""


def sources(audit: Audit, exhibit: str) -> list[Source]:
    """The functions that computed an exhibit, each once."""
    found = (audit.findings[exhibit, cell].source for cell in audit.cells(exhibit))
    return [source for source in dict.fromkeys(found) if source]


def _cell(row: Mapping[str, str], link: str) -> str:
    printed, verdict = row["printed"], row["verdict"]
    ours = row["computed"] and f"{float(row['computed']):z.{ledger.decimals(printed) or 8}f}"
    below = f"{FIRM if row['grade'] == 'firm' else ''}{MARKS[verdict]} {ours}".strip()
    below = f"<b>{below}</b>" if verdict == "differs" else below
    words = f"{escape(printed) or '?'}<br><small>{below}</small>"
    words = f'<a href="{escape(link)}">{words}</a>' if link else words
    hint = row["grade"] + (f"; the rival gives {row['rival value']}" if row["rival"] else "")
    return f'<span class="{verdict}" title="{hint}">{words}</span>'


def _levels(labels: pd.Index) -> pd.Index:
    """Headings such as "n=20; 90%" as several levels."""
    parts = [tuple(map(escape, label.split("; "))) for label in labels]
    depth = max(map(len, parts))
    return pd.MultiIndex.from_tuples([("",) * (depth - len(part)) + part for part in parts])


def grid(audit: Audit, exhibit: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The HTML of each cell: the printed value over ours, as a link to its formula."""
    layout = audit.printed.loc[exhibit]
    links = {source: address(source) for source in sources(audit, exhibit)} | {None: ""}
    html = [
        _cell(row, links[audit.findings[exhibit, row["cell"]].source])
        for row in rows.to_dict("records")
    ]
    table = pd.Series(html, [layout["row"], layout["column"]]).unstack(fill_value="")
    table = table.loc[layout["row"].unique(), layout["column"].unique()]
    table.index, table.columns = _levels(table.index), _levels(table.columns)
    return table


def _rivals(audit: Audit, exhibit: str, rows: pd.DataFrame) -> str:
    """Each rival by name, and how many of our matches it makes too."""
    matched = rows.loc[rows["verdict"].isin(ledger.MATCHES), "cell"]
    parts = []
    for name, theirs in audit.rivals.get(exhibit, {}).items():
        alike = [audit.rival_matches(exhibit, c, theirs[c]) for c in matched if c in theirs]
        if alike:
            parts.append(f"“{name}” was tried on {len(alike)} matches, and passes {sum(alike)}")
    if not parts:
        return "**Rival:** none applies to a match here, so no match is firm."
    untried = (rows.loc[matched.index, "rival"] == "").sum()
    rest = f" No rival applies to {untried} more, so they are weak." if untried else ""
    return f"**Rival{'s' if len(parts) > 1 else ''}:** {'; '.join(parts)}.{rest}"


def _formulas(used: list[Source]) -> list[str]:
    """Each function once, as a link if it has an address, with the equations that it follows."""
    equations: dict[str, list[str]] = {}
    for source in used:
        name, link = f"`{source.name.removeprefix('wbcore.')}`", address(source)
        equations.setdefault(f"[{name}]({link})" if link else name, []).append(source.equation)
    return [f"{function}, {show.listed(own)}" for function, own in equations.items()]


def notes(audit: Audit, exhibit: str, rows: pd.DataFrame) -> list[str]:
    """The lines under an exhibit, in Markdown: its rivals, its formulas, and its key."""
    formulas = _formulas(sources(audit, exhibit))
    key = [f"{FIRM} firm"] if "firm" in rows["grade"].array else []
    key += [
        f"{mark} {name}" for name, mark in MARKS.items() if mark and name in rows["verdict"].array
    ]
    return [
        _rivals(audit, exhibit, rows),
        *([f"**Computed by** {'; '.join(formulas)}."] if formulas else []),
        f"**Key:** {'; '.join(['the printed value is above, and ours is below it', *key])}. "
        f"Tolerances and notes are in [its rows of the ledger](ledger.csv#{quote(exhibit)}).",
    ]
