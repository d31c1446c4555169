"""Bounds on the variables, as rows of constraints."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, counted, quoted
from ..vectors import Matrix, Vector

_ROUNDING = 1e-12


class BoundRows(NamedTuple):
    """Row k is `signs[k] * (x[variables[k]] - limits[k])`."""

    variables: NDArray[np.intp]
    signs: Vector
    limits: Vector

    def values(self, x: Vector) -> Vector:
        return self.signs * (x[self.variables] - self.limits)

    def snapped(self, x: Vector) -> Vector:
        """x, put back on any bound that it misses only by rounding. f may be undefined just beyond."""
        values = self.values(x)
        if (near := (values < 0) & (values > -_ROUNDING * np.maximum(1.0, np.abs(self.limits)))).any():
            x = x.copy()
            x[self.variables[near]] = self.limits[near]
        return x

    def jacobian(self, x: Vector) -> Matrix:
        matrix = np.zeros((self.signs.size, x.size))
        matrix[np.arange(self.signs.size), self.variables] = self.signs
        return matrix


def bound_rows(bounds: Any, n: int) -> tuple[BoundRows, BoundRows]:
    """The equalities of the variables that are fixed, and the inequalities of the others: each lower bound, then its
    upper one. `bounds` is None, a pair (low, high) for each variable, or SciPy's `Bounds`."""
    limits = limits_of(bounds, n)
    low, high = limits.T
    fixed = np.flatnonzero(low == high)
    variables, sides = np.nonzero(np.isfinite(limits) & (low < high)[:, None])
    return BoundRows(fixed, np.ones_like(low[fixed]), low[fixed]), BoundRows(
        variables, np.where(sides, -1.0, 1.0), limits[variables, sides]
    )


def limits_of(bounds: Any, n: int) -> Matrix:
    """A checked row (low, high) for each variable."""
    limits = np.full((n, 2), (-math.inf, math.inf)) if bounds is None else _pairs(bounds, n)
    low, high = limits.T
    if (wrong := np.flatnonzero(~((low <= high) & (low < math.inf) & (high > -math.inf)))).size:
        i = wrong[0]
        raise InputError(f"No value of x{i + 1} lies within its bounds, from {low[i]:g} to {high[i]:g}.")
    return limits


def _pairs(bounds: Any, n: int) -> Matrix:
    try:
        if hasattr(bounds, "lb"):
            bounds = zip(np.broadcast_to(bounds.lb, n), np.broadcast_to(bounds.ub, n), strict=True)
        pairs = [
            (-math.inf if low is None else float(low), math.inf if high is None else float(high))
            for low, high in bounds
        ]
    except (TypeError, ValueError):
        raise InputError(
            f"bounds must have a pair (low, high) for each variable, as in [(0, None), (-1, 1)], not {quoted(bounds)}."
        ) from None
    if len(pairs) != n:
        raise InputError(f"bounds has {counted(len(pairs), 'pair')}, but the problem has {counted(n, 'variable')}.")
    return np.array(pairs)
