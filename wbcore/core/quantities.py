"""What can be asked about a life distribution, in the form that every method needs.

A :class:`Target` is a quantity seen from a reference (mu, sigma), in the coordinates of
:mod:`wbcore.core.loglik`. Methods work with psi, a version of the quantity that is free to take any
real value, and convert at the end.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import numbers, one_of, positive, require
from .families import Family, by_name
from .numerics import Array


@dataclass(frozen=True, eq=False)
class Target(ABC):
    """A quantity at ``at``. The arrays broadcast against each other, with the batch last."""

    name: str
    family: Family
    at: Array
    mu: Array
    sigma: Array
    which: Array  # the sample that each element belongs to

    rising = True  # whether the quantity grows with psi
    pivotal = True  # whether conditional inference about it is exact
    lifetime = False  # whether psi is a log time, and so grows with eta
    span = np.inf  # how far the nuisance parameter is followed

    @abstractmethod
    def psi(self, eta: Array, beta: Array) -> Array:
        """The quantity on its working scale."""

    def eta(self, psi: Array, beta: Array) -> Array:
        """The eta that gives psi at this beta. It is linear in psi."""
        raise NotImplementedError

    def nuisance(self) -> Array:
        """Where the reference lies along the curve of :meth:`point`."""
        return np.zeros_like(self.mu)

    def point(self, psi: Array, nuisance: Array) -> tuple[Array, Array]:
        """The (eta, beta) along the curve on which the quantity equals psi."""
        beta = np.exp(nuisance)
        return self.eta(psi, beta), beta

    @abstractmethod
    def value(self, psi: Array) -> Array:
        """psi in the user's units."""

    @abstractmethod
    def working(self, value: Array) -> Array:
        """The inverse of :meth:`value`."""

    def reach(self) -> Array:
        """How far psi can move before the value is 0, 1 or infinite in floating point."""
        return 1500.0

    def ceiling(self) -> Array:
        """The greatest psi from which to start looking for a limit."""
        return np.inf

    def gradient(self, eta: Array = 0.0, beta: Array = 1.0) -> tuple[Array, Array]:
        """The derivatives of psi by eta and beta, by central differences."""
        h = 1e-5
        by_eta = self.psi(eta + h, beta) - self.psi(eta - h, beta)
        by_beta = self.psi(eta, beta + h) - self.psi(eta, beta - h)
        return by_eta / (2 * h), by_beta / (2 * h)

    def flat(self, *others: Array) -> tuple[Any, ...]:
        """This target and ``others`` as flat arrays of one length, then their common shape."""
        arrays = self.at, self.mu, self.sigma, self.which, *others
        zero = np.zeros(np.broadcast(*arrays).shape, int)
        at, mu, sigma, which, *rest = ((array + zero).ravel() for array in arrays)
        return type(self)(self.name, self.family, at, mu, sigma, which), *rest, zero.shape

    def __getitem__(self, index: Array) -> Target:
        """Some elements of a flat target."""
        arrays = self.at[index], self.mu[index], self.sigma[index], self.which[index]
        return type(self)(self.name, self.family, *arrays)


class Shape(Target):
    """psi is ln(beta)."""

    def psi(self, eta: Array, beta: Array) -> Array:
        return np.log(beta) + 0 * self.mu

    def point(self, psi: Array, nuisance: Array) -> tuple[Array, Array]:
        return nuisance, np.exp(psi) + 0 * nuisance

    def value(self, psi: Array) -> Array:
        return np.exp(psi) / self.sigma

    def working(self, value: Array) -> Array:
        return np.log(value * self.sigma)

    def reach(self) -> Array:
        return 40.0


class Quantile(Target):
    """psi is a standardised log time. ``at`` is the z of the quantile: 0 for the scale."""

    lifetime, span = True, 30.0

    def offset(self, beta: Array) -> Array:
        """beta * psi - eta: the z at which the quantity lies."""
        return self.at

    def psi(self, eta: Array, beta: Array) -> Array:
        return (eta + self.offset(beta)) / beta

    def eta(self, psi: Array, beta: Array) -> Array:
        return beta * psi - self.offset(beta)

    def value(self, psi: Array) -> Array:
        return np.exp(self.mu + self.sigma * psi)

    def working(self, value: Array) -> Array:
        return (np.log(value) - self.mu) / self.sigma

    def reach(self) -> Array:
        return 1500 / self.sigma


class Moment(Quantile):
    """psi is the standardised log of the j-th root of the moment of order j = ``at``."""

    pivotal = False

    def offset(self, beta: Array) -> Array:
        s = self.at * self.sigma / beta
        return self.family.log_moment(s) / s

    def _least(self) -> Array:
        """The beta below which the moment is infinite."""
        return self.at * self.sigma * self.family.heavy

    def nuisance(self) -> Array:
        return np.log(1 - self._least())

    def point(self, psi: Array, nuisance: Array) -> tuple[Array, Array]:
        beta = self._least() + np.exp(nuisance)
        return self.eta(psi, beta), beta

    def reach(self) -> Array:
        # A heavy-tailed moment is infinite for all purposes once it has grown a millionfold.
        return (14 / self.at if self.family.heavy else 1500) / self.sigma

    def value(self, psi: Array) -> Array:
        return np.exp(self.at * (self.mu + self.sigma * psi))

    def working(self, value: Array) -> Array:
        return (np.log(value) / self.at - self.mu) / self.sigma


class Deviation(Moment):
    """The standard deviation. ``at`` is 2, the order of the moment that it needs."""

    value, working = Quantile.value, Quantile.working

    def offset(self, beta: Array) -> Array:
        s = self.sigma / beta
        first, second = self.family.log_moment(s), self.family.log_moment(2 * s)
        spread = (second + np.log(-np.expm1(2 * first - second))) / (2 * s)
        return np.where(np.isinf(second), np.inf, spread)


