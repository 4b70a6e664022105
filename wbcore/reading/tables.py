"""Find the table in a grid: its header, and the rows that are units and not titles or totals."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from .grid import HEAD, Grid, is_value
from .load.cells import NO_VALUE, Cells, is_number
from .load.dates import is_date, month_number
from .load.spans import span
from .messages import option, shown
from .options import Options
from .words import END, START, SUMMARIES, TIME, UNITS, code, meaning, role, vocabulary, words

_NOT_A_TITLE = re.compile(r"(?i)n/?a|nan|#[a-z/0]+[!?]?|=\(.*")
_FOOT = 30  # summaries are looked for in this many rows
_SIDES = START | END | vocabulary("from to lower upper low high min max left right")


def find_table(grid: Grid, options: Options) -> None:
    """Set the grid's names, and leave in it only the rows of data."""
    grid.drop((grid.cells == "").all(1), "empty")
    if not grid.names and len(grid.rows):
        rules = np.zeros(len(grid.rows), bool)
        rules[:HEAD] = [_is_rule(row) for row in grid.cells[:HEAD]]
        rules[-1] = _is_rule(grid.cells[-1])
        grid.drop(rules, "a rule")
        _turn_upright(grid)
        _take_header(grid, [options.time, options.lower, options.upper])
    if not grid.cells.size:
        raise ValueError("there are no rows of data")
    starts = grid.cells[:, :1].astype("U3")
    marked = (np.strings.startswith(starts, "# ") | np.isin(starts, ["```", "---"])).ravel()
    marked[marked] = (grid.cells[marked] != "").sum(1) == 1
    grid.drop_prose(marked, "comment")
    if len(grid.rows):
        _drop_foot(grid)
        _drop_headers(grid)
        _mind_hidden(grid, options.hidden)
    if not len(grid.rows):
        raise ValueError("there are no rows of data")


def _is_rule(row: Cells) -> bool:
    text = "".join(map(str, row))
    return len(text) > 3 and bool(re.fullmatch(r"[-=_+: ]*([-=_])\1\1[-=_+: ]*", text))


def _turn_upright(grid: Grid) -> None:
    """Lives typed along a row, with any other roles in the rows below, become columns."""
    if not 0 < len(grid.rows) <= 4 or grid.cells.shape[1] < 6:
        return
    first, *rest = (cell for cell in grid.cells[0] if cell != "")
    labelled = role(str(first)) == "time" and not any(map(is_value, grid.cells[:, 0]))
    labelled &= all(role(str(cell)) for cell in grid.cells[1:, 0])
    if len(rest) > 3 and all(map(is_value, rest)) and (labelled or len(grid.rows) == 1):
        cells = grid.cells.T[(grid.cells != "").any(0)]
        grid.cells, grid.rows = cells, np.arange(1, len(cells) + 1)
        grid.notes.append("The table lies on its side: its columns were read as rows.")


def _take_header(grid: Grid, named: list[str | int | None]) -> None:
    if not len(grid.rows):
        return
    top = [[str(cell) for cell in row] for row in grid.cells[:HEAD]]
    header, start = _header_row(top, {code(n) for n in named if n and not is_number(n)})
    grid.names = top[header] if header < start else [""] * len(top[0])
    if header < start < len(top) - 1 and _is_second_header(top[start], top[start + 1]):
        grid.names, start = _joined(top[header], top[start]), start + 1
    elif 0 < header < start and _completes(top[header - 1], top[header]):
        grid.names, header = _joined(top[header - 1], top[header]), header - 1
    grid.drop_prose(np.arange(len(grid.rows)) < header, "above the table")
    grid.cells, grid.rows = grid.cells[start - header :], grid.rows[start - header :]
    if header < start < len(top) and _is_units(top[start]):
        grid.units = [cell.strip("()[] -") for cell in top[start]]
        grid.drop(np.arange(len(grid.rows)) == 0, "units")


def _is_units(row: list[str]) -> bool:
    def is_unit(cell: str) -> bool:
        bracketed = re.fullmatch(r"[(\[]\D*[)\]]", cell)
        return bool(bracketed) or set(words(cell)) <= UNITS | {"pcs", "unit"}

    return all(map(is_unit, row)) and sum(map(bool, row)) > 0 and row != ["S"]


