"""Workbooks are read for the values that they show."""

import datetime
import re
import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font

import wbcore as wb
from wbcore.reading.rules import files

ROWS = [["Hours", "Status"], [5, "F"], [7, "S"], [9, "F"]]
SHEET = "xl/worksheets/sheet1.xml"


def rewrite(path, part, pattern, replacement):
    """Change a workbook's XML, to what other programs than openpyxl write."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[part], changes = re.subn(pattern, replacement, parts[part])
    assert changes
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("size", ["A1:A2", "A1:XFD1048576"])
def test_the_stored_dimensions_are_not_trusted(workbook, lives, size):
    path = rewrite(workbook(A=ROWS), SHEET, r'<dimension ref="[^"]*"', f'<dimension ref="{size}"')
    assert lives(wb.read(path)) == "5 7+ 9"


def test_a_formula_gives_its_stored_value(workbook, lives):
    path = workbook(A=[["Lower", "Upper"], [1, "=A2*3"], [2, '=IF(A3>1,"",4)']])
    rewrite(path, SHEET, r"(A2\*3</f>)<v ?/>", r"\1<v>3</v>")
    rewrite(path, SHEET, r'<c r="B3">', '<c r="B3" t="str">')
    assert lives(wb.read(path)) == "1-3 2+"


@pytest.mark.parametrize("stored", ["<v />", "", "<v>0</v>"])
def test_a_formula_with_no_stored_value_is_no_empty_cell(workbook, stored):
    path = workbook(A=[["Lower", "Upper"], [1, 2], [0, "=A2*3"]])
    with pytest.raises(ValueError, match="row 3, column 'Upper' is a formula with no stored value"):
        wb.read(rewrite(path, SHEET, r"<v ?/>", stored))


def test_whole_columns_of_such_formulas(workbook):
    with pytest.raises(ValueError, match="row 2, column 'Hours' is a formula with no stored"):
        wb.read(workbook(A=[["Unit", "Hours"], [1, "=2+3"], [2, "=3+4"]]))
    with pytest.raises(ValueError, match="row 2, column 'Status' is a formula with no stored"):
        wb.read(workbook(A=[["Hours", "Status"], [1, '="F"'], [2, '="S"']]))
    with pytest.warns(wb.DataWarning, match="'Extra' has formulas with no stored value"):
        assert wb.read(workbook(A=[["Hours", "Extra"], [1, "=1"], [2, "=2"]])).failures == 2


def test_an_error_is_no_empty_cell(workbook):
    with pytest.raises(ValueError, match="row 3, column 'Upper' is '#N/A'"):
        wb.read(workbook(A=[["Lower", "Upper"], [1, 2], [2, "#N/A"], [3, 4]]))


def test_formatted_empty_cells_do_not_count_towards_the_size(workbook, lives):
    def format_the_corner(page):
        page["XFD900000"].font = Font(bold=True)

    assert lives(wb.read(workbook(format_the_corner, A=ROWS))) == "5 7+ 9"


def test_a_far_value_is_refused_before_the_sheet_is_laid_out(workbook, monkeypatch):
    monkeypatch.setattr(files, "MOST_CELLS", 1000)
    monkeypatch.setattr("wbcore.reading.load.workbooks._cell", None)
    with pytest.raises(ValueError, match="limit of 1,000 cells"):
        wb.read(workbook(lambda page: page.cell(100, 100, 1), A=ROWS))


def test_hidden_rows_are_used_and_told_of(workbook, lives, offers):
    def hide(page):
        page.row_dimensions[4].hidden = True

    path = workbook(hide, A=ROWS)
    with pytest.warns(wb.DataWarning, match=r"hidden rows.*\(row 4\)"):
        sample = wb.read(path)
    assert lives(sample) == "5 7+ 9"
    skip, keep = (wb.read(path, **offer) for offer in offers(sample.doubts[0]))
    assert (lives(skip), lives(keep), skip.doubts, keep.doubts) == ("5 7+", "5 7+ 9", (), ())


def test_a_hidden_sheet_and_a_cover_with_a_date_are_passed_over(workbook, lives):
    def hide(page):
        page.sheet_state = "hidden"

    cover = [["Issued", datetime.date(2024, 1, 5)]]
    assert lives(wb.read(workbook(hide, Cover=cover, Data=ROWS, Lookup=[[1], [2]]))) == "5 7+ 9"


def test_a_sheets_own_dates_and_durations(workbook, lives):
    start = datetime.date(2024, 1, 2)
    rows = [["Installed", "Failed"], [start, datetime.datetime(2024, 1, 4, 12)], [start, None]]
    assert lives(wb.read(workbook(A=rows), as_of=datetime.date(2024, 1, 12))) == "2.5 10+"
    sample = wb.read(workbook(A=[["Life"], [datetime.timedelta(hours=50.5)], [datetime.time(3)]]))
    assert (lives(sample), sample.unit) == ("3 50.5", "hours")


def test_merged_headers(workbook, lives):
    rows = [["Cycles", None, "Count"], ["From", "To", None], [0, 4, 2], [4, None, 9]]
    sample = wb.read(workbook(lambda page: page.merge_cells("A1:B1"), A=rows))
    assert (lives(sample), sample.unit) == ("2x0-4 9x4+", "Cycles")


def test_a_merged_cell_holds_its_value_in_every_row(workbook, read):
    rows = [["Hours", "Mode"], [5, "seal"], [7, None], [9, "shaft"], [12, None]]
    sample = read(workbook(lambda page: page.merge_cells("B2:B3"), A=rows), mode="Mode")
    assert sample.columns["Mode"].tolist() == ["seal", "seal", "shaft", ""]


@pytest.mark.parametrize("option", ["group", "mode", "stress", "status", "count"])
@pytest.mark.parametrize("cell", ["#N/A", "=B2"])
def test_no_column_in_use_may_hold_an_error_or_a_bare_formula(workbook, option, cell):
    with pytest.raises(ValueError, match=r"row 3, column 'B' is .*(error|no stored value)"):
        wb.read(workbook(A=[["Hours", "B"], [5, 1], [7, cell], [9, 1]]), **{option: "B"})


@pytest.mark.parametrize("name", ["Data ", "data"])
def test_a_sheet_whose_name_ends_in_a_space(workbook, lives, name):
    assert lives(workbook(**{"Other": [[1], [2]], "Data ": ROWS}), sheet=name) == "5 7+ 9"


def test_points_between_thousands_in_text_cells(workbook, lives):
    path = workbook(A=[["Hours"], [980], ["1.250"]])
    with pytest.raises(ValueError, match=r"row 3.*decimal="):
        wb.read(path)
    assert lives(wb.read(path, decimal=",")) == "980 1250"


def test_an_xls_workbook(lives):
    """Its rows are two dates and two bounds. One bound is an error, and the last row is hidden."""
    path = Path(__file__).parent / "books" / "lives.xls"
    with pytest.raises(ValueError, match="row 3, column 'Upper' is '#DIV/0!'"):
        wb.read(path)
    assert lives(wb.read(path, ignore="Lower,Upper", hidden="skip")) == "5 7"


def test_an_ods_workbook(tmp_path, lives):
    def save(*rows):
        spaces = " ".join(
            f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for name in ("office", "table", "text")
        )
        with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr(
                "content.xml",
                f"<office:document-content {spaces}><office:body><office:spreadsheet>"
                f'<table:table table:name="A">{"".join(rows)}</table:table>'
                "</office:spreadsheet></office:body></office:document-content>",
            )
        return tmp_path / "book.ods"

    def row(cell, about=""):
        return f"<table:table-row {about}><table:table-cell {cell}/></table:table-row>"

    five, seven = (f'office:value-type="float" office:value="{value}"' for value in (5, 7))
    head = row('office:value-type="string" office:string-value="Hours"')
    rows = (
        head,
        row(five, 'table:number-rows-repeated="2"'),
        row(seven, 'table:visibility="filter"'),
    )
    assert lives(wb.read(save(*rows), hidden="keep")) == "5 5 7"
    assert lives(wb.read(save(*rows), hidden="skip")) == "5 5"
    with pytest.raises(ValueError, match="row 5, column 'Hours' is a formula with no stored value"):
        wb.read(save(*rows, row('table:formula="of:=1+1"')))
    with pytest.raises(ValueError, match="row 5, column 'Hours' is '#ERROR!'"):
        wb.read(save(*rows, row('office:value-type="error"')))
