"""From a question and its method to a result, for any kind of fit."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import methods
from ..core.checks import NotApplicableError, one_of, positive, proportion
from ..core.model import Fitted, Limits, Model
from ..core.notes import Note, Option, Phrase, joined
from ..core.numerics import Flags, Floats, Indices, Numbers, limiting
from ..core.quantities import Quantity, Question, Target, arranged, checked_at
from ..core.results import SIDES, Alternative, Interval, Side, TestResult
from ..core.search import solve
from ..methods import Method, Options
from . import stopping_doubt

FRACTIONS = "cdf", "reliability"
CURVES = "quantile", *FRACTIONS
MOMENTS = "mean", "std", "moment"

_BENT_BACK = Note(
    "band-bent-back", "The band bent back, and was widened there to keep it monotone."
)


def scores(level: float, side: Side) -> Floats:
    """The normal score of each limit that is wanted."""
    signs = SIDES[one_of("side", side, SIDES)]
    return np.asarray(
        np.array(signs) * -float(special.ndtri((1 - proportion("level", level)) / len(signs)))
    )


def both_ends(limits: Floats, side: Side, bottom: Numbers, top: Numbers) -> list[Floats]:
    """The open end of a bound is the end of the range."""
    if side == "both":
        return list(limits)
    other = np.where(np.isnan(limits[0]), np.nan, top if side == "lower" else bottom)
    return [limits[0], other] if side == "lower" else [other, limits[0]]


class Batch(NamedTuple):
    """The samples that a user gave, of which the model holds the ``usable`` ones."""

    shape: tuple[int, ...]
    usable: Flags

    def spread(self, values: Floats) -> Floats:
        """Values for the model's samples, with NaN put in for the others."""
        if values.shape[-1] == len(self.usable):
            return values
        full = np.full((*values.shape[:-1], len(self.usable)), np.nan)
        full[..., self.usable] = values
        return full

    def out(self, values: Floats, at: Floats | None, method: str) -> Numbers:
        """An (at, sample) array as users see it. One sample alone never gives NaN."""
        if not self.shape and np.isnan(values).any():
            other = "wald" if method == "likelihood" else "likelihood"
            raise NotApplicableError(
                Note(
                    "no-answer",
                    "method {method!r} gives no answer on these data: they hold too little "
                    "information for it, or the question lies too far from them{advice}",
                    method=method,
                    advice=Phrase(f". Try method={other!r}"),
                )
            )
        return arranged(self.spread(values), self.shape, at)


