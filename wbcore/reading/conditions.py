"""The columns that sort the units: rows to pick, groups, failure modes and stresses."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ..core.checks import one_of
from ..core.numerics import Floats
from ..core.stresses import LAWS, Law
from .columns import Column, Table, key
from .lives import Lives
from .load.cells import to_numbers
from .messages import option, shown
from .options import each, pairs
from .words import STRESSES, TEMPERATURES, code, unit_of

Labels = NDArray[np.str_]
_DEGREES = {"kelvin": (1.0, -273.15), "fahrenheit": (5 / 9, -160 / 9)}


@dataclass(frozen=True)
class Conditions:
    """Columns with a value for each row of the sample, by name, and what they are for."""

    columns: dict[str, Floats | Labels] = field(default_factory=dict)
    group: str | None = None
    mode: str | None = None
    laws: dict[str, Law] = field(default_factory=dict)  #: of the stresses that are numbers
    stresses: tuple[str, ...] = ()
    use: dict[str, float | str] = field(default_factory=dict)


def select_rows(table: Table) -> None:
    """Keep the rows that ``where`` asks for. Several values for one column are alternatives."""
    wanted: dict[tuple[Column, bool], set[int]] = {}
    for name, given in pairs("where", table.options.where):
        column = table.locate("where", name.removesuffix("!"))
        labels = column.levels[1]
        places = {key(label): i for i, label in enumerate(labels)}
        values = each(given) or [""]
        if key(values[0]) not in places and isinstance(given, str):
            values = list(given.split(","))
        for value in values:
            if key(value) not in places:
                holds = f"column {column.label} holds {shown(*labels)}"
                raise ValueError(f"where asks for {shown(value)}, but {holds}")
            wanted.setdefault((column, name.endswith("!")), set()).add(places[key(value)])
    keep, told = np.ones(len(table.grid.rows), bool), []
    for (column, negated), chosen in wanted.items():
        keep &= np.isin(column.levels[0], list(chosen), invert=negated)
        names = shown(*(column.levels[1][i] for i in sorted(chosen)))
        told.append(f"{column.label} is {'not ' if negated else ''}{names}")
        if column.names_modes or (
            column.role == "status" and not column.said & {"type", "category"}
        ):
            table.doubt(
                f"Rows were picked by column {column.label}, which says how a life ended. Units "
                "that are left out had survived until then, so the lives that remain are biased."
            )
    if not keep.any():
        raise ValueError(f"there is no row where {' and '.join(told)}")
    if told:
        table.keep(keep, f"only those are used where {' and '.join(told)}")


def _stresses(table: Table) -> dict[Column, Law | None]:
    """Each stress with its law, if one is given."""
    given = table.options.stress
    found: dict[Column, Law | None] = {}
    settings = given.items() if isinstance(given, Mapping) else [(s, None) for s in each(given)]
    for column, law in settings:
        name = str(column)
        if law is None and ":" in name and name not in table.grid.names:
            name, _, law = name.rpartition(":")
        known = None if law is None else one_of("the law", str(law).strip().lower(), LAWS)
        found[table.locate("stress", name)] = cast("Law | None", known)
    return found


def set_aside(table: Table) -> None:
    """Keep the columns of conditions from being taken for a part of a life."""
    options = table.options
    if options.mode is not None and (options.group is not None or options.stress is not None):
        fix = option(where="COLUMN=VALUE")
        raise ValueError(
            f"mode cannot be combined with group or stress; pick one condition with {fix}"
        )
    if options.use is not None and options.stress is None:
        raise ValueError(f"use needs a stress to answer for: give {option(stress='COLUMN')} too")
    named = {"group": options.group, "mode": options.mode}
    table.aside = [table.locate(name, value) for name, value in named.items() if value is not None]
    table.aside += [column for column in _stresses(table) if column not in table.aside]
    for column in table.aside:
        roles = [name for name, used in table.used.items() if used is column]
        if column in table.ignored or (roles and (roles != ["status"] or options.mode is None)):
            raise ValueError("one column is named in two options, but can have only one role")


def usual_law(column: Column) -> str:
    """The law that is customary for a stress of this name."""
    if column.said & TEMPERATURES or re.search(r"°|\bdeg", column.name, re.IGNORECASE):
        return "arrhenius"
    powered = column.said & (STRESSES - {"humidity", "rh"}) and not (column.values <= 0).any()
    return "power" if powered else "linear"


def read_conditions(table: Table, lives: Lives) -> Conditions:
    """The groups, modes and stresses of the lives."""
    if not table.aside:
        return Conditions()
    if lives.rows is None:
        raise ValueError(
            f"column {table.aside[0].label} cannot be matched to two lists that stand side by "
            "side; give each unit a row, with a status"
        )
    options, stresses = table.options, _stresses(table)
    names = {column: column.name or f"column {column.index + 1}" for column in table.aside}
    first = names[table.aside[0]]
    found = Conditions(
        group=None if options.group is None else first,
        mode=None if options.mode is None else first,
        stresses=tuple(names[column] for column in stresses),
    )
    use = {table.locate("use", name): value for name, value in pairs("use", options.use)}
    if strangers := [column for column in use if column not in table.aside]:
        raise ValueError(f"use names column {strangers[0].label}, which is not a stress")
    needed = np.zeros(len(table.grid.rows), bool)
    needed[lives.rows[(lives.counts > 0) & (lives.failed | (options.mode is None))]] = True
    for column, name in names.items():
        rule = "every failure needs its mode; write 'unknown' where it is not known"
        if not found.mode:
            fix = option(where=f"{column.handle}!=")
            rule = f"every unit needs one; to leave such rows out, give {fix}"
        column.refuse(needed & ~column.filled, rule)
        if column in stresses and (
            stresses[column] or re.match(r"[-+]?\.?\d", str(column.head[0]))
        ):
            law = found.laws[name] = stresses[column] or "linear"
            values, at = _stress(table, column, law, use.get(column), chosen=bool(stresses[column]))
            found.columns[name] = values[lives.rows]
            found.use.update({} if at is None else {name: at})
        else:
            index, labels = column.levels
            found.columns[name] = np.array(labels)[index][lives.rows]
            found.use.update({name: _label(column, use[column])} if column in use else {})
    if use and (missing := [c for c in table.aside if c not in use]):
        fix = option(use=f"{missing[0].handle}=VALUE")
        raise ValueError(f"the conditions of use lack column {missing[0].label}; add {fix}")
    return found


def _label(column: Column, value: object) -> str:
    labels = {key(label): label for label in column.levels[1]}
    if key(value) not in labels:
        raise ValueError(
            f"use asks for {shown(value)}, but column {column.label} holds "
            f"{shown(*labels.values())}"
        )
    return labels[key(value)]


def _stress(
    table: Table, column: Column, law: str, use: object, *, chosen: bool
) -> tuple[Floats, float | None]:
    """A stress and its value in use, as numbers. Temperatures for Arrhenius' law become Celsius."""
    suffix = re.sub(r"^[-+]?[\d.,]+(e[-+]?\d+)? ?", "", str(column.head[0]))

    def bare(cell: object) -> object:
        return cell.removesuffix(suffix).strip() if isinstance(cell, str) else cell

    cells = np.array([bare(cell) for cell in column.cells], object) if suffix else column.cells
    (values,) = table.numbers([replace(column, cells=cells)])
    column.refuse(np.isinf(values), "a stress must be finite")
    at = np.nan
    if use is not None:
        text = np.array([bare(str(use))], object)
        at = to_numbers(text, "," if re.fullmatch(r"-?\d+,\d\d?", text[0]) else ".")[0][0]
        if not np.isfinite(at):
            raise ValueError(
                f"use gives {shown(use)} for column {column.label}, but must give a number"
            )
    if law == "arrhenius" and (scale := _degrees(column, suffix)):
        size, zero = _DEGREES[scale]
        values, at = values * size + zero, at * size + zero
        table.note(f"Column {column.label} is in {scale.capitalize()}, and is given here in °C.")
    if law != "linear":
        floor, rule = (0, "above 0") if law == "power" else (-273.15, "above absolute zero")
        column.refuse(values <= floor, f"the {law} law needs a stress {rule}")
    elif not chosen and (usual := usual_law(column)) != "linear":
        table.doubt(
            f"Log life was taken as linear in column {column.label}. The usual law for such a "
            "stress is another, and the answer at use depends on it: give "
            f"{option(stress=f'{column.handle}:{usual}')}, or "
            f"{option(stress=f'{column.handle}:linear')} to confirm."
        )
    return values, None if use is None else float(at)


def _degrees(column: Column, suffix: str) -> str:
    """The scale of a temperature, if the header or the cells say that it is not Celsius."""
    units = column.grid.units[column.index] if column.grid.units else ""
    said = column.said | {code(text) for text in (suffix, units, unit_of(column.name))}
    if said & {"k", "kelvin", "degk", "degreesk", "tempk", "tk"}:
        return "kelvin"
    return "fahrenheit" if said & {"f", "fahrenheit", "degf", "degreesf", "tempf"} else ""
