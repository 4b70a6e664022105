"""Which rows under the header are no units: footnotes, summaries, and copies of the header."""

import numpy as np
import pandas as pd

from ...core.numerics import Flags
from ..load.cells import NO_VALUE, Cells
from ..load.spans import is_value
from ..load.table import Table
from ..summaries import FOOT, has_odd_label, is_summary, sums_up
from ..words import meaning, words
from .header import is_prose


def find_foot(table: Table) -> Table:
    """The table under the options ``footer``, ``drop_rows`` and ``hidden``."""
    cells, options = table.cells, table.options
    if table.hidden is not None and options.hidden is None:
        table = table.under(hidden="keep")
    notes = len(cells)
    while notes > 1 and _is_footnote(cells[notes - 1], cells[0]):
        notes -= 1
    end = _first_summary(cells[:notes])
    dropped = _repeated_headers(table) | _subtotals(cells, end if end < notes else 0)
    if options.footer is None:
        table = table.under(footer=len(cells) - min(end, _end_of_chosen_list(table)) or None)
    if options.drop_rows is None and dropped.any():
        table = table.under(drop_rows=table.places[dropped].tolist())
    return table


def _is_footnote(row: Cells, first: Cells) -> bool:
    """Whether a row is a line of text. In a bare list of times, such a line may be a unit."""
    filled = [str(cell) for cell in row if cell != ""]
    if len(filled) != 1 or is_value(text := filled[0]) or text[0].isdigit() or text == NO_VALUE:
        return False
    prose = is_prose(text) and np.count_nonzero(first != "") > 1
    return (prose or ": " in text or "=" in text) and not meaning(text)


def _first_summary(cells: Cells) -> int:
    """Where the summaries begin. Rows with odd labels may stand among them."""
    start = len(cells)
    for i in range(len(cells) - 1, max(len(cells) - FOOT, 0), -1):
        if is_summary(cells, i) or sums_up(cells, i):
            start = i
        elif not has_odd_label(cells, i):
            break
    return start


def _subtotals(cells: Cells, end: int) -> Flags:
    """The rows before the ``end`` that are totals too, as in a table that ends in one."""
    labels = pd.Series(cells[:end, 0], dtype=object)
    totals = [
        label
        for label in labels.unique()
        if not is_value(label) and "total" in " ".join(words(label))
    ]
    found = np.zeros(len(cells), bool)
    for i in np.flatnonzero(labels.isin(totals)).tolist():
        found[i] = is_summary(cells, i)
    return found


def _repeated_headers(table: Table) -> Flags:
    """Copies of the header, which joining files leaves."""
    first = next((j for j, name in enumerate(table.header) if name), 0)
    again = table.cells[:, first] == table.header[first]
    again[again] = (table.cells[again] == np.array(table.header, object)).all(1)
    return np.asarray(again & (not is_value(table.header[first])))


def _end_of_chosen_list(table: Table) -> int:
    """Of lists that stand side by side, the one that was asked for may end before the others."""
    time, size = table.column("time"), len(table.places)
    if time is None or time.cells[-1] != "" or set(table.roles) - {time, *table.several("ignore")}:
        return size
    filled, others = int(time.filled.sum()), table.free()
    lists = all(other.kind == "number" and other.role == time.role for other in others)
    return filled if filled and time.filled[:filled].all() and others and lists else size
