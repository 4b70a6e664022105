"""One visitor's file and settings, and what wbcore makes of them. It knows nothing of widgets."""

import io
import re
import tempfile
import time
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePath, PureWindowsPath
from typing import Any

from ..analysis import Answers, analyze
from ..core.checks import DataWarning
from ..core.notes import Note, Option, note_of, shown
from ..reading import OPTIONS, Options, Preview, preview
from ..reports import shipped, user
from . import LARGEST_UPLOAD

#: Each sample file, by the words on its button, with the settings that show what it is for.
SAMPLES: Mapping[str, tuple[str, Mapping[str, object]]] = {
    "Plain lives": ("plain.csv", {}),
    "Two suppliers": ("groups.csv", {"group": "supplier"}),
    "Accelerated test": ("stresses.csv", {"stress": ["celsius:arrhenius"], "use": ["celsius=55"]}),
    "Failure modes": ("modes.csv", {"mode": "mode"}),
    "Warranty returns": ("warranty.csv", {"warranty": 12.0}),
}
PASTED = "pasted.txt"
LAWS = "linear", "power", "arrhenius"
#: What a column can be: an option that names it, or a stress under one of the laws.
ROLES = (
    *(name for name, about in OPTIONS.items() if about.placeholder == "COLUMN"),
    *(f"stress:{law}" for law in LAWS),
)

_NUMBERS = "age", "horizon", "warranty", "shape", "rounded", "inspected_every"
_LISTS_OF_NUMBERS = "b_lives", "missions"
#: A bare comma sets nothing apart, since "1,500" would then pass for 1 and 500.
_BETWEEN_ITEMS = re.compile(r"\s*;\s*|,\s+")
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Outcome:
    """What came of the settings: the table as it was seen, and answers or a refusal."""

    table: Preview | None
    answers: Answers | None
    refusal: Note | None


class Session:
    """The uploaded file, and the keywords of ``wb.analyze`` that the user has set."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="upload-")
        self.path: Path | None = None
        self.settings: dict[str, Any] = {}

    def take(self, name: str, size: int, contents: bytes) -> None:
        """Start afresh on a file. One that is too large is refused, and changes nothing."""
        if max(size, len(contents)) > LARGEST_UPLOAD:
            template = (
                "{name} has {size:.1f} MB, but this page takes at most {most:g} MB. Merge equal "
                "rows and add a count column, or use the command wbcore analyze"
            )
            sizes = {"size": max(size, len(contents)) / 1e6, "most": LARGEST_UPLOAD / 1e6}
            raise ValueError(Note("upload-too-large", template, name=shown(name), **sizes))
        if self.path is not None:
            self.path.unlink()
        own_name = re.sub(r"[^\w .()+-]", "-", PureWindowsPath(name).name).strip(" .")
        self.path = Path(self._folder.name, own_name[-_LONGEST_NAME:] or "data")
        self.path.write_bytes(contents)
        self.settings = {}

    def paste(self, cells: str) -> None:
        """Start afresh on cells that were copied from a spreadsheet."""
        self.take(PASTED, 0, cells.encode(errors="replace"))

    def take_sample(self, words: str) -> None:
        """Start afresh on one of ``SAMPLES``."""
        name, settings = SAMPLES[words]
        self.take(name, 0, (shipped.ROOT / "data" / "samples" / name).read_bytes())
        self.settings = dict(settings)

    def set(self, name: str, value: object) -> None:
        """Set an option. An empty value leaves it to wbcore again."""
        self.settings.pop(name, None)
        if not (value is None or value is False or value in ("", [])):
            self.settings[name] = value

    def type_in(self, name: str, text: str) -> None:
        """Set an option from typed text. What is no number is left for analyze to refuse."""
        items = [item for item in _BETWEEN_ITEMS.split(text.strip()) if item]
        if name in _LISTS_OF_NUMBERS:
            self.set(name, [_number(word) for item in items for word in item.split()])
        elif name == "require" or (name in OPTIONS and OPTIONS[name].repeats):
            self.set(name, items)
        else:
            self.set(name, _number(text.strip()) if name in _NUMBERS else text.strip())

    def accept(self, option: Option) -> None:
        """Take the advice of a note. It adds to an option that takes several values."""
        for name, value in option.settings.items():
            if name in OPTIONS and OPTIONS[name].repeats and not OPTIONS[name].choices:
                values = list(value) if isinstance(value, list | tuple) else [value]
                value = list(dict.fromkeys([*self.settings.get(name, []), *values]))
            self.set(name, value)

    def role_of(self, column: str | int) -> str:
        """The role that the user has given to a column, if any."""
        for law in LAWS:
            if f"{column}:{law}" in self.settings.get("stress", ()):
                return f"stress:{law}"
        if column in self.settings.get("stress", ()):
            return "stress:linear"
        named = (r for r in ROLES if r in self.settings and column in _each(self.settings[r]))
        return next(named, "")

    def give_role(self, column: str | int, role: str) -> None:
        """Make ``role`` the one role of a column. An empty one leaves it to wbcore again."""
        as_stress = [column, *(f"{column}:{law}" for law in LAWS)]
        for name in {one.partition(":")[0] for one in ROLES} & self.settings.keys():
            others = [one for one in _each(self.settings[name]) if one not in as_stress]
            self.set(name, others if OPTIONS[name].repeats else next(iter(others), None))
        if not role.startswith("stress"):
            self.use(column, "")
        if role:
            name, _, law = role.partition(":")
            self.accept(Option(**{name: f"{column}:{law}" if law else column}))

    def use(self, column: str | int, value: str) -> None:
        """Set the condition of use of one column."""
        others = [one for one in self.settings.get("use", ()) if not one.startswith(f"{column}=")]
        self.set("use", [*others, f"{column}={value}"] if value else others)

    def _of_reading(self, wanted: bool) -> dict[str, Any]:
        return {name: one for name, one in self.settings.items() if (name in OPTIONS) == wanted}

    def run(self) -> Outcome:
        """Read and analyse the file under the settings."""
        if self.path is None:
            return Outcome(None, None, None)
        table = None
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):  # the page tells
                table = preview(self.path, Options(**self._of_reading(True)))
                return Outcome(table, analyze(self.path, **self.settings), None)
        except ValueError as error:
            return Outcome(table, None, note_of(error))

    def report(self, answers: Answers) -> dict[str, bytes]:
        """The files that ``wbcore analyze`` would write. Pasted cells have no other home."""
        if self.path is None:
            return {}
        name, start = PurePath(self.path.name), time.perf_counter()
        files = user.files(answers, name, self._of_reading(False), start)
        return files | ({PASTED: self.path.read_bytes()} if name.name == PASTED else {})


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Files as one archive."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as written:
        for name, contents in files.items():
            written.writestr(name, contents)
    return archive.getvalue()


def _each(value: object) -> list[object]:
    return list(value) if isinstance(value, list) else [value]


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
