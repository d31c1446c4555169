import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picking import only
from scipy.optimize import minimize

import stepscope as ss
from stepscope.solvers.trust_region.subproblem import SUBPROBLEMS

seeded = settings(derandomize=True, deadline=None, max_examples=60, database=None)
FAMILY = ["trust-region", "adaptive-tr", "trfbb", "nnfbb"]


def model(g, H, d):
    return g @ d + d @ H @ d / 2


def subproblem(seed, convex=False):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 7)
    A = rng.normal(size=(n, n))
    return rng.normal(size=n), A @ A.T + 0.01 * np.eye(n) if convex else A + A.T, 10 ** rng.uniform(-2, 2)


def test_the_hard_case():
    g, H = np.array([0.0, 1.0]), np.diag([-2.0, 1.0])
    step = SUBPROBLEMS["exact"](g, H, 1.0)
    assert step.case == "hard"
    assert model(g, H, step.d) == pytest.approx(-7 / 6)


@seeded
@given(st.integers(0, 10**6), st.sampled_from([1, 1e-9, 0]))
def test_the_exact_step_meets_the_conditions_of_more_and_sorensen(seed, part):
    g, H, radius = subproblem(seed)
    values, vectors = np.linalg.eigh(H)
    if g.size > 1:  # on, or near, the hard case
        g = g - (1 - part) * (g @ vectors[:, 0]) * vectors[:, 0]
    d = SUBPROBLEMS["exact"](g, H, radius).d
    shift = -d @ (H @ d + g) / (d @ d)
    assert np.linalg.norm(d) <= radius * (1 + 1e-12)
    assert H @ d + shift * d == pytest.approx(-g, abs=1e-6 * (1 + radius))
    assert shift >= max(0, -values[0]) - 1e-6
    assert shift * (radius - np.linalg.norm(d)) == pytest.approx(0, abs=1e-6)


@seeded
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["cauchy", "dogleg", "steihaug"]))
def test_every_step_lies_between_the_best_along_the_gradient_and_the_exact_one(seed, convex, name):
    g, H, radius = subproblem(seed, convex)
    d = SUBPROBLEMS[name](g, H, radius).d
    along = min(model(g, H, -t * g / np.linalg.norm(g)) for t in np.linspace(0, radius, 200))
    assert np.linalg.norm(d) <= radius * (1 + 1e-12)
    assert model(g, H, SUBPROBLEMS["exact"](g, H, radius).d) - 1e-7 <= model(g, H, d) <= along + 1e-9


@pytest.mark.parametrize("step", ["exact", "dogleg", "steihaug"])
def test_the_textbook_method_agrees_with_scipy(step):
    p = ss.problem("rosenbrock")
    theirs = minimize(p.f, p.x0, jac=p.grad, hess=p.hess, method="trust-exact", options={"gtol": 1e-6})
    ours = ss.solve("trust-region", p, subproblem=step)
    assert ours.x == pytest.approx(theirs.x, abs=1e-5)
    assert ours.f_evals <= 1.5 * theirs.nfev


@pytest.mark.parametrize("step", SUBPROBLEMS)
def test_an_undefined_trial_is_rejected(step):
    trace = ss.solve("trust-region", ss.formula("x - log(x) + y^2", x0=[3, 0]), radius=10, subproblem=step)
    assert only(ss.Verdict, trace)[0].reason == ss.Reason.NOT_FINITE
    assert trace.x == pytest.approx([1, 0], abs=1e-5)


@pytest.mark.parametrize("solver", ["adaptive-tr", "trfbb"])
def test_counts_on_rosenbrock_match_an_independent_implementation(solver):
    trace = ss.solve(solver, "rosenbrock")
    assert (trace.iterations, trace.f_evals) == (55, 80)


@pytest.mark.parametrize("solver", FAMILY[:3])
@pytest.mark.parametrize("problem", ["rosenbrock", "himmelblau", "ring"])
def test_steps_stay_inside_and_rejections_shrink_the_region(solver, problem):
    region, must_shrink = None, False
    for event in ss.solve(solver, problem).events:
        if isinstance(event, ss.Region):
            assert not must_shrink or event.radius < region.radius
            region, must_shrink = event, False
        elif isinstance(event, ss.Trial) and event.t is None:
            assert not must_shrink
            assert np.linalg.norm(event.x - region.centre) <= region.radius * (1 + 1e-9) + 1e-15
        elif isinstance(event, ss.Test) and event.name == "ratio":
            assert event.number("predicted") > 0
        elif isinstance(event, ss.Verdict):
            must_shrink = event.reason == ss.Reason.POOR_RATIO


def test_curvature_is_the_rayleigh_quotient_on_a_quadratic():
    A = np.array([[3.0, 1.0], [1.0, 20.0]])
    trace = ss.solve("adaptive-tr", ss.Objective(lambda x: x @ A @ x / 2, [4, 1], grad=lambda x: A @ x), tol=1e-3)
    steps = np.diff([event.x for event in only(ss.Iteration, trace)], axis=0)
    learned = [event.new for event in only(ss.ParameterChange, trace) if event.name == "curvature"]
    assert learned == pytest.approx([d @ A @ d / (d @ d) for d in steps], rel=1e-6)


def test_the_filter_rescues_trials_only_when_asked_to():
    def rescued(**options):
        verdicts = only(ss.Verdict, ss.solve("trfbb", "rosenbrock", memory=0, **options))
        return sum(verdict.line == "rescue" for verdict in verdicts)

    assert rescued() == 0 < rescued(filter_sees_rejected=True)


@pytest.mark.parametrize("solver", FAMILY)
@pytest.mark.parametrize("rule", ["monotone", "max", "average", "blend"])
def test_every_reference_rule_reaches_the_minimum(solver, rule):
    assert ss.solve(solver, "rosenbrock", reference=rule, record=False).x == pytest.approx([1, 1], abs=1e-4)
