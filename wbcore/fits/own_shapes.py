"""Groups that each have their own shape: ratios, and the test that the shapes are equal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import methods
from ..core.checks import NoEstimateError, one_of
from ..core.joint import Joint, Ratio
from ..core.model import Model
from ..core.numerics import Flags, Floats, limiting
from ..methods import Method, convolution
from .answers import Asked, Batch, need_finite
from .linear_model import GENERAL, ask_general, step_scores
from .shared_shape import SharedShape
from .single import Fit

METHODS = "convolution", *GENERAL

_NEWTON_STEPS = 3  # the scores are nearly linear in the log of the shape
_NUDGE = 0.02  # of the log of the shape, to find a score's slope
_FARTHEST_SCORE = 7.0  # an exact score beyond this has lost its digits


def has_estimate(fit: Fit) -> Flags:
    """For each sample of a fit, whether it has an estimate."""
    return np.asarray(np.isfinite(np.atleast_1d(fit.mu)))


def together(fits: Sequence[Fit], among: Flags | None = None) -> tuple[list[Model], Batch]:
    """The fits' models, for the samples in which every one of them has an estimate."""
    usable = np.all([has_estimate(one) for one in fits], axis=0) if among is None else among
    if not usable.any():
        raise NoEstimateError("no sample of the batch has an estimate for every group or mode")
    models = []
    for one in fits:
        sample = one.sample[usable] if one.sample.batch else one.sample
        mu, sigma = np.atleast_1d(one.mu)[usable], np.atleast_1d(one.sigma)[usable]
        models.append(Model(sample, one._family, mu, sigma))
    return models, Batch(fits[0].sample.batch, usable)


def ratio(parts: list[Model], batch: Batch, quantity: str, at: Floats | None, method: str) -> Asked:
    """A quantity in the first of two models, over the same in the second."""
    first, second = targets = [part.target(quantity, at) for part in parts]
    for part, target in zip(parts, targets, strict=True):
        need_finite(part, target)
    model, question = Joint(parts), Ratio(first, second, 2)
    if one_of("method", method, METHODS) in ("auto", "convolution"):
        asked = ask_general(model, batch, question, at, "likelihood")
        chosen = Method(convolution.limits, score=convolution.score)
        return replace(asked, name="convolution", method=chosen)
    asked = ask_general(model, batch, question, at, method)
    return replace(asked, method=replace(asked.method, monotone=False))


def equal_shapes(parts: list[Model], batch: Batch, method: str) -> Floats:
    """For each sample, the chi-square statistic of the hypothesis that all the shapes are equal.

    For two groups it is the squared score of the ratio 1. For more, it is the sum of the squared
    scores of the groups' own shapes, at the common shape that makes that sum least.
    """
    if len(parts) == 2:
        return np.asarray(step_scores([ratio(parts, batch, "shape", None, method)])[0] ** 2)
    samples = {str(place): part.sample for place, part in enumerate(parts)}
    common = SharedShape(samples, {}, parts[0].family).linear
    if method == "likelihood":
        apart = np.sum([part.maximum for part in parts], axis=0)
        return batch.spread(2 * np.maximum(apart - common.loglik, 0.0))
    log_shape, least = -np.log(common.sigma), np.full(parts[0].size, np.inf)
    for _ in range(_NEWTON_STEPS):
        shapes = np.exp([log_shape, log_shape + _NUDGE])
        scores, nudged = np.stack([_shape_scores(part, shapes, method) for part in parts], axis=1)
        least, slopes = np.minimum(least, (scores**2).sum(0)), (nudged - scores) / _NUDGE
        step = -(scores * slopes).sum(0) / np.maximum((slopes**2).sum(0), 1e-12)
        log_shape = log_shape + np.clip(step, -1.0, 1.0)
    return batch.spread(least)


def _shape_scores(part: Model, shapes: Floats, method: str) -> Floats:
    """The normal scores of these values of one group's shape."""
    score = methods.INTERVALS["rstar" if method == "rstar" else "calibrated"].score
    assert score is not None
    target = part.target("shape")
    with limiting():
        flat, psi, layout = target.flat(target.working(shapes))
        scores = score(part, flat, psi).psi.reshape(layout)
    return np.clip(scores, -_FARTHEST_SCORE, _FARTHEST_SCORE)
