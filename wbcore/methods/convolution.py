"""Limits for the ratio of a quantity in two independent samples, each with its own shape.

Each sample's own limits, at all levels, make a *confidence distribution* for the log of its
quantity. The limits for the log ratio are quantiles of the difference of two independent draws
from those distributions. For normal means this is the Behrens-Fisher interval. It inherits what
each sample's default allows for, such as few failures and the stopping rule.

- :func:`_curve` tabulates one sample's limit against the normal score z.
- :class:`Difference` integrates over the plane of the two scores. The difference rises along the
  diagonal of that plane, so only the direction across it needs a quadrature rule.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..core.joint import Ratio
from ..core.model import Fitted, Limits, Model
from ..core.numerics import Floats, Indices, blocks, searching
from ..core.quantities import Target
from ..core.search import solve
from . import calibrated

_TABULATED = np.linspace(-4.0, 4.0, 11)  # the scores at which a sample's limits are found
_STEP = 0.2  # of the finer grid of scores, on which they are interpolated
_FINE = _STEP * np.arange(-60, 61)
#: Limits can grow exponentially with z. Past this many standard errors, their log is interpolated.
_LINEAR_WITHIN = 3.0

# The points of the grid are (along + across, along - across), in steps.
_ALONG, _ACROSS = np.arange(-30, 31)[:, None], np.arange(-18, 19)
_ALONG_SCORES = np.sqrt(2) * _STEP * _ALONG.ravel()
_ACROSS_WEIGHTS = special.softmax(-((_STEP * _ACROSS) ** 2))


def _curve(model: Model, target: Target) -> tuple[Floats, Floats]:
    """The log of a flat target's limit at each of the fine scores, and its limit as found."""
    from scipy.interpolate import PchipInterpolator  # slow to import

    centre, error, _ = model.linearise(target)
    found = calibrated.limits(model, target, _TABULATED[:, None]).psi
    unit = _LINEAR_WITHIN * error
    table = np.arcsinh((np.clip(found, *target.bounds()) - centre) / unit)
    usable = np.isfinite(table).all(0)
    table = np.maximum.accumulate(np.where(usable, table, 0.0))
    inside = np.clip(_FINE, _TABULATED[0], _TABULATED[-1])
    last_slopes = np.diff(table, axis=0)[np.where(_FINE < 0, 0, -1)] / np.diff(_TABULATED)[0]
    fine = PchipInterpolator(_TABULATED, table)(inside) + (_FINE - inside)[:, None] * last_slopes
    psi = np.clip(centre + unit * np.sinh(fine), *target.bounds())
    return np.where(usable, target.log_value(psi), np.nan), found


class Difference:
    """The confidence distribution of the log ratio, for a flat question."""

    def __init__(self, model: Fitted, ratio: Ratio) -> None:
        self.ratio = ratio
        first, first_found = _curve(model.parts[0], ratio.first)
        second, second_found = _curve(model.parts[1], ratio.second)
        self.first, self.second = first, -second[::-1]  # both rise with z
        self.usable = np.isfinite(first[0] + second[0])
        #: At each tabulated score, the infinite limit that either sample forces, or else 0.
        ends = np.array([first_found, -second_found[::-1]])
        self.unbounded = np.sign(np.where(np.isinf(ends), np.sign(ends), 0.0).sum(0))

    def in_blocks(self, problems: Indices, work: Callable[[Floats, Indices], Floats]) -> Floats:
        """``work`` is given the differences on the grid, as (along, across, some problems)."""
        found, middle = np.empty(len(problems)), len(_FINE) // 2
        for part in blocks(len(problems), _ALONG.size * _ACROSS.size, 1 << 19):
            first, second = self.first[:, problems[part]], self.second[:, problems[part]]
            grid = first[middle + _ALONG + _ACROSS] + second[middle + _ALONG - _ACROSS]
            found[part] = work(grid, np.arange(len(problems))[part])
        return np.where(self.usable[problems], found, np.nan)


def _score(grid: Floats, psi: Floats) -> Floats:
    """The normal score of the chance that the difference is at most psi."""
    above = np.clip((grid <= psi).sum(0), 1, len(grid) - 1)[None]
    before, after = (np.take_along_axis(grid, place, 0)[0] for place in (above - 1, above))
    share = np.clip((psi - before) / np.maximum(after - before, 1e-300), 0.0, 1.0)
    crossing = _ALONG_SCORES[above[0] - 1] + share * np.diff(_ALONG_SCORES)[0]
    low, high = (_ACROSS_WEIGHTS @ special.ndtr(sign * crossing) for sign in (1, -1))
    return np.asarray(np.where(low < high, special.ndtri(low), -special.ndtri(high)))


def limits(model: Fitted, target: Ratio, z: Floats) -> Limits:
    """Quantiles Phi(z) of the log ratio."""
    ratio, _, layout = target.flat()
    shape = np.broadcast_shapes(z.shape, layout)
    problems = np.broadcast_to(np.arange(len(ratio.which)).reshape(layout), shape).ravel()
    scores, difference = np.broadcast_to(z, shape).ravel(), Difference(model, ratio)

    def quantiles(grid: Floats, rows: Indices) -> Floats:
        def equation(psi: Floats, some: Indices) -> tuple[Floats, None]:
            return _score(grid[..., some], psi) - scores[rows[some]], None

        diagonal = grid[:, len(_ACROSS) // 2]
        place = np.clip(np.searchsorted(_ALONG_SCORES, scores[rows]), 1, len(diagonal) - 1)
        before, after = (diagonal[p, np.arange(len(rows))] for p in (place - 1, place))
        unit = np.maximum(after - before, 1e-12) / np.diff(_ALONG_SCORES)[0]
        return solve(equation, after, unit, grid[0].min(0), grid[-1].max(0))

    with searching():
        psi = difference.in_blocks(problems, quantiles)
    unbounded = difference.unbounded[:, problems]
    psi = _unbounded_where_a_sample_is(model, ratio[problems], scores, psi, unbounded)
    return Limits(psi.reshape(shape))


def _unbounded_where_a_sample_is(
    model: Fitted, ratio: Ratio, z: Floats, psi: Floats, tabulated: Floats
) -> Floats:
    """psi, but infinite where either sample's own limit is so at that score."""
    next_out = np.clip(np.searchsorted(_TABULATED, z) - (z < 0), 0, len(_TABULATED) - 1)
    if (rows := np.flatnonzero(tabulated[next_out, np.arange(len(z))] * ~np.isnan(psi))).size:
        first = calibrated.limits(model.parts[0], ratio.first[rows], z[rows]).psi
        second = -calibrated.limits(model.parts[1], ratio.second[rows], -z[rows]).psi
        psi[rows] = np.where(np.isinf(first), first, np.where(np.isinf(second), second, psi[rows]))
    return psi


def score(model: Fitted, target: Ratio, psi: Floats) -> Limits:
    """The normal score of the log ratio psi, for a flat question."""
    difference = Difference(model, target)
    with searching():
        found = difference.in_blocks(
            np.arange(len(psi)), lambda grid, rows: _score(grid, psi[rows])
        )
    return Limits(found)
