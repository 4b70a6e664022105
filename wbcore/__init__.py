"""Weibull intervals that hold their level in each tail.

>>> import wbcore as wb
>>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
>>> fit.interval("quantile", 0.1, side="lower").method
'conditional'
"""

from importlib import import_module
from typing import Any

from . import designs
from .bayes import posterior_density
from .checks import NoEstimateError, NotApplicableError
from .fitting import Fit, fit
from .linear import amle, blie, blue, expected_order_statistics
from .quantities import Distribution
from .results import Interval, Region, TestResult
from .sample import Sample, upper_records

__version__ = "0.1.0"
__all__ = [
    "Distribution",
    "Fit",
    "Interval",
    "NoEstimateError",
    "NotApplicableError",
    "Region",
    "Sample",
    "TestResult",
    "amle",
    "analyze",
    "blie",
    "blue",
    "compare_families",
    "designs",
    "expected_order_statistics",
    "fit",
    "goodness_of_fit",
    "posterior_density",
    "read",
    "upper_records",
]


_LAZY = {
    "analyze": "analysis",
    "compare_families": "goodness",
    "goodness_of_fit": "goodness",
    "read": "reading",
}


def __getattr__(name: str) -> Any:
    """Load what needs pandas, matplotlib or joblib on first use, to keep the import quick."""
    if name in _LAZY:
        return getattr(import_module(f".{_LAZY[name]}", __name__), name)
    if name in ("plots", "study"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module 'wbcore' has no attribute {name!r}")
