"""G and b from a quadratic objective, such that half the squared norm of Gx - b equals it everywhere."""

import numpy as np

from ..kinds import Functions
from ..vectors import Matrix, Vector

_ROUNDING = 1e-12


def factorised(objective: Functions, n: int) -> tuple[Matrix, Vector] | None:
    """None if there are none, because the quadratic goes below zero somewhere."""
    assert objective.first and objective.second
    origin = np.zeros(n)
    hessian, slope, height = objective.second(origin), objective.first(origin), float(objective.value(origin))
    if not (np.isfinite(hessian).all() and np.isfinite(slope).all() and np.isfinite(height)):
        return None
    # Scaling first keeps a small but real curvature apart from rounding.
    scale = np.sqrt(np.abs(np.diag(hessian)))
    scale[scale == 0] = 1
    with np.errstate(all="ignore"):
        scaled = np.clip(hessian / scale / scale[:, None], -2, 2)
        pull = -slope / scale
    curvatures, axes = np.linalg.eigh(scaled)
    curved = curvatures > _ROUNDING * n
    along = axes.T @ pull
    tilted = (np.abs(along[~curved]) > 1e-9 * np.abs(axes.T[~curved]) @ np.abs(pull) + 1e-15 * np.abs(pull).max()).any()
    if curvatures.min() < -_ROUNDING * n or tilted or hessian[np.diag(hessian) == 0].any():
        return None
    roots, axes = np.sqrt(curvatures[curved]), axes[:, curved]
    G, b = (axes * roots) @ axes.T * scale, axes @ (along[curved] / roots)
    least = float(objective.value(axes @ (along[curved] / roots**2) / scale))
    noise = 1e-14 * n * max(abs(height), float(b @ b))
    if least < -noise:
        return None
    used = G.any(axis=1)
    G, b = G[used], b[used]
    if least > noise or not len(b):  # a constant is one more residual
        G, b = np.vstack([G, origin]), np.append(b, np.sqrt(2 * max(least, 0)))
    return G, b