def _is_second_header(row: list[str], below: list[str]) -> bool:
    """Whether a row under the header is more of it, and not a unit with a mistyped time."""
    over_values = [cell for cell, under in zip(row, below, strict=True) if is_value(under)]
    over_text = [cell for cell, under in zip(row, below, strict=True) if not is_value(under)]
    if _is_units(row) or sum(map(bool, row)) < 2 or any(map(meaning, over_text)):
        return False
    if len(periods := [cell for cell in row if cell]) > 2 and _are_periods(periods) and not row[0]:
        return True
    if any(is_value(cell) or _NOT_A_TITLE.fullmatch(cell) for cell in row):
        return False
    known = TIME | UNITS | _SIDES
    return any(role(cell) or known & set(words(cell)) for cell in over_values)


def _completes(above: list[str], header: list[str]) -> bool:
    """Whether the row above the header names what the header leaves blank, or says twice."""
    if any(map(is_value, above)) or sum(map(bool, above)) < 2:
        return False
    named = [name for name in header if name]
    blanks = any(upper and not name for upper, name in zip(above[1:], header[1:], strict=True))
    merged = any(
        not upper and set(words(name)) & _SIDES for upper, name in zip(above, header, strict=True)
    )
    return (
        blanks
        or (merged and bool(role(above[0])))
        or len(set(named)) < len(named)
        or (not header[0] and bool(role(above[0])))
    )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """One header from two rows. A merged cell above spreads over the From and To below it."""
    names, spread = [], ""
    for above, below in zip(upper, lower, strict=True):
        spread = above or spread
        shared = bool(below) and (set(words(below)) <= _SIDES or lower.count(below) > 1)
        if _are_periods([below]) or (role(below) in ("status", "count") and role(above) == "time"):
            above = ""
        names.append(f"{spread if shared else above} {below}".strip())
    return names


def _are_periods(cells: list[str]) -> bool:
    """Whether cells head the columns of a chart of returns: months, dates, or 1, 2, 3."""
    if all(re.fullmatch(r"\d{1,6}", cell) for cell in cells):
        steps = {int(after) - int(before) for before, after in pairwise(cells)}
        return steps <= {1} or (len(cells) > 2 and len(steps) == 1 and min(steps) > 0)
    return all(month_number(cell) or is_date(cell) for cell in cells)


def _heads_verdicts(row: list[str], below: list[str]) -> bool:
    """Whether a row's ages stand over words such as OK and Fail, as on a check sheet."""
    under = [word for cell, word in zip(row, below, strict=True) if is_value(cell) and word]
    return len(under) > 0 and sum(map(is_value, row)) > 1 and all(map(meaning, under))


def _heads_periods(top: list[list[str]], i: int) -> bool:
    """Whether a row with values in it is a header all the same: Lot, Shipped, 1, 2, 3."""
    row, size = top[i], sum(map(bool, top[i]))
    if i + 1 == len(top) or any(sum(map(bool, above)) >= size for above in top[:i]):
        return False
    values = [cell for cell in row if is_value(cell)]
    titles = [j for j, cell in enumerate(row) if cell.isalpha() or role(cell) or " " in cell]
    titles = [j for j in titles if code(row[j]) and not re.search(r"\d", row[j])]
    over_numbers = any(is_number(top[i + 1][j]) for j in titles)
    return len(values) > 1 and over_numbers and _are_periods(values)


