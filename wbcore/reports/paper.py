"""A paper under review: its printed values, the verdicts given so far, and their display."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from . import show
from .ledger import COLUMNS, VERDICTS, Simulated, decimals, judge
from .shipped import ROOT, text_table

MARKS = {"reproduced": "", "corrected": "†", "differs": "✗", "not-computable": "–"}
UNEXPLAINED = "Cause not looked into."


def tally(verdicts: Any) -> str:
    """Counts of verdicts, in words."""
    counts = Counter(verdicts)
    parts = (f"{counts[name]:,} {name}" for name in VERDICTS if counts[name])
    return f"{counts.total():,} printed values: {', '.join(parts)}"


@dataclass(frozen=True)
class Check:
    """Gives verdicts on the cells of one exhibit that one routine computes."""

    paper: "Paper"
    exhibit: str
    source: str

    def __call__(
        self,
        cell: str,
        ours: float | Simulated,
        *,
        correction: str = "",
        read_as: str | None = None,
        tried: str = UNEXPLAINED,
        inputs: float = 0.0,
    ) -> None:
        """Compare ``ours`` with the printed ``cell``: its row and column, joined by "; ".

        With a ``correction``, agreement is ``corrected``. Then either ``ours`` departs from the
        paper's text as the correction says, or a misprint is ``read_as`` another number. ``tried``
        is the note if the cell differs, and ``inputs`` the stated effect of rounded inputs.
        """
        if read_as and not correction:
            raise ValueError(f"{cell!r} is read as {read_as}, but no correction says why")
        entry = self.paper.printed.loc[self.exhibit, cell]
        ours = ours if isinstance(ours, Simulated) else Simulated(ours)
        runs = float(entry["runs"] or math.inf)
        computed, tolerance, agrees = judge(read_as or entry["printed"], runs, ours, inputs)
        verdict = "differs" if not agrees else "corrected" if correction else "reproduced"
        notes = correction, f"Read as {read_as}." * bool(read_as), tried * (not agrees), self.source
        self.paper.enter(self.exhibit, cell, computed, tolerance, verdict, notes)

    def cannot(self, cell: str, missing: str) -> None:
        """Record that the paper does not give enough to compute a cell."""
        self.paper.enter(self.exhibit, cell, "", "", "not-computable", (missing,))


class Paper:
    """The ledger of one paper. Every value in ``data/printed/<name>.csv`` must get a verdict."""

    def __init__(self, name: str) -> None:
        printed = text_table(ROOT / "data" / "printed" / f"{name}.csv")
        printed["cell"] = printed["row"] + "; " + printed["column"]
        self.name, self.printed = name, printed.set_index(["exhibit", "cell"])
        self._rows: dict[tuple[str, str], list[str]] = {}
        self._sources: dict[str, dict[str, None]] = {}
        self._findings: dict[str, str] = {}

    def check(self, exhibit: str, routine: Callable[..., Any], equation: str) -> Check:
        """A checker for cells that ``routine`` computes from the paper's ``equation``."""
        name = f"{routine.__module__}.{routine.__qualname__}"
        self._sources.setdefault(exhibit, {})[f"`{name}`, {equation}"] = None
        return Check(self, exhibit, f"By {name}, {equation}.")

    def enter(
        self, exhibit: str, cell: str, computed: str, tolerance: str, verdict: str, notes: Any
    ) -> None:
        printed, note = self.printed.loc[(exhibit, cell), "printed"], " ".join(filter(None, notes))
        row = [self.name, exhibit, cell, printed, computed, tolerance, verdict, note]
        self._rows[exhibit, cell] = row

    def cells(self, exhibit: str) -> list[str]:
        """The names of an exhibit's cells."""
        return list(self.printed.loc[exhibit].index)

    def rows(self, exhibit: str | None = None) -> pd.DataFrame:
        """The ledger rows of one exhibit, or of all."""
        keys = [key for key in self.printed.index if exhibit in (None, key[0])]
        if missing := [key for key in keys if key not in self._rows]:
            raise ValueError(f"{len(missing)} printed values have no verdict, such as {missing[0]}")
        return pd.DataFrame([self._rows[key] for key in keys], columns=COLUMNS)

    def agrees(self, exhibit: str, cell: str, ours: Simulated) -> bool:
        """Whether another reading would match a cell. Nothing is entered."""
        entry = self.printed.loc[exhibit, cell]
        return judge(entry["printed"], float(entry["runs"] or math.inf), ours)[2]

    def show(self, exhibit: str) -> None:
        """Show an exhibit in the paper's layout, with each recomputed value under the printed."""
        rows, layout = self.rows(exhibit), self.printed.loc[exhibit]
        cells = pd.Series(map(_cell, rows.itertuples()), [layout["row"], layout["column"]])
        grid = cells.unstack(fill_value="").loc[layout["row"].unique(), layout["column"].unique()]
        grid.index, grid.columns = _levels(grid.index), _levels(grid.columns)
        show.table(grid, markup=True)
        values = rows[["computed", "tolerance"]].apply(pd.to_numeric, errors="coerce")
        agreed = rows["verdict"].isin(VERDICTS[:2]) & (values["computed"].abs() > 0.1)
        loose = (agreed & (values["tolerance"] > values["computed"].abs() / 4)).sum()
        caution = f" In {loose} matches the tolerance is over a quarter of the value." * bool(loose)
        key = "".join(f"; {MARKS[v]} {v}" for v in VERDICTS[1:] if v in rows["verdict"].array)
        show.say(
            f"**{tally(rows['verdict'])}.** The printed value is above ours{key}.{caution} "
            f"Computed by {'; '.join(self._sources[exhibit])}."
        )

    def claim(self, statement: str, outcome: Any, evidence: str) -> None:
        """Show a conclusion, and keep it for the verdict at the top of the report."""
        self._findings[statement] = show.claim(statement, outcome, evidence)

    def erratum(self, where: str, printed: str, right: str, evidence: str, changes: str) -> None:
        """Show a correction, for the front page too. ``changes`` starts with Yes, No or In part."""
        row = {"where": where, "printed": printed, "right": right, "evidence": evidence}
        show.say(
            f"> **Erratum: {where}.** Printed: {printed}. Right: {right}. {evidence} "
            f"*Does a conclusion change?* {changes}",
            errata=pd.DataFrame([row | {"conclusion changes": changes}]),
        )

    def close(self) -> None:
        """Show the verdict, and hand the rows to the runner."""
        rows = self.rows()
        findings = "".join(f"\n- {line}" for line in self._findings.values())
        show.say(f"**Verdict.** {tally(rows['verdict'])}.\n{findings}", ledger=rows)


def _cell(row: Any) -> str:
    ours = f"{float(row.computed):z.{decimals(row.printed) or 8}f}" if row.computed else ""
    below = f"{MARKS[row.verdict]} {ours}".strip()
    below = f"<b>{below}</b>" if row.verdict == "differs" else below
    return f'<span class="{row.verdict}">{row.printed or "?"}<br><small>{below}</small></span>'


def _levels(labels: pd.Index) -> pd.Index:
    parts = [tuple(label.split("; ")) for label in labels]
    depth = max(map(len, parts))
    return pd.MultiIndex.from_tuples([("",) * (depth - len(part)) + part for part in parts])
