"""Try every doubt on a reading. Those with evidence that the fit is wrong come first."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core.notes import Note, Placeholder
from ...studies.columns import MOST_WARNINGS, column_notes, rows_to_judge_by
from ..load.column import Column
from ..options import each
from ..words import GROUPS, NOT_A_LIFE, REMARKS, START, STRESSES
from . import choices, signs, unused
from .case import Case
from .rule import COLUMN, RULES, Rule, doubt, either, given, offer, say

_LOTS = "Hours,Lot / 50,A / 70,B / 90,A / 60,B"


@np.errstate(over="ignore")  # a sum of absurdly large cells is infinite, and then like nothing
def doubts_of(case: Case, confirmed: Collection[str]) -> list[Note]:
    """The warnings about a reading, but for those that the ``confirmed`` options settle."""

    def rules_of(kind: str, *modules: object) -> list[Rule]:
        rules = [
            one for module in modules for one in vars(module).values() if isinstance(one, Rule)
        ]
        return [rule for rule in rules if rule.kind == kind and rule.unless not in confirmed]

    first = [rule.note(case) for rule in rules_of("doubt", signs)]
    later = [rule.note(case) for rule in rules_of("doubt", choices, unused)]
    if not case.table.free():
        return list(filter(None, first + later))
    case = _thinned(case)
    columns, rules = list(map(case.per_life, case.table.free())), rules_of("column doubt", unused)
    told = {c: next(filter(None, (rule.note(case, c) for rule in rules)), None) for c in columns}
    explained = (unused.pooled_modes.code, unused.repeated_names.code)
    others = [c for c in columns if getattr(told[c], "code", "") not in explained]
    others = [column for column in others if _may_change_lives(case, column)]
    matter = _columns_that_matter(case, others)
    tested = {name for note in matter for name in _columns_of(note)}
    silent = [c for c in others if not told[c] and str(c.handle) not in tested]
    return list(filter(None, [*first, *matter, *later, *_brief(told), pooled.note(case, silent)]))


def unconfirmed(doubts: list[Note]) -> list[str]:
    """The options that would confirm what some doubts question."""
    return sorted({RULES[note.code].unless for note in doubts if note.code in RULES} - {""})


def _thinned(case: Case) -> Case:
    """The case with no row of no units, and with only a share of very many rows."""
    rows, counts = rows_to_judge_by(case.sample)
    if rows.all():
        return case
    columns = {name: values[rows] for name, values in case.sample.columns.items()}
    sample = case.sample.part(rows).replace(counts=counts, columns=columns)
    return replace(case, lives=replace(case.lives[rows], counts=counts), sample=sample)


def _may_change_lives(case: Case, column: Column) -> bool:
    """Whether a column holds groups or measurements, by which the lives could differ."""
    if not (case.lives.paired and column.varies) or column.kind == "date":
        return False
    if column.said & (REMARKS | NOT_A_LIFE) or unused.is_harmless(case, column):
        return False
    if unused.names_groups(case, column):
        return True
    serial = unused.has_fixed_width(case.per_row(column)) and not column.said & STRESSES
    an_age = column.role not in ("", "count?") or column.said & START
    return column.kind == "number" and not serial and not an_age


def _columns_that_matter(case: Case, columns: list[Column]) -> list[Note]:
    """The doubt ``column-matters``, with the usual law for a column that is headed as a stress."""
    by_name = {str(column.handle): column for column in columns}
    values = {name: _values(column) for name, column in by_name.items()}
    notes = column_notes(case.sample, values, case.conditions.laws, case.recipe.mode is not None)
    for i, note in enumerate(notes):
        if stress := _as_stress(case, by_name[_columns_of(note)[0]]):
            template = note.template + " Or give {as_stress}."
            notes[i] = Note(note.code, template, **note.facts, as_stress=stress[0])
    return notes


def _columns_of(note: Note) -> list[str]:
    return [str(name) for name in (note.facts["column"], *each(note.facts.get("other_columns")))]


def _values(column: Column) -> NDArray[np.generic]:
    """Numbers for a measurement, and text for labels."""
    if column.kind == "number" and not column.said & GROUPS and not np.isnan(column.values).all():
        return column.values
    return np.array(column.levels.labels)[column.levels.of_row]


def _as_stress(case: Case, column: Column) -> list[Note]:
    measured = column.said & STRESSES and any(map(str.isdigit, str(column.head[0])))
    if not measured or case.recipe.mode is not None:
        return []
    stress, use = f"{column.handle}:{choices.usual_law(column)}", f"{column.handle}=VALUE"
    return [offer("if it is a stress", stress=stress, use=Placeholder(use))]


def _brief(told: dict[Column, Note | None]) -> list[Note]:
    """The notes on the columns. One that very many of them get is given once."""
    by_code: dict[str, dict[Column, Note]] = {}
    for column, note in told.items():
        if note:
            by_code.setdefault(note.code, {})[column] = note
    found: list[Note] = []
    for code, notes in by_code.items():
        (_, first), *rest = notes.items()
        also = say("The like holds for columns {others}.", others=[column for column, _ in rest])
        once = Note(code, first.template + " {also}", **first.facts, also=also)
        found += notes.values() if len(notes) <= MOST_WARNINGS else [once]
    return found


@doubt(_LOTS, given(_LOTS, group="Lot"))
def pooled(case: Case, columns: list[Column]) -> Note | None:
    """Groups and stresses that were left out are named once, since a small sample hides much."""
    columns = [c for c in columns if c.said & STRESSES or unused.names_groups(case, c)]
    if not columns:
        return None
    which = columns[0] if len(columns) == 1 else COLUMN
    offers = _as_stress(case, columns[0]) if len(columns) == 1 else []
    if case.recipe.group is None and case.recipe.mode is None:
        offers.append(offer("to compare the groups", group=which))
    first = f"{columns[0].handle}={next(iter(columns[0].head), '')}"
    offers.append(offer("to fit one alone", where=first))
    offers.append(offer("to pool them knowingly", ignore=which))
    template = (
        "The rows were pooled over {columns}. No clear difference by {them} was found, but few "
        "failures can hide one. "
    )
    them = "that column" if len(columns) == 1 else "any of these columns"
    return say(template + "Give {offers}.", columns=columns, them=them, offers=either(*offers))
