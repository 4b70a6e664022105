"""The verdicts on one paper's printed values, as its notebook gives them.

A notebook computes *cells*: a dict from the names of printed values to ours. It hands them to
:meth:`Audit.compare`, and a rival method's to :meth:`Audit.rival`. :meth:`Audit.rows` then makes
the rows of the ledger. :class:`.paper.Paper` adds the displays.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypedDict, Unpack

import pandas as pd

from ..core.notes import shown
from . import ledger
from .ledger import Simulated
from .printed import printed_values
from .scatter import standardised

UNEXPLAINED = "Cause not looked into."
NO_NUMBER = "The printed value is not a plain number, such as -0.25 or 1.5e3, and cannot be read."
BY_CHANCE = "Most cells of its kind differ, so this match may be chance."

#: Our values, by the names of the cells that they belong in.
Cells: TypeAlias = Mapping[str, float | Simulated]
Routine: TypeAlias = Callable[..., object]


class Inference(NamedTuple):
    """A correction that was found from the printed numbers.

    It ``predicts`` if it has nothing to tune and gives cells other than those that suggested it.
    Otherwise it merely fits.
    """

    words: str
    predicts: bool


#: How our computation departs from the paper's text: in words, by an inference, or in several ways.
Correction: TypeAlias = str | Inference | list[str | Inference]


class Notes(TypedDict, total=False):
    """The keywords of :meth:`Check.__call__`."""

    correction: Correction
    read_as: str | None
    tried: str
    inputs: float
    inferred: bool | None


class Source(NamedTuple):
    """The function that computed some cells, and the paper's equation that it follows."""

    routine: Routine
    equation: str

    @property
    def name(self) -> str:
        """The function's name, after that of its module unless that is the notebook."""
        own = getattr(self.routine, "__qualname__", type(self.routine).__name__)
        return f"{getattr(self.routine, '__module__', '__main__')}.{own}".removeprefix("__main__.")


@dataclass
class Finding:
    """What was found of one cell. Its grade comes later, since that depends on the rivals too."""

    verdict: str
    note: str
    computed: str = ""
    tolerance: str = ""
    source: Source | None = None
    read_as: str = ""
    inference: str = ""
    by_chance: bool = False


def _simulated(ours: float | Simulated) -> Simulated:
    return ours if isinstance(ours, Simulated) else Simulated(ours)


def _inference(corrections: list[str | Inference], inferred: bool | None) -> str:
    """The ledger's word for what a cell's corrections rest on. The weakest of them decides."""
    stated = [one.predicts for one in corrections if isinstance(one, Inference)]
    if stated:
        return "predicts" if all(stated) else "fits"
    return "not stated" if (bool(corrections) if inferred is None else inferred) else ""


@dataclass(frozen=True)
class Check:
    """Gives verdicts on the cells of one exhibit that one function computes."""

    paper: "Audit"
    exhibit: str
    source: Source

    def __call__(
        self,
        cell: str,
        ours: float | Simulated,
        *,
        correction: Correction = "",
        read_as: str | None = None,
        tried: str = UNEXPLAINED,
        inputs: float = 0.0,
        inferred: bool | None = None,
    ) -> None:
        """Compare our value with a printed one.

        Parameters
        ----------
        cell : str
            Its row and its column, joined by "; ".
        ours : float or Simulated
        correction : str, Inference or list of them
            How ``ours`` departs from the paper's text. A match is then ``corrected``.
        read_as : str, optional
            The number that a misprint is taken to mean. It needs a correction that says why.
        tried : str
            The note if the cell differs.
        inputs : float
            The effect of rounded inputs, which is added to the tolerance.
        inferred : bool, optional
            False if theory gives a correction in words. By default it counts as inferred.
        """
        corrections = correction if isinstance(correction, list) else [correction]
        corrections = [one for one in corrections if one]
        if read_as and not corrections:
            raise ValueError(f"{cell!r} is read as {read_as}, but no correction says why")
        printed, runs = self.paper.entry(self.exhibit, cell)
        judged, ours = read_as or printed, _simulated(ours)
        if not math.isfinite(ledger.number(judged)):
            self.cannot(cell, NO_NUMBER)
            return
        computed, tolerance, agrees = ledger.judge(judged, runs, ours, inputs)
        sentences = [one.words if isinstance(one, Inference) else one for one in corrections]
        sentences += [f"Read as {read_as}."] if read_as else []
        sentences += [] if agrees else [tried]
        sentences += [f"By {self.source.name}, {self.source.equation}."]
        self.paper.findings[self.exhibit, cell] = Finding(
            "differs" if not agrees else "corrected" if corrections else "reproduced",
            " ".join(sentences),
            computed,
            tolerance,
            self.source,
            read_as or "",
            "" if read_as else _inference(corrections, inferred),
        )
        self.paper.scores.pop((self.exhibit, cell), None)
        if ours.error(runs) > 0:
            self.paper.scores[self.exhibit, cell] = standardised(judged, runs, ours)

    def cannot(self, cell: str, missing: str) -> None:
        """Record that the paper does not give enough to compute a cell."""
        self.paper.cannot(self.exhibit, [cell], missing)


