"""A solver's run as a lesson sees it: where its moments are, and the values that a text may quote."""

from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from typing import Any
from urllib.parse import urlencode

from ...problems.errors import InputError
from ...solvers.events import EVENT_NAMES, EVENT_TYPES, Event, Test, Trial, Verdict
from ...solvers.moments import NAMED_MOMENTS, Moment
from .. import links
from ..families import scene_of
from ..scene import Scene
from ..server.explore_jobs import record
from ..story.convergence import convergence_of
from .formula import typeset

_COUNTED = {"rejections": "rejected trial", "uphill_steps": "uphill step", "filter_acceptances": "filter acceptance"}
_OUTCOME = ("iterations", "f_evals", "g_evals", "f", "x", "status", "success", "n")


class RunWalk:
    def __init__(self, query: Mapping[str, str]) -> None:
        self.reading, problem = links.read(query)
        if fault := next(iter(self.reading.faults.values()), None):
            raise fault
        self.run = record(self.reading.experiment)
        self.about = problem.about

    def caption(self) -> dict[str, Any]:
        """What the banner shows of the run: its formula, and the query that opens it in Explore."""
        query = links.query_of(self.reading.experiment, self.reading.plane)
        return {"formula": typeset(self.about.latex), "query": urlencode(query, safe=",")}

    def scene(self) -> Scene:
        return scene_of(self.run, self.reading.plane)

    def matches(self, moment: Moment) -> list[int]:
        return list(moment.matches(self.run.events))

    def outcome(self) -> dict[str, Any]:
        """The values that stand under the run's name."""
        counts = {name: partial(self._count, NAMED_MOMENTS[moment]) for name, moment in _COUNTED.items()}
        outcome = {name: getattr(self.run, name) for name in _OUTCOME}
        outcome["convergence"] = lambda: vars(convergence_of(self.run))
        return {**self.run.options, **outcome, **counts, "last": partial(self.values_at, len(self.run.events) - 1)}

    def values_at(self, step: int) -> dict[str, Any]:
        """The event's own values, those of the latest event of each type, and under `next` those of the coming one."""
        event, (k, evaluations, _) = self.run.events[step], self.run.counts[step]
        latest = {name: partial(self._nearest, name, range(step, -1, -1)) for name in EVENT_TYPES}
        if isinstance(event, Test | Verdict) and event.trial is not None:
            trials = [each for each in self.run.events[:step] if isinstance(each, Trial)]
            if len(trials) >= -event.trial:
                latest["trial"] = partial(_values, trials[event.trial])
        coming = {name: partial(self._nearest, name, range(step + 1, len(self.run.events))) for name in EVENT_TYPES}
        return {**_values(event), "k": k, "evaluations": evaluations, **latest, "next": coming}

    def _count(self, moment: Moment) -> int:
        return len(self.matches(moment))

    def _nearest(self, name: str, steps: range) -> dict[str, Any]:
        for step in steps:
            if EVENT_NAMES[type(self.run.events[step])] == name:
                return _values(self.run.events[step])
        raise InputError(f"The run has no {name} event {'after' if steps.step > 0 else 'before'} this stop.")


def _values(event: Event) -> dict[str, Any]:
    names = [part.name for part in fields(event) if part.name != "facts"] + ["passed", "accepted"]
    return {**event.facts, **{name: value for name in names if (value := getattr(event, name, None)) is not None}}
