"""A user's generator as a solver that the runner can trust."""

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import FrameType, SimpleNamespace
from typing import Any

import numpy as np

from ...problems.about import Kind
from ...problems.errors import FunctionError, quoted, unknown
from ...problems.kinds import KINDS
from ...problems.vectors import Matrix, Vector
from ..counted import Counted
from ..engine.event_fields import FIELDS, Fields, Mismatch
from ..events import EVENT_NAMES, Event, Events, Iteration, Start, Stop
from ..options import Options
from .error_location import SolverError, described, error_place, frame_place
from .loop_guard import Stuck, Watch

_REMEMBERED = 8


class _Copies(Fields):
    """Events get read-only copies, so that `x += d` cannot change them. Equal arrays in a row share one copy."""

    def __init__(self, n: int) -> None:
        super().__init__(n)
        self._recent: dict[tuple[object, ...], Matrix] = {}

    def kept(self, array: Any) -> Any:
        data = array.tobytes()
        key = data, array.dtype, array.shape
        copy = self._recent.pop(key, None)
        if copy is None:
            copy = np.frombuffer(data, array.dtype).reshape(array.shape)
        self._recent[key] = copy
        if len(self._recent) > _REMEMBERED:
            del self._recent[next(iter(self._recent))]
        return copy


class _Problem(SimpleNamespace):
    """What the solver calls: `n`, and the counted functions of its kind of problem."""

    def __init__(self, calls: Counted, kind: Kind, copies: _Copies, watch: Watch) -> None:
        def guarded(name: str) -> Callable[[Vector], Any]:
            function = getattr(calls, name)

            def call(x: Vector) -> Any:
                result = watch.unwatched(function, copies.read(f"The argument of problem.{name}", "point", x))
                watch.acted(sys._getframe(1))
                return result.copy() if isinstance(result, np.ndarray) else result

            return call

        super().__init__(n=calls.n, **{name: guarded(name) for name in KINDS[kind].calls})
        if KINDS[kind].constrained:
            self.equalities = calls.equalities
        if calls.least_squares:
            self.G, self.b = (part.copy() for part in calls.least_squares)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this kind of problem has no {name}; it has {', '.join(vars(self))}")

    def __call__(self, *arguments: object) -> None:
        raise TypeError(f"the problem itself cannot be called; it has {', '.join(vars(self))}")


@dataclass
class Guarded:
    id: str
    function: Callable[..., Events]
    kind: Kind
    pseudocode: Mapping[str, str]
    parameters: Sequence[str]
    """The options that the function takes by name."""

    def __post_init__(self) -> None:
        # A sweep looks here for the module whose code it must send to its workers.
        self.__module__ = self.function.__module__

    def __call__(self, calls: Counted, x0: Vector, options: Options) -> Events:
        file = inspect.unwrap(self.function).__code__.co_filename
        copies, watch, line = _Copies(calls.n), Watch(file, calls.n), next(iter(self.pseudocode))
        problem = _Problem(calls, self.kind, copies, watch)
        events = self.function(problem, x0.copy(), **{name: getattr(options, name) for name in self.parameters})
        try:
            while True:
                try:
                    given = watch.next(events)
                except StopIteration:
                    return
                except FunctionError:
                    raise
                except Exception as error:
                    raise self._failure(error_place(error, file), described(error)) from error
                frame = _paused_at(events, file)
                event = self._checked(given, copies, frame)
                line = event.line
                if type(event) is Iteration:
                    watch.iterated()
                watch.acted(frame)
                yield event
        except Stuck as stuck:
            yield Stop(line, stuck.status, stuck.detail, facts={"fault": "stuck"})

    def _checked(self, given: object, copies: _Copies, frame: FrameType) -> Event:
        name, title = EVENT_NAMES.get(type(given)), type(given).__name__  # type: ignore[arg-type]
        if name is None:
            fault = f"It yielded {quoted(given)}, which is not an event such as Iteration, Trial, Test or Verdict."
        elif type(given) is Start:
            fault = "Stepscope makes the Start event itself. Begin with an Iteration."
        else:
            try:
                event = copies.event(name, {field: getattr(given, field) for field in ("line", "facts", *FIELDS[name])})
                if event.line in self.pseudocode:
                    return event
                fault = str(unknown("line of the pseudocode", event.line, self.pseudocode))
            except Mismatch as mismatch:
                fault = f"In this {title}, {mismatch}."
                if "line" in mismatch.keys:
                    fault += " An event's first argument is the key of a line of the pseudocode."
        raise self._failure(frame_place(frame), fault)

    def _failure(self, place: str, fault: str) -> SolverError:
        return SolverError(f"{self.id} failed at {place}. {fault}", kind="failure", keys=[place])


def _paused_at(generator: Any, file: str) -> FrameType:
    """The frame of the yield, inside any `yield from` in the same file."""
    frame: FrameType = generator.gi_frame
    while inspect.isgenerator(generator := generator.gi_yieldfrom):
        if generator.gi_frame and generator.gi_code.co_filename == file:
            frame = generator.gi_frame
    return frame
