"""From a path or a DataFrame to a grid of cells."""

import datetime
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from . import grid
from .grid import Grid, limit_bytes
from .messages import shown
from .options import Options
from .text import text_grid
from .words import role
from .workbooks import OLE, ZIP, workbook_grid

Source: TypeAlias = "str | PathLike[str] | pd.DataFrame"


class MissingFileError(FileNotFoundError, ValueError):
    """There is no file at the path."""


def load(source: Source, options: Options) -> Grid:
    """The grid of a file, whose kind is told by its content and not by its name."""
    if isinstance(source, pd.DataFrame):
        return _frame_grid(source)
    data = _bytes(source)
    if data.startswith((ZIP, OLE)):
        return workbook_grid(data, options.sheet)
    if options.sheet is not None:
        raise ValueError(
            f"sheet is {shown(options.sheet)}, but the file is not an .xlsx, .xls or .ods workbook"
        )
    return text_grid(data, options)


def _bytes(path: str | PathLike[str]) -> bytes:
    try:
        file = Path(path)
        if file.is_dir():
            raise ValueError(f"{str(file)!r} is a folder, but must be a file")
        size = file.stat().st_size if file.is_file() else 0  # a pipe has none
        limit_bytes(size)
        with file.open("rb") as stream:
            data = stream.read(size or grid.MAX_BYTES + 1)
    except TypeError:
        raise ValueError(f"path is {shown(path)}, but must be a path or a DataFrame") from None
    except FileNotFoundError:
        raise MissingFileError(f"there is no file {str(path)!r}") from None
    except OSError as error:
        raise ValueError(f"cannot read {str(path)!r}: {error.strerror}") from None
    limit_bytes(len(data))
    return data


def _frame_grid(frame: pd.DataFrame) -> Grid:
    def header(name: object) -> str:
        levels = name if isinstance(name, tuple) else (name,)
        return " ".join(str(_cell(level)) for level in levels).strip()

    timed = any(role(header(name)) in ("time", "lower") for name in frame.columns)
    if not timed and any(role(header(name)) == "time" for name in frame.index.names):
        frame = frame.reset_index()  # as after a groupby on the time
    values = frame.astype(object).to_numpy(na_value="", copy=True)
    cells = np.frompyfunc(_cell, 1, 1)(values)
    return Grid(cells, frame.index.to_numpy(), names=[header(name) for name in frame.columns])


def _cell(value: object) -> object:
    if isinstance(value, (float, Real)) and not isinstance(value, (bool, np.timedelta64)):
        return value
    if isinstance(value, (datetime.timedelta, np.timedelta64)):
        value = pd.Timedelta(value)  # which always prints its days
    return " ".join(str(value).split())
