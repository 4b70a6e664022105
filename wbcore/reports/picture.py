"""One picture of a user's report, ready to be shown and to be saved."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

from . import markup, show

#: Enough for a page on screen, and for a slide.
DOTS_PER_INCH = 120

_made: ContextVar[list[Picture] | None] = ContextVar("made", default=None)


@contextmanager
def gathered() -> Iterator[list[Picture]]:
    """Keep the pictures that are made inside the block, so that they can be saved as files."""
    pictures: list[Picture] = []
    token = _made.set(pictures)
    try:
        yield pictures
    finally:
        _made.reset(token)


def drawable(text: str) -> bool:
    """Whether the figures' font has every character, as it has not for Chinese or Japanese."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return all(font.get_char_index(ord(character)) for character in text.replace("\n", ""))


class Picture:
    """A finished figure, with a name for its files and a caption.

    No text in it is taken as mathematics. A word that the font cannot draw is replaced by a number
    in brackets, which the caption explains.
    """

    def __init__(self, figure: Figure, name: str, caption: str) -> None:
        stand_ins: dict[str, str] = {}

        def drawn(word: re.Match[str]) -> str:
            if drawable(word[0]):
                return word[0]
            return stand_ins.setdefault(word[0], f"[{len(stand_ins) + 1}]")

        for text in _texts(figure):
            words = text.get_text().replace("\\$", "$")
            text.set(text=re.sub(r"[^ -~]+", drawn, words), parse_math=False)
        key = "".join(f" {mark} is {word}." for word, mark in stand_ins.items())
        self.figure, self.name, self.caption = figure, name, caption + key
        if (pictures := _made.get()) is not None:
            pictures.append(self)

    @cached_property
    def png(self) -> bytes:
        # Laying a figure out costs as much as drawing it, so the layout is kept for the SVG.
        drawn = show.png(self.figure, DOTS_PER_INCH)
        self.figure.set_layout_engine(None)
        return drawn

    @property
    def svg(self) -> bytes:
        drawing = io.BytesIO()
        with matplotlib.rc_context({"svg.hashsalt": "wbcore"}):  # so that reruns are identical
            self.figure.savefig(drawing, format="svg", metadata={"Date": None, "Creator": None})
        return drawing.getvalue()

    def show(self) -> None:
        """Show the picture and its caption in the notebook."""
        show.image(self.png, self.name, self.caption)
        show.html(markup.paragraph(self.caption, small=True))


def _texts(figure: Figure) -> Iterator[Text]:
    for ax in figure.axes:
        yield from (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts)
        if legend := ax.get_legend():
            yield from (legend.get_title(), *legend.get_texts())
