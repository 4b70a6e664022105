"""The four families. In each, z = (ln t - mu) / sigma has a fixed standard law.

This is the one parameterization used everywhere: ``scale`` is exp(mu) and ``shape`` is 1 / sigma.
For the Weibull, F(t) = 1 - exp(-(t / scale) ** shape).
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from .checks import choice_after_data
from .numerics import Floats

Terms = tuple[Floats, Floats, Floats]  # a function, and its first two derivatives

#: Below this log probability, F and the cumulative hazard are the same to the last digit.
_LOG_OF_TINY = -36.0
#: Beyond this, exp(-x) is lost beside 1, and a tail is replaced by its asymptote.
_FAR = 40.0
#: Beyond this z, the Weibull's cumulative hazard runs on in a straight line, and cannot overflow.
_LARGEST_Z = 300.0


class Family(ABC):
    """A standard law of z. All four have log-concave densities."""

    name: str
    heavy = False  # whether the moment of order j exists only when shape > j
    #: The signs a for which E[exp(s z)] has a factor Gamma(1 + a s).
    gamma_factors: tuple[int, ...] = ()

    @abstractmethod
    def density(self, z: Floats) -> Terms:
        """The log density, with its derivatives."""

    @abstractmethod
    def logsf(self, z: Floats) -> Floats:
        """The log probability of surviving past z."""

    def logcdf(self, z: Floats) -> Floats:
        """The log probability of failing by z."""
        return self.logsf(-z)

    @abstractmethod
    def at_hazard(self, hazard: Floats) -> Floats:
        """The z at which the cumulative hazard, -logsf, reaches ``hazard``."""

    def log_moment(self, s: Floats) -> Floats:
        """ln E[exp(s z)]."""
        log = np.sum([special.gammaln(1 + a * s) for a in self.gamma_factors], axis=0)
        return np.where(self.heavy & (s >= 1), np.inf, log)

    def log_moment_slopes(self, s: Floats) -> tuple[Floats, Floats]:
        """The first two derivatives of :meth:`log_moment`."""
        first = [a * special.digamma(1 + a * s) for a in self.gamma_factors]
        second = [special.zeta(2, np.maximum(1 + a * s, 0.0)) for a in self.gamma_factors]
        return np.sum(first, axis=0), np.sum(second, axis=0)

    def quantile(self, p: Floats) -> Floats:
        """The z by which the fraction p has failed."""
        return self.at_hazard(-np.log1p(-p))

    def to_weibull(self, z: Floats) -> Floats:
        """The log cumulative hazard: the Weibull's z at the same probability."""
        early = self.logcdf(z)
        return np.where(early < _LOG_OF_TINY, early, np.log(-self.logsf(z)))

    def from_weibull(self, z: Floats) -> Floats:
        """The inverse of :meth:`to_weibull`."""
        mirror = WEIBULL if self.name == "frechet" else self  # the law of -z
        early = -mirror.at_hazard(np.maximum(-z, -_LOG_OF_TINY))
        otherwise = self.at_hazard(np.exp(np.maximum(z, _LOG_OF_TINY)))
        return np.where(z < _LOG_OF_TINY, early, otherwise)

    def log_hazard(self, z: Floats) -> Terms:
        """The log hazard rate of z, with its derivatives."""
        value, slope, curve = self.density(z)
        value = value - self.logsf(z)
        hazard = np.exp(value)
        return value, slope + hazard, curve + hazard * (slope + hazard)

    def terms(self, z: Floats, failed: Floats) -> Terms:
        """The log-likelihood of a unit that ``failed`` at z or survived it, with derivatives."""
        value, slope, curve = self.density(z)
        if not failed.all():
            running = np.broadcast_to(failed == 0, z.shape)
            survival = self._survival(z[running], value[running], slope[running])
            value[running], slope[running], curve[running] = survival
        return value, slope, curve

    def values(self, z: Floats, failed: Floats) -> Floats:
        """The first of the :meth:`terms` alone. ``z`` is (rows, points)."""
        failures = np.asarray(failed.all(1))
        if len(failures) < len(z) or (failures != failed.any(1)).any():
            return self.terms(z, failed)[0]
        values = np.empty(z.shape)  # each row is all failures, or all running units
        values[failures], values[~failures] = self.density(z[failures])[0], self.logsf(z[~failures])
        return values

    def _survival(self, z: Floats, log_density: Floats, slope: Floats) -> Terms:
        """logsf with its derivatives, given the log density and its slope."""
        value = self.logsf(z)
        hazard = np.exp(log_density - value)
        return value, -hazard, -hazard * (hazard + slope)

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[object, tuple[str]]:
        return by_name, (self.name,)


