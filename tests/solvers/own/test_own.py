"""A student's solver, with a student's mistakes."""

import sys
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.options import describe
from stepscope.solvers.own import load_solver_file, loop_guard
from stepscope.views.families import scene_of
from stepscope.views.python.trace import dumps, loads

LINES = {"start": "choose x", "go": "step"}
EXAMPLE = Path(ss.__file__).parent / "notebooks" / "my_solvers.py"
mine = ss.solver("mine", pseudocode=LINES)
BOWL = ss.Objective(lambda x: x @ x, [1.0, 2.0], lambda x: 2 * x)


@pytest.fixture(autouse=True)
def own_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_the_example_gets_checks_a_picture_a_file_and_a_profile():
    assert load_solver_file(EXAMPLE) == ["my-descent"]
    report = ss.check_solver("my-descent")
    assert report.ok and not report.notes and str(report).startswith("my-descent passes every check.")
    trace = ss.solve("my-descent", "himmelblau", shrink=0.25)
    assert trace.success and np.linalg.norm(trace.problem.grad(trace.x)) <= 1e-6
    scene = scene_of(trace)
    assert scene.questions and {"accepted", "rejected"} <= set(scene.step_tones)
    assert loads(dumps(trace).encode()).events == trace.events
    table = ss.benchmark(["my-descent", "newton"], ["himmelblau", "bowl"], jobs=1)
    row = table.query("solver == 'my-descent' and problem == 'himmelblau'")
    assert row.f_evals.item() == ss.solve("my-descent", "himmelblau").f_evals and table.solved.all()
    curves = {curve.name: curve.y for curve in ss.profile(table).data if curve.mode == "lines"}
    assert (curves["newton"][0], curves["my-descent"][0], curves["my-descent"][-1]) == (1, 0, 1)


def test_changing_arrays_in_place_changes_nothing_recorded():
    @mine
    def halving(problem, x):
        facts = {"last": x}
        while True:
            g = problem.grad(x)
            yield ss.Iteration("go", x, problem.f(x), g, facts=facts)
            g *= 0.25
            x -= g
            facts["late"] = 1

    events = [event for event in ss.solve("mine", BOWL, max_iterations=2).events if isinstance(event, ss.Iteration)]
    assert [event.x.tolist() for event in events] == [[1, 2], [0.5, 1], [0.25, 0.5]]
    assert events[0].g.tolist() == [2, 4] and list(events[0].facts) == ["last"]
    assert events[0].facts["last"] is events[0].x and BOWL.x0.tolist() == [1, 2]


def test_the_best_point_of_a_search_without_derivatives_survives():
    @ss.solver("mine", pseudocode=LINES, derivative_free=True)
    def wandering(problem, x):
        for _ in range(4):
            yield ss.Iteration("go", list(x), problem.f(x))
            x -= 1
        yield ss.Stop("go", ss.Status.CONVERGED)

    trace = ss.solve("mine", BOWL)
    assert trace.x.tolist() == [0, 1] and trace.f == 1


def test_solvers_for_equations_and_for_constraints():
    @ss.solver("fixed-point", pseudocode=LINES, kind="system")
    def fixed_point(problem, x):
        while True:
            F = problem.F(x)
            yield ss.Iteration("go", x, F @ F / 2, F)
            x -= F

    @ss.solver("one-plane", pseudocode=LINES, kind="constrained")
    def one_plane(problem, x):
        A, G = problem.jac(x)[: problem.equalities], problem.G
        kkt = np.block([[G.T @ G, A.T], [A, np.zeros((1, 1))]])
        x += np.linalg.solve(kkt, np.append(G.T @ (problem.b - G @ x), -problem.c(x)))[: problem.n]
        yield ss.Iteration("go", x, np.sum((G @ x - problem.b) ** 2) / 2)
        yield ss.Stop("go", ss.Status.CONVERGED)

    assert ss.solve("fixed-point", ss.formula("x = cos(x)")).x == pytest.approx([0.739085], abs=1e-5)
    assert ss.solve("one-plane", ss.formula("x^2 + y^2 subject to x + y = 1")).x == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("text", ["x^4 - x", "x^4 + x y + y^2", "x^4 + x y + y^2 + z^2"])
