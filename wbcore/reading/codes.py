"""What a status column says of each unit, or the question that would settle it."""

import numpy as np
from numpy.typing import NDArray

from .columns import Column, Table, question
from .load.cells import NO_VALUE, is_number
from .messages import option, shown
from .options import Codes, each
from .words import (
    FAILED,
    STATUS,
    UNSURE,
    Meaning,
    code,
    legend,
    meaning,
    true_means,
    truth,
    words,
)

MOST_CODES = 40  #: a column with more labels than this is not searched for status words
_KINDS: tuple[Meaning, ...] = ("failed", "running", "left censored", "interval censored")
_BOOLEAN = {"1": "true", "true": "1", "0": "false", "false": "0"}


def ask(column: Column, problem: str, *, named: bool) -> ValueError:
    """The question about a status, with the codes filled in where the words suggest them."""
    labels = sorted(column.levels[1], key=code)
    seen = [code(label) for label in labels]
    states = [_leaning(label) for label in labels if code(label)]
    if len(states) == 1 and truth(max(labels)) and true_means(column.name):
        states = [true_means(column.name)]
    status = {} if named else {"status": column.handle}
    of_failures = set(states) == {None} and (column.names_modes or column.said & FAILED)
    if "" in seen and set(states) == {"running"}:
        answers = [f"{option(**status, failed='blank')} if the rows with none are the failures"]
    elif "" in seen and (of_failures or set(states) == {"failed"}):
        answers = [f"{option(**status, failed='filled')} if the rows with none are still running"]
    else:
        answers = [f"{option(**status, failed='CODE')} with the codes that mean a failure"]
        answers[0] += ' ("blank" for an empty cell)' if "" in seen else ""
    if named and column.whole and column.said & FAILED and np.nanmax(column.values) > 1:
        answers.append(f"{option(count=column.handle)} if they are numbers of failures")
    if not (named and column.said & STATUS) and not any(map(meaning, labels)):
        if not any(states) and "" not in seen and not named:
            answers.append(f"{option(group=column.handle)} if it names groups of failures")
        answers.append(f"{option(ignore=column.handle)} if every row is a failure")
    return question([column], f"holds {shown(*labels)}{problem}", *answers)


def _leaning(label: str) -> Meaning | None:
    return meaning(label) or ("running" if set(words(label)) & UNSURE else None)


def meanings(column: Column) -> list[Meaning]:
    """What each of a column's labels means, if its header and its words settle them all."""
    labels = column.few(MOST_CODES)
    seen, true = {code(label) for label in labels}, true_means(column.name)
    truths = [truth(label) for label in labels]
    if column.said in ({"censor"}, {"censoring"}) and all(
        words(s) in (["yes"], ["no"]) for s in labels
    ):
        true = "running"  # programs disagree on 0 and 1 here, but people agree on yes and no
    explained = legend(column.name)
    if len(seen) == 2 and len(explained) == 1 and explained.keys() < seen and "" not in seen:
        (other,), (state,) = seen - explained.keys(), explained.values()
        explained[other] = "running" if state == "failed" else "failed"
    found: list[Meaning | None]
    if explained.keys() >= seen:
        found = [explained[code(label)] for label in labels]
    elif None not in truths and true:  # a lone F may be "false" or "failed"
        found = ["failed" if one == (true == "failed") else "running" for one in truths]
        found = [None] if seen == {"f"} else found
    else:
        found = [meaning(label) for label in labels]
    return [] if None in found else [state for state in found if state]


def mode_meanings(column: Column, *, asked: bool) -> list[Meaning]:
    """Each mode is a failure. Unless the caller named the column, a word must mark the others."""
    labels = column.few(MOST_CODES)
    terse = [code(label) in ("c", "s", "right") for label in labels]  # a mode, or a running unit
    running = [meaning(s) == "running" and not one for s, one in zip(labels, terse, strict=True)]
    empty = [code(label) in ("", "0") for label in labels]
    unsure = any(set(words(label)) & UNSURE and not meaning(label) for label in labels)
    if unsure or (any(terse) and not any(running + empty)):
        return []
    if not asked and (any(empty) or not any(running)):
        return []
    return ["running" if any(marks) else "failed" for marks in zip(running, empty, strict=True)]


def codes(given: Codes | None, labels: list[str]) -> set[str]:
    """The codes that an option names. "blank" is an empty cell, and "filled" any other."""
    seen, found = {code(label) for label in labels}, set()
    for value in each(given):
        whole = code(value) in seen and not (is_number(value) and "," in str(value))
        found |= {code(value)} if whole else {code(part) for part in str(value).split(",")}
    found |= {_BOOLEAN[c] for c in found & _BOOLEAN.keys()}
    found |= {""} if "blank" in found - seen else set()
    return found | (seen - {""} if "filled" in found - seen else set())


