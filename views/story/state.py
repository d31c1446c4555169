"""What a reader of the events knows at each step."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...problems.kinds import KINDS
from ...problems.vectors import Matrix, Vector, norm
from ...solvers.engine.recording import Recording
from ...solvers.events import Event, Iteration, Model, ParameterChange, Reason, Reference, Region, Test, Trial, Verdict
from ...solvers.pseudocode import Place

_Event = TypeVar("_Event", bound=Event)


@dataclass
class Tried:
    """A trial, and what has been learned about it so far."""

    event: Trial
    number: int
    origin: Vector
    origin_f: float
    tests: list[Test] = field(default_factory=list)

    @cached_property
    def length(self) -> float:
        return distance(self.event.x, self.origin)


def distance(a: Vector, b: Vector) -> float:
    """NaN if either was thinned out."""
    if a.size == b.size == 2:
        return math.dist(a.tolist(), b.tolist())
    return norm(a - b) if a.size and b.size else math.nan


def quadratic(model: Model, steps: Matrix) -> Vector:
    """A quadratic model's change for each row of `steps`."""
    assert model.gradient is not None
    bend = model.curvature if model.curvature is not None else 0.0
    curved = steps @ bend if getattr(bend, "ndim", 0) == 2 else steps * bend
    change: Vector = steps @ model.gradient + (curved * steps).sum(axis=1) / 2
    if model.directions is not None and model.weights is not None and model.weights.size:
        change += (steps @ model.directions.T) ** 2 @ model.weights / 2
    return change


def along(model: Model, d: Vector) -> tuple[float, float]:
    """A quadratic model's slope and curvature in a direction."""
    assert model.gradient is not None
    slope = float(model.gradient.dot(d))
    if isinstance(model.curvature, float) and model.weights is None:
        return slope, model.curvature * float(d.dot(d))
    ahead, behind = quadratic(model, np.array([d, -d])).tolist()
    return slope, ahead + behind


def drawable(model: Model | None) -> bool:
    """Whether it is a quadratic model that has kept its vectors."""
    if model is None or model.kind != "quadratic" or model.gradient is None:
        return False
    if model.weights is None:
        return bool(model.centre.size and model.gradient.size and getattr(model.curvature, "size", 1))
    low_rank = model.weights.size or getattr(model.directions, "ndim", 0) == 1
    parts = (model.centre, model.gradient, model.curvature, *((model.directions, model.weights) if low_rank else ()))
    return all(getattr(part, "size", 1) for part in parts)


class State:
    """`read` is called with each event before it is drawn and worded."""

    def __init__(self, run: Recording) -> None:
        self.run, self.options, self.n = run, run.options, run.n
        self.traits = KINDS[run.kind]
        self.step = -1
        self.k = 0
        """The iteration."""
        self.iterate: Iteration | None = None
        self.previous: Iteration | None = None
        self.origin, self.origin_f = run.x0, math.nan
        """Where steps now start: the iterate, or the centre of a later model or region."""
        self.model: Model | None = None
        self.region: Region | None = None
        """The model and the region of this iteration, if it has had one."""
        self.last_region: Region | None = None
        """The region before the latest, of any iteration."""
        self.reference: Reference | None = None
        self.trials: list[Tried] = []
        self._latest_region: Region | None = None
        self._parameter_names: dict[str, str] = {}

    def read(self, event: Event) -> None:
        if type(event) is Iteration:
            self.previous, self.iterate, self.model, self.region = self.iterate, event, None, None
            self.origin, self.origin_f = event.x, event.f
        elif type(event) is Model:
            self.model, self.origin, self.origin_f = event, event.centre, event.f
        elif type(event) is Region:
            self.last_region, self._latest_region = self._latest_region, event
            self.region, self.origin = event, event.centre
        elif type(event) is Reference:
            self.reference = event
        elif type(event) is Trial:
            origin = self.origin if event.origin is None else event.origin
            known = origin is self.origin or not distance(origin, self.origin) > 0
            self.trials.append(Tried(event, len(self.trials), origin, self.origin_f if known else math.nan))
        elif type(event) is Test and (tried := self.tried(event)):
            tried.tests.append(event)

    def tried(self, event: Test | Verdict) -> Tried | None:
        """The trial that the event is about."""
        return self.trials[event.trial] if event.trial is not None and -len(self.trials) <= event.trial < 0 else None

    def resized(self, event: Region) -> Region | None:
        """The region before, if this one differs from it in its radius alone."""
        last = self.last_region
        return last if last and last.radius != event.radius and not distance(last.centre, event.centre) > 0 else None

    def ahead(self, kind: type[_Event], within: int = 60) -> _Event | None:
        """The next event of this kind in the current iteration."""
        for event in self.run.events[self.step + 1 : self.step + within]:
            if isinstance(event, kind):
                return event
            if type(event) is Iteration:
                break
        return None

    def option(self, name: str) -> float:
        """A numeric option of the run, or NaN if the solver has none of that name."""
        value = self.options.get(name)
        return float(value) if isinstance(value, int | float) else math.nan

    def parameter_name(self, event: ParameterChange) -> str:
        """In words, with the symbol that the solver declares for it."""
        if event.name not in self._parameter_names:
            place, words = Place("parameter-change", event.name, "new"), " ".join(event.name.split("_"))
            symbol = next(
                (name for name, each in self.run.method.pseudocode.symbols.items() if place in each.places), ""
            )
            self._parameter_names[event.name] = words if symbol in ("", words) else f"{words} {symbol}"
        return self._parameter_names[event.name]

    def tone(self, event: Verdict) -> str:
        if event.reason in (Reason.FILTER, Reason.INNER_STEP):
            return "filter" if event.accepted else "inner"
        return "accepted" if event.accepted else "rejected"
