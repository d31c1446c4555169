"""The pictures of constrained runs agree with the runs."""

import numpy as np
import pytest
from truth import untruths

import stepscope as ss
from stepscope.views.families import scene_of


def shown(scene, panel, kind, step, **style):
    return [
        np.reshape(numbers, (-1, 2))
        for (its_kind, its_style), layer in scene.panels[panel].layers.items()
        if its_kind == kind and all(getattr(its_style, name) == value for name, value in style.items())
        for start, end, numbers in layer.marks()
        if start <= step < end
    ]


def inside(point, polygon):
    a, b = polygon - point, np.roll(polygon, -1, axis=0) - point
    crossing = (a[:, 1] > 0) != (b[:, 1] > 0)
    a, b = a[crossing], b[crossing]
    return bool((a[:, 0] - a[:, 1] * (b - a)[:, 0] / (b - a)[:, 1] > 0).sum() % 2)


@pytest.mark.parametrize(("name", "options"), [("two-goals", {}), ("maratos", {"correction": False}), ("hs65", {})])
def test_a_trial_is_drawn_in_the_shade_just_if_the_filter_blocks_it(name, options):
    run, outcomes = ss.solve("filter-sqp", name, **options), []
    scene = scene_of(run)
    for step, event in enumerate(run.events):
        if type(event) is ss.Test and event.name == "beats the filter" and event.trial:
            pair = np.array([run.events[step - 1].number("violation"), run.events[step - 1].f])
            if pair[0] > 1e-6:
                outcomes.append(any(inside(pair, region) for region in shown(scene, "filter", "region", step)))
                assert outcomes[-1] != event.passed
    assert outcomes and (name == "hs65" or any(outcomes))


def test_the_step_ends_in_the_drawn_part_of_the_square():
    run = ss.solve("filter-sqp", "vertex")
    scene = scene_of(run)
    for step, event in enumerate(run.events):
        if type(event) is ss.Trial:
            (allowed,) = shown(scene, "map", "region", step, label="allowed steps")
            assert all(run.problem.c(corner).min() > -1e-7 for corner in allowed)
            assert inside(0.999 * event.x + 0.001 * allowed[:-1].mean(axis=0), allowed)


@pytest.mark.parametrize(
    "solver", ["filter-sqp", "augmented-lagrangian", "log-barrier", "exact-penalty", "scipy-slsqp"]
)
@pytest.mark.parametrize("name", ["vertex", "hs65"])
def test_the_kkt_arrows_close_at_the_answer_and_not_at_the_start(solver, name):
    run = ss.solve(solver, name)
    scene, last = scene_of(run), len(run.events) - 1
    (gradient,) = shown(scene, "kkt", "arrow", last, label="∇f")
    assert np.linalg.norm(gradient[1]) == pytest.approx(np.linalg.norm(run.problem.grad(run.x)))
    assert shown(scene, "kkt", "arrow", last, label="λᵢ∇cᵢ")[-1][1] == pytest.approx(gradient[1], abs=1e-4)
    assert shown(scene, "kkt", "line", 3) and not shown(scene, "kkt", "line", last)


def test_a_saved_run_of_python_functions_keeps_its_pictures(tmp_path):
    run = ss.solve("augmented-lagrangian", ss.Constrained(sum, [2, 0], eq=lambda x: x @ x - 2), max_iterations=6)
    run.save(tmp_path / "run.json")
    before, after = scene_of(run), scene_of(ss.load(tmp_path / "run.json"))
    assert after.texts == before.texts and shown(after, "kkt", "arrow", 9)
    assert np.array_equal(shown(after, "kkt", "arrow", 9), shown(before, "kkt", "arrow", 9))


@pytest.mark.parametrize("solver", ["filter-sqp", "augmented-lagrangian", "log-barrier", "exact-penalty"])
@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x + 1/x s.t. x >= 1e-12", [1500]),
        ("x + y s.t. 1000x^2 + 1000y^2 <= 1000; x >= 2", [0, 3]),
        ("x s.t. log(x) >= 0", [-1]),
    ],
)
def test_what_is_said_on_hard_problems_is_true(solver, text, start):
    run = ss.solve(solver, ss.formula(text, x0=start), max_evaluations=90)
    assert untruths(run, scene_of(run)) == []
