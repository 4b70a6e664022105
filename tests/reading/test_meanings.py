"""Columns and status words get the right meaning, or a message that says how to settle it."""

import re

import numpy as np
import pytest

import wbcore as wb

TIMES = "time,Hours,Days,Weeks,Months,Minutes,Years,Kilometers,Lifetime,operating_hours"
TIMES += ",Thousands of Cycles,Time to failure,TimeToFailure,Time (s),Number of cycles"
STATUSES = "Censoring Indicator,Censoring,censor,censored,event,status,category,Result,State,Other"


@pytest.mark.parametrize("name", TIMES.split(","))
def test_time_headers(read, name):
    assert read(f"Voltage,{name}\n30,5\n34,7\n").times.tolist() == [5, 7]


@pytest.mark.parametrize("name", STATUSES.split(","))
def test_status_headers(read, name):
    assert read(f"time,{name}\n5,Failed\n7,Censored\n").failed.tolist() == [True, False]


@pytest.mark.parametrize("name", ["Count", "qty", "quantity", "n", "Freq", "Number in State"])
def test_count_headers(read, name):
    assert read(f"time,{name}\n5,3\n7,4\n").units == 7


def test_status_words(read):
    failed = ["Failed", "Failure", "Fail", "Exact", "F", "event", "dead"]
    running = ["Censored", "Right", "Survived", "Suspend", "Suspended", "Suspension", "Pass"]
    running += ["C", "S", "alive"]
    sample = read("time,status\n" + "".join(f"5,{word}\n" for word in failed + running))
    assert sample.failed.tolist() == [True] * 7 + [False] * 10


@pytest.mark.parametrize(
    ("header", "first", "second", "failed"),
    [
        ("failed", 1, 0, None),
        ("event", "1.0", "0.0", None),
        ("censored", 0, 1, None),
        ("is_censored", "no", "yes", None),
        ("failed", "T", "F", None),
        ("failed", "TRUE", "FALSE", None),
        ("status", 0, 1, "0"),
        ("status", "2.0", 1, 2),
        ("status", "True", "False", 1),
        ("failed", 0, 1, 0),
        ("status", "worn", "fine", "Worn,burst"),
        ("status", 2, 0, [1, 2]),
    ],
)
def test_codes_are_settled_by_the_header_or_the_option(read, header, first, second, failed):
    sample = read(f"time,{header}\n5,{first}\n7,{second}\n", failed=failed)
    assert sample.failed.tolist() == [True, False]


@pytest.mark.parametrize("header", ["Years Lower,Years Upper", "left,right", "t1,t2", "from,to"])
@pytest.mark.parametrize("none", ["", " ", "NA", "Inf", ".", "-1"])
def test_bounds(read, header, none):
    sample = read(f"{header}\n,1\n1,2\n3,3\n4,{none}\n")
    assert sample.times.tolist() == [0, 1, 3, 4]
    assert sample.upper.tolist() == [1, 2, 3, np.inf]


def test_bounds_on_a_stress_are_the_lives_only_if_there_is_no_time(lives):
    assert lives("Voltage Lower (V),Voltage Upper (V)\n10,12\n14,\n") == "10-12 14+"
    assert lives("Hours,Temp Lower,Temp Upper\n100,20,85\n200,20,125\n") == "100 200"


@pytest.mark.parametrize(
    "titles",
    [
        "Fatigue life of alloy 7\nTested in 1990 at 30 ksi",
        "SEAL TEST\nWEST LAB, OHIO 45433\nMAY 1983\nSEE THE REPORT\n\nFAILURE\n TIME\n-----",
        "Seal test\n1983\nSee the report\n\n-----",
        "Seal test\n2024-05-14\nWest lab\nHours",
        "File X.DAT  March 1990\nNumber of observations = 3\nSKIP 25\n\n Y\n-------",
    ],
)
def test_title_lines_are_no_header_and_no_lives(lives, titles):
    assert lives(f"{titles}\n370\n706\n716\n") == "370 706 716"


def test_a_rule_within_a_table_drops_no_rows(codes):
    assert codes("Hours / 5 / 7 / Lot B / ----- / 9 / 11 / 13") == ["not-a-life"]


