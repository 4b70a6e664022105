"""The pictures of a user's report, labelled in the file's own words."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, singledispatch

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from .. import plots
from ..analysis import Analysis, Answers, Bounds, GroupAnalysis, ModeAnalysis, StressAnalysis
from ..analysis.extended import ExtendedAnalysis
from ..analysis.stresses import MOST_LEVELS
from ..analysis.wording import METHODS, method_name, number, percent
from ..core.checks import NotApplicableError
from ..core.notes import Note, note_of
from ..core.results import Side
from ..core.sample import Sample
from ..fits.distribution_free import distribution_free
from ..fits.masked_modes import MaskedMode
from ..fits.single import Fit
from ..plots.parts import MOST_POINTS
from ..reading import unit_name
from . import markup, show
from .picture import Picture, drawable

#: The main picture stands beside the table of answers, so it is narrower than the others.
MAIN_SIZE = 5.8, 4.3
#: A longer header is cut short as the label of an axis.
LONGEST_AXIS_LABEL = 60


def _time_axis(answers: Answers) -> str:
    name = answers.reading.axis
    if drawable(name):
        return name[:LONGEST_AXIS_LABEL]
    return unit_name(answers.sample.unit).capitalize() or "Time"


def _with_unit(name: str, answers: Answers) -> str:
    unit = answers.sample.unit
    unit = unit if drawable(unit) else unit_name(unit)
    return f"{name} ({unit})" if unit else name


def _marks(answers: Answers) -> list[plots.Mark]:
    return [plots.Mark(f"Required: {one}", *one.point) for one in answers.requirements]


def _paper_side(answers: Answers) -> Side:
    """A requirement is judged by the lower bound of life, so that is the one to draw beside it."""
    return plots.OF_FAILING[
        "lower" if answers.requirements and answers.side == "both" else answers.side
    ]


def _name_the_band(ax: Axes, answers: Answers, side: Side) -> None:
    """Give the band's entry in the legend plain words, in place of its method's short name."""
    kind = "pointwise band" if side == "both" else "one-sided bound"
    if legend := ax.get_legend():
        entry = ax.get_legend_handles_labels()[0].index(ax.collections[0])
        legend.get_texts()[entry].set_text(f"{percent(answers.level)} {kind}")


def _counts(sample: Sample) -> str:
    return f"{sample.failures:,} failed, {sample.running:,} running"


def _estimates(shape: float, scale: float, family: str) -> str:
    names = ("β", "η") if family == "weibull" else ("shape", "scale")
    return f"{names[0]} = {number(shape, 3)}, {names[1]} = {number(scale, 3)}"


def _described(fitted: Fit | MaskedMode) -> str:
    estimates = _estimates(float(fitted.shape), float(fitted.scale), fitted.family)
    return f"{estimates}; {fitted.sample.failures:,} of {fitted.sample.units:,} failed"


def _write_in_the_corner(ax: Axes, *lines: str) -> None:
    box = {"facecolor": "white", "edgecolor": "0.8", "alpha": 0.9}
    ax.text(0.97, 0.07, "\n".join(lines), transform=ax.transAxes, ha="right", va="bottom", bbox=box)


def _requirement_caption(answers: Answers) -> str:
    if not any(mark.fraction is not None for mark in _marks(answers)):
        return ""
    return " A requirement is shown if the one-sided bound passes under its star."


def main(answers: Answers) -> Picture | None:
    """The picture for the first screen, if these data allow it."""
    with suppress(NotApplicableError):
        return _main(answers)
    return None


@singledispatch
def _main(answers: Answers) -> Picture:
    raise NotImplementedError(type(answers))


def _band_method(answers: Analysis) -> str:
    return "wald" if answers.large and not answers.fit.known_shape else "auto"


@_main.register
def _one_population(answers: Analysis) -> Picture:
    fitted, side, method = answers.fit, _paper_side(answers), _band_method(answers)
    fig, ax = show.subplots(size=MAIN_SIZE)
    fitted.plot(ax, level=answers.level, side=side, method=method, marks=_marks(answers))
    ax.set_xlabel(_time_axis(answers))
    _name_the_band(ax, answers, side)
    estimates = _estimates(float(fitted.shape), float(fitted.scale), answers.family)
    _write_in_the_corner(ax, estimates, _counts(answers.sample))
    caption = "The data and the fit on probability paper. The points should lie near the line."
    if method == "wald":
        caption += f" With so many rows, the band is by the {METHODS['wald']}."
    return Picture(fig, "probability", caption + _requirement_caption(answers))


@_main.register
def _three_parameters(answers: ExtendedAnalysis) -> Picture:
    fitted, side = answers.fit, _paper_side(answers)
    fig, ax = show.subplots(size=MAIN_SIZE)
    fitted.plot(ax, level=answers.level, side=side, marks=_marks(answers))
    ax.set_xlabel(_time_axis(answers))
    _name_the_band(ax, answers, side)
    name, third = next(iter(answers.estimates.items()))
    lines = [] if isinstance(third, str) else [f"{name} = {number(float(third.estimate), 3)}"]
    estimates = _estimates(fitted.shape, fitted.scale, answers.family)
    _write_in_the_corner(ax, *lines, estimates, _counts(answers.sample))
    caption = "The data and the fit on Weibull paper, where a third parameter bends the line."
    return Picture(fig, "probability", caption + _requirement_caption(answers))


@_main.register
def _groups(answers: GroupAnalysis) -> Picture:
    if not answers.fits:
        raise NotApplicableError("no group has a fit")
    fig, ax = show.subplots(size=MAIN_SIZE)
    plots.groups(
        answers.fits,
        ax,
        level=answers.level,
        side=_paper_side(answers),
        marks=_marks(answers),
        unfitted={name: one for name, one in answers.samples.items() if name not in answers.fits},
        details={name: _described(fitted) for name, fitted in answers.fits.items()},
    )
    ax.set_xlabel(_time_axis(answers))
    caption = (
        "The groups on one probability paper. Parallel lines mean one shape, and a line further to "
        "the right means a longer life. Triangles on the axis are units that are still running."
    )
    return Picture(fig, "groups", caption + _requirement_caption(answers))


@_main.register
def _modes(answers: ModeAnalysis) -> Picture:
    fig, ax = show.subplots(size=MAIN_SIZE)
    modes = answers.system.modes
    plots.modes(
        answers.system,
        modes,
        ax,
        level=answers.level,
        side=_paper_side(answers),
        marks=_marks(answers),
        details={name: _described(fitted) for name, fitted in modes.items()},
    )
    ax.set_xlabel(_time_axis(answers))
    _name_the_band(ax, answers, _paper_side(answers))
    caption = (
        "Each mode as if it acted alone, and their sum, which the points should follow. At each "
        "age, the highest broken line is the mode that matters most."
    )
    return Picture(fig, "modes", caption + _requirement_caption(answers))


@_main.register
def _levels(answers: StressAnalysis) -> Picture:
    if len(answers.levels) > MOST_LEVELS:
        raise NotApplicableError("there are too many sets of conditions to draw each")
    fits = {}
    for level in answers.levels:
        name = ", ".join(v if isinstance(v, str) else f"{v:.6g}" for v in level.setting.values())
        fits[name] = answers.model.at(level.setting).beside(answers.sample.part(level.rows))
    fig, ax = show.subplots(size=MAIN_SIZE)
    side, marks = _paper_side(answers), _marks(answers)
    plots.groups(
        fits, ax, level=answers.level, side=side, bands=False, marks=marks, use=answers.at_use
    )
    ax.set_xlabel(_time_axis(answers))
    shape = "β" if answers.family == "weibull" else "shape"
    # The lines cross both corners, so the estimate goes above the plot.
    ax.set_title(f"{shape} = {number(float(answers.model.shape), 3)}; {_counts(answers.sample)}")
    columns = " and ".join(
        repr(name) + (" in °C" if answers.reading.conditions.laws.get(name) == "arrhenius" else "")
        for name in answers.sample.columns
    )
    caption = (
        f"Each level of {columns} on probability paper, with the model's line for it. Points that "
        "cross their line at another slope have a shape of their own."
    )
    return Picture(fig, "levels", caption + _requirement_caption(answers))


@_main.register
def _bounds(answers: Bounds) -> Picture:
    sample, level, marks = answers.sample, answers.level, _marks(answers)
    ages = np.append(sample.times[sample.counts > 0], sample.latest[sample.counts > 0])
    end = max([2 * ages.max(), *answers.missions, *(1.1 * mark.time for mark in marks)])
    times = np.linspace(0, end, 81)[1:]
    fig, ax = show.subplots(size=MAIN_SIZE)
    for (shape, fitted), dashes in zip(answers.fits.items(), ("-", "--", "-.", ":"), strict=False):
        with suppress(NotApplicableError):
            bound = fitted.interval("reliability", times, level=level, side="lower").low
            ax.plot(times, bound, dashes, label=f"If the shape is {shape:g}")
    with suppress(NotApplicableError):
        seen = np.unique(np.quantile(ages[ages > 0], np.linspace(0, 1, 41), method="inverted_cdf"))
        free = np.ravel(distribution_free(sample, seen, level, "lower").low)
        ax.step([0, *seen], [free[0], *free], color="black", label="With no assumption")
    surviving = [m._replace(fraction=None if m.fraction is None else 1 - m.fraction) for m in marks]
    plots.parts.mark_requirements(ax, surviving)
    ax.set(xlabel=_time_axis(answers), ylabel="Reliability is at least", xlim=(0, end))
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.legend(loc="lower left")
    caption = (
        f"What has been shown, with {percent(level)} confidence. Beyond the longest run, nothing "
        "is shown without an assumed shape."
    )
    return Picture(fig, "bounds", caption)


def draw(answers: Answers, *, with_main: bool = True) -> None:
    """Show the pictures that go with an analysis. The main one may be left to the first screen."""
    if with_main and (picture := main(answers)):
        picture.show()
    further = list(_further(answers))
    if further and not with_main:
        show.say("## More pictures")
    for make in further:
        try:
            make().show()
        except NotApplicableError as error:
            template = "A picture is left out, because {reason}."
            show.html(markup.paragraph(Note("no-picture", template, reason=note_of(error))))


def _further(answers: Answers) -> Iterator[Callable[[], Picture]]:
    if isinstance(answers, Analysis | ExtendedAnalysis):
        yield partial(_curves, answers)
    if isinstance(answers, Analysis) and not answers.fit.known_shape:
        yield partial(_region, answers)
    if isinstance(answers, StressAnalysis):
        for place, stress in enumerate(answers.reading.conditions.laws, 1):
            yield partial(_life_against, answers, stress, f"stress{place}")


def _curves(answers: Analysis | ExtendedAnalysis) -> Picture:
    fig, (left, right) = show.subplots(1, 2, (9, 3.6))
    method = _band_method(answers) if isinstance(answers, Analysis) else "auto"
    level, side = answers.level, answers.side
    plots.reliability(answers.fit, left, level=level, side=side, method=method)
    plots.hazard(answers.fit, right, level=level, side=plots.OF_FAILING[side], method=method)
    for ax in left, right:
        ax.set_xlabel(_time_axis(answers))
        _name_the_band(ax, answers, side)
    return Picture(fig, "curves", "The fraction surviving, and the failure rate of the survivors.")


def _region(answers: Analysis) -> Picture:
    fitted = answers.fit
    fig, ax = show.subplots(size=(6, 3.8))
    region = fitted.region(answers.level, "likelihood" if answers.large else "auto")
    region.plot(ax, label=f"{percent(answers.level)} region")
    ax.plot(fitted.scale, fitted.shape, "k+", ms=9, label="Estimate")
    ax.set(xlabel=_with_unit("Scale", answers))
    ax.legend()
    return Picture(fig, "region", "The pairs of shape and scale that fit the data.")


def _life_against(answers: StressAnalysis, stress: str, name: str) -> Picture:
    fig, ax = show.subplots()
    answers.model.plot(
        ax,
        use=answers.reading.conditions.use or None,
        stress=stress,
        fraction=(answers.b_lives[0] if answers.b_lives else 10) / 100,
        level=answers.level,
        side=answers.side,
    )
    ax.set_ylabel(_time_axis(answers))
    return Picture(fig, name, "Life against stress, on axes that make the law a straight line.")


def residuals(answers: StressAnalysis) -> Picture:
    """A model's residuals on probability paper, and against the fitted life."""
    fig, (left, right) = show.subplots(1, 2, (9, 3.8))
    fitted = answers.residual_fit
    plots.probability(fitted, left, method=None).set_xlabel("Residual, (life / scale) ^ shape")
    sample, residual = answers.sample, fitted.sample.latest
    for rows, marker, face, label in (
        (sample.failed, "o", "black", "Failed"),
        (~sample.failed, "^", "white", "Still running"),
    ):
        own = np.flatnonzero(rows & (sample.counts > 0) & (residual > 0))
        if own.size:
            own = own[:: len(own) // MOST_POINTS + 1]
            scales = sample.latest[own] / residual[own] ** (1 / answers.model.shape)
            right.plot(
                scales, np.log(residual[own]), marker, color="black", mfc=face, ms=4, label=label
            )
    right.axhline(0, color="C0", lw=1)
    right.set(
        xscale="log", xlabel=_with_unit("Fitted scale", answers), ylabel="Log of the residual"
    )
    plots.axes.log_axis(right.xaxis)
    right.legend()
    caption = (
        "The lives with the model taken out. On the left they should lie near the line. On the "
        "right they should have the same middle and the same spread at every scale."
    )
    return Picture(fig, "residuals", caption)


def claims(answers: Answers) -> Picture:
    """The claims that are expected in each period, and their running total."""
    table = answers.claims
    fig, (left, right) = show.subplots(1, 2, (9, 3.6))
    groups = table.groupby("group", sort=False) if "group" in table else [("Expected", table)]
    for place, (name, rows) in enumerate(groups):
        colour, edges = f"C{place}", [0.0, *rows["to"]]
        left.stairs(rows["expected"], edges, color=colour, fill="group" not in table, lw=1.5)
        right.plot(edges, [0.0, *rows["total"]], color=colour, label=str(name).lstrip("_"))
        low = rows["total" if answers.side == "upper" else "total_low"]
        high = rows["total" if answers.side == "lower" else "total_high"]
        right.fill_between(edges, [0.0, *low], [0.0, *high], color=colour, alpha=0.18, lw=0)
    for ax, counted in (left, "Claims in each period"), (right, "Claims so far"):
        ax.set(xlabel=_with_unit("Time from today", answers), ylabel=counted, ylim=(0, None))
    right.legend(loc="upper left")
    caption = f"The claims to come under the warranty, with {percent(answers.level)} limits."
    return Picture(fig, "claims", caption)


def methods(answers: Answers) -> None:
    """For one population: its first B-life by each method that applies."""
    if not isinstance(answers, Analysis):
        return
    life = answers.b_lives[0] if answers.b_lives else 10
    if not (named := answers.methods("quantile", life / 100)):
        return
    show.say("## The methods side by side")
    fig, ax = show.subplots(size=(8, 1 + 0.28 * len(named)))
    labelled = {f"{method_name(name)} ({name})": one for name, one in named.items()}
    plots.intervals(labelled, ax).set(xlabel=_with_unit(f"B{life:g} life", answers))
    caption = f"The B{life:g} life by each method that applies, at {percent(answers.level)}."
    Picture(fig, "methods", caption).show()
