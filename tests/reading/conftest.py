import ast
import re
import warnings

import numpy as np
import openpyxl
import pytest

import wbcore as wb


@pytest.fixture
def read(tmp_path):
    """``wb.read`` on a file with the given text or bytes. Its doubts stay in the sample."""

    def save_and_read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(action="ignore", category=wb.DataWarning):
            return wb.read(path, **options)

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


@pytest.fixture
def told(read):
    """What the user is told of a file: the error, or else the warnings."""

    def message(content, **options):
        try:
            return "\n".join(read(content, **options).doubts)
        except ValueError as error:
            return f"Refused: {error}"

    return message


@pytest.fixture
def offers():
    """The sets of options that a message offers, as keywords. A placeholder stays as its name."""

    def parse(message):
        value = r'(?:"[^"]*"|[\w.]+)'
        calls = re.findall(rf"(\w+={value}(?:, \w+={value})*) \(--", message)
        keywords = (ast.parse(f"f({call})").body[0].value.keywords for call in calls)
        return [
            {k.arg: getattr(k.value, "id", None) or k.value.value for k in one} for one in keywords
        ]

    return parse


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
