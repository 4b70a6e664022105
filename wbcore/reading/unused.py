"""One column that was not used: it is harmless, or gets a warning that offers its options."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .columns import Column, Table
from .conditions import usual_law
from .evidence import MOST_GROUPS, REAL, difference
from .lives import Lives
from .load.cells import NO_VALUE
from .load.spans import unit_name
from .messages import option, shown
from .repeats import names_individuals
from .words import (
    GROUPS,
    NOT_A_LIFE,
    REFERENCES,
    REMARKS,
    START,
    STRESSES,
    SUSPECT,
    UNSURE,
    WEIGHT,
    code,
    meaning,
    unit_of,
    words,
)


@dataclass(frozen=True)
class Doubt:
    """A warning, and its rank: the p-value of any evidence that the lives differ."""

    text: str
    pvalue: float = 1.0


def is_name(column: Column) -> bool:
    """Whether a column only names the rows: no two alike, and numbered as serials are."""
    cells = column.cells[column.filled]
    if len(set(cells)) < len(cells) or column.said & (WEIGHT | STRESSES) or column.role == "time":
        return False
    if names_individuals(column) or column.said & REFERENCES:
        return column.kind == "text" or column.whole
    if not column.whole or not column.filled.all():
        return False
    least, most = column.values.min(), column.values.max()
    dense = len(cells) > 3 and most - least < (2 if least < 100 else 5) * len(cells)
    if least < 100 and len(cells) <= 10:  # so few counts may well all differ
        dense = dense and column.numbers_rows
    return bool(dense or (not column.name and any(column.grid.names)))


def _has_fixed_width(column: Column) -> bool:
    """Whether numbers all differ, and have the same four digits or more, as serial numbers do."""
    widths = {len(str(cell).removesuffix(".0")) for cell in column.cells}
    alike = len(widths) == 1 and min(widths) > 3
    return alike and column.whole and len(set(column.cells)) == len(column.cells)


@dataclass(frozen=True)
class Unused:
    """A column and its neighbours, with a cell for each of the lives."""

    table: Table
    column: Column
    lives: Lives
    neighbours: list[Column]

    def doubt(self) -> Doubt | None:
        """The warning that the column calls for, if any."""
        column = self.column
        if (column.cells == NO_VALUE).any():
            fix = "the workbook to a spreadsheet program to compute and save"
            return self._warn(f"Column {column.label} has formulas with no stored value.", [fix])
        if (
            column.kind == "date"
            or not column.varies
            or (column.said & REMARKS and not column.names_modes)
        ):
            return None if column.kind == "number" else self._marks_running()
        if column.role == "entry?" and "entry" in self.table.used:
            return None
        if self._holds_modes():
            return self._modes()
        if self._echoes_status() or is_name(column):
            return None
        numbered = any(map(str.isdigit, column.levels[1][0]))
        few = min(4, len(column.cells) / 4) if numbered else 4  # so few may be rigs, or designs
        if names_individuals(column) and len(column.levels[1]) > few:
            return self._repeated()
        if self._is_few():
            return self._groups()
        return self._numbers() if column.kind in ("number", "span") else self._marks_running()

    def _warn(self, text: str, offers: list[str], pvalue: float = 1.0) -> Doubt:
        ignore = f"{option(ignore=self.column.handle)} to do without it knowingly"
        return Doubt(f"{text} Give {'; '.join(offers)}{'; or ' if offers else ''}{ignore}.", pvalue)

    def _all_failed(self) -> bool:
        """Whether every row was taken as a failure for want of a status."""
        used = self.table.used
        return "time" in used and "status" not in used and bool(self.lives.failed.all())

    def _as_status(self, codes: str, condition: str) -> str:
        return f"{option(status=self.column.handle, failed=codes)} {condition}"

    def _is_few(self) -> bool:
        """Whether the column has a few values, each for several units."""
        column, size = self.column, len(self.column.levels[1])
        if size > MOST_GROUPS and column.kind == "number":
            return False
        if column.said & (GROUPS | STRESSES) and size < (units := self.lives.counts.sum()):
            return column.kind != "number" or bool(3 * size <= 2 * units)
        if size < len(column.cells) and 4 * size <= self.lives.counts.sum() and column.filled.all():
            return size <= MOST_GROUPS or 2 * size <= len(column.cells)
        if column.kind == "text" and not column.filled.all():  # remarks are each made once
            return bool(column.filled.sum() >= 2 * (size - 1))
        return (
            3 * size <= 2 * len(column.cells)
            if column.kind == "text"
            else 2 * size <= len(column.cells) + 1
        )

    def _echoes_status(self) -> bool:
        """Whether the column says again which units failed, and no more."""
        index, failed = self.column.levels[0], self.lives.failed
        if failed.all() or len(set(index[failed])) != 1:
            return False
        if self.column.kind == "number" and not np.isin(self.column.values, (0, 1)).all():
            return False
        return not np.isin(index[~failed], index[failed]).any() and not self.column.said & GROUPS

    def _marks_running(self) -> Doubt | None:
        """With no status, a remark or a gap may be all that marks the running units."""
        column = self.column
        if not self._all_failed():
            return None
        if column.filled.all():
            said = {word for cell in column.head for word in words(cell)}
            few = column.kind == "text" and len(column.levels[1]) < min(4, len(column.cells))
            if not (few or said & (SUSPECT | UNSURE) or "running" in map(meaning, column.head)):
                return None
            offer = self._as_status("CODE", "if only some of its values mean a failure")
        elif column.kind in ("date", "year"):
            offer = self._as_status("filled", "if the units with no date are still running")
        else:
            offer = self._as_status("blank", "if the units with an entry are still running")
        text = f"Every row was taken as a failure, and column {column.label} was not used."
        return self._warn(text, [offer])

    def _holds_modes(self) -> bool:
        """Whether the column is headed as failure modes, or only failed units have its labels."""
        (index, labels), failed = self.column.levels, self.lives.failed
        modes, others = set(index[failed]), set(index[~failed])
        if self.column.names_modes:
            return bool(2 * len(modes) <= max(failed.sum(), 8))
        if len(others) != 1 or others & modes or all(map(meaning, labels)):
            return False
        mark = labels[others.pop()]
        blank = code(mark) in ("", "0") or meaning(mark) == "running"
        return blank and bool(1 < len(modes) <= failed.sum() / 2)

    def _modes(self) -> Doubt | None:
        column, options = self.column, self.table.options
        index, labels = column.levels
        tally = np.bincount(index, self.lives.counts * self.lives.failed, len(labels))
        modes = [i for i in np.argsort(-tally, kind="stable") if tally[i]]
        if len(modes) < 2:
            return None
        listed = ", ".join(f"{shown(labels[i])} ({tally[i]:,.0f})" for i in modes[:6])
        text = (
            f"Column {column.label} holds {len(modes)} failure modes: {listed}. They were pooled, "
            "though modes with different shapes do not add up to one Weibull."
        )
        offers = [f"{option(mode=column.handle)} to fit each mode, and their sum"]
        if options.group is not None or options.stress is not None:
            offers = [self._as_status("CODE", "for one mode alone")]
        elif self._all_failed():
            offers.append(self._as_status("CODE", "if only some of these are failures"))
        status = self.table.used.get("status")
        if status and status.index == column.index:
            return None if options.failed else Doubt(f"{text} Give {offers[0]}.", REAL)
        return self._warn(text, offers, REAL)

    def _repeated(self) -> Doubt | None:
        column, rows = self.column, self.lives.rows
        index = column.levels[0][column.filled]
        if rows is None or len(set(rows)) < len(rows) or len(set(index)) == len(index):
            return None
        for other in self.neighbours + self.table.part(rows, self.table.aside):
            pairs = set(zip(index, other.levels[0][column.filled], strict=True))
            if len(pairs) == len(index) and other.said & (GROUPS | STRESSES):
                return None  # the numbering starts again in each group
        name = column.levels[1][np.bincount(index).argmax()]
        text = (
            f"Column {column.label} names some units more than once, such as {shown(name)}, but "
            "each row was taken as a separate life. If these are repairs or readings of the same "
            "units, the fit is wrong: keep one row for each life. If they are separate lives, give "
            f"{option(ignore=column.handle)}."
        )
        return Doubt(text, REAL / 2)

    def _groups(self) -> Doubt:
        column, options = self.column, self.table.options
        index, labels = column.levels
        offers = self._as_part_of_a_life()
        if self._all_failed() and len(labels) <= 4 and not column.said & (GROUPS | STRESSES):
            offers.append(self._as_status("CODE", "if it says which units failed"))
        if options.mode is None and column.filled.all():
            measured = bool(column.said & STRESSES and re.match(r"-?\d", labels[0]))
            if measured or (column.kind == "number" and not column.said & GROUPS):
                offers.append(self._as_stress())
            if options.group is None and len(labels) <= MOST_GROUPS:
                offers.append(f"{option(group=column.handle)} to compare the groups")
        first = f"{column.handle}={max(labels, key=lambda label: bool(code(label)))}"
        offers.append(f"{option(where=first)} to fit one alone")
        found = difference(self.lives, index)
        histories = self._as_histories()
        if found and found.pvalue < REAL:
            text = f"The lives differ by column {column.label}: {found.in_words(labels)}. "
            return self._warn(
                f"{text}They were pooled, so the answers hold for none of them.{histories}",
                offers,
                found.pvalue,
            )
        held = shown(*labels[:6]) + (", ..." if len(labels) > 6 else "")
        text = f"Column {column.label} was not used, so rows with {held} were pooled."
        text += f" Their lives show no clear difference (p = {found.pvalue:.2g})." if found else ""
        return self._warn(text + histories, offers)

    def _as_histories(self) -> str:
        """A caution if the ages rise within each label, as in the record of one unit."""
        column = self.column
        steps = pd.Series(self.lives.latest).groupby(column.levels[0]).diff().dropna()
        if not self._all_failed() or column.said & (GROUPS | STRESSES) or (steps <= 0).any():
            return ""
        return " If it names single units, then its rows are repairs or readings, and not lives."

    def _as_stress(self) -> str:
        handle = self.column.handle
        stress = option(stress=f"{handle}:{usual_law(self.column)}", use=f"{handle}=VALUE")
        return f"{stress} if it is a stress"

    def _as_part_of_a_life(self) -> list[str]:
        """The roles that a column of numbers could have, to judge by its values."""
        column, used, ages = self.column, self.table.used, self.lives.latest
        grouping = frozenset() if "size" in column.said else GROUPS  # a fleet's size is a count
        physical = column.said & (STRESSES | grouping) or (
            unit_of(column.name) and column.role != "time"
        )
        units = {unit_name(unit) for unit in (unit_of(column.name), self.lives.unit)} - {""}
        if column.kind != "number" or physical or len(units) > 1 or "failures" in used:
            return []
        values, offers = column.values, []
        counting = column.whole and column.filled.all() and not _has_fixed_width(column)
        if "count" not in used and counting and column.role != "time":
            offers.append(f"{option(count=column.handle)} if it is the number of units in each row")
        seen = np.isfinite(values) & (values > 0) & (ages > 0)
        if not seen.any() or (values < 0).any() or not used.keys() & {"time", "lower"}:
            return offers
        ratios, time = values[seen] / ages[seen], used.get("time")
        timelike = column.role in ("time", "lower", "upper") or column.said & START
        earlier = ratios.max() <= 1 and (timelike or np.median(ratios) > 0.05 or ratios.max() > 0.3)
        if earlier and "entry" not in used and column.filled.all():
            entry = ({"time": time.handle} if timelike and time else {}) | {"entry": column.handle}
            offers.append(
                f"{option(**entry)} if it is the age at which a unit came under observation"
            )
        if earlier and time:
            bounds = option(lower=column.handle, upper=time.handle)
            offers.append(f"{bounds} if it is the age at which a unit was last seen working")
        close = np.median(ratios) < (2 if _has_fixed_width(column) else 5)
        if time and ratios.min() >= 1 and (timelike or close):
            bounds = option(lower=time.handle, upper=column.handle)
            offers.append(f"{bounds} if each failure lies between the two")
        return offers

    def _numbers(self) -> Doubt | None:
        """A column of numbers that are mostly different."""
        column, options = self.column, self.table.options
        if column.said & NOT_A_LIFE or self._same_ages():
            return None
        if column.said & WEIGHT and not column.whole and not unit_of(column.name):
            text = (
                f"Column {column.label} was not used. If it weights the rows, the fit is wrong: "
                "fractional weights cannot be used, as limits rest on how many units were seen."
            )
            return self._warn(text, [])
        offers = self._as_part_of_a_life()
        if (
            not offers
            and not column.role
            and not column.said & STRESSES
            and _has_fixed_width(column)
        ):
            return None
        if column.role == "time":
            clock = all(re.fullmatch(r"[012]?\d:\d\d(:\d\d)?", str(cell)) for cell in column.head)
            if options.time is None and not clock:
                offers.append(f"{option(time=column.handle)} if it is the life")
        elif np.isfinite(column.values).all():
            stress = [self._as_stress()] if options.mode is None else []
            found = difference(
                self.lives, (column.values > np.median(column.values)).astype(np.intp)
            )
            named = column.said & STRESSES
            if found and found.pvalue < (REAL if named else REAL / 5) and not offers:
                how = found.in_words(["its lower half", "its upper half"], quoted=False)
                text = f"The lives change with column {column.label}: {how}. They were pooled."
                return self._warn(text, stress, found.pvalue)
            if named or (offers and found and found.pvalue < REAL and found.longest == 0):
                offers += stress
        if not offers:
            return self._marks_running()
        return self._warn(f"Column {column.label} holds numbers that were not used.", offers)

    def _same_ages(self) -> bool:
        """Whether the column gives the same ages in another unit."""
        values, ages = self.column.values, self.lives.latest
        seen = np.isfinite(values) & (values > 0) & (ages > 0)
        if not unit_of(self.column.name) or self.column.said & START or seen.sum() < 3:
            return False
        return bool(np.ptp(np.log(values[seen] / ages[seen])) < 0.02)
