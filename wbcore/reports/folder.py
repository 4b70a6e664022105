"""An output folder: only wbcore's own files are replaced, by one run at a time, and all or none.

wbcore's files are known by their contents, so a folder holds nothing but its reports, and can be
copied or committed. The lock and the staging folder exist only while files are put in place.
"""

import base64
import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

#: Contents by name, relative to the folder. None stands for a file that is to go.
Files = Mapping[str, bytes | None]

LOCK, STAGE = ".staging-wbcore.lock", ".staging-wbcore"

_SIGNATURES = {
    ".html": rb"(?s)<footer>.*Package versions: [\w .,+]*wbcore \d",
    ".ipynb": rb'"wbcore": \{\s*"parameters"|"id": "injected-verdict"',
}
_LEAST_COLUMNS = 4  #: no table of wbcore's has had fewer


def publish(out: Path, files: Files) -> None:
    """Put ``files`` in ``out``, which is made if need be."""
    with locked(out):
        replace(out, files)


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Wait until no other run is writing to ``out``, and clear up after any that was killed."""
    check(out, {})
    out.mkdir(parents=True, exist_ok=True)
    with FileLock(out / LOCK):
        try:
            _roll_back(out)
            _sweep(out)
            yield
        finally:
            with suppress(OSError):  # Windows keeps an open file, and there filelock removes it
                (out / LOCK).unlink()


def check(out: Path, files: Files) -> None:
    """Raise ValueError if writing ``files`` would replace anything that wbcore did not write.

    Of their contents only a table's header matters, so a run can ask before it starts.
    """
    for folder in {parent for name in [*files, LOCK] for parent in (out / name).parents}:
        if os.path.lexists(folder) and not folder.is_dir():
            raise ValueError(f"{folder} is not a folder; choose another with --out")
    taken = [name for name in files if os.path.lexists(out / name)]
    if foreign := [name for name in taken if not _ours(out / name, files[name])]:
        raise ValueError(
            f"{out} holds {', '.join(foreign)}, which wbcore did not write and will not replace; "
            f"move {'it' if len(foreign) == 1 else 'them'}, or choose another folder with --out"
        )


def replace(out: Path, files: Files) -> None:
    """Replace all of ``files`` in a locked folder, or none.

    A journal lists the changes while they are made. If they are cut short, it is used to undo
    them: at once, or, after a kill that no program can catch, by the next run.
    """
    check(out, files)
    changes = {name: new for name, new in files.items() if new != _read(out / name)}
    stage = out / STAGE
    try:
        stage.mkdir()
        for number, (name, new) in enumerate(changes.items()):
            if (out / name).exists():
                shutil.copy2(out / name, stage / f"{number}.old")
            if new is not None:
                (stage / f"{number}.new").write_bytes(new)
        (stage / "draft").write_text(json.dumps({k: _digest(v) for k, v in changes.items()}))
        (stage / "draft").replace(stage / "journal")
        for number, (name, new) in enumerate(changes.items()):
            if new is None:
                (out / name).unlink()
            else:
                (out / name).parent.mkdir(exist_ok=True)
                (stage / f"{number}.new").replace(out / name)
        (stage / "journal").unlink()
    finally:
        _roll_back(out)


def _roll_back(out: Path) -> None:
    """Undo the changes in the journal, if there is one, and remove the staging folder."""
    stage = out / STAGE
    for number, (name, digest) in enumerate(json.loads(_read(stage / "journal") or "{}").items()):
        if _digest(_read(out / name)) != digest:  # not yet changed, or changed by the user since
            continue
        if (stage / f"{number}.old").exists():
            (stage / f"{number}.old").replace(out / name)
        else:
            (out / name).unlink(missing_ok=True)
    if stage.exists():
        (stage / "journal").unlink(missing_ok=True)
        shutil.rmtree(stage)


def _sweep(out: Path) -> None:
    """Remove the staging folders that version 0.1 left when it was killed."""
    for stage in out.glob(".staging-????????"):
        if stage.is_dir() and all(_ours(path, None) for path in stage.iterdir()):
            shutil.rmtree(stage, ignore_errors=True)


def _ours(path: Path, new: bytes | None) -> bool:
    """Whether wbcore wrote the file, which is to be replaced by ``new``."""
    if path.is_symlink() or not path.is_file():
        return False
    old = path.read_bytes()
    if old == new:
        return True
    if path.suffix == ".csv":  # a release may add columns, but only at the end
        was, now = (text.partition(b"\n")[0].strip().split(b",") for text in (old, new or b""))
        return len(was) >= _LEAST_COLUMNS and was == now[: len(was)]
    if path.suffix == ".png":  # figures/REPORT-NAME.png is a copy of a picture in the report
        report = path.parents[1] / path.stem.partition("-")[0]
        holders = (_read(report.with_name(report.name + kind)) or b"" for kind in _SIGNATURES)
        return bool(old) and any(base64.b64encode(old) in holder for holder in holders)
    return path.suffix in _SIGNATURES and bool(re.search(_SIGNATURES[path.suffix], old))


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _digest(contents: bytes | None) -> str | None:
    return None if contents is None else hashlib.sha256(contents).hexdigest()