@dataclass(frozen=True)
class Asked:
    """A question about a model, and the method that is to answer it."""

    model: Fitted
    batch: Batch
    question: Question
    at: Floats | None
    name: str
    method: Method[Limits]
    exact: bool = False
    note: str = ""
    options: Options = field(default_factory=Options)

    def interval(self, level: float, side: Side, radius: Floats | None = None) -> Interval:
        """With a ``radius``, the limits are taken at that score and not at the level's."""
        question, at, z = self.question, self.at, scores(level, side)[:, None, None]
        signs = np.array(SIDES[side]) * (1 if question.rising else -1)
        z = (z if question.rising else -z) if radius is None else signs[:, None, None] * radius
        with limiting():
            found = self.method.run(self.model, question, z, **self.options)
            (label, note), psi = self._label(found), found.psi
            if self.method.monotone and question.name in CURVES and at is not None and at.size > 1:
                psi = _monotone(psi, at, signs)
                if not np.allclose(psi, found.psi, rtol=0, atol=1e-6, equal_nan=True):
                    note = joined(note, _BENT_BACK)
            if self.name in ("calibrated", "convolution") and radius is None:
                note = joined(note, self._stopping_doubt(z, found.psi))
            centre = question.estimate() if found.estimate is None else found.estimate
            top = 1.0 if question.name in FRACTIONS else np.inf
            ends = [question.value(centre), *both_ends(question.value(psi), side, 0.0, top)]
        if not question.positive and side == "upper":
            ends[1] = ends[1] - np.inf  # and not 0
        estimate, low, high = (self.batch.out(end, at, self.name) for end in ends)
        where = None if at is None else at.copy()[()]
        return Interval(
            question.name, where, estimate, low, high, level, side, label, self.exact, joined(note)
        )

    def _stopping_doubt(self, z: Floats, psi: Floats) -> str:
        """A note, if the limits psi are notably wider for not knowing how the test stopped."""
        if not (self.question.positive and stopping_doubt.in_doubt(self.model)):
            return ""
        timed = self.method.run(stopping_doubt.stopped_at_a_time(self.model), self.question, z).psi
        limits = self.question.value(psi), self.question.value(timed)
        fraction = self.question.name in FRACTIONS
        return stopping_doubt.stopping_note(stopping_doubt.widening(*limits, fraction))

    def score(self, value: float) -> Limits:
        """The normal score of the hypothesis that the quantity is ``value``. It rises with that."""
        with limiting():
            flat, psi, layout = self.question.flat(self.question.working(value))
            if self.method.score is None:
                found = self._inverted(flat, psi)
            else:
                found = self.method.score(self.model, flat, psi, **self.options)
            infinite = np.isinf(flat.estimate()) & (flat.name in MOMENTS)  # only in a batch
        scores = np.where(infinite, np.nan, found.psi if flat.rising else -found.psi)
        return found._replace(psi=scores.reshape(layout))

    def test(self, value: float, alternative: Alternative, estimate: Numbers) -> TestResult:
        one_of("alternative", alternative, ("two-sided", "less", "greater"))
        found = self.score(value)
        tails = {"greater": special.ndtr(found.psi), "less": special.ndtr(-found.psi)}
        p = self.batch.out(
            tails.get(alternative, 2 * np.minimum(*tails.values())), self.at, self.name
        )
        (label, note), name = self._label(found), self.question.name
        return TestResult(
            name, self.at, value, alternative, estimate, p, label, self.exact, joined(note)
        )

    def _inverted(self, flat: Question, psi: Floats) -> Limits:
        """The normal score at which the method's limit is psi. Beyond 8 it is cut off."""
        error = self.model.linearise(flat)[1]

        def equation(z: Floats, index: Indices) -> tuple[Floats, None]:
            limit = self.method.run(self.model, flat[index], z, **self.options).psi
            return np.arcsinh((limit - psi[index]) / error[index]), None

        start = np.where(np.isnan(error), np.nan, 0.0)
        return Limits(np.clip(solve(equation, start, 1.0, -8.0, 8.0), -8.0, 8.0))

    def _label(self, found: Limits) -> tuple[str, str]:
        """The method that was in fact used, and a note if that was not the one named."""
        if found.fell_back is None or not (count := np.count_nonzero(found.fell_back)):
            return self.name, self.note
        size = found.fell_back.size
        template = (
            "r* broke down for {count} of {size} values. They use the likelihood ratio, with any "
            "adjustment that r* had reached."
        )
        note = joined(self.note, Note("rstar-broke-down", template, count=count, size=size))
        if self.name == "calibrated":  # its other steps still apply
            return self.name, note
        return "likelihood" if count == size else f"{self.name}+likelihood", note


def caution(model: Model) -> str:
    """A note if the times cannot pass as exact, which keeps any answer from being exact."""
    if (step := model.coarse_step) is None:
        return ""
    template = (
        "The tied failure times lie on a grid of {step:g}, too coarse to pass as exact. If "
        "they were rounded, use {cure}."
    )
    in_python = (
        f"Sample.rounded(times, {step:g}), with direction='up' for failures found at inspections"
    )
    return Note("coarse-times", template, step=step, cure=Phrase(in_python, Option(rounded=step)))


def need_finite(model: Model, question: Target) -> None:
    """Refuse a moment that the fit of one sample does not have."""
    with limiting():
        if not (question.pivotal or model.sample.batch or np.all(question.estimate() < np.inf)):
            raise NotApplicableError(
                f"the {question.name} of the fitted {model.family} is infinite: its shape, "
                f"{1 / model.sigma[0]:.3g}, is not above the order of the moment. Ask for "
                "a quantile"
            )


def ask(
    model: Model, batch: Batch, quantity: str, at: Floats | None, method: str, options: Options
) -> Asked:
    """A question about a model with one shape, put to the method that ``method`` stands for."""
    question = model.target(quantity, at)
    name, chosen = methods.choose(methods.INTERVALS, method, model, question, options)
    need_finite(model, question)
    if model.known_shape:  # the scores are written for an estimated shape: invert the limits
        chosen = replace(chosen, score=None)
    note = caution(model)
    exact = chosen.exact(model, question) and not note
    return Asked(model, batch, question, at, name, chosen, exact, note, options)


