"""One suite over every registered solver."""

from functools import cache
from itertools import islice

import numpy as np
import pytest
from rounding import nudged_events

import stepscope as ss
from stepscope import problems
from stepscope.solvers import registry
from stepscope.solvers.engine.contract import audit
from stepscope.solvers.engine.experiment import Experiment
from stepscope.solvers.options import describe

SOLVERS = [each for each in registry.solvers() if each.family != "own"]
PROBLEMS = {
    "objective": ["rosenbrock", "himmelblau", "saddle", "log-barrier", "plateau", "unbounded"],
    "system": ["two-roots", "no-root", "rotation", "log-domain", "himmelblau"],
    "least-squares": ["rosenbrock", "himmelblau", "no-root", "log-domain", "beale"],
    "constrained": ["circle", "dropping", "large-mu", "infeasible", "hs6", "hs23"],
}
BUDGET = {"max_evaluations": 250}


def every(condition=lambda solver: True):
    return pytest.mark.parametrize("solver", [s for s in SOLVERS if condition(s)], ids=lambda s: s.id)


def problems_for(solver):
    """A barrier takes no equalities."""
    return ["dropping", "infeasible", "hs23", "vertex"] if solver.id == "log-barrier" else PROBLEMS[solver.kind]


def minimises(solver):
    return solver.kind == "objective"


def variations(solver):
    """Each preset, and each choice or switch changed on its own."""
    yield from ((preset, {}) for preset, values in solver.presets.items() if values)
    for option in describe(solver.options).values():
        others = option.choices or ((True, False) if option.type is bool else ())
        yield from ((None, {option.name: value}) for value in others if value != option.default)


@cache
def audits(name):
    solver = registry.solver(name)
    names = problems_for(solver)
    runs = [Experiment(name, problem, options=BUDGET) for problem in names]
    runs += [Experiment(name, names[0], preset=p, options=BUDGET | values) for p, values in variations(solver)]
    runs += [Experiment.of_example(name, example) for example in solver.examples]
    found = []
    for experiment in runs:
        run = experiment.start()
        found.append((experiment, audit(solver, experiment.build_problem(), run.options, run.x0)))
    return found


@every()
def test_runs_keep_the_contract(solver):
    assert [(experiment, found.faults) for experiment, found in audits(solver.id) if found.faults] == []


@every()
def test_every_pseudocode_line_is_reached(solver):
    written = set().union(*(found.recording.method.pseudocode for _, found in audits(solver.id)))
    assert set().union(*(found.lines for _, found in audits(solver.id))) == written


@every()
@np.errstate(all="ignore")
def test_no_line_is_reached_only_by_luck_of_rounding(solver):
    shortest_first = sorted(audits(solver.id), key=lambda audited: len(audited[1].recording.events))
    for seed in range(2):
        wanted = set().union(*(found.lines for _, found in shortest_first))
        for experiment, found in shortest_first:
            for event in nudged_events(experiment, seed) if wanted & found.lines else ():
                wanted.discard(event.line)
                if not wanted & found.lines:
                    break
        assert not wanted


@every()
def test_the_declaration_is_complete(solver):
    assert solver.source and solver.when and solver.examples
    assert all(option.help for option in describe(solver.options).values())


@every()
@np.errstate(all="ignore")
def test_each_example_has_its_moment(solver):
    """It comes within a few steps of the same place under other rounding, unless it is counted from the end."""
    for example in (each for each in solver.examples if each.moment):
        experiment, moment = Experiment.of_example(solver.id, example), example.moment
        step = moment.find(list(experiment.start()))
        assert step is not None, example.title
        most = None if moment.nth < 0 or moment.event == "stop" else step + 5
        for seed in range(2):
            assert moment.find(list(islice(nudged_events(experiment, seed), most))) is not None, example.title


@every()
def test_lazy_events_equal_recorded_ones(solver):
    name = problems_for(solver)[0]
    assert tuple(ss.events(solver.id, name, **BUDGET)) == ss.solve(solver.id, name, **BUDGET).events


