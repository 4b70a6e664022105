"""Starts the ``wbcore`` command.

It stands outside the package so that Ctrl-C gives no traceback even while that is being imported.
"""

import os
import signal
from types import FrameType


def _leave(number: int, frame: FrameType | None) -> None:
    os.write(2, b"wbcore: interrupted\n")
    os._exit(130)  # nothing needs clearing up, and an import could mangle an exception


def main() -> int:
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _leave)
    from wbcore import cli

    return cli.main()
