"""The grid of cells that every kind of file becomes."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.numerics import Flags, Indices
from .cells import HEAD, Cells


@dataclass(frozen=True, eq=False)
class Grid:
    """Every row and column of a file or a sheet, with its titles and totals."""

    cells: Cells
    separator: str = ""  #: of a text file
    hidden: list[int] = field(default_factory=list)  #: the numbers of the rows that a sheet hides
    names: list[str] | None = None  #: a DataFrame's header
    index: pd.Index | None = None  #: a DataFrame's own names for its rows

    @cached_property
    def empty(self) -> Flags:
        """Which rows hold nothing."""
        empty = np.asarray((self.cells[:, :1] == "").all(1))
        empty[empty] = (self.cells[empty] == "").all(1)
        return np.asarray(empty)

    @cached_property
    def ruled(self) -> Flags:
        """Which rows are lines of dashes, of those at the head of the grid and its last."""
        ruled, filled = np.zeros(len(self.cells), bool), np.flatnonzero(~self.empty)
        for place in (*filled[:HEAD], *filled[-1:]):
            text = "".join(map(str, self.cells[place]))
            ruled[place] = not text.strip("-=_+: ") and bool(re.search(r"([-=_])\1\1", text))
        return ruled

    @cached_property
    def written(self) -> Indices:
        """The places of the other rows, from 0."""
        return np.flatnonzero(~self.empty & ~self.ruled)

    def transposed(self) -> "Grid":
        """The grid with its columns as rows."""
        cells = self.cells[self.written].T
        return Grid(cells[(cells != "").any(1)], self.separator)
