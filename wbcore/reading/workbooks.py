"""From an .xlsx, .xls or .ods workbook to a grid.

Calamine reads the values. It gives an error, and a formula with no stored value, as an empty
cell, and knows nothing of hidden rows, so these are looked for in each format's own records.
"""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from xml.etree import ElementTree

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from .grid import HEAD, Grid, is_value, limit_bytes, limit_shape
from .load.cells import NO_VALUE, is_number
from .messages import option, shown
from .options import Name

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass
class _Marks:
    """What the values alone do not show. Rows and columns count from 0."""

    hidden: list[int] = field(default_factory=list)
    cells: dict[tuple[int, int], str] = field(default_factory=dict)


def workbook_grid(data: bytes, sheet: Name | None) -> Grid:
    """The grid of the sheet that is named, or of the only one that holds numbers."""
    with _explained():
        if data.startswith(ZIP):
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
            limit_bytes(sum(part.file_size for part in parts), "bytes unpacked")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [s.name for s in sheets]
        if sheet is None:
            visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
            grids = _with_data({name: _sheet(book, data, name) for name in visible})
            if not grids:
                every = {name: _sheet(book, data, name) for name in names}
                grids = _with_data(every) or dict(list(every.items())[:1])
        else:
            found = [name for name in names if name.strip().lower() == str(sheet).lower()]
            found = found or [name for i, name in enumerate(names, 1) if str(i) == str(sheet)]
            grids = {name: _sheet(book, data, name) for name in found}
    if len(grids) != 1:
        problem = "several sheets hold numbers" if grids else f"no sheet {shown(sheet)} is among"
        fix = f"choose one with {option(sheet='NAME')}"
        raise ValueError(f"{problem}: {shown(*grids or names)}; {fix}")
    return next(iter(grids.values()))


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise ValueError("the workbook has a password; save it without one, or as CSV") from None
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, OSError) as error:
        raise ValueError(
            "the file is damaged, has a password, or is no .xlsx, .xls or .ods workbook "
            f"({shown(error)}); save it again as .xlsx or CSV"
        ) from None


def _with_data(grids: dict[str, Grid]) -> dict[str, Grid]:
    """The sheets with numbers; or with dates or formulas, if none has a number."""
    for test in (is_number, lambda cell: is_value(cell) or cell == NO_VALUE):
        if found := {n: g for n, g in grids.items() if any(map(test, g.cells[:HEAD].flat))}:
            return found
    return {}


def _sheet(book: CalamineWorkbook, data: bytes, name: str) -> Grid:
    if data.startswith(OLE):
        marks = _xls_marks(data, name)
    else:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = archive.namelist()
        find = _ods_marks if "content.xml" in parts else _xlsx_marks
        marks = _Marks() if "xl/workbook.bin" in parts else find(archive, name)
    page = book.get_sheet_by_name(name)
    ends = [page.end or (0, 0), *marks.cells]
    height, width = (max(end[axis] for end in ends) + 1 for axis in (0, 1))
    limit_shape(height, width)
    cells = np.full((height, width), "", object)
    for i, row in enumerate(page.to_python(skip_empty_area=False)):
        cells[i, : len(row)] = [_cell(value) for value in row]
    for place, text in marks.cells.items():
        cells[place] = text
    hidden = [i + 1 for i in marks.hidden]
    return Grid(cells, np.arange(1, height + 1), [f"Sheet: {shown(name)}."], hidden=hidden)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, datetime.timedelta):  # as the sheet shows it: 412:30:00
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return value if type(value) is int else " ".join(str(value).split())


def _xlsx_marks(archive: zipfile.ZipFile, name: str) -> _Marks:
    book = archive.read("xl/workbook.xml")
    (entry,) = (
        s for s in ElementTree.fromstring(book).iterfind(".//{*}sheet") if s.get("name") == name
    )
    key = next(value for attribute, value in entry.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.get("Target", "") for link in links}[key]
    xml = archive.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/")).decode()
    xml = re.sub(r"(</?)\w+:", r"\1", xml) if "<sheetData" not in xml else xml

    # Calamine lays out the whole rectangle around the values, so its size is checked first.
    places = re.findall(r'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)', xml)
    if places:
        letters = {column for column, _ in places}
        limit_shape(max(int(row) for _, row in places), max(map(_column_number, letters)))

    marks = _Marks()
    for row in re.findall(r'<row [^>]*\bhidden="(?:1|true)"[^>]*>', xml):
        marks.hidden += [int(number) - 1 for number in re.findall(r'\br="(\d+)"', row)]
    zeros, computed = {}, False
    for attributes, inner in re.findall(r"(?s)<c ([^>]*)(?<!/)>(\s*<f[ >/].*?|<v>#.*?)</c>", xml):
        if not (cell := re.search(r'\br="([A-Z]+)(\d+)"', attributes)):
            continue
        place = int(cell[2]) - 1, _column_number(cell[1]) - 1
        value = "".join(re.findall(r"<(?:v|t)(?: [^>]*)?>([^<]*)<", inner))
        if 't="e"' in attributes:
            marks.cells[place] = value
        elif not value and not ('t="str"' in attributes and "<v" in inner):
            marks.cells[place] = NO_VALUE
        elif value == "0":
            zeros[place] = NO_VALUE
        else:
            computed = True
    # Some libraries store 0 for every formula, and ask the spreadsheet to compute on opening.
    if not computed and b'fullCalcOnLoad="1"' in book:
        marks.cells |= zeros
    return marks


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _ods_marks(archive: zipfile.ZipFile, name: str) -> _Marks:
    def attributes(element: ElementTree.Element) -> dict[str, str]:
        return {key.rpartition("}")[2]: value for key, value in element.items()}

    tables = ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    table = next(table for table in tables if attributes(table).get("name") == name)
    marks, i = _Marks(), 0
    for row in table.iterfind(".//{*}table-row"):
        rows, j = range(i, i + int(attributes(row).get("number-rows-repeated", 1))), 0
        for cell in row:
            about, text = attributes(cell), "".join(cell.itertext()).strip()
            if "formula" in about and about.get("value-type") == "error":
                marks.cells[i, j] = text or "#N/A"
            elif (
                "formula" in about and not len(cell) and not any(k.endswith("value") for k in about)
            ):
                marks.cells[i, j] = NO_VALUE
            j += int(about.get("number-columns-repeated", 1))
        if attributes(row).get("visibility", "visible") != "visible" and len(rows) < 100_000:
            marks.hidden += rows
        i = rows.stop
    return marks


def _xls_marks(data: bytes, name: str) -> _Marks:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise CalamineError(str(error)) from None
    page = book.sheet_by_name(name)
    errors = {
        (i, j): xlrd.error_text_from_code.get(cell.value, "#N/A")
        for i, row in enumerate(page.get_rows())
        for j, cell in enumerate(row)
        if cell.ctype == xlrd.XL_CELL_ERROR
    }
    return _Marks([i for i, row in page.rowinfo_map.items() if row.hidden], errors)
