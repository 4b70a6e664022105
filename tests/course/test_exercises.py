"""The exercises, their marker, and the solutions that are worked by hand."""

import re

import pytest

from wbcore import course
from wbcore.course.problems import LESSONS
from wbcore.reports import execute, shipped

NUMBERS = range(len(LESSONS))


def code_of(name):
    cells = execute.load(shipped.notebook(name)).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


@pytest.mark.parametrize("seed", [0, 2026])
def test_the_solutions_answer_every_exercise_for_any_student(seed, capsys):
    _, *cells = code_of("lesson_solutions")
    exec("\n".join(cells), {"seed": seed})
    assert re.findall(r"Exercise (\d):", capsys.readouterr().out) == [*"123"] * len(LESSONS)


@pytest.mark.parametrize(("number", "name"), list(enumerate(shipped.LESSONS)))
def test_each_lesson_sets_its_own_three_exercises_and_holds_no_answer(number, name):
    code = "\n".join(code_of(name))
    assert f"course.Exercises(lesson={number}, seed=seed)" in code
    assert re.findall(r"mine\.check\((.*)\)", code) == ["1, None", "2, None", "3, None"]
    assert name == "start_here" or "wbcore.reports" not in code


@pytest.mark.parametrize("lesson", NUMBERS)
def test_a_seed_gives_its_own_numbers_each_time(lesson):
    first, again, other = (course.Exercises(lesson, seed).data for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_a_near_miss_gets_a_hint_that_does_not_give_the_answer_away():
    mine = course.Exercises(1, seed=3)
    right = ((mine.data["hours"] ** 2).sum() / 6) ** 0.5
    assert mine.check(2, float(f"{right:.3g}"))
    wrong = mine.check(2, 1.03 * right)
    assert not wrong and "Hint" in repr(wrong) and f"{right:.0f}" not in repr(wrong)
    assert not any(mine.check(2, nonsense) for nonsense in (None, float("nan"), "1", [right] * 2))


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda: course.Exercises(6), "lesson"),
        (lambda: course.Exercises(1, seed=-1), "seed"),
        (lambda: course.Exercises(1).check(4, 1.0), "must be 1 to 3"),
        (lambda: course.data("bearings"), "ball_bearings"),
    ],
)
def test_a_slip_is_named(slip, cause):
    with pytest.raises(ValueError, match=cause):
        slip()
