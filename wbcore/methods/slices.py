"""The likelihood as a function of eta, at each of many fixed shapes.

Integrating over eta is the inner half of every posterior calculation. A *slice* is the likelihood
at one shape. Each kind of :class:`Slices` gives its mass, and the distribution of eta on it.

Map
---
- :class:`GammaSlices`: the Weibull without inspection intervals, in closed form.
- :class:`TabulatedSlices`: any other single sample. It finds each slice's peak, then the two points
  where the slice has become negligible, and fits a Chebyshev series between them.
- :class:`RatioSlices`: the difference of two groups' eta, from the groups' own slices.
- :func:`kind` chooses among them.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy import fft, special

from ..core.loglik import Likelihood
from ..core.model import Model
from ..core.numerics import Floats, Indices, Numbers, blocks, columns, total
from ..core.quantities import LOG_RANGE
from ..core.search import solve

DEPTH = 27.0  # mass is neglected where the log density is this far below its peak
GAMMA_TAIL = 1e-11  # the same for a gamma distribution, as the probability left in each tail
#: A crossing this many widths from the peak is where a parabola puts it, and needs no search.
NEAR_THE_PEAK = 1e-3
#: A Poisson sum is quicker than the incomplete gamma function for at least this many values, and at
#: most this many failures.
LEAST_VALUES_FOR_A_SUM, MOST_TERMS_OF_A_SUM = 2000, 100
#: From this many failures a slice is nearly normal, and a shorter Chebyshev series holds it.
MANY_FAILURES, TERMS_OF_A_SHORT_SERIES = 30, 56
NODES_OF_A_CONVOLUTION = 64


class Mode(NamedTuple):
    """Where each slice peaks, its height there, and the width of the peak."""

    eta: Floats
    height: Floats
    width: Floats


class Slices(ABC):
    """Slices at ``u`` = ln(beta), of shape (shapes, samples), for the samples ``which``."""

    width = 1  # the numbers stored for one slice

    def __init__(self, model: Model, u: Floats, which: Indices) -> None:
        self.model, self.u, self.beta, self.which = model, u, np.exp(u), which

    @abstractmethod
    def height(self, eta: Floats, index: Indices) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood on the slices of flat ``index``, with two derivatives by eta."""

    @abstractmethod
    def mode(self, tilt: Numbers = 0.0) -> Mode:
        """The peak of log-likelihood + tilt * eta."""

    @property
    @abstractmethod
    def log_mass(self) -> Floats:
        """The log of the likelihood's integral over eta."""

    @property
    @abstractmethod
    def support(self) -> tuple[Floats, Floats]:
        """The range of eta that holds the mass."""

    @abstractmethod
    def cdf(self, eta: Floats, samples: Indices) -> Floats:
        """The distribution of eta given the shape; ``samples`` picks a column for each of eta's."""

    @abstractmethod
    def pdf(self, eta: Floats, samples: Indices) -> Floats:
        """The density that goes with :meth:`cdf`."""

    def nodes(self, count: int, samples: Indices) -> tuple[Floats, Floats]:
        """A midpoint rule for eta on each slice, with weights that sum to 1 down axis 0."""
        low, high = (end.take(samples, 1) for end in self.support)
        eta = low + (np.arange(count)[:, None, None] + 0.5) / count * (high - low)
        density = self.pdf(eta, samples)
        mass = density.sum(0)  # 0 on a slice that cannot be normalised
        return eta, density / np.where(mass > 0, mass, np.nan)

    def crossings(self, floor: Floats, tilt: Numbers = 0.0, mode: Mode | None = None) -> Floats:
        """The two eta at which log-likelihood + tilt * eta falls to ``floor``."""
        centre, top, width = (array.ravel() for array in mode or self.mode(tilt))
        size = len(centre)
        floor, tilts = (np.broadcast_to(array, self.u.shape).ravel() for array in (floor, tilt))

        def equation(distance: Floats, index: Indices) -> tuple[Floats, Floats]:
            # The first `size` problems look to the left of the peaks, and the rest to the right.
            side, own = np.where(index < size, -1, 1), index % size
            eta = centre[own] + side * distance * width[own]
            value, slope, _ = self.height(eta, own)
            root = np.sqrt(2 * np.maximum(top[own] - value - tilts[own] * eta, 0.0))
            return root - goal[index], -side * width[own] * (slope + tilts[own]) / root

        goal = np.tile(np.sqrt(2 * np.maximum(top - floor, 0.0)), 2)
        far = goal > NEAR_THE_PEAK
        found = solve(equation, np.where(far, goal, np.nan), low=0.0, tolerance=1e-5)
        distance = np.where(far, found, goal).reshape(2, -1)
        return np.reshape(centre + np.array([[-1], [1]]) * distance * width, (2, *self.u.shape))


