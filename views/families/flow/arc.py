"""The arc of steps d(h) = -(B + I/h)⁻¹g, worked out along the eigenvectors of B."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....problems.vectors import Matrix, Vector
from ....solvers.events import Model


@dataclass(frozen=True)
class ArcShape:
    """Its steps are in the problem's coordinates for n <= 2, and in those of the eigenvectors beyond."""

    eigenvalues: Vector
    parts: Vector
    axes: Matrix | None = None

    @classmethod
    def of(cls, model: Model) -> Self | None:
        """None if the model's numbers were thinned out, or overflowed."""
        values, parts, n = model.array("eigenvalues"), model.array("parts"), model.centre.size
        if not (values.size and parts.size and np.isfinite(values).all()):
            return None
        if n not in (1, 2):  # a second coordinate gives a round bowl a plane to be drawn on
            return cls(np.append(values, values[-1]), np.append(parts, 0.0))
        assert model.directions is not None and model.gradient is not None and model.weights is not None
        rows = model.directions.reshape(-1, n)
        values, vectors = np.linalg.eigh(np.eye(n) * np.asarray(model.curvature) + (rows.T * model.weights) @ rows)
        return cls(values, model.gradient @ vectors, vectors.T)

    def _turned(self, rows: Matrix) -> Matrix:
        return rows if self.axes is None else rows @ self.axes

    @property
    def gradient(self) -> Vector:
        return self._turned(self.parts)

    @property
    def has_minimum(self) -> bool:
        return bool(self.eigenvalues.min() > 0)

    def reaches(self, h: float) -> bool:
        """Whether B + I/h is positive definite."""
        return bool(h > 0 and self.eigenvalues.min() + 1 / h > 0)

    def step(self, h: float) -> Vector:
        return self._turned(-self.parts / (self.eigenvalues + 1 / h))

    def change(self, steps: Matrix) -> Vector:
        """The model m at each row of `steps`."""
        along = steps if self.axes is None else steps @ self.axes.T
        return np.asarray(along @ self.parts + along**2 @ self.eigenvalues / 2)

    def points(self, h: float) -> Matrix:
        """From h = 0 through this h to the model's minimum, or far out if it has none."""
        lowest, largest = float(self.eigenvalues.min()), float(np.abs(self.eigenvalues).max()) or 1 / h
        first, last = math.log10(largest) + 1.3, math.log10(lowest) - 1 if lowest > 0 else math.log10(largest) - 3
        shifts = 10 ** np.linspace(first, last, min(round(6 * (first - last)), 40)) - min(lowest, 0.0)
        shifts = np.sort(np.append(shifts, [math.inf, 1 / h, 0.0 if lowest > 0 else 1 / h]))[::-1]
        steps = -self.parts / (self.eigenvalues + shifts[:, None])
        return self._turned(steps[_corners(steps) | (shifts == 1 / h)])


def _corners(points: Matrix) -> NDArray[np.bool_]:
    """The ends of a line, and a point for each three degrees that it turns. Most of an arc is straight."""
    pieces = points[1:] - points[:-1]
    pieces /= np.maximum(np.sqrt((pieces**2).sum(axis=1, keepdims=True)), 1e-300)
    turns = np.sqrt(((pieces[1:] - pieces[:-1]) ** 2).sum(axis=1))
    counts = np.append(0, np.cumsum(turns) // 0.05)
    return np.concatenate([[True], counts[1:] != counts[:-1], [True]])