def _as_told(table: Table, column: Column) -> list[Meaning]:
    """What each label means, given the codes for failure or for left censoring."""
    labels, options = column.levels[1], table.options
    seen = [code(label) for label in labels]
    failed, left = codes(options.failed, labels), codes(options.left, labels)
    for name, given, chosen in (("failed", options.failed, failed), ("left", options.left, left)):
        if given is not None and not chosen & set(seen) and (len(seen) > 1 or name == "left"):
            holds = f"column {column.label} holds {shown(*sorted(labels, key=code))}"
            raise ValueError(f"{name} is {shown(*each(given))}, but {holds}")
    rest = set(seen) - failed - left
    # Beside codes such as S or 0 for a running unit, an empty cell is an omission.
    if "" in rest and (len(seen) == 1 or any(meaning(c) or truth(c) is not None for c in rest)):
        column.refuse(~column.filled, "every row needs a status")
    known = dict(zip(seen, meanings(column) or map(meaning, labels), strict=False))
    found: list[Meaning] = []
    for one in seen:
        if one in left | failed:
            found.append("left censored" if one in left else "failed")
        elif (state := known[one]) and (options.failed is None or "censored" in state):
            found.append(state)
        elif options.failed is not None or len(rest) == 1:
            found.append("running")
        else:
            raise ask(column, ", of which only the left censored are known", named=True)
    return found


def _refusal(table: Table, column: Column) -> ValueError:
    """Why a status cannot be read without help."""
    index, labels = column.levels
    seen = {code(label) for label in labels}
    column.refuse(column.cells == NO_VALUE, "")
    states = {_leaning(label) or truth(label) for label in labels if code(label)}
    if "" in seen and len(states) != 1 and (None not in states or not states):
        column.refuse(~column.filled, "every row needs a status")
    if "lower" in table.used and seen <= set("0123") and "3" in seen:
        failed = ",".join(sorted(seen & {"1", "3"}))
        fix = option(failed=failed, **({"left": 2} if "2" in seen else {}))
        r_codes = "if they are R's: 0 running, 1 failed, 2 left censored, 3 in an interval"
        return question([column], f"holds the codes {shown(*sorted(seen))}", f"{fix} {r_codes}")
    if column.kind == "number" and not column.whole and len(seen) > 3:
        fix = f"{option(ignore=column.handle)} if every row is one failure"
        return question(
            [column], "holds fractions, where a status or numbers of units are needed", fix
        )
    if column in table.aside:
        return ask(column, ", of which some may be no failure mode", named=True)
    if "" in seen:
        row = shown(table.grid.rows[(~column.filled).argmax()]).strip("'")
        return ValueError(
            f"row {row}, column {column.label} is empty; the {ask(column, '', named=True)}"
        )
    if all(is_number(label) or truth(label) is not None for label in labels):
        return ask(column, ", and programs disagree on such codes", named=True)
    i = np.array([meaning(label) is None for label in labels])[index].argmax()
    row = shown(table.grid.rows[i]).strip("'")
    return ask(
        column, f", and in row {row}, {shown(column.cells[i])} is no known status", named=True
    )


def read_status(table: Table) -> NDArray[np.object_] | None:
    """What each row's status means, as a ``Meaning``; None if there is no status."""
    options, column = table.options, table.used.get("status")
    if column is None:
        for name, given in (("failed", options.failed), ("left", options.left)):
            if given is not None:
                fix = f"name one with {option(status='COLUMN')}"
                raise ValueError(f"{name} is {shown(given)}, but there is no status column; {fix}")
        return None
    index, labels = column.levels
    if options.failed is not None or options.left is not None:
        states = _as_told(table, column)
    elif column.kind in ("date", "year") and column.said & FAILED:
        table.grid.notes.insert(0, f"Status: a unit with nothing in {column.label} is running.")
        return np.where(column.filled, "failed", "running").astype(object)
    else:
        states = meanings(column)
        if column in table.aside or column.names_modes:
            states = states if column not in table.aside else []
            states = states or mode_meanings(column, asked=column in table.aside)
    if not states:
        raise _refusal(table, column)
    pairs = sorted(zip(labels, states, strict=True), key=lambda pair: code(pair[0]))
    groups = {kind: [label or "(blank)" for label, s in pairs if s == kind] for kind in _KINDS}
    account = "; ".join(f"{shown(*group)} = {kind}" for kind, group in groups.items() if group)
    table.grid.notes.insert(0, f"Status: {account}.")
    return np.asarray(np.array(states, object)[index])
