"""Pictures of one fit."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypedDict, Unpack

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..core.checks import NotApplicableError, numbers
from ..core.numerics import Floats
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from . import parts
from .axes import log_axis, new_axes, one_sample
from .parts import BandOptions, Curve, Mark

#: A region whose scales span more than this ratio is drawn on a logarithmic axis.
_LONG_REGION = 30


class CurveOptions(TypedDict, total=False):
    """The options of :func:`probability`."""

    times: ArrayLike | None
    level: float
    side: Side
    method: str | None
    simultaneous: bool
    marks: Sequence[Mark]


class Outline(Protocol):
    """What a picture needs of a region."""

    @property
    def level(self) -> float: ...

    @property
    def method(self) -> str: ...

    def shapes(self, fractions: Floats) -> Floats: ...

    def scales(self, shape: ArrayLike) -> tuple[Floats, Floats]: ...


def probability(
    fit: Curve,
    ax: Axes | None = None,
    *,
    times: ArrayLike | None = None,
    level: float = 0.95,
    side: Side = "both",
    method: str | None = "auto",
    simultaneous: bool = False,
    marks: Sequence[Mark] = (),
) -> Axes:
    """Draw the failures, the survivors and the fit on probability paper, with a confidence band.

    Parameters
    ----------
    fit : Fit
        Or any other fitted life distribution, such as ``model.at(conditions)``.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    times : array_like, optional
        The times at which the band is computed. By default they span the data.
    level : float
        The confidence level of the band.
    side : {"both", "lower", "upper"}
        The limits of the *fraction failed* to draw. A lower bound on life is an upper bound on
        the fraction failed, so the safe side is "upper".
    method : str or None
        The method of the band, as in ``Fit.interval``. None draws no band.
    simultaneous : bool
        Whether the band holds for the whole curve at once, and not just at each time.
    marks : sequence of Mark
        Requirements to mark.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> probability(fit, Figure().subplots()).get_legend_handles_labels()[1]
    ['95% pointwise band (conditional)', 'Weibull fit', 'Data', 'Still running']
    """
    parts.check_one_curve(fit)
    times = parts.times_around(fit, marks) if times is None else numbers("times", times)
    seen, positions = parts.points(fit)
    fitted = np.asarray(fit.value("cdf", times))
    if method is not None:
        band = fit.interval(
            "cdf", times, level=level, side=side, method=method, simultaneous=simultaneous
        )
        if side != "lower":
            fitted = np.append(fitted, np.max(band.high))
    ax = parts.paper_for(ax, fit.family, times, fitted, positions, marks)
    if method is not None:
        parts.shade(ax, times, band)
    ax.plot(*parts.fitted_line(fit, times), color="C0", label=f"{fit.family.capitalize()} fit")
    ax.plot(seen, positions, "o", color="black", ms=4, label="Data")
    parts.mark_survivors(ax, fit.sample)
    parts.mark_requirements(ax, marks)
    ax.set_xlabel(fit.sample.unit or "Time", parse_math=False)
    ax.legend(loc="upper left")
    return ax


def _curve(
    quantity: Quantity, fit: Curve, ax: Axes | None, times: ArrayLike | None, options: BandOptions
) -> tuple[Axes, Interval]:
    """A quantity against time, on plain axes, with its band."""
    parts.check_one_curve(fit)
    if times is None:
        _, last = parts.span(fit.sample)
        times = np.linspace(0, 1.2 * last, parts.BAND_POINTS + 1)[1:]
    times = numbers("times", times)
    interval: Callable[..., Interval] = fit.interval  # a method that simulates has more options
    band = interval(quantity, times, **options)
    ax = new_axes(ax)
    ax.plot(times, band.estimate, color="C0", label=f"{fit.family.capitalize()} fit")
    parts.shade(ax, times, band)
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
    """Draw the fraction surviving against time, with a confidence band.

    Parameters
    ----------
    fit : Fit
        Or any other fitted life distribution, such as ``model.at(conditions)``.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    times : array_like, optional
        The times at which the band is computed. By default they span the data.
    **options
        Those of ``Fit.interval``, such as ``level``, ``side`` and ``simultaneous``.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> reliability(fit, Figure().subplots(), side="lower").get_ylabel()
    'Reliability (fraction surviving)'
    """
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
    """Draw the failure rate of the survivors against time, with a confidence band.

    Parameters
    ----------
    fit : Fit
        Or any other fitted life distribution, such as ``model.at(conditions)``.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    times : array_like, optional
        The times at which the band is computed. By default they span the data.
    **options
        Those of ``Fit.interval``, such as ``level``, ``side`` and ``simultaneous``.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> hazard(fit, Figure().subplots()).get_ylabel()
    'Hazard (failures per unit of time)'
    """
    ax, band = _curve("hazard", fit, ax, times, options)
    top = 2.5 * np.max(band.estimate) or np.max(band.high)  # the upper limit can be enormous
    ax.set(ylabel="Hazard (failures per unit of time)", ylim=(0, top if 0 < top < np.inf else 1))
    ax.legend(loc="upper left")
    return ax


def region(region: Outline, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the outline of a joint confidence region for the shape and the scale.

    Parameters
    ----------
    region : Region
        As ``Fit.region`` gives it.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    **style
        Passed on to matplotlib's ``plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> region(fit.region(), Figure().subplots()).get_ylabel()
    'Shape'
    """
    if not hasattr(region, "shapes"):
        given = type(region).__name__
        raise NotApplicableError(f"this plot needs a region, such as fit.region(), not a {given}")
    # The shapes lie closest together at the two ends, where the outline turns most sharply.
    shapes = region.shapes((1 - np.cos(np.linspace(0, np.pi, 121))) / 2)
    one_sample(shapes.shape[1:])
    ax = new_axes(ax)
    low, high = np.clip(region.scales(shapes), 1e-100, 1e100)
    style = {"label": f"{100 * region.level:g}% region ({region.method})"} | style
    ax.plot(np.r_[low, high[::-1], low[0]], np.r_[shapes, shapes[::-1], shapes[0]], **style)
    ax.set(xlabel="Scale", ylabel="Shape")
    if high.max() > _LONG_REGION * high.min():
        ax.set_xscale("log")
        log_axis(ax.xaxis)
    return ax


def intervals(named: Mapping[str, Interval], ax: Axes | None = None) -> Axes:
    """Draw intervals for one positive quantity side by side. An unbounded one runs off the edge.

    Parameters
    ----------
    named : mapping of str to Interval
        Each interval under the name that is to label it.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
    >>> named = {name: fit.interval("shape", method=name) for name in ("conditional", "wald")}
    >>> [label.get_text() for label in intervals(named, Figure().subplots()).get_yticklabels()]
    ['conditional', 'wald']
    """
    if not (isinstance(named, Mapping) and all(isinstance(i, Interval) for i in named.values())):
        raise NotApplicableError(
            'this plot needs a dict of intervals, such as {"B10": fit.interval("quantile", 0.1)}'
        )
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
