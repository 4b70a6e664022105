"""Plans for life tests of Weibull lives: how many units, and for how long.

:func:`demonstration` gives the least test that shows a reliability. The number of failures in it is
binomial, so the plan is exact.

:func:`precision` gives the fewest units for an interval of a given width. It simulates tests of
some sizes, and searches for the least whose median interval is narrow enough.

>>> import wbcore as wb
>>> wb.plan.demonstration(reliability=0.9, level=0.9).units
22
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core.checks import counted, numbers, one_of, positive, proportion, require, whole
from ..core.designs import Type2
from ..core.distribution import Distribution
from ..core.numerics import Floats
from ..core.results import Result
from ..fits.single import fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_UNITS = 10**12
MOST_FAILURES = 50_000  #: of a precision plan, which is simulated
#: A plot, and the command, name the true reliability that passes this share of tests.
GOOD_CHANCE = 0.8

#: A median width rests on about this many simulated failures, which puts the units right to 1%.
_FAILURES_SIMULATED = 100_000
_LEAST_TESTS_SIMULATED, _MOST_TESTS_SIMULATED = 5, 2500
#: The simulation cannot tell apart two sizes of test that differ by less than this share.
_RESOLUTION = 0.002
#: Tests are simulated with this shape, which is steep so that no limit leaves the range of a float.
_SIMULATED_SHAPE = 20.0
_FIRST_GUESS_OF_FAILURES = 100
#: A plan that meets its goal exactly must not lose by the last bit of a float.
_WITH_ROUNDING = 1 + 1e-12
_LARGEST_LOG = 600  # exp() of this is still a float
_LARGEST_LOG_DURATION = 100  # in lives; no clock could time more, or less than its inverse


class Plan(Result):
    """What the plans share. Each prints as a sentence, and has ``to_frame()``."""

    def __repr__(self) -> str:
        return self._title()


@dataclass(frozen=True, repr=False, eq=False)
class Demonstration(Plan):
    """A test that shows a reliability, made by :func:`demonstration`.

    Attributes
    ----------
    units : int
        How many units to test.
    duration : float
        How long each of them runs.
    failures : int
        The test is passed if at most this many fail.
    reliability, at, level, shape
        As they were asked for.

    Examples
    --------
    >>> demonstration(reliability=0.9, at=100)
    Test 29 units until time 100: no failure shows, with 95% confidence, a reliability of 90% at \
time 100.
    """

    units: int
    duration: float
    failures: int
    reliability: float
    at: float | None  #: None if times are counted in lives, the time that the reliability is for
    level: float
    shape: float | None

    def chance(self, reliability: ArrayLike) -> Floats:
        """The chance that a product passes this test.

        Parameters
        ----------
        reliability : float or array_like
            The product's true reliability at the time ``at``.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> demonstration(reliability=0.9).chance([0.9, 0.99]).round(3)
        array([0.047, 0.747])
        """
        true = numbers("reliability", reliability)
        require("reliability", true, (true >= 0) & (true <= 1), "must lie from 0 to 1")
        hazard = -special.xlogy(_stretch(self.duration, self.at, self.shape), true)
        return _passing(self.units, self.failures, np.asarray(hazard, np.float64))

    def needs(self, chance: float) -> float:
        """How good a product must be to pass this test. It is the inverse of :meth:`chance`.

        Parameters
        ----------
        chance : float
            The chance of a pass that is wanted.

        Returns
        -------
        float
            The true reliability at the time ``at``.

        Examples
        --------
        >>> print(f"{demonstration(reliability=0.9).needs(0.8):.4f}")
        0.9923
        """
        hazard = _hazard(self.units, self.failures, proportion("chance", chance))
        return math.exp(-hazard / _stretch(self.duration, self.at, self.shape))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the chance of a pass against the true reliability: the operating characteristic.

        Parameters
        ----------
        ax : matplotlib Axes, optional

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> ax = demonstration(reliability=0.9).plot(Figure().subplots())
        """
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        nearly_hopeless, good = self.needs((1 - self.level) / 5), self.needs(GOOD_CHANCE)
        true = np.linspace(min(nearly_hopeless, self.reliability), 1, 201)
        ax.plot(100 * true, 100 * self.chance(true))
        for value, marker, words in (
            (self.reliability, "o", f"The goal, {100 * self.reliability:.12g}%,"),
            (good, "s", f"A product with {percent(good)}"),
        ):
            chance = 100 * float(self.chance(value))
            ax.plot(100 * value, chance, marker, label=f"{words} passes {chance:.2g}% of tests")
        ax.set(xlabel=f"True reliability (%) {self._when()}", ylabel="Chance of passing (%)")
        ax.set(ylim=(0, 100), title=f"{self._test()}, with {self._allowed()}")
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=6)
        ax.legend(loc="upper left")
        return ax

    def _when(self) -> str:
        return "over one life" if self.at is None else f"at time {_figure(self.at)}"

    def _test(self) -> str:
        if self.at is not None:
            return f"Test {counted(self.units, 'unit')} until time {_figure(self.duration)}"
        lives = "one life" if self.duration == 1 else f"{_figure(self.duration)} lives"
        return f"Test {counted(self.units, 'unit')} for {lives}"

    def _allowed(self) -> str:
        return f"at most {counted(self.failures, 'failure')}" if self.failures else "no failure"

    def _title(self) -> str:
        assumed = ""
        if self.duration != (self.at or 1):  # a long test leans on wear-out, a short one on none
            direction = "more" if self.duration > (self.at or 1) else "less"
            assumed = f", if the Weibull shape is {self.shape:g} or {direction}"
        return (
            f"{self._test()}: {self._allowed()} shows, with {100 * self.level:.10g}% confidence, "
            f"a reliability of {100 * self.reliability:.12g}% {self._when()}{assumed}."
        )

    def _columns(self) -> dict[str, float]:
        return {"units": self.units, "duration": self.duration, "failures": self.failures}


