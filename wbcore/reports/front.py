"""The front page's words and tables, from the tables of any output folder."""

from collections.abc import Iterable

import pandas as pd
from matplotlib.figure import Figure

from . import citations, shipped, show
from .ledger import MATCHES, matches_as_printed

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


def printed(ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows of values that a paper prints, without those that it only asserts."""
    return ledger[ledger["asserted"] == ""]


def counts(ledger: pd.DataFrame, *by: str) -> pd.DataFrame:
    """How many printed values are of each kind, in the ledger's own order."""
    kinds = pd.get_dummies(pd.Categorical(ledger["grade"].replace("", "not computable"), [*KINDS]))
    kinds = kinds.mul((ledger["asserted"] == "").to_numpy(), axis=0)
    return kinds.groupby([ledger[name].to_numpy() for name in by], sort=False).sum()


def link(report: str, words: str) -> str:
    """A link to a report, in Markdown."""
    return f"[{words}]({report}.ipynb)"


def _cited(paper: str) -> str:
    return link(paper, citations.short(paper))


def _see(paper: str) -> str:
    """The end of one of our findings, worded so that nobody takes it for the authors'."""
    return f"See our report on {_cited(paper)}."


def guides() -> str:
    """A list of the reports that audit no paper."""
    entries = shipped.GUIDES.items()
    return "\n".join(f"- {link(name, guide.label)} {guide.about}" for name, guide in entries)


def markdown(rows: pd.DataFrame) -> str:
    """A table in Markdown, so that its links work. A ``paper`` column becomes such links."""
    if "paper" in rows:
        rows = rows.assign(paper=[_cited(key) for key in rows["paper"]])
    rule = ["--:" if dtype == "int64" else "---" for dtype in rows.dtypes]
    lines: list[Iterable[object]] = [rows.columns.str.capitalize(), rule, *rows.to_numpy()]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(value: object) -> str:
    return f"{value:,}" if isinstance(value, int) else str(value).replace("|", r"\|")


def by_paper(ledger: pd.DataFrame) -> str:
    """The counts for each paper that prints any value."""
    table = counts(printed(ledger), "paper").rename(columns=HEADINGS)
    names = [_cited(key) for key in table.index]
    table.loc["all"] = table.sum()
    table.insert(0, "Paper", [*names, "**All**"])
    return markdown(table)


def _findings(takeaways: pd.DataFrame, topic: str) -> list[str]:
    rows = takeaways[takeaways["topic"] == topic].itertuples()
    return [f"- **{row.headline}** {row.evidence} {_see(row.paper)}" for row in rows]


def _erratum(row: pd.Series) -> str:
    return (
        f"- **{_cited(row['paper'])}: {row['where']}.** Printed: {row['printed']}. Right: "
        f"{row['right']}. {row['evidence']} *Does a conclusion change?* {row['conclusion changes']}"
    )


def _claim(row: pd.Series) -> str:
    where = f" ({citations.place(row['section'])})" if row["section"] else ""
    return f"*{row['claim']}*{where} **{row['outcome']}.** {row['evidence']}"


def _claim_and_paper(row: pd.Series) -> str:
    return f"- {_claim(row)} {_see(row['paper'])}"


def take_away(takeaways: pd.DataFrame, errata: pd.DataFrame, claims: pd.DataFrame) -> str:
    """How the front page opens: which methods work, and the findings that change a conclusion.

    For a report that names no takeaway, its gravest errata and its failed claims stand in.
    """
    grave = errata[errata["conclusion changes"].str.startswith("Yes")]
    failed = claims[(claims["whose"] == "authors") & (claims["outcome"] == show.OUTCOMES[False])]
    grave, failed = (rows[~rows["paper"].isin(takeaways["paper"])] for rows in (grave, failed))
    changes = _findings(takeaways, "conclusion")
    changes += [_erratum(row) for _, row in grave.iterrows()]
    changes += [_claim_and_paper(row) for _, row in failed.iterrows()]
    parts = []
    if methods := _findings(takeaways, "method"):
        parts += ["## Which methods work", "\n".join(methods)]
    parts += ["## Findings that change a conclusion", "\n".join(changes) or "None was found."]
    return "\n\n".join(parts)


def opening(ledger: pd.DataFrame, claims: pd.DataFrame | None = None) -> str:
    """The counts in words. ``claims`` is not used, but stored notebooks pass it."""
    rows = printed(ledger)
    as_printed = pd.Series(map(matches_as_printed, rows.to_dict("records")), rows.index, bool)
    matched, differ = rows[as_printed], rows[rows["verdict"] == "differs"]
    reread = (rows["verdict"].isin(MATCHES) & ~as_printed).sum()
    unread = (rows["verdict"] == "not-computable").sum()
    lines = [f"The papers here print {len(rows):,} values that we set out to recompute.", ""]
    lines += _matches_in_words(matched)
    if reread:
        lines.append(
            f"- **{reread:,} match only if they are read as another number**, as misprints or as "
            "values put in the wrong place. They are graded weak."
        )
    material = differ.loc[differ["grade"] == "material", "paper"].value_counts()
    where = show.listed(f"{count:,} in {citations.short(key)}" for key, count in material.items())
    line = f"- **{len(differ):,} differ from ours**, {material.sum():,} of them materially"
    lines.append(f"{line}: {where}." if len(material) else f"{line}.")
    if unread:
        lines.append(f"- **{unread:,} could not be read or computed.**")
    if len(asserted := ledger[ledger["asserted"] != ""]):
        papers = show.listed(map(citations.short, asserted["paper"].unique()))
        lines.append(
            f"\nThe ledger has {len(asserted):,} more rows, for values that a theorem asserts in "
            f"{papers}. Those are not printed, and are not counted here."
        )
    return "\n".join(lines)


def _matches_in_words(matched: pd.DataFrame) -> list[str]:
    firm, weak, inferred = (matched[matched["grade"] == g] for g in ("firm", "weak", "inferred"))
    corrected = (matched["verdict"] == "corrected").sum()
    lines = [
        f"- **{len(matched):,} are within tolerance of ours**, {corrected:,} of them under a "
        "correction to the paper's text.",
        f"    - {len(firm):,} are firm matches.",
        f"    - {len(weak):,} are weak: they agree, but say little about the method used.",
    ]
    if len(inferred):
        fitted = (inferred["inference"] == "fits").sum()
        lines.append(
            f"    - {len(inferred):,} would be firm, but rest on a formula or a setting that we "
            "inferred from the printed numbers."
            + (f" For {fitted:,} of those, the inference merely fits." if fitted else "")
        )
    if no_rival := (firm["rival"] == "").sum() + (inferred["rival"] == "").sum():
        lines.append(
            f"    - {no_rival:,} of the firm and inferred grades were given by an earlier release, "
            "which tried no rival. Run those reports again to grade them by today's rule."
        )
    elif untried := (weak["rival"] == "").sum():
        lines.append(f"    - On {untried:,} of the weak ones, no rival was tried.")
    return lines


def paper_by_paper(ledger: pd.DataFrame, claims: pd.DataFrame) -> str:
    """For each paper: where its numbers differ, and its authors' claims with the evidence."""
    parts = []
    for key, rows in ledger.groupby("paper", sort=False):
        material = rows.loc[rows["grade"] == "material", "exhibit"].value_counts()
        where = (f"{count} in {citations.exhibit(name)}" for name, count in material.items())
        differences = f" Material differences: {show.listed(where)}." if len(material) else ""
        parts += [
            f"### {citations.authors(key)}",
            f"{link(key, citations.title(key))}.{differences}",
        ]
        own = claims[(claims["paper"] == key) & (claims["whose"] == "authors")]
        parts.append("\n".join(f"- {_claim(row)}" for _, row in own.iterrows()))
    return "\n\n".join(parts)


def errata_list(errata: pd.DataFrame) -> str:
    """All the errata, with those that change a conclusion first."""
    answers = errata["conclusion changes"].str
    wholly, partly = answers.startswith("Yes"), answers.startswith("In part")
    rows = pd.concat([errata[wholly], errata[partly], errata[~wholly & ~partly]])
    return "\n".join(_erratum(row) for _, row in rows.iterrows()) or "There are none."


def our_questions(claims: pd.DataFrame) -> str:
    """The claims that are not the authors'."""
    rows = claims[claims["whose"] == "ours"].iterrows()
    return "\n".join(_claim_and_paper(row) for _, row in rows) or "There are none."


def exhibits(ledger: pd.DataFrame) -> Figure:
    """The share of each kind of row in each table and example."""
    table = counts(printed(ledger), "paper", "exhibit")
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
