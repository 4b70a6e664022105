"""Accelerated tests: log life is linear in the stresses, and the shape is the same at all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..core.checks import NoEstimateError, counted, one_of, require
from ..core.families import by_name
from ..core.numerics import Numbers
from ..core.quantities import Coefficient
from ..core.results import Alternative, Interval, Result, Side, TestResult
from ..core.sample import Data, Sample, as_sample
from ..core.stresses import Column, Groups, Law, Setting, Stress, Table, read_columns, terms_at
from .answers import Asked
from .at_conditions import AtConditions as AtConditions
from .lack_of_fit import lack_of_fit
from .linear_model import LinearModel, ask_general, independent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def regress(
    sample: Data,
    conditions: Table,
    laws: Mapping[str, Law] | None = None,
    family: str = "weibull",
) -> Regression:
    """Fit ln(scale) = intercept + the sum of coefficient * x, with one shape.

    ``conditions`` has a column for each stress, with a value for each row of the sample. x is the
    stress itself (``linear``), its logarithm (``power``), or 11604.518 / (°C + 273.15)
    (``arrhenius``, whose coefficient is the activation energy in eV). Words name groups.

    >>> kv = [30, 30, 30, 36, 36, 36]
    >>> model = regress([90, 140, 210, 7, 12, 25], {"kv": kv}, laws={"kv": "power"})
    >>> print(f"{model.ratio({'kv': 30}, {'kv': 36}).estimate:.1f}")
    9.1
    """
    sample, law = as_sample(sample), by_name(family)
    columns = read_columns(conditions, laws or {}, sample.times.shape[-1])
    terms = np.hstack([column.terms(column.values) for column in columns])
    if not independent(terms[np.atleast_2d(sample.counts).any(0)]) or any(
        not column.term_names for column in columns
    ):
        raise NoEstimateError(_why_no_estimate(sample, columns))
    linear = LinearModel(sample, law, terms)
    if not (sample.batch or linear.batch.usable[0]):
        raise NoEstimateError(_why_no_estimate(sample, columns))
    return Regression(linear, columns)


def _why_no_estimate(sample: Sample, columns: list[Column]) -> str:
    units, failures = (
        np.atleast_2d(a).any(0) for a in (sample.counts, sample.counts * sample.failed)
    )
    if not failures.any():
        return "there is no failure, so nothing can be estimated"
    for rows, who in (units, "units"), (failures, "failures"):
        for k, column in enumerate(columns):
            name, levels = column.name, np.unique(column.values[rows])
            if len(levels) == 1:
                level = levels[0] if isinstance(column, Groups) else f"{levels[0]:g}"
                return (
                    f"all the {who} are at one level of {name}, {level}, so its effect cannot be "
                    f"estimated. That needs {who} at two levels or more; or leave {name} out"
                )
            if isinstance(column, Groups) and (idle := sorted(set(column.levels) - set(levels))):
                return (
                    f"the group {idle[0]!r} of {name} has no {who}, so its life cannot be "
                    "estimated. Leave its rows out, or join it to another group"
                )
            if not independent(np.hstack([c.terms(c.values)[rows] for c in columns[: k + 1]])):
                return (
                    f"among the {who}, {name} is collinear with "
                    f"{' and '.join(c.name for c in columns[:k])}: they move together, so their "
                    "effects cannot be told apart. Leave one of them out"
                )
    return (
        f"the likelihood has no maximum: with {counted(sample.failures, 'failure')}, the law can "
        "pass through them all, or the inspections or late entries leave the shape or a "
        "coefficient free. Use fewer columns, or more failures"
    )


class Regression(Result):
    """Made by :func:`regress`. In a batch, every number is an array."""

    def __init__(self, linear: LinearModel, columns: list[Column]) -> None:
        self._linear, self._out, self.columns = linear, linear.batch.out, columns
        self.sample, self.family = linear.sample, linear.family.name
        self._names = ["intercept", *(name for column in columns for name in column.term_names)]

    @property
    def sigma(self) -> Numbers:
        return self._linear.sigma.reshape(self.sample.batch)[()]

    @property
    def shape(self) -> Numbers:
        return 1 / self.sigma

    @property
    def loglik(self) -> Numbers:
        """The log-likelihood, with densities per unit of time, as R's survreg gives it."""
        return self._linear.loglik.reshape(self.sample.batch)[()]

    @property
    def coefficients(self) -> dict[str, Numbers]:
        """Of ln(scale). A group's is called ``column=group``, and is against the first group."""
        found = (self._linear.mu(axis) for axis in np.eye(len(self._names)))
        return {
            n: x.reshape(self.sample.batch)[()] for n, x in zip(self._names, found, strict=True)
        }

    def at(self, conditions: Setting) -> AtConditions:
        """The life distribution at these conditions, which answers as a ``Fit`` does."""
        return AtConditions(self._linear, self.columns, conditions)

    def _ask(self, quantity: str, at: str | None, method: str) -> tuple[Asked, float]:
        """The question, and the factor that takes its answers to the user's units."""
        linear = self._linear
        if one_of("quantity", quantity, ("shape", "coefficient")) == "shape":
            if at is not None:
                raise ValueError(f"at is {at!r}, but 'shape' takes no at")
            model = linear.model()
            return ask_general(model, linear.batch, model.target("shape"), None, method), 1.0
        column = next((c for c in self.columns if c.name == at and len(c.term_names) == 1), None)
        name = one_of("the coefficient", column.term_names[0] if column else at, self._names)
        axis = np.eye(len(self._names))[self._names.index(name)]
        model = linear.model(axis / linear.length(axis))
        arrays = np.zeros((1, 1)), model.mu, model.sigma, np.arange(model.size)
        question = Coefficient(f"coefficient of {name}", model.family, *arrays)
        arrhenius = isinstance(column, Stress) and column.law == "arrhenius"
        note = "It is the activation energy, in eV." if arrhenius else ""
        return ask_general(model, linear.batch, question, None, method, note), linear.length(axis)

    def interval(
        self,
        quantity: Literal["shape", "coefficient"],
        at: str | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """For the shape, or the coefficient named ``at``. For lives, see :meth:`at`."""
        asked, unit = self._ask(quantity, at, method)
        found = asked.interval(level, side)
        return replace(
            found, estimate=unit * found.estimate, low=unit * found.low, high=unit * found.high
        )

    def test(
        self,
        quantity: Literal["shape", "coefficient"],
        value: float,
        at: str | None = None,
        *,
        alternative: Alternative = "two-sided",
        method: str = "auto",
    ) -> TestResult:
        """Test that the shape, or the coefficient named ``at``, equals ``value``."""
        asked, unit = self._ask(quantity, at, method)
        given = np.asarray(value, float)
        least, rule = (0, "above 0") if quantity == "shape" else (-np.inf, "finite")
        require("value", given, (given > least) & (given < np.inf), f"must be {rule}")
        estimate = unit * self._out(asked.question.value(asked.question.estimate()), None, method)
        return replace(asked.test(value / unit, alternative, estimate), value=value)

    def ratio(
        self,
        first: Setting,
        second: Setting,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """The acceleration factor: life at the first conditions over life at the second."""
        if not (difference := terms_at(self.columns, first) - terms_at(self.columns, second)).any():
            raise ValueError("the two sets of conditions are the same, so their ratio is 1")
        model, note = self._linear.model(difference), self.at(first).note or self.at(second).note
        asked = ask_general(model, self._linear.batch, model.target("scale"), None, method, note)
        return replace(asked.interval(level, side), quantity="the ratio of lives")

    def lack_of_fit(self, *, method: str = "auto") -> TestResult:
        """Test the laws against a scale of its own for each set of conditions."""
        return lack_of_fit(self._linear, method)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        use: Setting | None = None,
        stress: str | None = None,
        fraction: float = 0.1,
        level: float = 0.95,
    ) -> Axes:
        """Life against one ``stress``, with the band of a quantile carried to the ``use``.

        Other columns are held at the use, or at their most common level, and the data are moved
        there by the fit. With groups alone, they are drawn on one probability paper.
        """
        from .regression_plot import draw

        return draw(self._linear, self.columns, use or {}, stress, fraction, level, ax)

    def _title(self) -> str:
        laws = (f"{c.name}: {c.law if isinstance(c, Stress) else 'groups'}" for c in self.columns)
        return f"Regression ({self.family}; {'; '.join(laws)})"

    def _columns(self) -> Mapping[str, Numbers]:
        named = {
            f"{k} (coefficient)" if k in ("shape", "loglik") else k: v
            for k, v in self.coefficients.items()
        }
        return named | {"shape": self.shape, "loglik": self.loglik}

    def _labels(self) -> dict[str, object]:
        return {"family": self.family}

    def _notes(self) -> list[str]:
        return repr(self.sample).splitlines()
