"""Requirements such as "B10=500", and their verdicts.

A requirement says that a quantity must be at least some value. It is *shown* if the one-sided lower
bound reaches that value, and *contradicted* if even the one-sided upper bound falls short of it.
Otherwise it is *not shown*: the data are too few to tell.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from ..core.checks import NoEstimateError, NotApplicableError
from ..core.notes import Audience, Note, Option, note_of, shown
from ..core.results import Interval
from .lives import Bounded, NoFamily
from .wording import Subject, figure, given_number, percent, with_unit

#: One requirement or several: "B10=500", ``["B10=500", "mean=2000"]`` or ``{"B10": 500}``.
Required: TypeAlias = str | Iterable[str] | Mapping[str, float]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_REQUIREMENT = re.compile(
    rf"(?:(?P<letter>[BLR])\(?(?P<at>{_NUMBER})\)?|(?P<mean>mean|MTTF))"
    rf"\s*(?:>=|=|≥)\s*(?P<target>{_NUMBER})\s*(?P<percent>%)?",
    re.IGNORECASE,
)
#: A bound is given to this many digits, or to more if it would then look equal to the target.
_USUAL_DIGITS, _MOST_DIGITS = 4, 10


@dataclass(frozen=True)
class Requirement:
    """The demand that a quantity of life be at least ``target``."""

    quantity: Literal["quantile", "reliability", "mean"]
    at: float | None  #: the fraction failed of a quantile, or the time of a reliability
    target: float

    @classmethod
    def parse(cls, text: str) -> Requirement:
        """Read a requirement as a user types it. L10 is B10, and MTTF is the mean.

        >>> Requirement.parse("B10=500")
        Requirement(quantity='quantile', at=0.1, target=500.0)
        >>> print(Requirement.parse("r1000 >= 95%"))
        R1000=0.95
        """
        if not (found := _REQUIREMENT.fullmatch(text.strip())):
            raise _refusal(text, "it must be a quantity, an equals sign and a plain number")
        letter, target = (found["letter"] or "").upper(), float(found["target"])
        at = float(found["at"] or 0)
        if letter == "R":
            target /= 100 if found["percent"] else 1
            if not (0 < at < np.inf and 0 < target < 1):
                raise _refusal(text, "it needs a time above 0, and a reliability between 0 and 1")
            return cls("reliability", at, target)
        if found["percent"] or not 0 < target < np.inf:
            raise _refusal(text, "a life must be a time above 0")
        if found["mean"]:
            return cls("mean", None, target)
        if not 0 < at < 100:
            raise _refusal(text, "the number after B must be a percentage between 0 and 100")
        return cls("quantile", at / 100, target)

    def __str__(self) -> str:
        at = self.at or 0.0
        names = {"quantile": f"B{100 * at:.10g}", "reliability": f"R{at:.10g}", "mean": "mean"}
        return f"{names[self.quantity]}={self.target:.10g}"

    def in_words(self, unit: str) -> str:
        """The requirement as a phrase, such as "a B10 life of at least 500 hours"."""
        at, target = self.at or 0.0, given_number(self.target)
        if self.quantity == "reliability":
            return f"a reliability of at least {target} at {with_unit(given_number(at), unit)}"
        life = "mean" if self.quantity == "mean" else f"B{100 * at:.10g}"
        return f"a {life} life of at least {with_unit(target, unit)}"

    @property
    def point(self) -> tuple[float, float | None]:
        """Its place on probability paper: a time, and the most that may have failed by then."""
        if self.quantity == "reliability":
            return self.at or 0.0, 1 - self.target
        return self.target, self.at


def _refusal(text: str, rule: str) -> ValueError:
    return ValueError(
        Note(
            "bad-requirement",
            "the requirement {text} cannot be read: {rule}. Examples are {life}, {reliability} "
            "and {mean}",
            text=shown(text),
            rule=rule,
            life=Option(require="B10=500"),
            reliability=Option(require="R1000=0.95"),
            mean=Option(require="mean=2000"),
        )
    )


def parse_all(required: Required | None) -> tuple[Requirement, ...]:
    """The requirements that a user gave, each once."""
    if isinstance(required, Mapping):
        texts = [f"{name}={value}" for name, value in required.items()]
    elif isinstance(required, Iterable) and not isinstance(required, str):
        texts = [str(one) for one in required]
    else:
        texts = [] if required is None else [str(required)]
    return tuple(dict.fromkeys(map(Requirement.parse, texts)))


@dataclass(frozen=True)
class Verdict:
    """What the data say of one requirement, for one life.

    Attributes
    ----------
    requirement : Requirement
    subject : Subject
        The group or the conditions that were judged, if there are any.
    bound, upper : float
        The one-sided lower and upper bounds, each at ``level``. NaN where there is none.
    remark : Note or str
        What the verdict rests on, or why there is no bound.
    intervals : tuple of Interval
        The two bounds in full, with their methods and notes.
    """

    requirement: Requirement
    subject: Subject
    bound: float
    upper: float
    level: float
    unit: str
    remark: Note | str = ""
    intervals: tuple[Interval, ...] = ()

    @property
    def verdict(self) -> Literal["shown", "not shown", "contradicted"]:
        if self.bound >= self.requirement.target:
            return "shown"
        return "contradicted" if self.upper < self.requirement.target else "not shown"

    def claim(self) -> str:
        """What was required, and of what."""
        whose = f" for {self.subject.heading}" if self.subject.heading else ""
        return self.requirement.in_words(self.unit) + whose

    def evidence(self, audience: Audience = "python") -> str:
        """The bounds behind the verdict, in sentences."""
        remark = self.remark.worded(audience) if isinstance(self.remark, Note) else self.remark
        sure = f"With {percent(self.level)} confidence it is"
        if np.isnan(self.bound):
            said = ""
        elif self.verdict == "shown":
            said = f"{sure} at least {self._figure(self.bound)}."
        elif self.verdict == "contradicted":
            said = f"{sure} at most {self._figure(self.upper)}."
        elif self.bound == 0:
            said = "These data give no lower bound for it, but they do not rule it out."
        else:
            said = (
                f"{sure} at least {self._figure(self.bound)}, which falls short. The data do not "
                "rule the target out, so more testing may show it."
            )
        return f"{said} {remark}".strip()

    def sentence(self, audience: Audience = "python") -> str:
        """The verdict, the requirement and the evidence."""
        return f"{self.verdict.capitalize()}: {self.claim()}. {self.evidence(audience)}"

    def _figure(self, value: float) -> str:
        quantity, target = self.requirement.quantity, self.requirement.target
        unit = "" if quantity == "reliability" else self.unit
        for digits in range(_USUAL_DIGITS, _MOST_DIGITS):
            if value == target or float(f"{value:.{digits}g}") != target:
                break
        return figure(value, quantity, unit, digits)

    def __repr__(self) -> str:
        return self.sentence()


def judge(
    requirement: Requirement, life: Bounded, subject: Subject, level: float, unit: str
) -> Verdict:
    """Hold a requirement against the two one-sided bounds of a life."""
    quantity, at = requirement.quantity, requirement.at
    try:
        lower = life.interval(quantity, at, level=level, side="lower")
        upper = life.interval(quantity, at, level=level, side="upper")
    except (NotApplicableError, NoEstimateError) as error:
        remark = Note("no-bound", "It has no bound, because {reason}.", reason=note_of(error))
        return Verdict(requirement, subject, np.nan, np.nan, level, unit, remark)
    assumed = "This assumes no family of distributions." if isinstance(life, NoFamily) else ""
    bounds = float(lower.low), float(upper.high)
    return Verdict(requirement, subject, *bounds, level, unit, assumed, (lower, upper))
