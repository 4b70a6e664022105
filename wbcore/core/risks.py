"""Questions about some of a model's parameters, and about the life that a used unit has left.

A *risk* is one life distribution, with its own (eta, beta). A fit has one, and a product with
several failure modes has one for each mode. :class:`Embedded` puts a question about some risks to
a model that has more parameters than theirs.

A unit of age a lasts t more with the probability exp(-A), where A(t) = H(a + t) - H(a) is the
cumulative hazard that it adds, summed over its risks. Each question about its remaining life is
an equation C(psi, theta) = 0:

=================  =====================  ===============================================
reliability, cdf   psi = ln A(t)          A(t) - exp(psi) = 0
quantile p         psi = ln t             A(exp(psi)) + ln(1 - p) = 0
moment of order j  psi = ln(moment) / j   the integral of j t^(j - 1) exp(-A) - exp(j psi)
=================  =====================  ===============================================

The derivatives of psi follow by implicit differentiation. To hold psi fixed, every risk's
cumulative hazard is multiplied by one factor, both at a and at a + t. For the Weibull that only
moves eta. In the other families it also moves beta, and so can reach any psi.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .families import WEIBULL, Family
from .numerics import Floats, Indices, Numbers, searching
from .quantities import LOG_RANGE, MOST_LOG_GROWTH, Question, Reshaping
from .search import solve

#: A remaining life below exp(-22) of the age is lost in the rounding of their sum, and is 0.
LEAST_LOG_SHARE_OF_AGE = -22.0

# Moments are integrated by the trapezoid rule in s, where ln t - psi = 0.05 sinh(s). The nodes
# are close near the moment's root, where a high shape makes survival drop sharply, and they
# reach far enough for a tail that only just has a mean.
_STEP = 0.125
_NODES = np.arange(-7.0, 10.0, _STEP)[:, None]
_LOG_TIMES = 0.05 * np.sinh(_NODES)
_LOG_WEIGHTS = np.log(0.05 * np.cosh(_NODES) * _STEP)


class Embedded(Question):
    """A question about the parameters at ``places`` of a theta whose fit is ``at_the_fit``."""

    def __init__(self, inner: Question, places: list[int], at_the_fit: Floats) -> None:
        self.inner, self.places, self.at_the_fit = inner, places, at_the_fit
        self.name, self.which, self.linear = inner.name, inner.which, inner.linear
        self.rising, self.positive = inner.rising, inner.positive

    def estimate(self) -> Floats:
        return self.inner.estimate()

    def gradient(self, psi: Floats, theta: Floats) -> Floats:
        gradient = np.zeros(theta.shape)
        gradient[self.places] = self.inner.gradient(psi, theta[self.places])
        return gradient

    def hessian(self, psi: Floats, theta: Floats) -> Floats:
        hessian = np.zeros((len(theta), *theta.shape))
        hessian[np.ix_(self.places, self.places)] = self.inner.hessian(psi, theta[self.places])
        return hessian

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        held = theta.copy()
        held[self.places] = self.inner.hold(psi, theta[self.places])
        return held

    def path(self, psi: Floats, steps: Floats, parameters: int) -> Floats:
        own = self.inner.path(psi, steps, len(self.places))
        points = np.tile(self.at_the_fit, (len(own), 1, len(psi)))
        points[:, self.places] = own
        return points

    def bounds(self) -> tuple[Floats, Floats]:
        return self.inner.bounds()

    def value(self, psi: Floats) -> Floats:
        return self.inner.value(psi)

    def working(self, value: Numbers) -> Floats:
        return self.inner.working(value)

    @property
    def layout(self) -> Floats:
        return self.inner.layout

    def reshaped(self, change: Reshaping) -> Self:
        return type(self)(self.inner.reshaped(change), self.places, self.at_the_fit)


class AddedHazard(NamedTuple):
    """A(t), as (times, problems), with its derivatives. Those by theta have two or three axes more.

    The risks do not interact, so ``curvature`` is (risks, 2, 2, times, problems).
    """

    value: Floats
    by_log_time: Floats
    gradient: Floats
    curvature: Floats


@dataclass(eq=False)
class RemainingQuestion(Question):
    """The reliability, cdf, a quantile or a moment of the life that is left at an age.

    ``at`` is ln t for a reliability or a cdf, ln(-ln(1 - p)) for a quantile, and a moment's order.
    """

    name: str
    family: Family
    log_age: float
    at: Floats
    mu: list[Floats]  # of each risk
    sigma: list[Floats]
    which: Indices

    def __post_init__(self) -> None:
        self.rising = self.name != "reliability"
        self.is_fraction = self.name in ("reliability", "cdf")
        self.is_moment = self.name in ("mean", "moment")

    def _ends(self, log_times: Floats) -> tuple[Floats, Floats]:
        """Each risk's standardised log age, now and later, as (risks, times, problems)."""
        mu, sigma = np.array(self.mu)[:, None], np.array(self.sigma)[:, None]
        return (self.log_age - mu) / sigma, (np.logaddexp(self.log_age, log_times) - mu) / sigma

    def _added(self, log_times: Floats, theta: Floats) -> Floats:
        """A at these times, which are (times, problems)."""
        eta, beta = theta[::2, None], theta[1::2, None]
        now, later = (self.family.logsf(beta * x - eta) for x in self._ends(log_times))
        return np.asarray((now - later).sum(0))

    def _derivatives(self, log_times: Floats, theta: Floats) -> AddedHazard:
        eta, beta = theta[::2, None], theta[1::2, None]

        def log_survival(x: Floats) -> tuple[Floats, Floats, Floats]:
            value, slope, curve = self.family.terms(beta * x - eta, np.zeros(1))
            by_theta = np.stack([-np.ones_like(x), x], axis=1)  # the derivatives of z
            squares = by_theta[:, None] * by_theta[:, :, None]
            return value, slope[:, None] * by_theta, curve[:, None, None] * squares

        now, later = map(log_survival, self._ends(log_times))
        value, gradient, curvature = (a - b for a, b in zip(now, later, strict=True))
        hazard_by_log_age = (later[1][:, 0] * beta / np.array(self.sigma)[:, None]).sum(0)
        by_log_time = hazard_by_log_age / (1 + np.exp(self.log_age - log_times))
        return AddedHazard(value.sum(0), by_log_time, gradient, curvature)

    def _log_time(self, psi: Floats) -> Floats:
        """The time ahead that the question is about, as (1, problems)."""
        return (self.at if self.is_fraction else psi)[None]

    def _integrand(self, added: Floats) -> Floats:
        """The terms of the moment over exp(j psi), from A at the nodes. They should sum to 1."""
        return np.asarray(self.at * np.exp(_LOG_WEIGHTS + self.at * _LOG_TIMES - added))

    def _excess(self, psi: Floats, theta: Floats) -> Floats:
        """How far the hazard at theta is too high to give psi, on a log scale."""
        if self.is_moment:
            summed: Floats = self._integrand(self._added(psi + _LOG_TIMES, theta)).sum(0)
            return -np.log(summed)
        wanted = psi if self.is_fraction else self.at
        return np.asarray(np.log(self._added(self._log_time(psi), theta)[0]) - wanted)

    def estimate(self) -> Floats:
        flat, zero, layout = self.flat()
        theta = np.tile([[0.0], [1.0]], (len(self.mu), len(zero)))
        if self.is_fraction:
            return flat._excess(zero, theta).reshape(layout)

        def equation(psi: Floats, index: Indices) -> tuple[Floats, None]:
            return np.arcsinh(flat[index]._excess(psi, theta[:, index])), None

        # Start where the first risk alone would have added the hazard: for a moment, 1.
        mu, sigma, now = np.array(flat.mu), np.array(flat.sigma), flat._ends(zero)[0][:, 0]
        added = 1.0 if self.is_moment else np.exp(flat.at)
        log_end = (mu + sigma * self.family.at_hazard(added - self.family.logsf(now))).min(0)
        low = self.log_age + LEAST_LOG_SHARE_OF_AGE
        with searching():
            start = np.fmax(log_end + np.log(-np.expm1(self.log_age - log_end)), low)
        found = solve(equation, np.where(np.isnan(log_end), np.nan, start), 1.0, low, LOG_RANGE)
        if self.is_moment and self.family.heavy:
            found[(1 / sigma).sum(0) <= flat.at] = np.inf
        return found.reshape(layout)

    def _implicit(self, psi: Floats, theta: Floats) -> tuple[AddedHazard, Floats]:
        """A, and the weight with which its derivatives at each time enter those of psi."""
        if self.is_moment:
            added = self._derivatives(psi + _LOG_TIMES, theta)
            return added, -self._integrand(added.value) / self.at
        added = self._derivatives(self._log_time(psi), theta)
        return added, 1 / added.value if self.is_fraction else -1 / added.by_log_time

    def gradient(self, psi: Floats, theta: Floats) -> Floats:
        added, weights = self._implicit(psi, theta)
        return np.reshape((added.gradient * weights).sum(-2), theta.shape)

    def hessian(self, psi: Floats, theta: Floats) -> Floats:
        added, weights = self._implicit(psi, theta)
        blocks = np.einsum("ab,aijtn,tn->aibjn", np.eye(len(self.mu)), added.curvature, weights)
        hessian = np.reshape(blocks, (len(theta), *theta.shape))
        if self.is_moment:  # the integrand is exp(-A), whose second derivative has this term too
            gradient = added.gradient.reshape(len(theta), *weights.shape)
            hessian -= np.einsum("itn,jtn->ijn", gradient * weights, gradient)
        return hessian

    def _scaled(self, psi: Floats, theta: Floats, log_factor: Floats) -> Floats:
        """theta with every cumulative hazard multiplied by one factor, both now and later."""
        scaled = theta.copy()
        if self.family is WEIBULL:
            scaled[::2] -= log_factor
            return scaled
        eta, beta = theta[::2], theta[1::2]
        now, later = (x[:, 0] for x in self._ends(self._log_time(psi)))
        # So early a hazard is 0 for all purposes. An earlier one could not be inverted.
        now = np.maximum(now, np.minimum(later - 1, (eta + self._earliest_z) / beta))
        z_now, z_later = (
            self.family.from_weibull(self.family.to_weibull(beta * x - eta) + log_factor)
            for x in (now, later)
        )
        scaled[1::2] = (z_later - z_now) / (later - now)
        scaled[::2] = scaled[1::2] * later - z_later
        return scaled

    @property
    def _earliest_z(self) -> Floats:
        return self.family.from_weibull(np.array(-LOG_RANGE))

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        if not self.is_moment:
            return self._scaled(psi, theta, -self._excess(psi, theta))

        def equation(log_factor: Floats, index: Indices) -> tuple[Floats, None]:
            own = self[index]
            scaled = own._scaled(psi[index], theta[:, index], log_factor)
            return np.arcsinh(own._excess(psi[index], scaled)), None

        start = -np.log(self._added(psi[None], theta)[0])  # right for a constant hazard's mean
        return self._scaled(psi, theta, solve(equation, start, 1.0, -LOG_RANGE, LOG_RANGE))

    def path(self, psi: Floats, steps: Floats, parameters: int) -> Floats:
        """Each risk in turn has its shape changed, about the later age; then psi is restored."""
        later = self._ends(self._log_time(psi))[1][:, 0]
        points = np.zeros((len(later), len(steps), parameters, len(psi)))
        points[:, :, 1::2] = 1.0
        for risk, own in enumerate(points):
            own[:, 2 * risk], own[:, 2 * risk + 1] = np.expm1(steps) * later[risk], np.exp(steps)
        every = np.tile(np.arange(len(psi)), len(later) * len(steps))
        held = self[every].hold(psi[every], np.moveaxis(points, 2, 0).reshape(parameters, -1))
        return held.reshape(parameters, -1, len(psi)).swapaxes(0, 1)

    def bounds(self) -> tuple[Floats, Floats]:
        ones = np.ones(self.layout.shape)
        if self.is_fraction:
            return -LOG_RANGE * ones, np.log(LOG_RANGE) * ones
        high = LOG_RANGE / self.at if self.is_moment else LOG_RANGE * ones
        if self.is_moment and self.family.heavy:
            high = np.minimum(high, self.estimate() + MOST_LOG_GROWTH / self.at)
        return (self.log_age + LEAST_LOG_SHARE_OF_AGE) * ones, high * ones

    def value(self, psi: Floats) -> Floats:
        if self.is_fraction:
            return np.exp(WEIBULL.logcdf(psi) if self.rising else WEIBULL.logsf(psi))
        return np.exp(self.at * psi if self.is_moment else psi)

    def working(self, value: Numbers) -> Floats:
        value = np.asarray(value)
        if self.is_fraction:
            return WEIBULL.quantile(value) if self.rising else np.log(-np.log(value))
        return np.log(value) / (self.at if self.is_moment else 1.0)

    @property
    def layout(self) -> Floats:
        return self.at + self.mu[0]

    def reshaped(self, change: Reshaping) -> Self:
        at, which = np.asarray(change(self.at), float), np.asarray(change(self.which), np.intp)
        mu, sigma = ([np.asarray(change(a), float) for a in own] for own in (self.mu, self.sigma))
        return type(self)(self.name, self.family, self.log_age, at, mu, sigma, which)
