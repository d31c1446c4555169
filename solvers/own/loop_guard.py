"""Notice a loop that will never reach the next iterate."""

import sys
import time
from collections.abc import Callable
from types import FrameType
from typing import Any

from ...problems.vectors import Vector
from ..events import Event, Events
from ..status import Status
from .error_location import frame_place

_STUCK = "The solver seems stuck in a loop"
ACTIONS = 15_000
"""Events and calls between two iterates, and 100 more for each variable."""
SECONDS = 5.0
"""Time in the solver's own code with no event and no call, and a second more for each ten variables."""
_LINES = 10_000
"""That time counts only after this many lines, so that one slow statement is not taken for a loop."""


class Stuck(BaseException):
    """Raised inside the solver to end it. It is no error, so `except Exception` lets it by."""

    def __init__(self, status: Status, detail: str) -> None:
        self.status, self.detail = status, detail


class Watch:
    def __init__(self, file: str, n: int) -> None:
        self._file, self._most, self._seconds = file, ACTIONS + 100 * n, SECONDS + n // 10
        self._actions = 0
        self._lines, self._deadline = 0, 0.0
        self._calling = False

    def iterated(self) -> None:
        self._actions = 0

    def acted(self, frame: FrameType) -> None:
        """The solver, at this frame, has made a call of the problem or yielded an event."""
        self._actions += 1
        self._lines, self._deadline = 0, time.monotonic() + self._seconds
        if self._actions > self._most:
            detail = f"{self._most:,} events and evaluations came with no Iteration among them"
            raise Stuck(Status.STALLED, f"{_STUCK} at {frame_place(frame)}: {detail}.")

    def unwatched(self, function: Callable[[Vector], Any], x: Vector) -> Any:
        """A call of the problem, which may be slow, and may stand in the same file as the solver."""
        self._calling = True
        try:
            return function(x)
        finally:
            self._calling = False

    def next(self, events: Events) -> Event:
        """The solver's next event. A loop that neither yields nor calls anything can only be seen by tracing it."""
        if sys.gettrace():  # a debugger has the hook, and its user may well stand still
            return next(events)
        self._lines, self._deadline = 0, time.monotonic() + self._seconds
        sys.settrace(self._entered)
        try:
            return next(events)
        finally:
            if sys.gettrace() == self._entered:  # breakpoint() may have taken it over
                sys.settrace(None)

    def _entered(self, frame: FrameType, event: str, argument: object) -> Any:
        return self._stepped if frame.f_code.co_filename == self._file and not self._calling else None

    def _stepped(self, frame: FrameType, event: str, argument: object) -> Any:
        self._lines += 1
        if self._lines > _LINES and event == "line" and time.monotonic() > self._deadline:
            detail = f"it ran for {self._seconds:g} seconds with no event and no evaluation"
            raise Stuck(Status.TIME_LIMIT, f"{_STUCK} at {frame_place(frame)}: {detail}.")
        return self._stepped
