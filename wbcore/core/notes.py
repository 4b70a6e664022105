"""Notes: the one way in which any part of wbcore tells the user something.

A doubt, a caveat, a refusal and a piece of advice are all a :class:`Note`. A note keeps its facts
apart from its sentence, so that each audience can be given its own wording, and so that no part of
wbcore has to parse the English of another. A refusal is an exception whose argument is a note, as
in ``raise ValueError(Note(...))``, and :func:`note_of` gets the note back.
"""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from string import Formatter
from typing import Literal, TypeAlias

#: Who reads a note: a programmer, someone at a terminal, or the reader of a report or the app.
Audience: TypeAlias = Literal["python", "command", "page"]

#: A message lists at most this many of a user's cells, so that it stays a paragraph.
MOST_CELLS_SHOWN = 12
#: A longer cell is shown with its middle left out. Long labels often differ only at their ends.
LONGEST_CELL_SHOWN = 60
#: Below this, the digits of a p-value mean little, and a sentence gives only the bound.
SMALLEST_P_VALUE_SHOWN = 0.001


class Placeholder(str):
    """A value that the user must supply, as in ``Option(status=Placeholder("COLUMN"))``."""


class Option:
    """One or more options that go together, and that would settle a note.

    >>> option = Option(status="Removal reason", failed=Placeholder("CODE"))
    >>> print(option.worded("python"))
    status="Removal reason", failed=CODE
    >>> print(option.worded("command"))
    --status 'Removal reason' --failed CODE
    """

    def __init__(self, **settings: object) -> None:
        self.settings: Mapping[str, object] = settings

    @property
    def complete(self) -> bool:
        """Whether the settings can be used as they stand, with nothing left to fill in."""
        values = [one for value in self.settings.values() for one in _each(value)]
        return not any(isinstance(value, Placeholder) for value in values)

    def worded(self, audience: Audience) -> str:
        """The options as Python's keywords, or as the command's flags."""
        if audience == "python":
            return ", ".join(f"{name}={_in_python(v)}" for name, v in self.settings.items())
        settings = self.settings.items()
        return " ".join(_as_flag(name, one) for name, value in settings for one in _each(value))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Option) and self.settings == other.settings

    def __hash__(self) -> int:
        return hash(tuple(self.settings))

    def __repr__(self) -> str:
        return f"Option({self.worded('python')})"


@dataclass(frozen=True)
class Phrase:
    """Words for a programmer, and what stands in their place for someone who has only a file."""

    python: str
    otherwise: str | Option = ""


class Note(str):
    """Something that the user should know. As a string, it is worded for a programmer.

    Parameters
    ----------
    code : str
        A name for this kind of note, which stays the same when its wording changes.
    template : str
        The sentences, with a field in braces for each fact, as for ``str.format``. Text that
        comes from a user goes into the facts, and never into the template.
    **facts
        The numbers and names that the note reports. A fact that is an :class:`Option`, a
        :class:`Phrase` or another note is worded anew for each audience.

    Attributes
    ----------
    code : str
    facts : dict
    options : tuple of Option
        The options that would settle the note.

    Examples
    --------
    >>> note = Note("tied-times", "Give {cure} for a grid of {step:g}.", step=5.0,
    ...             cure=Option(rounded=5))
    >>> print(note)
    Give rounded=5 for a grid of 5.
    >>> print(note.worded("command"))
    Give --rounded 5 for a grid of 5.
    >>> note.code, note.facts["step"], note.options
    ('tied-times', 5.0, (Option(rounded=5),))
    """

    code: str
    template: str
    facts: Mapping[str, object]

    def __new__(cls, code: str, template: str, /, **facts: object) -> Note:
        note = super().__new__(cls, _spelt(_pieces(template, facts, "python"), "python"))
        note.code, note.template, note.facts = code, template, facts
        return note

    def __reduce__(self) -> tuple[object, ...]:
        return partial(Note, self.code, self.template, **self.facts), ()

    def pieces(self, audience: Audience) -> list[str | Option]:
        """The text with its options still apart, for a page that shows them in its own way.

        Parameters
        ----------
        audience : {"python", "command", "page"}

        Returns
        -------
        list of str and Option

        Examples
        --------
        >>> Note("ask", "Give {cure}.", cure=Option(stopped="time")).pieces("page")[0]
        'Give '
        """
        return list(_pieces(self.template, self.facts, audience))

    def worded(self, audience: Audience) -> str:
        """The text, with its options spelt as keywords or as flags.

        Parameters
        ----------
        audience : {"python", "command", "page"}

        Returns
        -------
        str

        Examples
        --------
        >>> Note("ask", "Give {cure}.", cure=Option(stopped="time")).worded("command")
        'Give --stopped time.'
        """
        return _spelt(_pieces(self.template, self.facts, audience), audience)

    @property
    def options(self) -> tuple[Option, ...]:
        """The options that the note offers."""
        return tuple(piece for piece in self.pieces("command") if isinstance(piece, Option))

    @property
    def parts(self) -> tuple[Note, ...]:
        """The notes that :func:`joined` made this one of; or else the note itself, if not empty."""
        if self.code == _JOINED:
            return tuple(part for part in self.facts.values() if isinstance(part, Note))
        return (self,) if self else ()


