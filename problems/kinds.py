"""The three kinds of problem: an objective, a system of equations, and constrained least squares."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .about import About, Kind
from .callables import UserFunction, array_function, scalar_function
from .differences import central_differences, difference_hessian
from .errors import FunctionError, InputError
from .sizes import MAX_DENSE_N
from .vectors import Matrix, Vector, as_start

Batch = Callable[[Matrix], Matrix]
"""A function of many points at once. It takes one point a row, and returns one value or one row for each."""


@dataclass(frozen=True)
class Functions:
    """A function and its derivatives as the solvers call them: float arrays in, new arrays out, x left alone."""

    value: Callable[[Vector], float] | Callable[[Vector], Vector]
    first: Callable[[Vector], Matrix] | None = None
    second: Callable[[Vector], Matrix] | None = None
    batch: Batch | None = None
    """`value` at many points, for pictures."""
    first_batch: Batch | None = None
    """The gradient of a scalar `value` at many points."""


class _Problem:
    kind: ClassVar[Kind]
    x0: Vector
    about: About
    functions: Functions

    @classmethod
    def _of(cls, functions: Functions, x0: ArrayLike | str, about: About) -> Self:
        """From our own functions, which need no guards."""
        problem = cls.__new__(cls)
        problem.functions, problem.x0, problem.about = functions, as_start(x0), about
        return problem

    @property
    def n(self) -> int:
        """The number of variables."""
        return self.x0.size

    @property
    def title(self) -> str:
        return self.about.title

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.title!r}, n = {self.n}>"

    def _point(self, x: ArrayLike) -> Vector:
        point = np.asarray(x, dtype=np.float64)
        if point.shape != self.x0.shape and (point := np.atleast_1d(point)).shape != self.x0.shape:
            raise InputError(f"x must hold {self.n} numbers, but it has shape {point.shape}.")
        return point

    @np.errstate(all="ignore")
    def _value(self, x: ArrayLike) -> Any:
        return self.functions.value(self._point(x))

    @np.errstate(all="ignore")
    def _first(self, x: ArrayLike) -> Matrix:
        first, point = self.functions.first, self._point(x)
        return first(point) if first else central_differences(self.functions.value, point)

    def _sample(self, points: Matrix, shape: tuple[int, ...]) -> Matrix:
        """Values for a picture. A picture strays where the run never went, so a failure there is just a blank."""
        with np.errstate(all="ignore"):
            if self.functions.batch:
                return self.functions.batch(points)
            values = np.full((len(points), *shape), math.nan)
            for row, point in enumerate(points):
                try:
                    values[row] = self.functions.value(point)
                except FunctionError:
                    continue
            return values


class Objective(_Problem):
    """Minimise `f` from `x0`. Derivatives that are left out come from central differences."""

    kind = "objective"

    def __init__(
        self,
        f: UserFunction,
        x0: ArrayLike,
        grad: UserFunction | None = None,
        hess: UserFunction | None = None,
        *,
        title: str = "Your function",
    ) -> None:
        self.x0, self.about = as_start(x0), About(str(title))
        self.functions = Functions(
            scalar_function(f, "f"),
            None if grad is None else array_function(grad, "grad", (self.n,)),
            None if hess is None else array_function(hess, "hess", (self.n, self.n)),
        )

    def f(self, x: ArrayLike) -> float:
        return float(self._value(x))

    def grad(self, x: ArrayLike) -> Vector:
        return self._first(x)

    def hess(self, x: ArrayLike) -> Matrix:
        second, point = self.functions.second, self._point(x)
        if second is None and self.n > MAX_DENSE_N:
            raise InputError(f"The Hessian is a dense matrix, and n is {self.n:,}; the limit is n = {MAX_DENSE_N}.")
        with np.errstate(all="ignore"):
            return second(point) if second else difference_hessian(self.grad, point)

    def sample(self, points: Matrix) -> Vector:
        """f at each row of `points`; NaN where it is undefined."""
        return self._sample(points, ())


class System(_Problem):
    """Solve `F(x) = 0` from `x0`, with as many equations as unknowns."""

    kind = "system"
    objective: Objective | None = None
    """The objective whose gradient F is, if there is one."""

    def __init__(self, F: UserFunction, x0: ArrayLike, *, title: str = "Your equations") -> None:
        self.x0, self.about = as_start(x0), About(str(title))
        self.functions = Functions(array_function(F, "F", (self.n,)))

    def F(self, x: ArrayLike) -> Vector:
        return np.asarray(self._value(x))

    def f(self, x: ArrayLike) -> float:
        """The merit: half the squared norm of F."""
        return float(_half_squares(self.F(x)))

    def sample_residuals(self, points: Matrix) -> Matrix:
        """F at each row of `points`."""
        return self._sample(points, (self.n,))

    def sample(self, points: Matrix) -> Vector:
        """The merit at each row of `points`."""
        return _half_squares(self.sample_residuals(points))


class ConstrainedLeastSquares(_Problem):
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
        return float(_half_squares(self.G @ self._point(x) - self.b))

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
        return _half_squares(points @ self.G.T - self.b)

    def sample_constraints(self, points: Matrix) -> Matrix:
        """c at each row of `points`."""
        return self._sample(points, (self.equalities + self.inequalities,))


Problem = Objective | System | ConstrainedLeastSquares


def gradient_system(objective: Objective) -> System:
    """The equations grad f = 0."""
    functions = Functions(objective.functions.first or objective.grad, batch=objective.functions.first_batch)
    system = System._of(functions, objective.x0, objective.about)
    system.objective = objective
    return system


def _half_squares(rows: Matrix) -> Vector:
    with np.errstate(all="ignore"):
        return np.asarray(0.5 * np.einsum("...i,...i", rows, rows))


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
