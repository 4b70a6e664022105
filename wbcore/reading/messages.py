"""How a message shows a user's text, and how it spells an option."""

import json
import re
import shlex

_PLACEHOLDERS = ("COLUMN", "CODE", "NAME", "MARK", "DATE", "STEP", "UNITS", "SHAPE")
_VALUE = r'(?:"(?:[^"\\]|\\.)*"|\[[^\]]*\]|[\w.+-]+)'
_BOTH_SPELLINGS = re.compile(
    rf"\b\w+={_VALUE}(?:, \w+={_VALUE})* \((--(?:[^()'\"]|'[^']*'|\"[^\"]*\")*)\)"
)


def shown(*cells: object) -> str:
    """Cells for a message: quoted, cut short, and with control characters escaped."""
    texts = [str(cell) for cell in cells[:12]]
    listed = ", ".join(repr(text if len(text) <= 60 else text[:57] + "...") for text in texts)
    return listed + (f" and {len(cells) - 12:,} more" if len(cells) > 12 else "")


def p_value(value: float) -> str:
    """A p-value for a sentence."""
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def option(**options: object) -> str:
    """Options that go together, as Python and then the command line spell them.

    >>> print(option(status="Removal reason", failed="CODE"))
    status="Removal reason", failed=CODE (--status 'Removal reason' --failed CODE)
    """
    keywords, flags = [], []
    for name, value in options.items():
        text = "".join(c if c.isprintable() else " " for c in str(value))
        bare = not isinstance(value, str) or text in _PLACEHOLDERS
        keywords.append(f"{name}={text if bare else json.dumps(text, ensure_ascii=False)}")
        joint = "=" if text.startswith("-") else " "
        flags.append(f"--{name.replace('_', '-')}{joint}{shlex.quote(text)}")
    return f"{', '.join(keywords)} ({' '.join(flags)})"


def split_flags(text: str) -> list[str]:
    """A message in parts: text, an option as the command line alone spells it, text, and so on."""
    return _BOTH_SPELLINGS.split(text)


def flags_only(text: str) -> str:
    """A message for the command line."""
    return "".join(split_flags(text))
