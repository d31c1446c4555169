"""Lower the model in the unit ball: backtrack along its steepest descent, then refine by projected gradients."""

from typing import NamedTuple

import numpy as np

from ...problems.vectors import Vector, norm
from .model import RbfModel

_BACKTRACKS, _REFINEMENTS, _HALVINGS = 200, 50, 30
_BATCH = 25
_ARMIJO = 1e-4


class Step(NamedTuple):
    u: Vector
    predicted: float
    """m(0) − m(u)."""
    backtracked: Vector
    """The step before it was refined."""


def model_step(model: RbfModel, factor: float, sufficient_decrease: float) -> Step:
    level, g = model.at(np.zeros_like(model.centre))
    first = _backtrack(model, level, g, factor, sufficient_decrease)
    u, value = _refine(model, first, 1 / norm(g))
    return Step(u, level - value, first)


def _backtrack(model: RbfModel, level: float, g: Vector, factor: float, sufficient_decrease: float) -> Vector:
    slope = norm(g)
    for start in range(0, _BACKTRACKS, _BATCH):
        lengths = factor ** np.arange(start, start + _BATCH)
        steps: Vector = lengths[:, None] * (-g / slope)
        enough = level - model.values(steps) >= sufficient_decrease * slope * lengths
        if enough.any():
            return np.array(steps[enough.argmax()])
    return np.array(steps[-1])


def _refine(model: RbfModel, u: Vector, stride: float) -> tuple[Vector, float]:
    """Projected gradient steps with Barzilai-Borwein strides. The model never rises."""
    value, g = model.at(u)
    rounding = model.rounding
    for _ in range(_REFINEMENTS):
        for _ in range(_HALVINGS):
            new = u - stride * g
            new /= max(1.0, norm(new))
            h = new - u
            new_value, new_g = model.at(new)
            promised = max(-g.dot(h), 0)
            if new_value <= value - _ARMIJO * promised:
                break
            if promised <= rounding or norm(h) <= 1e-6 * norm(u):  # a shorter move would gain nothing
                return u, value
            stride /= 2
        else:
            break
        curvature, length = float(h.dot(new_g - g)), norm(h)
        u, value, g = new, new_value, new_g
        if length <= 1e-6 * norm(u):
            break
        stride = length**2 / curvature if curvature > 0 else 2 * stride
    return u, value
