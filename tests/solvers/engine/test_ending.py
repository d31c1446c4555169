"""What an outcome says, on runs whose truth is known by hand."""

import math

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers.engine.history import History
from stepscope.solvers.status import Remark
from stepscope.views.families import scene_of
from stepscope.views.python.trace import dumps, loads

JENNRICH = "sum((2+2i-exp(i x1)-exp(i x2))^2, i=1..10)"


def run(solver, text, x0, **options):
    return ss.solve(solver, ss.formula(text, x0=x0), **options)


def test_the_iterations_asked_for_are_no_failure():
    trace = run("gradient-descent", "x^2", [10], first_step=0.2, max_iterations=10)
    assert trace.x == pytest.approx([10 * 0.6**10]) and "x = 0.0604662" in trace.message
    assert (trace.success, trace.status, trace.outcome.tone) == (False, "iteration-limit", "neutral")
    assert trace.message.startswith("Stopped as asked after 10 iterations")
    assert not any(words in trace.message for words in ("budget", "slow", "no minimum"))
    assert scene_of(trace).success is None and trace.diagnose() == []
    assert loads(dumps(trace).encode()).outcome.headline == trace.outcome.headline


def test_a_budget_of_evaluations_that_runs_out_is_a_failure():
    trace = run("barzilai-borwein", "x + y", [1, 1], record=False, max_evaluations=20)
    assert (trace.status, trace.outcome.tone) == ("evaluation-limit", "bad") and "budget ran out" in trace.message


@pytest.mark.parametrize(
    ("solver", "text", "x0"),
    [("htsa", JENNRICH, [0.3, 0.4]), ("bfgs", "exp(-x)", [1]), ("bfgs", "x^3", [1]), ("newton", "1e4 x^3", [1])],
)
def test_a_flat_place_is_not_called_a_minimum(solver, text, x0):
    trace = run(solver, text, x0)
    assert trace.success and trace.outcome.headline.startswith("Stopped at a flat place")
    assert "local minimum" not in trace.message and scene_of(trace).success == "doubtful"
    assert trace.diagnose()[0].kind == "flat"


@pytest.mark.parametrize(
    ("text", "x0", "status", "tone"),
    [
        ("1e-4((x - 1)^2 + 3(y - 2)^2 + 5)", [5, 5], "converged", "good"),
        ("1e-4(x^2 - y^2)", [5, 0], "saddle", "doubtful"),
        ("x^4", [1], "converged", "good"),
        ("-x^2", [0], "maximum", "doubtful"),
    ],
)
def test_the_kind_of_point_does_not_depend_on_the_size_of_f(text, x0, status, tone):
    trace = run("bfgs", text, x0)
    assert (trace.status, trace.outcome.tone) == (status, tone)


@pytest.mark.parametrize("solver", ["bfgs", "trust-region", "trfbb"])
def test_a_curved_floor_of_minima_is_no_saddle(solver):
    trace = run(solver, "cos(x^2 - y/2)", [1.9, 1])
    assert trace.status == "converged" and trace.f == pytest.approx(-1)


def test_a_tolerance_met_short_of_the_minimum_says_how_far():
    trace = run("gradient-descent", "(x - 1)^2 + 1e-7(y - 2)^2 + 1", [0, 0])
    assert trace.success and trace.outcome.remark == "short" and "about 2 away" in trace.message


@pytest.mark.parametrize(("solver", "text", "x0"), [("nelder-mead", "|x| + 2|y|", [1.3, 0.7]), ("newton", "|x|", [1])])
def test_a_minimum_at_a_kink_is_no_flat_place(solver, text, x0):
    assert run(solver, text, x0).outcome.tone == "good"


def test_equations_that_level_off_are_not_said_to_have_a_root():
    assert run("newton-raphson", "exp(x) = 0", [1]).outcome.remark == "flat"
    assert run("newton-raphson", "x^2 = 0", [1]).outcome.tone == "good"


def test_a_stall_at_the_solution_reads_differently_from_one_far_away():
    near = ss.solve("bfgs", "brown-dennis", tol=1e-15, record=False)
    far = ss.solve("bfgs", ss.Objective(lambda x: x @ x, [1, 2], lambda x: -2 * x), record=False)
    assert not near.success and "very near a solution" in near.outcome.headline and near.outcome.tone == "doubtful"
    assert not far.success and "near a solution" not in far.outcome.headline and far.outcome.tone == "bad"


