"""Answers as plain data, for the table of results and for JSON."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..core.notes import Note, as_note, joined
from ..core.results import Interval
from .requirements import Verdict
from .wording import as_label

_FIELDS = "estimate", "low", "high", "level", "side", "method", "exact"
#: The columns of the table of results. A new one goes at the end, so that old tables still open.
COLUMNS = "result", *_FIELDS, "note", "unit"

#: A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_MARKS = "=", "+", "-", "@", "\t", "\r"
_FAMILY_REJECTED = Note("family-rejected", "The data reject the family: see the warnings.")


def as_text_cell(text: str) -> str:
    """A user's text, such that a spreadsheet shows it and does not run it."""
    return f"'{text}" if text.startswith(_FORMULA_MARKS) else text


def results(answers: Mapping[str, Interval | str], doubts: Iterable[Note]) -> pd.DataFrame:
    """A row for each answer. The table lacks the warnings, so its notes give the worst."""
    rejected = any(doubt.code == _FAMILY_REJECTED.code for doubt in doubts)
    rows = []
    for name, answer in answers.items():
        row: dict[str, object] = {"result": str(name), "unit": as_text_cell(as_label(name).unit)}
        if isinstance(answer, str):
            note = as_note(answer)
        else:
            row |= {field: getattr(answer, field) for field in _FIELDS}
            note = joined(_FAMILY_REJECTED if rejected else "", answer.note)
        rows.append(row | {"note": note.worded("command").strip()})
    return pd.DataFrame(rows, columns=list(COLUMNS))


def finite(value: float) -> float | None:
    """A number as JSON can hold it."""
    return float(value) if np.isfinite(value) else None


def records(table: pd.DataFrame) -> list[dict[str, object]]:
    """A dict for each row, with None for an infinite or a missing number."""
    cells = table.replace([np.inf, -np.inf], np.nan).astype(object)
    rows: list[dict[str, object]] = cells.where(cells.notna(), None).to_dict("records")
    return rows


def requirement(verdict: Verdict) -> dict[str, object]:
    """A verdict, as an entry of the key ``requirements``."""
    return {
        "requirement": str(verdict.requirement),
        "bound": finite(verdict.bound),
        "verdict": verdict.verdict,
        "upper": finite(verdict.upper),
        "subject": verdict.subject.heading,
        "text": verdict.sentence("command"),
    }
