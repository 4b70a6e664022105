"""What a rule is, and the helpers with which one is worded.

A rule is a function that gives a note if it applies, and otherwise None. Its name is the note's
code, and its docstring the reason. Its decorator holds two tiny tables: one that raises it, and one
just on the other side that does not. These are its tests, and its entry in the docs. In such a
table a slash ends a line, and words in brackets describe a file that cannot be typed.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, ParamSpec, TypeAlias

from ...core.notes import Note, Option, Placeholder, shown
from ...core.numerics import Flags
from ..load.column import Column, listed, which_rows

Arguments = ParamSpec("Arguments")
Check: TypeAlias = Callable[Arguments, Note | None]

COLUMN, CODE, NAME, DATE = map(Placeholder, ("COLUMN", "CODE", "NAME", "DATE"))
STEP, UNITS_ON_TEST, ROWS = map(Placeholder, ("STEP", "UNITS", "ROWS"))


@dataclass(frozen=True)
class Example:
    """A tiny table, and the options with which it is read."""

    table: str
    options: Mapping[str, object] = field(default_factory=dict)


def given(table: str, **options: object) -> Example:
    """An example that needs options."""
    return Example(table, options)


@dataclass(frozen=True)
class Rule:
    """One doubt or refusal."""

    code: str
    kind: Literal["refusal", "doubt", "column doubt"]
    reason: str
    raised_by: Example
    not_by: Example
    check: Check[...]
    unless: str = ""  #: the option by which the user confirms what the rule doubts

    def note(self, *arguments: object, **keywords: object) -> Note | None:
        """What the rule has to say, under its code."""
        found = self.check(*arguments, **keywords)
        return None if found is None else Note(self.code, found.template, **found.facts)


#: Every rule, by its code, once its module has been imported.
RULES: dict[str, Rule] = {}


def _entered(
    kind: Literal["refusal", "doubt", "column doubt"],
    check: Check[...],
    examples: tuple[str | Example, str | Example],
    unless: str = "",
) -> Rule:
    code, reason = check.__name__.replace("_", "-"), inspect.getdoc(check) or ""
    raised_by, not_by = (Example(one) if isinstance(one, str) else one for one in examples)
    RULES[code] = Rule(code, kind, " ".join(reason.split()), raised_by, not_by, check, unless)
    return RULES[code]


def refusal(
    raised_by: str | Example, not_by: str | Example
) -> Callable[[Check[Arguments]], Callable[Arguments, None]]:
    """Make a check into a function that raises its note as a ValueError."""

    def enter(check: Check[Arguments]) -> Callable[Arguments, None]:
        rule = _entered("refusal", check, (raised_by, not_by))

        def refuse(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
            if note := rule.note(*arguments, **keywords):
                missing = any(isinstance(one, FileNotFoundError) for one in arguments)
                raise (MissingFileError if missing else ValueError)(note) from None

        return refuse

    return enter


class MissingFileError(FileNotFoundError, ValueError):
    """There is no file at the path."""


def doubt(
    raised_by: str | Example, not_by: str | Example, unless: str = ""
) -> Callable[[Check[...]], Rule]:
    """Enter a check of a whole reading. One that takes a ``column`` is tried on each unused one."""

    def enter(check: Check[...]) -> Rule:
        of_columns = "column" in inspect.signature(check).parameters
        return _entered(
            "column doubt" if of_columns else "doubt", check, (raised_by, not_by), unless
        )

    return enter


def say(template: str, **facts: object) -> Note:
    """A note that is still to get its rule's code. Columns among the facts become their labels."""

    def plain(fact: object) -> object:
        if isinstance(fact, list):
            return listed(fact)
        return fact.label if isinstance(fact, Column) else fact

    return Note("", template, **{name: plain(fact) for name, fact in facts.items()})


def option(**settings: object) -> Option:
    """Options that go together. Columns among them become what an option calls them."""

    def plain(value: object) -> object:
        if isinstance(value, list):
            return [plain(one) for one in value]
        return value.handle if isinstance(value, Column) else value

    return Option(**{name: plain(value) for name, value in settings.items()})


def offer(when: str, **settings: object) -> Note:
    """Options, and the words that say when to give them."""
    return say("{option} {when}", option=option(**settings), when=when)


def either(*offers: Note) -> Note:
    """Several offers, of which the user is to take one."""
    fields = [f"{{offer{i}}}" for i in range(len(offers))]
    template = "; or ".join(filter(None, ["; ".join(fields[:-1]), fields[-1]]))
    return say(template, **{f"offer{i}": one for i, one in enumerate(offers)})


def ask(columns: list[Column], problem: str | Note, *offers: Note) -> Note:
    """The question about columns whose role is in doubt, with the options that settle it."""
    template = "columns" if len(columns) > 1 else "column"
    template += " {columns} {problem}; give {offers}"
    return say(template, columns=columns, problem=problem, offers=either(*offers))


def at_cell(column: Column, bad: Flags, but: str, **facts: object) -> Note | None:
    """The note for the first cell that is ``bad``, if any is. ``but`` says what it must be."""
    if not bad.any():
        return None
    cell = column.cells[bad.argmax()]
    return say(
        "{row}, column {column} is {cell}{others}, but " + but,
        row=which_rows(column.rows[bad][:1]),
        column=column,
        cell="empty" if cell == "" else shown(cell),
        others=f" ({bad.sum():,} such rows)" if bad.sum() > 1 else "",
        **facts,
    )
