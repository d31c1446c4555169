"""The scene of a derivative-free run shows the model that the solver used, beside the true function."""

from dataclasses import replace

import numpy as np
import pytest
from marks import marks
from scipy.interpolate import RBFInterpolator

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.solvers.events import Iteration, Model, Test, Trial
from stepscope.solvers.moments import Moment
from stepscope.views.families import scene_of
from stepscope.views.pictures.tiles import lattice


def steps_of(trace, kind):
    return [(step, event) for step, event in enumerate(trace.events) if isinstance(event, kind)]


def field(panel, step):
    """The window and the values of the one field on show."""
    (layer,) = [layer for (kind, _), layer in panel.layers.items() if kind == "field"]
    ((grid, numbers),) = [(g, m[2]) for g, m in zip(layer.grids, layer.marks(), strict=True) if m[0] <= step < m[1]]
    return numbers[:4], grid


def scipys_model(trace, event):
    evaluated = [trace.events[1], *(trial for _, trial in steps_of(trace, Trial))]
    members = [evaluated[number] for number in event.array("members")]
    return RBFInterpolator([each.x for each in members], [each.f for each in members], kernel="cubic")


def test_in_two_variables_every_model_is_drawn_over_the_close_up_with_its_points():
    trace = ss.solve("sort-orbit", "himmelblau", preset="paper", max_iterations=20)
    scene = scene_of(trace)
    assert scene.panels["model"].views == scene.panels["closeup"].views
    for step, event in steps_of(trace, Model):
        theirs, (window, values) = scipys_model(trace, event), field(scene.panels["model"], step)
        assert values.ravel() == pytest.approx(
            theirs(lattice(window, len(values))) - event.f, abs=1e-5 * np.ptp(values)
        )
        view = [view for since, view in scene.panels["model"].views if since <= step][-1]
        assert window[0] < view[0] < view[1] < window[1] and window[2] < view[2] < view[3] < window[3]
        for panel in (scene.panels["map"], scene.panels["model"]):
            assert sorted(marks(panel, step, "point", label="direction point")) == sorted(theirs.y[1:3].tolist())
            assert sorted(marks(panel, step, "point", label="extra point")) == sorted(theirs.y[3:].tolist())


def test_in_more_variables_both_are_cut_by_one_plane_that_holds_the_step():
    problem = ss.problem("ext-denschnb", n=6)
    trace = ss.solve("sort-orbit", problem, preset="paper", max_iterations=15)
    scene = scene_of(trace)
    for step, event in steps_of(trace, Model):
        basis, trial = trace.samples[f"section {step}"]["basis"], trace.events[step + 2]
        assert basis @ (trial.x - event.centre) == pytest.approx([np.linalg.norm(trial.x - event.centre), 0], abs=1e-12)
        (window, true), (same, model) = field(scene.panels["section"], step), field(scene.panels["model"], step)
        points = event.centre + lattice(window, len(true)) @ basis
        assert window == same
        assert true.ravel() == pytest.approx(problem.sample(points), abs=1e-5 * np.ptp(true))
        assert model.ravel() == pytest.approx(scipys_model(trace, event)(points) - event.f, abs=1e-5 * np.ptp(model))


def test_in_one_variable_the_model_is_a_curve_over_the_graph():
    trace = ss.solve("orbit", ss.formula("x^4 - x", x0=[2]), preset="paper", max_iterations=6)
    scene = scene_of(trace)
    for step, event in steps_of(trace, Model):
        for name, shift in (("map", 0), ("slice", event.centre)):
            (curve,) = marks(scene.panels[name], step, "line", label="model")
            x, m = np.reshape(curve, (-1, 2)).T
            assert m == pytest.approx(scipys_model(trace, event)((x + shift)[:, None]), abs=1e-8)


