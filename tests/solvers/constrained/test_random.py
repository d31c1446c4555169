"""Seeded random problems, judged by the optimality conditions and by SciPy."""

import numpy as np
import pytest
from scipy.optimize import linprog

import stepscope as ss
from stepscope.performance.faults import not_optimal
from stepscope.solvers.constrained.quadratic_program import minimise
from stepscope.solvers.constrained.subproblems import restoring_step
from stepscope.solvers.parts.optimality import violations

SOLVERS = ["filter-sqp", "augmented-lagrangian", "log-barrier", "exact-penalty"]


def convex(seed, n, equalities, inequalities, scales=1.0, far=1.0):
    """Planes and ellipsoids through or around one point, so it is feasible."""
    random, m = np.random.default_rng(seed), equalities + inequalities
    inside, target, A = random.normal(size=n), 3 * random.normal(size=n), random.normal(size=(m, n))
    bends = random.uniform(0, 1 / n, (m, n)) * (curved := np.arange(m) >= equalities)[:, None]
    room, scales = curved * random.uniform(0.1, 1, m), np.resize(scales, m)

    def c(x):
        return scales * (room + A @ (x - inside) - bends @ (x - inside) ** 2)

    def J(x):
        return scales[:, None] * (A - 2 * bends * (x - inside))

    return ss.Constrained(
        lambda x: np.hypot(1, x - target).sum() + x @ x / 10,
        far * random.normal(size=n),
        lambda x: (x - target) / np.hypot(1, x - target) + x / 5,
        eq=lambda x: c(x)[:equalities],
        eq_jac=lambda x: J(x)[:equalities],
        ineq=lambda x: c(x)[equalities:],
        ineq_jac=lambda x: J(x)[equalities:],
    )


@pytest.mark.parametrize("scales", [1e-3, 1, 1e3, (1e3, 1e-3, 1)], ids=str)
@pytest.mark.parametrize("name", SOLVERS)
def test_scaled_constraints_and_far_starts_give_no_false_outcome(name, scales):
    for seed, far in enumerate((1, 30, 1000)):
        problem = convex(seed, 4, int(name != "log-barrier"), 3, scales, far)
        trace = ss.solve(name, problem, record=False, max_evaluations=400)
        assert trace.success or (name == "exact-penalty" and trace.status.out_of_budget)
        assert not (trace.success and [*not_optimal(problem, trace.x, 1e-6, 1e-8)])


def test_a_hundred_variables_with_a_hundred_constraints():
    problem = convex(0, 100, 20, 80)
    trace = ss.solve("filter-sqp", problem, record=False)
    assert trace.success and not [*not_optimal(problem, trace.x, 1e-6, 1e-8)]
    assert trace.multipliers @ problem.jac(trace.x) == pytest.approx(problem.grad(trace.x), abs=1e-4)


@pytest.mark.parametrize("name", SOLVERS[:3])
def test_sizes_past_the_limits_are_refused(name):
    with pytest.raises(ss.InputError, match="limited to n = 200"):
        ss.solve(name, convex(0, 201, 0, 1))
    with pytest.raises(ss.InputError, match="limited to 1,000 constraints"):
        ss.solve(name, convex(0, 2, 0, 1001))


def test_the_quadratic_program_meets_its_conditions_or_has_no_solution():
    random, solved = np.random.default_rng(0), 0
    for _ in range(60):
        n, m = random.integers(1, 6), random.integers(2, 9)
        root, g, A, b = (random.normal(size=size) for size in ((n, n), n, (m, n), m))
        A[-1], b[-1], equalities = A[0], b[0], random.integers(0, 2)
        H = root @ root.T + 1e-6 * np.eye(n)
        found = minimise(H, g, A, b, equalities, 1e-12)
        feasible = linprog(0 * g, -A, -b, A[:equalities], b[:equalities], bounds=(None, None)).success
        assert (found is not None) == feasible
        if found:
            solved += 1
            assert g + H @ found.d == pytest.approx(found.multipliers @ A, abs=1e-6)
            assert found.multipliers * (A @ found.d - b) == pytest.approx(0 * b, abs=1e-5)
    assert 10 < solved < 50


def test_the_restoring_step_is_as_good_as_a_linear_programs():
    random = np.random.default_rng(1)
    for _ in range(20):
        J, c, slacks = random.normal(size=(6, 3)), random.normal(size=6), np.eye(6)
        rows = np.block([[-J, -slacks], [J[:2], -slacks[:2]]])
        best = linprog([0] * 3 + [1] * 6, rows, [*c, *-c[:2]], bounds=[(-0.7, 0.7)] * 3 + [(0, None)] * 6).fun
        d = restoring_step(np.zeros((3, 3)), c, J, 2, 0.7).d
        assert violations(c + J @ d, 2).sum() == pytest.approx(best, abs=1e-3) and np.abs(d).max() <= 0.7
