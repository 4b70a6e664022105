"""Pictures of one fit."""

from collections.abc import Mapping
from typing import Any, Protocol, TypedDict, Unpack

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.checks import numbers
from ..core.nonparametric import plotting_positions
from ..core.numerics import Floats, Numbers
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..core.streams import Seed
from .axes import EDGES, log_axis, new_axes, one_sample, paper

_MOST_POINTS = 1000


class BandOptions(TypedDict, total=False):
    """The options of ``Fit.interval``."""

    level: float
    side: Side
    method: str
    simultaneous: bool
    draws: int
    rng: Seed


class CurveOptions(TypedDict, total=False):
    """The options of :func:`probability`."""

    times: ArrayLike | None
    level: float
    side: Side
    method: str | None
    simultaneous: bool


class Curve(Protocol):
    """What a picture needs of a fit."""

    @property
    def sample(self) -> Sample: ...

    @property
    def family(self) -> str: ...

    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers: ...

    def interval(
        self, quantity: Quantity, at: ArrayLike | None = None, **options: Unpack[BandOptions]
    ) -> Interval: ...


class Outline(Protocol):
    """What a picture needs of a region."""

    @property
    def level(self) -> float: ...

    @property
    def method(self) -> str: ...

    def shapes(self, fractions: Floats) -> Floats: ...

    def scales(self, shape: ArrayLike) -> tuple[Floats, Floats]: ...


def span(sample: Sample) -> tuple[float, float]:
    """The first failure, and the last time of any kind."""
    last = sample.latest[sample.counts > 0].max()
    return sample.latest[sample.failed & (sample.counts > 0)].min(initial=last), last


def times_around(fit: Curve) -> Floats:
    """Times from a little before the first failure to a little after the end of the data."""
    (first, last), (early, late) = span(fit.sample), np.ravel(fit.value("quantile", [0.3, 0.7]))
    margin = np.fmin(np.sqrt(late / early) ** 0.8, 1e3) if late < np.inf else 2.0
    margin *= (last / first) ** 0.05
    return np.geomspace(first / margin, last * margin, 40)


