"""ORBIT and SORT-ORBIT: the model against SciPy, the choice of points against a literal scan, and whole runs."""

from functools import cache, partial
from itertools import pairwise

import numpy as np
import pytest
from picking import only
from scipy.interpolate import RBFInterpolator
from scipy.linalg import null_space
from scipy.optimize import approx_fprime, minimize

import stepscope as ss
from stepscope.problems import InputError
from stepscope.solvers.derivative_free.directions import Directions
from stepscope.solvers.derivative_free.interpolation import Interpolation
from stepscope.solvers.derivative_free.kernels import KERNELS, bumps
from stepscope.solvers.derivative_free.model import RbfModel
from stepscope.solvers.derivative_free.step import model_step
from stepscope.solvers.events import Iteration, Model, ParameterChange, Region, Test, Trial, Verdict

BOTH = pytest.mark.parametrize("solver", ["sort-orbit", "orbit"])
EVERY_KERNEL = pytest.mark.parametrize("kernel", KERNELS)


def fitted(kernel, n, shape=0.8):
    rng = np.random.default_rng(n)
    points = np.vstack([np.zeros(n), np.eye(n), rng.uniform(-2, 2, (2 * n, n))])
    system = Interpolation(points[: n + 1], points[n + 1 :], partial(bumps, kernel, shape), len(points), 1e-7)
    values = np.sin(system.positions).sum(axis=1) + (system.positions**2).sum(axis=1)
    return RbfModel(np.zeros(n), 0.0, 1.0, kernel, shape, system.positions, *system.solve(values)), values


def bank(trace):
    evaluated = [only(Iteration, trace)[0], *only(Trial, trace)]
    return np.array([each.x for each in evaluated]), np.array([each.f for each in evaluated])


@pytest.mark.parametrize("kernel", ["cubic", "gaussian", "inverse-multiquadric"])
@pytest.mark.parametrize("n", [1, 2, 7])
def test_the_model_agrees_with_scipy(kernel, n):
    model, values = fitted(kernel, n)
    theirs = RBFInterpolator(model.positions, values, kernel=kernel.replace("-", "_"), epsilon=0.8, degree=1)
    points = np.random.default_rng(0).uniform(-2, 2, (50, n))
    assert len(values) == 3 * n + 1
    assert model.values(points) == pytest.approx(theirs(points), abs=1e-9)


@pytest.mark.parametrize(("preset", "kernel", "error"), [("paper", "cubic", 1e-9), (None, "gaussian", 1e-3)])
def test_the_models_of_a_run_are_rebuilt_from_their_events_and_agree_with_scipy(preset, kernel, error):
    trace = ss.solve("sort-orbit", "himmelblau", preset=preset, max_iterations=15)
    points, values = bank(trace)
    for event in only(Model, trace):
        model, members = RbfModel.of_event(event), event.array("members")
        theirs = RBFInterpolator(points[members], values[members], kernel=kernel, epsilon=0.1 / model.radius, degree=1)
        around = model.centre + model.radius * np.random.default_rng(0).uniform(-1, 1, (10, 2))
        assert model.sample(around) == pytest.approx(theirs(around), abs=error * np.ptp(values[members]))


@pytest.mark.parametrize(
    ("kernel", "at_half"), [("matern", 4.75 / np.sqrt(np.e)), ("wendland", 3 / 16), ("inverse-multiquadric", 0.8**0.5)]
)
def test_kernel_values_worked_out_by_hand(kernel, at_half):
    assert bumps(kernel, 0.1, np.zeros((1, 2)), np.array([[3.0, 4.0]])).item() == pytest.approx(at_half)


@EVERY_KERNEL
def test_the_gradient_agrees_with_differences(kernel):
    model, _ = fitted(kernel, 3, shape=0.4)
    for u in (np.zeros(3), np.array([0.3, -0.5, 0.2])):
        value, gradient = model.at(u)
        assert value == pytest.approx(model.values(u[None])[0], abs=1e-10)
        assert gradient == pytest.approx(approx_fprime(u, lambda v: model.at(v)[0], 1e-6), abs=1e-4)


