"""Every ordinary way of saving a table gives the result of the clean one."""

import datetime
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wbcore as wb
from wbcore.reading.rules import files

CLEAN = "Hours,Status,Count\n1250.5,Failed,1\n2300,Suspended,1200\n87.125,Failed,2\n"
ROWS = [
    ["Hours", "Status", "Count"],
    [1250.5, "Failed", 1],
    [2300, "Suspended", 1200],
    [87.125, "Failed", 2],
]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def with_column(name, value):
    head, *rows = CLEAN.splitlines()
    return "\n".join([f"{head},{name}", *(f"{row},{value}" for row in rows)])


def assert_clean(sample):
    assert sample.times.tolist() == [1250.5, 2300, 87.125]
    assert sample.failed.tolist() == [True, False, True]
    assert sample.counts.tolist() == [1, 1200, 2]


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": with_column("Prüfstand", "café").encode("cp1252"),
    "gbk": with_column("备注", "试验台正常运行").encode("gbk"),
    "shift-jis": with_column("備考", "試験表").encode("cp932"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"').replace("1200", '"1,200"'),
    "thousands points": GERMAN.replace("1250", "1.250").replace("2300", "2.300"),
    "thousands spaces": GERMAN.replace("1250", "1\xa0250").encode("cp1252"),
    "thousands apostrophes": CLEAN.replace("2300", "2'300"),
    "exponents": CLEAN.replace("2300", "2.3E+03").replace("1200", "1200.0"),
    "full-width": CLEAN.replace("2300", "２３００").replace("Failed", "Ｆａｉｌｅｄ"),
    "declared separator": "sep=;\n" + GERMAN,
    "title": "Life test 7, May report\n\n" + CLEAN,
    "title with details": "Test duration,2300\nUnits,1203\n" + CLEAN,
    "group names": "Life,,\n" + CLEAN,
    "units row": CLEAN.replace("Count\n", "Count\n[h],,-\n"),
    "comments": "# made 2024-01-01\n" + CLEAN + "# end\n",
    "code fence": "```csv\n" + CLEAN + "```\n",
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n\n \t\n,,\n"),
    "letter case": CLEAN.upper(),
    "stray spaces": CLEAN.replace(",", " , ").replace("Failed", "Failed.\xa0"),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(",", ", "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "offset": "," + CLEAN.replace("\n", "\n,"),
    "reversed": "\n".join(",".join(row.split(",")[::-1]) for row in CLEAN.splitlines()),
    "serial numbers": with_column("Serial number", "77"),
    "a date": with_column("Time stamp", "2024-01-01"),
    "a note on two lines": with_column("Note", '"one,\ntwo"'),
    "a NUL": with_column("Note", "ok\0") + "\n\x1a",
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_saved_file_reads_as_the_clean_one(read, kind):
    assert_clean(read(SAVED[kind]))


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("12\n30.5\n", {}, [12, 30.5]),
        ("12", {}, [12]),
        ("Strength\n12\n30.5\n", {}, [12, 30.5]),
        ("Thousands of Cycles\n12\n30.5\n", {}, [12, 30.5]),
        ("Report, May\n\nHours\n12\n30.5\n", {}, [12, 30.5]),
        ("Hours\n12,25\n30,5\n", {}, [12.25, 30.5]),
        ("12\n30,5\n", {}, [12, 30.5]),
        ("12,1\n30,5\n", {"decimal": ","}, [12.1, 30.5]),
        ("Hours\n1 200\n3 050\n", {}, [1200, 3050]),
        ("1.234\n2.345\n", {}, [1.234, 2.345]),
        ("980\n1.234\n", {"decimal": ","}, [980, 1234]),
        ('980\n"1,234"\n', {"decimal": "."}, [980, 1234]),
        ("1 200\n3 050\n", {"separator": "none"}, [1200, 3050]),
        ("ID,Strength\n1,12\n2,30.5\n3,8\n", {}, [12, 30.5, 8]),
        (",Hours\n0,12\n1,30.5\n2,8\n3,9\n", {}, [12, 30.5, 8, 9]),
        ("Срок\n12\n".encode("koi8-r"), {"encoding": "koi8-r", "time": "срок"}, [12]),
    ],
)
def test_one_column_of_times(read, text, options, times):
    sample = read(text, **options)
    assert (sample.times.tolist(), sample.design) == (times, "complete")
    assert "every row is a failure" in sample.source


def test_the_account_tells_all_that_was_done(read):
    text = "Prüfung\n\nHours;Status;Rig\n1,5;F;a\n\n2;S;b\n".encode("cp1252")
    assert read(text).source.splitlines() == [
        "Columns: time = 'Hours', status = 'Status'; ignored: 'Rig'.",
        "Status: 'F' = failed; 'S' = running.",
        "Encoding: cp1252.",
        "Skipped 2 rows: 2, 5 (empty).",
        "Skipped row 1 (above the table).",
        "Decimal mark: comma.",
    ]


