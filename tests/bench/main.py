"""The benchmark: ``make bench``. It prints Markdown tables, and fails if the answers disagree."""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")  # one core

import platform
import sys
from importlib.metadata import version

import models
import scaling
import speed
import tails

PARTS = {
    "speed": speed.main,
    "models": models.main,
    "scaling": scaling.main,
    "coverage": tails.main,
}
PACKAGES = "wbcore", "numpy", "scipy", "reliability", "lifelines", "surpyval", "predictr"

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"{', '.join(unknown)} is not one of: {', '.join(PARTS)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores;")
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES))
    for name in sys.argv[1:] or [
        "speed",
        "models",
        "scaling",
    ]:  # coverage is slow, and does not vary
        PARTS[name]()
