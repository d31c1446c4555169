"""Every call of a user's function is counted, whatever the kind of problem."""

from collections import Counter

import numpy as np
import pytest
from scipy.optimize import Bounds

import stepscope as ss
from stepscope.solvers.counted import Counted

X = np.array([2.0, 3.0])


def spied(calls, name, function):
    return lambda x: (calls.update([name]), function(x))[1]


@pytest.mark.parametrize("solver", ["bfgs", "newton", "nelder-mead", "dfsane"])
@pytest.mark.parametrize("with_jacobian", [True, False])
def test_residuals_are_an_objective_whose_calls_are_counted(solver, with_jacobian):
    A, b, calls = np.array([[1.0, 0], [0, 1], [1, 1]]), np.array([1.0, 2, 4]), Counter()
    jac = spied(calls, "jac", lambda x: A) if with_jacobian else None
    trace = ss.solve(solver, ss.LeastSquares(spied(calls, "r", lambda x: A @ x - b), [0, 0], jac), record=False)
    assert trace.x == pytest.approx(np.linalg.lstsq(A, b)[0], abs=1e-5)
    assert (trace.f_evals, trace.g_evals) == (calls["r"], calls["jac"])


def test_f_and_c_at_one_point_are_one_evaluation():
    calls = Counted.of(ss.Constrained(sum, X, np.ones_like, eq=lambda x: x @ x - 2, eq_jac=lambda x: 2 * x), 10)
    assert (calls.f(X), calls.c(X).tolist(), calls.f_evals) == (5, [11], 1)
    assert (calls.jac(X).tolist(), calls.grad(X).tolist(), calls.g_evals) == ([[4, 6]], [1, 1], 1)
    assert (calls.c(X + 1).tolist(), calls.f(X), calls.f(X), calls.f_evals) == ([23], 5, 5, 4)


@pytest.mark.parametrize("bounds", [[(0, 5), (1, 1)], Bounds([0, 1], [5, 1]), np.array([[0, 5], [1, 1]])])
def test_bounds_are_rows_after_the_other_constraints(bounds):
    problem = ss.Constrained(sum, X, ineq=np.prod, ineq_jac=lambda x: x[::-1], bounds=bounds)
    assert (problem.c(X).tolist(), problem.equalities, problem.inequalities) == ([2, 6, 2, 3], 1, 3)
    assert problem.jac(X).tolist() == [[0, 1], [3, 2], [1, 0], [-1, 0]]


@pytest.mark.parametrize(
    ("bounds", "words"), [([(0, 1)], "1 pair"), ((0, 1), "a pair"), ([(0, None), (2, 1)], "x2 lies within")]
)
def test_bad_bounds_are_named(bounds, words):
    with pytest.raises(ss.InputError, match=words):
        ss.Constrained(sum, X, bounds=bounds)
