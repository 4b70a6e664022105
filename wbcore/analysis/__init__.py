"""The answers that most people want from their data, in plain words."""

import warnings
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.checks import (
    DataWarning,
    NoEstimateError,
    NotApplicableError,
    numbers,
    one_of,
    positive,
    proportion,
    require,
)
from ..core.families import FAMILIES
from ..core.results import SIDES, Side
from ..core.sample import Sample, as_sample
from ..reading import Options, Reading, read_fully
from ..reading.conditions import Conditions
from ..reading.files import Source
from ..reading.messages import option, shown
from .answers import Answers
from .groups import GroupAnalysis
from .modes import ModeAnalysis
from .single import Analysis
from .stresses import StressAnalysis
from .unfailed import Unfailed
from .wording import for_files, in_words, number

__all__ = [
    "Analysis",
    "Answers",
    "GroupAnalysis",
    "ModeAnalysis",
    "StressAnalysis",
    "Unfailed",
    "analyze",
    "in_words",
    "number",
]


def analyze(
    data: "Source | Sample | ArrayLike",
    *,
    family: str = "weibull",
    shape: float | None = None,
    level: float = 0.95,
    side: Side = "both",
    b_lives: ArrayLike = (10,),
    missions: ArrayLike = (),
    horizon: float | None = None,
    **reading: Any,
) -> Answers:
    """Fit a file, a DataFrame or a Sample, and answer the usual questions.

    ``b_lives`` are percentages failed (10 for B10), ``missions`` are times at which to give the
    reliability, and ``horizon`` is the further time over which to forecast failures. ``reading``
    holds the options of :func:`wbcore.read`; with ``group``, ``stress`` or ``mode`` among them,
    the answers compare the groups, hold for the conditions of ``use``, or add up the modes.
    """
    percents, times = numbers("b_lives", b_lives).ravel(), numbers("missions", missions).ravel()
    require(
        "b_lives", percents, (percents > 0) & (percents < 100), "must be a percentage: 10 for B10"
    )
    require("missions", times, (times > 0) & (times < np.inf), "must be a time above 0")
    level = proportion("level", level)
    one_of("side", side, SIDES)
    one_of("family", family, FAMILIES)
    horizon = None if horizon is None else positive("horizon", horizon)
    found = _reading(data, reading)
    kind = _kind(found, shape)
    answers = kind(found, family, shape, level, side, tuple(percents), tuple(times), horizon)
    try:
        answers.estimates  # noqa: B018 (so that data with no fit raise here)
    except (NoEstimateError, NotApplicableError) as error:
        doubts = "".join(f" {doubt}" for doubt in found.sample.doubts[:1])
        raise type(error)(
            for_files(str(error)) + (f". Note also:{doubts}" if doubts else "")
        ) from None
    for doubt in found.sample.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return answers


def _reading(data: "Source | Sample | ArrayLike", options: dict[str, Any]) -> Reading:
    if isinstance(data, (str, PathLike, pd.DataFrame)):
        return read_fully(data, Options(**options))
    if options:
        raise ValueError(f"{', '.join(options)} can be given only with a file or a DataFrame")
    if (sample := as_sample(data)).batch:
        raise ValueError("the data are a batch, but analyze takes one sample")
    if sample.columns:
        doubt = (
            f"The sample's columns ({shown(*sample.columns)}) were not used, and its rows were "
            "pooled. Give the file and its options to wb.analyze itself."
        )
        sample = sample.replace(doubts=(doubt, *sample.doubts))
    return Reading(sample, Conditions(), sample.unit or "Time")


def _kind(reading: Reading, shape: float | None) -> type[Answers]:
    conditions = reading.conditions
    if not conditions.columns:
        return Analysis if reading.sample.failures or shape is not None else Unfailed
    if shape is not None:
        raise ValueError(
            "a known shape is for one population, and not for groups, stresses or modes; pick one "
            f"with {option(where='COLUMN=VALUE')}"
        )
    if not reading.sample.failures:
        raise NoEstimateError(
            "there is no failure, so there is nothing to compare or to model; for what the test "
            f"has shown, pick one set of conditions with {option(where='COLUMN=VALUE')} alone"
        )
    return (
        StressAnalysis
        if conditions.stresses
        else ModeAnalysis
        if conditions.mode
        else GroupAnalysis
    )
