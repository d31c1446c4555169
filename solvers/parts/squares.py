"""A sum of squares as a surface to search, and the linear algebra of its linear model r + Jd."""

import numpy as np

from ...problems.vectors import EPSILON, Matrix, Vector, norm
from ..counted import Counted
from ..events import Model
from ..pseudocode import GRADIENT, Glossary, Symbol
from .arithmetic import Point

SQUARES = GRADIENT | Glossary(
    {
        "r": Symbol("the residuals, whose squares add up to f or 2f", "model.residuals"),
        "J": Symbol("the Jacobian: the slopes of each residual, in a row", "model.jacobian"),
    }
)


class Squares:
    """f and its gradient from the residuals and their Jacobian. The latest of each is kept, so none is paid twice."""

    def __init__(self, problem: Counted) -> None:
        self._problem, self.weight, self.chosen = problem, problem.weight, problem.chosen
        self._r: tuple[Vector, Vector] | None = None
        self._J: tuple[Vector, Matrix] | None = None

    def r(self, x: Vector) -> Vector:
        if self._r is None or self._r[0] is not x:
            self._r = x, self._problem.r(x)
        return self._r[1]

    def jac(self, x: Vector) -> Matrix:
        if self._J is None or self._J[0] is not x:
            self._J = x, self._problem.jac(x)
        return self._J[1]

    def f(self, x: Vector) -> float:
        r = self.r(x)
        return self.weight * float(r @ r)

    def grad(self, x: Vector) -> Vector:
        return 2 * self.weight * self.r(x) @ self.jac(x)

    def model(self, line: str, here: Point) -> Model:
        """The sum of squares of r + Jd, which is a quadratic in d."""
        r, J = self.r(here.x), self.jac(here.x)
        return Model(line, *here, 2 * self.weight * J.T @ J, facts={"residuals": r, "jacobian": J})


class Merit(Squares):
    """For equations, a point holds F in place of the gradient, so a trial needs no Jacobian."""

    def grad(self, x: Vector) -> Vector:
        return self.r(x)


class DampedSteps:
    """The solution of (JᵀJ + λD)d = -Jᵀr for any λ, from one singular value decomposition. JᵀJ is never formed."""

    def __init__(self, r: Vector, J: Matrix, marquardt: bool) -> None:
        sizes = np.hypot.reduce(J, axis=0) if marquardt else np.ones(J.shape[1])
        self.scales = np.where(sizes == 0, 1.0, np.abs(sizes))
        """The square roots of D's diagonal."""
        U, self._s, self._Vt = np.linalg.svd(J / self.scales, full_matrices=False)
        self._r = r @ U
        self.greatest = float(self._s[0] ** 2)

    def at(self, damping: float) -> Vector:
        return np.asarray(-self._parts(damping) @ self._Vt / self.scales)

    def span(self, count: int) -> Vector:
        """Values of λ whose steps run from Gauss-Newton's to almost none."""
        least = float(self._s[self._s > EPSILON * self._s.size * self._s[0]].min()) ** 2
        return np.geomspace(least / 1000, 100 * self.greatest, count)

    def length(self, damping: float) -> float:
        """The square root of dᵀDd."""
        return norm(self._parts(damping))

    def fall(self, damping: float) -> float:
        """‖r‖² - ‖r + Jd‖², with no cancellation."""
        change = self._s * self._parts(damping)
        return float(change @ (2 * self._r - change))

    def _parts(self, damping: float) -> Vector:
        return np.asarray(self._r * (self._s / (self._s**2 + damping)))


def linear_step(r: Vector, J: Matrix) -> tuple[Vector, bool]:
    """The d that makes ‖r + Jd‖ least, and whether J is singular. Then d is the shortest of many.

    Units do not make J singular: its columns are scaled first, and if it is square so are its rows.
    """
    square = len(J) == J.shape[1]
    rows = _sizes(J, 1) if square else np.ones(len(J))
    columns = _sizes(J / rows[:, None], 0)
    scaled, right = J / rows[:, None] / columns, -r / rows
    if np.isfinite(right).all():
        d, _, rank, _ = np.linalg.lstsq(scaled, right, rcond=EPSILON * max(J.shape))
        if rank == J.shape[1]:
            return np.asarray((np.linalg.solve(scaled, right) if square else d) / columns), False
    return np.asarray(np.linalg.lstsq(J, -r)[0], dtype=np.float64), True


def _sizes(J: Matrix, axis: int) -> Vector:
    """A power of two near the largest entry of each row or column, so that dividing by it rounds nothing."""
    return np.asarray(np.ldexp(0.5, np.frexp(np.abs(J).max(axis=axis))[1]))