def demonstration(
    reliability: float,
    at: float | None = None,
    level: float = 0.95,
    shape: float | None = None,
    duration: float | None = None,
    failures: int = 0,
    units: int | None = None,
) -> Demonstration:
    """Plan the least test that shows a reliability.

    Give the ``duration`` to find the units, or the ``units`` to find the duration. With neither,
    the test lasts until ``at``. A product that only just meets the goal passes at most
    1 - ``level`` of such tests.

    Parameters
    ----------
    reliability : float
        What is to be shown, such as 0.9. For a B1 life it is 0.99.
    at : float, optional
        The time that the reliability is for. Without it, times are counted in lives: a duration of
        2 is twice that time.
    level : float
        The confidence with which a pass shows the reliability.
    shape : float, optional
        The Weibull shape that you assume. It is needed unless the test lasts just until ``at``.
    duration : float, optional
        How long each unit runs.
    failures : int
        The most units that may fail.
    units : int, optional
        How many units there are.

    Returns
    -------
    Demonstration

    References
    ----------
    Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, chapter 10.

    Examples
    --------
    >>> demonstration(reliability=0.9, at=100, shape=1.5, duration=48).units
    86
    """
    reliability, level = proportion("reliability", reliability), proportion("level", level)
    failures = whole("failures", failures, 0)
    goal = -math.log(reliability)  # the cumulative hazard by the time `at`
    at = None if at is None else positive("at", at)
    shape = None if shape is None else positive("shape", shape)
    if units is None:
        duration = (at or 1.0) if duration is None else positive("duration", duration)
        units = _fewest_units(failures, goal * _stretch(duration, at, shape), level)
    elif duration is not None:
        raise ValueError("give the units or the duration, not both: the plan finds the other")
    elif shape is None:
        raise ValueError("to find a duration, give the Weibull shape that you assume")
    else:
        units = whole(f"units, with {counted(failures, 'failure')} allowed,", units, failures + 1)
        log_lives = math.log(_hazard(units, failures, 1 - level) / goal) / shape
        if abs(log_lives) > _LARGEST_LOG_DURATION:
            raise ValueError(f"with a shape of {shape:g} no duration that can be timed shows this")
        duration = (at or 1.0) * math.exp(log_lives)
    return Demonstration(units, duration, failures, reliability, at, level, shape)


