"""A model of ψ along a line: piecewise quadratic, with a kink wherever a constraint changes sign."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...problems.vectors import Matrix, Vector
from ..events import Event, Fact
from ..parts.optimality import violations
from .merit import violation_slopes


@dataclass(frozen=True, eq=False)
class KinkedModel:
    """m(t) = slope·t + bend·t²/2 + the violations of the constraint values c + at + zt², for 0 ≤ t ≤ limit."""

    slope: float
    bend: float
    c: Vector
    a: Vector
    z: Vector
    equalities: int
    limit: float

    @classmethod
    def of(cls, event: Event) -> Self:
        """The model whose `facts` an event holds."""
        number, array = event.number, event.array
        equalities = int(number("equalities"))
        return cls(number("slope"), number("bend"), array("c"), array("a"), array("z"), equalities, number("limit"))

    @property
    def facts(self) -> dict[str, Fact]:
        return dict(vars(self))

    def change(self, t: float | Vector) -> Vector:
        """m(t) - m(0)."""
        t = np.asarray(t)
        broken = violations(self._constraints(t[..., None]), self.equalities) - violations(self.c, self.equalities)
        return np.asarray(t * (self.slope + self.bend * t / 2) + broken.sum(axis=-1))

    def roots(self) -> Matrix:
        """For each constraint a column with its two kinks in order. One that is not in range is put at `limit`."""
        c, a, z = self.c, self.a, self.z
        with np.errstate(all="ignore"):
            q = -(a + np.copysign(np.sqrt(a * a - 4 * z * c), a)) / 2  # this form does not cancel, and allows z = 0
            roots = np.array([c / q, q / z])
        return np.sort(np.where((roots > 0) & (roots < self.limit), roots, self.limit), axis=0)

    def minimiser(self) -> float:
        """The best t, found exactly by one sweep over the pieces."""
        first, second = roots = self.roots()
        middles = first / 2, (first + second) / 2, (second + self.limit) / 2
        signs = np.array([violation_slopes(self._constraints(t), self.equalities) for t in middles])
        order = np.argsort(roots, axis=None)[: np.count_nonzero(roots < self.limit)]

        def by_piece(smooth: float, terms: Vector) -> Vector:
            jumps = (np.diff(signs, axis=0) * terms).ravel()[order]
            return np.cumsum(np.append(smooth + signs[0] @ terms, jumps))

        slopes, bends = by_piece(self.slope, self.a), by_piece(self.bend, 2 * self.z)
        left, right = np.append(0.0, roots.ravel()[order]), np.append(roots.ravel()[order], self.limit)

        def rise(t: Vector) -> Vector:
            return np.asarray((t - left) * (slopes + bends * (t + left) / 2))

        vertices = np.clip(np.divide(-slopes, bends, out=right.copy(), where=bends > 0), left, right)
        at_left = np.append(0.0, np.cumsum(rise(right))[:-1])
        best = np.argmin(np.append(0.0, at_left + rise(vertices)))
        return float(np.append(0.0, vertices)[best])

    def _constraints(self, t: Matrix) -> Matrix:
        return self.c + t * (self.a + t * self.z)
