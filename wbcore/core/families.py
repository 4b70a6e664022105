"""The four families. In each, z = (ln t - mu) / sigma has a fixed standard law.

This is the one parameterization used everywhere: ``scale`` is exp(mu) and ``shape`` is 1 / sigma.
For the Weibull, F(t) = 1 - exp(-(t / scale) ** shape).
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from .checks import one_of
from .numerics import Array

Terms = tuple[Array, Array, Array]  # a function of z, and its first two derivatives


class Family(ABC):
    """A standard law of z. All four have log-concave densities."""

    name: str
    heavy = False  # whether the moment of order j exists only when shape > j

    @abstractmethod
    def density(self, z: Array) -> Terms:
        """The log density, with its derivatives."""

    @abstractmethod
    def logsf(self, z: Array) -> Array:
        """The log probability of surviving past z."""

    def logcdf(self, z: Array) -> Array:
        """The log probability of failing by z."""
        return self.logsf(-z)

    @abstractmethod
    def at_hazard(self, hazard: Array) -> Array:
        """The z at which the cumulative hazard, -logsf, reaches ``hazard``."""

    @abstractmethod
    def log_moment(self, s: Array) -> Array:
        """ln E[exp(s z)]."""

    def quantile(self, p: Array) -> Array:
        """The z by which the fraction p has failed."""
        return self.at_hazard(-np.log1p(-p))

    def to_weibull(self, z: Array) -> Array:
        """The log cumulative hazard: the Weibull's z at the same probability."""
        early = self.logcdf(z)
        return np.where(early < -36, early, np.log(-self.logsf(z)))

    def from_weibull(self, z: Array) -> Array:
        """The inverse of :meth:`to_weibull`."""
        mirror = WEIBULL if self.name == "frechet" else self  # the law of -z
        return np.where(z < -36, -mirror.at_hazard(-z), self.at_hazard(np.exp(z)))

    def log_hazard(self, z: Array) -> Array:
        """The log hazard rate of z."""
        return self.density(z)[0] - self.logsf(z)

    def terms(self, z: Array, failed: Array) -> Terms:
        """The log-likelihood of a unit that ``failed`` at z or survived it, with derivatives."""
        value, slope, curve = self.density(z)
        if not failed.all():
            running = np.broadcast_to(failed == 0, z.shape)
            survival = self.logsf(z[running])
            hazard = np.exp(value[running] - survival)
            curve[running] = -hazard * (hazard + slope[running])
            value[running], slope[running] = survival, -hazard
        return value, slope, curve

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return by_name, (self.name,)


class Weibull(Family):
    """z follows the smallest extreme value law."""

    name = "weibull"

    def terms(self, z: Array, failed: Array) -> Terms:
        survival = self.logsf(z)
        return failed * z + survival, failed + survival, survival

    def density(self, z: Array) -> Terms:
        return self.terms(z, 1.0)

    def logsf(self, z: Array) -> Array:
        return -np.exp(np.minimum(z, 300.0))  # capped, so that a count of 0 still gives 0

    def logcdf(self, z: Array) -> Array:
        hazard = -self.logsf(np.maximum(z, -40.0))
        early = np.log(-np.expm1(-hazard)) + np.minimum(z + 40, 0.0)
        return np.where(z < 0, early, np.log1p(-np.exp(-np.maximum(hazard, 1.0))))

    def log_hazard(self, z: Array) -> Array:
        return z

    to_weibull = from_weibull = log_hazard

    def at_hazard(self, hazard: Array) -> Array:
        return np.log(hazard)

    def log_moment(self, s: Array) -> Array:
        return special.gammaln(1 + s)


class Frechet(Family):
    """The Weibull's mirror image: 1 / t is Weibull."""

    name, heavy = "frechet", True

    def density(self, z: Array) -> Terms:
        value, slope, curve = WEIBULL.density(-z)
        return value, -slope, curve

    def logsf(self, z: Array) -> Array:
        return WEIBULL.logcdf(-z)

    def logcdf(self, z: Array) -> Array:
        return WEIBULL.logsf(-z)

    def at_hazard(self, hazard: Array) -> Array:
        early = np.log(-np.expm1(-np.minimum(hazard, 1.0)))
        late = np.log1p(-np.exp(-np.maximum(hazard, 1.0)))
        return -np.log(-np.where(hazard < 1, early, late))

    def log_moment(self, s: Array) -> Array:
        return np.where(s < 1, special.gammaln(1 - s), np.inf)


class Lognormal(Family):
    """z is standard normal."""

    name = "lognormal"

    def density(self, z: Array) -> Terms:
        return -0.5 * (z * z + np.log(2 * np.pi)), -z, np.full_like(z, -1.0)

    def logsf(self, z: Array) -> Array:
        return special.log_ndtr(-z)

    def at_hazard(self, hazard: Array) -> Array:
        return -special.ndtri_exp(-hazard)

    def log_moment(self, s: Array) -> Array:
        return s * s / 2


class Loglogistic(Family):
    """z is standard logistic."""

    name, heavy = "loglogistic", True

    def density(self, z: Array) -> Terms:
        distance = np.abs(z)
        odds = np.exp(-distance)
        return -distance - 2 * np.log1p(odds), -np.tanh(z / 2), -2 * odds / (1 + odds) ** 2

    def logsf(self, z: Array) -> Array:
        return -np.maximum(z, 0.0) - np.log1p(np.exp(-np.abs(z)))

    def at_hazard(self, hazard: Array) -> Array:
        return hazard + np.log(-np.expm1(-hazard))

    def log_moment(self, s: Array) -> Array:
        return np.where(s < 1, special.gammaln(1 + s) + special.gammaln(1 - s), np.inf)


WEIBULL = Weibull()
FAMILIES = {family.name: family for family in (WEIBULL, Lognormal(), Loglogistic(), Frechet())}


def by_name(name: str) -> Family:
    """The family called ``name``."""
    return FAMILIES[one_of("family", name, FAMILIES)]
