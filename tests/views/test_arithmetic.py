"""The arithmetic under a test is right when a reader works it out, and predict mode's questions give nothing away."""

import re
from functools import cache

import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.runner import Limits
from stepscope.views.families import scene_of
from stepscope.views.story.expressions import expression

SOLVERS = [each for each in registry.solvers() if each.family != "own" and not each.black_box]


@cache
def shown(name):
    trace = ss.Trace.of(Experiment.of_example(name, registry.solver(name).examples[0]).start(Limits(events=150)))
    return trace, scene_of(trace)


def worked_out(template, numbers):
    """The numeric part of a line of arithmetic, by Python itself."""
    part = next(part for part in template.split(" = ") if "⟨" in part).partition(", or")[0]
    text = re.sub(r"⟨(\d+)⟩", lambda slot: f"({float(numbers[int(slot[1])])!r})", part)
    text = re.sub(r"\|([^|]*)\|", r"abs(\1)", re.sub(r"\^\{(.*?)\}", r"**\1", text))
    for sign, python in {"−": "-", "·": "*", "²": "**2", "½": "0.5", "⁴": "**4"}.items():
        text = text.replace(sign, python)
    return eval(text)


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda each: each.id)
def test_the_arithmetic_comes_to_the_tests_numbers(solver):
    trace, scene = shown(solver.id)
    for step, test in enumerate(trace.events):
        if type(test) is ss.Test:
            form, numbers = scene.checks[step]
            if test.name in ("ratio", "enough decrease", "flatter slope", "watchdog") or "entry" in test.facts:
                assert form.workings, test
            for line in form.workings:
                if "allowance" not in line:
                    sides = [pytest.approx(side, rel=2e-3 if test.name == "filter" else 1e-6) for side in numbers[:2]]
                    assert worked_out(line, numbers) in sides, line


def test_a_students_arithmetic_is_read_from_the_pseudocode_and_a_wrong_line_is_left_out(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})

    def check_with(line):
        @ss.solver("mine", pseudocode={"go": "go", "test": line})
        def mine(problem, x, c=0.1):
            yield ss.Iteration("go", x, f := problem.f(x), g := problem.grad(x))
            yield ss.Trial("go", x - 0.25 * g, new := problem.f(x - 0.25 * g), 0.25)
            yield ss.Test("test", "enough decrease", new, "<=", f - c * 0.25 * (g @ g))

        return scene_of(ss.solve("mine", ss.formula("x^2 + y^2", x0=[3, 4]))).checks[3]

    form, numbers = check_with("  if f(x − t·g) ≤ f(x) − c·t·‖g‖²:")
    assert form.workings == ("f(x) − c·t·‖g‖² = ⟨2⟩ − ⟨3⟩·⟨4⟩·⟨5⟩² = ⟨1⟩",)
    assert numbers == [6.25, 22.5, 25, 0.1, 0.25, 10]
    assert check_with("if f(x - t*g) <= f(x) - c*t*gᵀg then").form.workings
    for line in ("if f(x − t·g) ≤ f(x) − c·‖g‖²:", "if f ≤ 1/(c − c)", "if f ≤ {0} (((", "f ≤ " + "(" * 5000, ""):
        assert not check_with(line).form.workings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a − b − a", -3),
        ("a/b·a", 4 / 3),
        ("−a²", -4),
        ("ab²", 18),
        ("a|a − b|", 2),
        ("(a + b)/(−½a)", -5),
        ("a +", None),
    ],
)
def test_expressions_are_read_as_in_a_book(text, value):
    found = expression(text, frozenset("ab"))
    assert (found and found.value([{"a": 2, "b": 3}[term] for term in found.terms])) == pytest.approx(value)


@pytest.mark.parametrize("name", ["trust-region", "trfbb", "bfgs", "df-dfsane", "nelder-mead"])
def test_a_question_reads_the_same_whatever_its_answer(name):
    trace, scene = shown(name)
    wordings = {}
    for question in scene.questions:
        if question.gate == question.picture:
            test = trace.events[question.gate]
            wordings.setdefault(test.name, set()).add((question.prompt, question.choices))
            assert question.answer == (not test.passed)
            assert test.name != "ratio" or "⟨0⟩" not in scene.checks[question.gate].form.given
    assert wordings and all(len(each) == 1 for each in wordings.values())
    assert ("filter" in wordings) == (name in ("trfbb", "df-dfsane"))


def test_a_radius_that_stays_is_explained():
    questions = scene_of(ss.solve("trust-region", "rosenbrock", good_ratio=0.99)).questions
    stays = [each for each in questions if each.choices[each.answer] == "It stays"]
    for question in stays:
        r, length, radius = question.numbers
        assert ("ended inside" in question.why) == (r > 0.99 and length < radius)
        assert ("lies between" in question.why) == (0.25 <= r <= 0.99)
    assert len({each.why for each in stays}) == 2
