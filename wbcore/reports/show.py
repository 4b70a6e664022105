"""Notebook displays whose stored text changes when, and only when, their numbers do."""

import base64
import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from matplotlib import style
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..core.checks import one_of
from . import citations
from .claims import Cases
from .ledger import ERRORS as ERRORS
from .ledger import Whose, whose_by_default
from .ledger import media_type as media_type

OUTCOMES = {True: "Holds", False: "Does not hold", None: "Not settled by these runs"}
ASKERS = {"authors": "The authors' claim", "ours": "Our own question"}

Output: TypeAlias = tuple[dict[str, str], dict[str, str]]  #: data by media type, and metadata
_collector: ContextVar[list[Output] | None] = ContextVar("collector", default=None)


@contextmanager
def collected() -> Iterator[list[Output]]:
    """Gather what is shown inside the block, and display none of it."""
    outputs: list[Output] = []
    token = _collector.set(outputs)
    try:
        yield outputs
    finally:
        _collector.reset(token)


def _publish(data: Mapping[str, str], **metadata: str) -> None:
    if (outputs := _collector.get()) is not None:
        outputs.append((dict(data), metadata))
        return
    from IPython.display import display  # slow to import, and not needed while collecting

    display(data, metadata=metadata, raw=True)


def say(text: str, **tables: pd.DataFrame) -> None:
    """Show Markdown. ``tables`` are stored with it, unseen, for the runner to collect."""
    rows = {media_type(k): v.to_csv(index=False, lineterminator="\n") for k, v in tables.items()}
    _publish({"text/markdown": text, "text/plain": "(text)"} | rows)


def html(markup: str) -> None:
    """Show HTML as it stands. The caller must have escaped any text in it."""
    _publish({"text/html": markup, "text/plain": "(text)"})


def image(picture: bytes, name: str, caption: str) -> None:
    """Show a PNG that is already drawn. The caption stands in for it, and is not shown."""
    data = {"image/png": base64.b64encode(picture).decode(), "text/plain": f"(figure {name})"}
    _publish(data, figure=name, caption=caption)


def bullets(lines: Iterable[str]) -> None:
    """Show lines of Markdown as a list."""
    say("\n".join(f"- {line}" for line in lines))


def table(
    frame: pd.DataFrame, formats: str | Mapping[str, str] = ".4g", *, markup: bool = False
) -> None:
    """Show all of a frame, rounded by one format or by one for each column."""

    def cell(value: object, name: str) -> object:
        if not isinstance(value, float):
            return value
        form = formats if isinstance(formats, str) else formats.get(name, ".4g")
        return "" if np.isnan(value) else format(value, form)

    cells = frame.astype(object).apply(lambda column: column.map(lambda v: cell(v, column.name)))
    with pd.option_context("display.max_colwidth", None):
        labelled = frame.index.dtype != "int64"
        html = cells.to_html(escape=not markup, border=0, index=labelled, index_names=False)
    _publish({"text/html": html, "text/plain": "(table)"})


def beyond(difference: ArrayLike, error: ArrayLike) -> bool | None:
    """Whether every difference is surely above 0; False if one is surely below; else None."""
    gap, margin = np.asarray(difference), ERRORS * np.asarray(error)
    return True if np.all(gap > margin) else False if np.any(gap < -margin) else None


def band(rate: float, runs: float) -> float:
    """How far from ``rate`` the Monte Carlo error lets a share of ``runs`` runs stray."""
    return float(ERRORS * np.sqrt(rate * (1 - rate) / runs))


def at_rate(shares: ArrayLike, rate: ArrayLike, runs: ArrayLike) -> bool | None:
    """Whether every simulated share is within the Monte Carlo error of the rate that is due.

    It is None if they are, but the runs could not have shown a miss rate off by half.
    """
    due = np.asarray(rate)
    allowed = ERRORS * np.sqrt(due * (1 - due) / np.asarray(runs))
    if not np.all(np.abs(np.asarray(shares) - due) <= allowed):
        return False
    return True if np.all(allowed <= np.minimum(due, 1 - due) / 2) else None


