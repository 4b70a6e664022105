"""The answers that most people want from their data, in plain words.

:func:`analyze` reads the data, chooses the kind of analysis that the options ask for, and checks
its assumptions. Each kind has a file here, and :mod:`.answers` holds what they share.
"""

import warnings
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core import checks as arguments
from ..core.checks import DataWarning, NoEstimateError, NotApplicableError
from ..core.families import FAMILIES
from ..core.notes import Note, Option, note_of, shown
from ..core.results import SIDES, Side
from ..core.sample import Sample, as_sample
from ..fits.single import fit
from ..reading import OPTIONS, Conditions, Options, Reading, Source, read_fully
from .answers import Answers
from .bounds import Bounds
from .checks import PICK_ROWS
from .extended import DefectiveAnalysis, ThresholdAnalysis
from .groups import GroupAnalysis
from .modes import ModeAnalysis
from .requirements import Required, parse_all
from .single import Analysis
from .stresses import StressAnalysis
from .wording import in_words, number

__all__ = [
    "Analysis",
    "Answers",
    "Bounds",
    "DefectiveAnalysis",
    "GroupAnalysis",
    "ModeAnalysis",
    "StressAnalysis",
    "ThresholdAnalysis",
    "Unfailed",
    "analyze",
    "in_words",
    "number",
]

Unfailed = Bounds  #: a released name

LifeData: TypeAlias = "Source | Sample | ArrayLike"


def analyze(
    data: LifeData,
    *,
    family: str = "weibull",
    shape: float | None = None,
    level: float = 0.95,
    side: Side = "both",
    b_lives: ArrayLike = (10,),
    missions: ArrayLike = (),
    horizon: float | None = None,
    require: Required | None = None,
    age: float | None = None,
    warranty: float | None = None,
    threshold: bool = False,
    defective: bool = False,
    **reading: Any,
) -> Answers:
    """Fit a file, a DataFrame or a Sample, check the assumptions, and answer the usual questions.

    Parameters
    ----------
    data : path, DataFrame, Sample or array of failure times
    family : {"weibull", "lognormal", "loglogistic", "frechet"}
    shape : float, optional
        A shape to take as known (Weibayes). This works with no failure too.
    level : float
        The confidence level.
    side : {"both", "lower", "upper"}
        Intervals, or the one bound that is wanted.
    b_lives : sequence of float
        The B-lives to give, as percentages failed: 10 for B10.
    missions : sequence of float
        The times at which to give the reliability.
    horizon : float, optional
        The further time over which to forecast the failures among the running units.
    require : str, sequence of str, or dict, optional
        Requirements such as "B10=500", "R1000=0.95" or "mean=2000". Each is judged by one-sided
        bounds at ``level``, whatever the ``side``.
    age : float, optional
        Also give the remaining life of a unit that has already run this long.
    warranty : float, optional
        The age at which a failure stops counting in a forecast.
    threshold, defective : bool
        Fit a Weibull with a failure-free period, or one for a defective fraction of the units.
    **reading
        The options of :func:`wbcore.read`. With ``group``, ``stress`` or ``mode`` among them, the
        answers compare the groups, hold for the conditions of ``use``, or add up the modes.

    Returns
    -------
    Answers
        It prints as a summary. Beside what all answers have, it holds ``fit`` for one sample,
        ``fits`` and ``comparison`` for groups, ``model`` and ``at_use`` for stresses, and
        ``system`` for modes.

    Warns
    -----
    DataWarning
        For each doubt that may change the answers. Its argument is a :class:`wbcore.Note`.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame({"Hours": [42, 77, 96, 131, 158, 158], "State": [*"FFFFFS"]})
    >>> answers = analyze(table, require="B10=50")
    >>> answers.verdicts[0].verdict
    'not shown'
    >>> print(f"{answers.estimates['B10 life'].estimate:.1f}")
    52.4
    """
    percents = arguments.numbers("b_lives", b_lives).ravel()
    times = arguments.numbers("missions", missions).ravel()
    are_percents = (percents > 0) & (percents < 100)
    arguments.require("b_lives", percents, are_percents, "must be a percentage: 10 for B10")
    arguments.require("missions", times, (times > 0) & (times < np.inf), "must be a time above 0")
    level = arguments.proportion("level", level)
    arguments.one_of("side", side, SIDES)
    arguments.one_of("family", family, FAMILIES)
    horizon, warranty = _time("horizon", horizon), _time("warranty", warranty)
    age = 0.0 if age == 0 else _time("age", age)
    requirements = parse_all(require)

    found = _read(data, reading)
    try:
        if threshold or defective:
            kind = _extended_kind(found, family, shape, age, threshold, defective)
        else:
            kind = _kind(found, family, shape, bool(requirements))
        asked = (
            tuple(percents.tolist()),
            tuple(times.tolist()),
            horizon,
            requirements,
            age,
            warranty,
        )
        answers = kind(found, family, shape, level, side, *asked)
        _ = answers.estimates, answers.verdicts  # so that data with no answer raise here
    except (NoEstimateError, NotApplicableError) as error:
        raise _with_first_doubt(error, found.sample) from None
    for doubt in answers.decisive:
        warnings.warn(doubt, DataWarning, stacklevel=2)
    return answers


