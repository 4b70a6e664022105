"""The log-likelihood of any sample in any family, with its exact derivatives.

Log times are standardised, x = (ln t - mu) / sigma, by a reference ``mu`` and ``sigma``: in the
end, the fit. The parameters are theta = (eta, beta), with z = beta * x - c . eta, where c is the
row's conditions: just 1 for a single sample. So the reference itself is eta = 0, beta = 1.
Without truncation the log-likelihood is concave in theta.

Map
---
With f, F and S = 1 - F for the standard law of z, one unit adds

=================================  ==============================================
a failure at a known time          ln f(z) + ln(beta)
a unit that is still running       ln S(z)
a failure between two inspections  ln(F(z at the later) - F(z at the earlier))
and, if it entered late,           minus ln S(z at its entry)
=================================  ==============================================

:meth:`Likelihood.rows` gives these terms with their derivatives by z, and calling the likelihood
sums them into a gradient and a Hessian by the chain rule.
"""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .families import Family
from .numerics import Flags, Floats, Indices, Numbers, blocks, columns, down, total
from .sample import Sample

#: A long sample is taken in pieces of this many rows, and many points in blocks of this many
#: terms, so that the temporary arrays stay in the processor's cache.
ROWS_IN_A_PIECE, TERMS_IN_A_BLOCK = 1 << 14, 1 << 13
#: If an entry's term is this many times what is left once it is taken away, no digits remain.
MOST_CANCELLATION = 1e8
_LARGEST_LOG = 300.0  # a ratio of densities is cut off here, so that its square is finite


class Derivatives(NamedTuple):
    """A function of theta at many points, with the points along the last axis."""

    value: Floats
    gradient: Floats
    hessian: Floats

    def take(self, which: Indices) -> "Derivatives":
        """Some of the points."""
        return Derivatives(*(term[..., which] for term in self))


class RowTerms(NamedTuple):
    """One unit's log-likelihood, but for the ln(beta) of a timed failure, as (rows, points).

    Its first and second derivatives by z follow, each times the powers of x that beta brings.
    """

    value: Floats
    slope: Floats
    slope_x: Floats
    curve: Floats
    curve_x: Floats
    curve_xx: Floats


