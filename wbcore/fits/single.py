"""``fit``, and the ``Fit`` that picks a method for each question and returns its result."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from .. import methods
from ..core import estimate
from ..core.checks import NoEstimateError, NotApplicableError, one_of, positive, proportion, whole
from ..core.families import Family, by_name
from ..core.model import Limits, Model
from ..core.numerics import Array, solve
from ..core.quantities import Distribution, Target, arranged, checked_at, target
from ..core.results import Interval, Region, Result, TestResult
from ..core.rounding import coarse_step
from ..core.sample import Sample, as_sample
from ..methods import Method, predictive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIDES = {"both": [-1.0, 1.0], "lower": [-1.0], "upper": [1.0]}


def fit(sample: Any, family: str = "weibull", *, shape: float | None = None) -> Fit:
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
    if shape is None:
        mu, sigma = estimate.maximum_likelihood(sample, law)
    else:
        mu = estimate.location(sample, law, 1 / positive("shape", shape))
        sigma = np.full(sample.batch, 1 / shape)[()]
    if not sample.batch and mu != mu:
        raise NoEstimateError(estimate.why_no_estimate(sample))
    return Fit(sample, law, mu, sigma, shape is not None)


def _scores(level: float, side: str) -> Array:
    """The normal score of each limit that is wanted."""
    signs = SIDES[one_of("side", side, SIDES)]
    return np.array(signs) * -special.ndtri((1 - proportion("level", level)) / len(signs))


class Fit(Distribution, Result):
    """A fitted distribution, made by :func:`fit`. In a batch, every number is an array."""

    sample: Sample
    known_shape: bool

    def __init__(
        self, sample: Sample, family: Family, mu: Array, sigma: Array, known_shape: bool
    ) -> None:
        self.__dict__.update(
            sample=sample, _family=family, mu=mu, sigma=sigma, known_shape=known_shape
        )

    @cached_property
    def _model(self) -> Model:
        """The samples that have an estimate."""
        sample, mu, sigma = self.sample, np.atleast_1d(self.mu), np.atleast_1d(self.sigma)
        if self.known_shape:  # with no failure there is no finite fit to standardise by
            mu = np.where(mu == np.inf, np.log(np.maximum(sample.times.max(-1), 1e-300)), mu)
        if sample.batch and not (usable := ~np.isnan(mu)).all():
            if not usable.any():
                reason = estimate.why_no_estimate(sample[0])
                raise NoEstimateError(
                    f"no sample of the batch has an estimate; in the first, {reason}"
                )
            sample, mu, sigma = sample[usable], mu[usable], sigma[usable]
        return Model(sample, self._family, mu, sigma, self.known_shape)

    def _spread(self, values: Array) -> Array:
        """Values for the model's samples, with NaN put in for the others."""
        if values.shape[-1] == np.size(self.mu):
            return values
        full = np.full((*values.shape[:-1], len(self.mu)), np.nan)
        full[..., ~np.isnan(self.mu)] = values
        return full

    def _out(self, values: Array, at: Array, method: str) -> Array:
        """An (at, sample) array as users see it. One sample alone never gives NaN."""
        if not self.sample.batch and np.isnan(values).any():
            raise NotApplicableError(
                f"method {method!r} gives no answer on these data: they hold too little "
                "information for it, or the question lies too far from them. Try "
                "method='likelihood', or give the shape: wb.fit(sample, shape=...)"
            )
        return arranged(self._spread(values), self.sample.batch, at)

    @cached_property
    def loglik(self) -> Array:
        """The log-likelihood, with densities per unit of time, as R's survreg gives it."""
        model = self._model
        with np.errstate(all="ignore"):
            data = model.loglik
            per_time = (
                data.counts * data.failed * (model.mu + model.sigma * data.x + np.log(model.sigma))
            )
            value = np.where(model.failures > 0, model.peak.value - per_time.sum(0), 0.0)
        return self._out(value[None], None, "fit")

    @cached_property
    def covariance(self) -> Array:
        """The inverse of the observed information of (mu, sigma), of shape (..., 2, 2)."""
        self._need_failures("the covariance")
        with np.errstate(all="ignore"):
            ee, eb, bb = self._model.covariance * self._model.sigma**2
        return self._out(np.array([ee, -eb, -eb, bb]), np.empty((2, 2)), "wald")

    @cached_property
    def modified(self) -> Distribution:
        """Yang and Xie's nearly unbiased estimate, for complete and Type II Weibull data."""
        self._target("scale", None, "aan", {})
        return Distribution.at(self._family, *estimate.weibull(self.sample, spent=2))

    @cached_property
    def coarse_step(self) -> float | None:
        """The step of the grid that tied failure times show, if it is coarse enough to matter."""
        return coarse_step(self.sample, np.atleast_1d(self.shape))

    def _caution(self) -> str:
        if (step := self.coarse_step) is None:
            return ""
        return (
            f"The tied failure times lie on a grid of {step:g}, too coarse to pass as exact. If "
            f"they were rounded, use Sample.rounded(times, {step:g}), with direction='up' for "
            "failures found at inspections. "
        )

    def _need_failures(self, what: str) -> None:
        if not self.sample.batch and self.mu == np.inf:
            raise NotApplicableError(
                f"{what} needs at least one failure. With none, only the Weibull family's "
                "chi-square bound is available: fit.interval(..., side='lower')"
            )

    def _target(
        self, quantity: str, at: Array, method: str, options: dict[str, Any]
    ) -> tuple[Target, str, Method]:
        model = self._model
        asked = target(quantity, at, model.family, model.mu, model.sigma)
        if self.known_shape and quantity == "shape":
            raise NotApplicableError(
                "the shape was given as known; fit without shape= to estimate it"
            )
        name, chosen = methods.choose(methods.INTERVALS, method, model, asked, options)
        if name != "chi-square":
            self._need_failures(f"method {name!r}")
        if not (asked.pivotal or self.sample.batch or np.isfinite(asked.psi(0.0, 1.0)).all()):
            raise NotApplicableError(
                f"the {quantity} of the fitted {self.family} is infinite: its shape, "
                f"{self.shape:.3g}, is not above the order of the moment. Ask for a quantile"
            )
        return asked, name, chosen

    def methods(self, quantity: str) -> list[str]:
        """The interval methods that apply to these data and this quantity."""
        model = self._model
        asked = target(quantity, 0.5, model.family, model.mu, model.sigma)
        return methods.applicable(methods.INTERVALS, model, asked)

    def interval(
        self,
        quantity: str,
        at: Any = None,
        *,
        level: float = 0.95,
        side: str = "both",
        method: str = "auto",
        **options: Any,
    ) -> Interval:
        """A confidence interval, or with an array for ``at`` a pointwise band.

        Parameters
        ----------
        quantity : shape, scale, mean, std; quantile (``at`` a fraction failed); reliability, cdf,
            hazard (``at`` a time); or moment (``at`` an order)
        side : both, or the one bound that is wanted: lower or upper
        method : by default conditional, which is exact, where it applies, and otherwise rstar.
            :meth:`methods` lists the others.
        **options : ``rng`` and ``draws`` for a method that simulates
        """
        at, z = checked_at(quantity, at), _scores(level, side)
        with np.errstate(all="ignore"):
            asked, name, chosen = self._target(quantity, at, method, options)
            sign = 1 if asked.rising else -1
            found = chosen.run(self._model, asked, sign * z[:, None, None], **options)
            label, note = _label(name, found)
            psi = found.psi
            if chosen.monotone and quantity in ("quantile", "cdf", "reliability") and at.size > 1:
                psi = _monotone(psi, at, sign * np.array(SIDES[side]))
                if (np.abs(psi - found.psi) > 1e-6).any():
                    note += "The band bent back, and was widened there to keep it monotone."
            limits = list(asked.value(psi))
            centre = asked.value(asked.psi(0.0, 1.0) if found.estimate is None else found.estimate)
        top = 1.0 if quantity in ("cdf", "reliability") else np.inf
        centre, low, high = (
            self._out(a, at, name) for a in (centre, *_ends(limits, side, 0.0, top))
        )
        exact = chosen.exact(self._model, asked) and self.coarse_step is None
        note = self._caution() + note
        at = None if at is None else at.copy()[()]
        return Interval(quantity, at, centre, low, high, level, side, label, exact, note.strip())

    def test(
        self,
        quantity: str,
        value: float,
        at: Any = None,
        *,
        alternative: str = "two-sided",
        method: str = "auto",
        **options: Any,
    ) -> TestResult:
        """Test ``quantity == value`` against the alternative that it is less, greater, or either.

        The test rejects at 1 - level just when the matching interval leaves ``value`` out.
        """
        at = checked_at(quantity, at)
        one_of("alternative", alternative, ("two-sided", "less", "greater"))
        value = (proportion if quantity in ("cdf", "reliability") else positive)("value", value)
        if method == "bayes-shortest":
            raise NotApplicableError("method 'bayes-shortest' has no test; use method='bayes'")
        with np.errstate(all="ignore"):
            asked, name, chosen = self._target(quantity, at, method, options)
            flat, psi, shape = asked.flat(asked.working(value))
            if chosen.score is None or self.known_shape:
                found = _invert(chosen, self._model, flat, psi, options)
            else:
                found = chosen.score(self._model, flat, psi, **options)
            z = found.psi.reshape(shape) * (1 if asked.rising else -1)
        tails = {"greater": special.ndtr(z), "less": special.ndtr(-z)}
        p = tails.get(alternative, 2 * np.minimum(*tails.values()))
        (label, note), exact = _label(name, found), chosen.exact(self._model, asked)
        centre, p = self.value(quantity, at), self._out(p, at, name)
        return TestResult(quantity, at, value, alternative, centre, p, label, exact, note.strip())

    def region(self, level: float = 0.95, method: str = "auto", **options: Any) -> Region:
        """A joint confidence region for the shape and the scale.

        By default it is a likelihood contour, whose height is set exactly where the design allows.
        """
        model, level = self._model, proportion("level", level)
        name, chosen = methods.choose(methods.REGIONS, method, model, None, options)
        with np.errstate(all="ignore"):
            u, etas = chosen.run(model, level, **options)
        usable = ~np.isnan(np.atleast_1d(self.mu))

        def scales(shape: Array) -> Array:
            beta = np.maximum(shape[:, usable] * model.sigma, 1e-10)
            return self._spread(np.exp(model.mu + model.sigma * etas(np.log(beta)) / beta))

        low, high = (self._out(np.exp(end)[None] / model.sigma, None, name) for end in u)
        return Region(low, high, level, name, chosen.exact(model, None), scales)

    def predict(
        self,
        rank: int | None = None,
        *,
        level: float = 0.95,
        side: str = "both",
        method: str = "auto",
        **options: Any,
    ) -> Interval:
        """A prediction interval for the ``rank``-th failure (or record) of this same test.

        Ranks count from the first failure of the test; by default it is the next one. The
        estimate is the predictive median.
        """
        sample = self._model.sample
        age, units = predictive.on_test(sample)
        ahead, what = 1, "record" if units is None else "failure"
        if rank is not None:
            seen = np.unique(sample.failures)
            if len(seen) > 1:
                raise ValueError("the samples differ in their failures so far: leave rank out")
            ahead = whole(f"rank, after {seen[0]} {what}s,", rank, seen[0] + 1) - int(seen[0])
            if units is not None and ahead > np.nanmax(units):
                last = seen[0] + int(np.nanmax(units))
                raise ValueError(f"rank is {rank}, but this test ends with failure {last}")
        words = f"the next {what}" if rank is None else f"{what} {rank}"
        return self._predicted(words, age, units, ahead, level, side, method, options)

    def predict_new(
        self,
        units: int = 1,
        rank: int = 1,
        *,
        level: float = 0.95,
        side: str = "both",
        method: str = "auto",
    ) -> Interval:
        """A prediction interval for the ``rank``-th failure among ``units`` new units."""
        rank = whole("rank", rank)
        units = whole("units", units, rank)
        words = f"failure {rank} of {units:,} new units" if units > 1 else "the life of a new unit"
        return self._predicted(words, 0.0, units, rank, level, side, method, {})

    def _predicted(
        self, words: str, age: Array, units: Array, ahead: int,
        level: float, side: str, method: str, options: dict[str, Any],
    ) -> Interval:  # fmt: skip
        model, z = self._model, _scores(level, side)
        name, chosen = methods.choose(methods.PREDICTIONS, method, model, None, options)
        self._need_failures("prediction")
        with np.errstate(all="ignore"):
            centre, *limits = chosen.run(model, age, units, ahead, np.append(0.0, z), **options)
        values = (
            self._out(a[None], None, name) for a in (centre, *_ends(limits, side, age, np.inf))
        )
        return Interval(words, None, *values, level, side, name, chosen.exact(model, None))  # type: ignore[call-arg]

    def predict_count(self, horizon: float, *, level: float = 0.95, side: str = "both") -> Interval:
        """How many of the running units will fail when each has run for ``horizon`` more.

        The estimate is the number expected under the fit. The limits are whole numbers, and
        belong to the interval.
        """
        model, z, horizon = self._model, _scores(level, side), positive("horizon", horizon)
        if not np.any(model.sample.running):
            raise NotApplicableError("no unit is still running. For new units, use predict_new()")
        self._need_failures("prediction")
        with np.errstate(all="ignore"):
            centre, limits = predictive.count(model, horizon, z)
        ends = _ends(list(limits), side, 0.0, model.sample.running)
        centre, low, high = (self._out(a[None], None, "predictive") for a in (centre, *ends))
        words = f"the failures in the next {horizon:g}"
        return Interval(words, None, centre, low, high, level, side, "predictive", False)

    def plot(self, ax: Axes | None = None, **options: Any) -> Axes:
        """A probability plot with a confidence band: see :func:`wbcore.plots.probability`."""
        from ..plots import probability

        return probability(self, ax, **options)

    def _title(self) -> str:
        known = ", shape taken as known" if self.known_shape else ""
        return f"Maximum likelihood fit ({self.family}{known})"

    def _columns(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("shape", "scale", "mu", "sigma", "loglik")}

    def _labels(self) -> dict[str, Any]:
        return {"family": self.family}

    def _notes(self) -> list[str]:
        return repr(self.sample).splitlines()

    __repr__ = Result.__repr__


