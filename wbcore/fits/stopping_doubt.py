"""Whether an interval would gain from being told how its test stopped."""

from copy import copy

import numpy as np

from ..core.joint import Joint
from ..core.model import Fitted, Model
from ..core.notes import Note, Option
from ..core.numerics import Floats, searching
from ..core.sample import LifeTest, Sample
from ..core.stopping import LARGEST_LAG

#: A limit that has moved by less than this share changes no decision, and is not worth a note.
NOTABLE_WIDENING = 0.1


def _ends_soon_after_a_failure(sample: Sample, test: LifeTest) -> bool:
    failed = sample.failed if sample.rivals is None else sample.failed | sample.rivals
    times = (sample.times * (sample.counts > 0))[test.rows]
    last_failure = (times * failed[test.rows]).max()
    return bool(last_failure < times.max() <= last_failure * (1 + LARGEST_LAG))


def in_doubt(model: Fitted) -> bool:
    """Whether nobody has said how a test stopped, and it may have been logged late."""
    return any(
        test.stopped is None
        and not (test.exact or test.inspected or part.sample.batch)
        and _ends_soon_after_a_failure(part.sample, test)
        for part in model.parts
        for test in part.sample.tests
    )


def stopped_at_a_time(model: Fitted) -> Fitted:
    """The same fit, were it known that the tests of unstated rule had stopped at a time."""

    def told(part: Model) -> Model:
        tests = tuple(
            test if test.stopped or test.exact else test._replace(stopped="time")
            for test in part.sample.tests
        )
        timed = copy(part)
        timed.sample, timed.memo = part.sample.replace(_tests=tests), {}
        return timed

    return told(model) if isinstance(model, Model) else Joint([told(p) for p in model.parts])


def widening(limits: Floats, timed: Floats, fraction: bool) -> float:
    """The greatest factor between the limits and those of a stop at a time, less 1.

    For a probability, the factor is that of the odds.
    """
    with searching():
        if fraction:
            limits, timed = limits / (1 - limits), timed / (1 - timed)
        factors = np.maximum(limits / timed, timed / limits)
    return float(np.fmax.reduce(factors, axis=None, initial=1.0)) - 1


def stopping_note(widened: float) -> Note | str:
    """The note ``stopping-rule`` for an interval that was so much widened, if that is notable."""
    if widened <= NOTABLE_WIDENING:
        return ""
    template = (
        "The running units end soon after a failure, and nobody has said whether that failure "
        "stopped the test. The limits allow for both, which makes them wider. Give {failure} if "
        "it did, or {time} if the test ran to a set time."
    )
    options = {"failure": Option(stopped="failure"), "time": Option(stopped="time")}
    return Note("stopping-rule", template, widening=widened, **options)
