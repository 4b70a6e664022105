"""Pictures of groups, of failure modes, and of life against stress."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ..core.numerics import Floats
from ..core.results import Side
from ..core.sample import Sample
from ..core.stresses import Stress
from . import parts
from .axes import log_axis, new_axes, one_sample
from .parts import Curve, Mark

_MARKERS, _DASHES = "osD^vP*X", ("-", "--", "-.", ":")
#: More bands than this would hide each other.
_MOST_BANDS = 3
#: A legend with more entries would cover the data, so it goes under the plot, in columns.
_MOST_ENTRIES_INSIDE = 8
#: More entries than this leave no room in the legend for a second line each.
_MOST_DETAILED = 4
#: About this many characters of a legend's small type fit across a figure.
_LEGEND_WIDTH = 90
#: A longer name is shortened in a legend.
_LONGEST_NAME = 36


class _Style(NamedTuple):
    colour: str
    dashes: str
    marker: str


def _style(place: int) -> _Style:
    """Seven colours, four dashes and eight markers: no two of the first 56 are alike."""
    return _Style(f"C{place}", _DASHES[place % len(_DASHES)], _MARKERS[place % len(_MARKERS)])


def _legend_names(names: Sequence[str], details: Mapping[str, str] | None) -> list[str]:
    """A user's names, short enough to fit and still distinct, and not read as mathematics."""
    texts, half = [str(name) for name in names], _LONGEST_NAME // 2 - 1
    short = [t if len(t) <= _LONGEST_NAME else f"{t[:half]}...{t[-half:]}" for t in texts]
    if len(set(short)) < len(short):
        short = [f"{number}: {text}" for number, text in enumerate(short, 1)]
    if details and len(names) <= _MOST_DETAILED:
        lines = (f"\n{details[name]}" if name in details else "" for name in names)
        short = [text + line for text, line in zip(short, lines, strict=True)]
    return [text.replace("$", r"\$").lstrip("_") for text in short]  # matplotlib hides "_name"


