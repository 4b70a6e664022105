"""The widget that takes a dropped file, and hands a download to the browser.

ipywidgets' own upload button takes no dropped file, and loses its connection over a large one.
"""

from collections.abc import Callable, Mapping, Sequence
from importlib.resources import files

import anywidget
import traitlets

from . import LARGEST_UPLOAD


class Transfer(anywidget.AnyWidget):
    """``receive`` gets a file's name, size and contents. A file that is too large has none."""

    _esm = (files(__package__) / "transfer.js").read_text("utf-8")
    largest = traitlets.Int(LARGEST_UPLOAD).tag(sync=True)
    prompt = traitlets.Unicode(
        f"Upload a file: drop it here, or click. It may be CSV, text, xlsx, xls or ods, of up to "
        f"{LARGEST_UPLOAD / 1e6:g} MB."
    ).tag(sync=True)

    def __init__(self, receive: Callable[[str, int, bytes], None]) -> None:
        super().__init__()

        def heard(_: object, message: Mapping[str, str], contents: Sequence[memoryview]) -> None:
            receive(str(message["name"]), int(message["size"]), b"".join(contents))

        self.on_msg(heard)

    def download(self, name: str, contents: bytes) -> None:
        """Have the browser save a file."""
        self.send({"name": name}, [contents])
