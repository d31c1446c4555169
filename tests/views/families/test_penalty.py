"""The exact penalty method's picture shows the run's own numbers."""

from dataclasses import replace

import numpy as np
import pytest
from marks import marks

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.solvers.moments import Moment
from stepscope.views.families import scene_of

EXAMPLES = registry.solver("exact-penalty").examples


def told(problem, **options):
    trace = ss.solve("exact-penalty", problem, **options)
    return trace, scene_of(trace)


def field(panel, step, **look):
    """The places and values of the first field with this look that shows at a step."""
    for (kind, style), layer in panel.layers.items():
        if kind == "field" and all(getattr(style, name) == value for name, value in look.items()):
            for (start, end, numbers), grid in zip(layer.marks(), layer.grids, strict=True):
                if start <= step < end:
                    left, right, bottom, top, rows, columns = numbers[:6]
                    x, y = np.meshgrid(np.linspace(left, right, columns), np.linspace(bottom, top, rows))
                    return x, y, grid
    raise AssertionError("No such field shows.")


def test_the_contours_are_those_of_the_penalty_for_the_current_weight():
    trace, scene = told("large-mu")
    fall = Moment("parameter-change", {"name": "mu"}).find(trace.events)
    for step, mu in ((fall - 1, 1), (fall, 0.1)):
        x, y, values = field(scene.panels["map"], step, relief=True)
        assert np.allclose(values, mu * ((x - 4) ** 2 + y**2) / 2 + abs(x**2 + y**2 - 1), atol=1e-4)
    assert "from 1 to 0.1" in scene.texts[fall] and scene.step_tones[fall] == "weight"


def test_the_feasible_set_is_where_every_inequality_holds():
    _, scene = told("dropping")
    x, y, values = field(scene.panels["map"], 0, label="feasible")
    assert np.allclose(values, np.minimum(y, 4 - x**2 - y**2), atol=1e-4)


def test_an_infeasible_run_shows_each_allowed_side_and_its_band_follows_epsilon():
    trace, scene = told("infeasible")
    x, _, values = field(scene.panels["map"], 0, label="allowed side", key="1")
    assert np.allclose(values, x - 2, atol=1e-4)
    widths = set()
    for step in Moment("iteration").matches(trace.events):
        widths.add(epsilon := trace.events[step].number("epsilon"))
        assert {tuple(band[9:11]) for band in marks(scene.panels["map"], step, "field", label="band ε")} == {
            (-epsilon, epsilon)
        }
    assert len(widths) > 2


def test_a_newton_step_is_drawn_along_the_tangent_and_back_along_the_normal():
    trace, scene = told("circle")
    step = Moment("trial", {"step": "newton"}).find(trace.events)
    (h,), (v,) = (
        np.reshape(marks(scene.panels["map"], step, "arrow", colour=c), (-1, 2, 2)) for c in ("orange", "teal")
    )
    normal = h[0]
    assert (h[1] - h[0]) @ normal == pytest.approx(0, abs=1e-12)
    assert np.linalg.det([v[1] - v[0], normal]) == pytest.approx(0, abs=1e-12)
    assert v[0] == pytest.approx(h[1]) and v[1] == pytest.approx(trace.events[step].x)


def test_the_multiplier_that_is_dropped_stands_outside_its_range():
    trace, scene = told("dropping")
    step, panel = Moment("test", {"line": "drop"}).find(trace.events), scene.panels["multipliers"]
    assert marks(panel, step, "point", label="out of range") == [pytest.approx([-1, 0])]
    assert [box[:2] for box in marks(panel, step, "box", label="allowed range")] == [[0, 1], [0, 1]]
    assert "λ₁ = −1" in scene.texts[step] and "c₁ is dropped" in scene.texts[step]


@pytest.mark.parametrize(("name", "kind"), [("hs51", "global"), ("hs52", "dropping")])
def test_with_straight_constraints_the_kinked_model_is_the_penalty_itself(name, kind):
    trace, scene = told(name)
    step, panel = Moment("model", {"step": kind}).find(trace.events), scene.panels["slice"]
    problem, search = ss.problem(name), trace.events[step]
    for label in ("ψ", "model"):
        (curve,) = marks(panel, step, "line", label=label)
        t, drawn = np.reshape(curve, (-1, 2)).T
        points = search.centre + t[:, None] * search.array("direction")
        true = np.array([problem.f(x) + np.abs(problem.c(x)).sum() for x in points])
        assert drawn == pytest.approx(true, rel=1e-9)


def test_the_kink_example_marks_where_the_tangents_of_both_constraints_are_crossed():
    (example,) = (each for each in EXAMPLES if "kink" in each.title)
    trace, scene = told(example.problem)
    step = example.moment.find(trace.events)
    kinks = [box[0] for box in marks(scene.panels["slice"], step, "box", colour="violet")]
    assert kinks == pytest.approx([2 / 19, 2 / 6])  # both are -2 at the start, with slopes 19 and 6 along d


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.title)
def test_every_step_of_an_example_has_a_short_sentence_of_its_own(example):
    scene = scene_of(Recording.of(Experiment.of_example("exact-penalty", example).start()))
    assert [text for text in scene.texts[:-1] if not 20 < len(text) < 200 or "undefined" in text] == []
    assert not any(text.startswith("The test “") for text in scene.texts)


@pytest.mark.parametrize(
    ("text", "x0"),
    [
        ("(x - 3)^2 subject to x^2 <= 1", [2.5]),
        ("x^2 + y^2 subject to log(x) >= y", [-1, 0]),
        ("(x + 2)^2 + (y - 1)^2 subject to log(x) >= y", [3, 0]),
        ("x^2 + y^2 subject to x >= 1; x <= 1; 2x = 2", [3, 2]),
        ("x^2 + y^2 subject to x y = 1", [0, 0]),
        ("x^2 + y^2 subject to x + y <= 1", [0, 0]),
    ],
)
def test_awkward_runs_can_be_shown(text, x0):
    trace, scene = told(ss.formula(text, x0=x0))
    assert all(scene.texts) and scene.texts[-1] == trace.message and scene.pack()


def test_a_problem_with_no_constraints_has_no_multipliers():
    _, scene = told(ss.ConstrainedLeastSquares(np.eye(2), [1, 2], [0, 0]))
    assert not scene.panels["multipliers"].layers and scene.pack()


def test_thinned_and_windowed_runs_can_be_shown():
    experiment = Experiment("exact-penalty", "lsq-broyden-constraints", n=12, options={"max_iterations": 30})
    thinned = Recording.of(experiment.start(), budget=20_000)
    assert thinned.stride > 1
    for run in (thinned, *(Recording.of(experiment.start(), window) for window in (range(5, 9), range(90, 99)))):
        scene = scene_of(run)
        assert all(scene.texts) and scene.pack()


def test_the_picture_outlives_the_function():
    trace, scene = told("dropping")
    assert scene_of(replace(trace, problem=None)).pack() == scene.pack()


def test_the_panel_also_gives_the_multiplier_of_a_hand_calculation():
    """At (1, 0) the gradient is (−2, −2), which is 2 times that of 1 − x − y."""
    _, scene = told(ss.formula("min (x-2)^2+(y-1)^2 s.t. x+y<=1"))
    [notes] = [layer for (kind, _), layer in scene.panels["multipliers"].layers.items() if kind == "note"]
    assert list(notes.texts.values())[-1].endswith("λ/μ = 2")
