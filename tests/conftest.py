from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import wbcore as wb

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def reference():
    """Loads a public data set that is kept beside the repository."""
    folder = ROOT.parent / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the reference data sets are not at ../shared/reference")

    def load(name):
        rows = pd.read_csv(folder / f"{name}.csv")
        if "time" in rows:
            return wb.Sample(rows["time"], rows["failed"], rows["count"])
        lower, upper = rows["lower"].fillna(0), rows["upper"].fillna(np.inf)
        return wb.Sample.intervals(lower, upper, rows["count"])

    return load


@pytest.fixture(params=["weibull", "lognormal", "loglogistic", "frechet"])
def family(request):
    return request.param


@pytest.fixture
def five_of_ten():
    return wb.fit(wb.Sample.type2([42, 77, 96, 131, 158], n=10))


@pytest.fixture
def field_data():
    times = [15, 22, 30, 41, 41, 52, 60, 66, 73, 88, 90, 104, 110, 125]
    return wb.Sample(times, [1, 0, 1, 1, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0])


@pytest.fixture
def lawless():
    logs = pd.read_csv(ROOT / "data" / "lawless1975.csv")["log_time"]
    return wb.fit(wb.Sample.type2(np.exp(logs), 40))