class GammaSlices(Slices):
    """Given the shape, S / scale^shape is Gamma(r), where S sums t^shape over all units.

    So a slice's log-likelihood is ``linear - r * eta - exp(log_sum - eta)``, where r counts the
    failures, ``log_sum`` is the log of the units' summed exp(beta * x), and ``linear`` is the
    failures' summed ln(beta) + beta * x.
    """

    def __init__(self, model: Model, u: Floats, which: Indices) -> None:
        super().__init__(model, u, which)
        data = model.loglik
        x, counts = columns(data.x, which), columns(data.counts, which)
        self.r = np.broadcast_to(columns(model.failures, which), which.shape)
        self.linear = self.r * u + self.beta * total(counts * columns(data.failed, which), x)
        top = np.where(counts > 0, x, -np.inf).max(0)
        below = np.minimum(x - top, 0.0)[:, None]
        self.log_sum = self.beta * top
        if model.sample.design == "records":  # the sum telescopes to the last record's term
            return
        for part in blocks(len(u), x.size):
            powers = np.exp(below * self.beta[part])
            if data.entered is not None:
                watched = np.where(data.entered, data.entry - data.x, -np.inf)
                powers *= -np.expm1(columns(watched, which)[:, None] * self.beta[part])
            self.log_sum[part] += np.log(total(counts[:, None], powers))

    def height(self, eta: Floats, index: Indices) -> tuple[Floats, Floats, Floats]:
        r, exposure = self.r[index % len(self.r)], np.exp(self.log_sum.ravel()[index] - eta)
        return self.linear.ravel()[index] - r * eta - exposure, exposure - r, -exposure

    def mode(self, tilt: Numbers = 0.0) -> Mode:
        r = np.where(self.r > tilt, self.r - tilt, np.nan)
        mode = self.log_sum - np.log(r)
        return Mode(mode, self.linear - r * (mode + 1), np.broadcast_to(r**-0.5, mode.shape))

    @property
    def log_mass(self) -> Floats:
        return np.asarray(self.linear - self.r * self.log_sum + special.gammaln(self.r))

    @cached_property
    def support(self) -> tuple[Floats, Floats]:
        least = special.gammaincinv(self.r, GAMMA_TAIL)
        most = special.gammainccinv(self.r, GAMMA_TAIL)
        return self.log_sum - np.log(most), self.log_sum - np.log(least)

    def cdf(self, eta: Floats, samples: Indices) -> Floats:
        r, exposure = self.r[samples], np.exp(self._log_exposure(eta, samples))
        if exposure.size < LEAST_VALUES_FOR_A_SUM or r.max() > MOST_TERMS_OF_A_SUM or (r % 1).any():
            return special.gammaincc(r, exposure)
        # The same function as a Poisson sum, which is several times quicker on a large array.
        exposure, series = np.minimum(exposure, LOG_RANGE), np.zeros_like(exposure)
        for k in np.arange(r.max(), 0, -1):
            series *= exposure
            series += special.rgamma(k) if k <= r.min() else np.where(k <= r, special.rgamma(k), 0)
        return series * np.exp(-exposure)

    def pdf(self, eta: Floats, samples: Indices) -> Floats:
        r, log = self.r[samples], self._log_exposure(eta, samples)
        return np.exp(r * log - np.exp(log) - special.gammaln(r))

    def _log_exposure(self, eta: Floats, samples: Indices) -> Floats:
        return np.asarray(np.minimum(self.log_sum.take(samples, 1) - eta, LOG_RANGE))


class ChebyshevTable(NamedTuple):
    """Each slice as Chebyshev series over its support, from ``low`` to ``high``."""

    low: Floats
    high: Floats
    density: Floats
    distribution: Floats
    log_mass: Floats


