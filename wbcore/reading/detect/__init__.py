"""From a file and the user's options to a recipe: the options that leave nothing to guess.

Each step takes a table and gives it back under more options. It fills in only what nobody has
said, and where it cannot choose, it asks by one of ``rules.questions``.

1. ``saving``: the sheet, or the encoding and the separator.
2. ``header`` and ``foot``: where the table begins and ends.
3. ``conditions``: which stresses hold labels, and the unit of a temperature.
4. The layout, and with it the role of each column and the meaning of each status.
5. ``formats``: the decimal mark, and the unit of the lives.
"""

from collections.abc import Callable, Iterator

from ..load.cut import chosen_rows, under_header
from ..load.files import File, grid_of
from ..load.table import Table
from ..options import Options
from ..rules import options as rules
from .conditions import choose_conditions
from .dated import dated
from .foot import find_foot
from .formats import choose_formats
from .header import find_header
from .life_table import life_table, survivors
from .lists import check_sheet, failure_or_age, one_list, side_by_side
from .plain import check_alignment, plain
from .returns import returns
from .saving import how_saved

#: Each detector, with the layouts that it knows. It gives None for a table of another. They are
#: tried in this order.
DETECTORS: dict[Callable[[Table], Table | None], str] = {
    check_sheet: "check-sheet",
    returns: "returns returns-by-age",
    dated: "dates",
    life_table: "life-table readouts inspected-once",
    failure_or_age: "failure-or-age",
    side_by_side: "side-by-side",
    survivors: "survivors",
    one_list: "list",
    plain: "lives",
}


def steps(file: File, given: Options) -> Iterator[Table]:
    """The table after each step of detection. The last one's options are the recipe."""
    options = how_saved(file, given)
    grid = grid_of(file, options)
    yield (table := under_header(grid, find_header(grid, options)))
    yield (table := chosen_rows(find_foot(table)))
    rules.two_roles(table.roles)
    check_alignment(table)
    yield (table := choose_conditions(table))
    yield (table := _choose_layout(table))
    names = [column.name for column in table.columns]
    while names and not names[-1]:
        names.pop()
    yield choose_formats(table).under(names=names or None, as_given=True)


def _choose_layout(table: Table) -> Table:
    stated = table.options.layout
    for detector, layouts in DETECTORS.items():
        if stated in (None, *layouts.split()) and (found := detector(table)):
            return found.under(layout=stated or found.options.layout)
    return table
