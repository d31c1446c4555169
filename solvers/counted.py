"""The problem as a solver sees it: every call is counted, and the budget is kept."""

import math
from collections.abc import Callable
from typing import cast

from ..problems.differences import central_differences, difference_hessian
from ..problems.kinds import ConstrainedLeastSquares, Problem
from ..problems.vectors import Matrix, Vector


class BudgetSpent(BaseException):
    """Raised in place of an evaluation past the budget. It is no error, so `except Exception` lets it by."""


class Counted:
    """`f`, `grad` and `hess` for an objective, `F` for a system, `c` and `jac` for constraints.

    A derivative that the problem lacks comes from central differences, whose calls are counted like any other.
    """

    def __init__(self, problem: Problem, max_evaluations: int) -> None:
        self.n = problem.n
        self.f_evals = self.g_evals = self.h_evals = 0
        self.differenced: set[str] = set()
        self.best_f, self.best_x = math.inf, problem.x0
        self._problem, self._budget = problem, max_evaluations
        self._first, self._second = problem.functions.first, problem.functions.second
        self._scalar = cast("Callable[[Vector], float]", problem.functions.value)
        self._vector = cast("Callable[[Vector], Vector]", problem.functions.value)
        source = getattr(problem, "objective", None)
        if source is not None and source.functions.first is None:
            self._scalar = source.functions.value
            self.F: Callable[[Vector], Vector] = self.grad
        else:
            self.F = self.c

    def f(self, x: Vector) -> float:
        if self.f_evals >= self._budget:
            raise BudgetSpent
        self.f_evals += 1
        value = float(self._scalar(x))
        if -math.inf < value < self.best_f:
            self.best_f, self.best_x = value, x
        return value

    def grad(self, x: Vector) -> Vector:
        return self._derivative(self.f, x, "gradients")

    def hess(self, x: Vector) -> Matrix:
        if self._second is None:
            self.differenced.add("Hessians")
            return difference_hessian(self.grad, x)
        self.h_evals += 1
        return self._second(x)

    def c(self, x: Vector) -> Vector:
        """The constraint values, the equalities first."""
        if self.f_evals >= self._budget:
            raise BudgetSpent
        self.f_evals += 1
        return self._vector(x)

    def jac(self, x: Vector) -> Matrix:
        """The Jacobian of the constraints."""
        return self._derivative(self.c, x, "Jacobians")

    @property
    def least_squares(self) -> tuple[Matrix, Vector, int]:
        """G, b and the number of equalities. Ask after the first call of `c`, which reveals that number."""
        assert isinstance(self._problem, ConstrainedLeastSquares)
        return self._problem.G, self._problem.b, self._problem.equalities

    def _derivative(self, function: Callable[[Vector], float | Vector], x: Vector, name: str) -> Matrix:
        if self._first is None:
            self.differenced.add(name)
            return central_differences(function, x)
        self.g_evals += 1
        return self._first(x)