def test_a_comma_separated_file_takes_commas_as_thousands_and_says_so(read):
    sample = read('Hours,Status\n"6,700",F\n"9,120",S\n')
    assert sample.times.tolist() == [6700, 9120]
    assert "set off thousands" in sample.source


def test_the_data_sheet_is_found_among_notes(workbook):
    path = workbook(Notes=[["Read me"]], Data=[["Title"], [], *([None, *row] for row in ROWS)])
    before = path.read_bytes()
    assert_clean(sample := wb.read(path))
    assert "Sheet: 'Data'." in sample.source
    assert path.read_bytes() == before


def test_two_sheets_of_numbers_need_a_choice(workbook):
    path = workbook(First=[[5]], Second=ROWS)
    with pytest.raises(ValueError, match=r"'First', 'Second'.*sheet="):
        wb.read(path)
    with pytest.raises(ValueError, match=r"no sheet '3'.*'First', 'Second'"):
        wb.read(path, sheet=3)
    for sheet in ("second", "2", 2):
        assert_clean(wb.read(path, sheet=sheet))


def test_text_cells_do_not_change_the_numbers_beside_them(workbook):
    assert wb.read(workbook(A=[["Hours"], [1.234], ["2,5"]])).times.tolist() == [1.234, 2.5]


@pytest.mark.parametrize("cell", [datetime.date(2024, 1, 5), "#DIV/0!", True])
def test_a_workbook_cell_that_is_no_number_is_named(workbook, cell):
    with pytest.raises(ValueError, match="row 4, column 'Hours'"):
        wb.read(workbook(A=[[], ["Hours"], [1], [cell], [2]]))


def test_a_data_frame_is_read_and_left_alone():
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0]).convert_dtypes()
    copy = frame.copy()
    assert_clean(wb.read(frame))
    pd.testing.assert_frame_equal(frame, copy)
    assert wb.read(pd.DataFrame({"t": [1, 2], "failed": [True, False]})).running == 1
    assert wb.read(pd.DataFrame({"left": [1, 2], "right": [2, np.nan]})).running == 1
    assert wb.read(pd.DataFrame([3.0, 4.0])).failures == 2
    with pytest.raises(ValueError, match="row b, column 't' is empty"):
        wb.read(pd.DataFrame({"t": [1, None], "n": 1}, index=["a", "b"]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"Hours,Status\n", "no rows of data"),
        (b",,\n,,\n", "no rows of data"),
        (b"some words\n", "no numbers"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)), "binary"),
        (CLEAN.encode("utf-16")[:-1], "not text in the encoding 'utf-16'"),
    ],
)
def test_a_file_that_is_no_table_is_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"no file .*absent\.csv") as caught:
        wb.read(str(tmp_path / "absent.csv"))
    assert isinstance(caught.value, ValueError)
    with pytest.raises(ValueError, match="is a folder"):
        wb.read(tmp_path)
    with pytest.raises(ValueError, match="a path or a DataFrame"):
        wb.read([1, 2])


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS", "MOST_CELLS", "MOST_COLUMNS"])
def test_each_limit_holds_for_text_and_workbooks(read, workbook, monkeypatch, limit):
    monkeypatch.setattr(files, limit, 2)
    with pytest.raises(ValueError, match="limit of 2 "):
        read(CLEAN)
    with pytest.raises(ValueError, match="limit of 2 "):
        wb.read(workbook(A=ROWS))


def test_a_workbook_counts_at_its_unpacked_size(workbook, monkeypatch):
    path = workbook(A=ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(200_000))
    monkeypatch.setattr(files, "MOST_BYTES", 100_000)
    with pytest.raises(ValueError, match="100,000 bytes unpacked"):
        wb.read(path)


def test_a_long_file_is_read_to_the_last_digit_and_the_last_row(read):
    times = np.random.default_rng(1).weibull(2, 30_000)
    text = "time,failed\n" + "".join(f"{t!r},1\n" for t in times.tolist())
    assert np.array_equal(read(text).times, times)
    with pytest.raises(ValueError, match="row 30002, column 'time' is 'x'"):
        read(text + "x,1\n")
    with pytest.raises(ValueError, match="row 30002 has 5 cells"):
        read(text + "1,1,1,1,1\n")


PIECES = ["time", "failed", "lower", "upper", "n", "F", "1", "0", "2.5", "-", "inf", "#", "\x1b"]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.lists(st.sampled_from(PIECES + list(',,,;\t "\n\n\n')), max_size=25))
def test_any_text_gives_a_sample_or_a_printable_message(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes("".join(pieces).encode())
    try:
        said = wb.read(path).source
    except ValueError as error:
        said = str(error)
        assert re.search("row|column|file", said)
    assert said.replace("\n", "").isprintable()
