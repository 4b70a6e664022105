"""The ``wbcore`` command. A subcommand's module has ``ABOUT``, ``add_options`` and ``main``."""

import argparse
import io
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from .. import __version__
from . import analyze, plan, reproduce

_COMMANDS = {"reproduce": reproduce, "analyze": analyze, "plan": plan}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"wbcore: error: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="wbcore", description="Weibull intervals that hold their level.")
    parser.add_argument("--version", action="version", version=f"wbcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.ABOUT, description=module.ABOUT)
        command.set_defaults(run=module.main)
        module.add_options(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one message and status 2; a failed run, status 1."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console need not speak UTF-8
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args.run(args)
    except (ValueError, OSError, RuntimeError) as error:
        print(f"wbcore: error: {error}", file=sys.stderr)
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt:
        print("wbcore: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)
    return 0
