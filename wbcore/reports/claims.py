"""The one rule by which a claim is judged.

A claim is put to every case that it covers, such as each row of a table. Allowing four Monte Carlo
standard errors, a case bears the claim out, contradicts it, or is too close to call. Then:

- the claim *does not hold* if any case contradicts it;
- it *holds* if none does, and most bear it out;
- otherwise it is not settled by these runs.

The strength of a claim lies in its cases. "In general" is one case, the average. "Close to its
level" allows what :func:`at_level` says, and "exact" allows nothing.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .ledger import ERRORS

#: "Close to its level" lets the miss rate be off by this share of itself. It is the liberal
#: criterion of J. V. Bradley (1978), Robustness?, Br. J. Math. Stat. Psychol. 31, 144-152.
CLOSE = 0.5
#: Runs bear out a level only if they could have shown a miss rate that is off by this share.
DISCERNIBLE = 0.5


@dataclass(frozen=True)
class Cases:
    """How the cases of a claim came out. Add two to join the parts of one claim.

    Examples
    --------
    >>> cases = exceeds([5, 6, 1], error=1)
    >>> cases.outcome, (cases + exceeds(-5, error=1)).outcome
    (True, False)
    >>> print(cases)
    Of 3 cases: 2 for, 0 against, and 1 too close to call.
    """

    total: int
    borne_out: int
    contradicted: int

    def __add__(self, other: "Cases") -> "Cases":
        return Cases(
            self.total + other.total,
            self.borne_out + other.borne_out,
            self.contradicted + other.contradicted,
        )

    @property
    def outcome(self) -> bool | None:
        """True if the claim holds, False if it does not, and None if it is not settled."""
        if self.contradicted:
            return False
        return True if self.borne_out > self.total / 2 else None

    def __str__(self) -> str:
        counts = f"Of {self.total:,} cases: {self.borne_out:,} for"
        close = self.total - self.borne_out - self.contradicted
        if not close:
            return f"{counts} and {self.contradicted:,} against."
        return f"{counts}, {self.contradicted:,} against, and {close:,} too close to call."


def _value_and_band(value: ArrayLike, error: ArrayLike) -> tuple[np.ndarray, ...]:
    both = np.broadcast_arrays(np.asarray(value, float), ERRORS * np.asarray(error, float))
    if not both[0].size or np.isnan(both).any():
        raise ValueError("a claim needs at least one case, and a value and an error for each")
    return both


def exceeds(difference: ArrayLike, error: ArrayLike = 0.0) -> Cases:
    """The cases of a claim that one thing exceeds another.

    Parameters
    ----------
    difference : array_like
        For each case, the first less the second.
    error : array_like
        The Monte Carlo standard error of each difference. It is 0 where nothing is simulated.

    Returns
    -------
    Cases

    Examples
    --------
    >>> exceeds([0.3, 0.1], error=0.05)
    Cases(total=2, borne_out=1, contradicted=0)
    """
    gap, band = _value_and_band(difference, error)
    return Cases(gap.size, int(np.sum(gap > band)), int(np.sum(gap < -band)))


def at_most(excess: ArrayLike, error: ArrayLike, discernible: ArrayLike) -> Cases:
    """The cases of a claim that one thing does not exceed another, though it may equal it.

    Parameters
    ----------
    excess, error : array_like
        For each case, the first less the second, and the standard error of that.
    discernible : array_like
        A case bears the claim out only if the runs would have shown an excess of this size. Any
        shortfall counts towards that.

    Returns
    -------
    Cases

    Examples
    --------
    >>> at_most([0.01, 0.01], error=[0.005, 0.1], discernible=0.05)
    Cases(total=2, borne_out=1, contradicted=0)
    """
    gap, band = _value_and_band(excess, error)
    borne_out = (gap <= band) & (band + np.minimum(gap, 0) <= np.asarray(discernible))
    return Cases(gap.size, int(np.sum(borne_out)), int(np.sum(gap > band)))


def within(difference: ArrayLike, error: ArrayLike, allowed: ArrayLike) -> Cases:
    """The cases of a claim that two things differ by no more than some amount.

    Parameters
    ----------
    difference, error : array_like
        For each case, the first less the second, and the standard error of that.
    allowed : array_like
        A case bears the claim out if its difference is no greater than this, and the runs rule out
        one that is twice as great.

    Returns
    -------
    Cases

    Examples
    --------
    >>> print(within([0.02, -0.035, 0.06], error=0.005, allowed=0.03))
    Of 3 cases: 1 for, 1 against, and 1 too close to call.
    """
    gap, band = _value_and_band(np.abs(difference), error)
    limit = np.asarray(allowed, float)
    borne_out = (gap <= limit) & (gap + band <= 2 * limit)
    return Cases(gap.size, int(np.sum(borne_out)), int(np.sum(gap - band > limit)))


def at_level(shares: ArrayLike, level: ArrayLike, runs: ArrayLike, *, close: bool = False) -> Cases:
    """The cases of a claim that a coverage, or a miss rate, is what it should be.

    Parameters
    ----------
    shares : array_like
        The simulated share in each case.
    level : array_like
        The share that is due.
    runs : array_like
        The runs behind each share.
    close : bool
        Whether the claim is only that it is close. Then 92.5% to 97.5% will do for 95%.

    Returns
    -------
    Cases

    Examples
    --------
    >>> at_level(0.93, 0.95, 10_000).outcome, at_level(0.93, 0.95, 10_000, close=True).outcome
    (False, True)
    """
    due = np.asarray(level, float)
    miss_rate, error = np.minimum(due, 1 - due), np.sqrt(due * (1 - due) / np.asarray(runs))
    off = np.abs(np.asarray(shares) - due)
    if close:
        return within(off, error, CLOSE * miss_rate)
    return at_most(off, error, DISCERNIBLE * miss_rate)
