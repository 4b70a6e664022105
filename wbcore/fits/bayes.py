"""The posterior densities of Motaei, Niaki and Fard (2013), in the user's units."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.checks import NotApplicableError, numbers, require
from ..core.numerics import Numbers, limiting
from ..methods.conditional import proper
from ..methods.posterior import Posterior
from .single import Fit


def posterior_density(
    fit: Fit, *, shape: ArrayLike | None = None, scale: ArrayLike | None = None
) -> Numbers:
    """The density under the prior 1 / (scale * shape).

    With both arguments it is the joint density (17); with one, the marginal (18) or (19).
    """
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
            asked = model.target(name)
            asked, psi, _ = asked.flat(asked.working(values.ravel()))
            per_psi = posterior.distribution(asked, psi)[1]
            density = per_psi / values.ravel() / (model.sigma if asked.lifetime else 1.0)
        else:
            shape, scale = (array.ravel() for array in points)
            eta, beta = shape * (np.log(scale) - model.mu), shape * model.sigma
            height = model.heights(np.array([eta, beta]), np.zeros(len(eta), int))
            density = np.exp(height - posterior.log_evidence) / (beta * scale)
    return np.asarray(density.reshape(points[0].shape)[()])[()]
