"""What can be asked about a life distribution, in the form that every method needs.

A :class:`Target` is a quantity seen from a reference (mu, sigma), in the coordinates of
:mod:`.loglik`. Methods work with psi, a version of the quantity that is free to take any real
value, and convert at the end.

Map
---
A :class:`Question` is all that the profile needs: psi's derivatives, and a way to hold it fixed.
A :class:`Target` is a question about one distribution, whose psi is a formula in (eta, beta).

=================================== ==========================================================
:class:`Shape`                      ln(beta)
:class:`Quantile`, and the scale    (eta + the z of that quantile) / beta
:class:`Moment`, :class:`Deviation` the same, with a z that depends on beta
:class:`Cdf`, :class:`Reliability`  beta * x - eta, which is the z of the time
:class:`Hazard`                     ln(beta) + the log hazard of that z
=================================== ==========================================================
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import numbers, one_of, require
from .families import WEIBULL, Family
from .numerics import Floats, Indices, Numbers

Quantity: TypeAlias = Literal[
    "shape", "scale", "quantile", "reliability", "cdf", "hazard", "mean", "std", "moment"
]
#: Gives an array another shape, or picks from it, whatever it holds.
Reshaping: TypeAlias = Callable[[NDArray[np.number]], NDArray[np.number]]

LOG_RANGE = 700.0  # beyond exp(-700) and exp(700), a value is taken as 0 or infinite
#: A shape is as good as 0 or infinite at exp(-40) or exp(40) times its estimate.
LOG_RANGE_OF_SHAPE = 40.0
#: A heavy tail's moment, or a bounded hazard, is as good as infinite once it has grown by exp(14),
#: or a millionfold.
MOST_LOG_GROWTH = 14


class Question(ABC):
    """A function psi of a model's parameters theta, asked of many samples or at many points.

    The methods that take theta, of shape (parameters, problems), are for a :meth:`flat` question.
    """

    name: str
    which: Indices  # the sample that each element belongs to
    rising = True  # whether the quantity grows with psi
    positive = True  # whether it cannot be below 0
    linear = False  # whether to hold psi fixed is a linear constraint on theta

    @abstractmethod
    def estimate(self) -> Floats:
        """psi at the fit."""

    @abstractmethod
    def gradient(self, psi: Floats, theta: Floats) -> Floats:
        """The derivatives by theta, at a theta that gives psi."""

    @abstractmethod
    def hessian(self, psi: Floats, theta: Floats) -> Floats:
        """The second derivatives. They need hold only along the surface of constant psi."""

    @abstractmethod
    def hold(self, psi: Floats, theta: Floats) -> Floats:
        """A point near theta that gives psi."""

    @abstractmethod
    def path(self, psi: Floats, steps: Floats, parameters: int) -> Floats:
        """Points that give psi, at ``steps`` in ln(beta) or its like: (points, theta, problems)."""

    @abstractmethod
    def bounds(self) -> tuple[Floats, Floats]:
        """The psi beyond which the value is 0, 1 or infinite for all purposes."""

    @abstractmethod
    def value(self, psi: Floats) -> Floats:
        """psi in the user's units."""

    @abstractmethod
    def working(self, value: Numbers) -> Floats:
        """The inverse of :meth:`value`."""

    @property
    @abstractmethod
    def layout(self) -> Floats:
        """An array of the shape to which all its arrays broadcast."""

    @abstractmethod
    def reshaped(self, change: Reshaping) -> Self:
        """The question with each of its arrays changed."""

    def flat(self, other: Numbers = 0.0) -> tuple[Self, Floats, tuple[int, ...]]:
        """This question and ``other`` as flat arrays of one length, and their common shape."""
        zeros = np.zeros(np.broadcast(self.layout, other).shape, int)
        asked = self.reshaped(lambda array: (array + zeros).ravel())
        return asked, np.ravel(other + zeros), zeros.shape

    def __getitem__(self, index: Indices) -> Self:
        """Some elements of a flat question."""
        return self.reshaped(lambda array: array[index])


