"""Independent models, each with its own shape, and the questions that span them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from .families import WEIBULL, Family
from .loglik import Derivatives
from .model import Fitted, Model
from .numerics import Floats, Indices, Numbers
from .quantities import LOG_RANGE, Question, Reshaping, Target
from .search import solve


class Joint(Fitted):
    """theta is that of each part in turn, and the log-likelihood is their sum."""

    def __init__(self, parts: Sequence[Model]) -> None:
        self._parts, self.size = parts, parts[0].size
        self.shapes = (np.cumsum([part.shapes[0] + 1 for part in parts]) - 1).tolist()

    @property
    def parts(self) -> Sequence[Model]:
        return self._parts

    def derivatives(self, theta: Floats, which: Indices) -> Derivatives:
        value, gradient = np.zeros(len(which)), np.empty(theta.shape)
        hessian = np.zeros((len(theta), *theta.shape))
        for part, own in zip(self.parts, self.blocks, strict=True):
            height, gradient[own], hessian[own, own] = part.derivatives(theta[own], which)
            value += height
        return Derivatives(value, gradient, hessian)

    def one_peak(self, question: Question) -> bool:
        return question.name == "shape" and not any(part.truncated for part in self.parts)


class Ratio(Question):
    """psi is the log of a quantity in the first of two parts, over the same in the second.

    The first part has ``split`` parameters.
    """

    def __init__(self, first: Target, second: Target, split: int) -> None:
        self.first, self.second, self.split = first, second, split
        self.name, self.which = first.name, first.which
        self._blocks = (first, slice(split), 1.0), (second, slice(split, None), -1.0)

    def _log_ratio(self, first: Floats, second: Floats) -> Floats:
        return self.first.log_value(first) - self.second.log_value(second)

    def estimate(self) -> Floats:
        return self._log_ratio(self.first.estimate(), self.second.estimate())

    def gradient(self, psi: Floats, theta: Floats) -> Floats:
        return np.vstack([s * t.rate * t.gradient(psi, theta[own]) for t, own, s in self._blocks])

    def hessian(self, psi: Floats, theta: Floats) -> Floats:
        hessian = np.zeros((len(theta), *theta.shape))
        for target, own, sign in self._blocks:
            hessian[own, own] = sign * target.rate * target.hessian(psi, theta[own])
        return hessian

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        now = [target.psi(theta[own][0], theta[own][-1]) for target, own, _ in self._blocks]
        half = (psi - self._log_ratio(*now)) / 2
        moved = zip(self._blocks, now, strict=True)
        return np.vstack([t.hold(x + s * half / t.rate, theta[own]) for (t, own, s), x in moved])

    def path(self, psi: Floats, steps: Floats, parameters: int) -> Floats:
        """The first part takes all of the move, then half of it, then none."""
        gap, sizes = psi - self.estimate(), (self.split, parameters - self.split)
        paths = []
        for shares in (1.0, 0.0), (0.5, 0.5), (0.0, 1.0):
            parts = [
                target.path(target.estimate() + sign * share * gap / target.rate, steps * share, p)
                for (target, _, sign), share, p in zip(self._blocks, shares, sizes, strict=True)
            ]
            paths.append(np.hstack(parts))
        return np.vstack(paths)

    def bounds(self) -> tuple[Floats, Floats]:
        heavy = self.first.family.heavy and not self.first.pivotal
        reach = 14.0 if heavy or not self.first.lifetime else LOG_RANGE / 2
        return self.estimate() - reach, self.estimate() + reach

    def value(self, psi: Floats) -> Floats:
        return np.exp(psi)

    def working(self, value: Numbers) -> Floats:
        return np.asarray(np.log(np.asarray(value)))

    @property
    def layout(self) -> Floats:
        return self.first.layout

    def reshaped(self, change: Reshaping) -> Self:
        return type(self)(self.first.reshaped(change), self.second.reshaped(change), self.split)


@dataclass(eq=False)
class Series(Question):
    """The cdf, reliability or a quantile of a product that fails with the first of its modes.

    Each ties a log time to G, the log of the modes' summed cumulative hazards at that time.
    For a quantile ``at`` is G and psi is the log time; otherwise it is the other way round.
    """

    name: str
    family: Family
    at: Floats
    mu: list[Floats]  # of each mode
    sigma: list[Floats]
    which: Indices

    def __post_init__(self) -> None:
        self.rising = self.name != "reliability"

    def _pair(self, psi: Floats) -> tuple[Floats, Floats]:
        """Each mode's standardised log time, and G."""
        log_time, level = (psi, self.at) if self.name == "quantile" else (self.at, psi)
        return (log_time - np.array(self.mu)) / np.array(self.sigma), level

    def _summed(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """G, its slope by each mode's z, and what is left of its curvature where G is held."""
        level = special.logsumexp(self.family.to_weibull(z), axis=0)
        log_hazard, slope, _ = self.family.log_hazard(z)
        slopes = np.exp(log_hazard - level)
        return np.asarray(level), slopes, slopes * slope

    def _shift(self, z: Floats, rates: Floats, level: Floats) -> Floats:
        """How far each z must move, at these rates, for G to reach the level."""

        def equation(shift: Floats, index: Indices) -> tuple[Floats, Floats]:
            found, slopes, _ = self._summed(z[:, index] + rates[:, index] * shift)
            return found - level[index], (slopes * rates[:, index]).sum(0)

        alone = ((self.family.from_weibull(level) - z) / rates).min(0)  # by the first mode alone
        return solve(equation, alone, 1 / rates.min(0))

    def estimate(self) -> Floats:
        flat, zero, layout = self.flat()
        x, level = flat._pair(zero)
        if self.name == "quantile":
            return flat._shift(x, 1 / np.array(flat.sigma), level).reshape(layout)
        return np.reshape(special.logsumexp(self.family.to_weibull(x), axis=0), layout)

    def _terms(self, psi: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """dz / dtheta as (modes, 2, problems), and the two derivatives of psi by each z."""
        x = self._pair(psi)[0]
        _, slopes, curves = self._summed(theta[1::2] * x - theta[::2])
        per_level = 1.0
        if self.name == "quantile":
            per_level = -1 / (slopes * theta[1::2] / np.array(self.sigma)).sum(0)
        return np.stack([-np.ones_like(x), x], axis=1), per_level * slopes, per_level * curves

    def gradient(self, psi: Floats, theta: Floats) -> Floats:
        by_theta, slopes, _ = self._terms(psi, theta)
        return (by_theta * slopes[:, None]).reshape(theta.shape)

    def hessian(self, psi: Floats, theta: Floats) -> Floats:
        by_theta, _, curves = self._terms(psi, theta)
        blocks = np.einsum("ab,ain,ajn,an->aibjn", np.eye(len(curves)), by_theta, by_theta, curves)
        return np.reshape(blocks, (len(theta), *theta.shape))

    def hold(self, psi: Floats, theta: Floats) -> Floats:
        (x, level), held = self._pair(psi), theta.copy()
        z = theta[1::2] * x - theta[::2]
        if self.family is WEIBULL:
            held[::2] -= level - np.logaddexp.reduce(z)
        else:
            held[::2] -= self._shift(z, np.ones_like(z), level)
        return held

    def path(self, psi: Floats, steps: Floats, parameters: int) -> Floats:
        """Each mode in turn takes the blame for all that the others, as fitted, leave."""
        x, level = self._pair(psi)
        shares = np.exp(self.family.to_weibull(x) - level)
        points = np.zeros((len(x), len(steps), parameters, len(psi)))
        points[:, :, 1::2] = 1.0
        for mode, own in enumerate(points):
            others = np.delete(shares, mode, axis=0).sum(0)
            z = self.family.from_weibull(level + np.log1p(-others))
            own[:, 2 * mode], own[:, 2 * mode + 1] = np.exp(steps) * x[mode] - z, np.exp(steps)
        together = np.zeros(points.shape[1:])  # or they share it equally
        together[:, 1::2] = np.exp(steps)[:, None]
        together[:, ::2] = together[:, 1::2] * x - self.family.from_weibull(level - np.log(len(x)))
        return np.vstack([*points, together])

    def bounds(self) -> tuple[Floats, Floats]:
        high = LOG_RANGE if self.name == "quantile" else np.log(LOG_RANGE)
        return np.full_like(self.at, -LOG_RANGE), np.full_like(self.at, high)

    def value(self, psi: Floats) -> Floats:
        if self.name == "quantile":
            return np.exp(psi)
        return np.exp(WEIBULL.logcdf(psi) if self.rising else WEIBULL.logsf(psi))

    def working(self, value: Numbers) -> Floats:
        value = np.asarray(value)
        if self.name == "quantile":
            return np.log(value)
        return WEIBULL.quantile(value) if self.rising else np.log(-np.log(value))

    @property
    def layout(self) -> Floats:
        return self.at + self.mu[0]

    def reshaped(self, change: Reshaping) -> Self:
        at, which = np.asarray(change(self.at), float), np.asarray(change(self.which), np.intp)
        mu, sigma = ([np.asarray(change(a), float) for a in own] for own in (self.mu, self.sigma))
        return type(self)(self.name, self.family, at, mu, sigma, which)
