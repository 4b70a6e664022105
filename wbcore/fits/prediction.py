"""From a question about the future to a prediction interval."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import methods
from ..core.checks import NotApplicableError, numbers, positive, require, whole
from ..core.model import Model
from ..core.notes import Note, Option, Phrase, Placeholder, joined
from ..core.numerics import Floats, limiting
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..methods import Options, band, predictive
from ..methods.returns import Window
from .answers import Batch, both_ends, caution, scores

UNBOUNDED = Note(
    "prediction-unbounded",
    "These data say too little of early life for a posterior to exist in this family, so the "
    "limits are the whole range.",
)
FROM_THE_BAND = Note(
    "prediction-from-band", "Where no posterior can be normalised, the limits come from the band."
)
_FOR_NEW_UNITS = Phrase(". For new units, use predict_new()")


class Future(NamedTuple):
    """The failure ``ahead`` among ``units`` of one ``age``; with no units, a record."""

    words: str
    age: Floats
    units: Floats | None
    ahead: int


def of_new_units(units: int, rank: int) -> Future:
    rank = whole("rank", rank)
    units = whole("units", units, rank)
    words = f"failure {rank} of {units:,} new units" if units > 1 else "the life of a new unit"
    return Future(words, np.zeros(()), np.array(units, float), rank)


def of_this_test(sample: Sample, rank: int | None) -> Future:
    age, units = _on_test(sample)
    what = "record" if units is None else "failure"
    if rank is None:
        return Future(f"the next {what}", age, units, 1)
    seen = np.unique(sample.failures)
    if len(seen) > 1:
        raise ValueError("the samples differ in their failures so far: leave rank out")
    ahead = whole(f"rank, after {seen[0]} {what}s,", rank, seen[0] + 1) - int(seen[0])
    if units is not None and ahead > np.nanmax(units):
        last = seen[0] + int(np.nanmax(units))
        raise ValueError(f"rank is {rank}, but this test ends with failure {last}")
    return Future(f"{what} {rank}", age, units, ahead)


def _on_test(sample: Sample) -> tuple[Floats, Floats | None]:
    """The age and the number of the units whose failures are still to come; None for records."""
    if sample.design == "records":
        return sample.times[..., -1], None
    age = np.where(sample.counts > 0, sample.times, 0.0).max(-1)
    running = sample.counts * ~sample.failed * (sample.times > 0)
    units = (running * (sample.times == age[..., None])).sum(-1)
    if sample.design != "progressive Type II" and (units < running.sum(-1)).any():
        raise NotApplicableError(
            Note(
                "ages-differ",
                "the running units are not all at the greatest age, so the order of their "
                "failures says nothing about time. Use {cure}",
                cure=Phrase(
                    "predict_count(horizon), or predict_new() for new units",
                    Option(horizon=Placeholder("TIME")),
                ),
            )
        )
    if not units.any():
        raise NotApplicableError(
            Note("none-running", "no unit is still on test{cure}", cure=_FOR_NEW_UNITS)
        )
    return age, np.where(units > 0, units, np.nan)


def failure(
    model: Model,
    batch: Batch,
    future: Future,
    level: float,
    side: Side,
    method: str,
    options: Options,
) -> Interval:
    """The predictive median, and limits."""
    z, (words, age, units, ahead) = np.append(0.0, scores(level, side)), future
    name, chosen = methods.choose(methods.PREDICTIONS, method, model, None, options)
    note = caution(model)
    exact = chosen.exact(model, None) and not note
    with limiting():
        found = chosen.run(model, age, units, ahead, z, **options)
        lost = np.flatnonzero(np.isnan(found).any(0) & (units is not None and units > 0))
        if method == "auto" and name == "predictive" and lost.size and units is not None:
            if age.any():
                found[:, lost] = predictive.plug_in(model, age, units, ahead, z)[:, lost]
                found[1:, lost] = np.where(z[1:, None] < 0, np.ravel(age)[lost], np.inf)
                note = joined(note, UNBOUNDED)
            else:
                found[:, lost] = band.new_units(model, age, units, ahead, z, lost)
                name = "band" if len(lost) == model.size else "predictive+band"
                note = joined(note, FROM_THE_BAND)
    ends = found[0], *both_ends(found[1:], side, age, np.inf)
    estimate, low, high = (batch.out(end[None], None, name) for end in ends)
    return Interval(words, None, estimate, low, high, level, side, name, exact, note)


def count(
    forecast: Callable[[Window, Floats], tuple[Floats, Floats]],
    sample: Sample,
    batch: Batch,
    horizon: ArrayLike,
    warranty: float | None,
    by_period: bool,
    level: float,
    side: Side,
) -> Interval:
    """The number of failures expected among the running units, and limits.

    ``forecast`` gives the expected number in a window, and its quantiles at some normal scores.
    """
    z, horizons = scores(level, side), numbers("horizon", horizon)
    windows = _windows(horizons, warranty, by_period)
    if not np.any(sample.running):
        raise NotApplicableError(
            Note("none-running", "no unit is still running{cure}", cure=_FOR_NEW_UNITS)
        )
    with limiting():
        forecasts = [forecast(window, z) for window in windows]
    expected = np.array([number for number, _ in forecasts])
    limits = np.stack([quantiles for _, quantiles in forecasts], axis=1)
    most = np.array([np.atleast_1d(window.covered(sample).sum(-1)) for window in windows])
    note = UNBOUNDED if (lost := np.isnan(limits)).any() else ""
    limits = np.where(lost, np.where(z[:, None, None] < 0, 0.0, most), limits)
    at = horizons.copy() if horizons.ndim else None
    ends = expected, *both_ends(limits, side, 0.0, most)
    estimate, low, high = (batch.out(end, at, "predictive") for end in ends)
    words = "the failures in each period" if by_period else "the failures by each horizon"
    if at is None and horizons == np.inf:
        words = "the failures still to come"
    elif at is None:
        words = f"the failures in the next {horizons:g}"
    if warranty is not None:
        words += f", up to the age {warranty:g}"
    return Interval(words, at, estimate, low, high, level, side, "predictive", False, note)


def _windows(horizons: Floats, warranty: float | None, by_period: bool) -> list[Window]:
    if not horizons.size:
        raise ValueError("horizon is empty, but must be a time, or several")
    require("horizon", horizons, horizons > 0, "must be above 0")
    oldest = np.inf if warranty is None else positive("warranty", warranty)
    ends = horizons.ravel()
    starts = np.append(0.0, ends[:-1]) if by_period else np.zeros(len(ends))
    require("horizon", ends, ends > starts, "the horizons of periods must rise")
    return [Window(start, end, oldest) for start, end in zip(starts, ends, strict=True)]
