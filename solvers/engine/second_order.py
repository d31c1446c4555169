"""What kind of point a constrained run has converged to, from the curvature of the Lagrangian."""

import math

import numpy as np

from ...problems.errors import FunctionError
from ...problems.kinds import ConstrainedLeastSquares
from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, norm
from ..parts.optimality import violation
from ..status import Status

_UNCHECKED = Status.CONVERGED, "Curvature was not checked, so this could be a saddle or a maximum."
_STEP = 6e-6
"""About the cube root of the rounding unit, which suits a central difference."""


@np.errstate(all="ignore")
def classify_constrained(
    problem: ConstrainedLeastSquares, x: Vector, tol: float, feasibility_tol: float
) -> tuple[Status, str]:
    """It needs the constraints' own Jacobian. Its calls are not counted."""
    if norm(problem.grad(x)) <= tol:
        return Status.CONVERGED, "No constraint holds x back, so f is as low as it can be."  # f is convex
    if problem.functions.first is None or x.size > MAX_DENSE_N:
        return _UNCHECKED
    try:
        return _classify(problem, x, feasibility_tol)
    except (FunctionError, np.linalg.LinAlgError):
        return _UNCHECKED


def _classify(problem: ConstrainedLeastSquares, x: Vector, feasibility_tol: float) -> tuple[Status, str]:
    c, gradient = problem.c(x), problem.grad(x)
    active = np.flatnonzero((np.arange(c.size) < problem.equalities) | (c <= feasibility_tol))
    equal, normals = active < problem.equalities, problem.jac(x)[active]
    if not (np.isfinite(normals).all() and violation(c, problem.equalities) <= feasibility_tol):
        return _UNCHECKED
    lengths = np.linalg.norm(normals, axis=1)
    lengths[lengths == 0] = 1
    normals = normals / lengths[:, None]
    fitted = np.linalg.lstsq(normals.T, gradient, rcond=1e-8)[0]
    pulls = np.maximum(fitted, np.where(equal, -math.inf, 0.0))
    left = norm(gradient - normals.T @ pulls)
    if not left <= 1e-3 * max(1.0, norm(gradient)):
        return _UNCHECKED
    # An inequality with no multiplier does not hold x, so a minimum must also curve up on the way off it.
    slight = max(10 * left, 1e-8 * norm(gradient))
    holding = equal | (pulls > slight)
    free = _null_space(normals[holding])
    if not free.size:
        return Status.CONVERGED, "The constraints leave no direction in which f falls, so this is a local minimum."
    step, multipliers = _STEP * max(1.0, norm(x)), pulls / lengths
    changes = [multipliers @ (problem.jac(x + step * z) - problem.jac(x - step * z))[active] for z in free.T]
    own, bend = (problem.G @ free).T @ (problem.G @ free), np.array(changes) @ free / (2 * step)
    hessian = own - (bend + bend.T) / 2
    if not np.isfinite(hessian).all():
        return _UNCHECKED
    values = np.linalg.eigvalsh(hessian)
    doubt = max(math.sqrt(left), 1e-7 * norm(bend.ravel()), 1e-12 * norm(own.ravel()))
    if values[0] > 10 * doubt:
        where = "along the constraints" if holding.any() else "in every direction"
        return Status.CONVERGED, f"f curves up {where}, so this is a local minimum."
    # Only with independent normals is a tangent sure to lead along the constraints.
    along = free.T @ _null_space(normals)
    if along.shape[1] == x.size - active.size > 0 and np.linalg.eigvalsh(along.T @ hessian @ along)[0] < -doubt:
        if values[-1] < -doubt and equal[holding].all():
            words = "This is a maximum, not a minimum: f curves down every way along the constraints."
            return Status.MAXIMUM, f"{words} Try another start."
        words = "This is a saddle, not a minimum: f curves down some way along the constraints."
        return Status.SADDLE, f"{words} Try another start."
    return Status.CONVERGED, "The curvature along the constraints does not settle whether this is a minimum."


def _null_space(rows: Matrix) -> Matrix:
    """An orthonormal basis, one vector a column, for rows of length 1 or 0."""
    _, sizes, directions = np.linalg.svd(rows)
    return np.asarray(directions[int((sizes > 1e-8).sum()) :].T)
