"""The recipe in words: what ``sample.source`` says."""

from collections.abc import Iterator

from ..core.notes import shown
from ..core.sample import Sample
from .convert.conditions import degrees_of
from .convert.dated import as_of_day, in_years, read_days
from .convert.lives import is_marked
from .convert.status import OPTION_OF
from .load import dates
from .load.cells import FEWEST_FOR_A_PATTERN, is_text
from .load.column import Column, listed, which_rows
from .load.spans import unit_name
from .load.table import BELOW, DROPPED, Table
from .options import each
from .summaries import FOOT, label_of
from .words import code

_LAYOUTS = {
    "list": "The columns are one list of lives.",
    "side-by-side": "Failures and running units are listed side by side.",
    "failure-or-age": "A unit with no time of failure was running at its running time.",
    "check-sheet": "A check sheet: each failure lies between a good readout and the first bad one.",
    "life-table": "A life table: the units in each row failed at its time, or within its interval. "
    "Suspended units ran to its end.",
    "readouts": "Readouts: the failures in each row lie between its time and the one before.",
    "inspected-once": "Each unit was inspected once: a failure lies somewhere before its time.",
    "survivors": "Each fall in the survivors is failures since the readout before.",
    "returns": "A chart of returns: a return in a shipment's k-th period is a failure between the "
    "ages k - 1 and k, and the other units are running at the chart's end.",
    "returns-by-age": "A chart of returns by age: a return is a failure between its column's age "
    "and the one before, and the other units are running where their row ends.",
}
#: The options that are told in the same words whenever they are given.
_SENTENCES = {
    "row_names": "The first cell of each row is its name.",
    "transposed": "The table lies on its side: its columns were read as rows.",
    "cumulative": "The counts are cumulative.",
    "records": "The values are successive upper records.",
    "n": "The test had {:,} units. Any that are not listed ran on to its end.",
    "rounded": "Failure times were rounded to the nearest {:g}, so each is taken as an interval.",
    "inspected_every": "Failure times were found at inspections every {:g}, so each is taken as "
    "an interval.",
}
_DEGREES = {"C": "°C", "K": "kelvin, and is given here in °C", "F": "°F, and is given here in °C"}
_ORDER = ("start", "time", "lower", "upper", "status", "count", "entry")


def source_of(table: Table, sample: Sample) -> str:
    """How a table was read, with a line for each choice that could have been another."""
    options = table.options
    lines = [_columns(table), _status(table, sample), *_saving(table)]
    lines.append(_LAYOUTS.get(options.layout or "", ""))
    lines += _dates(table) if options.layout == "dates" else _times(table)
    lines += [text.format(v) for name, text in _SENTENCES.items() if (v := getattr(options, name))]
    for column, unit in degrees_of(table).items():
        lines.append(f"Column {column.label} is taken to be in {_DEGREES[unit]}.")
    return "\n".join(filter(None, lines))


def _columns(table: Table) -> str:
    roles: dict[str, list[Column]] = {name: [] for name in _ORDER}
    for column, names in table.roles.items():
        for name in names:
            roles.setdefault(name, []).append(column)
    ignored = [c for c in table.columns if c.present and table.roles.get(c) in (None, ["ignore"])]
    told = [
        f"{name.replace('_', ' ')} = {_span(one)}"
        for name, one in roles.items()
        if one and name != "ignore"
    ]
    return f"Columns: {', '.join(told)}{f'; ignored: {listed(ignored)}' if ignored else ''}."


def _span(columns: list[Column]) -> str:
    if len(columns) > FEWEST_FOR_A_PATTERN:
        return f"{columns[0].label} to {columns[-1].label}"
    return " and ".join(column.label for column in columns)


def _status(table: Table, sample: Sample) -> str:
    options, time = table.options, table.column("time")
    if options.failed is None:
        if options.layout == "dates" and time:
            return f"Status: a unit with a date in {time.label} has failed."
        unmarked = time is None or not time.has_marks or sample.design == "complete"
        plain = options.layout in ("lives", "list") and options.upper is None and unmarked
        return "No status column: every row is a failure." if plain and not options.records else ""
    told = []
    for kind in sorted(OPTION_OF, key=lambda kind: ("censored" in kind, kind != "failed")):
        codes = sorted(map(str, each(getattr(options, OPTION_OF[kind]))), key=code)
        told += [f"{shown(*(one or '(blank)' for one in codes))} = {kind}"] if codes else []
    return f"Status: {'; '.join(told)}{'; any other = running' if options.running is None else ''}."


def _saving(table: Table) -> Iterator[str]:
    options = table.options
    if options.sheet is not None:
        yield f"Sheet: {shown(options.sheet)}."
    if options.encoding not in (None, "utf-8"):
        yield f"Encoding: {options.encoding}."
    if renamed := [c for c in table.columns if c.name != table.header[c.index]]:
        yield f"Names that the header lacks were given by their places: {listed(renamed)}."
    for rows, cells, why in (one for one in table.skipped if one.why):
        labels = list(filter(None, map(label_of, cells[:FOOT]))) if why in (BELOW, DROPPED) else []
        yield f"Skipped {which_rows(rows)} ({why}{f': {shown(*labels)}' if labels else ''})."
    numeric = [
        c for c in table.roles if c.kind in ("number", "span") and table.roles[c] != ["ignore"]
    ]
    if options.decimal == ",":
        yield "Decimal mark: comma."
    elif any("," in "".join(column.cells[is_text(column.cells)]) for column in numeric):
        yield "Decimal mark: point. Commas in numbers set off thousands."


def _times(table: Table) -> Iterator[str]:
    unit = table.options.unit or ""
    if start := table.column("start"):
        yield f"Lives are counted from {start.label}."
    ages = [c for name in ("time", "lower", "upper", "entry") for c in table.several(name)]
    for column in (column for column in ages if is_marked(table, column)):
        parts = column.parts(unit)
        if any(parts.marks):
            yield "Marks: 790+ or >790 is running, <100 failed before, 100-200 failed between."
        if (units := set(parts.units) - {""}) - {unit_name(unit) or unit}:
            yield f"Units: {shown(*sorted(units))} in column {column.label}, all given in {unit}."


def _dates(table: Table) -> Iterator[str]:
    start = table["start"]
    yield f"Ages are in {table.options.unit or 'days'}, counted from {start.label}."
    write = "{:g}".format if in_years(table) else dates.iso
    if (first := write(read_days(table, start)[0])) not in str(start.cells[0]):
        yield f"Dates: {shown(start.cells[0])} is {first}."
    if table.options.as_of is not None:
        yield f"Units with no end date were running on {write(as_of_day(table))}."
