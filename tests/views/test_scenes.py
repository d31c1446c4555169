"""Every solver's scene, and the pictures that all share."""

import re

import numpy as np
import pytest
from marks import shown, window

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.solvers.moments import Moment
from stepscope.solvers.parts.filter import Margins
from stepscope.views.families import scene_of
from stepscope.views.numbers import apart, num
from stepscope.views.pictures.filter import refused_borders
from stepscope.views.pictures.plane import PlaneChoice, iterates, plane_of

SOLVERS = [each for each in registry.solvers() if each.family != "own"]
CASES = {
    "objective": {
        "curve": {"formula": "x^4 - x"},
        "solved": {"formula": "x^2 + y^2", "x0": (0, 0)},
        "undefined": {"formula": "x - log(x) + y^2", "x0": (-1, 0)},
        "endless": {"problem": "unbounded"},
        "many": {"problem": "ext-rosenbrock", "n": 12},
    },
    "system": {
        "curve": {"formula": "x^2 = 3", "x0": (-1,)},
        "undefined": {"formula": "log(x) = 0; y = 0", "x0": (-1, 0)},
        "hopeless": {"problem": "no-root"},
        "many": {"problem": "ext-rosenbrock", "n": 12},
    },
    "constrained": {
        "curve": {"formula": "(x - 2)^2 subject to x <= 1"},
        "hopeless": {"problem": "infeasible"},
        "many": {"problem": "lsq-broyden-constraints", "n": 10},
    },
}
CASES["least-squares"] = CASES["system"]


def start(solver, case):
    if (solver.id, case) == ("log-barrier", "many"):  # it takes no equalities
        text = "sum((x[i] - i)^2, i = 1..10) s.t. sum(x[i]^2, i = 1..10) <= 4"
        return Experiment(solver.id, formula=text, options={"max_evaluations": 60}).start()
    return Experiment(solver.id, **CASES[solver.kind][case], options={"max_evaluations": 60}).start()


def assert_whole(run):
    scene = scene_of(run)
    assert len(scene.texts) == len(run.events) and all(scene.texts)
    assert not [text for text in scene.texts if re.search(r"\bnan\b|\binf\b|None|\(\)", text)]
    assert all(0 < q.gate <= q.reveal < len(run.events) and q.answer < len(q.choices) for q in scene.questions)
    assert scene.pack()


@pytest.mark.parametrize(
    ("solver", "case"), [pytest.param(s, case, id=f"{s.id}-{case}") for s in SOLVERS for case in CASES[s.kind]]
)
def test_every_event_gets_a_sentence(solver, case):
    assert_whole(Recording.of(start(solver, case)))


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda s: s.id)
def test_thinned_and_partial_traces_can_be_shown(solver):
    assert_whole(Recording.of(start(solver, "many"), budget=1500))
    assert_whole(Recording.of(start(solver, "many"), record=range(2, 5)))


def test_an_unrecorded_run_says_why_there_is_nothing_to_show():
    with pytest.raises(ValueError, match="record=True"):
        scene_of(ss.solve("trfbb", "rosenbrock", record=False))


def test_pictures_cost_the_run_nothing():
    trace = ss.solve("trfbb", "rosenbrock")
    scene_of(trace)
    assert trace.f_evals == 80


@pytest.mark.parametrize("solver", ["trfbb", "trust-region", "nnfbb"])
def test_the_close_up_shows_every_trial_at_a_readable_size(solver):
    trace = ss.solve(solver, "rosenbrock")
    scene = scene_of(trace)
    for step, event in enumerate(trace.events):
        if isinstance(event, ss.Trial):
            left, right, bottom, top = window(scene, "closeup", step)
            ((tail, head),) = shown(scene, "map", "", step, "arrow")
            assert head == pytest.approx(event.x)
            assert all(left < x < right and bottom < y < top for x, y in (tail, head))
            assert np.linalg.norm(head - tail) > 0.04 * (right - left)


def test_the_contours_samples_are_true_values():
    trace = ss.solve("trfbb", "rosenbrock")
    scene_of(trace)
    tiles, at = trace.samples["tiles f"], 0
    for (left, right, bottom, top), side in zip(tiles["windows"], tiles["sides"].astype(int), strict=True):
        x, y = np.meshgrid(np.linspace(left, right, side), np.linspace(bottom, top, side))
        true = (100 * (y - x**2) ** 2 + (1 - x) ** 2).ravel()
        assert tiles["values"][at : at + side**2] == pytest.approx(true, abs=1e-5 * np.ptp(true))
        at += side**2
    assert np.ptp(tiles["windows"][:, :2], axis=1).min() < 1e-6


