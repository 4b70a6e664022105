"""Failure modes that are fitted together, because the mode of some failures is unknown.

The likelihood is in :mod:`wbcore.core.masked`. This file starts its fit, and lets each mode answer
as a ``Fit`` does, with limits that allow for the uncertainty of all the others.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..core.checks import NoEstimateError
from ..core.distribution import Distribution
from ..core.estimate import maximum_likelihood
from ..core.masked import Masked, Masking, fit_masked
from ..core.notes import Note
from ..core.numerics import Flags, Floats, Numbers
from ..core.quantities import Quantity, Question
from ..core.results import Side
from ..core.risks import Embedded
from ..core.sample import Sample
from ..methods import Options
from ..methods import masked as masked_rstar
from .answers import Asked, Batch, need_finite
from .linear_model import ask_general
from .own_shapes import together
from .remaining import Ageing, Risk
from .single import Fit
from .summaries import LIVES, PARAMETERS, limits_in_words, summary_table, usual_rows

if TYPE_CHECKING:
    import pandas as pd


def only_these_failures(sample: Sample, failed: Flags) -> Sample:
    """The sample with only these failures. Another counts as running to its interval's middle."""
    if (failed == (sample.failed & (sample.counts > 0))).all():
        return sample
    if sample.upper is None:
        kept = Sample(sample.times, failed, sample.counts, sample.entry)
    else:
        lower = np.where(failed, sample.times, (sample.times + sample.latest) / 2)
        upper = np.where(failed, sample.upper, np.inf)
        kept = Sample.intervals(lower, upper, sample.counts, sample.entry)
    if sample.stopped == "time":
        kept = kept.with_stopping("time")
    elif sample.stopped == "failure":  # but perhaps a failure of another mode
        others = sample.failed if sample.rivals is None else sample.failed | sample.rivals
        kept = kept.replace(stopped="failure", rivals=others & ~failed)
    return kept.replace(unit=sample.unit)


def fit_with_masked(
    sample: Sample, apart: Mapping[str, Fit], masked: Flags
) -> dict[str, MaskedMode]:
    """The modes fitted together. ``apart`` has their fits with the masked units as running."""
    fits = list(apart.values())
    parts, batch = together(fits)
    rows = np.asarray(np.atleast_2d(masked).any(0))
    as_failed, as_running = (
        only_these_failures(sample, failed).replace(counts=sample.counts * masked).rows(rows)
        for failed in (masked, np.zeros_like(masked))
    )
    masking = Masking(rows, as_failed, as_running)

    # The likelihood may have several peaks. Climb from the fits that blame no mode for the masked
    # failures, and then from those that blame each mode in turn for all of them.
    blaming_none = np.array([[part.mu for part in parts], [part.sigma for part in parts]])
    starts = [blaming_none]
    for place, one in enumerate(fits):
        blamed = only_these_failures(sample, one.sample.failed | masked)
        mu_and_sigma = np.reshape(maximum_likelihood(blamed, one._family), (2, -1))
        start = blaming_none.copy()
        start[:, place] = mu_and_sigma[:, batch.usable]
        starts.append(start)

    samples, family = [part.sample for part in parts], fits[0]._family
    joint = fit_masked(samples, family, masking.of(batch.usable), starts)
    if not (has_peak := np.isfinite(joint.parts[0].mu)).all():
        if not has_peak.any():
            reason = "with the failures of unknown mode, the likelihood has no maximum"
            raise NoEstimateError(Note("no-maximum", reason, reason=reason))
        joint, usable = joint.of(has_peak), batch.usable.copy()
        usable[batch.usable] = has_peak
        batch = batch._replace(usable=usable)
    return {
        name: MaskedMode(joint, batch, place, one.sample)
        for place, (name, one) in enumerate(apart.items())
    }


class MaskedMode(Distribution, Ageing):
    """One mode of a ``System`` that has failures of unknown mode.

    It has ``value``, ``interval``, ``test``, ``given``, ``summary`` and ``to_scipy``, as a ``Fit``
    has.

    Attributes
    ----------
    shape, scale : float
    sample : Sample
        The data, with only the failures that are known to be of this mode.
    loglik : float
        That of all the modes together, since it does not split into one for each.

    Examples
    --------
    >>> import wbcore as wb
    >>> labels = ["surge", "unknown", "surge", "surge", "wear", "unknown", "wear", "wear"]
    >>> system = wb.fit_modes([5, 12, 21, 60, 210, 230, 240, 275], labels)
    >>> print(f"{system.modes['wear'].shape:.0f}")
    11
    """

    joint: Masked
    batch: Batch
    sample: Sample
    _place: int

    def __init__(self, joint: Masked, batch: Batch, place: int, sample: Sample) -> None:
        part = joint.parts[place]
        self.__dict__.update(  # a Distribution is frozen
            _family=part.family,
            mu=batch.spread(part.mu).reshape(batch.shape)[()],
            sigma=batch.spread(part.sigma).reshape(batch.shape)[()],
            joint=joint,
            batch=batch,
            sample=sample,
            _place=place,
        )

    @property
    def loglik(self) -> Numbers:
        """The log-likelihood of all the modes together."""
        return self.batch.out(self.joint.maximum[None], None, "fit")

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The shape, the scale and the usual lives of this mode alone, with their limits.

        Parameters
        ----------
        level, side
            As for ``Fit.interval``.

        Returns
        -------
        DataFrame
            As for ``Fit.summary``.

        Examples
        --------
        >>> import wbcore as wb
        >>> labels = ["surge", "unknown", "surge", "surge", "wear", "unknown", "wear", "wear"]
        >>> system = wb.fit_modes([5, 12, 21, 60, 210, 230, 240, 275], labels)
        >>> list(system.modes["wear"].summary().index)[:3]
        ['shape', 'scale', 'B10 life']
        """
        return summary_table(usual_rows(self, *PARAMETERS, *LIVES), self.sample, level, side)

    def __repr__(self) -> str:
        limits = limits_in_words(usual_rows(self, *PARAMETERS), self.sample)
        return "\n".join([super().__repr__(), *limits])

    def _risks(self) -> list[Risk]:
        return [Risk(self, [2 * self._place, 2 * self._place + 1])]

    def ask_jointly(
        self, question: Question, places: list[int], at: Floats | None, method: str, note: str = ""
    ) -> Asked:
        """A question about the parameters at ``places``, put to the model of all the modes."""
        embedded = Embedded(question, places, self.joint.estimate(1))
        asked = ask_general(self.joint, self.batch, embedded, at, method, note)
        if asked.name in ("likelihood", "wald"):
            return asked
        rstar = replace(asked.method, run=masked_rstar.limits, score=masked_rstar.score)
        return replace(asked, name="rstar", method=rstar)

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        if unused := options.keys() - {"rng"}:
            raise ValueError(f"method {method!r} has no option {unused.pop()!r}")
        part = self.joint.parts[self._place]
        question = part.target(quantity, at)
        need_finite(part, question)
        return self.ask_jointly(question, self._risks()[0].places, at, method)
