"""The first rows of a table and the role of each column, for a page to show."""

from contextlib import suppress
from dataclasses import dataclass, field

from ..core.notes import Note, note_of
from .load.files import File, Source, open_source
from .load.table import Table
from .load.workbooks import Workbook
from .options import Options
from .pipeline import checked, finished, plain_options, tables


@dataclass(frozen=True)
class Preview:
    """What can be shown of a table, even if its reading is refused."""

    names: list[str] = field(default_factory=list)  #: of the columns; "" if one has none
    handles: list[str | int] = field(default_factory=list)  #: what an option calls each column
    rows: list[list[str]] = field(default_factory=list)
    roles: list[str] = field(default_factory=list)  #: the option that names each column, or ""
    sheets: list[str] = field(default_factory=list)
    recipe: dict[str, object] = field(default_factory=dict)  #: as far as detection came
    refusal: Note | None = None


def preview(source: Source, options: Options, rows: int = 10) -> Preview:
    """The head of a table as the reader sees it.

    Parameters
    ----------
    source : str, path or DataFrame
    options : Options
        The keywords of :func:`wbcore.read`.
    rows : int
        How many rows to give.

    Returns
    -------
    Preview
        If the reading is refused, it has the ``refusal``, and the table as far as it was found.

    Examples
    --------
    >>> import pandas as pd
    >>> seen = preview(pd.DataFrame({"Hours": [12, 30], "Tila": ["a1", "b2"]}), Options())
    >>> seen.names, seen.roles, seen.rows[0]
    (['Hours', 'Tila'], ['time', ''], ['12', 'a1'])
    """
    file, table, refusal = None, None, None
    try:
        file, given = open_source(source), checked(options)
        for table in tables(file, given):  # noqa: B007
            pass
        recipe = finished(table, given).sample.recipe if table else {}
    except ValueError as error:
        refusal, recipe = note_of(error), plain_options(table.options if table else options)
        table = table or (None if file is None else _any_table(file, options))
    sheets = file.names if isinstance(file, Workbook) else []
    if table is None:
        return Preview(sheets=sheets, recipe=recipe, refusal=refusal)
    columns, roles = [column for column in table.columns if column.name or column.present], {}
    with suppress(ValueError):  # an option may name a column that is not there
        roles = table.roles
    return Preview(
        names=[column.name for column in columns],
        handles=[column.handle for column in columns],
        rows=[[str(row[column.index]) for column in columns] for row in table.cells[:rows]],
        roles=[roles.get(column, [""])[0] for column in columns],
        sheets=sheets,
        recipe=recipe,
        refusal=refusal,
    )


def _any_table(file: File, options: Options) -> Table | None:
    """The table with no option but the sheet; or else the bare grid."""
    sheet = (options.sheet or 1) if isinstance(file, Workbook) else None
    for plainer in (Options(sheet=sheet), Options(sheet=sheet, header_rows=0, skip=0)):
        with suppress(ValueError):
            return next(tables(file, plainer))
    return None