class Weibull(Family):
    """z follows the smallest extreme value law."""

    name, gamma_factors = "weibull", (1,)

    def terms(self, z: Floats, failed: Floats) -> Terms:
        log_survival = self.logsf(z)  # -exp(z), which is its own derivative
        return failed * z + log_survival, failed + log_survival, log_survival

    def values(self, z: Floats, failed: Floats) -> Floats:
        return failed * z + self.logsf(z)

    def density(self, z: Floats) -> Terms:
        return self.terms(z, np.ones(()))

    def logsf(self, z: Floats) -> Floats:
        if z.size and z.max() < _LARGEST_Z:
            return -np.exp(z)
        # Run on in a straight line: finite, so a count of 0 gives 0, and still falling, so a late
        # entry is not taken to have had no exposure.
        return -np.exp(np.minimum(z, _LARGEST_Z)) * np.maximum(z - (_LARGEST_Z - 1), 1.0)

    def logcdf(self, z: Floats) -> Floats:
        hazard = -self.logsf(np.maximum(z, -_FAR))
        early = np.log(-np.expm1(-hazard)) + np.minimum(z + _FAR, 0.0)
        return np.where(z < 0, early, np.log1p(-np.exp(-np.maximum(hazard, 1.0))))

    def log_hazard(self, z: Floats) -> Terms:
        return z, np.ones_like(z), np.zeros_like(z)

    def to_weibull(self, z: Floats) -> Floats:
        return z

    from_weibull = to_weibull

    def at_hazard(self, hazard: Floats) -> Floats:
        return np.log(hazard)


class Frechet(Family):
    """The Weibull's mirror image: 1 / t is Weibull."""

    name, heavy, gamma_factors = "frechet", True, (-1,)

    def density(self, z: Floats) -> Terms:
        value, slope, curve = WEIBULL.density(-z)
        return value, -slope, curve

    def logsf(self, z: Floats) -> Floats:
        return WEIBULL.logcdf(-z)

    def logcdf(self, z: Floats) -> Floats:
        return WEIBULL.logsf(-z)

    def at_hazard(self, hazard: Floats) -> Floats:
        early = np.log(-np.expm1(-np.minimum(hazard, 1.0)))
        late = np.log1p(-np.exp(-np.maximum(hazard, 1.0)))
        return np.where(hazard > _FAR, hazard, -np.log(-np.where(hazard < 1, early, late)))


class Lognormal(Family):
    """z is standard normal."""

    name = "lognormal"

    def density(self, z: Floats) -> Terms:
        return -0.5 * (z * z + np.log(2 * np.pi)), -z, np.full_like(z, -1.0)

    def logsf(self, z: Floats) -> Floats:
        return np.asarray(special.log_ndtr(-z))

    def _survival(self, z: Floats, log_density: Floats, slope: Floats) -> Terms:
        value, first, second = super()._survival(z, log_density, slope)
        if (far := z > _FAR).any():  # hazard - z has lost its digits: use its asymptotic series
            t = 1 / z[far]
            excess = t * (1 - t * t * (2 - t * t * (10 - 74 * t * t)))
            first[far], second[far] = -(z[far] + excess), -(z[far] + excess) * excess
        return value, first, second

    def at_hazard(self, hazard: Floats) -> Floats:
        return -np.asarray(special.ndtri_exp(-hazard))

    def log_moment(self, s: Floats) -> Floats:
        return s * s / 2

    def log_moment_slopes(self, s: Floats) -> tuple[Floats, Floats]:
        return s, np.ones_like(s)


class Loglogistic(Family):
    """z is standard logistic."""

    name, heavy, gamma_factors = "loglogistic", True, (1, -1)

    def density(self, z: Floats) -> Terms:
        distance = np.abs(z)
        odds = np.exp(-distance)
        return -distance - 2 * np.log1p(odds), -np.tanh(z / 2), -2 * odds / (1 + odds) ** 2

    def logsf(self, z: Floats) -> Floats:
        return -np.maximum(z, 0.0) - np.log1p(np.exp(-np.abs(z)))

    def at_hazard(self, hazard: Floats) -> Floats:
        return hazard + np.log(-np.expm1(-hazard))


WEIBULL = Weibull()
FAMILIES = {family.name: family for family in (WEIBULL, Lognormal(), Loglogistic(), Frechet())}


def by_name(name: str) -> Family:
    """The family called ``name``."""
    return FAMILIES[choice_after_data("family", name, FAMILIES)]
