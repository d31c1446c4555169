"""Judging one full step, as HTSA and IMPBOT do without a line search."""

import math
from typing import NamedTuple

from ...problems.vectors import Vector
from ..counted import Counted
from ..events import Reason, Steps, Test, Verdict
from ..parts.arithmetic import Point, finite, noise


class Attempt(NamedTuple):
    d: Vector
    known: tuple[Vector, float] | None
    """x + d and the value there, if it was evaluated."""
    accepted: Point | None


def decrease_test(line: str, old: float, new: float, slope: float, c1: float) -> Test:
    bound = old + c1 * slope + noise(old)
    return Test(line, "enough decrease", new, "<=", bound, "f(x + d) ≤ f(x) + c₁·gᵀd", facts={"slope": slope})


def settle(problem: Counted, x: Vector, f: float, test: Test, accept: Verdict, failure: Reason) -> Steps[Point | None]:
    """The trial point, if it passes `test` and has a finite value and gradient."""
    reason = Reason.NOT_FINITE
    if math.isfinite(f):
        yield test
        if not test.passed:
            reason = failure
        elif finite(g := problem.grad(x)):
            yield accept
            return Point(x, f, g)
    yield Verdict(test.line, reason)
    return None
