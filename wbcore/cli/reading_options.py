"""The options of ``wb.read``, as flags of the command."""

import argparse

#: The options of ``wb.read``, in the groups of the help: each one's placeholder and meaning.
_READING = {
    "groups, stresses and failure modes": {
        "group": ("COLUMN", "compare the groups that this column names"),
        "stress": ("COLUMN[:LAW]", "model life against this stress: linear, power or arrhenius"),
        "use": ("COLUMN=VALUE", "the conditions to answer for; one for each stress"),
        "mode": ("COLUMN", "fit each failure mode, and their sum"),
        "where": ("COLUMN=VALUE", "use only these rows; COLUMN!=VALUE leaves rows out"),
    },
    "how the times were taken": {
        "rounded": ("STEP", "failure times were rounded to the nearest step"),
        "inspected_every": ("STEP", "a failure was found at the first inspection after it"),
        "as_of": ("DATE", "the day on which units with no end date were still running"),
        "n": ("UNITS", "the units on a test whose failures alone the file lists"),
    },
    "how to read the file, where it leaves a doubt": {
        "time": ("COLUMN", "the column of times or of end dates, by name or by number from 1"),
        "start": ("COLUMN", "the column of dates or meter readings at which the lives began"),
        "status": ("COLUMN", "the column that says which units failed"),
        "failed": (
            "CODE",
            'the statuses that mean a failure, joined by commas; "blank" or "filled"',
        ),
        "left": ("CODE", 'the status that means "failed at some time before"'),
        "count": ("COLUMN", "the column of the number of units in each row"),
        "lower": ("COLUMN", "the column of the last times at which units were seen running"),
        "upper": ("COLUMN", "the column of the times by which they had failed"),
        "entry": ("COLUMN", "the column of ages at entry (left truncation)"),
        "ignore": ("COLUMN", "columns to leave out, joined by commas"),
        "sheet": ("NAME", "the sheet of a workbook"),
        "hidden": ("CHOICE", "skip or keep the rows that a workbook hides"),
        "date_order": ("ORDER", "dmy, mdy or ymd"),
        "decimal": ("MARK", 'the decimal mark: "." or ","'),
        "separator": ("MARK", '",", ";", "|", tab, space or none'),
        "encoding": ("NAME", "the text encoding, such as cp1251"),
    },
}
_REPEATED = "stress", "use", "where", "ignore", "failed", "left"


def add_reading_options(command: argparse.ArgumentParser) -> None:
    """Give the command a flag for each option of ``wb.read``."""
    for title, options in _READING.items():
        add = command.add_argument_group(title).add_argument
        for name, (metavar, about) in options.items():
            add(
                f"--{name.replace('_', '-')}",
                metavar=metavar,
                type=float if metavar == "STEP" else str,
                action="append" if name in _REPEATED else "store",
                help=about,
            )
    add("--records", action="store_true", help="the times are successive upper records")


def reading_options(args: argparse.Namespace) -> dict[str, object]:
    """The keywords for ``wb.read`` that the user gave."""
    names = [name for options in _READING.values() for name in options]
    given = {name: getattr(args, name) for name in (*names, "records")}
    return {name: value for name, value in given.items() if value is not None}
