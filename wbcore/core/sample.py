"""Life data: one validated type, with a constructor for each way of collecting them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import stopping
from .checks import DataWarning, counted, numbers, one_of, positive, require, row_labels, whole
from .notes import Note, Option, joined
from .numerics import Flags, Floats, Indices, Numbers
from .row_checks import (
    beside,
    checked_counts,
    checked_entry,
    checked_failures,
    checked_flags,
    checked_order,
    checked_table,
    checked_times,
    no_failure_at_zero,
    paired,
)
from .stopping import LifeTest as LifeTest
from .stopping import Stopped

if TYPE_CHECKING:
    import pandas as pd
    from scipy.stats import CensoredData

Data: TypeAlias = "Sample | ArrayLike | CensoredData"  #: what can be fitted

#: Designs that stop at failures and not at times. Their inference can be exact.
EXACT_DESIGNS = ("complete", "Type II", "progressive Type II", "multiply Type II", "records")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Sample:
    """Failure times, with units that were still running when last seen.

    Parameters
    ----------
    times : shape (n,), or (batch, n) for many samples at once
        The age of each unit at its failure, or when it was last seen running.
    failed : optional
        True or 1 for a failure, False or 0 for a running unit. By default all failed.
    counts : optional
        The number of units that each row stands for.
    entry : optional
        The age at which each unit came under observation (left truncation).
    stopped : {"failure", "time"}, optional
        Whether a failure stopped the running units, or they stopped at set or random times.
        With "failure", units logged within a tenth of that failure's time are put at its time,
        and the limits are exact. If nobody says, running units that all leave at failures are
        taken as a Type II or progressive test, and otherwise the limits allow for both rules.

    Examples
    --------
    >>> Sample([12, 30, 47, 47], failed=[1, 1, 1, 0], counts=[1, 1, 1, 7])
    Sample: 10 units, 3 failures, 7 running (Type II)
    """

    times: Floats  #: for a failure between two inspections, the earlier one
    failed: Flags
    counts: Floats
    entry: Floats | None
    upper: Floats | None  #: None unless some failures are known only to lie in (times, upper]
    design: str
    end: float | None = None  #: when a Type I test stopped
    ranks: tuple[int, ...] = ()  #: of the failures seen, in a multiply Type II sample
    source: str = ""  #: how the data were read, if they came from a file
    unit: str = ""  #: the file's own word for its times, such as "Kilometers"
    doubts: tuple[str, ...] = ()  #: what in the file may change the answer
    #: The file's stresses, groups or modes, with one value for each row.
    columns: Mapping[str, NDArray[np.generic]] = field(default_factory=dict)
    stopped: Stopped | None = None  #: how the test stopped; None if nobody has said
    #: The options with which ``wb.read`` gives this sample again, if it came from a file.
    recipe: dict[str, object] = field(default_factory=dict)
    index: pd.Index | None = None  #: the labels of the rows, if they came from pandas
    rivals: Flags | None = None  #: for one failure mode, the rows that failed by another
    _tests: tuple[LifeTest, ...] = ()  # if it was stacked from several

    def __init__(
        self,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        stopped: Stopped | None = None,
    ) -> None:
        index, (times, failed, counts, entry) = paired(
            times=times, failed=failed, counts=counts, entry=entry
        )
        times = checked_times("times", times)
        flags, units = checked_flags(failed, times), checked_counts("counts", counts, times)
        self._fill(times, flags, units, checked_entry(entry, times), stopped=stopped)
        self.__dict__["index"] = index

    def _fill(
        self,
        times: Floats,
        failed: Flags,
        counts: Floats,
        entry: Floats | None = None,
        upper: Floats | None = None,
        design: str = "",
        stopped: Stopped | None = None,
    ) -> Sample:
        """Set the fields from checked arrays; with no ``design`` given, work it out."""
        end = None
        if design in EXACT_DESIGNS:
            stopped = "failure"
        elif not design:
            latest = times if upper is None else np.where(failed, upper, times)
            failures, running = failed & (counts > 0), ~failed & (counts > 0) & (times > 0)
            if not latest.all():
                no_failure_at_zero("times", np.where(failures, latest, 1))
            if stopping.checked_rule(stopped) == "failure" and entry is None:
                stopping.check_stopped_by_failure(latest, failures, running)
            if upper is not None:
                design = "interval censored" + ("" if entry is None else ", left truncated")
            elif entry is not None:
                design = "left truncated"
            else:
                if stopped == "failure":
                    times = stopping.without_lag(times, failures, running)
                design, end = stopping.recognised(times, failures, running, stopped)
        for array in (times, failed, counts, entry, upper):
            if array is not None:
                array.setflags(write=False)
        self.__dict__.update(times=times, failed=failed, counts=counts, entry=entry, upper=upper)
        self.__dict__.update(design=design, end=end, stopped=stopped, columns={}, recipe={})
        return self

    @classmethod
    def _of(
        cls,
        times: Floats,
        failed: Flags,
        counts: Floats,
        entry: Floats | None = None,
        upper: Floats | None = None,
        design: str = "",
        stopped: Stopped | None = None,
    ) -> Sample:
        return object.__new__(cls)._fill(times, failed, counts, entry, upper, design, stopped)

    @classmethod
    def _ended(cls, failures: Floats, n: int, end: float | None, design: str) -> Sample:
        """Failures, then one row for the units still running at ``end``."""
        r = failures.shape[-1]
        times = np.empty((r + 1, *failures.shape[:-1]), order="C" if r < 200 else "F")
        times[:r] = failures.T
        times[r] = times[:r].max(0) if end is None else end
        counts, failed = np.ones(r + 1), np.ones(r + 1, bool)
        counts[r], failed[r] = n - r, False
        rows = r + (n > r)
        return cls._of(times[:rows].T, failed[:rows], counts[:rows], design=design)

    @classmethod
    def type1(cls, failures: ArrayLike, n: int, end: float) -> Sample:
        """A test that stopped at a set time (Type I censoring).

        Parameters
        ----------
        failures : array_like
            The times of the failures. It may be empty.
        n : int
            The number of units on test.
        end : float
            The time at which the test stopped.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.type1([42, 96, 158], n=10, end=200)
        Sample: 10 units, 3 failures, 7 running (Type I)
        """
        failures, end = checked_failures("failures", failures, empty=True), positive("end", end)
        require("failures", failures, failures <= end, f"no failure can follow end={end:g}")
        n = whole("n, the number of units,", n, max(failures.shape[-1], 1))
        return cls._ended(failures, n, end, design="Type I").replace(end=end, stopped="time")

    @classmethod
    def type2(cls, failures: ArrayLike, n: int) -> Sample:
        """A test that stopped at a failure (Type II censoring). Its limits are exact.

        Parameters
        ----------
        failures : array_like
            The times of the failures. The test stopped at the last of them.
        n : int
            The number of units on test.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.type2([42, 96, 158], n=10)
        Sample: 10 units, 3 failures, 7 running (Type II)
        """
        index, failures = paired(failures=failures)[0], checked_failures("failures", failures)
        r = failures.shape[-1]
        if (n := whole("n, the number of units,", n, r)) > r:
            return cls._ended(failures, n, None, design="Type II")
        return cls._ended(failures, n, None, design="complete").replace(index=index)

    @classmethod
    def progressive(cls, failures: ArrayLike, removed: ArrayLike) -> Sample:
        """A test in which running units were taken off at failures, as in sudden-death testing.

        Parameters
        ----------
        failures : array_like
            The times of the failures, in order.
        removed : array_like of int
            For each failure, the number of running units that were taken off then.

        Returns
        -------
        Sample

        Examples
        --------
        Three rigs of four units, each stopped at its first failure:

        >>> Sample.progressive([42, 96, 158], removed=[3, 3, 3])
        Sample: 12 units, 3 failures, 9 running (progressive Type II)
        """
        _, (failures, removed) = paired(failures=failures, removed=removed)
        failures = checked_order("failures", failures)
        removed = checked_counts("removed", removed, np.zeros(failures.shape[-1]))
        some, r = removed > 0, len(removed)
        if not some[:-1].any():
            return cls.type2(failures, r + removed[-1])
        times = np.concatenate([failures, failures[..., some]], axis=-1)
        counts = np.concatenate([np.ones(r), removed[some]])
        return cls._of(times, np.arange(len(counts)) < r, counts, design="progressive Type II")

    @classmethod
    def order_statistics(cls, times: ArrayLike, ranks: ArrayLike, n: int) -> Sample:
        """A test in which only some of the ordered failures were timed (multiply Type II).

        Parameters
        ----------
        times : array_like
            The times that were seen, in order.
        ranks : array_like of int
            The place of each among all the failures, counting from 1.
        n : int
            The number of units on test. It stopped at the last of ``times``.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.order_statistics([42, 96, 158], ranks=[1, 3, 4], n=10)
        Sample: 10 units, 4 failures, 6 running (multiply Type II)
        """
        _, (times, ranks) = paired(times=times, ranks=ranks)
        times = checked_order("times", times)
        ranks = checked_counts("ranks", ranks, np.zeros(times.shape[-1]))
        missed = np.diff(ranks, prepend=0) - 1
        require("ranks", ranks, missed >= 0, "ranks count from 1 and must increase")
        n = whole("n, the number of units,", n, int(ranks[-1]))
        if not missed.any():
            return cls.type2(times, n)
        zero = np.zeros_like(times[..., :1])
        lower = np.concatenate([times, zero, times], axis=-1)
        upper = np.concatenate([times, times, zero + np.inf], axis=-1)
        counts = np.concatenate([np.ones(len(ranks)), missed, [n - ranks[-1]]])
        some, failed = counts > 0, np.arange(len(counts)) < 2 * len(ranks)
        arrays = lower[..., some], failed[some], counts[some]
        sample = cls._of(*arrays, upper=upper[..., some], design="multiply Type II")
        return sample.replace(ranks=tuple(map(int, ranks)))

    @classmethod
    def intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        stopped: Stopped | None = None,
    ) -> Sample:
        """Failures that are known only to lie in intervals, as from inspections.

        Parameters
        ----------
        lower, upper : array_like
            The ends of each row's interval. A lower end of 0 is left censoring, an upper end of
            inf is a running unit, and equal ends are a failure at a known time.
        counts, entry, stopped : optional
            As for :class:`Sample`.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.intervals([0, 50, 100], [50, 100, np.inf], counts=[1, 3, 6])
        Sample: 10 units, 4 failures, 6 running (interval censored)
        """
        index, (lower, upper, counts, entry) = paired(
            lower=lower, upper=upper, counts=counts, entry=entry
        )
        lower = checked_times("lower", lower)
        upper = np.broadcast_to(beside("upper", upper, lower), lower.shape).copy()
        require("upper", upper, upper >= lower, "must be at least lower (inf for a running unit)")
        failed = upper < np.inf
        if entry is not None:  # a unit that entered alive did not fail before its entry
            ages = beside("entry", entry, lower)
            lower = np.where((lower == 0) & failed & (ages > 0) & (ages < upper), ages, lower)
        arrays = lower, failed, checked_counts("counts", counts, lower), checked_entry(entry, lower)
        inspected = (failed & (upper > lower)).any()
        sample = cls._of(*arrays, upper=upper if inspected else None, stopped=stopped)
        return sample.replace(index=index)

    @classmethod
    def rounded(
        cls,
        times: ArrayLike,
        step: float,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        direction: Literal["nearest", "up"] = "nearest",
        entry: ArrayLike | None = None,
        *,
        stopped: Stopped | None = None,
    ) -> Sample:
        """Failure times that were rounded. Each becomes the interval that rounds to it.

        Parameters
        ----------
        times : array_like
            As they were written down. Running units keep their times.
        step : float
            The spacing of the grid to which the failures were rounded.
        failed, counts, entry, stopped : optional
            As for :class:`Sample`.
        direction : {"nearest", "up"}
            Use "up" for failures that were found at the next inspection.

        Returns
        -------
        Sample

        Examples
        --------
        >>> days = Sample.rounded([2, 3, 3, 5], step=1)
        >>> days.times, days.upper
        (array([1.5, 2.5, 2.5, 4.5]), array([2.5, 3.5, 3.5, 5.5]))
        """
        index, (times, failed, counts, entry) = paired(
            times=times, failed=failed, counts=counts, entry=entry
        )
        times, step = checked_times("times", times), positive("step", step)
        flags, ages = checked_flags(failed, times), checked_entry(entry, times)
        late = step / 2 if one_of("direction", direction, ("nearest", "up")) == "nearest" else 0.0
        earliest = times + late - step
        earliest = np.where(earliest > 1e-9 * step, earliest, 0.0)
        lower = np.where(flags, earliest if ages is None else np.maximum(earliest, ages), times)
        upper = np.where(flags, times + late, np.inf)
        return cls.intervals(lower, upper, counts, ages, stopped=stopped).replace(index=index)

    @classmethod
    def records(cls, values: ArrayLike) -> Sample:
        """Successive upper records: the values of a series that exceeded all before them.

        Parameters
        ----------
        values : array_like
            The records, in order. :func:`upper_records` takes them from a series.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.records([26, 27, 40, 41])
        Sample: 4 records
        """
        values = checked_failures("values", values).copy()
        # A record is a draw that is seen only because it exceeds the record before it.
        entry = np.concatenate([np.zeros_like(values[..., :1]), values[..., :-1]], axis=-1)
        rule = "records must strictly increase; wb.upper_records takes them out of a raw series"
        require("values", values, values > entry, rule)
        r = values.shape[-1]
        return cls._of(values, np.ones(r, bool), np.ones(r), entry, design="records")

    def replace(self, **fields: object) -> Sample:
        """A copy with some fields replaced. Nothing is checked, so keep to labels such as ``unit``.

        Parameters
        ----------
        **fields
            The new value of each field.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample([5, 9]).replace(unit="hours").unit
        'hours'
        """
        copy = object.__new__(Sample)
        copy.__dict__.update(self.__dict__, **fields)
        return copy

    @property
    def batch(self) -> tuple[int, ...]:
        """``()`` for one sample, ``(size,)`` for a batch."""
        return self.times.shape[:-1]

    @property
    def exact(self) -> bool:
        """Whether the design allows exact inference."""
        return self.design in EXACT_DESIGNS

    @property
    def tests(self) -> tuple[LifeTest, ...]:
        """The life tests that it holds: one, unless it was stacked from several groups."""
        rows = slice(0, self.times.shape[-1])
        return self._tests or (LifeTest(rows, self.stopped, self.exact, self.upper is not None),)

    @property
    def stopping_note(self) -> Note:
        """What the limits assume of how the test stopped. It is empty if no unit is running."""
        if not np.any(self.running):
            return joined()
        return stopping.assumed(self.stopped, self.exact, self.upper is not None)

    @property
    def units(self) -> int | Indices:
        """The number of units, or of records."""
        return _count(self.counts)

    @property
    def tested(self) -> int | Indices:
        """The number of units, less any that were suspended at time 0."""
        return _count(self.counts * (self.times.all() or self.failed | (self.times > 0)))

    @property
    def failures(self) -> int | Indices:
        """The number of units known to have failed."""
        return _count(self.counts * self.failed)

    @property
    def running(self) -> int | Indices:
        """The number of units last seen running."""
        return _count(self.counts * ~self.failed)

    @property
    def latest(self) -> Floats:
        """For each row, the time by which it had failed, or at which it was last seen running."""
        return self.times if self.upper is None else np.where(self.failed, self.upper, self.times)

    def __getitem__(self, index: int | slice | Indices | Flags) -> Sample:
        """One sample of a batch, or a smaller batch."""
        if not self.batch:
            raise TypeError("only a batch of samples can be indexed")
        arrays = {k: v[index] for k, v in self.__dict__.items() if getattr(v, "ndim", 0) == 2}
        return self.replace(**arrays)

    def rows(self, keep: Flags | Indices) -> Sample:
        """Some of the rows, with no design assumed. :meth:`part` works out their design.

        Parameters
        ----------
        keep : array of bool or of int
            The rows to keep.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample([5, 9, 12]).rows([0, 2]).times
        array([ 5., 12.])
        """
        fields = {
            name: getattr(self, name) for name in ("times", "failed", "counts", "entry", "upper")
        }
        kept = {name: array[..., keep] for name, array in fields.items() if array is not None}
        some = self.replace(**kept, design="some rows", ranks=(), columns={}, recipe={})
        return some.replace(index=None, rivals=None, _tests=())

    def without_empty_rows(self) -> Sample:
        """One sample, less the rows of no units with which a batch pads its samples.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample([5, 9, 12], counts=[1, 0, 2]).without_empty_rows().times
        array([ 5., 12.])
        """
        if self.counts.all():
            return self
        return self.rows(self.counts > 0).replace(design=self.design, ranks=self.ranks)

    def merged(self) -> Sample:
        """The same data with their equal rows made into one, which is quicker to work on.

        Returns
        -------
        Sample
            It has no ``columns``. In a batch, a sample with fewer rows than the others is padded
            with rows of no units. Data with late entries are returned as they are.

        Examples
        --------
        >>> Sample([5, 9, 9, 9], [1, 0, 0, 0]).merged().counts
        array([1., 3.])
        """
        if self.entry is not None:
            return self
        ends = np.where(self.failed, self.latest, np.inf)
        columns = np.atleast_2d(*np.broadcast_arrays(self.times, ends, self.counts))
        order = np.lexsort(columns[:2])  # the failures come first
        times, ends, counts = (np.take_along_axis(column, order, 1) for column in columns)
        starts_a_row = np.ones(times.shape, bool)
        starts_a_row[:, 1:] = (times[:, 1:] != times[:, :-1]) | (ends[:, 1:] != ends[:, :-1])
        place = np.arange(len(times))[:, None], np.cumsum(starts_a_row, axis=1) - 1
        rows = np.zeros((3, len(times), place[1].max() + 1))
        rows[0], rows[1] = times[:, -1:], np.inf  # the padding
        rows[0][place], rows[1][place] = times, ends
        np.add.at(rows[2], place, counts)
        times, ends, counts = rows.reshape(3, *self.batch, -1)
        upper = None if self.upper is None else ends
        return self.rows(np.arange(0)).replace(
            times=times, failed=ends < np.inf, counts=counts, upper=upper, design=self.design
        )

    def part(self, rows: Flags | Indices) -> Sample:
        """Some of the rows, such as one group's, as a sample of the design that they show.

        Parameters
        ----------
        rows : array of bool or of int
            The rows to keep.

        Returns
        -------
        Sample
            It keeps the ``unit`` and the stopping rule. But if a failure stopped the test, that
            failure may lie outside the part. For the part, that is a stop at a random time.

        Examples
        --------
        >>> both = Sample([5, 9, 9, 7, 9], [1, 1, 0, 1, 0], stopped="failure")
        >>> both.part([0, 1, 2]).design, both.part([3, 4]).design
        ('Type II', 'Type I')
        """
        some = self.rows(rows)
        if some.upper is not None and not (some.failed & (some.upper > some.times)).any():
            some = some.replace(upper=None)
        if some.entry is not None and not some.entry.any():
            some = some.replace(entry=None)
        arrays = some.times, some.failed, some.counts, some.entry, some.upper
        part = Sample._of(*arrays, stopped="time" if self.stopped == "time" else None)
        if self.stopped == "failure":
            last, own_last = ((s.latest * s.failed * (s.counts > 0)).max(-1) for s in (self, part))
            ran_to_the_end = (part.times * (part.counts > 0)).max(-1) >= last
            if part.exact or np.all(own_last == last):
                part = part.replace(stopped="failure")
            elif np.all(ran_to_the_end & (own_last < last)):
                part = part.with_stopping("time")
        return part.replace(unit=self.unit)

    def with_stopping(self, stopped: Stopped | None) -> Sample:
        """The same data, with another statement of how the test stopped.

        Parameters
        ----------
        stopped : {"failure", "time"} or None
            As for :class:`Sample`. None withdraws the statement.

        Returns
        -------
        Sample
            It keeps the rows in their order, and their ``columns``.

        Examples
        --------
        >>> logged = Sample([42, 96, 158, 159], [1, 1, 1, 0], counts=[1, 1, 1, 7])
        >>> logged.with_stopping("failure").design, logged.with_stopping("time").design
        ('Type II', 'Type I')
        """
        if stopping.checked_rule(stopped) == self.stopped:
            return self
        if self.ranks or self.design == "records":
            template = "{design} data stop at a failure by their nature, so leave out {stated}"
            facts = {"design": self.design, "stated": Option(stopped=stopped)}
            raise ValueError(Note("stopping-contradicted", template, **facts))
        new = Sample._of(self.times, self.failed, self.counts, self.entry, self.upper, "", stopped)
        recipe = {**self.recipe, "stopped": stopped} if self.recipe else {}
        return self.replace(
            times=new.times, design=new.design, end=new.end, stopped=stopped, recipe=recipe
        ).replace(_tests=())

    def ordered(self) -> tuple[Floats, Indices]:
        """The failure times that were seen, in order, with their ranks.

        Returns
        -------
        times : ndarray
            Each unit's time, so ties are repeated. A batch has a column for each sample.
        ranks : ndarray
            They count from 1.

        Examples
        --------
        >>> Sample([9, 5, 12], [1, 1, 0], counts=[2, 1, 4]).ordered()
        (array([5., 9., 9.]), array([1, 2, 3]))
        """
        if self.ranks:
            return self.times[..., : len(self.ranks)].T, np.array(self.ranks)
        repeats = np.broadcast_to(self.counts * self.failed, self.times.shape).astype(int)
        r = np.unique(repeats.sum(-1))
        if len(r) > 1:
            raise ValueError(f"the samples of this batch have {r[0]} to {r[-1]} failures, "
                             "but this method needs the same number in each")  # fmt: skip
        times = np.repeat(self.times.ravel(), repeats.ravel()).reshape(*self.batch, -1)
        return np.sort(times).T, np.arange(1, r[0] + 1)

    def risk_table(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The life table of one sample.

        Returns
        -------
        times, at_risk, failing, stopping : ndarray
            Each distinct time; the units at risk just before it; and those that fail or stop at it.

        Examples
        --------
        >>> Sample([5, 9, 9], [1, 1, 0]).risk_table()
        (array([5., 9.]), array([3., 2.]), array([1., 1.]), array([0., 1.]))
        """
        times, place = np.unique(self.times, return_inverse=True)
        leaving = np.bincount(place, self.counts).astype(float)
        failing = np.bincount(place, self.counts * self.failed).astype(float)
        at_risk = np.cumsum(leaving[::-1])[::-1]
        if self.entry is not None:  # a unit is at risk after its entry, and at its own time
            first = np.minimum(np.searchsorted(times, self.entry, side="right"), place)
            arrived = np.cumsum(np.bincount(first, self.counts, len(times)))
            at_risk = at_risk - (arrived[-1] - arrived)
        return times, at_risk, failing, leaving - failing

    def __repr__(self) -> str:
        if self.batch:
            return f"Sample: a batch of {self.batch[0]:,} ({self.design})"
        text = f"{counted(self.units, 'unit')}, {counted(self.failures, 'failure')}, "
        text += f"{self.running:,} running ({self.design})"
        text = counted(self.units, "record") if self.design == "records" else text
        return f"Sample: {text}" + (f"\n{self.source}" if self.source else "")


