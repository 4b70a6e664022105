"""A time of failure that is empty for the running units, beside the age that each has reached."""

import numpy as np

from ..columns import Table
from ..lives import Lives, header_unit, read_counts
from ..load.spans import unit_name
from ..roles import choose_counts
from ..status import holds_status
from ..words import NOT_A_LIFE, vocabulary
from .side_by_side import side

_REACHED = vocabulary("test total current now end last present accumulated observation")


def failed_or_age(table: Table) -> Lives | None:
    """A unit with no time of failure was running at its age."""
    times = [c for c in table.free("time") if c.kind == "number" and not c.said & NOT_A_LIFE]
    failures = [c for c in times if side(c) == "failed" and not c.filled.all()]
    ages = [c for c in times if c.said & _REACHED and c.filled.all() and not side(c)]
    if table.used or len(times) != 2 or len(failures) != 1 or len(ages) != 1:
        return None
    units = {unit_name(header_unit(column)) for column in times} - {""}
    if len(units) > 1 or any(map(holds_status, table.free())):
        return None
    failure, age = table.numbers(failures + ages)
    failures[0].refuse(failure > age, f"a failure cannot come after {ages[0].label}")
    failures[0].refuse(failure <= 0, "a time of failure must be above 0; leave it empty for none")
    ages[0].refuse(~((age >= 0) & (age < np.inf)), "a time must be finite, 0 or more")
    table.used |= {"failed times": failures[0], "running times": ages[0]}
    choose_counts(table)
    table.note(f"Units with nothing in {failures[0].label} were running at {ages[0].label}.")
    running = np.isnan(failure)
    return Lives(
        low=np.where(running, age, failure),
        high=np.where(running, np.inf, failure),
        counts=read_counts(table, table.used.get("count")),
        rows=np.arange(len(age)),
        unit=header_unit(failures[0]) or header_unit(ages[0]),
        entry=table.numbers([table.used["entry"]])[0] if "entry" in table.used else None,
    )
