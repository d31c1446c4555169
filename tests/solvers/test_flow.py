"""HTSA, IMPBOT, L-BFGS and FRSCG against dense linear algebra, SciPy and their own invariants."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picking import only
from scipy.optimize import LbfgsInvHessProduct, minimize
from scipy.sparse.linalg import cg

import stepscope as ss
from stepscope.solvers.engine.recording import arrays
from stepscope.solvers.flow.curvature import Arc, Curvature
from stepscope.solvers.flow.htsa import subspace_weights
from stepscope.solvers.flow.lbfgs import two_loop
from stepscope.solvers.flow.pairs import Pair
from stepscope.solvers.flow.sr1 import LimitedSR1, first_curvature, sr1
from stepscope.solvers.parts.arithmetic import Point, noise

FLOW = ["htsa", "impbot", "lbfgs", "frscg"]
every = pytest.mark.parametrize("solver", FLOW)
quick = settings(derandomize=True, deadline=None, max_examples=60, database=None)
cases = given(st.integers(0, 2**32), st.integers(1, 12), st.integers(1, 7))


def random_pairs(rng, n, m):
    """Each pair comes from another positive definite matrix, as on a function that is not quadratic."""
    pairs = []
    for _ in range(m):
        root, s = rng.normal(size=(n, n)), rng.normal(size=n)
        pairs.append(Pair.of(s, root @ root.T @ s + s))
    return pairs


def dense_sr1(pairs, first):
    B = first * np.eye(pairs[0].s.size)
    for s, y, *_ in pairs:
        w = y - B @ s
        if abs(w @ s) > 1e-8 * np.linalg.norm(w) * np.linalg.norm(s) and np.linalg.norm(w) > 1e-12 * np.linalg.norm(y):
            B = B + np.outer(w, w) / (w @ s)
    return B


def dense(B):
    return B.restricted(np.eye(B.axes.shape[1]))


def matrix_of(model):
    return model.curvature * np.eye(model.centre.size) + (model.directions.T * model.weights) @ model.directions


def teach(memory, s, y):
    origin = np.zeros(len(s))
    moved = Point(np.array(s, dtype=float), 0.0, np.array(y, dtype=float))
    return [event.name for event in memory.learn("update", "restart", Point(origin, 0.0, origin), moved)]


@quick
@cases
def test_the_sr1_matrix_and_its_shifted_solve_equal_dense_ones(seed, n, m):
    rng = np.random.default_rng(seed)
    pairs, g = random_pairs(rng, n, m), rng.normal(size=n)
    B, skipped = sr1(pairs)
    expected = dense_sr1(pairs, first_curvature(pairs[-1]))
    assert dense(B) == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())
    if m - 1 not in skipped:
        assert dense(B) @ pairs[-1].s == pytest.approx(pairs[-1].y, abs=1e-9 * np.abs(expected).max())
    for h in (1e-6, 0.3, 1e16):
        d = np.linalg.solve(expected + np.eye(n) / h, -g)
        assert Arc(B, Point(g, 0.0, g)).step(h) == pytest.approx(d, abs=1e-8 * np.linalg.norm(d))


@quick
@cases
def test_sr1_on_the_papers_shifted_pairs_is_the_same_matrix(seed, n, m):
    pairs, shift = random_pairs(np.random.default_rng(seed), n, m), 0.7
    shifted = dense_sr1([Pair.of(s, y + shift * s) for s, y, *_ in pairs], first_curvature(pairs[-1]) + shift)
    assert dense(sr1(pairs)[0]) + shift * np.eye(n) == pytest.approx(shifted, abs=1e-7 * np.abs(shifted).max())


@quick
@cases
def test_the_first_curvature_is_the_papers_and_the_matrix_stays_positive_definite(seed, n, m):
    memory = LimitedSR1(3, n)
    for pair in random_pairs(np.random.default_rng(seed), n, m):
        t, p = pair.s @ pair.s / pair.sy, pair.s @ pair.s / (pair.y @ pair.y)
        assert 1 / first_curvature(pair) == pytest.approx(t - math.sqrt(max(t * t - p, 0)), rel=1e-6)
        names = teach(memory, pair.s, pair.y)
        assert np.linalg.eigvalsh(dense(memory.matrix))[0] > 0
        assert len(memory.pairs) <= (1 if "restart" in names else 3)


def test_n_pairs_of_a_quadratic_give_its_hessian():
    rng = np.random.default_rng(1)
    root = rng.normal(size=(4, 4))
    H = root @ root.T + np.eye(4)
    assert dense(sr1([Pair.of(s, H @ s) for s in rng.normal(size=(4, 4))])[0]) == pytest.approx(H)


def test_each_fallback_of_the_matrix_is_an_event():
    memory = LimitedSR1(5, 2)
    assert teach(memory, [1, 0], [-1, 0]) == ["pair-refused"] and not memory.pairs
    assert teach(memory, [1, 0], [2, 0]) == ["pair-skipped"]
    assert dense(memory.matrix) == pytest.approx(2 * np.eye(2))
    assert teach(memory, [0, 1], [5, 1]) == ["restart"] and len(memory.pairs) == 1
    assert teach(LimitedSR1(5, 2), [1, 0], [1e-9, 1]) == ["plain-matrix"]


@quick
@cases
def test_the_subspace_weights_solve_their_system(seed, n, m):
    rng = np.random.default_rng(seed)
    root, V, h = rng.normal(size=(n, n)), rng.normal(size=(n, m)), 3.0
    H, g = root @ root.T + np.eye(n), V[:, -1]
    expected = np.linalg.solve(h * V.T @ H @ V + np.eye(m), -h * V.T @ g)
    assert subspace_weights(Curvature.dense(H), V.T, g, h) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("n", [1, 3, 200, 20_000])
def test_the_two_loops_equal_scipys(n):
    rng = np.random.default_rng(n)
    S, g = rng.normal(size=(5, n)), rng.normal(size=n)
    Y = S * rng.uniform(1, 9, size=(5, n))
    scale = S[-1] @ Y[-1] / (Y[-1] @ Y[-1])  # SciPy starts from I, so the pairs are rescaled for it
    expected = -scale * LbfgsInvHessProduct(S, scale * Y).matvec(g)
    assert two_loop([Pair.of(s, y) for s, y in zip(S, Y, strict=True)], g) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(("solver", "options"), [("htsa", {}), ("impbot", {}), ("impbot", {"matrix": "hessian"})])
@pytest.mark.parametrize(("name", "n"), [("rosenbrock", 2), ("ring", 2), ("gen-tridiagonal-1", 9)])
def test_every_flow_step_of_a_run_is_a_dense_solve_with_the_recorded_matrix(solver, options, name, n):
    checked = 0
    for event in ss.solve(solver, ss.problem(name, n=n), **options).events:
        if isinstance(event, ss.Model) and event.kind == "quadratic":
            model, B = event, matrix_of(event)
            assert options or np.linalg.eigvalsh(B)[0] > 0
        elif isinstance(event, ss.Trial) and event.line == "flow":
            shifted = B + np.eye(n) / event.number("time_step")
            assert np.linalg.eigvalsh(shifted)[0] > 0
            assert event.x - model.centre == pytest.approx(np.linalg.solve(shifted, -model.gradient), 1e-6, 1e-12)
            checked += 1
    assert checked > 5


@every
@pytest.mark.parametrize(("name", "n"), [("ring", 2), ("plateau", 2), ("ext-wood", 8), ("ext-maratos", 600)])
def test_every_trial_lies_downhill_and_f_never_rises(solver, name, n):
    problem = ss.problem(name, n=n)
    trace = ss.solve(solver, problem)
    assert trace.success
    x, f = problem.x0, problem.f(problem.x0)
    for event in trace.events:
        if isinstance(event, ss.Trial):
            trial = event
            assert problem.grad(x) @ (trial.x - x) < 0
        elif isinstance(event, ss.Verdict) and event.accepted:
            assert trial.f <= f + noise(f)
            x, f = trial.x, trial.f
    assert np.array_equal(x, trace.x)


def test_htsa_doubles_h_after_two_good_steps_and_resets_it_after_a_rescue():
    trace, causes = ss.solve("htsa", "rosenbrock", rescue_length=1), set()
    for change, iterate in zip(only(ss.ParameterChange, trace), only(ss.Iteration, trace)[1:], strict=False):
        causes.add(change.cause)
        rescued = max(change.old / 2, 1 / iterate.g_norm)
        assert change.new == pytest.approx(2 * change.old if change.cause == "good-step" else rescued)
    assert causes == {"good-step", "rescue", "rescue-floor"}


def test_the_rescue_does_not_pay_for_the_rejected_trial_again():
    trace = ss.solve("htsa", "rosenbrock")
    reused = [(a, b) for a, b in pairwise(only(ss.Trial, trace)) if b.facts.get("reused")]
    assert {a.line for a, _ in reused} == {"flow", "second"} and all(a.x is b.x for a, b in reused)
    assert trace.f_evals == 1 + len(only(ss.Trial, trace)) - len(reused)


def test_impbot_with_the_hessian_is_implicit_euler_on_a_quadratic():
    trace = ss.solve("impbot", "bowl", matrix="hessian", time_step=0.01, grow=1, max_iterations=50)
    assert trace.x == pytest.approx(np.array([4, 1]) / (1 + 0.01 * np.array([1, 20])) ** 50)


def test_impbot_refuses_a_large_hessian():
    with pytest.raises(ss.InputError, match="limited to n = 500"):
        ss.solve("impbot", ss.problem("ext-rosenbrock", n=502), matrix="hessian")


def test_frscg_with_exact_searches_is_linear_conjugate_gradients():
    a, b, expected = np.array([1.0, 2, 4, 7, 11]), np.ones(5), []
    cg(np.diag(a), b, rtol=1e-12, callback=lambda x: expected.append(x.copy()))
    problem = ss.Objective(lambda x: x @ (a * x) / 2 - b @ x, np.zeros(5), grad=lambda x: a * x - b)
    trace = ss.solve("frscg", problem, slope_ratio=1e-4, sufficient_decrease=1e-6)
    assert np.array([each.x for each in only(ss.Iteration, trace)[1:]]) == pytest.approx(np.array(expected))


@every
@pytest.mark.parametrize("name", ["ext-rosenbrock", "engval1", "raydan-1"])
def test_large_problems_end_where_scipy_does(solver, name):
    problem = ss.problem(name, n=200)
    theirs = minimize(problem.f, problem.x0, jac=problem.grad, method="L-BFGS-B", options={"ftol": 0, "gtol": 1e-7})
    ours = ss.solve(solver, problem, preset="paper", record=False)
    assert ours.success and ours.x == pytest.approx(theirs.x, abs=1e-3)


@every
def test_events_at_large_n_hold_only_a_few_vectors_for_each_evaluation(solver):
    trace = ss.solve(solver, ss.problem("ext-rosenbrock", n=2000))
    held = {id(array): array for event in trace.events for array in arrays(event)}.values()
    assert trace.success and all(array.ndim == 1 for array in held)
    assert sum(array.size for array in held) < 3 * 2000 * trace.f_evals


def test_the_summary_of_a_large_matrix_gives_the_length_of_the_step():
    trace = ss.solve("htsa", ss.problem("gen-tridiagonal-1", n=1000))
    for model, region in zip(only(ss.Model, trace, "model"), only(ss.Region, trace), strict=True):
        step = model.array("parts") / (model.array("eigenvalues") + 1 / model.number("time_step"))
        assert model.kind == "spectrum" and np.linalg.norm(step) == pytest.approx(region.radius)


@pytest.mark.parametrize("solver", ["htsa", "impbot"])
def test_a_trial_outside_the_domain_is_rejected_and_the_run_goes_on(solver):
    trace = ss.solve(solver, "log-barrier", time_step=100)
    assert any(verdict.reason == "not-finite" for verdict in only(ss.Verdict, trace))
    assert trace.status == "converged" and trace.x == pytest.approx([1, 0], abs=1e-5)


@every
def test_a_gradient_that_is_missing_in_places_is_survived(solver):
    def grad(x):
        return np.full(2, np.nan) if x[0] < -0.01 else np.array([3, 1]) * x

    trace = ss.solve(solver, ss.Objective(lambda x: (3 * x[0] ** 2 + x[1] ** 2) / 2, [0.7, 0.1], grad=grad))
    assert any(verdict.reason == "not-finite" for verdict in only(ss.Verdict, trace))
    assert trace.success


@every
def test_the_saddle_and_a_single_variable(solver):
    assert ss.solve(solver, "saddle").status == "saddle"
    assert ss.solve(solver, ss.formula("x^4 - x")).x == pytest.approx([0.25 ** (1 / 3)], abs=1e-6)


@every
@pytest.mark.parametrize("scale", [1e-300, 1e-160, 1e150, 1e300])
def test_extreme_scales_end_with_an_honest_outcome(solver, scale):
    base = ss.problem("rosenbrock")
    problem = ss.Objective(lambda x: scale * base.f(x), base.x0, grad=lambda x: scale * base.grad(x))
    trace = ss.solve(solver, problem, tol=0, max_evaluations=300, record=False)
    assert trace.f <= problem.f(base.x0) + noise(trace.f)
    assert not trace.success or not problem.grad(trace.x).any()


def test_the_wolfe_constants_must_leave_room_for_a_step():
    with pytest.raises(ss.InputError, match="must be smaller than slope_ratio"):
        ss.solve("frscg", "bowl", sufficient_decrease=0.2)


@pytest.mark.parametrize(
    ("solver", "change"),
    [("htsa", {"past_gradients": 0}), ("lbfgs", {"pairs": 1}), ("frscg", {"restart_overlap": 1000})],
)
def test_the_changes_that_the_examples_suggest_do_cost_more(solver, change):
    usual, changed = ss.solve(solver, "rosenbrock"), ss.solve(solver, "rosenbrock", **change)
    assert changed.iterations > 1.3 * usual.iterations and changed.f_evals > 1.3 * usual.f_evals
