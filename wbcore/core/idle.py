"""How far the running units are taken to have been stopped by a failure, and not at a time.

The evidence is the *idle exposure*: the fitted cumulative hazard that lies between each running
unit's stop and the failure nearest to it in time, summed over the units. It is 0 if failures
stopped the test, about a unit exponential under Type I censoring, and larger for a fleet.

- :func:`idle_exposure` measures it.
- :func:`shares` turns it, or the stated rule, into the least and the greatest *share* of "stopped
  by a failure" that is plausible. Both are 1 on an exact design, and both fall smoothly to 0.
- :func:`stopping_failures` says which failure would have stopped each unit.

Arrays are (rows, samples).
"""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .model import Model
from .numerics import Flags, Floats, Indices, down
from .sample import LifeTest

#: From this idle exposure on, a stop at a failure is no longer allowed for. With less, a test of
#: two failures whose survivors were logged 2% late would pass for one that stopped at a time.
PLAUSIBLE = 0.8
#: Below this idle exposure, a stop at a time is less and less allowed for. With less, a tiny
#: change in one time would move a limit by much.
CONVINCING = 0.2

_CANDIDATES = 3  # the failures on either side of a stop that may have caused it
_TIED = 1e-3  # log times that differ by less than this many sigmas are as good as tied


#: The two ends of the range of plausible shares.
Bound: TypeAlias = Literal["least", "most"]
BOUNDS: tuple[Bound, ...] = "least", "most"


class _Rows(NamedTuple):
    """The rows of one life test."""

    log_times: Floats  # over sigma
    failures: Flags  # of any mode
    running: Flags

    @property
    def last_failure(self) -> Floats:
        return np.asarray(np.where(self.failures, self.log_times, -np.inf).max(0))


def shares(model: Model) -> dict[Bound, Floats]:
    """Each row's share, from 0 for a stop at a time to 1 for a stop at a failure, at both bounds.

    If all the rows of a sample have the same share, there is only one row.
    """
    return model.kept("shares", lambda: dict(zip(BOUNDS, _shares(model), strict=True)))


def least_of_any_unit(model: Model, bound: Bound) -> Floats:
    """For each sample, the least share of a running unit at this bound; 1 if none is running."""
    share = shares(model)[bound]
    return np.asarray(share[0] if len(share) == 1 else np.where(_running(model), share, 1).min(0))


def greatest_of_any_unit(model: Model, bound: Bound) -> Floats:
    """For each sample, the greatest share of a running unit at this bound; 1 if none is running."""
    share = shares(model)[bound]
    if len(share) == 1:
        return np.asarray(share[0])
    return np.where(_running(model).any(0), (share * _running(model)).max(0), 1.0)


def _running(model: Model) -> Flags:
    return np.asarray((model.loglik.counts > 0) & ~down(model.sample.failed))


def _shares(model: Model) -> Floats:
    tests = model.sample.tests
    if len(tests) == 1 and model.sample.rivals is None:
        return _shares_of_a_test(model, tests[0])
    found = np.empty((2, *model.loglik.x.shape))
    for test in tests:
        found[:, test.rows] = _shares_of_a_test(model, test)
    if model.sample.rivals is not None and found.any():
        # For one failure mode, a stop that another mode caused is a stop at a random time.
        rows, weights = stopping_failures(model)
        rivals = np.broadcast_to(down(model.sample.rivals), found.shape[1:])
        found *= ~rivals * (weights * ~rivals[rows, np.arange(model.size)]).sum(0)
    return found


def _shares_of_a_test(model: Model, test: LifeTest) -> Floats:
    ones = np.ones((1, model.size))
    if test.exact:
        return np.array([ones, ones])
    if test.inspected:  # the running units were last seen at an inspection, unless told otherwise
        return np.array([0 * ones, ones * (test.stopped == "failure")])
    rows = _rows(model, test)
    if test.stopped == "time":
        complete = ones * ~rows.running.any(0)
        return np.array([complete, complete])
    idle, failures = idle_exposure(model, test)[None], (_counts(model, test) * rows.failures).sum(0)
    # If a failure did stop the test, the fit overstates the shape, and so the idle exposure too.
    deflated = idle * np.maximum(failures - 1, 1) / np.maximum(failures, 1)
    least, most = _fading(idle / CONVINCING), _fading(deflated / PLAUSIBLE)
    if test.stopped == "failure":  # there is doubt only about the units that left before the end
        at_the_end = rows.log_times >= rows.last_failure
        least, most = np.maximum(least, at_the_end), np.maximum(most, at_the_end)
    return np.array([least, most])


