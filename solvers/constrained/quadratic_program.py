"""A strictly convex quadratic program, by least-distance programming (Lawson and Hanson, 1974, chapter 23).

SciPy's nonnegative least squares finds which inequalities hold the minimiser. The minimiser is then worked out from
those alone, which stays accurate however flat H is.
"""

from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector, norm

_RANK = 1e-9
"""Rows of length 1 that are independent by less than this count as dependent."""
_MISS = 1e-9
"""A row may be missed by this share of the step's length."""


class Solution(NamedTuple):
    d: Vector
    multipliers: Vector


def minimise(H: Matrix, g: Vector, A: Matrix, b: Vector, equalities: int, slack: float) -> Solution | None:
    """Minimise gᵀd + ½dᵀHd with Ad = b in the first rows and Ad ≥ b in the rest; None if no d meets them.

    The rows have length about 1, and each may be missed by `slack`. At the minimiser g + Hd = Aᵀ·multipliers.
    """
    held = np.arange(b.size) < equalities
    try:
        d, Z = _on_rows(H, g, A[held], b[held])
        if (shortfall := (b - A @ d)[equalities:] - slack / 2).max(initial=0) > 0 and Z.size:
            held[equalities:] = _holding(Z.T @ H @ Z, A[equalities:] @ Z, shortfall)
            d, _ = _on_rows(H, g, A[held], b[held])
        missed = b - A @ d
        if not np.where(held, np.abs(missed), missed).max(initial=0) <= slack + _MISS * norm(d) < np.inf:
            return None
        multipliers = np.zeros_like(b)
        multipliers[held] = np.linalg.lstsq(A[held].T, g + H @ d, rcond=_RANK)[0]
    except (np.linalg.LinAlgError, ValueError, RuntimeError):  # not finite, or NNLS went round in circles
        return None
    multipliers[equalities:] = np.maximum(multipliers[equalities:], 0)
    return Solution(d, multipliers)


def _on_rows(H: Matrix, g: Vector, A: Matrix, b: Vector) -> tuple[Vector, Matrix]:
    """The minimiser with Ad = b, and a basis of the directions that keep to those rows."""
    U, sizes, Vt = np.linalg.svd(A, full_matrices=len(A) < g.size)
    rank = int(np.count_nonzero(sizes > _RANK))
    across, Z = (b @ U[:, :rank] / sizes[:rank]) @ Vt[:rank], Vt[rank:].T
    return across - Z @ np.linalg.solve(Z.T @ H @ Z, (g + H @ across) @ Z), Z


def _holding(H: Matrix, A: Matrix, b: Vector) -> Vector:
    """Which rows hold the minimiser of wᵀHw with Aw ≥ b."""
    from scipy.linalg import solve_triangular
    from scipy.optimize import nnls

    holding, rows = np.zeros(b.size, dtype=bool), np.linalg.norm(A, axis=1) > _RANK
    normals = solve_triangular(np.linalg.cholesky(H), A[rows].T, lower=True)
    lengths = np.linalg.norm(normals, axis=0)
    distances = b[rows] / lengths
    if distances.max(initial=0) > 0:
        columns = np.vstack([normals / lengths, distances / distances.max()])
        columns /= np.linalg.norm(columns, axis=0)
        holding[rows] = nnls(columns, np.append(np.zeros(len(H)), 1.0), maxiter=10 * b.size + 100)[0] > 0
    return holding
