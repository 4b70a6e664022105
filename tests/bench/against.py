"""This tree's speed beside that of a git revision, in one run: ``make bench-against REV=...``.

Both are copied to a temporary folder and byte-compiled, and both run in this environment.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from timing import QUICK, duration, race, ratio, table
from works import WORKS

ROOT = Path(__file__).resolve().parents[2]
PAPERS = "yang2007 jafari2015 hong2008 motaei2013 chiu2006"
RERUNS = {
    "The five papers": ["reports", f"ONLY={PAPERS}"],
    "`make reports`": ["reports"],
    "`make test`": ["test"],
}


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def copies(revision, folder):
    then, now = folder / "then", folder / "now"
    with tarfile.open(fileobj=io.BytesIO(git("archive", revision))) as archive:
        archive.extractall(then, filter="data")
    for name in git("ls-files", "-z", "--cached", "--others", "--exclude-standard").split(b"\0"):
        if (source := ROOT / os.fsdecode(name)).is_file():
            (target := now / source.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, target)
    (folder / "shared").symlink_to(ROOT.parent / "shared")  # some tests read it, if it is there
    for copy in then, now:
        (copy / ".venv").symlink_to(sys.prefix)
        subprocess.run([sys.executable, "-m", "compileall", "-q", copy / "wbcore"], check=True)
    return {"then": then, "now": now}


def environment(copy):
    inherited = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "ONLY")}
    return inherited | {"PYTHONPATH": str(copy)}


def row(name, seconds):
    return name, *map(duration, seconds.values()), ratio(seconds["now"], seconds["then"])


def speed(sides):
    """Each side is a process that takes a turn when it is asked."""

    def ask(server, name):
        print(name, file=server.stdin, flush=True)
        return float(server.stdout.readline())

    with ExitStack() as stack:
        servers = {}
        for side, copy in sides.items():
            env = environment(copy) | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
            command = [sys.executable, Path(__file__).with_name("works.py")]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            servers[side] = stack.enter_context(subprocess.Popen(command, env=env, **pipes))
            assert copy.samefile(servers[side].stdout.readline().strip())
        for name in WORKS:
            turns = {side: partial(ask, server, name) for side, server in servers.items()}
            yield row(name, race(turns, 3 if "Read" in name or "analyze" in name else 7))


def make(copy, arguments):
    installed = [f"--old-file=.venv/{name}" for name in ("ready", "has-wbcore", "has-test")]
    # The flags do not reach a make that make starts, so that is given them by name.
    command = ["make", *installed, f"MAKE=make {' '.join(installed)}", *arguments]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=copy, env=environment(copy), capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"make {arguments[0]} failed in {copy}:\n{done.stdout[-3000:]}{done.stderr}")
    return time.perf_counter() - start


def reruns(sides):
    for name, arguments in RERUNS.items():
        if QUICK:
            arguments = (
                ["--dry-run", "test"] if "test" in name else ["reports", "ONLY=hong2008", "REPS=50"]
            )
        turns = {side: partial(make, copy, arguments) for side, copy in sides.items()}
        yield row(name, race(turns, 1, warm_up=False))


PARTS = {"speed": ("On one core", speed), "reruns": ("On all cores, once each", reruns)}

if __name__ == "__main__":
    revision, *parts = sys.argv[1:]
    if unknown := set(parts) - PARTS.keys():
        sys.exit(f"{', '.join(unknown)} is not one of: {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as folder:
        sides = copies(revision, Path(folder))
        for title, rows in (PARTS[name] for name in parts or ["speed"]):
            table(title, [revision, "Now", "Ratio"], rows(sides))
