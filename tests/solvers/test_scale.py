"""Variables far from size 1, values with few digits, and the safeguards for them."""

import math

import numpy as np
import pytest
from scipy.optimize import rosen

import stepscope as ss
from stepscope.performance import transformed
from stepscope.problems.differences import differences
from stepscope.solvers import registry
from stepscope.solvers.engine.contract import audit
from stepscope.solvers.parts.arithmetic import too_short
from stepscope.views.families import scene_of


def safeguards(trace):
    return [event.name for event in trace.events if isinstance(event, ss.Safeguard)]


@pytest.mark.parametrize(("name", "steihaug"), [("wood", 99), ("gulf", 46), ("biggs-exp6", 146)])
def test_the_dogleg_does_not_crawl_where_the_hessian_is_indefinite(name, steihaug):
    trace = ss.solve("trust-region", name, subproblem="dogleg")
    assert trace.success and trace.iterations < 1.5 * steihaug
    assert safeguards(trace)[0] == "cauchy-for-dogleg" and "exact-for-dogleg" in safeguards(trace)


def test_a_step_is_too_short_only_if_it_changes_no_component():
    x = np.array([1e6, 2e-6])
    assert not too_short(np.array([0, 1e-15]), x) and too_short(np.array([1e-15, 0]), x)
    assert too_short(np.array([math.nan, 1]), x) and too_short(np.array([0, 1e-40]), np.array([1.0, 0]))
    trace = ss.solve("trust-region", ss.formula("(x-1e6)^2 + (y-2e-6)^2 + (x y-2)^2", x0=[1, 1]))
    assert trace.success and trace.x == pytest.approx(x, rel=1e-9)


def test_only_the_default_cap_on_the_radius_gives_way():
    far = ss.formula("(x-1e5)^2 + y^2", x0=[0, 0])
    trace = ss.solve("sort-orbit", far)
    assert trace.success and trace.x == pytest.approx([1e5, 0], abs=1e-4) and trace.f_evals < 150
    assert "may grow past it" in " ".join(scene_of(trace).texts)
    for settings in ({"max_radius": 40}, {"preset": "paper"}):
        held = ss.solve("sort-orbit", far, max_iterations=50, **settings)
        assert max(e.radius for e in held.events if isinstance(e, ss.Region)) == held.options["max_radius"]


@pytest.mark.parametrize("n", [1, 2, 3])
def test_scaling_by_the_start_makes_the_units_immaterial(n):
    def run(units):
        problem = ss.Objective(lambda x: np.sum(np.cosh(x / units - 3)), units)
        solver = registry.solver("sort-orbit")
        checked = audit(solver, problem, solver.options(scaling=True, max_evaluations=25))
        assert checked.faults == ()
        return checked.recording

    units = 2.0 ** np.array([20, -20, 3][:n])
    plain, scaled = run(np.ones(n)), run(units)
    assert scaled.x / units == pytest.approx(plain.x) and scaled.f < plain.problem.f(plain.x0) / 2
    assert scene_of(scaled).pack()


@pytest.mark.parametrize("x0", [1e-7, 0, 1])
def test_the_simplex_pins_down_a_tiny_variable(x0):
    trace = ss.solve("nelder-mead", ss.formula("(1e7 x - 3)^2", x0=[x0]))
    assert trace.success and trace.x == pytest.approx([3e-7], rel=1e-4)
    assert safeguards(ss.solve("nelder-mead", "bowl")) == []


@pytest.mark.parametrize("log", [np.log, math.log])
@pytest.mark.parametrize("solver", ["bfgs", "newton", "trust-region"])
def test_a_difference_stays_in_the_domain(solver, log):
    trace = ss.solve(solver, ss.Objective(lambda x: np.log(x[0] / 2e-6) * log(x[0] / 2e-6), [1e-6]), record=False)
    assert trace.x == pytest.approx([2e-6], rel=1e-6)


@pytest.mark.parametrize(
    ("f", "x", "slope", "rel"),
    [
        (lambda x: math.sin(1e7 * x[0]), 1e-7, 1e7 * math.cos(1), 1e-6),
        (lambda x: math.exp(x[0]), 1e-12, 1, 1e-9),
        (lambda x: 1e9 + math.sin(x[0]), 1, math.cos(1), 1e-3),
        (lambda x: float(np.float32(1000 + x[0] ** 2)), 1, 2, 1e-3),
        (lambda x: x[0] ** 2 + 3 * x[0] if x[0] >= 0 else math.nan, 0, 3, 1e-9),
    ],
    ids=["tiny variable", "tiny start only", "large constant", "single precision", "one side"],
)
def test_differences_suit_their_step(f, x, slope, rel):
    point = np.array([float(x)])
    assert differences(f, point, point).slopes == pytest.approx([slope], rel=rel)


def test_ordinary_differences_take_two_calls_a_variable():
    calls = []
    ss.Objective(lambda x: calls.append(1) or rosen(x), [0, 0, 0]).grad([-1.2, 0, 0.5])
    assert len(calls) == 6


@pytest.mark.parametrize("solver", ["bfgs", "trfbb", "newton", "gradient-descent"])
@pytest.mark.parametrize(
    ("f", "x0", "solution"),
    [(lambda x: np.float32((x[0] - 3) ** 2 + 1000), [1], [3]), (lambda x: 1e9 + 1e-3 * rosen(x), [-1.2, 1], [1, 1])],
    ids=["float32", "1e9"],
)
def test_a_slope_lost_to_rounding_is_no_zero_slope(solver, f, x0, solution):
    trace = ss.solve(solver, ss.Objective(f, x0), record=False, max_evaluations=3000)
    if trace.success:
        assert trace.x == pytest.approx(solution, abs=1e-2)
    else:
        assert "rounding" in [finding.kind for finding in trace.diagnose()]


def test_a_sample_of_the_transformed_problems_contradicts_nothing():
    tally = transformed.sweep(transformed.sample([s for s in registry.solvers() if s.family != "own"], 0, 0.012))
    assert [(str(case), faults) for case, faults in tally.faulty] == []
    assert tally.endings.keys() == {"good", "doubtful", "bad"} and tally.findings["scale"]


def test_the_transformed_sweep_sees_a_success_that_no_finding_explains():
    changed = transformed.Changed(transformed.Case(registry.solver("bfgs"), "rosenbrock", "x times 1e6", True))
    trace = ss.solve("bfgs", changed.problem, tol=1e-3)
    assert "no finding says so" in " ".join(transformed.contradictions(changed, trace, []))
    assert list(transformed.contradictions(changed, trace, trace.diagnose())) == []


@pytest.mark.parametrize(
    ("solver", "name", "change", "derivatives"),
    [
        ("scipy-lbfgsb", "himmelblau", "mixed units", False),
        ("levenberg-marquardt", "himmelblau", "mixed units", False),
        ("gauss-newton", "no-root", "f times 1e8", True),
    ],
)
def test_a_stall_far_from_any_solution_is_not_called_near_one(solver, name, change, derivatives):
    case = transformed.Case(registry.solver(solver), name, change, derivatives)
    assert transformed.sweep([case]).faulty == []