def _time(name: str, value: float | None) -> float | None:
    return None if value is None else arguments.positive(name, value)


def _with_first_doubt(error: ValueError, sample: Sample) -> ValueError:
    """The same refusal, with the first doubt about the file, which is often its true cause."""
    if not sample.doubts:
        return error
    refusal = note_of(error)
    facts = {"refusal": refusal, "doubt": sample.doubts[0]}
    return type(error)(Note(refusal.code, "{refusal}. Note also: {doubt}", **facts))


def _read(data: LifeData, options: dict[str, Any]) -> Reading:
    if unknown := [name for name in options if name not in OPTIONS]:
        raise TypeError(f"analyze has no keyword {shown(*unknown)}: see help(wb.analyze)")
    if isinstance(data, str | PathLike | pd.DataFrame):
        return read_fully(data, Options(**options))
    stopped = options.pop("stopped", None)
    if options:
        raise ValueError(f"{', '.join(options)} can be given only with a file or a DataFrame")
    if (sample := as_sample(data)).batch:
        raise ValueError("the data are a batch, but analyze takes one sample")
    if stopped is not None:
        sample = sample.with_stopping(stopped)
    if sample.columns:
        template = (
            "The sample's columns ({columns}) were not used, and its rows were pooled. Give the "
            "file and its options to wb.analyze itself."
        )
        doubt = Note("columns-pooled", template, columns=shown(*sample.columns))
        sample = sample.replace(doubts=(doubt, *sample.doubts), columns={})
    return Reading(sample, Conditions(), sample.unit or "Time")


def _kind(reading: Reading, family: str, shape: float | None, required: bool) -> type[Answers]:
    """The kind of analysis that suits these data."""
    conditions, sample = reading.conditions, reading.sample
    if not conditions.columns:
        return Analysis if shape is not None or _has_estimate(sample, family) else Bounds
    if shape is not None:
        raise _one_population_only("a known shape")
    only_groups = not (conditions.stresses or conditions.mode)
    if not sample.failures and not (only_groups and required):
        template = (
            "there is no failure, so there is nothing to compare or to model; for what the test "
            "has shown, pick one set of conditions with {pick} alone"
        )
        raise NoEstimateError(Note("no-failure", template, pick=PICK_ROWS))
    if only_groups:
        return GroupAnalysis
    return StressAnalysis if conditions.stresses else ModeAnalysis


def _has_estimate(sample: Sample, family: str) -> bool:
    try:
        fit(sample, family)
    except NoEstimateError:
        if sample.design == "records":  # nothing can be said of records without a fit
            raise
        return False
    return True


def _extended_kind(
    reading: Reading,
    family: str,
    shape: float | None,
    age: float | None,
    threshold: bool,
    defective: bool,
) -> type[Answers]:
    chosen = Option(threshold=True) if threshold else Option(defective=True)
    clashes = {
        Option(defective=True): threshold and defective,
        Option(family=family): family != "weibull",
        Option(shape=shape): shape is not None,
        Option(age=age): age is not None,
    }
    for other, clash in clashes.items():
        if clash:
            template = "{chosen} cannot be combined with {other}; leave one of them out"
            raise ValueError(Note("options-clash", template, chosen=chosen, other=other))
    if reading.conditions.columns:
        raise _one_population_only(chosen)
    return ThresholdAnalysis if threshold else DefectiveAnalysis


def _one_population_only(what: str | Option) -> ValueError:
    template = (
        "{what} is for one population, and not for groups, stresses or modes; pick one with {pick}"
    )
    return ValueError(Note("one-population-only", template, what=what, pick=PICK_ROWS))
