"""From an .xlsx, .xls or .ods workbook to the grid of each sheet."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ...core.notes import Note, note_of
from ..options import Name
from ..rules import files as rules
from .cells import Cells
from .grid import Grid
from .marks import Marks, ods_marks, xls_marks, xlsx_marks
from .spans import is_value

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Workbook:
    """A workbook, whose sheets are read when they are first asked for."""

    def __init__(self, data: bytes) -> None:
        self._grids: dict[str, Grid] = {}
        with _refused_if_damaged():
            self._marks = xls_marks(data) if data.startswith(OLE) else self._unpack(data)
            for name, marks in self._marks.items():  # calamine lays these kinds out on opening
                _check_size(name, marks)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def _unpack(self, data: bytes) -> dict[str, Marks]:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        rules.too_large(unpacked=sum(part.file_size for part in self._archive.infolist()))
        rules.binary_workbook(self._archive.namelist())
        return ods_marks(self._archive) if "content.xml" in self._archive.namelist() else {}

    def locate(self, sheet: Name) -> str:
        """The sheet with this name, or else with it in another spelling, or with this number."""
        found = [name for name in self.names if name == sheet]
        found = found or [n for n in self.names if n.strip().lower() == str(sheet).strip().lower()]
        found = found or [name for i, name in enumerate(self.names, 1) if str(i) == str(sheet)]
        rules.no_such_sheet(sheet, found, self.names)
        return found[0]

    def grid(self, name: str) -> Grid:
        """The grid of one sheet."""
        if name not in self._grids:
            with _refused_if_damaged():
                self._grids[name] = self._read(name)
        return self._grids[name]

    def _read(self, name: str) -> Grid:
        marks = self._marks[name] if self._marks else xlsx_marks(self._archive, name)
        _check_size(name, marks)
        page = self._book.get_sheet_by_name(name)
        last_row, last_column = page.end or (0, 0)
        height, width = max(last_row + 1, marks.height), max(last_column + 1, marks.width)
        rules.too_large(rows=height, columns=width)
        cells = np.full((height, width), "", object)
        for i, row in enumerate(page.to_python(skip_empty_area=False)):
            cells[i, : len(row)] = [_cell(value) for value in row]
        for place, text in marks.broken.items():
            cells[place] = text
        _fill_merged(cells, marks)
        hidden = [i + 1 for rows in marks.hidden for i in range(rows.start, min(rows.stop, height))]
        return Grid(cells, hidden=hidden)


def _check_size(name: str, marks: Marks) -> None:
    rules.stray_cell(name, marks.filled, marks.height, marks.width)
    rules.too_large(rows=marks.height, columns=marks.width)


@contextmanager
def _refused_if_damaged() -> Iterator[None]:
    """A damaged file makes the libraries raise errors of every kind, and calamine's may panic."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        if not (error.args and isinstance(error.args[0], Note)):
            rules.damaged_workbook(note_of(error), locked=isinstance(error, PasswordError))
        raise


def _cell(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, datetime.timedelta):  # as the sheet shows it: 412:30:00
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return value if type(value) is int else " ".join(str(value).split())


def _fill_merged(cells: Cells, marks: Marks) -> None:
    """Give a merged cell's value to each of its rows that holds anything else.

    A number or a date goes to each of its columns too. Words across columns are a title.
    """
    in_use = (cells != "").any(1) if marks.merged else np.empty(0, bool)
    for rows, columns in marks.merged:
        area = cells[rows.start : rows.stop, columns.start : columns.stop]
        if area.size:
            across = slice(None if is_value(area[0, 0]) else 1)
            area[in_use[rows.start : rows.stop], across] = area[0, 0]
