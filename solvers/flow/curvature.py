"""A symmetric matrix B held by its few special directions, and the implicit Euler steps that it gives."""

from typing import NamedTuple, Self

import numpy as np

from ...problems.sizes import MAX_DENSE_N
from ...problems.vectors import Matrix, Vector, norm
from ..events import Fact, Model
from ..parts.arithmetic import Point


class Curvature(NamedTuple):
    """B has the eigenvalue `values[i]` along the orthonormal row `axes[i]`, and `base` in every other direction."""

    base: float
    axes: Matrix
    values: Vector

    @classmethod
    def uniform(cls, base: float, n: int) -> Self:
        return cls(base, np.empty((0, n)), np.empty(0))

    @classmethod
    def dense(cls, matrix: Matrix) -> Self:
        values, vectors = np.linalg.eigh(matrix / 2 + matrix.T / 2)
        return cls(0.0, vectors.T, values)

    @property
    def complete(self) -> bool:
        """Whether the axes span the whole space, so that `base` plays no part."""
        return bool(len(self.axes) == self.axes.shape[1])

    @property
    def spectrum(self) -> Vector:
        """Every eigenvalue, with `base` once and last."""
        return self.values if self.complete else np.append(self.values, self.base)

    def restricted(self, rows: Matrix) -> Matrix:
        """V'BV, where the columns of V are `rows`."""
        along = rows @ self.axes.T
        if self.complete:
            return (along * self.values) @ along.T
        return self.base * (rows @ rows.T) + (along * (self.values - self.base)) @ along.T


class Arc:
    """The steps d(h) = -(B + I/h)⁻¹g from one point. Each costs O(mn), whatever h is."""

    def __init__(self, B: Curvature, point: Point) -> None:
        self._B, self._point = B, point
        self._along = B.axes @ point.g
        self._rest = None if B.complete else point.g - self._along @ B.axes

    def step(self, h: float) -> Vector:
        B = self._B
        d: Vector = (self._along / -(B.values + 1 / h)) @ B.axes
        return d if self._rest is None else d - self._rest / (B.base + 1 / h)

    def model(self, line: str, **facts: Fact) -> Model:
        """The model with B's eigenvalues and the part of g along each, which fix the arc up to a rotation.

        At large n those few numbers are all that the event holds of B, so that a trace stays O(n) an iteration.
        """
        B, (x, f, g) = self._B, self._point
        parts = self._along if self._rest is None else np.append(self._along, norm(self._rest))
        facts |= {"eigenvalues": B.spectrum, "parts": parts}
        if x.size > MAX_DENSE_N:
            return Model(line, x, f, g, kind="spectrum", facts=facts)
        return Model(line, x, f, g, B.base, B.axes, B.values - B.base, facts=facts)
