"""All that wbcore installs is pinned, on every system.

Run as a script, this downloads what `make reports` needs on Windows and macOS, from wheels alone.
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PINS = {
    canonicalize_name(name): pin
    for name, pin in re.findall(
        r"(?m)^([\w.-]+)==([^\s;]+)", (ROOT / "constraints.txt").read_text()
    )
}
SYSTEMS = {
    "Linux": {"sys_platform": "linux", "os_name": "posix"},
    "Darwin": {"sys_platform": "darwin", "os_name": "posix"},
    "Windows": {"sys_platform": "win32", "os_name": "nt"},
}
PLATFORMS = {"win_amd64": "Windows", "macosx_13_0_x86_64": "Darwin", "macosx_13_0_arm64": "Darwin"}


def declared(name):
    """A package's requirements, as far as they can be known here."""
    if name == "wbcore":
        extras = PROJECT["optional-dependencies"].items()
        marked = [f"{line}; extra == '{extra}'" for extra, lines in extras for line in lines]
        return PROJECT["dependencies"] + marked
    return next((found.requires for found in metadata.distributions(name=name)), None) or []


def needs(target, system):
    """All that installing ``target`` draws in. pip reads markers only for the system it is on."""
    markers = SYSTEMS[system] | {"platform_system": system, "python_version": "3.11"}
    found, pending = set(), [Requirement(target)]
    while pending:
        need = pending.pop()
        for other in set(map(Requirement, declared(need.name))) - found:
            extras = ({"extra": extra} for extra in ("", *need.extras))
            if not other.marker or any(other.marker.evaluate(markers | extra) for extra in extras):
                found.add(other)
                pending.append(other)
    return [need for need in found if need.name != "wbcore"]


def names(target, system):
    return {canonicalize_name(need.name) for need in needs(target, system)}


def test_every_need_is_pinned_on_every_system():
    for system in SYSTEMS:
        for need in needs("wbcore[dev]", system):
            assert PINS[canonicalize_name(need.name)] in need.specifier, (system, need)


def test_the_pinned_versions_are_those_in_use():
    for found in metadata.distributions():
        assert PINS.get(canonicalize_name(found.name), found.version) == found.version, found.name


def test_the_reports_need_no_tool_for_development():
    tools = {"jupyterlab", "dask", "mypy", "ruff", "pytest"}
    assert not tools & names("wbcore", "Darwin") and tools < names("wbcore[dev]", "Darwin")


if __name__ == "__main__":
    for platform, system in PLATFORMS.items():
        with tempfile.TemporaryDirectory() as folder:
            pip = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder]
            only = ["--only-binary", ":all:", "--platform", platform, "--python-version", "3.11"]
            wanted = sorted(names("wbcore", system))
            subprocess.run([*pip, *only, "-c", ROOT / "constraints.txt", *wanted], check=True)
        print(f"{platform}: all {len(wanted)} packages resolve from wheels")
