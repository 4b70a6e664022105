"""What a status column says of each unit."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.numerics import Array
from .cells import is_number, listed, option, shown
from .grid import HEAD, Grid
from .words import FALSE, MEANINGS, SUSPECT, TRUE, code, true_means, words

_BOOLEAN = {"1": "true", "true": "1", "0": "false", "false": "0"}


def holds_status(grid: Grid, column: int) -> bool:
    """Whether a column with no telling name holds status words. Raises if it only might."""
    seen = {code(cell) for cell in pd.unique(grid.cells[:, column])[:HEAD]}
    known = {word for word in seen & MEANINGS.keys() if len(word) > 1}
    if seen <= MEANINGS.keys() and (known - {"left", "right"} or seen == {"f", "s"}):
        return True
    coded = seen <= TRUE | FALSE | MEANINGS.keys() | {"2", "-1", "x", "+", ""} and seen != {"1"}
    hinted = len(seen) > 1 and any(set(word.split()) & SUSPECT for word in seen) and len(seen) < 5
    no_mode = seen & {"", "0"} and set(words(grid.names[column])) & {"failure", "mode", "cause"}
    if known or coded or hinted or no_mode:
        problem = f"holds {shown(*sorted(seen))} and may be a status"
        raise grid.doubt([column], problem, "status", "ignore")
    return False


def read_status(grid: Grid, column: int, failed: Any) -> Array:
    """What each row's status means, as a value of ``MEANINGS``."""
    index, cells = pd.factorize(grid.cells[:, column])
    codes = np.array([code(cell) for cell in cells], object)
    grid.refuse(column, (codes == "")[index], "every row needs a status")
    seen = dict(zip(codes[::-1], cells[::-1], strict=True))  # each code in its first spelling
    found = shown(*(seen[c] for c in sorted(seen)))
    fix = f"say which mean a failure with {option('failed', 'CODE')}, or give "
    fix += option("ignore", "COLUMN")
    true = true_means(grid.names[column])
    logical = seen.keys() <= TRUE | FALSE
    if failed is not None:
        chosen = {code(failed)} & seen.keys() or {code(value) for value in listed(failed)}
        chosen |= {_BOOLEAN[c] for c in chosen & _BOOLEAN.keys()}
        if not chosen & seen.keys() and len(seen) > 1:
            label = grid.label(column)
            raise ValueError(
                f"failed is {shown(*listed(failed))}, but column {label} holds {found}"
            )
        sides = {c: meaning for c, meaning in MEANINGS.items() if "censored" in meaning}
        meanings = {c: "failed" if c in chosen else sides.get(c, "running") for c in seen}
    elif logical and true and seen.keys() != {"f"}:  # a lone F may be "false" or "failed"
        meanings = {c: "failed" if (c in TRUE) == (true == "failed") else "running" for c in seen}
    elif (logical and (true or seen.keys() != {"f"})) or all(map(is_number, seen)):
        problem = f"holds {found}, and programs disagree on such codes"
        raise ValueError(f"column {grid.label(column)} {problem}; {fix}")
    else:
        meanings = MEANINGS
        unknown = np.array([c not in meanings for c in codes])[index]
        grid.refuse(column, unknown, f"that is no known status. The column holds {found}; {fix}")
    kinds = dict.fromkeys(MEANINGS.values())
    groups = {kind: [seen[c] for c in sorted(seen) if meanings[c] == kind] for kind in kinds}
    account = "; ".join(f"{shown(*group)} = {kind}" for kind, group in groups.items() if group)
    grid.notes.insert(1, f"Status: {account}.")
    return np.array([meanings[c] for c in codes], object)[index]
