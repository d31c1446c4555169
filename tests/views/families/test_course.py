"""The pictures of the methods of a first course show what their runs did."""

from dataclasses import replace

import numpy as np
import pytest
from marks import marks, shown
from truth import untruths

import stepscope as ss
from stepscope.solvers.moments import Moment
from stepscope.views.families import scene_of


def told(solver, problem, **settings):
    trace = ss.solve(solver, problem, **settings)
    return trace.events, scene_of(trace)


@pytest.mark.parametrize("rule", ["backtracking", "wolfe", "exact", "fixed"])
@pytest.mark.parametrize(
    "solver", ["gradient-descent", "newton", "bfgs", "conjugate-gradient", "broyden", "gauss-newton"]
)
def test_what_is_said_is_true_under_every_step_rule(solver, rule):
    trace = ss.solve(solver, "rosenbrock", line_search=rule, backtrack_factor=0.5, max_iterations=3)
    assert untruths(trace, scene_of(replace(trace, problem=None))) == []


def test_a_fixed_step_is_shown_with_its_limit_of_stability():
    events, scene = told("gradient-descent", "bowl", line_search="fixed", first_step=0.06, max_iterations=2)
    step = Moment("trial").find(events)
    [(limit, *_)] = marks(scene.panels["slice"], step, "box", colour="bad")
    assert limit == pytest.approx(2 / 20) and "die down" in scene.texts[step]


@pytest.mark.parametrize("solver", ["conjugate-gradient", "momentum", "adam"])
def test_the_parts_of_a_step_lead_head_to_tail_to_the_trial(solver):
    events, scene = told(solver, "bowl", max_iterations=2)
    step = Moment("iteration", nth=2).find(events)
    trial = next(at for at in range(step, len(events)) if type(events[at]) is ss.Trial)
    [kept], [push] = (marks(scene.panels["map"], trial, "arrow", colour=colour) for colour in ("violet", "orange"))
    assert [*kept, *push[2:]] == pytest.approx([*events[step].x, *push[:2], *events[trial].x])


def test_newtons_two_lines_cross_at_its_trial():
    events, scene = told("newton-raphson", "two-roots")
    step = Moment("trial").find(events)
    for label in ("model of F₁ = 0", "model of F₂ = 0"):
        [line] = shown(scene, "map", label, step)
        assert np.linalg.det(line - events[step].x) == pytest.approx(0, abs=1e-9)


def test_broydens_secant_passes_through_the_last_two_points_of_the_graph():
    events, scene = told("broyden", ss.formula("x^2 = 2", x0=[1]), preset="by-hand")
    [line] = shown(scene, "map", "secant", Moment("model", {"line": "model"}, 2).find(events))
    assert np.interp([1, 1.5], *line.T) == pytest.approx([-1, 0.25])


def test_the_damped_step_lies_on_the_arc_and_on_the_circle():
    events, scene = told("levenberg-marquardt", "decay")
    step = Moment("trial", nth=2).find(events)
    [arc], x = shown(scene, "map", "steps as λ varies", step), events[step].x
    [(*centre, radius)] = marks(scene.panels["map"], step, "circle", label="region that λ implies")
    assert np.linalg.norm(x - centre) == pytest.approx(radius)
    assert np.interp(x[1], arc[:, 1], arc[:, 0]) == pytest.approx(x[0], abs=0.02)


def test_a_typed_fit_to_200_points_shows_its_data_and_curve_also_from_a_file(tmp_path):
    t = np.linspace(0, 5, 200).round(4)
    y = (2 * np.exp(-0.7 * t) + np.random.default_rng(0).normal(0, 0.05, 200)).round(4)
    text = f"sum((a exp(-b time[i]) - y[i])^2, i = 1..200) where time = {t.tolist()}, y = {y.tolist()}"
    trace = ss.solve("levenberg-marquardt", ss.formula(text))
    trace.save(tmp_path / "fit.json")
    (a, b), last = trace.x, len(trace.events) - 1
    assert trace.success and (a, b) == pytest.approx((2, 0.7), abs=0.05)
    for scene in (scene_of(trace), scene_of(replace(ss.load(tmp_path / "fit.json"), problem=None))):
        [curve] = shown(scene, "fit", "curve now", last)
        assert curve[:, 1] == pytest.approx(a * np.exp(-b * curve[:, 0]))
        np.testing.assert_allclose(np.concatenate(shown(scene, "fit", "data", last)), np.column_stack([t, y]))
        assert scene.panels["fit"].x_label == "time"
