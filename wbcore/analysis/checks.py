"""The statistical doubts: one rule for each assumption that the data can check.

Each rule gives a list of notes, which is empty if the data raise no doubt. Its example is a pair of
tiny samples, one on either side of the rule. The rule for unused columns needs the whole file, and
is in :mod:`wbcore.studies.columns`.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Literal, TypeAlias

import numpy as np

from ..core.checks import NoEstimateError, NotApplicableError
from ..core.notes import Note, Option, Placeholder, as_note, note_of, p_value
from ..core.quantities import Quantity
from ..core.results import Interval, Side, TestResult
from ..core.sample import Sample
from ..fits.single import Fit, fit
from ..fits.third_parameter import ThirdParameterFit
from ..studies.goodness import Goodness, goodness_of_fit

#: An assumption is rejected at this p-value. A file meets at most three such tests, and that of
#: its unused columns at 2%, so that a clean file raises a doubt about once in twenty at most.
REJECTED_AT = 0.01
#: The tests of fit of many groups or modes share this chance of a false alarm among them.
FALSE_ALARMS_OF_ALL_PARTS = 0.03
#: The simulated reruns in a test of fit. Its smallest p-value, 0.001, serves thirty groups.
DRAWS = 999
#: Rounding is worth a warning if allowing for it moves a limit by more than this share.
ROUNDING_MATTERS = 0.05

#: A fit that has a test of fit.
Testable: TypeAlias = Fit | ThirdParameterFit
#: A test, or the reason why the data allow none.
FitTest: TypeAlias = Goodness | Note
#: The quantities whose limits head a report, each with its ``at``.
Headlines: TypeAlias = Sequence[tuple[Quantity, float | None]]

FAMILY_NAMES = {
    "weibull": "Weibull",
    "lognormal": "lognormal",
    "loglogistic": "loglogistic",
    "frechet": "Fréchet",
}


def as_rounded(sample: Sample, step: float, direction: Literal["nearest", "up"]) -> Sample:
    """The sample with its failure times taken as rounded to ``step``."""
    return Sample.rounded(
        sample.times, step, sample.failed, sample.counts, entry=sample.entry, direction=direction
    )


def fit_test(fitted: Testable, draws: int = DRAWS, seed: int = 0) -> FitTest:
    """The test of the family. Coarse ties would fail it by themselves, so they count as rounded."""
    sample, family = fitted.sample, fitted.family
    try:
        if isinstance(fitted, ThirdParameterFit):
            return goodness_of_fit(fitted)
        free = fit(sample, family) if fitted.known_shape else fitted
        if (step := free.coarse_step) and sample.upper is None:
            free = fit(as_rounded(sample, step, "nearest"), family)
        return goodness_of_fit(free, draws=draws, rng=seed)
    except (NotApplicableError, NoEstimateError) as error:
        reason = note_of(error)
        return Note("no-test-of-fit", "{reason}", reason=reason.facts.get("reason", reason))


def rejected(tests: Mapping[str, FitTest]) -> dict[str, Goodness]:
    """Those of the tests that reject their family, allowing for how many were made."""
    made = {name: test for name, test in tests.items() if isinstance(test, Goodness)}
    limit = min(REJECTED_AT, FALSE_ALARMS_OF_ALL_PARTS / max(len(made), 1))
    return {name: test for name, test in made.items() if test.pvalue <= limit}


def family_rejected(tests: Mapping[str, FitTest], advice: Note | str = "") -> list[Note]:
    """``family-rejected``: limits hold only if the lives follow the family.

    ``tests`` has the test of each part, under words for it such as "the group 'A'".

    >>> early = [9, 10, 11, 12, 13, 14]
    >>> apart, near = fit([*early, *range(90, 96)]), fit([*early, *range(20, 26)])
    >>> [len(family_rejected({"these lives": fit_test(one)})) for one in (apart, near)]
    [1, 0]
    """
    if not (found := rejected(tests)):
        return []
    worst = min(found.values(), key=lambda test: test.pvalue)
    parts = " or ".join(f"{name} ({p_value(test.pvalue)})" for name, test in found.items())
    template = "The {name} family does not fit {parts}, so its limits cannot be trusted."
    return [
        Note(
            "family-rejected",
            template + (" {advice}" if advice else ""),
            family=worst.family,
            pvalue=worst.pvalue,
            name=FAMILY_NAMES[worst.family],
            parts=parts,
            advice=advice,
        )
    ]


def shapes_differ(test: TestResult | Note, consequence: Note | str) -> list[Note]:
    """``shapes-differ``: a model with one shape misplaces the early lives if there are several.

    >>> from wbcore import compare
    >>> wide = [10, 35, 70, 120, 200, 330]
    >>> for other in [90, 96, 100, 104, 108, 113], [50, 75, 95, 115, 140, 170]:
    ...     print(len(shapes_differ(compare({"A": wide, "B": other}).test("shape"), "")))
    1
    0
    """
    if isinstance(test, Note) or not test.pvalue <= REJECTED_AT:
        return []
    pvalue = float(test.pvalue)
    template = "The shapes differ ({p}). {consequence}"
    facts = {"pvalue": pvalue, "p": p_value(pvalue), "consequence": consequence}
    return [Note("shapes-differ", template, **facts)]


def law_rejected(test: TestResult | Note) -> list[Note]:
    """``law-rejected``: a law that misses the tested levels cannot be carried beyond them.

    >>> from wbcore import regress
    >>> volts = {"volts": [10] * 3 + [20] * 3 + [30] * 3}
    >>> for middle in [18, 20, 22], [72, 80, 88]:
    ...     model = regress([900, 1000, 1100, *middle, 9, 10, 11], volts)
    ...     print(len(law_rejected(model.lack_of_fit())))
    1
    0
    """
    if isinstance(test, Note) or not test.pvalue <= REJECTED_AT:
        return []
    template = (
        "The law does not fit the tested conditions ({p}), so answers that rest on it are "
        "doubtful. Try another law, or leave out levels at which units fail in another way."
    )
    return [Note("law-rejected", template, pvalue=test.pvalue, p=p_value(float(test.pvalue)))]


def shape_contradicted(fitted: Fit) -> list[Note]:
    """``shape-contradicted``: a shape that is given as known narrows every limit, right or wrong.

    >>> lives = [31, 48, 60, 77, 89, 104, 131, 158]
    >>> [len(shape_contradicted(fit(lives, shape=shape))) for shape in (5, 4)]
    [1, 0]
    """
    with suppress(NoEstimateError, NotApplicableError):
        free = fit(fitted.sample, fitted.family)
        pvalue = float(free.test("shape", float(fitted.shape)).pvalue)
        if pvalue <= REJECTED_AT:
            template = (
                "The data contradict the shape that was given, {shape:g} ({p}): their own is about "
                "{estimate:.2g}. Leave the shape out to have it estimated."
            )
            facts = {"shape": fitted.shape, "estimate": free.shape, "pvalue": pvalue}
            return [Note("shape-contradicted", template, p=p_value(pvalue), **facts)]
    return []


def stopping_rule(answers: Iterable[Interval | str]) -> list[Note]:
    """``stopping-rule``: limits that allow for both ways of stopping are wider than either needs.

    An interval says so itself, if that has cost it more than a tenth. This tells it once.

    >>> for end in 159, 190:
    ...     fitted = fit(Sample([42, 96, 158, end], [1, 1, 1, 0], counts=[1, 1, 1, 7]))
    ...     print(len(stopping_rule([fitted.interval("quantile", 0.1)])))
    1
    0
    """
    notes = (as_note(answer.note) for answer in answers if isinstance(answer, Interval))
    return [part for note in notes for part in note.parts if part.code == "stopping-rule"][:1]


def largest_change(first: Interval, second: Interval) -> float:
    """The greatest share by which a limit differs between two answers to one question.

    A reliability is compared by its cumulative hazard, which is near the fraction failed.
    """
    limits = np.array([[first.low, first.high], [second.low, second.high]], float)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(-np.log(limits) if first.quantity == "reliability" else limits)
        changes = np.abs(logs[0] - logs[1])  # NaN where both are the same end of the range
    return float(np.expm1(np.minimum(changes[~np.isnan(changes)].max(initial=0.0), 700)))


def tied_times(
    fits: Iterable[Fit], headlines: Headlines, level: float = 0.95, side: Side = "both"
) -> list[Note]:
    """``tied-times``: times on a coarse grid say less than exact ones, or lie later than the truth.

    >>> counts = [6, 11, 9, 4]
    >>> for first in 100, 1500:
    ...     sample = Sample([first, first + 100, first + 200, first + 300], counts=counts)
    ...     print(len(tied_times([fit(sample)], [("quantile", 0.1)])))
    1
    0
    """
    for fitted in fits:
        if (step := fitted.coarse_step) and _rounding_matters(fitted, step, headlines, level, side):
            step = int(step) if step == int(step) else float(f"{step:.10g}")
            template = (
                "The failure times are tied on a grid of {step:g}, too coarse to pass as exact, so "
                "the limits may be off. Give {rounded} if they were rounded to the nearest, or "
                "{inspected} if each was found at the next inspection."
            )
            cures = {"rounded": Option(rounded=step), "inspected": Option(inspected_every=step)}
            return [Note("tied-times", template, step=step, **cures)]
    return []


def _rounding_matters(
    fitted: Fit, step: float, headlines: Headlines, level: float, side: Side
) -> bool:
    if fitted.sample.upper is not None:  # some failures have intervals already, which must stay
        return True
    shape = float(fitted.shape) if fitted.known_shape else None
    directions: tuple[Literal["nearest", "up"], ...] = "up", "nearest"
    try:
        for direction in directions:
            other = fit(as_rounded(fitted.sample, step, direction), fitted.family, shape=shape)
            for quantity, at in headlines:
                answers = (
                    f.interval(quantity, at, level=level, side=side) for f in (fitted, other)
                )
                if largest_change(*answers) > ROUNDING_MATTERS:
                    return True
    except (NoEstimateError, NotApplicableError):  # as rounded times, they give no limits at all
        return True
    return False


#: How to look at a part of the rows.
PICK_ROWS = Option(where=Placeholder("COLUMN=VALUE"))
