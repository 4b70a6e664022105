"""The words of a user's report. Whatever comes from the file is shown as text, not markup."""

import re
from collections.abc import Iterable

from ..analysis import Analysis, Answers
from ..analysis.wording import for_files, method_name
from ..core.checks import NotApplicableError, counted
from ..reading.messages import p_value, shown, split_flags
from ..studies.goodness import compare_families, goodness_of_fit
from . import show

_DESIGNS = {
    "complete": "Every failure time is known.",
    "Type II": "The running units all stopped at the last failure (a Type II test).",
    "right censored": "Each running unit counts up to its own age.",
    "left truncated": "Some units came under observation late, which is allowed for.",
    "interval censored": "Some failures are known only to lie between two ages.",
    "interval censored, left truncated": "Some failures are known only to lie between two ages, "
    "and some units came under observation late.",
}


def as_text(message: str) -> str:
    """Markdown that shows a message as it stands, with its options as the command's flags."""

    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>$&~|#@]|:(?=//)|\.(?=\w+\.[a-z])", r"\\\g<0>", text)

    parts = split_flags(" ".join(message.splitlines()))
    return "".join(
        f"`{part}`" if i % 2 and not re.search(r"[`$<]", part) else escaped(part)
        for i, part in enumerate(parts)
    )


def _answers(sentences: Iterable[str]) -> None:
    parts = (sentence.partition(": ") for sentence in sentences)
    show.bullets(f"**{as_text(label)}:** {as_text(rest)}" for label, _, rest in parts)


def what_was_read(answers: Answers, name: str) -> None:
    """The sample in a sentence, and then the account of its reading."""
    sample = answers.sample
    failures, running = int(sample.failures), int(sample.running)
    if sample.design == "records":
        holds = f"**{counted(failures, 'record')}**, each above the one before."
    else:
        still = {0: "none is", 1: "1 is"}.get(running, f"{running:,} are")
        units = counted(int(sample.units), "unit")
        failed = f"{failures:,}" if failures else "none"
        holds = f"**{units}**: {failed} failed, and {still} still running."
    unit = (
        f"Lives are in **{as_text(sample.unit)}**."
        if sample.unit
        else "Lives are in the file's own unit."
    )
    design = _DESIGNS.get(sample.design, "") if failures else ""
    show.say(f"The file {as_text(shown(name))} holds {holds} {unit} {design}".strip())
    show.bullets(map(as_text, sample.source.splitlines()))


def doubts(answers: Answers) -> None:
    """The warnings, or a word that there is none."""
    for warning in answers.warnings:
        show.say(f"> **Warning.** {as_text(warning)}")
    if not answers.warnings:
        show.say("None: every column and row of the file is accounted for.")


def estimates(answers: Answers) -> None:
    """The conclusions, and each estimate with its limits."""
    show.say(f"**{as_text(answers.title)}.** {' '.join(map(as_text, answers.findings))}".strip())
    _answers(answers.sentences(answers.estimates))


def forecasts(answers: Answers) -> None:
    """What comes next, if the analysis can say."""
    if answers.forecasts:
        show.say("## What comes next")
        show.say("These limits allow both for chance and for the uncertainty of the fit.")
        _answers(answers.sentences(answers.forecasts))


def not_available(error: Exception) -> None:
    """Say why these data do not allow a part of the report."""
    show.say(f"Not available, because {as_text(for_files(str(error)))}.")


def family_checks(answers: Answers, reps: int, seed: int) -> None:
    """For one population: a test of its family, and the four families side by side."""
    if not isinstance(answers, Analysis) or not answers.sample.failures:
        return
    show.say("## Does the family fit?")
    try:
        test = goodness_of_fit(answers.fit, draws=reps, rng=seed)
    except NotApplicableError as error:
        not_available(error)
    else:
        meaning = (
            "That is evidence **against** this family, so treat the limits above with caution. "
            "Pooled groups, and times that were coarsely rounded, can also cause it."
            if test.pvalue < 0.05
            else "The data do not contradict this family. That is no proof that it is right."
        )
        result = as_text(p_value(float(test.pvalue)))
        show.say(f"The test of fit ({method_name(test.method)}) gives **{result}**. {meaning}")
    families = compare_families(answers.sample)
    show.table(
        families.rename(columns={"quantile": "B10 life", "loglik": "log-likelihood"}),
        {"scale": ",.6g", "B10 life": ",.6g", "log-likelihood": ".2f", "behind": ".2f"},
    )
    show.say(
        "The four families each have two parameters, estimated here, so their log-likelihoods "
        "compare directly. One that is less than 2 behind the best fits about as well. If such "
        "families disagree on the life that matters to you, the data cannot settle it."
    )