def upper_records(series: ArrayLike) -> Floats:
    """The values of a series that exceed all earlier ones.

    Parameters
    ----------
    series : array_like
        The observations, in the order in which they were made.

    Returns
    -------
    ndarray
        The records, for :meth:`Sample.records`.

    Examples
    --------
    >>> upper_records([26, 14, 27, 15, 27, 40, 41, 12])
    array([26., 27., 40., 41.])
    """
    series = numbers("series", series)
    if series.ndim != 1 or not series.size:
        raise ValueError(f"series has shape {series.shape}, but must be one non-empty sequence")
    require("series", series, np.isfinite(series), "must be finite; remove missing values")
    return np.unique(np.maximum.accumulate(series))


def stacked(samples: Sequence[Sample]) -> Sample:
    """The rows of several samples, or of batches of one size, one after another."""

    def end_to_end(field: Callable[[Sample], Numbers | Flags]) -> Floats:
        return np.concatenate(
            [np.broadcast_to(field(s), s.times.shape) for s in samples], -1, dtype=float
        )

    entry = upper = None
    if any(sample.entry is not None for sample in samples):
        entry = end_to_end(lambda s: 0.0 if s.entry is None else s.entry)
    if any(sample.upper is not None for sample in samples):
        upper = end_to_end(lambda s: np.where(s.failed, s.latest, np.inf))
    times, failed, counts = (
        end_to_end(lambda s: s.times),
        end_to_end(lambda s: s.failed),
        end_to_end(lambda s: s.counts),
    )
    rules = {sample.stopped for sample in samples}
    stopped = rules.pop() if len(rules) == 1 else None
    tests, start = [], 0
    for sample in samples:
        for test in sample.tests:
            tests.append(test._replace(rows=slice(start + test.rows.start, start + test.rows.stop)))
        start += sample.times.shape[-1]
    whole_sample = Sample._of(times, failed > 0, counts, entry, upper, "several groups", stopped)
    return whole_sample.replace(_tests=tuple(tests))


