"""Which column is the status, by its header and by what it holds."""

import re

import numpy as np

from ..convert.status import named_codes
from ..load.column import Column
from ..load.table import Table
from ..rules import questions
from ..rules.unused import FEW_CODES
from ..words import (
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
from .codes import choose_codes, marks_running_among_modes, meanings
from .roles import take


def choose_status(table: Table, *, needed: bool) -> Table:
    """The table with its status and its codes. One is ``needed`` unless bounds or marks serve."""
    if table.options.status is not None:
        return choose_codes(table)
    named = [column for column in table.free("status") if _could_be_codes(column)]
    named = [c for c in named if set(written(c.name)) & (STATUS | VAGUE_STATUS)] or named
    vague = [column for column in named if column.said & VAGUE_STATUS]
    plain = [column for column in named if not column.said & VAGUE_STATUS]
    found = _one_if_alike(_likeliest(table, plain, vague))
    found = found or (_by_other_signs(table) if needed else [])
    found = found or [c for c in vague if c.said != {"type"} or _may_be_status(c)]
    if needed and not found:
        for column in filter(_may_be_status, table.free()):
            questions.possible_status(column)
        # An empty column of run-outs says that there was none; any other is an omission.
        found = [c for c in table.blank("status") if set(written(c.name)) & STATUS - {"runout"}]
    return choose_codes(take(table, "status", found))


def _could_be_codes(column: Column) -> bool:
    """Not so "Failed on" with dates, "Failure no." with 1, 2, 3, or a shaft's measured runout."""
    if column.dated or (column.said & IDENTIFIERS and column.numbers_rows):
        return False
    if column.kind == "text":
        return not column.names_modes or bool(meanings(column))
    return column.said != {"runout"} or column.whole


def _likeliest(table: Table, plain: list[Column], vague: list[Column]) -> list[Column]:
    """A plain header comes before a vague one, and known words before unknown ones."""
    worded = list(filter(holds_status, table.free()))
    worded = [column for column in worded if not column.names_modes] or worded
    settled = list(filter(meanings, plain)) or list(filter(meanings, vague))
    telling = [column for column in settled if column.varies] or settled
    if len(plain) > 1 and len(telling) == 1:
        return telling
    if len(plain) == 1 and plain[0].kind == "text" and plain != settled and len(worded) == 1:
        return worded
    return plain or settled or worded


def holds_status(column: Column) -> bool:
    """Whether a column holds status words and nothing else, whatever its header."""
    labels = column.codes if column.kind == "text" else []
    seen, states = set(map(code, labels)), set(map(meaning, labels))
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
    first, *rest = (np.array(meanings(column))[column.levels.of_row] for column in columns)
    return columns[:1] if all((first == other).all() for other in rest) else columns


def _by_other_signs(table: Table) -> list[Column]:
    """The column that holds the user's codes; or one of modes, or of the dates of failures."""
    options, free = table.options, table.free()
    given = set().union(
        *(named_codes(v, []) for v in (options.failed, options.running, options.left))
    )
    few = [c for c in free if c.varies and (c.kind == "text" or len(c.codes) <= FEW_CODES)]
    coded = [column for column in few if given & set(map(code, column.codes))]
    modes = table.several("mode") or list(filter(marks_running_among_modes, free))
    dated = [c for c in free if c.dated and c.said & FAILED and not c.filled.all()]
    return coded if len(coded) == 1 else modes or dated


def _may_be_status(column: Column) -> bool:
    """Whether a column is too like a status for every row to be taken as a failure."""
    seen = set(map(code, column.codes))
    if len(seen) < 2:
        return bool(seen) and seen <= {"0", "false", "no"} and not _is_condition(column)
    if _has_words_of_a_status(column, seen):
        return True
    if _is_condition(column) or column.said & REMARKS or column.kind == "date":
        return False
    return seen <= {"0", "1", "2", "-1", "x", "+", "", "f", "s", "c", "p"} or _is_two_words(column)


def _has_words_of_a_status(column: Column, seen: set[str]) -> bool:
    said = {word for label in column.codes for word in words(label)}
    return bool(
        any(meaning(word) and _is_telling(word) for word in seen)
        or (seen & {"", "0"} and column.said & (MODES | {"failure"}))
        or all(truth(word) is not None for word in seen - {""})
        or (len(seen) <= FEW_CODES and said & (SUSPECT - {"no"} | UNSURE))
    )


def _is_two_words(column: Column) -> bool:
    """Two words are a status in a language that is not known here; A and B, or Rig A, are not."""
    seen = set(map(code, column.codes))
    if not len(seen) == 2 < len(column.cells) or set(" ".join(seen).split()) <= OPPOSITES:
        return False
    lettered = any(re.fullmatch(r"[a-z]|[ivx]+|.*\d.*", word) for word in seen)
    return not lettered and len({re.sub(r" \w\w?$", "", word) for word in seen}) > 1


def _is_condition(column: Column) -> bool:
    """Whether a header names something other than a status. A "Reason" may well be one."""
    modes = column.names_modes and "reason" not in column.said
    return modes or bool(column.said & (GROUPS | STRESSES | INDIVIDUALS))
