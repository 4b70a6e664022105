"""The benchmark: ``make bench``. It prints Markdown tables, and fails if the answers disagree."""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MPLBACKEND="Agg")  # one core

import platform
import sys
from importlib.metadata import version

import beyond
import beyond_tails
import doubts
import models
import scaling
import speed
import tails

PARTS = {
    "speed": speed.main,
    "models": models.main,
    "scaling": scaling.main,
    "beyond": beyond.speed,
    "coverage": tails.main,
    "doubts": doubts.main,
    "beyond-coverage": beyond.tails,
    "threshold-tails": beyond_tails.threshold,
    "defective-tails": beyond_tails.defective,
    "remaining-tails": beyond_tails.remaining,
}
BY_DEFAULT = "speed", "models", "scaling", "beyond"  # the tails are slow, and do not vary
PACKAGES = "wbcore", "numpy", "scipy", "reliability", "lifelines", "surpyval", "predictr"

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"{', '.join(unknown)} is not one of: {', '.join(PARTS)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores;")
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES))
    for name in sys.argv[1:] or BY_DEFAULT:
        PARTS[name]()
