"""Cells: what counts as a number, and under which decimal mark."""

import re
from collections.abc import Iterable
from itertools import repeat
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ...core.numerics import Flags, Floats
from ..words import MISSING

#: Numbers, or trimmed one-line strings, with "" for an empty cell.
Cells: TypeAlias = NDArray[np.object_]

#: What a file or a column holds is judged from this many rows, so that a long one costs no more.
HEAD = 200
#: "Most" of some rows or cells means more than this share of them.
MAJORITY = 0.5
#: Any two values rise, fall or are evenly spaced. A pattern needs this many.
FEWEST_FOR_A_PATTERN = 3
#: Values recur, as the labels of groups do, if each has this many rows on average.
RECURRING = 2

NO_VALUE = "=(a formula with no stored value)"
ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!")
_SPELLINGS = {case(word) for word in MISSING for case in (str.lower, str.upper, str.title)}
_SAME = {"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": " ", "'": " ", "−": "-", "．": "."}
_NUMBER = {
    mark: rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    rf"|[1-9]\d?\d?(?:[{thousands} ]\d\d\d)+(?:[{mark}]\d*)?|(?ai:inf(?:inity)?))"
    for mark, thousands in (".,", ",.")
}
_EITHER = re.compile("|".join(_NUMBER.values()))


def most(flags: ArrayLike) -> bool:
    """Whether most of some statements are true."""
    return bool(np.count_nonzero(flags) > MAJORITY * np.size(flags))


def is_number(cell: object) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(_EITHER.fullmatch(plain([str(cell).strip()])))


def is_missing(cells: Cells) -> Flags:
    """Which cells are empty, or hold one of the usual signs for a missing value."""
    return np.asarray(pd.Series(cells, dtype=object).isin([*_SPELLINGS, "NaN"]), bool)


def is_text(cells: Cells) -> Flags:
    """Which cells are strings. A workbook or a DataFrame also has true numbers."""
    if pd.api.types.infer_dtype(cells, skipna=False) == "string":
        return np.ones(len(cells), bool)
    return np.fromiter(map(isinstance, cells, repeat(str)), bool, len(cells))


def _is_repetitive(cells: Cells) -> bool:
    """Whether a long column has few values, as codes and counts do, so that each is read once."""
    return len(cells) > HEAD and most(pd.Index(cells[:HEAD]).duplicated())


def decimal_marks(columns: list[Cells], separator: str) -> str:
    """The decimal marks that these columns allow: ".", "," or, if they leave it open, both."""
    columns = [pd.unique(cells) if _is_repetitive(cells) else cells for cells in columns]
    texts = [is_text(cells) for cells in columns]
    text = plain(plain(cells[which]) for cells, which in zip(columns, texts, strict=True))
    if "," not in text and (separator == "," or "." not in text):
        return "."
    point, comma = (f"{_NUMBER[mark]}$" for mark in ".,")
    needs_point, needs_comma = f"(?m)^(?!{comma}){point}", f"(?m)^(?!{point}){comma}"
    commas = len(re.findall(needs_comma, text)) if "," in text else 0
    if commas:
        return "." if len(re.findall(needs_point, text)) >= commas else ","
    if separator == "," or re.search(needs_point, text):
        return "."
    # Only the likes of 1,234 and 1.234 are left. The second is suspect beside a bare 980.
    stored = plain(f"{v:.0f}" for c, which in zip(columns, texts, strict=True) for v in c[~which])
    doubtful = (
        "[.,]" if separator == ";" or re.search(r"(?m)^\d\d\d$", f"{text}\n{stored}") else ","
    )
    return ".," if re.search(rf"(?m)^\d+{doubtful}\d\d\d$", text) else "."


def to_numbers(cells: Cells, decimal: str) -> tuple[Floats, Flags]:
    """A column as floats, NaN where missing, and a mask that marks its first unreadable cell.

    The text cells are joined, so that each step is one pass of compiled code over the column.
    """
    if _is_repetitive(cells):
        index, distinct = pd.factorize(cells)
        values, bad = to_numbers(distinct, decimal)
        return values[index], bad[index]
    values, bad = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    texts = is_text(cells)
    values[~texts] = cells[~texts]
    texts &= ~is_missing(cells)
    if texts.any():
        text = plain(cells[texts])
        if wrong := re.search(f"(?m)^(?!{_NUMBER[decimal]}$)", text):
            bad[np.flatnonzero(texts)[text.count("\n", 0, wrong.start())]] = True
        else:
            text = text.replace(" ", "").replace("," if decimal == "." else ".", "")
            values[texts] = np.array(text.replace(",", ".").split("\n"), object)
    return values, bad


def plain(texts: Iterable[str]) -> str:
    """Texts on lines of their own, with one kind of space, minus and point."""
    text = "\n".join(texts)
    if text.isascii():
        return text.replace("'", " ")
    for odd, usual in _SAME.items():
        text = text.replace(odd, usual)
    return text
