"""A regression's life distribution at given conditions, and how far that extrapolates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..core.distribution import Distribution
from ..core.model import Model
from ..core.notes import Note, joined
from ..core.numerics import Floats
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..core.stresses import Column, Setting, Stress, terms_at
from ..methods import Options
from . import prediction
from .answers import Asked, ask
from .linear_model import LinearModel
from .remaining import Ageing, Risk
from .summaries import LIVES, PARAMETERS, limits_in_words, summary_table, usual_rows

if TYPE_CHECKING:
    import pandas as pd

#: A combination of conditions is far from the data if its standard error would be this many
#: times that of the most outlying combination that was tested.
FAR_FROM_THE_DATA = 1.5
_ROUNDING = 1e-9  # of a span: a level that was tested is not beyond itself

_LAW_MUST_HOLD = Note("law-must-hold", "The limits hold only if the law does that far.")
_UNTESTED = Note(
    "extrapolation", "Extrapolation: no units were tested near this combination of conditions."
)


def extrapolation(linear: LinearModel, columns: Sequence[Column], setting: Setting) -> Note:
    """How far the setting lies beyond the levels at which units failed. It is empty if within."""
    failed = np.atleast_2d(linear.sample.counts * linear.sample.failed).any(0)
    notes = []
    for column in columns:
        if not isinstance(column, Stress):
            continue
        value, seen = float(setting[column.name]), column.values[failed]
        wanted, first, last = column.scaled([value, seen.min(), seen.max()])
        position = (wanted - first) / (last - first)  # from 0 to 1 within the levels
        if (spans := max(position - 1, -position)) > _ROUNDING:
            notes.append(
                Note(
                    "extrapolation",
                    "Extrapolation: {column} = {value:g} lies outside the levels with failures, "
                    "{least:g} to {most:g}, by {spans:.2g} times their span.",
                    column=column.name,
                    value=value,
                    least=float(seen.min()),
                    most=float(seen.max()),
                    spans=float(spans),
                )
            )
    if not notes and linear.length(terms_at(columns, setting)) > FAR_FROM_THE_DATA * linear.longest:
        notes.append(_UNTESTED)
    return joined(*notes, _LAW_MUST_HOLD if notes else "")


class AtConditions(Distribution, Ageing):
    """A regression's life distribution at one set of conditions. Made by ``Regression.at``.

    It has ``value``, ``interval``, ``test``, ``given`` and ``to_scipy``, as a ``Fit`` has.

    Attributes
    ----------
    shape, scale : float
    note : Note
        How far these conditions lie outside the data. It is empty if they lie within.

    Examples
    --------
    >>> import wbcore as wb
    >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    >>> print(f"{model.at({'kv': 33}).scale:.1f}")
    52.6
    """

    sample: Sample
    note: Note
    _linear: LinearModel
    _terms: Floats

    def __init__(self, linear: LinearModel, columns: Sequence[Column], setting: Setting) -> None:
        terms, batch = terms_at(columns, setting), linear.sample.batch
        self.__dict__.update(  # a Distribution is frozen
            _family=linear.family,
            mu=linear.mu(terms).reshape(batch)[()],
            sigma=linear.sigma.reshape(batch)[()],
            sample=linear.sample,
            note=extrapolation(linear, columns, {str(k): v for k, v in setting.items()}),
            _linear=linear,
            _terms=terms,
        )

    def beside(self, sample: Sample) -> AtConditions:
        """The same distribution, to be drawn with other data.

        Parameters
        ----------
        sample : Sample
            The data to draw, such as those of the units that ran at these conditions.

        Returns
        -------
        AtConditions
            Its estimates and limits are still those of the whole model.

        Examples
        --------
        >>> import wbcore as wb
        >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
        >>> model.at({"kv": 36}).beside(wb.Sample([7, 12, 25])).sample.units
        3
        """
        shown = copy(self)
        shown.__dict__["sample"] = sample
        return shown

    @cached_property
    def _model(self) -> Model:
        return self._linear.model(self._terms)

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        asked = ask(self._model, self._linear.batch, quantity, at, method, options)
        return asked if quantity == "shape" else replace(asked, note=joined(asked.note, self.note))

    def _risks(self) -> list[Risk]:
        return [Risk(self, [0, self._model.shapes[0]])]

    def predict_new(
        self,
        units: int = 1,
        rank: int = 1,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """A prediction interval for a failure among new units that run at these conditions.

        Parameters
        ----------
        units, rank, level, side, method
            As for ``Fit.predict_new``.

        Returns
        -------
        Interval
            Its estimate is the predictive median.

        Examples
        --------
        >>> import wbcore as wb
        >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
        >>> print(f"{model.at({'kv': 33}).predict_new().estimate:.0f}")
        45
        """
        future = prediction.of_new_units(units, rank)
        found = prediction.failure(self._model, self._linear.batch, future, level, side, method, {})
        return replace(found, note=joined(found.note, self.note))

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The shape, the scale and the usual lives at these conditions, with their limits.

        Parameters
        ----------
        level, side
            As for ``interval``.

        Returns
        -------
        DataFrame
            As for ``Fit.summary``.

        Examples
        --------
        >>> import wbcore as wb
        >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
        >>> print(f"{model.at({'kv': 33}).summary().loc['scale', 'estimate']:.1f}")
        52.6
        """
        return summary_table(usual_rows(self, *PARAMETERS, *LIVES), self.sample, level, side)

    def __repr__(self) -> str:
        if self.sample.batch:
            return f"A batch of {self.sample.batch[0]:,} fits at one set of conditions"
        limits = limits_in_words(usual_rows(self, *PARAMETERS), self.sample)
        return "\n".join([super().__repr__(), *limits, self.note]).strip()


