import json
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import wbcore as wb


@pytest.fixture
def read(tmp_path):
    """``wb.read`` on a path, or on a file with some text or bytes. Its doubts stay in the sample.

    Every sample that a test reads is also read again by its recipe, which must give the same.
    """

    def save_and_read(content, **options):
        path = content if isinstance(content, Path) else tmp_path / "data.csv"
        if path is not content:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(action="ignore", category=wb.DataWarning):
            sample = wb.read(path, **options)
            again = wb.read(path, **json.loads(json.dumps(sample.recipe, allow_nan=False)))
        np.testing.assert_equal(vars(again), vars(sample))
        return sample

    return save_and_read


@pytest.fixture
def lives(read):
    """The lives of a file as a sorted text: 5 failed, 7+ running, 1-2 between, 3x5 three at 5."""

    def in_brief(content, **options):
        sample = content if isinstance(content, wb.Sample) else read(content, **options)
        ends = np.where(sample.failed, sample.latest, np.inf)
        entry = np.zeros(len(ends)) if sample.entry is None else sample.entry
        rows = sorted(zip(sample.times, ends, sample.counts, entry, strict=True))
        return " ".join(
            ("" if count == 1 else f"{count:g}x")
            + (
                f"{low:g}"
                if low == high
                else f"{low:g}+"
                if high == np.inf
                else f"{low:g}-{high:g}"
            )
            + (f"@{age:g}" if age else "")
            for low, high, count, age in rows
            if count
        )

    return in_brief


class Told(str):
    """Notes as the command line words them."""

    def __new__(cls, notes, start=""):
        told = super().__new__(cls, start + "\n".join(note.worded("command") for note in notes))
        told.options = [option for note in notes for option in note.options]
        return told


@pytest.fixture
def told(read):
    """What the user is told of a file: the error, or else the warnings."""

    def message(content, **options):
        try:
            return Told(read(content, **options).doubts)
        except ValueError as error:
            return Told(error.args, "Refused: ")

    return message


@pytest.fixture
def codes(read):
    """The code of a table's refusal, or else those of its doubts. A slash ends a line."""

    def raised(table, **options):
        try:
            return [doubt.code for doubt in read(table.replace(" / ", "\n"), **options).doubts]
        except ValueError as error:
            return [error.args[0].code]

    return raised


@pytest.fixture
def offers():
    """The sets of options that a message offers, as keywords."""
    return lambda message: [dict(option.settings) for option in message.options]


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets of rows as an .xlsx file, after ``change`` has had the last of them."""

    def save(change=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            page = book.create_sheet(name)
            for row in rows:
                page.append(row)
        if change:
            change(page)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save