class TabulatedSlices(Slices):
    """Each slice is log-concave; its density is held as a Chebyshev series over its support."""

    width = 96  # the terms of the series

    def __init__(self, model: Model, u: Floats, which: Indices) -> None:
        super().__init__(model, u, which)
        self.loglik = model.kept(  # a table takes thousands of points, so each row counts
            "merged rows",
            lambda: Likelihood(model.sample.merged(), model.family, model.mu, model.sigma),
        )

    def _points(self, eta: Floats, index: Indices) -> tuple[Floats, Indices]:
        """theta on the slices of flat ``index``, and the sample to which each belongs."""
        return np.array([eta, self.beta.ravel()[index]]), self.which[index % len(self.which)]

    def height(self, eta: Floats, index: Indices) -> tuple[Floats, Floats, Floats]:
        value, gradient, hessian = self.loglik(*self._points(eta, index))
        return value, gradient[0], hessian[0, 0]

    def mode(self, tilt: Numbers = 0.0) -> Mode:
        """Only for ``tilt=0``: with heavy tails, a tilted slice may have no peak."""
        hessian = self.model.peak.hessian[:, :, self.which]
        start = (1 - self.beta) * hessian[0, 1] / hessian[0, 0]
        scale = np.broadcast_to((-hessian[0, 0]) ** -0.5, start.shape).ravel()

        def descent(eta: Floats, index: Indices) -> tuple[Floats, Floats]:
            _, slope, curve = self.height(eta, index)
            return -slope, -curve

        mode = solve(descent, start.ravel(), scale, tolerance=1e-5)
        mode[np.isinf(mode)] = np.nan
        top, _, curve = self.height(mode, np.arange(len(mode)))
        width = np.fmax(-curve, (10 * scale) ** -2) ** -0.5  # a slice can be flat on top
        return Mode(*(array.reshape(start.shape) for array in (mode, top, width)))

    @cached_property
    def _table(self) -> ChebyshevTable:
        mode = self.mode()
        low, high = self.crossings(mode.height - DEPTH, mode=mode)
        count = self.width if self.model.failures.min() < MANY_FAILURES else TERMS_OF_A_SHORT_SERIES
        nodes = np.cos(np.pi * (np.arange(count) + 0.5) / count)[:, None, None]
        eta = (low + high) / 2 + nodes * (high - low) / 2
        heights = self.loglik.heights(
            *self._points(eta.ravel(), np.tile(np.arange(low.size), count))
        )
        density = fft.dct(np.exp(heights.reshape(eta.shape) - mode.height), axis=0) / count
        density[0] /= 2
        integral = chebyshev.chebint(density, lbnd=-1)
        mass = integral.sum(0) * (high - low) / 2
        log_mass = np.log(mass) + mode.height
        return ChebyshevTable(low, high, density / mass, integral / integral.sum(0), log_mass)

    @property
    def log_mass(self) -> Floats:
        return self._table.log_mass

    @property
    def support(self) -> tuple[Floats, Floats]:
        return self._table.low, self._table.high

    def _series(self, series: Floats, eta: Floats, samples: Indices) -> tuple[Floats, Floats]:
        """A series' value at eta, and where eta lies in the support, from -1 to 1."""
        low, high = (columns(end, samples) for end in self.support)
        place = np.clip((2 * eta - low - high) / (high - low), -1.0, 1.0)
        return np.asarray(chebyshev.chebval(place, columns(series, samples), False), float), place

    def cdf(self, eta: Floats, samples: Indices) -> Floats:
        return np.clip(self._series(self._table.distribution, eta, samples)[0], 0.0, 1.0)

    def pdf(self, eta: Floats, samples: Indices) -> Floats:
        density, place = self._series(self._table.density, eta, samples)
        return np.where(np.abs(place) < 1, np.maximum(density, 0.0), 0.0)


class RatioSlices(Slices):
    """Groups that share a shape, of which eta is the first's less the second's.

    Given the shape the groups are independent. For the Weibull eta is then the log of a ratio of
    gammas; otherwise the two slices are convolved.
    """

    width = 4 * TabulatedSlices.width

    def __init__(self, model: Model, u: Floats, which: Indices) -> None:
        super().__init__(model, u, which)
        self.groups = [kind(group)(group, u, which) for group in model.groups]

    def height(self, eta: Floats, index: Indices) -> tuple[Floats, Floats, Floats]:
        raise NotImplementedError("a ratio has no joint region")

    def mode(self, tilt: Numbers = 0.0) -> Mode:
        modes = [group.mode() for group in self.groups]
        height = np.sum([mode.height for mode in modes], axis=0)
        return Mode(modes[0].eta - modes[1].eta, height, np.hypot(modes[0].width, modes[1].width))

    @property
    def log_mass(self) -> Floats:
        return np.asarray(np.sum([group.log_mass for group in self.groups], axis=0))

    @property
    def support(self) -> tuple[Floats, Floats]:
        (first_low, first_high), (second_low, second_high) = (g.support for g in self.groups[:2])
        return first_low - second_high, first_high - second_low

    def _law(self, eta: Floats, samples: Indices, density: bool) -> Floats:
        """The density of the difference at eta, or else its distribution function."""
        first, second = self.groups[:2]
        if isinstance(first, GammaSlices) and isinstance(second, GammaSlices):
            odds = eta - (first.log_sum - second.log_sum).take(samples, 1)
            a, b = second.r[samples], first.r[samples]
            if not density:
                return np.asarray(special.betainc(a, b, special.expit(odds)))
            log = a * special.log_expit(odds) + b * special.log_expit(-odds)
            return np.asarray(np.exp(log - special.betaln(a, b)))
        # Sum over nodes of the group with more failures, whose slice is the narrower.
        swap = first.model.failures.mean() > second.model.failures.mean()
        narrow, wide = (first, second) if swap else (second, first)
        nodes, weights = narrow.nodes(NODES_OF_A_CONVOLUTION, samples)
        at = nodes - eta if swap else nodes + eta
        summed = (weights * (wide.pdf if density else wide.cdf)(at, samples)).sum(0)
        return np.asarray(1 - summed if swap and not density else summed)

    def cdf(self, eta: Floats, samples: Indices) -> Floats:
        return self._law(eta, samples, density=False)

    def pdf(self, eta: Floats, samples: Indices) -> Floats:
        return self._law(eta, samples, density=True)


def kind(model: Model) -> type[Slices]:
    """The slices that suit a model."""
    if model.groups:
        return RatioSlices
    return GammaSlices if model.closed_form else TabulatedSlices