def _ends(limits: list[Array], side: str, bottom: Array, top: Array) -> list[Array]:
    """Both ends of an interval. The open end of a bound is the end of the range."""
    if side == "both":
        return limits
    other = np.where(np.isnan(limits[0]), np.nan, top if side == "lower" else bottom)
    return [limits[0], other] if side == "lower" else [other, limits[0]]


def _label(name: str, found: Limits) -> tuple[str, str]:
    """The method that was in fact used, and a note if that was not the one named."""
    if found.fell_back is False or not (count := np.count_nonzero(found.fell_back)):
        return name, ""
    size = np.size(found.fell_back)
    note = f"r* broke down for {count} of {size} values, which use the likelihood ratio instead. "
    return "likelihood" if count == size else f"{name}+likelihood", note


def _monotone(psi: Array, at: Array, directions: Array) -> Array:
    """The narrowest band that holds the band ``psi`` and rises with ``at``."""
    result = np.empty_like(psi)
    for row, limit, direction in zip(result, psi, directions, strict=True):
        order = np.argsort(direction * at.ravel())
        row[order] = direction * np.fmax.accumulate(direction * limit[order])
    return np.where(np.isnan(psi), np.nan, result)


def _invert(method: Method, model: Model, asked: Target, psi: Array, options: Any) -> Limits:
    """The normal score at which a method's limit is psi. Beyond 8 it is cut off."""
    error = model.linearise(asked)[1]

    def equation(z: Array, index: Array) -> tuple[Array, None]:
        limit = method.run(model, asked[index], z, **options).psi
        return np.arcsinh((limit - psi[index]) / error[index]), None

    return Limits(np.clip(solve(equation, 0 * error, 1.0, -8.0, 8.0), -8.0, 8.0))
