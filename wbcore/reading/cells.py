"""Cells: what counts as a number, under which decimal mark, and how a cell is shown."""

import re
from collections.abc import Iterable
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd

from ..core.numerics import Array

MISSING = ("", "na", "n/a", "nan", "null", "none", ".", "-", "*")
_SPELLINGS = {case(word) for word in MISSING for case in (str.lower, str.upper, str.title)}
_SAME = {"\xa0": " ", "\u202f": " ", "\u2009": " ", "’": " ", "'": " ", "−": "-", "．": "."}
_NUMBER = {
    mark: rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    rf"|[1-9]\d?\d?(?:[{thousands} ]\d\d\d)+(?:[{mark}]\d*)?|(?ai:inf(?:inity)?))"
    for mark, thousands in (".,", ",.")
}


def shown(*cells: Any) -> str:
    """Cells for a message: quoted, cut short, and with control characters escaped."""
    texts = [str(cell) for cell in cells[:12]]
    listed = ", ".join(repr(text if len(text) <= 60 else text[:57] + "...") for text in texts)
    return listed + (f" and {len(cells) - 12:,} more" if len(cells) > 12 else "")


def option(name: str, value: Any) -> str:
    """An option as Python and the command line spell it."""
    value = f'"{value}"' if value in (".", ",") else value
    return f"{name}={value} (--{name} {value})"


def listed(value: Any) -> list[Any]:
    """An option that takes several values: a list, or one string with commas."""
    if isinstance(value, str):
        return value.split(",")
    return [] if value is None else list(value) if np.iterable(value) else [value]


def is_number(cell: Any) -> bool:
    """Whether a cell is a number under either decimal mark."""
    text = _plain([str(cell).strip()])
    return any(re.fullmatch(pattern, text) for pattern in _NUMBER.values())


def decimal_marks(columns: Iterable[Array], separator: str) -> str:
    """The decimal marks that these columns allow: ".", "," or, if they leave it open, both."""
    text = _plain(_plain(cells[_is_text(cells)]) for cells in columns)
    if "," not in text and (separator == "," or "." not in text):
        return "."
    point, comma = (f"{_NUMBER[mark]}$" for mark in ".,")
    if "," not in text and re.search(f"(?m)^(?!{comma}){point}", text):
        return "."
    points = len(re.findall(f"(?m)^(?!{comma}){point}", text))
    commas = len(re.findall(f"(?m)^(?!{point}){comma}", text))
    if points or commas:
        return "." if points >= commas else ","
    # Only the likes of 1,234 and 1.234 are left. The second is suspect beside a bare 980.
    doubtful = "[.,]" if separator == ";" or re.search(r"(?m)^\d\d\d$", text) else ","
    return ".," if separator != "," and re.search(rf"(?m)^\d+{doubtful}\d\d\d$", text) else "."


def to_numbers(cells: Array, decimal: str) -> tuple[Array, Array]:
    """A column as floats, NaN where missing, and a mask that marks its first unreadable cell.

    The text cells are joined, so that each step is one pass of compiled code over the column.
    """
    values, bad = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    is_text = _is_text(cells)
    values[~is_text] = cells[~is_text]
    is_text &= ~pd.Series(cells, dtype=object).isin([*_SPELLINGS, "NaN"]).to_numpy()
    if is_text.any():
        text = _plain(cells[is_text])
        if wrong := re.search(f"(?m)^(?!{_NUMBER[decimal]}$)", text):
            bad[np.flatnonzero(is_text)[text.count("\n", 0, wrong.start())]] = True
        else:
            text = text.replace(" ", "").replace("," if decimal == "." else ".", "")
            values[is_text] = np.array(text.replace(",", ".").split("\n"), object)
    return values, bad


def _is_text(cells: Array) -> Array:
    return np.fromiter(map(isinstance, cells, repeat(str)), bool, len(cells))


def _plain(texts: Iterable[str]) -> str:
    text = "\n".join(texts)
    for odd, plain in _SAME.items():
        text = text.replace(odd, plain)
    return text
