"""Refusals of options that are wrong in themselves, or that do not fit the table."""

from collections.abc import Iterable, Mapping

import numpy as np

from ...core.notes import Note, Placeholder, shown
from ...core.stresses import LAWS
from ..load.cells import NO_VALUE
from ..load.column import Column
from ..options import LAYOUTS, OPTIONS, Options, each, numbers_in
from .rule import COLUMN, NAME, at_cell, given, option, refusal, say

_PLAIN = "Hours / 5 / 7"
_LOTS = "Hours,Lot / 5,A / 7,B"
_VOLTS = "Hours,kV / 5,30 / 7,20"
#: For each kind of number that an option takes: the least, whether it is whole, and both in words.
_NUMBERS = {
    "ROWS": (0.0, True, "a whole number, 0 or more"),
    "ROW": (1.0, True, "a whole number, 1 or more"),
    "UNITS": (1.0, True, "a whole number, 1 or more"),
    "STEP": (np.nextafter(0, 1), False, "a number above 0"),
    "NUMBER": (-np.inf, False, "a number of at most 15 digits"),
}
_EXCLUSIVE = "time/lower time/upper n/records rounded/inspected_every mode/group mode/stress"
_SHARING = [{"mode", "status"}, {"group", "stress"}, {"count", "running_count"}]


@refusal(given(_PLAIN, decimal=";"), given(_PLAIN, decimal=","))
def bad_option(name: str, value: object) -> Note | None:
    """An option takes one of its choices, or a value of its kind."""
    about, must = OPTIONS[name], ""
    values = each(value) if about.repeats else [value]
    if hasattr(value, "iloc"):  # it has an index of its own, which need not be the table's
        return say("{name} is a pandas object; join it to the table, and give its name", name=name)
    if about.choices and not all(str(one) in about.choices for one in values):
        must = f"one of: {shown(*about.choices)}"
    elif about.placeholder == "COLUMN=VALUE" and not isinstance(value, Mapping):
        must = "" if all("=" in str(one) for one in values) else "of the form COLUMN=VALUE"
    elif about.placeholder == "COLUMN" and not about.repeats and len(each(value)) != 1:
        must = "one column's name or number"
    elif about.placeholder in _NUMBERS and not _are_numbers(name, value):
        must = _NUMBERS[about.placeholder][-1]
    template = "{name} is {value}, but must be {must}"
    return say(template, name=name, value=shown(value), must=must) if must else None


def _are_numbers(name: str, value: object) -> bool:
    least, whole, _ = _NUMBERS[OPTIONS[name].placeholder]
    try:
        numbers = numbers_in(value)
    except ValueError:
        return False
    fitting = all(least <= n and abs(n) < 2**53 and (n.is_integer() or not whole) for n in numbers)
    return fitting and (OPTIONS[name].repeats or len(numbers) == 1)


@refusal(given(_VOLTS, stress="kV:eyring"), given(_VOLTS, stress="kV:power"))
def unknown_law(laws: Iterable[str]) -> Note | None:
    """A stress follows one of the laws that can be fitted, or holds labels."""
    unknown = [law for law in laws if law not in ("", *LAWS, "labels")]
    template = "the law is {law}, but must be one of: {laws}, labels"
    return say(template, law=shown(*unknown), laws=", ".join(LAWS)) if unknown else None


@refusal(given(_PLAIN, rounded=1, inspected_every=1), given(_PLAIN, rounded=1))
def conflicting_options(options: Options) -> Note | None:
    """Some options exclude each other."""
    for pair in _EXCLUSIVE.split():
        one, other = pair.split("/")
        both = getattr(options, one) is not None and getattr(options, other) is not None
        if both and (options.layout, other) != ("dates", "lower"):
            cure = option(where=Placeholder("COLUMN=VALUE"))
            advice = say("; pick one condition with {cure}", cure=cure) if one == "mode" else ""
            template = "{one} and {other} cannot be combined: give either, but not both{advice}"
            return say(template, one=one, other=other, advice=advice)
    return None


