"""Printing to a reader who may have left, as ``| head`` does."""

import os
import sys


def say(text: str) -> None:
    """Print at once. If nobody reads any more, the work still goes on to its end."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        discard_the_rest()


def discard_the_rest() -> None:
    """Send all further output nowhere, or Python would complain of the pipe as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