def test_equations_that_fail_blame_the_method_and_not_the_problem():
    trace = run("df-dfsane", "x^2+y^2=4; exp(x)+y=1", [1, 1], record=False, max_evaluations=5000)
    assert "there may be none" not in trace.message and "worse than the start" in trace.message
    assert "nearly orthogonal" in trace.message
    F, slope = trace.problem.F(trace.x), trace.problem.F(trace.x) @ trace.problem.jac(trace.x)
    assert abs(F @ slope) < 0.2 * np.linalg.norm(F) * np.linalg.norm(slope)
    assert [finding.kind for finding in trace.diagnose()] == ["better-point", "other-solver"]


def test_a_bounded_quadratic_is_not_unbounded():
    trace = run("bfgs", "1e8*(x^2 - 2e7*x) + y^2", [0, 0])
    assert trace.status != "unbounded" and trace.x == pytest.approx([1e7, 0])


def test_the_point_and_the_value_agree_with_the_message():
    trace = run("bfgs", "x + 1/x", [1500])
    assert trace.f == trace.problem.f(trace.x) and f"f = {trace.f:.6g}" in trace.message


def test_a_maximum_is_given_as_typed_and_with_its_names():
    trace = run("newton", "max f(u, v) = 4u + 6v - 2u^2 - 2u v - 2v^2", [0, 0])
    assert "The maximum found is 4.66667, at (u, v) = (0.333333, 1.33333)" in trace.message
    assert "local maximum" in trace.message and "minimum" not in trace.message
    assert run("newton", "max x^2", [0]).outcome.headline.startswith("Stopped at a minimum")
    assert run("bfgs", "max x^2", [1]).outcome.headline.startswith("Looks unbounded above")


@pytest.mark.parametrize(
    ("solver", "text", "x0", "options", "remark"),
    [
        ("gradient-descent", "x^2", [10], {"first_step": 1.1, "max_iterations": 10}, "diverging"),
        ("gradient-descent", "x^2", [10], {"first_step": 1.1}, "diverging"),
        ("gradient-descent", "x^4", [10], {"first_step": 1}, "diverging"),
        ("gradient-descent", "x^2", [10], {"first_step": 1, "max_iterations": 50}, "cycling"),
        ("gradient-descent", "x^2", [10], {"first_step": 1.1, "max_iterations": 1}, "rising"),
        ("gradient-descent", "x^2", [10], {"first_step": 0.9999, "max_iterations": 50}, "falling"),
        ("newton", "sqrt(1 + x^2)", [1.1], {"preset": "by-hand"}, "diverging"),
        ("newton", "x^4 - 4x^2 + 2", [0.5], {"preset": "by-hand", "max_iterations": 2}, "rising"),
        ("newton-raphson", "x^3 - 2x + 2 = 0", [0], {"max_iterations": 20}, "cycling"),
        ("newton-raphson", "atan(x) = 0", [2], {}, "diverging"),
    ],
)
def test_a_fixed_step_says_whether_it_rises_cycles_or_diverges(solver, text, x0, options, remark):
    trace = run(solver, text, x0, line_search="fixed", record=False, **options)
    assert trace.outcome.remark == remark and not trace.success
    assert remark[:4] in trace.outcome.headline.lower()


def test_a_swing_that_grows_is_diverging_and_a_bounded_one_is_not():
    def trend(xs):
        history = History(np.zeros(1))
        for x in xs:
            history.add(ss.Iteration("", np.array([x]), x * x))
        return history.trend()

    assert trend(1.1**k * math.cos(k) for k in range(60)) is Remark.DIVERGING
    assert all(trend(math.cos(k + 1) for k in range(end)) is not Remark.DIVERGING for end in range(20, 60))


def test_least_squares_on_equations_with_no_root_is_no_success():
    trace = run("levenberg-marquardt", "x + y = 1; x + y = 2", [0, 0])
    assert not trace.success and "no root" in trace.outcome.headline
