"""A seeded part of the sweep in performance/robustness.py, each fault that it has found, and the limits on n."""

import os
import tracemalloc
import warnings
from dataclasses import replace

import numpy as np
import pytest

import stepscope as ss
from stepscope.performance import faults
from stepscope.performance.robustness import sample, sweep
from stepscope.solvers import registry
from stepscope.solvers.declaration import Solver
from stepscope.solvers.engine.experiment import Experiment

SOLVERS = [each for each in registry.solvers() if each.family != "own"]
MOST = {"orbit": 100, "sort-orbit": 100, "scipy-cobyqa": 100}
MOST |= dict.fromkeys(("filter-sqp", "augmented-lagrangian", "log-barrier"), 200)
MOST |= dict.fromkeys(
    (
        "newton-raphson",
        "broyden",
        "gauss-newton",
        "levenberg-marquardt",
        "newton",
        "bfgs",
        "nelder-mead",
        "trust-region",
        "exact-penalty",
        "scipy-slsqp",
        "scipy-trust-constr",
    ),
    500,
)
every_solver = pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.id)


@every_solver
def test_a_sample_of_the_sweep_has_no_fault(solver):
    chosen = [case for case in sample([solver], 0, 0.025) if case.group != "default budgets"]
    tally = sweep(chosen, pictured=0)
    assert tally.faulty == []
    assert tally.groups.total() - tally.endings["refused"] >= 2


@pytest.mark.parametrize(
    ("solver", "problem", "x0", "ending"),
    [
        ("scipy-trust-constr", "infeasible", (2.78e76, 2.87e76), "stalled"),
        ("scipy-cobyqa", "rosenbrock", (1e9, 1), "stalled"),
        ("scipy-cobyqa", "cone", (1e20, 1e20), "stalled"),
        ("nnfbb", "penalty-2", (3.91962562405197e75, -3.380849614482389e76, -2.5692982314133284e76), "undefined-start"),
    ],
    ids=["endless loop", "values clipped", "steps lost in rounding", "overflow on loading"],
)
def test_runs_that_once_had_a_fault(solver, problem, x0, ending):
    found = faults.examine(Experiment(solver, problem, x0=x0, options={"max_evaluations": 80}))
    assert (found.faults, found.ending) == ([], ending)


@pytest.mark.parametrize("solver", [each.id for each in SOLVERS if each.derivative_free])
def test_a_success_without_derivatives_claims_no_minimum(solver):
    trace = ss.solve(solver, "bowl", tol=1e-2)
    assert trace.success and "cannot prove that the gradient is small" in trace.message
    assert "this is a local minimum" not in trace.message


def claims_success(problem, x, options):
    problem.f(x)
    yield ss.Iteration("start", x, np.sum(x * x))
    yield ss.Stop("start", ss.Status.CONVERGED)


def claims_optimality(problem, x, options):
    G, b = problem.least_squares
    yield ss.Iteration("start", x, np.sum((G @ x - b) ** 2) / 2)
    yield ss.Stop("start", ss.Status.CONVERGED)


def spins(problem, x, options):
    for _ in range(2000):
        yield ss.Safeguard("start", "again")


def never_yields(problem, x, options):
    while True:
        pass


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (claims_success, "Success, but f"),
        (spins, "no evaluation"),
        (never_yields, "TimeoutError"),
        (lambda *_: [1 / 0], "ZeroDivisionError"),
        (lambda *_: [warnings.warn("careful", stacklevel=1)][:0], "careful"),
        (lambda *_: [os.write(2, b"from C")][:0], "from C"),
        (lambda *_: [ss.Stop("start", ss.Status.STALLED, "f is nan.")], "in a sentence"),
    ],
)
def test_the_sweep_sees_a_planted_fault(run, words, monkeypatch):
    monkeypatch.setattr(registry, "solver", lambda _: Solver("bad", "", run, {"start": ""}, derivative_free=True))
    if run is never_yields:
        monkeypatch.setattr(faults, "_SECONDS", 0.1)
    assert words in " ".join(faults.examine(Experiment("bad", "bowl"), lambda _: False).faults)


@pytest.mark.parametrize(("x0", "words"), [((3, 3), "is broken"), ((0, -1), "no multipliers")])
def test_the_sweep_sees_a_false_claim_of_optimality(x0, words, monkeypatch):
    planted = replace(registry.solver("exact-penalty"), run=claims_optimality)
    monkeypatch.setattr(registry, "solver", lambda _: planted)
    experiment = Experiment("bad", formula="(x - 2)^2 + (y - 1)^2 subject to x^2 + y^2 = 1", x0=x0)
    assert words in " ".join(faults.examine(experiment, lambda _: False).faults)


def bowl(solver, n):
    if not solver.equalities:
        return ss.Constrained(lambda x: x @ x, np.ones(n), lambda x: 2 * x, ineq=lambda x: x[:1])
    if solver.kind == "constrained":
        return ss.ConstrainedLeastSquares(np.ones((1, n)), [0], np.ones(n), lambda x: x[:1], lambda x: np.eye(1, n))
    if solver.kind == "least-squares":
        return ss.LeastSquares(lambda x: x, np.ones(n), lambda x: np.eye(n))
    hessian = (lambda x: 2 * np.eye(n)) if n <= 500 else None
    return ss.Objective(lambda x: x @ x, np.ones(n), lambda x: 2 * x, hessian)


@every_solver
def test_a_solver_runs_at_its_largest_n(solver):
    n = MOST.get(solver.id, 1_000_000)
    trace = ss.solve(solver.id, bowl(solver, n), max_iterations=1, max_evaluations=n + 2)
    assert trace.x.size == n and trace.f_evals > 1


@pytest.mark.parametrize("name", MOST)
@pytest.mark.parametrize("beyond", [1, 100_000])
def test_a_larger_n_is_refused_before_any_work(name, beyond):
    problem = bowl(registry.solver(name), MOST[name] + beyond)
    tracemalloc.start()
    try:
        with pytest.raises(ss.InputError, match=f"limited to n = {MOST[name]}, but"):
            ss.solve(name, problem)
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()


def test_a_start_of_over_a_million_numbers_is_refused():
    with pytest.raises(ss.InputError, match="limit is n = 1,000,000"):
        ss.Objective(np.sum, np.ones(1_000_001))


def test_cobyqa_cannot_meet_a_tolerance_of_zero():
    trace = ss.solve("scipy-cobyqa", "bowl", x0=[1e11, -1e12], tol=0, radius=1e-8, max_evaluations=50)
    assert trace.status == "stalled" and "lost in the rounding" in trace.message


@pytest.mark.parametrize(
    "experiment",
    [
        Experiment("broyden", "unbounded"),
        Experiment("log-barrier", "infeasible", x0=(0.0, -2.851466111815904e98)),
        Experiment("log-barrier", "hs65", x0=(3.627483939491727e99, 5.578163042602984e99, -5.326918126657527e99)),
        Experiment("augmented-lagrangian", "hs53", options={"tol": 0, "weight": 1e12, "weight_factor": 1.1}),
        Experiment("scipy-lbfgsb", "bdexp", n=3, x0=(-0.5341951608936528, 0.9701225882566404, 0.8584671977900673)),
        Experiment("scipy-slsqp", "vertex", options={"differences": True}),
    ],
    ids=["no direction", "overflow", "overflow in 3-D", "weights that move nothing", "infinite f", "gradient alone"],
)
def test_runs_at_the_edges_have_no_fault(experiment):
    assert faults.examine(replace(experiment, options={**experiment.options, "max_evaluations": 150})).faults == []
