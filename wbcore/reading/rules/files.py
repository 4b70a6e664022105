"""Refusals of a file whose bytes do not make a table."""

import re

from ...core.notes import Note, shown
from .rule import NAME, given, option, refusal, say

#: Beyond these, a file would not fit into the memory of an ordinary computer.
MOST_BYTES, MOST_ROWS, MOST_CELLS, MOST_COLUMNS = 500_000_000, 10_000_000, 50_000_000, 16_384
#: A sheet may have this many empty cells among its values at little cost ...
HARMLESS_EMPTY_CELLS = 1_000_000
#: ... and beyond that, this many for each value. A table is never so sparse.
EMPTY_CELLS_PER_VALUE = 20
#: Text holds a stray control character at most. In binary data about one byte in ten is one.
MOST_CONTROL_SHARE = 0.04

_PLAIN = "Hours / 5 / 7"


@refusal("(a path at which there is no file)", _PLAIN)
def no_file(path: object, error: Exception) -> Note:
    """The path must lead to a file that can be read."""
    template = "cannot read {path!r}: {cause}"
    if isinstance(error, TypeError):
        return say("path is {path}, but must be a path or a DataFrame", path=shown(path))
    if isinstance(error, IsADirectoryError):
        template = "{path!r} is a folder, but must be a file"
    if isinstance(error, FileNotFoundError):
        template = "there is no file {path!r}"
    return say(template, path=str(path), cause=getattr(error, "strerror", ""))


@refusal("(a row of 16,385 cells)", _PLAIN)
def too_large(size: int = 0, unpacked: int = 0, rows: int = 0, columns: int = 0) -> Note | None:
    """A file is refused before it fills the memory. A workbook counts at its unpacked size."""
    limits = [
        (size, MOST_BYTES, "bytes"),
        (unpacked, MOST_BYTES, "bytes unpacked"),
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ]
    template = (
        "the file is too large: it has more than the limit of {limit:,} {what}. Keep only the "
        "columns needed, or merge equal rows and add a count column"
    )
    return next(
        (say(template, limit=most, what=what) for n, most, what in limits if n > most), None
    )


@refusal("(a small sheet with a value at Z1000000)", "(a small sheet with a note at Z1000)")
def stray_cell(sheet: str, filled: int, height: int, width: int) -> Note | None:
    """One value far from the table would have every empty cell up to it laid out in memory."""
    if height * width - filled <= max(HARMLESS_EMPTY_CELLS, EMPTY_CELLS_PER_VALUE * filled):
        return None
    template = (
        "sheet {sheet} holds only {filled:,} values, but they reach to row {height:,} and column "
        "{width:,}. Delete the stray cells that lie far from the table; Ctrl+End finds them"
    )
    return say(template, sheet=shown(sheet), filled=filled, height=height, width=width)


@refusal("(a workbook that is cut short)", "(a whole workbook)")
def damaged_workbook(cause: str, *, locked: bool) -> Note:
    """A workbook must be whole, and have no password."""
    if locked:
        return say("the workbook has a password; save it without one, or as CSV")
    template = (
        "the file is damaged, has a password, or is no .xlsx, .xls or .ods workbook ({cause}); "
        "save it again as .xlsx or CSV"
    )
    return say(template, cause=shown(cause))


@refusal("(an .xlsb workbook)", "(a whole workbook)")
def binary_workbook(parts: list[str]) -> Note | None:
    """In an .xlsb workbook, errors and hidden rows could not be told from other cells."""
    template = "the file is an .xlsb workbook, whose error cells cannot be seen; save it as .xlsx"
    return say(template) if "xl/workbook.bin" in parts else None


@refusal(given(_PLAIN, sheet="Data"), "(a whole workbook)")
def no_such_sheet(sheet: object, found: list[str], names: list[str]) -> Note | None:
    """The sheet that is asked for must be there."""
    template = "no sheet {sheet} is among: {names}; choose one with {cure}"
    if not names:
        template = "sheet is {sheet}, but the file is not an .xlsx, .xls or .ods workbook"
    facts = {"sheet": shown(sheet), "names": shown(*names), "cure": option(sheet=NAME)}
    return None if len(found) == 1 else say(template, **facts)


@refusal("(a workbook with two sheets of numbers)", "(a workbook with a sheet of notes)")
def several_sheets(names: list[str]) -> Note | None:
    """Only the user knows which of several tables is meant."""
    template = "several sheets hold numbers: {names}; choose one with {cure}"
    return say(template, names=shown(*names), cure=option(sheet=NAME)) if len(names) > 1 else None


@refusal(given("Durée / 5 / 7", encoding="ascii"), given("Durée / 5 / 7", encoding="utf-8"))
def wrong_encoding(text: str | None, encoding: str) -> Note | None:
    """Bytes that the encoding does not have would change labels in silence."""
    template = "the file is not text in the encoding {name}; save it as UTF-8, or give {cure}"
    return say(template, name=shown(encoding), cure=option(encoding=NAME)) if text is None else None


@refusal("%PDF-1.7 / 5 / 7", "PDF / 5 / 7")
def binary_file(start: str) -> Note | None:
    """A picture or a PDF file holds no table that can be read."""
    controls = len(re.findall("[\0-\b\x0e-\x19]", start.rstrip("\0")))
    binary = start.startswith("%PDF") or controls > 1 + MOST_CONTROL_SHARE * len(start)
    template = "the file is binary, but must be text (such as CSV) or a workbook"
    return say(template) if binary else None


@refusal('Hours,Note / 5,a / 6,"b / 7,c', 'Hours,Note / 5,a / 6,"b" / 7,c')
def broken_row(complaint: str) -> Note:
    """A row that cannot be split into the table's cells is named, and never skipped."""
    if long := re.search(r"line (\d+), saw (\d+)", complaint):
        template = "row {row} has {cells} cells, more than the rows above it"
        return say(template, row=int(long[1]) - 1, cells=int(long[2]))
    if unclosed := re.search(r"string starting at row (\d+)", complaint):
        return say("row {row} opens a quotation mark that is never closed", row=int(unclosed[1]))
    return say("the file is not a table ({cause})", cause=shown(complaint))


@refusal('Hours,Note / 5," / 6,x / 7,"', 'Hours,Note / 5,"two / lines" / 7,x')
def swallowed_rows(sizes: list[int], filled: int, row: int, column: int) -> Note | None:
    """Two ditto marks quote all the rows between them, and those units would be lost."""
    if not any(size > 1 and size >= filled - 1 for size in sizes):
        return None
    template = "row {row}, column {column} opens a quotation mark that takes in the next row; "
    return say(template + "close or remove it", row=int(row), column=int(column))
