"""Install wbcore into a new environment, and use it from an empty folder.

With no argument this builds the wheel. An argument is a requirement to install instead, such as
git+file:///path/to/clone.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ASCII = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def main(scratch):
    if len(sys.argv) > 1:
        requirement = sys.argv[1]
    else:
        run(sys.executable, "-m", "build", "--wheel", "--outdir", scratch, ROOT)
        (requirement,) = scratch.glob("*.whl")
        beside_the_code = "py.typed", "app/transfer.js", "_shipped/notebooks/app.ipynb"
        packed = zipfile.ZipFile(requirement).namelist()
        assert all(f"wbcore/{name}" in packed for name in beside_the_code)
    venv.create(scratch / "env", with_pip=True)
    scripts = scratch / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "pip", "install", "-q", "-c", ROOT / "constraints.txt", requirement)

    folder = scratch / "empty"
    folder.mkdir()
    (folder / "lives.csv").write_text("Hours;State\n12,5;F\n30;F\n47;F\n60;S\n")

    def wbcore(*arguments):
        return run(scripts / "wbcore", *arguments, cwd=folder, env=os.environ | ASCII)

    wbcore("reproduce", "hong2008", "--reps", "200", "--out", "out")
    assert "Result 2" in (folder / "out" / "hong2008.html").read_text("utf-8")
    assert "hong2008,example" in (folder / "out" / "ledger.csv").read_text("utf-8")
    assert json.loads(wbcore("analyze", "lives.csv", "--json"))["failures"] == 3
    wbcore("analyze", "lives.csv")
    assert "B10 life" in (folder / "results/lives-csv/lives-report.html").read_text("utf-8")
    assert "29 units" in wbcore("plan", "demonstration", "--reliability", "0.9")
    wbcore("lessons", "course")
    assert json.loads(wbcore("analyze", "course/samples/plain.csv", "--json"))["units"] == 24
    without_the_extra = subprocess.run([scripts / "wbcore", "app"], capture_output=True, text=True)
    assert without_the_extra.returncode == 2 and "[app]" in without_the_extra.stderr
    print("The installed package works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
