"""Comparing designs: ratios of lives, and tests of equal shapes and of equal scales."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import methods
from ..core.checks import NoEstimateError, NotApplicableError, one_of
from ..core.joint import Joint, Ratio
from ..core.model import Model
from ..core.numerics import Flags, Floats, Numbers
from ..core.quantities import checked_at
from ..core.results import Interval, Result, Side, TestResult
from ..core.sample import Data, as_sample, stacked
from .answers import Asked, Batch, caution, need_finite
from .linear_model import GENERAL, LinearModel, added_terms, ask_general, combined, step_scores
from .single import Fit, fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RATIOS = "scale", "quantile", "mean", "std", "shape"


def compare(samples: Mapping[str, Data], family: str = "weibull") -> Comparison:
    """Fit two or more named samples, to compare them.

    >>> both = compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]})
    >>> both.ratio("scale", of="new", to="old", common_shape=True).exact
    True
    """
    if not isinstance(samples, Mapping) or len(samples) < 2:
        raise ValueError("samples must be a dict of two or more samples, by name")
    fits = {}
    for name, sample in samples.items():
        try:
            fits[name] = fit(as_sample(sample), family)
        except NoEstimateError as error:
            cause = str(error).partition(". ")[0]
            raise NoEstimateError(
                f"in the group {name!r}, {cause}. Leave it out, or join it to another group"
            ) from None
    if len(sizes := {one.sample.batch for one in fits.values()}) > 1:
        raise ValueError(f"the groups must be batches of one size, but have {sorted(sizes)}")
    return Comparison(fits)


def together(fits: Sequence[Fit]) -> tuple[list[Model], Batch]:
    """The fits' models, for the samples in which every one of them has an estimate."""
    usable = np.all([np.isfinite(np.atleast_1d(one.mu)) for one in fits], axis=0)
    if not usable.any():
        raise NoEstimateError("no sample of the batch has an estimate for every group or mode")
    return [_model(one, one.mu, one.sigma, usable) for one in fits], Batch(
        fits[0].sample.batch, usable
    )


def _model(one: Fit, mu: Numbers, sigma: Numbers, usable: Flags) -> Model:
    sample = one.sample[usable] if one.sample.batch else one.sample
    return Model(sample, one._family, np.atleast_1d(mu)[usable], np.atleast_1d(sigma)[usable])


