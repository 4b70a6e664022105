"""What every method is given: fitted samples in standardised coordinates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar, cast

import numpy as np

from .families import WEIBULL, Family
from .loglik import Derivatives, Likelihood
from .numerics import Flags, Floats, Indices, Numbers, inverse, product
from .quantities import Question, Target, target
from .rounding import coarse_step
from .sample import Sample

Kept = TypeVar("Kept")


class Limits(NamedTuple):
    """A method's answer, on the working scale of its target."""

    psi: Floats
    estimate: Floats | None = None  # if the method is not centred on the maximum likelihood fit
    fell_back: Flags | None = None  # where r* broke down, and the likelihood ratio took over


class Fitted(ABC):
    """A batch of likelihoods that all have a maximum. One sample is a batch of one."""

    size: int
    shapes: list[int]  # where the betas stand in theta; at the maximum they are 1, and the rest 0

    @property
    @abstractmethod
    def parts(self) -> Sequence["Model"]:
        """The independent models that it is made of, one for each shape."""

    @abstractmethod
    def derivatives(self, theta: Floats, which: Indices) -> Derivatives:
        """The log-likelihood at points theta of the samples ``which``."""

    def heights(self, theta: Floats, which: Indices) -> Floats:
        """The log-likelihood alone."""
        parts = zip(self.parts, self.blocks, strict=True)
        return np.asarray(np.sum([p.loglik.heights(theta[own], which) for p, own in parts], axis=0))

    def one_peak(self, question: Question) -> bool:
        """Whether the likelihood is known to have one peak wherever psi is held."""
        return False

    @property
    def blocks(self) -> list[slice]:
        """Where each part's parameters stand in theta."""
        return [slice(a + 1, b + 1) for a, b in pairwise([-1, *self.shapes])]

    def estimate(self, count: int) -> Floats:
        """``count`` copies of theta at the maximum."""
        theta = np.zeros((self.shapes[-1] + 1, count))
        theta[self.shapes] = 1.0
        return theta

    @cached_property
    def peak(self) -> Derivatives:
        """The log-likelihood at the estimate."""
        return self.derivatives(self.estimate(self.size), np.arange(self.size))

    @cached_property
    def covariance(self) -> Floats:
        """The inverse observed information of theta."""
        return inverse(-self.peak.hessian)

    def linearise(self, question: Question) -> tuple[Floats, Floats, Floats]:
        """The estimate of psi, its standard error, and the regression of theta on it."""
        layout = question.layout.shape
        flat = question if len(layout) == 1 else question.flat()[0]
        centre = flat.estimate()
        centre[centre == np.inf] = np.nan  # a moment that the fit does not have
        with np.errstate(invalid="ignore"):  # nor has it a slope
            gradient = flat.gradient(centre, self.estimate(len(centre)))
        gradient[:, np.isnan(centre)] = np.nan
        covariance = product(self.covariance[:, :, flat.which], gradient)
        variance = (gradient * covariance).sum(0)
        return centre.reshape(layout), np.sqrt(variance).reshape(layout), covariance / variance


class Conditions(NamedTuple):
    """What makes a model a regression. Its first eta is that of the conditions asked about."""

    matrix: Floats  # (rows, etas)
    mu: Floats  # the fitted location of each row, as (rows, batch)


class Model(Fitted):
    """Samples with one shape each. ``mu`` and ``sigma`` are the fit: see :mod:`.loglik`."""

    #: Two or more samples that share the shape, if eta is the first's less the second's.
    groups: tuple["Model", ...] = ()

    def __init__(
        self,
        sample: Sample,
        family: Family,
        mu: Floats,
        sigma: Floats,
        known_shape: bool = False,
        conditions: Conditions | None = None,
    ) -> None:
        self.sample, self.family, self.mu, self.sigma = sample, family, mu, sigma
        self.known_shape, self.conditions = known_shape, conditions
        self.size, self.shapes = len(mu), [1 if conditions is None else conditions.matrix.shape[1]]
        self.memo: dict[str, object] = {}

    def kept(self, key: str, make: Callable[[], Kept]) -> Kept:
        """What a method makes once, and keeps from one question to the next."""
        if key not in self.memo:
            self.memo[key] = make()
        return cast(Kept, self.memo[key])

    @property
    def parts(self) -> Sequence["Model"]:
        return (self,)

    def subset(self, samples: Flags) -> "Model":
        """The same model, for some samples of its batch."""
        conditions = self.conditions
        if conditions is not None:
            conditions = conditions._replace(mu=conditions.mu[:, samples])
        sample = self.sample[samples] if self.sample.batch else self.sample
        fit = self.mu[samples], self.sigma[samples]
        some = Model(sample, self.family, *fit, self.known_shape, conditions)
        some.groups = tuple(group.subset(samples) for group in self.groups)
        return some

    def target(self, quantity: str, at: Numbers | None = None) -> Target:
        """The question about this quantity, for every sample."""
        return target(quantity, at, self.family, self.mu, self.sigma)

    @property
    def closed_form(self) -> bool:
        """Whether, given the shape, the scale has a chi-square pivot."""
        return self.family is WEIBULL and self.sample.upper is None

    @property
    def truncated(self) -> bool:
        """Whether late entries may spoil concavity. Those of records cancel."""
        return self.sample.entry is not None and self.sample.design != "records"

    @property
    def stopped(self) -> bool:
        """Whether the design is exact and leaves no doubt which failure stopped which units.

        In a regression on one test, that failure may have been under other conditions.
        """
        tests = self.sample.tests
        plain = self.conditions is None or len(tests) > 1 or self.sample.design == "records"
        return plain and all(test.exact for test in tests)

    @cached_property
    def failures(self) -> Floats:
        """The number of failures: of each sample, or one number if they share it."""
        return np.atleast_1d((self.sample.counts * self.sample.failed).sum(-1))

    @cached_property
    def coarse_step(self) -> float | None:
        """The step of a grid of tied failure times that is too coarse to ignore."""
        return coarse_step(self.sample, 1 / self.sigma)

    @cached_property
    def loglik(self) -> Likelihood:
        """The log-likelihood, in the coordinates that the fit standardises."""
        if (conditions := self.conditions) is None:
            return Likelihood(self.sample, self.family, self.mu, self.sigma)
        return Likelihood(self.sample, self.family, conditions.mu, self.sigma, conditions.matrix)

    def derivatives(self, theta: Floats, which: Indices) -> Derivatives:
        return self.loglik(theta, which)

    def one_peak(self, question: Question) -> bool:
        if self.closed_form and question.name in ("shape", "hazard"):
            return True  # the Weibull's log hazard is linear in ln t, whenever units enter
        concave = question.linear or (self.closed_form and question.name in ("mean", "moment"))
        return concave and not self.truncated

    @cached_property
    def covariance(self) -> Floats:
        if not self.known_shape:
            return inverse(-self.peak.hessian)
        covariance = np.zeros((2, 2, self.size))
        covariance[0, 0] = -1 / self.peak.hessian[0, 0]
        return covariance

    @property
    def maximum(self) -> Floats:
        """The greatest log-likelihood, with densities per unit of time."""
        data = self.loglik
        mu = self.mu if self.conditions is None else self.conditions.mu
        per_time = data.counts * data.failed * (mu + self.sigma * data.x + np.log(self.sigma))
        return np.where(self.failures > 0, self.peak.value - per_time.sum(0), 0.0)
