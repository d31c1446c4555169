"""The problem as a solver sees it: every call is counted, and the budget is kept."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..problems.differences import HIDDEN, difference_hessian, differences
from ..problems.kinds import Constrained, ConstrainedLeastSquares, Functions, LeastSquares, Objective, Problem, System
from ..problems.vectors import Matrix, Vector


class BudgetSpent(BaseException):
    """Raised in place of an evaluation past the budget. It is no error, so `except Exception` lets it by."""


class Counted:
    """`f`, `grad` and `hess` are the objective's. `F`, `r` and `c` are the vector of a system, of residuals and of
    constraints, and `jac` is its Jacobian.

    A derivative that the problem lacks comes from central differences, whose calls are counted like any other.
    """

    def __init__(self, problem: Problem, max_evaluations: int, scalar: Functions, vector: Functions) -> None:
        self.n = problem.n
        self.f_evals = self.g_evals = self.h_evals = 0
        self.differenced: set[str] = set()
        self.tol, self.hidden_slope = HIDDEN, 0.0
        """The least slope that matters, and the most that rounding could hide from the latest differences."""
        self.best_f, self.best_x = math.inf, problem.x0
        self.weight = problem.weight if isinstance(problem, LeastSquares) else 0.5
        """Where f is a sum of squares, it is this times the squared norm of r or F."""
        self.choose: Callable[[float], float] | None = None
        """Stands between a solver and its choice of a radius or step length, when a user supposes another."""
        self._problem, self._budget, self._scalar, self._vector = problem, max_evaluations, scalar, vector

    @staticmethod
    def of(problem: Problem, max_evaluations: int, tol: float = HIDDEN) -> "Counted":
        calls = Counted._of_kind(problem, max_evaluations)
        calls.tol = tol
        return calls

    @staticmethod
    def _of_kind(problem: Problem, max_evaluations: int) -> "Counted":
        match problem:
            case Constrained():
                return _Paired(problem, max_evaluations, problem.objective.functions, problem.functions)
            case LeastSquares():
                counting = _FromResiduals if problem.from_residuals else Counted
                return counting(problem, max_evaluations, problem.functions, problem.residuals)
            case System(objective=Objective() as source) if _gradient_costs_more(source):
                return _GradientAsSystem(problem, source, max_evaluations)
            case Objective() | System():
                return Counted(problem, max_evaluations, problem.functions, problem.functions)

    def f(self, x: Vector) -> float:
        self._pay("f", x)
        return self._seen(float(self._scalar.value(x)), x)

    def grad(self, x: Vector) -> Vector:
        return self._derivative(self._scalar, self.f, x, "gradients")

    def hess(self, x: Vector) -> Matrix:
        if self._scalar.second is None:
            self.differenced.add("Hessians")
            return difference_hessian(self.grad, x, self._problem.x0)
        self.h_evals += 1
        return self._scalar.second(x)

    def F(self, x: Vector) -> Vector:
        self._pay("c", x)
        value: Any = self._vector.value(x)
        return value  # type: ignore[no-any-return]

    def r(self, x: Vector) -> Vector:
        return self.F(x)

    def c(self, x: Vector) -> Vector:
        """The constraint values, the equalities first."""
        return self.F(x)

    def jac(self, x: Vector) -> Matrix:
        return self._derivative(self._vector, self.F, x, "Jacobians")

    def slopes(self, x: Vector) -> tuple[Vector, Matrix]:
        """`grad` and `jac`. Where both come from differences, they share their evaluations."""
        if self._scalar.first or self._vector.first:
            return self.grad(x), self.jac(x)
        both = Functions(values := lambda z: np.append(self.f(z), self.c(z)))
        self.differenced.add("Jacobians")
        rows = self._derivative(both, values, x, "gradients")
        return rows[0], rows[1:]

    def chosen(self, size: float) -> float:
        """The radius or step length for the coming trial: the solver's own `size`, unless another is supposed."""
        return self.choose(size) if self.choose else size

    @property
    def equalities(self) -> int:
        """Ask after the first call of `c`, which reveals it."""
        assert isinstance(self._problem, Constrained)
        return self._problem.equalities

    def snapped(self, x: Vector) -> Vector:
        """x, put back on any of the problem's bounds that it misses only by rounding."""
        assert isinstance(self._problem, Constrained)
        return self._problem._bounds.snapped(x) if self._problem._bounds else x

    @property
    def least_squares(self) -> tuple[Matrix, Vector] | None:
        """G and b, if the problem is to minimise ½‖Gx − b‖² under constraints."""
        return (self._problem.G, self._problem.b) if isinstance(self._problem, ConstrainedLeastSquares) else None

    def _pay(self, what: str, x: Vector) -> None:
        if self.f_evals >= self._budget:
            raise BudgetSpent
        self.f_evals += 1

    def _pay_derivative(self, what: str, x: Vector) -> None:
        self.g_evals += 1

    def _seen(self, value: float, x: Vector) -> float:
        if -math.inf < value < self.best_f:
            self.best_f, self.best_x = value, x
        return value

    def _derivative(self, of: Functions, value: Callable[[Vector], float | Vector], x: Vector, name: str) -> Matrix:
        if of.first is None:
            self.differenced.add(name)
            slopes, hidden = differences(value, x, self._problem.x0, self.tol)
            self.hidden_slope = hidden if slopes.ndim == 1 else self.hidden_slope
            return slopes
        self._pay_derivative(name, x)
        return of.first(x)


