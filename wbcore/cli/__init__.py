"""The ``wbcore`` command.

A subcommand's module has ``ABOUT``, ``EXAMPLES``, ``add_options`` and ``main``.
"""

import argparse
import io
import signal
import sys
import textwrap
import time
from collections.abc import Sequence
from types import FrameType
from typing import NoReturn

from .. import __version__
from ..core.notes import note_of
from . import analyze, app, lessons, output, plan, reproduce

_COMMANDS = {
    "analyze": analyze,
    "app": app,
    "plan": plan,
    "lessons": lessons,
    "reproduce": reproduce,
}
_ENDINGS = "SIGINT", "SIGTERM", "SIGHUP"
_PATIENCE = 3  #: seconds for which a repeated Ctrl-C does not cut short the clearing up


class _Parser(argparse.ArgumentParser):
    examples = ""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"wbcore: error: {message} (see {self.prog} --help)\n")

    def format_help(self) -> str:
        """The usual help, after any examples."""
        if not self.examples:
            return super().format_help()
        return f"For example:\n{textwrap.indent(self.examples, '  ')}\n\n{super().format_help()}"


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="wbcore", description="Weibull intervals that hold their level.")
    parser.examples = "\n".join(module.EXAMPLES.partition("\n")[0] for module in _COMMANDS.values())
    parser.add_argument("--version", action="version", version=f"wbcore {__version__}")
    parser.set_defaults(run=lambda args: parser.print_help())
    commands = parser.add_subparsers(metavar="COMMAND")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.ABOUT, description=module.ABOUT)
        command.examples = module.EXAMPLES
        command.set_defaults(run=module.main)
        module.add_options(command)
    return parser


def _explained(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit status for an error, unless it is a fault of wbcore's own."""
    unmapped = isinstance(error, ImportError) and "failed to map segment" in str(error)
    if isinstance(error, MemoryError) or unmapped:
        return "error: out of memory; close other programs, or ask for less", 1
    if isinstance(error, ValueError | OSError | RuntimeError):
        status = 1 if isinstance(error, RuntimeError) else 2
        return f"error: {note_of(error).worded('command')}", status
    return None


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one message and status 2; a failed run, status 1."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console need not speak UTF-8
            stream.reconfigure(errors="backslashreplace")
    heard: list[float] = []

    def interrupt(number: int, frame: FrameType | None) -> None:
        heard.append(time.monotonic())
        if len(heard) == 1 or heard[-1] - heard[0] > _PATIENCE:
            raise KeyboardInterrupt

    heeded = [
        s for s in signal.Signals if s.name in _ENDINGS and signal.getsignal(s) != signal.SIG_IGN
    ]
    before = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        args = _parser().parse_args(argv)
        args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        output.discard_the_rest()
    except (Exception, KeyboardInterrupt) as error:
        explained = _explained(error)
        # An interrupt inside a library can come out as any error at all.
        if isinstance(error, KeyboardInterrupt) or (heard and "interrupted" not in str(error)):
            explained = "interrupted", 130
        if explained is None:
            raise
        print(f"wbcore: {explained[0]}", file=sys.stderr)
        return explained[1]
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return 0