def _monotone(psi: Floats, at: Floats, directions: Floats) -> Floats:
    """The narrowest band that holds the band ``psi`` and rises with ``at``."""
    result = np.empty_like(psi)
    for row, limit, direction in zip(result, psi, directions, strict=True):
        order = np.argsort(direction * at.ravel())
        row[order] = direction * np.fmax.accumulate(direction * limit[order])
    return np.where(np.isnan(psi), np.nan, result)


class Answers(ABC):
    """Intervals and tests for the quantities of one life distribution."""

    @abstractmethod
    def _ask(self, quantity: Quantity, at: Floats | None, method: str, options: Options) -> Asked:
        """The question, with the method that suits it."""

    @abstractmethod
    def value(self, quantity: Quantity, at: ArrayLike | None = None) -> Numbers:
        """The point estimate."""

    def _band(
        self, quantity: Quantity, at: Floats | None, level: float, side: Side, method: str
    ) -> Interval:
        raise NotApplicableError("a simultaneous band is given only for the fit of one sample")

    def interval(
        self,
        quantity: Quantity,
        at: ArrayLike | None = None,
        *,
        level: float = 0.95,
        side: Side = "both",
        method: str = "auto",
        simultaneous: bool = False,
        **options: Unpack[Options],
    ) -> Interval:
        """A confidence interval, or with an array for ``at`` a band.

        Parameters
        ----------
        quantity : str
            One of "shape", "scale", "mean", "std", "quantile", "reliability", "cdf", "hazard" and
            "moment".
        at : float or array_like, optional
            For a quantile, the fraction failed, such as 0.1 for the B10 life. For the reliability,
            cdf or hazard, a time. For a moment, its order.
        level : float
            The confidence level.
        side : {"both", "lower", "upper"}
            Both limits, or the one bound that is wanted.
        method : str
            The default is exact where the design allows it, and otherwise a form of r*.
            ``Fit.methods`` lists the others.
        simultaneous : bool
            Whether the band holds for the whole curve, and not just at each point.
        **options
            ``rng`` and ``draws``, for a method that simulates.

        Returns
        -------
        Interval
            It has the ``estimate``, ``low`` and ``high``, the ``method`` that was used, whether
            that is ``exact``, and a ``note``.

        References
        ----------
        Lawless (2003), *Statistical Models and Methods for Lifetime Data*, chapter 5.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 96, 158], n=10))
        >>> safe = fit.interval("quantile", 0.1, side="lower")
        >>> print(f"B10 is at least {safe.low:.2f}; exact: {safe.exact}")
        B10 is at least 1.49; exact: True
        """
        at = checked_at(quantity, at)
        if not simultaneous:
            return self._ask(quantity, at, method, options).interval(level, side)
        if quantity not in CURVES:
            raise NotApplicableError(
                f"a simultaneous band is for {', '.join(CURVES)}; the quantity is {quantity}"
            )
        if unused := options.keys() - {"rng"}:
            raise ValueError(f"a simultaneous band has no option {unused.pop()!r}")
        return self._band(quantity, at, level, side, method)

    def test(
        self,
        quantity: Quantity,
        value: float,
        at: ArrayLike | None = None,
        *,
        alternative: Alternative = "two-sided",
        method: str = "auto",
        **options: Unpack[Options],
    ) -> TestResult:
        """Test that a quantity equals ``value``.

        The test rejects at 1 - level just when the matching interval leaves ``value`` out.

        Parameters
        ----------
        quantity, at, method, **options
            As for :meth:`interval`.
        value : float
            The value under the null hypothesis.
        alternative : {"two-sided", "less", "greater"}
            Whether the quantity may differ from ``value``, be less than it, or be greater.

        Returns
        -------
        TestResult
            It has the ``pvalue``.

        Examples
        --------
        >>> import wbcore as wb
        >>> fit = wb.fit(wb.Sample.type2([42, 96, 158], n=10))
        >>> print(f"{fit.test('quantile', 1.49, 0.1, alternative='greater').pvalue:.2f}")
        0.05
        """
        at = checked_at(quantity, at)
        value = (proportion if quantity in FRACTIONS else positive)("value", value)
        if method == "bayes-shortest":
            raise NotApplicableError("method 'bayes-shortest' has no test; use method='bayes'")
        asked = self._ask(quantity, at, method, options)
        return asked.test(value, alternative, self.value(quantity, at))
