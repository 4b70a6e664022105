"""Notebook displays whose stored text changes when, and only when, their numbers do."""

import base64
import hashlib
import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib import style
from matplotlib.figure import Figure

from ..core.numerics import Array

ERRORS = 4  #: a difference of this many standard errors is taken as real
OUTCOMES = {True: "Holds", False: "Does not hold", None: "Not settled by these runs"}


def media_type(table: str) -> str:
    """The kind of output that carries rows for ``<table>.csv``."""
    return f"text/x-wbcore-{table}"


def say(text: str, **tables: pd.DataFrame) -> None:
    """Show Markdown. ``tables`` are stored with it, unseen, for the runner to collect."""
    rows = {media_type(k): v.to_csv(index=False, lineterminator="\n") for k, v in tables.items()}
    display({"text/markdown": text, "text/plain": "(text)"} | rows, raw=True)


def bullets(lines: Any) -> None:
    say("\n".join(f"- {line}" for line in lines))


def table(
    frame: pd.DataFrame, formats: str | Mapping[str, str] = ".4g", *, markup: bool = False
) -> None:
    """Show all of a frame, rounded by one format or by one for each column."""

    def cell(value: Any, name: Any) -> Any:
        if not isinstance(value, float):
            return value
        form = formats if isinstance(formats, str) else formats.get(name, ".4g")
        return "" if np.isnan(value) else format(value, form)

    cells = frame.astype(object).apply(lambda column: column.map(lambda v: cell(v, column.name)))
    with pd.option_context("display.max_colwidth", None):
        labelled = frame.index.dtype != "int64"
        html = cells.to_html(escape=not markup, border=0, index=labelled, index_names=False)
    display({"text/html": html, "text/plain": "(table)"}, raw=True)


def beyond(difference: Array, error: Array) -> bool | None:
    """Whether every difference is surely above 0; False if one is surely below; else None."""
    difference, margin = np.asarray(difference), ERRORS * np.asarray(error)
    return True if np.all(difference > margin) else False if np.any(difference < -margin) else None


def claim(statement: str, outcome: Any, evidence: str) -> str:
    """Show a conclusion with its computed outcome: true, false, or None if it is unsettled."""
    verdict = OUTCOMES[None if outcome is None else bool(outcome)]
    row = pd.DataFrame([{"claim": statement, "outcome": verdict, "evidence": evidence}])
    say(f"> *{statement}*\n>\n> **{verdict}.** {evidence}", claims=row)
    return f"*{statement}* **{verdict}.**"


def subplots(rows: int = 1, columns: int = 1, size: Any = (7, 4.2), **options: Any) -> Any:
    """A figure in the project's style, and its Axes."""
    style.use("wbcore.style")
    fig = Figure(figsize=size, layout="constrained")
    return fig, fig.subplots(rows, columns, **options)


def figure(fig: Figure, name: str, caption: str) -> None:
    """Show a figure. nbval ignores pictures, so a digest of the plotted data goes with it."""
    png = io.BytesIO()
    fig.savefig(png, format="png", dpi=120, metadata={"Software": None})
    data = {
        "image/png": base64.b64encode(png.getvalue()).decode(),
        "text/plain": f"(figure {name}, data {digest(fig)})",
    }
    display(data, metadata={"figure": name, "caption": caption}, raw=True)
    say(f"*{caption}*")


def _plotted(fig: Figure) -> Iterator[Array]:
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
    for values in _plotted(fig):
        values = np.clip(np.nan_to_num(np.asarray(values, float), nan=-1e99), -1e99, 1e99)
        # The offset keeps round numbers away from the edges of the steps.
        summed.update(np.floor(np.arcsinh(values * 1e6) * 1e4 + 0.318).astype("<i8").tobytes())
    return summed.hexdigest()[:12]
