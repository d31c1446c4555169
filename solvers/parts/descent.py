"""The one loop of the line-search methods: any direction, with any step rule."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ...problems.vectors import Vector
from ..counted import Counted
from ..events import Events, Iteration, Safeguard, Steps, Stop
from .arithmetic import Point
from .line_search import Found, Surface, gradient_slope
from .step_rules import StepOptions, step

_Options = TypeVar("_Options", bound=StepOptions)


class Descent(ABC, Generic[_Options]):
    """A method gives its `direction`, and may `learn` from each step. `run` is its solver's generator."""

    shortest = 0.0
    """Backtracking gives up below this share of its first t."""

    def __init__(self, problem: Counted, options: _Options) -> None:
        self.problem, self.options = problem, options
        self.surface: Surface = problem

    @classmethod
    def run(cls, problem: Counted, x: Vector, options: _Options) -> Events:
        method = cls(problem, options)
        here = Point(x, method.surface.f(x), method.surface.grad(x))
        while True:
            yield Iteration("check", *here)
            while isinstance(found := (yield from method._advance(here)), Stop):
                yield Safeguard(found.line, "failed-search") if method.forget() else found
            yield from method.learn(here, found)
            here = found.point

    @abstractmethod
    def direction(self, here: Point) -> Steps[Vector]: ...

    def learn(self, old: Point, new: Found) -> Steps[None]:
        yield from ()

    def forget(self) -> bool:
        """After a search that failed: drop what was learnt, and say whether that makes another try worth while."""
        return False

    def first_step(self, here: Point, d: Vector) -> float:
        return self.options.first_step

    def slope(self, point: Point, d: Vector) -> float:
        return gradient_slope(point, d)

    def _advance(self, here: Point) -> Steps[Found | Stop]:
        """A direction and a step along it. If a search fails, its Stop is handed back instead of ending the run."""
        d = yield from self.direction(here)
        search = step(self.surface, here, d, self.options, self.first_step(here, d), self.slope, self.shortest)
        try:
            while type(event := next(search)) is not Stop or self.options.line_search == "fixed":
                yield event
        except StopIteration as end:
            found: Found = end.value
            return found
        return event