def _header_row(top: list[list[str]], named: set[str]) -> tuple[int, int]:
    """The positions of the header and of the row after it; equal if there is no header."""
    times: set[int] = set()
    ranked: list[tuple[int, bool, int, int]] = []
    first = None
    for i, row in enumerate(top):
        # Beside a title that stands over a number, "100 h" or a date is a title too.
        below = top[i + 1] if i + 1 < len(top) else row
        titled = any(
            role(c) and not is_value(c) and is_number(b) for c, b in zip(row, below, strict=True)
        )
        holds = is_number if titled and not ranked else is_value
        numeric = [j for j, c in enumerate(row) if holds(c) or _NOT_A_TITLE.fullmatch(c)]
        if numeric and (_heads_periods(top, i) or _heads_verdicts(row, below)):
            return i, i + 1
        if numeric and first is None:
            first = i
        if numeric and (times.intersection(numeric) or not any(row[: numeric[0]])):
            break  # a number that follows a label, as in "Voltage, 34", may be part of a title
        roles = [_header_role(cell, named) for cell in row]
        if here := {j for j, r in enumerate(roles) if r in ("time", "lower", "upper", "date")}:
            times |= here
            ranked.append((len(set(roles) - {""}), not numeric, sum(map(bool, row)), i))
    if first is None and not ranked and len(top) > 1 and any(map(span, top[1])):
        return 0, 1  # numbers with a unit that is not known here
    if first is None and not ranked:
        raise ValueError(f"found no numbers; the first row is {shown(*filter(None, top[0]))}")
    start = len(top) if first is None else first
    sizes = [sum(map(bool, row)) for row in top]
    # The row that names most roles, unless it is as narrow as a title and a wider row is not.
    options = [max(ranked)[-1]] if ranked else []
    widest = sorted(range(start), key=lambda k: (sizes[k], k))[-1:]
    options = [k for k in options + widest if sizes[k] * 2 > sizes[i]] + options
    header = options[0] if options else None
    return (
        _below_particulars(top, header, start)
        if header is None or header < start
        else (header, header + 1)
    )


def _header_role(cell: str, named: set[str]) -> str:
    return "time" if code(cell) in named else "" if cell[:1].isdigit() else role(cell)


def _below_particulars(top: list[list[str]], header: int | None, start: int) -> tuple[int, int]:
    """A header with no known word in it, under a few lines such as "Voltage, 34" or a title."""
    if header is None or not any(role(cell) for cell in top[header]):
        for i in range(start + 1, min(len(top) - 2, start + 15)):
            row, below = top[i], top[i + 1]
            wordy = sum(map(bool, row)) >= max(2, sum(map(bool, below)))
            wordy &= not any(is_value(cell) or _NOT_A_TITLE.fullmatch(cell) for cell in row)
            labelled = all(above[0] and not is_value(above[0]) for above in top[start:i])
            if wordy and labelled and is_value(below[0]):
                return i, i + 1
    return (start, start) if header is None else (header, header + 1)


def _is_summary(row: Cells) -> bool:
    """Whether a row opens with a label such as "Grand total" or "Std dev (h)"."""
    filled = [cell for cell in row if cell != ""]
    label = next((cell for cell in filled if not is_value(cell)), "")
    said = set(words(label))
    rest = said - SUMMARIES - TIME - UNITS - vocabulary("grand standard dev st of all overall")
    summed = bool(said & SUMMARIES) and (
        not rest or (said & {"total", "subtotal"} and len(rest) < 3)
    )
    trailing = len(filled) == 2 and not rest and bool(said & {"total", "sum", "mean", "average"})
    leads = bool(filled) and (filled[0] == label or trailing)
    return bool(summed) and leads and not any(meaning(cell) for cell in filled if cell != label)


def _is_level(cells: Cells, i: int) -> bool:
    """Whether a label such as Max names a load or a person, as it does if other rows have it."""
    j = next(j for j, cell in enumerate(cells[i]) if cell != "" and not is_value(cell))
    return "total" not in " ".join(words(cells[i, j])) and (cells[:, j] == cells[i, j]).sum() > 1


def _is_footnote(row: Cells, above: Cells) -> bool:
    """Whether a row is a line of text. In a bare list of times, such a line may be a unit."""
    filled = [str(cell) for cell in row if cell != ""]
    if len(filled) != 1 or is_value(text := filled[0]) or text[0].isdigit() or text == NO_VALUE:
        return False
    prose = len(text.split()) > 2 and np.count_nonzero(above != "") > 1
    return (bool(prose) or ": " in text or "=" in text) and not meaning(text)


