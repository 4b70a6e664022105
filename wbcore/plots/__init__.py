"""Pictures of a fit. Each function draws on the Axes it is given, or a new one, and returns it."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ..core.checks import numbers
from ..core.families import by_name
from ..core.nonparametric import plotting_positions
from ..core.numerics import Array
from ..core.results import Interval, Region
from ..core.sample import Sample

_FRACTIONS = np.array([1e-9, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7])
_FRACTIONS = np.append(_FRACTIONS, [0.9, 0.99, 0.999, 0.99999])
_EDGES = 1e-300, 1 - 1e-9  # of probability paper; any nearer, 1 - p varies with the CPU
_MOST_POINTS = 1000


class Fitted(Protocol):
    """What a picture needs of a fit."""

    sample: Sample
    sigma: Array

    @property
    def family(self) -> str: ...

    def value(self, quantity: str, at: Any = None) -> Array: ...

    def interval(self, quantity: str, at: Any = None, **options: Any) -> Interval: ...


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    return ax


def _one(batch: tuple[int, ...]) -> None:
    if batch:
        raise ValueError(f"this is a batch of {batch[0]:,}, but a plot shows one sample")


def _log_axis(ax: Axes) -> None:
    """A logarithmic x axis, labelled in plain numbers that do not crowd."""
    low, high = ax.get_xlim()
    decades = np.log10(high / low)
    subs = (1, 2, 5) if decades < 2.1 else (1,)
    locator = ticker.LogLocator(subs=subs, numticks=9) if decades > 0.8 else ticker.MaxNLocator(6)
    ax.xaxis.set(major_locator=locator, minor_formatter=ticker.NullFormatter())
    ax.xaxis.set_major_formatter("{x:,.7g}")


def paper(ax: Axes | None, times: Any, fractions: Any, family: str = "weibull") -> Axes:
    """Rule probability paper, on which the family is a straight line, over these two ranges."""
    ax, law = _axes(ax), by_name(family)

    def forward(p: Array) -> Array:
        return law.quantile(np.clip(p, *_EDGES))

    ax.set_xscale("log")
    ax.set_yscale("function", functions=(forward, lambda z: np.exp(law.logcdf(np.asarray(z)))))
    gap = np.ptp(forward(np.asarray(fractions))) / 18
    ticks: list[float] = []
    for p in _FRACTIONS[np.argsort(np.log10(_FRACTIONS) % 1 > 1e-9, kind="stable")]:
        if all(abs(forward(p) - forward(other)) > gap for other in ticks):
            ticks.append(p)
    ax.set_yticks(sorted(ticks), [f"{100 * p:g}%" for p in sorted(ticks)])
    ax.set(xlim=times, ylim=fractions, xlabel="Time", ylabel="Fraction failed")
    ax.grid(visible=True, color="0.91")
    _log_axis(ax)
    return ax


def _span(fit: Fitted) -> tuple[float, float]:
    """The first failure, and the last time of any kind."""
    sample, ends = fit.sample, fit.sample.latest
    last = ends[sample.counts > 0].max()
    return ends[sample.failed & (sample.counts > 0)].min(initial=last), last


def _band(ax: Axes, band: Interval) -> None:
    label = f"{100 * band.level:g}% pointwise band ({band.method})"
    high = np.minimum(band.high, 1e30)
    ax.fill_between(band.at, band.low, high, color="C0", alpha=0.18, lw=0, label=label)


def probability(
    fit: Fitted,
    ax: Axes | None = None,
    *,
    times: Any = None,
    level: float = 0.95,
    side: str = "both",
    method: str | None = "auto",
) -> Axes:
    """The failures and the fit on probability paper, with a band unless ``method`` is None."""
    _one(fit.sample.batch)
    if times is None:
        first, last = _span(fit)
        margin = np.exp(0.5 * fit.sigma + 0.05 * np.log(last / first))
        times = np.geomspace(first / margin, last * margin, 40)
    times = numbers("times", times)
    seen, positions = plotting_positions(fit.sample)
    if fit.sample.entry is not None and (start := fit.sample.entry.min()) > 0:
        positions = 1 - (1 - positions) * fit.value("reliability", start)
    if len(seen) > _MOST_POINTS:  # keep both tails whole, and thin the middle
        edge = np.geomspace(1, len(seen), _MOST_POINTS // 2).astype(int)
        keep = np.unique(np.concatenate([edge - 1, len(seen) - edge]))
        seen, positions = seen[keep], positions[keep]
    line = fit.value("cdf", times)
    band = (
        None
        if method is None
        else fit.interval("cdf", times, level=level, side=side, method=method)
    )
    top = np.concatenate([line, positions, [] if band is None or side == "lower" else band.high])
    bottom = max(min(line.min(), positions.min(initial=1)), positions.min(initial=1e-2) / 10) / 2
    most = min(top.max(), max(0.995, (1 + positions.max(initial=0)) / 2))
    ax = paper(ax, (times.min(), times.max()), (bottom, max(most, 10 * bottom)), fit.family)
    if band is not None:
        _band(ax, band)
    ends = np.clip([line.min(), line.max()], *_EDGES)  # it is straight on this paper
    ax.plot(fit.value("quantile", ends), ends, color="C0", label=f"{fit.family.capitalize()} fit")
    ax.plot(seen, positions, "o", color="black", ms=4, label="Data")
    ax.legend(loc="upper left")
    return ax


def _curve(
    quantity: str, fit: Fitted, ax: Axes | None, times: Any, options: Any
) -> tuple[Axes, Array]:
    _one(fit.sample.batch)
    if times is None:
        times = np.linspace(0, 1.2 * _span(fit)[1], 41)[1:]
    ax, band = _axes(ax), fit.interval(quantity, times, **options)
    ax.plot(band.at, band.estimate, color="C0", label=f"{fit.family.capitalize()} fit")
    _band(ax, band)
    ax.set(xlabel="Time", xlim=(0, band.at.max()))
    ax.xaxis.set_major_locator(ticker.MaxNLocator(5))
    return ax, band


def reliability(fit: Fitted, ax: Axes | None = None, *, times: Any = None, **options: Any) -> Axes:
    """The fraction surviving, with a band. ``options`` are those of ``Fit.interval``."""
    ax, _ = _curve("reliability", fit, ax, times, options)
    ax.set(ylabel="Reliability (fraction surviving)")
    ax.legend(loc="lower left")
    return ax


def hazard(fit: Fitted, ax: Axes | None = None, *, times: Any = None, **options: Any) -> Axes:
    """The failure rate, with a band. ``options`` are those of ``Fit.interval``."""
    ax, band = _curve("hazard", fit, ax, times, options)
    top = 2.5 * band.estimate.max() or band.high.max()
    ax.set(ylabel="Hazard (failures per unit of time)", ylim=(0, top if 0 < top < np.inf else 1))
    ax.legend(loc="upper left")
    return ax


def region(region: Region, ax: Axes | None = None, **style: Any) -> Axes:
    """The outline of a joint region. A very long one gets a logarithmic axis for the scale."""
    _one(np.shape(region.shape_low))
    ax, shapes = _axes(ax), region.shapes((1 - np.cos(np.linspace(0, np.pi, 121))) / 2)
    low, high = np.clip(region.scales(shapes), 1e-100, 1e100)
    style = {"label": f"{100 * region.level:g}% region ({region.method})"} | style
    ax.plot(np.r_[low, high[::-1], low[0]], np.r_[shapes, shapes[::-1], shapes[0]], **style)
    ax.set(xlabel="Scale", ylabel="Shape")
    if high.max() > 30 * high.min():
        ax.set_xscale("log")
        _log_axis(ax)
    return ax


def intervals(named: Mapping[str, Interval], ax: Axes | None = None) -> Axes:
    """Intervals for one positive quantity, side by side. An unbounded one runs off the edge."""
    ax = _axes(ax)
    ends = np.array([[one.low, one.estimate, one.high] for one in named.values()])
    finite = ends[(ends > 0) & (ends < np.inf)]
    margin = (finite.max() / finite.min()) ** 0.06 * 1.001
    edges = finite.min() / margin, finite.max() * margin
    low, estimate, high = np.clip(ends, *edges).T
    ax.hlines(range(len(ends)), low, high, color="C0", lw=2.5)
    ax.plot(estimate, range(len(ends)), "o", color="black")
    ax.set_yticks(range(len(ends)), list(named))
    ax.set(xscale="log", xlim=edges, ylim=(len(ends) - 0.5, -0.5))
    _log_axis(ax)
    return ax
