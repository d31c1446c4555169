"""Exercises: their answers against the run, and a lecturer's mistakes in them."""

import re
from pathlib import Path

import pytest

import stepscope as ss
from stepscope.solvers import events
from stepscope.views.lessons.form import read_lesson
from stepscope.views.lessons.placeholders import value_of
from stepscope.views.lessons.preparing import prepare

MANUAL = (Path(__file__).parents[3] / "docs" / "lesson-format.md").read_text(encoding="utf-8")
FIRST, STOPS = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[:2]
LESSON = FIRST.partition("[[stops]]")[0] + STOPS
TRY = '[try]\ntext = "Guess."\n'
CHOICES = '[try.exercise]\nchoices = { a = true, b = false }\nexplanation = "So."\n'


def prepared(old="", new=""):
    assert old in LESSON
    text = LESSON.replace(old, new, 1) if old else LESSON + new
    return prepare(read_lesson(text.encode(), "steps.toml")[0])


def test_the_manuals_exercises_are_answered_from_the_run():
    done, problem = prepared(), ss.problem("rosenbrock")
    number, choice = (stop["exercise"] for stop in done.stops)
    run, step = ss.solve("trust-region", problem, radius=2).events, done.stops[0]["step"]
    x = next(each.x for each in run[step::-1] if isinstance(each, events.Iteration))
    d = run[step].x - x
    ratio = (problem.f(x) - problem.f(x + d)) / -(problem.grad(x) @ d + d @ problem.hess(x) @ d / 2)
    assert number["value"] == pytest.approx(ratio)
    assert number["margin"] == pytest.approx(0.05 * abs(ratio))
    assert ratio < 0
    assert [choice["choices"][index] for index in choice["right"]] == ["Shrink"]
    assert done.doubts == []


@pytest.mark.parametrize(
    ("lines", "margin", "shown"),
    [
        ('answer = "start.x.1"', 0.024, "−1.2"),
        ('answer = "{k} + 1000"', 0, "1,001"),
        ('answer = "k"\ntolerance = 3', 3, "1"),
        ('answer = 0.5\ntolerance = "10 %"', 0.05, "0.5"),
        ('answer = "2 / 3"\ntolerance = 1e-5', 1e-5, "0.66667"),
    ],
)
def test_the_tolerance_and_an_answer_that_passes_as_it_is_shown(lines, margin, shown):
    exercise = prepared('answer = "next.test.left"\ntolerance = "5%"', lines).stops[0]["exercise"]
    assert (exercise["margin"], exercise["shown"]) == (pytest.approx(margin, abs=2e-6), shown)


@pytest.mark.parametrize("text", ["9 - 2 - 3", "8 / 2 / 4", "1 + 2 * -3 - 1e-3 / 4", "2*3 - -1", "a-b / 2 - a-b"])
def test_arithmetic_is_pythons(text):
    assert value_of(text, {"a-b": 7}.get) == eval(text.replace("a-b", "7"))


def test_choices_that_the_run_does_not_settle_are_doubted():
    assert prepared("radius < region", "radius > 9 * region").doubts == [
        "steps.toml, stop 2: One choice must be right, and in this run none are."
    ]
    assert "2 are" in prepared("radius == region", "radius != region").doubts[0]


def test_the_answer_of_the_last_stop_can_bring_another_run():
    done = prepared(new=f'{TRY}then = "other"\n{CHOICES}[runs.other]\nsolver = "newton"\nproblem = "bowl"')
    then = done.stops[-1]["then"]
    assert (then["scene"], then["query"]) == (1, "problem=bowl&solver=newton")
    assert then["step"] == len(ss.solve("newton", ss.problem("bowl")).events) - 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"next.test.left"', '"next.test.lift"', "stop 1, exercise, answer: .* Did you mean left"),
        ('"next.test.left"', '"trial.x"', "stop 1, exercise, answer: .* one component"),
        ('"next.test.left"', '"1 / 0"', "one finite number"),
        ('"next.test.left"', '"valley.success"', "ask with choices"),
        ('"next.test.left"', "nan", "one finite number"),
        ('answer = "next.test.left"', "", "stop 1, exercise: It needs either"),
        ('"5%"', '"-5%"', "tolerance is a distance"),
        ('"5%"', "true", "tolerance is a distance"),
        ("explanation =", "explain =", "Did you mean explanation"),
        ("{next.test.actual}", "{nxt}", "stop 1, exercise, explanation:"),
        ("[stops.exercise]", "[[stops.exercise]]", "stop 1, exercise: This must be a table"),
        ('"next.region.radius > region.radius"', "3", "'Grow' needs a claim"),
        ('"next.region.radius > region.radius"', '"yes"', "stop 2, exercise, choices: .* compares nothing"),
        ("", TRY + CHOICES.replace("{ a = true, b = false }", '["a", "b"]'), "each on a line with the claim"),
        ("", TRY + CHOICES + "tolerance = 1", "Only a number has a tolerance"),
        ("", f'{TRY}answer = "So."\n{CHOICES}', "go into its explanation"),
        ("", f'{TRY}then = "vally"\n{CHOICES}', "Did you mean valley"),
        ("", f'{TRY}then = "valley"', "needs an answer"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_reported_with_its_place(old, new, message):
    with pytest.raises(ss.InputError, match=message):
        prepared(old, new)
