"""A sum of squares to minimise, which also offers its residuals."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..about import About
from ..callables import UserFunction
from ..differences import central_differences
from ..errors import InputError, quoted
from ..vectors import Matrix, Vector, as_start
from .base import Functions, half_squares
from .objective import Objective
from .rows import Rows
from .system import System


@dataclass(frozen=True, eq=False)
class Curve:
    """The data of a fit whose residuals are, up to their sign, `at(x, t) - y`."""

    t: Vector
    y: Vector
    names: tuple[str, str]
    """What the two lists are called."""
    at: Callable[[Vector, Vector], Vector]
    """The model with the parameters x, at any abscissas."""


class LeastSquares(Objective):
    """Minimise half the squared norm of `r(x)` from `x0`. A missing Jacobian comes from central differences."""

    kind = "least-squares"
    residuals: Functions
    weight = 0.5
    """f is this times the squared norm of r. A typed sum of squares stays as it was typed."""
    from_residuals = False
    """Whether f and its gradient can be had only by calling r and its Jacobian."""
    system: System | None = None
    """The equations whose residuals r is, if there are any."""
    curve: Curve | None = None

    def __init__(
        self, r: UserFunction, x0: ArrayLike, jac: UserFunction | None = None, *, title: str = "Your fit"
    ) -> None:
        if not callable(r):
            raise InputError(f"r must be a function of x, not {quoted(r)}.")
        self.x0, self.about = as_start(x0), About(str(title))
        rows = Rows("r", r, "jac", jac)
        self._use(Functions(rows.values, rows.jacobian if rows.differentiable else None))

    def _use(self, residuals: Functions) -> None:
        batch = residuals.batch
        self.residuals, self.from_residuals = residuals, True
        self.functions = Functions(
            lambda x: float(half_squares(self.r(x))),
            lambda x: self.r(x) @ self.jac(x),
            batch=None if batch is None else lambda points: half_squares(batch(points)),
        )

    @classmethod
    def _of_parts(
        cls, scalar: Functions, residuals: Functions, weight: float, x0: ArrayLike | str, about: About
    ) -> Self:
        """As `_of`, where `scalar` is `weight` times the squared norm of `residuals`."""
        problem = cls._of(scalar, x0, about)
        problem.residuals, problem.weight = residuals, weight
        return problem

    @classmethod
    def _of_system(cls, system: System) -> Self:
        problem = cls._of(system.functions, system.x0, system.about)
        problem._use(system.functions)
        problem.system = system
        return problem

    @np.errstate(all="ignore")
    def r(self, x: ArrayLike) -> Vector:
        return np.asarray(self.residuals.value(self._point(x)))

    @np.errstate(all="ignore")
    def jac(self, x: ArrayLike) -> Matrix:
        """The Jacobian of r, one residual a row."""
        first, point = self.residuals.first, self._point(x)
        return first(point) if first else central_differences(self.residuals.value, point, self.x0)
