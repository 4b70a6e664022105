"""From a text file, a workbook or a DataFrame to a grid of cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..core.numerics import Array
from .cells import is_number, option, shown
from .grid import HEAD, Grid

MAX_BYTES, MAX_ROWS, MAX_CELLS, MAX_COLUMNS = 500_000_000, 10_000_000, 50_000_000, 16_384
_ONE_COLUMN = "\x1f"  # a separator that no text holds
_SEPARATORS = {"tab": "\t", "space": " ", "none": _ONE_COLUMN} | {s: s for s in "\t;|, "}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class MissingFileError(FileNotFoundError, ValueError):
    """There is no file at the path."""


class _TooLargeError(ValueError):
    """The file is past a limit."""


def load(path: Any, sheet: Any, encoding: Any, separator: Any, decimal: Any) -> Grid:
    """The grid of a file, whose kind is told by its content and not by its name."""
    if isinstance(path, pd.DataFrame):
        names = [str(_cell(name)) for name in path.columns]
        return Grid(_cells(path), path.index.to_numpy(), names=names)
    data = _bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "the file is an old-format (.xls) or password-protected workbook; "
            "save it as .xlsx without a password, or as CSV"
        )
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, sheet)
    if sheet is not None:
        raise ValueError(f"sheet is {shown(sheet)}, but the file is not an .xlsx workbook")
    text, notes = _decode(data, encoding)
    return _split(text, notes, separator, decimal)


def _bytes(path: Any) -> bytes:
    try:
        file = Path(path)
        if file.is_dir():
            raise ValueError(f"{str(file)!r} is a folder, but must be a file")
        _limit(file.stat().st_size, MAX_BYTES, "bytes")
        with file.open("rb") as stream:
            data = stream.read(file.stat().st_size or MAX_BYTES + 1)  # a pipe has no size
    except TypeError:
        raise ValueError(f"path is {shown(path)}, but must be a path or a DataFrame") from None
    except FileNotFoundError:
        raise MissingFileError(f"there is no file {str(path)!r}") from None
    except OSError as error:
        raise ValueError(f"cannot read {str(path)!r}: {error.strerror}") from None
    _limit(len(data), MAX_BYTES, "bytes")
    return data


def _limit(size: int, most: int, what: str) -> None:
    if size > most:
        raise _TooLargeError(
            f"the file is too large: it has more than the limit of {most:,} {what}. "
            "Keep only the columns needed, or merge equal rows and add a count column"
        )


def _limit_shape(rows: int, columns: int) -> None:
    _limit(rows, MAX_ROWS, "rows")
    _limit(columns, MAX_COLUMNS, "columns")
    _limit(rows * columns, MAX_CELLS, "cells")


def _decode(data: bytes, encoding: Any) -> tuple[str, list[str]]:
    name = encoding or next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    if not name and (wide := re.match(rb"([^\0]\0){4}|(\0[^\0]){4}", data)):
        name = "utf-16-le" if wide[1] else "utf-16-be"
    try:
        text = data.decode(name or "utf-8")
        notes = [f"Encoding: {name}."] if name else []
    except (LookupError, TypeError, UnicodeError):
        if name:
            fix = f"save it as UTF-8, or give {option('encoding', 'NAME')}"
            raise ValueError(f"the file is not text in the encoding {shown(name)}; {fix}") from None
        name = _code_page(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(name, "replace")
        notes = [f"Encoding: not UTF-8, taken as {name}; see {option('encoding', 'NAME')}."]
    start = text[:4096].rstrip("\0")
    if start.startswith("%PDF") or len(re.findall("[\0-\b\x0e-\x19]", start)) > 1 + len(start) / 25:
        raise ValueError("the file is binary, but must be text (such as CSV) or an .xlsx workbook")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", " ").replace("\x1a", " ").replace(_ONE_COLUMN, " "), notes


def _code_page(data: bytes) -> str:
    """Western text has lone accents, too few to detect anything from; other scripts have runs."""
    if not re.search(rb"[\x80-\xff]{3}", start := data[:100_000]):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1251", "cp1252", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
    best = from_bytes(start.rpartition(b"\n")[0], cp_isolation=pages).best()
    return best.encoding if best else "cp1252"


def _sniff(lines: list[str], decimal: Any) -> str:
    """The separator that sets numbers apart in most lines, and best if it splits a header too."""

    def score(separator: str) -> int:
        rows = [_fields(line, separator) for line in lines]
        alone = separator == _ONE_COLUMN
        good = [(alone or len(row) > 1) and any(map(is_number, row[:50])) for row in rows]
        first = good.index(True) if any(good) else 0
        if alone:  # 12,5 under a plain header is one number, but 12,1 and 30,0 may hold a status
            coded = all(re.search(r",[012]$", line) for line in lines[first:])
            headed = first and "," not in lines[first - 1] and not coded
            return sum(good) * (3 if decimal and not first else 2 if headed else 1)
        return sum(good) * (2 if first and len(rows[first - 1]) > 1 else 1)

    scores = {separator: score(separator) for separator in ("\t", ";", "|", ",", " ", _ONE_COLUMN)}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _fields(line: str, separator: str) -> list[str]:
    line = line.replace("\t", " ").strip() if separator == " " else line
    return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])


def _split(text: str, notes: list[str], separator: Any, decimal: Any) -> Grid:
    text = text.rstrip()
    if not text:
        raise ValueError("the file is empty")
    head = text[:1_000_000].split("\n")[:HEAD]
    if separator is None:
        declared = re.match(r'(?i)"?sep=([\t;|,])', text)
        lines = [line for line in head if line.strip(' \t,;"')]
        separator = declared[1] if declared else _sniff(lines, decimal)
    elif not (separator := _SEPARATORS.get(str(separator))):
        raise ValueError('separator must be ",", ";", "|", "tab", "space" or "none"')
    width = max(len(_fields(line, separator)) for line in head)
    _limit_shape(length := text.count("\n") + 1, width)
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


def _join_lines(cells: Array, separator: str) -> None:
    """Put each quoted cell on one line, unless stray quotation marks have swallowed rows."""
    for i, j in np.argwhere(np.frompyfunc(str.__contains__, 2, 1)(cells, "\n")):
        filled = int(np.count_nonzero(cells[i] != ""))
        for row in (_fields(line, separator) for line in cells[i, j].split("\n")):
            if len(row) >= max(filled - 1, 2) and any(map(is_number, row)):
                raise ValueError(
                    f"row {i + 1}, column {j + 1} opens a quotation mark that takes in the "
                    "next row; close or remove it"
                )
        cells[i, j] = _cell(cells[i, j])


def _workbook(data: bytes, sheet: Any) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _limit(sum(part.file_size for part in archive.infolist()), MAX_BYTES, "bytes unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles and other lost features
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            names = [page.title for page in book.worksheets]
            if sheet is None:
                found = [name for name in names if _has_numbers(book[name])] or names[:1]
            else:
                found = [name for name in names if name.strip().lower() == str(sheet).lower()]
                found = found or [name for i, name in enumerate(names, 1) if str(i) == str(sheet)]
            rows = _rows(book[found[0]]) if len(found) == 1 else []
    except _TooLargeError:
        raise
    except Exception as error:  # a damaged archive can fail in any layer below
        raise ValueError(
            f"the file is damaged, or not an .xlsx workbook ({shown(error)}); "
            "save it again as .xlsx or CSV"
        ) from None
    if len(found) != 1:
        problem = "several sheets hold numbers" if found else f"no sheet {shown(sheet)} is among"
        fix = f"choose one with {option('sheet', 'NAME')}"
        raise ValueError(f"{problem}: {shown(*found or names)}; {fix}")
    cells = _cells(pd.DataFrame(rows, dtype=object))
    return Grid(cells, np.arange(1, len(cells) + 1), [f"Sheet: {shown(found[0])}."])


def _has_numbers(page: Any) -> bool:
    return any(is_number(cell) for row in _rows(page, HEAD) for cell in row if cell is not None)


def _rows(page: Any, last: int | None = None) -> list[tuple]:
    page.reset_dimensions()  # some programs declare a wrong size, which would cut rows off
    rows, width = [], 0
    for row in page.iter_rows(max_row=last, values_only=True):
        rows.append(tuple(row))
        _limit_shape(len(rows), width := max(width, len(row)))
    return [row + (None,) * (width - len(row)) for row in rows]


def _cells(frame: pd.DataFrame) -> Array:
    return np.frompyfunc(_cell, 1, 1)(frame.astype(object).to_numpy(na_value="", copy=True))


def _cell(value: Any) -> Any:
    number = isinstance(value, (float, Real)) and not isinstance(value, (bool, np.timedelta64))
    return value if number else " ".join(str(value).split())
