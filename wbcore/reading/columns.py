"""A table as columns: what each holds, and which of them have been given a role."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ..core.numerics import Flags, Floats, Indices
from .grid import HEAD, Grid
from .load import dates
from .load.cells import NO_VALUE, Cells, decimal_marks, is_missing, is_number, is_text, to_numbers
from .load.spans import is_span, span
from .messages import option, shown
from .options import Options, each
from .words import COUNT, END, FAILED, START, UNITS, Role, code, names_modes, role, words

Kind = Literal["empty", "number", "date", "year", "span", "text"]


@dataclass(eq=False)
class Column:
    """One column. What it holds is worked out when it is first asked for."""

    grid: Grid
    index: int
    cells: Cells

    @property
    def name(self) -> str:
        return self.grid.names[self.index]

    @property
    def label(self) -> str:
        """Its name, or else its number, for a message."""
        return shown(self.name) if self.name else str(self.index + 1)

    @property
    def handle(self) -> str | int:
        """What an option should call it: its name if that is safe to type, or else its number."""
        safe = self.name.isprintable() and re.fullmatch(r"[^-,=:!][^,=:!]{0,40}", self.name)
        return self.name if safe and self.grid.names.count(self.name) == 1 else self.index + 1

    @cached_property
    def said(self) -> frozenset[str]:
        """The words of its header, in English."""
        return frozenset(words(self.name))

    @cached_property
    def role(self) -> Role:
        """What its header says that it is."""
        return role(self.name)

    @cached_property
    def names_modes(self) -> bool:
        return names_modes(self.name)

    @cached_property
    def filled(self) -> Flags:
        return ~is_missing(self.cells)

    @cached_property
    def head(self) -> Cells:
        """The first cells that are filled."""
        first = self.cells[:HEAD]
        first = first[~is_missing(first)]
        return first if len(first) > 20 else self.cells[self.filled][:HEAD]

    @cached_property
    def kind(self) -> Kind:
        """What most of its first cells are."""
        if not (size := len(self.head)):
            return "empty"
        rest = [cell for cell in self.head if not is_number(cell)]
        if 2 * sum(map(dates.is_date, rest)) > size:
            return "date"
        units = {one.unit if (one := span(cell)) else "" for cell in rest}
        if len(rest) == size > 1 and len(units) == 1 and all(units) and " " in str(rest[0]):
            return "span"  # 412 MPa
        if spans := sum(map(is_span, rest)):
            return "span" if 2 * (size - len(rest) + spans) >= size else "text"
        return "text" if 2 * len(rest) > size else self._kind_of_numbers()

    def _kind_of_numbers(self) -> Kind:
        values = to_numbers(self.head, ".")[0]
        headed = "date" in self.said and not self.said & (UNITS - {"day", "year"} | {"to"})
        if headed and not np.isnan([dates.from_number(value) for value in values]).any():
            return "date"
        dated = self.said & {"year", "yr", "date"} or (self.said & (START | END) and not self.role)
        dated = dated or (self.said and self.said <= FAILED | START | END | {"in", "removed"})
        years = ((values >= 1850) & (values <= 2060)).all() and not self.said & COUNT
        return "year" if dated and years else "number"

    @cached_property
    def values(self) -> Floats:
        """Its numbers, for judging it: NaN where missing, and all NaN if any cell is no number."""
        values, bad = to_numbers(self.cells, decimal_marks([self.cells], self.grid.separator)[0])
        return np.full(len(values), np.nan) if bad.any() else values

    @cached_property
    def whole(self) -> bool:
        """Whether it holds only whole numbers from 0 up, and blanks."""
        values = self.values[self.filled] if self.kind == "number" else np.full(1, np.nan)
        return bool(((values >= 0) & (values < np.inf) & (values == np.floor(values))).all())

    @cached_property
    def levels(self) -> tuple[Indices, list[str]]:
        """For each row, which of the column's labels it has; and those labels, as first spelt."""
        index, distinct = pd.factorize(self.cells)
        texts = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in distinct]
        merged, _ = pd.factorize(np.array([key(text) for text in texts], object))
        firsts = np.unique(merged, return_index=True)[1]
        return merged[index], [texts[i] for i in firsts]

    @cached_property
    def varies(self) -> bool:
        """Whether its rows differ."""
        return bool((self.cells != self.cells[0]).any())

    @cached_property
    def numbers_rows(self) -> bool:
        """Whether it runs 1, 2, 3 or 101, 102, 103, as the numbers of rows do."""
        if len(self.cells) < 3 or not self.whole:
            return False
        return bool(
            (np.diff(self.values if len(self.cells) < 6 else np.sort(self.values)) == 1).all()
        )

    def few(self, most: int) -> list[str]:
        """Its labels, if it has no more than ``most``; otherwise none."""
        if len(set(self.cells[:HEAD])) > 3 * most:
            return []
        return self.levels[1] if len(self.levels[1]) <= most else []

    def refuse(self, bad: Flags, rule: str) -> None:
        """Raise for the first cell that is ``bad``."""
        if not bad.any():
            return
        i = bad.argmax()
        row, cell = shown(self.grid.rows[i]).strip("'"), self.grid.cells[i, self.index]
        where = f"row {row}, column {self.label}"
        if cell == NO_VALUE:
            raise ValueError(
                f"{where} is a formula with no stored value; open the workbook in a spreadsheet "
                "program and save it again, so that the values are computed"
            )
        others = f" ({bad.sum():,} such rows)" if bad.sum() > 1 else ""
        raise ValueError(f"{where} is {'empty' if cell == '' else shown(cell)}{others}, but {rule}")