def as_sample(data: Data) -> Sample:
    """A Sample from a Sample, an array of failure times or scipy's ``CensoredData``."""
    if isinstance(data, Sample):
        return data
    if hasattr(data, "columns"):  # a DataFrame
        table = checked_table("a DataFrame that does not go through wb.read", data)
        if table.shape[1] == 1:
            return Sample(table[:, 0]).replace(index=row_labels(data))
        warnings.warn(
            f"each of the DataFrame's {len(table):,} rows is taken as one sample of "
            f"{table.shape[1]} failure times. If its columns are times, statuses and the like, "
            "use wb.fit(wb.read(frame)); if it is a batch, pass frame.to_numpy()",
            DataWarning,
            stacklevel=3,
        )
    if type(data).__name__ != "CensoredData":  # to ask isinstance would import scipy.stats
        return Sample(numbers("times", data)).replace(index=paired(times=cast(ArrayLike, data))[0])
    # scipy offers no public way to get the values back out.
    parts = "_uncensored", "_left", "_right", "_interval"
    seen, left, right, between = (getattr(data, name) for name in parts)
    return Sample.intervals(
        np.concatenate([seen, np.zeros(len(left)), right, between[:, 0]]),
        np.concatenate([seen, left, np.full(len(right), np.inf), between[:, 1]]),
    )


def _count(counts: Floats) -> int | Indices:
    summed = counts.sum(-1)
    return summed.astype(int) if summed.ndim else int(summed)
