"""Run a lesson's runs, find its stops, fill in its numbers and check its claims. This is a worker's job."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ...problems.errors import InputError, unknown
from ...solvers.moments import Moment
from ...studies.papers import Paper, papers, stored
from ..links import as_text
from ..scene import Scene
from .exercises import worked_out
from .lesson import Lesson, ProfileOf, Stop, Task, place
from .placeholders import Lookup, doubt, named, worded
from .profile import ProfileWalk
from .walks import RunWalk

MAX_PICTURES = 30 * 2**20


@dataclass
class Prepared:
    scenes: list[str] = field(default_factory=list)
    """Packed, in the order in which the lesson visits them."""
    stops: list[dict[str, Any]] = field(default_factory=list)
    """As the player takes them. The last is the thing to try, if there is one."""
    doubts: list[str] = field(default_factory=list)
    """The claims that the runs do not bear out."""


def prepare(lesson: Lesson) -> Prepared:
    with place(lesson.file):
        return _Preparation(lesson).carry_out()


class _Preparation:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson, self.done = lesson, Prepared()
        self.walks: dict[str, RunWalk | ProfileWalk] = {}
        self.scenes: dict[str, Scene] = {}
        for name, source in lesson.runs.items():
            with place(f"[runs.{name}]"):
                self.walks[name] = ProfileWalk(source) if isinstance(source, ProfileOf) else RunWalk(source)
        self.values: dict[str, Any] = {name: walk.outcome for name, walk in self.walks.items()}
        self.values["paper"] = lambda: {name: partial(_findings, paper) for name, paper in papers().items()}

    def carry_out(self) -> Prepared:
        done, step, before = self.done, -1, None
        for number, stop in enumerate(self.lesson.stops, 1):
            with place(where := f"stop {number}"):
                step = self._find(stop, step if before and before.run == stop.run else -1)
                lookup = partial(named, values=self.walks[stop.run].values_at(step) | self.values)
                words = {"title": worded("title", stop.title, lookup)} | self._words(stop, lookup, where)
                if before is None or (before.run, before.show) != (stop.run, stop.show):
                    self._add_scene(stop.run, stop.show)
            done.stops.append(self._view(stop.run, step) | words)
            before = stop
        if self.lesson.task:
            with place("[try]"):
                done.stops.append(self._last_stop(self.lesson.task, step))
        return done

    def _last_stop(self, task: Task, step: int) -> dict[str, Any]:
        lookup = partial(named, values=self.values)
        words = {"title": "Try it."} | self._words(task, lookup, "[try]")
        if task.answer:
            words["exercise"] = {"explanation": worded("answer", task.answer, lookup)}
        last = self.lesson.stops[-1]
        if task.run != last.run or task.show not in ("", last.show):
            self._add_scene(task.run, task.show)
            step = step if task.run == last.run else 0
        stop = self._view(task.run, step) | words
        if task.then:
            if task.then != task.run:
                self._add_scene(task.then)
            stop["then"] = self._view(task.then, len(self.scenes[task.then].groups) - 1)
        return stop

    def _view(self, run: str, step: int) -> dict[str, Any]:
        """A step of the latest scene."""
        return {"scene": len(self.done.scenes) - 1, "step": step, **self.walks[run].caption()}

    def _words(self, stop: Stop | Task, lookup: Lookup, where: str) -> dict[str, Any]:
        """Its text and its exercise. Whatever the runs do not bear out joins the doubts."""
        with place("claims"):
            failed = filter(None, [doubt(claim, lookup) for claim in stop.claims])
        doubts = [f"The run does not bear out a claim: {claim}." for claim in failed]
        words: dict[str, Any] = {"text": worded("text", stop.text, lookup)}
        if stop.exercise:
            with place("exercise"):
                words["exercise"], unsettled = worked_out(stop.exercise, lookup)
            doubts += filter(None, [unsettled])
        self.done.doubts += [f"{self.lesson.file}, {where}: {each}" for each in doubts]
        return words

    def _add_scene(self, run: str, show: str = "") -> None:
        if run not in self.scenes:
            self.scenes[run] = self.walks[run].scene()
        scene = self.scenes[run]
        with place("show"):
            self.done.scenes.append((_featuring(scene, show) if show else scene).pack())
        if sum(map(len, self.done.scenes)) > MAX_PICTURES:
            raise InputError(f"The pictures outgrow the limit of {MAX_PICTURES >> 20} MB here. Use shorter runs.")

    def _find(self, stop: Stop, after: int) -> int:
        if stop.at is None:
            return max(after, 0)
        with place("at"):
            everywhere = self.walks[stop.run].matches(stop.at)
            later = [step for step in everywhere if step > after]
            if (step := stop.at.among(later)) is None:
                raise InputError(_missed(stop.run, stop.at, len(later), len(everywhere)))
        return step


def _featuring(scene: Scene, chart: str) -> Scene:
    """The scene with one of its charts beside the map, where a projector shows it without scrolling."""
    charts = [name for name, panel in scene.panels.items() if panel.slot not in ("main", "gauge") and panel.layers]
    if chart not in charts:
        raise unknown("chart", chart, charts) if charts else InputError("This run has no charts.")
    panels = {name: replace(panel, slot="below") for name, panel in scene.panels.items() if panel.slot == "closeup"}
    # A chart that follows the cursor closely elsewhere has room here for the course of the run.
    featured = scene.panels[chart]
    panels[chart] = replace(featured, slot="closeup", views=[] if featured.page else featured.views)
    return replace(scene, panels=scene.panels | panels)


def _missed(run: str, moment: Moment, later: int, in_all: int) -> str:
    wanted = " and ".join(f"{key} = {as_text(value)}" for key, value in moment.where.items())
    found = f"only {later} {moment.event} event{'s' * (later > 1)}" if later else f"no {moment.event} event"
    after = " after the stop before. Stops go in the order of the run" if in_all > later else ""
    return f"The run {run} has {found}{wanted and f' with {wanted}'}{after}."


def _findings(paper: Paper) -> dict[str, Any]:
    """The verdict on a paper, and on each of its claims by number, from the stored results."""
    ours = stored(paper.id)
    values: dict[str, Any] = {"verdict": paper.verdict(ours)}
    for number, finding in enumerate(paper.findings(ours), 1):
        values[str(number)] = {"verdict": finding.verdict}
        for side, figure in (("ours", finding.ours), ("theirs", finding.theirs)):
            values[str(number)] |= {side: figure.value} | (
                {} if figure.rival is None else {f"{side}_rival": figure.rival}
            )
    return values
