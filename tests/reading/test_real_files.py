"""Published data sets, which are not part of this repository, against their known fits."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import wbcore as wb

SHARED = Path(__file__).parents[2].parent / "shared"
pytestmark = [
    pytest.mark.filterwarnings("ignore::wbcore.DataWarning"),
    pytest.mark.skipif(
        not (SHARED / "user-files").is_dir(), reason="the outside data sets are not in ../shared"
    ),
]


@pytest.mark.parametrize(
    ("name", "options", "failures", "running", "shape", "scale"),
    [
        ("BearingCage", {}, 6, 1697, 2.035319, 11792.18),
        ("ShockAbsorber", {}, 11, 27, 3.16047, 27718.72),
        ("DeviceH", {}, 7, 98, 1.85878, 136.0527),
        ("HeatExchanger", {}, 11, 289, 1.345515, 23.61992),
        ("BackblazeDrive14", {}, 1707, 2997, 4.174964, 25450.71),
        ("tires", {"time": "Survival", "failed": "0"}, 11, 23, 8.695664, 1.226070),
    ],
)
def test_files_as_their_owners_saved_them(name, options, failures, running, shape, scale):
    sample = wb.read(SHARED / "user-files" / f"{name}.csv", **options)
    assert (sample.failures, sample.running) == (failures, running)
    assert str(SHARED) not in sample.source
    fit = wb.fit(sample)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-5)


def test_the_tires_need_both_the_time_and_the_failure_code():
    path = SHARED / "user-files" / "tires.csv"
    with pytest.raises(ValueError, match=r"'Tire age', 'Survival'.*time="):
        wb.read(path)
    with pytest.raises(ValueError, match=r"'Censoring' holds '0', '1'.*failed="):
        wb.read(path, time="Survival")


@pytest.mark.parametrize("path", sorted(SHARED.glob("reference/*.csv")), ids=lambda path: path.stem)
def test_clean_files_read_as_pandas_reads_them(path):
    sample, frame = wb.read(path), pd.read_csv(path)
    assert sample.times == pytest.approx(frame.iloc[:, 0].fillna(0).tolist(), rel=1e-14, abs=0)
    assert np.array_equal(sample.counts, frame["count"])
    if "upper" in frame:
        assert np.array_equal(sample.upper, frame["upper"].fillna(np.inf))
    else:
        assert np.array_equal(sample.failed, frame["failed"])


TYPED = SHARED / "typed-files"
ANSWERS = pd.read_csv(TYPED / "answers.csv", keep_default_na=False) if TYPED.is_dir() else None


@pytest.mark.parametrize(
    "row", [] if ANSWERS is None else list(ANSWERS.itertuples()), ids=lambda row: row.file
)
def test_files_as_people_type_them(row):
    def outcome(options):
        try:
            sample = wb.read(TYPED / row.file, **options)
        except ValueError as error:
            return False, error.args
        fit = wb.fit(sample)
        expected = [
            float(value or "nan") for value in (row.units, row.failures, row.shape, row.scale)
        ]
        found = [sample.units, sample.failures, fit.shape, fit.scale]
        return found == pytest.approx(expected, rel=2e-5), sample.doubts

    right, said = outcome({})
    told = any(row.names in note.worded("command") and note.options for note in said)
    assert {
        "right": right,
        "right or told": right or told,
        "told": told,
        "quiet": right and not said,
    }[row.expect]
    if flags := shlex.split(row.options):
        names = (flag[2:].replace("-", "_") for flag in flags[::2])
        assert outcome(dict(zip(names, flags[1::2], strict=True)))[0]
