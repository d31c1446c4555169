"""What programs, links and files made with release 8ae9d81 rely on. That release wrote the files in this folder."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from released.surface import PARTS

from stepscope.studies.tables.reader import load_results
from stepscope.views import links
from stepscope.views.lessons.form import read_lesson
from stepscope.views.lessons.preparing import prepare
from stepscope.views.server import compare_jobs, explore_jobs
from stepscope.views.web.benchmark.link import choices_of

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_text(encoding="utf-8"))
RUNS = json.loads((HERE / "links.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("part", PARTS)
def test_nothing_is_taken_away(part):
    assert sorted(set(RELEASED[part]) - set(PARTS[part]())) == []


@pytest.mark.parametrize("link", RUNS)
def test_a_link_opens_the_same_run_with_the_same_iterates(link):
    reading, _ = links.read(dict(parse_qsl(link)))
    assert reading.faults == {}
    events = explore_jobs.record(reading.experiment).events
    for step, (kind, x) in RUNS[link].items():
        event = events[int(step)]
        assert (type(event).__name__, event.x[:3].tolist()) == (kind, pytest.approx(x, rel=1e-6, abs=1e-8))


def test_links_to_compare_and_benchmark():
    query = dict(parse_qsl("problem=rosenbrock&a=newton&b=trfbb&b.memory=0&by=iterations"))
    runs = [run.reading.experiment for run in compare_jobs.line_up(query).runs.values()]
    assert [(run.solver, run.options) for run in runs] == [("newton", {}), ("trfbb", {"memory": 0})]
    chosen = choices_of(dict(parse_qsl("source=pick&kind=system&problems=two-roots&solvers=dfsane&tol=0.001")))
    assert (chosen.fault, chosen.problems, chosen.solvers, chosen.tol) == ("", ["two-roots"], ["dfsane"], 0.001)


@pytest.mark.parametrize("name", ["lesson.toml", "profile-lesson.toml"])
def test_a_lesson_opens_whole(name):
    data = (HERE / name).read_bytes()
    lesson, notes = read_lesson(data, name)
    prepared = prepare(lesson)
    # This count is from 100 to 250 in the first release too, by the processor's rounding.
    doubts = [doubt for doubt in prepared.doubts if "wood.iterations > 100" not in doubt]
    assert not notes and not doubts and len(prepared.stops) == data.count(b"[[stops]]") + 1


def test_a_table_of_results_opens_whole():
    rows = load_results(HERE / "results.csv").rows
    assert [(row.solver, row.costs["f_evals"]) for row in rows[:2]] == [("lbfgs", 51), ("htsa", 59)]
    assert len(rows) == len((HERE / "results.csv").read_text(encoding="utf-8").splitlines()) - 1
    assert all(row.experiment and row.history for row in rows)
