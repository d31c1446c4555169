"""The problems of a first course, against answers worked by hand."""

import math

import numpy as np
import pytest

import stepscope as ss

OURS = ["filter-sqp", "augmented-lagrangian", "quadratic-penalty", "log-barrier", "exact-penalty"]
ALL = [*OURS, "scipy-slsqp", "scipy-trust-constr"]
CIRCLE = "min x + y s.t. x^2 + y^2 = 2"
MARATOS = "2(x^2 + y^2 - 1) - x s.t. x^2 + y^2 = 1"
CASES = {
    "fence": ("maximize xy subject to 2x + 2y = 20", None, [5, 5], -25, [-2.5]),
    "circle": (CIRCLE, [2, 0], [-1, -1], -2, [-0.5]),
    "corner": ("max 8x1 - x1^2 + 4x2 - x2^2 s.t. x1 + x2 <= 2; x1, x2 >= 0", None, [2, 0], -12, [4, 0, 0]),
    "pole": ("x + 1/x s.t. x >= 1e-12", [1500], [1], 2, [0]),
    "disc": ("100(y-x^2)^2 + (1-x)^2 s.t. x^2 + y^2 <= 1", [0, 0], [0.786415, 0.617698], 0.045675, [0.121497]),
    "linear": ("max 3x + 5y s.t. x <= 4; 2y <= 12; 3x + 2y <= 18; x, y >= 0", None, [2, 6], -36, [0, 1.5, 1, 0, 0]),
    "maratos": (MARATOS, [math.cos(0.5), math.sin(0.5)], [1, 0], -1, [1.5]),
    "no slope": ("x^2 + 4y^2 s.t. x y = 2; x >= 0", [0, 0], [2, 1], 8, [4, 0]),
}


def solve(name, problem, **options):
    if name == "quadratic-penalty":
        return ss.solve("augmented-lagrangian", problem, multipliers=False, **options)
    if name == "log-barrier" and problem.about.text and problem.equalities:
        pytest.skip("a barrier takes no equalities")
    return ss.solve(name, problem, **options)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", OURS)
def test_the_answer_and_its_multipliers(name, case):
    text, start, x, f, multipliers = CASES[case]
    trace = solve(name, ss.formula(text, x0=start), record=False)
    assert trace.status == "converged"
    assert trace.x == pytest.approx(x, abs=1e-4) and trace.f == pytest.approx(f, abs=1e-5)
    assert trace.multipliers == pytest.approx(multipliers, abs=2e-4)


def test_the_outcome_gives_the_maximum_as_typed_and_the_multiplier():
    message = ss.solve("filter-sqp", ss.formula(CASES["fence"][0])).message
    assert "maximum found is 25" in message and "λ = -2.5" in message and "local maximum" in message


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(
    ("text", "start", "status"),
    [
        (CIRCLE, [1, 1], "maximum"),
        ("x + y s.t. x^2 + y^2 = 2; 2x^2 + 2y^2 = 4", [1, 1], "maximum"),
        ("x^2 - y^2 + y^4 + z s.t. z >= 0", [0, 0, 1e-9], "saddle"),
    ],
)
def test_a_maximum_or_saddle_on_the_constraints_is_named(name, text, start, status):
    trace = solve(name, ss.formula(text, x0=start))
    assert trace.status == status and f"This is a {status}" in trace.message


def test_it_is_named_without_a_hessian_too():
    problem = ss.Constrained(sum, [1, 1], np.ones_like, eq=lambda x: x @ x - 2, eq_jac=lambda x: 2 * x)
    assert ss.solve("filter-sqp", problem).status == "maximum"


def minimisers(trace):
    """The iterate before each change of the weight, with that weight."""
    for event in trace.events:
        if type(event) is ss.Iteration:
            x = event.x[0]
        elif type(event) is ss.ParameterChange:
            yield event.old, x


def test_the_minimisers_of_the_penalty_and_of_the_barrier():
    problem = ss.formula("x^2 s.t. x >= 1", x0=[3])
    rho, x = np.array([*minimisers(solve("quadratic-penalty", problem, weight=0.5))]).T
    assert rho[:2].tolist() == [0.5, 5] and x == pytest.approx(rho / (2 + rho), abs=1e-6)
    mu, x = np.array([*minimisers(solve("log-barrier", problem, weight=4))]).T
    assert mu[:2].tolist() == [4, 0.4] and x == pytest.approx((1 + np.sqrt(1 + 2 * mu)) / 2, abs=1e-6)


