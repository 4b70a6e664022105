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
    r"It is the activation energy, in eV\. ?": "",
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
    if np.isinf(value):
        return "infinity" if value > 0 else "minus infinity"
    return f"{float(f'{value:.4g}'):,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def _figure(value: float, answer: Interval, unit: str = "") -> str:
    if answer.quantity == "reliability" and 0.999 < value < 1:  # 0.99996 must not read as 1
        return f"{value:.{2 - int(np.log10(1 - value))}f}"
    return f"{number(value)} {unit}" if unit and value < np.inf else number(value)


def confidence(answer: Interval, unit: str = "") -> str:
    """An answer's limits, as a clause."""
    low, high = float(answer.low), float(answer.high)
    limits = {
        "both": f"{_figure(low, answer)} to {_figure(high, answer, unit)}",
        "lower": f"at least {_figure(low, answer, unit)}",
        "upper": f"at most {_figure(high, answer, unit)}",
    }
    return f"with {100 * answer.level:g}% confidence, {limits[answer.side]}"


def in_brief(answer: Interval, unit: str = "") -> str:
    """An estimate, with its limits in brackets."""
    return f"{_figure(float(answer.estimate), answer, unit)} ({confidence(answer)})"


def in_words(label: str, answer: Interval, unit: str = "") -> str:
    """One answer as a sentence. ``unit`` follows its numbers."""
    estimate = float(answer.estimate)
    first = _figure(estimate, answer, unit) if np.isfinite(estimate) else "no finite estimate"
    note = " ".join(for_files(re.sub(_TIES, "", answer.note + " ")).split())
    if np.isnan(answer.low):
        return f"{label}: {first}. {note}"
    only_bound = answer.side == "lower" and estimate == answer.high  # as with no failure
    said = confidence(answer, unit) if only_bound else f"{first}; {confidence(answer, unit)}"
    how = f"{'exact' if answer.exact else 'approximate'}: {method_name(answer.method)}"
    return f"{label}: {said} ({how}). {note}".strip()
