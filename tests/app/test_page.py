"""The app's page, driven through its widgets with no browser."""

import ipywidgets as widgets
import pytest

import wbcore as wb
from wbcore.app.page import Page
from wbcore.app.session import PASTED, SAMPLES, Session
from wbcore.cli import main

LOTS = "Hours,Lot\n" + "".join(f"{t},A\n{9 * t},B\n" for t in (31, 48, 60, 77, 104, 131))


@pytest.fixture
def page():
    page = Page()
    page.change(page.session.paste, LOTS)
    return page


def inside(box, kind):
    for child in getattr(box, "children", ()):
        yield from [child] if isinstance(child, kind) else inside(child, kind)


@pytest.mark.parametrize("sample", SAMPLES)
def test_each_sample_gives_answers_with_no_doubt(sample):
    session = Session()
    session.take_sample(sample)
    assert session.run().answers.decisive == []


def test_a_doubt_about_a_column_stands_under_the_table_with_its_buttons(page):
    buttons = {button.description: button for button in inside(page.table_notes, widgets.Button)}
    buttons["Group: Lot"].click()
    assert list(page.outcome.answers.fits) == ["A", "B"] and not page.table_notes.children
    assert [menu.value for menu in inside(page.table, widgets.Dropdown)] == ["", "group"]


def test_a_column_has_one_role_and_a_stress_asks_for_its_use():
    page = Page()
    page.change(
        page.session.paste, LOTS.replace("Lot", "Volts").replace("A", "20").replace("B", "10")
    )
    for role in "group", "stress:power":
        list(inside(page.table, widgets.Dropdown))[1].value = role
    assert "No conditions of use" in next(inside(page.use_notes, widgets.HTML)).value
    page.uses.children[0].value = "5"
    assert page.session.settings == {"stress": ["Volts:power"], "use": ["Volts=5"]}
    assert page.outcome.answers.at_use.scale == pytest.approx(
        81 * wb.fit([31, 48, 60, 77, 104, 131]).scale
    )


@pytest.mark.parametrize(
    ("name", "typed"), [("missions", "1,500"), ("age", "old"), ("require", "B10"), ("rounded", "x")]
)
def test_a_mistyped_setting_is_refused_and_can_be_undone(page, name, typed):
    page.controls[name].input.value = typed
    assert "No answer" in page.answers.value and not page.trouble.value
    page.controls[name].input.value = ""
    assert "Shape (β)" in page.answers.value


def test_an_upload_stays_in_its_folder_and_pasted_cells_go_with_their_report():
    session = Session()
    session.take("../../up/lives.csv", 0, b"Hours\n5\n9\n")
    folder = session.path.parent
    session.paste("Hours\tState\n5\tS\n")
    assert list(folder.iterdir()) == [folder / PASTED]
    assert session.report(session.run().answers)[PASTED] == b"Hours\tState\n5\tS\n"


def test_without_the_extra_the_command_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setattr("wbcore.cli.app.find_spec", lambda name: None)
    assert main(["app"]) == 2
    assert 'pip install ".[app]"' in capsys.readouterr().err
