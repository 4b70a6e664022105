"""Columns of stresses and of groups, turned into the terms of a linear model for log life."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import aligned, numbers, one_of, require, row_labels
from .notes import Note, Option, Phrase, shown
from .numerics import Flags, Floats
from .sample import Sample

Law: TypeAlias = Literal["linear", "power", "arrhenius", "groups"]
Degrees: TypeAlias = Literal["celsius", "kelvin"]
LAWS = "linear", "power", "arrhenius"
KELVIN = 273.15
PER_VOLT = 11604.518  # kelvins in an electronvolt, so that an Arrhenius coefficient is in eV

#: Each group is a parameter, and the work grows as the cube of their number. A column with more
#: labels than this is most likely a serial number.
MOST_GROUPS = 50
#: Life tests are rarely run below -43 °C, which is this in kelvin; and rarely is even the coolest
#: level of a test this hot in °C.
LEAST_PLAUSIBLE_KELVIN = 230.0

#: What stands for an empty cell once it has been made text. "None" and "NA" can be names.
_MISSING = "", "nan", "NaN", "<NA>", "NaT", "n/a", "N/A", "?"
_SAYS_CELSIUS = re.compile(r"celsius|centigrade|℃|(?<![a-z])(deg ?)?c(?![a-z])", re.IGNORECASE)


class Table(Protocol):
    """A dict of columns, or a DataFrame."""

    def items(self) -> Iterable[tuple[object, ArrayLike]]: ...


def as_text(values: ArrayLike) -> NDArray[np.str_]:
    """Labels as text, in one Unicode spelling. A missing label is empty."""
    given = np.asarray(values, object)
    spelt = ["" if label is None else str(label).strip() for label in given.ravel()]
    text = np.array([unicodedata.normalize("NFC", label) for label in spelt], str)
    return np.where(np.isin(text, _MISSING), "", text).reshape(given.shape)


def words(name: str, values: ArrayLike) -> NDArray[np.str_]:
    """Labels as text, none of which may be missing."""
    labels = as_text(values)
    if (missing := labels == "").any():
        place = np.argwhere(missing)[0]
        raise ValueError(f"{name}{place.tolist()} is missing; fill it in, or leave that row out")
    return labels


@dataclass(frozen=True, eq=False)
class Stress:
    """A column of numbers, whose term follows a law."""

    name: str
    values: Floats
    law: str
    to_kelvin: float = KELVIN  #: what must be added to a temperature of this column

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
            rule = f"the Arrhenius law needs {self.degrees}, above absolute zero"
            require(self.name, x, x > -self.to_kelvin, rule)
            return PER_VOLT / (x + self.to_kelvin)
        return x

    @property
    def degrees(self) -> str:
        """The unit in which a temperature is taken."""
        return "°C" if self.to_kelvin else "kelvin"

    @property
    def law_in_words(self) -> str:
        return f"{self.law}, in {self.degrees}" if self.law == "arrhenius" else self.law

    def terms(self, values: ArrayLike) -> Floats:
        return self.scaled(values)[..., None]


def kelvin_doubt(column: "Column") -> Note | None:
    """A doubt, if temperatures that are taken as °C would make sense in kelvin."""
    if not (isinstance(column, Stress) and column.law == "arrhenius"):
        return None
    name, values = column.name, column.values
    if values.min() < LEAST_PLAUSIBLE_KELVIN or _SAYS_CELSIUS.search(name):
        return None
    return Note(
        "temperature-unit",
        "{column} is taken as °C, but its values, {least:g} to {most:g}, would make sense in "
        "kelvin, and the activation energy would then be very different. {cure}",
        column=shown(name),
        least=float(values.min()),
        most=float(values.max()),
        cure=Phrase(
            'Say which they are, with temperature="kelvin" or temperature="celsius".',
            "Say which they are in the column's header, with (K) or (°C).",
        ),
    )


@dataclass(frozen=True, eq=False)
class Groups:
    """A column of labels. Each group but the first in sorted order has a term."""

    name: str
    values: NDArray[np.str_]
    levels: list[str]
    law_in_words = "groups"

    @property
    def term_names(self) -> list[str]:
        return [f"{self.name}={level}" for level in self.levels[1:]]

    def terms(self, values: ArrayLike) -> Floats:
        labels = values if values is self.values else words(self.name, values)
        for label in np.unique(labels):
            one_of(f"the group in {self.name}", str(label), self.levels)
        return np.asarray(np.equal.outer(labels, np.array(self.levels[1:], str)), float)


Column: TypeAlias = Stress | Groups
Setting: TypeAlias = Mapping[str, float | str]  #: one value for each column


def terms_at(columns: Sequence[Column], setting: Setting) -> Floats:
    """1 for the intercept, then the terms at one set of conditions."""
    names = [column.name for column in columns]
    rule = f"the conditions need one value for each of: {', '.join(names)}"
    if not hasattr(setting, "items"):
        raise ValueError(f"{rule}. Give them as a dict, such as {{{names[0]!r}: {setting!r}}}")
    given = {str(name): value for name, value in setting.items()}
    for name in given:
        one_of("a condition", name, names)
    if any(name not in given or np.ndim(given[name]) for name in names):
        raise ValueError(rule)
    return np.concatenate([[1.0], *(column.terms(given[column.name]) for column in columns)])


def several_settings(conditions: Table | list[Setting]) -> Setting | list[Setting]:
    """One set of conditions as it is; or several, however they were given, as a list."""
    if isinstance(conditions, list | tuple) and all(hasattr(one, "items") for one in conditions):
        settings = list(conditions)
    elif isinstance(conditions, list) or not hasattr(conditions, "items"):
        return cast(Setting, conditions)  # for terms_at to refuse
    else:
        given = {str(name): np.asarray(values, object) for name, values in conditions.items()}
        shapes = {values.shape for values in given.values()} - {()}
        if not shapes:
            return cast(Setting, conditions)
        if len(shapes) > 1 or len(shapes.pop()) > 1:
            raise ValueError("each condition must be one value, or a list as long as the others")
        rows = zip(*np.broadcast_arrays(*given.values()), strict=True)
        settings = [dict(zip(given, row, strict=True)) for row in rows]
    if not settings:
        raise ValueError("no conditions were given")
    return settings


def named_columns(table: Table) -> dict[str, ArrayLike]:
    """The columns of a dict or a DataFrame, by their names as text."""
    is_table = hasattr(table, "items") and getattr(table, "ndim", 2) == 2  # a Series has items too
    if not is_table or not (given := {str(name): values for name, values in table.items()}):
        raise ValueError(
            "the conditions must be a dict or a DataFrame with at least one column, such as "
            "{'volts': volts} or frame[['volts']]"
        )
    return given


def read_columns(
    table: Table, laws: Mapping[str, str], sample: Sample, temperature: Degrees | None = None
) -> list[Column]:
    """The checked columns, each with one value for each of the sample's rows, in their order."""
    given, rows = named_columns(table), sample.times.shape[-1]
    index = row_labels(*given.values()) if sample.index is None else sample.index
    given = {name: aligned(name, values, index) for name, values in given.items()}
    if not isinstance(laws, Mapping):
        law = laws if isinstance(laws, str) else "power"
        raise ValueError(
            f"laws is {laws!r}, but must be a dict that gives each law its column, such as "
            f"laws={{{next(iter(given))!r}: {law!r}}}"
        )
    laws = {str(name): law for name, law in laws.items()}
    for name, law in laws.items():
        one_of("a column in laws", name, given)
        one_of(f"the law for {name}", law, (*LAWS, "groups"))
    if "intercept" in given:
        raise ValueError("a column cannot be called 'intercept': the model has its own")
    in_kelvin = one_of("temperature", temperature or "celsius", ("celsius", "kelvin")) == "kelvin"
    columns: list[Column] = []
    for name, values in given.items():
        if np.shape(values) != (rows,):
            raise ValueError(
                f"{name} has shape {np.shape(values)}, but needs one value for each of the "
                f"sample's {rows:,} rows (a row with a count is one row)"
            )
        law = laws.get(name) or _implied_law(name, values)
        if law == "groups":
            columns.append(_groups(name, values))
        else:
            stress = numbers(f"{name}, under the {law} law,", values)
            columns.append(Stress(name, stress, law, 0.0 if in_kelvin else KELVIN))
    return columns


