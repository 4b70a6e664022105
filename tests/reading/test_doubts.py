"""Every column is accounted for: used, harmless, warned of, or asked about."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wbcore as wb
from wbcore.reading import Options, read_fully

HOURS = [212, 340, 455, 530, 618, 702, 811, 905, 1033, 1210, 1388, 1650]
STATES = list("FFSFFFSFFSFS")


def file(text):
    return text.replace(" / ", "\n") + "\n"


def table(**columns):
    return (
        pd.DataFrame(columns)
        .rename(columns=lambda name: name.replace("_", " "))
        .to_csv(index=False)
    )


def beside(name, values, *, status=True):
    return table(Hours=HOURS, **({"Status": STATES} if status else {}), **{name: values})


HARMLESS = {
    "Serial": [f"SN{7 * i + 300}" for i in range(12)],
    "Kennung": [7304412, 5120087, 9981230, 1200456, 3345001, *range(4400100, 4400107)],
    "#": range(1, 13),
    "Prüfling": [3, 7, 1, 9, 12, 4, 2, 8, 5, 11, 6, 10],
    "Specimen_ID": [3, 17, 21, 29, 32, 44, 52, 58, 65, 71, 76, 90],
    "Work_order": [
        40112,
        40377,
        40391,
        41020,
        41188,
        41500,
        42001,
        42345,
        42900,
        43111,
        43150,
        44002,
    ],
    "Position": range(101, 113),
    "Tunnus": [10482, 58213, 33907, 71554, 20981, 94410, 66023, 47718, 85302, 12290, 39145, 50776],
    "S/N": [512, 77, 1930, 48, 205, 3, 861, 97, 1204, 66, 730, 19],
    "Rig": ["B"] * 12,
    "Voltage": [34] * 12,
    "Comments": ["", "leak", "", "leak", "", "", "moved", "", "leak", "", "", "moved"],
    "Huomautus": ["", "kuva otettu", "", "", "", "", "siirretty", "", "", "", "", ""],
    "Owner": ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo", "Kit", "Lu"],
    "Logged": [f"2024-03-{day:02}" for day in range(1, 13)],
    "Repair_cost": [120, 80, 0, 95, 300, 120, 0, 60, 80, 0, 45, 0],
    "Censored": [int(state == "S") for state in STATES],
    "Empty": [""] * 12,
}


@pytest.mark.parametrize("name", HARMLESS)
def test_a_harmless_column_raises_no_warning(read, lives, name):
    sample = read(beside(name, HARMLESS[name]))
    assert sample.doubts == ()
    assert lives(sample) == lives(table(Hours=HOURS, Status=STATES))


@pytest.mark.parametrize("name", ["Serial", "Kennung", "#", "Rig", "Owner", "Logged"])
def test_nor_does_it_beside_failures_alone(read, name):
    sample = read(beside(name, HARMLESS[name], status=False))
    assert (sample.failures, sample.doubts) == (12, ())


ONE_SHOT = "Age,Tested,Failed / 5,20,1 / 10,25,4 / 15,20,9"

#: A file, what the message must say, which of its offers is the true one, and the lives then.
QUESTIONS = [
    ("Tunnit;Tila / 5;rikki / 7;ehjä / 9;rikki", "Refused.*'Tila'", {"failed": "rikki"}, "5 7+ 9"),
    (
        "Saat,Durum / 5,arızalı / 7,sağlam / 9,sağlam",
        "Refused.*'Durum'",
        {"failed": "arızalı"},
        "5 7+ 9+",
    ),
    ("Hours,Reason / 5,Wear / 7,PM / 9,Wear", "Refused.*'Reason'", {"failed": "Wear"}, "5 7+ 9"),
    ("Hours,Remarks / 5, / 7,taken off, / 9,", "Every row.*'Remarks'", {}, "5 7+ 9"),
    ("Hours,Note / 5, / 7,still running / 9,", "Refused.*'Note'", {}, "5 7+ 9"),
    ("Hours,Suspended / 5, / 7,yes / 9,", "Refused.*row 2", {}, "5 7+ 9"),
    ("Hours,Status / 5,Failed / 7, / 9,Failed", "Refused.*row 3", {}, "5 7+ 9"),
    ("Hours,Cause / 5,seal / 7, / 9,shaft", "Refused.*'Cause'", {}, "5 7+ 9"),
    ("Hours,Returned / 5,2024-01-05 / 7, / 9,2024-02-01", "'Returned'", {}, "5 7+ 9"),
    ("Hours,Status,Kpl / 5,F,2 / 7,F,1 / 9,S,30", "'Kpl'", {}, "2x5 7 30x9+"),
    ("Hours,Status,Units / 5,F,2 / 7,F,1 / 9,S,30", "'Units'", {}, "2x5 7 30x9+"),
    (
        "Hours,State,Kpl / 5,F,29 / 6,F,11 / 7,S,18 / 8,F,25 / 9,S,33 / 10,S,9",
        "'Kpl'",
        {},
        "29x5 11x6 18x7+ 25x8 33x9+ 9x10+",
    ),
    ("Hours,Failed / 5,3 / 7,1 / 9,4", "Refused.*'Failed'", {"offer": 1}, "3x5 7 4x9"),
    ("Number,Hours / 11,5 / 12,7 / 13,9", "Refused.*'Number'", {"offer": 1}, "5 7 9"),
    ("Hours,Status,Alku / 50,F,10.5 / 70,S,0 / 90,F,40", "'Alku'", {}, "50@10.5 70+ 90@40"),
    (
        "Hours at start,Hours at end,Failed / 10,50,1 / 0,70,0 / 45,90,1",
        "Refused",
        {},
        "50@10 70+ 90@45",
    ),
    ("Install km,Removal km / 100,450 / 2000,2700", "Refused.*meter", {"offer": 2}, "350 700"),
    ("Km at fit,Km at removal / 100,450 / 2000,2700", "Refused.*meter", {"offer": 3}, "350 700"),
    ("20 units on test / Hours / 5 / 7", "20 units on test", {"n": 20}, "5 7 18x7+"),
    ("Hours,Failed,Survived / 5,2,8 / 7,5,9", "inspected once", {}, "2x0-5 5x0-7 8x5+ 9x7+"),
    (
        "Hours,Alku / 15211,9369 / 10110,9541 / 21692,9314",
        "'Alku'",
        {},
        "10110@9541 15211@9369 21692@9314",
    ),
    ("Hours,Status,Fleet size / 5,F,1 / 7,S,12 / 9,F,3", "'Fleet size'", {}, "5 12x7+ 3x9"),
    ("Hours,Status,No. / 5,F,1 / 7,S,12 / 9,F,1", "'No.'", {}, "5 12x7+ 9"),
    ("Alku;Loppu / 0;5 / 5;10 / 10;15 / 15;", "Refused.*'Alku', 'Loppu'", {}, "0-5 5-10 10-15 15+"),
    ("Hours,Loppu / 4,5.5 / 6,9 / 11,15.5", "'Loppu'", {}, "4-5.5 6-9 11-15.5"),
    (ONE_SHOT, "Refused.*'Tested', 'Failed'", {}, "0-5 4x0-10 9x0-15 19x5+ 21x10+ 11x15+"),
    ("Hours,Sample size,Fails / 5,20,1 / 10,20,4", "Refused", {"offer": 1}, "5 4x10 15x10+"),
    ("Years,Passed,Failed / 5,19,1 / 10,21,4", "inspected once", {}, "0-5 4x0-10 19x5+ 21x10+"),
    ("Age when checked,State / 5,F / 7,S / 9,F", "inspection", {}, "0-5 0-9 7+"),
    ("Hours,At risk,Failures / 5,4,1 / 7,3,1 / 9,2,1", "readout", {}, "5 7 9 9+"),
    ("Hours,Failures / 5,2 / 7,3", "no survivor", {"n": 8}, "2x5 3x7 3x7+"),
    ("Installed,Failed / 01/02/2024,03/02/2024", "Refused.*row 2.*ambiguous", {}, "2"),
    ("Installed,Failed / 01/02/2024,03/02/2024", "Refused.*ambiguous", {"offer": 1}, "60"),
    (
        "Installed,Failed / 2024-01-01,2024-01-09 / 2024-01-05,",
        "Refused.*row 3",
        {"as_of": "2024-01-25"},
        "8 20+",
    ),
    (
        "Fitted,Failed,Hours / 2024-01-01,2024-01-09,3 / 2024-01-01,2024-01-21,2",
        "'Hours'.*dates",
        {},
        "8 20",
    ),
    ("Hours,Lot / 5,A / 7,B / 9,A / 11,B", "'Lot'", {"offer": 1}, "5 9"),
]


@pytest.mark.parametrize(("text", "message", "answer", "expected"), QUESTIONS)
def test_the_option_that_is_offered_gives_the_right_answer(
    told, offers, lives, text, message, answer, expected
):
    said = told(file(text))
    assert re.search(message, said), said
    chosen = offers(said)[answer.get("offer", 0)]
    assert answer.keys() - {"offer"} <= chosen.keys()
    chosen |= {name: value for name, value in answer.items() if name != "offer"}
    assert lives(file(text), **chosen) == expected


def test_inspection_bounds_are_not_offered_as_the_time(told, offers):
    said = told(file("a,b,count / 0,5,3 / 5,10,4 / 10,15,2"))
    assert offers(said) == [{"lower": "a", "upper": "b"}]


def two_levels(name, first, second, ratio):
    return table(
        Hours=HOURS + [h * ratio for h in HOURS],
        Status=STATES * 2,
        **{name: [first] * 12 + [second] * 12},
    )


@pytest.mark.parametrize(
    ("name", "first", "second", "offered"),
    [
        ("Temp (°C)", 125, 85, 'stress="Temp (°C):arrhenius"'),
        ("Spannung", "40 V", "30 V", 'stress="Spannung:power"'),
        ("Lämpö", 125, 85, 'group="Lämpö"'),
        ("Supplier", "Acme", "Bolt", 'group="Supplier"'),
        ("Toimittaja", "Acme", "Bolt", 'group="Toimittaja"'),
        ("Coated", "no", "yes", 'group="Coated"'),
        ("Machine", "M1", "M2", 'group="Machine"'),
        ("Type", "old", "new", 'group="Type"'),
    ],
)
def test_lives_that_differ_are_warned_of_first_and_by_how_much(read, name, first, second, offered):
    frame = pd.read_csv(io.StringIO(two_levels(name, first, second, 6)))
    text = frame.assign(Shift=["day", "night"] * 12).iloc[:, [3, 0, 1, 2]].to_csv(index=False)
    differing, *_, other = read(text).doubts
    assert f"'{name}': '{second}' lasts about 6 times as long as '{first}' (p < 0.001)" in differing
    assert offered in differing
    assert "'Shift'" in other and "No clear difference" in other
    assert read(text, ignore=[name, "Shift"]).doubts == ()
    assert read(text, where=f"{name}={first}", ignore="Shift").times.tolist() == HOURS


def test_a_stress_with_one_row_for_each_level_is_tested_or_else_named(codes):
    rows = "1.5,100,1,30 / 2.5,200,6,27 / 9,150,22,7 / 12,180,30,2"
    text = f"Annos,Hours,Failures,Suspensions / {rows}"
    assert (codes(text), codes(text, left="Failures")) == (["column-matters"], ["pooled"])


def test_a_label_does_not_split_readouts_that_follow_one_set_of_units(read):
    rows = "Bo,100,80,4 / Bo,200,76,6 / Cy,300,70,1 / Cy,400,69,2"
    assert read(file(f"Operator,Hours,Tested,Failures / {rows}")).units == 80


def test_a_level_with_no_failure_and_a_stress_that_varies_freely(told):
    text = "Hours,Failed,Count,kV / 90,0,30,10 / 5,1,1,40 / 8,1,1,40 / 20,1,2,40 / 90,0,1,40"
    assert "'10' has had no failure, unlike '40'" in told(file(text))
    stress = [round(9 - h / 300, 2) for h in HOURS]
    assert "lives differ by column 'x'" in told(beside("x", stress))


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("Failure mode", ["seal", "shaft"]),
        ("Ausfallursache", ["Riss", "Verschleiß"]),
        ("Vika", ["tiiviste", "akseli"]),
    ],
)
def test_failure_modes_are_named(told, name, labels):
    modes = ["" if state == "S" else labels[i % 2] for i, state in enumerate(STATES)]
    said = told(beside(name, modes))
    assert f"'{name}' holds 2 failure modes" in said and "--mode" in said
    assert told(beside(name, modes), mode=name) == ""


WEAR = [(u, h, round(0.01 * h * (1 + u / 9), 3)) for u in (1, 2, 3) for h in (100, 200, 400, 800)]


def rows(header, values):
    return "\n".join([header, *(",".join(map(str, row)) for row in values)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("Laser,Hours,Drift", WEAR), "Refused.*'Laser'.*degradation"),
        (rows("Kappale,Hours,Kuluma", WEAR), "Refused.*'Kappale'.*degradation"),
        (rows("Specimen,Hours,Wear,Result", [(*r, "Pass") for r in WEAR]), "Refused.*'Specimen'"),
        (rows("Weeks,Newtons", [(h, round(90 - w, 2)) for _, h, w in WEAR]), "Refused.*'Newtons'"),
        (rows("Hours,Lumen", [(h, 99.5 - h / 77) for h in range(0, 600, 100)]), "Refused.*'Lumen'"),
        (
            rows(
                "Hours,LED 1,LED 2",
                [(h, 99.5 - h / 77, 98.1 - h / 60) for h in range(100, 700, 100)],
            ),
            "Refused.*'LED 1'.*degradation",
        ),
        (
            file(
                "Engine,Days,Event / E1,98,Repair / E1,667,End / E2,326,Repair / E2,653,Repair / "
                "E2,670,End / E3,665,End"
            ),
            "Refused.*'Engine'.*repairs",
        ),
        (
            file("Truck,km,Status / T1,98,F / T1,667,S / T2,326,F / T2,653,F / T2,670,S / T3,50,S"),
            "Refused.*'Truck'.*repairs",
        ),
        (
            file("Asset,Hours / P1,98 / P1,667 / P2,326 / P2,653 / P2,670 / P3,80"),
            "'Asset'.*repairs",
        ),
        (
            file("Serial,Hours,Status / a1,5,F / b2,7,S / c3,9,F / d4,12,F / b2,15,F"),
            "'Serial'.*'b2'",
        ),
        (file("Baujahr;Status / 1961;F / 1975;S / 1980;F"), "Refused.*'Baujahr'.*calendar years"),
        (
            file("Vuosi;Status / 1961;F / 1975;S / 1980;F / 1999;S / 2004;F"),
            "'Vuosi'.*calendar years",
        ),
        (file("Failure date / 2024-01-05 / 2024-03-01"), "Refused.*'Failure date'.*not ages"),
        (file("Failures,Suspensions / 5,6 / ,8 / 9,"), r"'Failures' has a gap \(row 3\)"),
        (file("Month,Sold,Feb,Mar / Jan,n/a,2,6 / Feb,150,,1"), "Refused: row 2, column 'Sold'"),
        (
            file(
                "Unit,Hours,Event / 1,0,Start / 1,50,Fail / 1,120,End / 2,0,Start / 2,100,End / "
                "2,150,Start / 2,200,End"
            ),
            "Refused.*'Unit'.*repairs",
        ),
        (rows("Weeks,kV", [(h, round(20 - w, 2)) for _, h, w in WEAR]), "Refused.*'kV'"),
        (rows("Weeks,Pull", [(h, 9.5 + u + h % 7 / 9) for u, h, _ in WEAR]), "'Pull'.*degradation"),
        (file("Cycles / 412 / 655 / 938 / 100 / 526"), "row 6 is the mean"),
        (file("No,Cycles / 1,412 / 2,655 / 3,938 / 4,100 / Muoto,2.1"), r"'Muoto' \(row 6\)"),
        (file("Name,Cycles / A,412 / B,655 / C,938 / Mean,668 / Eta,700"), r"'Mean' \(row 5\)"),
        (file("Cumulative hours / 50 / 130 / 400"), "one repaired system"),
        (file("Hours,Reliability / 100,0.98 / 200,0.9 / 300,0.7 / 400,0.55"), "Refused.*not lives"),
        (file("Laite,Hours / U1,103 / U1,210 / U2,95 / U2,222"), "'Laite'.*repairs or readings"),
        (file("Sold,Returned / 2024-01,2024-03 / 2024-01,2024-05"), "only months.*--rounded 30.4"),
        (file("Hours / 5 / 7 / 9 / 12 / 33"), "row 6 is the sum"),
    ],
)
def test_a_table_that_is_not_of_lives(told, text, message):
    said = told(text)
    assert re.search(message, said), said


def test_specimen_numbers_that_start_again_in_each_group_are_no_repeats(read):
    text = table(Specimen=[1, 2, 3, 4, 5, 6] * 2, Hours=HOURS, Lot=["A"] * 6 + ["B"] * 6)
    assert read(text, group="Lot").doubts == ()


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "Hours,Weight / 5,0.5 / 7,1.5",
            {"count": 2},
            "row 2, column 'Weight'.*fractional weights",
        ),
        ("Hours,Sampling weight / 5,0.5 / 7,1.5", {}, "row 2.*fractional weights"),
        ("Life / 5 h / 7 cycles / 9 h", {}, "row 3, column 'Life'.*do not convert"),
        ("Life,Unit / 5,hours / 7,cycles / 9,hours", {}, "row 3.*do not convert"),
        ("Hours,Status / 5,F / 7+,F", {}, "row 3, column 'Status'.*marked as still running"),
        ("Hours / 5 / 9-7", {}, "row 3.*upwards"),
        ("lower,upper / -1,5 / 3,4", {}, "row 2.*write 0"),
        ("Installed,Failed / 2024-01-05,2024-01-02 / 2024-01-05,2024-02-02", {}, "row 2.*before"),
        (
            "Installed,Failed / 2024-01-05,2024-02-30 / 2024-01-05,2024-02-02 / "
            "2024-01-05,2024-02-03",
            {},
            "row 2.*be a date",
        ),
        ("Installed,Failed / ,2024-01-02 / 2024-01-05,2024-02-02", {}, "row 2.*life began"),
        ("Installed,Failed / 2024-01-05,", {"as_of": "1/2/2024"}, "as_of is"),
        (
            "Installed,Failed / 2024-01-05,2024-02-01 / 2024-03-05,",
            {"as_of": "2024-03-01"},
            "row 3.*after as_of",
        ),
        (
            "Installed,Removed,Status / 2024-01-05,,F / 2024-01-05,2024-02-01,S",
            {},
            "row 2.*needs a date",
        ),
        ("Month,Sold,Feb,Mar / Jan,5,2,6 / Feb,150,,1", {}, "row 2, column 'Sold'.*returned"),
        ("Month,Sold,Feb,Mar,Apr / Jan,50,2,6,1 / Apr,150,3,,", {}, "row 3, column 'Feb'.*before"),
        ("Month,Sold,May,Jun / Jan,50,2,6 / May,150,,1", {}, "row 2.*first periods"),
        ("Hours,At risk,Failures / 5,2,3 / 7,1,1", {}, "row 2, column 'Failures'.*3 of 2"),
        ("Hours,Lot / 5,A / 7,B", {"where": "Lot=C"}, "'C'.*holds 'A', 'B'"),
        ("Hours,Lot / 5,A / 7,B", {"where": "Lot"}, "COLUMN=VALUE"),
        ("Hours / 5 / 7", {"as_of": "2024-01-01"}, "as_of is for the layout 'dates'"),
        ("Hours / 5 / 7", {"rounded": 1, "inspected_every": 1}, "not both"),
        ("Hours / 5 / 7", {"rounded": 0}, "rounded is '0.*above 0"),
        ("Hours / 0 / 7", {"inspected_every": 1}, "row 2.*failure at time 0"),
        ("Hours / 5-6 / 7-8", {"rounded": 1}, "bounds already"),
        ("Hours,kV / 5,30 / 7,", {"stress": "kV"}, "row 3, column 'kV' is empty"),
        ("Hours,kV / 5,30 / 7,0", {"stress": "kV:power"}, "row 3.*above 0"),
        ("Hours,kV / 5,30 / 7,20", {"stress": "kV:eyring"}, "one of: linear, power, arrhenius"),
        ("Hours,kV / 5,30 / 7,20", {"use": "kV=3"}, "--stress"),
        ("Hours,kV / 5,30 / 7,20", {"stress": "kV", "use": "kV=low"}, "must give a number"),
        ("Hours,kV,C / 5,30,1 / 7,20,2", {"stress": ["kV", "C"], "use": "kV=3"}, "lack column 'C'"),
        ("Hours,Status,Mode / 5,F, / 7,F,a", {"mode": "Mode"}, "row 2.*needs its mode"),
        ("Hours,Mode / 5,seal / 7,removed / 9,shaft", {"mode": 2}, "no failure mode.*--running"),
        ("Hours,Mode / 5,Left / 7,Right / 9,Left", {"mode": 2}, "no failure mode.*--running"),
        ("Failures,Suspensions,Lot / 5,6,A / 7,,B", {"group": "Lot"}, "side by side"),
    ],
)
def test_a_refusal_names_its_cause(told, text, options, message):
    assert re.search(f"^Refused.*{message}", told(file(text), **options))


def test_python_is_warned_with_wbcores_own_class():
    frame = pd.DataFrame({"Hours": HOURS, "Status": STATES, "Lot": ["A", "B"] * 6})
    with pytest.warns(wb.DataWarning, match="'Lot'") as caught:
        sample = wb.read(frame)
    assert [str(w.message) for w in caught] == list(sample.doubts)
    assert caught[0].filename == __file__


def test_conditions_come_with_the_sample(read):
    text = "Hours,Failed,Suspended,Kelvin,Lot / 5,3,0,400,A / 7,1,3,373.15,b / 9,0,2,373.15,B"
    sample = read(file(text), stress="Kelvin:arrhenius", group="Lot")
    assert sample.counts.tolist() == [3, 1, 3, 2]
    assert sample.columns["Kelvin"] == pytest.approx([126.85, 100, 100, 100])
    assert sample.columns["Lot"].tolist() == ["A", "b", "b", "b"]


NONSENSE = st.text("bcdfgjkqvxz", min_size=4, max_size=8)


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    size = draw(st.integers(6, 30))
    hours = np.round(1000 * rng.weibull(2, size) + 20, draw(st.integers(0, 1)))
    columns = {"Hours": hours}
    failed = np.append([True, True, False], rng.random(size - 3) < 0.6)
    words = draw(st.sampled_from([("F", "S"), ("Bruch", "Durchläufer"), (1, 0), ("yes", "no")]))
    columns["Failed"] = np.where(failed, *words)
    if draw(st.booleans()):
        columns["Count"] = np.where(failed, rng.integers(1, 4, size), rng.integers(4, 200, size))
    if draw(st.booleans()):
        columns["Entry"] = np.round(hours * rng.random(size) * (rng.random(size) < 0.8) * 0.9)
    return pd.DataFrame(columns)


def reading(frame):
    sample = read_fully(frame, Options()).sample
    return [
        np.asarray(a).tolist() for a in (sample.times, sample.failed, sample.counts, sample.entry)
    ], sample.doubts


@settings(max_examples=40)
@given(
    tables(), NONSENSE, st.sampled_from(["serial", "count", "name", "constant"]), st.integers(0, 2)
)
def test_adding_a_harmless_column_changes_nothing(frame, name, kind, place):
    order = np.random.default_rng(len(frame)).permutation(len(frame))
    values = {"serial": 583_000 + 7 * order, "count": np.arange(len(frame)) + 1}
    values |= {"name": [f"P-{i}" for i in order], "constant": 85}
    wider = frame.copy()
    wider.insert(place, name, values[kind])
    assert reading(wider) == reading(frame)


@settings(max_examples=60)
@given(tables(), NONSENSE, st.integers(0, 3))
def test_renaming_a_needed_column_never_changes_the_answer_in_silence(frame, name, place):
    renamed = frame.rename(columns={frame.columns[place % frame.shape[1]]: name})
    try:
        lives, doubts = reading(renamed)
    except ValueError as error:
        assert name in str(error)
    else:
        assert lives == reading(frame)[0] or any(name in doubt for doubt in doubts)
