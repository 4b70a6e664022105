import doctest
import json
import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import wbcore as wb
from wbcore.cli import main
from wbcore.studies.plan import _least, demonstration, precision

B1 = {"reliability": 0.99, "at": 2000, "shape": 3}


@pytest.mark.parametrize(
    ("request_", "units"),
    [
        ({"reliability": 0.999}, 2995),
        ({"reliability": 0.999, "shape": 1, "duration": 3}, 999),
        ({"reliability": 0.9, "at": 100, "shape": 1.5, "duration": 48}, 86),
        (B1 | {"duration": 8000}, 5),
        (B1 | {"duration": 8000, "failures": 1}, 8),
        ({"reliability": 0.5, "level": 0.875}, 3),  # met with nothing to spare
        (B1 | {"duration": 1e300, "failures": 2}, 3),
    ],
)
def test_known_demonstrations(request_, units):
    assert wb.plan.demonstration(**request_).units == units


@given(
    st.floats(0.5, 0.9999),
    st.floats(0.5, 0.999),
    st.floats(0.3, 5),
    st.floats(0.2, 2),
    st.integers(0, 9),
)
def test_units_are_the_fewest_and_durations_the_shortest(goal, level, shape, lives, failures):
    def passes(units, duration):
        return stats.binom.cdf(failures, units, 1 - goal ** ((duration / 7) ** shape))

    asked = {"reliability": goal, "at": 7, "level": level, "shape": shape, "failures": failures}
    units = demonstration(**asked, duration=7 * lives).units
    assert passes(units, 7 * lives) - 1e-8 <= 1 - level < passes(units - 1, 7 * lives) + 1e-8
    assert passes(units, demonstration(**asked, units=units).duration) == approx(
        1 - level, rel=1e-5
    )


def test_simulated_products_pass_as_often_as_promised():
    test = demonstration(**B1, duration=8000, failures=1)
    lives = np.random.default_rng(0).weibull(3, (40_000, test.units))
    for true in 0.99, test.needs(0.8):
        scale = 2000 / (-math.log(true)) ** (1 / 3)
        passed = np.mean(np.sum(scale * lives <= test.duration, axis=1) <= 1)
        assert passed == approx(
            test.chance(true), abs=4 * math.sqrt(passed * (1 - passed) / 40_000)
        )
    assert test.chance([0, test.needs(0.8), 1]) == approx([0, 0.8, 1])


def test_a_passed_test_gives_the_bound_that_was_planned():
    test = demonstration(0.9, 100, shape=1.5, units=20)
    fit = wb.fit(wb.Sample.type1([], 20, test.duration), shape=1.5)
    assert fit.interval("reliability", 100, side="lower").low == approx(0.9)


def test_the_sentence_says_which_way_the_shape_may_be_wrong():
    assert "shape is 3 or more" in str(demonstration(**B1, duration=8000))
    assert "shape is 3 or less" in str(demonstration(**B1, duration=800))
    assert "shape" not in str(demonstration(**B1))


def test_the_plot_is_of_the_chance_to_pass():
    curve = demonstration(0.9).plot(Figure().subplots()).lines[0].get_xydata() / 100
    assert curve[:, 1] == approx(curve[:, 0] ** 29) and curve[0, 0] < 0.9


@pytest.mark.parametrize(
    ("asked", "factor", "shape", "failing", "level"),
    [(("quantile", 0.1), 1.5, 2, 0.5, 0.95), (("shape",), 1.3, 0.7, 1, 0.9)],
)
def test_a_simulated_precision_plan_gives_what_it_promised(asked, factor, shape, failing, level):
    def share_within(units):
        lives = np.sort(500 * np.random.default_rng(5).weibull(shape, (2000, units)))
        sample = wb.Sample.type2(lives[:, : math.ceil(failing * units)], units)
        interval = wb.fit(sample).interval(*asked, level=level)
        return np.mean(np.sqrt(interval.high / interval.low) <= factor)

    test = precision(*asked, factor=factor, shape=shape, failing=failing, level=level)
    assert test.failures == math.ceil(failing * test.units) and test.factor <= factor
    error = 4 * 0.5 / math.sqrt(2000)
    assert share_within(test.units) > 0.5 - error > share_within(round(0.88 * test.units))


@given(st.integers(1, 600), st.integers(3, 500), st.integers(0, 700))
def test_the_search_finds_the_least_from_any_guess(least, guess, step):
    assert _least(lambda n: n >= least, guess, 3, 500, first_step=step) == min(max(least, 3), 501)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("demonstration --reliability 1", "strictly between 0 and 1"),
        ("demonstration --reliability 90", "pass 0.9"),
        ("demonstration --reliability .9 --at 100 --duration 48", "give the Weibull shape"),
        ("demonstration --reliability .9 --units 5", "give the Weibull shape"),
        ("demonstration --reliability .9 --units 5 --duration 2 --shape 1", "not both"),
        ("demonstration --reliability .9 --units 2 --failures 2 --shape 1", "at least 3"),
        ("demonstration --reliability .9 --duration 1e-9 --shape 40", "test for longer"),
        ("demonstration --reliability .9 --units 2 --shape 1e-5", "no duration"),
        ("demonstration --reliability .9 --plot plan.txt", "must end in"),
        ("precision --factor 1 --shape 2", "above 1"),
        ("precision --factor 1.5", "depends on the shape"),
        ("precision --factor 1.5 --shape 2 --failing 50", "pass 0.5"),
        ("precision --factor 1.5 --shape 2 --b-life 100", "percentage"),
        ("precision --factor 1.0001 --shape 2", "over 50,000 failures"),
    ],
)
def test_an_impossible_request_gets_one_line_and_status_2(capsys, arguments, message):
    assert main(["plan", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_command_answers_in_words_or_json_and_replaces_no_picture(capsys, tmp_path):
    command = ["plan", "demonstration", "--reliability", "0.9", "--true-reliability", "0.99"]
    assert main([*command, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["units"], printed["chance"]) == (29, approx(0.99**29))
    picture = tmp_path / "plan.svg"
    assert main([*command, "--plot", str(picture)]) == 0
    assert capsys.readouterr().out.startswith("Test 29 units for one life: no failure shows")
    assert "Chance of passing" in picture.read_text("utf-8")
    picture.write_text("mine")
    assert main([*command, "--plot", str(picture)]) == 2 and picture.read_text() == "mine"


def test_the_examples_print_what_the_page_shows(root):
    text = "\n".join(
        re.findall(r"(?s)```pycon\n(.*?)```", (root / "docs/plans.md").read_text("utf-8"))
    )
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "", "", 0))
    assert result.attempted and not result.failed


@pytest.mark.parametrize("kind", ["", "demonstration", "precision"])
def test_the_help_opens_with_examples_that_run(capsys, kind):
    with pytest.raises(SystemExit, match="0"):
        main(["plan", *kind.split(), "--help"])
    heading, example = capsys.readouterr().out.splitlines()[:2]
    assert heading == "For example:" and main(example.split()[1:]) == 0
    assert capsys.readouterr().out.startswith("Test ")