@refusal(given(_PLAIN, layout="list", as_given=True), given(_PLAIN, layout="list"))
def missing_option(options: Options, name: str) -> Note | None:
    """A layout needs certain options, where detection cannot supply them."""
    if each(getattr(options, name)):
        return None
    cure = option(**{name: Placeholder(OPTIONS[name].placeholder)})
    template = "the layout {layout} needs {cure}: {meaning}"
    return say(template, layout=shown(options.layout), cure=cure, meaning=OPTIONS[name].help)


@refusal(given(_PLAIN, as_of="2024-01-09"), given("Installed / 2024-01-05", as_of="2024-01-09"))
def idle_option(options: Options) -> Note | None:
    """An option that has no effect on this table shows that the table was misunderstood."""
    takers = {layout: " ".join(names).split() for layout, names in LAYOUTS.items()}
    for name in (name for name in OPTIONS if getattr(options, name) is not None):
        layouts = [layout for layout, names in takers.items() if name in names]
        if layouts and options.layout not in layouts:
            template = "{name} is for the layout {layouts}, but this table was read as {layout}; "
            template += "leave it out, or state the layout with {cure}"
            facts = {"layouts": shown(*layouts), "layout": shown(options.layout)}
            return say(template, name=name, cure=option(layout=NAME), **facts)
    return None


@refusal(given(_VOLTS, use="kV=9"), given(_VOLTS, use="kV=9", stress="kV"))
def lone_option(options: Options) -> Note | None:
    """Codes need a status to be found in, and conditions of use need a stress."""
    needs = {"use": "stress", "temperature_unit": "stress"}
    if options.layout != "check-sheet":
        needs |= dict.fromkeys(("failed", "running", "left", "interval"), "status")
    for name, other in needs.items():
        if getattr(options, name) is not None and getattr(options, other) is None:
            template = "{name} is given, but there is no {other} column; name one with {cure}"
            return say(template, name=name, other=other, cure=option(**{other: COLUMN}))
    return None


@refusal(given(_LOTS, time=1, count=1), given(_LOTS, time=1, group=2))
def two_roles(roles: Mapping[Column, list[str]]) -> Note | None:
    """A column means one thing."""
    for column, names in roles.items():
        if len(set(names)) > 1 and set(names) not in _SHARING:
            template = "column {column} is named as {names}, but can have only one role"
            return say(template, column=column, names=" and as ".join(names))
    return None


@refusal(given(_PLAIN, time="Days"), given(_PLAIN, time="hours"))
def no_such_column(
    name: str, value: object, found: list[Column], every: list[Column]
) -> Note | None:
    """An option must name one column."""
    if len(found) == 1:
        return None
    return say(
        "{name} is {value}, but {problem}; give a name, or a number from 1. The columns are "
        "{there}",
        name=name,
        value=shown(value),
        problem="several columns have that name" if found else "there is no such column",
        there=[column for column in every if column.name or column.present],
    )


@refusal(given(_LOTS, where="Lot=C"), given(_LOTS, where="Lot=a"))
def no_such_label(name: str, value: object, found: bool, column: Column) -> Note | None:
    """A value that no row has is most likely mistyped."""
    if found:
        return None
    template = "{name} is {value}, but column {column} holds {labels}"
    labels = shown(*column.levels.labels)
    return say(template, name=name, value=shown(*each(value)), column=column, labels=labels)


@refusal("Hours,Status", "Hours,Status / 5,F")
def no_data(rows: int, why: str = "") -> Note | None:
    """A header alone, or a choice that leaves no row, gives nothing to fit."""
    template = "there are no rows of data" + (
        " left ({why})" if why else " in the file, or it is empty"
    )
    return None if rows > 0 else say(template, why=why)


@refusal(given("Hours,Lot / 5,A / 7,#N/A", group="Lot"), "Hours,Lot / 5,A / 7,#N/A")
def error_cell(column: Column) -> Note | None:
    """An error, or a formula that was never computed, is neither a label nor an empty cell."""
    broken = column.broken
    if column.cells[broken.argmax()] != NO_VALUE:
        return at_cell(column, broken, "that is a spreadsheet's error; correct its formula")
    template = (
        "row {row}, column {column} is a formula with no stored value; open the workbook in a "
        "spreadsheet program and save it again, so that the values are computed"
    )
    return say(template, row=column.rows[broken.argmax()], column=column)