@EVERY_KERNEL
def test_the_step_is_as_low_as_slsqp_finds(kernel):
    model, _ = fitted(kernel, 3, shape=0.4)
    step = model_step(model, 0.9, 1e-4)
    best = minimize(model.at, step.backtracked, jac=True, constraints={"type": "ineq", "fun": lambda u: 1 - u @ u})
    assert model.at(step.u)[0] == pytest.approx(best.fun, abs=1e-5)


def one_by_one(affine, candidates, phi, capacity, pivot):
    """AddPoints from its definition, with a fresh null space and a dense solve for every candidate."""
    points, taken = affine, []
    for number, candidate in enumerate(candidates):
        more = np.vstack([points, candidate])
        P, Phi = np.column_stack([np.ones(len(more)), more]), phi(more, more)
        Z = np.pad(null_space(P[:-1].T), ((0, 1), (0, 0)))
        z = null_space(np.vstack([P.T, Z.T]))[:, 0]
        tau2 = z @ Phi @ z - z @ Phi @ Z @ np.linalg.solve(Z.T @ Phi @ Z, Z.T @ Phi @ z)
        if len(points) < capacity and tau2 >= max(pivot**2, 1e-12 * abs(z) @ Phi @ abs(z)):
            points, taken = more, [*taken, number]
    return taken


@EVERY_KERNEL
@pytest.mark.parametrize("n", [1, 2, 4])
def test_extra_points_are_those_that_a_literal_scan_takes(kernel, n):
    rng = np.random.default_rng(n)
    affine, candidates = np.vstack([np.zeros(n), np.eye(n)]), rng.normal(size=(90, n)) * 3
    candidates[:2] = affine[:2]
    candidates[4:75] = candidates[3] + 1e-7 * rng.normal(size=(71, n))
    arguments = affine, candidates, partial(bumps, kernel, 0.3), 4 * n + 2, 1e-3
    taken = Interpolation(*arguments).taken.tolist()
    assert taken == one_by_one(*arguments)
    assert max(taken) >= 75 and not {0, 1, *range(4, 75)} & set(taken)


def test_directions_skip_what_is_almost_spanned():
    span = Directions(3, 0.01)
    assert span.take(np.array([[0.001, 0, 0], [1, 1, 0], [2, 2, 0.005], [0, 1, 0], [5, 3, 0]])) == [1, 3]
    assert span.missing() == pytest.approx(np.array([[0, 0, 1]]))


RUNS = [
    *[(solver, "rosenbrock", 2, (("max_iterations", 80),)) for solver in ("sort-orbit", "orbit")],
    *[("sort-orbit", "himmelblau", 2, (("kernel", kernel),)) for kernel in KERNELS],
    ("orbit", "himmelblau", 2, (("preset", "paper"),)),
    ("sort-orbit", "rosenbrock", 2, (("nearby", 2), ("max_iterations", 30))),
    ("orbit", "log-barrier", 2, (("radius", 10),)),
    ("orbit", "ext-denschnb", 6, (("recentre", True), ("max_points", 7), ("max_iterations", 80))),
    ("sort-orbit", "ext-denschnb", 14, (("preset", "paper"),)),
]
EVERY_RUN = pytest.mark.parametrize("run", RUNS, ids=str)


@cache
def solved(run):
    solver, name, n, options = run
    return ss.solve(solver, ss.problem(name, n=n), **dict(options))


