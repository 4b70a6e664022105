"""The parts of a user's report, in the order of its notebook."""

import base64
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from html import escape

from ..analysis import Analysis, Answers, StressAnalysis
from ..analysis.checks import DRAWS, FAMILY_NAMES, fit_test, rejected
from ..analysis.wording import method_name, number, percent, with_unit, within_a_sentence
from ..core.checks import NoEstimateError, NotApplicableError, counted
from ..core.notes import Note, note_of, p_value, shown
from ..core.quantities import Quantity
from ..core.results import Interval
from ..fits.rank_regression import rank_regression
from ..studies.goodness import Goodness, compare_families
from . import markup, pictures, show

#: A test of fit with a p-value under this is mentioned, though it is no rejection.
WEAK_EVIDENCE = 0.05

_DESIGNS = {
    "complete": "Every failure time is known.",
    "Type I": "The running units all stopped at a set time (a Type I test).",
    "Type II": "The running units all stopped at the last failure (a Type II test).",
    "progressive Type II": "The running units all left at failures, as in a sudden-death test.",
    "right censored": "Each running unit counts up to its own age.",
    "left truncated": "Some units came under observation late, which is allowed for.",
    "interval censored": "Some failures are known only to lie between two ages.",
    "interval censored, left truncated": "Some failures are known only to lie between two ages, "
    "and some units came under observation late.",
}


def _say(*sentences: str) -> None:
    show.html(markup.paragraph(*sentences))


def _counts(answers: Answers) -> str:
    """Such as "10 units: 5 failed, and 5 are still running"."""
    sample = answers.sample
    failures, running = int(sample.failures), int(sample.running)
    if sample.design == "records":
        return f"{counted(failures, 'record')}, each above the one before"
    failed = f"{failures:,}" if failures else "none"
    still = {0: "none is", 1: "1 is"}.get(running, f"{running:,} are")
    return f"{counted(int(sample.units), 'unit')}: {failed} failed, and {still} still running"


def leading_forecasts(answers: Answers) -> Mapping[str, Interval | str]:
    """The forecasts, if they were asked for. They then belong on the first screen."""
    return {} if answers.horizon is None and answers.warranty is None else answers.forecasts


def first_screen(answers: Answers, warnings: str) -> str:
    """The HTML of the verdicts, the HTML ``warnings``, the answers and the main plot."""
    table = "".join(
        markup.answers_table(part, answers.told(by_cautions=False))
        for part in (leading_forecasts(answers), answers.estimates)
        if part
    )
    if picture := pictures.main(answers):
        table = markup.beside(table, base64.b64encode(picture.png).decode(), picture.caption)
    return "".join(
        [
            markup.STYLE,
            markup.verdicts(answers.verdicts),
            warnings,
            f"<p>{_counts(answers)}. <b>{markup.text(answers.title)}.</b> ",
            " ".join(map(markup.text, answers.findings)),
            "</p>",
            table,
        ]
    )


def headline(answers: Answers, name: str) -> None:
    """The file's name, and then the first screen."""
    show.html(f"<h1>{escape(name)}</h1>{first_screen(answers, markup.warnings(answers.decisive))}")


def what_was_read(answers: Answers, name: str) -> None:
    """The sample in a sentence, the account of its reading, and the options that repeat it."""
    sample = answers.sample
    _say(
        f"The file {shown(name)} holds {_counts(answers)}.",
        f"Lives are in {within_a_sentence(sample.unit) or 'its own unit'}.",
        _DESIGNS.get(sample.design, "") if sample.failures else "",
        answers.stopping,
    )
    lines = "".join(f"<li>{markup.text(line)}</li>" for line in sample.source.splitlines())
    recipe = escape(json.dumps(dict(sample.recipe), indent=1, ensure_ascii=False), quote=False)
    show.html(
        f"<ul class='wb-text'>{lines}</ul><details><summary>The recipe: the options that read "
        f"the file in just this way</summary><pre>{recipe}</pre></details>"
    )


def doubts(answers: Answers, *, decisive: bool = True) -> None:
    """The warnings, or a word that there is none. The ``decisive`` ones may be left to the top."""
    at_the_top = [] if decisive else answers.decisive
    if at_the_top:
        _say("The doubts that may change the answers stand at the top of the page.")
    if notes := answers.warnings[len(at_the_top) :]:
        show.html(markup.STYLE + markup.warnings(notes))
    if not answers.warnings:
        _say("None: every column and row is accounted for, and no check speaks against the model.")


def estimates(answers: Answers) -> None:
    """The conclusions, and the table of estimates with their limits."""
    _say(f"{answers.title}.", *answers.findings)
    show.html(
        markup.STYLE + markup.answers_table(answers.estimates, answers.told(by_cautions=False))
    )


def forecasts(answers: Answers) -> None:
    """What comes next, if the analysis can say."""
    if not answers.forecasts:
        return
    show.say("## What comes next")
    _say("These limits allow both for chance and for the uncertainty of the fit.")
    show.html(markup.answers_table(answers.forecasts, answers.told(by_cautions=False)))
    if len(answers.claims):
        _claims(answers)


def _claims(answers: Answers) -> None:
    unit = answers.sample.unit
    show.say("### Claims under the warranty")
    _say(
        f"A failure counts only up to the age of {with_unit(number(answers.warranty or 0), unit)}.",
        "Each period is further running time from today, for the units that are running today.",
    )
    rows = [
        [
            (f"{row['group']}: " if "group" in row else "")
            + with_unit(f"{number(row['from'])} to {number(row['to'])}", unit),
            f"{row['expected']:,.1f}",
            _limits(row["low"], row["high"], answers.side),
            f"{row['total']:,.1f}",
            _limits(row["total_low"], row["total_high"], answers.side),
        ]
        for row in answers.claims.to_dict("records")
    ]
    limits = f"{percent(answers.level)} limits"
    show.html(markup.plain_table(["Period", "Expected", limits, "Total so far", limits], rows))
    pictures.claims(answers).show()


