"""ORBIT's AffPoints: points whose directions from the centre are safely independent."""

import numpy as np

from ...problems.vectors import Matrix, Vector, norm

_ROUNDING = 1e-13
"""A very far point may seem to stick out by this share of its distance through rounding alone."""


class Directions:
    """An orthonormal basis, one vector a row, of the directions that the points taken so far span."""

    def __init__(self, n: int, pivot: float) -> None:
        self._basis, self._pivot = np.empty((0, n)), pivot

    @property
    def lacking(self) -> int:
        return self._basis.shape[1] - self._basis.shape[0]

    def take(self, positions: Matrix) -> list[int]:
        """Scan the rows in order, and take each that sticks out of the span by at least the pivot."""
        taken: list[int] = []
        start, rest = 0, _outside(positions, self._basis)
        needed = np.maximum(self._pivot**2, _ROUNDING**2 * np.vecdot(positions, positions))
        while self.lacking and len(rest):
            passes = np.vecdot(rest, rest) >= needed[start:]
            first = int(passes.argmax())
            if not passes[first]:
                break
            new = _unit(_outside(rest[first], self._basis))  # projected a second time, for accuracy
            self._basis = np.concatenate([self._basis, new])
            taken.append(start + first)
            start, rest = start + first + 1, _outside(rest[first + 1 :], new)
        return taken

    def missing(self) -> Matrix:
        """An orthonormal basis of what the span misses, as close to the coordinate axes as it can be."""
        n = self._basis.shape[1]
        found, rest = np.empty((self.lacking, n)), _outside(np.eye(n), self._basis)
        for row in range(self.lacking):
            found[row] = new = _unit(rest[np.vecdot(rest, rest).argmax()])
            rest = _outside(rest, new)
        return found


def _outside(rows: Matrix, basis: Matrix) -> Matrix:
    return np.asarray(rows - rows.dot(basis.T).dot(basis))


def _unit(v: Vector) -> Matrix:
    return v[None] / norm(v)