@every()
@pytest.mark.parametrize("limit", [1, 2, 7])
def test_budgets_are_kept(solver, limit):
    name = {"system": "no-root", "constrained": "hs65"}.get(solver.kind, "rosenbrock")
    short = ss.solve(solver.id, name, max_evaluations=limit)
    assert (short.status, short.f_evals) == ("evaluation-limit", limit)
    assert ss.solve(solver.id, name, max_iterations=limit).iterations <= limit


@every(minimises)
def test_missing_derivatives_are_differenced_counted_and_stated(solver):
    calls = []

    def f(x):
        calls.append(1)
        return (x[0] - 1) ** 2 + 3 * (x[1] + 2) ** 2

    trace = ss.solve(solver.id, ss.Objective(f, [0.5, 0.5]))
    assert trace.f_evals == len(calls)
    assert trace.x == pytest.approx([1, -2], abs=1e-3)
    assert ("finite differences" in trace.message) != solver.derivative_free


@every(minimises)
def test_rosenbrock_is_solved_or_the_outcome_says_why_not(solver):
    trace = ss.solve(solver.id, "rosenbrock", record=False)
    # A first-order method may crawl along the valley. The tests of each family say which must not.
    if solver.family == "textbook" and trace.status == "iteration-limit" and trace.f < 1e-3:
        assert "budget ran out" in trace.message and "kept falling" in trace.message
    else:
        assert trace.success and trace.x == pytest.approx([1, 1], abs=1e-3)


@every(lambda s: s.kind != "constrained")
def test_an_undefined_start_stops_at_once(solver):
    text = "x - log(x) + y^2" if minimises(solver) else "log(x) = 0; y = 0"
    trace = ss.solve(solver.id, ss.formula(text, x0=[-1, 0]))
    assert (trace.status, trace.iterations) == ("undefined-start", 0)
    assert "not defined at the start" in trace.message


@every(lambda s: minimises(s) and not s.black_box)
def test_a_restricted_domain_is_survived(solver):
    trace = ss.solve(solver.id, "log-barrier")
    assert trace.success and trace.x == pytest.approx([1, 0], abs=1e-3)


@every(lambda s: s.kind != "constrained" and not s.derivative_free)
def test_a_start_at_the_solution_takes_no_iteration(solver):
    trace = ss.solve(solver.id, ss.formula("x^2 + y^2", x0=[0, 0]))
    assert (trace.status, trace.iterations) == ("converged", 0)


@every(lambda s: minimises(s) and not s.derivative_free)
def test_a_saddle_is_never_called_a_minimum(solver):
    trace = ss.solve(solver.id, "saddle")
    if abs(trace.x[1]) < 1e-3:
        assert trace.success and trace.status == "saddle" and "saddle" in trace.message
    else:
        assert trace.status == "converged" and trace.f == pytest.approx(-0.25)


@every(lambda s: minimises(s) and not s.black_box)
def test_an_endless_slope_is_no_success(solver):
    trace = ss.solve(solver.id, "unbounded", record=False, max_evaluations=600)
    assert not trace.success
    assert trace.status == "unbounded" or "kept falling" in trace.message


@every(lambda s: s.kind == "system")
def test_no_root_is_a_failure_that_says_so(solver):
    trace = ss.solve(solver.id, ss.formula("x^2 + 1 = 0; y = 0"), record=False, max_evaluations=2000)
    assert not trace.success and "No root was found" in trace.message


@every(minimises)
def test_a_function_that_changes_its_argument_does_no_harm(solver):
    def f(x):
        x -= 1
        return x @ x

    def grad(x):
        x -= 1
        x *= 2
        return x

    clean = ss.Objective(lambda x: (x - 1) @ (x - 1), [3, -2], grad=lambda x: 2 * (x - 1))
    assert ss.solve(solver.id, ss.Objective(f, [3, -2], grad=grad)).events == ss.solve(solver.id, clean).events


@every(minimises)
@pytest.mark.parametrize(("f", "words"), [(lambda x: 1 // 0, "raised ZeroDivisionError"), (np.abs, "one number")])
def test_a_broken_function_gets_a_clear_error(solver, f, words):
    with pytest.raises(problems.InputError, match=words):
        ss.solve(solver.id, ss.Objective(f, [1, 2]))