_JOINED = "several-notes"


def _pieces(
    template: str, facts: Mapping[str, object], audience: Audience
) -> Iterator[str | Option]:
    formatter = Formatter()
    for literal, field, format_spec, conversion in formatter.parse(template):
        yield literal
        if field is None:
            continue
        fact, _ = formatter.get_field(field, (), facts)
        if isinstance(fact, Phrase):
            fact = fact.python if audience == "python" else fact.otherwise
        if isinstance(fact, Note):
            yield from fact.pieces(audience)
        elif isinstance(fact, Option):
            yield fact
        else:
            yield format(formatter.convert_field(fact, conversion), format_spec or "")


def _spelt(pieces: Iterator[str | Option], audience: Audience) -> str:
    return "".join(p.worded(audience) if isinstance(p, Option) else p for p in pieces)


def _each(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _printable(value: object) -> str:
    return "".join(character if character.isprintable() else " " for character in str(value))


def _in_python(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_in_python, value))}]"
    stands_bare = isinstance(value, Placeholder) and value.isidentifier()  # not COLUMN=VALUE
    if isinstance(value, str) and not stands_bare:
        return json.dumps(_printable(value), ensure_ascii=False)
    return str(value)


def _as_flag(name: str, value: object) -> str:
    flag = "--" + name.replace("_", "-")
    if value is True:
        return flag
    text = _printable(value)
    joint = "=" if text.startswith("-") else " "  # or the value would be taken for a flag
    return flag + joint + shlex.quote(text)


def as_note(text: str, code: str = "remark") -> Note:
    """``text`` if it is a note already, and otherwise a note that says just that."""
    return text if isinstance(text, Note) else Note(code, "{text}", text=text)


def note_of(error: BaseException) -> Note:
    """The note that an exception or a warning carries."""
    if len(error.args) == 1 and isinstance(error.args[0], Note):
        return error.args[0]
    return as_note(str(error), "error")


def joined(*notes: str) -> Note:
    """Several notes as one paragraph. Empty and repeated ones are left out.

    >>> both = joined(Note("few", "Few failures."), "", Note("far", "Far from the data."))
    >>> str(both), [part.code for part in both.parts]
    ('Few failures. Far from the data.', ['few', 'far'])
    """
    parts = list(dict.fromkeys(part for note in notes for part in as_note(note).parts))
    if len(parts) == 1:
        return parts[0]
    facts = {f"part{place}": part for place, part in enumerate(parts)}
    return Note(_JOINED, " ".join("{" + name + "}" for name in facts), **facts)


def shown(*cells: object) -> str:
    """A user's cells for a message: quoted, cut short, and with control characters escaped."""
    listed = ", ".join(repr(_shortened(str(cell))) for cell in cells[:MOST_CELLS_SHOWN])
    left_out = len(cells) - MOST_CELLS_SHOWN
    return f"{listed} and {left_out:,} more" if left_out > 0 else listed


def _shortened(text: str) -> str:
    if len(text) <= LONGEST_CELL_SHOWN:
        return text
    kept = (LONGEST_CELL_SHOWN - len("...")) // 2
    return f"{text[:kept]}...{text[-kept:]}"


def p_value(value: float) -> str:
    """A p-value for a sentence."""
    if value < SMALLEST_P_VALUE_SHOWN:
        return f"p < {SMALLEST_P_VALUE_SHOWN}"
    return f"p = {value:.2g}"
