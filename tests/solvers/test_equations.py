"""The spectral residual methods against SciPy, their invariants, and the hard runs."""

import math
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
from picking import only
from scipy.optimize import root

import stepscope as ss
from stepscope.solvers.parts.filter import Margins

METHODS = ["df-dfsane", "nf-dfsane", "dfsane"]
SYSTEMS = ["two-roots", "four-roots", "log-domain", "singular-root", "valley-system", "no-root", "rosenbrock"]
AS_SCIPY = {"ftol": 0, "fatol": 1e-6, "M": 21, "sigma_eps": 1e-6, "eta_strategy": lambda k, x, F: 2 / (1 + k) ** 2}


@pytest.mark.parametrize(
    "name", ["ext-beale", "ext-three-exponential", "ext-psc1", "ext-denschnf", "dqdrtic", "gen-quartic", "diagonal-8"]
)
def test_dfsane_makes_the_counts_of_scipy_on_gradient_systems(name):
    problem = ss.problem(name, n=1000)
    ours = ss.solve("dfsane", problem, record=False)
    with np.errstate(all="ignore"):
        theirs = root(problem.grad, problem.x0, method="df-sane", options=AS_SCIPY)
    assert ours.success and (ours.iterations, ours.f_evals) == (theirs.nit, theirs.nfev)


@pytest.mark.parametrize("name", ["two-roots", "four-roots", "monotone"])
def test_dfsane_tries_the_points_that_scipy_tries(name):
    problem, points = ss.problem(name), []
    root(lambda x: points.append(x) or problem.F(x), problem.x0, method="df-sane", options=AS_SCIPY)
    ours = [trial.x for trial in only(ss.Trial, ss.solve("dfsane", problem))]
    np.testing.assert_allclose(ours, points[1:], rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize("method", METHODS)
def test_every_iterate_has_one_reason_that_its_numbers_bear_out(method, name):
    trace = ss.solve(method, name, max_evaluations=200)
    merits, trials, taken = [], [], []
    for event in trace.events:
        if type(event) is ss.Iteration:
            assert not merits or [trial.x.tolist() for trial in taken] == [event.x.tolist()]
            merits, taken = [*merits, event.f], []
        elif type(event) is ss.Reference:
            weight = 1 if method == "dfsane" else 0.85
            level = weight * max(merits[-21:]) + (1 - weight) * merits[-1]
            assert merits[-1] <= event.value == pytest.approx(level)
            level += 1 / len(merits) ** 2 if method == "dfsane" else 0
        elif type(event) is ss.Trial:
            trials.append(event)
        elif type(event) is ss.Verdict and event.accepted:
            taken.append(trial := trials[event.trial])
            if event.reason == "filter":
                assert method == "df-dfsane" and trial.f <= merits[0] + 1000
            else:
                assert trial.f <= (level - 1e-4 * trial.t**2 * merits[-1]) * (1 + 1e-12)


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_filter_takes_what_it_should_and_drops_what_is_beaten(name):
    trace = ss.solve("df-dfsane", name, max_evaluations=200)
    theta1, theta2, _, _ = Margins.of(trace.options, 2)

    def passes(v, w):
        return (
            abs(v) ** 0.75 + theta2 * np.linalg.norm(v) ** 0.25 <= abs(w) ** 0.75 + theta1 * np.linalg.norm(w) ** 0.25
        )

    entries = {}
    for change in only(ss.FilterChange, trace):
        assert all(passes(change.vector, w).any() for w in entries.values())
        assert set(change.removed) == {key for key, w in entries.items() if passes(change.vector, w).all()}
        entries = {key: w for key, w in entries.items() if key not in change.removed} | {change.entry: change.vector}
    assert entries


def test_both_trials_meet_the_filter_before_either_meets_the_decrease_test():
    events = ss.solve("df-dfsane", "four-roots").events
    lines = " ".join(event.line for event in events if type(event) is ss.Test)
    assert "plus minus test-plus test-minus" in lines and " plus test-plus" not in lines


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_closed_filter_leaves_the_method_without_one(name):
    closed = ss.solve("df-dfsane", name, filter_ceiling=-math.inf, max_iterations=40)
    assert only(ss.Iteration, closed) == only(ss.Iteration, ss.solve("nf-dfsane", name, max_iterations=40))


@pytest.mark.parametrize("name", ["four-roots", "no-root", "rosenbrock"])
def test_sigma_is_the_barzilai_borwein_quotient_with_its_sign(name):
    trace = ss.solve("dfsane", name, max_iterations=40)
    updates = [change.new for change in only(ss.ParameterChange, trace) if change.name == "sigma"]
    for (old, new), sigma in zip(pairwise(only(ss.Iteration, trace)), updates, strict=True):
        s, y = new.x - old.x, new.g - old.g
        assert sigma == pytest.approx(np.sign(s @ y) * np.clip(abs(s @ s / (s @ y)), 1e-6, 1e6), rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_no_second_derivative_is_asked_for(method):
    trace = ss.solve(method, "booth")
    assert trace.x == pytest.approx([1, 3]) and (trace.g_evals, trace.outcome.h_evals) == (0, 0)


@pytest.mark.parametrize("method", METHODS)
def test_an_unchanged_residual_is_a_visible_safeguard(method):
    trace = ss.solve(method, ss.formula("x^2 - 3 = 0", x0=[-1]))
    assert abs(trace.x[0]) == pytest.approx(math.sqrt(3))
    # The first trial has the merit of the start, which only a filter or a slack lets through.
    assert {event.name for event in only(ss.Safeguard, trace)} == (set() if method == "nf-dfsane" else {"no-curvature"})


@pytest.mark.parametrize("method", METHODS)
def test_a_root_is_reached_despite_undefined_trials(method):
    trace = ss.solve(method, ss.formula("log(x) + 2 = 0", x0=[1]))
    assert trace.success and trace.x[0] == pytest.approx(math.exp(-2), abs=1e-6)
    assert any(verdict.reason == "not-finite" for verdict in only(ss.Verdict, trace))


@pytest.mark.parametrize("method", METHODS)
def test_a_root_of_a_gradient_is_named_for_what_it_is(method):
    assert ss.solve(method, "himmelblau").status == "maximum"
    assert ss.solve(method, "saddle").status == "saddle"


@pytest.mark.parametrize("method", METHODS)
def test_a_tolerance_out_of_reach_stalls(method):
    assert ss.solve(method, ss.formula("x^2 = 2", x0=[1]), tol=0, record=False).status == "stalled"


def test_step_sizes_must_be_in_order():
    with pytest.raises(ss.InputError, match="min_step"):
        ss.solve("dfsane", "two-roots", min_step=10, max_step=1)


def test_memory_grows_in_proportion_to_n():
    def peak(n):
        weights = np.linspace(1, 10, n)
        problem = ss.System(lambda x: weights * x - 1, np.zeros(n))
        tracemalloc.start()
        assert ss.solve("df-dfsane", problem, record=False).success
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(20_000) < 11 * peak(2_000)
