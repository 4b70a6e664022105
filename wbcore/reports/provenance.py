"""What made a page: the commit, the date, the platform and the run time.

These change from run to run, so they stand in the HTML pages and never in the executed notebooks.
"""

import json
import platform
import re
import subprocess
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import cache
from html import unescape

from . import shipped

#: How long to wait for git, in seconds. A page is worth more than its commit.
_GIT_PATIENCE = 10
#: The folders whose contents decide the results.
_SOURCES = "wbcore", "notebooks", "data"


@dataclass(frozen=True)
class Provenance:
    """The circumstances of one run. ``seconds`` is None if the notebook was not run or timed."""

    commit: str
    date: str
    platform: str
    seconds: float | None = None

    @classmethod
    def now(cls, seconds: float | None = None) -> "Provenance":
        """The circumstances of a run that has just ended, and took ``seconds``."""
        system = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
        return cls(_commit(), f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC", system, seconds)

    def record(self) -> str:
        """These facts as JSON, which a page keeps in its head for :meth:`of_page`."""
        return json.dumps(asdict(self))

    @classmethod
    def of_page(cls, html: str) -> "Provenance":
        """The run that a page records. A page that is made again from its notebook keeps it."""
        found = re.search('<meta name="wbcore-run" content="([^"]*)">', html)
        try:
            return cls(**json.loads(unescape(found[1] if found else "")))
        except (ValueError, TypeError):
            return cls("not recorded", "not recorded", "not recorded")


@cache
def _commit() -> str:
    """The commit of the checkout that wbcore runs from, or why there is none."""
    if not (shipped.ROOT / ".git").exists():
        return "not known (wbcore is not running from a git checkout)"
    try:
        commit = _git("rev-parse", "--short=12", "HEAD")
        changed = _git("status", "--porcelain", "--", *_SOURCES)
    except (OSError, subprocess.SubprocessError):
        return "not known (git could not be asked)"
    return f"{commit}, with uncommitted changes" if changed else commit


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(shipped.ROOT), *arguments]
    done = subprocess.run(
        command, capture_output=True, text=True, check=True, timeout=_GIT_PATIENCE
    )
    return done.stdout.strip()
