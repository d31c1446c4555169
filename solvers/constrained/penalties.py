"""What the augmented Lagrangian and the log barrier add to f, as functions of the constraints' values c."""

import math
from dataclasses import dataclass

import numpy as np

from ...problems.vectors import Matrix, Vector


@dataclass(frozen=True, eq=False)
class Augmented:
    """−Σλᵢcᵢ + ½Σρᵢcᵢ², where an inequality's term stays level beyond cᵢ = λᵢ/ρᵢ."""

    lam: Vector
    rho: Vector
    equalities: int

    def errors(self, c: Matrix) -> Matrix:
        """The values as they enter the sum. All are 0 where x is feasible and each λᵢcᵢ is 0."""
        return np.where(np.arange(self.lam.size) < self.equalities, c, np.minimum(c, self.lam / self.rho))

    def value(self, c: Matrix) -> Vector:
        """The last axis of c runs over the constraints."""
        errors = self.errors(c)
        return np.asarray((errors * (self.rho * errors / 2 - self.lam)).sum(axis=-1))

    def multipliers(self, c: Vector) -> Vector:
        """Minus the derivative by each cᵢ: how hard that constraint pushes."""
        pushes = self.lam - self.rho * c
        return np.where(np.arange(c.size) < self.equalities, pushes, np.maximum(pushes, 0.0))

    def stiffness(self, c: Vector) -> Vector:
        """The second derivative by each cᵢ."""
        return np.where((np.arange(c.size) < self.equalities) | (self.rho * c <= self.lam), self.rho, 0.0)

    def room(self, c: Vector, change: Vector) -> float:
        """The t up to which the value at c + t·change is finite."""
        return math.inf


@dataclass(frozen=True)
class Barrier:
    """−μΣlog cᵢ, which is infinite unless every cᵢ > 0. Its methods are those of `Augmented`."""

    mu: float

    def value(self, c: Matrix) -> Vector:
        return np.where((c > 0).all(axis=-1), -self.mu * np.log(np.maximum(c, 1e-300)).sum(axis=-1), math.inf)

    def multipliers(self, c: Vector) -> Vector:
        return self.mu / c

    def stiffness(self, c: Vector) -> Vector:
        return self.mu / c / c

    def room(self, c: Vector, change: Vector) -> float:
        return float((c[change < 0] / -change[change < 0]).min(initial=math.inf))


Penalty = Augmented | Barrier
