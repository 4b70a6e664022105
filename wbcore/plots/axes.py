"""The axes that the pictures are drawn on."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import ArrayLike

from ..core.families import by_name
from ..core.numerics import Floats

#: The fractions failed that may be labelled on probability paper: the powers of ten come first,
#: and the others go in where there is room.
_ROUND_FRACTIONS = 1e-9, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1
_OTHER_FRACTIONS = 0.02, 0.05, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999, 0.99999
#: These are wanted only on paper that ends at a small fraction, as for a rare defect.
_RARE_FRACTIONS = 0.005, 0.002, 5e-4, 2e-4, 5e-5, 2e-5
#: An axis of the usual height has room for about this many labels.
_MOST_LABELS = 18
#: The edges of probability paper. Any nearer to 1, the last bits of 1 - p vary with the CPU.
EDGES = 1e-300, 1 - 1e-9


def new_axes(ax: Axes | None) -> Axes:
    """The Axes that was given, or else that of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    return ax


def one_sample(batch: tuple[int, ...]) -> None:
    """Refuse a batch of samples."""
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
    """Rule probability paper, on which every distribution of a family is a straight line.

    Parameters
    ----------
    ax : matplotlib Axes or None
        Where to draw. None makes a new figure.
    times : pair of float
        The ends of the horizontal axis, which is logarithmic.
    fractions : pair of float
        The ends of the vertical axis, as fractions failed.
    family : {"weibull", "lognormal", "loglogistic", "frechet"}

    Returns
    -------
    matplotlib Axes
        Anything plotted on it as (time, fraction failed) lands in the right place.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = paper(Figure().subplots(), times=(10, 1000), fractions=(0.01, 0.99))
    >>> ax.get_ylabel()
    'Fraction failed'
    """
    ax, standard = new_axes(ax), by_name(family)

    def height(fraction: ArrayLike) -> Floats:
        return standard.quantile(np.clip(fraction, *EDGES))

    def fraction_at(z: ArrayLike) -> Floats:
        return np.exp(standard.logcdf(np.asarray(z)))

    ax.set_xscale("log")
    ax.set_yscale("function", functions=(height, fraction_at))
    least_gap = np.ptp(height(fractions)) / _MOST_LABELS
    ticks: list[float] = []
    rare = _RARE_FRACTIONS if np.max(fractions) < max(_ROUND_FRACTIONS) else ()
    for candidate in (*_ROUND_FRACTIONS, *_OTHER_FRACTIONS, *rare):
        if np.all(np.abs(height(candidate) - height(ticks)) > least_gap):
            ticks.append(candidate)
    ax.set_yticks(sorted(ticks), [f"{100 * fraction:g}%" for fraction in sorted(ticks)])
    ax.set(xlim=times, ylim=fractions, xlabel="Time", ylabel="Fraction failed")
    ax.grid(visible=True, color="0.91")
    log_axis(ax.xaxis)
    return ax