def points(fit: Curve) -> tuple[Floats, Floats]:
    """The failures' places on probability paper."""
    seen, positions = plotting_positions(fit.sample)
    if fit.sample.entry is not None and (start := fit.sample.entry.min()) > 0:
        positions = 1 - (1 - positions) * fit.value("reliability", start)
    if len(seen) > _MOST_POINTS:  # keep both tails whole, and thin the middle
        edge = np.geomspace(1, len(seen), _MOST_POINTS // 2).astype(int)
        keep = np.unique(np.concatenate([edge - 1, len(seen) - edge]))
        seen, positions = seen[keep], positions[keep]
    return seen, positions


def paper_for(ax: Axes | None, family: str, times: Floats, shown: Floats, seen: Floats) -> Axes:
    """Paper that holds all the fractions ``seen``, and what it can of those also ``shown``."""
    shown = np.append(shown, seen)
    bottom = max(shown.min(), seen.min(initial=1e-2) / 10) / 2
    most = min(shown.max(), max(0.995, (1 + seen.max(initial=0)) / 2))
    return paper(ax, (times.min(), times.max()), (bottom, max(most, 10 * bottom)), family)


def line_ends(fit: Curve, times: Floats) -> tuple[Numbers, Floats]:
    """The two ends of the fit, which is straight on its paper."""
    ends = np.clip(fit.value("cdf", [times.min(), times.max()]), *EDGES)
    return fit.value("quantile", ends), ends


def shade(ax: Axes, at: Floats, band: Interval, colour: str = "C0") -> None:
    kind = "simultaneous" if band.simultaneous else "pointwise"
    label = f"{100 * band.level:g}% {kind} band ({band.method})"
    ax.fill_between(
        at, band.low, np.minimum(band.high, 1e30), color=colour, alpha=0.18, lw=0, label=label
    )


def probability(
    fit: Curve,
    ax: Axes | None = None,
    *,
    times: ArrayLike | None = None,
    level: float = 0.95,
    side: Side = "both",
    method: str | None = "auto",
    simultaneous: bool = False,
) -> Axes:
    """The failures and the fit on probability paper, with a band unless ``method`` is None."""
    one_sample(fit.sample.batch)
    times = times_around(fit) if times is None else numbers("times", times)
    (seen, positions), shown = points(fit), np.asarray(fit.value("cdf", times))
    if method is not None:
        band = fit.interval(
            "cdf", times, level=level, side=side, method=method, simultaneous=simultaneous
        )
        shown = shown if side == "lower" else np.append(shown, np.max(band.high))
    ax = paper_for(ax, fit.family, times, shown, positions)
    if method is not None:
        shade(ax, times, band)
    ax.plot(*line_ends(fit, times), color="C0", label=f"{fit.family.capitalize()} fit")
    ax.plot(seen, positions, "o", color="black", ms=4, label="Data")
    ax.set_xlabel(fit.sample.unit or "Time", parse_math=False)
    ax.legend(loc="upper left")
    return ax


def _curve(
    quantity: Quantity, fit: Curve, ax: Axes | None, times: ArrayLike | None, options: BandOptions
) -> tuple[Axes, Interval]:
    one_sample(fit.sample.batch)
    if times is None:
        times = np.linspace(0, 1.2 * span(fit.sample)[1], 41)[1:]
    ax, times = new_axes(ax), numbers("times", times)
    band = fit.interval(quantity, times, **options)
    ax.plot(times, band.estimate, color="C0", label=f"{fit.family.capitalize()} fit")
    shade(ax, times, band)
    ax.set_xlabel(fit.sample.unit or "Time", parse_math=False)
    ax.set_xlim(0, times.max())
    ax.xaxis.set_major_locator(ticker.MaxNLocator(5))
    return ax, band


def reliability(
    fit: Curve,
    ax: Axes | None = None,
    *,
    times: ArrayLike | None = None,
    **options: Unpack[BandOptions],
) -> Axes:
    """The fraction surviving, with a band. ``options`` are those of ``Fit.interval``."""
    ax, _ = _curve("reliability", fit, ax, times, options)
    ax.set(ylabel="Reliability (fraction surviving)")
    ax.legend(loc="lower left")
    return ax


def hazard(
    fit: Curve,
    ax: Axes | None = None,
    *,
    times: ArrayLike | None = None,
    **options: Unpack[BandOptions],
) -> Axes:
    """The failure rate, with a band. ``options`` are those of ``Fit.interval``."""
    ax, band = _curve("hazard", fit, ax, times, options)
    top = 2.5 * np.max(band.estimate) or np.max(band.high)
    ax.set(ylabel="Hazard (failures per unit of time)", ylim=(0, top if 0 < top < np.inf else 1))
    ax.legend(loc="upper left")
    return ax


def region(region: Outline, ax: Axes | None = None, **style: Any) -> Axes:
    """The outline of a joint region. ``style`` is matplotlib's. A long one gets a log axis."""
    shapes = region.shapes((1 - np.cos(np.linspace(0, np.pi, 121))) / 2)
    one_sample(shapes.shape[1:])
    ax = new_axes(ax)
    low, high = np.clip(region.scales(shapes), 1e-100, 1e100)
    style = {"label": f"{100 * region.level:g}% region ({region.method})"} | style
    outline = np.r_[low, high[::-1], low[0]], np.r_[shapes, shapes[::-1], shapes[0]]
    ax.plot(*outline, **style)
    ax.set(xlabel="Scale", ylabel="Shape")
    if high.max() > 30 * high.min():
        ax.set_xscale("log")
        log_axis(ax.xaxis)
    return ax


def intervals(named: Mapping[str, Interval], ax: Axes | None = None) -> Axes:
    """Intervals for one positive quantity, side by side. An unbounded one runs off the edge."""
    ax = new_axes(ax)
    ends = np.array([[one.low, one.estimate, one.high] for one in named.values()])
    finite = ends[(ends > 0) & (ends < np.inf)]
    margin = (finite.max() / finite.min()) ** 0.06 * 1.001
    edges = finite.min() / margin, finite.max() * margin
    low, estimate, high = np.clip(ends, *edges).T
    ax.hlines(range(len(ends)), low, high, color="C0", lw=2.5)
    ax.plot(estimate, range(len(ends)), "o", color="black")
    ax.set_yticks(range(len(ends)), list(named))
    ax.set(xscale="log", xlim=edges, ylim=(len(ends) - 0.5, -0.5))
    log_axis(ax.xaxis)
    return ax