@dataclass(eq=False)
class Target(Question):
    """A quantity at ``at``, which depends on the first parameter, eta, and on the last, beta."""

    name: str
    family: Family
    at: Floats
    mu: Floats
    sigma: Floats
    which: Indices

    linear = True
    pivotal = True  # whether conditional inference about it is exact
    lifetime = False  # whether psi is a log time, and so grows with eta

    @abstractmethod
    def psi(self, eta: Floats, beta: Floats) -> Floats:
        """The quantity on its working scale."""

    @abstractmethod
    def slopes(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers]:
        """The derivatives of psi by eta and by beta."""

    @abstractmethod
    def curvatures(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers, Numbers]:
        """The second derivatives: by eta twice, by both, and by beta twice."""

    def eta(self, psi: Floats, beta: Floats) -> Floats:
        """The eta that gives psi at this beta."""
        raise NotImplementedError

    def point(self, psi: Floats, step: Floats) -> tuple[Floats, Floats]:
        """The (eta, beta) that give psi, at a ``step`` from the reference along their curve."""
        return self.eta(psi, np.exp(step)), np.exp(step)

    @property
    def rate(self) -> Numbers:
        """For a shape or a life: the slope of :meth:`log_value`."""
        return 1.0

    def log_value(self, psi: Floats) -> Floats:
        """The logarithm of :meth:`value`."""
        return np.log(self.value(psi))

    def estimate(self) -> Floats:
        return self.psi(np.zeros(self.mu.shape), np.ones(self.mu.shape))

    def gradient(self, psi: Floats, theta: Floats) -> Floats:
        gradient = np.zeros(theta.shape)
        gradient[0], gradient[-1] = self.slopes(theta[0], theta[-1])
        return gradient

    def hessian(self, psi: Floats, theta: Floats) -> Floats:
        hessian = np.zeros((len(theta), *theta.shape))
        hessian[0, 0], hessian[0, -1], hessian[-1, -1] = self.curvatures(theta[0], theta[-1])
        hessian[-1, 0] = hessian[0, -1]
        return hessian

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        held = theta.copy()
        held[0] = self.eta(psi, theta[-1])
        return held

    def path(self, psi: Floats, steps: Floats, parameters: int) -> Floats:
        points = np.zeros((len(steps), parameters, len(psi)))
        points[:, 0], points[:, -1] = self.point(psi, steps)
        return points

    @property
    def layout(self) -> Floats:
        return self.at + self.mu

    def reshaped(self, change: Reshaping) -> Self:
        at, mu, sigma = (np.asarray(change(a), float) for a in (self.at, self.mu, self.sigma))
        return type(self)(self.name, self.family, at, mu, sigma, np.asarray(change(self.which)))


class Shape(Target):
    """psi is ln(beta)."""

    def psi(self, eta: Floats, beta: Floats) -> Floats:
        return np.log(beta)

    def slopes(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers]:
        return 0.0, 1 / beta

    def curvatures(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers, Numbers]:
        return 0.0, 0.0, -1 / beta**2

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        return np.vstack([theta[:-1], np.exp(psi)])

    def point(self, psi: Floats, step: Floats) -> tuple[Floats, Floats]:
        # With beta held, the steps run along eta instead, and must reach further.
        return step * np.sqrt(1 + step * step), np.exp(psi)

    def bounds(self) -> tuple[Floats, Floats]:
        reach = np.full_like(self.mu, LOG_RANGE_OF_SHAPE)
        return -reach, reach

    def value(self, psi: Floats) -> Floats:
        return np.exp(psi) / self.sigma

    def working(self, value: Numbers) -> Floats:
        return np.log(value * self.sigma)


class Quantile(Target):
    """psi is a standardised log time. ``at`` is the z of the quantile: 0 for the scale."""

    lifetime = True

    def offset(self, beta: Floats) -> Floats:
        """beta * psi - eta: the z at which the quantity lies."""
        return self.at

    def _offset_terms(self, beta: Floats) -> tuple[Floats, Numbers]:
        """offset - beta * offset', and beta^2 * offset''."""
        return self.at, 0.0

    def psi(self, eta: Floats, beta: Floats) -> Floats:
        return (eta + self.offset(beta)) / beta

    def slopes(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers]:
        return 1 / beta, -(eta + self._offset_terms(beta)[0]) / beta**2

    def curvatures(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers, Numbers]:
        first, second = self._offset_terms(beta)
        return 0.0, -1 / beta**2, (2 * (eta + first) + second) / beta**3

    def eta(self, psi: Floats, beta: Floats) -> Floats:
        return beta * psi - self.offset(beta)

    @property
    def power(self) -> Numbers:
        """The power of time in the quantity's unit."""
        return 1.0

    def bounds(self) -> tuple[Floats, Floats]:
        reach = LOG_RANGE / self.power
        return (-reach - self.mu) / self.sigma, (reach - self.mu) / self.sigma

    @property
    def rate(self) -> Numbers:
        return self.power * self.sigma

    def log_value(self, psi: Floats) -> Floats:
        return self.power * (self.mu + self.sigma * psi)

    def value(self, psi: Floats) -> Floats:
        return np.exp(self.log_value(psi))

    def working(self, value: Numbers) -> Floats:
        return np.asarray((np.log(value) / self.power - self.mu) / self.sigma)


