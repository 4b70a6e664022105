"""The front page's words and tables, from the ledger and the claims of any output folder."""

from collections.abc import Iterable

import pandas as pd
from matplotlib.figure import Figure

from . import citations, shipped, show

#: The kinds of row that are counted apart, with the colour and the hatching of each.
KINDS = {
    "firm": ("C0", ""),
    "weak": ("C5", ""),
    "inferred": ("C2", "///"),
    "slight": ("C4", ".."),
    "material": ("C1", "xxx"),
    "not computable": ("0.8", ""),
}
HEADINGS = {
    "firm": "Matches: firm",
    "weak": "Matches: weak",
    "inferred": "Matches: inferred",
    "slight": "Differs: slight",
    "material": "Differs: material",
    "not computable": "Not computable",
}


def counts(ledger: pd.DataFrame, *by: str) -> pd.DataFrame:
    """How many rows are of each kind, in the ledger's own order."""
    kinds = pd.get_dummies(pd.Categorical(ledger["grade"].replace("", "not computable"), [*KINDS]))
    return kinds.groupby([ledger[name].to_numpy() for name in by], sort=False).sum()


def link(paper: str, words: str) -> str:
    return f"[{words}]({paper}.ipynb)"


def guides() -> str:
    """A list of the reports that audit no paper."""
    entries = shipped.GUIDES.items()
    return "\n".join(f"- {link(name, guide.label)} {guide.about}" for name, guide in entries)


def markdown(rows: pd.DataFrame) -> str:
    """A table in Markdown, so that its links work. A ``paper`` column becomes such links."""
    if "paper" in rows:
        rows = rows.assign(paper=[link(key, citations.short(key)) for key in rows["paper"]])
    rule = ["--:" if dtype == "int64" else "---" for dtype in rows.dtypes]
    lines: list[Iterable[object]] = [rows.columns.str.capitalize(), rule, *rows.to_numpy()]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(value: object) -> str:
    return f"{value:,}" if isinstance(value, int) else str(value).replace("|", r"\|")


def by_paper(ledger: pd.DataFrame) -> str:
    """The counts for each paper, under its title."""
    table = counts(ledger, "paper").rename(columns=HEADINGS)
    names = [f"{link(key, citations.title(key))}. {citations.authors(key)}" for key in table.index]
    table.loc["all"] = table.sum()
    table.insert(0, "Paper", [*names, "**All**"])
    return markdown(table)


def _standing(outcomes: pd.Series) -> str:
    """Such as "3 of 5"."""
    held, unsettled = ((outcomes == show.OUTCOMES[outcome]).sum() for outcome in (True, None))
    return f"{held} of {len(outcomes)}" + (f" (with {unsettled} not settled)" if unsettled else "")


def opening(ledger: pd.DataFrame, claims: pd.DataFrame) -> str:
    """A paragraph on what was reproduced, what was not, and what becomes of the conclusions."""
    papers, total = counts(ledger, "paper"), counts(ledger, "paper").sum()
    matched, differ = total[["firm", "weak", "inferred"]].sum(), total[["slight", "material"]].sum()
    subject = "this paper prints" if len(papers) == 1 else f"these {len(papers)} papers print"
    words = [
        f"We set out to recompute the {len(ledger):,} numbers that {subject}, and "
        f"**{matched:,} came out again**. Of those, {total['firm']:,} are firm matches. Another "
        f"{total['weak']:,} are weak, as the check could hardly have failed, and "
        f"{total['inferred']:,} match only under a formula or a setting that we inferred from the "
        f"printed numbers. **{differ:,} did not come out**, {total['material']:,} of them by "
        "enough to matter to a reader"
    ]
    if total["material"] and len(papers) > 1:
        most = papers["material"].idxmax()
        words.append(
            f", and {papers['material'].max():,} of those are in {citations.authors(most)}"
        )
    if total["not computable"]:
        words.append(f". The other {total['not computable']:,} could not be read or computed")
    theirs = claims[claims["whose"] == "authors"].groupby("paper", sort=False)["outcome"]
    if standing := [f"{_standing(own)} in {citations.authors(key)}" for key, own in theirs]:
        words.append(
            f". Of the authors' own claims that we tested, these hold: {'; '.join(standing)}"
        )
    return "".join(words) + "."


def paper_by_paper(ledger: pd.DataFrame, claims: pd.DataFrame) -> str:
    """For each paper: where its numbers differ, and which of its claims stand."""
    parts = []
    for key, rows in ledger.groupby("paper", sort=False):
        matched = rows["verdict"].isin(["reproduced", "corrected"]).sum()
        material = rows.loc[rows["grade"] == "material", "exhibit"].value_counts()
        where = (f"{count} in {citations.exhibit(name)}" for name, count in material.items())
        parts.append(
            f"**{link(key, citations.title(key))}**, by {citations.authors(key)}. {matched:,} of "
            f"its {len(rows):,} values match. "
            + (f"The material differences: {show.listed(where)}." if len(material) else "")
        )
        own = claims[(claims["paper"] == key) & (claims["whose"] == "authors")]
        lines = (f"- **{row.outcome}:** {row.claim}" for row in own.itertuples())
        parts.append("\n".join(lines))
    return "\n\n".join(parts)


def exhibits(ledger: pd.DataFrame) -> Figure:
    """The share of each kind of row in each table and example."""
    table = counts(ledger, "paper", "exhibit")
    totals = table.sum(axis=1)
    shares = 100 * table.div(totals, axis=0)
    names = [
        f"{citations.short(paper)}, {citations.exhibit(exhibit)} ({total})"
        for (paper, exhibit), total in totals.items()
    ]
    fig, ax = show.subplots(size=(8, 1.2 + 0.22 * len(table)))
    starts = shares.cumsum(axis=1) - shares
    for kind, (colour, hatch) in KINDS.items():
        look = {"color": colour, "hatch": hatch, "ec": "white", "label": HEADINGS[kind]}
        ax.barh(names, shares[kind], left=starts[kind], **look)
    ax.set(xlim=(0, 100), ylim=(len(names) - 0.4, -0.6), xlabel="Share of the printed values (%)")
    ax.grid(visible=False)
    fig.legend(loc="outside upper center", ncols=3)
    return fig
