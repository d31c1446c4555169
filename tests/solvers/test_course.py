"""The methods of a first course give the iterates of a hand calculation, and keep their defining properties."""

from itertools import pairwise

import numpy as np
import pytest
from picking import only
from scipy.optimize import least_squares

import stepscope as ss
from stepscope.performance.fitting import solved
from stepscope.performance.mgh import PROBLEMS
from stepscope.solvers import registry

HAND = {"preset": "by-hand"}
VALLEY = "0.05x^2 + 5y^2"
RULES = ["backtracking", "wolfe", "exact", "fixed"]


def iterates(trace):
    return np.array([event.x for event in only(ss.Iteration, trace)])


def quadratic(seed, n):
    rng = np.random.default_rng(seed)
    root, b = rng.normal(size=(n, n)), rng.normal(size=n)
    A = root @ root.T / n + np.eye(n)
    return ss.Objective(lambda x: x @ A @ x / 2 - b @ x, rng.normal(size=n), lambda x: A @ x - b), A, b


@pytest.mark.parametrize(
    ("solver", "text", "x0", "options", "expected"),
    [
        (
            "gradient-descent",
            "2x^2 + y^2 - 2xy - 8x + 2y + 10",
            [-2, -2],
            HAND,
            [[0.611765, -2.435294], [1.097285, 0.477828]],
        ),
        ("gradient-descent", "x^2", [10], {"line_search": "fixed", "first_step": 1.1}, [[-12], [14.4]]),
        (
            "gradient-descent",
            "x^2 + 10y^2",
            [10, 1],
            {"backtrack_factor": 0.5, "sufficient_decrease": 0.1},
            [[7.5, -1.5], [6.5625, 0.375]],
        ),
        ("newton", "sqrt(1 + x^2)", [1.1], HAND, [[-1.331]]),
        ("newton", "x^4 - 4x^2 + 2", [0.5], HAND, [[-0.2]]),
        ("bfgs", "x^2 + 2y^2", [2, 1], HAND, [[2 / 3, -1 / 3], [0, 0]]),
        (
            "conjugate-gradient",
            "1/2 x'Ax - b'x where A = [4 1; 1 3], b = [1, 2]",
            [2, 1],
            HAND,
            [[0.235650, 0.338369], [0.090909, 0.636364]],
        ),
        ("momentum", VALLEY, [-4, 1.5], {"first_step": 0.18, "momentum": 0.5}, [[-3.928, -1.2], [-3.821296, -0.39]]),
        ("momentum", "x^2", [1], {"first_step": 0.1, "momentum": 0.5, "nesterov": True}, [[0.8], [0.56]]),
        ("adam", VALLEY, [-4, 1.5], {"first_step": 0.1}, [[-3.9, 1.4], [-3.800074, 1.300239]]),
        (
            "newton-raphson",
            "x^2 + xy^3 = 9; 3x^2y - y^3 = 4",
            [-1.2, -2.5],
            HAND,
            [[-0.985132, -2.1748], [-0.908497, -2.091489]],
        ),
        ("broyden", "x^2 = 2", [1], HAND, [[1.5], [1.4], [1.413793]]),
    ],
)
def test_the_iterates_of_a_hand_calculation(solver, text, x0, options, expected):
    trace = ss.solve(solver, ss.formula(text, x0=x0), max_iterations=len(expected), **options)
    np.testing.assert_allclose(iterates(trace)[1:], expected, atol=1e-6)


def test_a_fixed_step_that_is_too_long_diverges():
    trace = ss.solve(
        "gradient-descent", ss.formula("x^2", x0=[10]), line_search="fixed", first_step=1.1, max_iterations=10
    )
    assert trace.x == pytest.approx([61.917364]) and "diverg" in trace.message


