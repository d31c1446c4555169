"""A function to minimise under constraints."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..about import About
from ..callables import UserFunction, array_function
from ..errors import InputError
from ..vectors import Matrix, Vector, as_start
from .base import BaseProblem, Functions, half_squares


class ConstrainedLeastSquares(BaseProblem):
    """Minimise half the squared norm of `Gx - b`, subject to `eq(x) = 0` and `ineq(x) >= 0`.

    The constraints are held as one vector `c(x)`, the equalities first.
    """

    kind = "constrained"
    G: Matrix
    b: Vector
    _counts: tuple[int, int] | None = None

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
        blocks = _Constraints("eq", eq, eq_jac), _Constraints("ineq", ineq, ineq_jac)

        def value(x: Vector) -> Vector:
            first, second = blocks[0].values(x), blocks[1].values(x)
            self._counts = first.size, second.size
            return np.concatenate([first, second])

        if all(block.differentiable for block in blocks):
            self.functions = Functions(value, lambda x: np.vstack([block.jacobian(x) for block in blocks]))
        else:
            self.functions = Functions(value)

    @classmethod
    def _of_matrices(
        cls, G: Matrix, b: Vector, functions: Functions, counts: tuple[int, int], x0: ArrayLike | str, about: About
    ) -> Self:
        """As `_of`, with G and b. `counts` are those of the equalities and inequalities."""
        problem = cls._of(functions, x0, about)
        problem.G, problem.b = _least_squares_data(G, b, problem.n)
        problem._counts = counts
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
        return float(half_squares(self.G @ self._point(x) - self.b))

    def grad(self, x: ArrayLike) -> Vector:
        return self.G.T @ (self.G @ self._point(x) - self.b)

    def c(self, x: ArrayLike) -> Vector:
        """All the constraint values, the equalities first."""
        return np.asarray(self._value(x))

    def jac(self, x: ArrayLike) -> Matrix:
        """The Jacobian of `c`, one constraint a row."""
        return self._first(x)

    def sample(self, points: Matrix) -> Vector:
        """f at each row of `points`."""
        return half_squares(points @ self.G.T - self.b)

    def sample_constraints(self, points: Matrix) -> Matrix:
        """c at each row of `points`."""
        return self._sample(points, (self.equalities + self.inequalities,))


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


class _Constraints:
    """A user's equalities or inequalities. The first call fixes how many there are."""

    def __init__(self, name: str, value: UserFunction | None, jacobian: UserFunction | None) -> None:
        if value is None and jacobian is not None:
            raise InputError(f"{name}_jac was given without {name}.")
        self.differentiable = value is None or jacobian is not None
        self._name, self._value, self._jacobian = name, value, jacobian
        self._guarded = None if value is None else array_function(value, name, None)
        self._count: int | None = None

    def values(self, x: Vector) -> Vector:
        if self._value is None or self._guarded is None:
            return np.empty(0)
        values = self._guarded(x)
        if self._count is None:
            self._count = values.size
            self._guarded = array_function(self._value, self._name, values.shape)
        return values

    def jacobian(self, x: Vector) -> Matrix:
        if self._jacobian is None:
            return np.empty((0, x.size))
        count = self.values(x).size if self._count is None else self._count
        return array_function(self._jacobian, f"{self._name}_jac", (count, x.size))(x)
