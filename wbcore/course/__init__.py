"""What the lessons need: their data, and exercises that a student can check alone.

>>> from wbcore import course
>>> len(course.data("ball_bearings"))
23
>>> mine = course.Exercises(lesson=1, seed=7)
>>> mine.check(1, None)
Exercise 1 has no answer yet.
"""

import pandas as pd

from ..core.checks import one_of
from ..reports import shipped
from .marking import Exercises, Mark

__all__ = ["Exercises", "Mark", "data"]


def data(name: str) -> pd.DataFrame:
    """One of the published data sets that come with wbcore.

    Parameters
    ----------
    name : str
        The name of a file in ``data/``, without ``.csv``. ``data/README.md`` gives its origin.
        ``"printed/yang2007"`` gives the values that this paper prints, and so for the others.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> list(data("cable_breakdown"))
    ['type_1', 'type_2']
    """
    folder = shipped.ROOT / "data"
    names = [path.stem for path in sorted(folder.glob("*.csv"))]
    names += [f"printed/{paper}" for paper in shipped.PAPERS]
    return pd.read_csv(folder / f"{one_of('name', name, names)}.csv")
