"""Argument checks. Every message names the argument, the value and the rule."""

from collections.abc import Collection
from numbers import Real

import numpy as np

from .numerics import Flags, Floats, Indices


class NoEstimateError(ValueError):
    """The data do not determine the parameters."""


class NotApplicableError(ValueError):
    """The method does not apply to these data or to this question."""


class DataWarning(UserWarning):
    """The data may not mean what they were taken to mean."""


def counted(count: float | Floats | Indices, noun: str) -> str:
    """A count with its noun: "1 failure", "1,200 failures"."""
    return f"{count:,.0f} {noun if count == 1 else noun + 's'}"


def numbers(name: str, values: object) -> Floats:
    """``values`` as an array of floats."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"got {array.dtype}; give plain numbers in one unit, or use wb.read")
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers ({error})") from None


def require(name: str, values: Floats, good: Flags, rule: str) -> None:
    """Raise for the first element of ``values`` that is not ``good``."""
    if not np.all(good):
        values, good = np.broadcast_arrays(values, good)
        place = np.unravel_index(np.argmin(good), good.shape)
        where = f"[{', '.join(map(str, place))}]" if place else ""
        value = "NaN" if np.isnan(values[place]) else f"{values[place]:.12g}"
        raise ValueError(f"{name}{where} is {value}, but {rule}")


def whole(name: str, value: object, least: int = 1) -> int:
    """``value`` as an integer of at least ``least``."""
    number = _real(value)
    if not (number >= least and number.is_integer()):
        raise ValueError(f"{name} is {value!r}, but must be a whole number of at least {least}")
    return value if type(value) is int else int(number)


def _real(value: object) -> float:
    """``value`` as a float, or NaN if it is not one real number."""
    return float(value) if isinstance(value, int | float | Real) else np.nan


def positive(name: str, value: object) -> float:
    """``value`` as a finite number above 0."""
    if not (0 < _real(value) < np.inf):
        raise ValueError(f"{name} is {value!r}, but must be one finite number above 0")
    return _real(value)


def proportion(name: str, value: object) -> float:
    """``value`` as a number strictly between 0 and 1."""
    number = _real(value)
    if not 0 < number < 1:
        hint = f"; for {number:g}%, pass {number / 100:g}" if 1 < number < 100 else ""
        raise ValueError(f"{name} is {value!r}, but must lie strictly between 0 and 1{hint}")
    return number


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """``value``, if it is among ``choices``."""
    if not (isinstance(value, str) and value in choices):
        raise ValueError(f"{name} is {value!r}, but must be one of: {', '.join(choices)}")
    return value
