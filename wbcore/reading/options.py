"""What the caller has said about a file."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from .messages import shown

Name: TypeAlias = str | int  #: a column's or a sheet's name, or its number from 1
Names: TypeAlias = Name | Iterable[Name]
Codes: TypeAlias = str | float | Iterable[str | float]
Settings: TypeAlias = str | Iterable[str] | Mapping[str, object]


@dataclass(frozen=True)
class Options:
    """The keywords of :func:`wbcore.read`, which describes them."""

    time: Name | None = None
    status: Name | None = None
    failed: Codes | None = None
    count: Name | None = None
    lower: Name | None = None
    upper: Name | None = None
    entry: Name | None = None
    sheet: Name | None = None
    n: int | str | None = None
    records: bool = False
    ignore: Names | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    start: Name | None = None
    left: Codes | None = None
    as_of: str | int | datetime.date | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    where: Settings | None = None
    hidden: Literal["skip", "keep"] | None = None
    rounded: float | None = None
    inspected_every: float | None = None
    group: Name | None = None
    mode: Name | None = None
    stress: Settings | None = None
    use: Settings | None = None


def each(value: object) -> list[object]:
    """An option that takes one value or several, as a list."""
    if isinstance(value, Iterable) and not isinstance(value, str) and np.iterable(value):
        return list(value)
    return [] if value is None else [value]


def pairs(name: str, settings: Settings | None) -> list[tuple[str, object]]:
    """An option of the form COLUMN=VALUE: one such string, several, or a mapping."""
    if isinstance(settings, Mapping):
        return [(str(column), value) for column, value in settings.items()]
    found: list[tuple[str, object]] = []
    for setting in each(settings):
        column, equals, value = str(setting).partition("=")
        if not equals:
            raise ValueError(f"{name} is {shown(setting)}, but must have the form COLUMN=VALUE")
        found.append((column.strip(), value.strip()))
    return found
