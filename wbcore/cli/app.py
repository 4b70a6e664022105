"""``wbcore app``."""

import argparse
from importlib.util import find_spec

from .output import say

ABOUT = "open a page in the browser, to analyse a file with no command line"
EXAMPLES = """\
wbcore app
wbcore app --port 8900 --no-browser"""


def add_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--port", type=int, metavar="N", help="default: the first free one from 8866")
    add("--no-browser", action="store_true", help="only print the page's address")


def main(args: argparse.Namespace) -> None:
    if not (find_spec("voila") and find_spec("anywidget")):
        raise ValueError(
            'the app needs the extra "app". In your clone of wbcore, run: pip install ".[app]" '
            "(or: make app)"
        )
    from ..app.server import serve

    serve(args.port, not args.no_browser, say)
