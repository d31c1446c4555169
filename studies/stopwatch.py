"""CPU time that can be trusted for short runs, also on Windows, whose CPU clocks tick only every 15.6 ms."""

import time
from collections.abc import Callable
from functools import cache

Clock = Callable[[], float]


@cache
def _tick(clock: Clock) -> float:
    """Measured, since Windows reports a resolution that its clock does not have."""
    began, deadline = clock(), time.perf_counter() + 1
    while (now := clock()) == began and time.perf_counter() < deadline:
        pass
    return now - began


class Stopwatch:
    """It runs from when it is made."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._tick = clock, _tick(clock)
        self._cpu, self._wall = clock(), time.perf_counter()

    def read(self) -> tuple[float, float]:
        """CPU and wall seconds. The CPU clock may be off by a tick, and within that the wall clock knows better."""
        cpu, wall = self._clock() - self._cpu, time.perf_counter() - self._wall
        return min(max(wall, cpu - self._tick), cpu + self._tick), wall