def _drop_foot(grid: Grid) -> None:
    """Leave out footnotes, and summaries: the rows from the first of them on, and subtotals."""
    size = len(grid.rows)
    places = np.arange(size)
    while size > 1 and _is_footnote(grid.cells[size - 1], grid.cells[0]):
        size -= 1
    grid.drop_prose(places >= size, "a footnote")
    start, body = size, grid.cells[: max(size - _FOOT, min(size // 2, HEAD), 1)][:HEAD]
    for i in range(size - 1, max(size - _FOOT, 0), -1):
        if (_is_summary(grid.cells[i]) and not _is_level(grid.cells, i)) or _sums_up(grid.cells, i):
            start = i
        elif not _has_odd_label(body, grid.cells[i]):
            break
    if start < size:
        summaries = np.arange(size) >= start
        totals = [
            c for c in pd.unique(grid.cells[:start, 0])[:10_000] if "total" in " ".join(words(c))
        ]
        for row in np.flatnonzero(pd.Series(grid.cells[:start, 0]).isin(totals)):
            summaries[row] = _is_summary(grid.cells[row])
        labels = [next(c for c in row if c != "") for row in grid.cells[summaries][:5]]
        grid.drop(summaries, f"a summary: {shown(*labels)}")
    _doubt_foot(grid, body)


def _doubt_foot(grid: Grid, body: Cells) -> None:
    """Warn of last rows that were kept, though they are labelled unlike the units above them."""
    size = len(grid.rows)
    odd = np.zeros(size, bool)
    for i in range(size - 1, max(size - _FOOT, 0), -1):
        odd[i] = _is_summary(grid.cells[i]) and not _is_level(grid.cells, i)
    first = int((body != "").any(0).argmax())
    if size > 3 and _has_odd_label(grid.cells[: min(size // 2 + 1, HEAD)], grid.cells[-1]):
        odd[-1] |= bool(code(grid.cells[-1, first])) and not role(grid.names[first])
    if odd.any():
        label = shown(
            next(cell for cell in grid.cells[odd][0] if cell != "" and not is_value(cell))
        )
        grid.doubts.append(
            f"The label {label} ({grid.which(odd)}) is unlike those of the other units, but its "
            "row was taken as one. If it is a summary, remove it, with any others."
        )


def _has_odd_label(body: Cells, row: Cells) -> bool:
    """Whether a row starts with a word or a blank, where every unit's name has a digit."""

    def numbered(cell: object) -> bool:
        return any(map(str.isdigit, str(cell)))

    first = int((body != "").any(0).argmax())
    return all(map(numbered, body[:, first])) and not numbered(row[first])


def _sums_up(cells: Cells, i: int) -> bool:
    """Whether a row with an odd label, in any language, holds the sum or the mean of a column."""
    if i < 3 or not _has_odd_label(cells[: min(i, HEAD)], cells[i]):
        return False
    if any(
        not is_value(cell) and cell in cells[:HEAD][:i, j]
        for j, cell in enumerate(cells[i])
        if cell
    ):
        return False
    for column in cells[: i + 1].T:
        try:
            *above, last = (float(str(cell).replace(",", ".")) for cell in column)
        except ValueError:
            continue
        if np.ptp(above) and np.isclose(last, [np.sum(above), np.mean(above)], rtol=5e-4).any():
            return True
    return False


def _drop_headers(grid: Grid) -> None:
    """Leave out copies of the header, which joining files leaves."""
    if any(grid.names):
        first = next(j for j, name in enumerate(grid.names) if name)
        again = grid.cells[:, first] == grid.names[first]
        again[again] = (grid.cells[again] == np.array(grid.names, object)).all(1)
        if again.any() and not is_value(grid.names[first]):
            grid.doubts.append(
                f"The header comes again in {grid.which(again)}, and the tables were pooled. If "
                "they are of different things, name each in a column and give "
                f"{option(group='COLUMN')}."
            )
            grid.drop(again, "the header again")


def _mind_hidden(grid: Grid, choice: str | None) -> None:
    if choice not in (None, "skip", "keep"):
        raise ValueError(f'hidden is {shown(choice)}, but must be "skip" or "keep"')
    if grid.hidden and choice == "skip":
        grid.drop(np.isin(grid.rows, grid.hidden), "hidden")
