"""The bank: every point at which f was evaluated, numbered from 0 (the start) in the order of evaluation."""

import math

import numpy as np
from numpy.typing import NDArray

from ...problems.vectors import Vector
from ..counted import Counted
from ..events import Fact, Trial

Numbers = NDArray[np.intp]
"""Points of the bank, by number."""


class Bank:
    def __init__(self, problem: Counted, x: Vector, units: Vector) -> None:
        self._problem, self.units = problem, units
        """Each variable's unit of length, in which radii and distances are measured."""
        self.points, self.values = np.empty((64, x.size)), np.empty(64)
        """Rows past `size` are spare. A value that is not finite is held as +inf."""
        self.size = self.best = 0
        self._undefined: set[bytes] = set()
        self.first_value = self._add(x)

    @property
    def newest(self) -> int:
        return self.size - 1

    @property
    def lately_undefined(self) -> bool:
        return bool(np.isinf(self.values[: self.size][-10:]).any())

    def point(self, number: int) -> tuple[Vector, float]:
        return self.points[number].copy(), float(self.values[number])

    def evaluate(self, line: str, x: Vector, centre: int, role: str, **facts: Fact) -> Trial:
        """Pay for f at x and keep it. `role` says why."""
        f = self._add(x)
        return Trial(line, x, f, origin=self.point(centre)[0], role=role, facts={"number": self.newest, **facts})

    def known_undefined(self, x: Vector) -> bool:
        return x.tobytes() in self._undefined

    def ordered(self, centre: int, by_value: bool) -> Numbers:
        """The points other than the centre that have a value: newest first, or lowest first."""
        usable = self.values[: self.size] < math.inf
        usable[centre] = False
        newest_first = np.flatnonzero(usable)[::-1]
        return newest_first[np.argsort(self.values[newest_first], kind="stable")] if by_value else newest_first

    def _add(self, x: Vector) -> float:
        f = self._problem.f(x)
        if self.size == len(self.values):
            self.points, self.values = np.vstack([self.points, self.points]), np.tile(self.values, 2)
        self.points[self.size], self.values[self.size] = x, f if math.isfinite(f) else math.inf
        if not math.isfinite(f):
            self._undefined.add(x.tobytes())
        elif f < self.values[self.best]:
            self.best = self.size
        self.size += 1
        return f
