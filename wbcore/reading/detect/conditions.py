"""Which stresses hold labels, and in which unit a temperature is."""

import re

from ..convert.conditions import degrees_of
from ..load.table import Table
from ..rules.choices import stated_degrees


def choose_conditions(table: Table) -> Table:
    """The table with each stress's kind stated. A temperature is in °C unless its column says."""
    stresses = []
    for column, law in table.stresses.items():
        numbered = any(re.match(r"[-+]?\.?\d", str(cell)) for cell in column.head[:1])
        labelled = not numbered or column is table.column("group")
        law = law or ("labels" if labelled else "")
        stresses.append(f"{column.handle}:{law}" if law else column.handle)
    table = table.under(stress=stresses or None)
    units = [stated_degrees(column) or "C" for column in degrees_of(table)]
    if table.options.temperature_unit is not None or not units:
        return table
    return table.under(temperature_unit=units if len(set(units)) > 1 else units[0])
