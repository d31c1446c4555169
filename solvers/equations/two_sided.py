"""The steps of a search both ways along a line. Without a Jacobian, nothing says which way is downhill."""

import math
from functools import cache

from ...problems.vectors import Vector
from ..counted import Counted
from ..events import ParameterChange, Reason, Steps, Test, Trial, Verdict
from ..parts.arithmetic import Point, stalled, too_short
from ..parts.line_search import shorter
from .spectral import evaluate

_verdict = cache(Verdict)
"""Events are frozen, so the few verdicts of this search are made once."""


def step(t: float, d: Vector) -> Vector:
    """s = td. Most steps are whole, which saves a pass over n numbers."""
    return d if t == 1 else t * d


def try_point(problem: Counted, line: str, x: Vector, t: float, d: Vector) -> Steps[Point]:
    """The trial x + td, where t is negative on the backward side. It is rejected at once if F is not finite."""
    z = evaluate(problem, x + step(t, d))
    yield Trial(line, z.x, z.f, t)
    if not math.isfinite(z.f):
        yield Verdict(line, Reason.NOT_FINITE)
    return z


def falls_enough(line: str, z: Point, bound: float, formula: str, trial: int = -1) -> Steps[bool]:
    """Whether f(z) ≤ bound. z is the latest trial, or with `trial` = -2 the one before."""
    if not math.isfinite(z.f):
        return False
    yield Test(line, "enough decrease", z.f, "<=", bound, formula, trial)
    yield _verdict(line, Reason.ENOUGH_DECREASE if z.f <= bound else Reason.TOO_LITTLE_DECREASE, trial)
    return z.f <= bound


def shorten(
    here: Point, d: Vector, t_plus: float, plus: Point, t_minus: float, minus: Point
) -> Steps[tuple[float, float]]:
    """Each side's next t, by interpolation."""
    slope = -2 * here.f  # the merit's slope along a Newton step, which stands in for the unknown one
    next_plus, next_minus = shorter(t_plus, here.f, slope, plus.f), shorter(t_minus, here.f, slope, minus.f)
    if too_short(max(next_plus, next_minus) * d, here.x):
        yield stalled("shorten")
    yield ParameterChange("shorten", "t", t_plus, next_plus, facts={"minus": next_minus})
    return next_plus, next_minus
