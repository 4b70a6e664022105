"""What every analysis has: questions with their answers, verdicts and warnings.

A kind of analysis, such as that of groups, says which lives it has fitted and which assumptions it
has made. The questions that can be put to any life are asked here.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.checks import NoEstimateError, NotApplicableError, counted
from ..core.notes import Audience, Note, as_note, joined, note_of
from ..core.quantities import Quantity
from ..core.results import Interval, Side
from ..core.sample import Sample
from ..fits.single import Fit
from ..reading import Reading
from . import checks, export
from .lives import AgeingLife, Bounded, Life
from .requirements import Requirement, Verdict, judge
from .wording import Label, Subject, as_label, given_number, in_words, number, with_unit

#: With fewer failures than this, the limits are wide and the family can hardly be checked.
FEW = 10
#: A time this many times beyond the end of the data is a far extrapolation.
FAR = 2.0
#: So is a time by which fewer than this many of the sample's units are expected to have failed.
FEWEST_EXPECTED = 0.1
#: Beyond this many rows the methods agree, and only the quick ones are compared.
MANY_ROWS = 20_000
#: A warning names at most this many answers.
MOST_NAMED = 6

#: By label: an answer, or the reason why there is none.
Answered: TypeAlias = dict[str, Interval | str]
#: A label, and a function of ``level`` and ``side`` that gives the answer.
Query: TypeAlias = tuple[Label, Callable[..., Interval]]

WHOLE_SAMPLE = Subject()
#: Notes of single intervals that an analysis puts into a label, or judges by a rule of its own.
_SAID_BY_LABELS_OR_RULES = {"given-age", "activation-energy", "coarse-times", "tied-times"}


@dataclass(frozen=True, repr=False, eq=False)
class Answers:
    """The result of :func:`wbcore.analyze`. It prints as a summary.

    Attributes
    ----------
    estimates, forecasts : dict of str to Interval
        The answers, by name. Where a question has none, the reason stands in its place.
    verdicts : list of Verdict
        One for each requirement, and for each group.
    findings : list of str
        The conclusions, in sentences.
    warnings : list of Note
        What a careful reader should know. The first of them, ``decisive``, may change the answers.
    claims : DataFrame
        With a ``warranty``, the claims that are expected in each coming period.

    Examples
    --------
    >>> import wbcore as wb
    >>> answers = wb.analyze(wb.Sample.type2([42, 77, 96, 131, 158], n=10), require="B10=10")
    >>> answers.verdicts
    [Shown: a B10 life of at least 10. With 95% confidence it is at least 10.95.]
    """

    reading: Reading
    family: str
    shape: float | None
    level: float
    side: Side
    b_lives: tuple[float, ...]
    missions: tuple[float, ...]
    horizon: float | None
    requirements: tuple[Requirement, ...] = ()
    age: float | None = None
    warranty: float | None = None

    @property
    def sample(self) -> Sample:
        """The data, as they were read."""
        return self.reading.sample

    @property
    def large(self) -> bool:
        """Whether there are so many rows that the slow methods are left out of a comparison."""
        return len(self.sample.times) > MANY_ROWS

    @property
    def stopping(self) -> Note:
        """What was stated or assumed about how the test stopped, if any limit depends on it."""
        return self.sample.stopping_note if self.sample.failures else joined()

    # What each kind of analysis supplies.

    @property
    def title(self) -> str:
        """What was fitted."""
        raise NotImplementedError

    @cached_property
    def lives(self) -> Mapping[Subject, Bounded]:
        """The lives that the user asks about: each group's, say, or that in use."""
        raise NotImplementedError

    @cached_property
    def estimates(self) -> Answered:
        """The parameters, lives and reliabilities, by name."""
        raise NotImplementedError

    @cached_property
    def forecasts(self) -> Answered:
        """What is still to come, by name."""
        return {}

    @cached_property
    def claims(self) -> pd.DataFrame:
        """With a warranty, the claims that are expected in each coming period."""
        return pd.DataFrame()

    @cached_property
    def findings(self) -> list[str]:
        """The conclusions, in sentences."""
        return []

    @cached_property
    def tested_fits(self) -> Mapping[str, checks.Testable]:
        """The fits whose family is tested, each under words for it such as "the group 'A'"."""
        return {}

    @property
    def parameters(self) -> tuple[float, float, float]:
        """The shape, scale and log-likelihood, with NaN where there is no single one."""
        return np.nan, np.nan, np.nan

    def _doubts(self) -> list[Note]:
        """The assumptions of this kind of analysis that the data speak against."""
        return []

    def _cautions(self) -> list[Note]:
        """What limits the answers, though nothing is wrong."""
        return []

    def _instead_of_the_family(self) -> Note | str:
        """What to do if the family is rejected."""
        return ""

    # Verdicts and warnings.

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """Each requirement, judged for each life by one-sided bounds at the level."""
        return [
            judge(requirement, life, subject, self.level, self.sample.unit)
            for requirement in self.requirements
            for subject, life in self.lives.items()
        ]

    @cached_property
    def fit_tests(self) -> dict[str, checks.FitTest]:
        """The test of the family for each of ``tested_fits``, or why there is none."""
        return {words: checks.fit_test(fitted) for words, fitted in self.tested_fits.items()}

    @cached_property
    def statistical_doubts(self) -> list[Note]:
        """The assumptions of the model that the data speak against, or leave open."""
        advice = self._instead_of_the_family() if checks.rejected(self.fit_tests) else ""
        judged = [bound for verdict in self.verdicts for bound in verdict.intervals]
        return [
            *checks.family_rejected(self.fit_tests, advice),
            *self._doubts(),
            *checks.stopping_rule([*judged, *self.estimates.values()]),
        ]

    @cached_property
    def decisive(self) -> list[Note]:
        """The warnings that may change the answers. A rejected family comes first."""
        of_the_family = [d for d in self.statistical_doubts if d.code == "family-rejected"]
        of_the_file = [as_note(doubt) for doubt in self.sample.doubts]
        return list(dict.fromkeys([*of_the_family, *of_the_file, *self.statistical_doubts]))

    @cached_property
    def warnings(self) -> list[Note]:
        """What a careful reader should know before trusting the numbers."""
        found = [*self.decisive, *self._cautions()]
        if self.age is not None and self.requirements:
            template = "A requirement is judged for a new unit, and not for one of age {age:g}."
            found.append(Note("requirement-for-new-units", template, age=self.age))
        return found

    def told(self, *, by_cautions: bool = True) -> set[str]:
        """The codes of the notes that no answer need repeat, as a label or a warning says them.

        Parameters
        ----------
        by_cautions : bool
            False where the lesser cautions are out of sight, and so tell the reader nothing.

        Returns
        -------
        set of str

        Examples
        --------
        >>> import wbcore as wb
        >>> answers = wb.analyze([31, 48, 60, 77, 89, 104, 131, 158])
        >>> "few-failures" in answers.told() - answers.told(by_cautions=False)
        True
        """
        warnings = self.warnings if by_cautions else self.decisive
        return {note.code for note in warnings} | _SAID_BY_LABELS_OR_RULES

    # Asking.

    def _ask(self, queries: Iterable[Query], side: Side | None = None) -> Answered:
        answers: Answered = {}
        for label, question in queries:
            try:
                answers[label] = question(level=self.level, side=side or self.side)
            except (NotApplicableError, NoEstimateError) as error:
                answers[label] = note_of(error)
        return answers

    def _parameter_queries(
        self, life: Bounded, subject: Subject, *, shape: bool = True
    ) -> list[Query]:
        """The shape and the scale. Only the Weibull's go by the letters β and η."""
        weibull = self.family == "weibull"
        shape_label = Label("Shape", "Shape (β)" if weibull else "", subject)
        scale_label = Label("Scale", "Scale (η)" if weibull else "", subject, self.sample.unit)
        queries: list[Query] = [
            (shape_label, partial(life.interval, "shape", None)),
            (scale_label, partial(life.interval, "scale", None)),
        ]
        return queries if shape else queries[1:]

    def _life_queries(self, life: Bounded, subject: Subject, *, mean: bool = True) -> list[Query]:
        """The B-lives, the mean life, and the reliability at each mission's end."""
        unit = self.sample.unit
        asked: list[tuple[Label, Quantity, float | None]] = [
            (Label(f"B{b:g} life", "", subject, unit), "quantile", b / 100) for b in self.b_lives
        ]
        if mean:
            asked.append((Label("Mean life", "", subject, unit), "mean", None))
        asked += [(self._reliability_label(t, subject), "reliability", t) for t in self.missions]
        return [(label, partial(life.interval, quantity, at)) for label, quantity, at in asked]

    def _reliability_label(self, time: float, subject: Subject) -> Label:
        name = f"Reliability at {given_number(time)}"
        return Label(name, with_unit(name, self.sample.unit), subject)

    def _used_unit(self, subject: Subject) -> Subject:
        """The subject of the answers for a unit that has run to ``age``."""
        age = given_number(self.age or 0.0)
        heading = f"a unit that has run {with_unit(age, self.sample.unit)}"
        whose = f"{subject.heading}: " if subject.heading else ""
        return Subject(f"{subject.suffix}, at age {age}", whose + heading)

    def _remaining_queries(self, life: AgeingLife, subject: Subject) -> list[Query]:
        """The same questions of the life that is left at ``age``, if an age was given."""
        if (age := self.age) is None:
            return []

        def interval(quantity: Quantity, at: float | None, *, level: float, side: Side) -> Interval:
            return life.given(age).interval(quantity, at, level=level, side=side)

        unit, used = self.sample.unit, self._used_unit(subject)
        queries: list[Query] = [
            (
                Label(f"Remaining B{b:g} life", "", used, unit),
                partial(interval, "quantile", b / 100),
            )
            for b in self.b_lives
        ]
        queries.append(
            (Label("Mean remaining life", "", used, unit), partial(interval, "mean", None))
        )
        for time in self.missions:
            name = f"Reliability over the next {given_number(time)}"
            label = Label(name, with_unit(name, unit), used)
            queries.append((label, partial(interval, "reliability", time)))
        return queries

    @property
    def _headlines(self) -> checks.Headlines:
        """The quantities whose limits a reader acts on."""
        asked: list[tuple[Quantity, float | None]] = [("quantile", b / 100) for b in self.b_lives]
        asked += [("reliability", time) for time in self.missions]
        asked += [(requirement.quantity, requirement.at) for requirement in self.requirements]
        return list(dict.fromkeys(asked)) or [("quantile", 0.1)]

    # Cautions that several kinds share.

    def _tied_times(self, fits: Iterable[Fit]) -> list[Note]:
        return checks.tied_times(fits, self._headlines, self.level, self.side)

    def _few_failures(self, *, exact: bool = False) -> list[Note]:
        if (failures := int(self.sample.failures)) >= FEW:
            return []
        limits = "Exact limits allow for that, but" if exact else "Limits are approximate, and"
        template = "Very few failures: {failures}. {limits} so few cannot check the family."
        return [Note("few-failures", template, failures=failures, limits=limits)]

    def _far_answers(self, life: Life, subject: Subject) -> list[str]:
        """The names of this life's answers that lie far past the data, or far before them."""
        starting_ages = {subject: 0.0, self._used_unit(subject): self.age or 0.0}
        far = []
        for name, answer in self.estimates.items():
            label = as_label(name)
            if isinstance(answer, str) or label.subject not in starting_ages:
                continue
            if answer.quantity in ("shape", "threshold", "fraction"):
                continue
            time = answer.at if answer.quantity.endswith("reliability") else answer.estimate
            age = max(starting_ages[label.subject] + float(np.asarray(time)), 1e-300)
            if age < np.inf:  # an infinite life has a note of its own
                expected = self.sample.units * life.value("cdf", age)
                if age > FAR * self._last_time or expected < FEWEST_EXPECTED:
                    far.append(name)
        return far

    def _far_extrapolation(self, names: list[str]) -> list[Note]:
        if not names:
            return []
        others = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
        template = (
            "Far extrapolation: {listed}. The data hold {units} and end at {last}, so these "
            "answers rest on the family more than on the data."
        )
        facts = {
            "listed": "; ".join(names[:MOST_NAMED]) + others,
            "units": counted(int(self.sample.units), "unit"),
            "last": with_unit(number(self._last_time), self.sample.unit),
        }
        return [Note("far-extrapolation", template, **facts)]

    def _no_forecast(self, reason: str) -> list[Note]:
        """A caution, if a forecast was asked for."""
        if self.horizon is None and self.warranty is None:
            return []
        return [Note("no-forecast", "No forecast is given {reason}.", reason=reason)]

    @property
    def _last_time(self) -> float:
        return float(self.sample.latest[self.sample.counts > 0].max())

    # Telling.

    def sentences(
        self, answers: Mapping[str, Interval | str], audience: Audience = "python"
    ) -> list[str]:
        """Each answer as a sentence, in the file's own unit.

        Parameters
        ----------
        answers : dict
            Such as ``estimates`` or ``forecasts``.
        audience : {"python", "command", "page"}
            Whether an option is spelt as a keyword or as a flag.

        Returns
        -------
        list of str

        Examples
        --------
        >>> import wbcore as wb
        >>> answers = wb.analyze([31, 48, 60, 77, 89, 104, 131, 158])
        >>> answers.sentences(answers.estimates)[0][:15]
        'Shape (β): 2.36'
        """
        found, told = [], self.told()
        for name, answer in answers.items():
            label = as_label(name)
            words = label.words + label.subject.suffix
            if isinstance(answer, str):
                reason = as_note(answer).worded(audience)
                found.append(f"{words}: not available, because {reason}.")
            else:
                found.append(in_words(words, answer, label.unit, audience, told))
        return found

    def to_frame(self) -> pd.DataFrame:
        """The table of results, with a row for each estimate and forecast.

        Returns
        -------
        DataFrame
            Its columns are result, estimate, low, high, level, side, method, exact, note and unit.

        Examples
        --------
        >>> import wbcore as wb
        >>> answers = wb.analyze([31, 48, 60, 77, 89, 104, 131, 158])
        >>> list(answers.to_frame()["result"][:3])
        ['Shape', 'Scale', 'B10 life']
        """
        return export.results(self.estimates | self.forecasts, self.decisive)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as ``wbcore analyze --json`` prints it.

        Returns
        -------
        dict
            Of plain data. An infinite or missing number is None. Options are spelt as flags.

        Examples
        --------
        >>> import wbcore as wb
        >>> answers = wb.analyze([31, 48, 60, 77, 89, 104, 131, 158])
        >>> answers.to_dict()["failures"]
        8
        """
        sample = self.sample
        shape, scale, loglik = map(export.finite, self.parameters)
        texts = [warning.worded("command") for warning in self.warnings]
        return {
            "units": sample.units,
            "failures": sample.failures,
            "running": sample.running,
            "design": sample.design,
            "source": as_note(sample.source).worded("command"),
            "family": self.family,
            "shape": shape,
            "scale": scale,
            "loglik": loglik,
            "results": export.records(self.to_frame()),
            "warnings": texts,
            "unit": sample.unit,
            "findings": [as_note(finding).worded("command") for finding in self.findings],
            "doubts": [
                {"code": warning.code, "text": text}
                for warning, text in zip(self.warnings, texts, strict=True)
            ],
            "recipe": dict(sample.recipe),
            "requirements": [export.requirement(verdict) for verdict in self.verdicts],
            "claims": export.records(self.claims),
        }

    def text(self, audience: Audience = "python") -> str:
        """The summary: the verdicts, what may change them, the sample, and then the answers.

        Parameters
        ----------
        audience : {"python", "command"}
            Whether an option is spelt as a keyword or as a flag.

        Returns
        -------
        str

        Examples
        --------
        >>> import wbcore as wb
        >>> answers = wb.analyze([31, 48, 60, 77, 89, 104, 131, 158])
        >>> print(answers.text().splitlines()[0])
        Sample: 8 units, 8 failures, 0 running (complete)
        """

        def warned(notes: Iterable[Note]) -> list[str]:
            return [f"Warning: {note.worded(audience)}" for note in notes]

        answers = [as_note(finding).worded(audience) for finding in self.findings]
        answers += self.sentences(self.estimates | self.forecasts, audience)
        assumed = [note.worded(audience) for note in self.stopping.parts]
        if "stopping-rule" in self.told():  # the warning has said it
            assumed = []
        paragraphs = [
            [verdict.sentence(audience) for verdict in self.verdicts] + warned(self.decisive),
            [repr(self.sample), *assumed, *warned(self.warnings[len(self.decisive) :])],
            [self.title, *(f"  {line}" for line in answers)],
        ]
        if len(self.claims):
            table = self.claims.to_string(index=False, float_format=number)
            paragraphs.append(["Claims under the warranty", table])
        return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)

    def __repr__(self) -> str:
        return self.text()
