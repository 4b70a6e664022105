"""From a table and its recipe to lives. Nothing here guesses, or reads a word of a header."""

from collections.abc import Callable

from ..load.table import Table
from ..rules import cells as rules
from .check_sheet import check_sheet
from .dated import dated
from .life_table import inspected_once, life_table, survivors
from .lists import failure_or_age, one_list, side_by_side
from .lives import Lives
from .plain import plain
from .returns import returns, returns_by_age

CONVERTERS: dict[str, Callable[[Table], Lives]] = {
    "lives": plain,
    "list": one_list,
    "dates": dated,
    "side-by-side": side_by_side,
    "failure-or-age": failure_or_age,
    "check-sheet": check_sheet,
    "life-table": life_table,
    "readouts": life_table,
    "inspected-once": inspected_once,
    "survivors": survivors,
    "returns": returns,
    "returns-by-age": returns_by_age,
}


def read_lives(table: Table) -> Lives:
    """The lives of a table, in the layout that its recipe states."""
    lives = CONVERTERS[table.options.layout or "lives"](table)
    rules.no_units(lives.counts)
    return lives
