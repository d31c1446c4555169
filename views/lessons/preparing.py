"""Run a lesson's runs, find its stops, fill in its numbers and check its claims. This is a worker's job."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ...problems.errors import InputError, unknown
from ...solvers.moments import Moment
from ...studies.papers import Paper, papers, stored
from ..links import as_text
from ..scene import Scene
from .lesson import Lesson, ProfileOf, Stop, place
from .placeholders import Lookup, doubt, filled, named
from .profile import ProfileWalk
from .walks import RunWalk

MAX_PICTURES = 30 * 2**20


@dataclass
class Prepared:
    scenes: list[str] = field(default_factory=list)
    """Packed, in the order in which the lesson visits them."""
    stops: list[dict[str, str | int]] = field(default_factory=list)
    """As the player takes them. The last is the thing to try, if there is one."""
    link: str = ""
    """Opens the thing to try in Explore."""
    answer: str = ""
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
            with place(f"stop {number}"):
                step = self._find(stop, step if before and before.run == stop.run else -1)
                lookup = partial(named, values=self.walks[stop.run].values_at(step) | self.values)
                self._check(stop.claims, lookup, f"stop {number}")
                words = {key: _worded(key, getattr(stop, key), lookup) for key in ("title", "text")}
                if before is None or (before.run, before.show) != (stop.run, stop.show):
                    self._add_scene(stop.run, stop.show)
            done.stops.append({"scene": len(done.scenes) - 1, "step": step, **words})
            before = stop
        if task := self.lesson.task:
            with place("[try]"):
                lookup = partial(named, values=self.values)
                self._check(task.claims, lookup, "[try]")
                where = done.stops[-1]
                if task.run != self.lesson.stops[-1].run:
                    self._add_scene(task.run)
                    where = {"scene": len(done.scenes) - 1, "step": 0}
                done.stops.append(where | {"title": "Try it.", "text": _worded("text", task.text, lookup)})
                done.link, done.answer = self.walks[task.run].link, _worded("answer", task.answer, lookup)
        return done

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

    def _check(self, claims: Sequence[str], lookup: Lookup, where: str) -> None:
        with place("claims"):
            for failed in filter(None, [doubt(claim, lookup) for claim in claims]):
                self.done.doubts.append(f"{self.lesson.file}, {where}: The run does not bear out a claim: {failed}.")


def _featuring(scene: Scene, chart: str) -> Scene:
    """The scene with one of its charts beside the map, where a projector shows it without scrolling."""
    charts = [name for name, panel in scene.panels.items() if panel.slot == "below" and panel.layers]
    if chart not in charts:
        raise unknown("chart", chart, charts) if charts else InputError("This run has no charts.")
    panels = {name: replace(panel, slot="below") for name, panel in scene.panels.items() if panel.slot == "closeup"}
    return replace(scene, panels=scene.panels | panels | {chart: replace(scene.panels[chart], slot="closeup")})


def _worded(key: str, text: str, lookup: Lookup) -> str:
    with place(key):
        return filled(text, lookup)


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
