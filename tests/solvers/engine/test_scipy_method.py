"""Our minimisers inside `scipy.optimize.minimize`."""

import math

import numpy as np
import pytest
from scipy.optimize import (
    BFGS,
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    basinhopping,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
)
from scipy.sparse import csr_array

import stepscope as ss
from stepscope.solvers import registry

START = [-1.2, 1.0]
SQP = ss.scipy_method("filter-sqp")
TRFBB = ss.scipy_method("trfbb")
MINIMISERS = [each.id for each in registry.solvers() if each.kind == "objective" and each.family != "own"]


@pytest.mark.parametrize("name", MINIMISERS)
def test_every_minimiser_takes_args_and_counts_its_calls(name):
    calls, seen = [], []

    def f(x, centre):
        calls.append(x)
        return (x - centre) @ ((x - centre) * [1, 3])

    method, centre = ss.scipy_method(name), np.array([1.0, -2.0])
    result = minimize(f, [0, 0], (centre,), method, lambda x, centre: (x - centre) * [2, 6], callback=seen.append)
    assert result.success and result.status == 0 and result.x == pytest.approx(centre, abs=1e-3)
    assert (result.nfev, result.nit) == (len(calls), len(seen)) and result.fun == f(result.x, centre)


def test_jac_true_and_no_jac():
    both = minimize(lambda x: (rosen(x), rosen_der(x)), START, jac=True, method=TRFBB)
    apart = ss.solve("trfbb", ss.Objective(rosen, START, rosen_der))
    assert (both.nit, both.x.tolist()) == (apart.iterations, apart.x.tolist())
    np.testing.assert_array_equal(both.jac, rosen_der(both.x))
    differenced = minimize(rosen, START, method=ss.scipy_method("bfgs"))
    assert differenced.njev == 0 and differenced.x == pytest.approx([1, 1], abs=1e-5)


def test_tol_maxiter_and_the_solvers_own_options():
    method = ss.scipy_method("trust-region", max_iterations=500)

    def run(**settings):
        return minimize(rosen, START, jac=rosen_der, hess=rosen_hess, method=method, **settings)

    assert 1e-6 < np.linalg.norm(run(tol=0.5).jac) <= 0.5
    assert np.linalg.norm(run(tol=0.5, options={"gtol": 1e-9, "maxiter": None}).jac) <= 1e-9
    short = run(options={"maxiter": 3, "radius": 0.01, "record": True})
    assert (short.nit, short.success, short.status) == (3, False, 1) and short.nhev > 0
    assert isinstance(short.trace, ss.Trace) and short.trace.options["radius"] == 0.01 and "trace" not in run()


def test_both_callback_forms_and_stopping():
    points, results = [], []

    def by_result(intermediate_result):
        results.append(intermediate_result)
        if len(results) == 4:
            raise StopIteration

    def spoiling(xk):
        points.append(xk.copy())
        xk[:] = 0

    whole = minimize(rosen, START, jac=rosen_der, method=TRFBB, callback=spoiling)
    stopped = minimize(rosen, START, jac=rosen_der, method=TRFBB, callback=by_result)
    assert whole.success and points[-1].tolist() == whole.x.tolist()
    assert (stopped.nit, stopped.success, stopped.status) == (4, False, 99)
    assert stopped.x.tolist() == points[3].tolist() and all(each.fun == rosen(each.x) for each in results)


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"bounds": [(0, None), (None, None)]}, "ignore the bounds"),
        ({"bounds": Bounds(-np.inf, 2)}, "ignore the bounds"),
        ({"constraints": {"type": "eq", "fun": sum}}, "ignore the constraints"),
        ({"constraints": [LinearConstraint([[1, 1]], 0, 1)]}, "ignore the constraints"),
        ({"hess": "4-point"}, "hess must be a function"),
        ({"options": {"xatol": 1}}, "no option called 'xatol'"),
    ],
)
def test_what_would_be_ignored_is_refused(settings, words):
    with pytest.raises(ValueError, match=words):
        minimize(rosen, START, method=TRFBB, **settings)


def test_bounds_that_bind_nothing_pass_and_hessp_warns():
    with pytest.warns(RuntimeWarning, match="hessp"):
        assert minimize(rosen, START, (), TRFBB, rosen_der, None, rosen, [(None, np.inf)] * 2, []).success