class _Paired(Counted):
    """Under constraints one evaluation is f and c at one point, in either order. So it is with their derivatives."""

    _value: tuple[str, bytes] | None = None
    _slope: tuple[str, bytes] | None = None
    """The latest call, until its other half has been made."""

    def _pay(self, what: str, x: Vector) -> None:
        self._value = _unpaired(self._value, what, x)
        if self._value:
            super()._pay(what, x)

    def _pay_derivative(self, what: str, x: Vector) -> None:
        if what == "gradients" and self.least_squares:  # it comes from G and b, and calls nothing
            return
        self._slope = _unpaired(self._slope, what, x)
        self.g_evals += bool(self._slope)


def _unpaired(latest: tuple[str, bytes] | None, what: str, x: Vector) -> tuple[str, bytes] | None:
    point = x.tobytes()
    return None if latest and latest[0] != what and latest[1] == point else (what, point)


class _FromResiduals(Counted):
    """f and its gradient come from counted calls of r and its Jacobian. The gradient uses the latest r again."""

    _latest: tuple[bytes, Vector] | None = None

    def f(self, x: Vector) -> float:
        r = self.r(x)
        self._latest = x.tobytes(), r
        return self._seen(self.weight * float(r @ r), x)

    def grad(self, x: Vector) -> Vector:
        r = self._latest[1] if self._latest and self._latest[0] == x.tobytes() else self.r(x)
        return 2 * self.weight * r @ self.jac(x)


def _gradient_costs_more(objective: Objective) -> bool:
    """Than one call."""
    return objective.functions.first is None or (isinstance(objective, LeastSquares) and objective.from_residuals)


class _GradientAsSystem(Counted):
    """F is a gradient that is worked out from other calls, and those are what is counted."""

    def __init__(self, problem: System, source: Objective, max_evaluations: int) -> None:
        super().__init__(problem, max_evaluations, problem.functions, problem.functions)
        self._source = Counted.of(source, max_evaluations)
        self.differenced = self._source.differenced

    def F(self, x: Vector) -> Vector:
        source, before = self._source, self._source.g_evals
        source.tol = self.tol
        try:
            return source.grad(x)
        finally:
            self.hidden_slope = source.hidden_slope
            self.f_evals, self.g_evals = source.f_evals, self.g_evals + source.g_evals - before
