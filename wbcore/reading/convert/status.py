"""What a status says of each unit, by the codes that the recipe lists."""

import numpy as np

from ..load.cells import Cells, is_number
from ..load.column import Column
from ..load.table import Table
from ..options import Codes, Options, each
from ..rules import cells as rules
from ..rules.options import error_cell
from ..words import Meaning, code

#: The option that lists the codes of each meaning. Where two list a code, the first has it.
OPTION_OF: dict[Meaning, str] = {
    "left censored": "left",
    "interval censored": "interval",
    "failed": "failed",
    "running": "running",
}
_BOOLEAN = {"1": "true", "true": "1", "0": "false", "false": "0"}


def named_codes(given: Codes | None, labels: list[str]) -> set[str]:
    """The codes that an option names. "blank" is an empty cell, and "filled" any other."""
    texts, seen, found = set(labels), set(map(code, labels)), set()
    for value in each(given):
        whole = value in texts or (code(value) in seen and not is_number(value))
        found |= {code(value)} if whole else set(map(code, str(value).split(",")))
    absent = found - seen
    found |= {_BOOLEAN[one] for one in absent & _BOOLEAN.keys()}
    found |= {""} if "blank" in absent else set()
    return found | (seen - {""} if "filled" in absent else set())


def listed_meanings(options: Options, labels: list[str]) -> list[Meaning | None]:
    """What each label means, as far as the options list it."""
    listed = {kind: named_codes(getattr(options, name), labels) for kind, name in OPTION_OF.items()}
    return [next((kind for kind in listed if code(s) in listed[kind]), None) for s in labels]


def read_states(table: Table, column: Column, *, blank_allowed: bool = False) -> Cells:
    """Each row's ``Meaning``. If only the failures' codes are listed, all others are running."""
    error_cell(column)
    options, (index, labels) = table.options, column.levels
    otherwise = "running" if options.running is None and options.failed is not None else ""
    states = np.array([one or otherwise for one in listed_meanings(options, labels)], object)[index]
    if blank_allowed:
        states = np.where(column.filled, states, "blank")
    rules.unlisted_status(column, states == "")
    return states