@pytest.mark.parametrize("solver", ["bfgs", "nelder-mead", "filter-sqp"])
def test_the_objectives_own_exception_comes_through(solver):
    class Enough(Exception):
        pass

    def f(x):
        raise Enough("mine")

    with pytest.raises(Enough, match="mine") as caught:
        minimize(f, START, method=ss.scipy_method(solver))
    assert caught.value.__context__ is None and caught.traceback[-1].name == "f"


@pytest.mark.parametrize("hess", ["2-point", "3-point", "cs", BFGS()])
def test_endless_budgets_and_estimated_hessians_are_taken(hess):
    options = {"maxiter": np.inf, "maxfev": np.inf}
    found = minimize(rosen, START, jac=rosen_der, hess=hess, method=ss.scipy_method("newton"), options=options)
    assert found.success and found.x == pytest.approx([1, 1], abs=1e-5)


ROWS = [[1, -2], [-1, -2], [-1, 2]]
FORMS = {
    "dictionaries": [
        {"type": "ineq", "fun": lambda x, a, b: a @ x + b, "args": (np.array(a), b)}
        for a, b in zip(ROWS, (2, 6, 2), strict=True)
    ],
    "one dictionary": {"type": "INEQ", "fun": lambda x: ROWS @ x + [2, 6, 2], "jac": lambda x: ROWS},
    "linear": LinearConstraint(csr_array(np.array([[1.0, -2], [1, 2]])), [-2, -np.inf], [2, 6]),
    "nonlinear": (NonlinearConstraint(lambda x: x[0] - 2 * x[1], -2, 2), NonlinearConstraint(lambda x: x @ x, 0, 50)),
    "mixed": [
        NonlinearConstraint(lambda x: [x[0] - 2 * x[1], x @ x], [-2, 1], [-2, np.inf], lambda x: [[1, -2], 2 * x]),
        LinearConstraint([1, 2], ub=6),
    ],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("solver", "bounds"),
    [("filter-sqp", [(0, None)] * 2), ("augmented-lagrangian", Bounds(0, np.inf)), ("exact-penalty", [(0, 9)])],
)
def test_constraints_are_taken_in_all_their_forms(solver, bounds, form):
    """Example 16.4 of Nocedal and Wright (2006)."""
    method = ss.scipy_method(solver)
    found = minimize(
        lambda x, b: (x - b) @ (x - b), [2, -1], ([1, 2.5],), method, bounds=bounds, constraints=FORMS[form]
    )
    assert found.success and found.x == pytest.approx([1.4, 1.7], abs=1e-5) and found.maxcv <= 1e-8
    assert sorted(found.multipliers)[-2:] == pytest.approx([0, 0.8], abs=1e-5)


@pytest.mark.parametrize("start", [0.7, 1 / 3, 55.5, -4])
def test_filter_sqp_keeps_to_the_bounds(start):
    found = minimize(lambda x: x[0] + math.sqrt(x[0] - 0.1) ** 3, [start], method=SQP, bounds=[(0.1, None)])
    assert found.success and found.x == pytest.approx([0.1], abs=1e-8)


@pytest.mark.parametrize(
    ("constraints", "words"),
    [
        ({"type": "less", "fun": sum}, r"constraints\[0\] must be"),
        ([{"type": "eq", "fun": sum}, sum], r"constraints\[1\] must be"),
        (LinearConstraint([1, 2, 3], 0, 1), "3 columns"),
        (NonlinearConstraint(lambda x: x, [0, 0, 0], 1), "has 2 values"),
        (NonlinearConstraint(sum, 1, 0), "lb must not be larger"),
    ],
)
def test_a_faulty_constraint_is_named(constraints, words):
    with pytest.raises(ValueError, match=words):
        minimize(rosen, START, method=SQP, constraints=constraints)


def test_only_minimisers_are_offered():
    with pytest.raises(ValueError, match="does not minimise"):
        ss.scipy_method("dfsane")


def test_it_serves_as_scipys_inner_method():
    inner = {"method": ss.scipy_method("bfgs"), "jac": rosen_der}
    assert basinhopping(rosen, START, 2, minimizer_kwargs=inner).x == pytest.approx([1, 1], abs=1e-4)