def test_every_event_of_the_manual_is_drawn_in_any_dimension(text):
    @mine
    def trusting(problem, x, radius=0.3):
        f = problem.f(x)
        for entry in range(1, 4):
            g = problem.grad(x)
            yield ss.Iteration("go", x, f, g)
            yield ss.Reference("go", f)
            yield ss.Model("go", x, f, g, problem.hess(x) if entry > 1 else 1)
            yield ss.Region("go", x, radius)
            yield ss.Trial("go", x + 0.1, problem.f(x + 0.1), role="sample")
            x -= radius * g / np.linalg.norm(g)
            old, f, fall = f, problem.f(x), radius * np.linalg.norm(g)
            yield ss.Trial("go", x, f)
            yield ss.Test("go", "ratio", (old - f) / fall, ">=", 0.1, facts={"actual": old - f, "predicted": fall})
            yield ss.Verdict("go", ss.Reason.GOOD_RATIO)
            yield ss.FilterChange("go", entry, x, g, [entry - 1] * (entry > 1))
            yield ss.ParameterChange("go", "radius", radius, radius := radius / 4)
            yield ss.Safeguard("go", "restart")

    trace = ss.solve("mine", ss.formula(text))
    scene = scene_of(loads(dumps(trace).encode()))
    assert all(scene.texts) and all(scene.panels[name].layers for name in ("map", "radii", "ratios", "gauge", "slice"))
    assert "mine" in repr(ss.compare([trace, ss.solve("newton", ss.formula(text))]))


def test_keyword_defaults_become_checked_options():
    limited = ss.option(0.5, "How much.", low=0, high=1)

    @mine
    def seeing(problem, x, tol, *, step: float = 1, m=3, on=True, rule: Literal["a", "b"] = "a", share=limited):
        yield ss.Iteration("go", x, 0, facts={"tol": tol, "step": step, "m": m, "on": on, "rule": rule, "s": share})

    types = {name: option.type for name, option in describe(registry.solver("mine").options).items()}
    assert [types[name] for name in ("step", "m", "on", "rule", "share")] == [float, int, bool, str, float]
    facts = ss.solve("mine", BOWL, step=0.5, rule="b", tol=0.1).events[1].facts
    assert facts == {"tol": 0.1, "step": 0.5, "m": 3, "on": True, "rule": "b", "s": 0.5}
    for wrong in ({"share": 2}, {"rule": "c"}, {"m": 0.5}):
        with pytest.raises(ss.InputError, match=f"{next(iter(wrong))} must be"):
            ss.solve("mine", BOWL, **wrong)


@pytest.mark.parametrize(
    "declare, words",
    [
        (lambda: mine(lambda problem, x: x), "yields events"),
        (lambda: mine(lambda x: (yield)), "the problem, the start"),
        (lambda: mine(lambda problem, x, rate: (yield)), "rate needs a default"),
        (lambda: mine(lambda problem, x, rule="a": (yield)), "list its choices"),
        (lambda: mine(lambda problem, x, rates=(1, 2): (yield)), "default of rates"),
        (lambda: mine(lambda problem, x, record=1: (yield)), "cannot be called record"),
        (lambda: ss.solver("newton", pseudocode=LINES)(lambda problem, x: (yield)), "Stepscope's own"),
        (lambda: ss.solver("<b>", pseudocode=LINES), "letters, digits and hyphens"),
        (lambda: ss.solver("mine", pseudocode="step"), "dictionary"),
        (lambda: ss.solver("mine", pseudocode=LINES, kind="systems"), "Did you mean system"),
    ],
)
def test_a_bad_declaration_is_explained(declare, words):
    with pytest.raises(ss.InputError, match=words):
        declare()


@pytest.mark.parametrize(
    "statement, words",
    [
        ("yield 1 / 0", "ZeroDivisionError"),
        ("yield x", "not an event"),
        ("yield ss.Iteration('go', x)", r"Iteration\(\) missing 1"),
        ("yield ss.Iteration(x, 1.0, 1.0)", "first argument is the key"),
        ("yield ss.Iteration('og', x, 1.0)", "no line of the pseudocode called 'og'"),
        ("yield ss.Iteration('go', x[:, None], 1.0)", r"x must be a flat array of n = 2 numbers.*\(2, 1\)"),
        ("yield ss.Trial('go', x, x)", "f must be one real number"),
        ("yield ss.Test('go', 'same', 1, '==', 1)", "relation must be"),
        ("yield ss.Verdict('go', True)", "reason must be a Reason"),
        ("yield ss.Safeguard('go', 'odd', facts={'a': None})", "the fact 'a'"),
        ("yield problem.gradient(x)", "no gradient; it has n, f, grad, hess"),
        ("yield problem.f(x[0])", "argument of problem.f"),
    ],
)
def test_a_mistake_points_at_its_line(tmp_path, statement, words):
    path = tmp_path / "homework.py"
    path.write_text(
        f"import stepscope as ss\ndef part(problem, x):\n    {statement}\n"
        f"@ss.solver('mine', pseudocode={LINES})\ndef mine(problem, x):\n    yield from part(problem, x)\n"
    )
    load_solver_file(path)
    with pytest.raises(ss.InputError, match=f"mine failed at line 3 of homework.py, `yield .*{words}"):
        ss.solve("mine", BOWL)
    assert len(ss.check_solver("mine").faults) <= 2 and "line 3 of homework.py" in str(ss.check_solver("mine"))