class Coefficient(Quantile):
    """A coefficient of log life, which is the log of a scale."""

    positive = False

    def value(self, psi: Floats) -> Floats:
        return self.log_value(psi)

    def working(self, value: Numbers) -> Floats:
        return (value - self.mu) / self.sigma


class Moment(Quantile):
    """psi is the standardised log of the j-th root of the moment of order j = ``at``."""

    linear = pivotal = False

    @property
    def power(self) -> Numbers:
        return self.at

    def offset(self, beta: Floats) -> Floats:
        s = self.at * self.sigma / beta
        return self.family.log_moment(s) / s

    def _offset_terms(self, beta: Floats) -> tuple[Floats, Numbers]:
        s = self.at * self.sigma / beta
        first, second = self.family.log_moment_slopes(s)
        return first, s * second

    def point(self, psi: Floats, step: Floats) -> tuple[Floats, Floats]:
        least = self.at * self.sigma if self.family.heavy else 0.0  # where the moment is infinite
        beta = least + (1 - least) * np.exp(step)
        return self.eta(psi, beta), beta

    def bounds(self) -> tuple[Floats, Floats]:
        low, high = super().bounds()
        if self.family.heavy:
            high = np.minimum(high, self.estimate() + MOST_LOG_GROWTH / (self.at * self.sigma))
        return low, high


class Deviation(Moment):
    """The standard deviation. ``at`` is 2, the order of the moment that it needs."""

    @property
    def power(self) -> Numbers:
        return 1.0

    def offset(self, beta: Floats) -> Floats:
        s = self.sigma / beta
        second = self.family.log_moment(2 * s)
        first = np.where(np.isinf(second), 0.0, self.family.log_moment(s))
        return np.asarray((second + np.log(-np.expm1(2 * first - second))) / (2 * s))

    def _offset_terms(self, beta: Floats) -> tuple[Floats, Numbers]:
        """With K for log_moment, the log deviation is (K(2s) + ln(1 - exp(2K(s) - K(2s)))) / 2."""
        s, family = self.sigma / beta, self.family
        slope, curve = family.log_moment_slopes(s)  # K' and K''
        slope_at_2s, curve_at_2s = family.log_moment_slopes(2 * s)
        odds = 1 / np.expm1(
            family.log_moment(2 * s) - 2 * family.log_moment(s)
        )  # mean^2 / variance
        gap = slope - slope_at_2s
        second = 2 * curve_at_2s - odds * (curve - 2 * curve_at_2s) - 2 * odds * (1 + odds) * gap**2
        return slope_at_2s - odds * gap, s * second


class Cdf(Target):
    """psi is the z of a time. ``at`` is its logarithm."""

    @property
    def x(self) -> Floats:
        """The standardised log time."""
        return (self.at - self.mu) / self.sigma

    def psi(self, eta: Floats, beta: Floats) -> Floats:
        return beta * self.x - eta

    def slopes(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers]:
        return -1.0, self.x

    def curvatures(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers, Numbers]:
        return 0.0, 0.0, 0.0

    def eta(self, psi: Floats, beta: Floats) -> Floats:
        return beta * self.x - psi

    def bounds(self) -> tuple[Floats, Floats]:
        low, high = self.family.from_weibull(np.array([-LOG_RANGE, np.log(LOG_RANGE)]))
        return np.full_like(self.mu, low), np.full_like(self.mu, high)

    def value(self, psi: Floats) -> Floats:
        return np.exp(self.family.logcdf(psi))

    def working(self, value: Numbers) -> Floats:
        return self.family.quantile(np.asarray(value))


class Reliability(Cdf):
    """The same psi as the cdf's, with which it falls."""

    rising = False

    def value(self, psi: Floats) -> Floats:
        return np.exp(self.family.logsf(psi))

    def working(self, value: Numbers) -> Floats:
        return self.family.at_hazard(-np.log(np.asarray(value)))


