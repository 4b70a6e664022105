"""The remaining life of a unit that has already run for a time, under any kind of fit."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import NotApplicableError, numbers, one_of, require
from ..core.distribution import Distribution
from ..core.families import WEIBULL
from ..core.model import Model
from ..core.notes import Note, joined
from ..core.numerics import Flags, Floats, Indices, Numbers, limiting
from ..core.quantities import Quantile, Quantity, Reshaping, arranged, checked_at
from ..core.results import Interval, Side
from ..core.risks import Embedded, RemainingQuestion
from ..core.sample import Sample
from ..core.search import solve
from ..methods import Options
from . import prediction
from .answers import Answers, Asked
from .summaries import LIVES, limits_in_words, summary_table, usual_rows

if TYPE_CHECKING:
    import pandas as pd

#: The methods that can answer a question of any form.
METHODS = "auto", "rstar", "calibrated", "likelihood", "wald"


class Risk(NamedTuple):
    """A fitted distribution by which a unit can fail, and where its eta and beta stand in theta."""

    distribution: Distribution
    places: list[int]


class Ageing(Answers):
    """A fit that can also answer for a unit that is no longer new."""

    sample: Sample

    @abstractmethod
    def _risks(self) -> list[Risk]:
        """One risk for a single distribution, and one for each mode of a system."""

    def _ask_anything(self, method: str, options: Options) -> Asked:
        """A question, to be replaced, with a method that assumes nothing of its form."""
        return self._ask("hazard", np.ones(()), one_of("method", method, METHODS), options)

    def _predict_aged(
        self, future: prediction.Future, level: float, side: Side, method: str
    ) -> Interval:
        """The age at which a failure comes, among units that have the age of ``future``."""
        raise NotApplicableError(
            "a prediction interval for used units is given only by the fit of one sample. Ask "
            "for limits on a quantile of the remaining life instead"
        )

    def given(self, age: float) -> RemainingLife:
        """The life that is left to a unit which has run to this age without failing.

        This is also called the conditional reliability, or the residual life.

        Parameters
        ----------
        age : float
            The time that the unit has already run, in the unit of the data.

        Returns
        -------
        RemainingLife
            It has ``value``, ``interval``, ``test``, ``predict_new`` and ``summary``. All of
            its times count from ``age``.

        Examples
        --------
        The chance that a unit which has run 100 hours lasts 50 more:

        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> chance = fit.given(100).interval("reliability", 50)
        >>> print(f"{chance.estimate:.2f}, from {chance.low:.2f} to {chance.high:.2f}")
        0.70, from 0.46 to 0.92
        """
        return RemainingLife(self, _checked_age(age))


def _checked_age(age: float) -> float:
    given = numbers("age", age)
    if given.ndim:
        raise ValueError(f"age has shape {given.shape}, but must be one number")
    require("age", given, (given >= 0) & (given < np.inf), "must be finite, and 0 or more")
    return float(given)


@dataclass(eq=False)
class _ByScale(Quantile):
    """A question about the remaining life at a known shape, where psi can be the log scale.

    Any method for the scale then serves. ``remaining`` is asked of the fit with that scale.
    """

    remaining: RemainingQuestion

    def __post_init__(self) -> None:
        self.rising = self.name != "cdf"

    def _at_scale(self, psi: Floats) -> RemainingQuestion:
        return replace(self.remaining, mu=[self.mu + self.sigma * psi])

    def value(self, psi: Floats) -> Floats:
        finite = self._at_scale(np.where(np.isinf(psi), 0.0, psi))
        endless = -psi if finite.is_fraction else psi  # no hazard at all, or no life at all
        return finite.value(np.where(np.isinf(psi), endless, finite.estimate()))

    def working(self, value: Numbers) -> Floats:
        flat, wanted, layout = self.flat(self.remaining.working(value))
        sign = -1 if self.remaining.is_fraction else 1

        def equation(psi: Floats, index: Indices) -> tuple[Floats, None]:
            return sign * (flat[index]._at_scale(psi).estimate() - wanted[index]), None

        return solve(equation, np.zeros_like(wanted), 1.0, *flat.bounds()).reshape(layout)

    @property
    def layout(self) -> Floats:
        return self.remaining.layout

    def reshaped(self, change: Reshaping) -> Self:
        at, mu, sigma = (np.asarray(change(a), float) for a in (self.at, self.mu, self.sigma))
        which, remaining = np.asarray(change(self.which), np.intp), self.remaining.reshaped(change)
        return type(self)(self.name, self.family, at, mu, sigma, which, remaining)


class RemainingLife(Ageing):
    """The life that is left to a unit of a given age. Made by ``Fit.given``.

    Its quantities are ``reliability``, ``cdf`` and ``hazard`` at a time that counts from the age,
    and the ``quantile``, ``mean`` and ``moment`` of the life that is left. The limits are r*'s,
    calibrated where failures are few, and are not exact: no pivot exists for a fixed age.

    Attributes
    ----------
    age : float
    note : Note
        What every answer says of the age.

    Examples
    --------
    >>> import wbcore as wb
    >>> used = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10)).given(100)
    >>> print(f"{used.value('quantile', 0.1):.1f} {used.value('mean'):.1f}")
    17.4 97.3
    """

    def __init__(self, whole_life: Ageing, age: float) -> None:
        self._whole_life, self.age, self.sample = whole_life, age, whole_life.sample
        self.note = Note("given-age", "For a unit that has already run {age:g}.", age=age)
        oldest = float(np.where(self.sample.counts > 0, self.sample.latest, 0.0).max())
        if age > oldest:
            beyond = Note(
                "age-beyond-the-data",
                "No unit in the data was seen beyond {oldest:g}, so this rests on the family of "
                "distributions holding that far.",
                oldest=oldest,
            )
            self.note = joined(self.note, beyond)

    def _risks(self) -> list[Risk]:
        return self._whole_life._risks()

    def given(self, age: float) -> RemainingLife:  # the docstring is inherited
        return RemainingLife(self._whole_life, self.age + _checked_age(age))

    def _question(self, quantity: str, at: Floats | None, usable: Flags) -> RemainingQuestion:
        if quantity in ("shape", "scale"):
            raise NotApplicableError(
                f"the remaining life has no {quantity} of its own; ask the fit itself for that"
            )
        points = np.ones((1, 1)) if at is None else at.reshape(-1, 1)
        if quantity == "quantile":
            points = WEIBULL.quantile(points)
        elif quantity in ("reliability", "cdf"):
            points = np.log(points)
        risks = [risk for risk, _ in self._risks()]
        mu = [np.atleast_1d(risk.mu)[usable] for risk in risks]
        sigma = [np.atleast_1d(risk.sigma)[usable] for risk in risks]
        family, which = risks[0]._family, np.arange(usable.sum())
        return RemainingQuestion(quantity, family, np.log(self.age), points, mu, sigma, which)

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The estimate of a quantity of the remaining life.

        Parameters
        ----------
        quantity, at
            As for ``Fit.interval``, but a time counts from the age, and there is no shape or scale.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> print(f"{fit.given(100).value('reliability', 50):.3f}")
        0.702
        """
        at = checked_at(quantity, at)
        if not self.age:
            return self._whole_life.value(quantity, at)
        if quantity == "hazard" and at is not None:
            return self._whole_life.value(quantity, self.age + at)
        if quantity == "std":
            mean, square = self.value("mean"), self.value("moment", 2)
            return np.asarray(np.sqrt(square - np.where(mean < np.inf, mean, 0.0) ** 2))[()]
        mu = np.array([np.atleast_1d(risk.mu) for risk, _ in self._risks()])
        usable, unfailed = np.isfinite(mu).all(0), (mu == np.inf).all(0)
        question = self._question(quantity, at, usable)
        psi = np.full((len(question.at), len(usable)), np.nan)
        psi[:, unfailed] = -np.inf if question.is_fraction else np.inf
        with limiting():
            psi[:, usable] = question.estimate()
            return arranged(question.value(psi), self.sample.batch, at)

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        if not self.age:
            return self._whole_life._ask(quantity, at, method, options)
        if quantity == "hazard" and at is not None:
            asked = replace(self._whole_life._ask(quantity, self.age + at, method, options), at=at)
            return replace(asked, note=joined(self.note, asked.note))
        if quantity == "std":
            raise NotApplicableError("the remaining life's std has an estimate, but no limits")
        if getattr(self._whole_life, "known_shape", False):
            return self._ask_by_scale(quantity, at, method, options)
        asked = self._whole_life._ask_anything(method, options)
        question = self._question(quantity, at, asked.batch.usable)
        if question.is_moment and not self.sample.batch and np.isinf(question.estimate()).any():
            raise NotApplicableError(
                f"the {quantity} of the remaining life is infinite under the fitted "
                f"{question.family}. Ask for a quantile"
            )
        places = [place for _, own in self._risks() for place in own]
        embedded = Embedded(question, places, asked.model.estimate(1))
        note = joined(self.note, asked.note)
        return replace(asked, question=embedded, at=at, exact=False, note=note)

    def _ask_by_scale(
        self, quantity: Quantity, at: Floats | None, method: str, options: Options
    ) -> Asked:
        asked = self._whole_life._ask("scale", None, method, options)
        model: Model = asked.model.parts[0]
        remaining = replace(self._question(quantity, at, asked.batch.usable), mu=[model.mu])
        zeros = np.zeros(remaining.at.shape)
        question = _ByScale(
            quantity, model.family, zeros, model.mu, model.sigma, remaining.which, remaining
        )
        return replace(asked, question=question, at=at, note=joined(self.note, asked.note))

    def predict_new(
        self,
        units: int = 1,
        rank: int = 1,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """A prediction interval for the further time to a failure, among units of this age.

        Parameters
        ----------
        units, rank, level, side, method
            As for ``Fit.predict_new``. The units are other than those of the data.

        Returns
        -------
        Interval
            Its estimate is the predictive median. Its times count from the age.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> print(f"{fit.given(100).predict_new(side='lower').low:.1f}")
        10.5
        """
        future = prediction.of_new_units(units, rank)
        words = "the remaining life of a unit"
        if units > 1:
            words = f"the time to failure {rank} among {units:,} used units"
        future = future._replace(words=words, age=np.array(self.age))
        found = self._whole_life._predict_aged(future, level, side, method)
        estimate, low, high = (
            np.maximum(end - self.age, 0.0) for end in (found.estimate, found.low, found.high)
        )
        exact, note = found.exact and not self.age, joined(self.note, found.note)
        return replace(found, estimate=estimate, low=low, high=high, exact=exact, note=note)

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The B10, the median and the mean of the remaining life, with their limits.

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
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> list(fit.given(100).summary().index)
        ['B10 life left', 'median life left', 'mean life left']
        """
        rows = usual_rows(self, *LIVES, suffix=" left")
        return summary_table(rows, self.sample, level, side)

    def __repr__(self) -> str:
        rows = usual_rows(self, "B10 life", "median life", suffix=" left")
        return "\n".join([f"Remaining life. {self.note}", *limits_in_words(rows, self.sample)])
