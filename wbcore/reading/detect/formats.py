"""How the numbers of the columns in use are written: their decimal mark, and their unit."""

from collections import Counter

import numpy as np

from ..convert.conditions import laws_of, numerals
from ..convert.lives import is_marked
from ..load.cells import Cells, decimal_marks, most, to_numbers
from ..load.column import Column
from ..load.spans import factor, unit_name
from ..load.table import Table
from ..rules import questions
from ..words import TIME, vocabulary

_AGES = ("time", "lower", "upper", "entry", "running_time", "start")
_COUNTS = ("count", "running_count", "failures", "suspensions", "at_risk", "survivors", "shipped")
_UNIT_HEADER = TIME | vocabulary("unit uom of measure")


def choose_formats(table: Table) -> Table:
    """The table under the options ``unit``, ``unit_column`` and ``decimal``."""
    if table.options.unit is None:
        table = _with_unit_column(table.under(unit=_unit(table)))
    return table if table.options.decimal else table.under(decimal=_decimal(table))


def _ages(table: Table) -> list[Column]:
    """The columns that hold ages."""
    if table.options.layout == "dates":
        return table.several("entry")
    listed = table.several("columns") if table.options.layout == "list" else []
    return listed + [column for name in _AGES for column in table.several(name)]


def _unit(table: Table) -> str:
    """The header's unit, if the cells' own units convert to it; otherwise one of theirs."""
    unit = next((column.unit for column in _ages(table) if column.unit), "")
    column = next((column for column in _ages(table) if is_marked(table, column)), None)
    parts = column.parts(unit) if column else None
    if column is None or parts is None or not any(parts.units):
        return unit
    own = _usual(parts.units)
    if unit == own or factor(own, unit_name(unit)) is not None:
        return unit
    questions.bare_number(column, (parts.units == "") & column.filled & ~parts.unread, own)
    return own


def _usual(units: Cells) -> str:
    """Hours, if any row is in hours, and otherwise the commonest unit."""
    return "hours" if "hours" in units else str(Counter(filter(None, units)).most_common()[0][0])


def _with_unit_column(table: Table) -> Table:
    """The table with the column that gives each row's unit, if it has one."""
    if table.options.time is None and table.options.lower is None:
        return table
    if table.options.layout in ("dates", "side-by-side", "failure-or-age"):
        return table
    found = (column for column in table.free() if _names_units(column, table.options.unit or ""))
    if (column := table.column("unit_column") or next(found, None)) is None:
        return table
    index, labels = column.levels
    names = np.array([unit_name(label) for label in labels], object)
    unit = _usual(names[index]) if len(set(names)) > 1 else labels[0]
    agrees = {unit_name(table.options.unit or "")} == set(names)
    return table.under(unit_column=column, unit=table.options.unit if agrees else unit)


def _names_units(column: Column, known: str) -> bool:
    """Whether a column holds units. "Service: day, week" beside "Hours" is about something else."""
    labels = column.codes if column.kind == "text" else []
    are_units = [bool(unit_name(label)) for label in labels]
    if column.said & {"unit", "uom"} and column.said <= _UNIT_HEADER:
        return any(are_units) and not most(np.logical_not(are_units))
    plain = all(len(label) > 1 or label == "h" for label in labels)
    return bool(labels) and all(are_units) and plain and not known


def _decimal(table: Table) -> str:
    """The one decimal mark of all the numbers that are used."""
    counts = [column for name in _COUNTS for column in table.several(name)]
    counts += table.several("columns") if str(table.options.layout).startswith("returns") else []
    kinds = [[(column, cells) for column in _ages(table) for cells in _numerals(table, column)]]
    kinds += [[(column, column.cells)] for column in counts]
    kinds += [[(column, numerals(column, column.cells))] for column in laws_of(table)]
    separator = table.columns[0].separator
    marks = decimal_marks([cells for kind in kinds for _, cells in kind], separator)
    # A count such as 120 casts no doubt on a time such as 1.234, so each kind is asked by itself.
    for kind in kinds if len(marks) > 1 else []:
        if len(decimal_marks([cells for _, cells in kind], separator)) > 1:
            for column, cells in kind:
                by_point, by_comma = (to_numbers(cells, mark)[0] for mark in marks)
                questions.ambiguous_decimal(column, (np.abs(by_point) > 0) & (by_point != by_comma))
    return marks[0]


def _numerals(table: Table, column: Column) -> list[Cells]:
    if not is_marked(table, column):
        return [column.cells]
    parts = column.parts(table.options.unit or "")
    return [parts.low, parts.high]
