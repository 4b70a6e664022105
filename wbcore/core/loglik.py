"""The log-likelihood of any sample in any family, with its first two derivatives.

Log times are standardised, x = (ln t - mu) / sigma, by a reference ``mu`` and ``sigma`` (in the
end, the fit). The parameters are (eta, beta) with z = beta * x - eta, so the reference itself is
(0, 1). Without truncation the log-likelihood is concave in them.
"""

from typing import NamedTuple

import numpy as np

from .families import Family
from .numerics import Array, blocks, columns, total
from .sample import Sample


class Jet(NamedTuple):
    """A log-likelihood and its derivatives by eta (``e``) and beta (``b``)."""

    value: Array
    e: Array
    b: Array
    ee: Array
    eb: Array
    bb: Array

    @property
    def determinant(self) -> Array:
        return self.ee * self.bb - self.eb**2


def down(array: Array) -> Array:
    """A field of a Sample as (rows, batch); one that the batch shares has one column."""
    return array[:, None] if array.ndim == 1 else array.T


class Likelihood:
    """Evaluates many (eta, beta) at once; ``which`` says to which sample each belongs."""

    def __init__(self, sample: Sample, family: Family, mu: Array, sigma: Array) -> None:
        def standard(times: Array, valid: Array) -> Array:
            return np.where(valid, (np.log(np.where(valid, times, 1.0)) - mu) / sigma, 0.0)

        times, failed = down(sample.times), down(sample.failed)
        self.family = family
        self.counts = down(sample.counts)
        if not times.all():  # a unit suspended at time 0 says nothing
            self.counts = self.counts * (failed | (times > 0))
        self.x = standard(times, times > 0)
        self.between = self.entered = None
        if sample.upper is not None:
            upper = down(sample.upper)
            self.between = failed & (upper > times)
            self.upper, self.started = standard(upper, self.between), times > 0
            failed = failed & ~self.between
        if sample.entry is not None:
            self.entered = down(sample.entry) > 0
            self.entry = standard(down(sample.entry), self.entered)
        self.failed = failed.astype(float)  # at a known time

    def __call__(self, eta: Array, beta: Array, which: Array) -> Jet:
        """The totals over all units, for flat arrays of parameters."""
        out = np.empty((6, len(eta)))
        for part in blocks(len(eta), len(self.x), 1 << 14):
            counts = columns(self.counts, which[part])
            for row, terms in zip(out, self.units(eta[part], beta[part], which[part]), strict=True):
                row[part] = total(counts, terms)
        return Jet(*out)

    def units(self, eta: Array, beta: Array, which: Array) -> Jet:
        """The terms of one unit of each row, as (rows, parameters)."""
        x, failed = columns(self.x, which), columns(self.failed, which)
        value, slope, curve = self.family.terms(beta * x - eta, failed)
        bent = curve * x
        jet = Jet(
            value + failed * np.log(beta), -slope, slope * x + failed / beta,
            curve, -bent, bent * x - failed / beta**2,
        )  # fmt: skip
        if self.between is not None:
            rows = np.flatnonzero(self.between.any(1))
            inside = columns(self.between[rows], which)
            for whole, part in zip(jet, self._interval(eta, beta, which, rows), strict=True):
                whole[rows] = np.where(inside, part, whole[rows])
        if self.entered is not None:
            x, entered = columns(self.entry, which), columns(self.entered, which)
            terms = self.family.terms(beta * x - eta, np.zeros(1))
            value, slope, curve = (entered * term for term in terms)
            seen = value, -slope, slope * x, curve, -curve * x, curve * x * x
            jet = Jet(*(whole - part for whole, part in zip(jet, seen, strict=True)))
        return jet

    def _interval(self, eta: Array, beta: Array, which: Array, rows: Array) -> Jet:
        """The terms of ln(F(upper) - F(lower)), taken from whichever tail keeps its digits."""
        family = self.family
        lower, upper, started = (
            columns(array[rows], which) for array in (self.x, self.upper, self.started)
        )
        early, late = beta * lower - eta, beta * upper - eta
        alive, dead = np.where(started, family.logsf(early), 0.0), family.logcdf(late)
        right = alive < dead
        before = np.where(started, family.logcdf(early), -np.inf)
        ratio = np.where(right, family.logsf(late) - alive, before - dead)
        value = np.where(right, alive, dead) + np.log(-np.expm1(np.minimum(ratio, -1e-300)))
        (first, first_slope, _), (last, last_slope, _) = family.density(early), family.density(late)
        first = np.where(started, np.exp(np.minimum(first - value, 300.0)), 0.0)
        last = np.exp(np.minimum(last - value, 300.0))
        e, b = first - last, last * upper - first * lower
        first, last = first * first_slope, last * last_slope
        return Jet(
            value, e, b, last - first - e * e, first * lower - last * upper - e * b,
            last * upper**2 - first * lower**2 - b * b,
        )  # fmt: skip
