"""Simulation studies, in chunks of bounded memory on all cores.

Each chunk has its own random stream, fixed by the seed, the design and the chunk's number, so the
results are the same for any number of workers and on any joblib backend.
"""

import os
import zlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import special
from tqdm import tqdm

from ..core.checks import NoEstimateError, whole
from ..core.designs import Design, Draw
from ..core.numerics import Array
from ..core.quantities import Distribution
from ..core.results import Interval
from ..fits.single import Fit, fit

#: Gives each sample of a batch some numbers, under keys that are tuples. NaN means "no answer".
Score = Callable[[Draw, Distribution, np.random.Generator], Mapping[Any, Array]]
Question = str | tuple[str, float]


def parallel(tasks: Any, count: int, jobs: int | None = None) -> Any:
    """The results of ``count`` delayed tasks, in order, with a progress bar in a terminal.

    ``jobs`` is the number of workers: by default WBCORE_JOBS from the environment, or all cores.
    """
    if jobs is None:
        jobs = int(os.environ.get("WBCORE_JOBS") or -1)
    results = Parallel(n_jobs=jobs if count > 1 else 1, return_as="generator")(tasks)
    return tqdm(results, total=count, disable=None, leave=False, unit="chunk")


def _chunk(
    design: Design, truth: Distribution, score: Score, size: int, stream: tuple[int, ...]
) -> dict[Any, Array]:
    """For each key: the count, mean and sum of squares of the finite values, and the infinite."""
    rng = np.random.default_rng(stream)
    try:
        scored = score(design.draw(truth, size, rng), truth, rng)
    except NoEstimateError:
        return {}
    summary = {}
    for key, values in scored.items():
        values = np.asarray(values, float)
        finite = values[np.isfinite(values)]
        mean = finite.sum() / max(len(finite), 1)
        with np.errstate(over="ignore"):
            squares = ((finite - mean) ** 2).sum()
        summary[key] = np.array([len(finite), mean, squares, np.isinf(values).sum()])
    return summary


def _pool(a: Array, b: Array) -> Array:
    count, gap = a[0] + b[0], b[1] - a[1]
    share = b[0] / max(count, 1)
    with np.errstate(over="ignore", invalid="ignore"):
        squares = a[2] + b[2] + gap * (gap * a[0] * share)
    return np.array([count, a[1] + gap * share, squares, a[3] + b[3]])


