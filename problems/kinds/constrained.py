"""A function to minimise under constraints."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..about import About
from ..callables import UserFunction
from ..errors import InputError
from ..vectors import Matrix, Vector, as_start
from .base import BaseProblem, Functions, half_squares
from .bounds import BoundRows, bound_rows
from .objective import Objective
from .rows import Rows


class Constrained(BaseProblem):
    """Minimise `f` subject to `eq(x) = 0`, `ineq(x) >= 0` and `bounds`, a pair (low, high) for each variable.

    The constraints are held as one vector `c(x)`: the equalities, the inequalities, then the bounds.
    """

    kind = "constrained"
    objective: Objective
    """f without the constraints. `functions` are those of c."""
    _counts: tuple[int, int] | None = None
    _bounds: BoundRows | None = None

    def __init__(
        self,
        f: UserFunction,
        x0: ArrayLike,
        grad: UserFunction | None = None,
        hess: UserFunction | None = None,
        eq: UserFunction | None = None,
        eq_jac: UserFunction | None = None,
        ineq: UserFunction | None = None,
        ineq_jac: UserFunction | None = None,
        bounds: Any = None,
        *,
        title: str = "Your constrained problem",
    ) -> None:
        self.objective = Objective(f, x0, grad, hess, title=title)
        self.x0, self.about = self.objective.x0, self.objective.about
        self._constrain(Rows("eq", eq, "eq_jac", eq_jac), Rows("ineq", ineq, "ineq_jac", ineq_jac), bounds)

    def _constrain(self, eq: Rows, ineq: Rows, bounds: Any = None) -> None:
        fixed, limited = bound_rows(bounds, self.n)
        blocks, self._bounds = (eq, fixed, ineq, limited), limited

        def value(x: Vector) -> Vector:
            parts = [block.values(x) for block in blocks]
            self._counts = parts[0].size + parts[1].size, parts[2].size + parts[3].size
            return np.concatenate(parts)

        def jacobian(x: Vector) -> Matrix:
            return np.vstack([block.jacobian(x) for block in blocks])

        self.functions = Functions(value, jacobian if eq.differentiable and ineq.differentiable else None)

    @classmethod
    def _of_parts(
        cls, scalar: Functions, constraints: Functions, counts: tuple[int, int], x0: ArrayLike | str, about: About
    ) -> Self:
        """As `_of`. `counts` are those of the equalities and inequalities."""
        problem = cls._of(constraints, x0, about)
        problem.objective, problem._counts = Objective._of(scalar, problem.x0, about), counts
        return problem

    @property
    def equalities(self) -> int:
        return self._sizes()[0]

    @property
    def inequalities(self) -> int:
        return self._sizes()[1]

    def _sizes(self) -> tuple[int, int]:
        """A user's functions tell their sizes when first called, so a run makes no call that it does not count."""
        if self._counts is None:
            self.c(self.x0)
        assert self._counts is not None
        return self._counts

    def f(self, x: ArrayLike) -> float:
        return self.objective.f(x)

    def grad(self, x: ArrayLike) -> Vector:
        return self.objective.grad(x)

    def c(self, x: ArrayLike) -> Vector:
        """All the constraint values, the equalities first."""
        return np.asarray(self._value(x))

    def jac(self, x: ArrayLike) -> Matrix:
        """The Jacobian of `c`, one constraint a row."""
        return self._first(x)

    def sample(self, points: Matrix) -> Vector:
        """f at each row of `points`."""
        return self.objective.sample(points)

    def sample_constraints(self, points: Matrix) -> Matrix:
        """c at each row of `points`."""
        return self._sample(points, (self.equalities + self.inequalities,))


class ConstrainedLeastSquares(Constrained):
    """Minimise half the squared norm of `Gx - b`, subject to `eq(x) = 0` and `ineq(x) >= 0`."""

    G: Matrix
    b: Vector

    def __init__(
        self,
        G: ArrayLike,
        b: ArrayLike,
        x0: ArrayLike,
        eq: UserFunction | None = None,
        eq_jac: UserFunction | None = None,
        ineq: UserFunction | None = None,
        ineq_jac: UserFunction | None = None,
        *,
        title: str = "Your constrained problem",
    ) -> None:
        self.x0, self.about = as_start(x0), About(str(title))
        self.G, self.b = _least_squares_data(G, b, self.n)
        self.objective = Objective._of(_squares(self.G, self.b), self.x0, self.about)
        self._constrain(Rows("eq", eq, "eq_jac", eq_jac), Rows("ineq", ineq, "ineq_jac", ineq_jac))

    @classmethod
    def _of_matrices(
        cls, G: Matrix, b: Vector, constraints: Functions, counts: tuple[int, int], x0: ArrayLike | str, about: About
    ) -> Self:
        """As `_of_parts`, with G and b."""
        G, b = _least_squares_data(G, b, as_start(x0).size)
        problem = cls._of_parts(_squares(G, b), constraints, counts, x0, about)
        problem.G, problem.b = G, b
        return problem


def _squares(G: Matrix, b: Vector) -> Functions:
    return Functions(
        lambda x: float(half_squares(G @ x - b)),
        lambda x: G.T @ (G @ x - b),
        lambda x: G.T @ G,
        lambda points: half_squares((G @ points.T - b[:, None]).T),
        lambda points: (points @ G.T - b) @ G,
    )


def _least_squares_data(G: ArrayLike, b: ArrayLike, n: int) -> tuple[Matrix, Vector]:
    try:
        matrix, target = np.array(G, dtype=np.float64, ndmin=2), np.array(b, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError("G must be a matrix of numbers, and b a vector of numbers.") from None
    if matrix.shape != (target.size, n):
        raise InputError(
            f"G must have one row for each entry of b and one column for each variable, "
            f"so shape {(target.size, n)}, but it has shape {matrix.shape}."
        )
    if not (np.isfinite(matrix).all() and np.isfinite(target).all()):
        raise InputError("Every entry of G and b must be finite.")
    return matrix, target
