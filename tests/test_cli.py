import pytest

import wbcore as wb
from wbcore.cli import main


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "none.csv"], "there is no file"),
        (["reproduce", "yang2008"], "must be one of: index, "),
        (["reproduce", "hong2008", "-p", "sead", "1"], "'sead', but must be one of"),
        (["reproduce", "--reps", "3"], "at least 50"),
        (["reproduce", "--seed", "-1"], "at least 0"),
        (["reproduce", "index"], "needs a paper's report"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_version_and_help(capsys):
    for arguments, text in (["--version"], wb.__version__), (["analyze", "--help"], "--horizon"):
        with pytest.raises(SystemExit, match="0"):
            main(arguments)
        assert text in capsys.readouterr().out
