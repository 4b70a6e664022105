"""Numbers, names and intervals in words."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..core.notes import Audience, as_note, joined
from ..core.results import Interval
from ..reading import unit_name

#: Each method's short name, and the words for it on a page.
METHODS = {
    "conditional": "conditional method",
    "rstar": "corrected likelihood ratio",
    "rstar+likelihood": "likelihood ratio, corrected in part",
    "calibrated": "calibrated likelihood ratio",
    "convolution": "the two groups' own limits, combined",
    "likelihood": "likelihood ratio",
    "likelihood-inverted": "likelihood ratio, read off the band",
    "wald": "normal approximation",
    "wald-inverted": "normal approximation, read off the band",
    "naive": "chi-square with the fitted shape",
    "naive-mmle": "chi-square with a less biased shape",
    "aan": "adjusted chi-square",
    "aan-mle": "adjusted chi-square with the fitted shape",
    "wong-wu": "Wong and Wu's corrected likelihood ratio",
    "bayes": "Bayesian",
    "bayes-shortest": "shortest Bayesian",
    "generalized": "generalized pivot",
    "wu-tseng": "Wu and Tseng's pivot",
    "chen": "Chen's pivot",
    "bootstrap": "simulated reruns of the test",
    "chi-square": "chi-square bound for a known shape",
    "predictive": "averaged over the uncertainty of the fit",
    "band": "prediction from the confidence band",
    "clopper-pearson": "binomial bound",
    "beta-product": "binomial bound that allows for withdrawals",
    "anderson-darling bootstrap": "Anderson and Darling's, by simulation",
    "binned deviance": "of the failures seen and expected in ranges of age",
    "curvature": "of a straight line on probability paper against a curve",
}

#: Above this a reliability needs more than four digits, or 0.99996 would read as 1.
NEARLY_SURE = 0.999


class Subject(NamedTuple):
    """What a set of answers is about: one group or mode, say, or else the whole sample."""

    suffix: str = ""  #: what follows the quantity in a row's name, such as " of 'New'"
    heading: str = ""  #: what stands above its rows on the page


class Label(str):
    """The name of an answer. As a string, it is the name of a row of the results.

    Attributes
    ----------
    words : str
        The quantity as the page gives it, such as "Shape (β)".
    subject : Subject
        What the answer is about.
    unit : str
        The unit of its numbers, if they have one.
    """

    words: str
    subject: Subject
    unit: str

    def __new__(
        cls, name: str, words: str = "", subject: Subject | None = None, unit: str = ""
    ) -> Label:
        subject = subject or Subject()
        label = super().__new__(cls, name + subject.suffix)
        label.words, label.subject, label.unit = words or name, subject, unit
        return label


def as_label(name: str) -> Label:
    """``name`` if it is a label already, and otherwise a label with no subject and no unit."""
    return name if isinstance(name, Label) else Label(name)


def method_name(method: str) -> str:
    """A method in plain words."""
    return METHODS.get(method, method)


def number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, without an exponent where that reads better.

    >>> number(65.2585), number(123456.0), number(2.357, digits=2), number(340.0, digits=2)
    ('65.26', '123,500', '2.4', '340')
    """
    if np.isinf(value):
        return "infinity" if value > 0 else "minus infinity"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.12g}" if 1 <= abs(rounded) < 1e12 else f"{value:.{digits}g}"


def given_number(value: float) -> str:
    """A number that the user gave, with all its digits."""
    return f"{value:,.10g}"


def within_a_sentence(unit: str) -> str:
    """A unit without the capital that it had in a header: "Hours" is "hours", but "Ah" stays."""
    return unit.lower() if unit.istitle() and unit_name(unit) == unit.lower() else unit


def with_unit(text: str, unit: str) -> str:
    """A number that is already in words, and then its unit if there is one."""
    return f"{text} {within_a_sentence(unit)}".rstrip()


def percent(share: float) -> str:
    """A level or a fraction that the user gave, as a percentage."""
    return f"{100 * share:.10g}%"


def figure(value: float, quantity: str, unit: str = "", digits: int = 4) -> str:
    """An estimate or a limit of this quantity."""
    if quantity == "reliability" and NEARLY_SURE < value < 1:
        leading_nines = -int(np.log10(1 - value))
        return f"{value:.{leading_nines + max(digits - 2, 2)}f}"
    return with_unit(number(value, digits), unit if value < np.inf else "")


def confidence(answer: Interval, unit: str = "", digits: int = 4) -> str:
    """An answer's limits, as a clause."""

    def limit(value: object, unit: str = "") -> str:
        return figure(float(np.asarray(value)), answer.quantity, unit, digits)

    if answer.low == np.inf:
        return f"with {percent(answer.level)} confidence, it is infinite"
    limits = {
        "both": f"{limit(answer.low)} to {limit(answer.high, unit)}",
        "lower": f"at least {limit(answer.low, unit)}",
        "upper": f"at most {limit(answer.high, unit)}",
    }
    return f"with {percent(answer.level)} confidence, {limits[answer.side]}"


def in_brief(answer: Interval, unit: str = "") -> str:
    """An estimate to three digits, with its limits in brackets."""
    estimate = figure(float(answer.estimate), answer.quantity, unit, digits=3)
    return f"about {estimate} ({confidence(answer, digits=3)})"


def times_as_long(ratio: Interval, other: str) -> str:
    """A ratio of lives, as the end of a sentence whose verb is "lasts"."""
    if not 0 < ratio.estimate < np.inf:  # a group with no failure has only a bound
        longer = ratio.estimate > 0
        limit = float(ratio.low if longer else ratio.high)
        return (
            f"{'at least' if longer else 'at most'} {number(limit, 2)} times as long as {other}, "
            f"with {percent(ratio.level)} confidence"
        )
    estimate = number(float(ratio.estimate), digits=2)
    return f"about {estimate} times as long as {other} ({confidence(ratio, digits=2)})"


def is_only_a_bound(answer: Interval) -> bool:
    """Whether the estimate says nothing, as when no unit has failed."""
    return bool(answer.side == "lower" and answer.estimate == answer.high)


def how_found(answer: Interval) -> str:
    """Whether an interval is exact, and its method."""
    return f"{'exact' if answer.exact else 'approximate'}: {method_name(answer.method)}"


def remarks(answer: Interval, audience: Audience, told: Collection[str] = ()) -> str:
    """An answer's note, without the parts whose codes are in ``told``."""
    parts = (part for part in as_note(answer.note).parts if part.code not in told)
    return joined(*parts).worded(audience)


def in_words(
    label: str,
    answer: Interval,
    unit: str = "",
    audience: Audience = "python",
    told: Collection[str] = (),
) -> str:
    """One answer as a sentence. ``unit`` follows its numbers.

    The parts of its note whose codes are in ``told`` are left out, as said elsewhere.
    """
    estimate, note = float(answer.estimate), remarks(answer, audience, told)
    first = figure(estimate, answer.quantity, unit)
    if not np.isfinite(estimate):
        first = "no finite estimate"
    if np.isnan(answer.low):
        return f"{label}: {first}. {note}".strip()
    limits = confidence(answer, unit)
    said = limits if is_only_a_bound(answer) else f"{first}; {limits}"
    return f"{label}: {said} ({how_found(answer)}). {note}".strip()
