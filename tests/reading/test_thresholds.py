"""Each threshold of the reader, with a case just on either side of it."""

import numpy as np
import pytest

from wbcore.reading.load import dates
from wbcore.reading.load.cells import most
from wbcore.reading.load.spans import span
from wbcore.reading.rules import files
from wbcore.reading.words import words

LIVES = [412, 655, 938, 107, 1263, 781, 349, 566]


def table(header, *columns):
    return " / ".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=False))])


def beside(header, values):
    """Lives with a status, and one more column."""
    return table(f"Hours,State,{header}", LIVES, "FFSFFSFF", values)


def systems(number):
    """Systems under a header that is not known, each with a repair and the end of its record."""
    rows = (f"L{i},{50 + 7 * i},F / L{i},{300 + 11 * i},S" for i in range(number))
    return " / ".join(["Laite,Hours,State", *rows])


def late_repairs(rows_before):
    others = (f"T{i},{100 + i % 977},S" for i in range(rows_before))
    return " / ".join(["Truck,km,State", *others, "A,98,F / A,667,S / B,326,F / B,670,S"])


def drift(hours, ranks):
    return table("Hours,Lumen", hours, [90.5 + rank for rank in ranks])


def under_summaries(rows):
    """Lives, and then their sum and their mean among so many bare numbers."""
    return table("Hours", [*LIVES, sum(LIVES), round(sum(LIVES) / 8), *[11, 23, 37][: rows - 2]])


def dated(*rows):
    return " / ".join(["Installed,Failed", *rows])


def against_dates(hours):
    return f"Fitted,Failed,Hours / 2024-01-01,2024-01-11,240 / 2024-01-01,2024-01-21,{hours}"


EVEN, SHARED = range(100, 700, 100), [100] * 3 + [200] * 3 + [400] * 3

#: For each threshold: the code of a rule, a table that raises it, and one that just does not.
PAIRS = {
    "FEWEST_WORDS_OF_PROSE": (
        "not-a-life",
        "Hours,State / 5,F / 7,F / in May",
        "Hours,State / 5,F / 7,F / tested in May",
    ),
    "FEWEST_LIVES_IN_A_ROW": ("several-lists", "412,655,938,107", "412,655,938,107,781"),
    "LARGEST_CODE": (
        "gap-in-list",
        "Failed,Suspended / 3,6 / ,8 / 1,",
        "Failed,Suspended / 2,6 / ,8 / 1,",
    ),
    "ROWS_SEARCHED_FOR_REPEATS": ("repairs", late_repairs(19_996), late_repairs(19_997)),
    "LEAST_SHARE_OF_A_BOUND": ("ordered-pair", "A,B / 4,100 / 8,200", "A,B / 2,100 / 4,200"),
    "FEWEST_FATIGUE_CYCLES": (
        "pooled",
        "Load,N / 30,900 / 30,1000 / 20,1100",
        "Load,N / 30,900 / 30,999 / 20,1100",
    ),
    "SMALL_COUNT": ("guessed-count", "Hours,Units / 5,99 / 7,300", "Hours,Units / 5,100 / 7,300"),
    "HEAD": ("no-numbers", "Title / " * 200 + "5 / 7", "Title / " * 199 + "5 / 7"),
    "FEWEST_FOR_A_PATTERN": (
        "vague-column",
        table("Number,Hours", [1, 2, 3], LIVES),
        table("Number,Hours", [1, 2], LIVES),
    ),
    "RECURRING": (
        "pooled-modes",
        table("Hours,State,Vika", LIVES, "FFFFS", [*"abab", ""]),
        table("Hours,State,Vika", LIVES, "FFFS", [*"aba", ""]),
    ),
    "MOST_CODES": (
        "possible-status",
        table("Hours,Huomio", range(101, 141), ["running", *(f"w{i}" for i in range(39))]),
        table("Hours,Huomio", range(101, 142), ["running", *(f"w{i}" for i in range(40))]),
    ),
    "FEWEST_SHUFFLED_NUMBERS": (
        "vague-column",
        table("Number,Hours", [2, 1, 3, 6, 4, 5], LIVES),
        table("Number,Hours", [2, 1, 3, 5, 4], LIVES),
    ),
    "PLACEHOLDER_YEARS": (
        "placeholder-date",
        dated("2019-01-05,2019-06-01", "2019-01-05,2039-12-31"),
        dated("2019-01-05,2020-06-01", "2019-01-05,2039-12-31"),
    ),
    "IN_STEP": ("time-against-dates", against_dates(540), against_dates(520)),
    "FEWEST_UNNAMED_SYSTEMS": ("repairs", systems(5), systems(4)),
    "ROWS_PER_SET_TIME": (
        "drifting-readings",
        drift(SHARED, range(9)),
        drift(SHARED[1:], range(8)),
    ),
    "STEADY_DRIFT": (  # rank correlations of 0.94 and 0.89
        "drifting-readings",
        drift(EVEN, [0, 1, 2, 3, 5, 4]),
        drift(EVEN, [1, 0, 2, 3, 5, 4]),
    ),
    "CLEAR_DRIFT": (  # 0.53 and 0.47
        "drifting-readings",
        drift(SHARED, [0, 1, 7, 2, 3, 5, 4, 6, 8]),
        drift(SHARED, [0, 2, 7, 1, 3, 5, 4, 6, 8]),
    ),
    "MOST_BARE_SUMMARIES": ("summary-at-foot", under_summaries(4), under_summaries(5)),
    "HEAP": (
        "heap-at-longest-time",
        table("Hours", [*LIVES, 1344, 1344, 1344]),
        table("Hours", [*LIVES, 1344, 1344]),
    ),
    "FAR_BEYOND": ("placeholder-time", "Hours / 110 / 499 / 999", "Hours / 110 / 500 / 999"),
    "TOKEN_SHARE": (
        "token-age",
        "Hours,State,Qty / 400,F,1 / 39,S,50",
        "Hours,State,Qty / 400,F,1 / 41,S,50",
    ),
    "LARGEST_LOGARITHM": ("logarithms", "ln cycles / 12 / 29", "ln cycles / 12 / 30"),
    "FEW_CODES": (
        "unmarked-survivors",
        table("Hours,Koodi", LIVES, "kkllmmnn"),
        table("Hours,Koodi", LIVES, "kkllmmno"),
    ),
    "UNITS_PER_LABEL": ("pooled", beside("Lot", "kkllmn"), beside("Lot", "kklmno")),
    "DENSITY_OF_SERIALS": (
        "unused-numbers",
        beside("Tunnus", [111, 117, 121, 129, 132, 142]),
        beside("Tunnus", [111, 117, 121, 129, 132, 140]),
    ),
    "LIKE_SIZE": (
        "unused-numbers",
        beside("Alku", [24.5, 39.5, 56.5]),
        beside("Alku", [16.5, 26.5, 37.5]),
    ),
    "NEAR_ABOVE": (
        "unused-numbers",
        beside("Loppu", [1900.5, 3000.5, 4400.5]),
        beside("Loppu", [2200.5, 3500.5, 5000.5]),
    ),
    "SAME_AGES": (
        "another-time",
        beside("Dauer (Tage)", [41.2, 65.5, 96.5]),
        beside("Dauer (Tage)", [41.2, 65.5, 95.2]),
    ),
    "FOOT": (
        "odd-last-row",
        table("Name,Hours", ["a1"] * 3 + ["Mean"] + ["b1"] * 28, range(101, 999, 7)),
        table("Name,Hours", ["a1"] * 3 + ["Mean"] + ["b1"] * 29, range(101, 999, 7)),
    ),
    "ROUNDING": (
        "summary-at-foot",
        "Hours / 4.12 / 6.55 / 9.38 / 1.07 / 5.284",
        "Hours / 4.12 / 6.55 / 9.38 / 1.07 / 5.287",
    ),
}


