"""A table: the columns of a grid, together with the options that say what each is for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.numerics import Flags, Indices
from ..options import OPTIONS, Options, each
from ..rules import options as rules
from ..words import Role, code
from .cells import Cells
from .column import Column

#: The options that give a column its role. The two left out only say more of such a column.
ROLES = [
    name
    for name, about in OPTIONS.items()
    if about.placeholder == "COLUMN" and name not in ("cumulative", "series")
]
ABOVE, BELOW, COMMENT = "above the table", "below the table", "a comment"
DROPPED = "no unit"


class Skipped(NamedTuple):
    """Rows that were left out."""

    rows: Cells | Indices  #: their numbers, as the user sees them
    cells: Cells
    why: str


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of data under their header. A table is never changed: ``under`` gives another."""

    cells: Cells
    places: Indices  #: each row's number in the grid, from 1
    columns: list[Column]
    by_name: Mapping[str, list[Column]]
    options: Options
    header: list[str]  #: as the file has it, before the option ``names`` is applied
    skipped: tuple[Skipped, ...] = ()
    hidden: Flags | None = None  #: which rows the sheet hides
    index: pd.Index | None = None  #: a DataFrame's labels for all the rows of the grid

    def under(self, **settings: object) -> "Table":
        """The table with more options. A column among them stands for its name."""

        def plain(value: object) -> object:
            if isinstance(value, list):
                return [plain(one) for one in value]
            return value.handle if isinstance(value, Column) else value

        changes = {name: plain(value) for name, value in settings.items()}
        return replace(self, options=replace(self.options, **changes))  # type: ignore[arg-type]

    def ignoring(self, columns: list[Column]) -> "Table":
        """The table with more columns to leave out."""
        return self.under(ignore=self.several("ignore") + columns) if columns else self

    def without(self, *reasons: tuple[str, Flags]) -> "Table":
        """The table with some rows left out, each for the first of the reasons that marks it."""
        kept, skipped = np.ones(len(self.places), bool), list(self.skipped)
        for why, marked in reasons:
            if (gone := marked & kept).any():
                skipped.append(Skipped(self.rows[gone], self.cells[gone], why))
                kept &= ~gone
        if kept.all():
            return self
        rules.no_data(int(kept.sum()), skipped[-1].why)
        cells, rows = self.cells[kept], self.rows[kept]
        hidden = None if self.hidden is None else self.hidden[kept]
        table = replace(self, cells=cells, places=self.places[kept], hidden=hidden)
        columns = [column.with_cells(cells[:, column.index], rows) for column in self.columns]
        return replace(table, skipped=tuple(skipped)).with_columns(columns)

    def with_columns(self, columns: list[Column]) -> "Table":
        """The table with these columns, which can then be found by name."""
        by_name: dict[str, list[Column]] = {}
        for column in columns:
            by_name.setdefault(column.name, []).append(column)
        return replace(self, columns=columns, by_name=by_name)

    @property
    def rows(self) -> Cells | Indices:
        """The rows' numbers as the user sees them."""
        return self.columns[0].rows

    def locate(self, option: str, value: object) -> Column:
        """The column that an option means: by name, by name in another spelling, or by number."""
        text = str(value).strip()
        found = self.by_name.get(text, [])
        number = text.removeprefix("column ")
        if not found and code(text):
            found = [c for c in self.columns if code(text) == code(c.name)]
        if not found and number.isdecimal():
            found = self.columns[int(number) - 1 :][: min(int(number), 1)]
        found = found or [c for c in self.columns if text == self.header[c.index]]
        rules.no_such_column(option, value, found, self.columns)
        return found[0]

    def several(self, option: str) -> list[Column]:
        """The columns that an option names, each by itself or joined by commas."""
        names: list[object] = []
        for value in each(getattr(self.options, option)):
            whole = not OPTIONS[option].repeats or str(value) in self.by_name
            names += [value] if whole else str(value).split(",")
        return [self.locate(option, name) for name in names]

    def column(self, option: str) -> Column | None:
        """The column that an option names, if it is given."""
        return next(iter(self.several(option)), None)

    def __getitem__(self, option: str) -> Column:
        """The column of an option that the layout needs."""
        rules.missing_option(self.options, option)
        return self.several(option)[0]

    @cached_property
    def stresses(self) -> dict[Column, str]:
        """Each stress, with its law if one is written."""
        given, found = self.options.stress, {}
        settings = given.items() if isinstance(given, Mapping) else [(s, None) for s in each(given)]
        for column, law in settings:
            name = str(column)
            if law is None and ":" in name and name not in self.by_name:
                name, _, law = name.rpartition(":")
            found[self.locate("stress", name)] = str(law or "").strip().lower()
        return found

    @cached_property
    def roles(self) -> dict[Column, list[str]]:
        """The options that name each column, for the columns that have a role."""
        found: dict[Column, list[str]] = {}
        for option in (*ROLES, "stress"):
            for column in self.stresses if option == "stress" else self.several(option):
                found.setdefault(column, []).append(option)
        return found

    @property
    def conditions(self) -> list[Column]:
        """The columns of groups, modes and stresses, which are no part of a life."""
        return list(dict.fromkeys([*self.several("group"), *self.several("mode"), *self.stresses]))

    def free(self, *headed: Role) -> list[Column]:
        """The columns that hold anything and have no role yet; or of those, the ones so headed."""
        unused = (c for c in self.columns if c.present and c not in self.roles)
        return [c for c in unused if not headed or c.role in headed]

    def blank(self, headed: Role) -> list[Column]:
        """The columns with nothing in them whose header says this role."""
        return [c for c in self.columns if c.role == headed and not (c.present or c in self.roles)]

    @property
    def prose(self) -> list[str]:
        """The text that stands above and below the table."""
        around = [one.cells for one in self.skipped if one.why in (ABOVE, BELOW, COMMENT)]
        return [" ".join(map(str, row)).strip() for row in np.vstack([self.cells[:0], *around])]
