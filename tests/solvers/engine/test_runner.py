import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording, arrays
from stepscope.solvers.engine.runner import Limits


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"memory": -1}, "memory must be a whole number from 0 to 1,000, not -1"),
        ({"memory": 2.5}, "memory must be a whole number"),
        ({"memory": True}, "memory must be a whole number"),
        ({"tol": float("nan")}, "tol must be a number"),
        ({"reference": "most"}, "one of monotone, max, average, blend"),
        ({"memroy": 3}, "Did you mean memory"),
        ({"poor_ratio": 0.9}, "must not be larger than good_ratio"),
        ({"preset": "book"}, "no preset of trfbb called 'book'"),
        ({"x0": [1, 2, 3]}, "3 numbers, but the problem has 2 variables"),
        ({"x0": [1, float("inf")]}, "must be finite"),
        ({"record": "yes"}, "record must be"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(ValueError, match=words):
        ss.solve("trfbb", "rosenbrock", **settings)


def test_a_solver_refuses_what_it_cannot_take():
    with pytest.raises(ValueError, match="needs a function to minimise, but this is a system"):
        ss.solve("trfbb", "two-roots")
    with pytest.raises(ValueError, match="limited to n = 500"):
        ss.solve("trust-region", ss.problem("ext-rosenbrock", n=502))


def test_events_are_lazy():
    calls = []
    stream = ss.events("trfbb", ss.Objective(lambda x: calls.append(1) or x @ x, [1, 2], grad=lambda x: 2 * x))
    assert isinstance(next(stream), ss.Start) and not calls
    assert isinstance(next(stream), ss.Iteration) and len(calls) == 1


@pytest.mark.parametrize(
    ("text", "status"), [("-x^2 - y^2", "maximum"), ("x^2 - y^2", "saddle"), ("x^2 + y^2", "converged")]
)
def test_a_stationary_point_is_called_what_it_is(text, status):
    trace = ss.solve("trfbb", ss.formula(text, x0=[0, 0]))
    assert trace.success and trace.status == status


def test_unchecked_curvature_is_said():
    assert "Curvature was not checked" in ss.solve("trfbb", ss.Objective(lambda x: x @ x, [1, 2])).message


def test_a_window_keeps_those_iterations_and_both_ends():
    whole, part = (ss.solve("trfbb", "rosenbrock", record=record) for record in (True, range(10, 13)))
    inside = [event for event, (k, _, _) in zip(whole.events, whole.counts, strict=True) if 10 <= k < 13]
    assert part.events == (whole.events[0], *inside, whole.events[-1])


@pytest.mark.parametrize("budget", [400_000, 20_000])
def test_past_its_budget_a_trace_keeps_scalars_and_thins_vectors(budget):
    experiment = Experiment("trfbb", "ext-rosenbrock", n=1000)
    whole, thin = Recording.of(experiment.start()), Recording.of(experiment.start(), budget=budget)
    held = {id(array): array.nbytes for event in thin.events for array in arrays(event)}
    assert sum(held.values()) < 2 * budget + 30_000
    assert [getattr(event, "f", None) for event in thin.events] == [getattr(e, "f", None) for e in whole.events]
    assert np.array_equal(thin.x, whole.x) and "To save memory" in thin.message


def test_a_hosts_limits_stop_the_run_and_say_so():
    experiment = Experiment("gradient-descent", "rosenbrock")
    short = Recording.of(experiment.start(Limits(events=100)))
    assert (short.status, len(short.events)) == ("event-limit", 100) and "100 events" in short.message
    assert Recording.of(experiment.start(Limits(seconds=0))).status == "time-limit"
