"""Times that show by themselves that some are not lives."""

import re

import numpy as np
import pandas as pd
import pytest

from wbcore.reading import Options, read_fully

LIVES = "412 / 655 / 938 / 107 / 1263 / 781"


def file(text):
    return text.replace(" / ", "\n") + "\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Hours / {LIVES} / 718", "row 8 is the median"),
        (f"Hours / {LIVES} /  / 692.7 / 404.3", "row 9 is the mean and row 10 is the standard dev"),
        (
            f"Hours / {LIVES} / 107 / 1263 / 4156 / 692.7",
            "row 10 is the sum and row 11 is the mean",
        ),
        (f"Hours / {LIVES} / 1500 / 1500", "2 units share the longest time, 1,500"),
        (f"Hours / {LIVES} / 1344 / 1344 / 1344", "3 units share the longest time"),
        ("Hours,Qty / 110,1 / 235,2 / 470,1 / 504,26", "26 units share the longest time"),
        ("Hours,State / 110,F / 235,F / 99999,S / 470,F", "holds 99999, far beyond"),
        ("log10 cycles / 4.21 / 5.03 / 4.77", "may hold logarithms"),
        ("ln(Hours),State / 6.2,F / 7.1,S / 5.8,F", "may hold logarithms"),
        ("Failure no,Cumulative hours / 1,50 / 2,130 / 3,400 / 4,460", "one repaired system"),
        ("Price,State / 120,F / 75,S / 310,F", "'Price'.*no lives"),
        ("Temperatur / 21.5 / 23.1 / 19.8", "'Temperatur'.*no lives"),
        ("Hours,Kpl / 120,2 / 250,5 / 380,8 / 470,4 / 610,1", "'Kpl'.*--count Kpl"),
        ("Hours / 412 / -655 / 938", r"Refused: row 3.*790\+"),
        (f"Hours / {LIVES} / Suspensions / 500 / 900", "Refused: row 8.*another list"),
    ],
)
def test_a_sign_is_told(told, text, message):
    said = told(file(text))
    assert re.search(message, said), said


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"Hours / {LIVES} / 1500+ / 1500+", {}),
        (f"Hours / {LIVES} / 1263", {}),
        ("Hours,State / 412,F / 655,F / 1500,F / 1500,F / 1500,F", {}),
        ("Hours / 412 / 655 / 999", {}),
        (f"Log hours / {LIVES}", {}),
        ("Breakdown temperature / 212 / 231 / 198", {}),
        ("Price / 120 / 75 / 310", {"time": "Price"}),
    ],
)
def test_its_like_among_true_lives_is_not(told, text, options):
    assert told(file(text), **options) == ""


@pytest.mark.parametrize(("shape", "decimals"), [(0.8, 0), (2, 0), (20, 1)])
def test_few_lists_of_true_lives_show_a_sign_by_chance(shape, decimals):
    rng = np.random.default_rng(1)
    lists = np.round(1 + 500 * rng.weibull(shape, (200, 12)), decimals)
    samples = [read_fully(pd.DataFrame({"Hours": times}), Options()).sample for times in lists]
    assert sum(bool(sample.doubts) for sample in samples) <= 4


def test_present_and_absent_in_japanese_and_chinese(lives):
    assert lives(file("時間,故障 / 5,あり / 7,なし / 9,あり")) == "5 7+ 9"
    assert lives(file("时间,失效 / 5,有 / 7,无 / 9,有")) == "5 7+ 9"


DATES = "Installed,Failed / {},2020-03-01 / 2020-01-01,{} / 2020-02-01,2020-09-01"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DATES.format("2020-01-05", "2099-12-31"), r"'Failed' has 2099-12-31 \(row 3\)"),
        (DATES.format("1900-01-01", "2020-12-31"), r"'Installed' has 1900-01-01 \(row 2\)"),
        (DATES.format("1985-06-11", "2020-12-31"), "^$"),
        ("Month,Shipped,Returns / 2024-01,1000,2 / 2024-02,1200,5", "Refused.*'Month'.*not ages"),
        ("log_time / -2.98 / 0.45 / 1.2", "Refused.*not their logarithms"),
        ("Hours,Units / 100,3 / 200,3 / 350,3", "^$"),
    ],
)
def test_dates_and_constants(told, text, message):
    said = told(file(text))
    assert re.search(message, said), said


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("Hours,On test / 100,20 / 200,20 / 350,20", "100 200 350 17x350+"),
        ("Hours,Total units / 100,20 / 200,20 / 350,20", "100 200 350 17x350+"),
        ("Hours,State,Pieces / 100,F,4 / 200,S,4 / 350,F,4", "4x100 4x200+ 4x350"),
        ("Unit,Start,End / A,08:00,20:00 / B,08:00,14:30 / C,09:00,11:00", "2 6.5 12"),
    ],
)
def test_the_first_offer_gives_the_lives(told, offers, lives, text, right):
    assert lives(file(text), **offers(told(file(text)))[0]) == right
