"""How far a point is from the Karush-Kuhn-Tucker conditions: its violations, and its unbalanced gradient."""

import math

import numpy as np

from ...problems.vectors import Matrix, Vector, norm


def violations(c: Matrix, equalities: int) -> Matrix:
    """By how much each constraint is broken. The last axis of c runs over the constraints, the equalities first."""
    return np.where(np.arange(c.shape[-1]) < equalities, np.abs(c), np.maximum(-c, 0.0))


def violation(c: Vector, equalities: int) -> float:
    """By how much the worst constraint is broken."""
    return float(violations(c, equalities).max(initial=0.0))


def stationarity(gradient: Vector, c: Vector, jacobian: Matrix, equalities: int, feasibility_tol: float) -> float:
    """The relative part of the gradient that no allowed multipliers of the binding constraints account for."""
    from scipy.optimize import nnls

    if not (np.isfinite(jacobian).all() and np.isfinite(gradient).all()):
        return math.inf
    equal, binding = jacobian[:equalities], jacobian[equalities:][c[equalities:] <= feasibility_tol]
    # An equality's multiplier is free, so only the part of the problem outside those gradients' span is left.
    left = np.column_stack([gradient, binding.T])
    if equalities:
        left = left - equal.T @ np.linalg.lstsq(equal.T, left, rcond=1e-10)[0]
    residual = nnls(left[:, 1:], left[:, 0], maxiter=100 * len(binding))[1] if len(binding) else norm(left[:, 0])
    return float(residual) / max(1.0, norm(gradient))
