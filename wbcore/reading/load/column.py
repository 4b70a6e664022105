"""One column of a table: what its header says, and what its cells hold."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...core.notes import MOST_CELLS_SHOWN, shown
from ...core.numerics import Flags, Floats, Indices
from .. import words
from ..words import COUNT, END, FAILED, MISSING, START, UNITS, Role
from . import dates
from .cells import (
    ERRORS,
    FEWEST_FOR_A_PATTERN,
    HEAD,
    NO_VALUE,
    Cells,
    decimal_marks,
    is_missing,
    is_number,
    is_text,
    most,
    to_numbers,
)
from .spans import is_span, span, unit_name

Kind = Literal["empty", "number", "date", "year", "span", "text"]

#: A column with more labels than this is not searched for the words of a status.
MOST_CODES = 40
#: So many whole numbers that leave no gap are the rows' numbers, in whatever order they stand.
#: Fewer, such as 2, 1, 3, may well be counts.
FEWEST_SHUFFLED_NUMBERS = 6
#: Among counts of units there is one below this. Serial numbers are mostly all larger.
SMALL_COUNT = 100

_NO_LABEL = set(MISSING) - {"na", "none"}


class Levels(NamedTuple):
    """The labels of a column, each as it is first spelt, and which of them each row has."""

    of_row: Indices
    labels: list[str]


class Parts(NamedTuple):
    """Cells such as 790+ or 412 h, taken apart, with an entry for each row."""

    low: Cells
    high: Cells
    units: Cells
    marks: Cells
    unread: Flags


@dataclass(eq=False)
class Column:
    """One column. Each thing about it is worked out when it is first asked for."""

    cells: Cells
    rows: Cells | Indices  #: the rows' numbers as the user sees them
    index: int
    name: str
    handle: str | int  #: what an option calls it: its name if that is safe to type, or its number
    unit: str  #: what its header, or the row of units, gives as its unit
    separator: str
    _numbers: dict[str, tuple[Floats, Flags]] = field(default_factory=dict)
    _days: dict[str, Floats] = field(default_factory=dict)
    _parts: dict[str, Parts] = field(default_factory=dict)

    def with_cells(self, cells: Cells, rows: Cells | Indices) -> "Column":
        """The same column with other cells."""
        return Column(cells, rows, self.index, self.name, self.handle, self.unit, self.separator)

    @property
    def label(self) -> str:
        """Its name, or else its number, for a message."""
        return shown(self.name) if self.name else str(self.index + 1)

    @property
    def title(self) -> str:
        """What the sample's ``columns`` call it."""
        return self.name or f"column {self.index + 1}"

    @cached_property
    def said(self) -> frozenset[str]:
        """The words of its header, in English."""
        return frozenset(words.words(self.name))

    @cached_property
    def role(self) -> Role:
        """What its header says that it is."""
        return words.role(self.name)

    @cached_property
    def names_modes(self) -> bool:
        """Whether its header says that it tells how units failed."""
        return words.names_modes(self.name)

    @cached_property
    def present(self) -> bool:
        """Whether it holds anything at all."""
        return bool(self.cells[0] != "" or (self.cells != "").any())

    @cached_property
    def filled(self) -> Flags:
        """Which cells are neither empty nor a sign for a missing value."""
        return ~is_missing(self.cells)

    @cached_property
    def broken(self) -> Flags:
        """Which cells are a spreadsheet's errors, or formulas with no stored value."""
        return np.asarray(pd.Series(self.cells, dtype=object).isin([*ERRORS, NO_VALUE]))

    @cached_property
    def head(self) -> Cells:
        """The first cells that are filled."""
        first = self.cells[:HEAD]
        return self.cells[self.filled][:HEAD] if is_missing(first).any() else first

    @cached_property
    def kind(self) -> Kind:
        """What most of its first cells are."""
        if not len(self.head):
            return "empty"
        kinds = np.array([_kind_of(cell) for cell in self.head])
        if most(kinds == "date"):
            return "date"
        if most(~np.isin(kinds, ("number", "span"))):
            return "span" if _share_a_unit(self.head) else "text"
        return "span" if "span" in kinds else self._kind_of_numbers()

    def _kind_of_numbers(self) -> Kind:
        values, said = to_numbers(self.head, ".")[0], self.said
        headed = "date" in said and not said & (UNITS - {"day", "year"} | {"to"})
        if headed and not np.isnan([dates.from_number(value) for value in values]).any():
            return "date"
        dated = said & {"year", "yr", "date"} or (said & (START | END) and not self.role)
        dated = dated or (said and said <= FAILED | START | END | {"in", "removed"})
        return "year" if dated and are_years(values) and not said & COUNT else "number"

    @property
    def dated(self) -> bool:
        """Whether it holds dates or calendar years."""
        return self.kind in ("date", "year")

    def numbers(self, decimal: str) -> tuple[Floats, Flags]:
        """Its numbers under this decimal mark, and a mask of the first cell that is none."""
        if decimal not in self._numbers:
            self._numbers[decimal] = to_numbers(self.cells, decimal)
        return self._numbers[decimal]

    def days(self, order: dates.Order) -> Floats:
        """Its dates as days since 1970, with NaN where a cell is no date."""
        if order not in self._days:
            self._days[order] = dates.day_numbers(self.cells, order)
        return self._days[order]

    @cached_property
    def values(self) -> Floats:
        """Its numbers, for judging it: NaN where missing, and all NaN if any cell is no number."""
        values, bad = self.numbers(decimal_marks([self.cells], self.separator)[0])
        return np.full(len(values), np.nan) if bad.any() else values

    @cached_property
    def whole(self) -> bool:
        """Whether it holds only whole numbers from 0 up, and blanks."""
        values = self.values[self.filled] if self.kind == "number" else np.full(1, np.nan)
        return bool(((values >= 0) & (values < np.inf) & (values == np.floor(values))).all())

    @cached_property
    def has_marks(self) -> bool:
        """Whether any cell has more in it than digits, their marks and an exponent."""
        text = "\n".join(self.cells[is_text(self.cells)])
        rest = text.encode(errors="replace").translate(None, b"0123456789.,\n")
        return bool(rest.translate(None, b"eE+-") or (rest and re.search(r"[+-](?<![eE].)", text)))

    @cached_property
    def _distinct(self) -> tuple[Indices, Cells]:
        index, distinct = pd.factorize(self.cells)
        return index, distinct

    def parts(self, unit: str) -> Parts:
        """Its cells taken apart. If the ``unit`` is minutes, 5:30 is five and a half of them."""
        clock = "minutes" if unit_name(unit) == "minutes" else "hours"
        if clock not in self._parts:
            index, distinct = self._distinct
            spans = [span(cell, clock) for cell in distinct]
            fields = [(s.low, s.high, s.unit, s.mark) if s else ("", "", "", "") for s in spans]
            unread = np.array([one is None for one in spans]) & ~is_missing(distinct)
            low, high, units, marks = np.array(fields, object)[index].T
            self._parts[clock] = Parts(low, high, units, marks, unread[index])
        return self._parts[clock]

    @cached_property
    def spellings(self) -> Levels:
        """Its distinct cells, as text."""
        index, distinct = self._distinct
        return Levels(index, [f"{c:.15g}" if isinstance(c, float) else str(c) for c in distinct])

    @cached_property
    def levels(self) -> Levels:
        """Its labels, with the spellings of each merged."""
        index, texts = self.spellings
        merged, _ = pd.factorize(np.array([key(text) for text in texts], object))
        return Levels(merged[index], [texts[i] for i in np.unique(merged, return_index=True)[1]])

    @cached_property
    def codes(self) -> list[str]:
        """Its labels, if they are few enough to be the codes of a status; otherwise none."""
        if len({key(cell) for cell in self.cells[:HEAD]}) > MOST_CODES:
            return []
        return self.levels.labels if len(self.levels.labels) <= MOST_CODES else []

    @cached_property
    def varies(self) -> bool:
        """Whether its rows differ."""
        return bool(self.cells[-1] != self.cells[0] or (self.cells != self.cells[0]).any())

    @cached_property
    def all_differ(self) -> bool:
        """Whether no two of its filled cells are alike."""
        return int((~is_missing(self._distinct[1])).sum()) == int(self.filled.sum())

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether it runs 1, 2, 3 or 101, 102, 103, as the numbers of rows do."""
        if len(self.cells) < FEWEST_FOR_A_PATTERN or not self.whole:
            return False
        shuffled = len(self.cells) >= FEWEST_SHUFFLED_NUMBERS
        return bool((np.diff(np.sort(self.values) if shuffled else self.values) == 1).all())


def _kind_of(cell: object) -> Kind:
    if is_number(cell):
        return "number"
    return "date" if dates.is_date(cell) else "span" if is_span(cell) else "text"


def _share_a_unit(cells: Cells) -> bool:
    """Whether all cells are like 412 MPa, with one unit that need not be a known one."""
    units = {one.unit if (one := span(cell)) else "" for cell in cells}
    return len(cells) > 1 and len(units) == 1 and all(units) and " " in str(cells[0])


def are_years(values: Floats) -> bool:
    """Whether all the numbers could be calendar years."""
    return bool(((values >= dates.FIRST_YEAR) & (values <= dates.LAST_YEAR)).all())


def key(label: object) -> str:
    """A label in one spelling, or "" if it is none. A label is text: 1.1 and 1.10 are two."""
    text = " ".join(unicodedata.normalize("NFKC", str(label)).casefold().split())
    return "" if text in _NO_LABEL else text


def listed(columns: Sequence[Column]) -> str:
    """Several columns, for a message."""
    named = ", ".join(column.label for column in columns[:MOST_CELLS_SHOWN])
    others = len(columns) - MOST_CELLS_SHOWN
    return f"{named} and {others:,} more" if others > 0 else named


def which_rows(rows: Cells | Indices) -> str:
    """Some rows, for a message."""
    named = shown(*rows[:MOST_CELLS_SHOWN]).replace("'", "")
    more = ", ..." if len(rows) > MOST_CELLS_SHOWN else ""
    return f"row {named}" if len(rows) == 1 else f"{len(rows):,} rows: {named}{more}"
