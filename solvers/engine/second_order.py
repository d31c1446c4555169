"""What kind of point a constrained run has converged to, from the curvature of the Lagrangian."""

import math

import numpy as np

from ...problems.errors import FunctionError
from ...problems.kinds import Constrained, ConstrainedLeastSquares
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, norm
from ..parts.optimality import balance, violation
from ..status import Status
from .outcome import Sense

_STEP = 6e-6
"""About the cube root of the rounding unit, which suits a central difference."""


@np.errstate(all="ignore")
def fitted_multipliers(problem: Constrained, x: Vector, feasibility_tol: float) -> Vector | None:
    try:
        return balance(problem.grad(x), problem.c(x), problem.jac(x), problem.equalities, feasibility_tol).multipliers
    except FunctionError:
        return None


@np.errstate(all="ignore")
def classify_constrained(problem: Constrained, x: Vector, tol: float, feasibility_tol: float) -> tuple[Status, str]:
    """It needs the problem's own gradient and Jacobian. Its calls are not counted."""
    sense = Sense.of(problem.about.maximise)
    unchecked = Status.CONVERGED, f"Curvature was not checked, so this could be a saddle or a {sense.worst}."
    if isinstance(problem, ConstrainedLeastSquares) and norm(problem.grad(x)) <= tol:  # f is convex
        return Status.CONVERGED, "No constraint holds x back, so f is as low as it can be."
    if problem.functions.first is None or problem.objective.functions.first is None or x.size > MAX_DENSE_N:
        return unchecked
    try:
        return _classify(problem, x, feasibility_tol, sense) or unchecked
    except (FunctionError, np.linalg.LinAlgError):
        return unchecked


def _classify(problem: Constrained, x: Vector, feasibility_tol: float, sense: Sense) -> tuple[Status, str] | None:
    c, gradient = problem.c(x), problem.grad(x)
    active = np.flatnonzero((np.arange(c.size) < problem.equalities) | (c <= feasibility_tol))
    equal, normals = active < problem.equalities, problem.jac(x)[active]
    if not (np.isfinite(normals).all() and violation(c, problem.equalities) <= feasibility_tol):
        return None
    lengths = np.linalg.norm(normals, axis=1)
    lengths[lengths == 0] = 1
    normals = normals / lengths[:, None]
    pulls = balance(gradient, c[active], normals, problem.equalities, feasibility_tol).multipliers
    left = norm(gradient - normals.T @ pulls)
    if not left <= 1e-3 * max(1.0, norm(gradient)):
        return None
    # An inequality with no multiplier does not hold x, so a minimum must also curve up on the way off it.
    slight = max(10 * left, 1e-8 * norm(gradient))
    holding = equal | (pulls > slight)
    free = _null_space(normals[holding])
    if not free.size:
        return (
            Status.CONVERGED,
            f"The constraints leave no direction in which f improves, so this is a local {sense.best}.",
        )
    step, multipliers = _STEP * max(1.0, norm(x)), pulls / lengths
    # The first row gives the multipliers' sum of the constraints; the others give sums whose gradients cancel at x.
    sums = np.vstack([multipliers, _null_space(normals.T).T / lengths])
    changes = np.array([sums @ (problem.jac(x + step * z) - problem.jac(x - step * z))[active] for z in free.T])
    own, bend = _own_curvature(problem, x, free, step), changes[:, 0] @ free / (2 * step)
    hessian = own - (bend + bend.T) / 2
    if not np.isfinite(hessian).all():
        return None
    values = np.linalg.eigvalsh(hessian)
    doubt = max(math.sqrt(left), 1e-7 * norm(bend.ravel()), 1e-12 * norm(own.ravel()))
    if values[0] > 10 * doubt:
        where = "along the constraints" if holding.any() else "in every direction"
        return Status.CONVERGED, f"f curves {sense.up} {where}, so this is a local {sense.best}."
    # A tangent is sure to lead along the constraints if their normals are independent, or dependent ones bend alike.
    along, regular = free.T @ _null_space(normals), norm(changes[:, 1:].ravel()) <= 1e-6 * step / max(1.0, norm(x))
    if along.size and regular and np.linalg.eigvalsh(along.T @ hessian @ along)[0] < -doubt:
        if values[-1] < -doubt and equal[holding].all():
            words = (
                f"This is a {sense.worst}, not a {sense.best}: f curves {sense.down} every way along the constraints."
            )
            return Status.MAXIMUM, f"{words} Try another start."
        words = f"This is a saddle, not a {sense.best}: f curves {sense.down} some way along the constraints."
        return Status.SADDLE, f"{words} Try another start."
    return Status.CONVERGED, f"The curvature along the constraints does not settle whether this is a {sense.best}."


def _own_curvature(problem: Constrained, x: Vector, free: Matrix, step: float) -> Matrix:
    """The Hessian of f, in the directions that are the columns of `free`."""
    if problem.objective.functions.second:
        return free.T @ problem.objective.hess(x) @ free
    own = np.array([problem.grad(x + step * z) - problem.grad(x - step * z) for z in free.T]) @ free / (2 * step)
    return np.asarray(own + own.T) / 2


def _null_space(rows: Matrix) -> Matrix:
    """An orthonormal basis, one vector a column, for rows of length 1 or 0."""
    _, sizes, directions = np.linalg.svd(rows)
    return np.asarray(directions[int((sizes > 1e-8).sum()) :].T)
