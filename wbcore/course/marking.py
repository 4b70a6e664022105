"""Give a student numbers of their own, and mark their answers without showing the right ones."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..core.checks import one_of, whole
from .problems import LESSONS, Problem


@dataclass(frozen=True, repr=False)
class Mark:
    """Whether an answer is right. It shows as a sentence, and is true if the answer is."""

    right: bool
    comment: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.comment


class Exercises:
    """The exercises of one lesson, on one student's numbers.

    Parameters
    ----------
    lesson : int
        From 1 to 5, or 0 for "Start here".
    seed : int
        Each seed gives other data, and so other answers.

    Attributes
    ----------
    data : DataFrame
        The student's own data, which are simulated.

    Examples
    --------
    >>> mine = Exercises(lesson=3, seed=7)
    >>> list(mine.data)
    ['hours', 'failed']
    >>> bool(mine.check(1, 0.5))
    False
    """

    def __init__(self, lesson: int, seed: int = 0) -> None:
        lesson = whole("lesson", lesson, 0)
        one_of("lesson", str(lesson), [str(number) for number in range(len(LESSONS))])
        rng = np.random.default_rng([whole("seed", seed, 0), lesson])
        self.data, self._problems = LESSONS[lesson](rng)

    def check(self, exercise: int, answer: object) -> Mark:
        """Mark an answer. A wrong one gets a hint, and never the right answer.

        Parameters
        ----------
        exercise : int
            Its number in the lesson, from 1.
        answer : float or None
            None means that it has not been tried yet.

        Returns
        -------
        Mark

        Examples
        --------
        >>> Exercises(lesson=2).check(1, "about ten")
        Exercise 1 needs one number as its answer.
        """
        if exercise not in range(1, len(self._problems) + 1):
            raise ValueError(f"exercise is {exercise!r}, but must be 1 to {len(self._problems)}")
        problem = self._problems[exercise - 1]
        if answer is None:
            return Mark(False, f"Exercise {exercise} has no answer yet.")
        if isinstance(answer, np.ndarray) and answer.size == 1:
            answer = answer.item()
        if not isinstance(answer, Real) or math.isnan(answer):
            return Mark(False, f"Exercise {exercise} needs one number as its answer.")
        if _is_right(float(answer), problem):
            return Mark(True, f"Exercise {exercise} is right.")
        return Mark(False, f"Exercise {exercise} is not right yet. Hint: {problem.hint}")


def _is_right(answer: float, problem: Problem) -> bool:
    right = float(np.asarray(problem.solve()).item())
    return abs(answer - right) <= problem.relative * abs(right) + problem.absolute
