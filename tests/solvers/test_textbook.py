"""The textbook methods against SciPy, dense algebra and the conditions that define them."""

import math
from itertools import pairwise

import numpy as np
import pytest
from picking import only
from scipy.optimize import minimize

import stepscope as ss

SEARCHING = ["gradient-descent", "barzilai-borwein", "newton", "bfgs"]


def moves(trace):
    """Each iterate with the next, the step and the change in the gradient."""
    return [(old, new, new.x - old.x, new.g - old.g) for old, new in pairwise(only(ss.Iteration, trace))]


@pytest.mark.parametrize("name", ["himmelblau", "ring", "plateau", "log-barrier"])
@pytest.mark.parametrize("method", ["gradient-descent", "newton", "bfgs"])
def test_every_step_lowers_f_enough(method, name):
    trace = ss.solve(method, name, sufficient_decrease=0.1)
    assert trace.status == "converged"
    assert all(old.g @ s < 0 and new.f <= old.f + 0.1 * old.g @ s + 1e-13 for old, new, s, _ in moves(trace))


def test_gradient_descent_goes_straight_downhill_from_its_first_step_length():
    trace = ss.solve("gradient-descent", "bowl", first_step=0.04, max_iterations=30)
    assert trace.x == pytest.approx([4 * 0.96**30, 0.2**30])


def test_barzilai_borwein_takes_the_spectral_step():
    trace = ss.solve("barzilai-borwein", "bowl")
    for (_, new, s, y), line in zip(moves(trace), only(ss.Model, trace, "direction")[1:], strict=False):
        assert line.facts["direction"] == pytest.approx(-(s @ s) / (s @ y) * new.g)


@pytest.mark.parametrize("rule", ["monotone", "max", "average", "blend"])
def test_barzilai_borwein_rises_only_under_a_rule_with_memory(rule):
    trace = ss.solve("barzilai-borwein", "rosenbrock", reference=rule)
    assert trace.x == pytest.approx([1, 1], abs=1e-4)
    assert any(new.f > old.f + 1e-12 for old, new, _, _ in moves(trace)) == (rule != "monotone")


def test_barzilai_borwein_shows_its_safeguard_when_the_gradient_does_not_change():
    trace = ss.solve("barzilai-borwein", ss.formula("x^3/3 - 3x", x0=[-1]))
    assert only(ss.Safeguard, trace)[0].facts["bend"] == 0
    assert trace.x == pytest.approx([math.sqrt(3)])


def test_newton_solves_a_quadratic_in_one_step():
    rng = np.random.default_rng(1)
    root, b = rng.normal(size=(8, 8)), rng.normal(size=8)
    A = root @ root.T + np.eye(8)
    problem = ss.Objective(lambda x: x @ A @ x / 2 - b @ x, np.zeros(8), grad=lambda x: A @ x - b, hess=lambda x: A)
    trace = ss.solve("newton", problem)
    assert trace.iterations == 1 and trace.x == pytest.approx(np.linalg.solve(A, b))


def test_newton_leaves_a_badly_scaled_convex_hessian_alone():
    trace = ss.solve("newton", ss.formula("1e12 x^2 + y^2"))
    assert trace.iterations == 1 and not only(ss.Safeguard, trace)


def test_newton_doubles_the_digits_near_a_minimum():
    errors = [abs(event.x[0] - 1) for event in only(ss.Iteration, ss.solve("newton", "log-barrier", x0=[1.5, 0]))]
    assert errors[1:5] == pytest.approx([error**2 for error in errors[:4]])


def test_newton_turns_negative_curvature_over():
    trace = ss.solve("newton", "double-well", x0=[0.3, 1])
    assert only(ss.Safeguard, trace)[0].facts["lowest"] == pytest.approx(12 * 0.3**2 - 4)
    assert only(ss.Model, trace, "repair")[0].curvature == pytest.approx(np.diag([4 - 12 * 0.3**2, 2]))
    assert trace.x == pytest.approx([1, 0], abs=1e-6)


@pytest.mark.parametrize("value", [0.0, math.nan])
def test_newton_follows_the_gradient_where_the_hessian_is_useless(value):
    problem = ss.Objective(lambda x: x @ x, [1, 2], grad=lambda x: 2 * x, hess=lambda x: np.full((2, 2), value))
    trace = ss.solve("newton", problem)
    assert trace.success and only(ss.Safeguard, trace)[0].name == "no-hessian"


