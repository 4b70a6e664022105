"""What the values of a workbook do not show, from each format's own records.

Calamine, which reads the values, gives an error and a formula with no stored value as an empty
cell, knows nothing of hidden rows, and lays out the whole rectangle around a sheet's values.
"""

import io
import posixpath
import re
import struct
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from .cells import ERRORS, NO_VALUE


@dataclass
class Marks:
    """The marks of one sheet. Rows and columns count from 0."""

    hidden: list[range] = field(default_factory=list)
    broken: dict[tuple[int, int], str] = field(default_factory=dict)  #: errors and bare formulas
    merged: list[tuple[range, range]] = field(default_factory=list)  #: rows and columns
    filled: int = 0  #: the number of cells that hold something
    height: int = 0
    width: int = 0

    def count(self, cells: int, height: int, width: int) -> None:
        """Add some filled cells, which reach so far down and across."""
        self.filled += cells
        self.height, self.width = max(self.height, height), max(self.width, width)


def _error(text: str) -> str:
    return text if text in ERRORS else "#ERROR!"


def xlsx_marks(archive: zipfile.ZipFile, name: str) -> Marks:
    """The marks of one sheet of an .xlsx workbook."""
    book = archive.read("xl/workbook.xml")
    sheets = {s.get("name"): s for s in ElementTree.fromstring(book).iterfind(".//{*}sheet")}
    link = _attributes(sheets[name])["id"]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {one.get("Id"): one.get("Target", "") for one in links}[link]
    xml = archive.read(posixpath.normpath(posixpath.join("xl", target)).lstrip("/")).decode()
    xml = re.sub(r"(</?)\w+:", r"\1", xml) if "<sheetData" not in xml else xml

    marks = Marks(broken=_xlsx_broken(xml, computes_on_opening=b'fullCalcOnLoad="1"' in book))
    if places := re.findall(r'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)', xml):
        width = max(map(_column_number, {letters for letters, _ in places}))
        marks.count(len(places), max(int(row) for _, row in places), width)
    for row in re.findall(r'<row [^>]*\bhidden="(?:1|true)"[^>]*>', xml):
        marks.hidden += [range(int(n) - 1, int(n)) for n in re.findall(r'\br="(\d+)"', row)]
    for left, top, right, foot in re.findall(r'<mergeCell ref="(\D+)(\d+):(\D+)(\d+)"', xml):
        columns = range(_column_number(left) - 1, _column_number(right))
        marks.merged.append((range(int(top) - 1, int(foot)), columns))
    return marks


def _xlsx_broken(xml: str, *, computes_on_opening: bool) -> dict[tuple[int, int], str]:
    broken, results = {}, {}
    for attributes, inner in re.findall(r"(?s)<c ([^>]*)(?<!/)>\s*(<f[ >/].*?|<v>#.*?)</c>", xml):
        if not (cell := re.search(r'\br="([A-Z]+)(\d+)"', attributes)):
            continue
        place = int(cell[2]) - 1, _column_number(cell[1]) - 1
        value = "".join(re.findall(r"<(?:v|t)(?: [^>]*)?>([^<]*)<", inner))
        if 't="e"' in attributes:
            broken[place] = _error(value)
        elif value or ('t="str"' in attributes and "<v" in inner):
            results[place] = value
        else:
            broken[place] = NO_VALUE
    # Some libraries store 0 for every formula, and ask the spreadsheet to compute on opening.
    if computes_on_opening and set(results.values()) == {"0"}:
        broken |= dict.fromkeys(results, NO_VALUE)
    return broken


def _column_number(letters: str) -> int:
    digits = (ord(letter) - ord("A") + 1 for letter in reversed(letters))
    return sum(digit * 26**power for power, digit in enumerate(digits))


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of every sheet of an .ods workbook."""
    found = {}
    for table in ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table"):
        marks, rows = Marks(), range(0)
        for row in table.iterfind(".//{*}table-row"):
            about = _attributes(row)
            rows = range(rows.stop, rows.stop + int(about.get("number-rows-repeated", 1)))
            marks.hidden += [rows] if about.get("visibility", "visible") != "visible" else []
            _mark_ods_row(marks, row, rows)
        found[_attributes(table).get("name", "")] = marks
    return found


def _mark_ods_row(marks: Marks, row: ElementTree.Element, rows: range) -> None:
    columns = range(0)
    for cell in row:
        about, text = _attributes(cell), "".join(cell.itertext()).strip()
        columns = range(columns.stop, columns.stop + int(about.get("number-columns-repeated", 1)))
        place = top, left = rows.start, columns.start
        has_value = any(name.endswith("value") for name in about) or len(cell) > 0
        is_error = any(key.endswith("value-type") and v == "error" for key, v in cell.items())
        if has_value or is_error or "formula" in about:
            marks.count(len(rows) * len(columns), rows.stop, columns.stop)
        if is_error:
            marks.broken[place] = _error(text)
        elif "formula" in about and not has_value:
            marks.broken[place] = NO_VALUE
        down, across = (int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            marks.merged.append((range(top, top + down), range(left, left + across)))


def xls_marks(data: bytes) -> dict[str, Marks]:
    """The marks of every sheet of an .xls workbook."""
    import xlrd

    settings = {"formatting_info": True, "ragged_rows": True, "on_demand": True}
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **settings)
    found, computed = {}, _has_a_result(book.mem[book.base : book.base + book.stream_len])
    for page in book.sheets():
        marks = found[page.name] = Marks()
        marks.hidden = [range(i, i + 1) for i, row in page.rowinfo_map.items() if row.hidden]
        marks.merged = [(range(*area[:2]), range(*area[2:])) for area in page.merged_cells]
        cells = ((i, j, c) for i, row in enumerate(page.get_rows()) for j, c in enumerate(row))
        for i, j, cell in cells:
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                marks.count(1, i + 1, j + 1)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                marks.broken[i, j] = _error(xlrd.error_text_from_code.get(cell.value, ""))
            elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and computed is False:
                marks.broken[i, j] = NO_VALUE
    return found


def _has_a_result(records: bytes) -> bool | None:
    """Whether any formula of an .xls workbook has a value; None if it has no formula.

    A program that cannot compute stores an empty text as the result of every one.
    """
    formula, empty_text, place, results = 0x0006, b"\x03\0\0\0\0\0\xff\xff", 0, set()
    start, result = struct.Struct("<HH"), struct.Struct("<10x8s")
    while place + start.size <= len(records):
        kind, length = start.unpack_from(records, place)
        results |= set(result.unpack_from(records, place)) if kind == formula else set()
        place += start.size + length
    return results != {empty_text} if results else None
