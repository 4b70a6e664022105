"""Groups that share one shape: the ratio of their lives, and the test that all are the same."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .. import methods
from ..core.checks import NotApplicableError, one_of
from ..core.families import Family
from ..core.model import Model
from ..core.notes import Note, joined, shown
from ..core.numerics import Flags, Floats
from ..core.quantities import target
from ..core.sample import Sample, stacked
from ..methods import Method
from ..methods.unfailed import Unfailed
from .answers import Asked, caution
from .linear_model import GENERAL, LinearModel, ask_general, step_scores

METHODS = "conditional", *GENERAL


def alike_in(flags: Sequence[Flags]) -> Iterator[tuple[Flags, Flags]]:
    """From a flag for each group and sample: each pattern, and the samples that have it."""
    table = np.array(flags)
    for pattern in np.unique(table, axis=1).T:
        yield pattern, (pattern == table.T).all(1)


def _has_run(sample: Sample) -> Flags:
    entry = 0 if sample.entry is None or sample.upper is not None else sample.entry
    return np.atleast_1d(((sample.times > entry) * sample.counts).any(-1))


def _has_failed(sample: Sample) -> Flags:
    return np.atleast_1d(np.broadcast_to(sample.failures > 0, sample.batch))


def split(samples: Mapping[str, Sample], family: Family) -> list[tuple[Flags, "SharedShape"]]:
    """The model of each part of a batch in which the same groups have failures.

    One sample makes one part. A part with no estimate of the shape is left out.
    """
    names, parts = sorted(samples, key=str), []  # so that not even the last digit hangs on order
    ran = [_has_run(samples[name]) for name in names]
    failed = [_has_failed(samples[name]) for name in names]
    for pattern, own in alike_in([*ran, *failed]):
        informative, failing = pattern.reshape(2, -1)
        some = {name: s[own] if s.batch else s for name, s in samples.items()}
        with_failures = {names[k]: some[names[k]] for k in np.flatnonzero(informative & failing)}
        without = {names[k]: some[names[k]] for k in np.flatnonzero(informative & ~failing)}
        if with_failures:
            shared = SharedShape(with_failures, without, family)
            parts += [(own, shared)] if shared.linear.batch.usable.any() else []
    return parts


class SharedShape:
    """A scale for each of the ``failing`` groups, and one shape.

    The ``unfailed`` groups have an infinite scale, and so say nothing of the shape.
    """

    def __init__(
        self, failing: Mapping[str, Sample], unfailed: Mapping[str, Sample], family: Family
    ) -> None:
        self.failing, self.unfailed, self.family = failing, unfailed, family
        rows = [sample.times.shape[-1] for sample in failing.values()]
        self._in_group = np.repeat(np.eye(len(failing)), rows, axis=0)
        self.linear = LinearModel(stacked(list(failing.values())), family, self._in_group[:, 1:])
        scales = np.eye(len(failing))
        scales[:, 0] = 1.0
        #: For each group, the combination of the coefficients that is its log scale.
        self._scales = dict(zip(failing, scales, strict=True))

    def _model(self, direction: Floats, first: Sequence[str]) -> Model:
        """The model along this direction, which knows its groups, with these at their head."""
        model, usable = self.linear.model(direction), self.linear.batch.usable
        if len(self.failing) > 1:
            order = [*first, *(name for name in self.failing if name not in first)]
            model.groups = tuple(
                Model(
                    _usable(self.failing[name], usable),
                    self.family,
                    self.linear.mu(self._scales[name])[usable],
                    model.sigma,
                )
                for name in order
            )
        return model

    def compares(self, of: str, to: str) -> bool:
        """Whether the data say anything of the ratio of these two groups' lives."""
        known = {*self.failing, *self.unfailed}
        return {of, to} <= known and not {of, to}.isdisjoint(self.failing)

    def ratio(self, of: str, to: str, at: Floats | None, method: str) -> Asked:
        """The life of one group over another's. It is the same at every ``at``."""
        points = np.zeros(1 if at is None else at.size)
        if of in self.unfailed or to in self.unfailed:
            name, other, sign = (of, to, 1) if of in self.unfailed else (to, of, -1)
            if one_of("method", method, METHODS) != "auto":
                template = "the group {name} has no failure, so only the method 'auto' compares it"
                raise NotApplicableError(Note("group-without-failure", template, name=shown(name)))
            asked = self._against(self.unfailed[name], other, sign, points)
            template = "The group {name} has no failure, so the ratio has a limit on one side only."
            note = joined(asked.note, Note("group-without-failure", template, name=shown(name)))
            return replace(asked, at=at, note=note)
        model = self._model(self._scales[of] - self._scales[to], [of, to])
        question, batch = model.target("scale", points), self.linear.batch
        if one_of("method", method, METHODS) not in ("auto", "conditional"):
            return ask_general(model, batch, question, at, method)
        if model.stopped:
            ties = next(filter(None, map(caution, model.groups)), "")
            chosen = methods.INTERVALS["conditional"]
            return Asked(model, batch, question, at, "conditional", chosen, not ties, ties)
        if method == "conditional":
            raise NotApplicableError("method 'conditional' needs every test to stop at a failure")
        return ask_general(model, batch, question, at, method)

    def _against(self, survivors: Sample, other: str, sign: int, points: Floats) -> Asked:
        """The life of units with no failure over that of a failing group, or its inverse."""
        model, batch = self._model(self._scales[other], [other]), self.linear.batch
        bound = Unfailed(model, _usable(survivors, batch.usable), sign)
        log_ratio = target("scale", points, self.family, np.zeros(model.size), np.ones(model.size))
        method = Method(bound.limits, score=bound.score)
        return Asked(model, batch, log_ratio, None, "predictive", method, note=caution(model))

    @cached_property
    def _pooled(self) -> "SharedShape":
        """The failing groups as one."""
        return SharedShape({"all": self.linear.sample}, {}, self.family)

    def equal_scales(self, method: str) -> Floats:
        """For each sample, the chi-square statistic of the hypothesis that all scales are equal."""
        if method == "likelihood":
            everyone = stacked([*self.failing.values(), *self.unfailed.values()])
            pooled = SharedShape({"all": everyone}, {}, self.family)
            return 2 * np.maximum(self.linear.loglik - pooled.linear.loglik, 0.0)
        names, statistic = list(self.failing), 0 * self.linear.sigma
        if len(names) == 2:
            statistic = step_scores([self.ratio(names[1], names[0], None, method)])[0] ** 2
        elif len(names) > 2:
            plain = 2 * np.maximum(self.linear.loglik - self._pooled.linear.loglik, 0.0)
            statistic = plain * self._small_sample_factor(method)
        if self.unfailed:  # if the scales are equal, those units are one group
            survivors = stacked(list(self.unfailed.values()))
            asked = self._pooled._against(survivors, "all", 1, np.zeros(1))
            statistic = statistic + step_scores([asked])[0] ** 2
        return np.asarray(statistic)

    def _small_sample_factor(self, method: str) -> Floats:
        """What corrects the likelihood ratio statistic, as Bartlett's factor does.

        Each group is tested against the others, once with those pooled and once with them apart.
        The factor is the sum of the squared scores of the method, over that of the likelihood's.
        The two ways bracket every order of adding the groups one by one, so no order matters.
        """
        linear, models = self.linear, []
        all_scales = np.sum(list(self._scales.values()), axis=0)
        for rows, scale in zip(self._in_group.T, self._scales.values(), strict=True):
            pooled = LinearModel(linear.sample, self.family, rows[:, None])
            models.append(pooled.model(np.array([0.0, 1.0]), linear.batch.usable))
            models.append(linear.model(scale - (all_scales - scale) / (len(self.failing) - 1)))

        def summed_squares(name: str) -> Floats:
            tests = [ask_general(m, linear.batch, m.target("scale"), None, name) for m in models]
            return np.asarray((step_scores(tests) ** 2).sum(0))

        return summed_squares(method) / np.maximum(summed_squares("likelihood"), 1e-12)


def _usable(sample: Sample, usable: Flags) -> Sample:
    return sample[usable] if sample.batch else sample
