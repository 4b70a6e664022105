"""What a paper's notebook works with: :class:`Paper`, and helpers that turn a study into cells."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ..core.checks import one_of
from . import charts, citations, ledger, show
from . import exhibit as display
from .audit import UNEXPLAINED as UNEXPLAINED
from .audit import Audit, Cells, Inference
from .audit import Check as Check
from .claims import Cases
from .ledger import VERDICTS, Simulated, Whose
from .scatter import Scatter

#: The headings of the verdict at the top of a report.
_HEADINGS = {
    "takeaways": "What to take away",
    "authors": "What the authors claim",
    "ours": "What we also tested",
    "inferences": "What we had to infer from the printed numbers",
}


def tally(
    verdicts: Iterable[str], grades: Iterable[str] | None = None, what: str = "printed values"
) -> str:
    """Counts of verdicts in words, each with its grades if they are given.

    >>> tally(["reproduced", "differs"], ["firm", "slight"])
    '2 printed values: 1 reproduced (1 firm), 1 differs (1 slight)'
    """
    given = list(verdicts)
    counts = Counter(given)
    graded = Counter(() if grades is None else zip(given, grades, strict=True))
    parts = []
    for verdict in (verdict for verdict in VERDICTS if counts[verdict]):
        own = [f"{graded[verdict, g]:,} {g}" for g in ledger.GRADES if graded[verdict, g]]
        parts.append(f"{counts[verdict]:,} {verdict}" + (f" ({', '.join(own)})" if own else ""))
    return f"{counts.total():,} {what}: {', '.join(parts)}"


def _tally_of(rows: pd.DataFrame) -> str:
    what = "values that are asserted, not printed" if rows["asserted"].all() else "printed values"
    return tally(rows["verdict"], rows["grade"], what)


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


class Paper(Audit):
    """The audit of one paper, with its displays. Every printed value must get a verdict.

    Parameters
    ----------
    name : str
        The paper's printed values are in ``<name>.csv``, beside the notebook or in
        ``data/printed``. docs/ledger.md describes that file.
    printed : path, optional
        Another file that holds them.

    Examples
    --------
    >>> from wbcore.papers import jafari2015
    >>> paper = Paper("jafari2015")
    >>> low, high = jafari2015.shape_interval([26, 27, 40, 41])
    >>> ours = {"shape, exact; low": low, "shape, exact; high": high}
    >>> paper.compare("example", ours, jafari2015.shape_interval, "equation (2.6)")
    >>> paper.findings["example", "shape, exact; low"].verdict
    'reproduced'
    """

    def __init__(self, name: str, printed: Path | str | None = None) -> None:
        super().__init__(name, printed)
        self._scatters: dict[str, Scatter] = {}
        #: For each heading of the verdict, its lines. A cell that is run again replaces its own.
        self._lines: dict[str, dict[str, str]] = {heading: {} for heading in _HEADINGS}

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
        rows = self.rows(exhibit)
        show.table(display.grid(self, exhibit, rows), markup=True)
        words = f"**{_tally_of(rows)}.**"
        scores = {key: score for key, score in self.scores.items() if key[0] == exhibit}
        if sets and scores:
            matched = np.array([self.findings[key].verdict != "differs" for key in scores])
            self._scatters[exhibit] = Scatter(np.array(list(scores.values())), matched, sets)
            words += f" {self._scatters[exhibit]}"
        notes = "".join(f"\n- {line}" for line in display.notes(self, exhibit, rows))
        codes = [(one.name, display.own_code(one)) for one in display.sources(self, exhibit)]
        own = pd.DataFrame([pair for pair in codes if pair[1]], columns=["name", "code"])
        show.say(f"{words}\n{notes}", **({"code": own} if len(own) else {}))

    def overview(self) -> None:
        """Show all the differences in one picture, and the tables that were judged as a whole."""
        caption = "Each mark is one value as it is printed, against ours. The scale is logarithmic."
        show.figure(charts.agreement(self.rows()), "agreement", caption)
        tables = {citations.exhibit(key): own for key, own in sorted(self._scatters.items())}
        if not tables:
            return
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
        outcome: Cases | bool | np.bool_ | None,
        evidence: str,
        whose: Whose | None = None,
        *,
        section: str = "",
        runs: float | None = None,
    ) -> None:
        """Show a conclusion, and keep it for the verdict at the top of the report.

        The parameters are those of :func:`.show.claim`. A claim with a ``section`` is taken as the
        authors'.
        """
        whose = whose or ("authors" if section else ledger.whose_by_default(statement))
        line = show.claim(statement, outcome, evidence, whose, section=section, runs=runs)
        self._lines[whose][statement] = line

    def infer(self, words: str, *, predicts: bool, because: str) -> Inference:
        """Show a correction that was found from the printed numbers, and say what it is worth.

        Parameters
        ----------
        words : str
            The correction, for the note of each cell that rests on it.
        predicts : bool
            True if it has nothing to tune, and gives cells other than those that suggested it.
        because : str
            The evidence for that.

        Returns
        -------
        Inference
            To pass as the ``correction`` of those cells.
        """
        worth = "It predicts other cells" if predicts else "It merely fits"
        show.say(f"> Inferred: *{words}*\n>\n> **{worth}.** {because}")
        self._lines["inferences"][words] = f"*{words}* **{worth}.**"
        return Inference(words, predicts)

    def takeaway(
        self,
        topic: Literal["method", "conclusion"],
        headline: str,
        evidence: str,
        *,
        given: Cases | bool | np.bool_ = True,
        runs: float | None = None,
    ) -> None:
        """Show a finding with which the report and the front page open.

        Parameters
        ----------
        topic : {"method", "conclusion"}
            Whether it says how well a method works, or changes one of the paper's conclusions.
        headline, evidence : str
        given : Cases or bool
            What the headline rests on. If these runs do not show that, the finding is left out.
        runs : int, optional
            The runs behind each simulated figure in the evidence.
        """
        one_of("topic", topic, ("method", "conclusion"))
        if given.outcome if isinstance(given, Cases) else given:
            evidence = " ".join(evidence.split()) + show.simulated(runs)
            row = {"topic": topic, "headline": headline, "evidence": evidence}
            line = self._lines["takeaways"][headline] = f"**{headline}** {evidence}"
            show.say(line, takeaways=pd.DataFrame([row]))

    def erratum(
        self,
        where: str,
        printed: str,
        right: str,
        evidence: str,
        changes: str,
        *,
        extraction: bool = False,
        runs: float | None = None,
    ) -> None:
        """Show a correction to the paper, and enter it in ``errata.csv``.

        Parameters
        ----------
        where, printed, right, evidence : str
        changes : str
            Whether a conclusion changes. It starts with Yes, In part or No.
        extraction : bool
            Whether a lost or misread character in our copy could have caused it.
        runs : int, optional
            The runs behind each simulated figure.
        """
        evidence += show.simulated(runs)
        if extraction:
            evidence += " This may be a fault of the text extraction, and not of the paper."
        row = {"where": where, "printed": printed, "right": right, "evidence": evidence}
        show.say(
            f"> **Erratum: {where}.** Printed: {printed}. Right: {right}. {evidence} "
            f"*Does a conclusion change?* {changes}",
            errata=pd.DataFrame([row | {"conclusion changes": changes}]),
        )

    def close(self) -> None:
        """Show the verdict, and hand the rows to the runner. A paper's notebook ends with this."""
        rows = self.rows()
        parts = [f"**Verdict.** {_tally_of(rows)}."]
        for kind, heading in _HEADINGS.items():
            if lines := self._lines[kind].values():
                parts += [f"{heading}:", "\n".join(f"- {line}" for line in lines)]
        show.say("\n\n".join(parts), ledger=rows)
