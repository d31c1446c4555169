"""The exact penalty method against published optima, SLSQP and the optimality conditions."""

from itertools import pairwise
from math import sqrt

import numpy as np
import pytest
from picking import only
from scipy.optimize import minimize

import stepscope as ss
from stepscope.problems import InputError
from stepscope.solvers import registry
from stepscope.solvers.engine.contract import audit
from stepscope.solvers.events import Iteration, Model, ParameterChange, Reason, Safeguard, Test, Trial, Verdict

HOCK_SCHITTKOWSKI = {  # the published minimiser, and the published minimum, which is twice our f
    "hs6": ([1, 1], 0),
    "hs14": ([(sqrt(7) - 1) / 2, (sqrt(7) + 1) / 4], 9 - 23 * sqrt(7) / 8),
    "hs22": ([1, 1], 1),
    "hs23": ([1, 1], 2),
    "hs28": ([0.5, -0.5, 0.5], 0),
    "hs42": ([2, 2, 0.6 * sqrt(2), 0.8 * sqrt(2)], 28 - 10 * sqrt(2)),
    "hs48": ([1] * 5, 0),
    "hs51": ([1] * 5, 0),
    "hs52": (np.array([-33, 11, 180, -158, 11]) / 349, 1859 / 349),
    "hs53": (np.array([-33, 11, 27, -5, 11]) / 43, 176 / 43),
    "hs65": ([3.650462, 3.650462, 4.620417], 0.9535288567),
}


def solve(problem, **options):
    return ss.solve("exact-penalty", problem, **options)


def assert_kkt(problem, trace):
    """The multipliers that the run reports prove, with the problem's own derivatives, that x is a KKT point."""
    assert trace.success, trace.message
    multipliers, c, g = trace.events[-1].array("multipliers"), problem.c(trace.x), problem.grad(trace.x)
    equalities = problem.equalities
    assert (np.abs(c[:equalities]) <= 1e-8).all() and (c[equalities:] >= -1e-8).all()
    assert (multipliers[equalities:] >= 0).all() and (np.abs(c[multipliers != 0]) <= 1e-8).all()
    assert np.linalg.norm(g - problem.jac(trace.x).T @ multipliers) <= 1.01e-6 * max(1, np.linalg.norm(g))


def assert_invariants(trace):
    for old, new in pairwise(event for event in only(Iteration, trace) if event.line == "repeat"):
        if new.facts["pass"] != old.facts["pass"]:
            continue
        assert new.number("mu") <= old.number("mu")
        if new.number("mu") == old.number("mu"):
            assert new.number("psi") <= old.number("psi") + 1e-12 * (1 + old.number("psi"))
    widest = {}
    for event in only(Iteration, trace):
        assert 1e-8 <= event.number("epsilon") <= widest.setdefault(event.facts["pass"], event.number("epsilon"))
        assert event.number("tau") <= 0.1
        assert event.number("psi") == pytest.approx(event.number("mu") * event.f + event.number("violation"))


def random_problem(seed, *, convex=True, twist=None, jacobians=True):
    """Quadratic constraints that a hidden point meets, and a random start."""
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 8))
    rows, equalities, inequalities = random.integers(1, n + 3), random.integers(1, n), random.integers(1, n + 2)
    G, b, hidden = random.normal(size=(rows, n)), 3 * random.normal(size=rows), random.normal(size=n)
    inequalities = {"only equalities": 0, "degenerate": n + 3}.get(twist, inequalities)
    A = random.normal(size=(equalities + inequalities, n))
    Q = 0.4 * random.normal(size=(len(A), n, n))
    Q = Q + Q.transpose(0, 2, 1)
    room = np.append(np.zeros(equalities), random.uniform(0, 2, inequalities))
    eq, ineq = np.split(np.eye(len(A)), [equalities])
    if convex:
        Q = -Q @ Q
        Q[:equalities] = 0
    if twist == "rank-deficient":
        G = np.outer(G[:, 0], G[0])
    if twist == "redundant":
        eq, ineq = np.vstack([eq, random.normal(size=(2, equalities)) @ eq]), np.vstack([ineq, ineq[:1], 0 * ineq[:1]])
    if twist == "degenerate":  # more than n constraints meet in one point, and leave a cone open
        room[:] = 0
        A[equalities:] *= np.sign(A[equalities:] @ np.linalg.svd(A[:equalities])[2][-1])[:, None]

    def c(x):
        return room + (A + Q @ (x - hidden) / 2) @ (x - hidden)

    def J(x):
        return A + Q @ (x - hidden)

    slopes = {"eq_jac": lambda x: eq @ J(x), "ineq_jac": lambda x: ineq @ J(x)} if jacobians else {}
    x0 = 3 * random.normal(size=n)
    return ss.ConstrainedLeastSquares(G, b, x0, eq=lambda x: eq @ c(x), ineq=lambda x: ineq @ c(x), **slopes)


