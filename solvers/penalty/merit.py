"""The penalty function ψ = μf + V, and the points at which it has been evaluated."""

import math
from dataclasses import dataclass

import numpy as np

from ...problems.vectors import Matrix, Vector
from ..counted import Counted
from ..events import Fact, Reason, Steps, Test, Trial, Verdict
from ..parts.arithmetic import finite
from ..parts.optimality import violation, violations


def violation_slopes(c: Vector, equalities: int) -> Vector:
    """The derivative of each violation by its constraint's value: -1, 0 or 1."""
    return np.where(np.arange(c.size) < equalities, np.sign(c), np.minimum(np.sign(c), 0.0))


@dataclass(frozen=True, eq=False)
class Sample:
    """A point with its values. The total violation is infinite where anything is undefined."""

    x: Vector
    f: float
    c: Vector
    violation: float

    def psi(self, mu: float) -> float:
        return mu * self.f + self.violation

    def facts(self, mu: float) -> dict[str, Fact]:
        return {"psi": self.psi(mu), "violation": self.violation, "c": self.c}

    def trial(self, line: str, mu: float, t: float | None = None, role: str = "step", **facts: Fact) -> Trial:
        return Trial(line, self.x, self.f, t, role=role, facts=self.facts(mu) | facts)


@dataclass(frozen=True, eq=False)
class Iterate(Sample):
    """A sample with the gradient of f and the Jacobian of the constraints."""

    gradient: Vector
    J: Matrix


class Merit:
    """The problem as the method sees it."""

    def __init__(self, problem: Counted, x0: Vector) -> None:
        self._problem = problem
        c = problem.c(x0)
        self.G, self._b, self.equalities = problem.least_squares
        self.start = self._sample(x0, c)

    def at(self, x: Vector) -> Sample:
        return self._sample(x, self._problem.c(x))

    def _sample(self, x: Vector, c: Vector) -> Sample:
        residual = self.G @ x - self._b
        f = float(residual @ residual) / 2
        defined = math.isfinite(f) and finite(c)
        return Sample(x, f, c, float(violations(c, self.equalities).sum()) if defined else math.inf)

    def differentiate(self, point: Sample) -> Iterate | None:
        """The point with its derivatives, or None if anything there is not finite."""
        if not math.isfinite(point.violation):
            return None
        gradient, J = self.G.T @ (self.G @ point.x - self._b), self._problem.jac(point.x)
        if not (finite(gradient) and finite(J.ravel())):
            return None
        return Iterate(point.x, point.f, point.c, point.violation, gradient, J)

    def worst_violation(self, point: Sample) -> float:
        return violation(point.c, self.equalities)

    def bend(self, d: Vector) -> float:
        """The second derivative of f along d."""
        return float(np.square(self.G @ d).sum())

    def judge(self, point: Sample, test: Test, accept: str = "accept", reject: str = "reject") -> Steps[Iterate | None]:
        """Give the verdict on the latest trial, which is taken if it passes the test and has finite derivatives."""
        if math.isfinite(point.violation):
            yield test
            if not test.passed:
                yield Verdict(reject, Reason.TOO_LITTLE_DECREASE)
                return None
        there = self.differentiate(point)
        yield Verdict(accept, Reason.ENOUGH_DECREASE) if there else Verdict(reject, Reason.NOT_FINITE)
        return there
