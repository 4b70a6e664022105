"""Pictures of ledgers and of simulation studies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.numerics import Array
from ..core.results import Interval
from .show import subplots

_LOOKS = {"reproduced": ("C0", "."), "corrected": ("C2", "+"), "differs": ("C1", "x")}
_MARKERS, _DASHES = "osD^vP*", ("-", "--", "-.", ":")


def agreement(ledger: pd.DataFrame) -> Figure:
    """Printed against recomputed values, and their differences in units of the tolerance."""
    fig, (left, right) = subplots(1, 2, (9, 4))
    values = ledger[["printed", "computed", "tolerance"]].apply(pd.to_numeric, errors="coerce")
    gap = (values["printed"] - values["computed"]) / values["tolerance"]
    for verdict, (colour, marker) in _LOOKS.items():
        own = (ledger["verdict"] == verdict) & gap.notna()
        look = {"color": colour, "marker": marker, "ls": "", "ms": 4, "mew": 0.8}
        size = values[own].abs().replace(0, np.nan)
        left.plot(size["computed"], size["printed"], label=verdict, **look)
        right.plot(np.flatnonzero(own), gap[own].clip(-300, 300), **look)
    left.set(xscale="log", yscale="log", xlabel="Recomputed (absolute value)", ylabel="Printed")
    left.plot(*[left.get_xlim()] * 2, color="0.6", lw=0.7, zorder=0, scalex=False, scaley=False)
    left.legend()
    right.axhspan(-1, 1, color="0.92", zorder=0)
    right.set_yscale("symlog", linthresh=1)
    right.set(xlabel="Row of the ledger", ylabel="(Printed − recomputed) / tolerance")
    right.yaxis.set_major_formatter("{x:g}")
    return fig


def lines(ax: Axes, study: pd.DataFrame, x: str, measure: str, methods: Sequence[str]) -> None:
    """A measure against ``x`` for each method, with bars of two Monte Carlo standard errors."""
    for k, method in enumerate(methods):
        own = study[study["method"] == method].sort_values(x)
        if own.empty:
            continue
        look, bars = _MARKERS[k] + _DASHES[k % 4], 2 * own[f"{measure}_se"]
        ax.errorbar(
            own[x],
            own[measure],
            bars,
            fmt=look,
            color=f"C{k}",
            lw=1.1,
            ms=3.5,
            label=method,
            zorder=3 - k / 10,
        )


def miss_axis(ax: Axes, nominal: float = 0.025) -> None:
    """A square-root axis of miss rates, with the nominal rate and a fifth either side shaded."""
    ax.set_yscale("function", functions=(lambda p: np.sqrt(np.maximum(p, 0)), np.square))
    ax.axhspan(0.8 * nominal, 1.2 * nominal, color="0.88", zorder=0)
    top = max(ax.dataLim.y1 * 1.05, 2.5 * nominal)
    ticks = [0, 0.01, nominal, 0.05, 0.1, 0.2, 0.4, 0.7, 1]
    ticks = [p for p in ticks if top < 0.3 or p not in (0.01, 0.05)]
    ax.set_yticks(ticks, [f"{100 * p:g}%" for p in ticks])
    ax.set_ylim(0, top)


def panels(study: pd.DataFrame, by: str, methods: Sequence[str], x: str = "failures") -> Figure:
    """For each value of ``by``: both tails, and the width over that of the first method."""
    study = study[study["method"].isin(methods)]
    names = study[by].unique()
    fig, grid = subplots(3, len(names), (max(1.45 * len(names) + 0.6, 6.5), 6.2), sharey="row",
                         sharex=True, squeeze=False)  # fmt: skip
    base = study[study["method"] == methods[0]].set_index([by, x])["log_width"]
    width = np.exp(study["log_width"] - base.reindex(study.set_index([by, x]).index).to_numpy())
    study = study.assign(width=width, width_se=width * study["log_width_se"])
    for name, column in zip(names, grid.T, strict=True):
        for ax, measure in zip(column, ("too_high", "too_low", "width"), strict=True):
            lines(ax, study[study[by] == name], x, measure, methods)
            ax.set_xscale("log")
            ax.set_xticks(ticks := study[x].unique(), list(map(str, ticks)))
            ax.xaxis.set_minor_locator(ticker.NullLocator())
        column[0].set_title(name)
    for row, measure in zip(grid, ("too_high", "too_low"), strict=False):
        for ax in row:
            ax.update_datalim([(study[x].min(), study[measure].max())])
            miss_axis(ax)
    labels = "Lower limit too high", "Upper limit too low", f"Width / {methods[0]}"
    for ax, label in zip(grid[:, 0], labels, strict=True):
        ax.set_ylabel(label)
    fig.supxlabel(x.capitalize(), fontsize=9.5)
    keys = {key.get_label(): key for ax in grid[0] for key in ax.containers}
    fig.legend(handles=[keys[m] for m in methods if m in keys], loc="outside upper center", ncols=8)
    return fig


def zip_plot(ax: Axes, interval: Interval, true: float, pvalues: Array) -> Axes:
    """A batch of intervals, stacked so that those most at odds with the truth are on top."""
    order = np.argsort(-pvalues.round(9), kind="stable")
    low, high = interval.low[order], interval.high[order]
    height, missed = 100 * (np.arange(len(order)) + 0.5) / len(order), (low > true) | (high < true)
    for own, colour, label in ((~missed, "0.75", "Covers"), (missed, "C1", "Misses")):
        ax.hlines(height[own], low[own], high[own], colour, lw=0.8, label=label)
    ax.axvline(true, color="black", lw=1)
    ax.axhline(100 * interval.level, color="black", lw=1, ls="--")
    ax.set(xscale="log", ylim=(0, 100), ylabel="Samples, ranked (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    return ax
