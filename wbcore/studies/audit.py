"""The audit of the default intervals, on designs that are drawn at random.

Hand-picked designs flatter a method, because they are the ones that it was built on. Here each
*case* takes a model, a way of stopping and a family in turn, and draws its sizes and parameters.
Every figure is a tail's miss rate over its nominal rate, so 1 is right and more is unsafe.

The greatest of many noisy figures is too high by chance. So the cases that look worst are run
again on fresh lives, and it is those figures that stand as the worst found.

Run it as ``make audit``, or ``python -m wbcore.studies.audit --help``.
"""

import argparse
from collections.abc import Collection, Iterable, Sequence
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import delayed

from ..core.families import FAMILIES
from .audit_models import MODELS, TAILS, Setting
from .random_designs import STOPPINGS
from .study import parallel

LEVELS = "one-sided 90%", "one-sided 95%", "two-sided 99%"  #: the names of ``TAILS``
MAIN_LEVEL = LEVELS[1]  #: the bounds that engineers sign, for which the aims are set
REPS = 600  #: the samples of a case, which give a tail of 5% a standard error of 0.18
MORE_SAMPLES = 5  #: a case that is run again has so many times the samples

_ROUND = list(product(STOPPINGS, MODELS))  # a round has a case for each of these pairs
_OTHER_FAMILIES = [name for name in FAMILIES if name != "weibull"]
#: The family, way of stopping and model of each case. The first round is all Weibull. In the next
#: three the other families take turns, so that two rounds have every family, and four every kind.
KINDS = [("weibull", *pair) for pair in _ROUND] + [
    (_OTHER_FAMILIES[(place + turn) % len(_OTHER_FAMILIES)], *pair)
    for turn in range(len(_OTHER_FAMILIES))
    for place, pair in enumerate(_ROUND)
]
CASES = 2 * len(_ROUND)


def run_case(
    seed: int, case: int, reps: int, again: bool = False, questions: Collection[str] | None = None
) -> pd.DataFrame:
    """The misses of the default on one design.

    Parameters
    ----------
    seed, case : int
        Together they fix the design. The kind of case is ``KINDS[case % len(KINDS)]``.
    reps : int
        The number of samples.
    again : bool
        Whether to draw fresh lives for the same design.
    questions : collection of str, optional
        By default, all those of the model.

    Returns
    -------
    DataFrame
        A row for each question and level. ``too_high`` and ``too_low`` are the miss rates of the
        lower and the upper limit over the nominal rate, and each has its standard error.

    Examples
    --------
    >>> run_case(0, 0, 100, questions=["B10"])[["model", "stopping", "level"]].iloc[1].tolist()
    ['one sample', 'set time, stated', 'one-sided 95%']
    """
    family, stopping, model = KINDS[case % len(KINDS)]
    rng, noise = (np.random.default_rng([seed, case, stream]) for stream in (0, 1 + again))
    design, misses = MODELS[model](Setting(family, STOPPINGS[stopping], reps, rng, noise))
    labels = {"seed": seed, "case": case, "again": again, "model": model, "stopping": stopping}
    rows = []
    for question in misses if questions is None else questions:
        ratios = misses[question]() / TAILS[:, None]
        runs = ratios.shape[-1]
        means, errors = ratios.mean(-1), ratios.std(-1) / np.sqrt(runs)
        for place, level in enumerate(LEVELS):
            asked = {"family": family, "design": design, "question": question, "level": level}
            figures = {
                "too_high": means[0, place],
                "too_high_se": errors[0, place],
                "too_low": means[1, place],
                "too_low_se": errors[1, place],
            }
            rows.append(labels | asked | figures | {"runs": runs})
    return pd.DataFrame(rows).round(3)


def tails(table: pd.DataFrame, level: str = MAIN_LEVEL) -> pd.DataFrame:
    """The audit's table at one level, with each tail's ``ratio``, ``se`` and ``aim`` in a row."""
    own = table[table["level"] == level]
    both = [
        own.assign(tail=tail.replace("_", " "), ratio=own[tail], se=own[f"{tail}_se"])
        for tail in ("too_high", "too_low")
    ]
    long = pd.concat(both, ignore_index=True)
    return long.assign(aim=[STOPPINGS[name].aim for name in long["stopping"]])


