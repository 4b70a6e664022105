"""Plans for life tests of Weibull lives: how many units, and for how long."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core.checks import numbers, one_of, positive, proportion, require, whole
from ..core.designs import Type2
from ..core.distribution import Distribution
from ..core.numerics import Floats
from ..core.results import Result
from ..fits.single import fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_UNITS = 10**12
MOST_FAILURES = 50_000  #: of a precision plan, which is simulated
_LIVES = 100_000  #: failures simulated for a median; the units are then right to about 1%


class Plan(Result):
    """A plan shows as its sentence."""

    def __repr__(self) -> str:
        return self._title()


@dataclass(frozen=True, repr=False, eq=False)
class Demonstration(Plan):
    """Test ``units`` for ``duration`` each. The test is passed if at most ``failures`` fail."""

    units: int
    duration: float
    failures: int
    reliability: float
    at: float | None  #: None if times are counted in lives, the time that the reliability is for
    level: float
    shape: float | None

    def chance(self, reliability: ArrayLike) -> Floats:
        """The chance of a pass, for a product whose true reliability at ``at`` is this."""
        true = numbers("reliability", reliability)
        require("reliability", true, (true >= 0) & (true <= 1), "must lie from 0 to 1")
        hazard = -special.xlogy(_stretch(self.duration, self.at, self.shape), true)
        return _passing(self.units, self.failures, np.asarray(hazard, np.float64))

    def needs(self, chance: float) -> float:
        """The true reliability at ``at`` with which a product has this chance of a pass."""
        hazard = _hazard(self.units, self.failures, proportion("chance", chance))
        return math.exp(-hazard / _stretch(self.duration, self.at, self.shape))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The chance of a pass against the true reliability."""
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        true = np.linspace(min(self.needs((1 - self.level) / 5), self.reliability), 1, 201)
        ax.plot(100 * true, 100 * self.chance(true))
        for value, marker, words in (
            (self.reliability, "o", f"The goal, {100 * self.reliability:.12g}%,"),
            (self.needs(0.8), "s", f"A product with {percent(self.needs(0.8))}"),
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
            return f"Test {_count(self.units, 'unit')} until time {_figure(self.duration)}"
        lives = "one life" if self.duration == 1 else f"{_figure(self.duration)} lives"
        return f"Test {_count(self.units, 'unit')} for {lives}"

    def _allowed(self) -> str:
        return f"at most {_count(self.failures, 'failure')}" if self.failures else "no failure"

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
    """The least test that shows a ``reliability`` at the time ``at``, if at most ``failures`` fail.

    Give the ``duration`` to find the units, or the ``units`` to find the duration. With neither,
    the test lasts until ``at``, and only then is no Weibull ``shape`` needed. With no ``at``, times
    are counted in lives. A product that only just meets the goal passes 1 - ``level`` of tests.

    >>> demonstration(reliability=0.9, at=100, shape=1.5, duration=48).units
    86
    """
    reliability, level = proportion("reliability", reliability), proportion("level", level)
    failures, goal = whole("failures", failures, 0), -math.log(reliability)
    at = None if at is None else positive("at", at)
    shape = None if shape is None else positive("shape", shape)
    if units is None:
        duration = (at or 1.0) if duration is None else positive("duration", duration)
        hazard = goal * _stretch(duration, at, shape)
        units = _least(lambda n: _passing(n, failures, hazard) <= (1 - level) * (1 + 1e-12),
                       failures + 1, failures + 1, MOST_UNITS)  # fmt: skip
        if units > MOST_UNITS:
            raise ValueError(
                f"this would take over {MOST_UNITS:,} units; test for longer, or show less"
            )
    elif duration is not None:
        raise ValueError("give the units or the duration, not both: the plan finds the other")
    elif shape is None:
        raise ValueError("to find a duration, give the Weibull shape that you assume")
    else:
        units = whole(f"units, with {_count(failures, 'failure')} allowed,", units, failures + 1)
        lives = math.log(_hazard(units, failures, 1 - level) / goal) / shape
        if abs(lives) > 100:
            raise ValueError(f"with a shape of {shape:g} no duration that can be timed shows this")
        duration = (at or 1.0) * math.exp(lives)
    return Demonstration(units, duration, failures, reliability, at, level, shape)


def _stretch(duration: float, at: float | None, shape: float | None) -> float:
    """The cumulative hazard by the end of the test, over that by the time ``at``."""
    lives = math.log(duration) - math.log(at or 1)
    if lives and shape is None:
        raise ValueError(
            f"the test lasts {duration:g}, and the reliability is for {at or 1:g}: "
            "give the Weibull shape that you assume, which carries one time to the other"
        )
    return math.exp(min(max(lives * (shape or 1), -600), 600))


def _passing(units: int, failures: int, hazard: float | Floats) -> Floats:
    """The binomial chance of at most ``failures``, when each unit meets this cumulative hazard."""
    chance: Floats = special.betaincc(failures + 1, units - failures, -np.expm1(-hazard))
    return chance


def _hazard(units: int, failures: int, chance: float) -> float:
    """The inverse of :func:`_passing`."""
    return -math.log1p(-special.betainccinv(failures + 1, units - failures, chance))


@dataclass(frozen=True, repr=False, eq=False)
class Precision(Plan):
    """Test ``units`` until ``failures`` of them have failed."""

    units: int
    failures: int
    factor: float  #: the median of sqrt(high / low) that this test gives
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
    """The fewest units whose exact interval has a median sqrt(high / low) of at most ``factor``.

    The test stops as soon as the share ``failing`` of its units has failed, and at least two.
    ``shape`` is a guess at the true one. The medians come from simulated tests.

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
    steep = 20.0
    scaling = 1.0 if shape is None or quantity == "shape" else steep / shape

    @cache
    def reach(n: int, r: int) -> float:
        """The median of ln sqrt(high / low)."""
        size = min(max(_LIVES // r, 5), 2500)
        draw = Type2(n, r).draw(Distribution(steep, 1), size, np.random.default_rng(seed))
        interval = fit(draw.sample).interval(quantity, at, level=level)
        low = np.maximum(interval.low, np.finfo(float).tiny)
        return scaling * float(np.median(np.log(interval.high) - np.log(low))) / 2

    def ends(r: int) -> tuple[int, int]:
        """The fewest and the most units whose test stops at failure r."""
        fewest, most = (math.floor(k / failing * (1 + 1e-12)) for k in (r - 1, r))
        return fewest + 1, most

    goal, r = math.log(factor), 100
    for _ in range(2):  # a first guess, as the reach falls about as 1 / sqrt(r)
        ratio = min(reach(ends(r)[1], r) / goal, 1e3)
        r = min(max(round(r * ratio**2), r // 3, 2), MOST_FAILURES)
    r = _least(
        lambda k: any(reach(n, k) <= goal for n in ends(k)[::-1]), r, 2, MOST_FAILURES, 0.002
    )
    if r > MOST_FAILURES:
        raise ValueError(
            f"a factor of {factor:g} would take over {MOST_FAILURES:,} failures; ask for less"
        )
    fewest, most = ends(r)
    units = _least(lambda n: reach(n, r) <= goal, fewest, fewest, most, 0.002, most)
    return Precision(units, r, math.exp(reach(units, r)), quantity, at, level, shape)


def _least(
    enough: Callable[[int], object], guess: int, lowest: int, highest: int,
    resolution: float = 0.0, step: int = 0,
) -> int:  # fmt: skip
    """The least whole number that is enough, to a share ``resolution``; else ``highest + 1``."""
    grain = max(int(resolution * guess), 1)
    step, short, ample = step or 2 * grain, lowest - 1, highest + 1
    while ample - short > grain or (ample > highest > short):
        if enough(guess):
            ample, onward = guess, guess - step
        else:
            short, onward = guess, min(guess + step, highest)
        guess, step = onward if short < onward < ample else (short + ample) // 2, 2 * step
    return ample


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _figure(time: float) -> str:
    return f"{time:,.0f}" if 1e5 <= time < 1e15 else f"{time:,.6g}"


def percent(reliability: float) -> str:
    """With two digits of what it lacks of 100%."""
    places = max(1 - math.floor(math.log10(max(100 - 100 * reliability, 1e-12))), 0)
    return f"{100 * reliability:.{places}f}%"
