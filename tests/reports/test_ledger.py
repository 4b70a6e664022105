import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbcore.reports import ledger
from wbcore.reports.ledger import Simulated, judge, share


def test_the_tolerance_is_rounding_plus_four_errors_plus_inputs():
    assert judge("1.25", math.inf, Simulated(1.2549)) == ("1.2549", "0.0050", True)
    assert judge("1.25", math.inf, Simulated(1.2551))[2] is False
    # The errors are 0.3 / 10 and 0.3 / 7.5, so that of the difference is 0.05.
    assert judge("1.25", 100, Simulated(1.4, 0.3, 56.25), inputs=0.01) == ("1.4000", "0.2150", True)
    assert share(1.0, 96).sd == pytest.approx(math.sqrt(0.98 * 0.02))


def test_what_is_no_number_never_agrees():
    assert judge("0.5.3914", math.inf, Simulated(0.5))[2] is False
    with pytest.raises(ValueError, match="nan"):
        judge("0.5", math.inf, Simulated(math.nan))


@given(st.floats(1, 1e4), st.floats(1.6, 1e3), st.floats(0, 1e9))
def test_no_error_is_large_enough_to_pass_a_value_far_from_the_printed(printed, factor, sd):
    assert not judge(f"{printed:.3f}", 1000, Simulated(printed * factor, sd, 1000))[2]


def row(printed, computed, tolerance, verdict="reproduced", **others):
    values = dict(zip(ledger.COLUMNS[3:7], (printed, computed, tolerance, verdict), strict=True))
    others = {"rival result": "misses"} | {k.replace("_", " "): v for k, v in others.items()}
    return dict.fromkeys(ledger.COLUMNS, "") | values | others


@pytest.mark.parametrize(
    ("entry", "nominal", "grade"),
    [
        (row("0.854", "0.851", "0.020"), "0.90", "firm"),
        (row("0.854", "0.851", "0.020", rival_result="matches"), "0.90", "weak"),
        (row("0.854", "0.851", "0.020", rival_result=""), "0.90", "weak"),
        (row("0.893", "0.891", "0.017"), "0.90", "weak"),
        (row("0.893", "0.891", "0.017", note="Read as 0.5."), "", "firm"),
        (row("4.2", "4.4", "0.45"), "", "weak"),
        (row("4.2", "4.4", "0.43", "corrected"), "", "firm"),
        (row("4.2", "4.4", "0.43", "corrected", inference="fits"), "", "inferred"),
        (row("0.893", "0.891", "0.017", "corrected", inference="predicts"), "0.90", "weak"),
        (row("1.61", "0.612", "0.007", "corrected", read_as="0.61"), "", "weak"),
        (row("9.744662", "9.74466147", "0.0000005", "differs"), "", "slight"),
        (row("0.914", "0.405", "0.01", "differs"), "", "material"),
        (row("0.990", "0.975", "0.008", "differs"), "", "slight"),
        (row("0.990", "0.975", "0.008", "differs"), "0.99", "material"),
        (row("0.5.39", "0.5", "0.005", "differs"), "", "material"),
        (row("", "", "", "not-computable"), "0.95", ""),
    ],
)
def test_each_rule_of_the_grades(entry, nominal, grade):
    assert ledger.grade(entry, nominal) == grade


LEDGER_1 = """paper,exhibit,cell,printed,computed,tolerance,verdict,note
yang2007,table2,n=20; p0=1.0; 90%; (a),0.8544,0.854700,0.019990,reproduced,By f.
yang2007,table2,n=20; p0=1.0; 90%; (c),0.9005,0.895800,0.017340,reproduced,By f.
yang2007,table5,R=0.05; p0=1.0; 90%; (a),0.4325,0.431400,0.028070,corrected,Flipped. By f.
motaei2013,table3,n=20; 99%; k/n=0.4; joint; C,10.923,231.5,820.0,corrected,Shape. By f.
mine2030,table1,a; b,,,,not-computable,Not given.
"""
CLAIMS_1 = """paper,claim,outcome,evidence
motaei2013,The Bayes intervals are exact under Type I censoring.,Does not hold,Because.
which_interval,A plug-in prediction interval holds its level.,Does not hold,Because.
"""


def test_tables_of_version_1_gain_their_last_columns_and_keep_the_rest(tmp_path):
    for table, text in {"ledger": LEDGER_1, "claims": CLAIMS_1}.items():
        (tmp_path / f"{table}.csv").write_text(text)
        rows = ledger.read(tmp_path, table)
        assert list(rows) == ledger.TABLES[table]
        stored = text.partition("\n")[0].split(",")
        assert rows[stored].to_csv(index=False, lineterminator="\n") == text
    assert list(ledger.read(tmp_path, "ledger")["grade"]) == ["weak"] * 4 + [""]  # with no rival
    assert list(ledger.read(tmp_path, "claims")["whose"]) == ["authors", "ours"]


def test_a_stored_grade_is_kept():
    stored = pd.DataFrame([["yang2007", "a", "b", "1", "1", "0", "corrected", "", "firm"]])
    rows = stored.set_axis(ledger.COLUMNS[:9], axis=1)
    assert ledger.upgraded("ledger", rows).iloc[:, :9].equals(rows)


def test_printed_values_of_version_1_have_no_nominal(tmp_path, monkeypatch):
    (tmp_path / "data" / "printed").mkdir(parents=True)
    (tmp_path / "data/printed/mine.csv").write_text("exhibit,row,column,printed,runs\nt,a,b,1.0,\n")
    monkeypatch.setattr(ledger.shipped, "ROOT", tmp_path)
    assert ledger.printed_values("mine").loc[("t", "a; b"), "nominal"] == ""
