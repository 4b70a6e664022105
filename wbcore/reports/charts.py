"""Pictures of ledgers and of simulation studies."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import special

from ..core.numerics import Floats
from ..core.results import Interval
from . import citations
from .ledger import number
from .show import subplots

_LOOKS = {"reproduced": ("C0", "."), "corrected": ("C2", "+"), "differs": ("C1", "x")}
_MARKERS, _DASHES = "osD^vP*", ("-", "--", "-.", ":")


def agreement(ledger: pd.DataFrame) -> Figure:
    """For each exhibit, how far each printed value is from ours, in percent.

    A misprint is drawn as it is printed. A match whose tolerance is over half of its value, as with
    a value near 0, is left out.
    """
    rows = ledger[ledger["verdict"] != "not-computable"]
    rows = rows[rows["asserted"] == ""] if "asserted" in rows else rows
    ours, tolerance = (rows[name].map(number) for name in ("computed", "tolerance"))
    printed = rows["printed"].map(number)
    shown = (ours != 0) & ((rows["verdict"] == "differs") | (tolerance <= ours.abs() / 2))
    names = rows["exhibit"].map(citations.exhibit)
    if rows["paper"].nunique() > 1:
        names = rows["paper"].map(citations.short) + ", " + names
    place, labels = pd.factorize(names[shown])
    scatter = 0.6 * (np.arange(len(place)) * 0.618 % 1 - 0.5)
    off = (100 * (printed[shown] / ours[shown] - 1)).clip(-100, 300).to_numpy()
    fig, ax = subplots(size=(8.5, 1.5 + 0.26 * max(len(labels), 4)))
    for verdict, (colour, marker) in _LOOKS.items():
        own = (rows.loc[shown, "verdict"] == verdict).to_numpy()
        if own.any():
            look = {"color": colour, "marker": marker, "ls": "", "ms": 4.5, "mew": 0.8}
            ax.plot(off[own], (place + scatter)[own], label=verdict, **look)
    ax.set_xscale("symlog", linthresh=0.1, linscale=0.6)
    ticks = [-100, -10, -1, -0.1, 0, 0.1, 1, 10, 100]
    ax.set_xticks(ticks, [f"{x:+g}%".replace("-", "−") if x else "equal" for x in ticks])
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlim=(-150, 350), ylim=(max(len(labels), 1) - 0.5, -0.5))
    ax.set_xlabel("How far the paper's value is below or above ours")
    if len(labels):
        fig.legend(loc="outside upper center", ncols=3)
    return fig


def normal_scores(scores: Mapping[str, Floats]) -> Figure:
    """Each table's standardised differences, in order, against those of a standard normal."""
    rows = math.ceil(len(scores) / 4)
    columns = math.ceil(len(scores) / rows)
    size = (max(2.0 * columns + 0.6, 4), 2.0 * rows + 0.7)
    fig, grid = subplots(rows, columns, size, sharex=True, sharey=True, squeeze=False)
    for ax, (name, own) in zip(grid.flat, scores.items(), strict=False):
        expected = special.ndtri((np.arange(len(own)) + 0.5) / len(own))
        ax.plot([-3.2, 3.2], [-3.2, 3.2], color="0.5", lw=1)
        ax.plot(expected, np.sort(own).clip(-8, 8), ".", ms=3.5)
        ax.set(title=name, ylim=(-8.6, 8.6), xticks=[-2, 0, 2], yticks=[-8, -4, 0, 4, 8])
    for ax in grid.flat[len(scores) :]:
        ax.set_visible(False)
    fig.supylabel("Printed − ours, in standard errors", fontsize=9.5)
    fig.supxlabel("What chance alone would give", fontsize=9.5)
    return fig


def tails(
    study: pd.DataFrame, x: str, label: str, methods: Sequence[str], nominal: float = 0.025
) -> Figure:
    """How often each limit is on the wrong side of the truth, against ``x``."""
    fig, axes = subplots(1, 2, (8, 3.6), sharey=True)
    titles = {"too_high": "Lower limit too high", "too_low": "Upper limit too low"}
    for ax, (measure, title) in zip(axes, titles.items(), strict=True):
        lines(ax, study, x, measure, methods)
        ax.set(title=title, xlabel=label, xticks=study[x].unique())
    miss_axis(axes[0], nominal)
    axes[1].axhspan(0.8 * nominal, 1.2 * nominal, color="0.88", zorder=0)
    top = study.loc[study["method"].isin(methods), list(titles)].to_numpy().max()
    axes[0].set(ylabel="Share of samples", ylim=(0, max(1.15 * top, 2.5 * nominal)))
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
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


def zip_plot(ax: Axes, interval: Interval, true: float, pvalues: Floats) -> Axes:
    """A batch of intervals, stacked so that those most at odds with the truth are on top."""
    order = np.argsort(-pvalues.round(9), kind="stable")
    low, high = np.asarray(interval.low)[order], np.asarray(interval.high)[order]
    height, missed = 100 * (np.arange(len(order)) + 0.5) / len(order), (low > true) | (high < true)
    for own, colour, label in ((~missed, "0.75", "Covers"), (missed, "C1", "Misses")):
        ax.hlines(height[own], low[own], high[own], colour, lw=0.8, label=label)
    ax.axvline(true, color="black", lw=1)
    ax.axhline(100 * interval.level, color="black", lw=1, ls="--")
    ax.set(xscale="log", ylim=(0, 100), ylabel="Samples, ranked (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    return ax
