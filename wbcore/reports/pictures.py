"""The pictures of a user's report, labelled in the file's own words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import singledispatch

import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.figure import Figure
from matplotlib.text import Text

from .. import plots
from ..analysis import Analysis, Answers, GroupAnalysis, ModeAnalysis, StressAnalysis, Unfailed
from ..analysis.wording import METHODS, method_name
from ..core.checks import NotApplicableError
from ..fits.distribution_free import distribution_free
from ..reading.spans import unit_name
from . import sections, show


@contextmanager
def _if_possible() -> Iterator[None]:
    try:
        yield
    except NotApplicableError as error:
        sections.not_available(error)


def _drawable(text: str) -> bool:
    """Whether the figures' font has every character, as it has not for Chinese or Japanese."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return all(font.get_char_index(ord(character)) for character in text.replace("\n", ""))


def _axis(answers: Answers) -> str:
    name = answers.reading.axis
    return name[:60] if _drawable(name) else unit_name(answers.sample.unit).capitalize() or "Time"


def _show(fig: Figure, name: str, caption: str) -> None:
    """Show a figure with its methods in plain words, and with no text taken as mathematics."""
    stand_ins: dict[str, str] = {}

    def stand_in(found: re.Match[str]) -> str:
        if _drawable(found[0]):
            return found[0]
        return stand_ins.setdefault(found[0], f"[{len(stand_ins) + 1}]")

    for ax in fig.axes:
        legend = ax.get_legend()
        texts: list[Text] = [ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts]
        for text in texts + ([legend.get_title(), *legend.get_texts()] if legend else []):
            words = re.sub(r"(?<=band|gion) \(([\w+-]+)\)$", "", text.get_text()).replace(
                "\\$", "$"
            )
            text.set(text=re.sub(r"[^ -~]+", stand_in, words), parse_math=False)
    key = "".join(f" {mark} is {text}." for text, mark in stand_ins.items())
    show.figure(fig, name, caption)
    if key:
        show.say(sections.as_text(key.strip()))


@singledispatch
def draw(answers: Answers) -> None:
    """Show the pictures that go with an analysis."""
    raise NotImplementedError(type(answers))


@draw.register
def _one_population(answers: Analysis) -> None:
    fit, level = answers.fit, answers.level
    quick = answers.large and not fit.known_shape
    method, by = ("wald", f" The bands are by the {METHODS['wald']}.") if quick else ("auto", "")
    with _if_possible():
        fig, ax = show.subplots()
        plots.probability(fit, ax, level=level, method=method).set(xlabel=_axis(answers))
        caption = (
            "The data and the fit on probability paper. The points, which are Kaplan–Meier or "
        )
        _show(fig, "probability", f"{caption}Turnbull estimates, should lie near the line.{by}")
    with _if_possible():
        fig, (left, right) = show.subplots(1, 2, (9, 3.6))
        plots.reliability(fit, left, level=level, method=method).set(xlabel=_axis(answers))
        plots.hazard(fit, right, level=level, method=method).set(xlabel=_axis(answers))
        _show(fig, "curves", "The fraction surviving, and the failure rate of the survivors.")
    with _if_possible():
        fig, ax = show.subplots(size=(6, 3.8))
        fit.region(level, "likelihood" if answers.large else "auto").plot(ax)
        ax.plot(fit.scale, fit.shape, "k+", ms=9, label="Estimate")
        ax.set(xlabel=_with_unit("Scale", answers))
        ax.legend()
        _show(fig, "region", "The pairs of shape and scale that fit the data.")


def _with_unit(name: str, answers: Answers) -> str:
    unit = answers.sample.unit
    unit = unit if _drawable(unit) else unit_name(unit)
    return f"{name} ({unit})" if unit else name


def methods(answers: Answers) -> None:
    """For one population: its first B-life by each method that applies."""
    if not isinstance(answers, Analysis):
        return
    life = answers.b_lives[0] if answers.b_lives else 10
    if not (named := answers.methods("quantile", life / 100)):
        return
    show.say("## The methods side by side")
    show.say(
        "Other software may give other limits. Most uses the normal approximation (`wald`), which "
        "with few failures can miss far more often than its level says."
    )
    fig, ax = show.subplots(size=(8, 1 + 0.28 * len(named)))
    labelled = {f"{method_name(name)} ({name})": one for name, one in named.items()}
    plots.intervals(labelled, ax).set(xlabel=_with_unit(f"B{life:g} life", answers))
    caption = f"The B{life:g} life by each method that applies, at {100 * answers.level:g}%."
    _show(fig, "methods", caption)


@draw.register
def _no_failure(answers: Unfailed) -> None:
    sample, level = answers.sample, answers.level
    last = sample.times[sample.counts > 0].max()
    times = np.linspace(0, max([2 * last, *answers.missions]), 81)[1:]
    fig, ax = show.subplots()
    for (shape, fit), style in zip(answers.fits.items(), ("-", "--", "-.", ":"), strict=True):
        bound = fit.interval("reliability", times, level=level, side="lower").low
        ax.plot(times, bound, style, label=f"If the shape is {shape:g}")
    with _if_possible():
        ages = sample.times[(sample.counts > 0) & (sample.times > 0)]
        seen = np.unique(np.quantile(ages, np.linspace(0, 1, 41), method="inverted_cdf"))
        free = distribution_free(sample, seen, level, "lower").low
        ax.step(
            np.append(0, seen),
            np.append(np.ravel(free)[0], free),
            color="black",
            label="With no assumption",
        )
    ax.set(xlabel=_axis(answers), ylabel="Reliability is at least", xlim=(0, times[-1]))
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.legend(loc="lower left")
    caption = f"What has been shown, with {100 * level:g}% confidence. Beyond the longest run, "
    _show(fig, "bounds", caption + "nothing is shown without an assumed shape.")


@draw.register
def _groups(answers: GroupAnalysis) -> None:
    with _if_possible():
        fig, ax = show.subplots()
        plots.groups(answers.fits, ax, level=answers.level).set(xlabel=_axis(answers))
        caption = "The groups on one probability paper. Parallel lines mean one shape, and the "
        _show(fig, "groups", caption + "line further to the right means the longer life.")


@draw.register
def _stresses(answers: StressAnalysis) -> None:
    conditions, life = answers.reading.conditions, answers.b_lives[0] if answers.b_lives else 10
    for i, stress in enumerate([*conditions.laws] or [None], 1):
        with _if_possible():
            fig, ax = show.subplots()
            answers.model.plot(
                ax,
                use=conditions.use or None,
                stress=stress,
                fraction=life / 100,
                level=answers.level,
            )
            ax.set(**{"ylabel" if stress else "xlabel": _axis(answers)})
            caption = "Life against stress, on axes that make the law a straight line."
            _show(fig, f"stress{i}", caption if stress else "The groups, with one shape.")


@draw.register
def _modes(answers: ModeAnalysis) -> None:
    with _if_possible():
        fig, ax = show.subplots()
        answers.system.plot(ax, level=answers.level).set(xlabel=_axis(answers))
        caption = "Each mode as if it acted alone, and their sum, which the data should follow. "
        _show(
            fig, "modes", caption + "At each age, the highest line is the mode that matters most."
        )
