"""Failure modes that compete: a fit for each, and the life of the whole product."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.checks import DataWarning, NoEstimateError, NotApplicableError, counted
from ..core.families import WEIBULL
from ..core.joint import Joint, Series
from ..core.numerics import Flags, Floats, Numbers, limiting
from ..core.quantities import Quantity, arranged, checked_at
from ..core.results import Result
from ..core.sample import Data, Sample, as_sample
from ..core.stresses import words
from ..methods import Options
from .answers import CURVES, Answers, Asked, Batch
from .groups import summary, together
from .linear_model import ask_general
from .single import Fit, fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW = 3  # a mode with fewer failures is named in every answer
_CURE = (
    "Join it to a like mode by giving them one label, or mark its units as running to leave it out"
)


def fit_modes(sample: Data, labels: ArrayLike, family: str = "weibull") -> System:
    """Fit each failure mode, with the failures of the others as running units.

    ``labels`` names the mode of each row; those of running units are ignored. The modes are taken
    as independent, which such data cannot check.

    >>> system = fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
    >>> print(f"{system.gain('surge', 'quantile', 0.5):.1f}")
    1.3
    """
    sample = as_sample(sample)
    if sample.design == "records" or sample.ranks:
        raise NotApplicableError(f"{sample.design} data cannot be split into failure modes")
    given = np.asarray(labels, object)
    if given.shape not in (sample.times.shape, sample.times.shape[-1:]):
        raise ValueError(
            f"labels has shape {given.shape}, but needs one label for each of the sample's "
            f"{sample.times.shape[-1]:,} rows, running units too"
        )
    failed = np.broadcast_to(sample.failed & (sample.counts > 0), sample.times.shape)
    text = np.where(failed, words("labels", given, failed), "")
    if not failed.any():
        raise NoEstimateError("there is no failure, so there is no mode to fit")
    found, first = np.unique(text[failed], return_index=True)
    modes, names = {}, np.broadcast_to(given, failed.shape)[failed][first].tolist()
    for name, label in zip(names, found, strict=True):
        own = _keeping(sample, text == label)
        try:
            modes[label.item() if isinstance(name, str) else name] = fit(own, family)
        except NoEstimateError as error:
            count, cause = counted(own.failures, "failure"), str(error).partition(". ")[0]
            raise NoEstimateError(
                f"the mode {str(label)!r} has {count}, and {cause}. {_CURE}"
            ) from None
    system = System(sample, text, modes)
    if not sample.batch and any(one.sample.failures == 1 for one in modes.values()):
        warnings.warn(system.note, DataWarning, stacklevel=2)
    return system


def _keeping(sample: Sample, failed: Flags) -> Sample:
    """The sample with only these failures. Another counts as running to its interval's middle."""
    if (failed == (sample.failed & (sample.counts > 0))).all():
        return sample
    if sample.upper is None:
        kept = Sample(sample.times, failed, sample.counts, sample.entry)
    else:
        lower = np.where(failed, sample.times, (sample.times + sample.latest) / 2)
        kept = Sample.intervals(
            lower, np.where(failed, sample.upper, np.inf), sample.counts, sample.entry
        )
    return kept.replace(unit=sample.unit)


