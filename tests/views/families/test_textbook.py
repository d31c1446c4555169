"""The pictures of the textbook methods say what the run did."""

import numpy as np
import pytest
from marks import shown, window

import stepscope as ss
from stepscope.solvers.moments import Moment
from stepscope.views.families import scene_of


def told(solver, problem, **settings):
    trace = ss.solve(solver, problem, **settings)
    return trace.events, scene_of(trace)


def test_on_a_quadratic_newtons_ellipse_is_the_functions_own_contour():
    problem = ss.problem("booth")
    events, scene = told("newton", problem)
    step = Moment("model", {"line": "model"}).find(events)
    [rim] = shown(scene, "map", "model", step)
    assert problem.sample(rim) == pytest.approx(problem.f(problem.x0))
    assert shown(scene, "map", "model's minimum", step)[0][0] == pytest.approx([1, 3])


def test_a_model_with_no_minimum_shows_where_plain_newton_would_go():
    problem, x = ss.problem("double-well"), np.array([0.3, 1])
    events, scene = told("newton", problem, x0=x)
    step = Moment("safeguard").find(events)
    [[plain]] = shown(scene, "map", "plain Newton point", step)
    assert plain == pytest.approx(x - np.linalg.solve(problem.hess(x), problem.grad(x)))
    assert "not a bowl" in scene.texts[step - 1] and not shown(scene, "map", "model's minimum", step)


def test_the_fitted_parabola_has_its_bottom_at_the_next_trial():
    events, scene = told("gradient-descent", "bowl", x0=[40, 1])
    step = next(step for step, text in enumerate(scene.texts) if "has its bottom" in text)
    a, b, _ = np.polyfit(*shown(scene, "slice", "fitted parabola", step)[0].T, 2)
    assert -b / (2 * a) == pytest.approx(events[step + 1].t)


def test_each_wolfe_trial_falls_where_the_picture_said_it_would():
    events, scene = told("bfgs", "rosenbrock", slope_ratio=0.1)
    rejections = [step for step, event in enumerate(events) if type(event) is ss.Verdict and event.rejected]
    assert len({events[step].reason for step in rejections}) == 3
    for step in rejections:
        [[(low, high), _]] = shown(scene, "slice", "where t may lie", step)
        assert low < events[step + 1].t < high


def test_an_accepted_uphill_trial_is_inside_the_slice():
    events, scene = told("barzilai-borwein", "rosenbrock")
    steps = list(Moment("verdict", {"reason": "enough-decrease", "uphill": True}).matches(events))
    assert steps and all(events[step - 1].left < window(scene, "slice", step)[3] for step in steps)


def test_the_simplex_that_is_offered_is_the_next_one():
    events, scene = told("nelder-mead", "rastrigin", simplex_size=1, max_iterations=25)
    steps = list(Moment("iteration").matches(events))[1:-1]
    assert any(events[step - 1].line == "shrink" for step in steps)
    for step in steps:
        [offered] = shown(scene, "map", "shrunk" if events[step - 1].line == "shrink" else "if kept", step - 1)
        [simplex] = shown(scene, "map", "simplex", step)
        assert sorted(offered.tolist()) == sorted(simplex.tolist())
        left, right, bottom, top = window(scene, "closeup", step)
        assert ((simplex > (left, bottom)) & (simplex < (right, top))).all()
