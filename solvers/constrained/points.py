"""The points at which a constrained problem has been evaluated."""

import math
from dataclasses import dataclass

import numpy as np

from ...problems.errors import InputError
from ...problems.vectors import EPSILON, Matrix, Vector, norm
from ..counted import Counted
from ..events import Fact
from ..parts.arithmetic import finite
from ..parts.optimality import violation, violations

MAX_N, MAX_CONSTRAINTS = 200, 1000
"""The limits of the methods in this folder, whose linear algebra is dense."""
_MOST_DECADES = 12
ORDINARY = 100.0
"""A constraint whose slope is within this factor of 1 needs no scaling."""


@dataclass(frozen=True, eq=False)
class Sample:
    """A point with its values. The total violation is infinite where anything is undefined."""

    x: Vector
    f: float
    c: Vector
    violation: float

    @property
    def defined(self) -> bool:
        return math.isfinite(self.violation)

    @property
    def facts(self) -> dict[str, Fact]:
        return {"violation": self.violation, "c": self.c}

    def psi(self, mu: float) -> float:
        """The ℓ1 penalty function."""
        return mu * self.f + self.violation


@dataclass(frozen=True, eq=False)
class Iterate(Sample):
    """A sample with the gradient of f and the Jacobian of the constraints."""

    gradient: Vector
    J: Matrix

    @property
    def rounding(self) -> Vector:
        """How much of each constraint's value may be rounding."""
        return np.abs(self.J) @ np.abs(4 * EPSILON * self.x)

    @property
    def slopes(self) -> Vector:
        """How fast each constraint changes. Where its gradient vanishes, its value gives a guess."""
        lengths, guess = np.linalg.norm(self.J, axis=1), np.abs(self.c) / max(1.0, norm(self.x))
        slopes = np.where(lengths < 1 / ORDINARY, np.maximum(lengths, np.minimum(guess, 1.0)), lengths)
        return np.where(slopes > 1e-100, slopes, 1.0)

    @property
    def scales(self) -> Vector:
        """All 1, unless some constraint is far steeper or flatter than that: then powers of ten that even them out."""
        decades = np.clip(np.log10(self.slopes), -_MOST_DECADES, _MOST_DECADES)
        return np.asarray(10.0 ** -np.round(decades * (np.abs(decades) > math.log10(ORDINARY)).any()))

    def lost(self, step: Vector) -> bool:
        """Whether rounding would swallow the step in every component. One that is not finite is no use either."""
        return not (finite(step) and (np.abs(step) > EPSILON * np.maximum(np.abs(self.x), 1e-15)).any())


class Evaluator:
    """The problem as a constrained method sees it: f and c at a point, then their derivatives if they are wanted."""

    def __init__(self, problem: Counted, x0: Vector, most: float = MAX_CONSTRAINTS) -> None:
        self._problem, self.chosen = problem, problem.chosen
        c = problem.c(x0)
        if c.size > most:
            message = f"This method is limited to {most:,} constraints and bounds, but there are {c.size:,}."
            raise InputError(message, kind="limit", keys=["solver"])
        self.equalities = problem.equalities
        self.walls = np.zeros(c.size, dtype=bool)
        """The inequalities beyond which a point counts as undefined."""
        self.start = self._sample(x0, c)

    def at(self, x: Vector) -> Sample:
        x = self._problem.snapped(x)
        return self._sample(x, self._problem.c(x))

    def _sample(self, x: Vector, c: Vector) -> Sample:
        f = self._problem.f(x)
        defined = math.isfinite(f) and finite(c) and not (c[self.walls] < 0).any()
        return Sample(x, f, c, float(violations(c, self.equalities).sum()) if defined else math.inf)

    def differentiate(self, point: Sample) -> Iterate | None:
        """The point with its derivatives, or None if anything there is not finite."""
        if not point.defined:
            return None
        gradient, J = self._problem.slopes(point.x)
        if not (finite(gradient) and finite(J.ravel())):
            return None
        return Iterate(point.x, point.f, point.c, point.violation, gradient, J)

    def worst_violation(self, point: Sample) -> float:
        return violation(point.c, self.equalities)