def span(values: ArrayLike, form: str) -> str:
    """The least and the greatest of some values, in words."""
    low, high = format(np.min(values), form), format(np.max(values), form)
    return (low if low == high else f"{low} to {high}").replace("-", "−")


def listed(words: Iterable[object], last: str = "and") -> str:
    """Such as "a, b and c"; or "none"."""
    *first, final = [str(word) for word in words] or ["none"]
    return f"{', '.join(first)} {last} {final}" if first else final


def simulated(runs: float | None) -> str:
    """The words that end a simulated finding, or none if ``runs`` is None."""
    return "" if runs is None else f" (Our figures: {runs:,.0f} runs each.)"


def claim(
    statement: str,
    outcome: Cases | bool | np.bool_ | None,
    evidence: str,
    whose: Whose | None = None,
    *,
    section: str = "",
    runs: float | None = None,
) -> str:
    """Show a conclusion with its computed outcome, and enter it in ``claims.csv``.

    Parameters
    ----------
    statement : str
        The claim, in our own words but at its authors' strength.
    outcome : Cases, bool or None
        Its cases, from :mod:`.claims`. Or whether it holds, with None if it is not settled.
    evidence : str
    whose : {"authors", "ours"}, optional
    section : str
        Where the paper makes the claim.
    runs : int, optional
        The runs behind each simulated figure in the evidence.

    Returns
    -------
    str
        The claim and its outcome in a line of Markdown.
    """
    evidence += simulated(runs)
    if isinstance(outcome, Cases):
        evidence += f" {outcome}" if outcome.total > 1 else ""
        outcome = outcome.outcome
    verdict = OUTCOMES[None if outcome is None else bool(outcome)]
    whose = whose or whose_by_default(statement)
    one_of("whose", whose, ASKERS)
    row = {"claim": statement, "outcome": verdict, "evidence": evidence, "whose": whose}
    where = f" ({citations.place(section)})" if section else ""
    text = f"> {ASKERS[whose]}{where}: *{statement}*\n>\n> **{verdict}.** {evidence}"
    say(text, claims=pd.DataFrame([row | {"section": section}]))
    return f"*{statement}*{where} **{verdict}.**"


def subplots(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7, 4.2), **options: Any
) -> tuple[Figure, Any]:
    """A figure in the project's style, and its Axes or array of Axes."""
    style.use("wbcore.style")
    fig = Figure(figsize=size, layout="constrained")
    return fig, fig.subplots(rows, columns, **options)


def png(fig: Figure, dpi: int = 120) -> bytes:
    """A figure as a PNG file that is the same from run to run."""
    picture = io.BytesIO()
    fig.savefig(picture, format="png", dpi=dpi, metadata={"Software": None})
    return picture.getvalue()


def figure(fig: Figure, name: str, caption: str) -> None:
    """Show a figure. nbval ignores pictures, so a digest of the plotted data goes with it."""
    data = {
        "image/png": base64.b64encode(png(fig)).decode(),
        "text/plain": f"(figure {name}, data {digest(fig)})",
    }
    _publish(data, figure=name, caption=caption)
    say(f"*{caption}*")


def _plotted(fig: Figure) -> Iterator[object]:
    for ax in fig.axes:
        yield from (line.get_xydata() for line in ax.lines)
        yield from (image.get_array() for image in ax.images)
        for patch in ax.patches:
            yield patch.get_patch_transform().transform(patch.get_path().vertices)
        for group in ax.collections:
            yield group.get_offsets()
            yield [] if group.get_array() is None else group.get_array()
            yield from (path.vertices for path in group.get_paths())


def digest(fig: Figure) -> str:
    """A hash of the plotted numbers to about four digits, as their last bits vary with the CPU."""
    summed = hashlib.sha256()
    for plotted in _plotted(fig):
        values = np.clip(np.nan_to_num(np.asarray(plotted, float), nan=-1e99), -1e99, 1e99)
        # The offset keeps round numbers away from the edges of the steps.
        summed.update(np.floor(np.arcsinh(values * 1e6) * 1e4 + 0.318).astype("<i8").tobytes())
    return summed.hexdigest()[:12]
