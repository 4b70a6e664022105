"""Groups, modes and stresses: labels are text, and a temperature has a unit."""

import numpy as np
import pandas as pd
import pytest

import wbcore as wb


def labelled(header, labels):
    return "\n".join([f"Hours,{header}", *(f"{5 + 2 * i},{s}" for i, s in enumerate(labels))])


@pytest.mark.parametrize(
    "labels",
    [["1.1", "1.10"], ["01", "1"], ["None", "NA"], ["A+", "A-"], ["x" * 90 + end for end in "ab"]],
    ids=lambda labels: labels[0][:4],
)
def test_labels_that_differ_as_text_are_kept_apart(read, labels):
    text = labelled("Design", labels * 2)
    sample = read(text, group="Design")
    assert (sample.columns["Design"].tolist(), sample.doubts) == (labels * 2, ())
    assert read(text, where={"Design": labels[1]}).times.tolist() == [7, 11]


@pytest.mark.parametrize("labels", [["1.1", "1.10"], ["A+", "A-"]])
def test_so_are_the_codes_of_a_status(lives, labels):
    assert lives(labelled("Code", labels * 2), status="Code", failed=labels[0]) == "5 7+ 9 11+"


def test_a_number_is_found_in_another_spelling(read):
    assert read(labelled("kV", ["1.50", "2.00"]), where="kV=1.5").times.tolist() == [5]


def test_two_spellings_of_one_word_are_one_group_and_that_is_said(read):
    sample = read(labelled("Design", ["Caf\u00e9", "Cafe\u0301", "Tea"]), group="Design")
    assert sample.columns["Design"].tolist() == ["Café", "Café", "Tea"]
    assert [doubt.code for doubt in sample.doubts] == ["merged-spellings"]


def test_numbered_groups_beside_a_stress_are_no_slope():
    rng = np.random.default_rng(1)
    lot, volts = np.repeat([1, 2, 3], 10), np.tile([20.0, 40.0], 15)
    hours = rng.weibull(3, 30) * np.array([1, 9, 1])[lot - 1] * 1e4 / volts
    frame = pd.DataFrame({"Hours": hours, "Lot": lot, "Volts": volts})
    answers = wb.analyze(frame, stress="Volts:power", group="Lot", use={"Volts": 10, "Lot": 2})
    named = {"Volts": volts, "Lot": np.array(list("abc"))[lot - 1]}
    expected = wb.regress(wb.Sample(hours), named, {"Volts": "power"}).at({"Volts": 10, "Lot": "b"})
    assert answers.estimates["B10 life"].estimate == pytest.approx(expected.value("quantile", 0.1))


@pytest.mark.parametrize("word", ["unknown", "Unknown cause", "?", "not determined", "unbekannt"])
def test_a_mode_that_was_not_found_is_unknown(read, word):
    sample = read(labelled("Mode", ["seal", word, "shaft", ""]), mode="Mode")
    assert (sample.columns["Mode"][1], sample.failures) == ("unknown", 3)


@pytest.mark.parametrize("others", [[], ["2,"]])
def test_an_unfamiliar_word_for_running_is_asked_about(told, offers, lives, others):
    text = "\n".join(["Hours,Mode", *others, "5,seal", "7,shaft", "9,Time up", "9,Time up"])
    assert "'Time up'" in (said := told(text, mode="Mode")) and "running" in offers(said)[0]
    assert lives(text, mode="Mode", running="Time up").endswith("5 7 9+ 9+")


@pytest.mark.parametrize("option", ["group", "mode", "stress"])
def test_too_many_labels_are_refused(codes, option):
    text = labelled("Kind", [f"k{i}" for i in range(3000)])
    assert codes(text, **{option: "Kind"}) == ["too-many-labels"]


@pytest.mark.parametrize(
    ("header", "cells", "options", "said"),
    [
        ("Temp", [125, 85], {}, "°C"),
        ("Temp (K)", [398.15, 358.15], {}, "kelvin"),
        ("Temp", ["398.15 K", "358.15 K"], {}, "kelvin"),
        ("Temp °F", [257, 185], {}, "°F"),
        ("Temp", [398.15, 358.15], {"temperature_unit": "K"}, "kelvin"),
    ],
)
def test_the_unit_of_a_temperature_is_always_said(read, header, cells, options, said):
    sample = read(labelled(header, cells), stress=f"{header}:arrhenius", **options)
    assert sample.columns[header] == pytest.approx([125, 85])
    assert f"is taken to be in {said}" in sample.source and not sample.doubts


def test_kelvin_is_suspected_whatever_the_condition_of_use(codes):
    text = labelled("Temp", [398, 358])
    assert codes(text, stress="Temp:arrhenius", use="Temp=55") == ["temperature-unit"]


FRAME = pd.DataFrame(
    {"Hours": [90, 140, 120, 30, 20, 45.0], "State": list("FSFFFF"), "Temp": [80] * 3 + [120] * 3}
)


def test_a_frames_rows_keep_their_labels_for_a_model():
    shuffled = FRAME.iloc[[4, 0, 5, 2, 1, 3]]
    sample = wb.read(shuffled, ignore="Temp")
    with pytest.raises(ValueError, match="index of Temp is in another order"):
        wb.regress(sample, FRAME[["Temp"]])
    expected = wb.regress(wb.read(FRAME, ignore="Temp"), FRAME[["Temp"]]).coefficients
    assert wb.regress(sample, shuffled[["Temp"]]).coefficients == pytest.approx(expected)


def test_a_series_is_a_table_but_no_option():
    assert wb.read(FRAME["Hours"]).failures == 6
    with pytest.raises(ValueError, match="group is a pandas object"):
        wb.read(FRAME, group=FRAME["Temp"] // 40)


def test_a_status_or_a_stress_in_the_index_is_found():
    assert wb.read(FRAME.set_index("State"), ignore="Temp").running == 1
    sample = wb.read(FRAME.set_index("Temp"), stress="Temp:arrhenius")
    assert sample.columns["Temp"].tolist() == FRAME["Temp"].tolist()
