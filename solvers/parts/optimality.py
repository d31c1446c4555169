"""How far a point is from the Karush-Kuhn-Tucker conditions: its violations, and its unbalanced gradient."""

import math
from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector, norm

_RANK = 1e-10
"""Normals of length 1 that are independent by less than this count as dependent."""


def violations(c: Matrix, equalities: int) -> Matrix:
    """By how much each constraint is broken. The last axis of c runs over the constraints, the equalities first."""
    return np.where(np.arange(c.shape[-1]) < equalities, np.abs(c), np.maximum(-c, 0.0))


def violation(c: Vector, equalities: int) -> float:
    """By how much the worst constraint is broken."""
    return float(violations(c, equalities).max(initial=0.0))


class Balance(NamedTuple):
    multipliers: Vector
    share: float
    """The part of the gradient that they leave unbalanced, relative to its length if that is over 1."""


def balance(gradient: Vector, c: Vector, jacobian: Matrix, equalities: int, feasibility_tol: float) -> Balance:
    """The allowed multipliers of the binding constraints for which Σλᵢ∇cᵢ comes nearest to the gradient."""
    from scipy.optimize import nnls

    multipliers, size = np.zeros_like(c), max(1.0, norm(gradient))
    lengths = np.linalg.norm(jacobian, axis=1)
    if not (np.isfinite(lengths).all() and math.isfinite(size) and np.isfinite(gradient).all()):
        return Balance(multipliers * math.nan, math.inf)
    lengths[lengths == 0] = 1
    normals, binding = jacobian / lengths[:, None], equalities + np.flatnonzero(c[equalities:] <= feasibility_tol)
    # An equality's multiplier is free, so only the part of the problem outside those gradients' span is left.
    left = np.column_stack([gradient / size, normals[binding].T])
    within = np.linalg.lstsq(normals[:equalities].T, left, rcond=_RANK)[0] if equalities else left[:0]
    left = left - normals[:equalities].T @ within
    left[:, 1:][:, np.linalg.norm(left[:, 1:], axis=0) < _RANK] = 0
    if binding.size:
        multipliers[binding] = nnls(left[:, 1:], left[:, 0], maxiter=100 * binding.size)[0]
    multipliers[:equalities] = within[:, 0] - within[:, 1:] @ multipliers[binding]
    return Balance(size * multipliers / lengths, norm(gradient / size - multipliers @ normals))


def stationarity(gradient: Vector, c: Vector, jacobian: Matrix, equalities: int, feasibility_tol: float) -> float:
    """The relative part of the gradient that no allowed multipliers of the binding constraints account for."""
    return balance(gradient, c, jacobian, equalities, feasibility_tol).share