def _legend(ax: Axes, title: str | None = None) -> None:
    """A legend in the corner; or, if it is long, under the plot, which grows to make room."""
    _, labels = ax.get_legend_handles_labels()
    if len(labels) <= _MOST_ENTRIES_INSIDE:
        ax.legend(loc="best", title=title, frameon=True, framealpha=0.85, edgecolor="0.8")
        return
    columns = max(1, min(6, _LEGEND_WIDTH // (max(map(len, labels)) + 10)))
    below_the_axis = 4.5  # in heights of the type, which leaves room for the axis' own labels
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=below_the_axis,
        ncols=columns,
        fontsize=8,
    )
    figure = ax.get_figure(root=True)
    if figure is not None and len(figure.axes) == 1:
        inches_a_row = 0.18
        figure.set_figheight(figure.get_figheight() + inches_a_row * len(labels) / columns)


def groups(
    fits: Mapping[str, Curve],
    ax: Axes | None = None,
    *,
    level: float = 0.95,
    side: Side = "both",
    bands: bool = True,
    marks: Sequence[Mark] = (),
    unfitted: Mapping[str, Sample] | None = None,
    use: Curve | None = None,
    details: Mapping[str, str] | None = None,
) -> Axes:
    """Draw several groups on one probability paper, each with its failures, survivors and fit.

    Parameters
    ----------
    fits : mapping of str to Fit
        Each group's fit, under its name.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    level, side, marks
        As in :func:`probability`.
    bands : bool
        Whether to draw the confidence bands. More than three groups never have them.
    unfitted : mapping of str to Sample, optional
        Groups with no fit, of which the survivors are marked.
    use : optional
        A life with no data of its own, such as ``model.at(conditions)``, to draw with its band.
    details : mapping of str to str, optional
        A second line for a group's entry in the legend. With many groups it is left out.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> fits = {"old": wb.fit([31, 48, 60, 77]), "new": wb.fit([70, 104, 121, 160])}
    >>> groups(fits, Figure().subplots()).get_legend_handles_labels()[1]
    ['old', 'new']
    """
    unfitted = unfitted or {}
    first = next(iter(fits.values()))
    one_sample(first.sample.batch)
    ranges = [parts.times_around(fit, marks) for fit in fits.values()]
    data = [parts.points(fit) for fit in fits.values()]
    fitted = [fit.value("cdf", own) for fit, own in zip(fits.values(), ranges, strict=True)]
    ends = np.append(ranges, [1.1 * parts.span(sample)[1] for sample in unfitted.values()])
    if use is not None:
        ends = np.append(ends, np.clip(use.value("quantile", [0.02, 0.8]), 1e-100, 1e100))
    times = np.geomspace(ends[ends > 0].min(), ends.max(), parts.BAND_POINTS)
    positions = np.hstack([own for _, own in data])
    ax = parts.paper_for(ax, first.family, times, np.hstack(fitted), positions, marks)

    bands = bands and len(fits) <= _MOST_BANDS
    names = _legend_names([*fits, *unfitted], details)
    for place, fit in enumerate(fits.values()):
        colour, dashes, marker = _style(place)
        if bands:
            band = fit.interval("cdf", times, level=level, side=side)
            parts.shade(ax, times, band, colour, label=False)
        ax.plot(*parts.fitted_line(fit, times), color=colour, ls=dashes)
        ax.plot(*data[place], marker, color=colour, ms=4)
        parts.mark_survivors(ax, fit.sample, colour, label=False)
        ax.plot([], [], color=colour, ls=dashes, marker=marker, ms=4, label=names[place])
    for place, sample in enumerate(unfitted.values(), len(fits)):
        colour = _style(place).colour
        parts.mark_survivors(ax, sample, colour, label=False)
        ax.plot([], [], ">", color=colour, mfc="none", label=f"{names[place]} (no fit)")
    if use is not None:
        parts.shade(
            ax, times, use.interval("cdf", times, level=level, side=side), "0.4", label=False
        )
        words = f"In use, with its {100 * level:g}% {'band' if side == 'both' else 'bound'}"
        ax.plot(*parts.fitted_line(use, times), color="black", label=words)
    parts.mark_requirements(ax, marks)
    ax.set_xlabel(first.sample.unit or "Time", parse_math=False)
    kind = "pointwise bands" if side == "both" else "one-sided bounds"
    _legend(ax, f"{100 * level:g}% {kind}" if bands else None)
    return ax


def modes(
    whole: Curve,
    fits: Mapping[str, Curve],
    ax: Axes | None = None,
    *,
    level: float = 0.95,
    side: Side = "both",
    marks: Sequence[Mark] = (),
    details: Mapping[str, str] | None = None,
) -> Axes:
    """Draw the failures coloured by mode, each mode's line, and the whole product's curve.

    Parameters
    ----------
    whole : System
        The product, as ``wb.fit_modes`` gives it. Its curve has the band.
    fits : mapping of str to Fit
        Each mode's fit, under its name.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    level, side, marks
        As in :func:`probability`.
    details : mapping of str to str, optional
        As in :func:`groups`.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import wbcore as wb
    >>> from matplotlib.figure import Figure
    >>> system = wb.fit_modes([5, 21, 60, 210, 240, 275], ["surge"] * 3 + ["wear"] * 3)
    >>> modes(system, system.modes, Figure().subplots()).get_legend_handles_labels()[1][1:]
    ['surge', 'wear', 'All modes']
    """
    parts.check_one_curve(whole)
    times = parts.times_around(whole, marks)
    seen, positions = parts.points(whole)
    band = whole.interval("cdf", times, level=level, side=side)
    ax = parts.paper_for(ax, whole.family, times, np.asarray(band.estimate), positions, marks)
    parts.shade(ax, times, band, "0.4")

    failed_at = [f.sample.latest[f.sample.failed & (f.sample.counts > 0)] for f in fits.values()]
    by_mode = np.array([np.isin(seen, own) for own in failed_at])
    of_one_mode = by_mode.sum(axis=0) == 1
    names = _legend_names(list(fits), details)
    for place, fit in enumerate(fits.values()):
        colour, _, marker = _style(place)
        dashes = _DASHES[1 + place % (len(_DASHES) - 1)]  # the solid line is the whole product's
        own = by_mode[place] & of_one_mode
        ax.plot(*parts.fitted_line(fit, times), color=colour, ls=dashes)
        ax.plot(seen[own], positions[own], marker, color=colour, ms=5, zorder=3)
        ax.plot([], [], color=colour, ls=dashes, marker=marker, ms=5, label=names[place])
    ax.plot(times, band.estimate, color="black", label="All modes")
    if not of_one_mode.all():
        rest = seen[~of_one_mode], positions[~of_one_mode]
        ax.plot(*rest, "o", color="black", mfc="white", ms=5, label="Mode unknown, or several")
    parts.mark_survivors(ax, whole.sample)
    parts.mark_requirements(ax, marks)
    ax.set_xlabel(whole.sample.unit or "Time", parse_math=False)
    _legend(ax)
    return ax


def life_stress(
    sample: Sample,
    factor: Floats,
    stress: Stress,
    curve: Mapping[float, Curve],
    fraction: float,
    level: float,
    use: float | None,
    ax: Axes | None = None,
    side: Side = "both",
) -> Axes:
    """Draw life against stress, on axes that make the law straight, for ``Regression.plot``.

    The lives are multiplied by ``factor``, and ``curve`` has the fit at each of a few stresses.
    The band is that of the quantile at ``fraction``, and ``side`` is a side of that life.
    """
    ax, levels = new_axes(ax), np.array(list(curve))
    found = [fit.interval("quantile", fraction, level=level, side=side) for fit in curve.values()]
    low, estimate, high = np.clip([[x.low, x.estimate, x.high] for x in found], 1e-100, 1e100).T
    low, high = estimate if side == "upper" else low, estimate if side == "lower" else high
    medians = np.array([fit.value("quantile", 0.5) for fit in curve.values()])
    ax.plot(levels, medians, "--", color="0.4", label="Median life")
    ax.plot(levels, estimate, color="C0", label=f"B{100 * fraction:g} life")
    _lives_at_stresses(ax, sample, factor, stress)

    ax.set_yscale("log")
    bottom, top = ax.get_ylim()
    kind = "pointwise band" if side == "both" else "one-sided bound"
    ax.fill_between(
        levels, low, high, color="C0", alpha=0.18, lw=0, label=f"{100 * level:g}% {kind}"
    )
    # The axis grows to hold the band, but by two decades at most, so that the data stay readable.
    ax.set_ylim(
        np.clip(low.min() / 1.2, bottom / 100, bottom), np.clip(1.2 * high.max(), top, 100 * top)
    )
    log_axis(ax.yaxis)
    if use is not None:
        ax.axvline(use, color="C1", ls=":", label="Conditions of use")
    _stress_axis(ax, stress)
    ax.set_ylabel(sample.unit or "Time", parse_math=False)
    ax.legend()
    return ax


def _lives_at_stresses(ax: Axes, sample: Sample, factor: Floats, stress: Stress) -> None:
    times, present = factor * (sample.times + sample.latest) / 2, sample.counts > 0
    failures = "Failed" if sample.upper is None else "Failed (middle of the interval)"
    for rows, marker, face, label in (
        (present & sample.failed, "o", "black", failures),
        (present & ~sample.failed & (times > 0), "^", "white", "Still running"),
    ):
        if (own := np.flatnonzero(rows)).size:
            own = own[:: len(own) // (2 * parts.MOST_POINTS) + 1]
            where = stress.values[own], times[own]
            ax.plot(*where, marker, color="black", mfc=face, ms=4.5, label=label)


def _stress_axis(ax: Axes, stress: Stress) -> None:
    """Space the stresses so that log life is a straight line under their law."""
    if stress.law == "power":
        ax.set_xscale("log")
    elif stress.law == "arrhenius":
        zero = stress.to_kelvin
        ax.set_xscale("function", functions=(lambda t: -1 / (t + zero), lambda x: -1 / x - zero))
    ax.xaxis.set(
        major_locator=ticker.MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]),
        minor_locator=ticker.NullLocator(),
    )
    ax.xaxis.set_major_formatter("{x:,.7g}")
    scale = {"power": " (log scale)", "arrhenius": f" ({stress.degrees}, on the Arrhenius scale)"}
    ax.set_xlabel(stress.name + scale.get(stress.law, ""), parse_math=False)
