"""The layouts that people keep. Each is one function, which gives None for a table of another."""

from collections.abc import Callable

from ..columns import Table
from ..lives import Lives
from .check_sheet import check_sheet
from .dated import dated
from .failed_or_age import failed_or_age
from .life_table import life_table
from .nevada import nevada
from .plain import plain
from .side_by_side import side_by_side
from .survivors import survivors

#: They are tried in this order, and a table that none of them knows has one life in each row.
LAYOUTS: list[Callable[[Table], Lives | None]] = [
    check_sheet,
    nevada,
    dated,
    life_table,
    failed_or_age,
    side_by_side,
    survivors,
]


def read_lives(table: Table) -> Lives:
    """The lives of a table, by the first layout that recognises it."""
    for layout in LAYOUTS:
        if (lives := layout(table)) is not None:
            return lives
    return plain(table)
