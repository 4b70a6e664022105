"""Weibull intervals that hold their level in each tail.

>>> import wbcore as wb
>>> fit = wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))
>>> fit.interval("quantile", 0.1, side="lower").method
'conditional'
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import released
from .core import designs
from .core.checks import DataWarning, NoEstimateError, NotApplicableError
from .core.distribution import Distribution
from .core.linear import amle, blie, blue, expected_order_statistics
from .core.notes import Note
from .core.results import Interval, TestResult
from .core.sample import Sample, upper_records
from .fits.bayes import posterior_density
from .fits.defective import DefectiveFit, fit_defective
from .fits.distribution_free import distribution_free
from .fits.groups import Comparison, compare
from .fits.modes import System, fit_modes
from .fits.rank_regression import rank_regression
from .fits.region import Region
from .fits.regression import Regression, regress
from .fits.single import Fit, fit
from .fits.threshold import ThresholdFit, fit_threshold

__version__ = "0.2.0"
__all__ = [
    "Comparison",
    "DataWarning",
    "DefectiveFit",
    "Distribution",
    "Fit",
    "Interval",
    "NoEstimateError",
    "NotApplicableError",
    "Note",
    "Region",
    "Regression",
    "Sample",
    "System",
    "TestResult",
    "ThresholdFit",
    "amle",
    "analyze",
    "blie",
    "blue",
    "compare",
    "compare_families",
    "designs",
    "distribution_free",
    "expected_order_statistics",
    "fit",
    "fit_defective",
    "fit_modes",
    "fit_threshold",
    "goodness_of_fit",
    "plan",
    "plots",
    "posterior_density",
    "rank_regression",
    "read",
    "regress",
    "study",
    "upper_records",
]


#: What needs pandas, matplotlib or joblib is loaded on first use, to keep the import quick.
_LAZY_FUNCTIONS = {
    "analyze": "analysis",
    "compare_families": "studies.goodness",
    "goodness_of_fit": "studies.goodness",
    "read": "reading",
}
_LAZY_MODULES = {
    "plan": "studies.plan",
    "plots": "plots",
    "study": "studies.study",
}

released.register()


def __dir__() -> list[str]:
    """What Tab offers: the public names, loaded or not, and none of the package's inner folders."""
    return [*__all__, "__version__"]


if TYPE_CHECKING:
    from . import plots as plots
    from .analysis import analyze
    from .reading import read
    from .studies import plan as plan
    from .studies import study as study
    from .studies.goodness import compare_families, goodness_of_fit
else:

    def __getattr__(name: str) -> object:
        if name in _LAZY_FUNCTIONS:
            return getattr(import_module(f".{_LAZY_FUNCTIONS[name]}", __name__), name)
        if name in _LAZY_MODULES or name in released.MOVED:
            return import_module(f".{_LAZY_MODULES.get(name, name)}", __name__)
        raise AttributeError(f"module 'wbcore' has no attribute {name!r}")
