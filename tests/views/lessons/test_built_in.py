"""The lessons that come with Stepscope say what their runs show."""

import re
from dataclasses import replace
from functools import cache
from urllib.parse import parse_qsl

import numpy as np
import pytest

from stepscope.solvers import registry
from stepscope.studies.papers import papers
from stepscope.views import links
from stepscope.views.lessons.lesson import ProfileOf
from stepscope.views.lessons.preparing import prepare
from stepscope.views.lessons.shelf import shelf

SHELF = shelf()
every_lesson = pytest.mark.parametrize("lesson", SHELF.lessons.values(), ids=SHELF.lessons)


@cache
def prepared_from(file):
    return prepare(next(lesson for lesson in SHELF.lessons.values() if lesson.file == file))


def test_they_lead_from_gradient_descent_to_all_five_papers():
    assert SHELF.mistakes == SHELF.notes == []
    assert len(SHELF.lessons) >= 11
    shown = [lesson.runs[stop.run] for lesson in SHELF.lessons.values() for stop in lesson.stops]
    solvers = [registry.solver(run["solver"]).id for run in shown if not isinstance(run, ProfileOf)]
    assert solvers[0] == "gradient-descent"
    assert {paper.method for paper in papers().values()} <= set(solvers)


def test_released_links_keep_their_lesson_and_their_stop():
    released = {
        "line-searches": 6,
        "curvature": 6,
        "why-a-trust-region": 7,
        "reading-the-ratio": 8,
        "going-uphill": 7,
        "what-a-filter-keeps": 7,
        "equations-without-a-jacobian": 7,
        "when-a-filter-pays": 7,
        "gradient-flow": 7,
        "models-without-derivatives": 6,
        "exact-penalties": 7,
        "performance-profiles": 7,
    }
    assert [(name, len(each.stops) + 1) for name, each in SHELF.lessons.items() if name in released] == [
        *released.items()
    ]


@every_lesson
def test_no_lesson_speaks_of_another_by_its_place(lesson):
    assert not re.search(r"(?i)lessons? \d|(next|last|previous) lesson", repr(lesson))


@every_lesson
def test_every_stop_is_found_and_every_claim_holds(lesson):
    prepared = prepared_from(lesson.file)
    assert prepared.doubts == []
    assert sum(len(stop.claims) for stop in lesson.stops) >= 3
    assert any(stop.exercise for stop in (*lesson.stops, lesson.task))
    assert prepared.stops[-1]["exercise"]["explanation"]
    places = [(stop["scene"], stop["step"]) for stop in prepared.stops]
    assert places == sorted(places)
    for stop in prepared.stops:
        question, explanation = (stop.get("exercise", {}).get(key, "") for key in ("question", "explanation"))
        for words in (stop["title"] + stop["text"] + question, explanation):
            assert len(words) <= 380
            assert "{" not in words
            assert "undefined" not in words


@every_lesson
def test_the_claims_and_the_answers_survive_other_rounding(lesson):
    """Another machine's rounding is imitated by moving every start by some tens of units in the last place."""
    rng = np.random.default_rng(0)

    def nudged(run):
        if isinstance(run, ProfileOf):
            return run
        reading, problem = links.read(run)
        x0 = np.array(reading.experiment.x0 or problem.x0)
        x0 += 1e-14 * rng.standard_normal(x0.size) * np.maximum(1, abs(x0))
        return run | {"x0": ",".join(map(repr, x0.tolist()))}

    other = prepare(replace(lesson, runs={name: nudged(run) for name, run in lesson.runs.items()}))
    assert other.doubts == []
    for stops in zip(prepared_from(lesson.file).stops, other.stops, strict=True):
        here, there = (stop.get("exercise", {}) for stop in stops)
        assert there.get("right") == here.get("right")
        assert there.get("value", 0) == pytest.approx(here.get("value", 0), rel=1e-4)


@every_lesson
def test_each_stop_links_to_the_run_on_screen_and_shows_its_formula(lesson):
    for stop, shown in zip((*lesson.stops, lesson.task), prepared_from(lesson.file).stops, strict=True):
        if isinstance(run := lesson.runs[stop.run], ProfileOf):
            assert shown["query"] is None
        else:
            assert links.read(dict(parse_qsl(shown["query"])))[0] == links.read(run)[0]
            assert shown["formula"][0] == "math"
