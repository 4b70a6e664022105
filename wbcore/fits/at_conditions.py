"""A regression's life distribution at one set of conditions, and how far that extrapolates."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..core.distribution import Distribution
from ..core.model import Model
from ..core.numerics import Floats
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..core.stresses import Column, Setting, Stress, terms_at
from ..methods import Options
from . import prediction
from .answers import Answers, Asked, ask
from .linear_model import LinearModel


def extrapolation(linear: LinearModel, columns: Sequence[Column], setting: Setting) -> str:
    """How far the setting lies beyond the levels at which units failed, in words."""
    failed, note = np.atleast_2d(linear.sample.counts * linear.sample.failed).any(0), ""
    for column in columns:
        if isinstance(column, Stress):
            value, seen = float(setting[column.name]), column.values[failed]
            x, low, high = column.scaled([value, seen.min(), seen.max()])
            if (beyond := abs((x - low) / (high - low) - 0.5) - 0.5) > 1e-9:
                note += (
                    f"Extrapolation: {column.name} = {value:g} lies outside the levels with "
                    f"failures, {seen.min():g} to {seen.max():g}, by {beyond:.2g} times their "
                    "span. "
                )
    if not note and linear.length(terms_at(columns, setting)) > 1.5 * linear.longest:
        note = "Extrapolation: no units were tested near this combination of conditions. "
    return f"{note}The limits hold only if the law does that far. " if note else ""


class AtConditions(Distribution, Answers):
    """Made by ``Regression.at``. It answers as a ``Fit`` does."""

    sample: Sample
    note: str  #: how far these conditions lie outside the data
    _linear: LinearModel
    _terms: Floats

    def __init__(self, linear: LinearModel, columns: Sequence[Column], setting: Setting) -> None:
        terms = terms_at(columns, setting)
        note = extrapolation(linear, columns, setting)
        mu, sigma = (a.reshape(linear.sample.batch)[()] for a in (linear.mu(terms), linear.sigma))
        self.__dict__.update(
            _family=linear.family, mu=mu, sigma=sigma, sample=linear.sample, note=note,
            _linear=linear, _terms=terms,
        )  # fmt: skip

    def beside(self, sample: Sample) -> "AtConditions":
        """The same, to be drawn with these data."""
        shown = copy(self)
        shown.__dict__["sample"] = sample
        return shown

    @cached_property
    def _model(self) -> Model:
        return self._linear.model(self._terms)

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        asked = ask(self._model, self._linear.batch, quantity, at, method, options)
        return asked if quantity == "shape" else replace(asked, note=asked.note + self.note)

    def predict_new(
        self,
        units: int = 1,
        rank: int = 1,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """A prediction interval for the ``rank``-th failure among ``units`` new units."""
        future = prediction.of_new_units(units, rank)
        found = prediction.failure(self._model, self._linear.batch, future, level, side, method, {})
        return replace(found, note=f"{found.note} {self.note}".strip())

    def __repr__(self) -> str:
        if self.sample.batch:
            return f"A batch of {self.sample.batch[0]:,} fits at one set of conditions"
        return f"{super().__repr__()}\n{self.note}".strip()
