"""Whether tied failure times show a grid that is too coarse for them to pass as exact."""

import numpy as np

from .notes import Note, Phrase
from .numerics import Floats
from .sample import Sample

#: Times rounded up to a grid move a fit by about half of shape * step * sum(1 / t) / sqrt(r)
#: standard errors. At this value of it, a simulated tail of the 95% B10 interval missed up to 3.2%.
COARSE = 0.3


def coarse_step(sample: Sample, shape: Floats) -> float | None:
    """The step of such a grid: in a batch, that of the first sample to show one."""
    counts = sample.counts * sample.failed
    if sample.upper is not None:
        counts = counts * (sample.upper == sample.times)
    times = np.where(counts > 0, sample.times, np.nan).reshape(len(shape), -1)
    ordered = np.sort(times)
    tied = (ordered[:, 1:] == ordered[:, :-1]).any(1) | (counts.max(-1) > 1)
    for k in np.flatnonzero(tied):
        own = counts if counts.ndim == 1 else counts[k]
        seen, number = times[k, own > 0], own[own > 0]
        finest = COARSE * np.sqrt(number.sum()) / (shape[k] * (number / seen).sum())
        if step := _step(np.unique(seen), number.sum(), finest):
            return float(f"{step:.6g}")
    return None


def tied_times(step: float) -> Note:
    """The note for an answer that takes times on a coarse grid as exact."""
    return Note(
        "tied-times",
        "{advice}",
        step=step,
        advice=Phrase(
            f"The tied failure times lie on a grid of {step:g}, too coarse to pass as exact. If "
            f"they were rounded, use Sample.rounded(times, {step:g}), with direction='up' for "
            "failures found at inspections.",
            "The times look rounded, so this is not exact.",
        ),
    )


def _step(distinct: Floats, failures: float, finest: float) -> float | None:
    """The times' greatest common divisor, by Euclid's algorithm, if it is at least ``finest``."""
    step = least_gap = float(np.diff(distinct, prepend=0).min())
    while step >= finest:
        left_over = np.abs(distinct - step * np.round(distinct / step))
        if not (off := left_over > 1e-4 * step).any():
            return step
        step = float(left_over[off].min())
    # Inspections at uneven times share no divisor, but leave most failures tied.
    return least_gap if least_gap >= finest and 2 * len(distinct) <= failures else None