def test_sudden_death_rows_are_no_repairs(read):
    rigs = [(1, 50, "F"), (2, 70, "F"), (3, 20, "F"), (4, 33, "F"), (5, 99, "S")]
    rows = "".join(f"{rig},{age},{state}\n{rig},{age},S\n" for rig, age, state in rigs)
    sample = read(f"Machine,Hours,Status\n{rows}")
    assert (sample.units, sample.failures, sample.doubts) == (10, 4, ())


def test_a_status_says_what_happened_at_a_single_bound(read):
    sample = read("lower,upper,status\n2,2,Left\n3,3,Right\n4,,Exact\n")
    assert (sample.times.tolist(), sample.upper.tolist()) == ([0, 3, 4], [2, np.inf, 4])
    assert read("time,status\n2,Left\n3,Right\n").upper.tolist() == [2, np.inf]
    assert read("lower,upper\n2,\n3,\n").running == 2


def test_a_truncation_age(read):
    text = "Hours,Truncation Hours\n5,0\n7,2\n"
    assert read(text).entry.tolist() == [0, 2]
    assert read(text, ignore="truncation hours").entry is None
    assert read("a,b\n0,5\n2,7\n", time="b", entry="a").design == "left truncated"


def test_columns_by_number_in_a_file_with_no_header(read):
    sample = read("3 5 1\n4 7 0\n", time="2", status=3, failed="1", count="1")
    assert (sample.times.tolist(), sample.failures, sample.running) == ([5, 7], 3, 4)
    assert read("5,F\n7,S\n").failed.tolist() == [True, False]


def test_a_type_2_test(read):
    sample, expected = read("5\n9\n7\n", n="10"), wb.Sample.type2([5, 9, 7], 10)
    assert sample.design == "Type II"
    for name in ("times", "failed", "counts"):
        assert np.array_equal(getattr(sample, name), getattr(expected, name))


def test_records(read):
    sample = read("5\n7\n9\n", records=True)
    assert (sample.design, sample.entry.tolist()) == ("records", [0, 5, 7])