@EVERY_RUN
def test_every_model_interpolates_well_placed_points(run):
    trace = solved(run)
    (points, values), n, options = bank(trace), trace.n, trace.options
    most = options["max_points"] or {"lean": 2 * n + 1, "rich": 4 * n + 2}[options["model_size"]]
    for event in only(Model, trace):
        model, members = RbfModel.of_event(event), event.array("members")
        assert n + 1 <= len(np.unique(points[members], axis=0)) == len(members) <= most
        assert np.array_equal(points[members[0]], event.centre)
        affine = model.positions[1 : n + 1]
        assert abs(np.linalg.qr(affine.T)[1].diagonal()).min() >= options["nearby"] * 1e-3 * (1 - 1e-6)
        assert event.facts["fully_linear"] == (np.linalg.norm(affine, axis=1).max() <= options["nearby"] * (1 + 1e-9))
        rises = values[members] - event.f
        error = 1e-6 if model.kernel == "cubic" else 1e-2
        assert abs(model.values(model.positions) - rises).max() <= error * abs(rises).max()
        P = np.column_stack([np.ones(len(members)), model.positions])
        assert abs(model.weights @ P).max() <= 1e-10 * (abs(model.weights) @ abs(P)).max()


@EVERY_RUN
def test_steps_stay_in_the_region_and_only_a_fully_linear_model_shrinks_it(run):
    for event in solved(run).events:
        if isinstance(event, Model):
            model, fully_linear = RbfModel.of_event(event), event.facts["fully_linear"]
            assert 0 < model.radius <= 50
        elif isinstance(event, Trial) and event.role == "step":
            assert np.linalg.norm(event.x - model.centre) <= model.radius * (1 + 1e-12) + 1e-15
            refined, first = model.sample(np.array([event.x, event.array("backtracked")]))
            assert refined <= first + 1e-14 * (abs(model.weights).sum() + abs(model.f))
        elif isinstance(event, ParameterChange) and event.line == "shrink":
            assert fully_linear and event.number("ratio") < 0.2 and event.new == event.old / 2
        elif isinstance(event, Trial) and event.role == "improve":
            assert not fully_linear
            assert np.linalg.norm(event.x - model.centre) == pytest.approx(model.radius)


@EVERY_RUN
def test_the_centre_never_rises_and_every_evaluation_is_in_the_bank(run):
    trace = solved(run)
    values = bank(trace)[1]
    assert all(new.f <= old.f for old, new in pairwise(only(Iteration, trace)))
    assert (trace.f_evals, trace.g_evals, trace.f) == (len(values), 0, np.nanmin(values))
    if trace.options["recentre"]:
        for event, (_, evaluations, _) in zip(trace.events, trace.counts, strict=True):
            assert not isinstance(event, Iteration) or event.f == np.nanmin(values[:evaluations])


@pytest.mark.parametrize("by_value", [True, False])
def test_the_switch_sets_the_order_of_the_extra_points(by_value):
    trace = ss.solve("orbit", "himmelblau", order_by_value=by_value)
    values = bank(trace)[1]
    extras = [event.array("members")[3:] for event in only(Model, trace)]
    assert all((np.diff(values[each]) >= 0).all() for each in extras) == by_value
    assert all((np.diff(each) < 0).all() for each in extras) != by_value


def test_the_two_solvers_differ_only_in_the_switches():
    switched = ss.solve("orbit", "himmelblau", recentre=True, order_by_value=True)
    assert switched.events == ss.solve("sort-orbit", "himmelblau").events
    assert only(Region, switched)[0].centre.tolist() == [1, 0]
    assert only(Region, ss.solve("orbit", "himmelblau", max_iterations=1))[0].centre.tolist() == [0, 0]


@BOTH
def test_a_linear_function_doubles_the_radius_up_to_its_limit(solver):
    trace = ss.solve(solver, ss.formula("x + 2y", x0=[0, 0]), max_iterations=8)
    assert [event.radius for event in only(Region, trace)] == [1, 2, 4, 8, 16, 32, 50, 50]
    assert [event.left for event in only(Test, trace) if event.name == "ratio"] == pytest.approx([1] * 8)


@BOTH
def test_a_constant_function_converges_with_no_step(solver):
    trace = ss.solve(solver, ss.Objective(lambda x: 3.0, [1, 2]))
    assert trace.success and "step" not in {trial.role for trial in only(Trial, trace)}


