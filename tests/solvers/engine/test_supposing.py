"""A supposition agrees with a real run that had that radius or step length at that point."""

import json

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.solvers.engine.runner import Limits
from stepscope.solvers.engine.supposing import supposed
from stepscope.solvers.engine.variables import Variables
from stepscope.views.families import scene_of
from stepscope.views.pictures.plane import PlaneChoice
from stepscope.views.server.what_if_jobs import point_at, suppose

SOLVERS = [each for each in registry.solvers() if each.family != "own" and not each.black_box]


def decision(events, start):
    """The first trial from a step on, the sides of its tests, and the reason of its verdict."""
    rest = events[start:]
    rest = rest[next(i for i, event in enumerate(rest) if type(event) is ss.Trial) :]
    rest = rest[: 1 + next(i for i, event in enumerate(rest) if type(event) is ss.Verdict)]
    sides = [side for event in rest if type(event) is ss.Test for side in (event.left, event.right)]
    return [*rest[0].x, rest[0].f, *sides], rest[-1].reason


@pytest.mark.parametrize("size", [1e-3, 0.3, 7.0])
@pytest.mark.parametrize(
    ("name", "options", "first"),
    [
        *(
            ("trust-region", {"subproblem": how}, lambda size, v: {"radius": size})
            for how in ("exact", "dogleg", "steihaug", "cauchy")
        ),
        ("gradient-descent", {}, lambda size, v: {"first_step": size}),
    ],
)
def test_in_mid_run_it_is_the_first_trial_of_a_run_that_starts_there(name, options, first, size):
    """These methods carry nothing over but x and the size. (SQP does, so it is tried at its first trial.)"""
    problem = "circle" if name == "filter-sqp" else "rosenbrock"
    experiment = Experiment(name, problem, options=options | {"max_iterations": 8})
    run = ss.Trace.of(experiment.start())
    trials = [step for step, event in enumerate(run.events) if type(event) is ss.Trial]
    for step in trials[:1] if name == "filter-sqp" else trials[::3]:
        v, other = run.variables(step), supposed(run, experiment.start, step, size)
        real = ss.solve(name, problem, x0=v["x"], max_iterations=1, **options, **first(size, v))
        (numbers, reason), (real_numbers, real_reason) = (
            decision(other.run.events, other.trial),
            decision(real.events, 0),
        )
        assert numbers == pytest.approx(real_numbers, rel=1e-12) and reason == real_reason
        assert other.run.events[other.verdict].reason == reason


@pytest.mark.parametrize("solver", SOLVERS, ids=lambda each: each.id)
def test_every_choice_on_offer_is_taken_up_by_its_solver(solver):
    """With the run's own size the run comes back. With another, the trial is where that size puts it."""
    for example in solver.examples:
        experiment = Experiment.of_example(solver.id, example)

        def again(experiment=experiment):
            return experiment.start(Limits(events=120))

        run = Recording.of(again())
        # The first of each kind: near the end of a run, rounding may decide whether there is a trial at all.
        offered = [each for each in reversed(scene_of(run).choices) if each.step < 100]
        kinds = {(each.symbol, run.events[each.step].line): each for each in offered}
        for choice in kinds.values():
            same = supposed(run, again, choice.step, choice.size)
            assert same.trial == choice.step and same.run.events == run.events[: len(same.run.events)]
            real, held = run.events[choice.step], Variables(run)
            held.at(choice.step)
            origin = held.trials[-1].origin
            extent = np.linalg.norm(real.x - origin, np.inf if choice.square else 2)
            size = (choice.size if choice.symbol == "t" else extent) / 3
            other = supposed(run, again, choice.step, size)
            trial = other.run.events[other.trial]
            assert other.trial >= choice.step - 3 and trial.f != real.f
            if choice.symbol == "t":
                assert abs(trial.t) == size
                assert "v" in held.now or trial.x - origin == pytest.approx((real.x - origin) / 3, abs=1e-12)
            else:
                assert np.linalg.norm(trial.x - origin, np.inf if choice.square else 2) <= size * (1 + 1e-6)


def test_the_answer_has_the_step_the_arithmetic_and_the_verdict():
    experiment = Experiment("trust-region", formula="x^2 - 4log(x) + y^2", x0=(3.0, 0.0), options={"radius": 0.1})
    answer = suppose(experiment, PlaneChoice(), 5, 0.5)
    assert answer["arrow"] == pytest.approx([3, 0, 2.5, 0]) and answer["verdict"] == "It would be accepted."
    fall, predicted = 9 - 4 * np.log(3) - 6.25 + 4 * np.log(2.5), (6 - 4 / 3) * 0.5 - (2 + 4 / 9) * 0.125
    assert answer["check"][1][0] == pytest.approx(fall / predicted)
    outside = suppose(Experiment("gradient-descent", formula="x^2 - 4log(x)", x0=(3.0,)), PlaneChoice(), 3, 50.0)
    assert outside["rejected"] and "not defined" in outside["text"] and json.dumps(outside, allow_nan=False)
    assert "no trial" in suppose(experiment, PlaneChoice(), 5, 1e-200)["text"]
    for step, words in [(1, "chose no radius"), (10**6, "step must be")]:
        with pytest.raises(ss.InputError, match=words):
            suppose(experiment, PlaneChoice(), step, 1.0)


def test_starting_from_a_step_takes_its_x_to_the_last_digit():
    trace = ss.solve("trust-region", "rosenbrock")
    text = point_at(Experiment("trust-region", "rosenbrock"), 40)
    assert [*map(float, text.split(","))] == trace.variables(40)["x"].tolist()


def test_a_notebooks_player_answers_for_a_python_function_but_not_for_part_of_a_run(monkeypatch):
    def asked(**settings):
        problem = ss.Objective(lambda x: x @ x, [3.0, 4.0], grad=lambda x: 2 * x)
        trace, sent = ss.solve("gradient-descent", problem, first_step=0.1, **settings), []
        player = trace.player()
        monkeypatch.setattr(player, "send", sent.append)
        step = [type(event) for event in trace.events].index(ss.Trial)
        player._handle_custom_msg({"step": step, "size": 0.5, "id": "a"}, [])
        return sent[0]

    assert asked()["arrow"] == [3, 4, 0, 0] and asked()["id"] == "a"
    assert "recorded in part" in asked(record=range(2, 4))["text"]
