"""Lawless's conditional method: exact intervals from a test that stopped at a failure.

This is wbcore's default interval for such a test, written out directly with ``quad`` and
``brentq``. ``wbcore.fit(...).interval(...)`` gives the same limits, and much more quickly.

Of n units, r have failed, at the times t. Let S(shape) be the sum of t^shape over all n units, with
the survivors counted at the time when the test stopped. The method has three steps.

1. If the shape were known, S(shape) / scale^shape would have a gamma distribution of order r.
2. The shape is not known. Given the pattern of the sample, the weight of each shape is
   proportional to  shape^(r - 2) * prod(t^shape) / S(shape)^r.
3. Average the probability of step 1 over the weights of step 2, and find where the average is
   2.5% and 97.5%.

The integrals run over z, the shape divided by its estimate, which has its peak near 1 whatever the
data. A batch of samples is worked through one sample at a time.

References
----------
J. F. Lawless (1978). Confidence interval estimation for the Weibull and extreme value
distributions. Technometrics 20, 355-364.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.integrate import quad
from scipy.optimize import brentq

from .common import Pair, equal_tails, in_order, proportion
from .yang2007 import shape_estimate

#: The search for a limit gives up this many doublings away from the estimate.
_MOST_DOUBLINGS = 40


class Configuration:
    """The pattern of one sample: its times, freed of their unit and their power.

    Parameters
    ----------
    times : array_like
        The failure times of one sample.
    units : int
        The number of units on test.
    stop : float, optional
        When the test stopped. By default that is at the last failure, and only then are the
        limits exact.

    Examples
    --------
    >>> sample = Configuration([42, 77, 96, 131, 158], units=10)
    >>> round(sample.quantile_below(0.1, time=50), 4)
    0.4305
    """

    def __init__(self, times: ArrayLike, units: int, stop: float | None = None) -> None:
        times = in_order(times, units)
        if times.ndim > 1 or times[0] == times[-1]:
            raise ValueError("times must be those of one sample, and must not all be equal")
        if stop is not None and stop < times[-1]:
            raise ValueError(f"stop is {stop}, but must not be before the last failure")
        self.failures, self.survivors = len(times), units - len(times)
        self.stop = float(times[-1] if stop is None or not self.survivors else stop)
        self.shape = float(shape_estimate(times, units, stop=self.stop))
        self.logs = self.shape * np.log(times / self.stop)
        self.total_weight = self._integral(lambda z: 1.0)

    def total_time(self, z: float) -> float:
        """S(shape) at ``z`` times the estimated shape, with the stop as the unit of time."""
        return float(np.exp(z * self.logs).sum() + self.survivors)

    def weight(self, z: float) -> float:
        """Step 2: shape^(r - 2) * prod(t^shape) / S(shape)^r, relative to its value at z = 1."""
        r, relative_total = self.failures, self.total_time(z) / self.total_time(1)
        log_weight = (r - 2) * np.log(z) + (z - 1) * self.logs.sum() - r * np.log(relative_total)
        return float(np.exp(log_weight))

    def average(self, function: Callable[[float], float], up_to: float = np.inf) -> float:
        """The integral of a function of z under the weights, which are scaled to a total of 1."""
        return self._integral(function, up_to) / self.total_weight

    def _integral(self, function: Callable[[float], float], up_to: float = np.inf) -> float:
        def weighted(z: float) -> float:
            return function(z) * self.weight(z)

        # The integral is cut at the peak, so that quad cannot step over it.
        return float(quad(weighted, 0, 1)[0] + quad(weighted, 1, up_to)[0])

    def shape_below(self, shape: float) -> float:
        """The confidence that the true shape is below ``shape``."""
        return self.average(lambda z: 1.0, up_to=shape / self.shape)

    def quantile_below(self, fraction: float, time: float) -> float:
        """The confidence that ``fraction`` of all units fail before ``time``: steps 1 and 3.

        At a known shape, that is the chance that a gamma variable of order r exceeds
        -ln(1 - fraction) * S(shape) / time^shape.
        """
        hazard = -np.log1p(-fraction)
        return self.hazard_above(np.log(hazard), self.shape * np.log(time / self.stop))

    def hazard_above(self, log_hazard: float, log_time: float) -> float:
        """:meth:`quantile_below` on log scales, on which no limit is too far out to be found.

        ``log_hazard`` is ln(-ln(1 - fraction)), and ``log_time`` is standardised as ``logs`` are.
        """

        def at_known_shape(z: float) -> float:
            with np.errstate(over="ignore"):
                cutoff = self.total_time(z) * np.exp(log_hazard - z * log_time)
            return float(special.gammaincc(self.failures, cutoff))

        return self.average(at_known_shape)

    def quantile_limit(self, fraction: float, confidence: float) -> float:
        """The time at which :meth:`quantile_below` equals ``confidence``."""
        log_hazard = np.log(-np.log1p(-fraction))
        log_time = _root(lambda x: self.hazard_above(log_hazard, x) - confidence)
        return float(self.stop * np.exp(log_time / self.shape))

    def scale_limit(self, confidence: float) -> float:
        """The same for the scale, which is the time by which 1 - 1/e of all units fail."""
        return self.quantile_limit(1 - np.exp(-1), confidence)

    def reliability_limit(self, time: float, confidence: float) -> float:
        """The share that outlast ``time`` is below this, with ``confidence``."""
        log_time = self.shape * np.log(time / self.stop)
        log_hazard = _root(lambda x: confidence - self.hazard_above(x, log_time))
        return float(np.exp(-np.exp(log_hazard)))

    def shape_limit(self, confidence: float) -> float:
        """The shape at which :meth:`shape_below` equals ``confidence``."""
        log_z = _root(lambda x: self.shape_below(self.shape * np.exp(x)) - confidence)
        return float(self.shape * np.exp(log_z))


def quantile_interval(times: ArrayLike, units: int, fraction: float, level: float = 0.95) -> Pair:
    """The exact interval for the time by which ``fraction`` of all units fail.

    Parameters
    ----------
    times : array_like
        The failure times, along the last axis.
    units : int
        The number of units on test. The test stopped at the last of ``times``.
    fraction : float
        Such as 0.1 for the B10 life.
    level : float
        The confidence level, with half of the rest in each tail.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> low, high = quantile_interval([42, 77, 96, 131, 158], units=10, fraction=0.1)
    >>> print(f"{low:.2f} to {high:.2f}")
    5.87 to 111.40
    """
    proportion("fraction", fraction)
    return _both_limits(lambda one, tail: one.quantile_limit(fraction, tail), times, units, level)


def scale_interval(times: ArrayLike, units: int, level: float = 0.95) -> Pair:
    """The exact interval for the scale, which is the time by which 1 - 1/e of all units fail.

    Parameters
    ----------
    times, units, level
        As for :func:`quantile_interval`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> low, high = scale_interval([42, 77, 96, 131, 158], units=10)
    >>> print(f"{low:.1f} to {high:.1f}")
    132.6 to 913.9
    """
    return _both_limits(Configuration.scale_limit, times, units, level)


def reliability_interval(times: ArrayLike, units: int, time: float, level: float = 0.95) -> Pair:
    """The exact interval for the share of all units that outlast ``time``.

    Parameters
    ----------
    times, units, level
        As for :func:`quantile_interval`.
    time : float
        The age to be outlasted.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> low, high = reliability_interval([42, 77, 96, 131, 158], units=10, time=50)
    >>> print(f"{low:.3f} to {high:.3f}")
    0.677 to 0.991
    """
    if not 0 < time < np.inf:
        raise ValueError(f"time is {time}, but must be finite and above 0")
    return _both_limits(lambda one, tail: one.reliability_limit(time, tail), times, units, level)


def shape_interval(times: ArrayLike, units: int, level: float = 0.95) -> Pair:
    """The exact interval for the shape: the middle of the weights of step 2.

    Parameters
    ----------
    times, units, level
        As for :func:`quantile_interval`.

    Returns
    -------
    low, high : float or ndarray

    Examples
    --------
    >>> low, high = shape_interval([42, 77, 96, 131, 158], units=10)
    >>> print(f"{low:.3f} to {high:.3f}")
    0.519 to 3.602
    """
    return _both_limits(Configuration.shape_limit, times, units, level)


def each_sample(
    limits: Callable[[Configuration], Sequence[float]],
    times: ArrayLike,
    units: int,
    stop: float | None = None,
) -> Pair:
    """Work through a batch, where ``limits`` gives the lower and the upper limit of one sample."""
    found = np.apply_along_axis(
        lambda own: np.array(limits(Configuration(own, units, stop))), -1, in_order(times, units)
    )
    return found[..., 0][()], found[..., 1][()]


def _both_limits(
    limit: Callable[[Configuration, float], float], times: ArrayLike, units: int, level: float
) -> Pair:
    """The limit at each tail's probability."""
    tails = [float(tail) for tail in equal_tails(level)]
    return each_sample(lambda sample: [limit(sample, tail) for tail in tails], times, units)


def _root(rising: Callable[[float], float]) -> float:
    """Where a rising function crosses zero. The bracket about 0 is doubled until it holds that."""
    for reach in 2.0 ** np.arange(_MOST_DOUBLINGS):
        if rising(-reach) < 0 < rising(reach):
            return float(brentq(rising, -reach, reach))
    raise ValueError("the limit is too far out to be found; lower the level")
