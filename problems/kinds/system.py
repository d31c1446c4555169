"""A system of equations."""

import numpy as np
from numpy.typing import ArrayLike

from ..about import About
from ..callables import UserFunction, array_function
from ..vectors import Matrix, Vector, as_start
from .base import BaseProblem, Functions, half_squares
from .objective import Objective


class System(BaseProblem):
    """Solve `F(x) = 0` from `x0`, with as many equations as unknowns. A missing Jacobian comes from differences."""

    kind = "system"
    objective: Objective | None = None
    """The objective whose gradient F is, if there is one."""

    def __init__(
        self, F: UserFunction, x0: ArrayLike, jac: UserFunction | None = None, *, title: str = "Your equations"
    ) -> None:
        self.x0, self.about = as_start(x0), About(str(title))
        self.functions = Functions(
            array_function(F, "F", (self.n,)), None if jac is None else array_function(jac, "jac", (self.n, self.n))
        )

    def F(self, x: ArrayLike) -> Vector:
        return np.asarray(self._value(x))

    def jac(self, x: ArrayLike) -> Matrix:
        """The Jacobian of F, one equation a row."""
        return self._first(x)

    def f(self, x: ArrayLike) -> float:
        """The merit: half the squared norm of F."""
        return float(half_squares(self.F(x)))

    def vanishing(self, x: ArrayLike) -> Vector:
        return self.F(x)

    def sample_residuals(self, points: Matrix) -> Matrix:
        """F at each row of `points`."""
        return self._sample(points, (self.n,))

    def sample(self, points: Matrix) -> Vector:
        """The merit at each row of `points`."""
        return half_squares(self.sample_residuals(points))


def gradient_system(objective: Objective) -> System:
    """The equations grad f = 0."""
    given = objective.functions
    functions = Functions(given.first or objective.grad, given.second, batch=given.first_batch)
    system = System._of(functions, objective.x0, objective.about)
    system.objective = objective
    return system
