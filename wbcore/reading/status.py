"""Which column is the status, by its header and by what it holds."""

import re

import numpy as np

from .codes import MOST_CODES, ask, codes, meanings, mode_meanings
from .columns import Column, Table
from .words import (
    FAILED,
    GROUPS,
    IDENTIFIERS,
    INDIVIDUALS,
    MODES,
    OPPOSITES,
    REMARKS,
    STATUS,
    STRESSES,
    SUSPECT,
    UNSURE,
    VAGUE_STATUS,
    WEAK,
    code,
    meaning,
    truth,
    words,
    written,
)


def choose_status(table: Table, needed: bool) -> None:
    """Find the status. It is ``needed`` unless bounds or marks show which units are running."""
    if "status" in table.used:
        return
    named = [column for column in table.free("status") if _could_be_codes(column)]
    named = [c for c in named if set(written(c.name)) & (STATUS | VAGUE_STATUS)] or named
    vague = [column for column in named if column.said & VAGUE_STATUS]
    plain = [column for column in named if column not in vague]
    table.take("status", _one_if_alike(_likeliest(table, plain, vague)))
    if needed and "status" not in table.used:
        table.take("status", _coded(table) or _modes(table) or _failure_dates(table))
    table.take("status", [c for c in vague if c.said != {"type"} or _may_be_status(c)])
    if needed and "status" not in table.used:
        for column in table.free():
            if _may_be_status(column):
                raise ask(column, " and may be a status", named=False)
        # An empty column of run-outs says that there was none; any other is an omission.
        empty = [c for c in table.blank("status") if set(written(c.name)) & STATUS - {"runout"}]
        table.take("status", empty)


def _could_be_codes(column: Column) -> bool:
    """Not so "Failed on" with dates, "Failure no." with 1, 2, 3, or a shaft's measured runout."""
    if column.kind in ("date", "year") or (column.said & IDENTIFIERS and column.numbers_rows):
        return False
    if column.kind == "text":
        return not column.names_modes or bool(meanings(column))
    return column.said != {"runout"} or column.whole


def _likeliest(table: Table, plain: list[Column], vague: list[Column]) -> list[Column]:
    """A plain header comes before a vague one, and known words before unknown ones."""
    worded = [column for column in table.free() if holds_status(column)]
    worded = [column for column in worded if not column.names_modes] or worded
    settled = [c for c in plain if meanings(c)] or [c for c in vague if meanings(c)]
    telling = [column for column in settled if column.varies] or settled
    if len(plain) > 1 and len(telling) == 1:
        return telling
    if len(plain) == 1 and plain[0].kind == "text" and plain != settled and len(worded) == 1:
        return worded
    return plain or settled or worded


def holds_status(column: Column) -> bool:
    """Whether a column holds status words and nothing else, whatever its header."""
    labels = column.few(8) if column.kind == "text" else []
    seen, states = {code(label) for label in labels}, {meaning(label) for label in labels}
    if None in states or not (any(map(_is_telling, seen)) or seen in ({"f", "s"}, {"f", "c"})):
        return False
    # Alone, a word for "operating" in another language may well be about something else.
    said = {w for label in labels for w in (*written(label), *set(words(label)) - {"running"})}
    return len(states) > 1 or bool(said & STATUS)


def _is_telling(word: str) -> bool:
    """Whether a status word could hardly mean anything else, as "S", "left" and "OK" could."""
    long = len(word) > 1 or not word.isascii()
    return long and word not in ("left", "right") and not set(words(word)) <= WEAK


def _one_if_alike(columns: list[Column]) -> list[Column]:
    """Of columns that say the same of every unit, one will do."""
    if len(columns) < 2 or not all(map(meanings, columns)):
        return columns
    first, *rest = (np.array(meanings(column))[column.levels[0]] for column in columns)
    return columns[:1] if all((first == other).all() for other in rest) else columns


def _coded(table: Table) -> list[Column]:
    """The only column that holds the codes which the caller has given."""
    given = codes(table.options.failed, []) | codes(table.options.left, [])
    found = [c for c in table.free() if given & {code(label) for label in c.few(8)} and c.varies]
    return found if len(found) == 1 else []


def _modes(table: Table) -> list[Column]:
    """A column of failure modes that also marks the running units."""
    if table.options.mode is not None:
        return [table.locate("mode", table.options.mode)]
    return [c for c in table.free() if c.names_modes and mode_meanings(c, asked=False)]


def _failure_dates(table: Table) -> list[Column]:
    """A date of failure, which the running units lack."""
    dated = [c for c in table.free() if c.kind in ("date", "year") and c.said & FAILED]
    return [c for c in dated if not c.filled.all()]


def _may_be_status(column: Column) -> bool:
    """Whether a column is too like a status for every row to be taken as a failure."""
    labels = column.few(MOST_CODES)
    seen = {code(label) for label in labels}
    said = {word for label in labels for word in words(label)}
    if len(seen) < 2:
        return seen <= {"0", "false", "no"} and bool(seen) and not _is_condition(column)
    if any(meaning(word) and _is_telling(word) for word in seen):
        return True
    if seen & {"", "0"} and column.said & (MODES | {"failure"}):
        return True
    if all(truth(label) is not None or not code(label) for label in labels):
        return True
    if len(seen) < 5 and said & (SUSPECT - {"no"} | UNSURE):
        return True
    if _is_condition(column) or column.said & REMARKS or column.kind == "date":
        return False
    if seen <= {"0", "1", "2", "-1", "x", "+", "", "f", "s", "c", "p"}:
        return True
    # Two words are a status in a language that is not known here; A and B, or 80 and 125, are not.
    worded = all(re.fullmatch(r"\D*", s) and not re.fullmatch(r"[a-z]|[ivx]+", s) for s in seen)
    stems = {s.rpartition(" ")[0] for s in seen}
    numbered = len(stems) == 1 and stems != {""} and all(len(s.split()[-1]) < 3 for s in seen)
    return len(seen) == 2 < len(column.cells) and worded and not numbered and not said <= OPPOSITES


def _is_condition(column: Column) -> bool:
    """Whether a header names something other than a status. A "Reason" may well be one."""
    modes = column.names_modes and "reason" not in column.said
    return modes or bool(column.said & (GROUPS | STRESSES | INDIVIDUALS))
