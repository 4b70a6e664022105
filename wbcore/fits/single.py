"""``fit``, and the ``Fit`` of one sample, which picks a method for each question."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Unpack

import numpy as np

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
from ..methods import Options, simultaneous
from . import prediction
from .answers import Answers, Asked, Batch, ask
from .region import Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..plots import CurveOptions


def fit(sample: Data, family: str = "weibull", *, shape: float | None = None) -> Fit:
    """Fit a life distribution by maximum likelihood.

    ``sample`` is a :class:`Sample`, an array of failure times or scipy's ``CensoredData``.
    ``family`` is weibull, lognormal, loglogistic or frechet. A ``shape`` is taken as known.

    Data with no estimate raise :class:`NoEstimateError`; in a batch, they give NaN.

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


class Fit(Distribution, Answers, Result):
    """A fitted distribution, made by :func:`fit`. In a batch, every number is an array."""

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
        """The interval methods that apply to these data and this quantity."""
        asked = self._model.target(quantity, 0.5)
        return methods.applicable(methods.INTERVALS, self._model, asked)

    def region(
        self, level: float = 0.95, method: str = "auto", **options: Unpack[Options]
    ) -> Region:
        """A joint confidence region for the shape and the scale.

        By default it is a likelihood contour, whose height is set exactly where the design allows.
        """
        model, batch, level = self._model, self._batch, proportion("level", level)
        name, chosen = methods.choose(methods.REGIONS, method, model, None, options)
        with limiting():
            u, etas = chosen.run(model, level, **options)

        def scales(shape: Floats) -> Floats:
            beta = np.maximum(shape[:, batch.usable] * model.sigma, 1e-10)
            return batch.spread(np.exp(model.mu + model.sigma * etas(np.log(beta)) / beta))

        low, high = (batch.out(np.exp(end)[None] / model.sigma, None, name) for end in u)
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
        """A prediction interval for the ``rank``-th failure (or record) of this same test.

        Ranks count from the first failure of the test; by default it is the next one. The
        estimate is the predictive median.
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
        """A prediction interval for the ``rank``-th failure among ``units`` new units."""
        future = prediction.of_new_units(units, rank)
        self._need_failures("prediction")
        return prediction.failure(self._model, self._batch, future, level, side, method, {})

    def predict_count(
        self, horizon: float, *, level: float = 0.95, side: Side = "both"
    ) -> Interval:
        """How many of the running units will fail when each has run for ``horizon`` more.

        The estimate is the number expected under the fit. The limits are whole numbers, and
        belong to the interval.
        """
        self._need_failures("prediction")
        return prediction.count(self._model, self._batch, horizon, level, side)

    def plot(self, ax: Axes | None = None, **options: Unpack[CurveOptions]) -> Axes:
        """A probability plot with a confidence band: see :func:`wbcore.plots.probability`."""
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
        return repr(self.sample).splitlines()

    __repr__ = Result.__repr__
