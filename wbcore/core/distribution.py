"""A life distribution with known parameters."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .checks import positive
from .families import Family, by_name
from .numerics import Floats, Numbers, limiting
from .quantities import Quantity, arranged, checked_at, target

if TYPE_CHECKING:
    from scipy.stats._distn_infrastructure import rv_continuous_frozen


class Distribution:
    """A life distribution with known parameters, or a batch of them.

    Parameters
    ----------
    shape, scale : float
        For the Weibull, F(t) = 1 - exp(-(t / scale) ** shape). In every family, log life has the
        location ``mu`` = ln(scale) and the spread ``sigma`` = 1 / shape.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}

    Examples
    --------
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
    def at(family: Family, mu: Numbers, sigma: Numbers) -> Distribution:
        """Make a distribution, or a batch, from the location and spread of log life, unchecked.

        Parameters
        ----------
        family : Family
        mu, sigma : float or ndarray

        Returns
        -------
        Distribution

        Examples
        --------
        >>> Distribution.at(by_name("weibull"), mu=0.0, sigma=0.5)
        Distribution(shape=2, scale=1, family='weibull')
        """
        made = object.__new__(Distribution)
        made.__dict__.update(_family=family, mu=mu, sigma=sigma)
        return made

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name!r}: a {type(self).__name__} is frozen")

    @property
    def family(self) -> str:
        """The name of the family."""
        return self._family.name

    @property
    def shape(self) -> Numbers:
        """The shape, 1 / sigma: the Weibull's β."""
        return 1 / self.sigma

    @property
    def scale(self) -> Numbers:
        """The scale, exp(mu): the Weibull's η."""
        with limiting():
            return np.asarray(np.exp(np.asarray(self.mu)))[()]

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The value of a quantity under this distribution. For a fit, it is the estimate.

        Parameters
        ----------
        quantity, at
            As for ``Fit.interval``.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> Distribution(shape=2, scale=100).value("reliability", [50, 100]).round(3)
        array([0.779, 0.368])
        """
        at = checked_at(quantity, at)
        mu, sigma = np.atleast_1d(self.mu), np.atleast_1d(self.sigma)
        endless = mu == np.inf  # a fit to no failures
        asked = target(quantity, at, self._family, np.where(endless, 0.0, mu), sigma)
        with limiting():
            values = asked.value(asked.psi(np.where(endless, np.inf, 0.0), np.ones_like(mu)))
        return arranged(values, np.shape(self.mu), at)

    def time_at(self, hazard: Numbers) -> Floats:
        """The time at which the cumulative hazard, -ln(reliability), reaches a value.

        Parameters
        ----------
        hazard : float or ndarray

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> print(f"{Distribution(shape=2, scale=100).time_at(0.25):.0f}")
        50
        """
        with limiting():
            return np.exp(self.mu + self.sigma * self._family.at_hazard(np.asarray(hazard)))

    def hazard_by(self, time: Numbers) -> Floats:
        """The cumulative hazard, -ln(reliability), at a time.

        Parameters
        ----------
        time : float or ndarray

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> print(f"{Distribution(shape=2, scale=100).hazard_by(50):.2f}")
        0.25
        """
        with limiting():
            return -self._family.logsf((np.log(time) - self.mu) / self.sigma)

    def to_scipy(self) -> rv_continuous_frozen:
        """The same distribution, as a frozen one of ``scipy.stats``.

        Returns
        -------
        scipy.stats frozen distribution
            A ``weibull_min``, ``lognorm``, ``fisk`` (the loglogistic) or ``invweibull`` (the
            Fréchet). It holds the estimates, and none of their uncertainty.

        Examples
        --------
        >>> print(f"{Distribution(shape=2, scale=100).to_scipy().ppf(0.1):.2f}")
        32.46
        """
        from scipy import stats  # slow to import

        if self.family == "lognormal":
            return stats.lognorm(self.sigma, scale=self.scale)
        laws = {
            "weibull": stats.weibull_min,
            "loglogistic": stats.fisk,
            "frechet": stats.invweibull,
        }
        return laws[self.family](self.shape, scale=self.scale)

    def __repr__(self) -> str:
        if np.ndim(self.mu):
            return f"A batch of {np.size(self.mu):,} distributions ({self.family})"
        return (
            f"Distribution(shape={self.shape:.6g}, scale={self.scale:.6g}, family={self.family!r})"
        )
