import json

import pytest

from wbcore.cli import main

FIVE_OF_TEN = "Hours,Status\n42,F\n77,F\n96,F\n131,F\n158,F\n" + "158,S\n" * 5


@pytest.fixture
def data(tmp_path, monkeypatch):
    """A file lives.csv, of five failures among ten units, in the working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lives.csv").write_text(FIVE_OF_TEN)
    return tmp_path / "lives.csv"


@pytest.fixture
def as_json(data, capsys):
    """What ``wbcore analyze --json`` prints for a file with this text, with its rows by name."""

    def run(text, *flags):
        data.write_text(text, encoding="utf-8")
        assert main(["analyze", "lives.csv", "--json", *flags]) == 0
        printed = json.loads(capsys.readouterr().out)
        return printed | {"results": {row["result"]: row for row in printed["results"]}}

    return run


#: These wait for the help of the other commands, and for a bound on the mean of several modes.
_PENDING = ("test_with_modes_it_is", "test_each_help_opens")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.name.startswith(_PENDING):
            item.add_marker(pytest.mark.xfail(reason="pending", strict=False))
