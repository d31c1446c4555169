"""The pictures of the gradient-flow family are true to the run and to the mathematics."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from marks import shown

import stepscope as ss
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.moments import Moment
from stepscope.views.families import scene_of
from stepscope.views.families.flow.lbfgs import bfgs_model
from stepscope.views.story.state import quadratic

every = pytest.mark.parametrize("solver", ["htsa", "impbot", "lbfgs", "frscg"])


def scene_for(solver, name, n=None, **options):
    trace = ss.solve(solver, ss.problem(name, n=n), **options)
    return trace.events, scene_of(trace)


def steps(events, event, **where):
    found = list(Moment(event, where).matches(events))
    assert found
    return found


def cosine(a, b):
    return a @ b / np.linalg.norm(a) / np.linalg.norm(b)


def test_the_flow_of_a_bowl_is_the_known_curve():
    events, scene = scene_for("impbot", "bowl", time_step=0.05, matrix="hessian")
    [flow] = shown(scene, "map", "gradient flow", 0)
    assert flow[:, 1] == pytest.approx((flow[:, 0] / 4) ** 20, abs=1e-5) and np.abs(flow[-1]).max() < 1e-5
    [local] = shown(scene, "map", "flow for time h", Moment("trial").find(events))
    assert local[-1] == pytest.approx([4 * np.exp(-0.05), np.exp(-1)], abs=1e-3)


def test_the_flow_of_many_variables_is_drawn_as_far_as_it_is_cheap():
    _, scene = scene_for("htsa", "ext-rosenbrock", 200, max_iterations=40)
    [flow], [start] = shown(scene, "map", "gradient flow (first part)", 0), shown(scene, "map", "start", 0)
    assert len(flow) > 20 and flow[0] == pytest.approx(start[0])


def test_the_arc_runs_from_x_along_the_gradient_through_the_trial_to_the_newton_point():
    problem = ss.problem("booth")
    events, scene = scene_for("impbot", "booth", time_step=0.05, matrix="hessian", x0=[-4, 4])
    step = Moment("trial").find(events)
    [arc] = shown(scene, "map", "steps d(h)", step)
    assert arc[0] == pytest.approx([-4, 4]) and arc[-1] == pytest.approx([1, 3])
    assert cosine(arc[1] - arc[0], -problem.grad([-4, 4])) > 0.995
    assert np.abs(arc - events[step].x).sum(axis=1).min() < 1e-12


@pytest.mark.parametrize("n", [9, 1000])
@pytest.mark.parametrize("solver", ["htsa", "impbot", "lbfgs", "frscg"])
def test_the_sketch_of_many_variables_keeps_each_steps_length_and_angle(solver, n):
    problem = ss.problem("gen-tridiagonal-2", n=n)
    events, scene = scene_for(solver, "gen-tridiagonal-2", n, max_iterations=12)
    x, checked = problem.x0, 0
    for step, event in enumerate(events):
        if isinstance(event, ss.Model):
            x = event.centre
        elif isinstance(event, ss.Trial):
            [[drawn]], d = shown(scene, "sketch", "trial", step), event.x - x
            assert np.linalg.norm(drawn) == pytest.approx(np.linalg.norm(d))
            assert cosine(drawn, np.array([1, 0])) == pytest.approx(cosine(d, -problem.grad(x)))
            checked += 1
    assert checked >= 12


def test_a_large_models_curve_in_the_slice_equals_that_of_the_whole_matrix():
    trace = ss.solve("htsa", ss.problem("gen-tridiagonal-1", n=9), max_iterations=5)
    summaries = [
        replace(event, kind="spectrum", curvature=None, directions=None, weights=None)
        if isinstance(event, ss.Model) and event.kind == "quadratic"
        else event
        for event in trace.events
    ]
    whole, summary = scene_of(trace), scene_of(replace(trace, events=tuple(summaries)))
    for step in steps(trace.events, "trial", line="flow") + steps(trace.events, "trial", line="second"):
        assert shown(summary, "slice", "model", step)[0] == pytest.approx(shown(whole, "slice", "model", step)[0])


def test_the_bars_of_the_mix_add_the_fan_of_gradients_up_to_the_step():
    events, scene = scene_for("htsa", "rosenbrock", max_iterations=8)
    for step in steps(events, "model", line="subspace"):
        fan = [head - tail for tail, head in shown(scene, "map", "−g, so many moves ago", step)]
        bars = [box[1].sum() for box in shown(scene, "mix", "", step, "box") if np.isfinite(box).all()]
        mixed = sum(bar * arrow / np.linalg.norm(arrow) for bar, arrow in zip(bars, fan, strict=True))
        assert mixed == pytest.approx(events[step + 1].x - events[step].centre, rel=1e-6)


def test_the_path_goes_through_both_moves_of_an_iteration():
    events, scene = scene_for("htsa", "rosenbrock")
    moves = [step for step in steps(events, "verdict") if events[step].accepted]
    assert len(shown(scene, "map", "iterates", len(events) - 1)) == 1 + len(moves)


@pytest.mark.parametrize("name", ["ring", "double-well"])
def test_the_moves_on_show_are_those_in_the_matrix(name):
    events, scene = scene_for("htsa", name)
    for step in steps(events, "model", kind="quadratic"):
        assert len(shown(scene, "map", "moves in B", step)) == events[step].facts["pairs"]
    for step in Moment("safeguard", {"name": "restart"}).matches(events):
        assert len(shown(scene, "map", "forgotten moves", step)) == events[step].facts["dropped"]


def test_the_bowl_drawn_for_lbfgs_has_its_bottom_at_the_step():
    models = [e for e in ss.solve("lbfgs", ss.problem("ext-wood", n=8)).events if getattr(e, "kind", "") == "pairs"]
    bowl, d = bfgs_model(models[9], list(pairwise(models[4:10]))), models[9].array("direction")
    nudges = np.linalg.norm(d) * np.eye(8)
    assert quadratic(bowl, d + nudges) == pytest.approx(quadratic(bowl, d - nudges))


def test_the_old_gradient_ends_in_the_band_exactly_when_frscg_does_not_restart():
    events, scene = scene_for("frscg", "rosenbrock")
    outcomes = set()
    for step in steps(events, "test", name="overlap"):
        [band], [(x, tip)] = (
            shown(scene, "map", "no restart if it ends here", step),
            shown(scene, "map", "the −g before", step),
        )
        half = (band[0] + band[1]) / 2 - x
        assert (abs((tip - x) @ half) < half @ half) == events[step].passed
        outcomes.add(events[step].passed)
    assert outcomes == {True, False}


@every
def test_a_search_tries_t_only_where_the_picture_said(solver):
    events, scene = scene_for(solver, "ring")
    for step, event in enumerate(events):
        if isinstance(event, ss.Verdict) and (bracket := shown(scene, "slice", "where t may lie", step)):
            assert bracket[0][0, 0] < events[step + 1].t < bracket[0][0, 1]
    assert any(style.label == "where t may lie" for _, style in scene.panels["slice"].layers) == (solver != "impbot")


@every
@pytest.mark.parametrize(
    "settings",
    [
        {"problem": "unbounded"},
        {"problem": "kink"},
        {"problem": "log-barrier"},
        {"problem": "plateau"},
        {"formula": "x^4 - 3x^2 + x"},
        {"formula": "x^2 + y^2", "x0": (0, 0)},
        {"formula": "exp(x^2 + y^2 + z^2)", "x0": (12, 12, 12)},
    ],
    ids=lambda settings: next(iter(settings.values())),
)
def test_hard_runs_are_told_in_finished_sentences(solver, settings):
    trace = ss.Trace.of(Experiment(solver, **settings, options={"max_evaluations": 120}).start())
    scene = scene_of(trace)
    assert scene.pack()
    for text in scene.texts[:-1]:
        assert text.endswith(".") and len(text) <= 190 and not re.search(r"\bnan\b|[{}]|usual rule", text), text


@every
def test_a_thinned_window_of_a_run_without_its_function_is_still_told(solver):
    run = Experiment(solver, "gen-tridiagonal-2", n=600, options={"max_iterations": 20}).start()
    trace = replace(ss.Trace.of(run, range(5, 18), budget=100_000), problem=None)
    scene = scene_of(trace)
    assert trace.stride > 1 and scene.pack() and all(scene.texts)
