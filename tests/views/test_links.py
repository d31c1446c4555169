from urllib.parse import parse_qsl, urlsplit

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepscope.solvers import registry
from stepscope.solvers.engine.experiment import Experiment
from stepscope.views import links
from stepscope.views.server.explore_jobs import Picture, explore

GOOD = {"problem": "bowl", "solver": "trfbb", "x0": "1,2", "memory": "3", "problem.condition": "50"}
EXPERIMENTS = [Experiment.of_example(s.id, example) for s in registry.solvers() for example in s.examples] + [
    Experiment("bfgs", formula="x^2 + y^2 + 1e-3x  ", x0=(0.1 + 0.2, -1e-30), options={"tol": 1 / 3}),
    Experiment("trfbb", formula="sum((x[i] - i)^2, i = 1..n)", n=7, preset="paper"),
]


@pytest.mark.parametrize("experiment", EXPERIMENTS, ids=lambda e: f"{e.solver}-{e.problem}")
def test_a_link_gives_its_experiment_back(experiment):
    reading, _ = links.read(dict(parse_qsl(urlsplit(links.link_to(experiment, 4, 1)).query)))
    assert (reading.experiment, reading.faults) == (experiment, {})


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("memory", "lots", "memory must be a whole number"),
        ("memroy", "3", "Did you mean memory"),
        ("poor_ratio", "0.9", "must not be larger than good_ratio"),
        ("x0", "1,2,3", "The start has 3 numbers"),
        ("x0", "1,two", "'two' is not a number"),
        ("n", "3", "takes n = 2"),
        ("n", "1e9", "over the app's limit of 10,000"),
        ("n", "nan", "n must be a whole number"),
        ("preset", "book", "no preset"),
        ("problem.condition", "0", "condition must be a number from 1"),
        ("problem.n", "3", "no slider called 'n'"),
    ],
)
def test_one_bad_setting_is_named_and_the_rest_stay(key, text, words):
    reading, _ = links.read(GOOD | {key: text})
    assert list(reading.faults) == [key] and words in str(reading.faults[key])
    assert links.query_of(reading.experiment) == {k: v for k, v in GOOD.items() if k != key}


def test_a_solver_that_does_not_fit_gives_way_to_one_that_does():
    reading, _ = links.read({"problem": "circle", "solver": "trfbb", "memory": "3", "tol": "0.001"})
    assert list(reading.faults) == ["solver"]
    assert (reading.experiment.solver, reading.experiment.options) == ("exact-penalty", {"tol": 0.001})


def test_of_options_that_contradict_each_other_the_last_gives_way_and_no_bystander():
    # The message holds "radius", as part of the names of other options.
    query = {"problem": "bowl", "solver": "sort-orbit", "max_radius": "1e-3", "min_radius": "0.01", "radius": "auto"}
    reading, _ = links.read(query)
    assert {key: fault.kind for key, fault in reading.faults.items()} == {"min_radius": "conflict"}
    assert reading.experiment.options == {"max_radius": 1e-3, "radius": None}


def test_what_mail_and_chat_programs_add_is_ignored():
    assert links.read(GOOD | {"utm_source": "mail", "fbclid": "x"})[0].faults == {}


@pytest.mark.parametrize(("formula", "n"), [("x10001^2", None), ("sum(x[i]^2, i = 1..n)", "10001")])
def test_the_apps_limit_on_n_holds_for_formulas(formula, n):
    reading, problem = links.read({"formula": formula, "n": n or ""})
    assert problem.n <= 10_000 and "10,000" in str(*reading.faults.values())


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.dictionaries(
        st.sampled_from([*GOOD, "formula", "n", "preset", "plane", "through", "tol", "solver.n", ""]),
        st.text(max_size=8)
        | st.sampled_from(["4", "1,3", "-1", "1e400", "x^2+z^2", "ext-rosenbrock", "dfsane", "hs28"]),
    )
)
def test_any_query_gives_a_picture(query):
    assert explore(query | {"max_evaluations": "5"}).picture is not None


@pytest.mark.parametrize(
    ("step", "iteration", "expected"), [(3, 1, 3), (3, None, 3), (3, 2, 5), (99, 1, 2), (99, None, 5), (None, 7, 5)]
)
def test_the_iteration_wins_when_the_step_has_moved_out_of_it(step, iteration, expected):
    assert Picture("", "", [0, 0, 1, 1, 1, 2]).step_at(step, iteration) == expected


@pytest.mark.parametrize(
    ("query", "solver"),
    [
        ({"formula": "x - y = 1; x + y = 3", "solver": "bfgs"}, "newton-raphson"),
        ({"formula": "x - y = 1; x + y = 3"}, "newton-raphson"),
        ({"formula": "x - y = 1; x + y = 3", "memory": "3"}, "df-dfsane"),
        ({"formula": "x[i]^3 = i, i = 1..600", "solver": "auto"}, "df-dfsane"),
        ({"formula": "max xy s.t. x + y = 2", "solver": "bfgs"}, "filter-sqp"),
        ({"formula": "x^4 - x", "solver": "lm"}, "bfgs"),
        ({"formula": "x^4 - x"}, "trfbb"),
        ({"problem": "two-roots"}, "df-dfsane"),
        ({"solver": "LM"}, "levenberg-marquardt"),
    ],
)
def test_which_solver_runs(query, solver):
    reading, _ = links.read(query)
    assert reading.experiment.solver == solver
    assert all(f"Try {solver}." in str(fault) for fault in reading.faults.values())


def test_an_exercise_travels_in_a_link():
    query = {"formula": "θ^2 + a φ^2 where a = 10", "solver": "steepest-descent", "preset": "By hand"}
    shown = explore(query | {"problem.a": "1000", "max_iterations": "2"})
    assert not shown.reading.faults and shown.ended.iterations == 2
    assert [(each.name, each.default) for each in shown.sliders] == [("a", 10)] and shown.about.sliders == (
        ("a", 1000),
    )
    assert list(links.read(query | {"problem.b": "1"})[0].faults) == ["problem.b"]
