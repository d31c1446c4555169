import threading
import warnings
from itertools import islice

import numpy as np
import pytest
from scipy.optimize import minimize, root

import stepscope as ss
from stepscope.solvers.parts.optimality import stationarity, violation

CASES = {
    "scipy-lbfgsb": "rosenbrock",
    "scipy-cobyqa": "rosenbrock",
    "scipy-dfsane": "no-root",
    "scipy-slsqp": "hs6",
    "scipy-trust-constr": "hs28",
}


def asked(trace):
    return [event.x for event in trace.events if isinstance(event, ss.Trial)]


def spy(function, points):
    return lambda x: points.append(x.copy()) or function(x)


@pytest.mark.parametrize(("solver", "method"), [("scipy-lbfgsb", "L-BFGS-B"), ("scipy-cobyqa", "COBYQA")])
def test_the_trials_are_the_points_that_scipy_asks_for(solver, method):
    problem, points = ss.problem("himmelblau"), []
    minimize(spy(problem.f, points), problem.x0, jac=problem.grad if method == "L-BFGS-B" else None, method=method)
    trace = ss.solve(solver, problem)
    assert trace.f_evals == len(asked(trace))
    np.testing.assert_allclose(asked(trace)[:10], points[:10])


def test_dfsane_has_scipys_own_counts():
    problem = ss.problem("two-roots")
    theirs = root(problem.F, problem.x0, method="df-sane", options={"ftol": 0, "fatol": 1e-6})
    ours = ss.solve("scipy-dfsane", problem)
    assert (ours.iterations, ours.f_evals) == (theirs.nit, theirs.nfev)


@pytest.mark.parametrize("solver", ["scipy-slsqp", "scipy-trust-constr"])
@pytest.mark.parametrize("differences", [False, True])
def test_a_published_optimum_is_reached(solver, differences):
    trace = ss.solve(solver, "hs14", differences=differences)
    assert trace.success and 2 * trace.f == pytest.approx(9 - 23 * 7**0.5 / 8, abs=1e-6)
    assert (trace.g_evals == 0) == differences == ("finite differences" in trace.message)


def test_an_infeasible_problem_is_no_success():
    trace = ss.solve("scipy-slsqp", "infeasible")
    assert not trace.success and "still broken" in trace.message


@pytest.mark.parametrize("solver", ["scipy-slsqp", "scipy-trust-constr"])
def test_odd_constraints_end_with_an_outcome(solver):
    free = ss.ConstrainedLeastSquares(np.eye(2), [1, 2], [0, 0])
    assert ss.solve(solver, free).x == pytest.approx([1, 2], abs=1e-5)
    text = "(x + 5)^2 + y^2 subject to sqrt(x) + y = 1"
    assert ss.solve(solver, ss.formula(text, x0=[-1, 0])).status == "undefined-start"
    assert ss.solve(solver, ss.formula(text, x0=[1, 1]), max_iterations=30).message


@pytest.mark.parametrize(("solver", "problem"), CASES.items())
def test_waiting_runs_block_nothing_and_leak_nothing(solver, problem, recwarn):
    ss.solve(solver, problem, max_evaluations=3)
    threads, filters, errors = threading.active_count(), list(warnings.filters), np.geterr()
    first, second = ss.events(solver, problem), ss.events(solver, problem)
    assert list(islice(first, 12)) == list(islice(second, 12))
    assert (threading.active_count(), warnings.filters, np.geterr()) == (threads, filters, errors)
    first.close()
    assert next(second) == ss.solve(solver, problem, max_evaluations=30).events[12]
    assert not recwarn.list


def test_the_optimality_test_respects_the_sign_of_a_multiplier():
    along, c = np.array([[1.0, 0.0]]), np.zeros(1)
    assert stationarity(np.array([2.0, 0.0]), c, along, 0, 1e-8) == pytest.approx(0)
    assert stationarity(np.array([-2.0, 0.0]), c, along, 0, 1e-8) == pytest.approx(1)
    assert stationarity(np.array([-2.0, 0.0]), c, along, 1, 1e-8) == pytest.approx(0)
    assert stationarity(np.array([2.0, 0.0]), c + 1, along, 0, 1e-8) == pytest.approx(1)
    assert violation(np.array([-0.5, 3.0, -0.2]), 1) == 0.5