def test_the_maratos_effect_shows_with_the_correction_off():
    plain, corrected = (ss.solve("filter-sqp", "maratos", correction=on) for on in (False, True))
    start, trial, verdict = (
        next(e for e in plain.events if type(e) is t) for t in (ss.Iteration, ss.Trial, ss.Verdict)
    )
    assert math.dist(trial.x, [1, 0]) == pytest.approx(math.dist(start.x, [1, 0]) ** 2 / 2)
    assert verdict.rejected and trial.f > start.f and trial.number("violation") > 0.2
    assert plain.success and corrected.iterations < plain.iterations


@pytest.mark.parametrize("name", OURS)
def test_an_endless_slope_and_a_contradiction_are_told_apart(name):
    assert solve(name, ss.formula("-x - y s.t. x >= y")).status == "unbounded"
    trace = solve(name, ss.formula("x + y s.t. x^2 + y^2 <= 1; x >= 2"))
    assert trace.status == "infeasible" and "no feasible point was found" in trace.message


def test_a_mere_dip_in_the_violation_is_not_called_infeasible():
    trace = ss.solve("filter-sqp", ss.formula("x s.t. 3 + x^2 - 0.1x^4/(1 + 0.002x^2) = 0", x0=[0.2]))
    assert trace.status == "stalled" and "no feasible point was found" in trace.message


def test_the_barrier_refuses_equalities_and_stays_inside():
    with pytest.raises(ss.InputError, match="1 equality constraint"):
        ss.solve("log-barrier", "lagrange")
    iterates = [event for event in ss.solve("log-barrier", "hs22").events if type(event) is ss.Iteration]
    assert iterates[0].line == "enter" and all((e.array("c") > 0).all() == (e.line != "enter") for e in iterates)


@pytest.mark.parametrize("name", ALL)
def test_differences_share_their_evaluations_and_all_are_counted(name):
    points = {"f": [], "c": []}

    def spy(key, function):
        return lambda x: points[key].append(tuple(x)) or function(x)

    f, c = spy("f", lambda x: math.exp(x[0]) + x[1]), spy("c", lambda x: 4 - x @ x)
    trace = solve(name, ss.Constrained(f, [0.5, 0.5], ineq=c, bounds=[(0, None), (None, None)]))
    assert trace.success and trace.x == pytest.approx([0, -2], abs=1e-5)
    assert trace.multipliers == pytest.approx([0.25, 1], abs=1e-4)
    assert points["f"] == points["c"] and len(points["f"]) == trace.f_evals


@pytest.mark.parametrize("options", [{}, {"max_iterations": 2}])
def test_multipliers_are_saved_with_a_trace(tmp_path, options):
    trace = ss.solve("filter-sqp", ss.Constrained(sum, [2, 0], eq=lambda x: x @ x - 2), **options)
    trace.save(tmp_path / "run.json")
    loaded = ss.load(tmp_path / "run.json")
    assert loaded.multipliers.tolist() == trace.multipliers.tolist() and loaded.events == trace.events
    assert ss.solve("bfgs", "bowl").multipliers is None


def test_a_students_solver_takes_any_objective(monkeypatch):
    monkeypatch.setattr("stepscope.solvers.registry._registered", {})

    @ss.solver("projected", kind="constrained", pseudocode={"step": "step, then go back to the constraint"})
    def projected(problem, x):
        for _ in range(200):
            yield ss.Iteration("step", x, problem.f(x))
            x = x - 0.1 * problem.grad(x)
            x = x - np.linalg.pinv(problem.jac(x)) @ problem.c(x)
        yield ss.Stop("step", ss.Status.STALLED)

    assert ss.solve("projected", ss.formula(CASES["fence"][0])).multipliers == pytest.approx([-2.5], abs=1e-4)


def test_a_steep_constraint_does_not_make_the_exact_penalty_crawl():
    trace = ss.solve("exact-penalty", "steep-circle")
    assert trace.success and trace.f_evals < 100 and abs(trace.problem.c(trace.x)[0]) <= 1e-8
    assert trace.multipliers == pytest.approx([(1 - math.sqrt(5)) / 2000])
