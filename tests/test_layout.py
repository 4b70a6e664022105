"""The floors, the released names, and what an editor and an import see."""

import ast
import graphlib
import importlib
import pickle
import subprocess
import sys

import pytest

import wbcore

#: A module may import from its own floor and from those below.
FLOORS = [
    "core",
    "papers",
    "methods plots",
    "fits",
    "reading studies",
    "analysis",
    "app cli course reports __main__",
]

#: What the first release's docs describe, and what its notebooks import.
RELEASED = {
    "": "Distribution Fit Interval NoEstimateError NotApplicableError Region Sample TestResult "
    "amle analyze blie blue compare_families designs expected_order_statistics fit goodness_of_fit "
    "plots posterior_density read study upper_records",
    "analysis": "Analysis analyze",
    "bayes": "posterior_density",
    "checks": "NoEstimateError NotApplicableError",
    "cli": "main",
    "designs": "Design Draw Inspection LeftCensored OrderStatistics Progressive Random Records "
    "Truncated Type1 Type2",
    "estimate": "maximum_likelihood weibull",
    "families": "FAMILIES",
    "fitting": "Fit fit SIDES",
    "goodness": "compare_families goodness_of_fit",
    "linear": "amle blie blue simplified",
    "methods": "INTERVALS PREDICTIONS REGIONS",
    "methods.aan": "constants limits statistics",
    "methods.conditional": "limits shortest",
    "methods.likelihood": "inverted limits",
    "methods.pivots": "limits percentiles spread",
    "methods.predictive": "failure",
    "methods.records": "generalized wu_tseng",
    "methods.regions": "asgharzadeh bayes chen jafari",
    "methods.rstar": "limits",
    "methods.wald": "inverted limits",
    "nonparametric": "kaplan_meier plotting_positions turnbull",
    "plots": "hazard intervals paper probability region reliability",
    "quantities": "Distribution",
    "reading": "read",
    "reports.charts": "agreement lines miss_axis panels zip_plot",
    "reports.ledger": "VERDICTS Simulated average judge share",
    "reports.paper": "Paper tally",
    "reports.shipped": "PAPERS ROOT dataset text_table",
    "reports.show": "beyond bullets claim figure say subplots table",
    "results": "Interval Region TestResult",
    "sample": "Sample upper_records",
    "study": "coverage judge measures parallel simulate",
}


@pytest.fixture(scope="module")
def imports(root):
    """For each module, those that it imports anywhere: at the top, in a function, or for types."""
    paths = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (root / "wbcore").rglob("*.py")
    }
    found = {name: set() for name in paths}
    for name, path in paths.items():
        package = name if path.stem == "__init__" else name.rpartition(".")[0]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                found[name] |= {alias.name for alias in node.names} & paths.keys()
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                whole = {f"{base}.{alias.name}" for alias in node.names}
                found[name] |= {n if n in paths else base for n in whole} & paths.keys()
    return found


def test_imports_run_down_the_floors(imports):
    floor = {name: k for k, names in enumerate(FLOORS) for name in names.split()}
    for name in imports.keys() - {"wbcore", "wbcore.released"}:
        own = floor[name.split(".")[1]]
        for other in imports[name]:
            # The front door gathers floors 0 to 5.
            assert (floor[other.split(".")[1]] if "." in other else 6) <= own, (name, other)


def test_no_import_runs_in_a_circle(imports):
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


@pytest.mark.parametrize("module", RELEASED)
def test_the_released_names_still_import(module):
    found = importlib.import_module(f"wbcore.{module}".rstrip("."))
    assert [name for name in RELEASED[module].split() if not hasattr(found, name)] == []


def test_an_old_name_is_the_new_object():
    from wbcore import estimate
    from wbcore.designs import Type2

    assert Type2 is wbcore.designs.Type2 and estimate.weibull.__module__ == "wbcore.core.estimate"
    assert pickle.loads(b"cwbcore.results\nRegion\n.") is wbcore.Region


def test_the_import_loads_nothing_heavy_and_changes_nothing():
    code = """
import logging, os, sys, tracemalloc, warnings, numpy, scipy.special, scipy.fft
def state():
    return [numpy.geterr(), dict(os.environ), sys.meta_path[:], warnings.filters[:], sys.path[:]]
before = state()
tracemalloc.start()
import wbcore
assert tracemalloc.get_traced_memory()[1] < 2e7 and state() == before
print({'pandas', 'matplotlib', 'joblib', 'scipy.stats', 'scipy.optimize'} & sys.modules.keys())
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
