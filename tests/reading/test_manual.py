"""The tables of docs/files.md say what the code does. Run this file to write them afresh."""

import re
from pathlib import Path

from wbcore.core.notes import Option
from wbcore.reading import OPTIONS, SECTIONS, read_fully  # noqa: F401  (it enters the rules)
from wbcore.reading.rules.rule import RULES

MANUAL = Path(__file__).parents[2] / "docs" / "files.md"
FAMILIES = {
    "files": "Refusals: the bytes are no table",
    "options": "Refusals: an option does not fit",
    "questions": "Refusals: detection cannot choose",
    "repeats": "Refusals: the rows are no lives",
    "cells": "Refusals: a cell cannot be what its column needs",
    "signs": "Doubts: the times show that something is amiss",
    "choices": "Doubts: a choice may be wrong",
    "unused doubts": "Doubts: a column was left out",
}


def row(*cells):
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def option_tables():
    for section in SECTIONS:
        yield from ("", row(section.capitalize(), "Meaning"), "|---|---|")
        for name, about in OPTIONS.items():
            value = "" if about.choices else about.placeholder
            flag = f"--{name.replace('_', '-')} {value}".strip()
            flag = f"`{flag}` …" if about.repeats else f"`{flag}`"
            choices = ", ".join(f"`{choice}`" for choice in about.choices)
            if about.section == section:
                yield row(flag, about.help + (f": {choices}" if choices else ""))


def example(one):
    table = one.table if one.table.startswith("(") else f"`{one.table}`"
    return f"{table} with `{Option(**one.options).worded('command')}`" if one.options else table


def rule_tables():
    for modules, title in FAMILIES.items():
        yield from ("", f"### {title}", "", row("Code", "Reason", "Raised by", "Not by"))
        yield "|---|---|---|---|"
        for code, rule in RULES.items():
            if rule.check.__module__.rpartition(".")[2] in modules.split():
                yield row(f"`{code}`", rule.reason, example(rule.raised_by), example(rule.not_by))


def current(text):
    for name, lines in (("options", option_tables()), ("rules", rule_tables())):
        start, end = f"<!-- {name} -->", f"<!-- end of {name} -->"
        before, _, after = re.split(f"{start}|{end}", text)
        text = "\n".join([before + start, *lines, "", end + after])
    return text


def test_the_manual_has_every_option_and_rule():
    text = MANUAL.read_text("utf-8")
    assert text == current(text)
    assert all(f"`{code}`" in text for code in RULES)


if __name__ == "__main__":
    MANUAL.write_text(current(MANUAL.read_text("utf-8")), "utf-8")
