"""The options of ``wb.read``, as flags of the command."""

import argparse

from ..reading.options import OPTIONS, SECTIONS


def add_reading_options(command: argparse.ArgumentParser) -> None:
    """Give the command a flag for each option of ``wb.read``. The reader checks their values."""
    sections = {title: command.add_argument_group(title) for title in SECTIONS}
    for name, about in OPTIONS.items():
        add, flag = sections[about.section].add_argument, f"--{name.replace('_', '-')}"
        if not about.placeholder:
            add(flag, action="store_true", default=None, help=about.help)
            continue
        choices = ", ".join(one if one[0].isalpha() else f'"{one}"' for one in about.choices)
        add(
            flag,
            metavar=about.placeholder,
            type=float if about.placeholder == "STEP" else str,
            action="append" if about.repeats else "store",
            help=f"{about.help}: {choices}" if choices else about.help,
        )


def reading_options(args: argparse.Namespace) -> dict[str, object]:
    """The keywords for ``wb.read`` that the user gave."""
    return {name: value for name in OPTIONS if (value := getattr(args, name)) is not None}
