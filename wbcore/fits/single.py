"""``fit``, and the ``Fit`` of one sample, which picks a method for each question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike

from .. import methods
from ..core import estimate
from ..core.checks import NoEstimateError, NotApplicableError, one_of, positive, proportion
from ..core.distribution import Distribution
from ..core.families import Family, by_name
from ..core.model import Model
from ..core.notes import Note, Option, Phrase
from ..core.numerics import Floats, Numbers, limiting
from ..core.quantities import Quantity
from ..core.results import SIDES, Interval, Result, Side
from ..core.sample import Data, Sample, as_sample
from ..methods import Options, returns, simultaneous
from . import prediction
from .answers import Asked, Batch, ask
from .region import Region, ScalesAtShapes
from .remaining import Ageing, Risk
from .summaries import LIVES, PARAMETERS, limits_in_words, summary_table, usual_rows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from ..plots import CurveOptions


def fit(sample: Data, family: str = "weibull", *, shape: float | None = None) -> Fit:
    """Fit a life distribution by maximum likelihood.

    Parameters
    ----------
    sample : Sample, array_like or scipy.stats.CensoredData
        A plain array is taken as failure times, with no unit still running.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}
    shape : float, optional
        A shape that is known from experience. Only the scale is then estimated, and a lower bound
        on life needs no failure at all (Weibayes).

    Returns
    -------
    Fit

    Raises
    ------
    NoEstimateError
        If the likelihood has no maximum. In a batch, such a sample gives NaN instead.

    References
    ----------
    Lawless (2003), *Statistical Models and Methods for Lifetime Data*, chapter 5.

    Examples
    --------
    >>> fit(Sample.type2([42, 77, 96, 131, 158], n=10)).interval("quantile", 0.1)
    95% interval for quantile (method: conditional, exact)
               at     estimate          low         high
              0.1      65.2585      5.87311        111.4
    """
    sample, law = as_sample(sample), by_name(family)
    mu: Numbers
    if shape is None:
        mu, sigma = estimate.maximum_likelihood(sample, law)
    else:
        mu = estimate.location(sample, law, 1 / positive("shape", shape))
        sigma = np.full(sample.batch, 1 / shape)[()]
    if not sample.batch and np.isnan(mu):
        raise NoEstimateError(estimate.why_no_estimate(sample))
    return Fit(sample, law, mu, sigma, shape is not None)


class Fit(Distribution, Ageing, Result):
    """A fitted distribution, made by :func:`fit`. In a batch, every number is an array.

    Attributes
    ----------
    shape, scale : float
        The maximum likelihood estimates. ``mu`` and ``sigma`` are the same for log life.
    loglik : float
    covariance : ndarray
    family : str
    sample : Sample
    known_shape : bool

    Examples
    --------
    >>> import wbcore as wb
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> print(f"{fit.shape:.2f} {fit.scale:.1f}")
    2.12 188.9
    """

    sample: Sample
    known_shape: bool

    def __init__(
        self, sample: Sample, family: Family, mu: Numbers, sigma: Numbers, known_shape: bool
    ) -> None:
        self.__dict__.update(
            sample=sample, _family=family, mu=mu, sigma=sigma, known_shape=known_shape
        )

    @cached_property
    def _batch(self) -> Batch:
        return Batch(self.sample.batch, ~np.isnan(np.atleast_1d(self.mu)))

    @cached_property
    def _model(self) -> Model:
        """The samples that have an estimate."""
        sample, mu, sigma = self.sample, np.atleast_1d(self.mu), np.atleast_1d(self.sigma)
        if self.known_shape:  # with no failure there is no finite fit to standardise by
            mu = np.where(mu == np.inf, np.log(np.maximum(sample.times.max(-1), 1e-300)), mu)
        if not (usable := self._batch.usable).all():
            if not usable.any():
                first = estimate.why_no_estimate(sample[0])
                raise NoEstimateError(
                    Note(
                        first.code,
                        "no sample of the batch has an estimate; in the first, {first}",
                        first=first,
                        reason=first.facts["reason"],
                    )
                )
            sample, mu, sigma = sample[usable], mu[usable], sigma[usable]
        return Model(sample, self._family, mu, sigma, self.known_shape)

    @cached_property
    def loglik(self) -> Numbers:
        """The log-likelihood, with densities per unit of time, as R's survreg gives it."""
        return self._batch.out(self._model.maximum[None], None, "fit")

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information of (mu, sigma), of shape (..., 2, 2)."""
        self._need_failures("the covariance")
        signs = np.array([[1, -1], [-1, 1]])[..., None]  # sigma falls as beta rises
        covariance = self._batch.spread(signs * self._model.covariance * self._model.sigma**2)
        return covariance.T.reshape(*self.sample.batch, 2, 2)

    @cached_property
    def modified(self) -> Distribution:
        """Yang and Xie's nearly unbiased estimate, for complete and Type II Weibull data."""
        self._ask("scale", None, "aan", {})
        return Distribution.at(self._family, *estimate.weibull(self.sample, spent=2))

    @property
    def coarse_step(self) -> float | None:
        """The step of the grid that tied failure times show, if it is coarse enough to matter."""
        return self._model.coarse_step

    def _need_failures(self, what: str | Phrase) -> None:
        if not self.sample.batch and self.mu == np.inf:
            raise NotApplicableError(
                Note(
                    "needs-a-failure",
                    "{what} needs at least one failure. With none, only the Weibull family's "
                    "chi-square bound is available: {bound}",
                    what=what,
                    bound=Phrase("fit.interval(..., side='lower')", Option(side="lower")),
                )
            )

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        if self.known_shape and quantity == "shape":
            raise NotApplicableError(
                Note(
                    "shape-known",
                    "the shape was given as known; {cure} to estimate it",
                    cure=Phrase("fit without shape=", "leave it out"),
                )
            )
        asked = ask(self._model, self._batch, quantity, at, method, options)
        if asked.name != "chi-square":
            self._need_failures(Phrase(f"method {asked.name!r}", "this method"))
        return asked

    def _band(
        self, quantity: Quantity, at: Floats | None, level: float, side: Side, method: str
    ) -> Interval:
        if self.known_shape:  # with one parameter, the band holds everywhere or nowhere
            band = self._ask(quantity, at, method, {}).interval(level, side)
            return replace(band, simultaneous=True)
        if one_of("method", method, ["auto", "conditional", "calibrated", "likelihood"]) == "auto":
            method = "conditional" if self.sample.exact else "calibrated"
        asked, signs = self._ask(quantity, at, method, {}), SIDES[one_of("side", side, SIDES)]
        bounded = round(sum(signs)) * (-1 if quantity == "cdf" else 1)  # life rises with eta
        with limiting():
            radius = simultaneous.radius(self._model, method, proportion("level", level), bounded)
        envelope = replace(asked, method=methods.INTERVALS["likelihood"])
        return replace(envelope.interval(level, side, radius), simultaneous=True)

    def methods(self, quantity: Quantity) -> list[str]:
        """The interval methods that apply to these data and this quantity.

        Parameters
        ----------
        quantity : str
            As for :meth:`interval`.

        Returns
        -------
        list of str
            Each can be given as ``method``.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> fit.methods("shape")[:2]
        ['conditional', 'rstar']
        """
        asked = self._model.target(quantity, 0.5)
        return methods.applicable(methods.INTERVALS, self._model, asked)

    def region(
        self, level: float = 0.95, method: str = "auto", **options: Unpack[Options]
    ) -> Region:
        """A joint confidence region for the shape and the scale.

        Parameters
        ----------
        level : float
        method : str
            By default it is a likelihood contour, whose height is set exactly where the design
            allows. The others are "likelihood", "bayes", "chen", "jafari" and "asgharzadeh".
        **options
            ``j`` for "asgharzadeh".

        Returns
        -------
        Region

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> bool(fit.region().contains(shape=2, scale=200))
        True
        """
        model, batch, level = self._model, self._batch, proportion("level", level)
        name, chosen = methods.choose(methods.REGIONS, method, model, None, options)
        scales = ScalesAtShapes(model, batch, name, level, options)
        low, high = (batch.out(end[None], None, name) for end in scales.shape_limits())
        exact = chosen.exact(model, None) and model.coarse_step is None
        return Region(low, high, level, name, exact, scales)

    def predict(
        self,
        rank: int | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
        **options: Unpack[Options],
    ) -> Interval:
        """A prediction interval for a failure, or a record, that is still to come in this test.

        Parameters
        ----------
        rank : int, optional
            Which failure, counted from the first of the test. By default it is the next one.
        level, side
            As for :meth:`interval`.
        method : str
            By default it averages over the uncertainty of the fit, which is exact if the test
            stopped at a failure.
        **options
            ``rng`` and ``draws`` for a method that simulates.

        Returns
        -------
        Interval
            Its estimate is the predictive median.

        References
        ----------
        Lawless (1973), *Technometrics* 15, 857-865.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> print(f"{fit.predict(6).estimate:.0f}")
        179
        """
        future = prediction.of_this_test(self._model.sample, rank)
        self._need_failures("prediction")
        return prediction.failure(self._model, self._batch, future, level, side, method, options)

    def predict_new(
        self,
        units: int = 1,
        rank: int = 1,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """A prediction interval for a failure among new units.

        Parameters
        ----------
        units : int
            How many new units there are.
        rank : int
            Which of their failures is wanted, counted from the first.
        level, side, method
            As for :meth:`predict`.

        Returns
        -------
        Interval
            Its estimate is the predictive median.

        Examples
        --------
        With 95% confidence, none of 20 new units fails before:

        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> print(f"{fit.predict_new(20, side='lower').low:.1f}")
        0.8
        """
        return self._predict_aged(prediction.of_new_units(units, rank), level, side, method)

    def _risks(self) -> list[Risk]:
        return [Risk(self, [0, 1])]

    def _predict_aged(
        self, future: prediction.Future, level: float, side: Side, method: str
    ) -> Interval:
        self._need_failures("prediction")
        return prediction.failure(self._model, self._batch, future, level, side, method, {})

    def predict_count(
        self,
        horizon: ArrayLike,
        *,
        warranty: float | None = None,
        by_period: bool = False,
        level: float = 0.95,
        side: Side = "both",
    ) -> Interval:
        """A prediction interval for the number of the running units that will fail.

        Parameters
        ----------
        horizon : float or array_like
            How much longer each unit runs. With an array, there is a count for each horizon.
        warranty : float, optional
            The age at which the warranty ends. A failure after that age is not counted.
        by_period : bool
            Whether to count only the failures since the horizon before. The horizons must rise.
        level, side
            As for :meth:`interval`.

        Returns
        -------
        Interval
            Its estimate is the number expected under the fit. The limits are whole numbers, and
            belong to the interval. A failed unit is not replaced.

        References
        ----------
        Tian, Meng, Nordman and Meeker (2022), *Journal of the American Statistical Association*
        117, 1296-1310.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> fit.predict_count([20, 40, 60], warranty=200).estimate.round(1)
        array([0.9, 1.7, 1.8])
        """
        self._need_failures("prediction")
        return prediction.count(
            partial(returns.count, self._model),
            self._model.sample,
            self._batch,
            horizon,
            warranty,
            by_period,
            level,
            side,
        )

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The shape, the scale and the usual lives, with their limits.

        Parameters
        ----------
        level, side
            As for :meth:`interval`.

        Returns
        -------
        DataFrame
            It has a row for each quantity, and the columns estimate, low, high, level, method,
            exact and note. Where a quantity has no limits they are NaN, and the note says why.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> table = fit.summary()
        >>> list(table.index)
        ['shape', 'scale', 'B10 life', 'median life', 'mean life']
        >>> print(f"{table.loc['B10 life', 'low']:.1f}")
        5.9
        """
        parameters = ("scale",) if self.known_shape else PARAMETERS
        return summary_table(usual_rows(self, *parameters, *LIVES), self.sample, level, side)

    def plot(self, ax: Axes | None = None, **options: Unpack[CurveOptions]) -> Axes:
        """Draw a probability plot with a confidence band.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        **options
            Those of :func:`wbcore.plots.probability`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
        >>> from matplotlib.figure import Figure
        >>> ax = fit.plot(Figure().subplots(), level=0.9)
        """
        from ..plots import probability

        return probability(self, ax, **options)

    def _title(self) -> str:
        known = ", shape taken as known" if self.known_shape else ""
        return f"Maximum likelihood fit ({self.family}{known})"

    def _columns(self) -> Mapping[str, Numbers]:
        return {name: getattr(self, name) for name in ("shape", "scale", "mu", "sigma", "loglik")}

    def _labels(self) -> dict[str, object]:
        return {"family": self.family}

    def _notes(self) -> list[str]:
        limits = limits_in_words(usual_rows(self, *PARAMETERS), self.sample)
        return [*limits, *repr(self.sample).splitlines()]

    __repr__ = Result.__repr__