def _implied_law(name: str, values: ArrayLike) -> str:
    """Numbers are a linear stress. Text names groups, even if it is spelt with digits."""
    if str(getattr(values, "dtype", "")) == "category":
        return "groups"
    if np.asarray(values).dtype.kind not in "OUST":
        return "linear"
    labels = words(name, values)
    numeric = _spelt_as_numbers(labels)
    if numeric.all():
        is_text = all(isinstance(value, str) for value in np.asarray(values, object))
        return "groups" if is_text else "linear"
    if numeric.mean() > 0.5:
        first_word = numeric.argmin()
        raise ValueError(
            f"{name}[{first_word}] is {str(labels[first_word])!r}, but most of that column is "
            f"numbers. Correct it; or if they all name groups, pass laws={{{name!r}: 'groups'}}"
        )
    return "groups"


def _groups(name: str, values: ArrayLike) -> Groups:
    labels = words(name, values)
    levels = np.unique(labels).tolist()
    if len(levels) > MOST_GROUPS:
        raise ValueError(
            Note(
                "too-many-groups",
                "{column} has {count:,} labels, but a model takes at most {most} groups. Join "
                "some of them, or leave the column out. If it is a stress, name its law: {law}",
                column=shown(name),
                count=len(levels),
                most=MOST_GROUPS,
                law=Phrase(f"laws={{{name!r}: 'linear'}}", Option(stress=f"{name}:linear")),
            )
        )
    return Groups(name, labels, levels)


def _spelt_as_numbers(labels: NDArray[np.str_]) -> Flags:
    def is_number(label: str) -> bool:
        try:
            float(label)
        except ValueError:
            return False
        return True

    return np.array([is_number(label) for label in labels], bool)
