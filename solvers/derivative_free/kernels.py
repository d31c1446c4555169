"""The radial functions φ(t), each with φ'(t)/t for the model's gradient. None of them is ever negative."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix


class Kernel(NamedTuple):
    title: str
    phi: Callable[[Matrix], Matrix]
    psi: Callable[[Matrix], Matrix]
    shaped: bool = True
    """Whether t is the distance times the shape parameter. Stretching the cubic would not change its model."""


KERNELS = {
    "gaussian": Kernel("Gaussian", lambda t: np.exp(-t * t), lambda t: -2 * np.exp(-t * t)),
    "cubic": Kernel("cubic", lambda t: t * t * t, lambda t: 3 * t, shaped=False),
    "inverse-multiquadric": Kernel(
        "inverse multiquadric", lambda t: (1 + t * t) ** -0.5, lambda t: -((1 + t * t) ** -1.5)
    ),
    "matern": Kernel("Matérn", lambda t: (t * t + 3 * t + 3) * np.exp(-t), lambda t: -(1 + t) * np.exp(-t)),
    "wendland": Kernel(
        "Wendland", lambda t: np.maximum(1 - t, 0) ** 4 * (4 * t + 1), lambda t: -20 * np.maximum(1 - t, 0) ** 3
    ),
}


def bumps(kernel: str, shape: float, a: Matrix, b: Matrix) -> Matrix:
    """φ of the distance from each row of `a` to each row of `b`."""
    from scipy.spatial.distance import cdist

    return KERNELS[kernel].phi(shape * cdist(a, b))