def _suspects(table: pd.DataFrame) -> Iterable[tuple[int, list[str]]]:
    """The questions with a tail a standard error over its aim, or with their model's worst tail."""
    found = tails(table)
    worst = found["ratio"] == found.groupby("model")["ratio"].transform("max")
    suspect = found[worst | (found["ratio"] - found["se"] > found["aim"])]
    return ((case, list(own["question"].unique())) for case, own in suspect.groupby("case"))


def audit(seed: int, cases: int = CASES, reps: int = REPS, jobs: int | None = None) -> pd.DataFrame:
    """Run the cases, and then those that look worst again.

    Parameters
    ----------
    seed : int
    cases : int
        By default there are two for each model and way of stopping, of which one is Weibull.
    reps : int
        The samples of each case.
    jobs : int, optional
        The number of workers. By default it is WBCORE_JOBS from the environment, or all cores.

    Returns
    -------
    DataFrame
        The tables of :func:`run_case`. The column ``again`` marks the second runs.

    Examples
    --------
    >>> int(audit(seed=0, cases=1, reps=50)["runs"].max())
    250
    """
    tasks = [delayed(run_case)(seed, case, reps) for case in range(cases)]
    first = pd.concat(parallel(tasks, len(tasks), jobs), ignore_index=True)
    tasks = [
        delayed(run_case)(seed, case, MORE_SAMPLES * reps, True, questions)
        for case, questions in _suspects(first)
    ]
    return pd.concat([first, *parallel(tasks, len(tasks), jobs)], ignore_index=True)


def summary(table: pd.DataFrame, by: str = "model") -> pd.DataFrame:
    """How the first runs did, for each ``model``, ``stopping`` or ``family``.

    One tail is noisy, so each figure is a mean over designs. At each level, ``all`` is the mean
    of all the tails, and ``worst`` is the greatest mean of one side of one question.
    """
    first, columns = table[~table["again"]], {}
    for level in LEVELS:
        found = tails(first, level)
        sides = found.groupby(list(dict.fromkeys([by, "model", "question", "tail"])), sort=False)
        columns[f"{level}: all"] = found.groupby(by, sort=False)["ratio"].mean()
        columns[f"{level}: worst"] = sides["ratio"].mean().groupby(by, sort=False).max()
    return pd.DataFrame({"designs": first.groupby(by, sort=False)["case"].nunique(), **columns})


def worst(table: pd.DataFrame, count: int = 8) -> pd.DataFrame:
    """The tails of the one-sided 95% bounds that were greatest when they were run again."""
    columns = ["model", "stopping", "family", "design", "question", "tail", "ratio", "se", "aim"]
    return tails(table[table["again"]]).nlargest(count, "ratio")[columns].reset_index(drop=True)


def over_the_aim(table: pd.DataFrame) -> pd.DataFrame:
    """The tails that were over their aim by two standard errors when they were run again."""
    again = worst(table, len(table))
    return again[again["ratio"] - 2 * again["se"] > again["aim"]]


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the audit from the command line, and print its summary."""
    parser = argparse.ArgumentParser(description="Audit the default intervals on random designs.")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cases", type=int, default=CASES, help="the number of designs")
    parser.add_argument("--reps", type=int, default=REPS, help="the samples of each design")
    parser.add_argument("--jobs", type=int, help="the number of workers")
    parser.add_argument("--out", type=Path, help="a CSV file for all the figures")
    given = parser.parse_args(arguments)
    if min(given.cases, given.reps) < 1 or given.seed < 0:
        parser.error("--cases and --reps must be at least 1, and --seed at least 0")
    table = audit(given.seed, given.cases, given.reps, given.jobs)
    if given.out:
        table.to_csv(given.out, index=False)
    print("Each figure is a tail's miss rate over its nominal rate: 1 is right.")
    for by in "model", "stopping", "family":
        print(f"\n{summary(table, by).round(2).to_string()}")
    print(f"\nThe worst one-sided 95% bounds, run again:\n{worst(table).round(2).to_string()}")
    print(f"\nOver their aim by two standard errors: {len(over_the_aim(table))}")


if __name__ == "__main__":
    main()