def test_the_best_value_is_charted_against_evaluations():
    trace = ss.solve("orbit", "log-barrier", radius=10)
    values = [trace.events[1].f, *(trial.f for _, trial in steps_of(trace, Trial))]
    best = marks(scene_of(trace).panels["bank"], len(trace.events) - 1, "series", label="best f")
    assert best == [[count + 1, f] for count, f in enumerate(np.fmin.accumulate(values))]


@pytest.mark.parametrize(
    ("problem", "options", "moment", "words"),
    [
        ("himmelblau", {}, Moment("verdict", {"line": "recentre"}), "centre x moves"),
        ("himmelblau", {}, Moment("region"), "lowest f first"),
        ("himmelblau", {"order_by_value": False}, Moment("region"), "newest first"),
        ("himmelblau", {}, Moment("model"), "all 3 points of the bank: a plane."),
        ("himmelblau", {}, Moment("parameter-change", {"cause": "flat-model"}), "fitted again"),
        ("rosenbrock", {"nearby": 2}, Moment("model", {"fully_linear": False}), "not “fully linear”"),
        ("rosenbrock", {"nearby": 2}, Moment("trial", {"role": "improve"}), "Δ stays"),
        ("cone", {}, Moment("trial", {"role": "geometry"}), "direction that it lacks"),
    ],
)
def test_each_decision_has_its_reason(problem, options, moment, words):
    trace = ss.solve("sort-orbit", problem, max_iterations=40, **options)
    assert words in scene_of(trace).texts[moment.find(trace.events)]


def test_the_table_has_the_ratio_the_flag_and_the_reason_for_each_evaluation():
    trace = ss.solve("sort-orbit", "rosenbrock", nearby=2, max_iterations=10)
    table = scene_of(trace).table
    assert len(table["r"]) == len(steps_of(trace, Iteration))
    assert table["evaluated for"][0].startswith("first model")
    mended = table["evaluated for"].index("step, better model")
    assert table["fully linear"][mended] == "no" and table["radius"][mended] == table["radius"][mended + 1]


def test_predict_mode_asks_about_steps_and_never_about_re_centring():
    trace = ss.solve("sort-orbit", "himmelblau")
    asked = [trace.events[each.gate] for each in scene_of(trace).questions if "Accepted" in each.choices]
    assert asked == [test for _, test in steps_of(trace, Test) if test.name == "ratio"]


@pytest.mark.parametrize("n", [2, 6])
def test_the_model_is_drawn_without_the_function(n):
    trace = ss.solve("orbit", ss.problem("ext-denschnb", n=n), max_iterations=5)
    step = steps_of(trace, Model)[-1][0]
    before, after = (field(scene_of(each).panels["model"], step) for each in (trace, replace(trace, problem=None)))
    assert before[0] == after[0] and np.array_equal(before[1], after[1])


@pytest.mark.parametrize("n", [1, 2, 12])
@pytest.mark.parametrize("settings", [{"budget": 3000}, {"record": range(4, 9)}], ids=["thinned", "window"])
def test_a_partial_recording_is_still_worded(n, settings):
    experiment = Experiment(
        "sort-orbit", formula="sum((x[i] - i)^4, i = 1..n)", n=n, x0=(-3.0,) * n, options={"max_iterations": 30}
    )
    scene = scene_of(Recording.of(experiment.start(), **settings))
    assert scene.pack() and all(text and "undefined" not in text and "nan" not in text for text in scene.texts)


def test_the_examples_sentences_fit_their_box():
    for example in registry.solver("orbit").examples:
        scene = scene_of(Recording.of(Experiment.of_example("orbit", example).start()))
        assert max(map(len, scene.texts[:-1])) <= 175


def test_a_model_that_is_lost_in_rounding_says_so_and_an_early_one_does_not():
    trace = ss.solve("orbit", "himmelblau")
    layers = scene_of(trace).panels["slice"].layers.values()
    steps = [layer.starts[i] for layer in layers for i, text in layer.texts.items() if "rounding" in text]
    assert min(steps) > 40
