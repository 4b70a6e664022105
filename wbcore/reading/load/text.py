"""From the bytes of a text file to a grid, given its encoding and its separator."""

import csv
import io
import re

import numpy as np
import pandas as pd

from ..options import SEPARATORS
from ..rules import files as rules
from .cells import HEAD, Cells, is_number
from .grid import Grid

GAP = re.compile(r"[ \t]{2,}|\t")


def decode(data: bytes, encoding: str) -> str:
    """The text of a file, with one kind of line end."""
    try:
        text = data.decode(encoding)
    except (LookupError, ValueError):
        text = None
    rules.wrong_encoding(text, encoding)
    text = (text or "").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    rules.binary_file("\n".join(first_lines(text)))
    for control in ("\0", "\x1a", SEPARATORS["none"]):
        text = text.replace(control, " ")
    return text.rstrip()


def first_lines(text: str) -> list[str]:
    """The lines at the head of a text."""
    return text.split("\n", HEAD)[:HEAD]


def fields(line: str, separator: str) -> list[str]:
    """The cells of one line."""
    line = line.replace("\t", " ").strip() if separator == " " else line
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell is longer than that module allows
        return line.split(separator)


def text_grid(text: str, separator_name: str) -> Grid:
    """The grid of delimited text."""
    separator = SEPARATORS[separator_name]
    if separator_name == "gaps":
        text = GAP.sub("\t", re.sub(r"(?m)^[ \t]+", "", text))
    if separator_name == "space":  # the sign for inches, in a title, opens no quotation
        text = re.sub(r'(?m)^([^"\n]*)"([^"\n]*)$', r"\1'\2", text) if '"' in text else text
    width = max(len(fields(line, separator)) for line in first_lines(text))
    rules.too_large(rows=(length := text.count("\n") + 1), columns=width)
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
        rules.broken_row(str(error))
        raise
    cells = np.frompyfunc(str.strip, 1, 1)(frame.to_numpy()[1:])
    if len(cells) < length:
        _join_lines(cells, separator)
    return Grid(cells, separator)


def _join_lines(cells: Cells, separator: str) -> None:
    """Put each quoted cell on one line, unless stray quotation marks have swallowed rows."""
    for i, j in np.argwhere(np.frompyfunc(str.__contains__, 2, 1)(cells, "\n")):
        lines = [fields(line, separator) for line in cells[i, j].split("\n")]
        sizes = [len(line) for line in lines if any(map(is_number, line))]
        rules.swallowed_rows(sizes, int(np.count_nonzero(cells[i] != "")), i + 1, j + 1)
        cells[i, j] = " ".join(cells[i, j].split())
