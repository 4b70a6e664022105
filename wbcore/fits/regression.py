"""Accelerated tests: log life is linear in the stresses, and the shape is the same at all."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from ..core.checks import DataWarning, NoEstimateError, counted, one_of, require
from ..core.families import by_name
from ..core.notes import Note
from ..core.numerics import Numbers
from ..core.quantities import QUANTITIES, Coefficient
from ..core.results import Alternative, Interval, Result, Side, TestResult
from ..core.sample import Data, Sample, as_sample
from ..core.stresses import (
    Column,
    Degrees,
    Groups,
    Law,
    Setting,
    Stress,
    Table,
    kelvin_doubt,
    read_columns,
    several_settings,
    terms_at,
)
from .answers import Asked
from .at_conditions import AtConditions as AtConditions
from .at_conditions import AtSeveralConditions
from .equal_shapes import equal_shapes, fitted_log_scales, rescaled
from .lack_of_fit import lack_of_fit
from .linear_model import LinearModel, ask_general, independent
from .summaries import Row, limits_in_words, summary_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from scipy.stats._distn_infrastructure import rv_continuous_frozen


def regress(
    sample: Data,
    conditions: Table,
    laws: Mapping[str, Law] | None = None,
    family: str = "weibull",
    *,
    temperature: Degrees | None = None,
) -> Regression:
    """Fit ln(scale) = intercept + the sum of coefficient * x, with one shape.

    Parameters
    ----------
    sample : Sample or array_like
        The lives, at all the conditions together.
    conditions : dict or DataFrame
        A column for each stress, with a value for each row of the sample. A column of text names
        groups. If both it and the sample have a pandas index, the rows are paired by that.
    laws : dict, optional
        The law of each column. x is the stress itself (``"linear"``, the default), its logarithm
        (``"power"``), or 11604.518 / kelvin (``"arrhenius"``, whose coefficient is the activation
        energy in eV). With ``"groups"``, numbers are taken as labels.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}
    temperature : {"celsius", "kelvin"}, optional
        The unit of every Arrhenius stress, in the data and in later questions. By default it is
        °C, with a warning if the values would make sense in kelvin.

    Returns
    -------
    Regression

    References
    ----------
    Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, chapters 17 to 19.

    Examples
    --------
    >>> kv = [30, 30, 30, 36, 36, 36]
    >>> model = regress([90, 140, 210, 7, 12, 25], {"kv": kv}, laws={"kv": "power"})
    >>> print(f"{model.ratio({'kv': 30}, {'kv': 36}).estimate:.1f}")
    9.1
    """
    sample, standard_law = as_sample(sample), by_name(family)
    columns = read_columns(conditions, {} if laws is None else laws, sample, temperature)
    terms = np.hstack([column.terms(column.values) for column in columns])
    has_units = np.atleast_2d(sample.counts).any(0)
    if not (independent(terms[has_units]) and all(column.term_names for column in columns)):
        raise NoEstimateError(_why_no_estimate(sample, columns))
    linear = LinearModel(sample, standard_law, terms)
    if not (sample.batch or linear.batch.usable[0]):
        raise NoEstimateError(_why_no_estimate(sample, columns))
    doubts = [] if temperature else [kelvin_doubt(column) for column in columns]
    model = Regression(linear, columns, tuple(filter(None, doubts)))
    for doubt in model.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return model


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
    """A fit of life against stresses or groups. Made by :func:`regress`.

    In a batch, every number is an array.

    Attributes
    ----------
    sample : Sample
    family : str
    coefficients : dict
    shape, sigma, loglik : float
    doubts : tuple of Note
        What :func:`regress` warned of.

    Examples
    --------
    >>> import wbcore as wb
    >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
    >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
    >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
    >>> print(f"{model.coefficients['kv']:.1f}")
    -12.1
    """

    def __init__(
        self, linear: LinearModel, columns: list[Column], doubts: tuple[Note, ...] = ()
    ) -> None:
        self._linear, self.columns, self.doubts = linear, columns, doubts
        self.sample, self.family = linear.sample, linear.family.name
        self._names = ["intercept", *(name for column in columns for name in column.term_names)]

    @property
    def sigma(self) -> Numbers:
        """The spread of log life, which is 1 / shape."""
        return self._linear.sigma.reshape(self.sample.batch)[()]

    @property
    def shape(self) -> Numbers:
        """The shape, which all the conditions share."""
        return 1 / self.sigma

    @property
    def loglik(self) -> Numbers:
        """The log-likelihood, with densities per unit of time, as R's survreg gives it."""
        return self._linear.loglik.reshape(self.sample.batch)[()]

    @property
    def coefficients(self) -> dict[str, Numbers]:
        """Of ln(scale). A group's is called ``column=group``, and is against the first group."""
        axes = zip(self._names, np.eye(len(self._names)), strict=True)
        return {name: self._linear.mu(axis).reshape(self.sample.batch)[()] for name, axis in axes}

    @overload
    def at(self, conditions: Setting) -> AtConditions: ...  # type: ignore[overload-overlap]

    @overload
    def at(self, conditions: Table | list[Setting]) -> AtSeveralConditions: ...

    def at(self, conditions: Table | list[Setting]) -> AtConditions | AtSeveralConditions:
        """The life distribution at one set of conditions, or at several.

        Parameters
        ----------
        conditions : dict, DataFrame or list of dict
            A value for each column of the model. For several sets, give a DataFrame, a list of
            dicts, or a dict in which some of the values are lists.

        Returns
        -------
        AtConditions or AtSeveralConditions
            The first answers as a ``Fit`` does. The second gives an array of answers.

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> print(f"{model.at({'kv': 28}).value('quantile', 0.1):.0f}")
        159
        >>> model.at({"kv": [28, 30]}).value("quantile", 0.1).round()
        array([159.,  69.])
        """
        found = several_settings(conditions)
        if isinstance(found, list):
            return AtSeveralConditions(self._linear, self.columns, found)
        return AtConditions(self._linear, self.columns, found)

    def _ask(self, quantity: str, at: str | None, method: str) -> tuple[Asked, float]:
        """The question, and the factor that takes its answers to the user's units."""
        linear = self._linear
        if quantity in QUANTITIES and quantity != "shape":
            raise ValueError(
                f"quantity is {quantity!r}, which depends on the conditions. Ask for it with "
                "model.at(conditions); the model itself has only 'shape' and 'coefficient'"
            )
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
        note = Note("activation-energy", "It is the activation energy, in eV.") if arrhenius else ""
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
        """A confidence interval for the shape or a coefficient. For lives, see :meth:`at`.

        Parameters
        ----------
        quantity : {"shape", "coefficient"}
        at : str, optional
            The name of the coefficient.
        level, side
            As for ``Fit.interval``.
        method : {"auto", "rstar", "likelihood", "wald"}

        Returns
        -------
        Interval

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> exponent = model.interval("coefficient", "kv")
        >>> bool(exponent.low < -12 < exponent.high < 0)
        True
        """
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
        """Test that the shape, or a coefficient, equals ``value``.

        Parameters
        ----------
        quantity, at, method
            As for :meth:`interval`.
        value : float
        alternative : {"two-sided", "less", "greater"}

        Returns
        -------
        TestResult

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> bool(model.test("coefficient", 0, "kv").pvalue < 0.01)
        True
        """
        asked, unit = self._ask(quantity, at, method)
        given = np.asarray(value, float)
        least, rule = (0, "above 0") if quantity == "shape" else (-np.inf, "finite")
        require("value", given, (given > least) & (given < np.inf), f"must be {rule}")
        estimate = asked.batch.out(asked.question.value(asked.question.estimate()), None, method)
        return replace(asked.test(value / unit, alternative, unit * estimate), value=value)

    def ratio(
        self,
        first: Setting,
        second: Setting,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """The acceleration factor: life at the first conditions over life at the second.

        Parameters
        ----------
        first, second : dict
            Each has a value for every column of the model.
        level, side, method
            As for :meth:`interval`.

        Returns
        -------
        Interval

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> print(f"{model.ratio({'kv': 30}, {'kv': 36}).estimate:.0f}")
        9
        """
        if not (difference := terms_at(self.columns, first) - terms_at(self.columns, second)).any():
            raise ValueError("the two sets of conditions are the same, so their ratio is 1")
        model, note = self._linear.model(difference), self.at(first).note or self.at(second).note
        asked = ask_general(model, self._linear.batch, model.target("scale"), None, method, note)
        return replace(asked.interval(level, side), quantity="the ratio of lives")

    def lack_of_fit(self, *, method: str = "auto") -> TestResult:
        """Test the laws against a scale of its own for each set of conditions.

        Parameters
        ----------
        method : {"auto", "rstar", "likelihood", "wald"}

        Returns
        -------
        TestResult
            A small ``pvalue`` is evidence against the laws.

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> model.lack_of_fit().df
        1
        """
        return lack_of_fit(self._linear, method)

    def equal_shapes(self, *, method: str = "auto") -> TestResult:
        """Test the model's one shape against a shape of its own for each set of conditions.

        Each set keeps a scale of its own, so a wrong law cannot pass for unequal shapes. A set
        with no estimate of its own is left out. Very many or very small sets are pooled into
        three bands by their fitted life, and the result's note says so.

        Parameters
        ----------
        method : {"auto", "rstar", "likelihood"}
            "likelihood" is the textbook's likelihood ratio test, which rejects too often with few
            failures in a set. The default corrects it by r*.

        Returns
        -------
        TestResult
            A small ``pvalue`` is evidence that the shapes differ.

        References
        ----------
        Nelson (1990), *Accelerated Testing*, chapter 9.

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> test = model.equal_shapes()
        >>> test.df, bool(test.pvalue > 0.05)
        (2, True)
        """
        return equal_shapes(self._linear, method)

    def residuals(self) -> Sample:
        """The data with the fitted model taken out: each time t becomes (t / scale) ** shape.

        If the model holds, they are like one sample from its family, with a shape and a scale of
        1. For the Weibull they are the Cox-Snell residuals. Their logarithms are the standardised
        residuals of log life.

        Returns
        -------
        Sample
            It has the rows, counts and censoring of the data. So ``wb.fit(residuals, family)``
            can be plotted, and given to ``wb.goodness_of_fit``.

        References
        ----------
        Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, section 17.6.

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> print(f"{wb.fit(model.residuals()).shape:.3f}")
        1.000
        """
        if not self._linear.batch.usable.all():
            raise NoEstimateError("some samples of the batch have no estimate, and so no residuals")
        shape = np.asarray(self.shape)[..., None]
        return rescaled(self.sample, fitted_log_scales(self._linear), shape)

    def _rows(self) -> dict[str, Row]:
        rows = {
            _apart_from_the_parameters(name): Row(
                partial(self.interval, "coefficient", name), value
            )
            for name, value in self.coefficients.items()
        }
        return rows | {"shape": Row(partial(self.interval, "shape"), self.shape)}

    def to_scipy(self, conditions: Setting | None = None) -> rv_continuous_frozen:
        """The life at one set of conditions, as a frozen distribution of ``scipy.stats``.

        Parameters
        ----------
        conditions : dict
            A value for each column.

        Returns
        -------
        scipy.stats frozen distribution
            It holds the estimates, and none of their uncertainty.

        Examples
        --------
        >>> kv = [30, 30, 30, 36, 36, 36]
        >>> model = regress([90, 140, 210, 7, 12, 25], {"kv": kv}, laws={"kv": "power"})
        >>> print(f"{model.to_scipy({'kv': 30}).median():.0f}")
        137
        """
        if conditions is None:
            raise ValueError(
                "a model has another distribution at each set of conditions, so name them, as in "
                'model.to_scipy({"kv": 30})'
            )
        return self.at(conditions).to_scipy()

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The coefficients and the shape, with their limits.

        Parameters
        ----------
        level, side
            As for :meth:`interval`.

        Returns
        -------
        DataFrame
            As for ``Fit.summary``.

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> list(model.summary().index)
        ['intercept', 'kv', 'shape']
        """
        return summary_table(self._rows(), self.sample, level, side)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        use: Setting | None = None,
        stress: str | None = None,
        fraction: float = 0.1,
        level: float = 0.95,
        side: Side = "both",
    ) -> Axes:
        """Draw life against one stress, with the band of a quantile carried to the use.

        Other columns are held at the use, or at their most common level, and the data are moved
        there by the fit. With groups alone, they are drawn on one probability paper.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        use : dict, optional
            The conditions of use, to be marked.
        stress : str, optional
            The column along the horizontal axis. By default it is the first stress.
        fraction : float
            The fraction failed of the quantile that has the band.
        level : float
        side : {"both", "lower", "upper"}
            The limits of life to draw.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import wbcore as wb
        >>> kv = [30, 30, 30, 33, 33, 33, 36, 36, 36]
        >>> hours = [90, 140, 210, 30, 41, 75, 7, 12, 25]
        >>> model = wb.regress(hours, {"kv": kv}, laws={"kv": "power"})
        >>> from matplotlib.figure import Figure
        >>> ax = model.plot(Figure().subplots(), use={"kv": 28})
        """
        from .regression_plot import draw

        return draw(self._linear, self.columns, use or {}, stress, fraction, level, side, ax)

    def _title(self) -> str:
        laws = "; ".join(f"{column.name}: {column.law_in_words}" for column in self.columns)
        return f"Regression ({self.family}; {laws})"

    def _columns(self) -> Mapping[str, Numbers]:
        named = {_apart_from_the_parameters(name): x for name, x in self.coefficients.items()}
        return named | {"shape": self.shape, "loglik": self.loglik}

    def _labels(self) -> dict[str, object]:
        return {"family": self.family}

    def _notes(self) -> list[str]:
        rows = {name: row for name, row in self._rows().items() if name != "intercept"}
        return [*limits_in_words(rows, self.sample), *repr(self.sample).splitlines(), *self.doubts]


def _apart_from_the_parameters(name: str) -> str:
    """A coefficient's label, for a column that happens to be called "shape" or "loglik"."""
    return f"{name} (coefficient)" if name in ("shape", "loglik") else name
