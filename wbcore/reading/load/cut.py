"""Cut a table out of a grid, as the options say: its header, and then the rows that are units."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ...core.notes import LONGEST_CELL_SHOWN, shown
from ...core.numerics import Flags, Indices
from ..options import Options, each, numbers_in, pairs
from ..rules import options as rules
from ..words import END, START, code, role, unit_of, vocabulary, words
from .cells import FEWEST_FOR_A_PATTERN, to_numbers
from .column import Column, key
from .dates import is_date, month_number
from .grid import Grid
from .table import ABOVE, BELOW, COMMENT, DROPPED, Table

SIDES = START | END | vocabulary("from to lower upper low high min max left right")


def under_header(grid: Grid, options: Options) -> Table:
    """Every written row below the header, but for comments."""
    grid = grid.transposed() if options.transposed else grid
    below = grid.written[grid.written >= (options.skip or 0)]
    height = 0 if grid.names else 1 if options.header_rows is None else options.header_rows
    heading = below[: height + bool(options.units_row)]
    rules.no_data(len(below) - len(heading))
    header, units = _header(grid, heading, height, options)

    places = np.arange(1, len(grid.cells) + 1)
    rows = places if grid.index is None else grid.index.to_numpy()
    names = _named(header, options)
    handles = _handles(names)
    columns = [
        Column(cells, rows, j, name, handles[j], units[j] or unit_of(name), grid.separator)
        for j, (name, cells) in enumerate(zip(names, grid.cells.T, strict=True))
    ]
    hidden = np.isin(places, grid.hidden) if grid.hidden else None
    table = Table(grid.cells, places, [], {}, options, header, (), hidden, grid.index)
    return table.with_columns(columns).without(
        ("empty", grid.empty),
        ("a rule", grid.ruled),
        (ABOVE, places <= (options.skip or 0)),
        ("", np.isin(places, heading[:height] + 1)),
        ("units", np.isin(places, heading[height:] + 1)),
        (COMMENT, _comments(grid)),
    )


def _header(
    grid: Grid, heading: Indices, height: int, options: Options
) -> tuple[list[str], list[str]]:
    """The name of each column, and what the row of units says of it."""
    rows = [[str(cell) for cell in grid.cells[place]] for place in heading]
    blank = [""] * grid.cells.shape[1]
    if options.row_names:
        rows = [["", *row[:-1]] for row in rows]
    header = grid.names or (rows[0] if height else blank)
    for row in rows[1:height]:
        header = _joined(header, row)
    units = unrepeated(rows[-1], header) if options.units_row else blank
    return header, [unit.strip("()[] -") for unit in units]


def unrepeated(row: list[str], above: list[str]) -> list[str]:
    """A row of a header, without the cells that are merged with those above them."""
    return ["" if cell == upper else cell for cell, upper in zip(row, above, strict=True)]


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """One header from two rows. A merged cell above spreads over the From and To below it."""
    names, spread, tally = [], "", Counter(lower)
    for above, below in zip(upper, unrepeated(lower, upper), strict=True):
        spread = above or spread
        shared = bool(below) and (set(words(below)) <= SIDES or tally[below] > 1)
        if are_periods([below]) or (role(below) in ("status", "count") and role(above) == "time"):
            above = ""
        names.append(f"{spread if shared else above} {below}".strip())
    return names


def are_periods(cells: list[str]) -> bool:
    """Whether cells head the columns of a chart of returns: months, dates, or 1, 2, 3."""
    if not all(re.fullmatch(r"\d+", cell) for cell in cells):
        return all(month_number(cell) or is_date(cell) for cell in cells)
    steps = {float(after) - float(before) for before, after in pairwise(cells)}
    even = len(cells) >= FEWEST_FOR_A_PATTERN and len(steps) == 1 and min(steps) > 0
    return steps <= {1} or even


def _named(header: list[str], options: Options) -> list[str]:
    """The header, with each of the given names that it lacks put in its place."""
    names, known = list(header), set(header)
    for j, name in enumerate(map(str, each(options.names)[: len(header)])):
        names[j] = header[j] if name in known or not name else name
    return names


def _handles(names: list[str]) -> list[str | int]:
    """What an option should call each column."""
    tally, spelt = Counter(names), set(map(code, names))

    def handle(number: int, name: str) -> str | int:
        safe = name.isprintable() and re.fullmatch(r"[^-,=:!][^,=:!]*", name)
        if safe and len(name) <= LONGEST_CELL_SHOWN and tally[name] == 1:
            return name
        return f"column {number}" if str(number) in spelt else number

    return [handle(number, name) for number, name in enumerate(names, 1)]


def _comments(grid: Grid) -> Flags:
    """Which rows are one cell that starts with "# ", or the fence around a block of code."""
    starts = grid.cells[:, 0].astype("U3")
    marked = np.strings.startswith(starts, "# ") | np.isin(starts, ["```", "---"])
    marked[marked] = (grid.cells[marked] != "").sum(1) == 1
    return np.asarray(marked)


def chosen_rows(table: Table) -> Table:
    """The table without its foot, the rows to drop, and those that ``where`` leaves out."""
    options, size = table.options, len(table.places)
    skip_hidden = options.hidden == "skip" and table.hidden is not None
    table = table.without(
        (BELOW, np.arange(size) >= size - (options.footer or 0)),
        (DROPPED, np.isin(table.places, numbers_in(options.drop_rows))),
        ("hidden", np.asarray(table.hidden) if skip_hidden else np.zeros(size, bool)),
    )
    keep, told = np.ones(len(table.places), bool), []
    for (column, negated), chosen in _wanted(table).items():
        keep &= np.isin(column.levels.of_row, list(chosen), invert=negated)
        labels = shown(*(column.levels.labels[i] for i in sorted(chosen)))
        told.append(f"{column.label} is {'not ' if negated else ''}{labels}")
    return table.without((f"only those are used where {' and '.join(told)}", ~keep))


def _wanted(table: Table) -> dict[tuple[Column, bool], set[int]]:
    """For each column of ``where``, and whether it is negated, the labels that it names."""
    wanted: dict[tuple[Column, bool], set[int]] = {}
    for name, given in pairs(table.options.where):
        column = table.locate("where", name.removesuffix("!"))
        rules.error_cell(column)
        values = each(given) or [""]
        if isinstance(given, str) and not matching(column, given):
            values = list(given.split(","))
        for value in values:
            rules.no_such_label("where", value, bool(matching(column, value)), column)
            wanted.setdefault((column, name.endswith("!")), set()).update(matching(column, value))
    return wanted


def matching(column: Column, value: object) -> list[int]:
    """The labels that are this text, with 30.0 as 30; or else those that are this number."""

    def text(label: object) -> str:
        return re.sub(r"(?<=\d)[.,]0$", "", key(label))

    def number(label: object) -> float:
        return float(to_numbers(np.array([str(label).replace(",", ".")], object), ".")[0][0])

    labels = sorted(enumerate(column.levels.labels), key=lambda pair: key(pair[1]) != key(value))
    same = [i for i, label in labels if text(label) == text(value)]
    return same or [i for i, label in labels if number(label) == number(value)]
