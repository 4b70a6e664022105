"""A paper under review: its printed values, the verdicts given so far, and their display."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias, TypedDict, Unpack

import numpy as np
import pandas as pd

from . import charts, citations, ledger, show
from .ledger import COLUMNS, VERDICTS, Simulated, Whose
from .scatter import Scatter, standardised

MARKS = {"reproduced": "", "corrected": "†", "differs": "✗", "not-computable": "–"}
UNEXPLAINED = "Cause not looked into."

#: Our values, by the names of the cells that they belong in.
Cells: TypeAlias = Mapping[str, float | Simulated]
Routine: TypeAlias = Callable[..., object]


class Notes(TypedDict, total=False):
    """The keywords of :meth:`Check.__call__`."""

    correction: str
    read_as: str | None
    tried: str
    inputs: float
    inferred: bool | None


def tally(verdicts: Iterable[str], grades: Iterable[str] | None = None) -> str:
    """Counts of verdicts in words, each with its grades if they are given."""
    given = list(verdicts)
    counts = Counter(given)
    graded = Counter(() if grades is None else zip(given, grades, strict=True))
    parts = []
    for verdict in (verdict for verdict in VERDICTS if counts[verdict]):
        own = [f"{graded[verdict, g]:,} {g}" for g in ledger.GRADES if graded[verdict, g]]
        parts.append(f"{counts[verdict]:,} {verdict}" + (f" ({', '.join(own)})" if own else ""))
    return f"{counts.total():,} printed values: {', '.join(parts)}"


def cells(results: pd.DataFrame, name: str, *measures: str) -> dict[str, Simulated]:
    """Measures of a study, under cell names such as ``"n={n}; {level:.0%}; {measure}"``.

    ``results`` has the columns of :func:`wbcore.study.coverage`: labels, ``runs``, and each measure
    with its ``_se``. Rows that lack a measure are passed over.
    """
    return {
        name.format(measure=measure, **row): ledger.share(row[measure], row["runs"])
        if measure == "coverage"
        else ledger.average(row[measure], row[f"{measure}_se"], row["runs"])
        for measure in measures
        for row in results.dropna(subset=measure).to_dict("records")
    }


def by_measure(results: pd.DataFrame, *labels: str) -> pd.DataFrame:
    """A :func:`wbcore.study.simulate` whose keys end in a measure, as :func:`cells` takes it."""
    wide = results.rename_axis([*labels, None]).sort_index().unstack()
    table = wide["mean"].join(wide["se"].add_suffix("_se"))
    return table.assign(runs=wide["runs"].max(axis=1).astype(int)).reset_index()


def _simulated(ours: float | Simulated) -> Simulated:
    return ours if isinstance(ours, Simulated) else Simulated(ours)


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
        inferred: bool | None = None,
    ) -> None:
        """Compare ``ours`` with the printed ``cell``: its row and column, joined by "; ".

        With a ``correction``, agreement is ``corrected``. Then either ``ours`` departs from the
        paper's text as the correction says, or a misprint is ``read_as`` another number. ``tried``
        is the note if the cell differs, and ``inputs`` the stated effect of rounded inputs.
        A correction is taken as found from the printed numbers, unless ``inferred`` is False.
        """
        if read_as and not correction:
            raise ValueError(f"{cell!r} is read as {read_as}, but no correction says why")
        printed, runs = self.paper.entry(self.exhibit, cell)
        judged, ours = read_as or printed, _simulated(ours)
        computed, tolerance, agrees = ledger.judge(judged, runs, ours, inputs)
        verdict = "differs" if not agrees else "corrected" if correction else "reproduced"
        notes = correction, read_as and f"Read as {read_as}.", "" if agrees else tried, self.source
        inferred = bool(correction) if inferred is None else inferred
        self.paper.enter(self.exhibit, cell, computed, tolerance, verdict, notes, inferred)
        if ours.error(runs) > 0:
            self.paper.scores[self.exhibit, cell] = standardised(judged, runs, ours)

    def cannot(self, cell: str, missing: str) -> None:
        """Record that the paper does not give enough to compute a cell."""
        self.paper.enter(self.exhibit, cell, "", "", "not-computable", (missing,))


class Paper:
    """The ledger of one paper. Every value in ``data/printed/<name>.csv`` must get a verdict."""

    def __init__(self, name: str) -> None:
        self.name, self.printed = name, ledger.printed_values(name)
        self.scores: dict[tuple[str, str], float] = {}  #: standardised differences
        self._entries: dict[tuple[str, str], dict[str, str]] = self.printed.to_dict("index")
        self._rows: dict[tuple[str, str], dict[str, str]] = {}
        self._sources: dict[str, dict[str, None]] = {}
        self._scatters: dict[str, Scatter] = {}
        self._findings: dict[str, dict[str, str]] = {"authors": {}, "ours": {}}

    def entry(self, exhibit: str, cell: str) -> tuple[str, float]:
        """A value as printed, and the paper's runs behind it."""
        entry = self._entries[exhibit, cell]
        return entry["printed"], float(entry["runs"] or math.inf)

    def value(self, exhibit: str, cell: str) -> float:
        """A printed value, to quote or to compare with."""
        return float(self.entry(exhibit, cell)[0])

    def cells(self, exhibit: str, holding: str = "") -> list[str]:
        """The names of an exhibit's cells, or of those that hold some words."""
        return [cell for own, cell in self._entries if own == exhibit and holding in cell]

    def check(self, exhibit: str, routine: Routine, equation: str) -> Check:
        """A checker for cells that ``routine`` computes from the paper's ``equation``."""
        name = f"{routine.__module__}.{routine.__qualname__}"
        self._sources.setdefault(exhibit, {})[f"`{name}`, {equation}"] = None
        return Check(self, exhibit, f"By {name}, {equation}.")

    def compare(
        self, exhibit: str, ours: Cells, routine: Routine, equation: str, **notes: Unpack[Notes]
    ) -> None:
        """Give a verdict on each of ``ours`` that the exhibit prints: cells of one kind.

        If most of them differ, the others are marked as matches that may be chance.
        """
        check, own = self.check(exhibit, routine, equation), self._printed(exhibit, ours)
        for cell, value in own.items():
            check(cell, value, **notes)
        rows = [self._rows[exhibit, cell] for cell in own]
        matched = [row for row in rows if row["verdict"] != "differs"]
        if 2 * len(matched) < len(rows):
            for row in matched:
                row["note"] = f"{ledger.BY_CHANCE} {row['note']}"
                row["grade"] = ledger.grade(row, "", inferred=row["grade"] == "inferred")

    def cannot(self, exhibit: str, names: Iterable[str], missing: str) -> None:
        """Record that some cells cannot be computed, or cannot be read."""
        for cell in names:
            Check(self, exhibit, "").cannot(cell, missing)

    def _printed(self, exhibit: str, ours: Cells) -> dict[str, Simulated]:
        legible = {cell for cell in self.cells(exhibit) if self.entry(exhibit, cell)[0]}
        if not legible & ours.keys():
            raise ValueError(f"{exhibit} prints none of these cells: {show.listed(list(ours)[:3])}")
        return {cell: _simulated(value) for cell, value in ours.items() if cell in legible}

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
        entry, note = self._entries[exhibit, cell], " ".join(filter(None, notes))
        values = self.name, exhibit, cell, entry["printed"], computed, tolerance, verdict, note
        row = dict(zip(COLUMNS, values, strict=False))
        self._rows[exhibit, cell] = row | {"grade": ledger.grade(row, entry["nominal"], inferred)}
        self.scores.pop((exhibit, cell), None)

    def rows(self, exhibit: str | None = None) -> pd.DataFrame:
        """The ledger rows of one exhibit, or of all."""
        keys = [key for key in self._entries if exhibit in (None, key[0])]
        if missing := [key for key in keys if key not in self._rows]:
            raise ValueError(f"{len(missing)} printed values have no verdict, such as {missing[0]}")
        return pd.DataFrame([self._rows[key] for key in keys], columns=COLUMNS)

    def agrees(self, exhibit: str, cell: str, ours: Simulated) -> bool:
        """Whether another reading would match a cell. Nothing is entered."""
        return ledger.judge(*self.entry(exhibit, cell), ours)[2]

    def matches(self, exhibit: str, ours: Cells) -> pd.Series:
        """:meth:`agrees`, for each of ``ours`` that the exhibit prints."""
        own = self._printed(exhibit, ours)
        return pd.Series({cell: self.agrees(exhibit, cell, value) for cell, value in own.items()})

    def ratios(self, exhibit: str, ours: Cells) -> pd.Series:
        """Printed over ours, for each of ``ours`` that the exhibit prints."""
        own = self._printed(exhibit, ours).items()
        return pd.Series({c: ledger.number(self.entry(exhibit, c)[0]) / x.value for c, x in own})

    def trials(self, exhibit: str, readings: Mapping[str, Cells], form: str = ".2f") -> None:
        """Show how well each of several readings fits the printed values. Nothing is entered."""
        rows = {}
        for name, ours in readings.items():
            matched, ratios = self.matches(exhibit, ours), self.ratios(exhibit, ours).dropna()
            count = f"{matched.sum()} of {len(matched)}"
            rows[name] = [count, format(ratios.median(), form), show.span(ratios, form)]
        names = ["Cells that match", "Printed / ours: median", "Printed / ours: range"]
        show.table(pd.DataFrame.from_dict(rows, orient="index", columns=names))

    def show(self, exhibit: str, sets: int | None = None) -> None:
        """Show an exhibit in the paper's layout, with each recomputed value under the printed.

        A table that rests on ``sets`` independent sets of samples is judged as a whole too.
        """
        rows, layout = self.rows(exhibit), self.printed.loc[exhibit]
        cells = pd.Series(map(_cell, rows.to_dict("records")), [layout["row"], layout["column"]])
        grid = cells.unstack(fill_value="").loc[layout["row"].unique(), layout["column"].unique()]
        grid.index, grid.columns = _levels(grid.index), _levels(grid.columns)
        show.table(grid, markup=True)
        words = [f"**{tally(rows['verdict'], rows['grade'])}.**"]
        if sets:
            scores = {key: score for key, score in self.scores.items() if key[0] == exhibit}
            matched = np.array([self._rows[key]["verdict"] != "differs" for key in scores])
            self._scatters[exhibit] = Scatter(np.array(list(scores.values())), matched, sets)
            words.append(str(self._scatters[exhibit]))
        key = "".join(f"; {MARKS[v]} {v}" for v in VERDICTS[1:] if v in rows["verdict"].array)
        words.append(f"Each cell has the paper's value first and ours in grey below it{key}.")
        if exhibit in self._sources:
            words.append(f"Computed by {'; '.join(self._sources[exhibit])}.")
        show.say(" ".join(words))

    def overview(self) -> None:
        """Show all the differences in one picture, and the tables that were judged as a whole."""
        caption = "Each mark is one printed value, after any correction. The scale is logarithmic."
        show.figure(charts.agreement(self.rows()), "agreement", caption)
        tables = {citations.exhibit(key): own for key, own in sorted(self._scatters.items())}
        caption = (
            "Each simulated table as a whole. If only chance parts it from ours, its points follow "
            "the line. Points beyond 8 are drawn at 8."
        )
        fig = charts.normal_scores({name: own.scores for name, own in tables.items()})
        show.figure(fig, "scatter", caption)
        sizes: dict[bool, list[str]] = {True: [], False: []}
        for name, own in tables.items():
            sizes[own.sound].append(f"{name} ({own.size:.1f})")
        self.claim(
            "Each simulated table, taken as a whole, is as close to ours as its runs imply.",
            not sizes[False],
            f"Within chance: {show.listed(sizes[True])}. Beyond it: {show.listed(sizes[False])}. "
            "The figure is the root mean square difference in standard errors, where 1 is due.",
            "ours",
        )

    def claim(
        self,
        statement: str,
        outcome: bool | np.bool_ | None,
        evidence: str,
        whose: Whose | None = None,
    ) -> None:
        """Show a conclusion, and keep it for the verdict at the top of the report."""
        whose = whose or ledger.whose_by_default(statement)
        line = show.claim(statement, outcome, evidence, whose)
        self._findings[whose][statement] = line

    def erratum(
        self,
        where: str,
        printed: str,
        right: str,
        evidence: str,
        changes: str,
        *,
        extraction: bool = False,
    ) -> None:
        """Show a correction, for the front page too. ``changes`` starts with Yes, No or In part.

        ``extraction`` marks one that a lost or misread character could have caused.
        """
        if extraction:
            evidence += " This may be a fault of the text extraction, and not of the paper."
        row = {"where": where, "printed": printed, "right": right, "evidence": evidence}
        show.say(
            f"> **Erratum: {where}.** Printed: {printed}. Right: {right}. {evidence} "
            f"*Does a conclusion change?* {changes}",
            errata=pd.DataFrame([row | {"conclusion changes": changes}]),
        )

    def close(self) -> None:
        """Show the verdict, and hand the rows to the runner."""
        rows = self.rows()
        parts = [f"**Verdict.** {tally(rows['verdict'], rows['grade'])}."]
        for whose, heading in (
            ("authors", "What the authors claim"),
            ("ours", "What we also tested"),
        ):
            if lines := self._findings[whose].values():
                parts += [f"{heading}:", "\n".join(f"- {line}" for line in lines)]
        show.say("\n\n".join(parts), ledger=rows)


def _cell(row: Mapping[str, str]) -> str:
    printed, verdict = row["printed"], row["verdict"]
    ours = row["computed"] and f"{float(row['computed']):z.{ledger.decimals(printed) or 8}f}"
    below = f"{MARKS[verdict]} {ours}".strip()
    below = f"<b>{below}</b>" if verdict == "differs" else below
    opening = f'<span class="{verdict}" title="{row["grade"]}">'
    return f"{opening}{printed or '?'}<br><small>{below}</small></span>"


def _levels(labels: pd.Index) -> pd.Index:
    parts = [tuple(label.split("; ")) for label in labels]
    depth = max(map(len, parts))
    return pd.MultiIndex.from_tuples([("",) * (depth - len(part)) + part for part in parts])