@pytest.mark.parametrize(
    ("update", "B"),
    [
        ("bfgs", np.array([[7, 5], [5, 19]]) / 6),
        ("dfp", np.array([[11, 7], [7, 29]]) / 9),
        ("sr1", np.array([[5, 3], [3, 13]]) / 4),
    ],
)
def test_each_update_gives_the_books_matrix_and_its_inverse(update, B):
    trace = ss.solve("bfgs", ss.formula("x^2 + 2y^2", x0=[2, 1]), update=update, **HAND)
    held = trace.variables(next(step for step, event in enumerate(trace.events) if event.line == "update"))
    assert held["B"] == pytest.approx(B) and held["B⁻¹"] == pytest.approx(np.linalg.inv(B))


def test_gauss_newton_fits_the_enzyme_data():
    found = iterates(ss.solve("gauss-newton", "enzyme", tol=1e-9, **HAND))
    np.testing.assert_allclose(found[[1, -1]], [[0.332663, 0.260174], [0.361837, 0.556266]], atol=1e-6)


@pytest.mark.parametrize("n", [2, 5, 9])
@pytest.mark.parametrize(
    ("solver", "options"),
    [("conjugate-gradient", {"beta": beta}) for beta in ("fletcher-reeves", "polak-ribiere")]
    + [("bfgs", {"update": update}) for update in ("bfgs", "dfp", "sr1")],
)
def test_exact_searches_finish_a_quadratic_in_n_steps(solver, options, n):
    for seed in range(3):
        problem, A, b = quadratic(seed, n)
        trace = ss.solve(solver, problem, **options, **HAND)
        assert trace.success and trace.iterations <= n
        assert trace.x == pytest.approx(np.linalg.solve(A, b), abs=1e-6)


def test_an_exact_search_finds_the_first_minimum_of_a_polynomial_to_ten_digits():
    rng = np.random.default_rng(0)
    for _ in range(40):
        level = np.cumsum(rng.uniform(0.5, 1, 5)) * 10 ** rng.uniform(-2, 2)
        slope = np.polynomial.Polynomial.fromroots(level)
        f = slope.integ()
        problem = ss.Objective(lambda x, f=f: f(x[0]), [0.0], slope)
        assert ss.solve("gradient-descent", problem, max_iterations=1, tol=0, **HAND).x == pytest.approx(
            level[0], rel=1e-10
        )


@pytest.mark.parametrize(
    ("text", "x0", "status", "x"),
    [
        ("x - log(x)", 50, "converged", 1),
        ("-x", 0, "unbounded", None),
        ("(x - 1e9)^2", 0, "converged", 1e9),
        ("x^4", 1, "converged", 0),
    ],
)
def test_an_exact_search_copes_with_edges_slopes_and_scales(text, x0, status, x):
    trace = ss.solve("gradient-descent", ss.formula(text, x0=[x0]), **HAND)
    assert trace.status == status and (x is None or trace.x == pytest.approx([x], abs=1e-8))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "solver", [each for each in registry.solvers() if hasattr(each.options, "line_search")], ids=lambda s: s.id
)
def test_any_direction_goes_with_any_step_rule(solver, rule):
    problem = ss.formula("(x - 1)^2/2 + (y + x^2/10 - 2.1)^2/3", x0=[1.5, 1.5])
    trace = ss.solve(solver.id, problem, line_search=rule, first_step=0.7)
    assert trace.success and trace.x == pytest.approx([1, 2], abs=1e-5)
    assert ("test" in trace.method.pseudocode) == (rule in RULES[:2])


def test_plain_newton_stops_at_a_singular_hessian_and_says_so():
    trace = ss.solve("newton", ss.formula("(x + y)^2 + x", x0=[1, 1]), **HAND)
    assert trace.status == "stalled" and "singular" in trace.message


@pytest.mark.parametrize("text", ["x - y = 1; x + y = 3", "y = 1; -x = 2", "1e9 x + 1e9 y = 1e9; 1e-9 x = 2e-9 y"])
def test_newton_raphson_solves_a_typed_linear_system_in_one_step(text):
    trace = ss.solve("newton-raphson", ss.formula(text))
    assert (trace.success, trace.iterations) == (True, 1) and not only(ss.Safeguard, trace)


