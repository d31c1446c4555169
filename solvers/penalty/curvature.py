"""The curvature of ψ along the active constraints: μGᵀG is known, and BFGS learns the constraints' share.

Where f is no linear sum of squares, BFGS learns all of it, as in Coleman and Conn's method.
"""

from typing import NamedTuple

import numpy as np

from ...problems.vectors import Matrix, Vector, norm
from ..constrained.curvature import damped_bfgs
from ..constrained.points import Iterate
from ..events import Events, Fact, Model, Safeguard
from .active_set import ActiveSet
from .options import PenaltyOptions

_DECAY = 1.01  # 1 + ν in the paper's test (18)
_CONDITION = 1e-12
"""No eigenvalue of B stays below this share of the largest."""


class Horizontal(NamedTuple):
    """The step h to the minimum of the quadratic model along the active constraints, and how the model came about."""

    h: Vector
    facts: dict[str, Fact]
    safeguards: list[str]

    def events(self, line: str, sets: ActiveSet) -> Events:
        for name in self.safeguards:
            yield Safeguard(line, name)
        yield Model(line, sets.here.x, sets.here.f, kind="horizontal", facts={"h": self.h, **self.facts})


class Curvature:
    """The learnt part W is kept in the full space, so that it outlives a change of the active set."""

    def __init__(self, G: Matrix | None, n: int, options: PenaltyOptions) -> None:
        self._options, self._gram = options, None if G is None else G.T @ G
        self._structured = options.structured and G is not None
        trace = n if self._gram is None else np.trace(self._gram)
        self.W = np.eye(n) * (0.0 if self._structured else options.weight * trace / n)

    def horizontal(self, sets: ActiveSet, before: Iterate | None, local: bool, steps: int) -> Horizontal:
        """Learn from the step that came from `before`, if there was one, and minimise the model."""
        Z, slope = sets.Z, sets.Z.T @ sets.g
        facts: dict[str, Fact] = {"update": "none"}
        if not Z.size:
            return Horizontal(np.zeros_like(sets.g), facts, [])
        exact = None if self._gram is None else sets.mu * Z.T @ self._gram @ Z
        stored = Z.T @ self.W @ Z + (exact if exact is not None and self._structured else 0.0)
        floor = norm(slope) / sets.reach
        B, safeguards = repair(stored, floor), []
        if before is not None:
            step = sets.here.x - before.x
            s, across = Z.T @ step, norm(sets.Y.T @ step)
            allowed = self._options.update_slant * norm(s) / (steps + 1) ** _DECAY
            facts = {"update": "skipped", "across": across, "allowed": allowed}
            if (across < allowed or not self._options.update_test) and s @ B.matrix @ s > 0:
                weights = sets.signs - sets.spread(sets.bounded) if local else sets.signs
                own = sets.mu * Z.T @ (sets.here.gradient - before.gradient) if exact is None else exact @ s
                y = Z.T @ ((sets.here.J - before.J).T @ weights) + own
                updated, damped = damped_bfgs(B.matrix, s, y)
                if np.isfinite(updated).all():
                    self.W = self.W + Z @ (updated - stored) @ Z.T
                    B, facts["update"] = repair(updated, floor), "learnt"
                    safeguards += ["damped-update"] * damped
        return Horizontal(-Z @ B.solve(slope), facts, safeguards + ["repaired-curvature"] * B.changed)


class Repaired(NamedTuple):
    """A positive definite matrix, by its eigenvalues and eigenvectors."""

    values: Vector
    vectors: Matrix
    changed: bool

    @property
    def matrix(self) -> Matrix:
        return (self.vectors * self.values) @ self.vectors.T

    def solve(self, right: Vector) -> Vector:
        return self.vectors @ (self.vectors.T @ right / self.values)


def repair(B: Matrix, floor: float) -> Repaired:
    """B with its eigenvalues made positive and at least `floor`, which bounds the length of the step."""
    values, vectors = np.linalg.eigh(B if np.isfinite(B).all() else np.zeros_like(B))
    raised = np.maximum(np.abs(values), max(floor, _CONDITION * np.abs(values).max(), 1e-30))
    return Repaired(raised, vectors, bool((raised != values).any()))
