"""What goes into the picture of a regression."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from .. import plots
from ..core.checks import one_of
from ..core.results import Side
from ..core.stresses import Column, Setting, Stress, terms_at
from .at_conditions import AtConditions
from .linear_model import LinearModel


def draw(
    linear: LinearModel, columns: Sequence[Column], use: Setting, stress: str | None,
    fraction: float, level: float, side: Side, ax: Axes | None,
) -> Axes:  # fmt: skip
    """See ``Regression.plot``."""
    plots.one_sample(linear.sample.batch)
    if not (stresses := {c.name: c for c in columns if isinstance(c, Stress)}):
        return _groups(linear, columns, level, side, ax)
    shown = stresses[one_of("stress", stress or next(iter(stresses)), stresses)]
    held = {column.name: _most_common(column) for column in columns} | dict(use)
    at_use = float(held[shown.name])
    ends = np.append(shown.values, at_use)
    levels = np.unique(np.append(np.linspace(ends.min(), ends.max(), 9), at_use))
    fits = {x: AtConditions(linear, columns, held | {shown.name: x}) for x in levels.tolist()}
    slopes = np.ravel([linear.mu(axis) for axis in np.eye(linear.terms.shape[1] + 1)[1:]])
    moved = [column is not shown for column in columns for _ in column.term_names]
    factor = np.exp((terms_at(columns, held)[1:] - linear.terms) @ (slopes * moved))
    marked = at_use if shown.name in use else None
    ax = plots.life_stress(linear.sample, factor, shown, fits, fraction, level, marked, ax, side)
    del held[shown.name]
    if words := [f"{k} = {v}" if isinstance(v, str) else f"{k} = {v:g}" for k, v in held.items()]:
        ax.set_title(f"At {', '.join(words)}, with the data moved there", parse_math=False)
    return ax


def _groups(
    linear: LinearModel, columns: Sequence[Column], level: float, side: Side, ax: Axes | None
) -> Axes:
    fits = {}
    for cell, row in enumerate(np.unique(linear.cells, return_index=True)[1]):
        setting = {column.name: str(column.values[row]) for column in columns}
        data = linear.sample.rows(linear.cells == cell)
        fits[", ".join(setting.values())] = AtConditions(linear, columns, setting).beside(data)
    return plots.groups(fits, ax, level=level, side=plots.OF_FAILING[side])


def _most_common(column: Column) -> float | str:
    levels, counts = np.unique(column.values, return_counts=True)
    level = levels[counts.argmax()]
    return float(level) if isinstance(column, Stress) else str(level)
