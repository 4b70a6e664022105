"""The likelihood of competing failure modes when the mode of some failures is not known.

Such a failure is *masked*. Its likelihood is the sum, over the modes, of what it would be if that
mode were the cause. For a failure at a known time that is the survival of all the modes, times
the sum of their hazards. So the log-likelihood has two terms:

1. each mode's own, in which the masked units count as running;
2. for each masked unit, the log of the sum of exp(gain), where a mode's gain is what the unit
   would add to that mode's log-likelihood as a failure in place of a running unit.

The second term ties the modes together, so they are fitted at once, by Newton's method.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .families import Family
from .joint import Joint
from .loglik import Derivatives, Likelihood, RowTerms
from .model import Model
from .numerics import Flags, Floats, Indices, columns, down
from .sample import Sample
from .search import Newton, maximise, newton_step

#: The fit is finished when Newton's step would add less than this to the log-likelihood.
LEAST_GAIN = 1e-12


class Masking(NamedTuple):
    """The rows with a masked failure, twice over: as failed, and as running. Other counts are 0."""

    rows: Flags
    as_failed: Sample
    as_running: Sample

    def of(self, usable: Flags) -> "Masking":
        """The same, for some samples of a batch."""
        if not self.as_failed.batch:
            return self
        return Masking(self.rows, self.as_failed[usable], self.as_running[usable])


class Gains(NamedTuple):
    """Each mode's gain from each masked row, with its derivatives by that mode's eta and beta."""

    value: Floats  # (modes, rows, points)
    gradient: Floats  # (modes, 2, rows, points)
    hessian: Floats  # (modes, 2, 2, rows, points)


class Masked(Joint):
    """Modes, each of which takes the masked units as running, and the term that ties them."""

    def __init__(self, parts: Sequence[Model], masking: Masking) -> None:
        super().__init__(parts)
        self.masking, self.counts = masking, down(masking.as_failed.counts)
        self._as_failed, self._as_running = (
            [Likelihood(sample, part.family, part.mu, part.sigma) for part in parts]
            for sample in (masking.as_failed, masking.as_running)
        )

    def of(self, samples: Flags) -> "Masked":
        """The same model, for some samples of a batch."""
        parts = [
            Model(part.sample[samples], part.family, part.mu[samples], part.sigma[samples])
            for part in self.parts
        ]
        return Masked(parts, self.masking.of(samples))

    def _gains(self, theta: Floats, which: Indices) -> Gains:
        values, gradients, hessians = [], [], []
        modes = zip(self.parts, self.blocks, self._as_failed, self._as_running, strict=True)
        for part, own, failed, running in modes:
            pairs = zip(
                failed.rows(theta[own], which), running.rows(theta[own], which), strict=True
            )
            gain = RowTerms(*(if_failed - if_running for if_failed, if_running in pairs))
            timed, beta = columns(failed.failed, which), theta[own][-1]
            values.append(gain.value + timed * np.log(beta / part.sigma[which]))
            gradients.append([-gain.slope, gain.slope_x + timed / beta])
            by_beta_twice = gain.curve_xx - timed / beta**2
            hessians.append([[gain.curve, -gain.curve_x], [-gain.curve_x, by_beta_twice]])
        return Gains(np.array(values), np.array(gradients), np.array(hessians))

    def _tie(self, gains: Gains) -> tuple[Floats, Floats, Floats]:
        """Each masked row's term, the modes' shares in it, and its gradient by theta."""
        value = np.logaddexp.reduce(gains.value)
        shares = np.exp(gains.value - value)
        return value, shares, (shares[:, None] * gains.gradient).reshape(-1, *value.shape)

    def derivatives(self, theta: Floats, which: Indices) -> Derivatives:
        apart, gains = super().derivatives(theta, which), self._gains(theta, which)
        (value, shares, gradient), counts = self._tie(gains), columns(self.counts, which)
        hessian = apart.hessian - np.einsum("irn,jrn->ijn", counts * gradient, gradient)
        within = gains.hessian + gains.gradient[:, None] * gains.gradient[:, :, None]
        for own, share, block in zip(self.blocks, shares, within, strict=True):
            hessian[own, own] += (counts * share * block).sum(-2)
        return Derivatives(
            apart.value + (counts * value).sum(0),
            apart.gradient + (counts * gradient).sum(1),
            hessian,
        )

    def heights(self, theta: Floats, which: Indices) -> Floats:
        tie = np.logaddexp.reduce(self._gains(theta, which).value)
        return np.asarray(
            super().heights(theta, which) + (columns(self.counts, which) * tie).sum(0)
        )

    def scores(self, theta: Floats, which: Indices) -> tuple[Floats, Floats]:
        """One unit's log-likelihood in each row, and its gradient as (parameters, rows, points)."""
        modes = zip(self.parts, self.blocks, strict=True)
        each = [part.loglik.scores(theta[own], which) for part, own in modes]
        value = np.sum([own_value for own_value, _ in each], axis=0)
        gradient = np.concatenate([own_gradient for _, own_gradient in each])
        tie, _, tie_gradient = self._tie(self._gains(theta, which))
        masked = columns(self.counts, which) > 0
        value[self.masking.rows] += masked * tie
        gradient[:, self.masking.rows] += masked * tie_gradient
        return value, gradient

    def one_peak(self, question: object) -> bool:
        return False

    @property
    def maximum(self) -> Floats:
        """The log-likelihood at the reference, with densities per unit of time."""
        gains = self._gains(self.estimate(self.size), np.arange(self.size))
        timed = self._as_failed[0].failed > 0
        log_times = np.log(np.where(timed, down(self.masking.as_failed.times), 1.0))
        tie = (self.counts * (np.logaddexp.reduce(gains.value) - log_times)).sum(0)
        return np.asarray(tie + np.sum([part.maximum for part in self.parts], axis=0))


def fit_masked(
    samples: Sequence[Sample], family: Family, masking: Masking, starts: Sequence[Floats]
) -> Masked:
    """The model at the highest of the peaks that lie above the starts.

    Each start is (mu or sigma, modes, batch). Where none leads to a peak, mu and sigma are NaN.
    """

    def model_at(mu: Floats, sigma: Floats) -> Masked:
        modes = zip(samples, mu, sigma, strict=True)
        return Masked([Model(one, family, *parameters) for one, *parameters in modes], masking)

    def newton(theta: Floats, which: Indices) -> Newton:
        value, gradient, hessian = reference.derivatives(theta, which)
        return Newton(theta, value, *newton_step(gradient, hessian))

    def finished(newton: Newton) -> Flags:
        return (newton.gain < LEAST_GAIN) & newton.concave

    mu, sigma = starts[0]
    reference = model_at(mu, sigma)
    best, highest = np.full((2 * len(mu), reference.size), np.nan), np.full(reference.size, -np.inf)
    for start_mu, start_sigma in starts:
        start = np.stack([(start_mu - mu) / start_sigma, sigma / start_sigma], axis=1)
        theta, height, converged = maximise(
            newton, start.reshape(best.shape), reference.shapes, finished
        )
        better = converged & (height > highest)
        best[:, better], highest[better] = theta[:, better], height[better]
    eta, beta = best[::2], best[1::2]
    return model_at(mu + sigma * eta / beta, sigma / beta)