@pytest.mark.parametrize("threshold", PAIRS)
def test_a_rule_begins_at_its_threshold(codes, threshold):
    code, raising, other = PAIRS[threshold]
    assert code in codes(raising)
    assert code not in codes(other)


@pytest.mark.parametrize(
    ("check", "allowed", "refused"),
    [
        (lambda n: files.too_large(size=n), 500_000_000, 500_000_001),
        (lambda n: files.too_large(rows=n), 10_000_000, 10_000_001),
        (lambda n: files.too_large(columns=n), 16_384, 16_385),
        (lambda n: files.too_large(rows=n, columns=10), 5_000_000, 5_000_001),
        (lambda n: files.stray_cell("A", filled=10, height=n, width=10), 100_001, 100_002),
        (lambda n: files.stray_cell("A", filled=100_000, height=n, width=10), 210_000, 210_001),
        (lambda n: files.binary_file("\1" * n + "a" * (100 - n)), 5, 6),
    ],
)
def test_the_limits_on_a_file(check, allowed, refused):
    check(allowed)
    with pytest.raises(ValueError, match=r"too large|stray cells|binary"):
        check(refused)


def test_the_range_of_dates():
    days = ["1849-12-31", "1850-01-01", "2200-12-31", "2201-01-01"]
    assert list(map(dates.is_date, days)) == [False, True, True, False]
    short = [dates.iso(dates.day_number(day, "dmy")) for day in ("1.2.59", "1.2.60")]
    assert short == ["2059-02-01", "1960-02-01"]
    assert np.isnan(dates.from_number(10_000))
    assert dates.iso(dates.from_number(10_001)) == "1927-05-19"


def test_the_lengths_of_words_and_values():
    assert (dates.month_number("Feb"), dates.month_number("Fe")) == (2, None)
    assert span("1" * 78 + " h") and not span("1" * 79 + " h")
    assert (len(words("Abcstunden")), len(words("Abstunden"))) == (2, 1)


def test_most_is_more_than_half():
    assert most([True, True, False]) and not most([True, False])
