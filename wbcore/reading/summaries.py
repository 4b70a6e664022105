"""How a row of totals or averages is told from a unit, for detection and for the doubts alike."""

import numpy as np

from .load.cells import FEWEST_FOR_A_PATTERN, HEAD, Cells
from .load.spans import is_value
from .words import SUMMARIES, TIME, UNITS, meaning, vocabulary, words

#: Summaries are looked for in this many last rows.
FOOT = 30
#: A sum or a mean that was rounded for print lies within this share of the true one.
ROUNDING = 0.001

_QUALIFIERS = vocabulary("grand standard dev st of all overall")


def label_of(row: Cells) -> str:
    """The first cell of a row that is words."""
    return next((cell for cell in row if cell != "" and not is_value(cell)), "")


def is_summary(cells: Cells, i: int) -> bool:
    """Whether a row opens with a label such as "Grand total" or "Std dev (h)"."""
    filled, label = [cell for cell in cells[i] if cell != ""], label_of(cells[i])
    said = set(words(label))
    rest = said - SUMMARIES - TIME - UNITS - _QUALIFIERS
    if not said & SUMMARIES or any(meaning(cell) for cell in filled if cell != label):
        return False
    if filled[0] != label:  # the label may follow a lone number
        return (
            filled[1:] == [label] and not rest and bool(said & {"total", "sum", "mean", "average"})
        )
    if said & {"total", "subtotal"}:
        return len(rest) < FEWEST_FOR_A_PATTERN
    # A label such as Max names a load or a person, if other rows have it too.
    return not rest and np.count_nonzero(cells[:, list(cells[i]).index(label)] == label) == 1


def has_odd_label(cells: Cells, i: int) -> bool:
    """Whether a row starts with a word or a blank, where every unit's name has a digit."""

    def numbered(cell: object) -> bool:
        return any(map(str.isdigit, str(cell)))

    units = cells[: (len(cells) + 1) // 2][:HEAD]
    first = int((units != "").any(0).argmax())
    return not numbered(cells[i, first]) and all(map(numbered, units[:, first]))


def sums_up(cells: Cells, i: int) -> bool:
    """Whether a row with an odd label, in any language, holds the sum or the mean of a column."""
    if i < FEWEST_FOR_A_PATTERN or not has_odd_label(cells, i):
        return False
    texts = [(j, cell) for j, cell in enumerate(cells[i]) if cell != "" and not is_value(cell)]
    if any(cell in cells[:i, j] for j, cell in texts):  # it has a unit's status, say
        return False
    for column in cells[: i + 1].T:
        try:
            *above, last = (float(str(cell).replace(",", ".")) for cell in column)
        except ValueError:
            continue
        summaries = np.array([sum(above), sum(above) / i])
        if len(set(above)) > 1 and np.isclose(last, summaries, rtol=ROUNDING).any():
            return True
    return False
