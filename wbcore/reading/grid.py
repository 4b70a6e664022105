"""The grid of cells that every kind of file becomes, and messages that point into it."""

from dataclasses import dataclass, field
from typing import Any

from ..core.numerics import Array
from .cells import option, shown

HEAD = 200  #: the layout of a table is worked out from this many rows


@dataclass
class Grid:
    """Cells that are numbers or trimmed one-line strings, with "" for an empty cell."""

    cells: Array  #: objects, of shape (rows, columns)
    rows: Array  #: the rows' numbers as the user sees them
    notes: list[str] = field(default_factory=list)  #: for the account of the reading
    separator: str = ""
    names: list[str] = field(default_factory=list)  #: the header, once it is known

    def drop(self, unwanted: Array, why: str) -> None:
        """Leave rows out, and say so."""
        if len(rows := self.rows[unwanted]):
            listed = shown(*rows[:5]).replace("'", "") + (", ..." if len(rows) > 5 else "")
            which = f"row {listed}" if len(rows) == 1 else f"{len(rows):,} rows: {listed}"
            self.notes.append(f"Skipped {which} ({why}).")
            self.cells, self.rows = self.cells[~unwanted], self.rows[~unwanted]

    def label(self, column: int) -> str:
        """A column's name, or else its number, for a message."""
        return shown(self.names[column]) if self.names[column] else str(column + 1)

    def labels(self, columns: Any) -> str:
        """Several columns, for a message."""
        return ", ".join(map(self.label, columns[:20])) + (", ..." if len(columns) > 20 else "")

    def refuse(self, column: int, bad: Array, rule: str) -> None:
        """Raise for the first cell of a column that is ``bad``."""
        if bad.any():
            i = bad.argmax()
            row, cell = shown(self.rows[i]).strip("'"), self.cells[i, column]
            where = f"row {row}, column {self.label(column)}"
            others = f" ({bad.sum():,} such rows)" if bad.sum() > 1 else ""
            raise ValueError(
                f"{where} is {'empty' if cell == '' else shown(cell)}{others}, but {rule}"
            )

    def doubt(self, columns: list[int], problem: str, *options: str) -> ValueError:
        """The error for columns whose role is in doubt, with the options that settle it."""
        which = f"column{'s' * (len(columns) > 1)} {self.labels(columns)}"
        fixes = " or ".join(option(name, "COLUMN") for name in options)
        return ValueError(f"{which} {problem}; settle it with {fixes}")
