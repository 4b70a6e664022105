"""Pictures of groups, of failure modes, and of life against stress."""

from collections.abc import Mapping

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from ..core.numerics import Floats
from ..core.sample import Sample
from ..core.stresses import KELVIN, Stress
from .axes import log_axis, new_axes, one_sample
from .single import Curve, line_ends, paper_for, points, shade, times_around

_MARKERS, _DASHES = "osD^vP*X", ("-", "--", "-.", ":")
_MOST_BANDS = 3  # more would hide each other


def _label(name: object) -> str:
    """A user's word, which matplotlib must not read as mathematics or as hidden."""
    return str(name).replace("$", r"\$").lstrip("_")


def groups(fits: Mapping[str, Curve], ax: Axes | None = None, *, level: float = 0.95) -> Axes:
    """Each group's failures and fit on one probability paper; up to three have their bands."""
    first = next(iter(fits.values()))
    one_sample(first.sample.batch)
    times, data = [times_around(fit) for fit in fits.values()], [points(f) for f in fits.values()]
    shown = np.hstack(
        [fit.value("cdf", own) for fit, own in zip(fits.values(), times, strict=True)]
    )
    whole = np.geomspace(np.min(times), np.max(times), 50)
    ax = paper_for(ax, first.family, whole, shown, np.hstack([p for _, p in data]))
    for k, (name, fit) in enumerate(fits.items()):
        colour, dashes, marker = f"C{k}", _DASHES[k % 4], _MARKERS[k % 8]
        if len(fits) <= _MOST_BANDS:
            band = fit.interval("cdf", whole, level=level)
            ax.fill_between(whole, band.low, band.high, color=colour, alpha=0.13, lw=0)
        ax.plot(*line_ends(fit, whole), color=colour, ls=dashes)
        ax.plot(*data[k], marker, color=colour, ms=4)
        ax.plot([], [], color=colour, ls=dashes, marker=marker, ms=4, label=_label(name))
    ax.set_xlabel(first.sample.unit or "Time", parse_math=False)
    title = f"{100 * level:g}% pointwise bands" if len(fits) <= _MOST_BANDS else None
    ax.legend(loc="upper left", title=title)
    return ax


def modes(
    whole: Curve, fits: Mapping[str, Curve], ax: Axes | None = None, *, level: float = 0.95
) -> Axes:
    """All the failures, each mode's line, and the curve of the whole product with its band."""
    one_sample(whole.sample.batch)
    times, (seen, positions) = times_around(whole), points(whole)
    band = whole.interval("cdf", times, level=level)
    ax = paper_for(ax, whole.family, times, np.asarray(band.estimate), positions)
    shade(ax, times, band, "0.4")
    for k, (name, fit) in enumerate(fits.items()):
        ax.plot(*line_ends(fit, times), color=f"C{k}", ls=_DASHES[1 + k % 3], label=_label(name))
    ax.plot(times, band.estimate, color="black", label="All modes")
    ax.plot(seen, positions, "o", color="black", ms=4, label="Data")
    ax.set_xlabel(whole.sample.unit or "Time", parse_math=False)
    ax.legend(loc="upper left")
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
) -> Axes:
    """The lives times ``factor``, and the fits in ``curve``, on axes that make the law straight."""
    ax, levels = new_axes(ax), np.array(list(curve))
    found = [fit.interval("quantile", fraction, level=level) for fit in curve.values()]
    low, middle, high = np.clip([[x.low, x.estimate, x.high] for x in found], 1e-100, 1e100).T
    life = f"B{100 * fraction:g} life"
    ax.plot(
        levels,
        np.array([fit.value("quantile", 0.5) for fit in curve.values()]),
        "--",
        color="0.4",
        label="Median life",
    )
    ax.plot(levels, middle, color="C0", label=life)
    times, present = factor * (sample.times + sample.latest) / 2, sample.counts > 0
    failures = "Failed" if sample.upper is None else "Failed (middle of the interval)"
    for rows, marker, face, label in (
        (present & sample.failed, "o", "black", failures),
        (present & ~sample.failed & (times > 0), "^", "white", "Still running"),
    ):
        if (own := np.flatnonzero(rows)).size:
            own = own[:: len(own) // 2000 + 1]
            ax.plot(
                stress.values[own], times[own], marker, color="black", mfc=face, ms=4.5, label=label
            )
    ax.set_yscale("log")
    bottom, top = ax.get_ylim()
    label = f"{100 * level:g}% pointwise band"
    ax.fill_between(levels, low, high, color="C0", alpha=0.18, lw=0, label=label)
    ax.set_ylim(
        np.clip(low.min() / 1.2, bottom / 100, bottom), np.clip(1.2 * high.max(), top, 100 * top)
    )
    log_axis(ax.yaxis)
    if use is not None:
        ax.axvline(use, color="C1", ls=":", label="Conditions of use")
    if stress.law == "power":
        ax.set_xscale("log")
    elif stress.law == "arrhenius":
        ax.set_xscale(
            "function", functions=(lambda c: -1 / (c + KELVIN), lambda x: -1 / x - KELVIN)
        )
    ax.xaxis.set(
        major_locator=ticker.MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]),
        minor_locator=ticker.NullLocator(),
    )
    ax.xaxis.set_major_formatter("{x:,.7g}")
    scale = {"power": " (log scale)", "arrhenius": " (°C, on the Arrhenius scale)"}
    ax.set_xlabel(stress.name + scale.get(stress.law, ""), parse_math=False)
    ax.set_ylabel(sample.unit or "Time", parse_math=False)
    ax.legend()
    return ax