def spinning(problem, x):
    yield ss.Iteration("go", x, problem.f(x))
    while True:
        x[0] = 0


def asking(problem, x):
    yield ss.Iteration("go", x, problem.f(x))
    while True:
        problem.grad(x)


def chattering(problem, x):
    while True:
        yield ss.Safeguard("go", "again")


@pytest.mark.parametrize("function", [spinning, asking, chattering])
def test_a_loop_with_no_iteration_is_ended_and_named(function, monkeypatch):
    monkeypatch.setattr(loop_guard, "SECONDS", 0.05)
    monkeypatch.setattr(loop_guard, "ACTIONS", 300)
    mine(function)
    measuring = sys.gettrace()  # coverage holds the hook that the guard needs
    sys.settrace(None)
    try:
        trace, report = ss.solve("mine", BOWL), ss.check_solver("mine")
        assert sys.gettrace() is None
    finally:
        sys.settrace(measuring)
    assert not trace.success and "stuck in a loop at line" in trace.message and "test_own.py" in trace.message
    assert len(report.faults) == 1 and "stuck in a loop" in report.faults[0]


def test_a_slow_function_beside_the_solver_is_not_taken_for_a_loop(monkeypatch):
    monkeypatch.setattr(loop_guard, "SECONDS", 0)
    mine(lambda problem, x: (yield ss.Iteration("go", x, problem.f(x), np.zeros(2))))
    assert ss.solve("mine", ss.Objective(lambda x: sum(1 for _ in range(30_000)), [0, 0])).success


@pytest.mark.parametrize(
    "right, wrong, words",
    [
        ("if test.passed:", "if f_new < f:", "accepts the trial, but its test"),
        ("        f = f_new\n", "", "but f is"),
        ("            yield test\n", "", "has no Test before it"),
        ("    while True:\n        g", "    for _ in range(3):\n        g", "Loop for ever"),
        ("t = 1.0", "import random; t = random.uniform(0.1, 0.2)", "Seed random numbers"),
        ('"check", x, f, g', '"check", x, f', "gives g to each Iteration"),
        ('Verdict("accept"', 'Verdict("test"', "never lit up: accept"),
    ],
)
def test_the_report_finds_a_planted_mistake(tmp_path, monkeypatch, right, wrong, words):
    monkeypatch.setattr("stepscope.views.python.check_solver._BUDGET", {"max_iterations": 10})
    source = EXAMPLE.read_text(encoding="utf-8")
    assert right in source
    (tmp_path / "wrong.py").write_text(source.replace(right, wrong), encoding="utf-8")
    load_solver_file(tmp_path / "wrong.py")
    assert words in " ".join(str(ss.check_solver("my-descent")).split())


@pytest.mark.parametrize(
    "source, words",
    [
        ("x = 1\ndef f(:\n", "line 2 of numpy.py.*SyntaxError"),
        ("import numpy\nnumpy.ones(2)[5]\n", r"line 2 of numpy.py, `numpy.ones\(2\)\[5\]`. IndexError"),
        ("raise SystemExit", "line 1 of numpy.py"),
        ("import stepscope as ss\n@ss.solver('a', pseudocode={'a': 'b'})\ndef f(p, x): pass", "line 2.*yields events"),
        ("x = 1", "registers no solver"),
    ],
)
def test_a_bad_solver_file_is_explained(tmp_path, source, words):
    (tmp_path / "numpy.py").write_text(source)
    with pytest.raises(ss.InputError, match=words):
        load_solver_file(tmp_path / "numpy.py")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_loads_and_loads_again(tmp_path, encoding):
    path = tmp_path / "my solvers.py"
    path.write_text(EXAMPLE.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert load_solver_file(path) == load_solver_file(str(path)) == ["my-descent"]


def test_an_option_with_only_an_upper_bound_names_it():
    @ss.solver("capped", pseudocode={"start": "start"})
    def capped(problem, x, step=ss.option(0.5, high=2)):  # noqa: B008
        yield ss.Iteration("start", x, problem.f(x))

    with pytest.raises(ss.InputError, match="step must be a number of at most 2, not 3"):
        ss.solve("capped", "bowl", step=3)
