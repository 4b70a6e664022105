"""The posterior densities of Motaei, Niaki and Fard (2013), in the user's units."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import NotApplicableError, numbers, require
from ..core.model import Model
from ..core.numerics import Floats, Numbers, limiting
from ..methods.conditional import proper
from ..methods.posterior import Posterior
from .single import Fit


def posterior_density(
    fit: Fit, *, shape: ArrayLike | None = None, scale: ArrayLike | None = None
) -> Numbers:
    """The posterior density of the shape, the scale or both, under the prior 1 / (scale * shape).

    Parameters
    ----------
    fit : Fit
        Of one sample, with its shape estimated.
    shape, scale : float or array_like, optional
        The points at which the density is wanted. With both it is the joint density, and they
        broadcast together. With one it is that parameter's marginal density.

    Returns
    -------
    float or ndarray

    References
    ----------
    Motaei, Niaki and Fard (2013), equations (17) to (19).

    Examples
    --------
    >>> import wbcore as wb
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> posterior_density(fit, shape=[1, 2, 4]).round(2)
    array([0.46, 0.41, 0.02])
    """
    if not isinstance(fit, Fit):
        raise NotApplicableError(
            "the posterior needs the fit of one sample, such as wb.fit(sample), but was given a "
            + type(fit).__name__
        )
    if fit.sample.batch or fit.known_shape:
        raise NotApplicableError("the posterior needs one sample, fitted with its shape estimated")
    given = {k: numbers(k, v) for k, v in (("shape", shape), ("scale", scale)) if v is not None}
    if not given:
        raise ValueError("give shape, scale or both: the points at which the density is wanted")
    for name, values in given.items():
        require(name, values, (values > 0) & (values < np.inf), "must be finite and above 0")
    model, points = fit._model, np.broadcast_arrays(*given.values())
    with limiting():
        posterior = proper(Posterior.of(model))
        if len(given) == 1:
            (name,) = given
            density = _marginal_density(model, posterior, name, *points)
        else:
            density = _joint_density(model, posterior, *points)
    return np.asarray(density.reshape(points[0].shape))[()]


def _marginal_density(model: Model, posterior: Posterior, name: str, values: Floats) -> Floats:
    """The density on the working scale, times that scale's derivative by the parameter."""
    asked, values = model.target(name), values.ravel()
    asked, psi, _ = asked.flat(asked.working(values))
    _, per_psi = posterior.distribution(asked, psi)
    return np.asarray(per_psi / values / (model.sigma if asked.lifetime else 1.0))


def _joint_density(model: Model, posterior: Posterior, shape: Floats, scale: Floats) -> Floats:
    """The likelihood times the prior, over their integral."""
    shape, scale = shape.ravel(), scale.ravel()
    eta, beta = shape * (np.log(scale) - model.mu), shape * model.sigma
    log_likelihood = model.heights(np.array([eta, beta]), np.zeros(len(eta), int))
    return np.asarray(np.exp(log_likelihood - posterior.log_evidence) / (beta * scale))