def _fewest_units(failures: int, hazard: float, level: float) -> int:
    """The fewest that pass at most 1 - level of tests, if each meets this cumulative hazard."""

    def enough(units: int) -> bool:
        return bool(_passing(units, failures, hazard) <= (1 - level) * _WITH_ROUNDING)

    units = _least(enough, guess=failures + 1, lowest=failures + 1, highest=MOST_UNITS)
    if units > MOST_UNITS:
        raise ValueError(
            f"this would take over {MOST_UNITS:,} units; test for longer, or show less"
        )
    return units


def _stretch(duration: float, at: float | None, shape: float | None) -> float:
    """The cumulative hazard by the end of the test, over that by the time ``at``."""
    log_lives = math.log(duration) - math.log(at or 1)
    if log_lives != 0 and shape is None:
        raise ValueError(
            f"the test lasts {duration:g}, and the reliability is for {at or 1:g}: "
            "give the Weibull shape that you assume, which carries one time to the other"
        )
    return math.exp(min(max(log_lives * (shape or 1), -_LARGEST_LOG), _LARGEST_LOG))


def _passing(units: int, failures: int, hazard: float | Floats) -> Floats:
    """The binomial chance of at most ``failures``, when each unit meets this cumulative hazard."""
    chance: Floats = special.betaincc(failures + 1, units - failures, -np.expm1(-hazard))
    return chance


def _hazard(units: int, failures: int, chance: float) -> float:
    """The inverse of :func:`_passing`."""
    return -math.log1p(-special.betainccinv(failures + 1, units - failures, chance))


@dataclass(frozen=True, repr=False, eq=False)
class Precision(Plan):
    """A test that estimates a quantity to a given precision, made by :func:`precision`.

    Attributes
    ----------
    units : int
        How many units to test.
    failures : int
        The test stops when this many have failed.
    factor : float
        The median of sqrt(high / low) that this test gives. It is at most what was asked for.
    quantity, at, level, shape
        As they were asked for.

    Examples
    --------
    >>> test = precision("shape", factor=2)
    >>> test.units, test.failures
    (7, 7)
    """

    units: int
    failures: int
    factor: float
    quantity: str
    at: float | None
    level: float
    shape: float | None

    def _title(self) -> str:
        what = self.quantity if self.at is None else f"B{100 * self.at:g} life"
        assumed = "" if self.quantity == "shape" else f", if the Weibull shape is {self.shape:g}"
        return (
            f"Test {self.units:,} units until {self.failures:,} have failed: in half of such "
            f"tests the {100 * self.level:.10g}% interval for the {what} reaches no further than "
            f"a factor of {self.factor:.4g} either side of its middle{assumed}."
        )

    def _columns(self) -> dict[str, float]:
        return {"units": self.units, "failures": self.failures, "factor": self.factor}


def precision(
    quantity: Literal["shape", "scale", "quantile"],
    at: float | None = None,
    *,
    factor: float,
    shape: float | None = None,
    failing: float = 1.0,
    level: float = 0.95,
    seed: int = 0,
) -> Precision:
    """Plan the fewest units for an interval of a given width.

    The test stops at a failure, so its interval is exact. The width varies from test to test, and
    the plan is for its median, which is found by simulation.

    Parameters
    ----------
    quantity : {"shape", "scale", "quantile"}
    at : float, optional
        For a quantile, the fraction failed: 0.1 for B10.
    factor : float
        The largest median of sqrt(high / low). With 1.5, the limits are the middle of the interval
        times and divided by 1.5.
    shape : float, optional
        A guess at the true Weibull shape. It is needed for a scale or a quantile.
    failing : float
        The test stops as soon as this share of its units has failed, and at least two.
    level : float
        The confidence level of the interval.
    seed : int
        Of the simulation.

    Returns
    -------
    Precision

    References
    ----------
    Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, chapter 10.

    Examples
    --------
    >>> precision("shape", factor=2).units
    7
    """
    one_of("quantity", quantity, ("shape", "scale", "quantile"))
    if quantity == "quantile":
        at = proportion("at, the fraction failed,", at)
    elif at is not None:
        raise ValueError(f"at is {at!r}, but the {quantity} takes none")
    if positive("factor", factor) <= 1:
        raise ValueError(f"factor is {factor!r}, but must be above 1: 1.5 asks for 50% either way")
    if shape is None and quantity != "shape":
        raise ValueError(f"the precision of a {quantity} depends on the shape: give your guess")
    shape = None if shape is None else positive("shape", shape)
    failing = 1.0 if failing == 1 else proportion("failing, a share of the units,", failing)
    level, seed = proportion("level", level), whole("seed", seed, 0)
    # On a log scale a life's interval is inversely as wide as the shape, so one shape serves.
    scaling = 1.0 if shape is None or quantity == "shape" else _SIMULATED_SHAPE / shape

    @cache
    def half_width(units: int, failures: int) -> float:
        """The median of ln sqrt(high / low), over simulated tests of this size."""
        tests = _FAILURES_SIMULATED // failures
        tests = min(max(tests, _LEAST_TESTS_SIMULATED), _MOST_TESTS_SIMULATED)
        truth, rng = Distribution(_SIMULATED_SHAPE, 1), np.random.default_rng(seed)
        samples = Type2(units, failures).draw(truth, tests, rng).sample
        interval = fit(samples).interval(quantity, at, level=level)
        low = np.maximum(interval.low, np.finfo(float).tiny)
        return scaling * float(np.median(np.log(interval.high) - np.log(low))) / 2

    units, failures = _smallest_test(half_width, factor, failing)
    reached = math.exp(half_width(units, failures))
    return Precision(units, failures, reached, quantity, at, level, shape)


