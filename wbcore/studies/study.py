"""Simulation studies, in chunks of bounded memory on all cores.

Each chunk has its own random stream, fixed by the seed, the design and the chunk's number, so the
results are the same for any number of workers and on any joblib backend.
"""

import inspect
import os
import threading
import time
import warnings
import zlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import psutil
from joblib import Parallel, cpu_count, delayed
from numpy.typing import ArrayLike
from tqdm import tqdm

from ..core.checks import NoEstimateError, one_of, proportion, whole
from ..core.designs import Design, Draw
from ..core.distribution import Distribution
from ..core.numerics import Floats
from .scores import Coverage, Methods, Question
from .scores import judge as judge
from .scores import judge_prediction as judge_prediction
from .scores import returns as returns

# A key or a label is anything hashable, but the keys of a Mapping admit no subtypes: hence Any.
#: Some numbers for each sample of a batch, under names or tuples of names. NaN means "no answer".
Scores = Mapping[Any, ArrayLike]
Score = Callable[[Draw, Distribution, np.random.Generator], Scores]
Designs = Design | Mapping[Any, Design | tuple[Design, Distribution]]


def workers() -> int:
    """The usual number of worker processes: WBCORE_JOBS from the environment, or all cores."""
    try:
        jobs = int(os.environ.get("WBCORE_JOBS") or -1)
    except ValueError:
        raise ValueError("WBCORE_JOBS, in the environment, must be a whole number") from None
    return jobs if jobs > 0 else max(int(cpu_count()) + 1 + jobs, 1)


def _follow(parent: int) -> None:
    """Make this worker end when ``parent`` does, even if that is killed and cannot say so."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def parallel(tasks: Iterable[object], count: int, jobs: int | None = None) -> Iterable[Any]:
    """The results of ``count`` delayed tasks, in order, with a progress bar in a terminal.

    ``jobs`` is the number of workers: by default WBCORE_JOBS from the environment, or all cores.
    """
    if jobs is None:
        jobs = workers() if os.environ.get("WBCORE_JOBS") else -1  # all, of a cluster too
    # joblib replaces a worker that has grown by 300 MB, and warns of that at no fixed moment. No
    # task is lost, and the warning would make one run of a report differ from the next.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning, "joblib")
    results = Parallel(
        jobs if count > 1 else 1,
        return_as="generator",
        initializer=_follow,
        initargs=(os.getpid(),),
    )(tasks)
    shown: Iterable[Any] = tqdm(results, total=count, disable=None, leave=False, unit="chunk")
    return shown


def _chunk(
    design: Design, truth: Distribution, score: Score, size: int, stream: tuple[int, ...]
) -> dict[Hashable, Floats]:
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


def _pool(a: Floats, b: Floats) -> Floats:
    count, gap = a[0] + b[0], b[1] - a[1]
    share = b[0] / max(count, 1)
    with np.errstate(over="ignore", invalid="ignore"):
        squares = a[2] + b[2] + gap * (gap * a[0] * share)
    return np.array([count, a[1] + gap * share, squares, a[3] + b[3]])


def simulate(
    designs: Designs,
    score: Score,
    truth: Distribution | None = None,
    *,
    reps: int = 10_000,
    seed: int = 0,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Average any score over simulated samples from each design.

    Parameters
    ----------
    designs, truth, reps, seed, jobs
        As for :func:`coverage`.
    score : function
        ``score(draw, truth, rng)`` is given a batch, as ``draw.sample``. It returns a dict of
        arrays, each with a number for every sample. NaN means that a sample has no answer.

    Returns
    -------
    DataFrame
        A row for each design and key of the score. It has the ``mean``, its Monte Carlo standard
        error ``se``, the ``sd``, the number of ``runs`` that gave a finite value, and the number
        that gave an ``infinite`` one.

    Examples
    --------
    With three failures, the estimate of the shape is far too high:

    >>> import wbcore as wb
    >>> def bias(draw, truth, rng):
    ...     return {"too high": wb.fit(draw.sample).shape > truth.shape}
    >>> print(simulate(wb.designs.Type2(10, 3), bias, reps=900)["mean"].round(1).item())
    0.8
    """
    return _simulate(designs, lambda start: score, truth, reps, seed, jobs)


def _simulate(
    designs: Designs, score_from: Callable[[int], Score], truth: Distribution | None,
    reps: int, seed: int, jobs: int | None,
) -> pd.DataFrame:  # fmt: skip
    """:func:`simulate`, with a score that may depend on the first replication of its chunk."""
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
            design, own, score_from(start), min(starts.step, reps - start),
            (seed, zlib.crc32(f"{design!r}{own!r}".encode()), start),
        )
        for _, design, own, starts in plans for start in starts
    )  # fmt: skip
    labels = (label for label, *_, starts in plans for _ in starts)
    count = sum(len(starts) for *_, starts in plans)
    pooled: dict[Hashable, Floats] = {}
    if jobs is None and reps * len(plans) < 1000:
        jobs = 1  # starting workers would take longer than the work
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


def _tuple(key: Hashable) -> tuple[Hashable, ...]:
    return key if isinstance(key, tuple) else (key,)


