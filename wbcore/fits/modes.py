"""Failure modes that compete: a fit for each, and the life of the whole product."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.checks import DataWarning, NoEstimateError, NotApplicableError, aligned, counted
from ..core.families import WEIBULL
from ..core.joint import Joint, Series
from ..core.notes import Note, joined, note_of, shown
from ..core.numerics import Flags, Floats, Numbers, limiting
from ..core.quantities import Quantity, arranged, checked_at
from ..core.results import Result, Side
from ..core.sample import Data, Sample, as_sample
from ..core.stresses import as_text
from ..methods import Options
from .answers import CURVES, Asked, Batch
from .linear_model import ask_general
from .masked_modes import MaskedMode, fit_with_masked, only_these_failures
from .own_shapes import together
from .remaining import Ageing, Risk
from .single import Fit, fit
from .summaries import LIVES, PARAMETERS, Row, limits_in_words, summary_table, usual_rows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from scipy.stats._distn_infrastructure import rv_continuous_frozen

#: The labels that say, in any case of letters, that a failure's mode is not known.
UNKNOWN = (
    "unknown",
    "unknown cause",
    "unknown mode",
    "cause unknown",
    "mode unknown",
    "not known",
    "unk",
    "undetermined",
    "not determined",
    "unidentified",
    "unclassified",
    "masked",
    "tbd",
    "?",
)
#: Each mode brings two parameters, and the work for the whole product grows as their cube.
MOST_MODES = 30
#: A mode with fewer failures than this is named in every answer.
FEW_FAILURES = 3

# A moment of the product's life is integrated by the trapezoid rule over the log of its cumulative
# hazard. Outside this range lies less than 1e-13 of the probability.
_STEP = 0.05
_LOG_HAZARDS = np.arange(-30, 6.55, _STEP)

#: An age so small, beside the first time in the data, that no mode has any hazard by then.
_ALL_BUT_NEW = 1e-60

_CURE = (
    "Join it to a like mode by giving them one label, or mark its units as running to leave it out"
)
_LIKE_A_STATUS = Note(
    "labels-like-a-status",
    "Every unit is taken as failed, with True and False as its mode. If the labels say which units "
    "failed, use wb.fit(wb.Sample(times, failed)).",
)
_INDEPENDENT = Note("modes-independent", "The modes are taken as independent.")
_MIDWAY = Note(
    "modes-midway", "For the other modes, a failure between inspections is taken as midway."
)


def fit_modes(
    sample: Data, labels: ArrayLike, family: str = "weibull", *, unknown: Collection[str] = UNKNOWN
) -> System:
    """Fit each failure mode, with the failures of the others as running units.

    The modes are taken as independent, which such data cannot check. A failure whose mode is
    unknown ("masked") counts for the sum of the modes' hazards. That is right if the chance of
    not finding the cause is the same for every mode.

    Parameters
    ----------
    sample : Sample or array_like
    labels : array_like
        The mode of each row. Those of running units are ignored. At most 30 modes are taken.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}
    unknown : collection of str, optional
        The labels that mean a failure of unknown mode. By default they are "unknown",
        "undetermined", "?" and the like. With ``unknown=()``, every label is a mode.

    Returns
    -------
    System

    References
    ----------
    Meeker and Escobar (1998), *Statistical Methods for Reliability Data*, section 15.4.
    Miyakawa (1984), *IEEE Transactions on Reliability* 33, 293-296, for unknown modes.

    Examples
    --------
    >>> system = fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
    >>> print(f"{system.gain('surge', 'quantile', 0.5):.1f}")
    1.3
    """
    sample = as_sample(sample)
    if sample.design == "records" or sample.ranks:
        raise NotApplicableError(f"{sample.design} data cannot be split into failure modes")
    given = np.asarray(aligned("labels", labels, sample.index), object)
    text, masked = _checked_labels(sample, given, unknown)
    known = text != ""
    spellings, first_rows = np.unique(text[known], return_index=True)
    _check_number_of_modes(len(spellings), masked.any())
    as_given = np.broadcast_to(given, known.shape)[known][first_rows].tolist()
    names = [
        spelling if isinstance(name, str) else name  # a number stays a number
        for name, spelling in zip(as_given, spellings.tolist(), strict=True)
    ]
    masked_failures = float(np.max((sample.counts * masked).sum(-1)))
    if len(names) == 1:  # the one mode is the only cause that an unknown one can have had
        text, masked = np.where(masked, spellings[0], text), np.zeros_like(masked)
    apart = {name: _fit_mode(sample, text == str(name), name, family) for name in names}
    modes = fit_with_masked(sample, apart, masked) if masked.any() else apart
    system = System(sample, text, modes, masked_failures)
    if not sample.batch and any(one.sample.failures == 1 for one in modes.values()):
        warnings.warn(system.note, DataWarning, stacklevel=2)
    return system


def _checked_labels(
    sample: Sample, given: NDArray[np.object_], unknown: Collection[str]
) -> tuple[NDArray[np.str_], Flags]:
    """The mode of each row, which is empty unless it is a known one; and the masked rows."""
    if given.shape not in (sample.times.shape, sample.times.shape[-1:]):
        raise ValueError(
            f"labels has shape {given.shape}, but needs one label for each of the sample's "
            f"{sample.times.shape[-1]:,} rows, running units too"
        )
    failed = np.broadcast_to(sample.failed & (sample.counts > 0), sample.times.shape)
    if failed.all() and all(isinstance(label, bool | np.bool_) for label in given.flat):
        warnings.warn(_LIKE_A_STATUS, DataWarning, stacklevel=3)
    unknown = [unknown] if isinstance(unknown, str) else unknown
    means_unknown = [str(label).lower() for label in unknown]
    written = np.strings.lower(np.strings.strip(given.astype(str)))
    masked, text = failed & np.isin(written, means_unknown), as_text(given)
    if (missing := failed & ~masked & (text == "")).any():
        raise ValueError(
            f"labels{np.argwhere(missing)[0].tolist()} is missing, but that unit failed. Fill it "
            "in, with 'unknown' if the mode was not found"
        )
    return np.where(failed & ~masked, text, ""), masked


def _check_number_of_modes(count: int, some_masked: bool | np.bool_) -> None:
    if not count and some_masked:
        reason = "no failure has a known mode. Fit the sample without its modes"
        raise NoEstimateError(Note("no-known-mode", reason))
    if not count:
        raise NoEstimateError(Note("no-failure", "there is no failure, so there is no mode to fit"))
    if count > MOST_MODES:
        template = (
            "there are {count:,} failure modes, but at most {most} can be fitted. Give the rare "
            "ones one label, such as 'other'"
        )
        raise ValueError(Note("too-many-modes", template, count=count, most=MOST_MODES))


def _fit_mode(sample: Sample, rows: Flags, name: str, family: str) -> Fit:
    own = only_these_failures(sample, rows)
    try:
        return fit(own, family)
    except NoEstimateError as error:
        raise NoEstimateError(
            Note(
                "mode-without-estimate",
                "the mode {mode} has {failures}, and {reason}. " + _CURE,
                mode=shown(name),
                failures=counted(own.failures, "failure"),
                reason=note_of(error).facts["reason"],
            )
        ) from None


class System(Ageing, Result):
    """A product that fails with the first of its modes. Made by :func:`fit_modes`.

    It has ``value``, ``interval``, ``test`` and ``given``, as a ``Fit`` has. The limits for the
    whole product are for its quantiles, reliability, cdf and mean.

    Attributes
    ----------
    modes : dict
        Each mode's own fit.
    sample : Sample
    family : str
    loglik : float
    note : Note

    Examples
    --------
    >>> import wbcore as wb
    >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
    >>> print(f"{system.value('reliability', 100):.2f} {system.modes['wear'].shape:.0f}")
    0.61 10
    """

    def __init__(
        self,
        sample: Sample,
        labels: NDArray[np.str_],
        modes: Mapping[str, Fit | MaskedMode],
        masked_failures: float = 0,
    ) -> None:
        self.sample, self._labels_of_rows, self.modes = sample, labels, dict(modes)
        self._masked_failures, self._first = masked_failures, next(iter(modes.values()))
        self.family = self._first.family

    @property
    def loglik(self) -> Numbers:
        """The log-likelihood, with densities per unit of time."""
        if isinstance(self._first, MaskedMode):
            return self._first.loglik
        return sum(one.loglik for one in self.modes.values())

    @cached_property
    def note(self) -> Note:
        """What every answer assumes, and which modes have too few failures."""
        notes = [_INDEPENDENT, _MIDWAY if self.sample.upper is not None else ""]
        if self._masked_failures:
            template = (
                "The mode of {failures} is unknown. Each is shared among the known modes by "
                "their hazards, as if the cause were equally hard to find for all."
            )
            failures = "some failures"
            if not self.sample.batch:
                failures = counted(self._masked_failures, "failure")
            notes.append(Note("modes-masked", template, failures=failures))
        for name, one in self.modes.items():
            if not self.sample.batch and one.sample.failures < FEW_FAILURES:
                template = "The mode {mode} has only {failures}, too few to trust its shape. "
                facts = {"mode": shown(name), "failures": counted(one.sample.failures, "failure")}
                notes.append(Note("mode-has-few-failures", template + _CURE + ".", **facts))
        return joined(*notes)

    def without(self, *modes: str) -> System:
        """The product with these modes designed out, and the others unchanged.

        Parameters
        ----------
        *modes : str

        Returns
        -------
        System

        Examples
        --------
        >>> import wbcore as wb
        >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
        >>> list(system.without("surge").modes)
        ['wear']
        """
        for mode in modes:
            if mode not in self.modes:
                raise ValueError(f"mode is {mode!r}, but must be one of: {list(self.modes)}")
        if not (rest := {name: one for name, one in self.modes.items() if name not in modes}):
            raise ValueError("no mode would be left, and the product would never fail")
        kept = np.isin(self._labels_of_rows, [str(name) for name in rest])
        sample = only_these_failures(self.sample, kept)
        return System(sample, self._labels_of_rows, rest, self._masked_failures)

    def gain(self, mode: str, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The factor by which removing a mode changes a quantity. :meth:`without` gives limits.

        Parameters
        ----------
        mode : str
        quantity, at
            As for ``Fit.interval``.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
        >>> print(f"{system.gain('surge', 'quantile', 0.5):.1f}")
        1.3
        """
        return self.without(mode).value(quantity, at) / self.value(quantity, at)

    @cached_property
    def _joint(self) -> tuple[Joint, Batch]:
        """The model of all the modes. If masked failures tie them, it has any removed ones too."""
        if isinstance(self._first, MaskedMode):
            return self._first.joint, self._first.batch
        parts, batch = together([one for one in self.modes.values() if isinstance(one, Fit)])
        failed = np.broadcast_to(self._labels_of_rows != "", self.sample.times.shape)
        failed = failed[batch.usable] if batch.shape else failed
        for part in parts:  # the stopping rule is that of the whole product
            part.sample = part.sample.replace(rivals=failed & ~part.sample.failed)
        return Joint(parts), batch

    def _risks(self) -> list[Risk]:
        return [
            one._risks()[0] if isinstance(one, MaskedMode) else Risk(one, [2 * k, 2 * k + 1])
            for k, one in enumerate(self.modes.values())
        ]

    def _series(self, quantity: str, at: Floats) -> Series:
        """The question, where ``at`` is a log time or, for a quantile, a log cumulative hazard."""
        usable = self._joint[1].usable
        mu = [np.atleast_1d(one.mu)[usable] for one in self.modes.values()]
        sigma = [np.atleast_1d(one.sigma)[usable] for one in self.modes.values()]
        which = np.arange(usable.sum())
        return Series(quantity, self._first._family, at.reshape(-1, 1), mu, sigma, which)

    def _question(self, quantity: str, at: Floats) -> Series:
        on_log_scale = WEIBULL.quantile(at) if quantity == "quantile" else np.log(at)
        return self._series(quantity, on_log_scale)

    def _moments(self, orders: Floats) -> Floats:
        quantiles, orders = self._series("quantile", _LOG_HAZARDS), orders.reshape(-1, 1)
        log_weights = (_LOG_HAZARDS - np.exp(_LOG_HAZARDS) + np.log(_STEP))[:, None]
        moments = np.exp(orders[:, None] * quantiles.estimate() + log_weights).sum(1)
        summed_shapes = sum(1 / sigma for sigma in quantiles.sigma)
        return np.where(quantiles.family.heavy & (summed_shapes <= orders), np.inf, moments)

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The estimate of a quantity for the whole product.

        Parameters
        ----------
        quantity, at
            As for ``Fit.interval``, but several modes have no one shape or scale.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import wbcore as wb
        >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
        >>> print(f"{system.value('quantile', 0.1):.0f}")
        4
        """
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
                mean, mean_square = self._moments(np.array([1.0, 2.0]))[:, None]
                values = np.sqrt(mean_square - np.where(mean < np.inf, mean, 0.0) ** 2)
            else:
                values = self._moments(np.ones(1) if at is None else at)
        return arranged(self._joint[1].spread(values), self.sample.batch, at)

    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        if len(self.modes) == 1:
            asked = self._first._ask(quantity, at, method, options)
            return replace(asked, note=joined(asked.note, self.note))
        if quantity in ("mean", "moment"):  # the whole life is what is left to a unit all but new
            age = _ALL_BUT_NEW * self.sample.latest[self.sample.latest > 0].min()
            asked = self.given(age)._ask(quantity, at, method, options)
            return replace(asked, note=self._ask_anything(method, options).note)
        if at is None or quantity not in CURVES:
            raise NotApplicableError(
                f"the whole product has limits for its quantiles, reliability, cdf and mean; the "
                f"{quantity} has them for each mode alone"
            )
        if unused := options.keys() - {"rng"}:
            raise ValueError(f"method {method!r} has no option {unused.pop()!r}")
        question = self._question(quantity, at)
        if isinstance(self._first, MaskedMode):
            places = [place for risk in self._risks() for place in risk.places]
            return self._first.ask_jointly(question, places, at, method, self.note)
        return ask_general(*self._joint, question, at, method, self.note)

    def _ask_anything(self, method: str, options: Options) -> Asked:
        if len(self.modes) == 1:
            return super()._ask_anything(method, options)
        return self._ask("cdf", np.ones(()), method, options)

    def to_scipy(self) -> dict[str, rv_continuous_frozen]:
        """Each mode's life, as a frozen distribution of ``scipy.stats``.

        Returns
        -------
        dict
            By the mode's name. The whole product's reliability is the product of their ``sf``.

        Examples
        --------
        >>> system = fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
        >>> surge, wear = system.to_scipy().values()
        >>> print(f"{surge.sf(100) * wear.sf(100):.2f}")
        0.61
        """
        return {name: mode.to_scipy() for name, mode in self.modes.items()}

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """The usual lives of the whole product, and each mode's shape and scale, with limits.

        Parameters
        ----------
        level, side
            As for ``interval``.

        Returns
        -------
        DataFrame
            As for ``Fit.summary``.

        Examples
        --------
        >>> import wbcore as wb
        >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
        >>> list(system.summary().index)[2:5]
        ['mean life', 'shape of surge', 'scale of surge']
        """
        rows: dict[str, Row] = usual_rows(self, *LIVES)
        for name, one in self.modes.items():
            rows |= usual_rows(one, *PARAMETERS, suffix=f" of {name}")
        return summary_table(rows, self.sample, level, side)

    def plot(self, ax: Axes | None = None, *, level: float = 0.95, side: Side = "both") -> Axes:
        """Draw each mode and their sum on probability paper, with a band for the sum.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        level, side
            Of the band.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import wbcore as wb
        >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
        >>> from matplotlib.figure import Figure
        >>> ax = system.plot(Figure().subplots())
        """
        from ..plots import modes

        return modes(self, self.modes, ax, level=level, side=side)

    def _title(self) -> str:
        names = ", ".join(map(str, self.modes))
        return f"Failure modes ({self.family}), with a row for each of: {names}"

    def _columns(self) -> Mapping[str, Numbers]:
        modes = self.modes.values()
        failures = [np.broadcast_to(one.sample.failures, one.sample.batch) for one in modes]
        names = "shape", "scale", "loglik"
        fitted = {name: np.array([getattr(one, name) for one in modes]) for name in names}
        return {"failures": np.array(failures), **fitted}

    def _labels(self) -> dict[str, object]:
        return {"mode": np.repeat(list(self.modes), np.prod(self.sample.batch, dtype=int))}

    def _notes(self) -> list[str]:
        rows = usual_rows(self, "B10 life", suffix=" with all modes")
        return [*limits_in_words(rows, self.sample), self.note]