def key(label: object) -> str:
    """A label in one spelling. Case, and the form of a number, make no other group; a sign does."""
    return code(label) if is_number(label) or not code(label) else str(label).strip().casefold()


def labels(columns: Sequence[Column]) -> str:
    """Several columns, for a message."""
    return ", ".join(c.label for c in columns[:20]) + (", ..." if len(columns) > 20 else "")


def question(columns: Sequence[Column], problem: str, *answers: str) -> ValueError:
    """The error for columns whose role is in doubt, with the options that settle it."""
    which = "columns" if len(columns) > 1 else "column"
    return ValueError(f"{which} {labels(columns)} {problem}; give {'; or '.join(answers)}")


@dataclass(eq=False)
class Table:
    """A grid with a header, and the role of each column as far as it is settled."""

    grid: Grid
    options: Options
    used: dict[str, Column] = field(default_factory=dict)  #: by role
    aside: list[Column] = field(default_factory=list)  #: conditions, which are no part of a life

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(self.grid, j, cells) for j, cells in enumerate(self.grid.cells.T)]

    @cached_property
    def present(self) -> list[Column]:
        """The columns that hold anything."""
        return [c for c in self.columns if c.cells[0] != "" or (c.cells != "").any()]

    @cached_property
    def ignored(self) -> list[Column]:
        names: list[object] = []
        for value in each(self.options.ignore):
            names += [value] if str(value) in self.grid.names else str(value).split(",")
        return [self.locate("ignore", name) for name in names]

    def free(self, *roles: Role) -> list[Column]:
        """The columns that have no role yet; with ``roles``, those whose header says one."""
        taken = [*self.used.values(), *self.aside, *self.ignored]
        return [c for c in self.present if c not in taken and (not roles or c.role in roles)]

    def blank(self, wanted: Role) -> list[Column]:
        """The columns with nothing in them whose header says this role."""
        others = self.present + self.ignored
        return [c for c in self.columns if c.role == wanted and c not in others]

    def take(self, name: str, candidates: Sequence[Column]) -> None:
        """Give a role that is still open to the only candidate for it."""
        if name not in self.used and len(candidates) > 1:
            raise question(candidates, f"could each be the {name}", option(**{name: "COLUMN"}))
        if name not in self.used and candidates:
            self.used[name] = candidates[0]

    def locate(self, name: str, value: object) -> Column:
        """The column that the option ``name`` means."""
        text = str(value).strip()
        found = [c for c in self.columns if c.name == text]
        found = found or [c for c in self.columns if code(c.name) and code(c.name) == code(text)]
        found = found or [c for c in self.columns if str(c.index + 1) == text]
        if len(found) != 1:
            problem = "several columns have that name" if found else "there is no such column"
            there = [c for c in self.columns if c.name or c in self.present]
            raise ValueError(
                f"{name} is {shown(value)}, but {problem}; give a name, or a number from 1. "
                f"The columns are {labels(there)}"
            )
        return found[0]

    def keep(self, rows: Flags, why: str) -> None:
        """Leave out the other rows, and say why."""
        self.grid.drop(~rows, why)
        self._refresh()

    def reorder(self, rows: Indices) -> None:
        """Put the rows in another order. Each keeps its number."""
        self.grid.cells, self.grid.rows = self.grid.cells[rows], self.grid.rows[rows]
        self._refresh()

    def _refresh(self) -> None:
        used = {name: column.index for name, column in self.used.items()}
        aside = [column.index for column in self.aside]
        for name in ("columns", "present", "ignored"):
            vars(self).pop(name, None)
        self.used = {name: self.columns[j] for name, j in used.items()}
        self.aside = [self.columns[j] for j in aside]

    def part(self, rows: Indices | slice, columns: Iterable[Column]) -> list[Column]:
        """Some rows of some columns."""
        grid = replace(self.grid, cells=self.grid.cells[rows], rows=self.grid.rows[rows])
        return [Column(grid, c.index, grid.cells[:, c.index]) for c in columns]

    def note(self, text: str) -> None:
        """Add to the account of the reading, once."""
        if text not in self.grid.notes:
            self.grid.notes.append(text)

    def doubt(self, text: str) -> None:
        """Warn of something that may change the answer, once."""
        if text not in self.grid.doubts:
            self.grid.doubts.append(text)

    def numbers(self, columns: Sequence[Column]) -> list[Floats]:
        """Columns of numbers under one decimal mark, with NaN where a cell is missing."""
        cells, found = [column.cells for column in columns], []
        mark = self.options.decimal or decimal_marks(cells, self.grid.separator)
        for column in columns:
            values, bad = to_numbers(column.cells, mark[0])
            rule = "must be a plain number"
            if is_number(column.cells[bad.argmax()]):
                rule = f"the decimal mark is {mark[0]!r}; use one throughout"
            column.refuse(bad, rule)
            if len(mark) > 1:
                differs = (np.abs(values) > 0) & (values != to_numbers(column.cells, ",")[0])
                column.refuse(
                    differs,
                    f"its mark could set off decimals or thousands; give {option(decimal='.')} "
                    f"if the decimal mark is a point, or {option(decimal=',')} if a comma",
                )
            found.append(values)
        if mark == ",":
            self.note("Decimal mark: comma.")
        elif any("," in "".join(column[is_text(column)]) for column in cells):
            self.note(f"Commas in numbers set off thousands; if not, {option(decimal=',')}.")
        return found
