"""The curvature of the Lagrangian f − Σλᵢcᵢ, learnt by BFGS with Powell's damping."""

import numpy as np

from ...problems.vectors import Matrix, Vector
from ..events import Events, Fact, Model, Safeguard, Steps
from ..pseudocode import Glossary, Symbol
from .points import Iterate

_LEAST_CURVATURE = 0.2
"""Powell's damping keeps at least this share of the curvature that B had along the step."""
_LEAST_FIRST = 0.01
"""Before its first update B takes the size of the curvature that was seen, if that is at least this."""
_CONDITION = 1e-12
"""With B scaled to a unit diagonal, no eigenvalue stays below this."""
CURVATURE = Glossary(
    {
        "B": Symbol("an estimate of the Hessian of the Lagrangian f − Σλᵢcᵢ", "model.matrix"),
        "s": Symbol("the last move", "model.move"),
        "y": Symbol("the change in the Lagrangian's gradient", "model.change"),
    },
    {"damped": "whether y was blended with Bs to keep B positive definite"},
)


def damped_bfgs(B: Matrix, s: Vector, y: Vector) -> tuple[Matrix, bool]:
    """The BFGS update, and whether y had to be blended with Bs (Powell's damping) to keep it positive definite."""
    Bs = B @ s
    expected, seen = s @ Bs, s @ y
    damped = bool(seen < _LEAST_CURVATURE * expected)
    if damped:
        theta = (1 - _LEAST_CURVATURE) * expected / (expected - seen)
        y = theta * y + (1 - theta) * Bs
    return B - np.outer(Bs, Bs / expected) + np.outer(y, y / (s @ y)), damped


class Curvature:
    def __init__(self, n: int) -> None:
        self.B: Matrix = np.eye(n)
        self.learnt = False

    def learn(self, line: str, old: Iterate, new: Iterate, multipliers: Vector) -> Events:
        s, y = new.x - old.x, new.gradient - old.gradient - multipliers @ (new.J - old.J)
        if not self.learnt and s @ y > _LEAST_FIRST * (s @ s) > 0:
            self.B = self.B * (s @ y) / (s @ s)
        # Where the Lagrangian curves down, Powell's blend can swell B without bound. Then B only flattens along s.
        B, damped = damped_bfgs(self.B, s, y if s @ y > 0 else 0 * y)
        if not (np.isfinite(B).all() and (np.diag(B) > 0).all()):
            yield from self.forget(line)
            return
        self.B, self.learnt = _definite(B), True
        facts: dict[str, Fact] = {"move": s, "change": y, "damped": damped}
        yield Model(line, new.x, new.f, new.gradient, self.B, facts=facts)

    def forget(self, line: str) -> Steps[bool]:
        """Go back to B = I. False if it is that already."""
        if not self.learnt:
            return False
        self.B, self.learnt = np.eye(len(self.B)), False
        yield Safeguard(line, "restart")
        return True


def _definite(B: Matrix) -> Matrix:
    """B, kept clear of the singular matrices that many damped updates lead to."""
    floor = _CONDITION * np.diag(np.diag(B))
    for lift in (0.0, 2.0, 1e4):
        try:
            np.linalg.cholesky(B + (lift - 1) * floor)
        except np.linalg.LinAlgError:
            continue
        return B + lift * floor
    return np.diag(np.diag(B))
