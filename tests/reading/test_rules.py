"""Each rule is raised by one of its two tiny tables and not by the other, and its advice works."""

import zipfile

import pytest

from wbcore.core.notes import note_of
from wbcore.reading import Options, read_fully
from wbcore.reading.rules.rule import RULES

ROWS = [["Hours", "Status"], [5, "F"], [7, "S"], [9, "F"]]


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-40])
    return path


def as_binary(path):
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/workbook.bin", b"")
    return path


def hide_a_row(page):
    page.row_dimensions[3].hidden = True


def groups(number):
    return "Hours,Lot / " + " / ".join(f"{10 + i},L{i}" for i in range(number))


@pytest.fixture
def source(tmp_path, workbook):
    """The file that an example stands for. One that cannot be typed is built here."""
    untypeable = {
        "(a path at which there is no file)": lambda: tmp_path / "absent.csv",
        "(a row of 16,385 cells)": lambda: "Hours,Note / 5,a / 7,a" + "," * 16_383,
        "(a whole workbook)": lambda: workbook(Data=ROWS),
        "(a workbook that is cut short)": lambda: cut_short(workbook(Data=ROWS)),
        "(an .xlsb workbook)": lambda: as_binary(workbook(Data=ROWS)),
        "(a workbook with two sheets of numbers)": lambda: workbook(A=ROWS, B=ROWS),
        "(a workbook with a sheet of notes)": lambda: workbook(A=[["Read me"]], B=ROWS),
        "(a small sheet with a value at Z1000000)": lambda: workbook(
            lambda page: page.cell(1_000_000, 26, 1), Data=ROWS
        ),
        "(a small sheet with a note at Z1000)": lambda: workbook(
            lambda page: page.cell(1000, 26, "Checked by: QA"), Data=ROWS
        ),
        "(a sheet with a hidden row)": lambda: workbook(hide_a_row, Data=ROWS),
        "(a sheet with an unused column of bare formulas)": lambda: workbook(
            Data=[["Hours", "Extra"], [5, "=1"], [7, "=2"]]
        ),
        "(a column of 31 lots)": lambda: groups(31),
        "(a column of 30 lots)": lambda: groups(30),
    }

    def build(table):
        made = untypeable[table]() if table.startswith("(") else table
        if not isinstance(made, str):
            return made
        (tmp_path / "table.csv").write_text(made.replace(" / ", "\n") + "\n", "utf-8")
        return tmp_path / "table.csv"

    return build


def notes(path, options):
    """The refusal, or else the doubts."""
    try:
        return list(read_fully(path, Options(**options)).sample.doubts)
    except ValueError as error:
        return [note_of(error)]


@pytest.mark.parametrize("code", RULES)
def test_a_rule_is_raised_by_one_table_and_not_by_the_other(source, code):
    rule = RULES[code]
    assert rule.reason
    raised = notes(source(rule.raised_by.table), rule.raised_by.options)
    assert code in [note.code for note in raised]
    sample = read_fully(source(rule.not_by.table), Options(**rule.not_by.options)).sample
    assert code not in [note.code for note in sample.doubts]


@pytest.mark.parametrize("code", RULES)
def test_each_option_that_a_rule_offers_settles_it(source, code):
    example = RULES[code].raised_by
    path = source(example.table)
    (note,) = (note for note in notes(path, example.options) if note.code == code)
    for option in (option for option in note.options if option.complete):
        sample = read_fully(path, Options(**{**example.options, **option.settings})).sample
        assert code not in [doubt.code for doubt in sample.doubts], option
