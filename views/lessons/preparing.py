"""Run a lesson's runs, find its stops, fill in its numbers and check its claims. This is a worker's job."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...problems.errors import InputError
from ...solvers.moments import Moment
from ...studies.papers import Paper, papers, stored
from ..exploring.links import as_text
from .lesson import Lesson, ProfileOf, Stop, place
from .profile import ProfileWalk
from .walks import RunWalk
from .wording import Lookup, doubt, filled, named

Walk = RunWalk | ProfileWalk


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


def prepare(lesson: Lesson, pictures: bool = True) -> Prepared:
    with place(lesson.file):
        return _Preparation(lesson).carry_out(pictures)


class _Preparation:
    def __init__(self, lesson: Lesson) -> None:
        self.lesson, self.done = lesson, Prepared()
        self.walks: dict[str, Walk] = {}
        for name, source in lesson.runs.items():
            with place(f"[runs.{name}]"):
                self.walks[name] = ProfileWalk(source) if isinstance(source, ProfileOf) else RunWalk(source)
        self.values: dict[str, Any] = {name: walk.outcome for name, walk in self.walks.items()}
        self.values["paper"] = lambda: {name: partial(_findings, paper) for name, paper in papers().items()}

    def carry_out(self, pictures: bool) -> Prepared:
        done, visited, step = self.done, list[str](), -1
        for number, stop in enumerate(self.lesson.stops, 1):
            if visited[-1:] != [stop.run]:
                visited.append(stop.run)
                step = -1
            with place(f"stop {number}"):
                step = self._find(stop, step)
                lookup = partial(named, values=self.walks[stop.run].values_at(step) | self.values)
                self._check(stop.claims, lookup, f"stop {number}")
                words = {key: _worded(key, getattr(stop, key), lookup) for key in ("title", "text")}
            done.stops.append({"scene": len(visited) - 1, "step": step, **words})
        if task := self.lesson.task:
            with place("[try]"):
                lookup = partial(named, values=self.values)
                self._check(task.claims, lookup, "[try]")
                done.stops.append(done.stops[-1] | {"title": "Try it.", "text": _worded("text", task.text, lookup)})
                done.link, done.answer = self.walks[task.run].link, _worded("answer", task.answer, lookup)
        if pictures:
            packed = {name: self.walks[name].packed() for name in set(visited)}
            done.scenes = [packed[name] for name in visited]
        return done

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
