"""The columns that sort the units: groups, failure modes and stresses."""

import re
from dataclasses import dataclass, field
from itertools import cycle
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ...core.numerics import Flags, Floats
from ...core.stresses import KELVIN, Law
from ..load.cells import Cells, to_numbers
from ..load.column import Column, key
from ..load.cut import matching
from ..load.table import Table
from ..options import each, pairs
from ..rules import cells as rules
from ..rules.options import error_cell, no_such_label
from ..words import is_unknown
from .lives import Lives, read_numbers

Labels = NDArray[np.str_]
#: For each unit of temperature: the size of its degree in Celsius' degrees, and its zero in °C.
_DEGREES = {"C": (1.0, 0.0), "K": (1.0, -KELVIN), "F": (5 / 9, -160 / 9)}


@dataclass(frozen=True)
class Conditions:
    """The groups, failure modes or stresses of a sample that was read from a file.

    Attributes
    ----------
    columns : dict
        By name, a value for each row of the sample. Labels are text, even if they are numbered.
        A temperature under Arrhenius' law is in °C. A mode that was not found is "unknown".
    group, mode : str or None
        The name of the column of groups, or of modes.
    stresses : tuple of str
        The names of the stresses.
    laws : dict
        The law of each stress that holds numbers.
    use : dict
        The conditions of use, in the terms of ``columns``.
    """

    columns: dict[str, Floats | Labels] = field(default_factory=dict)
    group: str | None = None
    mode: str | None = None
    laws: dict[str, Law] = field(default_factory=dict)
    stresses: tuple[str, ...] = ()
    use: dict[str, float | str] = field(default_factory=dict)


def read_conditions(table: Table, lives: Lives) -> Conditions:
    """The groups, modes and stresses of the lives."""
    if not table.conditions:
        return Conditions()
    rules.unmatched_condition(table.conditions[0], paired=lives.paired)
    group, mode, laws = table.column("group"), table.column("mode"), laws_of(table)
    needed = np.zeros(len(table.places), bool)
    needed[lives.rows[(lives.counts > 0) & (lives.failed | (mode is None))]] = True
    columns: dict[str, Floats | Labels] = {}
    for column in table.conditions:
        read = _stress if column in laws else _labels
        columns[column.title] = read(table, column, needed)[lives.rows]
    return Conditions(
        columns=columns,
        group=None if group is None else group.title,
        mode=None if mode is None else mode.title,
        laws={column.title: law for column, law in laws.items()},
        stresses=tuple(column.title for column in table.stresses),
        use={column.title: value for column, value in read_use(table).items()},
    )


def laws_of(table: Table) -> dict[Column, Law]:
    """The stresses that hold numbers, each with its law, which is linear unless it is written."""
    return {c: cast("Law", law or "linear") for c, law in table.stresses.items() if law != "labels"}


def degrees_of(table: Table) -> dict[Column, str]:
    """The unit of each stress under Arrhenius' law."""
    heated = [column for column, law in table.stresses.items() if law == "arrhenius"]
    units = [str(unit) for unit in each(table.options.temperature_unit)] or ["C"]
    return dict(zip(heated, cycle(units), strict=False))


def _labels(table: Table, column: Column, needed: Flags) -> Labels:
    error_cell(column)
    (index, labels), is_mode = column.levels, column is table.column("mode")
    named = column.filled if is_mode else np.array([bool(key(label)) for label in labels])[index]
    rules.missing_condition(column, needed & ~named, mode=is_mode)
    labels = ["unknown" if is_mode and is_unknown(label) else label for label in labels]
    in_use = {labels[i] for i in np.unique(index[needed])}
    rules.too_many_labels(column, len(in_use), "failure modes" if is_mode else "different labels")
    return np.array(labels)[index]


def suffix_of(column: Column) -> str:
    """The unit that a stress has in its cells, as in 40 V."""
    first = str(next(iter(column.head), ""))
    return re.sub(r"^[-+]?[\d.,]+(e[-+]?\d+)? ?", "", first) if re.search(r"\d", first) else ""


def numerals(column: Column, cells: Cells) -> Cells:
    """Cells without the unit of this column of stresses."""
    if not (suffix := suffix_of(column)):
        return cells
    return np.array(
        [c.removesuffix(suffix).strip() if isinstance(c, str) else c for c in cells], object
    )


def _stress(table: Table, column: Column, needed: Flags) -> Floats:
    """A stress as numbers. Temperatures for Arrhenius' law become Celsius."""
    rules.missing_condition(column, needed & ~column.filled, mode=False)
    size, zero = _DEGREES[degrees_of(table).get(column, "C")]
    values = read_numbers(table, column, numerals(column, column.cells)) * size + zero
    rules.stress_out_of_range(column, values, laws_of(table)[column])
    return values


def read_use(table: Table) -> dict[Column, float | str]:
    """The conditions of use: a label for a column of labels, and otherwise a number."""
    use: dict[Column, float | str] = {}
    for name, value in pairs(table.options.use):
        column = table.locate("use", name)
        if column in laws_of(table):
            text = numerals(column, np.array([str(value)], object))
            number = to_numbers(text, "," if re.fullmatch(r"-?\d+,\d\d?", text[0]) else ".")[0][0]
            size, zero = _DEGREES[degrees_of(table).get(column, "C")]
            use[column] = float(number * size + zero)
        else:
            found = matching(column, value)
            no_such_label("use", value, bool(found), column)
            use[column] = column.levels.labels[found[0]]
    rules.bad_use(use, table.conditions)
    return use