def _smallest_test(
    half_width: Callable[[int, int], float], factor: float, failing: float
) -> tuple[int, int]:
    """The units and failures of the smallest test that is precise enough.

    It guesses the failures, searches for the fewest that will do, and then for the fewest units
    whose test stops at that failure.
    """
    goal = math.log(factor)

    def units_for(failures: int) -> tuple[int, int]:
        """The fewest and the most units whose test stops at this failure."""
        fewest = math.floor((failures - 1) / failing * _WITH_ROUNDING) + 1
        return fewest, math.floor(failures / failing * _WITH_ROUNDING)

    def enough_failures(failures: int) -> bool:
        fewest, most = units_for(failures)
        return half_width(most, failures) <= goal or half_width(fewest, failures) <= goal

    guess = _FIRST_GUESS_OF_FAILURES
    for _ in range(2):  # the width falls about as 1 / sqrt(failures), but faster when they are few
        too_wide_by = min(half_width(units_for(guess)[1], guess) / goal, MOST_FAILURES)
        guess = min(max(round(guess * too_wide_by**2), guess // 3, 2), MOST_FAILURES)
    failures = _least(enough_failures, guess, 2, MOST_FAILURES, _RESOLUTION)
    if failures > MOST_FAILURES:
        raise ValueError(
            f"a factor of {factor:g} would take over {MOST_FAILURES:,} failures; ask for less"
        )

    def enough_units(units: int) -> bool:
        return half_width(units, failures) <= goal

    fewest, most = units_for(failures)
    return _least(enough_units, fewest, fewest, most, _RESOLUTION, first_step=most), failures


def _least(
    enough: Callable[[int], bool],
    guess: int,
    lowest: int,
    highest: int,
    resolution: float = 0.0,
    first_step: int | None = None,
) -> int:
    """The least whole number that is enough, to a share ``resolution``; else ``highest + 1``.

    From the guess it takes steps that double, until the answer lies between a number that is too
    few and one that is ample. Then it halves the gap between them.
    """
    tolerance = max(int(resolution * guess), 1)
    step = first_step or 2 * tolerance
    too_few, ample = lowest - 1, highest + 1
    while ample - too_few > tolerance or too_few < highest < ample:
        if enough(guess):
            ample, onward = guess, guess - step
        else:
            too_few, onward = guess, min(guess + step, highest)
        guess = onward if too_few < onward < ample else (too_few + ample) // 2
        step *= 2
    return ample


def _figure(time: float) -> str:
    return f"{time:,.0f}" if 1e5 <= time < 1e15 else f"{time:,.6g}"


def percent(reliability: float) -> str:
    """A reliability as a percentage, with two digits of what it lacks of 100%.

    >>> percent(0.9), percent(0.99923)
    ('90%', '99.923%')
    """
    places = max(1 - math.floor(math.log10(max(100 - 100 * reliability, 1e-12))), 0)
    return f"{100 * reliability:.{places}f}%"
