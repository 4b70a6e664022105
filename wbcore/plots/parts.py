"""What the pictures on probability paper are made of: ranges, points, lines, bands and marks."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypedDict

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.checks import NotApplicableError
from ..core.nonparametric import plotting_positions
from ..core.numerics import Floats, Numbers
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..core.streams import Seed
from .axes import EDGES, one_sample, paper

#: More points than this only blot each other out, and make a picture slow and large.
MOST_POINTS = 1000
#: A band is computed at this many times, which is enough for it to look smooth.
BAND_POINTS = 40
#: A lower bound on life is an upper bound on the fraction failed, and on the hazard.
OF_FAILING: dict[Side, Side] = {"both": "both", "lower": "upper", "upper": "lower"}
#: Stands for an infinite limit when a band is shaded.
_OFF_THE_PAGE = 1e30


class BandOptions(TypedDict, total=False):
    """The options of ``Fit.interval``."""

    level: float
    side: Side
    method: str
    simultaneous: bool
    draws: int
    rng: Seed


class Curve(Protocol):
    """What a picture needs of a fit."""

    @property
    def sample(self) -> Sample: ...

    @property
    def family(self) -> str: ...

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers: ...

    def interval(
        self,
        quantity: Quantity,
        at: ArrayLike | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
        simultaneous: bool = False,
    ) -> Interval: ...


class Mark(NamedTuple):
    """A requirement to mark on probability paper: at most ``fraction`` may fail by ``time``."""

    label: str
    time: float
    fraction: float | None = None  #: None marks the time alone, as for a mean life


def check_one_curve(fit: Curve) -> None:
    """Refuse anything but one fitted life distribution."""
    if not all(hasattr(fit, name) for name in ("sample", "family", "value", "interval")):
        raise NotApplicableError(
            f"this plot needs one fitted life distribution, such as wb.fit(sample), but was given "
            f"a {type(fit).__name__}. A model, a comparison and a region each have their own "
            "plot(); for a model's life at some conditions, pass model.at(conditions)"
        )
    one_sample(fit.sample.batch)


def span(sample: Sample) -> tuple[float, float]:
    """The first failure, and the last time of any kind."""
    last = sample.latest[sample.counts > 0].max()
    return sample.latest[sample.failed & (sample.counts > 0)].min(initial=last), last


def times_around(fit: Curve, marks: Sequence[Mark] = ()) -> Floats:
    """Times from a little before the first failure to a little after the data and the marks."""
    first, last = span(fit.sample)
    early, late = np.ravel(fit.value("quantile", [0.3, 0.7]))
    # The margin follows the spread of the lives, so that steep and flat fits both fill the paper.
    margin = np.fmin((late / early) ** 0.4, 1e3) if late < np.inf else 2.0
    margin *= (last / first) ** 0.05
    ends = [first, last, *(mark.time for mark in marks)]
    return np.geomspace(min(ends) / margin, max(ends) * margin, BAND_POINTS)


def points(fit: Curve) -> tuple[Floats, Floats]:
    """The failures' places on probability paper."""
    seen, positions = plotting_positions(fit.sample)
    if fit.sample.entry is not None and (start := fit.sample.entry.min()) > 0:
        # Nothing was seen before the first entry, so the fit stands in for that part.
        positions = 1 - (1 - positions) * fit.value("reliability", start)
    if len(seen) > MOST_POINTS:  # keep both tails whole, and thin the middle
        from_an_end = np.geomspace(1, len(seen), MOST_POINTS // 2).astype(int)
        keep = np.unique(np.concatenate([from_an_end - 1, len(seen) - from_an_end]))
        seen, positions = seen[keep], positions[keep]
    return seen, positions


def paper_for(
    ax: Axes | None,
    family: str,
    times: Floats,
    fitted: Floats,
    seen: Floats,
    marks: Sequence[Mark] = (),
) -> Axes:
    """Paper that holds the marks and the fractions ``seen``, and what it can of the ``fitted``."""
    seen = np.append(seen, [mark.fraction for mark in marks if mark.fraction is not None])
    fractions = np.append(fitted, seen)
    bottom = max(fractions.min(), seen.min(initial=1e-2) / 10) / 2
    top = min(fractions.max(), max(0.995, (1 + seen.max(initial=0)) / 2))
    return paper(ax, (times.min(), times.max()), (bottom, max(top, 10 * bottom)), family)


def fitted_line(fit: Curve, times: Floats) -> tuple[Floats, Floats]:
    """The fit over the range of ``times``, where it is on the paper."""
    close_together = np.geomspace(times.min(), times.max(), 5 * BAND_POINTS)
    fractions = np.asarray(fit.value("cdf", close_together))
    on_paper = (fractions > EDGES[0]) & (fractions < EDGES[1])
    return close_together[on_paper], fractions[on_paper]


def shade(ax: Axes, at: Floats, band: Interval, colour: str = "C0", label: bool = True) -> None:
    """Shade a band. A one-sided bound is a line, shaded back to the estimate."""
    kind = "simultaneous" if band.simultaneous else "pointwise"
    low, high = np.asarray(band.low), np.minimum(band.high, _OFF_THE_PAGE)
    if band.side == "both":
        name = f"{100 * band.level:g}% {kind} band ({band.method})"
    else:
        name = f"{100 * band.level:g}% one-sided bound ({band.method})"
        bound, estimate = low if band.side == "lower" else high, np.asarray(band.estimate)
        ax.plot(at, bound, color=colour, lw=0.8)
        low, high = np.minimum(bound, estimate), np.maximum(bound, estimate)
    ax.fill_between(at, low, high, color=colour, alpha=0.18, lw=0, label=name if label else None)


def mark_survivors(ax: Axes, sample: Sample, colour: str = "0.35", label: bool = True) -> None:
    """A small triangle on the time axis at each age at which units were still running."""
    ages = np.unique(sample.times[~sample.failed & (sample.counts > 0) & (sample.times > 0)])
    if ages.size:
        ages = ages[:: len(ages) // MOST_POINTS + 1]
        ax.plot(
            ages,
            np.full(len(ages), 0.015),
            ">",
            transform=ax.get_xaxis_transform(),
            color=colour,
            mfc="none",
            ms=5,
            label="Still running" if label else None,
        )


def mark_requirements(ax: Axes, marks: Sequence[Mark]) -> None:
    """A star at each required point, or a dotted line at a required time."""
    for mark in marks:
        if mark.fraction is None:
            ax.axvline(mark.time, color="black", ls=":", label=mark.label)
        else:
            where = mark.time, mark.fraction
            ax.plot(*where, "*", color="black", mfc="gold", ms=13, zorder=5, label=mark.label)
