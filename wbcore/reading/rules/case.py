"""What a doubt is shown: a finished reading."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.sample import Sample
from ..convert.conditions import Conditions
from ..convert.lives import Lives
from ..load.column import Column
from ..load.table import Table
from ..options import Options


@dataclass(frozen=True)
class Case:
    """A table under its recipe, and what was made of it."""

    table: Table
    lives: Lives
    sample: Sample
    conditions: Conditions

    @property
    def recipe(self) -> Options:
        """The options by which the table was read."""
        return self.table.options

    @cached_property
    def time(self) -> Column | None:
        """The column of times, if the lives stand in one."""
        return self.table.column("time") if self.recipe.layout == "lives" else None

    @cached_property
    def all_taken_as_failures(self) -> bool:
        """Whether every row was taken as a failure for want of a status."""
        return self.time is not None and self.recipe.status is None and not self.sample.running

    def per_life(self, column: Column) -> Column:
        """A column of the table with a cell for each of the lives."""
        return column.with_cells(column.cells[self.lives.rows], column.rows[self.lives.rows])

    def per_row(self, column: Column) -> Column:
        """Such a column with one cell for each row again, where rows hold several lives."""
        if self.recipe.layout == "lives" and self.recipe.n is None:
            return column
        first = np.unique(self.lives.rows, return_index=True)[1]
        return column.with_cells(column.cells[first], column.rows[first])
