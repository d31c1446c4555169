"""The jobs that the Explore page gives to a worker."""

import time
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ... import problems
from ...problems.about import About, Kind
from ...problems.kinds import KINDS
from ...solvers import registry
from ...solvers.declaration import Example
from ...solvers.engine.experiment import Experiment
from ...solvers.engine.recording import Recording
from ...solvers.engine.runner import Limits
from ...studies.diagnosis import diagnose
from .. import links
from ..export.findings import findings_html
from ..families import scene_of
from ..numbers import coordinates
from ..pictures.plane import PlaneChoice
from ..scene import Scene

APP_LIMITS = Limits(events=20_000, seconds=10)
_VECTOR_BUDGET = 96 * 2**20
_QUICK = 0.6
"""A run that takes more seconds is told whole, so that nobody waits for it twice."""


@dataclass(frozen=True)
class Picture:
    """A packed scene, and the iteration of each of its steps."""

    packed: str
    title: str
    iterations: list[int]
    whole: bool = True

    @classmethod
    def of(cls, scene: Scene) -> "Picture":
        return cls(scene.pack(), scene.title, scene.groups, not scene.part)

    def step_at(self, step: int | None, iteration: int | None) -> int:
        """The step that a link means. The iteration wins if the step is not in it."""
        last = len(self.iterations) - 1
        if iteration is None or (step is not None and step <= last and self.iterations[step] == iteration):
            return min(step or 0, last)
        return min(bisect_left(self.iterations, iteration), last)


@dataclass(frozen=True)
class Shown:
    """What a query comes to."""

    reading: links.Reading
    about: About
    kind: Kind
    n: int
    any_n: bool
    start: str
    """The start in use, as text; cut short if it is long."""
    sliders: tuple[problems.Slider, ...]
    picture: Picture | None = None
    moment: int | None = None
    """The step at which the example that this run is opens."""
    ended: Recording | None = None
    """The run without its events and its function, which is enough to diagnose it later."""
    quick: bool = False
    """Whether it was solved in under `_QUICK` seconds."""


def record(experiment: Experiment, budget: int = _VECTOR_BUDGET) -> Recording:
    """A run within the app's limits."""
    return Recording.of(experiment.start(APP_LIMITS), experiment=experiment, budget=budget)


def example_of(query: Mapping[str, str]) -> Example | None:
    """The example that has exactly these settings, if there is one."""
    solver = next((each for each in registry.solvers() if each.id == query.get("solver")), None)
    for example in solver.examples if solver else ():
        if solver and links.query_of(Experiment.of_example(solver.id, example)) == query:
            return example
    return None


def settle(query: Mapping[str, str]) -> Shown:
    """All but the run itself."""
    reading, problem = links.read(query)
    experiment = reading.experiment
    if experiment.formula is not None:
        any_n, sliders = problems.depends_on_n(experiment.formula), problems.sliders_of(experiment.formula)
    else:
        entry = problems.entry(experiment.problem or "")
        any_n, sliders = not entry.sizes.fixed, entry.sliders
    start = ", ".join(f"{x:g}" for x in problem.x0) if problem.n <= 6 else coordinates(problem.x0)
    return Shown(reading, problem.about, problem.kind, problem.n, any_n, start, sliders)


def explore(query: Mapping[str, str], around: int | None = None) -> Shown:
    """With `around`, the picture may hold only the steps near that iteration. `whole_scene` then gives them all."""
    shown, began = settle(query), time.process_time()
    reading, experiment = shown.reading, shown.reading.experiment
    try:
        run = record(experiment)
    except problems.InputError as error:
        reading.faults["run"] = error
        return shown
    shown = replace(shown, quick=time.process_time() - began < _QUICK)
    if not shown.quick or run.method.family == "own":  # only ours are sure to give the same run a second time
        around = None
    example = example_of(query)
    moment = example.moment.find(run.events) if example and example.moment else None
    ended = replace(run, events=(), counts=(), problem=None, samples={})
    return replace(shown, picture=Picture.of(scene_of(run, reading.plane, around)), moment=moment, ended=ended)


def whole_scene(experiment: Experiment, plane: PlaneChoice) -> str:
    return scene_of(record(experiment), plane).pack()


def findings(ended: Recording) -> str:
    """The diagnosis as HTML. It is a job of its own, so that the picture never waits for it."""
    assert ended.experiment is not None
    run = replace(ended, problem=ended.experiment.start().problem)
    invitation = " Click anywhere on the map to start from there." * (run.n <= 2)
    found = [replace(each, text=each.text + invitation * (each.kind == "at-start")) for each in diagnose(run)]
    return findings_html(found, run.experiment, app="")


def first_query() -> links.Query:
    """What the app opens on."""
    solver = registry.solver(KINDS["objective"].default_solver)
    return links.query_of(Experiment.of_example(solver.id, solver.examples[0]))


def rehearse() -> None:
    """Load all that a first run needs, while the worker has nothing to do."""
    explore(first_query() | {"max_iterations": "0"})


def typeset_gradient(about: About) -> str | None:
    return about.gradient_latex


def own_start(experiment: Experiment) -> str:
    """The problem's own start, in full."""
    return ", ".join(links.as_text(x) for x in experiment.build_problem().x0.tolist())