def _fading(x: Floats) -> Floats:
    """Tukey's biweight: it falls from 1 at 0 to 0 at 1, and is level at both ends."""
    return np.asarray((1 - np.minimum(x, 1.0) ** 2) ** 2)


def _counts(model: Model, test: LifeTest) -> Floats:
    return model.loglik.counts[test.rows]


def _rows(model: Model, test: LifeTest) -> _Rows:
    sample = model.sample
    failed = sample.failed if sample.rivals is None else sample.failed | sample.rivals
    times, failed = down(sample.times)[test.rows], down(failed)[test.rows]
    present = np.broadcast_to(_counts(model, test) > 0, (len(times), model.size))
    log_times = np.log(np.where(present & (times > 0), times, 1.0)) / model.sigma
    return _Rows(log_times, present & failed, present & ~failed)


def _neighbours(log_times: Floats, failures: Flags, count: int) -> Indices:
    """For each row, the rows of the ``count`` failures before it in time, and of as many after.

    The result is (2 * count, rows, samples). Where there are too few failures, it holds -1.
    """
    order = np.argsort(log_times, axis=0)
    failed_in_order = np.take_along_axis(failures, order, 0)
    failures_first = np.take_along_axis(order, np.argsort(~failed_in_order, 0, kind="stable"), 0)
    failures_so_far = np.empty_like(order)
    np.put_along_axis(failures_so_far, order, np.cumsum(failed_in_order, axis=0), 0)
    ranks = failures_so_far + np.arange(-count, count)[:, None, None]
    exists = (ranks >= 0) & (ranks < failures.sum(0))
    return np.where(exists, failures_first[ranks * exists, np.arange(order.shape[1])], -1)


def idle_exposure(model: Model, test: LifeTest) -> Floats:
    """For each sample, the cumulative hazard between the stops and their nearest failures.

    The units that ran past the last failure are counted first, which needs no sorting. Where they
    alone leave no share, the others are not counted.
    """
    rows, x, logsf = _rows(model, test), model.loglik.x[test.rows], model.family.logsf
    units, at_the_stop = _counts(model, test) * rows.running, logsf(x)
    past = np.where(rows.failures.any(0), np.maximum(rows.log_times - rows.last_failure, 0.0), 0.0)
    idle = (units * (logsf(x - past) - at_the_stop)).sum(0)
    idle[~rows.failures.any(0)] = np.inf
    left_early = (rows.running & (rows.log_times < rows.last_failure)).any(0)
    if (undecided := left_early & (idle < 2 * PLAUSIBLE)).any():  # it is deflated by half at most
        log_times = rows.log_times[:, undecided]
        beside = _neighbours(log_times, rows.failures[:, undecided], 1)
        moves = log_times[beside, np.arange(log_times.shape[1])] - log_times
        gaps = np.abs(logsf(x[:, undecided] + moves) - at_the_stop[:, undecided])
        idle[undecided] = (units[:, undecided] * np.where(beside >= 0, gaps, np.inf).min(0)).sum(0)
    return np.asarray(idle)


def stopping_failures(model: Model) -> tuple[Indices, Floats]:
    """For each row, the rows of the failures that may have stopped it, and a weight for each.

    Both are (candidates, rows, samples). The nearest failure of the row's own test has almost all
    the weight. Failures that are tied share it, so that no answer jumps when a tie is broken.
    """
    rows = np.zeros((2 * _CANDIDATES, *model.loglik.x.shape), np.intp)
    weights = np.zeros(rows.shape)
    for test in model.sample.tests:
        log_times, failures, _ = _rows(model, test)
        near = _neighbours(log_times, failures, _CANDIDATES)
        distance = log_times[near, np.arange(model.size)] - log_times
        closeness = (near >= 0) / (distance**2 + _TIED**2) ** 2
        rows[:, test.rows] = np.maximum(near, 0) + test.rows.start
        weights[:, test.rows] = closeness / np.maximum(closeness.sum(0), np.finfo(float).tiny)
    return rows, weights
