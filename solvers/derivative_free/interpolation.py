"""ORBIT's AddPoints: grow the set of model points for as long as their system stays safely solvable, then solve it.

P has the rows (1, dⱼ) and Φ the entries φ(‖dᵢ − dⱼ‖). The weights lie in the null space of Pᵀ, which has the
orthonormal basis Z, and LLᵀ = ZᵀΦZ. Each extra point adds a column z to Z and a diagonal entry τ to L; a small τ
means that it tells almost nothing new. Few points are refused, so all that there is room for are factored at once,
and the work is redone from the first refusal. That picks the same points as trying them one by one.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...problems.vectors import Matrix, Vector

Bumps = Callable[[Matrix, Matrix], Matrix]
"""φ of the distance from each row of one matrix to each row of another."""

_ROUNDING = 1e-12
"""A τ² below this share of the terms that were summed for it is rounding."""
_SCREENED = 64


class Interpolation:
    """The system of the n + 1 rows of `affine`, the centre's included, and of the candidates that are `taken`."""

    def __init__(self, affine: Matrix, candidates: Matrix, bumps: Bumps, capacity: int, pivot: float) -> None:
        self._affine, self._bumps, self._pivot = affine, bumps, pivot
        self._lagrange = np.linalg.inv(_with_ones(affine))
        queue, room = np.arange(len(candidates)), capacity - len(affine)
        while (good := self._factor(candidates[queue[:room]])) < min(room, len(queue)):
            rest = queue[good + 1 :]
            while len(rest) and (refused := _leading(~self._would_pass(candidates[rest[:_SCREENED]]))):
                rest = rest[refused:]
            queue = np.concatenate([queue[:good], rest])
        self.taken = queue[:room]

    def solve(self, values: Vector) -> tuple[Vector, float, Vector]:
        """The weights, the constant and the tilt of the model that takes these values at `positions`."""
        from scipy.linalg import lapack

        weights = np.zeros(len(values))
        if self._L.size:
            weights = self._Z @ lapack.dpotrs(self._L, values @ self._Z, lower=True)[0]
        linear = lapack.dgels(_with_ones(self.positions), values - self._Phi @ weights)[1]
        return weights, float(linear[0]), linear[1 : len(self._affine)]

    def _factor(self, extra: Matrix) -> int:
        """Hold the system of the extra points up to the first that is refused, and say how many those are."""
        from scipy.linalg import lapack

        base, positions = len(self._affine), np.concatenate([self._affine, extra])
        Phi = self._bumps(positions, positions)
        Z, L, good = np.empty((base, 0)), np.empty((0, 0)), 0
        if len(extra):
            null = np.concatenate([self._null_part(extra), np.eye(len(extra))])
            Z = lapack.dorgqr(*lapack.dgeqrf(null)[:2])[0]
            L, failed_at = lapack.dpotrf(Z.T @ Phi @ Z, lower=True)
            passes = self._passes(L.diagonal() ** 2, _column_dots(abs(Z), Phi @ abs(Z)))
            good = _leading(passes[: failed_at - 1] if failed_at else passes)
        p = base + good
        self.positions, self._Phi, self._Z, self._L = positions[:p], Phi[:p, :p], Z[:p, :good], L[:good, :good]
        return good

    def _would_pass(self, points: Matrix) -> NDArray[np.bool_]:
        """Whether each point would be taken if it came next. Its z is (w, 1), here not yet of length 1."""
        from scipy.linalg import lapack

        Z, Phi, base = self._Z, self._Phi, len(self._affine)
        w = np.zeros((len(Z), len(points)))
        w[:base] = self._null_part(points)
        for _ in range(2):  # the second time for accuracy
            w -= Z @ (Z.T @ w)
        bumps = self._bumps(self.positions, points)
        Phi_z = Phi @ w + bumps
        tau2 = _column_dots(w, Phi_z + bumps) + Phi[0, 0]
        if self._L.size:
            v = lapack.dtrtrs(self._L, Z.T @ Phi_z, lower=True)[0]
            tau2 -= _column_dots(v, v)
        terms = _column_dots(abs(w), Phi @ abs(w) + 2 * bumps) + Phi[0, 0]
        length2 = 1 + _column_dots(w, w)
        return self._passes(tau2 / length2, terms / length2)

    def _null_part(self, points: Matrix) -> Matrix:
        """For each point, the column of weights on the affine points that cancels its row of P."""
        return -(_with_ones(points) @ self._lagrange).T

    def _passes(self, tau2: Vector, terms: Vector) -> NDArray[np.bool_]:
        return np.asarray(tau2 >= np.maximum(self._pivot**2, _ROUNDING * terms))


def _column_dots(a: Matrix, b: Matrix) -> Vector:
    return np.asarray(np.vecdot(a.T, b.T))


def _with_ones(positions: Matrix) -> Matrix:
    return np.concatenate([np.ones((len(positions), 1)), positions], axis=1)


def _leading(flags: NDArray[np.bool_]) -> int:
    """How many are true before the first that is not."""
    return len(flags) if flags.all() else int(flags.argmin())