@pytest.mark.parametrize("entry", [(3.0, 0.2), (1e-6, 4e-7), (1e-9, 50.0)])
def test_the_shaded_region_is_what_the_filter_refuses(entry):
    w, margins = np.array(entry), Margins(0.005 / 2**0.5, 0.01 / 2**0.5, 0.25, 0.75)

    def refused(v):
        return (v**0.75 + margins.theta2 * np.hypot(*v) ** 0.25 > w**0.75 + margins.theta1 * np.hypot(*w) ** 0.25).all()

    for corner in refused_borders(w[None], np.array([np.hypot(*w)]), margins)[0, :-3]:
        assert refused(1.01 * corner) and not refused(0.99 * corner)


def test_the_principal_plane_agrees_with_an_svd():
    trace = ss.solve("trfbb", ss.problem("dixmaane", n=30))
    path = np.array(iterates(trace))
    _, sizes, directions = np.linalg.svd(path - path[-1], full_matrices=False)
    plane = plane_of(trace, PlaneChoice())
    assert np.abs(plane.basis @ directions[:2].T) == pytest.approx(np.eye(2), abs=1e-6)
    assert f"{(sizes[:2] ** 2).sum() / (sizes**2).sum():.1%}" in plane.caption


def test_a_coordinate_plane_goes_through_the_chosen_step():
    trace = ss.solve("trfbb", ss.problem("dixmaane", n=30))
    step = [i for i, event in enumerate(trace.events) if isinstance(event, ss.Iteration)][3]
    plane, x = plane_of(trace, PlaneChoice((4, 9), step)), trace.events[step].x
    assert plane.project(x) == pytest.approx(x[[3, 8]])
    assert plane.origin + plane.project(x) @ plane.basis == pytest.approx(x)


def test_the_questions_answers_are_what_happened():
    trace = ss.solve("trust-region", "rosenbrock")
    answers = set()
    for question in scene_of(trace).questions:
        event, answer = trace.events[question.reveal], question.choices[question.answer]
        answers.add(answer)
        if isinstance(event, ss.Verdict):
            assert (answer == "Accepted") == event.accepted
        else:
            old = [e for e in trace.events[: question.gate] if isinstance(e, ss.Region)][-1].radius
            new = event.radius if isinstance(event, ss.Region) else event.new
            assert answer == ("It grows" if new > old else "It shrinks" if new < old else "It stays")
    assert len(answers) == 5


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.04123, "0.0412"),
        (-24.2, "−24.2"),
        (1840.2, "1840"),
        (3.1e-7, "3.1×10⁻⁷"),
        (1e-6, "10⁻⁶"),
        (99999.9, "10⁵"),
        (np.nan, "undefined"),
    ],
)
def test_numbers_read_well(value, text):
    assert num(value) == text


def test_both_sides_of_a_close_test_look_different():
    assert apart(0.09999, 0.1) == ("0.09999", "0.1")


def test_the_lit_lines_symbols_are_explained():
    scene = scene_of(ss.solve("trust-region", "booth"))
    glosses = dict(zip(scene.pseudocode, scene.glosses, strict=True))
    assert [part.split(":")[0] for part in glosses["ratio"].split(" · ")] == ["r", "R", "m"]


def test_an_accepted_rise_and_its_reference_are_both_in_the_slice():
    trace = ss.solve("adaptive-tr", "rosenbrock")
    step = Moment("verdict", {"accepted": True, "uphill": True}).find(trace.events)
    reference = [event for event in trace.events[:step] if isinstance(event, ss.Reference)][-1]
    assert trace.events[step - 2].f < reference.value < window(scene_of(trace), "slice", step)[3]


def test_a_typed_curve_shows_more_than_its_short_path():
    left, right, bottom, _ = window(scene_of(ss.solve("newton", ss.formula("x^4 - 3x^2 + x"))), "map", 0)
    assert left < -1.3 and right > 1.2 and bottom < -3.5


def test_the_headline_of_a_run_cut_short_says_that_f_kept_falling():
    scene = scene_of(ss.solve("gradient-descent", "rosenbrock", max_iterations=20))
    assert scene.headline.endswith("evaluations, while f kept falling")
