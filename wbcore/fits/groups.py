"""Comparing designs: ratios of lives, and tests of equal shapes and of equal scales.

This file has what a user calls. The models are in :mod:`.shared_shape` and :mod:`.own_shapes`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..core.checks import NoEstimateError, NotApplicableError, one_of
from ..core.estimate import why_no_estimate
from ..core.notes import Note, Phrase, joined, shown
from ..core.numerics import Flags, Floats, Numbers
from ..core.quantities import checked_at
from ..core.results import Interval, Result, Side, TestResult
from ..core.sample import Data, Sample, as_sample
from . import own_shapes, shared_shape
from .answers import Batch, caution, need_finite
from .linear_model import need_one_degree
from .shared_shape import SharedShape, alike_in
from .single import Fit, fit
from .summaries import PARAMETERS, Row, limits_in_words, summary_table, usual_rows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from scipy.stats._distn_infrastructure import rv_continuous_frozen

RATIOS = "scale", "quantile", "mean", "std", "shape"


def compare(samples: Mapping[str, Data], family: str = "weibull") -> Comparison:
    """Fit two or more named samples, to compare their lives.

    A group may have no failure, as after a successful redesign. It then has no fit of its own, but
    its life is still bounded against the others', if they are taken to share one shape.

    Parameters
    ----------
    samples : dict
        A ``Sample``, or an array of failure times, for each group's name.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}

    Returns
    -------
    Comparison

    References
    ----------
    Lawless (2003), *Statistical Models and Methods for Lifetime Data*, chapter 5.

    Examples
    --------
    Five of ten old units failed in 100 hours, and none of ten new ones:

    >>> old, new = Sample.type1([22, 41, 58, 70, 93], 10, 100), Sample.type1([], 10, 100)
    >>> gain = compare({"old": old, "new": new}).ratio("scale", common_shape=True, side="lower")
    >>> print(f"The new design lasts at least {gain.low:.1f} times as long")
    The new design lasts at least 1.4 times as long
    """
    _check_arguments(samples, family)
    every = {name: as_sample(sample) for name, sample in samples.items()}
    if len(sizes := {sample.batch for sample in every.values()}) > 1:
        raise ValueError(f"the groups must be batches of one size, but have {sorted(sizes)}")
    fits = {}
    for name, sample in every.items():
        try:
            fits[name] = fit(sample, family)
        except NoEstimateError:
            continue
    if not fits:
        reasons = joined(*(_without_a_fit(name, sample) for name, sample in every.items()))
        template = "no group has an estimate, so they cannot be compared. {reasons}"
        raise NoEstimateError(Note("no-group-fitted", template, reasons=reasons))
    return Comparison(fits, every)


def _check_arguments(samples: object, family: object) -> None:
    example = 'wb.compare({"old": old, "new": new})'
    if hasattr(samples, "columns") and not isinstance(samples, Sample):
        raise ValueError(
            "samples is a DataFrame, but must be a dict of samples. If each column is a group, "
            "pass {name: frame[name].dropna() for name in frame}. If one column names the groups, "
            'pass {name: wb.read(rows) for name, rows in frame.groupby("group")}'
        )
    if not (isinstance(samples, Mapping) and len(samples) > 1 and isinstance(family, str)):
        raise ValueError(f"samples must be a dict of two or more samples, by name: {example}")


def _without_a_fit(name: str, sample: Sample) -> Note:
    template = "The group {name} has no fit of its own: {reason}."
    reason = why_no_estimate(sample).facts["reason"]
    return Note("group-without-fit", template, name=shown(name), reason=reason)


class Comparison(Result):
    """Two or more groups, side by side. Made by :func:`compare`.

    No answer depends on the groups' names or on their order.

    Attributes
    ----------
    samples : dict
        Each group's data.
    fits : dict
        The ``Fit`` of each group that has one of its own.
    unfitted : dict
        The data of the other groups, such as those with no failure.
    shape : float
        The estimate of the shape, if all the groups share one.
    note : Note
        Which groups have no fit of their own, and why.

    Examples
    --------
    >>> both = compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]})
    >>> print(f"{both.fits['old'].scale:.0f} {both.fits['new'].scale:.0f} {both.shape:.1f}")
    60 126 3.8
    """

    def __init__(self, fits: dict[str, Fit], samples: dict[str, Sample] | None = None) -> None:
        self.fits, self._first = fits, next(iter(fits.values()))
        self.samples = samples or {name: one.sample for name, one in fits.items()}
        self.unfitted = {name: data for name, data in self.samples.items() if name not in fits}
        self.note = joined(*(_without_a_fit(name, data) for name, data in self.unfitted.items()))
        self._batch = self._first.sample.batch

    @cached_property
    def _shared(self) -> list[tuple[Flags, SharedShape]]:
        return shared_shape.split(self.samples, self._first._family)

    def _gathered(
        self, parts: Sequence[tuple[Flags, Numbers]], each: tuple[int, ...] = ()
    ) -> Floats:
        """One array from the values for parts of the batch, with NaN for a sample in no part."""
        whole = np.full((int(np.prod(self._batch)), *each), np.nan)
        for own, values in parts:
            whole[own] = np.reshape(values, (-1, *each))
        return whole.reshape(self._batch + each)[()]

    @property
    def shape(self) -> Numbers:
        """The estimate of the shape, if all the groups share one."""
        return self._gathered([(own, 1 / shared.linear.sigma) for own, shared in self._shared])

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
        """A confidence interval for a quantity in one group, over the same in another.

        Parameters
        ----------
        quantity : {"scale", "quantile", "mean", "std", "shape"}
        at : float or array_like, optional
            For a quantile, the fraction failed, such as 0.1 for the B10 life.
        of, to : str, optional
            The groups above and below the line. With two groups, the default is the second over
            the first.
        common_shape : bool
            Whether all the groups are taken to share one shape. Every life then has the same
            ratio, and a group with no failure can be compared.
        level : float
        side : {"both", "lower", "upper"}
        method : {"auto", "conditional", "calibrated", "convolution", "rstar", "likelihood", "wald"}
            With a common shape, the default is exact if each test stopped at a failure. With
            separate shapes, it is the convolution of the two groups' own limits.

        Returns
        -------
        Interval
            If a group has no failure, the estimate and one limit are infinite, or 0.

        Examples
        --------
        >>> both = compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]})
        >>> gain = both.ratio("scale", of="new", to="old", common_shape=True)
        >>> print(f"{gain.estimate:.1f}, from {gain.low:.1f} to {gain.high:.1f}; {gain.exact}")
        2.1, from 1.2 to 3.8; True
        """
        at = checked_at(one_of("quantity", quantity, RATIOS), at)
        of, to = self._pair(of, to)
        if not common_shape:
            parts, batch = own_shapes.together([self._own_fit(of), self._own_fit(to)])
            found = own_shapes.ratio(parts, batch, quantity, at, method).interval(level, side)
        elif quantity == "shape":
            raise ValueError("with a common shape the ratio of shapes is 1: leave common_shape out")
        else:
            found = self._common_ratio(quantity, at, of, to, level, side, method)
        return replace(found, quantity=f"{quantity}, {of} over {to}")

    def _common_ratio(
        self,
        quantity: str,
        at: Floats | None,
        of: str,
        to: str,
        level: float,
        side: Side,
        method: str,
    ) -> Interval:
        parts = []
        for own, shared in self._shared:
            answerable = method == "auto" or not (self._batch and {of, to} & {*shared.unfailed})
            if shared.compares(of, to) and answerable:
                asked = shared.ratio(of, to, at, method)
                need_finite(asked.model.parts[0], asked.model.parts[0].target(quantity, at))
                parts.append((own, asked.interval(level, side)))
        if not parts:
            template = "the data set no limit to the ratio of {of} to {to}. {why}"
            facts = {"of": shown(of), "to": shown(to), "why": self.note}
            raise NotApplicableError(Note("groups-not-comparable", template, **facts))
        each = () if at is None else at.shape
        estimate, low, high = (
            self._gathered([(own, getattr(found, name)) for own, found in parts], each)
            for name in ("estimate", "low", "high")
        )
        usual = max(parts, key=lambda part: part[0].sum())[1]
        exact, note = all(x.exact for _, x in parts), joined(*(x.note for _, x in parts))
        return replace(usual, estimate=estimate, low=low, high=high, exact=exact, note=note)

    def _own_fit(self, name: str) -> Fit:
        if name in self.unfitted:
            template = "a ratio with separate shapes needs a fit of each group. {why} {cure}"
            cure = Phrase("With common_shape=True its life can still be compared.")
            why = _without_a_fit(name, self.unfitted[name])
            raise NotApplicableError(Note("group-without-fit", template, why=why, cure=cure))
        return self.fits[name]

    def _pair(self, of: str | None, to: str | None) -> tuple[str, str]:
        names = list(self.samples)
        for argument, name in ("of", of), ("to", to):
            if name not in names and (name is not None or len(names) > 2):
                raise ValueError(f"{argument} is {name!r}, but must be one of: {names}")
        to = next(name for name in names if name != of) if to is None else to
        of = next(name for name in names if name != to) if of is None else of
        if of == to:
            raise ValueError(f"of and to are both {of!r}, but must be different groups")
        return of, to

    def test(self, quantity: Literal["shape", "scale"], *, method: str = "auto") -> TestResult:
        """Test that all the shapes are equal; or, given one shape, that all the scales are.

        Parameters
        ----------
        quantity : {"shape", "scale"}
            The test of shapes leaves out any group that has no fit of its own.
        method : str
            As for :meth:`ratio`. ``"likelihood"`` gives the usual likelihood ratio test.

        Returns
        -------
        TestResult
            It has the ``pvalue``, and the chi-square ``statistic`` with its ``df``. With two
            groups, it rejects at 1 - level just when the interval for their ratio leaves 1 out.

        Examples
        --------
        >>> both = compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]})
        >>> print(f"{both.test('shape').pvalue:.1f} {both.test('scale').pvalue:.2f}")
        0.9 0.02
        """
        if one_of("quantity", quantity, ("shape", "scale")) == "shape":
            return self._equal_shapes(one_of("method", method, own_shapes.METHODS))
        return self._equal_scales(one_of("method", method, shared_shape.METHODS))

    def _equal_shapes(self, method: str) -> TestResult:
        fits = [self.fits[name] for name in sorted(self.fits, key=str)]
        found, notes = [], []
        for fitted, own in alike_in([own_shapes.has_estimate(one) for one in fits]):
            if (df := int(fitted.sum()) - 1) > 0:
                need_one_degree(method, df)
                parts, batch = own_shapes.together([fits[k] for k in np.flatnonzero(fitted)], own)
                found.append((own, own_shapes.equal_shapes(parts, batch, method)[own], df))
                notes.append(next(filter(None, map(caution, parts)), ""))
        if not found:
            template = "a test of equal shapes needs two groups with fits of their own. {why}"
            raise NotApplicableError(Note("shapes-untestable", template, why=self.note))
        usual = "convolution" if len(fits) == 2 else "calibrated"
        name = usual if method == "auto" else method
        return self._chi_square("equal shapes", found, name, False, joined(self.note, *notes[:1]))

    def _equal_scales(self, method: str) -> TestResult:
        found, notes = [], []
        for own, shared in self._shared:
            df = len(shared.failing) + len(shared.unfailed) - 1
            if df and not (method == "wald" and self._batch and shared.unfailed):
                need_one_degree(method, df)
                found.append((own, shared.equal_scales(method), df))
                notes.append(caution(shared.linear.model()))
        if not found:
            template = "the data say nothing of whether the scales are equal. {why}"
            raise NotApplicableError(Note("groups-not-comparable", template, why=self.note))
        name, note = method, joined(*notes[:1])
        if method == "auto":
            two_exact = len(self.samples) == 2 and all(s.exact for s in self.samples.values())
            name = "conditional" if two_exact else "calibrated"
            if len(self.samples) == 2 and not all(
                np.any(s.failures) for s in self.samples.values()
            ):
                name = "predictive"
        exact = name == "conditional" and not note
        return self._chi_square("equal scales, given one shape", found, name, exact, note)

    def _chi_square(
        self,
        hypothesis: str,
        found: Sequence[tuple[Flags, Floats, int]],
        method: str,
        exact: bool,
        note: str,
    ) -> TestResult:
        """The test, from the statistic and its degrees of freedom in each part of the batch."""
        whole = Batch(self._batch, np.ones(int(np.prod(self._batch)), bool))
        statistic = self._gathered([(own, values) for own, values, _ in found])
        pvalue = self._gathered([(own, special.chdtrc(df, values)) for own, values, df in found])
        checked, df = whole.out(np.reshape(pvalue, (1, -1)), None, method), max(x[2] for x in found)
        return TestResult(
            hypothesis,
            None,
            1.0,
            "two-sided",
            statistic,
            checked,
            method,
            exact,
            note,
            statistic,
            df,
        )

    def _ratio_rows(self) -> dict[str, Row]:
        """The life of each group over that of the first with a fit, if they share one shape."""
        to, rows = next(iter(self.fits)), {}
        for of in self.samples:
            if of != to and any(shared.compares(of, to) for _, shared in self._shared):
                ratio = partial(self.ratio, "scale", of=of, to=to, common_shape=True)
                rows[f"life of {of} over {to}, with one shape"] = Row(ratio, np.nan)
        return rows

    def to_scipy(self) -> dict[str, rv_continuous_frozen]:
        """Each group's own fit, as a frozen distribution of ``scipy.stats``.

        Returns
        -------
        dict
            By the group's name. A group with no fit of its own is left out.

        Examples
        --------
        >>> list(compare({"old": [22, 41, 58], "new": [70, 93, 160]}).to_scipy())
        ['old', 'new']
        """
        return {name: fitted.to_scipy() for name, fitted in self.fits.items()}

    def summary(self, level: float = 0.95, side: Side = "both") -> pd.DataFrame:
        """Each group's shape, scale and B10 life, and its life over the first's, with limits.

        Parameters
        ----------
        level, side
            As for :meth:`ratio`.

        Returns
        -------
        DataFrame
            As for ``Fit.summary``.

        Examples
        --------
        >>> both = compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]})
        >>> both.summary().index[-1]
        'life of new over old, with one shape'
        """
        rows: dict[str, Row] = {}
        for name, one in self.fits.items():
            rows |= usual_rows(one, *PARAMETERS, "B10 life", suffix=f" of {name}")
        return summary_table(rows | self._ratio_rows(), self._first.sample, level, side)

    def plot(self, ax: Axes | None = None, *, level: float = 0.95, side: Side = "both") -> Axes:
        """Draw the groups on one probability paper, each with its own fit and band.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        level, side
            Of the bands.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> both = compare({"old": [31, 48, 60, 77], "new": [70, 104, 121, 160]})
        >>> ax = both.plot(Figure().subplots())
        """
        from ..plots import groups

        return groups(self.fits, ax, level=level, side=side, unfitted=self.unfitted)

    def _title(self) -> str:
        names = ", ".join(map(str, self.fits))
        return f"Comparison ({self._first.family}), with a row for each of: {names}"

    def _columns(self) -> Mapping[str, Numbers]:
        fits = self.fits.values()
        failures = np.array([np.broadcast_to(one.sample.failures, self._batch) for one in fits])
        names = "shape", "scale", "loglik"
        return {"failures": failures} | {k: np.array([getattr(f, k) for f in fits]) for k in names}

    def _labels(self) -> dict[str, object]:
        return {"group": np.repeat(list(self.fits), np.prod(self._batch, dtype=int))}

    def _notes(self) -> list[str]:
        if self._batch:
            return []
        largest = max(self.samples.values(), key=lambda sample: len(sample.times))
        return [*limits_in_words(self._ratio_rows(), largest), *self.note.parts]
