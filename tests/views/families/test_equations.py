"""The picture of the equation solvers says what the run did."""

import numpy as np
import pytest
from marks import shown, window

import stepscope as ss
from stepscope.solvers.moments import Moment
from stepscope.views.families import scene_of


@pytest.fixture(scope="module")
def told():
    trace = ss.solve("df-dfsane", "four-roots")
    return trace, scene_of(trace)


def test_both_trials_lie_on_the_line_that_is_drawn_through_x(told):
    trace, scene = told
    steps = list(Moment("trial", {"line": "minus"}).matches(trace.events))
    assert steps
    for step in steps:
        [ends] = shown(scene, "map", "search line", step)
        [here] = shown(scene, "map", "x now", step)
        along = ends[1] - ends[0]
        across = np.array([along[1], -along[0]]) / (along @ along)
        points = np.vstack([here, *shown(scene, "map", "trial", step), trace.events[step].x])
        assert len(points) == 4 and (points - ends[0]) @ across == pytest.approx(0, abs=1e-6)


def test_the_chart_names_the_test_that_took_each_step(told):
    trace, scene = told
    names = {"plus": "filter, forward", "minus": "filter, back", "test-plus": "bar, forward", "test-minus": "bar, back"}
    taken = [names[e.line] for e in trace.events if type(e) is ss.Verdict and e.accepted]
    points = sorted(tuple(mark[0]) for mark in shown(scene, "deciders", "", len(trace.events) - 1, "point"))
    assert [scene.panels["deciders"].y_names[int(y)] for _, y in points] == taken
    assert set(taken) == set(names.values())


def test_the_bar_in_the_slice_is_the_right_side_of_the_test():
    trace = ss.solve("dfsane", "four-roots", sufficient_decrease=0.3)
    scene = scene_of(trace)
    for step in Moment("test").matches(trace.events):
        [bar] = shown(scene, "slice", "accept below", step)
        drawn = np.polyval(np.polyfit(*bar.T, 2), trace.events[step - 1].t)
        assert drawn == pytest.approx(trace.events[step].right)


def test_an_accepted_uphill_trial_is_inside_the_slice():
    trace = ss.solve("dfsane", "two-roots")
    scene = scene_of(trace)
    steps = list(Moment("verdict", {"reason": "enough-decrease", "uphill": True}).matches(trace.events))
    assert steps and all(trace.events[step - 1].left < window(scene, "slice", step)[3] for step in steps)


def test_the_zero_curves_are_drawn_for_two_variables_and_not_on_a_projection(told):
    def labels(scene):
        return {style.label for kind, style in scene.panels["map"].layers if kind == "field" and style.levels}

    assert labels(told[1]) == {"F₁ = 0", "F₂ = 0"}
    assert not labels(scene_of(ss.solve("dfsane", ss.problem("ext-beale", n=4), max_iterations=3)))


def test_the_safeguard_and_its_fallback_are_explained():
    trace = ss.solve("df-dfsane", ss.formula("x^2 - 3 = 0", x0=[-1]))
    step, texts = Moment("safeguard").find(trace.events), scene_of(trace).texts
    assert "sᵀy = 0" in texts[step] and texts[step + 1].endswith("σ = 1.")