class System(Answers, Result):
    """A product that fails with the first of its ``modes``. Made by :func:`fit_modes`."""

    def __init__(self, sample: Sample, labels: NDArray[np.str_], modes: dict[str, Fit]) -> None:
        self.sample, self._labels_of_rows, self.modes = sample, labels, modes
        self.family = next(iter(modes.values())).family

    @property
    def loglik(self) -> Numbers:
        return sum(one.loglik for one in self.modes.values())

    @cached_property
    def note(self) -> str:
        """What every answer assumes, and which modes have too few failures."""
        note = "The modes are taken as independent. "
        if self.sample.upper is not None:
            note += "For the other modes, a failure between inspections is taken as midway. "
        for name, one in self.modes.items():
            if not self.sample.batch and one.sample.failures < FEW:
                count = counted(one.sample.failures, "failure")
                note += f"The mode {name!r} has only {count}, too few to trust its shape. {_CURE}. "
        return note.strip()

    def without(self, *modes: str) -> System:
        """The product with these modes designed out, and the others unchanged."""
        for mode in modes:
            if mode not in self.modes:
                raise ValueError(f"mode is {mode!r}, but must be one of: {list(self.modes)}")
        if not (rest := {name: one for name, one in self.modes.items() if name not in modes}):
            raise ValueError("no mode would be left, and the product would never fail")
        kept = np.isin(self._labels_of_rows, [str(name) for name in rest])
        return System(_keeping(self.sample, kept), self._labels_of_rows, rest)

    def gain(self, mode: str, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The factor by which removing a mode changes a quantity. ``without`` gives limits."""
        return self.without(mode).value(quantity, at) / self.value(quantity, at)

    @cached_property
    def _joint(self) -> tuple[Joint, Batch]:
        parts, batch = together(list(self.modes.values()))
        return Joint(parts), batch

    def _series(self, name: str, at: Floats) -> Series:
        parts = self._joint[0].parts
        mu, sigma = [part.mu for part in parts], [part.sigma for part in parts]
        return Series(name, parts[0].family, at.reshape(-1, 1), mu, sigma, np.arange(parts[0].size))

    def _question(self, quantity: str, at: Floats) -> Series:
        return self._series(
            quantity, WEIBULL.quantile(at) if quantity == "quantile" else np.log(at)
        )

    def _moment(self, order: Floats) -> Floats:
        """By the trapezoid rule over the log of the cumulative hazard."""
        levels, parts = np.arange(-30, 6.55, 0.05), self._joint[0].parts
        log_times = self._series("quantile", levels).estimate()
        log_weights = (levels - np.exp(levels) + np.log(0.05))[:, None]
        order = order.reshape(-1, 1)
        moments = np.exp(order[:, None] * log_times + log_weights).sum(1)
        endless = parts[0].family.heavy & (sum(1 / part.sigma for part in parts) <= order)
        return np.where(endless, np.inf, moments)

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The estimate for the whole product. The arguments are those of ``Fit.interval``."""
        at, fits = checked_at(quantity, at), list(self.modes.values())
        if quantity == "hazard" or len(fits) == 1:
            return sum(one.value(quantity, at) for one in fits)
        if quantity in ("shape", "scale"):
            raise NotApplicableError(f"the whole product has no one {quantity}: see its modes")
        with limiting():
            if at is not None and quantity in CURVES:
                question = self._question(quantity, at)
                values = question.value(question.estimate())
            elif quantity == "std":
                first, second = self._moment(np.array([1.0, 2.0]))[:, None]
                values = np.sqrt(second - np.where(first < np.inf, first, 0.0) ** 2)
            else:
                values = self._moment(np.ones(1) if at is None else at)
        return arranged(self._joint[1].spread(values), self.sample.batch, at)

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        if len(self.modes) == 1:
            asked = next(iter(self.modes.values()))._ask(quantity, at, method, options)
            return replace(asked, note=f"{asked.note}{self.note} ")
        if at is None or quantity not in CURVES:
            raise NotApplicableError(
                f"the whole product has limits for its quantiles, reliability and cdf; the "
                f"{quantity} has them for each mode alone"
            )
        if unused := options.keys() - {"rng"}:
            raise ValueError(f"method {method!r} has no option {unused.pop()!r}")
        return ask_general(*self._joint, self._question(quantity, at), at, method, f"{self.note} ")

    def plot(self, ax: Axes | None = None, *, level: float = 0.95) -> Axes:
        """Each mode and their sum on probability paper, with a band for the sum."""
        from ..plots import modes

        return modes(self, self.modes, ax, level=level)

    def _title(self) -> str:
        names = ", ".join(map(str, self.modes))
        return f"Failure modes ({self.family}), with a row for each of: {names}"

    def _columns(self) -> Mapping[str, Numbers]:
        return summary(self.modes)

    def _labels(self) -> dict[str, object]:
        return {"mode": np.repeat(list(self.modes), np.prod(self.sample.batch, dtype=int))}
