"""Answers as sentences, for readers who have a file and not a program."""

import re

import numpy as np

from ..core.results import Interval
from ..reading.messages import option

METHODS = {
    "conditional": "conditional method",
    "rstar": "corrected likelihood ratio",
    "rstar+likelihood": "likelihood ratio, corrected in part",
    "calibrated": "likelihood ratio, calibrated for few failures",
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
    "curvature": "of a straight line on probability paper against a curve",
}

_TIES = r"The tied failure times lie on a grid .*? found at inspections\. ?"
#: The core advises a programmer. Each such phrase, with what to say of a file in its place.
_ADVICE = {
    r"wb\.fit\(sample, shape=\.\.\.\)": option(shape="SHAPE"),
    r"fit\.interval\(\.\.\., side='lower'\)": option(side="lower"),
    r"(Try|Use) method='[\w-]+'( for an interval)?, or give": "Give",
    r"[.;,]? ?(Try|Use|or use|With this much data use) method='[\w-]+'( or '[\w-]+')?": "",
    r"\. For new units, use predict_new\(\)": "",
    r"with Sample\.intervals ": "",
    r"\br\*": "The correction",
    _TIES: "The times look rounded, so this is not exact. ",
}


def method_name(method: str) -> str:
    """A method in plain words."""
    return METHODS.get(method, method)


def for_files(message: str) -> str:
    """A message of the core's, with options of the command in place of Python calls."""
    for pattern, replacement in _ADVICE.items():
        message = re.sub(pattern, replacement, message)
    return re.sub(r"method '([\w+-]+)'", lambda m: f"the method ({method_name(m[1])})", message)


def number(value: float) -> str:
    """Four significant digits, without an exponent where that reads better."""
    if value == np.inf:
        return "infinity"
    return f"{float(f'{value:.4g}'):,.0f}" if 1000 <= value < 1e12 else f"{value:.4g}"


def in_words(label: str, answer: Interval, unit: str = "") -> str:
    """One answer as a sentence. ``unit`` follows its numbers."""

    def shown(value: float) -> str:  # a reliability of 0.99996 must not read as 1
        near_one = answer.quantity == "reliability" and 0.999 < value < 1
        return f"{value:.{2 - int(np.log10(1 - value))}f}" if near_one else number(value)

    def measured(value: float) -> str:
        return f"{shown(value)} {unit}" if unit and value < np.inf else shown(value)

    estimate, low, high = float(answer.estimate), float(answer.low), float(answer.high)
    limits = {
        "both": f"{shown(low)} to {measured(high)}",
        "lower": f"at least {measured(low)}",
        "upper": f"at most {measured(high)}",
    }
    first = f"{measured(estimate)}; " if np.isfinite(estimate) else "no finite estimate; "
    if answer.side == "lower" and estimate == high:  # with no failure, there is only the bound
        first = ""
    how = f"{'exact' if answer.exact else 'approximate'}: {method_name(answer.method)}"
    note = for_files(re.sub(_TIES, "", answer.note + " "))
    confidence = f"with {100 * answer.level:g}% confidence, {limits[answer.side]}"
    return f"{label}: {first}{confidence} ({how}). {note}".strip()
