"""An output folder: only wbcore's own files are replaced, by one run at a time, and all or none.

wbcore's files are known by their contents, so a folder holds nothing but its reports, and can be
copied or committed. A page or a notebook is known by its signature, a table by its header, and any
other file by a page beside it that holds its picture or its checksum. The lock and the staging
folder exist only while files are put in place.
"""

import base64
import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from ..core.notes import Note, Option, Placeholder

#: Contents by name, relative to the folder. None stands for a file that is to go.
Files = Mapping[str, bytes | None]

LOCK, STAGE = ".staging-wbcore.lock", ".staging-wbcore"

_SIGNATURES = {
    ".html": rb"(?s)<footer>.*Package versions: [\w .,+]*wbcore \d",
    ".ipynb": rb'"wbcore": \{\s*"parameters"|"id": "injected-verdict"',
}
_LEAST_COLUMNS = 4  #: no table of wbcore's has had fewer
#: A file of any other kind cannot be told from a user's by itself, so a page vouches for it.
_SELF_EVIDENT = ".html", ".ipynb", ".csv"


def refusal(code: str, template: str, **facts: object) -> ValueError:
    """An error about an output folder, which ends by offering another."""
    other = Option(out=Placeholder("FOLDER"))
    return ValueError(
        Note(code, template + " choose another folder with {other}", other=other, **facts)
    )


def publish(out: Path, files: Files) -> None:
    """Put ``files`` in ``out``, which is made if need be.

    Each page among them is given the checksums of the figures and other plain files, so that a
    later run knows those as wbcore's. One that the user has edited since is not replaced.
    """
    plain = [new for name, new in files.items() if not name.endswith(_SELF_EVIDENT)]
    receipt = "".join(f"\n<!-- written with {_digest(new)} -->" for new in plain if new).encode()
    pages = {name: new + receipt for name, new in files.items() if new and name.endswith(".html")}
    with locked(out):
        replace(out, {**files, **pages})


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
    """Raise ValueError if ``out`` cannot be written, or ``files`` would replace a user's own.

    Of their contents only a table's header matters, so a run can ask before it starts.
    """
    for folder in {parent for name in [*files, LOCK] for parent in (out / name).parents}:
        if os.path.lexists(folder) and not folder.is_dir():
            raise refusal("not-a-folder", "{folder} is not a folder;", folder=str(folder))
    _try_writing(out)
    taken = [name for name in files if os.path.lexists(out / name)]
    if foreign := [name for name in taken if not _ours(out, name, files[name])]:
        raise refusal(
            "foreign-files",
            "{out} holds {names}, which wbcore did not write and will not replace; move {them}, or",
            out=str(out),
            names=", ".join(foreign),
            them="it" if len(foreign) == 1 else "them",
        )


def _try_writing(out: Path) -> None:
    """Make a temporary file in ``out``, or in the folder in which ``out`` would be made."""
    nearest = next(place for place in (out, *out.absolute().parents) if os.path.lexists(place))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise refusal(
            "folder-not-writable",
            "the folder {out} cannot be written ({reason});",
            out=str(out),
            reason=error.strerror,
        ) from None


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
        if stage.is_dir() and all(_ours(stage, path.name, None) for path in stage.iterdir()):
            shutil.rmtree(stage, ignore_errors=True)


def _ours(out: Path, name: str, new: bytes | None) -> bool:
    """Whether wbcore wrote a file of ``out``, which is to be replaced by ``new``."""
    path = out / name
    if path.is_symlink() or not path.is_file():
        return False
    old = path.read_bytes()
    if old == new:
        return True
    if path.suffix == ".csv":  # a release may add columns, but only at the end
        was, now = (text.partition(b"\n")[0].strip().split(b",") for text in (old, new or b""))
        return len(was) >= _LEAST_COLUMNS and was == now[: len(was)]
    if path.suffix in _SIGNATURES:
        return bool(re.search(_SIGNATURES[path.suffix], old))
    marks = base64.b64encode(old), str(_digest(old)).encode()
    # A figure's name starts with its report's, so the likeliest holders are tried first.
    holders = [holder for kind in _SIGNATURES for holder in out.glob(f"*{kind}")]
    holders.sort(key=lambda holder: not path.name.startswith(holder.stem))
    texts = (_read(holder) or b"" for holder in holders)
    picture_or_checksum = marks if path.suffix == ".png" else marks[1:]
    return bool(old) and any(mark in text for text in texts for mark in picture_or_checksum)


def _read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _digest(contents: bytes | None) -> str | None:
    return None if contents is None else hashlib.sha256(contents).hexdigest()
