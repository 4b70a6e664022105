"""Read life data from a file as its owner saved it, and say how it was read."""

from importlib import import_module
from typing import TYPE_CHECKING

from .options import OPTIONS, SECTIONS, OptionHelp, Options

if TYPE_CHECKING:
    from .conditions import Conditions
    from .files import Source
    from .pipeline import Reading, read, read_fully
    from .spans import unit_name

__all__ = [
    "MOST_GROUPS", "OPTIONS", "SECTIONS", "Conditions", "OptionHelp", "Options", "Reading",
    "Source", "read", "read_fully", "unit_name",
]  # fmt: skip

#: More groups than this cannot be told apart in one picture, or compared in reasonable time.
MOST_GROUPS = 30

_HOMES = {"Conditions": "conditions", "Source": "files", "unit_name": "spans"}


def __getattr__(name: str) -> object:
    """Import the reader on first use, so that the command's help need not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'pipeline')}", __name__), name)
