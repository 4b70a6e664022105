"""What every method is given: fitted samples in standardised coordinates."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .families import WEIBULL, Family
from .loglik import Jet, Likelihood
from .numerics import Array
from .quantities import Target
from .sample import Sample


class Limits(NamedTuple):
    """A method's answer, on the working scale of its target."""

    psi: Array
    estimate: Array = None  # if the method is not centred on the maximum likelihood estimate
    fell_back: Array = False  # where the likelihood ratio stood in for the method


class Model:
    """A batch of samples that all have an estimate. One sample is a batch of one.

    The estimate is at (eta, beta) = (0, 1): see :mod:`wbcore.core.loglik`.
    """

    def __init__(
        self, sample: Sample, family: Family, mu: Array, sigma: Array, known_shape: bool = False
    ) -> None:
        self.sample, self.family, self.mu, self.sigma = sample, family, mu, sigma
        self.known_shape = known_shape
        self.size = len(mu)
        self.memo: dict[Any, Any] = {}  # what methods keep from one question to the next

    @property
    def closed_form(self) -> bool:
        """Whether, given the shape, the scale has a chi-square pivot."""
        return self.family is WEIBULL and self.sample.upper is None

    @cached_property
    def failures(self) -> Array:
        """The number of failures: of each sample, or one number if they share it."""
        return np.atleast_1d((self.sample.counts * self.sample.failed).sum(-1))

    @cached_property
    def loglik(self) -> Likelihood:
        return Likelihood(self.sample, self.family, self.mu, self.sigma)

    @cached_property
    def peak(self) -> Jet:
        """The log-likelihood at the estimate."""
        return self.loglik(np.zeros(self.size), np.ones(self.size), np.arange(self.size))

    @cached_property
    def covariance(self) -> Array:
        """The inverse observed information of (eta, beta), as its ee, eb and bb terms."""
        peak = self.peak
        if self.known_shape:
            return np.array([-1 / peak.ee, 0 * peak.ee, 0 * peak.ee])
        return np.array([-peak.bb, peak.eb, -peak.ee]) / peak.determinant

    def linearise(self, target: Target) -> tuple[Array, Array, Array]:
        """The estimate of psi, its standard error, and its standard error were the shape known."""
        by_eta, by_beta = target.gradient()
        ee, eb, bb = self.covariance[:, target.which]
        variance = by_eta * (by_eta * ee + 2 * by_beta * eb) + by_beta * by_beta * bb
        given_shape = np.abs(by_eta) / np.sqrt(-self.peak.ee[target.which])
        return target.psi(0.0, 1.0), np.sqrt(variance), given_shape
