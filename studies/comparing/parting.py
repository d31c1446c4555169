"""The first step at which two runs part."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...problems.vectors import Vector, norm
from .course import Attempt, Course

_SHARE_OF_STEP, _ROUNDING = 1e-6, 1e-12


@dataclass(frozen=True)
class Parting:
    iteration: int
    """The last iterate that they share."""
    cause: Literal["start", "trial", "verdict", "move", "stop"]
    """They start apart; try different points; judge one point differently; move apart with no trial that shows why;
    or one stops while the other goes on."""
    steps: tuple[int, int]
    """The event of each run at which it shows."""
    first: bool = False
    """Whether it is the first run that accepts the point, or that stops."""


def parting(a: Course, b: Course) -> Parting | None:
    """None if they take the same path. Points count as one within a millionth of the step that led to them."""
    if not np.allclose(a.x0, b.x0, rtol=_ROUNDING, atol=0):
        return Parting(0, "start", (0, 0))
    shared = min(a.f.size, b.f.size)
    for k in range(shared - 1):
        if not _same(a.sketches[k + 1], b.sketches[k + 1], a.sketches[k], a.f[k + 1], b.f[k + 1]):
            return _within(a, b, k) or Parting(k, "move", (int(a.steps[k + 1]), int(b.steps[k + 1])))
    if a.f.size == b.f.size:
        return None
    k = shared - 1
    return Parting(k, "stop", (int(a.steps[k]), int(b.steps[k])), a.f.size == shared)


def _within(a: Course, b: Course, k: int) -> Parting | None:
    """The first trial or verdict of iteration k in which they differ."""

    def attempts(course: Course) -> list[Attempt]:
        return [each for each in course.attempts if course.steps[k] < each.step < course.steps[k + 1]]

    for one, other in zip(attempts(a), attempts(b), strict=False):
        if not _same(one.sketch, other.sketch, a.sketches[k], one.f, other.f):
            return Parting(k, "trial", (one.step, other.step))
        if {one.accepted, other.accepted} == {True, False}:
            return Parting(k, "verdict", (one.judged_at, other.judged_at), bool(one.accepted))
    return None


@np.errstate(all="ignore")
def _same(x: Vector, y: Vector, origin: Vector, fx: float, fy: float) -> bool:
    if np.isnan(x).any() or np.isnan(y).any():  # thinned out of a long trace, so the values must tell
        return not abs(fx - fy) > _SHARE_OF_STEP * abs(fx)
    step = norm(np.nan_to_num(x - origin))
    return np.array_equal(x, y) or norm(x - y) <= _SHARE_OF_STEP * step + _ROUNDING * norm(x)
