"""The grid of cells that every kind of file becomes, with the account of what was done to it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..core.numerics import Flags
from .load.cells import Cells, is_number
from .load.dates import is_date
from .load.spans import is_span
from .messages import shown

HEAD = 200  #: the layout of a table is worked out from this many rows
MAX_BYTES, MAX_ROWS, MAX_CELLS, MAX_COLUMNS = 500_000_000, 10_000_000, 50_000_000, 16_384


@dataclass
class Grid:
    """Rows and columns of cells, and what is known of the file that they came from."""

    cells: Cells
    rows: NDArray[np.generic]  #: the rows' numbers as the user sees them
    notes: list[str] = field(default_factory=list)  #: how the file was read
    separator: str = ""
    names: list[str] = field(default_factory=list)  #: the header, once it is known
    units: list[str] = field(default_factory=list)  #: a row of units under the header
    hidden: list[int] = field(default_factory=list)  #: the numbers of rows that a workbook hides
    prose: list[str] = field(default_factory=list)  #: the text above and below the table
    doubts: list[str] = field(default_factory=list)  #: what may change the answer

    def drop(self, unwanted: Flags, why: str) -> None:
        """Leave rows out, and say so."""
        if unwanted.any():
            self.notes.append(f"Skipped {self.which(unwanted)} ({why}).")
            self.cells, self.rows = self.cells[~unwanted], self.rows[~unwanted]

    def drop_prose(self, unwanted: Flags, why: str) -> None:
        """Leave out rows of text, and keep their words."""
        self.prose += [" ".join(map(str, row)).strip() for row in self.cells[unwanted][:HEAD]]
        self.drop(unwanted, why)

    def which(self, chosen: Flags) -> str:
        """Some rows, for a message."""
        rows = self.rows[chosen]
        listed = shown(*rows[:5]).replace("'", "") + (", ..." if len(rows) > 5 else "")
        return f"row {listed}" if len(rows) == 1 else f"{len(rows):,} rows: {listed}"


def is_value(cell: object) -> bool:
    """Whether a cell is a number, a date or a marked life such as 790+, and so no title."""
    has_digit = any(map(str.isdigit, str(cell)))
    return is_number(cell) or (has_digit and (is_span(cell) or is_date(cell)))


def limit_bytes(size: int, what: str = "bytes") -> None:
    """Refuse a file that is too long to hold."""
    _limit(size, MAX_BYTES, what)


def limit_shape(rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold."""
    _limit(rows, MAX_ROWS, "rows")
    _limit(columns, MAX_COLUMNS, "columns")
    _limit(rows * columns, MAX_CELLS, "cells")


def _limit(size: int, most: int, what: str) -> None:
    if size > most:
        raise ValueError(
            f"the file is too large: it has more than the limit of {most:,} {what}. "
            "Keep only the columns needed, or merge equal rows and add a count column"
        )
