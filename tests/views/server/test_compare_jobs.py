"""From the Compare page's link to its pictures."""

import re
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import pytest
from marks import shown
from waiting import until

import stepscope as ss
from stepscope.studies.comparing.basins import basins_of
from stepscope.views import links
from stepscope.views.comparing.basins import basins_scene
from stepscope.views.comparing.ground import Ground
from stepscope.views.comparing.sweep import Sweep, sweep_scene
from stepscope.views.pictures.plane import PlaneChoice
from stepscope.views.server import compare_jobs
from stepscope.views.server.compare_links import EXAMPLES, choices_of, lettered, run_query
from stepscope.views.server.explore_jobs import record


def experiments(query):
    return [shown.reading.experiment for shown in compare_jobs.line_up(query).runs.values()]


def test_the_documented_link_keeps_its_meaning():
    link = (
        "problem=bowl&problem.condition=50&x0=1,2&a=newton&c=trfbb&c.preset=paper&c.memory=0&by=calls&run=c&view=sweep"
    )
    query = dict(parse_qsl(link))
    first, second = experiments(query)
    assert (first.solver, first.options, first.x0, first.sliders) == ("newton", {}, (1, 2), {"condition": 50})
    assert (second.solver, second.preset, second.options, second.x0) == ("trfbb", "paper", {"memory": 0}, (1, 2))
    choices = choices_of(query)
    assert (choices.view, choices.by, choices.run, choices.faults) == ("sweep", "calls", "c", [])
    assert lettered(run_query(query, "c"), "c") == {"c": "trfbb", "c.preset": "paper", "c.memory": "0"}


@pytest.mark.parametrize("query", EXAMPLES.values(), ids=EXAMPLES)
def test_the_examples_have_no_faults(query):
    lineup = compare_jobs.line_up(query)
    assert not (lineup.replaced or choices_of(query).faults or any(s.reading.faults for s in lineup.runs.values()))


def test_each_fault_is_named_and_the_rest_stands():
    query = {"problem": "two-roots", "a": "newton", "b": "dfsane", "b.memory": "lots", "b.tol": "0.1", "b.n": "3"}
    query |= {"g": "bfgs", "by": "luck", "measure": "norm", "utm_source": "mail"}
    lineup, choices = compare_jobs.line_up(query), choices_of(query)
    assert lineup.replaced["a"].kind == "misfit" and "newton needs a function" in lineup.why_replaced("a")
    assert lineup.runs["a"].reading.experiment.solver == "df-dfsane"
    assert "lots" in str(lineup.runs["b"].reading.faults["memory"])
    assert lineup.runs["b"].reading.experiment.options == {"tol": 0.1}
    assert [re.search("'(.*?)'", fault)[1] for fault in choices.faults] == ["b.n", "g", "luck"]
    assert (choices.by, choices.measure) == ("evaluations", "norm")


def test_a_link_with_too_few_runs_gets_solvers_that_fit():
    assert [each.solver for each in experiments({"problem": "circle"})] == ["exact-penalty", "scipy-slsqp"]


def test_the_links_of_a_parting_open_the_two_verdicts():
    courses = [compare_jobs.course_of(each) for each in experiments(EXAMPLES["Uphill or not"])]
    (sentence,) = compare_jobs.race_result(courses, "evaluations", "auto", PlaneChoice()).partings
    queries = [dict(parse_qsl(urlsplit(unescape(link)).query)) for link in re.findall('href="(.*?)"', sentence)]
    runs = [record(links.read(query)[0].experiment) for query in queries]
    steps = [int(query["step"]) for query in queries]
    assert [run.events[step].accepted for run, step in zip(runs, steps, strict=True)] == [True, False]
    assert [str(run.counts[step][0]) for run, step in zip(runs, steps, strict=True)] == [
        q["iteration"] for q in queries
    ]


def swept(query, key, values):
    found = []
    for _ in until(lambda: len(found) >= len(values)):
        found.extend(compare_jobs.sweep_piece(query, key, [str(value) for value in values[len(found) :]]))
    return found


def test_the_cheapest_step_length_of_a_sweep_is_the_textbook_one():
    steps = [0.05, 0.1, 0.15, 0.2, 0.21]  # curvatures 1 and 9: the best is 2 / (1 + 9)
    query = {"formula": "(x^2 + 9y^2) / 2", "solver": "gradient-descent"}
    sweep = Sweep("first_step", steps, swept(query, "first_step", steps), "iterations")
    scene = sweep_scene(sweep, "auto", None)
    direct = ss.solve("gradient-descent", ss.formula(query["formula"]), first_step=0.2)
    assert shown(scene, "sweep", "cheapest", 0)[0].tolist() == [[0.2, direct.iterations]]
    assert sweep.courses[sweep.nearest(0.16, 1)].experiment.options == {"first_step": 0.15}


def test_a_value_that_the_problem_refuses_is_left_out_with_its_reason():
    even, odd = swept({"problem": "ext-rosenbrock", "solver": "lbfgs"}, "n", [4, 5])
    assert even.x0.size == 4
    assert "even" in odd


def test_the_map_of_starts_names_himmelblaus_four_minima():
    (experiment, _), taken = experiments({"problem": "himmelblau", "a": "newton"}), []
    course = compare_jobs.course_of(experiment)
    window = compare_jobs.starts_window(course)
    for _ in until(lambda: len(taken) >= 81):
        taken.extend(compare_jobs.starts_piece(experiment, window, len(taken), 81)[0])
    scene = basins_scene(basins_of(window, taken), course, "evaluations", Ground(ss.problem("himmelblau")))
    minima = ["(−3.78, −3.28)", "(−2.81, 3.13)", "(3, 2)", "(3.58, −1.85)"]  # Himmelblau (1972)
    assert [row.name.partition(": ")[2] for row in scene.roster] == minima
    assert scene.headline.startswith("100% of 9 × 9")


def test_the_opening_example_leads_to_a_sweep_and_a_map_that_show_something():
    run = compare_jobs.line_up(next(iter(EXAMPLES.values()))).runs["a"]
    key, experiment = next(iter(compare_jobs.parameters(run))), run.reading.experiment
    assert key == "first_step"
    experiment = experiments({"problem": "bowl", "a": "newton"})[0]
    course, taken = compare_jobs.course_of(experiment), []
    window = compare_jobs.starts_window(course)
    for _ in until(lambda: len(taken) >= 81):
        taken.extend(compare_jobs.starts_piece(experiment, window, len(taken), 81)[0])
    scene = basins_scene(basins_of(window, taken), course, "evaluations", Ground(ss.problem("bowl")))
    assert scene.panels["costs"].slot == "main"
