"""What each code of a status means: by the user's word, by the header, or by its own words."""

import numpy as np

from ..convert.status import OPTION_OF, listed_meanings, named_codes
from ..load.column import Column
from ..load.table import Table
from ..rules import cells, options, questions
from ..words import (
    FAILED,
    Meaning,
    code,
    leaning,
    legend,
    meaning,
    true_means,
    truth,
    words,
)


def choose_codes(table: Table) -> Table:
    """The table with every label of its status listed under ``failed``, ``running`` or the like."""
    if (column := table.column("status")) is None:
        return table
    options.error_cell(column)
    if any(getattr(table.options, name) is not None for name in OPTION_OF.values()):
        states = _as_told(table, column)
    elif column.dated and column.said & FAILED:
        return table.under(failed="filled", running="blank")
    else:
        states = _by_its_words(table, column)
    if not column.codes and table.options.failed is not None:  # too many to list, as remarks are
        listed = listed_meanings(table.options, column.levels.labels)
        if states == [state or "running" for state in listed]:
            return table
    return with_codes(table, dict(zip(column.levels.labels, states, strict=True)))


def with_codes(table: Table, states: dict[str, Meaning]) -> Table:
    """The table under options that list these labels by their meanings."""
    lists = {name: [s for s in states if states[s] == kind] for kind, name in OPTION_OF.items()}
    kept = {name: found for name, found in lists.items() if found or name in ("failed", "running")}
    return table.under(**{name: kept.get(name) for name in lists})


def meanings(column: Column) -> list[Meaning]:
    """What each of a column's labels means, if its header and its words settle them all."""
    labels, explained = column.codes, _legend(column)
    truths, true = [truth(label) for label in labels], true_means(column.name)
    in_words = all(words(label) in (["yes"], ["no"]) for label in labels)
    if column.said in ({"censor"}, {"censoring"}) and in_words:
        true = "running"  # programs disagree on 0 and 1 here, but people agree on yes and no
    found = [explained.get(code(label)) for label in labels]
    if None in found and None not in truths and true:
        found = ["failed" if one == (true == "failed") else "running" for one in truths]
        found = [None] if set(map(code, labels)) == {"f"} else found  # "false", or "failed"
    elif None in found:
        found = [meaning(label) for label in labels]
    return [] if None in found else [state for state in found if state]


def _legend(column: Column) -> dict[str, Meaning]:
    """The codes that the header explains. If it explains one of two, the other is its opposite."""
    explained, seen = legend(column.name), set(map(code, column.codes))
    if len(seen) == 2 and len(explained) == 1 and explained.keys() < seen and "" not in seen:
        (other,), (state,) = seen - explained.keys(), explained.values()
        explained[other] = "running" if state == "failed" else "failed"
    return explained


def _is_terse(label: str) -> bool:
    """Whether a label could be a failure mode as well as a running unit's status."""
    return code(label) in ("c", "s", "right")


def _as_mode(label: str) -> Meaning:
    """Each mode is a failure. A running unit has none, or a word that says so."""
    ran_on = code(label) in ("", "0") or (meaning(label) == "running" and not _is_terse(label))
    return "running" if ran_on else "failed"


def _unsure_modes(labels: list[str]) -> list[str]:
    marked = "running" in map(_as_mode, labels)
    return [s for s in labels if (leaning(s) and not meaning(s)) or (_is_terse(s) and not marked)]


def marks_running_among_modes(column: Column) -> bool:
    """Whether a column of failure modes also has a word, and no mere blank, for running units."""
    labels = column.codes if column.names_modes else []
    worded = all(code(label) not in ("", "0") for label in labels)
    return worded and "running" in map(_as_mode, labels) and not _unsure_modes(labels)


def _by_its_words(table: Table, column: Column) -> list[Meaning]:
    labels = column.levels.labels
    if column is table.column("mode"):
        questions.mode_may_be_running(column, _unsure_modes(labels))
        return list(map(_as_mode, labels))
    if found := meanings(column):
        return found
    if marks_running_among_modes(column):
        return list(map(_as_mode, labels))
    states = {leaning(label) or truth(label) for label in labels if code(label)}
    if len(states) != 1 and None not in states:
        cells.missing_status(column)
    if table.options.lower is not None:
        questions.codes_of_r(column)
    questions.unknown_status(column)
    return []


def _as_told(table: Table, column: Column) -> list[Meaning]:
    """What each label means, given the codes of some meanings."""
    told, labels = table.options, column.levels.labels
    seen, listed = set(map(code, labels)), listed_meanings(told, labels)
    for name in OPTION_OF.values():
        given = getattr(told, name)
        # A file of running units alone lacks the code of a failure, and rightly so.
        if given not in (None, []) and (len(seen) > 1 or name == "left"):
            options.no_such_label(name, given, bool(named_codes(given, labels) & seen), column)
    rest = {code(label) for label, state in zip(labels, listed, strict=True) if not state}
    is_mode = column is table.column("mode")
    coded = len(seen) == 1 or any(meaning(c) or truth(c) is not None for c in rest)
    if "" in rest and not is_mode and (coded or told.running is not None):
        cells.missing_status(column)  # beside S or 0 for a running unit, a blank is an omission
    known: list[Meaning | None] = [*meanings(column)] or [
        _as_mode(s) if is_mode else meaning(s) for s in labels
    ]
    states = [
        state or _unlisted(table, own, len(rest)) for state, own in zip(listed, known, strict=True)
    ]
    cells.unlisted_status(
        column, np.array([state is None for state in states])[column.levels.of_row]
    )
    return [state for state in states if state]


def _unlisted(table: Table, own: Meaning | None, others: int) -> Meaning | None:
    """The meaning of a label that the user has not listed, given that of its ``own`` words."""
    failed, running = table.options.failed is not None, table.options.running is not None
    if own and (not failed or "censored" in own):
        return own
    if failed and running:
        return None
    return "failed" if running else "running" if failed or others == 1 else None