class Hazard(Cdf):
    """psi is ln(sigma * t * hazard), for the reference sigma."""

    linear = pivotal = False

    def psi(self, eta: Floats, beta: Floats) -> Floats:
        z = beta * self.x - eta
        with np.errstate(invalid="ignore"):  # at z = -inf the derivatives, not used here, are NaN
            return np.where(z == -np.inf, z, np.log(beta) + self.family.log_hazard(z)[0])

    def slopes(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers]:
        slope = self.family.log_hazard(beta * self.x - eta)[1]
        return -slope, 1 / beta + self.x * slope

    def curvatures(self, eta: Floats, beta: Floats) -> tuple[Numbers, Numbers, Numbers]:
        curve = self.family.log_hazard(beta * self.x - eta)[2]
        return curve, -self.x * curve, self.x**2 * curve - 1 / beta**2

    def eta(self, psi: Floats, beta: Floats) -> Floats:
        """For the Weibull only: the other hazards cannot be inverted in closed form."""
        return beta * self.x - psi + np.log(beta)

    def _log_slope(self, z: Floats, beta: Numbers) -> Floats:
        """The log of the slope on Weibull paper, which for the Weibull is ln(beta)."""
        z = np.maximum(z, self.family.from_weibull(np.array(-2 * LOG_RANGE)))
        return self.family.log_hazard(z)[0] - self.family.to_weibull(z) + np.log(beta)

    def _with_slope(self, psi: Floats, log_slope: Floats) -> tuple[Floats, Floats]:
        """The (eta, beta) that give psi with this :meth:`_log_slope`."""
        z = self.family.from_weibull(psi - log_slope)
        beta = np.exp(psi - self.family.log_hazard(z)[0])
        return beta * self.x - z, beta

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        if self.family is WEIBULL:
            return super().hold(psi, theta)
        held, z = theta.copy(), theta[-1] * self.x - theta[0]
        held[0], held[-1] = self._with_slope(psi, self._log_slope(z, theta[-1]))
        return held

    def point(self, psi: Floats, step: Floats) -> tuple[Floats, Floats]:
        return self._with_slope(psi, self._log_slope(self.x, 1.0) + step)

    def bounds(self) -> tuple[Floats, Floats]:
        middle = self.at + np.log(self.sigma)
        if self.family is WEIBULL:
            return middle - LOG_RANGE, middle + LOG_RANGE
        # In the other families the hazard of z is bounded, or nearly, and only beta can raise it.
        return middle - LOG_RANGE, np.maximum(self.estimate(), 0.0) + MOST_LOG_GROWTH

    def value(self, psi: Floats) -> Floats:
        return np.exp(psi - self.at) / self.sigma

    def working(self, value: Numbers) -> Floats:
        return np.log(value * self.sigma) + self.at


#: For each quantity: its kind, and what ``at`` means or else its fixed value.
QUANTITIES: dict[str, tuple[type[Target], str | float]] = {
    "shape": (Shape, 0.0),
    "scale": (Quantile, 0.0),
    "quantile": (Quantile, "the fraction failed, such as 0.1 for B10"),
    "reliability": (Reliability, "a time"),
    "cdf": (Cdf, "a time"),
    "hazard": (Hazard, "a time"),
    "mean": (Moment, 1.0),
    "std": (Deviation, 2.0),
    "moment": (Moment, "the order of the moment"),
}


def checked_at(quantity: str, at: ArrayLike | None) -> Floats | None:
    """``at`` as an array, or None for a quantity that takes none."""
    if isinstance(quantity, str) and (b_life := re.fullmatch(r"[Bb](\d{1,2}(\.\d+)?)", quantity)):
        fraction = float(b_life[1]) / 100
        raise ValueError(f"quantity is {quantity!r}; ask for that as 'quantile', {fraction:g}")
    meaning = QUANTITIES[one_of("quantity", quantity, QUANTITIES)][1]
    if not isinstance(meaning, str):
        if at is not None:
            raise ValueError(f"at is {at!r}, but {quantity!r} takes no at")
        return None
    if at is None:
        raise ValueError(f"{quantity!r} needs at: {meaning}")
    at = numbers("at", at)
    if not at.size:
        raise ValueError(f"at is empty, but must be {meaning}")
    if quantity == "quantile":
        require("at", at, (at > 0) & (at < 1), f"must lie strictly between 0 and 1: {meaning}")
    else:
        require("at", at, (at > 0) & (at < np.inf), f"must be finite and above 0: {meaning}")
    return at


def target(quantity: str, at: Numbers | None, family: Family, mu: Floats, sigma: Floats) -> Target:
    """A checked question about a batch of references, with arrays of shape (at, batch)."""
    kind, fixed = QUANTITIES[one_of("quantity", quantity, QUANTITIES)]
    points = np.array(fixed if at is None else at, float).reshape(-1, 1)
    if quantity == "quantile":
        points = family.quantile(points)
    elif issubclass(kind, Cdf):
        points = np.log(points)
    return kind(quantity, family, points, mu, sigma, np.arange(len(mu)))


def arranged(values: Floats, batch: tuple[int, ...], at: Floats | None) -> Numbers:
    """An (at, batch) array as users see it: batch first, and a float where there is neither."""
    return values.T.reshape(batch + (() if at is None else at.shape))[()]