def measures(results: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """A :func:`simulate` of :func:`judge`, with a column for each measure and for its error.

    Where only some samples' widths were measured, ``unbounded`` is scaled up from them.
    """
    by = {name: part.droplevel(-1) for name, part in results.groupby(level=-1, sort=False)}
    table = pd.DataFrame(index=by["coverage"].index)
    for name, part in by.items():
        if name != "measured":
            table[name], table[f"{name}_se"] = part["mean"], part["se"]
    table["runs"] = by["coverage"]["runs"]
    if "log_width" not in by:  # a score of the misses alone
        return table.rename_axis(list(names)).reset_index()
    measured = by.get("measured", by["coverage"])["runs"].reindex(table.index)
    unbounded = by["log_width"]["infinite"] * table["runs"] / measured.clip(lower=1)
    table["unbounded"] = unbounded.reindex(table.index).round().astype(int)
    table["width_runs"] = measured
    return table.rename_axis(list(names)).reset_index()


def _checked_methods(methods: Methods) -> Methods:
    if isinstance(methods, str):
        return [methods]
    how = 'give it a name, as in {"mine": f, "default": "auto"}'
    if isinstance(methods, Mapping):
        for label, method in methods.items():
            if not (isinstance(method, str) or callable(method)):
                raise ValueError(
                    f"the method {label!r} is {method!r}, but must be the name of one of "
                    "wbcore's, or a function f(sample, level) that returns (low, high)"
                )
    elif not callable(methods):
        if not all(isinstance(method, str) for method in methods):
            raise ValueError(f"a list of methods holds names. To try a function of your own, {how}")
    elif "level" in inspect.signature(methods).parameters:
        raise ValueError(f"to try a function of your own as a method, {how}")
    return methods


def coverage(
    designs: Designs,
    questions: Question | Mapping[str, Question],
    methods: Methods = ("auto",),
    levels: float | Sequence[float] = (0.95,),
    truth: Distribution | None = None,
    *,
    family: str | None = None,
    by: Sequence[str] = ("design",),
    reps: int = 10_000,
    seed: int = 0,
    jobs: int | None = None,
    widths: float | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Coverage, each tail's miss rate and mean length, with Monte Carlo standard errors.

    All the methods and levels are tried on the same samples.

    Parameters
    ----------
    designs : Design, or dict
        How the data are collected. A dict maps labels to designs, or to pairs of a design and its
        own true distribution.
    questions : str, tuple or dict
        A quantity, such as ``"shape"``; a pair of a quantity and its ``at``, such as
        ``("quantile", 0.1)``; or a dict of those, by label.
    methods : list of str, dict or function
        The names of wbcore's methods. A dict maps labels to such names, or to functions of your
        own: ``f(sample, level)`` returns ``(low, high)`` for one sample, or raises
        ``NoEstimateError`` if it has no interval. A function that is not in a dict is called with
        a fit and a quantity, and returns the names of the methods to try.
    levels : float or list of float
        The confidence levels.
    truth : Distribution, optional
        The true distribution. By default it is the Weibull with shape 1 and scale 1.
    family : str, optional
        The family to fit, if it is not the true one.
    by : list of str
        Names for the parts of the designs' labels.
    reps : int
        The number of samples from each design.
    seed : int
        The same seed gives the same table, for any number of workers.
    jobs : int, optional
        The number of workers. By default it is WBCORE_JOBS from the environment, or all cores.
    widths : float, optional
        The share of the samples, from 0 to 1, on which widths are measured. A miss needs only one
        p-value where the method has a test, which is cheaper than its limits. By default the share
        is 5%, but at least 200 samples, and all for a method that needs its limits anyway.
    **options
        Passed to ``Fit.interval``, such as ``side``. Your own functions do not get them.

    Returns
    -------
    DataFrame
        A row for each design, quantity, method and level, with the measures of :func:`judge` and
        their standard errors. ``runs`` counts the samples that had an interval, and ``width_runs``
        those whose width was measured. Lengths average the bounded intervals, and ``unbounded``
        counts the rest.

    Examples
    --------
    >>> from wbcore.core.designs import Type2
    >>> table = coverage(Type2(n=10, r=5), ("quantile", 0.1), ["wald", "auto"], reps=2000)
    >>> table[["method", "coverage", "too_high", "too_low"]].round(2)
      method  coverage  too_high  too_low
    0   wald      0.79      0.21     0.00
    1   auto      0.95      0.02     0.02

    The least and the greatest of five lives enclose the median 15 times in 16:

    >>> def extremes(sample, level):
    ...     return sample.times.min(), sample.times.max()
    >>> table = coverage(Type2(5, 5), ("quantile", 0.5), {"mine": extremes}, reps=900)
    >>> print(table["coverage"].round(1).item())
    0.9
    """
    if not isinstance(questions, Mapping):
        questions = {" ".join(map(str, _tuple(questions))): questions}
    if widths is not None and not 0 <= widths <= 1:
        raise ValueError(f"widths is {widths!r}, but must be a share of the samples, from 0 to 1")
    one_of("side", options.get("side", "both"), ("both", "lower", "upper"))
    reps = whole("reps", reps, 2)
    measured = max(reps // 20, 200) if widths is None else round(widths * reps)
    score = partial(
        Coverage,
        questions,
        _checked_methods(methods),
        [proportion("level", level) for level in np.atleast_1d(levels).tolist()],
        family,
        options,
        widths is None,
    )
    results = _simulate(
        designs, lambda start: score(max(measured - start, 0)), truth, reps, seed, jobs
    )
    return measures(results, [*by, "quantity", "method", "level"])
