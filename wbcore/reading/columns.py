"""Find the header, and give each column its role."""

import re
from typing import Any

import numpy as np

from ..core.numerics import Array
from .cells import is_number, listed, option, shown
from .grid import HEAD, Grid
from .status import holds_status
from .words import IDENTIFIERS, UNITS, VAGUE_STATUS, VAGUE_TIME, code, role, words

_NOT_A_TITLE = re.compile(r"(?i)n/?a|nan|#[a-z/0]+[!?]?")


def find_header(grid: Grid, named: list[Any]) -> None:
    """Set the grid's names, and leave in it only the rows of data."""
    grid.drop((grid.cells == "").all(1), "empty")
    if not grid.names and len(grid.rows):
        top = [[str(cell) for cell in row] for row in grid.cells[:HEAD]]
        header, start = _header_row(top, {code(n) for n in named if n and not is_number(n)})
        grid.names = top[header] if header < start else [""] * len(top[0])
        grid.drop(np.arange(len(grid.rows)) < header, "above the table")
        grid.cells, grid.rows = grid.cells[start - header :], grid.rows[start - header :]
        if header < start < len(top) and all(map(_is_unit, top[start])) and any(top[start][1:]):
            grid.drop(np.arange(len(grid.rows)) == 0, "units")
    starts = grid.cells[:, :1].astype("U3")
    marked = (np.strings.startswith(starts, "# ") | np.isin(starts, ["```", "---"])).any(1)
    grid.drop(marked & ((grid.cells != "").sum(1) == 1), "comment")
    if not len(grid.rows):
        raise ValueError("there are no rows of data")
    for j, cell in enumerate(grid.cells[-1]):
        if code(cell) in ("total", "totals", "sum", "mean", "average"):
            last = np.arange(len(grid.rows)) == len(grid.rows) - 1
            grid.refuse(j, last, "a summary is not a unit; remove the row")


def _is_unit(cell: str) -> bool:
    bracketed = re.fullmatch(r"[(\[]\D*[)\]]", cell)
    return bool(bracketed) or set(words(cell)) <= UNITS | {"pcs", "units"}


def _header_row(top: list[list[str]], named: set[str]) -> tuple[int, int]:
    """The positions of the header and of the row after it; equal if there is no header."""
    times: set[int] = set()
    ranked, first = [], None
    for i, row in enumerate(top):
        numeric = [j for j, c in enumerate(row) if is_number(c) or _NOT_A_TITLE.fullmatch(c)]
        if numeric and first is None:
            first = i
        if numeric and (times.intersection(numeric) or not any(row[: numeric[0]])):
            break  # a number that follows a label, as in "Voltage, 34", may be part of a title
        roles = ["time" if code(c) in named else "" if c[:1].isdigit() else role(c) for c in row]
        if here := {j for j, r in enumerate(roles) if r in ("time", "lower", "upper")}:
            times |= here
            ranked.append((len(set(roles) - {""}), not numeric, sum(map(bool, row)), i))
    if first is None and not ranked:
        raise ValueError(f"found no numbers; the first row is {shown(*filter(None, top[0]))}")
    start = len(top) if first is None else first
    sizes = [sum(map(bool, row)) for row in top]
    # The row that names most roles, unless it is as narrow as a title and a wider row is not.
    options = [max(ranked)[-1]] if ranked else []
    widest = sorted(range(start), key=lambda k: (sizes[k], k))[-1:]
    options = [k for k in options + widest if sizes[k] * 2 > sizes[i]] + options
    return (options[0], options[0] + 1) if options else (start, start)


def _locate(grid: Grid, name: str, value: Any) -> int:
    text = str(value).strip()
    found = [j for j, header in enumerate(grid.names) if header == text]
    found = found or [j for j, h in enumerate(grid.names) if code(h) and code(h) == code(text)]
    found = found or [j for j in range(len(grid.names)) if str(j + 1) == text]
    if len(found) != 1:
        problem = "several columns have that name" if found else "there is no such column"
        present = [j for j, h in enumerate(grid.names) if h or (grid.cells[:, j] != "").any()]
        raise ValueError(
            f"{name} is {shown(value)}, but {problem}; give a name, or a number from 1. "
            f"The columns are {grid.labels(present)}"
        )
    return found[0]


