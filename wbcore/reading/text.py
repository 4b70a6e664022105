"""From the bytes of a text file to a grid: its encoding, its separator and its cells."""

import codecs
import csv
import io
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from .grid import HEAD, Grid, is_value, limit_shape
from .load.cells import Cells, is_number
from .messages import option, shown
from .options import Options
from .words import familiar

_ONE_COLUMN = "\x1f"  # a separator that no text holds
_SEPARATORS = {"tab": "\t", "space": " ", "none": _ONE_COLUMN} | {s: s for s in "\t;|, "}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_GAP = re.compile(r"[ \t]{2,}|\t")


def text_grid(data: bytes, options: Options) -> Grid:
    """The grid of a file of delimited text."""
    text, notes = _decode(data, options.encoding)
    if not (text := text.rstrip()):
        raise ValueError("the file is empty")
    head = _head(text)
    if options.separator is None:
        declared = re.match(r'(?i)"?sep=([\t;|,])', text)
        lines = [line for line in head if line.strip(' \t,;"')]
        separator = declared[1] if declared else _sniff(lines, options.decimal)
    elif not (separator := _SEPARATORS.get(str(options.separator), "")):
        raise ValueError('separator must be ",", ";", "|", "tab", "space" or "none"')
    if _has_row_names(head, separator):
        text = f'""{separator}{text}'
        notes.append("The first cell of each row is its name, as R writes a table.")
    elif separator == " " and _is_aligned(head):
        text, separator = _GAP.sub("\t", re.sub(r"(?m)^[ \t]+", "", text)), "\t"
    elif separator == " ":
        text = _keep_titles_whole(text, head)
    return _split(text, notes, separator)


def _head(text: str) -> list[str]:
    return text[:1_000_000].split("\n")[:HEAD]


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    name = encoding or next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    if not name and (wide := re.match(rb"([^\0]\0){4}|(\0[^\0]){4}", data)):
        name = "utf-16-le" if wide[1] else "utf-16-be"
    try:
        text = data.decode(name or "utf-8")
        notes = [f"Encoding: {name}."] if name else []
    except (LookupError, TypeError, UnicodeError):
        if name:
            fix = f"save it as UTF-8, or give {option(encoding='NAME')}"
            raise ValueError(f"the file is not text in the encoding {shown(name)}; {fix}") from None
        name = _code_page(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(name, "replace")
        notes = [f"Encoding: not UTF-8, taken as {name}; see {option(encoding='NAME')}."]
    start = text[:4096].rstrip("\0")
    if start.startswith("%PDF") or len(re.findall("[\0-\b\x0e-\x19]", start)) > 1 + len(start) / 25:
        raise ValueError("the file is binary, but must be text (such as CSV) or a workbook")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", " ").replace("\x1a", " ").replace(_ONE_COLUMN, " "), notes


def _code_page(data: bytes) -> str:
    """The code page under which most words are known; failing that, the likeliest by statistics.

    A short file has too few letters for statistics, and so do the lone accents of Western text.
    """
    start = data if len(data) < 100_000 else data[:100_000].rpartition(b"\n")[0]
    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "gb18030", "cp932", "cp950", "euc_jp", "cp949"]
    known = {}
    for page in pages:
        with suppress(UnicodeError):
            known[page] = familiar(start.decode(page)[:2000])
    if known and max(known.values()) > min(known.values()):
        best = [page for page in known if known[page] == max(known.values())]
        if len(best) == 1:
            return best[0]
        pages = best
    if not re.search(rb"[\x80-\xff]{3}", start):
        return pages[0]
    from charset_normalizer import from_bytes

    likeliest = from_bytes(start, cp_isolation=pages).best()
    return likeliest.encoding if likeliest else pages[0]


def _sniff(lines: list[str], decimal: str | None) -> str:
    """The separator that sets values apart in most lines, and best if it splits a header too."""

    def score(separator: str) -> int:
        rows = [_fields(line, separator) for line in lines]
        alone = separator == _ONE_COLUMN
        holds = is_value if alone or separator == " " else _is_measure
        good = [(alone or len(row) > 1) and any(map(holds, row[:50])) for row in rows]
        first = good.index(True) if any(good) else 0
        if alone:  # 12,5 under a plain header is one number, but 12,1 and 30,0 may hold a status
            coded = all(re.search(r",[012]$", line) for line in lines[first:])
            headed = first and "," not in lines[first - 1] and not coded
            return sum(good) * (3 if decimal and not first else 2 if headed else 1)
        return sum(good) * (2 if first and len(rows[first - 1]) > 1 else 1)

    scores = {separator: score(separator) for separator in ("\t", ";", "|", ",", " ", _ONE_COLUMN)}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _is_measure(cell: str) -> bool:
    """Whether a cell is a value, or a number with a unit of any kind."""
    return is_value(cell) or bool(re.fullmatch(r"[\d.,]+ [^\W\d_]+", cell))