class Comparison(Result):
    """Made by :func:`compare`. ``fits`` has each group's own fit."""

    def __init__(self, fits: dict[str, Fit]) -> None:
        self.fits, self._names = fits, sorted(fits, key=str)  # no answer hangs on the dict's order

    def _shared(self, names: Sequence[str]) -> LinearModel:
        """These groups with one shape. Each but the first has a term."""
        fits = [self.fits[name] for name in names]
        rows = [one.sample.times.shape[-1] for one in fits]
        terms = np.repeat(np.eye(len(fits))[:, 1:], rows, axis=0)
        return LinearModel(stacked([one.sample for one in fits]), fits[0]._family, terms)

    @cached_property
    def _common(self) -> LinearModel:
        return self._shared(self._names)

    @property
    def shape(self) -> Numbers:
        """The estimate of the shape, if it is common to all groups."""
        return 1 / self._common.sigma.reshape(self._common.sample.batch)[()]

    def _common_ratio(self, of: str, to: str, method: str) -> Asked:
        linear, axes = self._common, np.eye(len(self._names))
        axes[:, 0] = 1.0
        terms = dict(zip(self._names, axes, strict=True))
        model = linear.model(terms[of] - terms[to])
        exact = one_of("method", method, ("conditional", *GENERAL)) in ("auto", "conditional")
        if not model.stopped:
            if method == "conditional":
                raise NotApplicableError(
                    "method 'conditional' needs every test to stop at a failure"
                )
            exact = False
        asked = ask_general(
            model, linear.batch, model.target("scale"), None, "auto" if exact else method
        )
        if not exact:
            return asked
        order = [of, to, *(name for name in self._names if name not in (of, to))]
        model.groups = tuple(
            _model(self.fits[name], linear.mu(terms[name]), linear.sigma, linear.batch.usable)
            for name in order
        )
        note = next(filter(None, map(caution, model.groups)), "")
        chosen = methods.INTERVALS["conditional"]
        return replace(asked, name="conditional", method=chosen, exact=not note, note=note)

    def ratio(
        self,
        quantity: Literal["scale", "quantile", "mean", "std", "shape"],
        at: ArrayLike | None = None,
        *,
        of: str | None = None,
        to: str | None = None,
        common_shape: bool = False,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
    ) -> Interval:
        """A quantity in the group ``of`` over the same in ``to``: by default second over first.

        With a ``common_shape``, which all the groups then share, every life has the same ratio.
        If each test stopped at a failure, its interval is exact.
        """
        at = checked_at(one_of("quantity", quantity, RATIOS), at)
        of, to = self._pair(of, to)
        if common_shape and quantity == "shape":
            raise ValueError("with a common shape the ratio of shapes is 1: leave common_shape out")
        if common_shape:
            asked = self._common_ratio(of, to, method)
            parts = list(asked.model.parts)
            if at is not None:
                asked = replace(asked, at=at, question=parts[0].target("scale", np.zeros(at.size)))
        else:
            parts, batch = together([self.fits[of], self.fits[to]])
            first, second = (part.target(quantity, at) for part in parts)
            asked = ask_general(Joint(parts), batch, Ratio(first, second, 2), at, method)
            asked = replace(asked, method=replace(asked.method, monotone=False))
        for part in parts:
            need_finite(part, part.target(quantity, at))
        return replace(asked.interval(level, side), quantity=f"{quantity}, {of} over {to}")

    def _pair(self, of: str | None, to: str | None) -> tuple[str, str]:
        names = list(self.fits)
        for argument, name in ("of", of), ("to", to):
            if name not in names and (name is not None or len(names) > 2):
                raise ValueError(f"{argument} is {name!r}, but must be one of: {names}")
        to = next(name for name in names if name != of) if to is None else to
        of = next(name for name in names if name != to) if of is None else of
        if of == to:
            raise ValueError(f"of and to are both {of!r}, but must be different groups")
        return of, to

    def test(self, quantity: Literal["shape", "scale"], *, method: str = "auto") -> TestResult:
        """Test that all the shapes are equal; or, given one shape, that all the scales are."""
        names, linear = self._names, self._common
        if one_of("quantity", quantity, ("shape", "scale")) == "shape":
            steps = [self._shape_step(count, method) for count in range(1, len(names))]
        elif len(names) == 2:
            steps = [self._common_ratio(names[1], names[0], method)]
        else:
            steps = added_terms(linear.sample, linear.family, linear.terms, 0, method)
        statistic = (step_scores(steps) ** 2).sum(0)
        hypothesis = "equal shapes" if quantity == "shape" else "equal scales, given one shape"
        first = steps[0]
        found = combined(hypothesis, statistic, len(steps), first.batch, first.name, first.exact)
        return replace(found, note=first.note.strip())

    def _shape_step(self, count: int, method: str) -> Asked:
        """The shape of one group, over the one that the ``count`` groups before it share."""
        parts, batch = together([self.fits[name] for name in self._names])
        before = (
            parts[0] if count == 1 else self._shared(self._names[:count]).model(None, batch.usable)
        )
        ratio = Ratio(parts[count].target("shape"), before.target("shape"), 2)
        return ask_general(Joint([parts[count], before]), batch, ratio, None, method)

    def plot(self, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """The groups on one probability paper, each with its own fit and band."""
        from ..plots import groups

        return groups(self.fits, ax, level=level)

    def _title(self) -> str:
        family = next(iter(self.fits.values())).family
        return f"Comparison ({family}), with a row for each of: {', '.join(map(str, self.fits))}"

    def _columns(self) -> Mapping[str, Numbers]:
        return summary(self.fits)

    def _labels(self) -> dict[str, object]:
        return {"group": np.repeat(list(self.fits), np.size(next(iter(self.fits.values())).mu))}


def summary(fits: Mapping[str, Fit]) -> dict[str, Floats]:
    """A row for each fit."""
    columns = {
        "failures": [np.broadcast_to(f.sample.failures, f.sample.batch) for f in fits.values()]
    }
    columns |= {k: [getattr(f, k) for f in fits.values()] for k in ("shape", "scale", "loglik")}
    return {name: np.array(values) for name, values in columns.items()}