def family_checks(answers: Answers, reps: int = DRAWS, seed: int = 0) -> None:
    """The tests of the family, and the four families side by side."""
    if not answers.tested_fits:
        return
    show.say("## Does the family fit?")
    tests = answers.fit_tests
    if (reps, seed) != (DRAWS, 0):
        tests = {words: fit_test(one, reps, seed) for words, one in answers.tested_fits.items()}
    refused = rejected(tests)
    for words, test in tests.items():
        if isinstance(test, Goodness):
            result = f"the test of fit ({method_name(test.method)}) gives {p_value(test.pvalue)}"
            _say(f"For {words}, {result}.", _meaning(test, words in refused))
        else:
            template = "For {words} there is no test of fit: {reason}."
            _say(Note("no-test-of-fit", template, words=words, reason=test))
    if isinstance(answers, Analysis):
        _families_of_one_sample(answers)
    elif isinstance(answers, StressAnalysis):
        pictures.residuals(answers).show()
        _families_of_a_model(answers)


def _meaning(test: Goodness, is_rejected: bool) -> str:
    if is_rejected:
        return "That rejects the family."
    if test.pvalue < WEAK_EVIDENCE:
        return "That is some evidence against the family, so look at the plot with care."
    return "The data do not contradict the family. That is no proof that it is right."


def _first_b_life(answers: Answers) -> float:
    return answers.b_lives[0] if answers.b_lives else 10.0


def _families_of_one_sample(answers: Analysis) -> None:
    life = _first_b_life(answers)
    table = compare_families(answers.sample, life / 100)
    columns = table[["shape", "scale", "quantile", "loglik"]].dropna()
    _families({name: list(row) for name, row in columns.iterrows()}, f"B{life:g} life")


def _families_of_a_model(answers: StressAnalysis) -> None:
    life, use = _first_b_life(answers), answers.reading.conditions.use
    rows = {}
    for family in FAMILY_NAMES:
        with suppress(NoEstimateError):
            model = answers.regression(family)
            at_use = model.at(use or answers.levels[0].setting)
            numbers = model.shape, at_use.scale, at_use.value("quantile", life / 100), model.loglik
            rows[family] = [float(value) for value in numbers]
    _families(rows, f"B{life:g} life")
    _say(
        "The scales and lives are those " + ("in use." if use else f"at {answers.levels[0].words}.")
    )


def _families(rows: dict[str, list[float]], life: str) -> None:
    """Each family's shape, scale, B-life and log-likelihood, with the likeliest first."""
    if not rows:
        return
    ranked = sorted(rows.items(), key=lambda row: -row[1][-1])
    best = ranked[0][1][-1]
    cells = [
        [
            FAMILY_NAMES[name].capitalize(),
            *map(number, values),
            f"{loglik:.2f}",
            f"{best - loglik:.2f}",
        ]
        for name, (*values, loglik) in ranked
    ]
    headings = ["Family", "Shape", "Scale", life, "Log-likelihood", "Behind"]
    show.html(markup.plain_table(headings, cells))
    _say(
        "The families have equally many parameters, so their log-likelihoods compare directly. One "
        "that is less than 2 behind the best fits about as well. If such families disagree on the "
        "life that matters to you, the data cannot settle it."
    )


def other_programs(answers: Answers) -> None:
    """For one sample: the numbers that other software would give, and why they differ."""
    if not isinstance(answers, Analysis) or answers.fit.known_shape:
        return
    life, fitted = _first_b_life(answers), answers.fit
    asked: list[tuple[Quantity, float | None]]
    asked = [("shape", None), ("scale", None), ("quantile", life / 100)]

    def with_limits(method: str) -> list[str]:
        interval = partial(fitted.interval, level=answers.level, side=answers.side, method=method)
        return [_with_limits(interval(quantity, at)) for quantity, at in asked]

    rows, remarks = [], []
    for words, method in ("This report", "auto"), ("Maximum likelihood, Fisher bounds", "wald"):
        with suppress(NotApplicableError):
            rows.append([words, *with_limits(method)])
    try:
        for axis in "x", "y":
            line = rank_regression(answers.sample, on=axis, family=answers.family)
            words = f"Median rank regression on {axis.upper()} (RR{axis.upper()})"
            rows.append([words, *(number(float(line.value(*one))) for one in asked)])
    except (NotApplicableError, NoEstimateError) as error:
        template = "Rank regression is left out, because {reason}."
        remarks.append(Note("no-rank-regression", template, reason=note_of(error)))
    letters = (" (β)", " (η)") if answers.family == "weibull" else ("", "")
    headings = ["", f"Shape{letters[0]}", f"Scale{letters[1]}", f"B{life:g} life"]
    show.say("## What other programs would give")
    show.html(markup.plain_table(headings, rows))
    _say(
        f"The brackets hold {percent(answers.level)} limits. This report estimates by maximum "
        "likelihood. Much commercial software fits a line to the points on probability paper "
        "instead, by rank regression. With few failures or many running units the two differ, and "
        "neither is a mistake. Fisher bounds are the normal approximation that most programs use. "
        "With few failures they are too narrow, and promise too much life.",
        *remarks,
    )


def _limits(low: float, high: float, side: str) -> str:
    least, most = number(low), number(high)
    return {"both": f"{least} to {most}", "lower": f"at least {least}"}.get(side, f"at most {most}")


def _with_limits(answer: Interval) -> str:
    limits = _limits(float(answer.low), float(answer.high), answer.side)
    return f"{number(float(answer.estimate))} ({limits})"
