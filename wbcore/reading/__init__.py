"""Read life data from a file as its owner saved it. ``pipeline`` has the map of the steps."""

from importlib import import_module
from typing import TYPE_CHECKING

from .options import MOST_GROUPS, OPTIONS, SECTIONS, OptionHelp, Options

if TYPE_CHECKING:
    from .convert.conditions import Conditions
    from .load.files import Source
    from .load.spans import unit_name
    from .pipeline import Reading, read, read_fully
    from .previews import Preview, preview

__all__ = [
    "MOST_GROUPS", "OPTIONS", "SECTIONS", "Conditions", "OptionHelp", "Options", "Preview",
    "Reading", "Source", "preview", "read", "read_fully", "unit_name",
]  # fmt: skip

_HOMES = {"Conditions": "convert.conditions", "Source": "load.files", "unit_name": "load.spans"}
_HOMES |= {"Preview": "previews", "preview": "previews"}


def __getattr__(name: str) -> object:
    """Import the reader on first use, so that the command's help need not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'pipeline')}", __name__), name)
