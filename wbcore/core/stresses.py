"""Columns of stresses and of groups, turned into the terms of a linear model for log life."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import numbers, one_of, require
from .numerics import Floats

Law: TypeAlias = Literal["linear", "power", "arrhenius"]
LAWS = "linear", "power", "arrhenius"
KELVIN = 273.15
PER_VOLT = 11604.518  # kelvins in an electronvolt, so that an Arrhenius coefficient is in eV
_MISSING = {"", "nan", "none", "<na>", "nat", "n/a", "?"}


class Table(Protocol):
    """A dict of columns, or a DataFrame."""

    def items(self) -> Iterable[tuple[object, ArrayLike]]: ...


def words(name: str, values: ArrayLike, needed: ArrayLike = True) -> NDArray[np.str_]:
    """Labels as text. Where one is ``needed``, it must be there."""
    given = np.asarray(values, object)
    labels = np.array([str(label).strip() for label in given.ravel()]).reshape(given.shape)
    missing = np.isin(np.strings.lower(labels), list(_MISSING)) & np.asarray(needed, bool)
    if missing.any():
        place = np.argwhere(missing)[0]
        raise ValueError(f"{name}{place.tolist()} is missing; fill it in, or leave that row out")
    return labels


@dataclass(frozen=True, eq=False)
class Stress:
    """A column of numbers, whose term follows a law."""

    name: str
    values: Floats
    law: str

    @property
    def term_names(self) -> list[str]:
        return [self.name]

    def scaled(self, values: ArrayLike) -> Floats:
        """The values on the scale on which log life is a straight line."""
        x = numbers(self.name, values)
        require(self.name, x, np.isfinite(x), "a stress must be a finite number in every row")
        if self.law == "power":
            require(self.name, x, x > 0, "the power law needs a stress above 0")
            return np.log(x)
        if self.law == "arrhenius":
            require(self.name, x, x > -KELVIN, "the Arrhenius law needs °C, above absolute zero")
            return PER_VOLT / (x + KELVIN)
        return x

    def terms(self, values: ArrayLike) -> Floats:
        return self.scaled(values)[..., None]


@dataclass(frozen=True, eq=False)
class Groups:
    """A column of words. Each group but the first in sorted order has a term."""

    name: str
    values: NDArray[np.str_]
    levels: list[str]

    @property
    def term_names(self) -> list[str]:
        return [f"{self.name}={level}" for level in self.levels[1:]]

    def terms(self, values: ArrayLike) -> Floats:
        labels = values if values is self.values else words(self.name, values)
        for label in np.unique(labels):
            one_of(self.name, str(label), self.levels)
        return np.asarray(np.equal.outer(labels, np.array(self.levels[1:], str)), float)


Column: TypeAlias = Stress | Groups
Setting: TypeAlias = Mapping[str, float | str]  #: one value for each column


def terms_at(columns: Sequence[Column], setting: Setting) -> Floats:
    """1 for the intercept, then the terms at one set of conditions."""
    names, given = [column.name for column in columns], {str(k): v for k, v in setting.items()}
    for name in given:
        one_of("a condition", name, names)
    if any(name not in given or np.ndim(given[name]) for name in names):
        raise ValueError(f"the conditions need one value for each of: {', '.join(names)}")
    return np.concatenate([[1.0], *(column.terms(given[column.name]) for column in columns)])


def read_columns(table: Table, laws: Mapping[str, str], rows: int) -> list[Column]:
    """The checked columns, each with one value for each of the sample's ``rows``."""
    if not hasattr(table, "items") or not (given := {str(k): v for k, v in table.items()}):
        raise ValueError("the conditions must be a dict or a DataFrame with at least one column")
    for name, law in laws.items():
        one_of("a column in laws", name, given)
        one_of(f"the law for {name}", law, LAWS)
    if "intercept" in given:
        raise ValueError("a column cannot be called 'intercept': the model has its own")
    return [_column(name, values, laws.get(name), rows) for name, values in given.items()]


def _column(name: str, given: ArrayLike, law: str | None, rows: int) -> Column:
    values = np.asarray(given)
    if values.shape != (rows,):
        raise ValueError(
            f"{name} has shape {values.shape}, but needs one value for each of the sample's "
            f"{rows:,} rows (a row with a count is one row)"
        )
    if law or str(getattr(given, "dtype", "")) != "category":
        if values.dtype.kind not in "OUST":
            return Stress(name, numbers(name, given), law or "linear")
        numeric = np.array([_is_number(label) for label in words(name, values)])
        if numeric.all() or law:
            return Stress(name, numbers(f"{name}, under the {law} law,", values), law or "linear")
        if numeric.mean() > 0.5:
            k = numeric.argmin()
            raise ValueError(
                f"{name}[{k}] is {str(values[k])!r}, but most of that column is numbers. Correct "
                "it; or if they all name groups, pass a categorical column"
            )
    labels = words(name, values)
    return Groups(name, labels, np.unique(labels).tolist())


def _is_number(label: str) -> bool:
    try:
        float(label)
    except ValueError:
        return False
    return True