def slsqp(problem, x0):
    parts = {"eq": slice(problem.equalities), "ineq": slice(problem.equalities, None)}
    constraints = [
        {"type": kind, "fun": lambda x, rows=rows: problem.c(x)[rows], "jac": lambda x, rows=rows: problem.jac(x)[rows]}
        for kind, rows in parts.items()
    ]
    return minimize(problem.f, x0, jac=problem.grad, method="SLSQP", constraints=constraints, options={"ftol": 1e-12})


@pytest.mark.parametrize("structured", [True, False])
@pytest.mark.parametrize("name", HOCK_SCHITTKOWSKI)
def test_hock_schittkowski_optima_are_reached(name, structured):
    x, minimum = HOCK_SCHITTKOWSKI[name]
    trace = solve(name, structured=structured)
    assert_kkt(ss.problem(name), trace)
    assert_invariants(trace)
    assert 2 * trace.f == pytest.approx(minimum, abs=1e-6)
    assert trace.x == pytest.approx(x, abs=1e-6)


@pytest.mark.parametrize("preset", [None, "paper"])
@pytest.mark.parametrize(
    ("name", "x"),
    [("circle", np.array([2, 1]) / sqrt(5)), ("dropping", np.array([4, 2]) / sqrt(5)), ("large-mu", [1, 0])],
)
def test_the_nearest_feasible_point_is_found_from_anywhere(name, x, preset):
    for x0 in [None, *np.random.default_rng(0).uniform(-4, 4, (5, 2))]:
        trace = solve(name, x0=x0, preset=preset, record=False)
        assert trace.success and trace.x == pytest.approx(x, abs=1e-5)


def test_the_circle_ends_with_newton_steps_and_its_multiplier():
    trace = solve("circle")
    assert [trial.facts["step"] for trial in only(Trial, trace) if trial.role == "step"][-3:] == ["newton"] * 3
    assert trace.events[-1].array("multipliers") == pytest.approx([(1 - sqrt(5)) / 2])


def test_the_constraint_with_a_negative_multiplier_is_dropped_first():
    trace = solve("dropping")
    assert only(Model, trace)[0].array("multipliers") == pytest.approx([-1, 0])
    assert next(test for test in only(Test, trace) if test.line == "drop").facts["constraint"] == 0
    assert only(Iteration, trace)[1].x == pytest.approx([2, 1 / 3])


@pytest.mark.parametrize(("weight", "lowered"), [(1, True), (0.7, True), (0.6, False)])
def test_the_weight_falls_only_if_the_penalty_is_not_exact(weight, lowered):
    """The multiplier is -1.5, so the penalty is exact up to μ = 2/3."""
    trace = solve("large-mu", weight=weight)
    assert any(change.name == "mu" for change in only(ParameterChange, trace)) == lowered
    assert trace.x == pytest.approx([1, 0], abs=1e-6)


@pytest.mark.parametrize("second_pass", [True, False])
def test_the_infeasible_case_says_so_at_the_least_violation(second_pass):
    trace = solve("infeasible", second_pass=second_pass)
    assert (trace.status, trace.success) == ("infeasible", False)
    assert "no feasible point was found" in trace.message
    assert trace.x == pytest.approx([1, 0], abs=1e-3)
    assert trace.events[-1].number("violation") == pytest.approx(1)
    assert any(event.name == "second-pass" for event in only(Safeguard, trace)) == second_pass
    assert_invariants(trace)


@pytest.mark.parametrize("constraints", ["x^2 + 1 = 0", "x = 0; x = 0.01", "x + y >= 1; x <= 0; y <= 0"])
def test_other_contradictions_are_called_infeasible(constraints):
    assert solve(ss.formula(f"x^2 + y^2 subject to {constraints}", x0=[1, 2])).status == "infeasible"


@pytest.mark.parametrize("constraint", ["x^2 + y^2 = 2", "x y = 1", "x y = -1"])
def test_a_start_where_every_gradient_vanishes_is_left(constraint):
    problem = ss.formula(f"x^2 + y^2 subject to {constraint}", x0=[0, 0])
    trace = solve(problem)
    assert_kkt(problem, trace)
    assert trace.x @ trace.x == pytest.approx(2)


@pytest.mark.parametrize("twist", [None, "only equalities", "degenerate", "rank-deficient"])
def test_convex_problems_agree_with_slsqp(twist):
    for seed in range(10):
        problem = random_problem(seed, twist=twist)
        trace = solve(problem, structured=bool(seed % 2))
        assert_kkt(problem, trace)
        assert_invariants(trace)
        assert trace.f == pytest.approx(slsqp(problem, problem.x0).fun, rel=1e-6, abs=1e-6)


