"""Where a table begins: its first row of data is found first, and then the header above it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from ..load.cells import FEWEST_FOR_A_PATTERN, HEAD, is_number, most
from ..load.cut import SIDES, are_periods, unrepeated
from ..load.dates import is_date
from ..load.grid import Grid
from ..load.spans import is_value, span
from ..options import Options
from ..rules import questions
from ..rules.options import no_data
from ..words import TIME, UNITS, code, meaning, role, words

#: A line of so many words is a sentence or a title, and no cell.
FEWEST_WORDS_OF_PROSE = 3
#: A lone row with so many values is a list of lives, and not one unit with its status and count.
FEWEST_LIVES_IN_A_ROW = 5

_NOT_A_TITLE = re.compile(r"(?i)n/?a|nan|#[a-z/0]+[!?]?|=\(.*")


@dataclass(frozen=True, eq=False)
class _Row:
    """A written row at the head of a grid."""

    place: int
    cells: list[str]
    ruled: bool  #: whether a rule stands under it
    apart: bool  #: whether a rule or an empty row does
    named: frozenset[str]  #: the names that the user has given for the times

    @cached_property
    def filled(self) -> list[int]:
        return [j for j, cell in enumerate(self.cells) if cell]

    @cached_property
    def values(self) -> frozenset[int]:
        """The columns in which it holds a value, or what stands in for one."""
        cells = self.cells
        return frozenset(
            j for j in self.filled if is_value(cells[j]) or _NOT_A_TITLE.fullmatch(cells[j])
        )

    @cached_property
    def roles(self) -> dict[int, str]:
        """The role that each of its cells would give its column, as a header."""
        titles = {j: self.cells[j] for j in self.filled if not self.cells[j][0].isdigit()}
        found = {
            j: "time" if code(cell) in self.named else role(cell) for j, cell in titles.items()
        }
        return {j: one for j, one in found.items() if one}

    @property
    def times(self) -> set[int]:
        """The columns that it would head as times."""
        return {j for j, one in self.roles.items() if one in ("time", "lower", "upper")}

    @property
    def is_prose(self) -> bool:
        return len(self.filled) == 1 and is_prose(self.cells[self.filled[0]])


def is_prose(text: str) -> bool:
    """Whether a cell is a sentence."""
    return len(text.split()) >= FEWEST_WORDS_OF_PROSE


def find_header(grid: Grid, given: Options) -> Options:
    """The options with ``skip``, ``header_rows`` and the others that say where the table begins."""
    if grid.names is not None:
        return given
    no_data(len(grid.written))
    if given.transposed or (given.skip is None and _lies_on_its_side(grid)):
        grid, given = grid.transposed(), replace(given, transposed=True)
    rows = _head(grid, given)
    no_data(len(rows))
    if given.header_rows is not None and given.skip is not None:
        first, height = 0, given.header_rows
    elif given.skip is not None:
        first, height = 0, int(not rows[0].values or _heads_with_values(rows, 0))
    else:
        first, height = _header_and_height(rows, grid.separator == " ", given)
    if given.header_rows is None and height and grid.separator != " ":
        first, height = _with_second_row(rows, first)
    height = height if given.header_rows is None else given.header_rows
    below = rows[first + height : first + height + 1] if height else []
    units = any(_is_units(unrepeated(row.cells, rows[first].cells)) for row in below)
    skip = rows[first].place if given.skip is None else given.skip
    return replace(given, skip=skip, header_rows=height, units_row=given.units_row or units or None)


def _lies_on_its_side(grid: Grid) -> bool:
    """Whether the lives are typed along a row, with any other roles in the rows below."""
    rows = grid.cells[grid.written[:HEAD]]
    first, *rest = (cell for cell in rows[0] if cell != "")
    if (
        len(rows) >= len(rest)
        or len(rest) + 1 < FEWEST_LIVES_IN_A_ROW
        or not all(map(is_value, rest))
    ):
        return False
    labelled = role(str(first)) == "time" and all(role(str(cell)) for cell in rows[:, 0])
    return len(rows) == 1 or (labelled and not any(map(is_value, rows[:, 0])))


def _head(grid: Grid, given: Options) -> list[_Row]:
    times = (given.time, given.lower, given.upper)
    named = frozenset(code(name) for name in times if name and not is_number(name))
    places = grid.written[grid.written >= (given.skip or 0)][:HEAD].tolist()
    return [
        _Row(at, list(map(str, grid.cells[at])), any(grid.ruled[at:to]), to > at + 1, named)
        for at, to in zip(places, [*places[1:], 0], strict=False)
    ]


def _header_and_height(rows: list[_Row], spaced: bool, given: Options) -> tuple[int, int]:
    """The position of the header and 1; or, if there is none, that of the first unit and 0."""
    runs = [list(run) for valued, run in groupby(rows, lambda row: bool(row.values)) if valued]
    if not runs:  # the numbers may have a unit that is not known here
        found = any(row.times for row in rows) or any(span(c) for r in rows[1:2] for c in r.cells)
        questions.no_numbers(found, rows[0].cells)
        return next((i for i, row in enumerate(rows) if row.times), 0), 1
    body = max(reversed(runs), key=len)
    start, headed = _first_unit(_without_values_in_titles(rows, runs, body), body)
    if headed or not start:
        return start - headed, int(headed)
    width = max(len(row.filled) for row in rows[start:] if row.values)
    header = _header_among(rows[:start], len(rows[start].filled), spaced)
    if header is not None and spaced and len(header.filled) > width > 1:
        if start == 1 and not (is_number(given.time) or is_number(given.lower)):
            questions.header_too_long(len(header.filled), width)
        header = None
    return (start, 0) if header is None else (rows.index(header), 1)


def _without_values_in_titles(
    rows: list[_Row], runs: list[list[_Row]], body: list[_Row]
) -> list[_Row]:
    """The rows, with titles such as "May 1983" blanked, so that none passes for the first unit.

    Each stands among words. Either a rule sets it apart from the ``body``, or it is a lone date.
    """
    first = rows.index(body[0])
    lone = [run[0] for run in runs if len(run) == 1 and run[0].place < body[0].place]
    ruled_off = rows[first - 1].ruled and len(lone) == runs.index(body)
    dated = any(map(is_date, body[0].cells))
    titles = [r for r in lone if ruled_off or (not dated and is_date("".join(r.cells)))]
    return [replace(row, cells=[""] * len(row.cells)) if row in titles else row for row in rows]


def _first_unit(rows: list[_Row], body: list[_Row]) -> tuple[int, bool]:
    """The first row of data, and whether the row above it is a header that holds values.

    It has its values where the rows of the ``body`` do. A number that follows a label, as in
    "Voltage, 34", may still be part of a title, unless a header of times stands over it.
    """
    shapes, width = {row.values for row in body}, max(len(row.filled) for row in body)
    like_units = [i for i, r in enumerate(rows) if r.values in shapes and len(r.filled) <= width]
    timed: set[int] = set()
    start = like_units[0]
    for i, row in enumerate(rows):
        if row.values and not timed & row.values and _heads_with_values(rows, i):
            return i + 1, True
        if i in like_units and (timed & row.values or row.filled[0] in row.values):
            start = i
            break
        timed |= row.times
    while start and rows[start - 1].values and not _is_title(rows[start - 1], rows[start]):
        start -= 1
    return start, False


def _is_title(row: _Row, below: _Row) -> bool:
    """Whether a row with a value, just above the units, is a title or a header all the same."""
    return row.ruled or bool(row.times & below.values) or (row.apart and row.values != below.values)


def _heads_with_values(rows: list[_Row], i: int) -> bool:
    """Whether a row is a header although it holds values: of periods, of readouts, or "100 h"."""
    if i + 1 == len(rows):
        return False
    row, below = rows[i], rows[i + 1].cells
    values = [row.cells[j] for j in sorted(row.values)]
    verdicts = [below[j] for j in row.values if below[j]]
    if len(values) > 1 and verdicts and all(map(meaning, verdicts)):
        return True
    titles = [j for j in row.filled if is_number(below[j]) and not re.search(r"\d", row.cells[j])]
    titles = [j for j in titles if code(row.cells[j]) and j not in row.values]
    if not any(map(is_number, values)) and row.roles.keys() & titles:
        return True
    widest = all(len(above.filled) < len(row.filled) or above.apart for above in rows[:i])
    return len(values) > 1 and bool(titles) and widest and are_periods(values)


def _header_among(above: list[_Row], width: int, spaced: bool) -> _Row | None:
    """The row that names most roles, unless it is as narrow as a title and a wider row is not."""
    if spaced or above[-1].ruled:  # then only its place tells a header from a title
        return above[-2] if len(above) > 1 and _is_units(above[-1].cells) else above[-1]
    last_prose = max((row.place for row in above if row.is_prose), default=0)
    titles = [r for r in above[:-1] if len(r.filled) == 1 and r.apart]
    titles += [row for row in above if row.is_prose and row.place < last_prose]
    rows = [row for row in above if row not in titles]
    named = [row for row in rows if row.times]
    named.sort(key=lambda row: (len(set(row.roles.values())), not row.values, len(row.filled)))
    widest = sorted(rows, key=lambda row: len(row.filled))
    wide = [r for r in named[-1:] + widest[-1:] if most([j < len(r.filled) for j in range(width)])]
    return next(iter(wide + named[-1:]), None)


def _with_second_row(rows: list[_Row], header: int) -> tuple[int, int]:
    """The first row of a header, and its height, if the row below it or above it is more of it."""
    cells = rows[header].cells
    below = [row.cells for row in rows[header + 1 :][:2]]
    if len(below) == 2 and _continues(unrepeated(below[0], cells), below[1]):
        return header, 2
    if header and not rows[header - 1].values and _completes(rows[header - 1], cells):
        return header - 1, 2
    return header, 1


def _is_units(row: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        bracketed = re.fullmatch(r"[(\[]\D*[)\]]", cell)
        return bool(bracketed) or set(words(cell)) <= UNITS | {"pcs", "unit"}

    return all(map(is_unit, row)) and any(row) and list(filter(None, row)) != ["S"]


def _continues(row: list[str], below: list[str]) -> bool:
    """Whether a row under the header is more of it, and not a unit with a mistyped time."""
    filled = [cell for cell in row if cell]
    over_values = [cell for cell, under in zip(row, below, strict=True) if is_value(under)]
    if _is_units(row) or len(filled) == 1 or any(map(meaning, set(row) - set(over_values))):
        return False
    if not filled or (len(filled) >= FEWEST_FOR_A_PATTERN and not row[0] and are_periods(filled)):
        return True
    if any(is_value(cell) or _NOT_A_TITLE.fullmatch(cell) for cell in filled):
        return False
    return any(role(cell) or set(words(cell)) & (TIME | UNITS | SIDES) for cell in over_values)


def _completes(above: _Row, header: list[str]) -> bool:
    """Whether the row above the header names what the header leaves blank, or says twice."""
    named, upper = [name for name in header if name], above.cells
    if len(above.filled) < 2 or above.apart:
        return False
    fills_a_blank = any(not header[j] for j in above.filled if j or role(upper[0]))
    spreads = any(not a and set(words(b)) & SIDES for a, b in zip(upper, header, strict=True))
    return fills_a_blank or (spreads and bool(role(upper[0]))) or len(set(named)) < len(named)
