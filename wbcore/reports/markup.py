"""Verdicts, warnings and answers as HTML, for a user's report and for the app.

Whatever comes from a user's file passes through :func:`text`, so it is shown and never obeyed.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from html import escape
from itertools import groupby

import numpy as np

from ..analysis.requirements import Verdict
from ..analysis.wording import (
    as_label,
    figure,
    how_found,
    is_only_a_bound,
    percent,
    remarks,
    within_a_sentence,
)
from ..core.notes import Option, as_note
from ..core.results import Interval

STYLE = """<style>
.wb-verdict, .wb-warning { margin: .45rem 0; padding: .45rem .8rem; border-left: 5px solid; }
.wb-shown { border-color: #007a58; background: #e2f4ec; }
.wb-not-shown { border-color: #6e7781; background: #eef1f4; }
.wb-contradicted { border-color: #b8420a; background: #fde6d6; }
.wb-warning { border-color: #c98a00; background: #fff6dd; }
.wb-verdict, .wb-warning { color: #1c2128; overflow-wrap: anywhere; }
.wb-beside { display: flex; flex-wrap: wrap; gap: .4rem 1.2rem; align-items: flex-start; }
.wb-beside > div { flex: 1 1 21rem; min-width: 0; overflow-x: auto; }
.wb-beside > figure { flex: 1.3 1 24rem; min-width: 0; margin: 0; }
.wb-beside img { width: 100%; margin: 0; }
.wb-answers { border-collapse: collapse; font-size: .88rem; }
.wb-beside .wb-answers { width: 100%; }
.wb-answers th, .wb-answers td { padding: .22rem .45rem; text-align: left; }
.wb-answers th { font-weight: 400; overflow-wrap: break-word; }
.wb-answers thead th, .wb-answers .wb-subject { font-weight: 700; }
.wb-answers .wb-subject { padding-top: .6rem; overflow-wrap: anywhere; }
.wb-answers .wb-number { text-align: right; white-space: nowrap; }
.wb-text { margin: 0; }
.wb-small { margin: .3rem 0; color: #59636e; font-size: .82rem; line-height: 1.35; }
</style>"""

_LIMITS = {"both": ("low", "high"), "lower": ("low",), "upper": ("high",)}
_HEADINGS = {"estimate": "Estimate", "low": "Lower", "high": "Upper"}


def _as_flags(option: Option) -> str:
    return option.worded("page")


def text(message: str, spelt: Callable[[Option], str] = _as_flags) -> str:
    """A message as HTML, with the options that it offers set as code."""
    return "".join(
        f"<code>{escape(spelt(piece))}</code>"
        if isinstance(piece, Option)
        else escape(piece, quote=False)
        for piece in as_note(message).pieces("page")
    )


def paragraph(*sentences: str, small: bool = False) -> str:
    """Sentences as one paragraph, or nothing if there is none."""
    words = " ".join(text(sentence) for sentence in sentences if sentence)
    opening = '<p class="wb-small">' if small else '<p class="wb-text">'
    return f"{opening}{words}</p>" if words else ""


def verdicts(judged: Iterable[Verdict]) -> str:
    """A coloured box for each verdict."""
    return "".join(
        f'<div class="wb-verdict wb-{one.verdict.replace(" ", "-")}">'
        f"<b>{one.verdict.capitalize()}: {text(one.claim())}.</b> "
        f"{text(one.evidence('page'))}</div>"
        for one in judged
    )


def warnings(notes: Iterable[str]) -> str:
    """A box for each warning."""
    return "".join(f'<div class="wb-warning"><b>Warning.</b> {text(note)}</div>' for note in notes)


def plain_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table of text, whose first column names the rows and whose others hold numbers."""

    def row(first: str, *others: str, tag: str) -> str:
        cells = "".join(f'<{tag} class="wb-number">{text(cell)}</{tag}>' for cell in others)
        return f"<tr><th>{text(first)}</th>{cells}</tr>"

    body = "".join(row(*cells, tag="td") for cells in rows)
    head = row(*headings, tag="th")
    return f'<table class="wb-answers"><thead>{head}</thead><tbody>{body}</tbody></table>'


def answers_table(answers: Mapping[str, Interval | str], told: Collection[str] = ()) -> str:
    """A row for each answer, under the heading of its subject, and then how the limits were found.

    The level and the methods are stated once. Notes whose codes are in ``told`` are left out.
    """
    intervals = [answer for answer in answers.values() if isinstance(answer, Interval)]
    used = {end for interval in intervals for end in _LIMITS[interval.side]}
    used |= set() if all(map(is_only_a_bound, intervals)) else {"estimate"}
    fields = [field for field in _HEADINGS if field in used]
    star_the_exact = len({interval.exact for interval in intervals}) > 1
    footnotes: dict[str, int] = {}

    def row(name: str) -> str:
        answer, label = answers[name], as_label(name)
        if isinstance(answer, str):
            marks, remark = "", f"Not available, because {as_note(answer).worded('page')}."
        else:
            marks = "*" if star_the_exact and answer.exact else ""
            remark = remarks(answer, "page", told)
        if remark:
            marks += f" <sup>[{footnotes.setdefault(remark, len(footnotes) + 1)}]</sup>"
        words = f"{label.words}, {within_a_sentence(label.unit)}" if label.unit else label.words
        cells = "".join(f'<td class="wb-number">{_cell(answer, field)}</td>' for field in fields)
        return f"<tr><th>{text(words)}{marks}</th>{cells}</tr>"

    rows = []
    for heading, names in groupby(answers, key=lambda name: as_label(name).subject.heading):
        if heading:
            words = text(heading[0].upper() + heading[1:])
            rows.append(f'<tr><th class="wb-subject" colspan="{len(fields) + 1}">{words}</th></tr>')
        rows += map(row, names)
    head = "".join(f'<th class="wb-number">{_HEADINGS[field]}</th>' for field in fields)
    return (
        f'<table class="wb-answers"><thead><tr><th></th>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table>"
        + paragraph(_how_limits_were_found(intervals, star_the_exact), small=True)
        + "".join(paragraph(f"[{n}] {remark}", small=True) for remark, n in footnotes.items())
    )


def _cell(answer: Interval | str, field: str) -> str:
    if isinstance(answer, str) or field not in ("estimate", *_LIMITS[answer.side]):
        return ""
    value = float(getattr(answer, field))
    if np.isnan(value) or (field == "estimate" and is_only_a_bound(answer)):
        return ""
    return "∞" if value == np.inf else figure(value, answer.quantity).replace("-", "−")


def _how_limits_were_found(intervals: Sequence[Interval], star_the_exact: bool) -> str:
    if not intervals:
        return ""
    level, sides = percent(intervals[0].level), {interval.side for interval in intervals}
    if sides == {"both"}:
        kind = f"Each pair of limits is a two-sided {level} interval"
    elif "both" in sides:
        kind = f"A pair of limits is a two-sided {level} interval, and a single one is one-sided"
    else:
        kind = f"Each limit is a one-sided {level} bound"
    methods = dict.fromkeys(
        ("*" if star_the_exact and one.exact else "") + how_found(one)
        for one in intervals
        if not np.isnan(one.low)
    )
    return f"{kind} ({'; '.join(methods)})."


def beside(table: str, png_base64: str, caption: str) -> str:
    """A table with a picture beside it, or on a narrow screen under it."""
    return (
        f'<div class="wb-beside"><div>{table}</div><figure>'
        f'<img alt="{escape(caption)}" src="data:image/png;base64,{png_base64}">'
        f'<figcaption class="wb-small">{text(caption)}</figcaption></figure></div>'
    )
