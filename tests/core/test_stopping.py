import numpy as np
import pytest

import wbcore as wb
from wbcore import Sample
from wbcore.core import designs
from wbcore.core.notes import note_of


def rig(end, **stated):
    return Sample([42, 96, 158, end], [1, 1, 1, 0], [1, 1, 1, 7], **stated)


def b10(sample):
    found = wb.fit(sample).interval("quantile", 0.1)
    return found.low, found.high


@pytest.mark.parametrize("end", [157.9, 158, 158.001, 161])
def test_a_stated_failure_gives_the_type2_limits(end):
    sample = rig(end, stopped="failure")
    assert (sample.design, sample.stopped) == ("Type II", "failure")
    assert b10(sample) == pytest.approx(b10(Sample.type2([42, 96, 158], 10)))


@pytest.mark.parametrize("end", [158, 158.001, 300])
def test_a_stated_time_gives_the_type1_limits(end):
    sample = rig(end, stopped="time")
    assert (sample.design, sample.end) == ("Type I", end)
    assert b10(sample) == pytest.approx(b10(Sample.type1([42, 96, 158], 10, end)))


def test_sudden_death_rows_are_a_progressive_design():
    times, failed, counts = [70, 70, 20, 20, 45, 45], [0, 1, 1, 0, 1, 0], [3, 1, 1, 3, 1, 3]
    rows = Sample(times, failed, counts)
    late = Sample(np.where(failed, 1, 1.01) * times, failed, counts, stopped="failure")
    for sample in rows, late:
        assert designs.like(sample) == designs.Progressive((3, 3, 3))
        assert b10(sample) == pytest.approx(b10(Sample.progressive([20, 45, 70], [3, 3, 3])))
    assert Sample(times, failed, counts, stopped="time").design == "right censored"


def test_a_unit_withdrawn_early_keeps_its_time():
    sample = Sample([10, 42, 96, 97], [0, 1, 1, 0], stopped="failure")
    assert (sample.times.tolist(), sample.exact) == ([10, 42, 96, 96], False)


@pytest.mark.parametrize(
    "make",
    [
        lambda: rig(175, stopped="failure"),
        lambda: Sample([5, 5], [0, 0], stopped="failure"),
        lambda: Sample.rounded([5, 9, 30], 1, [1, 1, 0], stopped="failure"),
        lambda: Sample.records([1, 2, 4]).with_stopping("time"),
    ],
)
def test_a_statement_that_the_rows_contradict_is_refused(make):
    with pytest.raises(ValueError, match="stopped=") as caught:
        make()
    assert note_of(caught.value).code == "stopping-contradicted"


def test_an_unknown_rule_is_refused():
    with pytest.raises(ValueError, match="one of: failure, time"):
        rig(158, stopped="Type II")


def test_a_part_keeps_what_the_rule_implies_for_it():
    times, failed = [5, 9, 9, 7, 9], [1, 1, 0, 1, 0]
    first = np.arange(5) < 3
    by_failure = Sample(times, failed, stopped="failure").replace(unit="h")
    assert (by_failure.part(first).stopped, by_failure.part(~first).stopped) == ("failure", "time")
    assert by_failure.part(first).unit == "h"
    assert Sample(times, failed, stopped="time").part(first).design == "Type I"


def test_a_new_rule_keeps_the_columns_and_changes_the_recipe():
    read = rig(159).replace(columns={"lot": np.arange(4)}, recipe={"time": "hours"})
    stated = read.with_stopping("time")
    assert stated.recipe == {"time": "hours", "stopped": "time"}
    assert stated.columns is read.columns
    assert rig(159).recipe == {}


def test_an_interval_asks_for_the_rule_only_if_it_would_gain():
    def note(sample):
        return wb.fit(sample).interval("quantile", 0.1).note

    asking = note(rig(158.001))
    assert asking.code == "stopping-rule"
    assert asking.facts["widening"] + 1 == pytest.approx(
        b10(rig(158.001, stopped="time"))[0] / b10(rig(158.001))[0]
    )
    assert [option.settings["stopped"] for option in asking.options] == ["failure", "time"]
    many = Sample([*range(100, 200), 199.5], [1] * 100 + [0], [1] * 100 + [50])
    for quiet in rig(158), rig(300), rig(159, stopped="time"), rig(159, stopped="failure"), many:
        assert not note(quiet)


def test_a_sample_says_what_is_assumed_of_its_stop():
    samples = rig(158), rig(300), rig(159, stopped="time"), rig(159, stopped="failure")
    notes = [sample.stopping_note for sample in samples]
    assert [note.code for note in notes[1:]] == [
        "stopping-assumed",
        "stopped-at-time",
        "stopped-at-failure",
    ]
    assert [len(note.options) for note in notes] == [1, 2, 0, 0]
    assert not Sample([3, 5]).stopping_note