def assign(grid: Grid, given: dict[str, Any], ignore: Any) -> dict[str, int]:
    """The column for each role: the one given, or else the only one that fits."""
    used = {name: _locate(grid, name, value) for name, value in given.items() if value is not None}
    ignored = [_locate(grid, "ignore", value) for value in listed(ignore)]
    if len(set(used.values()) - set(ignored)) < len(used):
        raise ValueError("one column is named in two options, but can have only one role")
    present = [int(j) for j in np.flatnonzero((grid.cells != "").any(0))]
    roles = dict(enumerate(map(role, grid.names)))

    def free(*wanted: str) -> list[int]:
        left = [j for j in present if j not in ignored and j not in used.values()]
        return [j for j in left if not wanted or roles[j] in wanted]

    def blank(name: str) -> list[int]:
        return [j for j in roles if roles[j] == name and j not in present + ignored]

    def take(name: str, columns: list[int]) -> None:
        if name not in used and len(columns) > 1:
            raise grid.doubt(columns, f"could each be the {name}", name)
        if name not in used and columns:
            used[name] = columns[0]

    _check_alignment(grid, present, free())
    if "time" not in used:
        chosen = "lower" in used or "upper" in used
        for name in ("lower", "upper"):
            take(name, free(name))
        for name in ("lower", "upper") if used.keys() & {"lower", "upper"} else ():
            take(name, blank(name))
        bounds = [used[name] for name in ("lower", "upper") if name in used]
        rivals = [] if chosen else [j for j in free("time") if _is_numeric(grid, j)]
        if len(bounds) == 1 or (bounds and rivals):
            problem = "must come down to one time, or to both bounds"
            raise grid.doubt(bounds + rivals, problem, "time", "lower", "upper")
        if not bounds:
            take("time", _time_columns(grid, free("time"), free("", "time")))
    elif "lower" in used or "upper" in used:
        raise ValueError("give either time, or lower and upper, but not both")
    for name in ("count", "entry"):
        if name not in used:
            doubts = [j for j in free(name) if _counts_rows(grid, j)]
            doubts += [] if free(name) else [j for j in free(name + "?") if _is_numeric(grid, j)]
            if doubts:
                raise grid.doubt(doubts, f"may or may not be the {name}", name, "ignore")
            take(name, free(name))
    take("count", blank("count"))  # so that its empty cells are refused, and not taken as 1
    for j in free("entry?"):
        if sides := {code(cell) for cell in set(grid.cells[:, j])} & {"right", "interval"}:
            problem = f"holds {shown(*sorted(sides))}, but only left truncation is supported"
            raise grid.doubt([j], problem, "ignore")
    vague = [j for j in free("status") if set(words(grid.names[j])) & VAGUE_STATUS]
    take("status", [j for j in free("status") if j not in vague] or vague)
    if "status" not in used and "time" in used:
        take("status", [j for j in free() if holds_status(grid, j)] or blank("status"))
    rest = [j for j in present if j not in used.values()]
    account = ", ".join(f"{name} = {grid.label(used[name])}" for name in given if name in used)
    grid.notes.insert(0, f"Columns: {account}{'; ignored: ' * bool(rest)}{grid.labels(rest)}.")
    return used


def _check_alignment(grid: Grid, present: list[int], free: list[int]) -> None:
    """Refuse rows that do not line up with the header, as an unquoted 1,5 or 1,250 leaves them."""
    if not any(grid.names) or not grid.separator:
        return
    last = max(j for j, name in enumerate(grid.names) if name)
    if grid.separator == " " and last > present[-1] > 0:
        raise ValueError(
            f"the header has {last + 1} words, but the rows have {present[-1] + 1} cells; "
            "put names that hold spaces in quotation marks"
        )
    for j in free:
        if j > last and _is_numeric(grid, j):
            rule = "the header ends before it; quote numbers that hold the separator, or give "
            grid.refuse(j, grid.cells[:, j] != "", rule + option("ignore", j + 1))


def _first_cells(grid: Grid, column: int) -> Array:
    cells = grid.cells[:, column]
    return cells[cells != ""][:HEAD]


def _is_numeric(grid: Grid, column: int) -> bool:
    cells = _first_cells(grid, column)
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _counts_rows(grid: Grid, column: int) -> bool:
    """Whether a column with a name such as "n" or "Entry" runs 1, 2, 3, as row numbers do."""
    codes = [code(cell) for cell in _first_cells(grid, column)]
    vague = code(grid.names[column]) in ("n", "num", "number", "entry")
    return vague and len(codes) > 2 and codes == [str(i + 1) for i in range(len(codes))]


def _time_columns(grid: Grid, named: list[int], unassigned: list[int]) -> list[int]:
    """The candidates for the time: by name, or else the columns of numbers."""
    numeric = [j for j in unassigned if _is_numeric(grid, j)]
    others = [j for j in numeric if not set(words(grid.names[j])) & IDENTIFIERS]
    if named := [j for j in named if j in numeric] or named:
        said = {w for w in words(grid.names[named[0]]) if role(w) == "time"}
        vague = len(named) == 1 and said <= VAGUE_TIME and code(grid.names[named[0]]) != "years"
        return sorted({*named, *others}) if vague else named
    found = others or (unassigned if len(grid.names) == 1 else [])
    if not found:
        names, fix = shown(*filter(None, grid.names)), option("time", "COLUMN")
        raise ValueError(f"found no column of times; the header is {names}; name it with {fix}")
    name = grid.names[found[0]]
    if len(found) == 1 and re.search(r"\b\d", name) and not is_number(name) and name[0] != "#":
        raise grid.doubt(found, "has a name that may be a mistyped time", "time")
    return found
