"""A penalty function need not have a minimum: outside the constraints, f may fall faster than the penalty grows."""

import numpy as np

from ...problems.vectors import Vector, norm
from ..events import Safeguard, Steps
from ..parts.optimality import violations
from .points import Evaluator, Iterate

FAR = 100.0
"""The search has run away once the violation is this many times what it was, and at least this large."""
STEEP = 1e6
"""Or once f is this many times as steep as it was, outside the constraints: it is falling into a pole."""


def ran_away(line: str, problem: Evaluator, anchor: Iterate, there: Iterate, scales: Vector | float) -> Steps[bool]:
    """Whether to go back to `anchor`. No weight can outdo a pole, so the constraints that hid it become walls."""
    before, now = (float(np.sum(scales * violations(point.c, problem.equalities))) for point in (anchor, there))
    crossed = (there.c < 0) & (anchor.c > 0) & (np.arange(there.c.size) >= problem.equalities)
    if crossed.any() and there.f < anchor.f and norm(there.gradient) > STEEP * max(1.0, norm(anchor.gradient)):
        problem.walls |= crossed
        yield Safeguard(line, "pole")
        return True
    if now > FAR * max(1.0, before):
        yield Safeguard(line, "runaway")
        return True
    return False
