"""How a file was saved: which sheet, or in which encoding and with which separator."""

import codecs
import re
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import pandas as pd

from ..load.cells import FEWEST_FOR_A_PATTERN, HEAD, NO_VALUE, is_number, most
from ..load.files import File, frame_header
from ..load.spans import is_value
from ..load.text import GAP, fields, first_lines
from ..load.workbooks import Workbook
from ..options import SEPARATORS, Options, each
from ..rules import files as rules
from ..words import familiar, role

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp932", "cp950", "euc_jp", "cp949"]


def how_saved(file: File, given: Options) -> Options:
    """The options with which the file's grid is loaded."""
    if isinstance(file, Workbook):
        return replace(
            given, sheet=_sheet(file) if given.sheet is None else file.locate(given.sheet)
        )
    if isinstance(file, pd.DataFrame):
        return replace(given, row_names=given.row_names or _needs_its_index(file, given) or None)
    encoding = given.encoding or _encoding(file.data)
    lines = first_lines(file.text(encoding))
    separator = given.separator or _separator(lines, given.decimal)
    row_names = given.row_names or _has_row_names(lines, SEPARATORS[separator]) or None
    if separator == "space" and not row_names and _is_aligned(lines):
        separator = "gaps"
    return replace(given, encoding=encoding, separator=separator, row_names=row_names)


def _sheet(book: Workbook) -> str:
    """The only sheet with numbers, or else with dates or formulas. Visible ones come first."""
    for names in (book.visible, book.names):
        for holds in (is_number, lambda cell: is_value(cell) or cell == NO_VALUE):
            if found := [n for n in names if any(map(holds, book.grid(n).cells[:HEAD].flat))]:
                rules.several_sheets(found)
                return found[0]
    return book.locate(1)


def _needs_its_index(frame: pd.DataFrame, given: Options) -> bool:
    """Whether the index holds what no column does, as the times or a status after a groupby."""
    names = {frame_header(name) for name in frame.columns}
    levels = {frame_header(name) for name in frame.index.names if name is not None} - names
    roles = {"time" if role(name) == "lower" else role(name) for name in names}
    settings = [given.group, given.mode, given.status, given.time, given.stress, given.where]
    asked = {re.split("[:=!]", str(one))[0] for value in settings for one in each(value)}
    return bool(levels & asked or set(map(role, levels)) & {"time", "status", "count"} - roles)


def _encoding(data: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    if wide := re.match(rb"([^\0]\0){4}|(\0[^\0]){4}", data):
        return "utf-16-le" if wide[1] else "utf-16-be"
    return "utf-8" if _decodes(data, "utf-8") else _code_page(data)


def _decodes(data: bytes, encoding: str) -> bool:
    with suppress(UnicodeError):
        return data.decode(encoding) is not None
    return False


def _code_page(data: bytes) -> str:
    """The code page under which most words are known; failing that, the likeliest by statistics.

    A short file has too few letters for statistics, and so do the lone accents of Western text.
    """
    foreign = b"\n".join(islice((line for line in data.splitlines() if not line.isascii()), HEAD))
    known = {page: familiar(foreign.decode(page)) for page in _PAGES if _decodes(data, page)}
    pages = [page for page in known if known[page] == max(known.values())] or ["latin-1"]
    if len(pages) == 1 or not re.search(rb"[\x80-\xff]{3}", foreign):
        return pages[0]
    from charset_normalizer import from_bytes

    likeliest = from_bytes(foreign, cp_isolation=pages).best()
    return likeliest.encoding if likeliest and _decodes(data, likeliest.encoding) else pages[0]


def _separator(lines: list[str], decimal: str | None) -> str:
    """The separator that sets values apart in most lines, and best if it splits a header too."""
    if declared := re.match(r'(?i)"?sep=([\t;|,])', lines[0]):
        return "tab" if declared[1] == "\t" else declared[1]
    lines = [line for line in _from_ruled_header(lines) if line.strip(' \t,;"')]
    scores = {name: _score(lines, SEPARATORS[name]) for name in ("tab", ";", "|", ",", "space")}
    scores["space"] *= not most(["\t" in line.strip() for line in lines])
    scores["none"] = _score_as_one_column(lines, decimal)
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _from_ruled_header(lines: list[str]) -> list[str]:
    """The lines from the header on, if a rule under it sets the table apart from its titles."""
    for i, line in enumerate(lines[1:-1], 1):
        is_rule = re.fullmatch(r"[-=_ \t]*[-=_]{3}\s*", line)
        if (
            is_rule
            and not re.search(r"\b\d", lines[i - 1])
            and re.match(r"\s*[-+.]?\d", lines[i + 1])
        ):
            return [lines[i - 1], *lines[i + 1 :]]
    return lines


def _score(lines: list[str], separator: str) -> int:
    """One point for each line with a value among several cells, and one if a header is split."""
    rows = [fields(line, separator) for line in lines]
    holds = is_value if separator == " " else _is_measure
    good = [len(row) > 1 and any(map(holds, row)) for row in rows]
    first = good.index(True) if any(good) else 0
    return sum(good) * (1 + bool(first and len(rows[first - 1]) > 1))


def _score_as_one_column(lines: list[str], decimal: str | None) -> int:
    """12,5 under a plain header is one number, but 12,1 and 30,0 may hold a status."""
    good = [is_value(re.sub(r'^"([^"]*)"$', r"\1", line.strip())) for line in lines]
    first = good.index(True) if any(good) else 0
    coded = all(re.search(r",[012]$", line) for line in lines[first:])
    headed = first and "," not in lines[first - 1] and not coded
    return sum(good) * (1 + bool(headed or (decimal and not first)))


def _is_measure(cell: str) -> bool:
    """Whether a cell is a value, or a number with a unit of any kind."""
    return is_value(cell) or bool(re.fullmatch(r"[\d.,]+ [^\W\d_]+", cell))


def _has_row_names(lines: list[str], separator: str) -> bool:
    """Whether the header is one field short, because each row starts with its own name."""
    header, *rows = (fields(line, separator) for line in lines)
    short = all(len(row) == len(header) + 1 and row[-1] for row in rows)
    if len(rows) < 2 or not short or not header or any(map(is_value, header)):
        return False
    # R quotes the names, and not the numbers.
    quoted = all(line.startswith('"') and line.count('"') <= 2 * len(header) for line in lines)
    numbered = [row[0] for row in rows] == [str(i + 1) for i in range(len(rows))]
    return quoted or (numbered and len(rows) > FEWEST_FOR_A_PATTERN)


def _is_aligned(lines: list[str]) -> bool:
    """Whether wide gaps set the columns apart, so that a single space lies within a cell."""
    rows = [GAP.split(line.strip()) for line in _from_ruled_header(lines) if line.strip(" \t-=_")]
    first = next((i for i, row in enumerate(rows) if any(map(is_number, row))), 0)
    table = rows[max(first - 1, 0) :]
    if len({len(row) for row in table}) != 1 or len(table[0]) == 1:
        return False
    return not any(is_number(cell.partition(" ")[0]) and not is_value(cell) for cell in table[-1])