class Audit:
    """A paper's printed values, and what has been found of each. See :class:`.paper.Paper`."""

    def __init__(self, name: str, printed: Path | str | None = None) -> None:
        self.name, self.printed = name, printed_values(name, printed)
        self.findings: dict[tuple[str, str], Finding] = {}
        self.scores: dict[tuple[str, str], float] = {}  #: standardised differences
        #: For each exhibit, each rival's values by its name.
        self.rivals: dict[str, dict[str, dict[str, Simulated]]] = {}
        self._entries: dict[tuple[str, str], dict[str, str]] = self.printed.to_dict("index")

    def entry(self, exhibit: str, cell: str) -> tuple[str, float]:
        """A value as it is printed, and the number of the paper's runs behind it."""
        if (exhibit, cell) not in self._entries:
            raise ValueError(
                f"{exhibit!r} prints no cell {cell!r}; it has {shown(*self.cells(exhibit))}"
            )
        entry = self._entries[exhibit, cell]
        return entry["printed"], float(entry["runs"] or math.inf)

    def value(self, exhibit: str, cell: str) -> float:
        """A printed value, to quote or to compare with."""
        return float(self.entry(exhibit, cell)[0])

    def cells(self, exhibit: str, holding: str = "") -> list[str]:
        """The names of an exhibit's cells, or of those that hold some words."""
        names = [cell for own, cell in self._entries if own == exhibit]
        if not names:
            exhibits = shown(*self.printed.index.unique("exhibit"))
            raise ValueError(f"the printed values have no exhibit {exhibit!r}, only {exhibits}")
        return [cell for cell in names if holding in cell]

    def legible(self, exhibit: str, ours: Cells) -> dict[str, Simulated]:
        """Those of ``ours`` that the exhibit prints, and that can be read."""
        names = {cell for cell in self.cells(exhibit) if self.entry(exhibit, cell)[0]}
        if not names & ours.keys():
            raise ValueError(f"{exhibit} prints none of these cells: {', '.join(list(ours)[:3])}")
        return {cell: _simulated(value) for cell, value in ours.items() if cell in names}

    def check(self, exhibit: str, routine: Routine, equation: str) -> Check:
        """A checker for cells that ``routine`` computes from the paper's ``equation``."""
        return Check(self, exhibit, Source(routine, equation))

    def compare(
        self, exhibit: str, ours: Cells, routine: Routine, equation: str, **notes: Unpack[Notes]
    ) -> None:
        """Give a verdict on each of ``ours`` that the exhibit prints.

        Parameters
        ----------
        exhibit : str
        ours : dict
            Cells of one kind. If most of them differ, the others may match by chance, and are weak.
        routine : callable
            The function that computed them. The report links each cell to its source.
        equation : str
            Where the paper has it, such as "equation (14)".
        **notes
            As for :meth:`Check.__call__`.
        """
        check, own = self.check(exhibit, routine, equation), self.legible(exhibit, ours)
        for cell, value in own.items():
            check(cell, value, **notes)
        found = [self.findings[exhibit, cell] for cell in own]
        matched = [finding for finding in found if finding.verdict in ledger.MATCHES]
        if len(matched) < sum(finding.verdict == "differs" for finding in found):
            for finding in matched:
                finding.note, finding.by_chance = f"{BY_CHANCE} {finding.note}", True

    def rival(self, exhibit: str, name: str, theirs: Cells) -> None:
        """Enter what a plausible wrong method gives. A match is weak unless every rival misses.

        Parameters
        ----------
        exhibit : str
        name : str
            The rival in a few words, such as "equal weights".
        theirs : dict
            Its values for any of the exhibit's cells. A cell with no rival is never firm.
        """
        values = self.legible(exhibit, theirs)
        self.rivals.setdefault(exhibit, {}).setdefault(name, {}).update(values)

    def cannot(self, exhibit: str, names: Iterable[str], missing: str) -> None:
        """Record that some cells cannot be computed, or cannot be read, and what is ``missing``."""
        for cell in names:
            self.enter(exhibit, cell, "", "", "not-computable", [missing])

    def enter(
        self,
        exhibit: str,
        cell: str,
        computed: str,
        tolerance: str,
        verdict: str,
        notes: Iterable[str | None],
        inferred: bool = False,
    ) -> None:
        """Record a verdict that was reached by other means. Its figures are given as text."""
        self.entry(exhibit, cell)  # which refuses a cell that is not printed
        note, inference = " ".join(filter(None, notes)), _inference([], inferred)
        finding = Finding(verdict, note, computed, tolerance, inference=inference)
        self.findings[exhibit, cell] = finding
        self.scores.pop((exhibit, cell), None)

    def agrees(self, exhibit: str, cell: str, ours: Simulated) -> bool:
        """Whether another reading would match a cell. Nothing is entered."""
        return ledger.judge(*self.entry(exhibit, cell), ours)[2]

    def matches(self, exhibit: str, ours: Cells) -> pd.Series:
        """:meth:`agrees`, for each of ``ours`` that the exhibit prints."""
        own = self.legible(exhibit, ours)
        return pd.Series({cell: self.agrees(exhibit, cell, value) for cell, value in own.items()})

    def ratios(self, exhibit: str, ours: Cells) -> pd.Series:
        """Printed over ours, for each of ``ours`` that the exhibit prints."""
        own = self.legible(exhibit, ours).items()
        return pd.Series({c: ledger.number(self.entry(exhibit, c)[0]) / x.value for c, x in own})

    def rival_matches(self, exhibit: str, cell: str, theirs: Simulated) -> bool:
        """Whether a rival's value is within the cell's tolerance, or that of its own runs."""
        finding, (printed, runs) = self.findings[exhibit, cell], self.entry(exhibit, cell)
        judged = finding.read_as or printed
        computed, _, agrees = ledger.judge(judged, runs, theirs)
        return agrees or ledger.within(judged, computed, finding.tolerance)

    def _nearest_rival(self, exhibit: str, cell: str) -> dict[str, str]:
        """The ledger's columns on a cell's rival: one that matches, or else the nearest."""
        finding, printed = self.findings[exhibit, cell], self.entry(exhibit, cell)[0]
        rivals = self.rivals.get(exhibit, {})
        theirs = {name: cells[cell] for name, cells in rivals.items() if cell in cells}
        if not theirs or not finding.computed:
            return {}
        ours = float(finding.computed)
        matching = [name for name in theirs if self.rival_matches(exhibit, cell, theirs[name])]
        nearest = min(matching or theirs, key=lambda name: abs(theirs[name].value - ours))
        return {
            "rival": nearest,
            "rival value": ledger.written(theirs[nearest].value, printed),
            "rival result": "matches" if matching else "misses",
        }

    def _row(self, exhibit: str, cell: str) -> dict[str, str]:
        entry, finding = self._entries[exhibit, cell], self.findings[exhibit, cell]
        row = dict.fromkeys(ledger.COLUMNS, "") | {
            "paper": self.name,
            "exhibit": exhibit,
            "cell": cell,
            "printed": entry["printed"],
            "computed": finding.computed,
            "tolerance": finding.tolerance,
            "verdict": finding.verdict,
            "note": finding.note,
            "read as": finding.read_as,
            "inference": finding.inference,
            "asserted": entry["asserted"],
        }
        row |= self._nearest_rival(exhibit, cell)
        return row | {"grade": ledger.grade(row, entry["nominal"], finding.by_chance)}

    def rows(self, exhibit: str | None = None) -> pd.DataFrame:
        """The ledger rows of one exhibit, or of all. Each of their values must have a verdict."""
        keys = list(self._entries)
        if exhibit is not None:
            keys = [(exhibit, cell) for cell in self.cells(exhibit)]
        if missing := [key for key in keys if key not in self.findings]:
            raise ValueError(f"{len(missing)} printed values have no verdict, such as {missing[0]}")
        return pd.DataFrame([self._row(*key) for key in keys], columns=ledger.COLUMNS)