def test_redundant_constraints_change_nothing():
    for seed in range(10):
        problem = random_problem(seed, twist="redundant")
        trace = solve(problem)
        assert_kkt(problem, trace)
        plain = random_problem(seed)
        assert trace.f == pytest.approx(slsqp(plain, plain.x0).fun, rel=1e-6, abs=1e-6)


def test_nonconvex_problems_end_at_kkt_points_or_admit_failure():
    solved = 0
    for seed in range(25):
        problem = random_problem(seed, convex=False)
        trace = solve(problem)
        assert_invariants(trace)
        if trace.success:
            assert_kkt(problem, trace)
            solved += 1
        elif trace.status == "infeasible":
            assert trace.events[-1].number("violation") > 1e-8
    assert solved >= 23


@pytest.mark.parametrize("n", [5, 10, 30])
def test_the_papers_family_is_solved_with_its_preset(n):
    problem = ss.problem("lsq-broyden-constraints", n=n)
    assert_kkt(problem, solve(problem, preset="paper"))


@pytest.mark.parametrize("rank", [0, 2, 4])
def test_without_constraints_it_is_linear_least_squares(rank):
    random = np.random.default_rng(rank)
    G, b = random.normal(size=(6, rank)) @ random.normal(size=(rank, 4)), random.normal(size=6)
    trace = solve(ss.ConstrainedLeastSquares(G, b, np.ones(4)))
    assert trace.success and "No constraint holds x back" in trace.message
    assert G @ trace.x == pytest.approx(G @ np.linalg.lstsq(G, b)[0], abs=1e-6)


def test_missing_jacobians_are_differenced_and_stated():
    for seed in range(4):
        trace = solve(random_problem(seed, jacobians=False))
        assert_kkt(random_problem(seed), trace)
        assert trace.g_evals == 0 and "finite differences" in trace.message


@pytest.mark.parametrize("constraint", ["log(x) >= y", "sqrt(x) = y"])
def test_a_trial_outside_the_domain_is_rejected(constraint):
    problem = ss.formula(f"(x + 2)^2 + (y - 1)^2 subject to {constraint}", x0=[3, 0])
    trace = solve(problem)
    assert Reason.NOT_FINITE in [verdict.reason for verdict in only(Verdict, trace)]
    assert_kkt(problem, trace)


@pytest.mark.parametrize("x0", [[-1, 0], [0, 0]], ids=["value", "slope"])
def test_an_undefined_start_stops_at_once(x0):
    trace = solve(ss.formula("x^2 + y^2 subject to sqrt(x) >= y"), x0=x0)
    assert (trace.status, trace.iterations, trace.f_evals) == ("undefined-start", 0, 1)


def test_a_minimum_on_the_edge_of_the_domain_is_no_success():
    trace = solve(ss.formula("(x + 2)^2 + (y + 1)^2 subject to sqrt(x) >= y", x0=[3, 0]), second_pass=False)
    assert trace.status == "stalled" and "undefined just beyond x" in trace.message


def test_a_cusp_gets_a_warning_about_its_multipliers():
    """Hock and Schittkowski's problem 13 has no multipliers at its solution (1, 0)."""
    trace = solve(ss.formula("(x - 2)^2 + y^2 subject to (1 - x)^3 >= y; x >= 0; y >= 0", x0=[-2, -2]))
    assert trace.x == pytest.approx([1, 0], abs=1e-2) and "multiplier is very large" in trace.message


def test_a_pass_that_runs_out_says_so_and_names_bad_scaling():
    problem = ss.formula("(x - 2)^2 + (y - 1)^2 subject to 1e4(x^2 + y^2) = 1e4; x + y >= -5", x0=[-1, 1])
    trace = solve(problem, pass_iterations=2)
    assert trace.status == "iteration-limit"
    assert "pass_iterations = 2" in trace.message and "times as steep" in trace.message


def test_the_second_pass_rescues_a_first_that_failed():
    trace = solve("hs53", pass_iterations=7)
    assert trace.success and only(Iteration, trace)[-1].facts["pass"] == 2


def test_a_run_on_callables_keeps_the_contract():
    solver, problem = registry.solver("exact-penalty"), random_problem(1, convex=False, twist="redundant")
    assert audit(solver, problem, solver.options()).faults == ()


def test_limits_are_refused_by_name():
    with pytest.raises(InputError, match="feasibility_tol"):
        solve("circle", band=1e-10)
    with pytest.raises(InputError, match="n = 500"):
        solve(ss.ConstrainedLeastSquares(np.ones((1, 501)), [1], np.zeros(501)))
