"""The jobs that the Compare page gives to a worker. None holds more than one run of any length."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ...problems import entry
from ...problems.about import Window
from ...problems.errors import InputError
from ...problems.kinds import KINDS
from ...solvers import registry
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.outcome import Outcome
from ...solvers.options import Option, Options, describe
from ...studies.comparing import basins
from ...studies.comparing.costs import Cost
from ...studies.comparing.course import Course
from ...studies.comparing.race import FEWEST_RUNS, Measure, Race, names_of
from ...studies.tables.writer import csv_text
from .. import links
from ..comparing.basins import basins_scene
from ..comparing.ground import Ground
from ..comparing.race import race_scene
from ..comparing.results import partings_html, result_rows, results_html
from ..comparing.sweep import Sweep, sweep_scene
from ..pictures.map import window_for
from ..pictures.plane import PlaneChoice
from .compare_links import LETTERS, keys_of, letters_of, run_query
from .explore_jobs import APP_LIMITS, Picture, Shown, record, settle

_PIECE_SECONDS = 0.6
"""A piece ends with the first run that finishes after this long, and then other visitors have their turn."""
_STAND_INS = (
    *("trfbb", "bfgs", "lbfgs", "newton", "barzilai-borwein", "scipy-lbfgsb", "frscg"),
    *("df-dfsane", "dfsane", "scipy-dfsane", "newton-raphson", "exact-penalty", "scipy-slsqp", "filter-sqp"),
)
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Lineup:
    """What the runs of a query come to."""

    runs: dict[str, Shown]
    replaced: dict[str, InputError | None]
    """For each run whose solver is a stand-in, why the one asked for could not be used; None if none was."""

    @property
    def first(self) -> Shown:
        return next(iter(self.runs.values()))

    def why_replaced(self, letter: str) -> str:
        solver = registry.solver(self.runs[letter].reading.experiment.solver)
        return f"{self.replaced[letter]} Run {letter.upper()} is by {solver.title}."


def stand_in(shown: Shown, taken: Iterable[str]) -> str:
    """A solver that fits the problem, and if possible one that is not in the race yet."""
    used, order = set(taken), {name: rank for rank, name in enumerate(_STAND_INS)}
    fitting = [each for each in registry.solvers() if each.takes(shown.kind) and shown.n <= each.max_n]
    if not fitting:
        raise InputError(f"No solver takes this kind of problem with n = {shown.n:,}. Try a smaller n.")
    goal = KINDS[shown.kind].goal
    return min(fitting, key=lambda each: (each.id in used, KINDS[each.kind].goal != goal, order.get(each.id, 99))).id


def line_up(query: Mapping[str, str]) -> Lineup:
    """A query with fewer than two runs gets more."""
    query, runs, replaced = dict(query), {}, {}
    letters = letters_of(query)
    spare = [letter for letter in LETTERS if letter not in letters]
    for letter in sorted(letters + spare[: max(0, FEWEST_RUNS - len(letters))]):
        shown = settle(run_query(query, letter))
        fault = shown.reading.faults.get("solver")
        if fault or letter not in letters:
            solver = stand_in(shown, [query[each] for each in letters_of(query)])
            query = {key: text for key, text in query.items() if key not in keys_of(query, letter)} | {letter: solver}
            shown = settle(run_query(query, letter))
            replaced[letter] = fault
        runs[letter] = shown
    return Lineup(runs, replaced)


def parameters(shown: Shown) -> dict[str, Option]:
    """What a sweep can vary, by its key in Explore's query: the solver's options, the problem's sliders, and n."""
    options = describe(registry.solver(shown.reading.experiment.solver).options)
    found = {links.option_key(name): option for name, option in options.items()}
    for slider in shown.sliders:
        kind, value = int if slider.integer else float, dict(shown.about.sliders)[slider.name]
        found[links.SLIDER + slider.name] = Option(slider.name, value, kind, slider.label, "", slider.low, slider.high)
    if shown.any_n:
        found["n"] = Option("n", shown.n, int, "Number of variables", "", 1, links.MAX_APP_N)
    # A sweep opens on the first, so the step length leads, and those that seldom change a run's path go last.
    dull = {links.option_key(name) for name in ("sufficient_decrease", *describe(Options))}
    return dict(sorted(found.items(), key=lambda item: (item[0] in dull, item[0] != "first_step")))


def usual_sizes(shown: Shown) -> str:
    """Values of n that the problem and the solver take."""
    most = registry.solver(shown.reading.experiment.solver).max_n
    sizes = entry(shown.about.id).sizes if shown.about.id else None
    wanted = [n for n in (2, 4, 8, 16, 32, 64, 128, 256, 512) if n <= most // 4]
    return ", ".join(map(str, sorted({sizes.nearest(n) if sizes else n for n in wanted})))


def course_of(experiment: Experiment) -> Course:
    return Course.of(record(experiment))


def _piece(items: Iterable[_Item], most: int) -> list[_Item]:
    done, deadline = [], time.monotonic() + _PIECE_SECONDS
    for item in items:
        done.append(item)
        if len(done) >= most or time.monotonic() > deadline:
            break
    return done


def sweep_piece(query: Mapping[str, str], key: str, texts: Sequence[str]) -> list[Course | str]:
    """The runs for the first few values, or for each why it cannot be made."""
    gone = (key, "x0") if key == "n" else (key,)

    def run(text: str) -> Course | str:
        # What comes last in a query gives way, and the fault then names it.
        reading, _ = links.read({name: value for name, value in query.items() if name not in gone} | {key: text})
        try:
            fault = next(iter(reading.faults.values()), None)
            return str(fault) if fault else course_of(reading.experiment).outline()
        except InputError as error:
            return str(error)

    return _piece(map(run, texts), len(texts))


def starts_window(course: Course) -> Window:
    """The problem's own window, or one around this run."""
    return course.about.window or window_for(np.array(list(course.path.values())), None, course.outcome.success)


def starts_piece(experiment: Experiment, window: Window, first: int, last: int) -> tuple[list[Outcome], float]:
    """The next few outcomes, and the seconds that they took."""
    began = time.monotonic()
    return _piece(basins.outcomes(experiment, window, first, APP_LIMITS), last - first), time.monotonic() - began


def _ground(course: Course, plane: PlaneChoice | None = None) -> Ground:
    assert course.experiment is not None
    return Ground(course.experiment.build_problem(), plane or PlaneChoice())


@dataclass(frozen=True)
class RaceResult:
    picture: Picture
    table: str
    partings: list[str]
    """These two are HTML, with links to Explore."""
    csv: str


def race_result(courses: Sequence[Course], by: Cost, measure: Measure, plane: PlaneChoice) -> RaceResult:
    race = Race(courses, names_of(courses), by, measure)
    picture = Picture.of(race_scene(race, _ground(courses[0], replace(plane, through=None))))
    rows = result_rows(race)
    table: list[list[object]] = [
        list(rows[0]),
        *([None if cell != cell else cell for cell in row.values()] for row in rows),
    ]
    return RaceResult(picture, results_html(race, linked=True), partings_html(race), csv_text(table))


def sweep_picture(sweep: Sweep, measure: Measure, one_problem: bool) -> Picture:
    return Picture.of(sweep_scene(sweep, measure, _ground(sweep.courses[0]) if one_problem else None))


def starts_picture(taken: Sequence[Outcome], course: Course, by: Cost) -> Picture:
    return Picture.of(basins_scene(basins.basins_of(starts_window(course), taken), course, by, _ground(course)))
