"""Runs on one clock, who wins, and where they part."""

import pickle

import numpy as np
import pytest

import stepscope as ss
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.engine.recording import Recording
from stepscope.studies.comparing.course import Course, moments
from stepscope.studies.comparing.parting import parting
from stepscope.studies.comparing.race import Race, names_of


def race(*runs, **settings):
    courses = [Course.of(run) for run in runs]
    return Race(courses, names_of(courses), **settings)


def iterates(run):
    return [event.x for event in run.events if isinstance(event, ss.Iteration)]


@pytest.mark.parametrize("solver", ["bfgs", "trfbb", "scipy-lbfgsb"])
@pytest.mark.parametrize("budget", [1, 7, 20])
def test_a_run_stands_where_that_budget_would_have_stopped_it(solver, budget):
    course = Course.of(ss.solve(solver, "rosenbrock"))
    for by in ("evaluations", "iterations"):
        stopped = ss.solve(solver, "rosenbrock", **{f"max_{by}": budget})
        assert np.array_equal(course.path[course.reached(budget, by)], stopped.x)


def test_calls_are_the_real_calls_and_measuring_adds_none_to_the_counts():
    calls, valley = [], ss.problem("rosenbrock")
    counting = ss.Objective(
        lambda x: calls.append(1) or valley.f(x), valley.x0, lambda x: calls.append(1) or valley.grad(x)
    )
    for solver in ("bfgs", "nelder-mead"):
        calls.clear()
        run = ss.solve(solver, counting)
        made = len(calls)
        assert Course.of(run).total("calls") == made


def test_the_clock_of_a_long_race_keeps_the_early_moves_and_every_end():
    slow, quick = race(
        ss.solve("gradient-descent", "rosenbrock", max_iterations=1500), ss.solve("newton", "rosenbrock")
    ).courses
    clock = moments([slow, quick], "evaluations", most=300)
    assert len(clock) <= 302
    assert {0, *quick.f_evals.tolist(), slow.outcome.f_evals} <= set(clock)


def test_a_stop_at_a_saddle_does_not_win_and_ties_share_a_place():
    saddle = ss.formula("x^2 - y^2 + y^4", x0=[1, 0])
    beside = ss.solve("bfgs", saddle, x0=[1, 0.5])
    assert race(ss.solve("gradient-descent", saddle), beside, beside).places == [None, 1, 1]


def test_an_equation_solver_is_measured_by_f_and_not_by_its_merit():
    bowl = ss.formula("x^2 + 3y^2 + 5", x0=[1, 1])
    run = ss.solve("dfsane", bowl)
    errors = race(run, ss.solve("newton", bowl), asked="value").errors[0]
    assert errors == pytest.approx([x**2 + 3 * y**2 for x, y in iterates(run)], abs=1e-12)


def test_names_tell_runs_apart_and_mark_black_boxes():
    runs = [ss.solve("trfbb", "bowl", memory=m) for m in (0, 5, 5)] + [ss.solve("scipy-lbfgsb", "bowl")]
    expected = ["TRFBB (memory = 0)", "TRFBB (memory = 5)", "TRFBB (memory = 5) no. 3", "SciPy L-BFGS-B (black box)"]
    assert race(*runs).names == expected


@pytest.mark.parametrize("n", [2, 40])
def test_a_monotone_run_parts_from_its_twin_at_the_first_uphill_step(n):
    valley = ss.problem("ext-rosenbrock", n=n)
    free, strict = (ss.solve("barzilai-borwein", valley, reference=rule) for rule in ("max", "monotone"))
    found = parting(Course.of(free), Course.of(strict))
    first_rise = int(np.argmax(np.diff([valley.f(x) for x in iterates(free)]) > 0))
    assert (found.iteration, found.cause, found.first) == (first_rise, "verdict", True)
    assert free.events[found.steps[0]].accepted
    assert strict.events[found.steps[1]].rejected


def test_the_other_ways_to_part():
    def cause(solver="bfgs", **options):
        found = parting(Course.of(ss.solve("bfgs", "himmelblau")), Course.of(ss.solve(solver, "himmelblau", **options)))
        return found and (found.cause, found.iteration)

    assert cause() is None
    assert cause(max_iterations=4) == ("stop", 4)
    assert cause(x0=[1, 1]) == ("start", 0)
    assert cause("newton") == ("trial", 0)


def test_a_thinned_run_is_small_and_parts_where_the_whole_one_does():
    def course(rule, budget):
        experiment = Experiment(
            "barzilai-borwein", "ext-rosenbrock", n=10_000, options={"reference": rule, "max_iterations": 60}
        )
        return Course.of(Recording.of(experiment.start(), budget=budget))

    whole = [course(rule, 2**30) for rule in ("max", "monotone")]
    thinned = [course(rule, 2**21) for rule in ("max", "monotone")]
    assert np.isnan(thinned[0].distance).any()
    assert parting(*thinned) == parting(*whole)
    assert len(pickle.dumps(whole[0])) < 2.5e6