@pytest.mark.parametrize(
    ("text", "message", "options", "failures"),
    [
        ("time,status\n5,1\n7,0\n", "holds '0', '1'.*--failed", {"failed": 1}, 1),
        ("time,Censoring\n5,1\n7,1\n", "holds '1'.*--failed", {"failed": 0}, 0),
        ("time,event\n5,1\n7,2\n", "holds '1', '2'.*--failed", {"failed": 2}, 1),
        ("time,not failed\n5,1\n7,0\n", "--failed", {"failed": 0}, 1),
        ("time,failed\n5,F\n7,F\n", "--failed", {"failed": "T"}, 0),
        ("time,state\n5,F\n7,worn\n", "row 3.*'worn'.*--failed", {"failed": "F,worn"}, 2),
        ("time,Category\n5,A\n7,B\n", "--ignore", {"ignore": "Category"}, 2),
        ("Hours,Cycles\n5,1\n7,9\n", "'Hours', 'Cycles'.*--time", {"time": "cycles"}, 2),
        ("Age,y\n5,3\n7,9\n", "'Age', 'y'.*--time", {"time": "y"}, 2),
        ("5,3\n7,9\n", "columns 1, 2.*--time", {"time": 1}, 2),
        ("time,flag\n5,1\n7,0\n", "'flag'.*--status.*--ignore", {"ignore": ["flag"]}, 2),
        ("time,x\n5,worn\n7,ok\n", "may be a status", {"status": "x", "failed": "worn"}, 1),
        ("time,Failure mode\n5,wear\n7,\n", "may be a status", {"ignore": 2}, 2),
        ("time,status,censor\n5,F,S\n", "'status', 'censor'.*--status", {"status": 3}, 0),
        ("n,time\n1,5\n2,7\n3,9\n", "'n'.*--count.*--ignore", {"count": "n"}, 6),
        ("time,Unit count\n5,4\n", "--count", {"count": 2}, 4),
        ("time,upper\n5,6\n", "--time.*--lower", {"lower": "time"}, 1),
        ("time;n\n1,234;1\n", "row 2.*'1,234'.*--decimal", {"decimal": ","}, 1),
        ("time;n\n1.234;1\n", "row 2.*'1.234'.*--decimal", {"decimal": "."}, 1),
        ("980\n1.234\n", "row 2.*--decimal", {"decimal": "."}, 2),
        ("time,n\n5,1\n7,5,1\n", "row 3, column 3.*header ends", {"ignore": 3}, 6),
        ("about 5\n7\n", "'about 5'.*mistyped", {"time": 1}, 1),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(read, told, text, message, options, failures):
    assert re.search(f"^Refused.*{message}", told(text))
    assert read(text, **options).failures == failures


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\ntime\n5\n\nabc\n", "row 6, column 'time' is 'abc'"),
        ("time\nabc\n5\n", "row 2, column 'time' is 'abc'"),
        ("time\n5 hours\n7\n", "row 3, column 'time' is '7'.*'hours'"),
        ("n/a\n5\n", "row 1, column 1 is 'n/a'"),
        ("time,failed\n,1\n5,1\n", "row 2, column 'time' is empty"),
        ("time,status\nNA,F\n5,F\n", "row 2, column 'time' is 'NA'"),
        ("time\n5\ninf\n", "row 3.*finite"),
        ("time\n5\n-1\n-2\n", r"row 3.*\(2 such rows\).*negative"),
        ("time,failed\n0,0\n0,1\n", "row 3.*failure at time 0"),
        ("time,failed\n5,1\n7,\n", "row 3, column 'failed' is empty"),
        ("time,failed\n5,\n7,\n", "row 2, column 'failed' is empty"),
        ("time,count\n5,1.5\n", "row 2, column 'count'.*whole"),
        ("time,count\n5,0\n", "every count"),
        ("time,entry\n5,6\n", "row 2, column 'entry'.*after its time"),
        ("time,entry\n5,1\n6,\n", "row 3, column 'entry' is empty"),
        ("time,entry,Truncation type\n5,1,Right\n", "only left truncation"),
        ("lower,upper\n5,4\n", "row 2, column 'upper'.*below"),
        ("lower,upper,n\n1,2,1\n,,3\n", "row 3.*at least one bound"),
        ("lower,upper,status\n1,2,Right\n", "row 2, column 'status'.*bounds say otherwise"),
        ("time,status\n5,Interval\n", "row 2.*two bounds"),
        ("time;n\n1.5;1\n2.5;1\n3,5;1\n", "row 4.*decimal mark"),
        ('time,note\n5,"\n6,x\n7,"\n', "row 2, column 2.*quotation mark"),
        ('time,note\n5,a\n6,"b\n7,c\n', "row 3 opens a quotation mark"),
        ("Life hours Status\n5 F\n", "3 words.*2 cells"),
        ("time\n5\n\x1b[31mx\n", r"row 3.*\\x1b\[31mx"),
    ],
)
def test_a_bad_cell_is_named_by_row_and_column(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "days"}, "no such column.*'time', 'status'"),
        ({"time": 1, "count": 1}, "only one role"),
        ({"time": 1, "lower": 2}, "not both"),
        ({"failed": "x"}, "failed is 'x', but column 'status' holds 'F', 'S'"),
        ({"failed": "F", "ignore": "status"}, "no status column"),
        ({"n": "9"}, "exact failures only"),
        ({"n": 1}, "at least 2"),
        ({"n": "many"}, "whole number"),
        ({"records": True}, "no censoring"),
        ({"records": True, "ignore": 2}, "row 3.*exceed"),
        ({"sheet": "1"}, "not an .xlsx"),
        ({"decimal": ";"}, "decimal is ';'"),
        ({"separator": "::"}, "separator is '::', but must be"),
        ({"encoding": "klingon"}, "encoding 'klingon'"),
    ],
)
def test_a_wrong_option_is_explained(read, options, message):
    with pytest.raises(ValueError, match=message):
        read("time,status\n7,F\n5,S\n", **options)


def test_an_empty_count_column_is_not_taken_as_ones(read):
    with pytest.raises(ValueError, match="row 2, column 'count' is empty"):
        read("time,count\n5,\n8,\n")
    assert read("time,count\n5,\n8,\n", ignore="count").units == 2


def test_how_the_test_stopped_can_be_stated(read):
    text = "time,failed\n5,1\n7,1\n9,0\n"
    assert (read(text).stopped, read(text, stopped="time").stopped) == (None, "time")
