"""How a test stopped: what the rows show of it, and what a stated rule means for them.

A test that stops at a failure and one that stops at a set time need different limits, and the
rows alone cannot always tell them apart. So the rule can be stated. Arrays here are as in a
``Sample``: the rows run along the last axis, and a batch along the first.
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .checks import one_of
from .notes import Note, Option
from .numerics import Flags, Floats, Indices

#: Whether the running units were stopped by a failure, or at set or random times.
Stopped: TypeAlias = Literal["failure", "time"]

#: Units that a failure stopped are often written down a little later. A time that differs from the
#: failure's by more than this share is no slip of the clock: the units went on running.
LARGEST_LAG = 0.1


class LifeTest(NamedTuple):
    """The rows of a sample that come from one life test, and how that test was run."""

    rows: slice
    stopped: Stopped | None
    exact: bool
    inspected: bool


def assumed(stopped: Stopped | None, exact: bool, inspected: bool) -> Note:
    """What the limits assume of a test that has running units."""
    options = {"failure": Option(stopped="failure"), "time": Option(stopped="time")}
    if stopped == "failure":
        return Note("stopped-at-failure", "A failure stopped the test.")
    if stopped == "time":
        return Note("stopped-at-time", "The running units stopped at set or random times.")
    if exact:
        template = (
            "The running units all end at the time of a failure, so that failure is taken to have "
            "stopped them. If they ran to a set time, give {time}."
        )
    elif inspected:
        template = (
            "The running units are taken to have stopped at set or random times. If a failure "
            "stopped the test, give {failure}."
        )
    else:
        template = (
            "Nobody has said how the test stopped. The running units are taken to have stopped at "
            "set or random times; and the nearer their times are to those of failures, the more "
            "the limits also allow for a stop at a failure. To settle it, give {time} or {failure}."
        )
    return Note("stopping-assumed", template, **options)


def checked_rule(stopped: Stopped | None) -> Stopped | None:
    """``stopped``, if it is a rule or None."""
    if stopped is not None:
        one_of("stopped", stopped, ("failure", "time"))
    return stopped


def nearest_failures(times: Floats, failures: Flags) -> Floats:
    """For each row, the time of the failure that is nearest in ratio. It is 0 if there is none."""
    order: Indices = np.argsort(times, axis=-1)
    ascending = np.take_along_axis(times, order, -1)
    failed = np.take_along_axis(np.broadcast_to(failures, times.shape), order, -1)
    before = np.maximum.accumulate(np.where(failed, ascending, 0.0), -1)
    after = np.minimum.accumulate(np.where(failed, ascending, np.inf)[..., ::-1], -1)[..., ::-1]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        after_is_nearer = after / ascending < ascending / before
    nearest = np.empty(times.shape)
    np.put_along_axis(nearest, order, np.where(after_is_nearer, after, before), -1)
    return nearest


def leave_at_failures(times: Floats, failures: Flags, running: Flags) -> Flags:
    """For each sample, whether every running unit left at the very time of a failure."""
    last = (times * failures).max(-1, keepdims=True)
    at_the_last = np.asarray(~(running & (times != last)).any(-1))
    if (at_the_last | (running & (times > last)).any(-1)).all():
        return at_the_last  # the usual cases need no sorting
    return np.asarray(~(running & (times != nearest_failures(times, failures))).any(-1))


def check_stopped_by_failure(latest: Floats, failures: Flags, running: Flags) -> None:
    """Refuse the statement that a failure stopped the test, if the rows contradict it."""
    last, end = (latest * failures).max(-1), (latest * running).max(-1)
    contradicted = end > last * (1 + LARGEST_LAG)
    if not contradicted.any():
        return
    first = np.argmax(contradicted)
    last, end = np.ravel(last)[first], np.ravel(end)[first]
    facts = {"stated": Option(stopped="failure"), "other": Option(stopped="time")}
    if last == 0:
        template = "{stated} says that a failure stopped the test, but no unit failed. Use {other}"
        raise ValueError(Note("stopping-contradicted", template, **facts))
    template = (
        "{stated} says that a failure stopped the test, but units ran on to {end:g}, long after "
        "the last failure at {last:g}. If they were stopped by that failure, give them its time. "
        "If they ran to a set time or are still in service, use {other}"
    )
    raise ValueError(Note("stopping-contradicted", template, end=end, last=last, **facts))


def without_lag(times: Floats, failures: Flags, running: Flags) -> Floats:
    """The times, with the units that a failure stopped put at the time of that failure.

    If every running unit is near a failure, the test is progressive, and all of them are moved.
    Otherwise some were withdrawn for other reasons, and only those at the end are.
    """
    nearest = nearest_failures(times, failures)
    near = (times <= nearest * (1 + LARGEST_LAG)) & (times >= nearest * (1 - LARGEST_LAG))
    progressive = (near | ~running).all(-1, keepdims=True)
    at_the_end = near & (nearest == (times * failures).max(-1, keepdims=True))
    return np.where(running & (progressive | at_the_end), nearest, times)


def _first_leaves_at_a_failure(times: Floats, failures: Flags, running: Flags) -> bool:
    """Whether each sample's first running row does so. It rules out most data with no sorting."""
    times, failures, running = np.broadcast_arrays(times, failures, running)
    first = np.take_along_axis(times, running.argmax(-1, keepdims=True), -1)
    return bool(np.all((failures & (times == first)).any(-1) | ~running.any(-1)))


def recognised(
    times: Floats, failures: Flags, running: Flags, stopped: Stopped | None
) -> tuple[str, float | None]:
    """The design of right-censored rows, and the time at which a Type I test ended."""
    if not running.any():
        return "complete", None
    end = (times * (failures | running)).max(-1, keepdims=True)
    together = not (running & (times != end)).any()
    if stopped == "time":
        ends = np.unique((times * running).max(-1))
        ends = ends[ends > 0]
        one_end = together and len(ends) == 1 and end.max() == ends[0]
        return "Type I" if together else "right censored", float(ends[0]) if one_end else None
    if _first_leaves_at_a_failure(times, failures, running) and (
        leave_at_failures(times, failures, running).all()
    ):
        return "Type II" if together else "progressive Type II", None
    return "right censored", None
