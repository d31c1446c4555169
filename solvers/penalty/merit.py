"""The penalty function ψ = μf + V: the trials that are made on it, and their verdicts."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ...problems.vectors import Vector
from ..constrained.points import Evaluator, Iterate, Sample
from ..counted import Counted
from ..events import Fact, Reason, Steps, Test, Trial, Verdict
from ..parts.optimality import violations

_Point = TypeVar("_Point", bound=Sample)


def violation_slopes(c: Vector, equalities: int) -> Vector:
    """The derivative of each violation by its constraint's value: -1, 0 or 1."""
    return np.where(np.arange(c.size) < equalities, np.sign(c), np.minimum(np.sign(c), 0.0))


def trial(point: Sample, line: str, mu: float, t: float | None = None, role: str = "step", **facts: Fact) -> Trial:
    return Trial(line, point.x, point.f, t, role=role, facts={"psi": point.psi(mu), **point.facts, **facts})


class Merit(Evaluator):
    """The problem as the method sees it. G is None unless f is a linear sum of squares."""

    def __init__(self, problem: Counted, x0: Vector) -> None:
        super().__init__(problem, x0, most=np.inf)
        self.G = problem.least_squares[0] if problem.least_squares else None
        self.scales = np.ones_like(self.start.c)
        """The factors by which the method multiplies the constraints. They stay 1 unless it crawls."""

    def at(self, x: Vector) -> Sample:
        return self._scaled(super().at(x), self.scales)

    def differentiate(self, point: Sample) -> Iterate | None:
        found = super().differentiate(point)
        return found and replace(found, J=self.scales[:, None] * found.J)

    def rescale(self, here: Iterate, factors: Vector) -> Iterate:
        """Multiply the constraints by these from now on, and return the iterate in the new units."""
        self.scales = self.scales * factors
        return replace(self._scaled(here, factors), J=factors[:, None] * here.J)

    def _scaled(self, point: _Point, factors: Vector) -> _Point:
        if not point.defined:
            return point
        return replace(point, c=(c := factors * point.c), violation=float(violations(c, self.equalities).sum()))

    def bend(self, d: Vector, otherwise: float) -> float:
        """The second derivative of f along d, where that is known."""
        return otherwise if self.G is None else float(np.square(self.G @ d).sum())

    def judge(self, point: Sample, test: Test, accept: str = "accept", reject: str = "reject") -> Steps[Iterate | None]:
        """Give the verdict on the latest trial, which is taken if it passes the test and has finite derivatives."""
        if point.defined:
            yield test
            if not test.passed:
                yield Verdict(reject, Reason.TOO_LITTLE_DECREASE)
                return None
        there = self.differentiate(point)
        yield Verdict(accept, Reason.ENOUGH_DECREASE) if there else Verdict(reject, Reason.NOT_FINITE)
        return there