class Likelihood:
    """Evaluates many theta at once; ``which`` says to which sample each belongs."""

    def __init__(
        self,
        sample: Sample,
        family: Family,
        mu: Numbers,
        sigma: Numbers,
        conditions: Floats | None = None,
    ) -> None:
        def standard(times: Floats, valid: Flags) -> Floats:
            if valid.all():
                return np.ascontiguousarray((np.log(times) - mu) / sigma)
            return np.where(valid, (np.log(np.where(valid, times, 1.0)) - mu) / sigma, 0.0)

        times, failed = down(sample.times), down(sample.failed)
        self.family, self.conditions = family, conditions
        self.counts = down(sample.counts)
        if not times.all():  # a unit suspended at time 0 says nothing
            self.counts = self.counts * (failed | (times > 0))
        self.x = standard(times, times > 0)
        self.between: Flags | None = None  # which rows are failures between x and upper
        self.entered: Flags | None = None  # which rows were first seen at entry
        if sample.upper is not None:
            upper = down(sample.upper)
            self.between = between = failed & (upper > times)
            self.upper, self.started = standard(upper, between), times > 0
            failed = failed & ~between
        if sample.entry is not None:
            self.entered = entered = down(sample.entry) > 0
            self.entry = standard(down(sample.entry), entered)
            if (unwatched := ~down(sample.failed) & (times == down(sample.entry))).any():
                self.counts = self.counts * ~unwatched
        self.failed = failed.astype(float)  # at a known time
        self.timed_failures = total(self.counts, self.failed)

    @cached_property
    def _pieces(self) -> list["Likelihood"]:
        """A long sample in runs of rows that fit the cache, which keeps the time linear."""
        pieces = []
        for rows in blocks(len(self.x), 1, ROWS_IN_A_PIECE):
            piece = copy(self)
            for name, array in vars(self).items():
                if np.ndim(array) == 2:
                    setattr(piece, name, array[rows])
            piece.timed_failures = total(piece.counts, piece.failed)
            pieces.append(piece)
        return pieces

    def __call__(self, theta: Floats, which: Indices) -> Derivatives:
        """The totals over all units."""
        if len(self.x) > 2 * ROWS_IN_A_PIECE:
            parts = zip(*(piece(theta, which) for piece in self._pieces), strict=True)
            return Derivatives(*(np.sum(terms, axis=0) for terms in parts))
        size = theta.shape[1]
        value, gradient = np.empty(size), np.empty(theta.shape)
        hessian = np.empty((len(theta), *theta.shape))
        for part in blocks(size, len(self.x), TERMS_IN_A_BLOCK):
            counts = columns(self.counts, which[part])
            rows = self.rows(theta[:, part], which[part])
            value[part], gradient[-1, part] = total(counts, rows.value), total(counts, rows.slope_x)
            hessian[-1, -1, part] = total(counts, rows.curve_xx)
            if (c := self.conditions) is None:
                gradient[0, part] = -total(counts, rows.slope)
                hessian[0, 0, part] = total(counts, rows.curve)
                hessian[0, 1, part] = -total(counts, rows.curve_x)
            else:
                gradient[:-1, part] = -c.T @ (counts * rows.slope)
                hessian[:-1, :-1, part] = ((c.T * (counts * rows.curve).T[:, None]) @ c).T
                hessian[:-1, -1, part] = -c.T @ (counts * rows.curve_x)
        hessian[-1, :-1] = hessian[:-1, -1]
        timed_failures, beta = columns(self.timed_failures, which), theta[-1]
        gradient[-1] += timed_failures / beta
        hessian[-1, -1] -= timed_failures / (beta * beta)
        return Derivatives(value + timed_failures * np.log(beta), gradient, hessian)

    def heights(self, theta: Floats, which: Indices) -> Floats:
        """The totals without their derivatives, at half the cost."""
        value = columns(self.timed_failures, which) * np.log(theta[-1])
        for part in blocks(len(which), len(self.x), TERMS_IN_A_BLOCK):
            (terms,) = self._terms(theta[:, part], which[part], count=1)
            value[part] += total(columns(self.counts, which[part]), terms)
        return np.asarray(value)

    def scores(self, theta: Floats, which: Indices) -> tuple[Floats, Floats]:
        """One unit's log-likelihood in each row, and its gradient as (parameters, rows, points)."""
        rows, failed, beta = self.rows(theta, which), columns(self.failed, which), theta[-1]
        gradient = np.empty((len(theta), *rows.value.shape))
        c = 1.0 if self.conditions is None else self.conditions.T[:, :, None]
        gradient[:-1], gradient[-1] = -c * rows.slope, rows.slope_x + failed / beta
        return rows.value + failed * np.log(beta), gradient

    def rows(self, theta: Floats, which: Indices) -> RowTerms:
        """One unit's terms in each row."""
        return RowTerms(*self._terms(theta, which, count=6))

    def _terms(self, theta: Floats, which: Indices, count: int) -> list[Floats]:
        """The first of the :class:`RowTerms`, or all six."""
        eta = theta[:1] if self.conditions is None else self.conditions @ theta[:-1]
        beta = theta[-1]

        def at(x: Floats, failed: Floats) -> list[Floats]:
            if count == 1:
                return [self.family.values(beta * x - eta, np.atleast_2d(failed))]
            value, slope, curve = self.family.terms(beta * x - eta, failed)
            curve_x = curve * x
            return [value, slope, slope * x, curve, curve_x, curve_x * x]

        terms = at(columns(self.x, which), columns(self.failed, which))
        if self.between is not None:
            rows = np.flatnonzero(self.between.any(1))
            inside = columns(self.between[rows], which)
            found = self._interval(eta if len(eta) == 1 else eta[rows], beta, which, rows)
            for whole, part in zip(terms, found[:count], strict=True):
                whole[rows] = np.where(inside, part, whole[rows])
        if self.entered is not None:  # divide by the chance of surviving to the entry
            entered = columns(self.entered, which)
            at_entry = [entered * term for term in at(columns(self.entry, which), np.zeros(1))]
            terms = [whole - part for whole, part in zip(terms, at_entry, strict=True)]
            cancelled = at_entry[0] < -MOST_CANCELLATION * (1 + np.abs(terms[0]))
            terms[0][cancelled & (columns(self.counts, which) > 0)] = np.nan
        return terms

    def _interval(self, eta: Floats, beta: Floats, which: Indices, rows: Indices) -> RowTerms:
        """The terms of ln(F(upper) - F(lower)), taken from whichever tail keeps its digits."""
        family, started = self.family, columns(self.started[rows], which)
        lower, upper = columns(self.x[rows], which), columns(self.upper[rows], which)
        early, late = beta * lower - eta, beta * upper - eta
        log_sf_early = np.where(started, family.logsf(early), 0.0)
        log_cdf_early = np.where(started, family.logcdf(early), -np.inf)
        log_cdf_late = family.logcdf(late)
        # The probability is S(early) - S(late) in the right tail, and F(late) - F(early) otherwise.
        in_right_tail = log_sf_early < log_cdf_late
        log_larger = np.where(in_right_tail, log_sf_early, log_cdf_late)
        log_ratio = np.where(in_right_tail, family.logsf(late), log_cdf_early) - log_larger
        value = log_larger + np.log(-np.expm1(np.minimum(log_ratio, -1e-300)))

        # The density at each end, over that probability; and the same for the density's slope.
        log_density_early, log_slope_early, _ = family.density(early)
        log_density_late, log_slope_late, _ = family.density(late)
        density_early = np.exp(np.minimum(log_density_early - value, _LARGEST_LOG))
        density_early = np.where(started, density_early, 0.0)
        density_late = np.exp(np.minimum(log_density_late - value, _LARGEST_LOG))
        bend_early, bend_late = density_early * log_slope_early, density_late * log_slope_late
        slope, slope_x = density_late - density_early, density_late * upper - density_early * lower
        return RowTerms(
            value,
            slope,
            slope_x,
            curve=bend_late - bend_early - slope**2,
            curve_x=bend_late * upper - bend_early * lower - slope * slope_x,
            curve_xx=bend_late * upper**2 - bend_early * lower**2 - slope_x**2,
        )