def simulate(
    designs: Design | Mapping[Any, Design | tuple[Design, Distribution]],
    score: Score,
    truth: Distribution | None = None,
    *,
    reps: int = 10_000,
    seed: int = 0,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Average any ``score`` over ``reps`` samples from each design.

    ``designs`` maps labels to designs, or to pairs of a design and its own true distribution.
    The result has a row for each label and key, with the ``mean``, its Monte Carlo standard error
    ``se``, the ``sd``, the number of ``runs`` that gave a finite value, and the number that gave
    an ``infinite`` one.
    """
    reps, seed = whole("reps", reps, 2), whole("seed", seed, 0)
    plans: list[tuple[Hashable, Design, Distribution, range]] = []
    for label, plan in (
        {repr(designs): designs} if isinstance(designs, Design) else designs
    ).items():
        design, own = plan if isinstance(plan, tuple) else (plan, truth or Distribution())
        size = min(max((1 << 19) // design.rows, 1), 2500)
        plans.append((label, design, own, range(0, reps, size)))
    tasks = (
        delayed(_chunk)(
            design, own, score, min(starts.step, reps - start),
            (seed, zlib.crc32(f"{design!r}{own!r}".encode()), start),
        )
        for _, design, own, starts in plans for start in starts
    )  # fmt: skip
    labels = (label for label, *_, starts in plans for _ in starts)
    count, pooled = sum(len(plan[3]) for plan in plans), {}  # type: ignore[var-annotated]
    if (
        jobs is None and reps * len(plans) < 1000
    ):  # starting workers would take longer than the work
        jobs = 1
    for label, summary in zip(labels, parallel(tasks, count, jobs), strict=True):
        for key, values in summary.items():
            key = (*_tuple(label), *_tuple(key))
            pooled[key] = _pool(pooled[key], values) if key in pooled else values
    if not pooled:
        raise NoEstimateError(
            "no simulated sample had an estimate: the designs give too few failures"
        )
    runs, mean, squares, infinite = np.array(list(pooled.values())).T
    sd = np.sqrt(squares / np.where(runs > 1, runs - 1, np.nan))
    columns = {"mean": np.where(runs > 0, mean, np.nan), "se": sd / np.sqrt(runs), "sd": sd}
    counts = {"runs": runs.astype(int), "infinite": infinite.astype(int)}
    return pd.DataFrame(columns | counts, index=pd.MultiIndex.from_tuples(list(pooled)))


def _tuple(key: Any) -> tuple[Any, ...]:
    return key if isinstance(key, tuple) else (key,)


def judge(interval: Interval, true: Array) -> dict[str, Array]:
    """How each interval of a batch did: whether it covered, which way it missed, and its size.

    ``too_high`` means that the lower limit was above the truth: for a life, the unsafe miss.
    ``log_width`` is ln ln(high / low), whose mean compares widths even if they are heavy-tailed.
    For a probability the ratio is of the odds, with both limits held 1e-9 away from 0 and 1.
    """
    low, high = interval.low, interval.high
    blank = np.where(np.isnan(low) | np.isnan(high) | np.isnan(true), np.nan, 0.0)
    too_high, too_low = (low > true) + blank, (high < true) + blank
    with np.errstate(all="ignore"):
        if interval.quantity in ("reliability", "cdf"):
            # Nearer to 1 than this, 1 - p has lost its digits and would vary with the CPU.
            odds = special.logit(np.clip([low, high], 1e-9, 1 - 1e-9))
            ratio = np.where(odds[1] > odds[0], odds[1] - odds[0], np.nan)
        else:
            ratio = np.log(high) - np.log(low)
        size = {"length": high - low + blank, "log_width": np.log(ratio) + blank}
    return {"coverage": 1 - too_high - too_low, "too_high": too_high, "too_low": too_low} | size


def measures(results: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """A :func:`simulate` of :func:`judge`, with a column for each measure and for its error."""
    by = {name: part.droplevel(-1) for name, part in results.groupby(level=-1, sort=False)}
    table = pd.DataFrame(index=by["coverage"].index)
    for name, part in by.items():
        table[name], table[f"{name}_se"] = part["mean"], part["se"]
    table["runs"], table["unbounded"] = by["coverage"]["runs"], by["log_width"]["infinite"]
    return table.rename_axis(list(names)).reset_index()


def _intervals(
    questions: Mapping[str, Question], methods: Any, levels: Sequence[float],
    family: str | None, options: dict[str, Any],
    draw: Draw, truth: Distribution, rng: np.random.Generator,
) -> dict[Any, Array]:  # fmt: skip
    fitted, scored = fit(draw.sample, family or truth.family), {}
    for name, question in questions.items():
        asked = _tuple(question)
        true = truth.value(*asked)
        for method in methods(fitted, asked[0]) if callable(methods) else methods:
            for level in levels:
                interval = fitted.interval(*asked, level=level, method=method, **options)
                for measure, values in judge(interval, true).items():
                    scored[name, method, level, measure] = values
    return scored


def coverage(
    designs: Design | Mapping[Any, Design | tuple[Design, Distribution]],
    questions: Question | Mapping[str, Question],
    methods: Sequence[str] | Callable[[Fit, str], Sequence[str]] = ("auto",),
    levels: Sequence[float] = (0.95,),
    truth: Distribution | None = None,
    *,
    family: str | None = None,
    by: Sequence[str] = ("design",),
    reps: int = 10_000,
    seed: int = 0,
    jobs: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Coverage, each tail's miss rate and mean length, with Monte Carlo standard errors.

    A question is a quantity, or a pair of a quantity and its ``at``. All methods and levels share
    the same samples. ``family`` is the one to fit, if not the true one, and ``by`` names the parts
    of the designs' labels. ``runs`` counts the samples that had an interval; lengths average the
    bounded ones, and ``unbounded`` counts the rest. See :func:`judge` for the measures.

    >>> from wbcore.core.designs import Type2
    >>> table = coverage(Type2(n=10, r=5), ("quantile", 0.1), ["wald", "auto"], reps=2000)
    >>> table[["method", "coverage", "too_high", "too_low"]].round(2)
      method  coverage  too_high  too_low
    0   wald      0.79      0.21     0.00
    1   auto      0.95      0.02     0.02
    """
    if not isinstance(questions, Mapping):
        questions = {" ".join(map(str, _tuple(questions))): questions}
    methods = [methods] if isinstance(methods, str) else methods
    score = partial(_intervals, questions, methods, np.atleast_1d(levels).tolist(), family, options)
    results = simulate(designs, score, truth, reps=reps, seed=seed, jobs=jobs)
    return measures(results, [*by, "quantity", "method", "level"])
