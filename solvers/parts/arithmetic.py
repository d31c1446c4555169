"""Floating-point care that the papers leave out."""

import math
from typing import NamedTuple

import numpy as np

from ...problems.vectors import EPSILON, Vector, norm
from ..events import Stop
from ..status import Status


class Point(NamedTuple):
    """A point with its value and its gradient (or residual)."""

    x: Vector
    f: float
    g: Vector


def noise(f: float) -> float:
    """How much of a difference between values near f may be rounding."""
    return 10 * EPSILON * max(1.0, abs(f))


def reduction_ratio(reference: float, trial: float, predicted: float) -> float:
    """Actual over predicted reduction. It is -inf, so a rejection, whenever it would be meaningless.

    The noise on both sides takes the ratio to 1 where the differences are all rounding.
    """
    slack = noise(reference)
    if not (math.isfinite(trial) and 0 < predicted + slack < math.inf):
        return -math.inf
    return (reference - trial + slack) / (predicted + slack)


def finite(v: Vector) -> bool:
    """Whether a vector and its norm are finite."""
    return math.isfinite(v.dot(v)) or (bool(np.isfinite(v).all()) and math.isfinite(norm(v)))


def negligible(length: float, x: Vector) -> bool:
    """Whether a step of this length would be lost in the rounding of x. A NaN length is."""
    return not length > EPSILON * max(norm(x), 1e-100)


def too_short(d: Vector, x: Vector) -> bool:
    """Whether the step d would be lost in the rounding of every component of x. A step with a NaN is."""
    length, size = norm(d), norm(x)
    if length > EPSILON * size + 1e-116:
        return False
    # A component at 0 can take any step, so it is given the size of the rounding in the others.
    return math.isnan(length) or not (np.abs(d) > EPSILON * np.maximum(np.abs(x), EPSILON * size + 1e-100)).any()


def stalled(line: str) -> Stop:
    return Stop(line, Status.STALLED, "The step became too small to change x.")


def slack_sequence(k: int) -> float:
    """The papers' summable sequence eta_k."""
    return 1 / (1 + k) ** 2
