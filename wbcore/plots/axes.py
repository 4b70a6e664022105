"""The axes that the pictures are drawn on."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike

from ..core.families import by_name
from ..core.numerics import Floats

_FRACTIONS = np.array([1e-9, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7])
_FRACTIONS = np.append(_FRACTIONS, [0.9, 0.99, 0.999, 0.99999])
EDGES = 1e-300, 1 - 1e-9  # of probability paper; any nearer, 1 - p varies with the CPU


def new_axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    return ax


def one_sample(batch: tuple[int, ...]) -> None:
    if batch:
        raise ValueError(f"this is a batch of {batch[0]:,}, but a plot shows one sample")


def log_axis(axis: Axis) -> None:
    """Label a logarithmic axis in plain numbers that do not crowd."""
    low, high = axis.get_view_interval()
    decades = np.log10(high / low)
    subs = (1, 2, 5) if decades < 2.1 else (1,)
    locator = ticker.LogLocator(subs=subs, numticks=9) if decades > 0.8 else ticker.MaxNLocator(6)
    axis.set(major_locator=locator, minor_formatter=ticker.NullFormatter())
    axis.set_major_formatter("{x:,.7g}")


def paper(ax: Axes | None, times: ArrayLike, fractions: ArrayLike, family: str = "weibull") -> Axes:
    """Rule probability paper, on which the family is a straight line, over these two ranges."""
    ax, law = new_axes(ax), by_name(family)

    def forward(p: Floats) -> Floats:
        return law.quantile(np.clip(p, *EDGES))

    ax.set_xscale("log")
    ax.set_yscale("function", functions=(forward, lambda z: np.exp(law.logcdf(np.asarray(z)))))
    gap = np.ptp(forward(np.asarray(fractions))) / 18
    ticks: list[Floats] = []
    for p in _FRACTIONS[np.argsort(np.log10(_FRACTIONS) % 1 > 1e-9, kind="stable")]:
        if all(abs(forward(p) - forward(other)) > gap for other in ticks):
            ticks.append(p)
    ax.set_yticks(sorted(ticks), [f"{100 * p:g}%" for p in sorted(ticks)])
    ax.set(xlim=times, ylim=fractions, xlabel="Time", ylabel="Fraction failed")
    ax.grid(visible=True, color="0.91")
    log_axis(ax.xaxis)
    return ax
