"""A function to minimise."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..about import About, Kind
from ..callables import UserFunction, array_function, scalar_function
from ..differences import difference_hessian
from ..errors import InputError
from ..sizes import MAX_DENSE_N
from ..vectors import Matrix, Vector, as_start
from .base import BaseProblem, Functions


class Objective(BaseProblem):
    """Minimise `f` from `x0`. Derivatives that are left out come from central differences."""

    kind: ClassVar[Kind] = "objective"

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

    def vanishing(self, x: ArrayLike) -> Vector:
        return self.grad(x)

    def hess(self, x: ArrayLike) -> Matrix:
        second, point = self.functions.second, self._point(x)
        if second is None and self.n > MAX_DENSE_N:
            raise InputError(f"The Hessian is a dense matrix, and n is {self.n:,}; the limit is n = {MAX_DENSE_N}.")
        with np.errstate(all="ignore"):
            return second(point) if second else difference_hessian(self.grad, point, self.x0)

    def sample(self, points: Matrix) -> Vector:
        """f at each row of `points`; NaN where it is undefined."""
        return self._sample(points, ())
