"""A life distribution with known parameters."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import positive
from .families import Family, by_name
from .numerics import Floats, Numbers, limiting
from .quantities import Quantity, arranged, checked_at, target


class Distribution:
    """A life distribution with known parameters, or a batch of them.

    >>> print(f"{Distribution(shape=2, scale=100).value('quantile', 0.1):.2f}")
    32.46
    """

    _family: Family
    mu: Numbers  #: the location of log life
    sigma: Numbers  #: the spread of log life

    def __init__(self, shape: float = 1.0, scale: float = 1.0, family: str = "weibull") -> None:
        mu, sigma = np.log(positive("scale", scale)), 1 / positive("shape", shape)
        self.__dict__.update(_family=by_name(family), mu=mu, sigma=sigma)

    @staticmethod
    def at(family: Family, mu: Numbers, sigma: Numbers) -> "Distribution":
        """The distribution with these unchecked parameters."""
        made = object.__new__(Distribution)
        made.__dict__.update(_family=family, mu=mu, sigma=sigma)
        return made

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name!r}: a {type(self).__name__} is frozen")

    @property
    def family(self) -> str:
        return self._family.name

    @property
    def shape(self) -> Numbers:
        """1 / sigma."""
        return 1 / self.sigma

    @property
    def scale(self) -> Numbers:
        """exp(mu)."""
        with limiting():
            return np.asarray(np.exp(np.asarray(self.mu)))[()]

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The quantity under this distribution. The arguments are those of ``Fit.interval``."""
        at = checked_at(quantity, at)
        mu, sigma = np.atleast_1d(self.mu), np.atleast_1d(self.sigma)
        endless = mu == np.inf  # a fit to no failures
        asked = target(quantity, at, self._family, np.where(endless, 0.0, mu), sigma)
        with limiting():
            values = asked.value(asked.psi(np.where(endless, np.inf, 0.0), np.ones_like(mu)))
        return arranged(values, np.shape(self.mu), at)

    def time_at(self, hazard: Numbers) -> Floats:
        """The time at which the cumulative hazard reaches ``hazard``."""
        with limiting():
            return np.exp(self.mu + self.sigma * self._family.at_hazard(np.asarray(hazard)))

    def hazard_by(self, time: Numbers) -> Floats:
        """The cumulative hazard at ``time``."""
        with limiting():
            return -self._family.logsf((np.log(time) - self.mu) / self.sigma)

    def __repr__(self) -> str:
        return (
            f"Distribution(shape={self.shape:.6g}, scale={self.scale:.6g}, family={self.family!r})"
        )
