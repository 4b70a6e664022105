"""From a path or a DataFrame to a grid of cells."""

import datetime
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..options import Options
from ..rules import files as rules
from .grid import Grid
from .text import decode, text_grid
from .workbooks import OLE, ZIP, Workbook

Source: TypeAlias = "str | PathLike[str] | pd.DataFrame | pd.Series[float]"


@dataclass(frozen=True)
class TextFile:
    """The bytes of a file that is no workbook."""

    data: bytes
    _texts: dict[str, str] = field(default_factory=dict)

    def text(self, encoding: str) -> str:
        """Its text in this encoding."""
        if encoding not in self._texts:
            self._texts[encoding] = decode(self.data, encoding)
        return self._texts[encoding]


File: TypeAlias = "TextFile | Workbook | pd.DataFrame"


def open_source(source: Source) -> File:
    """A source that is ready to be read. Its kind is told by its content, and not by its name."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return pd.DataFrame(source)
    try:
        path = Path(source)
        size = path.stat().st_size if path.is_file() else 0  # a pipe has none
        rules.too_large(size=size)
        with path.open("rb") as stream:
            data = stream.read(size or rules.MOST_BYTES + 1)
    except (TypeError, OSError) as error:
        rules.no_file(source, error)
        raise
    rules.too_large(size=len(data))
    return Workbook(data) if data.startswith((ZIP, OLE)) else TextFile(data)


def grid_of(file: File, options: Options) -> Grid:
    """The grid of a file: by default, of its first sheet, or of UTF-8 text with commas."""
    if isinstance(file, Workbook):
        return file.grid(file.locate(1 if options.sheet is None else options.sheet))
    if isinstance(file, pd.DataFrame):
        return _frame_grid(file, with_index=bool(options.row_names))
    if options.sheet is not None:
        rules.no_such_sheet(options.sheet, [], [])
    return text_grid(file.text(options.encoding or "utf-8"), options.separator or ",")


def frame_header(name: object) -> str:
    """The name of a DataFrame's column, with its levels joined."""
    levels = name if isinstance(name, tuple) else (name,)
    return " ".join(str(_cell(level)) for level in levels).strip()


def _frame_grid(frame: pd.DataFrame, *, with_index: bool) -> Grid:
    index = frame.index
    frame = frame.reset_index(allow_duplicates=True) if with_index else frame
    values = frame.astype(object).to_numpy(na_value="", copy=True)
    names = [frame_header(name) for name in frame.columns]
    return Grid(np.frompyfunc(_cell, 1, 1)(values), names=names, index=index)


def _cell(value: object) -> object:
    if isinstance(value, (float, Real)) and not isinstance(value, (bool, np.timedelta64)):
        return value
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        value = pd.Timedelta(value)  # which always prints its days
    return " ".join(str(value).split())