class Cdf(Target):
    """psi is the z of a time. ``at`` is its logarithm."""

    span = 30.0

    def psi(self, eta: Array, beta: Array) -> Array:
        return beta * (self.at - self.mu) / self.sigma - eta

    def eta(self, psi: Array, beta: Array) -> Array:
        return self.psi(psi, beta)

    def value(self, psi: Array) -> Array:
        return np.exp(self.family.logcdf(psi))

    def working(self, value: Array) -> Array:
        return self.family.quantile(value)

    def reach(self) -> Array:
        return 1500.0 + np.abs(self.psi(0.0, 1.0))


class Reliability(Cdf):
    rising = False

    def value(self, psi: Array) -> Array:
        return np.exp(self.family.logsf(psi))

    def working(self, value: Array) -> Array:
        return self.family.at_hazard(-np.log(value))


class Hazard(Cdf):
    """psi is ln(sigma * t * hazard), for the reference sigma."""

    pivotal, span = False, 30.0

    def psi(self, eta: Array, beta: Array) -> Array:
        return np.log(beta) + self.family.log_hazard(Cdf.psi(self, eta, beta))

    def eta(self, psi: Array, beta: Array) -> Array:
        """For the Weibull only: the other hazards cannot be inverted in closed form."""
        return Cdf.psi(self, psi - np.log(beta), beta)

    def nuisance(self) -> Array:
        """The log of the slope on Weibull paper, which for the Weibull is ln(beta)."""
        return self.psi(0.0, 1.0) - self.family.to_weibull(Cdf.psi(self, 0.0, 1.0))

    def point(self, psi: Array, nuisance: Array) -> tuple[Array, Array]:
        z = self.family.from_weibull(psi - nuisance)
        beta = np.exp(psi - self.family.log_hazard(z))
        return Cdf.psi(self, z, beta), beta

    def ceiling(self) -> Array:
        """A tiny hazard has a huge standard error, but only the Weibull's can rise that far."""
        return np.inf if self.family.name == "weibull" else np.maximum(self.psi(0.0, 1.0) + 1, 0.0)

    def value(self, psi: Array) -> Array:
        return np.exp(psi - self.at) / self.sigma

    def working(self, value: Array) -> Array:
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


def checked_at(quantity: str, at: Any) -> Array:
    """``at`` as an array, or None for a quantity that takes none."""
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


def target(quantity: str, at: Array, family: Family, mu: Array, sigma: Array) -> Target:
    """A checked question about a batch of references, with arrays of shape (at, batch)."""
    kind, fixed = QUANTITIES[quantity]
    at = np.reshape(fixed if at is None else at, (-1, 1))
    if quantity == "quantile":
        at = family.quantile(at)
    elif issubclass(kind, Cdf):
        at = np.log(at)
    return kind(quantity, family, at, mu, sigma, np.arange(len(mu)))


def arranged(values: Array, batch: tuple[int, ...], at: Array) -> Array:
    """An (at, batch) array as users see it: batch first, and a float where there is neither."""
    return values.T.reshape(batch + np.shape(at))[()]


class Distribution:
    """A life distribution with known parameters, or a batch of them.

    >>> print(f"{Distribution(shape=2, scale=100).value('quantile', 0.1):.2f}")
    32.46
    """

    _family: Family
    mu: Array  #: the location of log life
    sigma: Array  #: the spread of log life

    def __init__(self, shape: float = 1.0, scale: float = 1.0, family: str = "weibull") -> None:
        mu, sigma = np.log(positive("scale", scale)), 1 / positive("shape", shape)
        self.__dict__.update(_family=by_name(family), mu=mu, sigma=sigma)

    @staticmethod
    def at(family: Family, mu: Array, sigma: Array) -> Distribution:
        """The distribution with these unchecked parameters."""
        made = object.__new__(Distribution)
        made.__dict__.update(_family=family, mu=mu, sigma=sigma)
        return made

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"cannot set {name!r}: a {type(self).__name__} is frozen")

    @property
    def family(self) -> str:
        return self._family.name

    @property
    def shape(self) -> Array:
        """1 / sigma."""
        return 1 / self.sigma

    @property
    def scale(self) -> Array:
        """exp(mu)."""
        with np.errstate(over="ignore"):
            return np.exp(self.mu)

    def value(self, quantity: str, at: Any = None) -> Array:
        """The quantity under this distribution. The arguments are those of ``Fit.interval``."""
        at = checked_at(quantity, at)
        mu, sigma = np.atleast_1d(self.mu), np.atleast_1d(self.sigma)
        endless = mu == np.inf  # a fit to no failures
        with np.errstate(all="ignore"):
            asked = target(quantity, at, self._family, np.where(endless, 0.0, mu), sigma)
            values = asked.value(asked.psi(np.where(endless, np.inf, 0.0), 1.0))
        return arranged(values, np.shape(self.mu), at)

    def time_at(self, hazard: Array) -> Array:
        """The time at which the cumulative hazard reaches ``hazard``."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(self.mu + self.sigma * self._family.at_hazard(hazard))

    def hazard_by(self, time: Array) -> Array:
        """The cumulative hazard at ``time``."""
        with np.errstate(divide="ignore"):
            return -self._family.logsf((np.log(time) - self.mu) / self.sigma)

    def __repr__(self) -> str:
        return (
            f"Distribution(shape={self.shape:.6g}, scale={self.scale:.6g}, family={self.family!r})"
        )