@BOTH
@pytest.mark.parametrize("x0", [(-1.2, 1), (-1, 1.3), (-1.5, 0.7)])
def test_the_defaults_solve_rosenbrock(solver, x0):
    trace = ss.solve(solver, "rosenbrock", x0=x0, record=False)
    assert trace.success and trace.x == pytest.approx([1, 1], abs=1e-4) and trace.f_evals < 300


@BOTH
def test_room_for_many_points_does_not_let_far_ones_spoil_the_slope(solver):
    trace = ss.solve(solver, "himmelblau", max_points=30)
    assert trace.success and trace.x == pytest.approx([3, 2], abs=1e-5)


def test_the_papers_model_creeps_on_rosenbrock_and_says_so():
    trace = ss.solve("sort-orbit", "rosenbrock", preset="paper", record=False)
    assert trace.status == "iteration-limit" and "kept falling" in trace.message


@BOTH
@pytest.mark.parametrize(
    ("text", "x0", "answer"),
    [
        ("x^2 + y^2", [0, 0], [0, 0]),
        ("x^4 - x", [2], [0.25 ** (1 / 3)]),
        ("-x - log(0.5 - x) + y^2", [0, 1], [-0.5, 0]),
        ("-log(0.01 - x^2) + (y - 1)^2", [0.05, 0], [0, 1]),
    ],
    ids=["at the minimum", "one variable", "undefined on one side", "undefined on both sides"],
)
def test_awkward_starts(solver, text, x0, answer):
    trace = ss.solve(solver, ss.formula(text, x0=x0))
    assert trace.success and trace.x == pytest.approx(answer, abs=1e-4)


@BOTH
def test_an_undefined_trial_is_rejected_and_never_modelled(solver):
    trace = ss.solve(solver, "log-barrier", radius=10)
    assert "not-finite" in {verdict.reason for verdict in only(Verdict, trace)}
    assert all(np.isfinite(bank(trace)[1][event.array("members")]).all() for event in only(Model, trace))
    assert trace.success and trace.x == pytest.approx([1, 0], abs=1e-4)


@BOTH
@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda x: 1e20 + x @ x, "rounding in f"),
        (lambda x: 1.0 if x[0] == 1 else np.nan, "edge of the function's domain"),
        (lambda x: np.sqrt(x[0]) + x[1] ** 2, "edge of the function's domain"),
    ],
)
def test_no_success_is_claimed_where_flatness_cannot_be_seen(solver, f, words):
    trace = ss.solve(solver, ss.Objective(f, [1, 2]), record=False)
    assert trace.status == "stalled" and words in trace.message


def test_a_flat_centre_is_no_success_while_the_bank_holds_a_lower_point():
    trace = ss.solve(
        "orbit", ss.Objective(lambda x: min(0.0, (x[0] - 1.2) ** 2 - 0.25), [0.0]), tol=0.5, criticality=100
    )
    assert "critical" in {verdict.line for verdict in only(Verdict, trace)}
    assert trace.success and abs(2 * (trace.x[0] - 1.2)) <= 0.5


def test_the_largest_size_runs_and_a_larger_one_is_refused():
    trace = ss.solve("sort-orbit", ss.problem("ext-denschnb", n=100), max_iterations=8)
    assert trace.f < only(Iteration, trace)[0].f / 2
    with pytest.raises(InputError, match="limited to n = 100"):
        ss.solve("sort-orbit", ss.problem("ext-denschnb", n=102))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_points": 2}, r"n \+ 1 = 3"),
        ({"radius": 60}, "max_radius"),
        ({"accept_ratio": 0.5}, "poor_ratio"),
        ({"affine_pivot": 0.2}, "affine_pivot"),
    ],
)
def test_options_that_contradict_each_other_are_named(options, words):
    with pytest.raises(InputError, match=words):
        ss.solve("orbit", "rosenbrock", **options)