def test_bfgs_keeps_the_secant_equation_positive_curvature_and_the_strong_wolfe_condition():
    trace = ss.solve("bfgs", ss.problem("ext-rosenbrock", n=4), slope_ratio=0.5)
    for (old, new, s, y), model in zip(moves(trace), only(ss.Model, trace, "update"), strict=True):
        assert np.linalg.norm(model.curvature @ s - y) <= 1e-9 * np.linalg.norm(y)
        assert np.linalg.eigvalsh(model.curvature)[0] > 0
        assert abs(new.g @ s) <= 0.5 * abs(old.g @ s)


def test_bfgs_agrees_with_the_update_of_the_inverse():
    trace = ss.solve("bfgs", "rosenbrock", max_iterations=15)
    inverses = [np.linalg.inv(model.curvature) for model in only(ss.Model, trace, "update")]
    for (before, after), (_, _, s, y) in zip(pairwise(inverses), moves(trace)[1:], strict=True):
        V = np.eye(2) - np.outer(s, y) / (s @ y)
        assert after == pytest.approx(V @ before @ V.T + np.outer(s, s) / (s @ y))


def test_bfgs_with_an_exact_search_learns_a_quadratic_in_n_steps():
    trace = ss.solve("bfgs", "bowl", slope_ratio=0.001)
    assert trace.iterations == 2
    assert only(ss.Model, trace, "update")[-1].curvature == pytest.approx(np.diag([1, 20]), abs=1e-6)


@pytest.mark.parametrize("method", SEARCHING)
def test_a_gradient_method_says_that_it_stopped_at_a_saddle(method):
    assert ss.solve(method, "saddle").status == "saddle"


@pytest.mark.parametrize(("name", "n"), [("rosenbrock", 2), ("rastrigin", 2), ("ext-rosenbrock", 4)])
def test_nelder_mead_tries_the_points_that_scipy_tries(name, n):
    problem, points = ss.problem(name, n=n), []
    start = problem.x0 + 0.01 * np.arange(n)  # no two corners tie, which SciPy would rank in any order
    options = {"initial_simplex": [start, *(start + np.eye(n))], "maxfev": 80, "xatol": 0, "fatol": 0}
    minimize(lambda x: points.append(x) or problem.f(x), start, method="Nelder-Mead", options=options)
    trace = ss.solve("nelder-mead", problem, x0=start, simplex_size=1, max_evaluations=80)
    np.testing.assert_allclose([trial.x for trial in only(ss.Trial, trace)], points[1:], atol=1e-9)


def test_nelder_mead_starts_again_after_a_false_collapse():
    """McKinnon (1998) gives a convex function and a simplex that shrinks to (0, 0), where the slope is not zero."""
    corners = np.array([[1, 1], [(1 + math.sqrt(33)) / 8, (1 - math.sqrt(33)) / 8]])

    def mckinnon(u):
        x, y = u @ corners
        return (360 if x < 0 else 6) * x**2 + y + y**2

    trace = ss.solve("nelder-mead", ss.Objective(mckinnon, [0, 0]), simplex_size=1)
    assert only(ss.Safeguard, trace)[0].name == "restart"
    assert trace.success and trace.f == pytest.approx(-0.25)


@pytest.mark.parametrize(
    ("text", "start", "answer"),
    [
        ("x^4 - x", [2], [0.25 ** (1 / 3)]),
        ("x - log(x) + y^2", [0.01, 3], [1, 0]),
        ("-x - log(-x) + y^2", [-0.1, 1], [-1, 0]),
    ],
)
def test_nelder_mead_copes_with_one_variable_and_with_undefined_corners(text, start, answer):
    trace = ss.solve("nelder-mead", ss.formula(text, x0=start))
    assert trace.success and trace.x == pytest.approx(answer, abs=1e-4) and trace.g_evals == 0


def test_nelder_mead_ends_when_rounding_stops_the_simplex():
    trace = ss.solve("nelder-mead", "booth", tol=0)
    assert not trace.status.out_of_budget and trace.x == pytest.approx([1, 3])


@pytest.mark.parametrize(
    "solver", ["momentum", "adam", "conjugate-gradient", "barzilai-borwein", "newton", "bfgs", "nelder-mead"]
)
def test_all_but_gradient_descent_get_to_the_end_of_rosenbrocks_valley(solver):
    assert ss.solve(solver, "rosenbrock", record=False).success
