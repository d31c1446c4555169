"""The unchecked Barzilai-Borwein inner step of NNFBB."""

import math

from ...problems.vectors import Vector, norm
from ..counted import Counted
from ..events import Model, ParameterChange, Reason, Safeguard, Steps, Trial, Verdict
from ..parts.arithmetic import Point, finite, negligible, stalled

_LOWEST, _HIGHEST = 1e-6, 1e6


class SpectralStep:
    """Steps to z - g/α, where α (`curvature`) is the curvature seen along the step before."""

    def __init__(self, problem: Counted) -> None:
        self.curvature = 1.0
        self._problem = problem

    def take(self, z: Point) -> Steps[Point | None]:
        """The next inner point, or None if f is not defined there."""
        yield Model("model", z.x, z.f, z.g, self.curvature)
        d = -z.g / self.curvature
        if negligible(norm(d), z.x):
            yield stalled("trial")
        x = z.x + d
        f = self._problem.f(x)
        yield Trial("trial", x, f, facts={"case": "unchecked"})
        if not (math.isfinite(f) and finite(g := self._problem.grad(x))):
            yield Verdict("trial", Reason.NOT_FINITE)
            return None
        new = Point(x, f, g)
        yield from self.learn("update", z, new, d)
        return new

    def learn(self, line: str, old: Point, new: Point, d: Vector) -> Steps[None]:
        y, square = new.g - old.g, max(float(d @ d), 1e-300)
        estimate = float(d @ y) / square
        if not estimate > 0:
            yield Safeguard(line, "size-of-curvature", facts={"estimate": estimate})
            estimate = norm(y) / math.sqrt(square)
        before, self.curvature = self.curvature, min(max(_LOWEST, estimate), _HIGHEST)
        yield ParameterChange(line, "curvature", before, self.curvature, "" if self.curvature == estimate else "clip")