class AtSeveralConditions:
    """A regression's life distributions at several sets of conditions. Made by ``Regression.at``.

    It can be indexed and looped over, which gives an ``AtConditions`` for each set. Its own
    answers are arrays, whose first axis runs over the sets.

    Attributes
    ----------
    conditions : list of dict
    shape, scale : ndarray

    Examples
    --------
    >>> import wbcore as wb
    >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
    >>> model.at({"kv": [30, 33, 36]}).scale.round(1)
    array([158.8,  52.6,  17.4])
    """

    def __init__(
        self, linear: LinearModel, columns: Sequence[Column], conditions: list[Setting]
    ) -> None:
        self.conditions = conditions
        self._each = [AtConditions(linear, columns, setting) for setting in conditions]
        self.shape = np.array([one.shape for one in self._each])
        self.scale = np.array([one.scale for one in self._each])

    def __len__(self) -> int:
        return len(self._each)

    def __getitem__(self, index: int) -> AtConditions:
        return self._each[index]

    def __iter__(self) -> Iterator[AtConditions]:
        return iter(self._each)

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Floats:
        """The estimate of a quantity at each set of conditions.

        Parameters
        ----------
        quantity, at
            As for ``Fit.interval``.

        Returns
        -------
        ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
        >>> model.at({"kv": [30, 36]}).value("quantile", 0.1).round()
        array([66.,  7.])
        """
        return np.array([one.value(quantity, at) for one in self])

    def interval(
        self,
        quantity: Quantity,
        at: ArrayLike | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
        **options: Unpack[Options],
    ) -> Interval:
        """A confidence interval at each set of conditions. Each holds its level on its own.

        Parameters
        ----------
        quantity, at, level, side, method, **options
            As for ``Fit.interval``.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import wbcore as wb
        >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
        >>> model.at({"kv": [30, 36]}).interval("quantile", 0.1).low.shape
        (2,)
        """
        each = [
            one.interval(quantity, at, level=level, side=side, method=method, **options)
            for one in self
        ]
        return replace(
            each[0],
            estimate=np.array([one.estimate for one in each]),
            low=np.array([one.low for one in each]),
            high=np.array([one.high for one in each]),
            method=" or ".join(dict.fromkeys(one.method for one in each)),
            exact=all(one.exact for one in each),
            note=joined(*(one.note for one in each)),
        )

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The summary of each set of conditions, one below another.

        Parameters
        ----------
        level, side
            As for ``interval``.

        Returns
        -------
        DataFrame
            Its index has a level for each condition, and then the quantity.

        Examples
        --------
        >>> import wbcore as wb
        >>> model = wb.regress([90, 140, 210, 7, 12, 25], {"kv": [30, 30, 30, 36, 36, 36]})
        >>> list(model.at({"kv": [30, 36]}).summary().index.names)
        ['kv', 'quantity']
        """
        import pandas as pd

        names = list(self.conditions[0])
        keys = [tuple(setting[name] for name in names) for setting in self.conditions]
        return pd.concat([one.summary(level, side) for one in self], keys=keys, names=names)

    def __repr__(self) -> str:
        return "\n".join(
            f"At {dict(setting)}: {one!r}"
            for setting, one in zip(self.conditions, self, strict=True)
        )
