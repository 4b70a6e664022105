"""``wbcore lessons``."""

import argparse
import shlex
from importlib.util import find_spec
from pathlib import Path

from .output import say

ABOUT = "copy the course's notebooks, and some sample files, into a folder"
EXAMPLES = """\
wbcore lessons my-course
wbcore lessons for-the-lecturer --solutions"""


def add_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR", help="no file that is already there is replaced")
    add("--solutions", action="store_true", help="add the solutions to the exercises")


def main(args: argparse.Namespace) -> None:
    from ..course.handout import hand_out

    copied, kept = hand_out(args.folder, args.solutions)
    say(f"Copied {len(copied)} of {len(copied) + len(kept)} files to {args.folder}.")
    if kept:
        say(f"These were there already, and are left as they are: {', '.join(map(str, kept))}")
    if not find_spec("jupyterlab"):
        say("The lessons are notebooks. To open them, first run: pip install jupyterlab")
    say(f"Begin with: jupyter lab {shlex.quote(str(args.folder / 'start_here.ipynb'))}")
