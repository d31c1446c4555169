"""Central differences, for callables that come without derivatives."""

from collections.abc import Callable

import numpy as np

from .vectors import EPSILON, Matrix, Vector

_STEP = EPSILON ** (1 / 3)  # balances truncation against rounding


def central_differences(function: Callable[[Vector], float | Vector], x: Vector) -> Matrix:
    """The gradient of a scalar function, or the Jacobian of a vector one, from 2n calls."""
    columns = []
    for i in range(x.size):
        ahead, behind = x.copy(), x.copy()
        step = _STEP * max(1.0, abs(x[i]))
        ahead[i] += step
        behind[i] -= step
        columns.append((np.asarray(function(ahead)) - function(behind)) / (ahead[i] - behind[i]))
    return np.array(columns).T


def difference_hessian(gradient: Callable[[Vector], Vector], x: Vector) -> Matrix:
    """The symmetric Hessian, from 2n calls of the gradient."""
    jacobian = central_differences(gradient, x)
    return (jacobian + jacobian.T) / 2