@pytest.mark.parametrize("given", [True, False])
def test_newton_raphson_solves_random_linear_systems_in_one_step(given):
    rng = np.random.default_rng(0)
    for n in rng.integers(1, 30, 20):
        A, b = rng.normal(size=(n, n)), rng.normal(size=n)
        system = ss.System(lambda x, A=A, b=b: A @ x - b, rng.normal(size=n), jac=(lambda x, A=A: A) if given else None)
        trace = ss.solve("newton-raphson", system)
        assert (trace.success, trace.iterations) == (True, 1)


def test_a_singular_jacobian_takes_the_least_squares_step():
    trace = ss.solve("newton-raphson", ss.formula("x + y = 2; 2x + 2y = 4", x0=[3, 0]))
    assert only(ss.Safeguard, trace)[0].name == "singular" and trace.x == pytest.approx([2.5, -0.5])


def test_broyden_keeps_the_secant_equation_with_one_jacobian():
    trace = ss.solve("broyden", "four-roots")
    for (old, new), model in zip(pairwise(only(ss.Iteration, trace)), only(ss.Model, trace, "update"), strict=True):
        assert model.facts["jacobian"] @ (new.x - old.x) == pytest.approx(new.g - old.g)
    assert trace.success and trace.g_evals == 1


@pytest.mark.parametrize("scaling", ["identity", "marquardt"])
def test_levenberg_marquardt_solves_the_damped_normal_equations(scaling):
    problem = ss.problem("peak")
    trace = ss.solve("levenberg-marquardt", problem, scaling=scaling, max_iterations=5, **HAND)
    for event in trace.events:
        if type(event) is ss.Iteration:
            x, r, J = event.x, problem.r(event.x), problem.jac(event.x)
        elif type(event) is ss.Trial:
            D = np.eye(3) if scaling == "identity" else np.diag(np.diag(J.T @ J))
            assert event.x - x == pytest.approx(np.linalg.solve(J.T @ J + event.facts["damping"] * D, -J.T @ r))
    dampings = [trial.facts["damping"] for trial in only(ss.Trial, trace)]
    assert dampings[0] == 0.01 and np.abs(np.diff(np.log10(dampings))) == pytest.approx(1)


@np.errstate(all="ignore")
def test_levenberg_marquardt_solves_as_many_test_problems_as_scipy():
    ours = theirs = 0
    for fit in PROBLEMS.values():
        ours += solved(fit, ss.solve("levenberg-marquardt", ss.LeastSquares(fit.r, fit.x0, fit.jac), record=False).x)
        theirs += solved(fit, least_squares(fit.r, fit.x0, fit.jac, method="lm").x)
    assert ours >= theirs >= 33


@pytest.mark.parametrize("solver", ["bfgs", "lbfgs", "newton", "levenberg-marquardt"])
def test_noise_in_f_does_not_stall_a_fit(solver):
    for a in range(480, 520, 1 if "bfgs" in solver else 10):
        trace = ss.solve(solver, "misra1a", x0=[a, 1e-4], record=False)
        assert trace.f == pytest.approx(0.1245513889, abs=1e-9)
        assert trace.x == pytest.approx([238.94212918, 5.5015643181e-4], rel=1e-6)


@pytest.mark.parametrize("solver", ["gradient-descent", "bfgs", "lbfgs", "conjugate-gradient"])
def test_a_deep_bowl_is_not_called_unbounded(solver):
    trace = ss.solve(solver, ss.formula("1e8*(x^2 - 2e7*x) + y^2", x0=[0, 0]))
    assert trace.success and trace.x == pytest.approx([1e7, 0])


def test_an_unbounded_run_ends_where_its_message_says():
    problem = ss.formula("x + 1/x", x0=[1500])
    trace = ss.solve("bfgs", problem)
    assert trace.status == "unbounded" and trace.f == problem.f(trace.x) < -1e20
