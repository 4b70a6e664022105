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