def _fields(line: str, separator: str) -> list[str]:
    line = line.replace("\t", " ").strip() if separator == " " else line
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _has_row_names(head: list[str], separator: str) -> bool:
    """Whether the header is one field short, because each row starts with its own name."""
    header, *rows = (_fields(line, separator) for line in head)
    if len(rows) < 2 or any(len(row) != len(header) + 1 or not row[-1] for row in rows):
        return False
    if not header or any(map(is_value, header)):
        return False
    quoted = all(line.startswith('"') for line in head)
    quoted &= all(line.count('"') < 2 * len(header) + 2 for line in head[1:])
    numbered = [row[0] for row in rows] == [str(i + 1) for i in range(len(rows))]
    return quoted or (numbered and len(rows) > 3)


def _is_aligned(head: list[str]) -> bool:
    """Whether wide gaps set the columns apart, so that a single space lies within a cell."""
    rows = [_GAP.split(line.strip()) for line in head if line.strip(" \t-=_")]
    first = next((i for i, row in enumerate(rows) if any(map(is_number, row))), 0)
    table = rows[max(first - 1, 0) :]
    even = len({len(row) for row in table}) == 1 and len(table[0]) > 1
    return even and not any(is_number(cell.split()[0]) and not is_value(cell) for cell in table[-1])


def _keep_titles_whole(text: str, head: list[str]) -> str:
    """Quote the lines of prose above a table of spaces, but for the last, which may head it."""
    rows = [_fields(line, " ") for line in head]
    kinds = [[is_value(cell) for cell in row] for row in rows]
    start = next((i for i, kind in enumerate(kinds) if kind == kinds[-1]), 0)
    above = [i for i in range(start) if head[i].strip(" \t-=_")]
    lines = text.split("\n", start)
    for i in above[:-1]:
        if sum(kinds[i]) * 2 < len(rows[i]) and len(rows[i]) > len(rows[-1]):
            lines[i] = '"' + lines[i].replace('"', "'") + '"'
    return "\n".join(lines)


def _split(text: str, notes: list[str], separator: str) -> Grid:
    width = max(len(_fields(line, separator)) for line in _head(text))
    limit_shape(length := text.count("\n") + 1, width)
    try:
        frame = pd.read_csv(
            io.BytesIO(b"\n" + text.encode(errors="replace")),  # else a long row 1 is an index
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(width + 1),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except pd.errors.ParserError as error:
        if long := re.search(r"line (\d+), saw (\d+)", str(error)):
            problem = f"row {int(long[1]) - 1} has {long[2]} cells, more than the rows above it"
        elif unclosed := re.search(r"string starting at row (\d+)", str(error)):
            problem = f"row {unclosed[1]} opens a quotation mark that is never closed"
        else:
            problem = f"the file is not a table ({shown(error)})"
        raise ValueError(problem) from None
    cells = np.frompyfunc(str.strip, 1, 1)(frame.to_numpy()[1:])
    if len(cells) < length:
        _join_lines(cells, separator)
    return Grid(cells, np.arange(1, len(cells) + 1), notes, separator)


def _join_lines(cells: Cells, separator: str) -> None:
    """Put each quoted cell on one line, unless stray quotation marks have swallowed rows."""
    for i, j in np.argwhere(np.frompyfunc(str.__contains__, 2, 1)(cells, "\n")):
        filled = int(np.count_nonzero(cells[i] != ""))
        for row in (_fields(line, separator) for line in cells[i, j].split("\n")):
            if len(row) >= max(filled - 1, 2) and any(map(is_number, row)):
                raise ValueError(
                    f"row {i + 1}, column {j + 1} opens a quotation mark that takes in the "
                    "next row; close or remove it"
                )
        cells[i, j] = " ".join(cells[i, j].split())
